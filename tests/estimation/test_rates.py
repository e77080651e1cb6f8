import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gasrisk.core.errors import OutputError
from gasrisk.estimation.components.rates import estimate_component_rates
from gasrisk.estimation.exposure import exposure_notes, total_daily_exposure_km_yr
from gasrisk.estimation.gaps import silence_notes
from gasrisk.estimation.leaks.rates import estimate_leak_rates, leak_notes
from gasrisk.estimation.period import Period
from gasrisk.estimation.poisson import poisson_rate
from gasrisk.schemas import rates as tables
from gasrisk.schemas.component_rates import COMPONENT_RATES
from gasrisk.schemas.exponentiality import EXPONENTIALITY_SUMMARY
from gasrisk.schemas.rates import LEAK_RATES_BY_YEAR
from tests.estimation.frames import HORLIVKA, dates, failure_log, fleet, leak_log, pipes

FOUR_YEARS = Period.between("2012-01-01", "2015-12-31")  # 1,461 days: exactly 4 years


def estimate(leaks, inventory, **options):
    return estimate_leak_rates(leaks, inventory, FOUR_YEARS, {}, **options)


def codes(notes):
    return {note.code for note in notes}


@pytest.mark.parametrize(
    ("size", "expected"), [(89, (0.06701, 0.03751, 0.11053)), (377, (0.03707, 0.00449, 0.13390))]
)
def test_horlivka_rates_and_intervals(size, expected):
    row = HORLIVKA.set_index("diameter_mm").loc[size]
    rate = poisson_rate(row.leaks, row.exposure_km_yr)
    assert (rate.estimate, rate.lower, rate.upper) == pytest.approx(expected, abs=5e-6)


def test_horlivka_table_1_per_million_metre_years():
    # As printed, but for the first: the paper rounds 58.52 to 58.6.
    printed = [58.5, 46.7, 67.0, 51.8, 32.8, 29.9, 29.1, 16.7, 15.8, 6.1, 37.1, 6.9, 11.2]
    rates = poisson_rate(HORLIVKA.leaks, HORLIVKA.exposure_km_yr).estimate
    assert rates * 1000 == pytest.approx(printed, abs=0.051)


def test_no_leaks_give_an_upper_bound():
    rate = poisson_rate(0, 1000)
    assert (rate.estimate, rate.lower, rate.upper) == pytest.approx((0, 0, 0.003689), abs=5e-7)


def test_interval_ends_leave_the_stated_poisson_tails():
    rate = poisson_rate(7, 3.0, confidence=0.9)
    assert stats.poisson.sf(6, 3 * rate.lower) == pytest.approx(0.05)
    assert stats.poisson.cdf(7, 3 * rate.upper) == pytest.approx(0.05)


def test_example_holds_the_papers_counts(example_run):
    by_size = example_run[tables.LEAK_RATES]
    assert list(by_size.leaks) == list(HORLIVKA.leaks)
    assert list(by_size.mean_diameter_mm) == pytest.approx(list(HORLIVKA.mean_mm))
    overall = example_run[tables.LEAK_RATE_OVERALL].iloc[0]
    assert overall.leaks == 98
    assert overall.exposure_km_yr == pytest.approx(203.978 * 5660 / 365.25)
    shares = example_run[tables.LEAK_RATES_BY_CAUSE].leaks / 98
    assert list(shares) == pytest.approx([0.64, 0.22, 0.09, 0.05], abs=0.006)
    assert list(example_run[COMPONENT_RATES].rate_per_yr) == pytest.approx([0.8, 0.6, 0.7])


def test_leaks_without_pipe_or_size_are_counted_and_shown():
    leaks = leak_log(diameter_mm=[100, 100, 150, np.nan], count=[1, 2, 4, 8])
    rates = estimate(leaks, pipes(diameter_mm=[100, 200], length_m=[1000, 250]))
    by_size = rates.by_size.set_index("size")
    assert by_size.leaks.to_dict() == {"100": 3, "150": 4, "200": 0, "unknown": 8}
    assert by_size.rate_per_km_yr["100"] == pytest.approx(3 / 4)
    assert by_size.rate_per_km_yr[["150", "unknown"]].isna().all()
    assert by_size.upper_per_km_yr["200"] == pytest.approx(-np.log(0.025))
    assert rates.overall.rate_per_km_yr[0] == pytest.approx(15 / 5)
    assert "12 of 15 leaks" in leak_notes(rates)[0].message


def test_what_the_log_does_not_tell_apart_gets_no_rate_of_zero():
    inventory = pipes(diameter_mm=[100, np.nan], material=["steel", "pe"], length_m=[1000, 10])
    rates = estimate(leak_log(diameter_mm=[100, np.nan], count=[6, 2]), inventory)
    assert list(rates.by_size.rate_per_km_yr.notna()) == [True, False]
    assert rates.by_material.rate_per_km_yr.isna().all()
    assert rates.by_year.rate_per_km_yr.isna().all()
    assert rates.by_year.leaks.sum() == rates.by_material.leaks.sum() == 8


def test_a_log_with_nothing_in_its_window_and_no_pipe_runs(workspace):
    workspace.put("leaks/log.csv", "date,diameter_mm\n1999-05-17,100\n")
    workspace.set(observation={"leaks": {"start": "2012-01-01", "end": "2015-12-31"}}).run()
    assert list(workspace[tables.LEAK_RATE_OVERALL].leaks) == [0]
    assert "no_inventory" in workspace.notes("rates")


def test_classes_include_their_upper_end_and_average_by_length():
    inventory = pipes(diameter_mm=[50, 100, 101, 400], wall_mm=2, length_m=[3000, 1000, 500, 500])
    rates = estimate(leak_log(diameter_mm=[57, 100, 200, 201]), inventory, classes_mm=[100, 200])
    assert list(rates.by_size["size"]) == ["≤100", "100–200", ">200"]
    assert list(rates.by_size.leaks) == [2, 1, 1]
    assert list(rates.by_size.mean_diameter_mm) == pytest.approx([60.5, 99, 398])


def test_rates_by_year_material_and_cause():
    leaks = leak_log(
        date=["2012-03-01", "2012-12-31", "2015-01-01"],
        material=["steel", "steel", "pe"],
        cause=["weld", "corrosion", "corrosion"],
    )
    rates = estimate(leaks, pipes(material=["steel", "pe"], length_m=[1000, 4000]))
    assert list(rates.by_year.leaks) == [2, 0, 0, 1]
    assert rates.by_year.exposure_km_yr[0] == pytest.approx(5 * 366 / 365.25)
    by_material = rates.by_material.set_index("material").rate_per_km_yr
    assert by_material.to_dict() == pytest.approx({"steel": 2 / 4, "pe": 1 / 16})
    by_cause = rates.by_cause.set_index("cause").rate_per_km_yr
    assert by_cause.to_dict() == pytest.approx({"corrosion": 2 / 20, "weld": 1 / 20})


def test_exposure_matches_a_count_pipe_by_pipe():
    rng = np.random.default_rng(0)
    first = rng.integers(-500, 1800, 200)
    last, length_m = first + rng.integers(0, 1500, 200), rng.uniform(1, 900, 200)
    inventory = pipes(
        length_m=length_m, installed=dates(FOUR_YEARS, first), retired=dates(FOUR_YEARS, last)
    )
    days = [len(range(max(a, 0), min(b, 1461))) for a, b in zip(first, last, strict=True)]
    exposure = total_daily_exposure_km_yr(inventory, FOUR_YEARS).sum()
    assert exposure == pytest.approx(length_m @ days / 1000 / 365.25)


def test_yearly_lengths_are_interpolated_with_a_warning():
    inventory = pipes(year=[2012, 2014, 2014], length_m=[1000, 2000, 1000])
    by_year = estimate(leak_log(count=[1]), inventory).by_year
    assert list(by_year.exposure_km_yr[:4]) == pytest.approx([1, 2, 3, 3])
    assert "2013, 2015" in exposure_notes(inventory, FOUR_YEARS)[0].message


def test_stations_count_for_their_time_in_service():
    stations = fleet(
        station=["a", "b", "c"],
        commissioned=pd.to_datetime([None, "2014-01-01", "2020-01-01"]),
    )
    failures = failure_log(station=["a", "b"], count=[2, 1])
    pooled = estimate_component_rates(failures, stations, FOUR_YEARS, {}).pooled
    pooled = pooled.set_index("component")
    assert pooled.rate_per_yr["relief_valve"] == pytest.approx(3 / (4 + 730 / 365.25))
    assert pooled.rate_per_yr["regulator"] == 0 < pooled.upper_per_yr["regulator"]


def test_a_winter_peak_is_noted_and_an_even_year_is_not():
    days = np.arange(1461)
    even = leak_log(date=dates(FOUR_YEARS, days))
    winter = even.assign(count=np.where(even.date.dt.month.isin([12, 1, 2]), 3, 1))
    inventory = pipes(length_m=[1000])
    assert not leak_notes(estimate(even, inventory))
    assert "50 % fall in December to February" in leak_notes(estimate(winter, inventory))[0].message


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        (np.arange(0, 1461, 10), set()),
        (np.arange(0, 1300, 10), {"log_stopped"}),
        (np.arange(200, 1461, 10), {"log_starts_late"}),
        (np.array([400, 800]), set()),
        (np.array([]), {"log_empty"}),
    ],
)
def test_a_log_that_covers_too_little_of_its_window_is_flagged(days, expected):
    log = leak_log(date=dates(FOUR_YEARS, days))
    assert codes(silence_notes(log, np.ones(1461), FOUR_YEARS, "leaks")) == expected


@pytest.mark.parametrize(
    "damage",
    [
        {"lower_per_km_yr": 9.0},
        {"rate_per_km_yr": np.nan},
        {"upper_per_km_yr": np.inf},
        {"leaks": 2.7},
        {"leaks": -1},
        {"size": "57"},
        {"exponentiality": "fine"},
        {"stray": 1},
    ],
)
def test_the_schema_refuses_a_table_that_makes_no_sense(example_run, damage):
    with pytest.raises(OutputError, match="leak_rates"):
        tables.LEAK_RATES.validate(example_run[tables.LEAK_RATES].assign(**damage))


def test_the_schema_notices_a_lost_leak(example_run):
    with pytest.raises(OutputError, match="sum to 98"):
        tables.LEAK_RATES.require_total(example_run[tables.LEAK_RATES][1:], "leaks", 98)


def test_the_totals_that_the_report_shows(workspace):
    workspace.put("leaks/a.csv", "year,diameter_mm,count\n2017,100,1\n2018,100,2\n2019,100,60\n")
    workspace.put("inventory/a.csv", "diameter_mm,length_m\n100,5000\n")
    workspace.put("stations/a.csv", "station,commissioned\nA,\nB,\nlater,2021-01-01\n")
    workspace.put("station_failures/a.csv", "station,component,count\nA,regulator,1\n")
    window = {"start": "2017-01-01", "end": "2019-12-31"}
    workspace.set(observation={"leaks": window, "stations": window}).run("rates")
    assert list(workspace[LEAK_RATES_BY_YEAR].expected_leaks) == pytest.approx([21] * 3)
    assert set(workspace[COMPONENT_RATES].stations) == {2}
    # The trend and the dispersion test, for all leaks and for the one size.
    assert list(workspace[EXPONENTIALITY_SUMMARY].iloc[0]) == pytest.approx([4, 4, 0.2])
