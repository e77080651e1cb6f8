"""The sum over nodes against reference sums, a closed form, and brute force."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from gasrisk.params.transmission_physics import Physics
from gasrisk.transmission.physics import blast, harm, heat, outflow
from gasrisk.transmission.physics.footprint import footprint
from gasrisk.transmission.physics.rupture import JET_ROWS, START_ROWS, Rupture
from gasrisk.transmission.risk.societal import AccidentTally, periods
from tests.transmission.lines import (
    BY_CLASS,
    POINT_SOURCE,
    asymmetric_flux_w_m2,
    at,
    in_order,
    merged,
    run,
)

FLOW = outflow.effective_flow_kg_s(0.762, 7e6)
REFERENCE = {
    "tsao_perry": ([4.063e-6, 3.566e-6, 2.786e-6, 1.262e-6], 208.3),
    "eisenberg": ([2.987e-6, 2.254e-6, 8.323e-7, 4.544e-8], 144.9),
}
# So steep a probit is certain death above 15.773 kW/m² for 30 s, which is inside 199.75 m.
RHO, STEEP = 199.75, 1e4
CERTAIN = merged(
    POINT_SOURCE,
    {"physics": {"harm": {"tsao_perry": [5 - STEEP * math.log(30 * 15773 ** (4 / 3)), STEEP]}}},
)


@pytest.mark.parametrize(("chosen", "other"), [tuple(REFERENCE), tuple(REFERENCE)[::-1]])
def test_an_endless_line(chosen, other):
    places = [at(2, offset) for offset in (0, 100, -150, 200)]
    result = run(POINT_SOURCE | {"heat_probit": chosen}, receptors=places)
    receptors, summary = in_order(result), result.summary.iloc[0]
    assert receptors.risk_per_yr.tolist() == approx(REFERENCE[chosen][0], rel=1e-3)
    assert receptors.risk_other_probit_per_yr.tolist() == approx(REFERENCE[other][0], rel=1e-3)
    assert summary.contour_m == approx(REFERENCE[chosen][1], abs=0.1)
    assert summary.contour_other_probit_m == approx(REFERENCE[other][1], abs=0.1)
    assert summary.peak_risk_per_yr == approx(REFERENCE[chosen][0][0], rel=1e-3)
    assert summary.receptors_above_limit == sum(risk > 1e-6 for risk in REFERENCE[chosen][0])
    assert summary.p_any_rupture == approx(1 - math.exp(-6.4e-5))
    across = np.interp([0, 100, 150], result.transect.offset_m, result.transect.risk_per_yr)
    assert across == approx(REFERENCE[chosen][0][:3], rel=5e-3)
    # At its end, half of the line is missing.
    assert result.profile.risk_per_yr.iloc[[0, -1]].tolist() == approx(
        [across[0] / 2] * 2, rel=1e-3
    )


def test_a_circular_lethal_zone_gives_the_closed_form():
    offsets = np.array([0, 60, -120, 180, 205])
    fine = {"numerics": {"points_per_node": 100}}  # a step converges only with the spacing itself
    result = run(
        CERTAIN | fine, pipelines=[{"length_km": 1}], receptors=[at(0.5, y) for y in offsets]
    )
    exact = 2 * 1.6e-8 * 0.6 * np.sqrt(np.maximum(RHO**2 - offsets**2, 0))
    assert in_order(result).risk_per_yr.to_numpy() == approx(exact, rel=3e-3)
    contour = math.sqrt(RHO**2 - (1e-6 / (2 * 1.6e-8 * 0.6)) ** 2)
    assert result.summary.contour_m[0] == approx(contour, rel=3e-3)


def test_a_crowd_present_part_of_the_year_dies_whole_but_less_often():
    crowds = [
        at(2, 0, people=10, indoor_share=0, presence_share=1),
        at(2, 0, people=90, indoor_share=0, presence_share=0.25),
    ]
    result = run(CERTAIN, receptors=crowds)
    hit = result.receptors.risk_per_yr[0]
    curve = result.fn[result.fn.pipeline == "all"].set_index("deaths").frequency_per_yr
    assert curve[[1, 10, 15, 100]].tolist() == approx([hit, hit, hit / 4, hit / 4], rel=1e-4)
    assert curve.index.max() == 100
    assert result.summary.deaths_per_yr[0] == approx(hit * (10 + 90 / 4))


def test_one_person_has_an_fn_curve_of_their_own_risk():
    result = run(receptors=[at(2, 250, people=1, indoor_share=0)])
    assert result.fn.deaths.tolist() == [1, 1]
    assert result.fn.frequency_per_yr[0] == approx(result.receptors.risk_per_yr[0], rel=1e-4)


def chances(start, form, along, across):
    """Death outdoors, death indoors and loss of a building, straight from the formulas."""
    distance, mass = np.hypot(along, across), heat.fireball_mass_kg(FLOW)
    jet = {
        "crater": heat.crater_flux_w_m2(distance, FLOW),
        "symmetric": heat.symmetric_flux_w_m2(distance, FLOW),
        "asymmetric": asymmetric_flux_w_m2(along, across, FLOW),
        None: 0 * distance,
    }[form]
    ball = heat.fireball_flux_w_m2(distance, mass) * (start == "fireball")
    ball_s = heat.fireball_duration_s(mass) * (start == "fireball")
    burnt = harm.death_by_heat(ball_s * ball ** (4 / 3) + (30 - ball_s) * jet ** (4 / 3))
    alight = harm.building_ignition(np.maximum(jet, ball / 2))
    waves = [blast.burst_wave(distance, blast.burst_tnt_kg(0.762, 7e6))]
    waves += [blast.deflagration_wave(distance)] * (start == "late")
    alive = math.prod(1 - harm.death_by_blast(wave.overpressure_pa) for wave in waves)
    stands = math.prod(1 - harm.heavy_damage(w.overpressure_pa, w.impulse_pa_s) for w in waves)
    indoors = 1 - alive * (1 - 0.5 * (1 - stands)) * (1 - alight * burnt)
    return np.array([1 - alive * (1 - burnt), indoors, 1 - stands * (1 - alight)])


def outcomes(ignition, late):
    starts = {"fireball": ignition * 2 / 3, "jet": ignition / 3, "late": (1 - ignition) * late}
    forms = {"crater": 0.5, "symmetric": 0.25, "asymmetric": 0.25}
    lit = [(s, f, p * q) for s, p in starts.items() for f, q in forms.items()]
    return [*lit, (None, None, (1 - ignition) * (1 - late))]


def test_the_whole_tree_against_a_sum_over_every_decimetre():
    places = [(1000, 0), (1010, 8), (990, -45), (1300, 150), (800, 305), (1000, -420), (2000, 30)]
    result = run(
        BY_CLASS | {"ignition": {"probability": 0.3, "late_share": 0.2}},
        pipelines=[{"length_km": 2}],
        stretches=[{"from_km": 1.1, "to_km": 1.25, "factor": 5}],
        line_valves=[{"chainage_km": 0.9, "rate_per_yr": 4e-6}],
        receptors=[
            at(x / 1000, y, people=7, indoor_share=0.6, presence_share=0.5, building_value=2e5)
            for x, y in places
        ],
    )
    source = np.r_[np.arange(0.05, 2000, 0.1), 900]
    rate = np.r_[np.where(np.abs(source[:-1] - 1175) < 75, 5, 1) * 2.5e-9, 4e-6]
    outdoors, indoors, building = np.transpose(
        [
            sum(
                p * chances(s, f, x - source, y + 0 * source) @ rate
                for s, f, p in outcomes(0.3, 0.2)
            )
            for x, y in places
        ]
    )
    found, deaths = in_order(result), 7 * 0.5 * (0.4 * outdoors + 0.6 * indoors)
    assert found.risk_per_yr.to_numpy() == approx(outdoors, rel=3e-3)
    assert found.deaths_per_yr.to_numpy() == approx(deaths, rel=3e-3)
    assert found.building_loss_per_yr.to_numpy() == approx(2e5 * building, rel=3e-3)
    for table in (result.summary, result.nodes, result.kilometres):
        assert table.deaths_per_yr.sum() == approx(found.deaths_per_yr.sum(), rel=1e-5)
        assert table.loss_per_yr.sum() == approx(result.losses.loss_per_yr.sum())


def test_the_fn_curve_against_the_exact_law_of_the_number_killed():
    places = [(900, 40, 4), (1000, -120, 6), (1100, 210, 10), (1050, 290, 20)]
    receptors = [at(x / 1000, y, people=n, indoor_share=0.5) for x, y, n in places]
    result = run(BY_CLASS, pipelines=[{"length_km": 2}], receptors=receptors)
    source, law = np.arange(0.5, 2000), np.zeros(41)
    for start, form, share in outcomes(25 / 32, 0):
        killed = np.tile(np.eye(41)[0], (len(source), 1))
        for x, y, people in places:
            p = chances(start, form, x - source, y + 0 * source)[:2].mean(axis=0)[:, None]
            for _ in range(people):
                killed = killed * (1 - p) + np.roll(killed, 1, axis=1) * p
        law += 2.5e-8 * share * killed.sum(axis=0)
    exact = law[::-1].cumsum()[::-1]
    curve = result.fn[(result.fn.pipeline == "a") & (result.fn.deaths <= 15)]
    assert len(curve) == 7
    assert curve.frequency_per_yr.to_numpy() == approx(exact[curve.deaths], rel=0.05)


def test_the_area_under_the_fn_curve_is_the_expected_deaths():
    rng, tally = np.random.default_rng(1), AccidentTally()
    frequency, people, p = rng.random(200), rng.uniform(0.2, 60, 200), rng.random(200) ** 3
    tally.add(frequency, people * p, people * p**2)
    assert tally.frequency_per_yr(np.arange(1, 62)).sum() == approx(frequency @ (people * p))


def test_many_shares_of_time_keep_each_receptors_share():
    presence = np.random.default_rng(2).random(500)
    lengths, shares = periods(presence)
    assert len(lengths) == 12
    assert shares @ lengths == approx(presence)


def test_losses_by_hand():
    prices = {"gas_per_1000_m3": 200, "repair": 1e6, "forest_per_ha": 3000, "farmland_per_ha": 500}
    result = run(
        POINT_SOURCE | {"prices": prices | {"currency": "UAH"}},
        line_valves=[{"chainage_km": 1, "rate_per_yr": 1e-5}],
        stretches=[{"from_km": 2, "to_km": 4, "forest_share": 0.25, "farmland_share": 0.5}],
        receptors=[at(2, 100, buildings=2)],
    )
    losses = result.losses.set_index("item")
    # 46.89 kg/m³ in 0.45604 m²; 0.66681 kg/m³ at 20 °C. The valve empties both its sections.
    kg = 1.6e-5 * (1 * 1000 + 3 * 3000) * 21.384 + 1e-5 * 4000 * 21.384 + 7.4e-5 * 2259.6 * 300
    # 12.5 kW/m² is reached at 300·√(6.993/12.5) m.
    hectares = math.pi * 300**2 * 6.993 / 12.5 / 1e4 * 0.6 * 3.2e-5
    expected = {
        "gas_lost": kg / 0.66681 * 0.2,
        "repair": 74,
        "forest": hectares * 0.25 * 3000,
        "farmland": hectares * 0.5 * 500,
    }
    assert losses.loss_per_yr[list(expected)].to_dict() == approx(expected, rel=2e-4)
    assert losses.index[losses.placeholder_price].tolist() == ["buildings"]
    assert set(losses.currency) == {"UAH"}


def test_the_worst_kilometre_and_what_drives_it():
    result = run(
        POINT_SOURCE,
        stretches=[
            {"from_km": 2.2, "to_km": 2.7, "kind": "erosion", "factor": 5, "name": "gully"},
            {"from_km": 2.8, "to_km": 3.9, "kind": "flood", "factor": 2},
        ],
        receptors=[at(0.5, 100, people=4), at(2.5, 100, people=1), at(2.5, -100, people=4)],
    )
    assert result.kilometres.from_km.tolist()[:2] == [2, 0]
    worst, second = result.kilometres.iloc[0], result.kilometres.iloc[1]
    assert (worst.main_feature, worst.main_feature_name) == ("erosion", "gully")
    assert (worst.main_receptor, second.main_receptor, worst.main_loss) == ("r2", "r0", "repair")
    assert (worst.fire_ratio, second.fire_ratio) == approx((0.3 + 2.5 + 0.4, 1))


@pytest.mark.parametrize(("diameter_m", "pressure_pa"), [(0.108, 1.2e6), (1.42, 9.8e6)])
def test_the_table_between_its_knots_agrees_with_the_formulas(diameter_m, pressure_pa):
    rupture = Rupture(diameter_m, pressure_pa, Physics())
    tabled = footprint(rupture, "tsao_perry", 1e-9)
    found = tabled.in_cells(tabled.harms[:, :, 0])
    distance_m = (np.arange(found.shape[-1]) + 0.5) * tabled.cell_m
    exact = rupture.harms(distance_m, ["tsao_perry", "eisenberg"])[:, START_ROWS, JET_ROWS[:, 0]]
    assert np.quantile(np.abs(found / np.maximum(exact, 1e-6) - 1)[exact > 1e-6], 0.99) < 0.02
    assert np.abs(found - exact).mean(axis=-1).max() < 1e-4
