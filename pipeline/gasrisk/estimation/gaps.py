"""Times for which a log is too quiet for chance. Uncorrected, they pass for a lower rate.

There is one rule, for both logs and for every stage. The chance that n failures all miss a share s
of the exposure is (1 − s)^n. A silence is a gap if it lasts 28 days or more, and that chance, times
the number of places where it could have fallen, is below 0.005.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.estimation.period import Period
from gasrisk.estimation.timeline import logged_spans
from gasrisk.messages.notes import Note, warning

_CHANCE = 0.005  # of one false gap between entries, and of one at either end
ENDS = 2  # the places where a silence at an end of the window could have fallen
_SHORTEST_DAYS = 28  # a busy log is quiet over holidays
_TWO_MONTHS_DAYS = 62
_FEWEST_DAYS = 9  # with entries. Fewer show nothing of a log's pace
_NEIGHBOURS = 50  # days with entries on either side, and a year at least, give the local rate
_NEAREST_TO_END = 200  # failures give the rate at an end of the window, since a rate drifts
_SEASON_PRIOR = 5  # failures, by which each month's factor is drawn towards 1
_MOST_TESTED = 50
_EXPECTED_AT_EDGE = 5  # failures that may be missing by chance beside a turn of the calendar
_THIN = 4  # times fewer entries a year
_THIN_LOG_RATIO = 12  # of the likelihoods, which a steady log reaches about once in 10,000


def chance_of_silence(share: Any, failures: Any) -> Any:
    """Return (1 − s)^n, the chance that n failures all miss a share s of the exposure."""
    return np.maximum(1 - share, 0) ** failures


def is_improbable(chance: Any, places: Any) -> Any:
    """Return whether a silence of this chance is a gap, given where else it could have fallen."""
    return places * chance < _CHANCE


def tolerable_silence_days(failures: int, window_days: int) -> int:
    """Return how long after its last entry a log with this much in it may stay quiet by chance.

    Two months at least, since a monthly export arrives up to a month after its last entry.
    """
    return max(_TWO_MONTHS_DAYS, round(window_days * ((_CHANCE / ENDS) ** (-1 / failures) - 1)))


@dataclass(frozen=True)
class SilentEnd:
    at_start: bool
    day: pd.Timestamp  # of the first entry, or of the last


def improbable_ends(log: pd.DataFrame, daily_exposure: Floats, period: Period) -> list[SilentEnd]:
    """Return the ends of the window that are silent for too long at the rate of the entries nearby.

    No allowance is made for seasons, so this works on a log of any length. Failures that were
    found on only a few days, as by a survey, weigh less than so many single ones.
    """
    silences = (log.date.min() - period.dates[0], period.dates[-1] - log.date.max())
    if all(silence.days < _SHORTEST_DAYS for silence in silences):  # spares a long log the rest
        return []
    spans = logged_spans(log, period)
    if not (daily_exposure.any() and spans.count.any()) or spans.count[spans.precision == 0].any():
        return []
    first, last = spans.begin.min(), spans.end.max()
    by_first_day = np.bincount(spans.begin, spans.count, period.days).astype(float)
    by_last_day = np.bincount(spans.end - 1, spans.count, period.days).astype(float)
    entry_days = np.flatnonzero(by_first_day)
    shortest, per_day = _shortest_gap_days(entry_days), spans.count.sum() / len(entry_days)
    if len(entry_days) < _FEWEST_DAYS and per_day > 1 and (spans.end - spans.begin == 1).all():
        weight = np.log(per_day) / (per_day - 1)  # as in a negative binomial's chance of zero
        by_first_day, by_last_day = weight * by_first_day, weight * by_last_day
    ends = (
        (
            False,
            period.dates[last - 1],
            period.days - last,
            by_first_day[::-1],
            daily_exposure[::-1],
        ),
        (True, period.dates[first], first, by_last_day, daily_exposure),
    )
    return [
        SilentEnd(at_start, day)
        for at_start, day, silent_days, counts, exposure in ends
        if silent_days >= shortest and _opens_with_gap(silent_days, counts, exposure)
    ]


def _opens_with_gap(silent_days: int, counts: Floats, exposure: Floats) -> bool:
    """Return whether the first days are too silent for the rate of the failures that follow."""
    reach = np.searchsorted(counts.cumsum(), _NEAREST_TO_END) + 1
    silent, whole = exposure[:silent_days].sum(), exposure[:reach].sum()
    return bool(
        silent and is_improbable(chance_of_silence(silent / whole, counts[:reach].sum()), ENDS)
    )


def _shortest_gap_days(entry_days: Integers) -> float:
    """Return the length of the shortest gap. A log may be dated only by month or by quarter."""
    if len(entry_days) < _FEWEST_DAYS:
        return _SHORTEST_DAYS
    return max(_SHORTEST_DAYS, 1.8 * _usual_silence_days(entry_days))


def _usual_silence_days(entry_days: Integers) -> int:
    return int(np.median(np.diff(entry_days))) - 1


def silence_notes(
    log: pd.DataFrame, daily_exposure: Floats, period: Period, name: str
) -> list[Note]:
    """Return the warnings on a log that is empty, starts late or has stopped."""
    if daily_exposure.any() and log.year.isna().all() and not log["count"].any():
        return [warning("log_empty", log=name)]
    return [
        warning("log_starts_late", log=name, first=f"{end.day:%Y-%m-%d}", start=str(period.start))
        if end.at_start
        else warning("log_stopped", log=name, last=f"{end.day:%Y-%m-%d}", end=str(period.end))
        for end in improbable_ends(log, daily_exposure, period)
    ]


def runs(flags: Mask) -> tuple[Integers, Integers]:
    """Return where each run of true values begins, and the position after its end."""
    steps = np.diff(flags.astype(np.int8), prepend=0, append=0)
    return np.flatnonzero(steps > 0), np.flatnonzero(steps < 0)


@dataclass(frozen=True)
class DailyLog:
    """The failures logged on each day of the window, and each day's exposure."""

    dates: pd.DatetimeIndex
    counts: Floats
    exposure: Floats

    @classmethod
    def of(cls, log: pd.DataFrame, period: Period, exposure: Floats) -> "DailyLog":
        """Count a log by day. A row that has only its year is spread over that year."""
        day = period.day_of(log.date, period.days)
        counts = np.bincount(day, log["count"], period.days + 1)[:-1]
        yearly = log[["year", "count"]][day == period.days].groupby("year")["count"].sum()
        days = np.diff(period.year_edges)
        spread = yearly.reindex(period.years, fill_value=0).to_numpy(float) / days
        return cls(period.dates, counts + np.repeat(spread, days), exposure)

    def within(self, kept: Mask) -> "DailyLog":
        """Return the log with no entries and no exposure on the other days."""
        return DailyLog(self.dates, self.counts * kept, self.exposure * kept)

    def gaps(self, logs: int = 1) -> Mask:
        """Return the days of every gap, cut back to whole years or months where those explain it.

        Where several ``logs`` are searched, they share the chance of one false gap.
        """
        gaps, entries = np.zeros(len(self.counts), bool), np.flatnonzero(self.counts)
        if min(len(entries), self.counts.sum()) < _FEWEST_DAYS or not self.exposure.any():
            return gaps
        begin, end = runs(self.counts == 0)
        usual = _usual_silence_days(entries)
        passed = np.append(0, self.exposure.cumsum())
        share = (passed[end] - passed[begin]) / passed[-1]
        places = logs * np.where((begin == 0) | (end == len(gaps)), ENDS, len(begin))
        days = np.diff(np.append(0, (self.exposure > 0).cumsum())[[begin, end]], axis=0)[0]
        unlikely = is_improbable(chance_of_silence(share, self.counts.sum()), places)
        suspects = np.flatnonzero(unlikely & (days >= _shortest_gap_days(entries)))
        for at in suspects[np.argsort(-share[suspects])][:_MOST_TESTED]:
            chance, rate = self.within(~gaps)._chance_of_none(begin[at], end[at])
            if is_improbable(chance, places[at]):
                first, last = self._on_calendar(begin[at], end[at], rate, usual)
                gaps[first:last] = True
        return gaps & (self.exposure > 0)

    def _chance_of_none(self, begin: int, end: int) -> tuple[float, Floats]:
        """Return (1 − s)^(n·ln φ/(φ − 1)), and the failures expected on each day.

        The n failures around the gap all missed its share s of their exposure, weighted by season.
        Real failures come in bursts, so the exponent is that of a negative binomial's chance of
        zero. φ − 1 is twice Pearson's excess dispersion of the monthly counts: bursts do not keep
        to calendar months, which therefore show only a part of it.
        """
        outside = self.exposure.copy()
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
        rate = self.exposure * season[month] * failures / shaped.sum()
        months = (self.dates.day[near] == 1).cumsum()
        seen = np.bincount(months, self.counts[near])
        expected = np.bincount(months, shaped) * failures / shaped.sum()
        squares = (seen - expected)[expected > 0] ** 2 / expected[expected > 0].clip(0.2)
        dispersion = max(1.001, 2 * squares.sum() / max(1, len(squares) - 1) - 1)
        share = rate[begin:end].sum() / (rate[begin:end].sum() + failures)
        return float(
            chance_of_silence(share, failures * np.log(dispersion) / (dispersion - 1))
        ), rate

    def _on_calendar(self, begin: int, end: int, rate: Floats, usual: int) -> tuple[int, int]:
        """Cut a gap back to whole years or months, which a lost file would have covered."""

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
        """Return the days at one end of the window that have only stray entries, if any."""
        month = (self.dates.year * 12 + self.dates.month - 1).to_numpy()
        months, position = np.unique(month, return_inverse=True)
        order = slice(None, None, 1 if at_start else -1)
        counts, exposure = (np.bincount(position, v)[order] for v in (self.counts, self.exposure))
        turns = (months % 12 == (0 if at_start else 11))[order]
        return np.asarray(
            (
                np.arange(len(months))
                < _thin_months(counts.astype(float), exposure.astype(float), turns)
            )[order][position]
        )


def _log_likelihood(count: Any, exposure: Any) -> Any:
    """Return n·ln(n/T), the part of a Poisson log-likelihood that differs between fits."""
    return count * np.log(np.maximum(count, 1e-300) / exposure)


def _thin_months(counts: Floats, exposure: Floats, turns: Mask) -> int:
    """Return how many first months are thin, by the likeliest step in a Poisson rate."""
    before, exposed = counts.cumsum()[:-1], exposure.cumsum()[:-1]
    after, rest = counts.sum() - before, exposure.sum() - exposed
    possible = (exposed > 0) & (rest > 1e-9 * exposure.sum())
    if not possible.any() or not counts.any():
        return 0
    with np.errstate(all="ignore"):
        ratio = _log_likelihood(before, exposed) + _log_likelihood(after, rest)
        ratio = np.where(possible & (after * exposed > before * rest), ratio, -np.inf)
    ratio -= _log_likelihood(counts.sum(), exposure.sum())
    # Logs begin with a year, so its turn is preferred where it fits about as well.
    best = int((ratio + turns[1:] * max(3, 0.02 * ratio.max())).argmax())
    months, rate = best + 1, after[best] / max(rest[best], 1e-300)
    if months < 12 or ratio[best] < _THIN_LOG_RATIO or exposed[best] < 0.1 * exposure.sum():
        return 0
    if not counts[: months - 6].any():  # no strays, so the log simply starts late
        return 0
    yearly, full = (
        np.convolve(v[:months], np.ones(12), "valid") for v in (counts, exposure * rate)
    )
    thin = _THIN * before[best] <= rate * exposed[best] and (yearly <= (full / 2).clip(3)).all()
    # A backlog dwindles into the past. A steady log before a surge is no backlog.
    dwindles = counts[: months // 2].sum() < 0.2 * before[best]
    return months if thin and (before[best] < after[best] / 2 or dwindles) else 0
