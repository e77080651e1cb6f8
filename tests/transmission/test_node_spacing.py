"""Halving the node spacing moves no reported figure by more than 1 %."""

import numpy as np
import pytest

from gasrisk.transmission.physics.outflow import impact_radius_m
from tests.transmission.lines import at, degrees, route, run

KEYS = {
    "summary": ["pipeline"],
    "receptors": ["receptor"],
    "fn": ["pipeline", "deaths"],
    "losses": ["item"],
    "kilometres": ["from_km"],
    "profile": ["km"],
    "transect": ["offset_m"],
}
# In impact radii: on the line, within metres of it, in the flame, at the jets' edges, and far out.
OFFSETS = [0, 0.005, -0.03, 0.1, 0.26, -0.5, 1.03, 1.5, -1.55, 2.0, 2.5]


def moves(settings, **tables):
    """The largest relative move of each figure."""
    coarse, fine = (
        run(settings | {"numerics": {"node_spacing_radii": spacing}}, **tables)
        for spacing in (0.25, 0.125)
    )
    assert len(fine.nodes) > 1.3 * len(coarse.nodes)
    found = {}
    for name, key in KEYS.items():
        one, other = (
            getattr(r, name).set_index(key).select_dtypes("number") for r in (coarse, fine)
        )
        one, other = (frame.fillna(0) for frame in one.align(other))
        # A figure that straddles the floor of 1e-12 is written as 0 on one side.
        move = ((one - other).abs() / other.abs()).where(
            np.maximum(one.abs(), other.abs()) > 1.01e-12
        )
        found |= {f"{name}.{column}": value for column, value in move.max().dropna().items()}
    return found


def above_one_percent(found):
    assert max(found.values()) > 0
    return {figure: move for figure, move in found.items() if move > 0.01}


@pytest.mark.parametrize("probit", ["tsao_perry", "eisenberg"])
@pytest.mark.parametrize(("diameter_mm", "pressure_mpa"), [(219, 2.5), (762, 7), (1420, 9.8)])
def test_a_winding_line_with_every_feature(diameter_mm, pressure_mpa, probit):
    rng, radius = (
        np.random.default_rng(diameter_mm),
        impact_radius_m(diameter_mm / 1e3, pressure_mpa * 1e6),
    )
    crowds = [
        at(rng.uniform(0, 3), radius * offset, people=people, presence_share=presence)
        for offset in OFFSETS
        for people, presence in ((3, 1), (rng.integers(10, 300), 0.3))
    ]
    ends = [degrees(-radius * beyond, 0) | {"people": 20} for beyond in (0.05, 1, 2)]
    found = moves(
        {"heat_probit": probit, "rupture_rate_per_km_yr": 2e-4},
        pipelines=[{"diameter_mm": diameter_mm, "pressure_mpa": pressure_mpa}],
        routes=route((0, 0), (900, 50), (1400, 700), (2900, 400)),
        stretches=[{"from_km": 0.3, "to_km": 0.42, "factor": 10, "forest_share": 1}],
        line_valves=[{"chainage_km": 1.2}],
        pipeline_crossings=[{"chainage_km": 1.9, "angle_deg": 40, "diameter_mm": 1000}],
        power_lines=[{"chainage_km": 2.3, "angle_deg": 70, "pylon_before_m": 20}],
        roads=[{"chainage_km": 2.6, "angle_deg": 60, "vehicles_per_day": 40}],
        receptors=crowds + ends,
    )
    assert not above_one_percent(found)


@pytest.mark.parametrize("offset_m", [0, 2, 12, 40, 53, 300])
def test_one_crowd_close_to_the_level_jets(offset_m):
    settings = {"ignition": {"fireball_share": 0, "jet_shares": {"asymmetric": 1}}}
    crowd = at(1.4321, offset_m, people=200)
    assert not above_one_percent(moves(settings, pipelines=[{"length_km": 3}], receptors=[crowd]))


def test_a_town_of_small_houses():
    rng = np.random.default_rng(3)
    houses = [at(rng.uniform(0.5, 1.5), rng.uniform(-300, 300), people=3) for _ in range(300)]
    assert not above_one_percent(moves({}, pipelines=[{"length_km": 2}], receptors=houses))
