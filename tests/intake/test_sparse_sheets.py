import datetime as dt
import io
import zipfile

import pytest
import xlsxwriter

from gasrisk.intake.files.workbooks import workbook_sheets
from tests.intake.gis_files import zipped
from tests.intake.helpers import Ingested, ods, xls


def workbook(row, column, rows=100):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["diameter_mm", "length_m"])
        for number in range(1, rows + 1):
            sheet.write_row(number, 0, [57, number])
        sheet.write(row, column, "stray")
    return out.getvalue()


@pytest.mark.parametrize(
    ("row", "column", "rows"), [(1_048_575, 45, 100), (1_048_575, 16_383, 100), (5, 1900, 3000)]
)
def test_a_stray_cell_adds_few_cells_and_keeps_its_row(row, column, rows):
    (sheet,) = workbook_sheets(workbook(row, column, rows), 100)
    body = sheet.body(1)
    assert len(body.rows) * len(body.columns) < 100_000
    assert body.rows[~body.columns[-1].empty].tolist() == [row + 1]


def test_merged_and_failed_cells_below_a_gap_stay_with_their_rows():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["diameter_mm", "length_m"])
        sheet.write_row(1, 0, [57, 10])
        sheet.merge_range(500_000, 0, 500_001, 0, "108")
        sheet.write_column(500_000, 1, [20, 30])
        sheet.write(500_002, 0, 159)
        sheet.write_formula(500_002, 1, "=1/0", None, "#DIV/0!")
    got = Ingested({"inventory/a.xlsx": out.getvalue()}, inventory={"max_unreadable_share": 0.3})
    assert got.inventory.groupby("diameter_mm").length_m.sum().to_dict() == {57: 10, 108: 50}
    assert [row for row, _ in got.excluded] == [500_003]


def test_a_stray_cell_in_ods():
    rows = [["diameter_mm", "length_m"], [57, 10], [], [None] * 45 + ["stray"]]
    with zipfile.ZipFile(io.BytesIO(ods({"R&D": rows}))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    empty = b"<table:table-row><table:table-cell/></table:table-row>"
    gap = empty.replace(b"row>", b'row table:number-rows-repeated="1000000">', 1)
    members["content.xml"] = members["content.xml"].replace(empty, gap)
    (sheet,) = workbook_sheets(zipped(members), 100)
    body = sheet.body(1)
    assert len(body.rows) < 2000
    assert body.rows[~body.columns[-1].empty].tolist() == [1_000_003]


def test_a_stray_cell_in_xls():
    table = [["date", "diameter_mm"], [dt.date(2020, 3, 4), 114.3]]
    (sheet,) = workbook_sheets(xls({"a": [*table, *[[]] * 65_533, [""] * 255 + ["stray"]]}), 100)
    body = sheet.body(1)
    assert [cells[0] for cells in body.columns[:2]] == ["2020-03-04", "114.3"]
    assert len(body.rows) * len(body.columns) < 100_000
    assert body.rows[~body.columns[-1].empty].tolist() == [65_536]
