"""The few array steps that the model's modules share."""

from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from gasrisk.core.arrays import Floats, Integers, Singles
from gasrisk.core.estimate import Estimate

Chances = TypeVar("Chances", Floats, Singles)
Columns = dict[str, Any]  # some rows of a table, as arrays of one length

# The sum over nodes does not resolve a yearly chance below this, so it is written as 0.
LEAST_PER_YR = 1e-12


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=float)


def column(frame: pd.DataFrame, name: str) -> Floats:
    return frame[name].to_numpy(dtype=float)


def estimate_and_bounds(value: Estimate) -> Floats:
    """The estimate, its lower end and its upper end, for sums that carry all three."""
    return floats([value.estimate, value.lower, value.upper])


def zero_if_unresolved(per_yr: ArrayLike) -> Floats:
    """Return the yearly chances, with 0 for those below ``LEAST_PER_YR``."""
    return np.where(floats(per_yr) < LEAST_PER_YR, 0.0, floats(per_yr))


def union_probability(one: Chances, other: Chances) -> Chances:
    """1 − (1 − p)(1 − q) for independent chances, in a form that keeps the tiny ones."""
    return one + (1 - one) * other


def concat_flat(*parts: ArrayLike) -> NDArray[Any]:
    """Join numbers and flat arrays end to end, several times as fast as ``np.r_``."""
    return np.concatenate(parts, axis=None)


def split_intervals(start: Floats, end: Floats, parts: Integers) -> tuple[Integers, Floats, Floats]:
    """Cut each interval into equal parts: each part's interval, start and end."""
    owner = np.arange(len(parts)).repeat(parts)
    rank = np.arange(len(owner)) - (parts.cumsum() - parts)[owner]
    step = ((end - start) / parts)[owner]
    starts = start[owner] + rank * step
    ends = np.empty_like(starts)
    ends[:-1] = starts[1:]
    ends[parts.cumsum() - 1] = end
    return owner, starts, ends


def parts_needed(length: ArrayLike, longest: float) -> Integers:
    """Return how many equal parts, none longer than ``longest``, each length needs."""
    return np.maximum(1, np.ceil(floats(length) / longest - 1e-9)).astype(np.intp)
