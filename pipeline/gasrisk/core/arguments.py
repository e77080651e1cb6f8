"""Checks on the arguments of the public functions. They are for programmers, so in English."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from gasrisk.core.arrays import Floats


def in_range(
    name: str,
    values: ArrayLike,
    low: float = 0,
    high: float = np.inf,
    ends: str = "[)",
) -> Floats:
    """Return the values as floats, or raise ``ValueError`` if one is out of range.

    ``ends`` are the range's brackets: by default 0 or more, and finite.
    """
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numeric: {error}") from None
    inside = array >= low if ends[0] == "[" else array > low
    inside &= array <= high if ends[1] == "]" else array < high
    if not inside.all():
        span = f"{ends[0]}{low:g}, {high:g}{ends[1]}"
        raise ValueError(f"{name} must be in the range {span}, not {array[~inside].flat[0]:g}")
    return array


def one_of(name: str, value: object, options: Collection[object]) -> None:
    """Raise ``ValueError`` unless the value is among the options."""
    if value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")


def of_type(name: str, value: object, kind: type) -> None:
    """Raise ``TypeError`` unless the value is of this type."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, not a {type(value).__name__}")


def flat_lists(**arrays: Floats) -> None:
    """Raise ``ValueError`` unless each array has one dimension, and all have the same length."""
    shapes = [array.shape for array in arrays.values()]
    if len(set(shapes)) > 1 or len(shapes[0]) != 1:
        raise ValueError(f"{', '.join(arrays)} must be flat and of one length, not shaped {shapes}")
