"""Finding the network's pipes in the inventory, and the rates that they then take."""

import numpy as np
import pandas as pd
import pytest
import shapely

from gasrisk.analyses.drawings import Drawing, network_drawing, on_one_plane
from gasrisk.geo.crs import CoordinateSystem
from gasrisk.network.forecast_rates import forecast_rates, with_own_rates
from gasrisk.network.matching import PipeList, match_pipes
from gasrisk.network.rates import PipeRates, estimate, weighted
from gasrisk.params.network import NetworkParams
from gasrisk.schemas.network import NETWORK_CRS, NETWORK_VERTICES
from gasrisk.schemas.pipes import PIPE_FORECAST, PIPE_SUMMARY
from tests.pipes.towns import town

LENGTHS_M = [100, 240, 55, 400, 130]


def pipes(length_m=LENGTHS_M, lines=None, **columns):
    table = pd.DataFrame({"length_m": np.asarray(length_m, float)})
    table["pipe"] = (table.index + 1).astype("str")
    table = table.assign(diameter_mm=108.0, material="steel", line=pd.Series(dtype="str"))
    shapes = None if lines is None else np.array([shapely.LineString(line) for line in lines])
    return PipeList(table.assign(**columns), shapes)


def streets(north_m=0):
    return [[(0, north_m + 50 * i), (m, north_m + 50 * i)] for i, m in enumerate(LENGTHS_M)]


def found(network, listed, **settings):
    links = match_pipes(network, listed, NetworkParams(**settings)).links
    return sorted(zip(links.pipe_row, links.forecast_row, links.method, strict=True))


def same(rows, method):
    return [(row, row, method) for row in rows]


def test_equal_ids_match_across_rounding_and_nominal_sizes():
    listed = pipes([101, 236, 55.4, 410, 130], diameter_mm=[100, 100, np.nan, 100, 114])
    assert found(pipes(), listed) == same(range(5), "id")


@pytest.mark.parametrize(
    "listed",
    [pipes([100, 240, 80, 300, 190]), pipes(diameter_mm=219.0), pipes(lines=streets(5000))],
    ids=["lengths", "sizes", "places"],
)
def test_ids_that_coincide_by_chance_are_refused_unless_the_user_vouches_for_them(listed):
    network = pipes(lines=streets())
    matches = match_pipes(network, listed, NetworkParams())
    assert matches.links.empty
    assert matches.id_refused.all()
    assert found(network, listed, match_by="id") == same(range(5), "id")


def test_once_most_ids_are_confirmed_only_a_plain_contradiction_rules_one_out():
    assert found(pipes(), pipes([100, 240, 55, 300, 300])) == same(range(4), "id")


def test_another_material_is_another_pipe_but_another_spelling_is_not():
    network = pipes(material=["steel", "steel", "steel", "PE100", "polyethylene"])
    listed = pipes(material=["steel", "steel", *["polyethylene"] * 3])
    assert found(network, listed) == same([0, 1, 3, 4], "id")


def test_the_pieces_of_a_cut_line_go_by_the_lines_id():
    network = pipes([30, 70, 240], pipe=["1/1", "1/2", "2"], line=["1", "1", "2"])
    assert found(network, pipes()) == [(0, 0, "id"), (1, 0, "id"), (2, 1, "id")]


def test_renumbered_pipes_are_found_by_place_and_not_by_their_ids():
    listed = pipes(lines=streets(), pipe=list("23451"))
    matches = match_pipes(pipes(lines=streets(1)), listed, NetworkParams())
    assert not matches.id_refused.any()
    assert found(pipes(lines=streets(1)), listed) == same(range(5), "place")


@pytest.mark.parametrize(("north_m", "matched"), [(1.9, 5), (2.1, 0)])
def test_lines_match_within_the_set_distance(north_m, matched):
    network = pipes(lines=streets(north_m), pipe=list("abcde"))
    assert len(found(network, pipes(lines=streets()))) == matched


def test_a_pipe_over_two_takes_its_share_of_each_and_others_nearby_take_nothing():
    listed = pipes([60, 140], [[(0, 0), (60, 0)], [(60, 0), (200, 0)]])
    lines = [[(0, 1), (200, 1)], [(100, -30), (100, 30)], [(0, 0), (200, 0)], [(100, 0), (400, 0)]]
    network = pipes([200, 60, 200, 300], lines, pipe=list("abcd"), diameter_mm=[108, 108, 325, 108])
    links = match_pipes(network, listed, NetworkParams()).links
    assert links.pipe_row.tolist() == [0, 0]
    assert links.share.tolist() == pytest.approx([0.3, 0.7])


def drawing(line, system):
    return Drawing(np.array([shapely.LineString(line)]), CoordinateSystem.stored(system))


def test_drawings_in_other_systems_are_compared_on_the_ground():
    # UTM zone 37 starts on the equator at 39° east, where 0.001° north is 110.5 m.
    stored = {
        NETWORK_VERTICES: pd.DataFrame({"pipe_row": 0, "x": 39.0, "y": [0, 0.001]}),
        NETWORK_CRS: pd.DataFrame({"crs": [None], "in_degrees": True}),
    }
    line = [(5e5, 0), (5e5, 110.5)]
    utm, degrees = drawing(line, "EPSG:32637"), network_drawing(stored.get, np.arange(1))
    for other in (degrees, drawing(line, None)):
        assert shapely.hausdorff_distance(*on_one_plane(other, utm))[0] < 0.1
    assert on_one_plane(drawing([(0, 0), (0, 110.5)], None), utm) is None


def linked(rows, others, length_m, own_error=0.5):
    count = max(others) + 1
    own_errors = np.full(count, own_error)
    forecast = PipeRates(np.ones(count), np.full((count, 1), 0.1), own_errors=own_errors)
    curve = PipeRates(np.full(len(length_m), 0.2), np.full((len(length_m), 2), 0.1 / np.sqrt(2)))
    links = pd.DataFrame({"pipe_row": rows, "forecast_row": others, "share": 1.0})
    rates = with_own_rates(curve, forecast, links, np.array(length_m))
    return rates.terms(np.array(length_m), np.zeros(len(length_m)))


def test_cutting_a_pipe_into_pieces_does_not_narrow_its_interval():
    whole, cut = linked([0], [0], [1000.0]), linked([0, 1, 2], [0, 0, 0], [100.0, 300, 600])
    np.testing.assert_allclose(cut.sum(axis=0), whole[0])


def test_the_error_of_the_level_is_shared_with_the_pipes_that_keep_the_curve():
    total = estimate(linked([0], [0], [1000.0, 5000], own_error=0).sum(axis=0), 0.95)
    assert (total.estimate, total.upper) == pytest.approx((2, 2 * np.exp(0.1959964)))


@pytest.mark.parametrize("count", [3, 30, 300])
def test_a_weighted_sum_of_own_rates_has_the_interval_of_drawn_rates(count):
    rng, rows = np.random.default_rng(0), np.arange(count)
    customers = rng.integers(1, 100, count).astype(float)
    total = estimate(weighted(linked(rows, rows, [1e3] * count), customers).sum(axis=0), 0.95)
    draws = rng.gamma(4, 1 / 4, (5000, count)) @ customers * rng.lognormal(0, 0.1, 5000)
    assert np.mean((total.lower < draws) & (draws < total.upper)) == pytest.approx(0.95, abs=0.015)


@pytest.mark.slow
def test_sums_of_forecasts_cover_the_truth_also_within_one_district_or_material():
    covered = []
    for seed in range(100):
        simulated, rng = town(seed, leaks=600), np.random.default_rng(seed)
        tables = simulated.study().tables()
        forecast = tables[PIPE_FORECAST]
        rates = forecast_rates(forecast, tables[PIPE_SUMMARY], 0.95)
        terms = rates.terms(forecast.length_m.to_numpy(), np.zeros(len(forecast)))
        parts = [
            rng.pareto(1.2, len(forecast)),
            forecast.district == forecast.district.mode()[0],
            forecast.material == "polyethylene",
            forecast.index < 60,
            forecast.index < 3,
        ]
        weights = np.array(parts, dtype=float)
        sums = estimate(np.array([weighted(terms, w).sum(axis=0) for w in weights]), 0.95)
        truth = weights @ simulated.true_leaks_per_yr[forecast.inventory_row]
        covered.append((sums.lower <= truth) & (truth <= sums.upper))
    assert np.mean(covered, axis=0).min() >= 0.9
