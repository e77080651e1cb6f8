"""The F-N curve: how often a rupture kills N people or more.

One outcome at one node kills each person present with their own chance p. The number killed is
taken as binomial with the same mean, Σp, and the same Σp²; that is exact when all share one p.
"""

from functools import cache

import numpy as np
from scipy.special import bdtrc, expit

from gasrisk.core.arrays import Floats, Integers
from gasrisk.params.transmission import FnCriterion
from gasrisk.transmission.arrays import floats

DEATHS = np.unique(np.ceil(np.outer(10.0 ** np.arange(6), [1, 1.5, 2, 3, 5, 7]))).astype(np.int64)
_PERIODS = 12
_MIN_MEAN = 1e-10
_LOGIT_LOW, _LOGIT_HIGH, _LOGIT_STEP = -12.0, 12.0, 0.04


def periods(presence: Floats) -> tuple[Floats, Floats]:
    """Parts of the year: the length of each, and each receptor's share of it (receptors, parts).

    Whoever is present for a short share of the year is there while all who stay longer are there
    too, which gives the largest crowds. Many distinct shares are gathered into twelve parts.
    """
    ends = np.unique(presence[presence > 0])
    if len(ends) > _PERIODS:
        ends = ends[np.linspace(0, len(ends) - 1, _PERIODS).round().astype(int)]
    lengths = np.diff(ends, prepend=0)
    return lengths, np.clip((presence[:, None] - (ends - lengths)) / lengths, 0, 1)


@cache
def _grid() -> tuple[Floats, Floats]:
    """The binomials' sizes n and chances p."""
    large = np.round(100 * 1.02 ** np.arange(600))
    sizes = np.unique(np.r_[np.arange(100), large, DEATHS, DEATHS - 1])
    logits = np.arange(_LOGIT_LOW, _LOGIT_HIGH + _LOGIT_STEP / 2, _LOGIT_STEP)
    return sizes, np.r_[0, expit(logits), 1]


class AccidentTally:
    """Gathers accidents on a grid of binomials, shared between neighbours so as to keep the mean.

    The binomial's tail is then worked out once a cell, not once for each of millions of accidents.
    """

    def __init__(self) -> None:
        self._sizes, self._chances = _grid()
        self._frequency = np.zeros(0)  # by cell, as far as the largest size so far

    def add(self, frequency_per_yr: Floats, sum_p: Floats, sum_p2: Floats) -> None:
        """Enter accidents, each by its frequency and its Σp and Σp² over the people."""
        real = sum_p > _MIN_MEAN
        frequency, mean = frequency_per_yr[real], sum_p[real]
        chance = np.clip(sum_p2[real] / mean, 1e-12, 1)
        size = np.minimum(mean / chance, self._sizes[-1] - 1)
        # Rounding error must not make a third victim out of two people.
        size = np.where(np.abs(size - size.round()) < 1e-4 * size, size.round(), size)
        row = np.searchsorted(self._sizes, size, "right") - 1
        with np.errstate(divide="ignore"):
            steps = (np.log(chance / (1 - chance)) - _LOGIT_LOW) / _LOGIT_STEP
        column = np.clip(steps + 1, 0, len(self._chances) - 2).astype(np.intp)
        larger = _interpolation_weight(self._sizes, row, size) * frequency
        likelier = _interpolation_weight(self._chances, column, chance)
        cell = row * len(self._chances) + column
        missing = (row.max(initial=0) + 2) * len(self._chances) - len(self._frequency)
        if missing > 0:
            self._frequency = np.concatenate([self._frequency, np.zeros(missing)])
        for offset, part in ((0, frequency - larger), (len(self._chances), larger)):
            np.add.at(self._frequency, cell + offset, part * (1 - likelier))
            np.add.at(self._frequency, cell + offset + 1, part * likelier)

    def frequency_per_yr(self, deaths: Integers) -> Floats:
        """Return F(N): how often an accident kills each number of people or more."""
        cells = np.flatnonzero(self._frequency > 0)
        row, column = np.divmod(cells, len(self._chances))
        size, chance = self._sizes[row].astype(np.int64), self._chances[column]
        frequency, curve = self._frequency[cells], np.zeros(len(deaths))
        for index in np.flatnonzero(deaths <= size.max(initial=0)):
            can = np.searchsorted(size, deaths[index])
            curve[index] = frequency[can:] @ bdtrc(deaths[index] - 1, size[can:], chance[can:])
        return curve

    def criterion_ratio(self, criterion: FnCriterion) -> float:
        """The greatest F(N) over the criterion's, at any whole N: above 1, the curve crosses it.

        F never rises, so a range of N is halved only while its last N could beat the best ratio.
        """
        edges = np.union1d(DEATHS[criterion.from_deaths < DEATHS], criterion.from_deaths)
        low, high, best = edges[:-1], edges[1:], 0.0
        while len(low):
            frequency = self.frequency_per_yr(low)
            best = max(best, (frequency / criterion_per_yr(criterion, low)).max())
            rival = frequency / criterion_per_yr(criterion, high - 1) > best * (1 + 1e-3)
            low, high = low[rival], high[rival]
            middle = (low + high) // 2
            low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
        return best


def criterion_per_yr(criterion: FnCriterion, deaths: Integers) -> Floats:
    """The F-N criterion C/N^slope; NaN where no criterion applies."""
    line = (criterion.frequency_per_yr or np.nan) / floats(deaths) ** criterion.slope
    return np.where(deaths >= criterion.from_deaths, line, np.nan)


def _interpolation_weight(grid: Floats, below: Integers, values: Floats) -> Floats:
    low = grid[below]
    return floats(np.clip((values - low) / (grid[below + 1] - low), 0, 1))
