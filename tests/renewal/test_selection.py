"""The choice of projects, against every possible choice on small networks."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

from gasrisk.network.rates import PipeRates
from gasrisk.params.renewal import RenewalParams
from gasrisk.renewal.candidates import Candidates, Joints
from gasrisk.renewal.plan import Plan

LEAST_M = 100


def candidates(length_m, rate, ends=None, new_rate=0.0, per_leak=np.nan, diameter_mm=100.0):
    count, rate = len(length_m), np.asarray(rate, float)
    table = pd.DataFrame({"pipe": [f"p{i}" for i in range(count)], "length_m": length_m})
    table = table.assign(diameter_mm=diameter_mm, material="steel", district=None)
    joints = Joints.none() if ends is None else Joints(np.arange(count).repeat(2), np.ravel(ends))
    per_leak = np.broadcast_to(per_leak, count).astype(float)
    return Candidates(table, PipeRates(rate), np.minimum(rate, new_rate), per_leak, joints)


def street(count):
    return [(i, i + 1) for i in range(count)]


def small_town(seed, count=11):
    """Stubs and long pipes with very unequal rates, on a tree with a loop."""
    rng = np.random.default_rng(seed)
    ends = [(int(rng.integers(max(0, n - 3), n)), n) for n in range(1, count)]
    ends.append(tuple(rng.choice(count, 2, replace=False)))
    length_m = rng.lognormal(np.log(50), 0.9, count).round(1)
    diameter_mm = rng.choice([50.0, 100, 300], count)
    rate, customers = rng.gamma(0.7, 1, count), rng.integers(1, 50, count)
    pipes = candidates(length_m, rate, ends, 0.05, customers, diameter_mm)
    settings = {"aim": ("leaks", "interruptions")[seed % 2], "min_project_m": LEAST_M}
    share = rng.uniform(0.2, 0.6)
    if seed % 4 > 1:  # a metre costs its diameter in mm
        money = share * (length_m * diameter_mm).sum()
        settings |= {"cost_per_m": {50: 50, 300: 300}, "budget_per_yr": money}
    return Plan(pipes, RenewalParams(**settings), share * length_m.sum() / 1000), ends


def runs_of(rows, ends):
    graph = nx.Graph((f"pipe {row}", node) for row in rows for node in ends[row])
    parts = nx.connected_components(graph)
    return [sorted(int(name[5:]) for name in part if isinstance(name, str)) for part in parts]


def judged(plan, ends):
    """The gain of the plan and of the best possible set, both worked from the inputs."""
    pipes, settings = plan.pipes, plan.settings
    length_m = pipes.length_m
    gain = (pipes.rates.per_km_yr - 0.05).clip(0) * length_m / 1000
    gain *= pipes.interruptions_per_leak if settings.aim == "interruptions" else 1
    spend = length_m * pipes.table.diameter_mm.to_numpy() if settings.cost_per_m else length_m / 1e3

    def allowed(rows):
        long_enough = all(length_m[run].sum() >= LEAST_M - 1e-6 for run in runs_of(rows, ends))
        return long_enough and spend[rows].sum() <= plan.budget * (1 + 1e-9)

    sets = (np.arange(2 ** len(gain))[:, None] >> np.arange(len(gain))) % 2
    sets = sets[sets @ spend <= plan.budget]
    ranked = (np.flatnonzero(row) for row in sets[np.argsort(-(sets @ gain))])
    best = next(rows for rows in ranked if allowed(rows))
    rows, project = plan.chosen
    assert allowed(rows)
    assert sorted(runs_of(rows, ends)) == sorted(sorted(rows[project == p]) for p in set(project))
    assert plan.totals()[f"{settings.aim}_saved_per_yr"] == pytest.approx(gain[rows].sum())
    return gain[rows].sum(), gain[best].sum()


def test_plans_keep_the_rules_and_come_close_to_the_best_possible():
    found, best = np.array([judged(*small_town(seed)) for seed in range(120)]).T
    share = found[best > 0] / best[best > 0]
    assert share.max() <= 1 + 1e-9
    assert share.mean() >= 0.99
    assert share.min() >= 0.85


def chosen(pipes, budget_km, **settings):
    table = Plan(pipes, RenewalParams(**settings), budget_km).pipe_table()
    return table.groupby("project")["pipe"].agg(sorted).tolist()


def test_a_leaking_stub_is_renewed_with_its_better_neighbour():
    pipes = candidates([95, 5, 95, 300], [0.1, 50, 0.2, 0.3], street(4))
    assert chosen(pipes, 0.1) == [["p1", "p2"]]
    assert chosen(pipes, 0.1, min_project_m=0)[0][0] == "p1"


@pytest.mark.parametrize(("length_m", "expected"), [(99.9, [["p1"]]), (100, [["p0"], ["p1"]])])
def test_with_nothing_to_join_them_short_pipes_are_left_out(length_m, expected):
    assert chosen(candidates([length_m, 200], [5, 1]), 1) == expected


@pytest.mark.parametrize(("budget_km", "expected"), [(0, []), (0.119, []), (0.12, [["p0", "p1"]])])
def test_the_budget_must_pay_for_a_whole_project(budget_km, expected):
    assert chosen(candidates([60, 60], [1, 1], street(2)), budget_km) == expected


def test_a_pipe_as_good_as_new_is_not_renewed_to_use_up_the_budget():
    assert chosen(candidates([200, 200], [0.5, 0.01], street(2), new_rate=0.02), 5) == [["p0"]]


def test_a_fitting_joins_two_pipes_and_is_not_counted():
    plan = Plan(candidates([60, 0, 60], [1, 1, 1], street(3)), RenewalParams(), 1)
    assert plan.project_table()[["pipes", "length_m"]].to_numpy().tolist() == [[2, 120]]


def test_costs_run_straight_between_diameters_and_stay_level_beyond_them():
    pipes = candidates([10, 10, 10, 10], [1] * 4, diameter_mm=[50, 150, 400, np.nan])
    assert pipes.cost({200: 300, 100: 100}) == pytest.approx([1000, 2000, 3000, 2000])


def test_lines_adjoin_at_close_ends_and_at_a_tee_but_not_where_they_cross():
    lines = shapely.from_wkt(
        [
            "LINESTRING (0 0, 100 0)",
            "LINESTRING (100.3 0, 200 0)",
            "MULTILINESTRING ((50 80, 50 40), (50 40, 50 0.2))",
            "LINESTRING (150 -50, 150 50)",
            "LINESTRING (201 0, 300 0)",
            None,
        ]
    )
    assert Joints.of_lines(lines, 0.5).groups(np.arange(6), 6).tolist() == [0, 0, 0, 1, 2, 3]
