"""The level of the pipes' rates in the years after the log.

It is found as the overall rate's is, but with each km weighted by its relative rate. So the two
agree where the pipe in service has not changed, and this one allows for pipe laid or retired.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import xlogy

from gasrisk.core.arrays import Floats
from gasrisk.estimation.leaks.level import level_after
from gasrisk.estimation.period import Period
from gasrisk.estimation.trend import Level
from gasrisk.params.forms import TrendRule
from gasrisk.pipes.forecast import Levels
from gasrisk.pipes.history import ratio
from gasrisk.pipes.model import Model
from gasrisk.schemas.logs import WHEN
from gasrisk.schemas.pipes import OUTLOOK_YR
from gasrisk.schemas.terms import DAYS_PER_YEAR

_LIKELY_DRIFT_PER_YR = 0.01  # the prior standard deviation of a trend that the log does not show
_MOST_CHANGE = 10


@dataclass(frozen=True)
class LevelFinder:
    leaks: pd.DataFrame  # the whole log
    period: Period
    confidence: float
    rule: TrendRule

    def __call__(self, model: Model) -> Levels:
        """From those years of the log that the model has seen."""
        history = model.history
        days = history.calendar.days
        period = replace(self.period, end=self.period.start + np.timedelta64(days - 1, "D"))
        leaks, edges = self.leaks.filter(list(WHEN)).loc[history.leaks.index], period.year_edges
        watched_days = np.add.reduceat(period.watched.astype(float), edges[:-1])

        def fit(by_year: Floats) -> Level:
            daily = np.repeat(ratio(by_year, watched_days), np.diff(edges)) * period.watched
            return level_after(leaks, daily, period, self.confidence, self.rule)

        # The first leaves ageing in the trend, as the overall rate does; the second takes it out.
        overall, residual = fit(model.as_aged_now), fit(model.as_aged_then)
        level = residual if not overall.follows_trend and _ageing_shows(model) else overall
        years = np.arange(OUTLOOK_YR)
        slope, slope_sd = self._slope(residual, level.follows_trend)
        log_yr = days / DAYS_PER_YEAR
        # A trend is followed for no longer than it was watched.
        change = (slope * years.clip(max=log_yr)).clip(-np.log(_MOST_CHANGE), np.log(_MOST_CHANGE))
        # On a fitted line, the errors of the level and of the slope go together.
        lever_yr = (log_yr + 1) / 2 if level.follows_trend else 0
        variance = level.log_sd**2 + slope_sd**2 * years * (years + 2 * lever_yr)
        if not level.follows_trend:
            # How much the pipes have aged then rests on b, and on the choice of `level` above.
            variance += model.ageing_log_error**2 + np.log(residual.rate / level.rate) ** 2
        return Levels(level.rate * np.exp(change), np.sqrt(variance))

    def _slope(self, level: Level, is_shown: bool) -> tuple[float, float]:
        """The yearly change that ageing leaves unexplained, and its standard error."""
        if self.rule == "never" or np.isnan(level.slope_per_yr):
            return 0.0, _LIKELY_DRIFT_PER_YR
        kept = 1.0 if is_shown else 1 / (1 + (level.slope_sd_per_yr / _LIKELY_DRIFT_PER_YR) ** 2)
        return kept * level.slope_per_yr, kept**0.5 * level.slope_sd_per_yr


def _ageing_shows(model: Model) -> bool:
    """Whether the yearly counts are likelier with the measured ageing than with none.

    A rise of 1 or 2 % a year seldom passes the test for a trend, yet adds up over a long log.
    """
    counts = model.history.by_period(model.history.leaks, 0, 1)[0, :-1]
    used = model.as_aged_now > 0
    then, now = (
        xlogy(counts[used], by_year[used] / by_year.sum()).sum()
        for by_year in (model.as_aged_then, model.as_aged_now)
    )
    return not model.ageing.is_assumed and bool(then > now + 1e-6)
