"""Placing logged failures on an axis of exposure, where a constant rate makes them uniform.

A log pins a failure only to a day, a month, a year, or the time between two tests. Each is put
at random within that span, which leaves a Poisson process Poisson. Setting tied gaps to a small
number, or dropping them, would reject most true Poisson samples. A failure with a time of
day is put at that time, so that Bartlett's B is the one found by hand, whatever the seed.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.estimation.period import Period

# A group is tested only if this share of its failures is dated finely enough for the test.
_DATED_SHARE = 0.9
# More events than this add no power that matters, only memory.
_MAX_EVENTS = 20_000_000
# What times may be rounded to, in seconds, the coarsest first.
_TICKS_S = (3600, 1800, 900, 600, 300, 60, 1)
_DAY_S = 86_400


@dataclass(frozen=True)
class Spans:
    """For each log row, the days ``begin <= t < end`` in which its failures happened."""

    begin: Integers
    end: Integers
    count: Integers
    precision: Integers  # 2: a date; 1: a year; 0: neither
    unit: str  # what a date stands for: `day` or `month`
    second: Integers | None = None  # of the day, or −1; None where no row has a time

    def take(self, rows: Integers) -> "Spans":
        columns = self.begin[rows], self.end[rows], self.count[rows], self.precision[rows]
        return Spans(*columns, self.unit, None if self.second is None else self.second[rows])

    def by_year(self, period: Period) -> Floats:
        """The failures of each calendar year. Those with no year are left out."""
        known = self.precision > 0
        year = np.searchsorted(period.year_edges, self.begin[known], "right") - 1
        return np.bincount(year, self.count[known], len(period.years)).astype(float)

    @property
    def dating(self) -> str:
        """How finely nine tenths of the failures are dated: `day`, `month`, `year` or `none`."""
        needed = max(1.0, _DATED_SHARE * self.count.sum())
        if self.count[self.precision == 2].sum() >= needed:
            return self.unit
        return "year" if self.count[self.precision >= 1].sum() >= needed else "none"


@dataclass(frozen=True)
class Timeline:
    """A group's failures on the axis of exposure, which runs from 0 to 1."""

    shares: Floats  # the share of the exposure passed at each failure, in rising order
    bin_edges: Floats  # the same at each turn of the year, from 0 to 1
    dating: str


def logged_spans(log: pd.DataFrame, period: Period) -> Spans:
    """Return the days within which each row's failures happened.

    The log has the columns ``date``, ``year``, ``count`` and, optionally, ``time_of_day_h``.
    """
    day = period.day_of(log.date, -1)
    dated = day >= 0
    begin, end, unit = day, day + 1, "day"
    # Dates that all fall on the first stand for months, and on 1 January for years.
    if dated.sum() >= 6 and (period.dates.day == 1)[day[dated]].mean() >= _DATED_SHARE:
        if (period.dates.day_of_year == 1)[day[dated]].mean() >= _DATED_SHARE:
            dated = np.zeros_like(dated)
        month = (period.dates.year * 12 + period.dates.month).to_numpy()
        begin, end = (np.searchsorted(month, month, side)[day] for side in ("left", "right"))
        unit = "month"
    has_year = log.year.notna().to_numpy()
    year = (log.year - period.years[0]).to_numpy(dtype=np.int64, na_value=0)
    return Spans(
        np.select([dated, has_year], [begin, period.year_edges[year]], 0),
        np.select([dated, has_year], [end, period.year_edges[year + 1]], period.days),
        log["count"].to_numpy(),
        np.select([dated, has_year], [2, 1], 0),
        unit,
        _seconds(log, dated) if unit == "day" else None,
    )


def _seconds(log: pd.DataFrame, dated: Mask) -> Integers | None:
    """Return each row's second of the day, or −1; None if no row has a time.

    A time far commoner than any other, such as 00:00, stands for no time.
    """
    hours = log.time_of_day_h.to_numpy() if "time_of_day_h" in log else np.nan
    timed = dated & np.isfinite(hours)
    if not timed.any():
        return None
    second = np.where(timed, np.minimum(np.rint(hours * 3600), _DAY_S - 1), -1).astype(np.int64)
    rows = np.bincount(second[timed], minlength=2)
    runner_up, most = np.sort(rows)[-2:]
    if most >= max(5, timed.sum() / 4, 3 * runner_up):
        second[second == rows.argmax()] = -1
    return second


def random_timeline(
    spans: Spans, daily_exposure: Floats, period: Period, rng: np.random.Generator
) -> Timeline:
    """Put each failure at random within its span. One logged with nothing exposed is left out."""
    cumulative_share = np.concatenate([[0], daily_exposure.cumsum()])
    cumulative_share /= cumulative_share[-1] or 1
    low, high = cumulative_share[spans.begin], cumulative_share[spans.end]
    count = np.where(high > low, spans.count, 0)
    if count.sum() > _MAX_EVENTS:
        count = rng.binomial(count, _MAX_EVENTS / count.sum())
    timed_shares = np.empty(0)
    if spans.second is not None:
        timed = spans.second >= 0
        moments_s = np.repeat((spans.begin * _DAY_S + spans.second)[timed], count[timed])
        days = _break_ties(np.sort(moments_s)) / _DAY_S
        timed_shares = np.interp(days, np.arange(len(cumulative_share)), cumulative_share)
        count = np.where(timed, 0, count)
    shares = np.repeat(low, count) + rng.random(count.sum()) * np.repeat(high - low, count)
    shares = np.sort(np.concatenate([shares, timed_shares]))
    return Timeline(shares, cumulative_share[period.year_edges], spans.dating)


def _break_ties(moments_s: Integers) -> Floats:
    """The sorted moments as they are; if any tie, each is put within the step it was rounded to.

    The moments themselves seed that, so that the seed in the settings changes nothing.
    """
    if np.diff(moments_s).all():
        return moments_s.astype(float)
    tick_s = next(tick for tick in _TICKS_S if (moments_s % tick == 0).mean() >= _DATED_SHARE)
    rng = np.random.default_rng(int(moments_s.sum()))
    return np.asarray(moments_s + tick_s * rng.random(len(moments_s)))
