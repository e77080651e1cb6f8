"""The rate of failures that stay hidden until a test.

A failed part cannot fail again, so one test finds at most one failure, and n/(N·T) is too low.
With n failures in k tests, θ apart, the likelihood is binomial,

    (1 − e^(−λθ))ⁿ·e^(−λθ(k − n)),    and so    λ = −ln(1 − n/k)/θ.

Near a given λ it has the slope and the curvature of a Poisson likelihood λⁿ′·e^(−λE′), with

    n′ = a·n,    E′ = θ·(k − n + b·n),    a = (½x/sinh ½x)²,    b = a/x − 1/(eˣ − 1),    x = λθ.

That record, n′ failures in E′ years at risk, lets stations with different intervals be pooled.
Where a test finds a failure with the chance p, each failure wastes (1 − p)/p tests.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gasrisk.core.arrays import Floats, Mask

HALF_FAILURE = 0.5
_ROUNDS = 30


@dataclass(frozen=True)
class FailureRecords:
    """The failures and exposure of a fleet: a row a station, and a column a component."""

    failures: Floats
    exposure_yr: Floats
    interval_yr: Floats  # 0 or infinite where tests do not find the failures
    detection: Floats  # (components,)

    def as_poisson(self, rate_per_yr: Floats) -> tuple[Floats, Floats]:
        """n′ and E′ of each record, near these rates."""
        n, (tests, interval_yr), missed = self.failures, self._tests, 1 - self.detection
        x = np.clip(rate_per_yr * interval_yr, 1e-6, 30)
        a = (x / 2 / np.sinh(x / 2)) ** 2
        b = a / x - 1 / np.expm1(x)
        # How many tests were wasted is itself a matter of chance, which widens the interval.
        weight = 1 / (1 + missed / self.detection**2 * np.expm1(-x) ** 2 * np.exp(x))
        at_risk_yr = interval_yr * (tests - n + b * n)
        return (
            np.where(self._hidden, weight * a * n, n),
            np.where(self._hidden, weight * at_risk_yr, self.exposure_yr),
        )

    @cached_property
    def pooled(self) -> tuple[Floats, Floats]:
        """n′ and E′ of each component over the fleet. Their ratio is the likeliest common rate."""
        failures, exposure_yr = self.failures.sum(axis=0), self.exposure_yr.sum(axis=0)
        for _ in range(_ROUNDS):
            failures, exposure_yr = np.sum(self.as_poisson(failures / exposure_yr), axis=1)
        return failures, exposure_yr

    @property
    def pooled_rate_per_yr(self) -> Floats:
        """Each component's rate n′/E′ over the fleet; with no failure, that of half a failure."""
        failures, exposure_yr = self.pooled
        return np.where(failures > 0, failures, HALF_FAILURE) / exposure_yr

    @property
    def too_many(self) -> Mask:
        """The components that have as many failures as the tests could have found, or more."""
        failures = (self.failures * self._hidden).sum(axis=0)
        return np.asarray((failures > 0) & (failures >= self._useful_tests.sum(axis=0)))

    @cached_property
    def _hidden(self) -> Mask:
        return (self.interval_yr > 0) & np.isfinite(self.interval_yr) & (self.exposure_yr > 0)

    @cached_property
    def _useful_tests(self) -> Floats:
        """The number of tests, less those wasted by missing a failure."""
        tests = self.exposure_yr / np.where(self._hidden, self.interval_yr, 1)
        return (tests - self.failures * (1 / self.detection - 1)) * self._hidden

    @cached_property
    def _tests(self) -> tuple[Floats, Floats]:
        """k and θ. A station with more failures than tests was looked at more often than that."""
        tests = np.maximum(self._useful_tests, self.failures) * self._hidden
        passed = (tests - self.failures * self._hidden).sum(axis=0)
        # If every test found a failure the rate would be infinite, so half a test is taken to pass.
        tests *= 1 + np.maximum(HALF_FAILURE - passed, 0) / np.maximum(tests.sum(axis=0), 1)
        apart_yr = self.exposure_yr / np.where(self._hidden, tests, 1)
        return tests, np.where(self._hidden, np.minimum(self.interval_yr, apart_yr), 0)
