"""Leaks in the years ahead, where the same budget is spent every year on the next best pipes.

    rate in year y = first-year rate · level(y) · ((age + y + 0.5)/(age + 1.5))^b

as the forecast for each pipe has it. A renewed pipe has the new pipe's rate times level(y). A
year's work counts from the next year on, so year 1 is the same under every budget.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats, Integers
from gasrisk.renewal.candidates import Candidates
from gasrisk.schemas.pipes import OUTLOOK_YR
from gasrisk.schemas.renewal import RENEWAL_OUTLOOK, SCENARIOS

_ROUNDING = 1e-9
_RUNS_AT_ONCE = 1000
_YEARS = range(1, OUTLOOK_YR + 1)


@dataclass(frozen=True)
class RateProjection:
    """What carries each pipe's first-year rate into the later years: its age and the level."""

    first_year_per_km_yr: Floats
    age_yr: Floats  # NaN where it is not known: that pipe does not age
    exponent: Floats
    level: Floats  # of each year, from the first
    highest_exponent: Floats  # the upper end of its interval

    def per_km_yr(self, year: int, rows: Integers | slice = slice(None)) -> Floats:
        """Return the pipes' rates in a year from 1, if they are not renewed."""
        age_yr = self.age_yr[rows]
        older = np.nan_to_num((age_yr + year + 0.5) / (age_yr + 1.5), nan=1)
        rate = self.first_year_per_km_yr[rows] * older ** self.exponent[rows]
        return np.asarray(rate * self.level[year - 1])


@dataclass(frozen=True)
class Outlook:
    """The leaks under each budget, and the yearly renewal that holds them level."""

    table: pd.DataFrame  # schema RENEWAL_OUTLOOK
    level_km_per_yr: float  # NaN where no renewal is enough
    level_cost_per_yr: float
    level_upper_km_per_yr: float  # at the highest exponent


def look_ahead(
    pipes: Candidates,
    projection: RateProjection,
    runs: Iterable[list[int]],
    spend: Floats,
    budget: float,
    money: Floats,
) -> Outlook:
    """Return the leaks of each year under each budget, and the renewal that holds them level.

    ``runs`` are the pipes in the order of renewal, and ``spend`` is in the budget's unit.
    """
    future = _FutureLeaks(pipes, projection)
    fastest = _FutureLeaks(pipes, replace(projection, exponent=projection.highest_exponent))
    most = max(SCENARIOS.values()) * budget * (OUTLOOK_YR - 1)
    order = _take_until_met(runs, [(spend, most), future.need(), fastest.need()])
    spent, km, cost = (_cumulative(each[order]) for each in (spend, pipes.length_m / 1000, money))
    saved, rows = future.cumulative_saved(order), []
    for scenario, times in SCENARIOS.items():
        for done, leaks in enumerate(future.unrenewed):
            so_far = times * budget * done
            remaining = max(leaks - np.interp(so_far, spent, saved[done]), 0)
            rows.append((scenario, done + 1, np.interp(so_far, spent, km), remaining))
    table = RENEWAL_OUTLOOK.conform(pd.DataFrame(rows, columns=list(RENEWAL_OUTLOOK.columns)))
    level_km, level_cost = (future.pace(saved, total) for total in (km, cost))
    del saved
    upper_km = np.maximum(level_km, fastest.pace(fastest.cumulative_saved(order), km))
    return Outlook(table, level_km, level_cost, upper_km)


@dataclass(frozen=True)
class _FutureLeaks:
    """The leaks of the years ahead, and what renewal would save of them."""

    pipes: Candidates
    projection: RateProjection

    @cached_property
    def unrenewed(self) -> Floats:
        """The leaks of each year, with no renewal."""
        km = self.pipes.length_m / 1000
        return np.array([(self.projection.per_km_yr(year) * km).sum() for year in _YEARS])

    @property
    def rise(self) -> Floats:
        """How far each year's leaks exceed the first year's, with no renewal."""
        return np.asarray(self.unrenewed - self.unrenewed[0] * (1 + _ROUNDING))

    def saved(self, year: int, rows: Integers | slice = slice(None)) -> Floats:
        """Return the leaks that each pipe saves in a year, once it is renewed."""
        new = self.pipes.renewed_per_km_yr[rows] * self.projection.level[year - 1]
        saved = (self.projection.per_km_yr(year, rows) - new).clip(0)
        return np.asarray(saved * self.pipes.length_m[rows] / 1000)

    def need(self) -> tuple[Floats, float]:
        """What each pipe saves in the worst year, and the rise to make up for, if that can be."""
        saved, rise = self.saved(int(self.rise.argmax()) + 1), self.rise.max()
        return saved, rise * (1 + 1e-6) if rise < saved.sum() else 0

    def cumulative_saved(self, order: Integers) -> list[Floats]:
        """For each year, the leaks saved by the first 0, 1, 2... pipes of the order."""
        return [_cumulative(self.saved(year, order)) for year in _YEARS]

    def pace(self, cumulative_saved: list[Floats], total: Floats) -> float:
        """The least of ``total`` a year that keeps every year's leaks within the first year's."""
        needed = [
            np.interp(rise, cumulative_saved[done], total, right=np.nan) / done
            for done, rise in enumerate(self.rise)
            if rise > 0
        ]
        return float(np.max([0, *needed]))


def _take_until_met(runs: Iterable[list[int]], needs: list[tuple[Floats, float]]) -> Integers:
    """The pipes in order, until the sum of each array over them has reached its amount."""
    order: list[int] = []
    remaining, pending = np.array([amount for _, amount in needs]), iter(runs)
    while (remaining > 0).any() and (more := list(chain(*islice(pending, _RUNS_AT_ONCE)))):
        order += more
        remaining -= [values[more].sum() for values, _ in needs]
    return np.array(order, np.int64)


def _cumulative(values: Floats) -> Floats:
    return np.append(0, np.cumsum(values))
