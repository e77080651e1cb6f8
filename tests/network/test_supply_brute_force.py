from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from gasrisk.network.new_valves import place_valves
from gasrisk.network.renewal import rank_renewals
from tests.network.brute_force import Oracle, meshed_case, random_case


@pytest.mark.parametrize("seed", range(60))
def test_zones_consumers_and_system(seed):
    case = replace(random_case(seed, most_nodes=60), shutdown_share=(1, 0.4, 0)[seed % 3])
    supply, oracle = case.supply(repair_time_h=6), Oracle(case)
    expected = list(oracle.zones(case.places()))
    members = supply.pipes().groupby("zone")["pipe"].agg(frozenset)
    zones = supply.zones().set_index("zone")

    found = {members[z.Index]: (z.shutdowns_per_yr, z.customers_cut) for z in zones.itertuples()}
    assert len(found) == len(expected)
    for pipes, rate, cut in expected:
        assert found[frozenset(pipes)] == pytest.approx((rate, oracle.count(cut)))

    per_consumer = {n: sum(rate for _, rate, cut in expected if n in cut) for n in oracle.customers}
    assert supply.consumers().set_index("node").interruptions_per_yr.to_dict() == pytest.approx(
        per_consumer
    )

    summary, customers = supply.summary(), sum(oracle.customers.values()) or np.nan
    each = oracle.customer_interruptions(case.places()) / customers
    assert summary["interruptions_per_customer_yr"] == pytest.approx(each, nan_ok=True)
    assert summary["hours_per_customer_yr"] == pytest.approx(6 * each, nan_ok=True)
    cutting = sum(rate for _, rate, cut in expected if cut)
    assert summary["p_nobody_cut"] == pytest.approx(np.exp(-10 * cutting))
    # A leak that is mended live is still a failure.
    failures = sum(oracle.leaks.values()) + case.valve_rate * len(case.valves)
    assert (summary["failures_per_yr"], zones.rate_per_yr.sum()) == pytest.approx([failures] * 2)
    assert summary["p_no_failure"] == pytest.approx(np.exp(-10 * failures))


def every_choice(oracle, fitted):
    """The gain of each single valve, and of each pair that splits a zone only as a pair."""
    now, parts = oracle.customer_interruptions(fitted), oracle.parts(fitted)
    free = [end for end in dict.fromkeys(oracle.ends) if end not in fitted]
    on_loops = [end for end in free if oracle.parts([*fitted, end]) == parts]
    pairs = [pair for pair in combinations(on_loops, 2) if oracle.parts([*fitted, *pair]) > parts]
    choices = [*((end,) for end in free), *pairs]
    return {ends: now - oracle.customer_interruptions([*fitted, *ends]) for ends in choices}


@pytest.mark.parametrize("seed", range(50))
def test_each_step_gains_what_is_claimed_and_no_other_valve_or_pair_gains_more(seed):
    case = replace(random_case(seed, most_nodes=12), shutdown_share=(1, 0.4)[seed % 2])
    oracle, fitted, wanted = Oracle(case), case.places(), 4
    for _, step in place_valves(case.supply(new_valves=wanted)).groupby("step"):
        choices = {k: gain for k, gain in every_choice(oracle, fitted).items() if len(k) <= wanted}
        gain = step.saved_per_yr.sum()
        assert gain == pytest.approx(max(g for k, g in choices.items() if len(k) == len(step)))
        if not wanted == len(step) == 2:  # the last two go to a pair if it beats two single valves
            assert gain / len(step) == pytest.approx(max(g / len(k) for k, g in choices.items()))
        for valve in step.itertuples():
            before = oracle.customer_interruptions(fitted)
            fitted.append((valve.pipe, valve.node))
            left = oracle.customer_interruptions(fitted)
            assert valve.saved_per_yr == pytest.approx(before - left, abs=1e-9)
            assert valve.customer_interruptions_after_per_yr == pytest.approx(left)
        wanted -= len(step)
    assert all(g < 1e-9 for k, g in every_choice(oracle, fitted).items() if len(k) <= wanted)


@pytest.mark.parametrize("seed", range(25))
def test_two_valves_do_no_worse_than_the_best_pair_on_a_mesh_with_districts(seed):
    case = meshed_case(seed)
    oracle, fitted = Oracle(case), case.places()
    best = max(every_choice(oracle, fitted).values())
    proposed = place_valves(case.supply(new_valves=2))
    after = [*fitted, *zip(proposed["pipe"], proposed.node, strict=True)]
    real = oracle.customer_interruptions(fitted) - oracle.customer_interruptions(after)
    assert proposed.saved_per_yr.sum() == pytest.approx(real)
    assert real >= best * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_renewal_takes_the_best_pipes_that_the_budget_pays_for(seed):
    case = replace(random_case(seed), shutdown_share=(1, 0.4)[seed % 2])
    oracle, new_rate = Oracle(case), 0.03
    now, per_km = oracle.customer_interruptions(case.places()), {}
    for pipe in case.pipes.itertuples():
        old, oracle.leaks[pipe.pipe] = oracle.leaks[pipe.pipe], new_rate * pipe.length_m / 1000
        per_km[pipe.pipe] = (
            1000 * (now - oracle.customer_interruptions(case.places())) / pipe.length_m
        )
        oracle.leaks[pipe.pipe] = old
    best = sorted((p for p in per_km if per_km[p] > 1e-9), key=per_km.get, reverse=True)
    spent_m = case.pipes.set_index("pipe").length_m[best].cumsum()

    found = rank_renewals(case.supply(renewal_budget_km=2, renewed_rate_per_km_yr=new_rate))

    assert found["pipe"].tolist() == spent_m.index[spent_m <= 2000].tolist()
    assert found.saved_per_km_yr.tolist() == pytest.approx([per_km[p] for p in found["pipe"]])
    oracle.leaks |= {p.pipe: new_rate * p.length_m / 1000 for p in found.itertuples()}
    saved = now - oracle.customer_interruptions(case.places())
    assert found.saved_per_yr.sum() == pytest.approx(saved, abs=1e-9)
