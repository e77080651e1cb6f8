"""One district, or one series of files, falls silent while the rest of the log goes on."""

import numpy as np
import pandas as pd
import pytest

from tests.intake.helpers import Ingested
from tests.intake.logs import DECADE, csv, ingested, leaks, simulated

CODE = "log_part_quiet"
NORTH = simulated(150, 1).assign(district="North")
SOUTH = simulated(150, 2).assign(district="South")


def in_years(log, *years):
    return log.date.dt.year.isin(years)


def with_north(north):
    return pd.concat([north, SOUTH]).sort_values("date")


@pytest.mark.parametrize("lost", [(2021, 2022, 2023, 2024), (2015, 2016, 2017), (2019, 2020)])
def test_a_district_with_years_missing(lost):
    got = ingested(with_north(NORTH[~in_years(NORTH, *lost)]))
    assert got.asked == [CODE]
    assert "“north”" in got.notes[CODE]
    assert got.question(CODE).effect == pytest.approx(300 / leaks(got), rel=0.06)

    mended = got.answered(CODE)
    assert mended.leak_gaps.astype(str).to_numpy().tolist() == [
        [f"{lost[0]}-01-01", f"{lost[-1]}-12-31"]
    ]
    assert (leaks(mended), mended.asked) == ((~in_years(with_north(NORTH), *lost)).sum(), [])
    assert not got.answered(CODE, -1).asked


def yearly_files(name, log):
    log = log.drop(columns="district")
    return {f"{name} {year}.csv": rows for year, rows in log.groupby(log.date.dt.year)}


def test_a_series_of_files_that_stops():
    files = yearly_files("north", NORTH) | yearly_files("south", SOUTH)
    assert not ingested(files, leaks={"separate_files": True}).asked
    files = {name: rows for name, rows in files.items() if not name.startswith("north 202")}
    got = ingested(files, leaks={"separate_files": True})
    assert (got.asked, got.question(CODE).file[:11]) == ([CODE], "leaks/north")


def test_parts_that_follow_each_other_are_one_log():
    late = NORTH.date >= "2020-01-01"
    assert not ingested(with_north(NORTH.assign(district=np.where(late, "N.", "North")))).asked
    assert not ingested(with_north(NORTH.assign(district=np.where(late, "", "North")))).asked
    plain = NORTH.drop(columns="district")
    assert not ingested({"paper.csv": plain[~late], "database.csv": plain[late]}).asked
    by_month = {f"{m}.csv": rows for m, rows in plain.groupby(plain.date.dt.strftime("%B %Y"))}
    assert not ingested(by_month).asked


def test_one_survey_is_no_log_that_stopped():
    survey = simulated(25, 3, "2019-05-01", "2019-08-31")
    files = {"log.csv": simulated(200), "survey.csv": survey}
    assert not ingested(files, leaks={"separate_files": True}).asked


def test_a_gap_in_the_whole_log_is_asked_about_once():
    log = with_north(NORTH)
    assert ingested(log[~in_years(log, 2019, 2020)]).asked == ["log_gap"]


@pytest.mark.parametrize(("laid", "asked"), [("2020-01-01", []), ("2000-01-01", [CODE])])
def test_a_new_district_is_rightly_quiet_before_it_is_built(laid, asked):
    pipes = f"length_km,district,installed\n50,North,{laid}\n50,South,2000-01-01\n"
    log = with_north(NORTH[NORTH.date >= "2020-01-01"]).drop(columns="diameter_mm")
    assert ingested(log, {"inventory/i.csv": pipes}).asked == asked


@pytest.mark.parametrize(("retired", "asked"), [("2020-01-01", []), ("", [CODE])])
def test_the_station_log_of_one_branch_stops(retired, asked):
    def log(rows, station):
        parts = np.resize(["regulator", "relief valve", "slam-shut valve"], len(rows))
        return csv(rows[["date"]].assign(station=station, component=parts))

    files = {
        "station_failures/north.csv": log(NORTH[NORTH.date < "2020-01-01"], "Hill"),
        "station_failures/south.csv": log(SOUTH, "Port"),
        "stations/list.csv": f"station,retired\nHill,{retired}\nPort,\n",
    }
    assert Ingested(files, DECADE).asked == asked


def test_sound_logs_are_seldom_asked():
    """Simulated: eight districts of unequal size, with a winter peak and a rise of 3 % a year."""
    days = pd.date_range(DECADE["start"], DECADE["end"])
    weight = (1.5 + np.cos(2 * np.pi * days.day_of_year / 365)) * 1.03 ** (days.year - 2015)
    asked = 0
    for seed in range(60):
        rng, count = np.random.default_rng(seed), (60, 200, 800)[seed % 3]
        dates = np.sort(rng.choice(days, count, p=np.asarray(weight / sum(weight))))
        districts = rng.choice(list("ABCDEFGH"), count, p=rng.dirichlet(np.ones(8)))
        asked += CODE in ingested(simulated(count).assign(date=dates, district=districts)).asked
    assert asked <= 1
