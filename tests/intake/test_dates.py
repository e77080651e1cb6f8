"""Dates that stand for another day than they show, or for none."""

import datetime as dt

import pytest

from gasrisk.core.errors import InputError
from tests.intake.helpers import Ingested, days, text, xlsx


def inventory(*cells):
    rows = [[57 + at, 100, cell] for at, cell in enumerate(cells)]
    return [["diameter_mm", "length_m", "installed"], *rows]


def laid(*cells):
    return days(Ingested({"inventory/a.csv": text(inventory(*cells))}).inventory.installed)


def milliseconds(day):
    return (dt.date.fromisoformat(day) - dt.date(1970, 1, 1)).days * 86_400_000


@pytest.mark.parametrize(
    "dates",
    [
        ["1931-05-04", "1969-12-31", "1970-01-01", "1970-01-02", "1972-06-30", "2015-03-04"],
        ["1968-02-29", "1970-03-01", "1971-01-01"],
    ],
)
def test_milliseconds_since_1970_on_both_sides_of_it(dates):
    assert laid(*map(milliseconds, dates)) == dates


def test_seconds_since_1970_are_not_taken_for_milliseconds():
    with pytest.raises(InputError, match="is not a date"):
        laid(1420070400, 1420416000, 1420502400)


def test_a_day_and_its_minute_in_twelve_digits_is_no_count_of_milliseconds():
    assert laid(201503041230, 19990101) == ["2015-03-04", "1999-01-01"]


@pytest.mark.parametrize(
    "nothing",
    ["1899-12-30", "30.12.1899 0:00", "01.01.0001", "1753-01-01", "1/1/1900", "00.01.1900", "0"],
)
def test_a_placeholder_is_no_date(nothing):
    assert laid("1964-07-20", nothing) == ["1964-07-20", None]


def test_a_pipe_retired_at_the_end_of_time_is_in_service():
    got = Ingested({"inventory/a.csv": "dn,length_m,retired\n50,10,31.12.3999\n80,10,01.02.2020\n"})
    assert days(got.inventory.retired) == [None, "2020-02-01"]


def test_a_network_that_old_keeps_its_dates():
    dates = ["1897-01-01", "1900-01-01", "1905-06-05", "1908-03-02"]
    assert laid(*dates) == dates
    assert laid("1900", "1964") == ["1900-01-01", "1964-01-01"]


def test_a_year_typed_in_a_date_cell():
    as_shown = dt.date(1899, 12, 30) + dt.timedelta(1983)
    got = Ingested({"inventory/a.xlsx": xlsx({"a": inventory(dt.date(1964, 7, 20), as_shown)})})
    assert days(got.inventory.installed) == ["1964-07-20", "1983-01-01"]
    assert "1905-06-05" in got.notes["read_as"]
    assert laid("05.06.1905", "20.07.1964") == ["1983-01-01", "1964-07-20"]


def test_a_leak_with_a_placeholder_is_treated_as_one_with_no_date():
    def outcome(cell):
        got = Ingested({"leaks/a.csv": f"date,dn\n2015-03-04,50\n{cell},50\n2016-03-04,80\n"})
        return days(got.leaks.date), got.asked, set(got.notes) - {"read_as"}

    assert outcome("1899-12-30") == outcome("")


@pytest.mark.parametrize("mark", ["*", " **", "†", "¹", " [2]"])
def test_the_mark_of_a_footnote_after_a_date(mark):
    got = Ingested({"leaks/a.csv": f"date,dn\n04.03.2015{mark},50\n05.03.2015,80\n"})
    assert days(got.leaks.date) == ["2015-03-04", "2015-03-05"]
    assert "footnote" in got.notes["read_as"]


def test_a_footnote_after_a_number_but_no_power():
    pipes = Ingested({"inventory/a.csv": "diameter_mm,length_m\n108*,250*\n57*3,10\n"}).inventory
    assert (pipes.diameter_mm.tolist(), pipes.length_m.tolist()) == ([108, 57], [250, 10])
    with pytest.raises(InputError, match="is not a number"):
        Ingested({"inventory/a.csv": "diameter_mm,length_m\n108,10³\n57,10\n"})
