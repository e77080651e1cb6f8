"""PHMSA's annual reports as a log of counts."""

import pytest

from gasrisk.core.errors import InputError
from tests.intake.helpers import Ingested, text

CAUSES = ["COR", "NF", "EX", "OF_DAM", "MAT_WELD", "EQ", "OP", "OT"]
HEADER = ["REPORT_YEAR", "REPORT_NUMBER", "OPERATOR_ID", "STOP", "MMILES_STEEL_LT2IN"]
HEADER += [f"TOTAL_LEAKS_{cause}_{part}" for part in ("MAINS", "SRVS") for cause in CAUSES]
REPORTS = [
    [2021, 501, 7, "KS", 100, 9, 0, 4, 0, 0, 0, 0, 1, *[50] * 8],
    [2021, 502, 8, "OH", 300, 20, *[0] * 7, *[50] * 8],
]
YEAR = {"start": "2021-01-01", "end": "2021-12-31"}


@pytest.mark.parametrize("folder", ["inventory", "leaks"])
def test_a_report_gives_its_leaks_on_mains_beside_its_miles(folder):
    got = Ingested({f"{folder}/a.csv": text([HEADER, *REPORTS])}, YEAR)
    by_cause = got.leaks.groupby("cause", observed=True)["count"].sum()
    assert by_cause[by_cause > 0].to_dict() == {"corrosion": 29, "excavation damage": 4, "other": 1}
    assert got.inventory.length_m.sum() == pytest.approx(400 * 1609.344)
    assert got.leak_window.events.tolist() == ["leaks"]
    assert set(got.notes) == {"two_tables_in_one_file"}


@pytest.mark.parametrize("table", ["inventory", "leaks"])
def test_an_operator_picked_in_one_table_holds_for_both(table):
    picked = {table: {"keep": {"OPERATOR_ID": ["7"]}}}
    got = Ingested({"inventory/a.csv": text([HEADER, *REPORTS])}, YEAR, **picked)
    assert got.leaks["count"].sum() == 14
    assert got.inventory.length_m.sum() == pytest.approx(100 * 1609.344)


def test_a_report_in_two_files_counts_once():
    files = {
        "inventory/a.csv": text([HEADER, *REPORTS]),
        "inventory/b.csv": text([HEADER, REPORTS[0]]),
    }
    assert Ingested(files, YEAR).leaks["count"].sum() == 34


def test_a_log_of_its_own_takes_the_place_of_the_reports_leaks():
    files = {"inventory/a.csv": text([HEADER, *REPORTS]), "leaks/a.csv": "year,count\n2021,40\n"}
    assert Ingested(files, YEAR).leaks["count"].sum() == 40


def test_the_reports_leaks_are_not_set_against_other_pipe_too():
    files = {"inventory/a.csv": text([HEADER, *REPORTS]), "inventory/b.csv": "length_km\n5\n"}
    with pytest.raises(InputError, match=r"inventory/b\.csv beside them is no such report"):
        Ingested(files, YEAR)
