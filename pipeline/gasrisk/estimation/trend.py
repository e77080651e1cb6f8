"""The level of a rate at a future time, from yearly counts that may drift or scatter.

Two models are fitted by Poisson likelihood: a constant rate, and the line ln w = c + b·t. The line
is followed where its slope is significant. Choosing by a test has a price: a real trend that the
test misses would leave the constant's narrow interval in the wrong place. So where a trend is
possible but not shown, the constant stays, and its squared distance from the line is added to its
variance. Scattered years can always hide a trend, so they also take the line's own error.
Counts with no sign of a trend or of scatter keep n/E and its Poisson error.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy  # loads `optimize` on first use, which most stages never reach
from scipy.special import chdtrc, ndtr, stdtr

from gasrisk.core.arrays import Floats
from gasrisk.estimation.gaps import ENDS, is_improbable
from gasrisk.estimation.scatter import excess_variance, pearson, student_factor
from gasrisk.params.forms import TrendRule

Direction = Literal["rising", "falling", "possible", "steady", "untested"]

_SHOWN_BELOW_P = 0.05  # for a trend, or for scatter
_POSSIBLE_BELOW_P = 0.10  # for a trend
_MIN_YEARS = 4
_MIN_EVENTS = 10
_STEEPEST_PER_YR = 1.0  # keeps b finite where every event lies in the first or the last year
_MOST_CHANGE = 10  # the level stays within this factor of the mean


@dataclass(frozen=True)
class Level:
    """A rate at one time, and the trend behind it.

    Errors are those of logarithms, and include Student's allowance at the given confidence.
    """

    direction: Direction
    rate: float  # at the time asked for, per unit of exposure
    log_sd: float
    mean_log_sd: float  # of n/E, with the scatter between years
    scatter: float = 0.0  # √κ; 0 unless it is significant
    slope_per_yr: float = np.nan  # b, whether or not it is followed
    slope_sd_per_yr: float = np.nan
    p_value: float = np.nan  # of the slope, two-sided

    @property
    def follows_trend(self) -> bool:
        return self.direction in ("rising", "falling")


def level_at(
    time_yr: Floats,
    events: Floats,
    exposure: Floats,
    at_yr: float,
    confidence: float = 0.95,
    rule: TrendRule = "auto",
) -> Level:
    """The rate at ``at_yr``, from counts and their exposures at the rising times ``time_yr``.

    Var(ln level) = Σ aᵢ²(mᵢ + κmᵢ²), with aᵢ = 1/n for the constant, and for the line
    aᵢ = 1/n + (t − t̄)(tᵢ − t̄)/Σm(tᵢ − t̄)². Some exposure must be above 0. With no event at
    all, half an event keeps the rate above zero.
    """
    exposed = exposure > 0
    time_yr, events, exposure = time_yr[exposed] - at_yr, events[exposed], exposure[exposed]
    total = max(float(events.sum()), 0.5)
    constant = Level("untested", total / exposure.sum(), total**-0.5, total**-0.5)
    if len(events) < _MIN_YEARS or total < _MIN_EVENTS:
        return constant

    slope = _slope(time_yr, events, exposure)
    relative = np.exp(slope * time_yr)  # each year's rate over that at `at_yr`
    line_rate = total / (exposure @ relative)
    line = _Residuals(events, line_rate * exposure * relative, len(events) - 2, confidence)
    flat = _Residuals(events, constant.rate * exposure, len(events) - 1, confidence)
    centre_yr = np.average(time_yr, weights=line.mean)
    on_slope = (time_yr - centre_yr) / (line.mean @ (time_yr - centre_yr) ** 2)
    on_mean = np.full(len(events), 1 / total)
    p_value = line.p_value(slope, on_slope)
    level = replace(
        constant,
        direction="steady",
        slope_per_yr=slope,
        slope_sd_per_yr=line.sd(on_slope),
        p_value=p_value,
    )
    shift = float(
        np.clip(np.log(line_rate / level.rate), *np.log([1 / _MOST_CHANGE, _MOST_CHANGE]))
    )

    line_sd = line.sd(on_mean - centre_yr * on_slope)

    wanted = rule == "always" or (rule == "auto" and p_value < _SHOWN_BELOW_P)
    if wanted and not (slope < 0 and _has_stopped(events, line.mean)):
        return replace(
            level,
            direction="rising" if slope > 0 else "falling",
            rate=level.rate * np.exp(shift),
            log_sd=line_sd,
            mean_log_sd=line.sd(on_mean) if line.is_scattered else level.mean_log_sd,
            scatter=line.kappa**0.5 if line.is_scattered else 0.0,
        )
    if flat.is_scattered:
        sd = flat.sd(on_mean)
        level = replace(level, log_sd=max(sd, line_sd), mean_log_sd=sd, scatter=flat.kappa**0.5)
    if p_value < _POSSIBLE_BELOW_P:
        level = replace(level, direction="possible")
    if level.direction == "possible" or flat.is_scattered:
        level = replace(level, log_sd=float(np.hypot(level.log_sd, shift)))
    return level


class _Residuals:
    """The counts about one model's means, and the errors that their scatter implies."""

    def __init__(self, events: Floats, mean: Floats, freedom: int, confidence: float) -> None:
        self.mean, self.freedom = mean, freedom
        self.kappa = excess_variance(events, mean, freedom)
        self.is_scattered = bool(chdtrc(freedom, pearson(events, mean)) < _SHOWN_BELOW_P)
        self._student = student_factor(freedom, confidence) if self.is_scattered else 1.0

    def sd(self, weights: Floats) -> float:
        """Return the standard error of Σ weight·count; by Student's t if scatter is shown."""
        return float(np.sqrt(self._variance(weights) * self._student))

    def p_value(self, estimate: float, weights: Floats) -> float:
        """Return the two-sided p-value of an estimate that is Σ weight·count."""
        ratio = -abs(estimate) / np.sqrt(self._variance(weights))
        return float(2 * (stdtr(self.freedom, ratio) if self.is_scattered else ndtr(ratio)))

    def _variance(self, weights: Floats) -> float:
        return float(weights**2 @ (self.mean + self.kappa * self.mean**2))


def _slope(time_yr: Floats, events: Floats, exposure: Floats) -> float:
    """The b at which the line gives the events their observed mean time."""
    offset_yr = time_yr - np.average(time_yr, weights=events)

    def excess_yr(slope: float) -> float:
        return float(np.average(offset_yr, weights=exposure * np.exp(slope * offset_yr)))

    low, high = -_STEEPEST_PER_YR, _STEEPEST_PER_YR
    if excess_yr(low) >= 0:
        return low
    return high if excess_yr(high) <= 0 else float(scipy.optimize.brentq(excess_yr, low, high))


def _has_stopped(events: Floats, mean: Floats) -> bool:
    """Whether the last years are empty beyond chance even on the falling line.

    That is a log which is no longer kept, and it must not pass for an improving network.
    """
    silent = mean[np.flatnonzero(events)[-1] + 1 :]
    return bool(is_improbable(np.exp(-silent.sum()), ENDS))
