"""A table as CSV: UTF-8, commas, LF, and every digit of each number."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

_SIGNS = r"[=+\-@＝＋－＠]"
_PLAIN_NUMBER = r"^[+-]?\d+([.,]\d+)?$"


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write the frame, with dates as days and with no text that a spreadsheet would evaluate."""
    table = pa.table(dict(frame.items()))
    columns, quoted = [], False
    for column in table.columns:
        if pa.types.is_timestamp(column.type):
            column = column.cast(pa.date32())
        elif not (pa.types.is_primitive(column.type) or pa.types.is_null(column.type)):
            # Each distinct text is examined once, however many rows repeat it.
            coded = column.combine_chunks().dictionary_encode()
            texts = _escape_formulas(coded.dictionary.cast(pa.large_string()))
            quoted |= bool(pc.any(pc.match_substring_regex(texts, '[",\r\n]')).as_py())
            column = texts.take(coded.indices)
        columns.append(column)
    options = pyarrow.csv.WriteOptions(
        include_header=False, batch_size=65_536, quoting_style="needed" if quoted else "none"
    )
    with path.open("wb") as file:
        file.write(",".join(table.column_names).encode() + b"\n")
        pyarrow.csv.write_csv(pa.table(columns, table.column_names), file, options)


def _escape_formulas(texts: pa.Array) -> pa.Array:
    """Put an apostrophe wherever a spreadsheet would start a formula.

    That includes after a semicolon, where a spreadsheet in a Russian locale starts a new cell.
    """
    guarded = pc.replace_substring_regex(texts, rf"([;\t\r\n]\"?)({_SIGNS})", r"\1'\2")
    guarded = pc.replace_substring_regex(guarded, rf"^(\s*{_SIGNS})", r"'\1", max_replacements=1)
    guarded = pc.replace_substring(guarded, "\x00", "\ufffd")
    return pc.if_else(pc.match_substring_regex(texts, _PLAIN_NUMBER), texts, guarded)
