"""The stage on stations with unlike barriers, lines, failure modes and an unknown relief valve."""

import html

import numpy as np
import pytest
from pydantic import ValidationError

from gasrisk.core.errors import InputError
from gasrisk.schemas import station as tables
from gasrisk.schemas.component_rates import COMPONENT_RATES
from gasrisk.schemas.notes import questions_in, questions_of
from gasrisk.station import exact
from tests.station import cases
from tests.station.test_reference_values import as_printed
from tests.support import Workspace

WINDOW = {"stations": {"start": "2000-01-01", "end": "2019-12-31"}}
RATES, HALF_YEAR = (0.02, 0.01, 0.01), (0, 0.5, 0.5)
FLEET = """\
station,relief_valve_fitted,slam_shut_valve_fitted,monitor_fitted,lines,relief_capacity_share
unknown,,,,,
full,,,,,1
small,,,,,0.9
two lines,,,,2,1
monitor,,,yes,,
no relief,no,yes,,,
monitor alone,no,no,yes,,
bare,no,no,no,,
"""


def settings(monitor_rate_per_yr=0.01):
    own = cases.settings(RATES, HALF_YEAR, relief_capacity_share=None)
    own["components"]["monitor"] = {"rate_per_yr": monitor_rate_per_yr, "test_interval_yr": 0.5}
    return own


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("built")).put("stations/a.csv", FLEET)
    return workspace.set(station=settings()).run()


def test_a_yes_does_not_rest_on_an_unknown_relief_valve(fleet):
    rows = cases.exact_rows(fleet)
    assert rows.probability["unknown"] == as_printed("1.6563e-7")
    assert rows.probability_no_relief["unknown"] == as_printed("4.9750e-5")
    assert set(rows.index[rows.needs_relief_capacity]) == {"all", "unknown"}
    verdicts = fleet[tables.STATION_RANKING].set_index("station").verdict
    assert list(verdicts[["unknown", "full", "small", "monitor"]]) == [
        "cannot_tell",
        "meets",
        "fails",
        "meets",
    ]
    assert rows.verdict_with_flat_valve["unknown"] == "cannot_tell"
    assert "The relief valve's capacity is not given" in html.unescape(fleet.page)


def test_each_station_has_its_own_layout(fleet):
    risk = cases.exact_rows(fleet).probability
    assert risk["small"] == as_printed("5.1390e-6")
    assert risk["two lines"] == pytest.approx(2 * risk["full"])
    assert [risk["no relief"], risk["monitor alone"]] == [as_printed("4.9750e-5")] * 2
    assert risk["bare"] == pytest.approx(-np.expm1(-0.02))
    for table in (tables.STATION_RATES, tables.STATION_IMPORTANCE):
        parts = fleet[table].groupby("station").component.agg(list)
        assert (parts["monitor alone"], parts["bare"]) == (["regulator", "monitor"], ["regulator"])
    assert "bare" not in set(fleet[tables.STATION_VISITS].station)


def test_a_cautious_plan_holds_whatever_the_relief_valve_vents(fleet):
    plans = fleet[tables.STATION_INTERVALS].query("not flat_valve")
    assert "no relief" not in set(plans.station[plans.staggered])
    together = plans[~plans.staggered].set_index("station")
    # λ₁λ₂λ₃θ²/3 with both valves, and λ₁λ₃θ/2 with one.
    assert together.longest_interval_yr["all"] == pytest.approx(1.5**0.5, rel=0.01)
    assert together.cautious_interval_yr["all"] == pytest.approx(0.01, rel=0.01)
    assert list(together.cautious_practical[["unknown", "full", "bare"]]) == [False, True, False]


def test_what_would_turn_the_verdict(fleet):
    margins = fleet[tables.STATION_MARGINS].set_index("station")
    assert set(margins.index) == {"all", "unknown", "full", "two lines", "monitor"}
    # The limit leaves 1e-6 − 1.66e-7 for failures that meet one valve, at 4.98e-5 in all.
    share = (1e-6 - 1.66e-7) / (4.98e-5 - 1.66e-7)
    assert margins.highest_common_cause_share["full"] == pytest.approx(share, rel=0.02)
    assert 1 - margins.lowest_relief_capacity_share["unknown"] == pytest.approx(share, rel=0.02)
    assert margins.lowest_relief_capacity_share["monitor"] == 0
    assert "What would turn the verdict" in fleet.page


def test_the_verdict_turns_at_its_margins_with_estimated_rates(workspace):
    log = "station,component,count\nA,regulator,4\nA,relief_valve,2\nA,slam_shut_valve,2\n"
    workspace.put("stations/a.csv", "station\nA\n").put("station_failures/a.csv", log)
    own = cases.settings(intervals=(0, 0.1, 0.1), tolerable_probability=2e-4, flat_valve=None)
    workspace.set(observation=WINDOW, station=own).run("station_risk")
    _, common, capacity = workspace[tables.STATION_MARGINS].iloc[1]
    for factor, verdict in ((0.9, "meets"), (1.1, "cannot_tell")):
        for shares in ((common * factor, 1), (0, 1 - (1 - capacity) * factor)):
            change = dict(zip(("common_cause_share", "relief_capacity_share"), shares, strict=True))
            workspace.set(station=change).run("station_risk")
            assert cases.exact_rows(workspace).verdict["A"] == verdict


def test_a_station_with_no_rate_is_named_and_the_others_are_assessed(workspace):
    workspace.put("stations/a.csv", FLEET).set(station=settings(None)).run()
    assert list(workspace[tables.STATION_UNASSESSED].station) == ["monitor", "monitor alone"]
    assert len(workspace[tables.STATION_RANKING]) == 6
    assert "monitor alone" in workspace.notes("station_risk")["station_rate_missing"]


def test_a_fleet_with_no_monitor_never_speaks_of_one(example_run):
    for table in (COMPONENT_RATES, tables.STATION_RATES, tables.STATION_IMPORTANCE):
        assert "monitor" not in set(example_run[table].component)
    assert "monitor" not in " ".join(example_run.notes("station_risk").values())


def test_each_step_from_the_published_rate(workspace):
    """Two lines for 20 years have 40 yearly tests, and no relief valve has no rate to miss."""
    log = """station,component,mode,count
A,regulator,,8
A,slam_shut_valve,spurious trip,10
A,slam_shut_valve,failed to close,20
"""
    workspace.put("stations/a.csv", "station,lines,relief_valve_fitted\nA,2,no\n")
    workspace.put("station_failures/a.csv", log)
    workspace.set(observation=WINDOW, station=cases.settings(intervals=(0, 1, 1))).run()
    assert list(workspace[COMPONENT_RATES].rate_per_yr) == pytest.approx([0.2, 0.75])
    valve = workspace[tables.STATION_RATES].iloc[-1]
    steps = valve[["published_rate_per_yr", "dangerous_rate_per_yr", "rate_per_yr"]]
    assert list(steps) == pytest.approx([0.75, 0.5, np.log(2)])
    assert set(workspace[tables.STATION_RISK].method) == {"exact"}
    assert "Safe failures, such as false trips, are left out (10)" in workspace.page

    shorter = {"test_interval_yr": 0.1, "past_test_interval_yr": 1}
    workspace.set(station={"components": {"slam_shut_valve": shorter}}).run("station_risk")
    assert workspace[tables.STATION_RATES].rate_per_yr.iloc[-1] == pytest.approx(np.log(2))


def test_a_barrier_that_is_missing_from_a_busy_log_is_asked_about(workspace):
    log = "station,component,count\nA,regulator,30\nA,relief_valve,9\n"
    workspace.put("stations/a.csv", "station\nA\n").put("station_failures/a.csv", log)
    workspace.set(observation=WINDOW, station=cases.settings()).run("station_risk")
    (question,) = questions_in(workspace[questions_of("station_risk")])
    workspace.set(**question.answers[-1].settings).run("station_risk")
    assert workspace[questions_of("station_risk")].empty
    assert workspace[tables.STATION_RATES].rate_per_yr.iloc[-1] == as_printed("0.184")  # 3.689/20


def test_a_horizon_with_too_many_tests_is_refused(workspace):
    with pytest.raises(ValidationError, match="set it to 100 or less"):
        workspace.set(station=cases.settings(RATES, (0, 0.001, 0.162), horizon_yr=1000))
    with pytest.raises(ValidationError, match="at 20 or less"):
        workspace.set(station=cases.settings(RATES, (0.001, 0.162, 100)))
    workspace.put("stations/a.csv", "station,relief_valve_test_interval_yr\nA,0.001\n")
    with pytest.raises(InputError, match=r"of A in .* set it to 100 or less"):
        workspace.set(station=cases.settings(RATES, horizon_yr=1000)).run("station_risk")


def test_a_long_schedule_gives_the_long_run_frequency():
    rates = np.tile(RATES, (200, 1))
    station = cases.station(RATES, (0.01, 0.05, 0.05)).with_rates(rates)
    assert exact.probability(station, 1000) == pytest.approx(
        1000 / exact.mean_time_yr(station), 1e-5
    )
