"""Failures that stand outside the columns that are read, and amounts that would count twice."""

from collections import Counter
from itertools import accumulate

import pytest

from gasrisk.core.errors import InputError
from tests.intake import fleet
from tests.intake.helpers import Ingested, text, xlsx

WINDOW = fleet.SETTINGS["observation"]["stations"]
YEARS = list(range(2015, 2025))
STEEL, IRON = [20, 26, 15, 16, 26, 22, 27, 14, 24, 25], [7, 12, 5, 12, 10, 7, 7, 11, 9, 13]
BOTH = [a + b for a, b in zip(STEEL, IRON, strict=True)]
HEADER = ["Date found", "GRP", "Device"]
COUNTS = {"regulator": 30, "relief_valve": 6, "slam_shut_valve": 6}


def leaks(rows, inventory=(["Length, km"], [100])):
    return Ingested({"leaks/l.csv": text(rows), "inventory/i.csv": text(inventory)}, WINDOW)


def stations(log):
    name = "station_failures/l.xlsx" if isinstance(log, dict) else "station_failures/l.csv"
    content = xlsx(log) if isinstance(log, dict) else text(log)
    return Ingested({name: content, "stations/s.csv": fleet.station_list()}, WINDOW)


def with_column(header, cells):
    """The fleet's log, with these cells in turn in the rows of the regulator."""
    rows = fleet.failures()
    more = [cells[at % len(cells)] * (row[2] == "regulator") for at, row in enumerate(rows)]
    return stations([[*HEADER, header], *([*r, m] for r, m in zip(rows, more, strict=True))])


def counts(got):
    return got.station_failures.groupby("component")["count"].sum().to_dict()


@pytest.mark.parametrize("label", ["All materials", "По всем материалам", "Усі", "Company"])
@pytest.mark.parametrize("place", [0, 2])
def test_a_row_that_sums_a_cross_table_is_left_out(label, place):
    rows = [["Steel", *STEEL], ["Cast iron", *IRON]]
    rows.insert(place, [label, *BOTH])
    got = leaks([["Material", *YEARS], *rows])
    assert (got.leaks["count"].sum(), got.asked) == (sum(BOTH), [])


def test_a_row_for_all_in_each_year_is_left_out():
    kinds = {"Steel": STEEL, "Cast iron": IRON, "All": BOTH}
    rows = [[year, name, n[at]] for at, year in enumerate(YEARS) for name, n in kinds.items()]
    assert leaks([["Year", "Material", "Leaks"], *rows]).leaks["count"].sum() == sum(BOTH)


def test_a_row_for_all_that_is_not_quite_the_sum_is_asked_about():
    rows = [["Steel", *STEEL], ["Cast iron", *IRON], ["All materials", *(n + 1 for n in BOTH)]]
    assert leaks([["Material", *YEARS], *rows]).answered("sum_rows").leaks["count"].sum() == 308


@pytest.mark.parametrize("label", ["All other materials", "PE"])
def test_a_part_that_equals_the_others_by_chance_counts(label):
    stock = [["Material", "Length, km"], ["Steel", 30], ["Cast iron", 20], [label, 50]]
    got = leaks([["Year", "Leaks"], *zip(YEARS, STEEL, strict=True)], stock)
    assert (got.inventory.length_m.sum(), got.asked) == (100_000, [])


@pytest.mark.parametrize(
    "signature",
    [
        ["Начальник службы", "", "", "Орлов А.В."],
        ["Головний інженер", "", "І. Коваль", ""],
        ["Prepared by", "", "Area manager", "J. Hale"],
    ],
)
def test_a_signature_in_the_columns_that_are_read(signature):
    rows = ([at, *row] for at, row in enumerate(fleet.failures(), 1))
    assert counts(stations([["No", *HEADER], *rows, [], signature])) == COUNTS


def test_counts_of_the_whole_fleet_are_refused_for_that():
    rows = [["Component", *YEARS, "Total"], ["Regulator", *IRON, 93], ["Relief valve", *STEEL, 215]]
    with pytest.raises(InputError, match=r"no column for station.*all the stations together"):
        stations(rows)


def sheets(names, findings="Diaphragm torn"):
    rows = fleet.failures(names)
    header = ["Date found", "GRP", "Findings"]
    return {n: [header, *([*r[:2], findings] for r in rows if r[2] == n)] for n in names}


@pytest.mark.parametrize(
    "names", [("Regulators", "Relief valves", "Slam-shuts"), ("Отказы РД", "ПСК", "ПЗК")]
)
def test_a_sheet_for_each_component(names):
    got = stations(sheets(names))
    assert (counts(got), got.asked) == (COUNTS, [])


def test_a_like_sheet_with_an_unknown_name_is_asked_about():
    got = stations(sheets(("Actives", "Relief valves", "Slam-shuts")))
    assert counts(got.answered("station_parts_unknown")) == COUNTS


def test_one_sheet_named_for_a_component_may_be_of_all():
    rows = [["Date found", "GRP"], *(row[:2] for row in fleet.failures())]
    with pytest.raises(InputError, match="no column for component"):
        stations({"Regulator faults": rows})


@pytest.mark.parametrize(
    ("header", "cells", "barriers"),
    [
        ("При этом не сработали", ["ПСК, ПЗК", "ПЗК", ""], 2),
        ("Also", ["relief valve", ""], 1),
        ("ЗЗК спрацював", ["так", "ні"], 1),
        ("Slam-shut failed", ["yes", ""], 1),
        ("Relief valve", ["failed", "ok"], 1),
        ("Сработала защита", ["ПСК", "ПЗК"], 0),
        ("Slam-shut tripped", ["yes"], 0),
        ("Relief valve", ["no fault", "ok"], 0),
    ],
)
def test_barriers_that_failed_in_a_column_of_their_own(header, cells, barriers):
    assert with_column(header, cells).asked.count("station_failure_in_remark") == barriers


@pytest.mark.parametrize(
    ("remark", "is_asked"),
    [
        ("то же повторилось: 05.02.2015", True),
        ("Again on 2016-03-04", True),
        ("05.02.2015, 07.04.2015", True),
        ("found 05.02.2015, mended 07.02.2015", False),
        ("повторная проверка 05.02.2015", False),
    ],
)
def test_further_dates_in_a_remark(remark, is_asked):
    got = with_column("Remarks", [remark, "", ""])
    assert got.asked == ["failures_in_cell"] * is_asked
    assert not is_asked or got.answered("failures_in_cell", -1).asked == []


@pytest.mark.parametrize("header", ["Times this yr", "Сколько раз", "Випадків"])
def test_how_often_a_failure_happened(header):
    rows = [[*row, 2 + 7 * at % 11] for at, row in enumerate(fleet.failures())]
    wanted = Counter()
    for *_, component, times in rows:
        wanted[component] += times
    assert counts(stations([[*HEADER, header], *rows]).answered("column_unread")) == wanted


def test_a_second_log_beside_the_first_under_unknown_headers():
    rows = fleet.failures()
    both = ([*row, "", *(rows[at] if at < 10 else [])] for at, row in enumerate(rows))
    with pytest.raises(InputError, match="second table at the cell E1"):
        stations([[*HEADER, "", "When", "Where", "What"], *both])


def beside_counts(header, numbers):
    return leaks([["Year", "Leaks", header], *zip(YEARS, IRON, numbers, strict=True)])


@pytest.mark.parametrize(
    "header", ["Кроме того, при обследовании", "Further leaks put right", "Found by survey"]
)
def test_a_second_count_is_offered_as_a_part(header):
    got = beside_counts(header, STEEL).answered("columns_may_add_up")
    assert (got.leaks["count"].sum(), got.asked) == (sum(BOTH), [])


@pytest.mark.parametrize(
    ("header", "numbers"),
    [
        ("Leaks repaired", STEEL),
        ("Other costs", STEEL),
        ("Leaks, previous year", STEEL),
        ("Of which other causes", [2, 1] * 5),
        ("Found by survey", [2, 1] * 5),
    ],
)
def test_numbers_that_add_no_failures(header, numbers):
    got = beside_counts(header, numbers)
    assert (got.leaks["count"].sum(), got.asked) == (sum(IRON), [])


@pytest.mark.parametrize("header", ["у т.ч. ця ділянка, м", "Section length, m", "Own"])
def test_lengths_that_are_a_running_total(header):
    own_m = [5978, 3070, 6545, 7884, 7730, 8251, 2445]
    rows = zip((total / 1000 for total in accumulate(own_m)), own_m, strict=True)
    log = [["Year", "Leaks"], *zip(YEARS, STEEL, strict=True)]
    got = leaks(log, [["Протяжність, км", header], *rows]).answered("column_uncertain")
    assert (got.inventory.length_m.sum(), got.asked) == (sum(own_m), [])


@pytest.mark.parametrize("note", ["cut & capped 2001, left in ground", "заглушен в 2003 г. (акт)"])
def test_dead_pipe_in_a_longer_remark(note):
    stock = [["Length, km", "Field notes"], [61, ""], [17, note], [39, "relined, in good order"]]
    got = leaks([["Year", "Leaks"], *zip(YEARS, STEEL, strict=True)], stock)
    assert got.answered("rows_may_not_count").inventory.length_m.sum() == 100_000


def test_the_headers_of_a_british_fault_register_raise_nothing():
    log = fleet.log(("Date of fault", "Governor ID", "Failed item"), ("REG", "RELIEF", "SSV"))
    files = {"station_failures/l.csv": log, "stations/s.csv": fleet.station_list("Governor ID")}
    got = Ingested(files, WINDOW)
    assert (counts(got), got.asked) == (COUNTS, [])
