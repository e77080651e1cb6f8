"""Stretches of a log that are too quiet for chance.

``counts`` are the failures logged on each day of the window, and ``weight`` is each day's exposure.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.estimation.period import Period

_CHANCE = 0.005  # of one false gap between entries; each end of the window has half as much
_SHORTEST_DAYS = 28  # a busy log is quiet over holidays
_FEWEST_DAYS = 9  # with entries. Fewer show nothing of a log's pace
_NEIGHBOURS = 50  # days with entries on either side, and a year at least, give the local rate
_SEASON_PRIOR = 5  # failures, by which each month's factor is drawn towards 1
_MOST_TESTED = 50
_EXPECTED_AT_EDGE = 5  # failures that may be missing by chance beside a turn of the calendar
_THIN = 4  # times fewer entries a year
_THIN_LOG_RATIO = 12  # of the likelihoods, which a steady log reaches about once in 10,000


def runs(flags: Mask) -> tuple[Integers, Integers]:
    """Where each run of true values begins, and the position after its end."""
    steps = np.diff(flags.astype(np.int8), prepend=0, append=0)
    return np.flatnonzero(steps > 0), np.flatnonzero(steps < 0)


@dataclass(frozen=True)
class DailyLog:
    dates: pd.DatetimeIndex
    counts: Floats
    weight: Floats

    @classmethod
    def of(cls, log: pd.DataFrame, period: Period, weight: Floats) -> "DailyLog":
        """A row that has only its year is spread over that year."""
        day = period.day_of(log.date, period.days)
        counts = np.bincount(day, log["count"], period.days + 1)[:-1]
        yearly = log[["year", "count"]][day == period.days].groupby("year")["count"].sum()
        days = np.diff(period.year_edges)
        spread = yearly.reindex(period.years, fill_value=0).to_numpy(float) / days
        return cls(period.dates, counts + np.repeat(spread, days), weight)

    def within(self, kept: Mask) -> "DailyLog":
        return DailyLog(self.dates, self.counts * kept, self.weight * kept)

    def gaps(self, logs: int = 1) -> Mask:
        """The days of every gap, cut back to whole years or months where those explain it.

        Where several ``logs`` are searched, they share the chance of one false gap.
        """
        found, entries = np.zeros(len(self.counts), bool), np.flatnonzero(self.counts)
        if min(len(entries), self.counts.sum()) < _FEWEST_DAYS or not self.weight.any():
            return found
        begin, end = runs(self.counts == 0)
        usual = int(np.median(np.diff(entries))) - 1  # a log may date by month or by quarter
        passed = np.append(0, self.weight.cumsum())
        share = (passed[end] - passed[begin]) / passed[-1]
        tries = logs * np.where((begin == 0) | (end == len(found)), 2, len(begin))
        days = np.diff(np.append(0, (self.weight > 0).cumsum())[[begin, end]], axis=0)[0]
        plain = tries * (1 - share).clip(0) ** self.counts.sum()
        suspects = np.flatnonzero((plain < _CHANCE) & (days >= max(_SHORTEST_DAYS, 1.8 * usual)))
        for at in suspects[np.argsort(-share[suspects])][:_MOST_TESTED]:
            chance, rate = self.within(~found)._chance_of_none(begin[at], end[at])
            if tries[at] * chance < _CHANCE:
                first, last = self._on_calendar(begin[at], end[at], rate, usual)
                found[first:last] = True
        return found & (self.weight > 0)

    def _chance_of_none(self, begin: int, end: int) -> tuple[float, Floats]:
        """(1 − s)^(n·ln φ/(φ − 1)), and the failures expected on each day.

        The n failures around the gap all missed its share s of their exposure, weighted by season.
        Real failures come in bursts, so the exponent is that of a negative binomial's chance of
        zero. φ − 1 is twice Pearson's excess dispersion of the monthly counts: bursts do not keep
        to calendar months, which therefore show only a part of it.
        """
        outside = self.weight.copy()
        outside[begin:end] = 0
        if not outside.any():
            return 1, outside
        month = self.dates.month.to_numpy() - 1
        even = np.bincount(month, outside, 12) * self.counts.sum() / outside.sum()
        season = (np.bincount(month, self.counts, 12) + _SEASON_PRIOR) / (even + _SEASON_PRIOR)
        entries = np.flatnonzero(self.counts)
        at = np.searchsorted(entries, begin)
        low = entries[at - _NEIGHBOURS] if at > _NEIGHBOURS else 0
        high = entries[at + _NEIGHBOURS] if at + _NEIGHBOURS < len(entries) else len(month)
        near = slice(max(0, min(low, begin - 365)), max(high, end + 365))
        shaped, failures = (outside * season[month])[near], self.counts[near].sum()
        if not shaped.any():
            return 1, outside
        rate = self.weight * season[month] * failures / shaped.sum()
        months = (self.dates.day[near] == 1).cumsum()
        seen = np.bincount(months, self.counts[near])
        expected = np.bincount(months, shaped) * failures / shaped.sum()
        squares = (seen - expected)[expected > 0] ** 2 / expected[expected > 0].clip(0.2)
        dispersion = max(1.001, 2 * squares.sum() / max(1, len(squares) - 1) - 1)
        share = rate[begin:end].sum() / (rate[begin:end].sum() + failures)
        return float((1 - share) ** (failures * np.log(dispersion) / (dispersion - 1))), rate

    def _on_calendar(self, begin: int, end: int, rate: Floats, usual: int) -> tuple[int, int]:
        """A lost file covered whole years or months, and the quiet days beside it were logged."""

        def moved(edge: int, turns: Integers, pick: int) -> int | None:
            inside = turns[(turns >= begin) & (turns <= end)]
            if not len(inside):
                return None
            low, high = sorted((edge, int(inside[pick])))
            by_chance = high - low <= usual + 1 or rate[low:high].sum() <= _EXPECTED_AT_EDGE
            return int(inside[pick]) if by_chance and 2 * (high - low) < end - begin else None

        calendar = [np.flatnonzero(t) for t in (self.dates.is_year_start, self.dates.day == 1)]
        first, last = (
            edge
            if edge in (0, len(rate))
            else next(filter(None, (moved(edge, turns, pick) for turns in calendar)), edge)
            for edge, pick in ((begin, 0), (end, -1))
        )
        return first, last

    def thin_end(self, at_start: bool) -> Mask:
        """The days at one end of the window that have only stray entries, if there are such."""
        month = (self.dates.year * 12 + self.dates.month - 1).to_numpy()
        months, position = np.unique(month, return_inverse=True)
        order = slice(None, None, 1 if at_start else -1)
        counts, weight = (np.bincount(position, v)[order] for v in (self.counts, self.weight))
        turns = (months % 12 == (0 if at_start else 11))[order]
        return np.asarray(
            (
                np.arange(len(months))
                < _thin_months(counts.astype(float), weight.astype(float), turns)
            )[order][position]
        )


def _log_likelihood(count: Any, exposure: Any) -> Any:
    """n·ln(n/T), the part of a Poisson log-likelihood that differs between fits."""
    return count * np.log(np.maximum(count, 1e-300) / exposure)


def _thin_months(counts: Floats, weight: Floats, turns: Mask) -> int:
    """How many first months are thin: the step in a Poisson rate that has the most likelihood."""
    before, exposed = counts.cumsum()[:-1], weight.cumsum()[:-1]
    after, rest = counts.sum() - before, weight.sum() - exposed
    possible = (exposed > 0) & (rest > 1e-9 * weight.sum())
    if not possible.any() or not counts.any():
        return 0
    with np.errstate(all="ignore"):
        ratio = _log_likelihood(before, exposed) + _log_likelihood(after, rest)
        ratio = np.where(possible & (after * exposed > before * rest), ratio, -np.inf)
    ratio -= _log_likelihood(counts.sum(), weight.sum())
    # Logs begin with a year, so its turn is preferred where it fits about as well.
    best = int((ratio + turns[1:] * max(3, 0.02 * ratio.max())).argmax())
    months, rate = best + 1, after[best] / max(rest[best], 1e-300)
    if months < 12 or ratio[best] < _THIN_LOG_RATIO or exposed[best] < 0.1 * weight.sum():
        return 0
    if not counts[: months - 6].any():  # no strays, so the log simply starts late
        return 0
    yearly, full = (np.convolve(v[:months], np.ones(12), "valid") for v in (counts, weight * rate))
    thin = _THIN * before[best] <= rate * exposed[best] and (yearly <= (full / 2).clip(3)).all()
    # A backlog dwindles into the past. A steady log before a surge is no backlog.
    dwindles = counts[: months // 2].sum() < 0.2 * before[best]
    return months if thin and (before[best] < after[best] / 2 or dwindles) else 0
