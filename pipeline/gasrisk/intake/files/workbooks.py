"""XLSX, XLS and ODS workbooks."""

import datetime as dt
import io
import zipfile
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from gasrisk.core.arrays import Integers
from gasrisk.intake.files import limits
from gasrisk.intake.files.cells import STORED, Cells
from gasrisk.intake.files.faults import FileError
from gasrisk.intake.files.sheet import Body, Merge, Sheet, numbered
from gasrisk.intake.files.sparse_sheets import closed_up_ods, closed_up_xls, is_sparse_xls
from gasrisk.intake.files.workbook_marks import (
    Marks,
    check_area,
    ods_marks,
    open_xls,
    xls_marks,
    xlsx_marks,
)
from gasrisk.messages.message import say


def workbook_sheets(data: bytes, top_rows: int) -> list[Sheet]:
    """Return the worksheets of an XLSX, XLS or ODS file. Raises ``FileError`` if it is damaged."""
    try:
        return _sheets(data, top_rows)
    except (FileError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in calamine is no Exception
        raise FileError(say("error.file_not_workbook")) from None


def sheet_of(
    form: str, name: str, grid: list[list[Any]], marks: Marks, top_rows: int, hidden: bool = False
) -> Sheet:
    """Return a sheet from rows of equal length, whose cells are text, numbers and dates."""
    place = marks.kept.place
    for own_row, own_column, text in marks.errors:
        row, column = place(own_row, own_column)
        if row < len(grid) and column < len(grid[row]):
            grid[row][column] = text
    return Sheet(
        form,
        [[_text(cell) for cell in row] for row in grid[:top_rows]],
        partial(_body, grid, marks.kept.rows),
        name=name,
        hidden=hidden,
        merges=[Merge(*place(m.top, m.left), *place(m.bottom, m.right)) for m in marks.merges],
        hidden_rows=[row + 1 for row in marks.hidden],
        struck_rows=[row + 1 for row in marks.struck],
        counts_from_1904=marks.counts_from_1904,
    )


def _sheets(data: bytes, top_rows: int) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if data.startswith(b"PK"):
        form, marks, data = _prepared(data)
    elif (xls := open_xls(data)) and any(map(is_sparse_xls, xls.sheets())):
        return _sheets_by_xlrd(xls, top_rows)
    else:
        form, marks = "XLS", xls_marks(xls) if xls else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end is None:
            continue
        check_area(sheet.end[0] + 1, sheet.end[1] + 1)
        sheet_marks = marks.get(about.name, Marks())
        sheet_marks.merges += [
            Merge(*first, *last) for first, last in sheet.merged_cell_ranges or ()
        ]
        grid = sheet.to_python(skip_empty_area=False)
        hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append(sheet_of(form, about.name, grid, sheet_marks, top_rows, hidden))
    return sheets


def _sheets_by_xlrd(book: Any, top_rows: int) -> list[Sheet]:
    sheets, marks = [], xls_marks(book)
    for sheet in book.sheets():
        sheet_marks = marks[sheet.name]
        grid, sheet_marks.kept = closed_up_xls(sheet)
        sheet_marks.merges = [
            Merge(top, left, below - 1, beyond - 1)
            for top, below, left, beyond in sheet.merged_cells
        ]
        hidden = bool(sheet.visibility)
        sheets.append(sheet_of("XLS", sheet.name, grid, sheet_marks, top_rows, hidden))
    return sheets


def _prepared(data: bytes) -> tuple[str, dict[str, Marks], bytes]:
    """Return an archive's format, its sheets' marks, and the archive as calamine should see it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > limits.UNPACKED_BYTES:
            megabytes = {"size": unpacked / 1e6, "limit": limits.UNPACKED_BYTES / 1e6}
            raise FileError(say("error.file_unpacks_too_large", **megabytes))
        if "content.xml" not in archive.namelist():
            marks, rewritten = xlsx_marks(archive)
            return "XLSX", marks, _with_members(archive, rewritten) if rewritten else data
        marks = ods_marks(xml := archive.read("content.xml"))
        if closed_up := closed_up_ods(xml):
            data = _with_members(archive, {"content.xml": closed_up[0]})
            for name, kept in closed_up[1].items():
                marks.setdefault(name, Marks()).kept = kept
        return "ODS", marks, data


def _with_members(archive: zipfile.ZipFile, rewritten: dict[str, bytes]) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, rewritten.get(name) or archive.read(name))
    return out.getvalue()


def _body(grid: Sequence[Sequence[object]], kept_rows: Integers | None, skipped: int) -> Body:
    rows = grid[skipped:]
    cells = [Cells.of([_text(row[at]) for row in rows]) for at in range(len(grid[0]))]
    if kept_rows is None:
        return Body(cells, numbered(skipped, len(rows)))
    return Body(cells, (kept_rows[skipped : len(grid)] + 1).astype(np.int32))


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        text = repr(cell)
        return text if "e" in text else text + STORED
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        return str(cell.date())
    return str(cell)
