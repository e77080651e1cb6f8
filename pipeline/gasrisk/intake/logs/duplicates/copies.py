"""Failures that two files or sheets both report, where no id tells."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from gasrisk.intake.files.faults import listed
from gasrisk.intake.logs.duplicates.alike import LEAST_TO_COMPARE, SURE, TwoLists
from gasrisk.intake.logs.duplicates.twins import without_twins
from gasrisk.intake.logs.frames import (
    failure_count,
    hashes,
    is_single,
    within,
)
from gasrisk.intake.logs.window import first_and_last_day
from gasrisk.intake.tables.ledger import DUPLICATE, Ledger
from gasrisk.messages.message import say
from gasrisk.messages.notes import warning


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
    """Compares each two frames over the time that they share, and drops what is surely a copy."""

    ledger: Ledger
    frames: list[pd.DataFrame]
    what: Sequence[str]  # the columns that tell failures of one day apart
    within_days: int | None  # the setting `same_within_days`

    def run(self, by_id: set[tuple[int, int]]) -> list[Overlap]:
        """Drop the copies from ``frames``, and return the overlaps that are left.

        ``by_id`` are the pairs of frames that share their ids.
        """
        spans = [span(frame) for frame in self.frames]
        with_ids = [not frame.id.hasnans for frame in self.frames]
        overlaps, settled = [], []
        for a, b in combinations(range(len(self.frames)), 2):
            first, last = max(spans[a][0], spans[b][0]), min(spans[a][1], spans[b][1])
            has_ids = with_ids[a] and with_ids[b]
            if first > last or (has_ids and (a, b) in by_id):
                continue
            if self.within_days is not None and self._drop_matches(a, b, self.within_days):
                continue
            both = self.frames[a], self.frames[b]
            if not has_ids and self._drop_copy(a, b, first, last):
                settled.append(self.ledger.sources.both_titles(*both))
            else:
                overlaps.append(Overlap(both, first, last, has_ids or (a, b) in by_id))
        if settled:
            self.ledger.notes.append(warning("overlap_settled", files=listed(settled)))
        return overlaps

    def _drop_matches(self, a: int, b: int, within_days: int) -> bool:
        """Drop the rows of the frame with the later dates, which are those of the repairs."""
        rows = [np.flatnonzero(is_single(self.frames[index])) for index in (a, b)]
        if not all(map(len, rows)):
            return False
        lists = TwoLists.of(self.frames[a].iloc[rows[0]], self.frames[b].iloc[rows[1]], self.what)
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
        return bool(single) and TwoLists.of(one, other, self.what).chance_of_a_partner(0) < SURE
