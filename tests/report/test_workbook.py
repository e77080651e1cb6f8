"""tables.xlsx, read back by openpyxl."""

import math

import openpyxl

from gasrisk.messages.words import Words
from gasrisk.report import workbook
from tests.compare import read_csv
from tests.report.mixed_table import MIXED, mixed


def sheets(frame, tmp_path):
    workbook.write_workbook({MIXED: frame}, Words("en"), "", tmp_path / "a.xlsx")
    return openpyxl.load_workbook(tmp_path / "a.xlsx")


def test_workbook_cells_keep_their_types(tmp_path):
    names = ["=1+1", "{=A1}", "http://example.invalid", "007", "<r><t>a&</r>", "a\x01b"]
    rows = list(sheets(mixed(names), tmp_path)["mixed"].iter_rows(min_row=2))
    assert [row[0].value for row in rows] == [*names[:-1], "a\ufffdb"]
    assert {"".join(cell.data_type for cell in row) for row in rows} == {"ssnndb"}
    assert rows[0][2].value == -1.5


def test_workbook_shows_a_tiny_probability_and_survives_infinity(tmp_path):
    sheet = sheets(mixed(["a", "b", "c"], [4e-9, math.inf, math.nan]), tmp_path)["mixed"]
    assert [cell.value for cell in sheet["C"]] == ["value", 4e-9, "inf", None]
    assert sheet["C2"].number_format == "0.00E+00"
    assert sheet.freeze_panes == "A2"


def test_a_long_sheet_is_cut_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 3)
    book = sheets(mixed(list("abcde")), tmp_path)
    pointer = "Rows shown: 3 of 5. In full: tables/mixed.xlsx."
    assert [cell.value for cell in book["mixed"]["A"]] == [pointer, "name", "a", "b", "c"]
    assert pointer in book["Contents"]["C4"].value


def test_workbook_holds_every_table_and_no_formula(odd_reports):
    folder = odd_reports["en"]
    book = openpyxl.load_workbook(folder / "tables.xlsx")
    listed = {row[0]: row[1] for row in book["Contents"].iter_rows(min_row=4, values_only=True)}
    assert listed == {path.stem: len(read_csv(path)) for path in (folder / "tables").iterdir()}
    assert {name: book[name[:31]].max_row - 1 for name in listed} == listed
    assert not [c for sheet in book for row in sheet.rows for c in row if c.data_type == "f"]
    assert "=1+1" in [cell.value for cell in book["station_counts"]["A"]]
    assert "'=1+1" in set(read_csv(folder / "tables/station_counts.csv").station)
