"""Golovach and Zakharov 2014, Tables 4 and 5, recomputed from the paper's inputs."""

import pytest

from gasrisk.example.network import files
from gasrisk.schemas.network import NETWORK_SUMMARY, SUPPLY, ZONES, ZONES_BY_CURVE
from tests.support import Workspace


def five_places(expected):
    return pytest.approx(expected, abs=5e-6)


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("paper"), example=True)
    return workspace.set(network={"curve": "horlivka"}).run("network_risk")


def figures(workspace, curve):
    zones = workspace[ZONES_BY_CURVE].query("curve == @curve")
    whole = workspace[NETWORK_SUMMARY].set_index("curve").loc[curve]
    return [*zones.p_no_failure, whole.p_any_branch, whole.p_no_failure]


def test_the_zones_are_the_papers(paper):
    zones = paper[ZONES]
    assert zones.pipes.tolist() == [4, 4, 3]
    assert zones.valves.tolist() == [3, 3, 3]
    assert zones.length_m.tolist() == [545, 790, 650]
    assert zones.customers_cut.tolist() == [500, 220, 180]


def test_horlivka_curve_with_pipe_3_10_as_listed(paper):
    assert figures(paper, "horlivka") == five_places([0.75496, 0.70772, 0.72992, 0.69536, 0.39000])
    assert paper[ZONES].p_no_failure.tolist() == five_places([0.75496, 0.70772, 0.72992])


def test_horlivka_curve_with_pipe_3_10_as_the_paper_computes_it(example):
    example.put("network/pipes.csv", files()["network/pipes.csv"].replace("200,89,3", "200,89,4"))
    example.run("network_risk")
    expected = [0.75257, 0.70772, 0.72992, 0.69316, 0.38876]
    assert figures(example, "horlivka") == five_places(expected)


def test_handbook_curve(paper):
    assert figures(paper, "handbook") == five_places([0.35636, 0.75457, 0.63239, 0.32421, 0.17005])


def test_a_consumer_depends_on_the_zones_between_it_and_the_source(paper):
    p1, p2, p3 = 0.75496, 0.70772, 0.72992
    expected = {"6": p1 * p2, "8": p1 * p3, "9": p1, "10": p1, "11": p1 * p2, "12": p1 * p3}
    found = paper[SUPPLY].set_index("node").p_uninterrupted.to_dict()
    assert found == pytest.approx(expected, abs=1e-5)


def test_the_60_mm_pipes_lie_outside_the_curves_range(paper):
    assert paper[ZONES].outside_range_m.tolist() == [135, 0, 80]
    assert paper[SUPPLY].set_index("node").outside_range_m["12"] == 215
    assert "0.215 km" in paper.notes("network_risk")["network_outside_range"]


def test_the_zones_rates_as_table_5_prints_them(paper):
    rates = paper[ZONES_BY_CURVE].query("curve == 'handbook'").rate_per_yr
    assert rates.tolist() == five_places([0.10318, 0.02816, 0.04582])
