"""Whether two lists with no common id are too alike to be of different failures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Integers
from gasrisk.intake.logs.frames import day_numbers, given_in_both, kinds

LEAST_TO_COMPARE = 3  # rows of each list
SURE = 1e-6  # the chance below which a likeness is no accident
LAGS_DAYS = (0, 1, 3, 7, 14, 31, 62, 93)
_WIDTHS_DAYS = (1, 8, 32, 128)
_SPAN = 1 << 23  # more days than any two dates are apart


@dataclass(frozen=True)
class TwoLists:
    """Each row as one number, so that rows of a kind stand together in order of their days."""

    one: Integers
    other: Integers

    @classmethod
    def of(cls, one: pd.DataFrame, other: pd.DataFrame, what: Sequence[str]) -> "TwoLists":
        """Number the dated rows of two lists. ``what`` are the columns that make a kind."""
        what = given_in_both(one, other, what)
        days = np.concatenate([day_numbers(rows).astype(np.int64) for rows in (one, other)])
        kind = pd.factorize(np.concatenate([kinds(rows, what) for rows in (one, other)]))[0]
        return cls(*np.split(kind * _SPAN + days + _SPAN // 2, [len(one)]))

    def matched(self, within_days: int) -> tuple[Integers, Integers]:
        """Pair as many rows as possible of one kind and so near in time, each at most once."""
        orders = [np.argsort(rows, kind="stable") for rows in (self.one, self.other)]
        theirs, at = self.other[orders[1]].tolist(), 0
        pairs: list[tuple[int, int]] = []
        for row, day in enumerate(self.one[orders[0]].tolist()):
            while at < len(theirs) and theirs[at] < day - within_days:
                at += 1
            if at < len(theirs) and theirs[at] <= day + within_days:
                pairs.append((row, at))
                at += 1
        mine, twins = np.array(pairs, np.int64).reshape(-1, 2).T
        return orders[0][mine], orders[1][twins]

    def lag_days(self) -> int:
        """Return the shortest lag that pairs nearly all the rows that a longer one does."""
        pairs = np.array([len(self.matched(lag)[0]) for lag in LAGS_DAYS])
        enough = (pairs >= 0.995 * np.append(pairs[1:], 0)) & (2 * pairs >= pairs[-1])
        return LAGS_DAYS[int(enough.argmax())]

    def chance_of_a_partner(self, within_days: int) -> float:
        """Return the chance that unrelated lists give each row of the shorter a partner.

        Π min(1, nw/T).

        n is the longer list's rows of that kind, w the days searched, and T the days covered.
        """
        short, long = sorted((self.one, self.other), key=len)
        days = np.unique(np.concatenate([short, long]) % _SPAN)
        if len(days) < 2 or len(self.matched(within_days)[0]) < len(short):
            return 1
        searched = max(2 * within_days + 1, np.diff(days).min())  # a log may be dated by month
        of_kind = np.bincount(long // _SPAN)[short // _SPAN]
        return float(np.minimum(1, of_kind * searched / (np.ptp(days) + 1)).prod())

    def chance_of_balance(self) -> float:
        """Return the chance that unrelated lists share out kinds and times as evenly as these.

        Of the t rows in such a cell, the first list then has a ~ Binomial(t, p), whatever the
        seasons. Each (a − tp)²/(tpq) has mean 1 and variance 2 + (1 − 6pq)/(tpq). Their sum is
        taken as a gamma variable, after adding 2 for its steps. Copies make the sum too small.
        """
        from scipy.special import gammainc  # slow to import, and most logs are one file

        rows = np.concatenate([self.one, self.other])
        is_first, share = np.arange(len(rows)) < len(self.one), len(self.one) / len(rows)
        pq, chance = share * (1 - share), 1.0
        for width in _WIDTHS_DAYS:
            cell = pd.factorize(rows // width)[0]
            total, first = np.bincount(cell), np.bincount(cell, is_first)
            total, first = total[total > 1], first[total > 1]
            if cells := len(total):
                squares = ((first - share * total) ** 2 / (total * pq)).sum() + 2
                scale = (2 + (1 - 6 * pq) / (total * pq)).mean()
                chance = min(chance, float(gammainc(cells / scale, squares / scale)))
        return chance
