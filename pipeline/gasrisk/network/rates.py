"""Pipe rates, and how their uncertainty reaches every sum of them.

Every result is a sum of pipes' leak rates, plus a part that is taken as known (the valves).
The leak part S has the interval S·exp(∓z·σ), where σ is the standard error of ln S by the delta
method. All pipes share the curve's few errors, so these add up along a network and do not cancel.

A pipe with a forecast of its own also has an error of its own, and those do cancel. Their summed
variance V adds s² = ln(1 + V/S²) to σ², and lowers both ends by exp(−s²/2): that is the lognormal
with the same mean and variance (Fenton and Wilkinson's approximation).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from gasrisk.core.arguments import in_range, one_of
from gasrisk.core.arrays import Floats, Mask
from gasrisk.core.estimate import Estimate
from gasrisk.schemas.terms import VERDICTS

KNOWN, LEAKS, OWN_VARIANCE, SHARED = range(4)  # the columns of terms; the shared errors come last


@dataclass(frozen=True)
class PipeRates:
    """The leak rate of each pipe under one curve, in the order of the network's pipes.

    Args:
        per_km_yr: Leaks per km-year, 0 or more. All NaN means that no rate is known.
        log_errors: Shape (pipes, errors): the change in ln w from one standard deviation of each
            independent error, as ``Curve.log_errors`` gives it. Without it there are no intervals.
        outside_range: True where the curve is held level, as ``Curve.is_outside`` gives it.
        exponentiality: `consistent`, `rejected` or `too_few`; it is copied into every result.
        own_errors: Each rate's standard deviation over the rate, from errors that no other pipe
            shares. It counts only beside ``log_errors``.
    """

    per_km_yr: Floats
    log_errors: Floats | None = None
    outside_range: Mask | None = None
    exponentiality: str | None = None
    own_errors: Floats | None = None

    def __post_init__(self) -> None:
        if self.is_known:
            in_range("per_km_yr", self.per_km_yr)
        errors = self.log_errors
        if errors is not None and in_range("log_errors", errors, -np.inf, ends="()").ndim != 2:
            raise ValueError("log_errors must have the shape (pipes, errors)")
        if self.outside_range is not None and not np.isin(self.outside_range, (0, 1)).all():
            raise ValueError("outside_range must be true or false for each pipe")
        if self.own_errors is not None:
            in_range("own_errors", self.own_errors)
        one_of("exponentiality", self.exponentiality, (*VERDICTS, None))

    @property
    def is_known(self) -> bool:
        return not np.isnan(self.per_km_yr).all()

    def terms(self, length_m: Floats, known_per_yr: Floats) -> Floats:
        """Return a row of terms for each pipe: the known rate, the leak rate, and its errors.

        The rows of any pipes can be summed, and passed to ``estimate``.
        """
        errors = 0 if self.log_errors is None else self.log_errors.shape[1]
        terms = np.zeros((len(length_m), SHARED + errors), order="F")
        leaks = self.per_km_yr * length_m / 1000
        terms[:, KNOWN], terms[:, LEAKS] = known_per_yr, leaks
        if self.own_errors is not None:
            terms[:, OWN_VARIANCE] = (leaks * self.own_errors) ** 2
        if self.log_errors is not None:
            terms[:, SHARED:] = leaks[:, None] * self.log_errors
        return terms


def weighted(terms: Floats, weights: Floats | float) -> Floats:
    """The terms of each row times its weight. A variance takes the weight's square."""
    product: Floats = terms * np.reshape(weights, (-1, 1))
    product[:, OWN_VARIANCE] *= weights
    return product


def estimate(terms: Floats, confidence: float) -> Estimate:
    """Return the rate and its lognormal interval, from sums of ``PipeRates.terms``."""
    known, leaks, errors = terms[..., KNOWN], terms[..., LEAKS], terms[..., SHARED:]
    if not errors.shape[-1]:
        blank = np.full_like(leaks, np.nan)
        return Estimate(known + leaks, blank, blank)
    scale = np.where(leaks > 0, leaks, 1)
    independent_variance = np.log1p(terms[..., OWN_VARIANCE] / scale / scale)
    sigma = np.hypot(np.linalg.norm(errors, axis=-1) / scale, np.sqrt(independent_variance))
    middle, spread = (
        leaks * np.exp(-independent_variance / 2),
        np.exp(ndtri((1 + confidence) / 2) * sigma),
    )
    return Estimate.around(known + leaks, known + middle / spread, known + middle * spread)
