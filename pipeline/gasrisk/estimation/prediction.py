"""Prediction intervals for a count."""

from bisect import bisect_left
from collections.abc import Callable

from scipy.special import betainc


def first_count(reached: Callable[[int], bool]) -> int:
    """The smallest count at which a condition, false below it and true above, holds."""
    top = 1
    while not reached(top):
        top *= 2
    return bisect_left(range(top + 1), True, key=reached)


def count_interval(mean: float, relative_variance: float, level: float) -> tuple[int, int]:
    """Central interval of the negative binomial law with variance m + v·m².

    The ends are set by mid-p, P(X < k) + P(X = k)/2, so that the interval holds about ``level``
    of small counts; plain quantiles would hold well over it.
    """
    shape = 1 / relative_variance

    def at_most(k: int) -> float:
        return float(betainc(shape, k + 1, shape / (shape + mean))) if k >= 0 else 0.0

    def mid_p(k: int) -> float:
        return (at_most(k - 1) + at_most(k)) / 2

    tail = (1 - level) / 2
    lower = first_count(lambda k: mid_p(k) >= tail)
    return lower, max(lower, first_count(lambda k: mid_p(k) > 1 - tail) - 1)
