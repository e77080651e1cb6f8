"""The pipes that each leak may be on, and those that have the id which it names."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.intake.vocabulary.spelling import id_key


@dataclass(frozen=True)
class Pairs:
    """Each a leak and a pipe, by their positions in their tables."""

    leak: Integers
    pipe: Integers
    distance_m: Floats

    def where(self, kept: Mask) -> "Pairs":
        return Pairs(self.leak[kept], self.pipe[kept], self.distance_m[kept])

    def any_of_leak(self, flags: Mask) -> Mask:
        """Return, for each pair, whether any pair of its leak has the flag."""
        return np.asarray(np.bincount(self.leak, flags)[self.leak] > 0)

    def preferring(self, flags: Mask) -> "Pairs":
        """Return the flagged pairs, and all those of a leak that has no flagged one."""
        return self.where(flags | ~self.any_of_leak(flags))


class ById:
    def __init__(self, ids: "pd.Series[Any]", names: "pd.Series[Any]") -> None:
        """Match the ``names`` that the leaks give to the pipes' ``ids``."""
        ours, theirs = (pa.array(texts.astype("str")) for texts in (ids, names))
        self.of_pipe, self.of_leak = _codes(ours, theirs)
        self.loosely = False
        named = int(names.count())
        if 2 * self.found < named:
            # A spreadsheet drops leading zeros from a whole column, so it is all or nothing.
            loose = _codes(_id_keys(ours), _id_keys(theirs))
            if 2 * (loose[1] >= 0).sum() >= named:
                (self.of_pipe, self.of_leak), self.loosely = loose, True
        self._order = np.argsort(self.of_pipe, kind="stable")
        codes = np.arange(self.of_pipe.max(initial=0) + 2)
        self._starts = np.searchsorted(self.of_pipe[self._order], codes)

    @property
    def found(self) -> int:
        return int((self.of_leak >= 0).sum())

    def pairs(self, rows: slice) -> Pairs:
        """Return these leaks, each with every pipe that has its id."""
        leaks = np.flatnonzero(self.of_leak[rows] >= 0)
        codes = self.of_leak[rows][leaks]
        first, counts = self._starts[codes], np.diff(self._starts)[codes]
        within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        pipes = self._order[np.repeat(first, counts) + within]
        return Pairs(np.repeat(leaks, counts), pipes, np.zeros(len(pipes)))

    @property
    def most_pipes(self) -> int:
        """How many pipes share the commonest id."""
        return int(np.diff(self._starts).max(initial=1))


def _codes(ours: Any, theirs: Any) -> tuple[Integers, Integers]:
    distinct = ours.unique().drop_null()
    one, other = (np.asarray(pc.index_in(t, distinct).fill_null(-1)) for t in (ours, theirs))
    return one, other


def _id_keys(ids: Any) -> Any:
    encoded = pa.chunked_array(ids).combine_chunks().dictionary_encode()
    keys = pa.array([id_key(text) for text in encoded.dictionary.to_pylist()], pa.string())
    return keys.take(encoded.indices)
