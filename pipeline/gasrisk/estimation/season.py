"""The season in a log, so that a part of a year can be compared with whole years."""

import numpy as np
from scipy.special import chdtrc

from gasrisk.core.arrays import Floats
from gasrisk.estimation.period import Period
from gasrisk.estimation.scatter import pearson
from gasrisk.estimation.timeline import Spans

_SIGNIFICANCE = 0.01
_MIN_DAYS = 730
_MIN_EXPECTED = 3  # in a month, for the χ² law to hold


def seasonal_factors(spans: Spans, daily_exposure: Floats, period: Period) -> Floats:
    """Each day's rate relative to the whole year's mean; 1 unless the months differ clearly.

    ``daily_exposure`` is that of the days which ``spans`` cover, and 0 on the others.
    """
    month = period.dates.month.to_numpy() - 1
    dated = spans.precision == 2
    counts = np.bincount(month[spans.begin[dated]], spans.count[dated], 12).astype(float)
    exposure = np.bincount(month, daily_exposure, 12).astype(float)
    if np.count_nonzero(daily_exposure) < _MIN_DAYS:
        return np.ones(period.days)
    expected = exposure * counts.sum() / exposure.sum()
    if expected.min() < _MIN_EXPECTED or chdtrc(11, pearson(counts, expected)) >= _SIGNIFICANCE:
        return np.ones(period.days)
    relative = (counts + 0.5) / exposure
    return np.asarray((relative / np.average(relative, weights=exposure))[month])
