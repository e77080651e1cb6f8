"""The pipes that each leak may be on, and which of them is its own."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.intake.values.standard_sizes import nominal_mm
from gasrisk.intake.vocabulary.spelling import id_key
from gasrisk.schemas.terms import UNKNOWN

LINKS = ("id", "location", "ambiguous", "unmatched", "gone")
ID, LOCATION, AMBIGUOUS, UNMATCHED, GONE = range(len(LINKS))
NONE = -1
_FAR = np.iinfo(np.int64).max
# A second pipe is a rival unless it is this many times as far as the nearest, and this much more.
_RIVAL_RATIO, _RIVAL_MARGIN_M = 1.5, 0.5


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


@dataclass(frozen=True)
class Traits:
    """What leaks and pipes are compared by. An unknown day lies infinitely far off."""

    first: Integers  # the first day on which it may have happened, or was in service
    last: Integers  # the last. A pipe may leak on the day that it is taken out
    diameter_mm: Floats
    nominal_mm: Floats
    material: Integers  # a position in one list of materials, or NONE

    @classmethod
    def of(cls, rows: pd.DataFrame, first: Any, last: Any, materials: pd.Index) -> Self:
        codes, sizes = pd.factorize(rows.diameter_mm.to_numpy())
        nominal = np.array([*map(nominal_mm, sizes), np.nan])[codes]
        materials_here = rows.material.cat
        known = np.where(
            materials_here.categories == UNKNOWN,
            NONE,
            materials.get_indexer(materials_here.categories),
        )
        material = np.append(known, NONE)[materials_here.codes]
        return cls(
            _days(first, -_FAR), _days(last, _FAR), rows.diameter_mm.to_numpy(), nominal, material
        )

    @classmethod
    def of_leaks(cls, leaks: pd.DataFrame, materials: pd.Index) -> Self:
        days = leaks.date.to_numpy()
        years = (leaks.year.to_numpy(float, na_value=np.nan) - 1970).astype("datetime64[Y]")
        year_end = (years + np.timedelta64(1, "Y")).astype("datetime64[D]") - np.timedelta64(1, "D")
        first, last = (np.where(np.isnat(days), end, days) for end in (years, year_end))
        return cls.of(leaks, first, last, materials)


def _days(dates: Any, blank: int) -> Integers:
    days = np.asarray(dates).astype("datetime64[D]")
    return np.where(np.isnat(days), blank, days.astype(np.int64))


@dataclass(frozen=True)
class Choice:
    """For each leak. An ambiguous one still has the diameter and material that its pipes share."""

    link: Integers  # NONE with no candidate
    pipe: Integers
    diameter_mm: Floats
    material: Integers
    has_later_material: Mask  # the log gives it the material of a pipe that was laid after it


def choose(pairs: Pairs, leaks: Traits, pipes: Traits, linked: int) -> Choice:
    """Choose each leak's pipe among its pairs. ``linked`` is the link of a leak with just one."""
    size = len(leaks.first)
    link = np.full(size, NONE)
    link[pairs.leak] = GONE
    logged = leaks.material[pairs.leak]
    is_later = pipes.first[pairs.pipe] > leaks.last[pairs.leak]
    is_later &= (pipes.material[pairs.pipe] == logged) & (logged != NONE)
    as_later = np.bincount(pairs.leak[is_later], minlength=size) > 0
    pairs = _in_service_and_nearest(pairs, leaks, pipes)
    link[pairs.leak] = np.where(np.bincount(pairs.leak)[pairs.leak] > 1, AMBIGUOUS, linked)

    def shared(values: Any, blank: float) -> Any:
        by_leak = np.full(size, blank, values.dtype)
        by_leak[pairs.leak] = values
        by_leak[pairs.leak[by_leak[pairs.leak] != values]] = blank
        return by_leak

    material = shared(pipes.material[pairs.pipe], NONE)
    return Choice(
        link,
        shared(pairs.pipe, NONE),
        shared(pipes.diameter_mm[pairs.pipe], np.nan),
        material,
        as_later & (material != leaks.material),
    )


def _in_service_and_nearest(pairs: Pairs, leaks: Traits, pipes: Traits) -> Pairs:
    pairs = pairs.where(pipes.last[pairs.pipe] >= leaks.first[pairs.leak])
    # Where the inventory still lists the pipe that was replaced, its successor is no candidate.
    laid = pipes.first[pairs.pipe]
    replaced = (pipes.last[pairs.pipe] < _FAR) & (laid <= leaks.last[pairs.leak])
    successor = ~replaced & (laid >= np.maximum(leaks.first[pairs.leak], 1 - _FAR))
    pairs = pairs.where(~(successor & pairs.any_of_leak(replaced)))
    pairs = pairs.preferring(pipes.nominal_mm[pairs.pipe] == leaks.nominal_mm[pairs.leak])
    material = leaks.material[pairs.leak]
    pairs = pairs.preferring((pipes.material[pairs.pipe] == material) & (material != NONE))
    nearest_m = np.full(len(leaks.first), np.inf)
    np.minimum.at(nearest_m, pairs.leak, pairs.distance_m)
    pairs = pairs.where(pairs.distance_m <= _RIVAL_RATIO * nearest_m[pairs.leak] + _RIVAL_MARGIN_M)
    # Last, so that a leak beside a newer pipe goes to its predecessor and not to a neighbour.
    return pairs.where(pipes.first[pairs.pipe] <= leaks.last[pairs.leak])
