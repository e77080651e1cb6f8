"""Which of a leak's candidate pipes is its own."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats, Integers
from gasrisk.intake.logs.linking.candidates import Pairs
from gasrisk.intake.values.standard_sizes import nominal_mm
from gasrisk.schemas.terms import UNKNOWN

LINKS = ("id", "location", "ambiguous", "unmatched", "gone")
ID, LOCATION, AMBIGUOUS, UNMATCHED, GONE = range(len(LINKS))
NONE = -1
_FAR = np.iinfo(np.int64).max
# A second pipe is a rival unless it is this many times as far as the nearest, and this much more.
_RIVAL_RATIO, _RIVAL_MARGIN_M = 1.5, 0.5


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
        year_end = (years + 1).astype("datetime64[D]") - 1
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


def choose(pairs: Pairs, leaks: Traits, pipes: Traits, linked: int) -> Choice:
    """Choose each leak's pipe among its pairs. ``linked`` is the link of a leak with just one."""
    size = len(leaks.first)
    link = np.full(size, NONE)
    link[pairs.leak] = GONE
    pairs = _in_service_and_nearest(pairs, leaks, pipes)
    link[pairs.leak] = np.where(np.bincount(pairs.leak)[pairs.leak] > 1, AMBIGUOUS, linked)

    def shared(values: Any, blank: float) -> Any:
        by_leak = np.full(size, blank, values.dtype)
        by_leak[pairs.leak] = values
        by_leak[pairs.leak[by_leak[pairs.leak] != values]] = blank
        return by_leak

    return Choice(
        link,
        shared(pairs.pipe, NONE),
        shared(pipes.diameter_mm[pairs.pipe], np.nan),
        shared(pipes.material[pairs.pipe], NONE),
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
