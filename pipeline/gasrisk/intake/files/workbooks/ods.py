"""The marks of an ODS workbook (OpenDocument 1.3, part 3, 9.1)."""

import re
from xml.etree.ElementTree import Element, fromstring

from gasrisk.intake.files import limits
from gasrisk.intake.files.sheet import Merge
from gasrisk.intake.files.workbooks.marks import NOT_CALCULATED, Marks

_TABLE, _OFFICE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SIGNS = (b"-spanned", b":formula", b"error", b":visibility", b"line-through", b"null-date")
_MOST_REPEATED = 10_000  # beyond that, a repeated row is the empty rest of the sheet


def ods_marks(xml: bytes) -> dict[str, Marks]:
    """Return the marks of each sheet, by its name."""
    if not any(sign in xml for sign in _SIGNS):
        return {}
    root = fromstring(xml)
    struck = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(e.get(f"{_STYLE}text-line-through-style", "none") != "none" for e in style)
    }
    zeros = (e.get(f"{_TABLE}date-value", "") for e in root.iter(f"{_TABLE}null-date"))
    from_1904 = any(zero.startswith("1904") for zero in zeros)
    return {
        table.get(f"{_TABLE}name", ""): _marks(table, struck, from_1904)
        for table in root.iter(f"{_TABLE}table")
    }


def _marks(table: Element, struck: set[str | None], from_1904: bool) -> Marks:
    """Return the marks of one sheet."""
    marks, top = Marks(counts_from_1904=from_1904), 0
    for row in table.iter(f"{_TABLE}table-row"):
        rows = range(top, top + min(_number(row, "rows-repeated"), _MOST_REPEATED))
        left, filled, errors = 0, [], []
        for cell in row:
            height, width = _number(cell, "rows-spanned"), _number(cell, "columns-spanned")
            if height * width > 1:
                marks.merges.append(Merge(top, left, top + height - 1, left + width - 1))
            repeated = min(_number(cell, "columns-repeated"), limits.COLUMNS)
            if error := _error(cell):
                errors += [(column, error) for column in range(left, left + repeated)]
            if cell.get(f"{_OFFICE}value-type"):
                filled += [cell.get(f"{_TABLE}style-name") in struck] * repeated
            left += repeated
        for number in rows if filled or errors else ():
            marks.errors += [(number, *error) for error in errors[: 10 if len(rows) > 1 else None]]
            marks.note_struck(number, filled)
            if row.get(f"{_TABLE}visibility", "visible") != "visible":
                marks.hidden.append(number)
        top += _number(row, "rows-repeated")
    return marks


def _error(cell: Element) -> str | None:
    """Return the error that a cell shows, if any.

    Only LibreOffice marks an error as one. Other programs store its text, or 0 beside it.
    """
    is_marked = cell.get(f"{_CALC}value-type") == "error"
    if not is_marked and cell.get(f"{_TABLE}formula") is None:
        return None
    text = "".join(cell.itertext()).strip()
    if is_marked or re.match(r"#[^\W\d]|Err:\d", text):
        return text or "#VALUE!"
    return None if len(cell) or cell.get(f"{_OFFICE}value-type") else NOT_CALCULATED


def _number(element: Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))
