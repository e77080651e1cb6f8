"""The leak rate of all pipe in the twelve months after the window."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from gasrisk.core.arrays import Floats
from gasrisk.core.estimate import Estimate
from gasrisk.estimation.exposure import by_year, last_length_km, total_daily_exposure_km_yr
from gasrisk.estimation.period import Period
from gasrisk.estimation.poisson import poisson_rate
from gasrisk.estimation.season import seasonal_factors
from gasrisk.estimation.timeline import logged_spans
from gasrisk.estimation.trend import Level, level_at
from gasrisk.params.forms import TrendRule
from gasrisk.schemas.rates import LEAK_LEVEL, TRENDS_FOLLOWED
from gasrisk.schemas.terms import DAYS_PER_YEAR

# A shorter part of a year holds too few leaks to show a trend, and would pass for scatter.
_MIN_DAYS_IN_YEAR = 90
_NEXT_YEAR_YR = 0.5  # from the window's end to the middle of the next twelve months


def leak_level(
    leaks: pd.DataFrame, inventory: pd.DataFrame, period: Period, confidence: float, rule: TrendRule
) -> pd.DataFrame:
    """The table LEAK_LEVEL: one row, or none where no pipe was in service."""
    daily_km_yr = total_daily_exposure_km_yr(inventory, period)
    count, exposure_km_yr = int(leaks["count"].sum()), daily_km_yr.sum()
    if not exposure_km_yr:
        return LEAK_LEVEL.empty()
    level = level_after(leaks, daily_km_yr, period, confidence, rule)
    rate = level_interval(count, exposure_km_yr, level.rate, level.log_sd, confidence)
    z = ndtri((1 + confidence) / 2) * np.array([0, -1, 1])
    change = Estimate(*np.expm1(level.slope_per_yr + z * level.slope_sd_per_yr))
    row = {
        "start": period.end + np.timedelta64(1, "D"),
        "length_km": last_length_km(inventory, period).sum(),
        **rate.named("rate_per_km_yr", "lower_per_km_yr", "upper_per_km_yr"),
        "log_sd": level.log_sd,
        "trend": level.direction,
        **change.named("change_per_yr", "change_lower_per_yr", "change_upper_per_yr"),
        "trend_p_value": level.p_value,
        "yearly_scatter": level.scatter,
        "leaks": count,
        "exposure_km_yr": exposure_km_yr,
        "mean_log_sd": level.mean_log_sd,
    }
    return LEAK_LEVEL.from_rows([row])


def leaks_on_trend(level: pd.DataFrame, daily_km_yr: Floats, period: Period) -> "pd.Series[float]":
    """By year, the leaks on the line that ``level`` follows; no rows where it follows none."""
    if not level.trend.isin(TRENDS_FOLLOWED).any():
        return pd.Series(dtype=float)
    relative = (1 + level.change_per_yr.iloc[0]) ** (_day_yr(period) - _NEXT_YEAR_YR)
    daily = level.rate_per_km_yr.iloc[0] * relative * daily_km_yr
    return pd.Series(by_year(daily, period), period.years)


def _day_yr(period: Period) -> Floats:
    """The middle of each day, in years from the window's end."""
    return (np.arange(period.days) + 0.5 - period.days) / DAYS_PER_YEAR


def level_interval(
    leaks: float, exposure_km_yr: float, rate_per_km_yr: float, log_sd: float, confidence: float
) -> Estimate:
    """The exact Poisson interval of n/E, moved to the rate; or w·exp(∓z·σ) where σ² exceeds 1/n."""
    counted = max(leaks, 0.5)
    exact = poisson_rate(leaks, exposure_km_yr, confidence)
    exact = exact.times(rate_per_km_yr * exposure_km_yr / counted)
    lower, upper = float(exact.lower), float(exact.upper)
    if not np.isclose(log_sd**2 * counted, 1):
        spread = np.exp(ndtri((1 + confidence) / 2) * log_sd)
        lower, upper = min(lower, rate_per_km_yr / spread), max(upper, rate_per_km_yr * spread)
    return Estimate(*np.array([rate_per_km_yr, lower, upper]))


def level_after(
    leaks: pd.DataFrame, daily_km_yr: Floats, period: Period, confidence: float, rule: TrendRule
) -> Level:
    """Return the leak rate in the twelve months after the window, with its error.

    The years give the trend and the scatter; every leak, dated or not, gives the mean.
    """
    spans = logged_spans(leaks, period)
    count = spans.count.sum()
    mean = level_at(np.zeros(1), np.array([count]), np.array([daily_km_yr.sum()]), 0)
    weighted = daily_km_yr * seasonal_factors(spans, daily_km_yr, period)
    used = by_year((daily_km_yr > 0).astype(float), period) >= _MIN_DAYS_IN_YEAR
    if spans.dating == "none" or not used.any():
        return mean
    counts, exposure = spans.by_year(period), by_year(weighted, period)
    time_yr = by_year(daily_km_yr * _day_yr(period), period)[used]
    time_yr /= by_year(daily_km_yr, period)[used]
    yearly = level_at(time_yr, counts[used], exposure[used], _NEXT_YEAR_YR, confidence, rule)
    if yearly.direction == "untested":
        return mean
    if yearly.follows_trend:
        return replace(yearly, rate=yearly.rate * count / counts.sum())
    # The leaks outside those years make the mean a little more certain.
    surplus = 1 / counts[used].sum() - 1 / count
    return replace(
        yearly,
        rate=mean.rate,
        log_sd=np.sqrt(yearly.log_sd**2 - surplus),
        mean_log_sd=np.sqrt(yearly.mean_log_sd**2 - surplus),
    )
