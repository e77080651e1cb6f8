"""An output table as CSV."""

import csv
import math

import pandas as pd

from gasrisk.report.csv_file import write_csv
from tests.report.mixed_table import MIXED, mixed


def read_back(frame, tmp_path):
    write_csv(frame, tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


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
