"""The marks of an XLSX workbook (ECMA-376, part 1, 18.3).

An XML parser would take longer over a large sheet than calamine does. So patterns find the few
rows that have something to show, in any spelling that XML allows, and only those are taken apart.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from gasrisk.intake.files import limits
from gasrisk.intake.files.workbooks.marks import NOT_CALCULATED, Marks, check_area

_ROW = re.compile(rb"<row\b([^>]*?)(?:/>|>(.*?)</row\s*>)", re.DOTALL)
_CELL = re.compile(rb"<c\b([^>]*?)(?:/>|>(.*?)</c\s*>)", re.DOTALL)
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*["']([^"']*)""")
_VALUE = re.compile(rb"<(?:v|t)\b[^>/]*>([^<]+)")
_FORMULA = rb"<f\b[^>]*(?:/>|>[^<]*</f\s*>)\s*"
_RESULT = rb"<v\b[^>/]*>[^<]"
_TRUE = ("1", "true")
_EXCEL_COLUMNS = 16_384


def xlsx_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """Return the marks of each sheet.

    Refuses one too large for calamine, which allocates it all.
    """
    names = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}

    def part(name: str) -> bytes:
        return archive.read(names[posixpath.normpath(name).lstrip("/").casefold()])

    if "xl/workbook.xml" not in names:  # XLSB
        return {}
    book = ElementTree.fromstring(part("xl/workbook.xml"))
    links = ElementTree.fromstring(part("xl/_rels/workbook.xml.rels"))
    files = {link.get("Id"): link.get("Target", "") for link in links}
    struck = _struck_styles(part("xl/styles.xml")) if "xl/styles.xml" in names else set()
    uncalculated = any(e.get("fullCalcOnLoad") in _TRUE for e in book.iterfind("{*}calcPr"))
    from_1904 = any(e.get("date1904") in _TRUE for e in book.iterfind("{*}workbookPr"))
    marks = {}
    for sheet in book.iterfind(".//{*}sheet"):
        link = next(value for name, value in sheet.items() if name.endswith("}id"))
        xml = _without_prefix(part(posixpath.join("xl", files[link])))
        _check_size(xml)
        sheet_marks = marks[sheet.get("name", "")] = _marks(xml, struck, uncalculated)
        sheet_marks.counts_from_1904 = from_1904
    return marks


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


def _marks(xml: bytes, struck: set[bytes], uncalculated: bool) -> Marks:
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
            column = _column_number(letters) - 1 if letters else column + 1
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


def _check_size(xml: bytes) -> None:
    last = re.match(rb'r="[A-Z]*(\d+)', xml[max(xml.rfind(b' r="'), 0) + 1 :][:30])
    if last and int(last[1]) * _EXCEL_COLUMNS > limits.SHEET_CELLS:
        wide = re.findall(rb' r="([A-Z]{2,})\d+"[^>/]*>', xml)
        letters = max(set(wide), key=lambda found: (len(found), found), default=b"A")
        end = max(xml.rfind(b"v>"), xml.rfind(b"is>"), 0)
        start = xml.rfind(b' r="', 0, end)
        last = re.match(rb' r="[A-Z]*(\d+)', xml[start : start + 30])
        check_area(int(last[1]) if last else 1, _column_number(letters))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))
