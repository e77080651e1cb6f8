"""Times for which a log was not kept."""

import numpy as np
import pandas as pd
import pytest

from gasrisk.core.errors import InputError
from gasrisk.estimation.gaps import DailyLog, improbable_ends
from gasrisk.estimation.period import Period
from gasrisk.schemas.rates import LEAK_RATE_OVERALL
from tests.intake.helpers import Ingested, days
from tests.intake.logs import DECADE, STOCK, csv, ingested, leaks, simulated

LOG = simulated(400)


def without(log, first, last):
    return log[~log.date.between(first, last)]


def gaps(got):
    return list(zip(days(got.leak_gaps.start), days(got.leak_gaps.end), strict=True))


@pytest.mark.parametrize(
    ("count", "missing"),
    [
        (400, [("2019-01-01", "2019-12-31")]),
        (400, [("2016-01-01", "2016-12-31"), ("2020-01-01", "2022-12-31")]),
        (8000, [("2018-03-01", "2018-04-30")]),
    ],
)
def test_a_gap_is_found_to_the_day(count, missing):
    log = simulated(count)
    for span in missing:
        log = without(log, *span)
    got = ingested(log)
    mended = got.answered("log_gap")
    assert (got.asked, gaps(mended), mended.asked) == (["log_gap"], missing, [])
    assert not got.answered("log_gap", -1).asked


def test_a_log_dated_by_month_has_a_gap_only_where_months_are_missing():
    log = simulated(3000)
    log["date"] = log.date.dt.to_period("M").dt.start_time
    assert not ingested(log).asked
    got = ingested(without(log, "2019-01-01", "2019-12-31")).answered("log_gap")
    assert gaps(got) == [("2019-01-01", "2019-12-31")]


@pytest.mark.parametrize("kind", ["few", "steady", "winters", "bursts", "falling", "no summers"])
def test_sound_logs_seldom_raise_a_doubt(kind):
    dates, rng = pd.date_range("2010-01-01", "2024-12-31"), np.random.default_rng(0)
    doubts = silent_ends = 0
    for _ in range(100):
        rate = {
            "few": 0.005,
            "steady": 0.3,
            "winters": 0.2 * np.exp(1.5 * np.cos(2 * np.pi * dates.day_of_year / 365)),
            "bursts": 0.3 * rng.gamma(3, 1 / 3, 200).repeat(30)[: len(dates)],
            "falling": 0.5 * 0.88 ** (np.arange(len(dates)) / 365),
            "no summers": 1.0 * ~dates.month.isin([6, 7, 8]),
        }[kind]
        log = DailyLog(dates, rng.poisson(rate, len(dates)).astype(float), np.ones(len(dates)))
        doubts += log.gaps().any() or log.thin_end(True).any() or log.thin_end(False).any()
        days = dates.repeat(log.counts.astype(int))
        rows = pd.DataFrame({"date": days, "year": days.year, "count": 1})
        silent_ends += bool(
            improbable_ends(rows, log.exposure, Period.between(dates[0], dates[-1]))
        )
    assert doubts <= 4
    assert silent_ends <= 4


def test_a_log_dated_by_the_end_of_each_quarter_does_not_start_late():
    log = simulated(400)
    log["date"] = log.date.dt.to_period("Q").dt.end_time.dt.normalize()
    assert ingested(log).asked == []


def test_a_missing_years_file_or_column_shows_though_chance_could_explain_it():
    log = without(simulated(40), "2019-01-01", "2019-12-31")
    years = log.date.dt.year
    files = {f"{y}.csv": log[years == y] for y in range(2015, 2025) if y != 2019}
    table = pd.crosstab(log.diameter_mm, years).reindex(
        columns=[int(f[:4]) for f in files], fill_value=0
    )
    assert not ingested(log).asked
    for form in (files, table.reset_index()):
        assert gaps(ingested(form).answered("log_gap")) == [("2019-01-01", "2019-12-31")]
    assert not ingested(files | {"2019.csv": log[:0]}).asked


@pytest.mark.parametrize(
    ("code", "span", "window"),
    [
        ("log_late", ("2015-01-01", "2016-12-31"), ["2017-01-01", "2024-12-31"]),
        ("log_ends_early", ("2023-01-01", "2024-12-31"), ["2015-01-01", "2022-12-31"]),
    ],
)
def test_a_log_shorter_than_its_window(code, span, window):
    mended = ingested(without(LOG, *span)).answered(code)
    assert (days(mended.leak_window.iloc[0, :2]), mended.asked) == (window, [])


def test_a_log_is_rightly_quiet_before_there_is_pipe():
    stock = {"inventory/i.csv": "length_km,installed\n100,2018-01-01\n0.1,1990-01-01\n"}
    assert not ingested(LOG[LOG.date >= "2018"], stock).asked


def test_a_confirmed_gap_leaves_the_exposure_with_its_entries(workspace):
    workspace.put("leaks/l.csv", csv(LOG)).put(*next(iter(STOCK.items())))
    spans = [
        ("2019-01-01", "2019-12-31"),
        ("2019-06-01", "2020-12-31"),
        ("1990-01-01", "1991-01-01"),
    ]
    window = DECADE | {"gaps": [{"start": a, "end": b} for a, b in spans]}
    overall = workspace.set(observation={"leaks": window}).run("rates")[LEAK_RATE_OVERALL]
    assert overall.leaks[0] == len(without(LOG, "2019-01-01", "2020-12-31"))
    assert overall.exposure_km_yr[0] == pytest.approx(800)
    with pytest.raises(InputError, match="no day"):
        ingested(LOG, window=DECADE | {"gaps": [DECADE]})


def test_a_backlog_is_not_the_start_of_the_log():
    years = [
        simulated(int(90 * 0.8**age), age, f"{2023 - age}-01-01", f"{2023 - age}-12-31")
        for age in range(18)
    ]
    got = ingested(pd.concat([*years, simulated(700, 99, "2024-01-01")]), window={})
    mended = got.answered("log_backlog")
    assert (got.asked, leaks(mended), mended.asked) == (["log_backlog"], 700, [])


def test_a_surge_is_no_backlog():
    assert not ingested(pd.concat([LOG, simulated(200, 1, "2024-01-01")])).asked


def test_mistyped_years():
    text = csv(LOG[::4]).replace("2016-0", "1916-0")
    assert ingested({"l.csv": text}).question("years_mistyped").values["years"] == "1916"
    stretched = ingested({"l.csv": csv(LOG) + "1915-05-05,57\n5014-05-05,57\n"}, window={})
    mended = stretched.answered("log_backlog")
    assert (days(mended.leak_window.start), leaks(mended)) == (["2015-01-01"], 400)
    assert not ingested(simulated(400, start="1990-01-01")).asked


@pytest.mark.parametrize(
    "text", ["date\n2020-03-01\n2021-03-01\n2023-03-01\n", "year,count\n2020,4\n2021,5\n2023,1\n"]
)
def test_the_future_is_refused_where_it_would_stretch_the_window(text, monkeypatch):
    monkeypatch.setattr("gasrisk.intake.logs.window._today", lambda: pd.Timestamp("2022-06-30"))
    with pytest.raises(InputError, match=r"row 4, .*2023.* in the future"):
        ingested({"l.csv": text}, window={"start": "2020-01-01"})
    fixed = ingested({"l.csv": text}, window={"start": "2020-01-01", "end": "2021-12-31"})
    assert fixed.excluded == [(4, "outside the window")]
    monkeypatch.setattr("gasrisk.intake.logs.window._today", lambda: pd.Timestamp("2023-02-28"))
    assert ingested({"l.csv": text}, window={"start": "2020-01-01"}).excluded == []


def test_a_file_that_is_newer_than_the_window():
    window, is_new = {"start": "2015-01-01", "end": "2023-12-31"}, LOG.date >= "2024"
    got = ingested({"old.csv": csv(LOG[~is_new]), "new.csv": csv(LOG[is_new])}, window=window)
    assert (leaks(got), got.asked) == ((~is_new).sum(), ["file_after_window"])
    assert leaks(got.answered("file_after_window")) == len(LOG)
    assert got.answered("file_after_window", -1).asked == []
    assert ingested({"l.csv": csv(LOG)}, window=window).asked == []


def leaks_with_repairs():
    """A leak every day for eight years, each mended after 0 to 600 days."""
    dates = pd.date_range("2015-01-01", "2022-12-31")
    waits = np.random.default_rng(1).uniform(0, 1, len(dates)) ** 2 * 600
    return pd.DataFrame({"date": dates, "Signed off": dates + pd.to_timedelta(waits // 1, "D")})


def test_a_backlog_ends_where_its_repairs_begin():
    log = leaks_with_repairs()
    got = ingested({"l.csv": log[log["Signed off"] >= "2022"].to_csv(index=False)}, window={})
    mended = got.answered("log_backlog")
    assert (days(mended.leak_window.start), leaks(mended)) == (["2022-01-01"], 365)


def test_old_rows_that_were_loaded_on_one_day_are_no_backlog():
    log = leaks_with_repairs()
    log["Signed off"] = log["Signed off"].clip(lower=pd.Timestamp("2020-03-01"))
    assert ingested({"l.csv": log.to_csv(index=False)}, window={}).asked == []


def test_a_few_days_of_survey_leave_no_silent_end():
    surveys = ["2021-02-03", "2021-03-20", "2021-06-11", "2021-07-15", "2021-09-02"]
    text = "date,id\n" + "".join(f"{surveys[n // 4]},{n + 70}\n" for n in range(20))
    got = ingested({"l.csv": text}, window={"start": "2021-01-01", "end": "2021-12-31"})
    assert "log_ends_early" not in got.asked
    longer = ingested({"l.csv": text}, window={"start": "2021-01-01", "end": "2023-12-31"})
    assert "log_ends_early" in longer.asked


def test_a_window_that_misses_the_log():
    got = ingested(LOG, window={"start": "2001-01-01", "end": "2009-12-31"})
    assert (leaks(got), leaks(got.answered("window_misses_log"))) == (0, 400)


def test_the_station_log_has_its_gaps_too():
    log = without(LOG, "2019-01-01", "2019-12-31")[["date"]].assign(station=1, component="РД")
    got = Ingested({"station_failures/a.csv": csv(log)}, DECADE)
    assert got.question("log_gap").touches == ("stations",)
    assert days(got.answered("log_gap").station_gaps.start) == ["2019-01-01"]


@pytest.mark.parametrize(
    ("years", "leak_code", "station_code"),
    [
        (range(2021, 2025), "log_late", "station_log_late"),  # 0.42^8 = 0.001
        (range(2015, 2019), "log_ends_early", "station_log_stopped"),
        (range(2019, 2025, 2), None, None),  # 0.58^6 = 0.04
    ],
)
def test_a_short_log_with_a_silent_end_is_asked_about_in_both_logs(years, leak_code, station_code):
    dates = [f"{year}-{month}-01" for year in years for month in ("02", "11")]
    log = pd.DataFrame({"date": dates}).replace("-01$", "-15", regex=True)
    leak_log = ingested(log)
    station_log = Ingested(
        {"station_failures/a.csv": csv(log.assign(station=1, component="РД"))}, DECADE
    )
    for got, code in ((leak_log, leak_code), (station_log, station_code)):
        assert got.asked == ([code] if code else [])
    if leak_code:
        windows = [
            days(leak_log.answered(leak_code).leak_window.iloc[0, :2]),
            days(station_log.answered(station_code).station_window.iloc[0]),
        ]
        late = leak_code == "log_late"
        expected = ["2021-02-15", "2024-12-31"] if late else ["2015-01-01", "2018-11-15"]
        assert windows == [expected, expected]
        assert leak_log.answered(leak_code, -1).asked == []
