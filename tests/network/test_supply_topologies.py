"""Particular topologies, against figures worked by hand."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gasrisk.core.errors import InputError
from gasrisk.network.new_valves import place_valves
from gasrisk.network.renewal import rank_renewals
from tests.network.brute_force import Case


def case(pipes, valves="", sources="s", consumers="c"):
    """Pipes as `sa ac`, each 1 km with 0.1 leaks a year; valves as `0s`: a pipe's row, a node."""
    ends = pd.DataFrame(map(list, pipes.split()), columns=["from_node", "to_node"])
    places = pd.DataFrame(list(map(list, valves.split())), columns=["pipe", "node"], dtype="str")
    kinds = dict.fromkeys(sources, "source") | dict.fromkeys(consumers, "consumer")
    return Case(
        ends.assign(
            pipe=ends.index.astype("str"), length_m=1e3, diameter_mm=99, rate_per_km_yr=0.1
        ),
        places.assign(valve=places.index.astype("str")),
        pd.DataFrame({"node": list(kinds), "kind": list(kinds.values())}),
        valve_rate=0,
    )


@pytest.mark.parametrize(
    ("network", "interruptions", "dead_end"),
    [
        (case("sa ac ab"), 0.3, True),
        (case("sa ac ab", "2a"), 0.2, True),
        (case("sc sc"), 0.2, False),
        (case("sc sc", "0s 0c"), 0.1, False),
        (case("sc sc", "0s 0c 1s 1c"), 0, False),
        (case("sc ct", "0c 1c", sources="st"), 0, False),
        (case("sc ct", "0c", sources="st"), 0.1, False),
        (case("sa ab bs bc", "3b"), 0.4, False),
    ],
)
def test_small_networks(network, interruptions, dead_end):
    summary = network.supply().summary()
    assert summary["interruptions_per_customer_yr"] == pytest.approx(interruptions)
    assert math.isnan(summary["p_any_branch"]) != dead_end


def test_any_branch_passes_through_a_node_with_valves_all_round():
    p = math.exp(-1)
    summary = case("sa ab ac cd", "0a 1a 2a 3c", consumers="bd").supply().summary()
    assert summary["p_any_branch"] == pytest.approx(p * (1 - (1 - p) * (1 - p * p)))


def test_leaks_mended_live_cut_nobody_off_but_a_failed_valve_does():
    network = replace(case("sa ac", "0s"), valve_rate=0.01, shutdown_share=0.25)
    summary = network.supply().summary()
    assert summary["interruptions_per_customer_yr"] == pytest.approx(0.25 * 0.2 + 0.01)
    assert summary["p_any_branch"] == pytest.approx(math.exp(-0.6))
    assert summary["p_no_failure"] == pytest.approx(math.exp(-2.1))


def test_a_ring_gets_a_pair_of_valves_and_never_one():
    ring = case("sa ac cb bs")
    assert place_valves(ring.supply(new_valves=1)).empty
    pair = place_valves(ring.supply(new_valves=2))
    # One side of the ring, with 0.2 leaks a year, can then be shut while the other supplies c.
    assert pair.step.tolist() == [1, 1]
    assert pair.saved_per_yr.tolist() == pytest.approx([0, 0.2])


def test_a_pipe_longer_than_the_budget_does_not_block_the_list():
    network = case("sa ac")
    network.pipes = network.pipes.assign(length_m=[5000, 300], rate_per_km_yr=[0.2, 0.1])
    assert rank_renewals(network.supply(renewal_budget_km=0.3))["pipe"].tolist() == ["1"]


def chain(count, valved):
    names = pd.Series(np.arange(count + 1)).astype("str")
    pipes = pd.DataFrame(
        {"pipe": names[:-1], "from_node": names[:-1], "to_node": names.array[1:], "length_m": 1.0}
    )
    nodes = pd.DataFrame({"node": names, "kind": ["source"] + ["consumer"] * count})
    valves = pipes[["pipe"]].assign(valve=pipes["pipe"], node=pipes.from_node)
    return Case(pipes.assign(rate_per_km_yr=1e-3), valves[: count * valved], nodes, valve_rate=0)


def test_a_chain_of_100_000_zones():
    supply = chain(100_000, valved=True).supply()
    depth = np.arange(1, 100_001)
    np.testing.assert_allclose(supply.consumers().interruptions_per_yr, 1e-6 * depth)
    assert np.array_equal(supply.zones().customers_cut, depth[::-1])
    assert supply.summary()["p_any_branch"] == pytest.approx(math.exp(-1))


def test_the_first_valve_halves_a_chain_of_100_000_pipes():
    valves = place_valves(chain(100_000, valved=False).supply(new_valves=3))
    assert sorted(valves["pipe"]) == ["25000", "50000", "75000"]
    assert valves.saved_per_yr.tolist() == pytest.approx([2500, 625, 625])


def test_the_first_pair_halves_a_ring_of_20_000_pipes():
    ring = chain(20_000, valved=False)
    ring.pipes.loc[19_999, "to_node"] = "0"
    ring.nodes = ring.nodes[:-1]
    valves = place_valves(ring.supply(new_valves=2))
    # Half the leaks, 0.01 a year, no longer cut off the other half's customers.
    assert valves.saved_per_yr.sum() == pytest.approx(0.01 * 10_000, rel=1e-3)


def test_a_search_that_could_take_hours_is_refused(monkeypatch):
    monkeypatch.setattr("gasrisk.network.new_valves._MAX_EFFORT", 300)
    assert len(place_valves(chain(100, valved=False).supply(new_valves=3))) == 3
    with pytest.raises(InputError, match="Ask for 3 or fewer"):
        place_valves(chain(100, valved=False).supply(new_valves=4))


@pytest.mark.parametrize(
    ("network", "message"),
    [
        (case("sc", "5s"), "unknown pipe"),
        (case("sa ac", "0c"), "not at an end"),
        (case("sc", sources=""), "no node of kind source"),
        (case("sa bc"), "no source reaches consumer 'c'"),
    ],
)
def test_frames_from_a_notebook_are_checked_too(network, message):
    with pytest.raises(InputError, match=message):
        network.supply().zones()
