"""Next year's leaks, forecast from the years before it, and the backtest of that forecast.

A size's rate is (n + ½)/(E + ½/w̄): its own leaks, plus half a leak at the overall rate w̄, so
that a size with none is not forecast as zero. Older years weigh less in n and E, since a network
drifts. Years differ by more than Poisson chance (a hard winter), so a count with mean m is given
the variance m + κ·m², with κ measured from past years. Where the rate of all pipe has a trend, each
past year's exposure is first scaled by that year's place on the line.

The backtest makes the same forecast for each of the last years, from the years before that one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gasrisk.core.arrays import Floats, Integers
from gasrisk.estimation.scatter import count_interval, excess_variance, student_factor
from gasrisk.estimation.trend import level_at
from gasrisk.params.estimation import ForecastParams
from gasrisk.params.forms import TrendRule
from gasrisk.schemas.forecast import BACKTEST, BACKTEST_SUMMARY, FORECAST
from gasrisk.schemas.result import Result
from gasrisk.schemas.terms import ALL, UNKNOWN

_PRIOR_LEAKS = 0.5

# A part of a year would bring its season into the scatter between years.
_WHOLE_YEAR = 0.95
_MIN_PAST_YEARS = 3


@dataclass(frozen=True)
class Prediction:
    """A count's mean and the ends of its prediction interval."""

    expected: float
    lower: int
    upper: int

    def holds(self, leaks: float) -> bool:
        """Return whether the count is inside the interval, ends included."""
        return self.lower <= leaks <= self.upper


@dataclass(frozen=True)
class Scatter:
    """κ, with the years and the degrees of freedom that it was measured on."""

    kappa: float = 0.0
    years: int = 0
    freedom: int = 0

    def relative_variance(self, level: float) -> float:
        """κ(1 + 1/Y)(t/z)²: the year's own scatter, that of the past mean, and doubt about κ."""
        if not self.kappa:
            return 0.0
        return self.kappa * (1 + 1 / self.years) * student_factor(self.freedom, level)


def yearly_scatter(leaks: Floats, exposure_km_yr: Floats) -> Scatter:
    """Estimate one κ for all sizes, each about its own mean rate.

    Both arrays have one row a size and one column a whole year. A size with under one leak a
    year says next to nothing about κ, and is left out.
    """
    leaks = np.where(exposure_km_yr > 0, leaks, 0)
    years = (exposure_km_yr > 0).sum(axis=1)
    used = (years >= 3) & (leaks.sum(axis=1) >= years)
    if not used.any():
        return Scatter()
    leaks, exposure = leaks[used], exposure_km_yr[used]
    mean = exposure * (leaks.sum(axis=1) / exposure.sum(axis=1))[:, None]
    freedom, exposed = int((years[used] - 1).sum()), exposure > 0
    kappa = excess_variance(leaks[exposed], mean[exposed], freedom)
    return Scatter(kappa, int(years[used].max()), freedom)


def predict(
    past_leaks: float,
    past_km_yr: float,
    overall_rate_per_km_yr: float,
    next_km_yr: float,
    scatter: Scatter,
    level: float,
    trend_variance: float = 0.0,
) -> Prediction:
    """Predict a year's leaks: next km-years × (n + ½)/(E + ½/w̄), with its interval.

    ``trend_variance`` is what the doubt about a slope adds to Var(ln mean).
    """
    shape = past_leaks + _PRIOR_LEAKS
    prior_km_yr = _PRIOR_LEAKS / overall_rate_per_km_yr if overall_rate_per_km_yr else 0.0
    expected = next_km_yr * shape / (past_km_yr + prior_km_yr)
    relative_variance = 1 / shape + scatter.relative_variance(level) + trend_variance
    return Prediction(expected, *count_interval(expected, relative_variance, level))


@dataclass(frozen=True)
class _YearlyCounts:
    """Leaks and exposure, a column a year. Row 0 is all pipe, and the others are the sizes."""

    sizes: list[str]
    years: Integers
    leaks: Floats
    exposure_km_yr: Floats
    undated: Floats  # for each row, the leaks that have no year
    whole: NDArray[np.bool_]  # for each year, whether its count can be compared with others
    rule: TrendRule

    def predictions(
        self, year: int, next_km_yr: Floats, settings: ForecastParams, poisson: bool = False
    ) -> Iterator[tuple[int, Prediction]]:
        """For each row that will have pipe, the prediction for ``year`` from the earlier ones."""
        earlier = self.years < year
        age_yr, whole = year - self.years[earlier], self.whole[earlier]
        leaks, exposure = self.leaks[:, earlier], self.exposure_km_yr[:, earlier]
        weight = 0.5 ** ((age_yr - age_yr.min()) / (settings.half_life_yr or np.inf))
        slope, slope_sd = self._slope(-age_yr[whole], leaks[0, whole], exposure[0, whole])
        exposure = exposure * np.exp(-slope * age_yr)
        trend_variance = (slope_sd * np.average(age_yr, weights=weight * exposure[0])) ** 2
        past = leaks @ weight + self.undated * np.average(weight, weights=exposure[0])
        past_km_yr = exposure @ weight
        whole = whole & (not poisson)
        pooled, by_size = (
            yearly_scatter(leaks[rows, whole], exposure[rows, whole])
            for rows in (slice(1), slice(1, None))
        )
        for row in np.flatnonzero((next_km_yr > 0) & ((past_km_yr > 0) | (past[0] > 0))).tolist():
            scatter = by_size if row else pooled
            overall = past[0] / past_km_yr[0]
            row_record = past[row], past_km_yr[row]
            yield (
                row,
                predict(
                    *row_record, overall, next_km_yr[row], scatter, settings.level, trend_variance
                ),
            )

    def _slope(self, time_yr: Integers, leaks: Floats, exposure: Floats) -> tuple[float, float]:
        """The slope of ln w with its error, where the models would follow it; otherwise zeros."""
        if not len(leaks):
            return 0.0, 0.0
        level = level_at(time_yr.astype(float), leaks, exposure, 0, rule=self.rule)
        return (level.slope_per_yr, level.slope_sd_per_yr) if level.follows_trend else (0.0, 0.0)


def forecast_leaks(
    cells: pd.DataFrame,
    by_year: pd.DataFrame,
    verdicts: dict[str, str],
    settings: ForecastParams,
    rule: TrendRule = "auto",
) -> Result:
    """Return next year's forecast for all pipe and for each size, and its backtest.

    ``cells`` is the table LEAKS_BY_SIZE_AND_YEAR, and ``by_year`` LEAK_RATES_BY_YEAR. ``verdicts``
    gives the test of a constant rate for `all` and for each size.
    """
    by_year = by_year[by_year.year.notna() & (by_year.exposure_km_yr > 0)]
    if by_year.empty:
        return Result()
    years, shares = by_year.year.to_numpy(int), by_year.share_of_year.to_numpy()
    record = _yearly_counts(cells, years, shares >= _WHOLE_YEAR, rule)

    next_km_yr = record.exposure_km_yr[:, -1] / shares[-1]
    next_year = FORECAST.from_rows(
        _forecast_row(years[-1] + 1, record.sizes[row], next_km_yr[row], prediction)
        | {"exponentiality": verdicts.get(record.sizes[row])}
        for row, prediction in record.predictions(years[-1] + 1, next_km_yr, settings)
    )
    tested = np.flatnonzero(record.whole)[_MIN_PAST_YEARS:][-settings.backtest_years :]
    backtest = BACKTEST.from_rows(
        row for column in tested for row in _backtest_rows(record, column, years[column], settings)
    )
    by_size = backtest[backtest["size"] != ALL]
    summary = _summary(by_size if len(by_size) else backtest)
    return Result({FORECAST: next_year, BACKTEST: backtest, BACKTEST_SUMMARY: summary})


def _yearly_counts(
    cells: pd.DataFrame, years: Integers, whole: NDArray[np.bool_], rule: TrendRule
) -> _YearlyCounts:
    sized = cells[cells["size"] != UNKNOWN]
    # A log with no sizes says nothing of any one size.
    sizes = list(sized["size"].unique()) if sized.leaks.any() or not cells.leaks.any() else []
    in_years = cells.year.isin(years)

    def matrix(column: str) -> Floats:
        wide = cells[in_years].pivot(index="size", columns="year", values=column)
        wide = wide.reindex(columns=years).fillna(0)
        return np.vstack([wide.sum(), wide.reindex(sizes, fill_value=0)]).astype(float)

    outside_years = cells[~in_years].groupby("size").leaks.sum()
    undated = np.array(
        [outside_years.sum(), *outside_years.reindex(sizes, fill_value=0)], dtype=float
    )
    # Where many leaks have no year, no year's count is known.
    whole = whole & (undated[0] <= 0.05 * cells.leaks.sum())
    return _YearlyCounts(
        [ALL, *sizes], years, matrix("leaks"), matrix("exposure_km_yr"), undated, whole, rule
    )


def _forecast_row(
    year: int, size: str, exposure_km_yr: float, prediction: Prediction
) -> dict[str, Any]:
    return {
        "year": year,
        "size": size,
        "exposure_km_yr": exposure_km_yr,
        "expected_leaks": prediction.expected,
        "lower_leaks": prediction.lower,
        "upper_leaks": prediction.upper,
    }


def _backtest_rows(
    record: _YearlyCounts, column: int, year: int, settings: ForecastParams
) -> Iterator[dict[str, Any]]:
    """Yield the rows of BACKTEST for one past year, predicted from those before it."""
    # Leaks with no year may belong to the future, so a backtest must not see them.
    record = replace(record, undated=0 * record.undated)
    exposure = record.exposure_km_yr[:, column]
    overall = record.leaks[0, :column].sum() / record.exposure_km_yr[0, :column].sum()
    poisson = dict(record.predictions(year, exposure, settings, poisson=True))
    for row, prediction in record.predictions(year, exposure, settings):
        leaks = record.leaks[row, column]
        yield _forecast_row(year, record.sizes[row], exposure[row], prediction) | {
            "leaks": leaks,
            "inside": prediction.holds(leaks),
            "inside_poisson": poisson[row].holds(leaks),
            "overall_mean_leaks": overall * exposure[row],
        }


def _summary(backtest: pd.DataFrame) -> pd.DataFrame:
    """Return the table BACKTEST_SUMMARY: a row a year, and one for all the years."""
    groups = [*backtest.groupby("year"), (None, backtest)]
    return BACKTEST_SUMMARY.from_rows(
        {
            "year": year,
            "counts": len(rows),
            "share_inside": rows.inside.mean(),
            "share_inside_poisson": rows.inside_poisson.mean(),
            "busy_counts": (busy := rows.expected_leaks >= 1).sum(),
            "busy_share_inside": rows.inside[busy].mean(),
            "busy_share_inside_poisson": rows.inside_poisson[busy].mean(),
            "mean_error_leaks": (rows.expected_leaks - rows.leaks).abs().mean(),
            "overall_mean_error_leaks": (rows.overall_mean_leaks - rows.leaks).abs().mean(),
        }
        for year, rows in groups
        if len(rows)
    )
