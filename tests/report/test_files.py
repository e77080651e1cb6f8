"""The CSV files, the workbook and metrics.json."""

import csv
import json
import math
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from gasrisk.messages.words import Words
from gasrisk.report import workbook
from gasrisk.report.blocks import Section
from gasrisk.report.csv_file import write_csv
from gasrisk.report.metrics import render_metrics
from gasrisk.report.output import write_report
from gasrisk.schemas.base import Table, category, count, day, flag, number, text
from tests.compare import read_csv

MIXED = Table(
    "mixed",
    "report",
    "One column of each kind.",
    {
        "name": text("A name", nullable=True),
        "kind": category("A kind", nullable=True),
        "value": number("A number", nullable=True, infinite=True),
        "year": count("A year", nullable=True),
        "day": day("A day", nullable=True),
        "chosen": flag("A switch"),
    },
)


def mixed(names, values=-1.5):
    columns = {"name": names, "kind": names, "value": values, "year": 2020, "chosen": True}
    return MIXED.conform(pd.DataFrame(columns).assign(day=pd.Timestamp("2020-03-04")))


def read_back(frame, tmp_path):
    write_csv(frame, tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def sheets(frame, tmp_path):
    workbook.write_workbook({MIXED: frame}, Words("en"), "", tmp_path / "a.xlsx")
    return openpyxl.load_workbook(tmp_path / "a.xlsx")


def test_csv_is_plain_utf8_with_line_feeds(tmp_path):
    frame = MIXED.conform(pd.concat([mixed(["ГРП-1"]), pd.DataFrame({"chosen": [False]})]))
    write_csv(frame, tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes().decode() == (
        "name,kind,value,year,day,chosen\nГРП-1,ГРП-1,-1.5,2020,2020-03-04,true\n,,,,,false\n"
    )


def test_csv_keeps_every_digit(tmp_path):
    values = [0.1 + 0.2, 1.09998e-14, -1 / 3, 5e-324, 1.7e308, math.inf]
    rows = read_back(mixed(["a"] * 6, values), tmp_path)
    assert [float(row["value"]) for row in rows] == values


def test_csv_of_an_empty_table_is_its_header(tmp_path):
    write_csv(MIXED.empty(), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text() == "name,kind,value,year,day,chosen\n"


def test_csv_holds_no_formula_and_changes_no_other_text(tmp_path):
    guarded = {text: f"'{text}" for text in ("=1+1", "+A1", "-1+1", "@SUM(A1)", " =1", "＝1")}
    guarded |= {"a;=1+1": "a;'=1+1"}
    kept = {text: text for text in ("-5", "-0.5", "1-2", 'a,"b"\nc', "a; b", "007")}
    rows = read_back(mixed(list(guarded | kept)), tmp_path)
    for column in ("name", "kind"):
        assert [row[column] for row in rows] == list((guarded | kept).values())
    assert {row["value"] for row in rows} == {"-1.5"}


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


def test_metrics_are_strict_json_with_tiny_values_as_text():
    values = {"tiny": 4e-6, "zero": 0.0, "rate": np.float64(0.031), "leaks": np.int64(98)}
    values |= {"none": math.nan, "never": math.inf, "form": "power"}
    text = render_metrics([Section("a", "", [], metrics=values), Section("b", "", [])])
    assert json.loads(text, parse_constant=pytest.fail) == {
        "a": values | {"tiny": "4.0000e-06", "none": None, "never": "inf"}
    }


@pytest.mark.slow
def test_dvc_shows_a_tiny_probability(example, monkeypatch):
    monkeypatch.setenv("DVC_NO_ANALYTICS", "1")
    path = example.root / "reports/metrics.json"
    path.parent.mkdir(exist_ok=True)
    path.write_text(render_metrics([Section("a", "", [], metrics={"p": 4e-6})]))
    command = [sys.executable, "-m", "dvc", "metrics", "show"]
    shown = subprocess.run(command, cwd=example.root, capture_output=True, text=True, check=True)
    assert float(shown.stdout.split()[-1]) == 4e-6


def test_a_second_report_has_the_same_bytes(odd_results, odd_reports, tmp_path):
    write_report(odd_results, tmp_path)
    files = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.*")]
    assert len(files) > 10
    first = odd_reports["en"]
    assert [f for f in files if (tmp_path / f).read_bytes() != (first / f).read_bytes()] == []
    with zipfile.ZipFile(tmp_path / "tables.xlsx") as archive:
        assert {member.date_time[0] for member in archive.infolist()} == {1980}
        assert b"2000-01-01T00:00:00Z" in archive.read("docProps/core.xml")
