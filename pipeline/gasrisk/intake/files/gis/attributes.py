"""Numbers and dates as a layer stores them, where GDAL would change them without a word.

GDAL trusts a column's declared type. It cuts `1,187` at the comma and `57.5` in a column of whole
numbers at the point, drops a date in another spelling, and takes FoxPro's binary types for text.
"""

import re
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from gasrisk.intake.files.cells import Texts

Declared = Literal["whole", "fraction", "date"]
Bytes = NDArray[np.uint8]  # one row a record

_DESCRIPTOR = struct.Struct("<11xc4xBBB13x")  # a DBF field's type, width, decimals and flags
_FOXPRO_VERSIONS = b"\x30\x31\x32"
_NULLABLE = 0x02
_JULIAN_DAY_OF_1970 = 2_440_588
_CURRENCY_SCALE = 10_000
_ISO_DAY = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]*"


def as_declared(texts: Texts, declared: Declared) -> Any:
    """Return stored text as numbers or ISO dates. What is neither stays text, to be read as such.

    A comma is a decimal mark only where fractions are declared: elsewhere it may part thousands.
    """
    texts = pc.utf8_trim(texts, " \0")
    empty = r"^[0 ./]*$" if declared == "date" else r"^\**$"  # stars are dBASE's blank number
    texts = pc.if_else(pc.match_substring_regex(texts, empty), None, texts)
    if declared == "date":
        texts = pc.replace_substring_regex(texts, r"^(\d{8})(\d\d)(\d\d)(\d\d)\d*$", r"\1 \2:\3:\4")
        return pc.replace_substring_regex(texts, r"^(\d{4})(\d\d)(\d\d)\b", r"\1-\2-\3")
    numbers = pc.replace_substring(texts, ",", ".") if declared == "fraction" else texts
    for kind in (pa.int64(), pa.float64()):
        with suppress(pa.ArrowInvalid):
            return numbers.cast(kind)
    return texts


def with_column(table: Any, position: int, values: Any) -> Any:
    """Return the table with other values under one of its names."""
    return table.set_column(position, table.column_names[position], values)


def with_dbf_values(table: Any, dbf: bytes) -> Any:
    """Return what GDAL read of a DBF, with the numbers and dates from the records themselves."""
    count, start, width = struct.unpack_from("<IHH", dbf, 4)
    records = np.frombuffer(dbf, np.uint8, count * width, start).reshape(count, width)
    live = records[:, 0] != ord("*")
    fields = list(_dbf_fields(dbf[:start], records if live.all() else records[live]))
    if (live.sum(), len(fields)) != table.shape or not len(table):
        return table
    is_foxpro = dbf[0] in _FOXPRO_VERSIONS
    null_bits = next((cells for kind, _, _, cells in fields if kind == b"0"), None)
    bit = 0
    for position, (kind, decimals, flags, cells) in enumerate(fields):
        if kind in b"NFD":
            declared: Declared = "date" if kind == b"D" else "fraction" if decimals else "whole"
            table = with_column(table, position, as_declared(_texts(cells), declared))
        elif is_foxpro and (values := _foxpro_values(kind, cells)) is not None:
            table = with_column(table, position, values)
        bit += kind in b"VQ"  # a field of varying length has a bit of its own
        if null_bits is not None and flags & _NULLABLE and bit < 8 * null_bits.shape[1]:
            is_null = null_bits[:, bit // 8] >> bit % 8 & 1 == 1
            table = with_column(table, position, pc.if_else(is_null, None, table.column(position)))
            bit += 1
    return table.select([at for at, (kind, *_) in enumerate(fields) if kind != b"0"])


def _dbf_fields(header: bytes, records: Bytes) -> Iterator[tuple[bytes, int, int, Bytes]]:
    """Yield each field's type, decimals, flags and bytes."""
    left = 1  # after the mark of deletion
    for at in range(_DESCRIPTOR.size, len(header) - _DESCRIPTOR.size + 1, _DESCRIPTOR.size):
        if header[at] == ord("\r"):
            return
        kind, width, decimals, flags = _DESCRIPTOR.unpack_from(header, at)
        yield kind, decimals, flags, records[:, left : left + width]
        left += width


def _texts(cells: Bytes) -> Texts:
    printable = np.where(cells < 128, cells, ord("?")).astype(np.uint8, order="C")
    buffers = [None, pa.py_buffer(printable)]
    fixed = pa.Array.from_buffers(pa.binary(cells.shape[1]), len(cells), buffers)
    return fixed.cast(pa.binary()).cast(pa.string())


def _foxpro_values(kind: bytes, cells: Bytes) -> Any:
    """Return Visual FoxPro's Integer, Double, Currency or DateTime. None for any other type."""
    cells = np.ascontiguousarray(cells)
    match kind, cells.shape[1]:
        case b"I", 4:
            return pa.array(cells.view("<i4")[:, 0])
        case b"B", 8:
            return pa.array(cells.view("<f8")[:, 0])
        case b"Y", 8:
            return pa.array(cells.view("<i8")[:, 0] / _CURRENCY_SCALE)
        case b"T", 8:
            day, milliseconds = cells.view("<i4").astype(np.int64).T
            seconds = 86_400 * (day - _JULIAN_DAY_OF_1970) + (milliseconds + 500) // 1000
            is_blank = (day == 0) | (cells == ord(" ")).all(axis=1)
            return pa.array(seconds, pa.timestamp("s"), mask=is_blank)
    return None


def with_sqlite_values(table: Any, database: sqlite3.Connection, name: str) -> Any:
    """Return what GDAL read of a GeoPackage's table, with each column that breaks its type reread.

    SQLite lets any column hold anything.
    """
    columns = database.execute("SELECT name, type FROM pragma_table_info(?)", (name,)).fetchall()
    for column, kind in columns:
        value, source = _quoted(column), _quoted(name)
        declared: Declared
        if "INT" in kind.upper():
            declared, misfit = "whole", f"typeof({value}) IN ('text', 'real')"
        elif re.match("REAL|DOUBLE|FLOAT", kind, re.IGNORECASE):
            declared, misfit = "fraction", f"typeof({value}) = 'text'"
        elif kind.upper().startswith("DATE"):
            declared, misfit = "date", f"{value} NOT GLOB '{_ISO_DAY}'"
        else:
            continue
        position = table.schema.get_field_index(column)
        if position >= 0 and database.execute(f"SELECT 1 FROM {source} WHERE {misfit}").fetchone():
            rows = database.execute(f"SELECT CAST({value} AS TEXT) FROM {source} ORDER BY rowid")
            texts = pa.array([text for (text,) in rows], pa.string())
            table = with_column(table, position, as_declared(texts, declared))
    return table


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
