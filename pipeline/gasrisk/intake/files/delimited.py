"""CSV, TSV and TXT files."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from gasrisk.intake.files import limits
from gasrisk.intake.files.cells import Cells, mask, repeats
from gasrisk.intake.files.encoding import decode
from gasrisk.intake.files.faults import FileError
from gasrisk.intake.files.sheet import Body, Sheet, check_width, long_cell_error, numbered
from gasrisk.messages.message import say

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_HEAD_BYTES = 1 << 20
_BLOCK_BYTES = 1 << 21
_ENCODED = pa.dictionary(pa.int32(), pa.string())


def text_sheets(data: bytes, encoding: str | None, top_rows: int) -> list[Sheet]:
    """Return the file split at each delimiter that it might use. The header tells the right one."""
    decoded = decode(data, encoding)
    data = decoded.utf8
    if re.match(rb"\s*[{\[]\s*[{\"]", data[:200]):
        raise FileError(say("error.file_is_markup"))
    # Excel hides a `sep=` line, so it is not counted as a row.
    declared = re.match(rb'"?sep=([\t -!#-~])"?[;,\t]*(\r\n|\r|\n)', data, re.IGNORECASE)
    data = data[declared.end() :] if declared else data
    if b"\r\r\n" in data[:_HEAD_BYTES]:
        data = data.replace(b"\r\r\n", b"\n")
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    delimiters = (
        [declared[1].decode()] if declared else [mark for mark in _DELIMITERS if mark in head]
    )
    # In `Диаметр, мм;Длина, км` the commas are text: the rows below do not have as many.
    delimiters = [mark for mark in delimiters if _splits_evenly(head, mark, top_rows)] or delimiters
    sheets = []
    # A tab that is not there stands for no delimiter: `Диаметр, мм` may head the only column.
    for delimiter in delimiters if declared or "\t" in delimiters else [*delimiters, "\t"]:
        records = list(islice(_records(head, delimiter), top_rows + 50))
        split = _DELIMITERS.get(delimiter, repr(delimiter)) if delimiter in delimiters else "none"
        form = say("fact.text", encoding=decoded.encoding, separator=split)
        sheets.append(
            Sheet(
                form,
                [cells for cells, _ in records[:top_rows]],
                partial(_body, data, delimiter, records),
                delimiter=delimiter if delimiters else ",",
                guessed_encoding=decoded.encoding if decoded.guessed else "",
            )
        )
    return sheets


def _splits_evenly(text: str, delimiter: str, rows: int) -> bool:
    widths = [len(cells) for cells, _ in islice(_records(text, delimiter), rows) if any(cells)]
    return delimiter != "," and len(widths) > 1 and min(widths) == max(widths) > 2


def _records(text: str, delimiter: str) -> Iterator[tuple[list[str], int]]:
    """Yield each record, and the byte at which it ends."""
    end = 0

    def lines() -> Iterator[str]:
        nonlocal end
        for line in io.StringIO(text, newline=""):
            end += len(line.encode())
            yield line

    try:
        for cells in csv.reader(lines(), delimiter=delimiter, skipinitialspace=delimiter != " "):
            yield cells, end
    except csv.Error:
        if end == 0 or len(text) < limits.CELL_CHARACTERS:
            return
        yield ["…" * (limits.CELL_CHARACTERS + 1)], end


def _body(
    data: bytes, delimiter: str, records: Sequence[tuple[list[str], int]], skipped: int
) -> Body:
    """Return the rows after the first ``skipped``, with those that have too many cells."""
    header, start = records[skipped - 1]
    widths = Counter(len(cells) for cells, _ in records[skipped:] if any(cells))
    usual = widths.most_common(1)[0][0] if widths else len(header)
    check_width(max(usual, len(header)))
    _check_quotes([(n + 1, cells) for n, (cells, _) in enumerate(records)], delimiter, len(header))
    quoted = data.find(b'"', start) >= 0
    if quoted and data.find(f'{delimiter} "'.encode(), start) >= 0:
        data, start = _without_spaces_before_quotes(data[start:], delimiter), 0
    columns, odd = _parse(pa.py_buffer(data)[start:], delimiter, usual, quoted)
    odd = {skipped + number: cells for number, cells in odd.items()}
    rows = numbered(skipped, len(columns[0]) + len(odd))
    width = len(header)
    columns += [pa.chunked_array([pa.repeat("", len(columns[0]))])] * (width - usual)
    if odd:
        is_odd = np.isin(rows, list(odd))
        order = np.where(is_odd, len(columns[0]) + is_odd.cumsum(), (~is_odd).cumsum()) - 1
        for index, column in enumerate(columns):
            extra = [cells[index] if index < len(cells) else "" for cells in odd.values()]
            columns[index] = pa.chunked_array([*column.chunks, pa.array(extra)]).take(order)
    # Each column is dropped as it is encoded, to keep the peak of memory low.
    cells = [Cells.of(columns.pop(0)) for _ in range(len(columns))]
    if quoted:
        _check_quotes([*odd.items(), *_multiline(cells, skipped)], delimiter, width)
    # A decimal comma moves the later cells along, even where the last of them is empty.
    overlong = [
        row
        for row, record in odd.items()
        if any(map(str.strip, record[width:]))
        or (delimiter == "," and len(record) > max(width, usual) and any(record))
    ]
    for column in cells[width:]:
        overlong += rows[~column.empty].tolist()
    return Body(cells[:width], rows, overlong)


def _parse(
    data: Any, delimiter: str, width: int, quoted: bool
) -> tuple[list[Any], dict[int, list[str]]]:
    """Return the columns of the rows that have this width, and the other rows by their number."""
    names = [str(index) for index in range(width)]
    odd: dict[int, str] = {}
    plain = [pa.string()] * width
    if not data.size:
        return [pa.chunked_array([], pa.string()) for _ in names], {}

    def set_aside(row: Any) -> str:
        odd[row.number] = row.text
        return "skip"

    def read(part: Any, types: list[Any], ragged: bool = False) -> Any:
        return arrow_csv.read_csv(
            pa.BufferReader(part),
            # Rows are numbered only on one thread.
            arrow_csv.ReadOptions(
                column_names=names, use_threads=not ragged, block_size=_BLOCK_BYTES
            ),
            arrow_csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=quoted,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside if ragged else None,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict(zip(names, types, strict=True)), check_utf8=False
            ),
        )

    try:
        try:
            types = plain
            if data.size > 2 * _HEAD_BYTES:
                # Columns that repeat themselves are encoded as they are read, which saves memory.
                head = data[:_HEAD_BYTES].to_pybytes()
                sample = read(head[: head.rfind(b"\n") + 1] or head, plain).columns
                types = [_ENCODED if repeats(column) else pa.string() for column in sample]
            table = read(data, types)
        except pa.ArrowInvalid:
            table = read(data, plain, ragged=True)
    except pa.ArrowInvalid:
        raise long_cell_error() from None
    return table.columns, {
        n: next(_records(text, delimiter), ([], 0))[0] for n, text in odd.items()
    }


def _without_spaces_before_quotes(data: bytes, delimiter: str) -> bytes:
    """Return the text with no space before an opening quote.

    pyarrow would split ``a, "b, c"`` in three.
    """
    mark = re.escape(delimiter.encode())
    pattern = rb'((?:^|(?<=[\r\n])|%s)) *("[^"]*(?:""[^"]*)*")' % mark
    return re.sub(pattern, rb"\1\2", data)


def _multiline(columns: Sequence[Cells], skipped: int) -> Iterator[tuple[int, list[str]]]:
    broken = np.zeros(len(columns[0]), bool)
    for column in columns:
        for end in "\r\n":
            broken |= column.where(mask(pc.match_substring(column.values, end)))
    for row in np.flatnonzero(broken).tolist():
        yield skipped + row + 1, [column[row] for column in columns]


def _check_quotes(records: Sequence[tuple[int, list[str]]], delimiter: str, width: int) -> None:
    """Refuse a record whose lines are rows in their own right: a stray quote has joined them."""
    for row, cells in records:
        if any(len(cell) > limits.CELL_CHARACTERS for cell in cells):
            raise long_cell_error()
        lines = [line for line in re.split("[\r\n]+", delimiter.join(cells)) if line]
        whole = sum(line.count(delimiter) >= width - 1 for line in lines)
        if whole >= 2 and sum(any(map(str.isdigit, line)) for line in lines) >= 2:
            raise FileError(say("error.file_open_quote", row=row))
