"""Counts that differ by more than Poisson chance: their scatter, and prediction intervals.

A count with mean m has the variance m + κ·m². √κ is the scatter of the true rate between years:
κ = 0.09 means that a year's rate is typically 30 % above or below the usual one.
"""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np
import scipy  # loads `optimize` on first use, which most stages never reach
from scipy.special import betainc, ndtri, stdtrit

from gasrisk.core.arrays import Floats


def pearson(counts: Floats, mean: Floats) -> float:
    """χ² = Σ(n − m)²/m."""
    return float(((counts - mean) ** 2 / mean).sum())


def excess_variance(counts: Floats, mean: Floats, freedom: float) -> float:
    """The κ at which Σ(n − m)²/(m + κm²) equals its degrees of freedom (Breslow's estimate)."""
    squares = (counts - mean) ** 2

    def excess(kappa: float) -> float:
        return float((squares / (mean + kappa * mean**2)).sum() - freedom)

    # The sum falls as κ grows, and is below Σ(n − m)²/κm².
    top = 2 * np.sum(squares / mean**2) / freedom
    return float(scipy.optimize.brentq(excess, 0, top)) if excess(0) > 0 else 0.0


def student_factor(freedom: int, confidence: float) -> float:
    """(t/z)²: the factor on a variance that was itself measured on few counts."""
    p = (1 + confidence) / 2
    return float((stdtrit(freedom, p) / ndtri(p)) ** 2)


def smallest_count(reached: Callable[[int], bool]) -> int:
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
    lower = smallest_count(lambda k: mid_p(k) >= tail)
    return lower, max(lower, smallest_count(lambda k: mid_p(k) > 1 - tail) - 1)
