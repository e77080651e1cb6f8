"""Failures that two files or sheets both report, where no id tells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats, Integers
from gasrisk.intake.files.faults import listed
from gasrisk.intake.logs.frames import (
    day_numbers,
    failure_count,
    given_in_both,
    hashes,
    is_single,
    kinds,
    within,
)
from gasrisk.intake.logs.pairs import coincidences, pairs_to_compare
from gasrisk.intake.logs.shared_ids import are_of_one_series, without_twins
from gasrisk.intake.logs.window import first_and_last_day
from gasrisk.intake.tables.ledger import DUPLICATE, Ledger
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.messages.message import say
from gasrisk.messages.notes import warning

LEAST_TO_COMPARE = 3  # rows of each list
SURE = 1e-6  # the chance below which a likeness is no accident
SHORT_LIST = 100  # rows
_SUSPECT = 1e-4  # the same chance for two short lists
_ALL_SHARED = 10  # standard errors, which unrelated lists do not reach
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

    def are_too_alike(self) -> bool:
        """Return whether chance does not explain how the two lists go together."""
        is_short = LEAST_TO_COMPARE <= min(len(self.one), len(self.other)) <= SHORT_LIST
        return self.chance_of_balance() < SURE or (
            is_short and any(self.chance_of_a_partner(lag) < _SUSPECT for lag in LAGS_DAYS)
        )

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


def span(frame: pd.DataFrame) -> tuple[pd.Timestamp, pd.Timestamp]:
    """Return the first and last day that the rows may stand for. A total may stand for any."""
    first, last = first_and_last_day(frame.date, frame.year[frame.date.isna()].dropna())
    return first or pd.Timestamp.min, last or pd.Timestamp.max


@dataclass(frozen=True)
class Overlap:
    """Two files or sheets that cover some of the same time, and of which both were kept."""

    frames: tuple[pd.DataFrame, pd.DataFrame]
    first: pd.Timestamp
    last: pd.Timestamp
    has_ids: bool  # so it is known which of their rows are the same


@dataclass
class CopyRemover:
    """Compares frames two by two over the time that they share, and drops what is surely a copy."""

    ledger: Ledger
    frames: list[pd.DataFrame]
    what: Sequence[str]  # the columns that tell failures of one day apart
    within_days: int | None  # the setting `same_within_days`

    def run(self, by_id: set[tuple[int, int]]) -> list[Overlap]:
        """Drop the copies from ``frames``, and return the overlaps that are left.

        ``by_id`` are the pairs of frames that share their ids.
        """
        spans = [span(frame) for frame in self.frames]
        firsts, lasts = (np.array([end.toordinal() for end in e]) for e in zip(*spans, strict=True))
        shared_days = np.minimum.outer(lasts, lasts) - np.maximum.outer(firsts, firsts) + 1
        with_ids = [not frame.id.hasnans for frame in self.frames]
        overlaps, settled = [], []
        for a, b in pairs_to_compare(self.frames, shared_days > 0, lambda: _likeness(self.frames)):
            first, last = max(spans[a][0], spans[b][0]), min(spans[a][1], spans[b][1])
            has_ids, both = with_ids[a] and with_ids[b], (self.frames[a], self.frames[b])
            header = self._shared_id_header(*both)
            if (has_ids and (a, b) in by_id) or (header and are_of_one_series(*both, header)):
                continue
            # The setting is for the whole log, and would pair two districts' rows by chance.
            if self.within_days is not None and self._drop_matches(
                a, b, self.within_days, only_if_alike=has_ids and bool(header)
            ):
                continue
            if not has_ids and self._drop_copy(a, b, first, last):
                settled.append(self.ledger.sources.both_titles(*both))
            else:
                overlaps.append(Overlap(both, first, last, has_ids or (a, b) in by_id))
        if settled:
            self.ledger.notes.append(warning("overlap_settled", files=listed(settled)))
        return overlaps

    def _shared_id_header(self, one: pd.DataFrame, other: pd.DataFrame) -> str:
        mine, theirs = (self.ledger.sources.label(rows, "id") for rows in (one, other))
        return mine if normalize(mine) == normalize(theirs) else ""

    def _drop_matches(self, a: int, b: int, within_days: int, only_if_alike: bool = False) -> bool:
        """Drop the rows of the frame with the later dates, which are those of the repairs."""
        rows = [np.flatnonzero(is_single(self.frames[index])) for index in (a, b)]
        if not all(map(len, rows)):
            return False
        lists = TwoLists.of(self.frames[a].iloc[rows[0]], self.frames[b].iloc[rows[1]], self.what)
        if only_if_alike and not lists.are_too_alike():
            return False
        mine, theirs = lists.matched(within_days)
        lag = (lists.other[theirs] - lists.one[mine]).sum()
        mine, theirs = rows[0][mine], rows[1][theirs]
        if lag > 0 or (lag == 0 and len(rows[1]) < len(rows[0])):
            a, b, mine, theirs = b, a, theirs, mine
        detail = say(
            "detail.same_rows", file=self.ledger.sources.title(self.frames[b].file.iloc[0])
        )
        self.frames[a], self.frames[b] = without_twins(
            self.ledger, self.frames[a], self.frames[b], mine, theirs, detail
        )
        return True

    def _drop_copy(self, a: int, b: int, first: pd.Timestamp, last: pd.Timestamp) -> bool:
        """Drop a period that two frames tell alike row for row, or an extract from the other."""
        inside = [within(self.frames[index], first, last) for index in (a, b)]
        one, other = self.frames[a][inside[0]], self.frames[b][inside[1]]
        if min(len(one), len(other)) < LEAST_TO_COMPARE or one.date.hasnans or other.date.hasnans:
            return False
        mine, theirs = (np.sort(hashes(f[["date", "year", *self.what]])) for f in (one, other))
        if np.array_equal(mine, theirs) and failure_count(one) == failure_count(other):
            detail = say("detail.same_rows", file=self.ledger.sources.title(other.file.iloc[0]))
            self.frames[a] = self.ledger.exclude(self.frames[a], inside[0], DUPLICATE, detail)
        elif (np.isin(mine, theirs).all() or np.isin(theirs, mine).all()) and self._is_extract(
            one, other
        ):
            self._drop_matches(a, b, 0)
        else:
            return False
        return True

    def _is_extract(self, one: pd.DataFrame, other: pd.DataFrame) -> bool:
        single = is_single(one).all() and is_single(other).all()
        if not single:
            return False
        # In a busy log any row has a partner on its day, but not one with its address.
        texts = [self._unread_texts(rows) for rows in (one, other)]
        shared = {f"text {n}": h for n, h in enumerate(texts[0]) if h in texts[1]}
        told = [
            rows.assign(**{name: of_rows[header] for name, header in shared.items()})
            for rows, of_rows in zip((one, other), texts, strict=True)
        ]
        return any(
            TwoLists.of(told[0], told[1], [*self.what, *more]).chance_of_a_partner(0) < SURE
            for more in ([], *([name] for name in shared))
        )

    def _unread_texts(self, rows: pd.DataFrame) -> "dict[str, pd.Series[Any]]":
        profiles = self.ledger.sources.of_rows(rows).profiles(rows)
        return {normalize(c.header): c.texts for c in profiles.unused()} if profiles else {}


def _likeness(frames: list[pd.DataFrame]) -> Floats:
    """Return, for each two lists, how far their days coincide beyond chance, in standard errors.

    Over T shared days, m and n unrelated rows give about mnw/T pairs within one span of w days.
    """
    days = [np.sort(day_numbers(frame)[frame.date.notna()]) for frame in frames]
    firsts, lasts = np.array([each[[0, -1]] if len(each) else (0, -1) for each in days]).T
    inside = np.array([d.searchsorted(lasts, "right") - d.searchsorted(firsts) for d in days])
    shared_days = (np.minimum.outer(lasts, lasts) - np.maximum.outer(firsts, firsts) + 1).clip(1)
    fewer, scores = np.minimum(inside, inside.T), []
    for width in _WIDTHS_DAYS[:3]:
        seen = coincidences([each // width for each in days])
        expected = inside * inside.T * np.minimum(1, width / shared_days)
        scores.append((seen - expected) / np.sqrt(expected + 1))
        if width == 1:  # every row of the shared time may be in both, however few they are
            scores[0] += _ALL_SHARED * ((fewer >= LEAST_TO_COMPARE) & (seen >= fewer))
    return np.asarray(np.max(scores, axis=0))
