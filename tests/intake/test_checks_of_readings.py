"""Rows that a rule of ours drops, and sheets that are not read."""

import pytest

from tests.intake import fleet
from tests.intake.helpers import Ingested, text, xlsx

WINDOW = fleet.SETTINGS["observation"]["stations"]
LIST = {"stations/list.csv": fleet.station_list()}


def with_column(header, marked, mark, other):
    """The 42 failures, of which so many have the mark."""
    rows = fleet.failures()
    cells = [mark if 11 * at % len(rows) < marked else other for at in range(len(rows))]
    rows = [[*row, cell] for row, cell in zip(rows, cells, strict=True)]
    log = text([["date", "station", "component", header], *rows])
    return Ingested(LIST | {"station_failures/log.csv": log}, WINDOW)


RULES = [
    ("Test result", "Pass", "Fail"),
    ("Result", "исправен", "отказ"),
    ("Is deleted", "yes", "no"),
]


@pytest.mark.parametrize(("header", "mark", "other"), RULES)
def test_a_rule_that_drops_over_a_tenth_is_asked_about(header, mark, other):
    got = with_column(header, 5, mark, other)
    message = got.question("rows_dropped").message
    assert f"5 of the log's 42 rows are left out, because “{header}” is " in message
    assert len(got.station_failures) == 37

    counted, confirmed = got.answered("rows_dropped", 0), got.answered("rows_dropped", -1)
    assert (len(counted.station_failures), counted.asked) == (42, [])
    assert (len(confirmed.station_failures), confirmed.asked) == (37, [])


@pytest.mark.parametrize(("header", "mark", "other"), RULES)
def test_a_tenth_or_less_is_not(header, mark, other):
    got = with_column(header, 4, mark, other)
    assert (len(got.station_failures), got.asked) == (38, [])


def test_other_parts_are_asked_about_unless_the_user_has_named_them():
    rows = [*fleet.failures(), *([day, name, "filter"] for day, name, _ in fleet.failures()[:9])]
    files = LIST | {"station_failures/log.csv": text([["date", "station", "component"], *rows])}
    assert Ingested(files, WINDOW).asked == ["rows_dropped"]
    named = {"values": {"component": {"filter": "other"}}}
    assert Ingested(files, WINDOW, station_failures=named).asked == []


def station_book(second):
    first = [["Station", "Flats"], *([name, 100] for name in fleet.STATIONS)]
    return Ingested({"stations/list.xlsx": xlsx({"Town": first, "Other": second})}, WINDOW)


def test_an_unread_sheet_with_data_is_asked_about_in_any_table():
    got = station_book([["Qx", "Flats"], ["GRP-31", 40], ["GRP-32", 50]])
    assert (got.asked, len(got.stations)) == (["sheet_unread"], 30)
    assert len(got.answered("sheet_unread").stations) == 32


def test_so_is_a_sheet_of_dated_sentences():
    lines = [[f"On 0{day}.03.2021 the slam-shut valve at the bakery did not trip"] for day in "123"]
    assert station_book(lines).asked == ["sheet_unread"]


def test_a_sheet_of_notes_is_not():
    assert station_book([["Kept by the dispatcher"], ["Revised in 2024"]]).asked == []
