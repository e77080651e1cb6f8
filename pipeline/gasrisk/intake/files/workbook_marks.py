"""What a workbook shows a person beyond the values that calamine gives: hidden rows and the like.

XLSX is ECMA-376, part 1, 18.3, and ODS is OpenDocument 1.3, part 3, 9.1. An XML parser would take
longer over a large XLSX sheet than calamine does. So patterns find the few rows that have something
to show, in any spelling that XML allows, and only those are taken apart.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, fromstring

from gasrisk.intake.files import limits
from gasrisk.intake.files.faults import FileError
from gasrisk.intake.files.sheet import Merge, check_width
from gasrisk.intake.files.sparse_sheets import Kept, closed_up_xlsx, column_number, xlsx_extent
from gasrisk.messages.message import say

NOT_CALCULATED = "#NOT CALCULATED"  # stands in a cell whose formula has no stored result
_ROW = re.compile(rb"<row\b([^>]*?)(?:/>|>(.*?)</row\s*>)", re.DOTALL)
_CELL = re.compile(rb"<c\b([^>]*?)(?:/>|>(.*?)</c\s*>)", re.DOTALL)
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*["']([^"']*)""")
_VALUE = re.compile(rb"<(?:v|t)\b[^>/]*>([^<]+)")
_FORMULA = rb"<f\b[^>]*(?:/>|>[^<]*</f\s*>)\s*"
_RESULT = rb"<v\b[^>/]*>[^<]"
_TRUE = ("1", "true")
_TABLE, _OFFICE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SIGNS = (b"-spanned", b":formula", b"error", b":visibility", b"line-through", b"null-date")
_MOST_REPEATED = 10_000  # beyond that, a repeated row is the empty rest of the sheet


@dataclass
class Marks:
    """Rows and columns are counted from 0."""

    # What stands in each cell that calamine gives as empty or as a dummy: mostly an error.
    errors: list[tuple[int, int, str]] = field(default_factory=list)
    hidden: list[int] = field(default_factory=list)
    struck: list[int] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    counts_from_1904: bool = False
    kept: Kept = field(default_factory=Kept)

    def note_struck(self, row: int, filled_cells: list[bool]) -> None:
        """Mark the row as struck out if half its cells are. One cell struck out is a correction."""
        if any(filled_cells) and 2 * sum(filled_cells) >= len(filled_cells):
            self.struck.append(row)


def check_area(rows: int, columns: int) -> None:
    """Refuse a sheet with too many columns or cells."""
    check_width(columns)
    if rows * columns > limits.SHEET_CELLS:
        limit = limits.SHEET_CELLS
        raise FileError(say("error.file_sheet_too_large", rows=rows, columns=columns, limit=limit))


def xlsx_marks(archive: zipfile.ZipFile) -> tuple[dict[str, Marks], dict[str, bytes]]:
    """Return the marks of each sheet, and the archive's members whose gaps had to be closed.

    Refuses a sheet that is still too large for calamine, which allocates it all.
    """
    names = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}

    def member(name: str) -> str:
        return names[posixpath.normpath(name).lstrip("/").casefold()]

    def part(name: str) -> bytes:
        return archive.read(member(name))

    if "xl/workbook.xml" not in names:  # XLSB
        return {}, {}
    book = ElementTree.fromstring(part("xl/workbook.xml"))
    links = ElementTree.fromstring(part("xl/_rels/workbook.xml.rels"))
    files = {link.get("Id"): link.get("Target", "") for link in links}
    struck = _struck_styles(part("xl/styles.xml")) if "xl/styles.xml" in names else set()
    uncalculated = any(e.get("fullCalcOnLoad") in _TRUE for e in book.iterfind("{*}calcPr"))
    from_1904 = any(e.get("date1904") in _TRUE for e in book.iterfind("{*}workbookPr"))
    marks, rewritten = {}, {}
    for sheet in book.iterfind(".//{*}sheet"):
        link = next(value for name, value in sheet.items() if name.endswith("}id"))
        name = posixpath.join("xl", files[link])
        xml = _without_prefix(part(name))
        sheet_marks = marks[sheet.get("name", "")] = _xlsx_sheet_marks(xml, struck, uncalculated)
        sheet_marks.counts_from_1904 = from_1904
        extent = xlsx_extent(xml)
        if closed_up := closed_up_xlsx(xml, *extent):
            rewritten[member(name)], sheet_marks.kept = closed_up
            extent = xlsx_extent(closed_up[0])
        check_area(*extent)
    return marks, rewritten


def _without_prefix(xml: bytes) -> bytes:
    root = re.search(rb"<([\w.-]+:)worksheet\b", xml[:2000])
    return xml.replace(b"<" + root[1], b"<").replace(b"</" + root[1], b"</") if root else xml


def _struck_styles(xml: bytes) -> set[bytes]:
    styles = ElementTree.fromstring(xml)
    fonts = {
        str(number)
        for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(strike.get("val", "1") in _TRUE for strike in font.iterfind("{*}strike"))
    }
    formats = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % number for number, style in formats if style.get("fontId") in fonts}


def _xlsx_sheet_marks(xml: bytes, struck: set[bytes], uncalculated: bool) -> Marks:
    """Return the marks of one sheet."""
    # A program that cannot calculate stores 0 for each formula, and asks Excel to do it on opening.
    dummies = uncalculated and not re.search(_FORMULA + rb"<v\b[^>/]*>(?!0<)[^<]", xml)
    patterns = [
        rb'"e"',
        rb"'e'",
        rb"""hidden\s*=\s*["'][1t]""",
        _FORMULA if dummies else _FORMULA + rb"(?!\s|%s)" % _RESULT,
        *([rb"""s\s*=\s*["'](?:%s)["']""" % b"|".join(struck)] if struck else []),
    ]
    signs = [sign for sign in map(re.compile, patterns) if sign.search(xml)]
    marks = Marks()
    for row, hidden, content in _rows(xml, signs) if signs else ():
        if hidden:
            marks.hidden.append(row)
        column, filled = -1, []
        for text, inner in _CELL.findall(content):
            cell, value = dict(_ATTRIBUTE.findall(text)), _VALUE.search(inner)
            letters = cell.get(b"r", b"").rstrip(b"0123456789")
            column = column_number(letters) - 1 if letters else column + 1
            if cell.get(b"t") == b"e":
                marks.errors.append((row, column, value[1].decode() if value else "#VALUE!"))
            elif re.search(_FORMULA, inner) and (dummies if value else cell.get(b"t") != b"str"):
                marks.errors.append((row, column, _result(inner)))
            if value:
                filled.append(cell.get(b"s", b"0") in struck)
        marks.note_struck(row, filled)
    return marks


def _result(cell: bytes) -> str:
    """Return the sum of a formula such as `=1+2`, as counts are often typed.

    No other is computed.
    """
    terms = re.search(rb"<f>(\d{1,9}(?:\+\d{1,9})*)</f>", cell)
    return str(sum(map(int, terms[1].split(b"+")))) if terms else NOT_CALCULATED


def _rows(xml: bytes, signs: list[re.Pattern[bytes]]) -> Iterator[tuple[int, bool, bytes]]:
    """Yield the rows that show a sign. A row with no number follows the one before it."""
    row = -1
    for element in _ROW.finditer(xml):
        attributes = dict(_ATTRIBUTE.findall(element[1]))
        row = int(attributes.get(b"r", row + 2)) - 1
        if any(sign.search(element[0]) for sign in signs):
            yield row, attributes.get(b"hidden", b"").decode() in _TRUE, element[2] or b""


def open_xls(data: bytes) -> Any:
    """Return xlrd's workbook. None where it cannot open the file, as with some from 1C."""
    import xlrd

    try:
        return xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
    except Exception:  # xlrd has no error type of its own for a damaged record
        return None


def xls_marks(book: Any) -> dict[str, Marks]:
    """Return the marks of each sheet."""
    fonts = {number for number, font in enumerate(book.font_list) if font.struck_out}
    struck = {number for number, style in enumerate(book.xf_list) if style.font_index in fonts}
    return {
        sheet.name: _xls_sheet_marks(sheet, struck, bool(book.datemode)) for sheet in book.sheets()
    }


def _xls_sheet_marks(sheet: Any, struck: set[int], from_1904: bool) -> Marks:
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
        table.get(f"{_TABLE}name", ""): _ods_sheet_marks(table, struck, from_1904)
        for table in root.iter(f"{_TABLE}table")
    }


def _ods_sheet_marks(table: Element, struck: set[str | None], from_1904: bool) -> Marks:
    """Return the marks of one sheet."""
    marks, top = Marks(counts_from_1904=from_1904), 0
    for row in table.iter(f"{_TABLE}table-row"):
        rows = range(top, top + min(_ods_number(row, "rows-repeated"), _MOST_REPEATED))
        left, filled, errors = 0, [], []
        for cell in row:
            height, width = _ods_number(cell, "rows-spanned"), _ods_number(cell, "columns-spanned")
            if height * width > 1:
                marks.merges.append(Merge(top, left, top + height - 1, left + width - 1))
            repeated = min(_ods_number(cell, "columns-repeated"), limits.COLUMNS)
            if error := _ods_error(cell):
                errors += [(column, error) for column in range(left, left + repeated)]
            if cell.get(f"{_OFFICE}value-type"):
                filled += [cell.get(f"{_TABLE}style-name") in struck] * repeated
            left += repeated
        for number in rows if filled or errors else ():
            marks.errors += [(number, *error) for error in errors[: 10 if len(rows) > 1 else None]]
            marks.note_struck(number, filled)
            if row.get(f"{_TABLE}visibility", "visible") != "visible":
                marks.hidden.append(number)
        top += _ods_number(row, "rows-repeated")
    return marks


def _ods_error(cell: Element) -> str | None:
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


def _ods_number(element: Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))
