"""Closing the wide gaps of a sheet before calamine reads it.

calamine takes 32 bytes for every cell as far as the last filled one, so one stray cell at the foot
of a sheet would cost gigabytes. No cell is lost, and the rows keep their numbers for the user.
"""

import html
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from gasrisk.core.arrays import Integers

_SMALL_CELLS = 1_000_000
_LEAST_EMPTY = 30  # cells for each filled one. The 26 columns to Z are never counted exactly
_FIRST_KEPT = {"rows": 1000, "columns": 26}  # a setting may name any such row as the header
_GAP_KEPT = 3
_LAST_SERIAL = 2_957_000  # in the year 9999, from either day zero
_MOST_ROWS = 2**20  # of a spreadsheet
_FILLED = re.compile(rb"""<c\b[^>]*?\br=["']([A-Z]+)(\d+)["'][^>/]*>""")
_PLACE = re.compile(rb"""(<(?:c|row)\b[^>]*?\br=["'])([A-Z]*)(\d+)""")
_UNPLACED = re.compile(rb"""<c\b(?![^>]*\br=["'])""")
_ODS_PART = re.compile(
    rb"""<table:table\s[^>]*?table:name=("[^"]*"|'[^']*')"""
    rb"|<table:table-row(?![\w-])([^>]*?)(?:/>|>(.*?)</table:table-row>)",
    re.DOTALL,
)
_ODS_REPEATS = re.compile(rb"""(table:number-rows-repeated=["'])(\d+)""")
_ODS_LONG_GAP = re.compile(rb"""table:number-rows-repeated=["']\d{4}""")
_ODS_FILLED = re.compile(rb"office:value-type|table:formula|<text:p")


@dataclass(frozen=True)
class Kept:
    """The rows and the columns that are left of a sheet, from 0. None: all of them."""

    rows: Integers | None = None
    columns: Integers | None = None

    def place(self, row: int, column: int) -> tuple[int, int]:
        """Return where a cell has moved to. One from a gap is at the gap's last place."""
        return _position(self.rows, row), _position(self.columns, column)


def column_number(letters: bytes) -> int:
    """Return the number of a column such as `AT`, from 1."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))


def xlsx_extent(xml: bytes) -> tuple[int, int]:
    """Return the last filled row and column of a sheet. Any column up to Z is given as 1."""
    wide = set(re.findall(rb' r="([A-Z]{2,})\d+"[^>/]*>', xml))
    start = xml.rfind(b' r="', 0, max(xml.rfind(b"v>"), xml.rfind(b"is>"), 0))
    last = re.match(rb' r="[A-Z]*(\d+)', xml[start : start + 30])
    return int(last[1]) if last else 1, max(map(column_number, wide), default=1)


def closed_up_xlsx(xml: bytes, rows: int, columns: int) -> tuple[bytes, Kept] | None:
    """Return a sheet of this extent without its gaps, or None if it is not mostly empty."""
    cells = rows * max(columns, _FIRST_KEPT["columns"])
    if not _is_mostly_empty(cells, xml.count(b"</c>")) or _UNPLACED.search(xml):
        return None
    filled = _FILLED.findall(xml)
    kept = Kept(
        _kept((int(row) - 1 for _, row in filled), "rows"),
        _kept((column_number(name) - 1 for name in {name for name, _ in filled}), "columns"),
    )

    def moved(place: re.Match[bytes]) -> bytes:
        row, column = kept.place(int(place[3]) - 1, column_number(place[2]) - 1)
        return b"%s%s%d" % (place[1], _letters(column + 1) if place[2] else b"", row + 1)

    return _PLACE.sub(moved, xml), kept


def closed_up_ods(xml: bytes) -> tuple[bytes, dict[str, Kept]] | None:
    """Return a document without its long runs of empty rows, and what is kept of each sheet."""
    # Every sheet that was ever formatted ends in such a run, which costs nothing.
    if not any(_has_cells_below_gap(sheet) for sheet in xml.split(b"</table:table>")):
        return None
    sheets: dict[str, list[range]] = {}
    name, top = "", 0

    def shortened(part: re.Match[bytes]) -> bytes:
        nonlocal name, top
        if part[1] is not None:
            name, top = html.unescape(part[1][1:-1].decode()), 0
            return part[0]
        repeats = _ODS_REPEATS.search(part[2])
        count = left = int(repeats[2]) if repeats else 1
        if repeats and not _ODS_FILLED.search(part[3] or b""):
            left = min(count, max(_GAP_KEPT, _FIRST_KEPT["rows"] - top))
        sheets.setdefault(name, []).append(range(top, top + min(left, _MOST_ROWS)))
        top += count
        return part[0] if left == count else _ODS_REPEATS.sub(rb"\g<1>%d" % left, part[0], 1)

    xml = _ODS_PART.sub(shortened, xml)
    return xml, {n: Kept(np.fromiter(chain(*runs), int)) for n, runs in sheets.items()}


def is_sparse_xls(sheet: Any) -> bool:
    """Return whether a sheet that xlrd has opened is mostly empty up to its last filled cell."""
    if sheet.nrows * sheet.ncols < _SMALL_CELLS:
        return False
    filled = np.array(_filled_in_xls(sheet), int).reshape(-1, 2)
    return _is_mostly_empty(int((filled.max(axis=0, initial=0) + 1).prod()), len(filled))


def closed_up_xls(sheet: Any) -> tuple[list[list[Any]], Kept]:
    """Return the cells of such a sheet without its gaps. An XLS is not rewritten for calamine."""
    import xlrd

    filled = _filled_in_xls(sheet)
    rows, columns = [row for row, _ in filled], [column for _, column in filled]
    kept = Kept(_kept(rows, "rows"), _kept(columns, "columns"))
    last_row, last_column = kept.place(max(rows, default=0), max(columns, default=0))
    grid: list[list[Any]] = [[""] * (last_column + 1) for _ in range(last_row + 1)]
    for row, column in filled:
        cell, (new_row, new_column) = sheet.cell(row, column), kept.place(row, column)
        value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= value < _LAST_SERIAL:
            moment = xlrd.xldate_as_datetime(value, sheet.book.datemode)
            value = moment if value >= 1 else moment.time()
        grid[new_row][new_column] = value
    return grid, kept


def _filled_in_xls(sheet: Any) -> list[tuple[int, int]]:
    return [
        (row, column)
        for row in range(sheet.nrows)
        for column, value in enumerate(sheet.row_values(row))
        if value != ""
    ]


def _is_mostly_empty(cells: int, filled: int) -> bool:
    return cells >= max(_SMALL_CELLS, _LEAST_EMPTY * filled)


def _has_cells_below_gap(sheet: bytes) -> bool:
    gap = _ODS_LONG_GAP.search(sheet)
    return bool(gap and _ODS_FILLED.search(sheet, gap.end()))


def _kept(filled: Iterable[int], axis: str) -> Integers:
    with_gaps = np.unique(np.fromiter(filled, int))[:, None] + np.arange(_GAP_KEPT + 1)
    return np.union1d(with_gaps, np.arange(_FIRST_KEPT[axis]))


def _position(kept: Integers | None, index: int) -> int:
    return index if kept is None else int(kept.searchsorted(index, "right")) - 1


def _letters(number: int) -> bytes:
    before, last = divmod(number - 1, 26)
    return (_letters(before) if before else b"") + bytes([ord("A") + last])
