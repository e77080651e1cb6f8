"""The HTML and the XML of Excel 2003 that many programs export under the name `.xls`."""

import re
from html.parser import HTMLParser
from xml.etree import ElementTree

from gasrisk.intake.files.encoding import decode
from gasrisk.intake.files.faults import FileError
from gasrisk.intake.files.sheet import Merge, Sheet
from gasrisk.intake.files.workbook_marks import Marks, check_area
from gasrisk.intake.files.workbooks import sheet_of
from gasrisk.messages.message import say

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_HEAD_BYTES = 4096


def is_markup(data: bytes) -> bool:
    """Return whether the file starts as HTML or XML does."""
    return bool(re.match(rb"[\xef\xbb\xbf\xff\xfe\s]*<[?!a-zA-Z]", data[:400].replace(b"\0", b"")))


def markup_sheets(data: bytes, encoding: str | None, top_rows: int) -> list[Sheet]:
    """Return the tables of an HTML page or of an Excel 2003 XML file."""
    text = decode(data, encoding or _declared_encoding(data)).utf8.decode()
    try:
        if re.search(r"<(\w+:)?Workbook\b", text[:_HEAD_BYTES]) and "<!ENTITY" not in text:
            form, tables = "Excel XML", _xml_tables(text)
        else:
            form, tables = "HTML", {"": _Html(text).table}
    except (ElementTree.ParseError, ValueError):
        raise FileError(say("error.file_not_workbook")) from None
    sheets = [
        sheet_of(form, name, table.grid(), table.marks, top_rows, table.hidden)
        for name, table in tables.items()
        if table.cells
    ]
    if not sheets:
        raise FileError(say("error.file_is_markup"))
    return sheets


def _declared_encoding(data: bytes) -> str | None:
    """Return the declared code page, unless the bytes are UTF-8.

    Exports often declare it wrongly.
    """
    declared = re.search(
        rb"(?i)(?:charset|encoding)=\W?(windows-125\d|koi8-[ru])", data[:_HEAD_BYTES]
    )
    return (
        declared[1].decode() if declared and data.decode(errors="ignore").encode() != data else None
    )


class _CellGrid:
    """Cells put down row by row, each in the next place that no merged cell covers."""

    def __init__(self) -> None:
        self.cells: dict[tuple[int, int], object] = {}
        self.marks, self.hidden = Marks(), False
        self.row, self.column = -1, 0
        self._covered_to: dict[int, int] = {}  # by column, the last row of its merged cell

    def start_row(self, row: int | None = None) -> None:
        self.row, self.column = self.row + 1 if row is None else row, 0

    def put(self, value: object, height: int, width: int) -> None:
        while self._covered_to.get(self.column, -1) >= self.row:
            self.column += 1
        bottom, right = self.row + height - 1, self.column + width - 1
        check_area(self.row + 1, right + 1)
        if value != "":
            self.cells[self.row, self.column] = value
        if height * width > 1:
            self.marks.merges.append(Merge(self.row, self.column, bottom, right))
            self._covered_to |= dict.fromkeys(range(self.column, right + 1), bottom)
        self.column = right + 1

    def grid(self) -> list[list[object]]:
        rows, columns = (max(place[axis] for place in self.cells) + 1 for axis in range(2))
        check_area(rows, columns)
        return [[self.cells.get((row, at), "") for at in range(columns)] for row in range(rows)]


def _xml_tables(text: str) -> dict[str, _CellGrid]:
    """Return the worksheets of an Excel 2003 XML file, by name."""
    root = ElementTree.fromstring(text.lstrip())
    struck = {
        style.get(f"{_SS}ID")
        for style in root.iter(f"{_SS}Style")
        if any(font.get(f"{_SS}StrikeThrough") == "1" for font in style)
    }
    tables = {}
    for sheet in root.iter(f"{_SS}Worksheet"):
        table = tables[sheet.get(f"{_SS}Name", "")] = _CellGrid()
        table.hidden = "Hidden" in sheet.findtext(".//{*}Visible", "")
        for row in sheet.iter(f"{_SS}Row"):
            table.start_row(_count(row, "Index", table.row + 2) - 1)
            filled = []
            for cell in row.iterfind(f"{_SS}Cell"):
                table.column = _count(cell, "Index", table.column + 1) - 1
                value = _xml_value(cell.find(f"{_SS}Data"))
                table.put(value, _count(cell, "MergeDown") + 1, _count(cell, "MergeAcross") + 1)
                style = cell.get(f"{_SS}StyleID", row.get(f"{_SS}StyleID", "Default"))
                filled += [style in struck] * (value != "")
            table.marks.note_struck(table.row, filled)
            table.marks.hidden += [table.row] * (row.get(f"{_SS}Hidden") == "1")
            table.row += _count(row, "Span")
    return tables


def _count(element: ElementTree.Element, name: str, default: int = 0) -> int:
    return max(int(element.get(_SS + name, default)), 0)


def _xml_value(data: ElementTree.Element | None) -> object:
    if data is None:
        return ""
    text, kind = "".join(data.itertext()), data.get(f"{_SS}Type")
    if kind == "Number" and re.fullmatch(r"-?\d+(\.\d+)?([eE][+-]?\d+)?", text):
        return float(text)
    return text.removesuffix(".000").removesuffix("T00:00:00") if kind == "DateTime" else text


class _Html(HTMLParser):
    """A page's tables one under another, as Excel opens them. End tags may be left out."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.table = _CellGrid()
        self._cell: dict[str, str | None] | None = None  # the open cell's attributes
        self._text: list[str] = []
        self.feed(text)
        self.close()
        self._end_cell()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("td", "th", "tr"):
            self._end_cell()
            style = (dict(attrs).get("style") or "").replace(" ", "")
            if tag == "tr" or self.table.row < 0:
                self.table.start_row()
                self.table.marks.hidden += [self.table.row] * ("display:none" in style)
                self.table.marks.struck += [self.table.row] * ("line-through" in style)
            self._cell = None if tag == "tr" else dict(attrs)
        elif tag in ("br", "p", "div", "sup"):
            self._text.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._end_cell()

    def handle_data(self, data: str) -> None:
        self._text.append(data)

    def _end_cell(self) -> None:
        if self._cell is not None:
            spans = (self._cell.get(name) or "" for name in ("rowspan", "colspan"))
            height, width = (max(int(span), 1) if span.isdecimal() else 1 for span in spans)
            self.table.put(" ".join("".join(self._text).split()), height, width)
        self._cell, self._text = None, []
