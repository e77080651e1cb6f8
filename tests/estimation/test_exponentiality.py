import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gasrisk.estimation.exponentiality import Group, adjusted_p_values, assess, assess_group
from gasrisk.estimation.exponentiality_groups import leak_groups, station_groups
from gasrisk.estimation.period import Period
from gasrisk.estimation.poisson_tests import bartlett_test, dispersion_test, laplace_test
from gasrisk.params.estimation import ExponentialityParams
from gasrisk.schemas.curves import CURVES
from gasrisk.schemas.exponentiality import EXPONENTIALITY
from gasrisk.schemas.forecast import FORECAST
from gasrisk.schemas.rates import LEAK_RATES
from gasrisk.schemas.terms import worst_verdict
from tests.compare import assert_same_table
from tests.estimation.frames import dates, failure_log, fleet, leak_log, pipes
from tests.estimation.simulated_logs import DAYS, dated_by_day
from tests.support import public_data

PERIOD = Period.between("2000-01-01", "2009-12-31")


def assess_leaks(leaks, seed=0, period=PERIOD):
    groups = leak_groups(leaks, pipes(length_m=[1000]), period, seed)
    return assess(groups, ExponentialityParams()).tables[EXPONENTIALITY].set_index("group")


def timed_log(hours):
    hours = np.asarray(hours, dtype=float)
    return leak_log(date=dates(PERIOD, hours / 24), time_of_day_h=hours % 24)


def test_bartlett_by_hand():
    # mean 7/3, geometric mean 2; with 2 degrees of freedom P(χ² > B) = exp(−B/2)
    b = 6 * np.log(7 / 6) / (1 + 4 / 18)
    outcome = bartlett_test([1, 2, 4])
    assert (outcome.statistic, outcome.p_value) == pytest.approx((b, 2 * (1 - np.exp(-b / 2))))


def test_bartlett_refuses_a_zero_gap():
    with pytest.raises(ValueError, match="tied"):
        bartlett_test([1, 0, 4])


@pytest.mark.parametrize(
    ("name", "statistic", "p_value"),
    [
        ("aircondit", 17.3677, pytest.approx(0.195, abs=5e-4)),
        ("aircondit7", 22.1801, pytest.approx(0.98, abs=5e-3)),
        ("proschan_pooled", 230.7945, pytest.approx(0.36, abs=5e-3)),
        ("halfbeak", 151.8488, pytest.approx(1e-7, abs=5e-8)),
        ("textbook_example_5_2", 20.0656, pytest.approx(0.78, abs=5e-3)),
    ],
)
def test_bartlett_on_classic_sets(name, statistic, p_value):
    table = pd.read_csv(public_data("failure-intervals") / f"{name}.csv")
    intervals = table.iloc[:, 0]
    if name == "halfbeak":
        intervals = 1000 * np.diff(table.hours[table.event.str.lower() != "end"])
    outcome = bartlett_test(intervals)
    assert outcome.statistic == pytest.approx(statistic, abs=5e-5)
    assert outcome.p_value == p_value
    longer = Period.between(PERIOD.start, "2199-12-31")
    logged = assess_leaks(timed_log(np.cumsum([7, *intervals])), period=longer).loc["all"]
    assert logged.statistic == pytest.approx(statistic, abs=5e-5)


@pytest.mark.parametrize("seed", [0, 1])
def test_times_of_day_give_the_hand_value_whatever_the_seed(seed):
    # Gaps of 1, 2 and 4 times 50 minutes, twice: mean 7/3, geometric mean 2.
    row = assess_leaks(timed_log(np.cumsum([21, 1, 2, 4, 1, 2, 4]) * 5 / 6), seed).loc["all"]
    assert row.statistic == pytest.approx(12 * np.log(7 / 6) / (1 + 7 / 36))


def test_times_that_tie_neither_reject_a_sound_log_nor_follow_the_seed():
    rng = np.random.default_rng(0)
    logs = [timed_log(np.floor(rng.uniform(0, 3000, 2000))) for _ in range(20)]
    assert sum(assess_leaks(log).verdict["all"] == "rejected" for log in logs) <= 3
    reseeded, backwards = assess_leaks(logs[0], 1), assess_leaks(logs[0][::-1])
    assert reseeded.statistic["all"] == pytest.approx(backwards.statistic["all"], rel=1e-12)


def test_midnight_on_every_row_is_no_time_of_day():
    log = leak_log(date=dates(PERIOD, np.random.default_rng(0).uniform(0, 3653, 900)))
    assert_same_table(assess_leaks(log.assign(time_of_day_h=0.0)), assess_leaks(log))


def test_a_confirmed_gap_is_no_long_time_between_failures():
    days = np.random.default_rng(0).uniform(0, 3653, 900)
    log = leak_log(date=dates(PERIOD, days[(days < 1096) | (days >= 1827)]))
    gaps = pd.DataFrame({"start": ["2003-01-01"], "end": ["2004-12-31"]})
    confirmed = Period.between(PERIOD.start, PERIOD.end, gaps)
    assert assess_leaks(log).overall_verdict["all"] == "rejected"
    assert assess_leaks(log, period=confirmed).overall_verdict["all"] == "consistent"


def test_the_correction_for_the_number_of_tests_by_hand():
    tests = pd.DataFrame(
        [
            ("leaks", "all", 0.008, 0.5, 0.5),  # 3 tests in its half of the family
            ("leaks", "57", 0.5, 0.006, 0.5),  # 5 tests in the other half
            ("leaks", "89", np.nan, 0.3, 0.5),
            ("leaks", "108", np.nan, np.nan, np.nan),
            ("regulator", "all", 0.01, 0.5, 0.5),  # 6 tests, and no single station's
            ("relief_valve", "all", 0.1, 0.5, 0.5),
        ],
        columns=["subject", "group", "p_value", "trend_p_value", "dispersion_p_value"],
    )
    expected = [0.048, 0.06, 1, np.nan, 0.06, 0.6]
    assert list(adjusted_p_values(tests)) == pytest.approx(expected, nan_ok=True)


@pytest.mark.slow
def test_a_sound_log_of_ten_sizes_is_seldom_rejected_anywhere():
    rng, carried, single = np.random.default_rng(0), [], []
    for _ in range(500):
        sizes = [rng.integers(0, DAYS, rng.poisson(21)) for _ in range(10)]
        members = [("all", np.concatenate(sizes)), *zip("0123456789", sizes, strict=True)]
        groups = [Group("leaks", name, 0, dated_by_day(days, rng), rng) for name, days in members]
        tests = pd.DataFrame(assess_group(group, ExponentialityParams()) for group in groups)
        carried.append(np.nanmin(adjusted_p_values(tests)) <= 0.05)
        single.append((tests.filter(like="verdict") == "rejected").any(axis=None))
    print(f"rejected: {np.mean(carried):.1%}; by a single test: {np.mean(single):.1%}")
    assert 0.015 <= np.mean(carried) <= 0.06
    assert np.mean(single) > 0.6


def test_laplace_by_hand():
    outcome = laplace_test([0.6, 0.8, 1.0])
    assert (outcome.statistic, outcome.p_value) == pytest.approx((1.8, 0.07186), abs=1e-5)


def test_dispersion_is_pearsons_test_on_large_counts():
    outcome = dispersion_test([30, 50, 40], [1, 1, 2], np.random.default_rng(0))
    pearson = stats.chisquare([30, 50, 40], [30, 30, 60])
    assert (outcome.statistic, outcome.p_value) == pytest.approx((10, pearson.pvalue))


@pytest.mark.parametrize(
    "leaks",
    [
        leak_log(count=[500]),
        leak_log(date=["2001-05-05", "2003-01-07", "2008-02-02"]),
        leak_log(date=[]),
    ],
)
def test_too_few_or_undated_events_are_no_error(leaks):
    assert set(assess_leaks(leaks).overall_verdict) == {"too_few"}


def test_yearly_counts_are_tested_for_trend_but_not_by_bartlett():
    row = assess_leaks(leak_log(year=range(2000, 2010), count=range(5, 55, 5))).loc["all"]
    assert (row.verdict, row.trend_verdict, row.dating) == ("too_few", "rejected", "year")
    assert row.trend_statistic > 0


def test_the_order_of_the_rows_does_not_matter():
    rng = np.random.default_rng(0)
    leaks = leak_log(
        date=dates(PERIOD, rng.uniform(0, 3653, 300)), diameter_mm=rng.choice([100, 200], 300)
    )
    assert_same_table(assess_leaks(leaks), assess_leaks(leaks[::-1]))


def test_only_stations_with_enough_failures_get_their_own_test():
    days = np.random.default_rng(0).uniform(0, 3653, 12)
    failures = failure_log(date=dates(PERIOD, days), station=["busy"] * 9 + ["quiet"] * 3)
    untested = dict.fromkeys(["regulator", "relief_valve", "slam_shut_valve"])
    groups = station_groups(failures, fleet(station=["busy", "quiet"]), PERIOD, 0, untested, 6)
    tests = (
        assess(groups, ExponentialityParams())
        .tables[EXPONENTIALITY]
        .query("subject == 'relief_valve'")
    )
    assert dict(zip(tests.group, tests.intervals, strict=True)) == {"all": 11, "busy": 8}


def test_a_rejection_travels_with_the_rate(workspace):
    every_ten_days = "".join(f"{day},100\n" for day in dates(PERIOD, np.arange(2, 3653, 10)))
    workspace.put("leaks/log.csv", "date,diameter_mm\n" + every_ten_days)
    workspace.put("inventory/pipes.csv", "diameter_mm,length_m\n100,5000\n")
    workspace.run("curves").run("forecast")
    assert set(workspace[EXPONENTIALITY].verdict) == {"rejected"}
    for table in (LEAK_RATES, CURVES, FORECAST):
        assert set(workspace[table].exponentiality) == {"rejected"}
    assert "rate_not_constant" in workspace.notes("exponentiality")


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize(("z", "verdict"), [(1.95, "consistent"), (1.97, "rejected")])
def test_a_trend_is_rejected_beyond_the_normal_point(sign, z, verdict):
    assert laplace_test(np.full(12, 0.5 + sign * z / 12)).verdict(0.05) == verdict


@pytest.mark.parametrize(("ratio", "verdict"), [(85, "consistent"), (95, "rejected")])
def test_two_gaps_are_rejected_beyond_the_chi_squared_point(ratio, verdict):
    # B = 3.2·ln((1 + k)/2√k) is 4.93 and 5.10, on either side of χ²(0.975; 1) = 5.02.
    assert bartlett_test([1, ratio]).verdict(0.05) == verdict


def test_one_rejection_decides_and_an_untested_group_does_not():
    assert bartlett_test([1]).verdict(0.05) == "too_few"
    assert worst_verdict(["consistent", "too_few", "rejected"]) == "rejected"
    assert worst_verdict(["too_few", "consistent"]) == "consistent"
