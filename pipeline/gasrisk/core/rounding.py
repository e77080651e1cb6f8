"""Keeping the last digits, which depend on the processor, out of what is stored and compared."""

import math

_DIGITS = 7


def significant(value: float) -> float:
    """Round to seven significant digits."""
    return float(f"{value:.{_DIGITS}g}")


def is_same(first: object, second: object) -> bool:
    """Return whether two values are equal, or floats that only rounding could have set apart."""
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=10.0 ** (2 - _DIGITS))
    return first == second
