"""The station log must cover the stations that it is set against."""

import numpy as np
import pandas as pd
import pytest

from tests.intake.test_station_rows import read

CODE = "station_log_covers_less"
FLEET = [f"Gov {number}" for number in range(80)]


def failures(stations):
    days = pd.date_range("2015-01-10", "2024-12-20", len(stations)).strftime("%Y-%m-%d")
    parts = ["regulator", "relief valve", "slam shut"] * len(stations)
    return [list(row) for row in zip(days, stations, parts, strict=False)]


def at_random(stations, count, weights=None):
    return failures(np.random.default_rng(2).choice(stations, count, p=weights))


WITH_DEPOTS = [["station", "Depot"], *([name, "ABCD"[n % 4]] for n, name in enumerate(FLEET))]
NAMES_ALONE = [row[:1] for row in WITH_DEPOTS]


def test_depots_with_no_entry_are_asked_about():
    got = read(at_random(FLEET[::4], 45), WITH_DEPOTS)
    assert got.asked == [CODE]
    mended = got.answered(CODE)
    assert (mended.stations.station.tolist(), mended.asked) == (FLEET[::4], [])


@pytest.mark.parametrize(("logged", "count"), [(FLEET[:25], 35), (FLEET[::4], 120)])
def test_a_log_of_some_stations_shows_with_no_column_to_tell_them(logged, count):
    assert read(at_random(logged, count), NAMES_ALONE).asked == [CODE]


@pytest.mark.parametrize("count", [12, 60, 300])
def test_stations_that_differ_widely_raise_nothing(count):
    weights = np.random.default_rng(count).gamma(0.7, size=len(FLEET))
    assert read(at_random(FLEET, count, weights / weights.sum()), WITH_DEPOTS).asked == []


def test_an_entry_on_another_part_shows_that_a_station_is_logged():
    others = [["2020-05-05", name, "filter"] for name in FLEET]
    assert CODE not in read(at_random(FLEET[::4], 45) + others, WITH_DEPOTS).asked


def test_barriers_that_were_logged_only_of_late_are_asked_about():
    log = [row for row in at_random(FLEET, 90) if row[2] == "regulator" or row[0] > "2021"]
    got = read(log, NAMES_ALONE)
    assert got.asked == ["log_part_quiet"]
    mended = got.answered("log_part_quiet")
    assert (mended.station_window.start[0].year, mended.asked) == (2021, [])
