"""Each formula against a value worked out beside it: 762 mm, 7 MPa, methane at 288 K."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from gasrisk.params.transmission_physics import Physics
from gasrisk.transmission.physics import blast, harm, heat, outflow
from gasrisk.transmission.physics.event_tree import OUTCOMES
from gasrisk.transmission.physics.footprint import footprint
from gasrisk.transmission.physics.rupture import Rupture

D, P, G = 0.762, 7.0e6, 2259.6
INCH_M, FOOT_M, PSI_PA = 0.0254, 0.3048, 6894.757


def test_outflow():
    assert outflow.choked_flow_kg_s(D, P) == approx(5521.9, abs=0.05)
    assert outflow.effective_flow_kg_s(D, P) == approx(2259.6, abs=0.05)


def test_crater_fire():
    flow = outflow.effective_flow_kg_s(D, P)
    assert heat.crater_flux_w_m2([300, 199.75], flow) == approx([6993, 15773], abs=0.5)


def test_impact_radius():
    assert outflow.impact_radius_m(D, P) == approx(201.04, abs=0.005)


@pytest.mark.parametrize(
    ("psig", "filed_ft"), [(400, 414), (936, 633)], ids=["San Bruno", "Danville"]
)
def test_impact_radius_as_filed(psig, filed_ft):
    assert round(outflow.impact_radius_m(30 * INCH_M, psig * PSI_PA) / FOOT_M) == filed_ft


@pytest.mark.parametrize(
    ("diameter_m", "pressure_pa", "radius_m"),
    [(0.508, 6.41e6, 128), (0.762, 6.38e6, 192)],
    ids=["Sissonville", "Danville"],
)
def test_impact_radius_at_the_real_fires(diameter_m, pressure_pa, radius_m):
    assert round(outflow.impact_radius_m(diameter_m, pressure_pa)) == radius_m


def test_symmetric_jet():
    length = heat.jet_length_m(outflow.effective_flow_kg_s(D, P))
    assert length == approx(274.49, abs=0.005)
    views = heat.cylinder_view_factors(200, length, 0.15 * length)
    assert views == approx((0.047296, 0.022686), abs=5e-7)
    assert heat.symmetric_flux_w_m2(200, G) == approx(9253, abs=0.5)
    assert heat.symmetric_flux_w_m2([0, 20], G) == approx(200e3)


def test_view_factors_match_an_integral_over_the_flame():
    radius, length, distance, steps = 10, 70, 45, 600
    angle, height = np.meshgrid(
        (np.arange(steps) + 0.5) / steps * 2 * np.pi, (np.arange(steps) + 0.5) / steps * length
    )
    x, y = distance - radius * np.cos(angle), -radius * np.sin(angle)
    facing = np.maximum(0, x * np.cos(angle) + y * np.sin(angle))
    area = 2 * np.pi * radius * length / steps**2
    kernel = facing * area / (np.pi * (x**2 + y**2 + height**2) ** 2)
    expected = (kernel * x).sum(), (kernel * height).sum()
    assert heat.cylinder_view_factors(distance, length, 2 * radius) == approx(expected, rel=1e-4)


def test_asymmetric_jets():
    assert heat.level_jet_length_m(G) == approx(208.0, abs=0.05)
    # 100 m along, a 30° sector is 26.8 m wide on each side; the side heat reaches 1.5 lengths.
    jets = footprint(Rupture(0.762, 7e6, Physics()), "tsao_perry", 1e-9).jets
    assert np.ravel(jets.edges_m(np.float32([26.795]))) == approx([100, 206.3, 310.9], abs=0.1)


def test_fireball():
    assert heat.fireball_diameter_m(1e5) == approx(273.26, abs=0.005)
    assert heat.fireball_duration_s(1e5) == approx(17.00, abs=0.005)
    assert heat.fireball_flux_w_m2(300, 1e5) == approx(32860, abs=5)


def test_fireball_mass_is_what_escapes_while_it_burns():
    mass = heat.fireball_mass_kg(G)
    assert mass == approx(G * 0.852 * mass**0.26)


def test_burst():
    tnt_kg = blast.burst_tnt_kg(D, P)
    wave = blast.burst_wave(50, tnt_kg)
    assert tnt_kg == approx(27.70, abs=0.005)
    assert wave.overpressure_pa == approx(6130, abs=0.5)
    assert wave.impulse_pa_s == approx(22.52, abs=0.005)


def test_deflagration():
    wave = blast.deflagration_wave(100)
    assert wave.overpressure_pa == approx(3492, abs=0.5)
    assert wave.impulse_pa_s == approx(378.9, abs=0.05)
    # Inside R = 0.34, which is 33.9 m here, the wave is level.
    near_pa, far_pa = blast.deflagration_wave([1, 33]).overpressure_pa
    assert near_pa == approx(far_pa, rel=1e-12)


def test_probits():
    dose = harm.heat_dose(15.8e3, 30)
    assert harm.death_by_heat(dose, "tsao_perry") == approx(0.6279, abs=5e-5)
    assert harm.death_by_heat(dose, "eisenberg") == approx(0.0381, abs=5e-5)
    assert harm.death_by_blast(50e3) == approx(0.206, abs=5e-4)
    assert harm.heavy_damage(16.2e3, 1000) == approx(0.433, abs=5e-4)
    assert harm.building_ignition([12.5e3, 25e3]) == approx([0.5, 0.99])


@pytest.mark.filterwarnings("error")
def test_no_load_does_no_harm():
    assert harm.death_by_heat(0) == harm.death_by_blast(0) == harm.heavy_damage(0, 0) == 0


@pytest.mark.parametrize(
    ("diameter_m", "pressure_pa", "observed_m", "in_the_docs_m"),
    [(0.508, 6.41e6, 145, [143, 177]), (0.762, 6.38e6, 197, [214, 245])],
    ids=["Sissonville", "Danville"],
)
def test_burnt_ground_at_the_real_fires(diameter_m, pressure_pa, observed_m, in_the_docs_m):
    areas = footprint(Rupture(diameter_m, pressure_pa, Physics()), "tsao_perry", 1e-9).burnt_m2
    radii = np.sqrt(areas[[OUTCOMES.index((s, "crater")) for s in ("jet", "fireball")]] / np.pi)
    assert radii[0] == approx(observed_m, rel=0.1)
    assert radii.round().tolist() == in_the_docs_m


@pytest.mark.parametrize(
    ("inches", "psig", "in_the_docs_m"),
    [(36, 783, [212, 236, 264]), (30, 708, [168, 187, 220])],
    ids=["Marengo County", "Hutchinson County"],
)
def test_the_two_fires_that_the_model_overstates(inches, psig, in_the_docs_m):
    size = inches * INCH_M, psig * PSI_PA
    areas = footprint(Rupture(*size, Physics()), "tsao_perry", 1e-9).burnt_m2
    radii = np.sqrt(areas[[OUTCOMES.index((s, "crater")) for s in ("jet", "fireball")]] / np.pi)
    assert np.round([outflow.impact_radius_m(*size), *radii]).tolist() == in_the_docs_m
