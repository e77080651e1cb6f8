"""A figure with the interval that it is known within."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gasrisk.core.arrays import Floats


@dataclass(frozen=True)
class Estimate:
    """Arrays of one shape. The ends are NaN where the uncertainty is not known."""

    estimate: Floats
    lower: Floats
    upper: Floats

    @property
    def value(self) -> Floats:
        """The estimate, by the name that the network's results were released with."""
        return self.estimate

    @classmethod
    def around(cls, estimate: Floats, lower: Floats, upper: Floats) -> Self:
        """Build an estimate whose interval is widened to hold it: one from skewed draws may not."""
        return cls(estimate, np.minimum(lower, estimate), np.maximum(upper, estimate))

    def worse(self, other: Self) -> Self:
        """Return the higher of the two, at the estimate and at each end."""
        ends = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*(np.maximum(first, second) for first, second in ends))

    def times(self, factor: Floats | float) -> Self:
        """Scale the estimate and both ends by a factor."""
        return type(self)(self.estimate * factor, self.lower * factor, self.upper * factor)

    def chance_of_none(self, horizon_yr: float) -> Self:
        """Return P = exp(−rate·T) for a yearly rate (Golovach and Zakharov 2014, formula 1)."""
        ends = self.estimate, self.upper, self.lower
        return type(self)(*(np.exp(-rate * horizon_yr) for rate in ends))

    def named(self, value: str, lower: str, upper: str) -> dict[str, Floats]:
        """Return the three arrays as columns with these names."""
        return {value: self.estimate, lower: self.lower, upper: self.upper}

    def verdict(self, limit: float) -> NDArray[np.str_]:
        """Judge the interval: `meets` if all of it is within the limit, `fails` if all is above."""
        decided = [self.upper <= limit, self.lower > limit]
        return np.select(decided, ["meets", "fails"], "cannot_tell")
