"""Opening a file by what it holds, whatever its name ends in."""

import errno
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from gasrisk.core.arrays import Integers
from gasrisk.intake.files import limits
from gasrisk.intake.files.cells import STORED, Cells
from gasrisk.intake.files.delimited import text_sheets
from gasrisk.intake.files.faults import FileError
from gasrisk.intake.files.gis.layer import Layer
from gasrisk.intake.files.markup import is_markup, markup_sheets
from gasrisk.intake.files.sheet import Body, Sheet, check_width, numbered
from gasrisk.intake.files.workbooks import workbook_sheets
from gasrisk.messages.message import say
from gasrisk.params.intake import FileSettings

_ROWS_ON_TOP = 50


def read_bytes(path: Path) -> bytes:
    """Return a file's content. Raises ``FileError`` if it is too large or cannot be opened."""
    try:
        size = path.stat().st_size
        if size > limits.FILE_BYTES:
            megabytes = {"size": size / 1e6, "limit": limits.FILE_BYTES / 1e6}
            raise FileError(say("error.file_too_large", **megabytes))
        return path.read_bytes()
    except OSError as error:
        code = errno.errorcode.get(error.errno or 0, "?")
        raise FileError(say("error.file_not_opened", code=code)) from None


def open_sheets(data: bytes, settings: FileSettings) -> list[list[Sheet]]:
    """Return the ways to read each sheet: several only for text, one a delimiter."""
    top_rows = max(limits.TITLE_ROWS, (settings.header_row or 0) + 2)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return [[sheet] for sheet in workbook_sheets(data, top_rows)]
    if is_markup(data):
        return [[sheet] for sheet in markup_sheets(data, settings.encoding, top_rows)]
    if data.startswith(b"PAR1"):
        return [[_parquet_sheet(data)]]
    return [text_sheets(data, settings.encoding, top_rows)]


def _parquet_sheet(data: bytes) -> Sheet:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        check_width(file.metadata.num_columns)
        if file.metadata.num_rows * file.metadata.num_columns > limits.PARQUET_CELLS:
            raise FileError(say("error.file_too_many_cells", limit=limits.PARQUET_CELLS))
        table = file.read()
        table.validate(full=True)
        return _table_sheet("Parquet", table, numbered(1, len(table)))
    except (pa.ArrowException, OSError, ValueError):
        raise FileError(say("error.file_not_parquet")) from None


def layer_sheet(layer: Layer) -> Sheet:
    """Return a map layer's attributes as a sheet."""
    check_width(layer.attributes.num_columns)
    sheet = _table_sheet(layer.form, layer.attributes, layer.rows)
    return replace(sheet, name=layer.name, guessed_encoding=layer.guessed_encoding, layer=layer)


def _table_sheet(form: str, table: Any, rows: Integers) -> Sheet:
    columns = [_cells(column) for column in table.columns]
    first = [[cells[at] for cells in columns] for at in range(min(len(rows), _ROWS_ON_TOP))]
    top = [table.column_names, *first]
    return Sheet(form, top, lambda _: Body(list(columns), rows), named_columns=True)


def _local_times(column: Any) -> Any:
    """Return timestamps as the clocks in their zone showed them."""
    try:
        return pc.local_timestamp(column)
    except pa.ArrowInvalid:  # on Windows pyarrow's zones need icu.dll, and pandas' do not
        return pa.array(column.to_pandas().dt.tz_localize(None))


def _cells(column: Any) -> Cells:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_timestamp(column.type):
        column = _local_times(column).cast(pa.timestamp("s"), safe=False)
    try:
        cells = Cells.of(column.cast(pa.string()))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # geometry, lists and the like
        return Cells.of(pc.if_else(column.is_valid(), "(not text)", ""))
    if not (pa.types.is_floating(column.type) or pa.types.is_decimal(column.type)):
        return cells
    values = pc.replace_substring_regex(cells.values, r"^nan$|\.0+$", "")
    return Cells(pc.replace_substring_regex(values, r"(\.\d+)$", rf"\1{STORED}"), cells.codes)
