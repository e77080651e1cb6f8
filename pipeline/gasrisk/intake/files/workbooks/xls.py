"""The marks of an XLS workbook."""

import io
from typing import Any

from gasrisk.intake.files.workbooks.marks import Marks


def xls_marks(data: bytes) -> dict[str, Marks]:
    """Return the marks of each sheet.

    None where xlrd cannot open the file, as with some from 1C.
    """
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
    except Exception:  # xlrd has no error type of its own for a damaged record
        return {}
    fonts = {number for number, font in enumerate(book.font_list) if font.struck_out}
    struck = {number for number, style in enumerate(book.xf_list) if style.font_index in fonts}
    return {sheet.name: _marks(sheet, struck, bool(book.datemode)) for sheet in book.sheets()}


def _marks(sheet: Any, struck: set[int], from_1904: bool) -> Marks:
    import xlrd

    hidden = sorted(row for row, about in sheet.rowinfo_map.items() if about.hidden)
    marks = Marks(hidden=hidden, counts_from_1904=from_1904)
    for row in range(sheet.nrows):
        if struck or xlrd.XL_CELL_ERROR in sheet.row_types(row):
            cells = sheet.row(row)
            marks.errors += [
                (row, column, xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
                for column, cell in enumerate(cells)
                if cell.ctype == xlrd.XL_CELL_ERROR
            ]
            marks.note_struck(row, [cell.xf_index in struck for cell in cells if cell.value != ""])
    return marks
