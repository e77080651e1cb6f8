"""A column of text, held as its distinct values so that each is parsed once."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from gasrisk.core.arrays import Integers, Mask

Texts = Any  # a pyarrow string array with no nulls; pyarrow has no type hints
T = TypeVar("T", bound=np.generic)

# Ends a fraction that a workbook stored as a number: unlike the text 1.234, it reads one way.
STORED = "e0"
_STORED = rf"^(-?\d+\.\d+){STORED}$"
_SPACE = " \t\r\n\x1a\u00a0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff"
_SAMPLE = 20_000


@dataclass(frozen=True)
class Cells:
    """Row i holds ``values[codes[i]]``. With no codes, as for identifiers, ``values[i]``."""

    values: Texts
    codes: Integers | None

    @classmethod
    def of(cls, column: Any) -> Self:
        """Return the cells of a list of text, or of a pyarrow column, encoded or not."""
        if isinstance(column, list):
            column = pa.array(column, pa.string())
        if not pa.types.is_dictionary(column.type):
            column = column.fill_null("") if column.null_count else column
            if len(column) > _SAMPLE and not repeats(column):
                column = _whole(column)  # frees the chunks before the next copy is made
                return cls(pc.utf8_trim(column, _SPACE), None)
            column = column.dictionary_encode()
        column = _whole(column)
        return cls(pc.utf8_trim(column.dictionary, _SPACE), column.indices.to_numpy())

    def __len__(self) -> int:
        return len(self.values if self.codes is None else self.codes)

    def __getitem__(self, row: int) -> str:
        text = self.values[int(row if self.codes is None else self.codes[row])].as_py()
        return re.sub(_STORED, r"\1", text)

    def spread(self, by_value: NDArray[T]) -> NDArray[T]:
        """Return one item a row, from one item a value."""
        return by_value if self.codes is None else by_value.take(self.codes)

    def where(self, by_value: Mask) -> Mask:
        """Return the rows whose value is flagged."""
        return self.spread(by_value) if by_value.any() else np.zeros(len(self), bool)

    @cached_property
    def empty(self) -> Mask:
        return self.where(mask(pc.equal(self.values, "")))

    def take(self, rows: Integers) -> "Cells":
        """Return those rows, and only the values that they hold."""
        if self.codes is None:
            return Cells(self.values.take(rows), None)
        codes = self.codes[rows]
        used = np.zeros(len(self.values), bool)
        used[codes] = True
        if used.all():
            return Cells(self.values, codes)
        return Cells(self.values.filter(used), (used.cumsum(dtype=np.int32) - 1)[codes])

    def texts(self) -> Texts:
        """Return the text of every row."""
        return self.values if self.codes is None else self.values.take(self.codes)

    def replaced(self, rows: Mask, text: str) -> "Cells":
        """Return the cells with this text in the masked rows."""
        return Cells.of(pc.if_else(rows, text, self.texts())) if rows.any() else self


def mask(flags: Any) -> Mask:
    """Return a pyarrow array of flags as a NumPy one."""
    return np.asarray(flags.to_numpy(zero_copy_only=False), dtype=bool)


def matches(texts: Texts, pattern: str) -> Mask:
    """Return whether each text has this pattern in it, in any case."""
    if not len(texts):  # compiling the pattern is the larger part of a small job
        return np.zeros(0, bool)
    return mask(pc.match_substring_regex(texts, pattern, ignore_case=True))


def as_typed(texts: Texts) -> Texts:
    """Return text as the user sees it.

    Without the mark of a stored number, or Excel's ``="007"``.
    """
    if pc.any(pc.ends_with(texts, STORED)).as_py():
        texts = pc.replace_substring_regex(texts, _STORED, r"\1")
    if pc.any(pc.starts_with(texts, "=")).as_py():
        texts = pc.replace_substring_regex(texts, '^="(.*)"$', r"\1")
    return texts


def repeats(column: Any) -> bool:
    """Return whether a column starts with so many repeats that encoding it will pay."""
    sample = column[:_SAMPLE]
    return len(sample.unique()) < 0.7 * len(sample)


def is_ascii(texts: Texts) -> bool:
    return bool(pc.all(pc.string_is_ascii(texts), min_count=0).as_py())


def _whole(column: Any) -> Any:
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
