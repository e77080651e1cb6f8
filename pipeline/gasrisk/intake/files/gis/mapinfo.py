"""What a MapInfo table needs before and after GDAL."""

import re

from gasrisk.core.errors import InputError
from gasrisk.intake.files.gis.attributes import Declared
from gasrisk.messages.message import say

_DATA = re.compile(rb"(?im)^\s*data\s*$")
_COLUMNS = re.compile(rb"(?im)^\s*columns\s+(\d+)\s*$")
_COLUMN = re.compile(rb"(?m)^([ \t]*(?:\"[^\"\r\n]*\"|\S+)[ \t]+)([A-Za-z]+)[^\r\n]*")
_DECLARED: dict[bytes, Declared] = {
    b"integer": "whole",
    b"smallint": "whole",
    b"largeint": "whole",
    b"float": "fraction",
    b"decimal": "fraction",
    b"date": "date",
    b"datetime": "date",
}
_DELIMITER = re.compile(rb'(?im)^\s*delimiter\s+"([^"])"')
_AFFINE = re.compile(rb'(?i)coordsys\s+earth\b[^\r\n]*?\s+affine\s+(units\s+"[^"]*")[^\r\n]*')
_POSITIONS = re.compile(rb"(?m)^[A-Za-z \t]*[-\d \t]+,[-\d, \t]+\r?$")
_MAP_VERSION, _MAP_AFFINE = slice(0x104, 0x106), slice(0x200, 0x202)
_FIRST_WITH_AFFINE = 500
_IN_USE_IN_METRES = b"\x01\x07"


def prepared_mif(mif: bytes) -> tuple[bytes, dict[int, Declared]]:
    """Return a MIF whose numbers and dates GDAL reads as text, and their types by position.

    GDAL passes over the Affine clause that turns a projection into a town's grid, so such a system
    is named as the local grid that it is.
    """
    data = _DATA.search(mif)
    head, shapes = (mif[: data.start()], mif[data.start() :]) if data else (mif, b"")
    shapes = _POSITIONS.sub(lambda line: line[0].replace(b",", b"."), shapes)
    head = _AFFINE.sub(rb"CoordSys NonEarth \1 Bounds (-1e9, -1e9) (1e9, 1e9)", head)
    if not (count := _COLUMNS.search(head)):
        return head + shapes, {}
    columns = _COLUMN.findall(head[count.end() :])[: int(count[1])]
    declared = {
        at: _DECLARED[kind.lower()]
        for at, (_, kind) in enumerate(columns)
        if kind.lower() in _DECLARED
    }
    as_text = _COLUMN.sub(
        lambda column: column[1] + b"Char(254)" if column[2].lower() in _DECLARED else column[0],
        head[count.end() :],
    )
    return head[: count.end()] + as_text + shapes, declared


def mid_rows(mif: bytes, mid: bytes, columns: int, file: str) -> int:
    """Count a MID's rows. Refuses one with a value too many, whose columns GDAL would shift."""
    delimiter = named[1] if (named := _DELIMITER.search(mif)) else b"\t"
    lines = [line for line in re.sub(rb'"[^"]*"', b"-", mid).splitlines() if line.strip(b" \x1a")]
    for number, line in enumerate(lines, 1):
        if line.rstrip(delimiter + b" ").count(delimiter) >= max(columns, 1):
            raise InputError(say("error.layer_row_too_long", file=file, row=number))
    return len(lines)


def is_town_grid(map_file: bytes) -> bool:
    """Return whether a TAB's .map file has an affine transformation into metres."""
    version = int.from_bytes(map_file[_MAP_VERSION], "little")
    return version >= _FIRST_WITH_AFFINE and map_file[_MAP_AFFINE] == _IN_USE_IN_METRES
