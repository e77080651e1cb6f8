"""Three tests that events come at a constant rate: Bartlett's, Laplace's, and dispersion."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtr, chdtrc, ndtr

from gasrisk.core.arguments import flat_lists, in_range

_SIMULATIONS = 999


@dataclass(frozen=True)
class Outcome:
    """A test's result; NaN where the test could not be made."""

    statistic: float = np.nan
    p_value: float = np.nan

    def verdict(self, significance: float) -> str:
        """Return `rejected`, `consistent`, or `too_few` where no test could be made."""
        in_range("significance", significance, 0, 1, "()")
        if np.isnan(self.p_value):
            return "too_few"
        return "rejected" if self.p_value <= significance else "consistent"


def bartlett_test(intervals: ArrayLike) -> Outcome:
    """B = 2r·(ln mean t − mean ln t) / (1 + (r + 1)/(6r)), against χ² with r − 1 df, two-sided.

    Bartlett's test that r positive intervals are exponential, as the station papers apply it.
    A small B means intervals too regular (wear-out), a large one clustering. This is not
    ``scipy.stats.bartlett``, which compares variances.

    Args:
        intervals: The times between failures, each above 0, in any one unit.
    """
    t = in_range("intervals", intervals)
    flat_lists(intervals=t)
    if not (t > 0).all():
        raise ValueError("Bartlett's test needs positive intervals: spread tied dates first")
    r = len(t)
    if r < 2:
        return Outcome()
    b = max(0.0, 2 * r * (np.log(t.mean()) - np.log(t).mean()) / (1 + (r + 1) / (6 * r)))
    return Outcome(float(b), float(min(1.0, 2 * min(chdtr(r - 1, b), chdtrc(r - 1, b)))))


def laplace_test(exposure_shares: ArrayLike) -> Outcome:
    """U = (mean u − 1/2)·√(12n), against the normal law, two-sided (Laplace's trend test).

    Args:
        exposure_shares: For each event u, the share of the whole exposure that had passed, 0 to 1.
    """
    u = in_range("exposure_shares", exposure_shares, 0, 1 + 1e-9, "[]")  # room for rounding
    flat_lists(exposure_shares=u)
    if not len(u):
        return Outcome()
    statistic = (u.mean() - 0.5) * np.sqrt(12 * len(u))
    return Outcome(float(statistic), float(2 * ndtr(-abs(statistic))))


def dispersion_test(counts: ArrayLike, exposure: ArrayLike, rng: np.random.Generator) -> Outcome:
    """Σ(n − e)²/e over k − 1, with e shared out by exposure; one-sided (Fisher's index).

    Where an expected count is under 5 the χ² law is off, so p comes from multinomial draws,
    with ties broken at random to hold the test's size.
    """
    exposed = np.asarray(exposure, dtype=float) > 0
    n, shares = np.asarray(counts)[exposed], np.asarray(exposure, dtype=float)[exposed]
    if len(n) < 3 or not n.any():
        return Outcome()
    shares /= shares.sum()
    expected = n.sum() * shares
    pearson = float(((n - expected) ** 2 / expected).sum())
    if expected.min() >= 5:
        return Outcome(pearson / (len(n) - 1), float(chdtrc(len(n) - 1, pearson)))
    draws = rng.multinomial(n.sum(), shares, _SIMULATIONS)
    simulated = ((draws - expected) ** 2 / expected).sum(axis=1)
    tied = np.isclose(simulated, pearson, rtol=1e-9)
    rank = ((simulated > pearson) & ~tied).sum() + rng.integers(tied.sum() + 1) + 1
    return Outcome(pearson / (len(n) - 1), float(rank / (_SIMULATIONS + 1)))
