"""Rows that count other rows again, with no label such as `Total`: groups and "of which" rows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.intake.files.cells import Cells, matches
from gasrisk.intake.tables.headers import Header
from gasrisk.intake.tables.rows.amounts import DECIMAL_MARKS, row_amounts
from gasrisk.intake.vocabulary.lists import pattern

_ROUNDING = 2e-3
_MOST_ROWS = 200_000  # a longer table is an export from a database, and has no such rows
_MOST_PARTS = 100


@dataclass(frozen=True)
class SumRows:
    sure: Mask
    doubtful: Mask
    amounts: Floats


def sum_rows(columns: list[Cells], header: Header, data: Mask, totals: Mask) -> SumRows | None:
    """Return the rows that count others again; None where there are none, as in a dated log."""
    if not header.amounts or "date" in header.matches or not 1 < len(data) <= _MOST_ROWS:
        return None
    for mark in DECIMAL_MARKS:
        table = _Table(columns, header, row_amounts(columns, header, mark), data, totals)
        sure, doubtful = table.of_which()
        groups, is_sure = table.groups(data & ~sure)
        sums = SumRows(
            sure | (groups & is_sure), doubtful | (groups & (not is_sure)), table.amounts
        )
        if sums.sure.any() or sums.doubtful.any():
            return sums
    return None


@dataclass(frozen=True)
class _Table:
    columns: list[Cells]
    header: Header
    amounts: Floats
    data: Mask
    totals: Mask

    def of_which(self) -> tuple[Mask, Mask]:
        """Return the rows that are parts of the one above: the sure ones, and the doubtful ones."""
        marked, sure, doubtful = (np.zeros_like(self.data) for _ in range(3))
        for cells in self.columns:
            marked |= cells.where(matches(cells.values, rf"^[-–(\s]*{pattern('cells.of_which')}"))
        done, counted = -1, np.flatnonzero(self.data | self.totals)
        whole = None
        for start in np.flatnonzero(marked & ~self.totals).tolist():
            at = int(np.searchsorted(counted, start))
            if start <= done or not at:
                continue
            whole = whole if whole is not None and counted[at - 1] <= done else int(counted[at - 1])
            parts = self._agreeing(counted[at : at + _MOST_PARTS], whole)
            sums, limit = self.amounts[parts].cumsum(), self.amounts[whole]
            exact = np.flatnonzero(np.isclose(sums, limit, _ROUNDING))
            if self.totals[whole] and not self._closes_rows_above(whole):
                continue  # under `Total, of which:` stand the data
            if self.totals[whole] and not self.totals[whole + 1 :].any():
                parts = counted[at:]
            elif len(exact):
                parts = parts[: exact[0] + 1]
            elif self.data[start] and self.amounts[start] <= limit:
                parts = parts[:1]
            else:
                doubtful[parts[sums <= limit]] = True
                continue
            done = int(parts.max(initial=done))
            says_more = len(exact) and self._detail(parts) > self._detail(np.array([whole]))
            sure[whole if says_more and self.data[whole] else parts] = True
        return sure & self.data, doubtful & self.data & ~sure

    def _agreeing(self, rows: Integers, whole: int) -> Integers:
        """Return the rows up to the first that is a total, or differs from the whole."""
        differs = self.totals[rows]
        for cells in self._described():
            if cells[whole] and self.data[whole]:
                differs = differs | [cells[row] not in ("", cells[whole]) for row in rows]
        return rows[: int(differs.argmax()) if differs.any() else None]

    def _closes_rows_above(self, total: int) -> bool:
        after = int(np.flatnonzero(self.totals[:total]).max(initial=0))
        sums = [(self.amounts * self.data)[start:total].sum() for start in (0, after)]
        return bool(np.isclose(sums, self.amounts[total], 5 * _ROUNDING).any())

    def _described(self) -> list[Cells]:
        """Return the columns that say what a row's pipe is."""
        amounts = [index for positions in self.header.amounts.values() for index in positions]
        names = [
            positions[0].column for name, positions in self.header.matches.items() if name == "id"
        ]
        return [self.columns[at] for at in self.header.used if at not in (*amounts, *names)]

    def _detail(self, rows: Integers) -> float:
        return sum(float((~cells.empty[rows]).mean()) for cells in self._described())

    def groups(self, data: Mask) -> tuple[Mask, bool]:
        """Return the rows that each sum up those under or above them, and whether that is sure."""
        repeated, rows = np.zeros_like(data), np.flatnonzero(data)
        stated = self.amounts[self.totals]

        def adds_up(kept: Integers) -> bool:
            return bool(np.isclose(stated, self.amounts[kept].sum(), _ROUNDING).any())

        if len(rows) < 3 or adds_up(rows):
            return repeated, False
        for ordered in (rows, rows[::-1]):
            for heads, by_look in self._possible_heads(ordered):
                if _are_sums(self.amounts[ordered], heads):
                    sums, parts = ordered[heads], ordered[~heads]
                    is_sure = adds_up(parts) or (by_look and len(sums) > 1)
                    # Grouped by diameter, it is the sums that say what the pipe is.
                    one_level = np.isclose(
                        self.amounts[sums].sum(), self.amounts[parts].sum(), _ROUNDING
                    )
                    by_field = one_level and self._detail(sums) > self._detail(parts)
                    repeated[parts if by_field else sums] = True
                    return repeated, is_sure
        return repeated, False

    def _possible_heads(self, rows: Integers) -> Iterator[tuple[Mask, bool]]:
        """Yield the rows that are empty or filled in a column as the first is.

        Last, by arithmetic.
        """
        for cells in self.columns:
            alike = cells.empty[rows] == cells.empty[rows[0]]
            if not alike[-1]:
                yield alike, True
        sums, heads, at = self.amounts[rows].cumsum(), np.zeros(len(rows), bool), 0
        while at < len(rows):
            heads[at], amount = True, self.amounts[rows[at]]
            end = int(np.searchsorted(sums, sums[at] + amount * (1 - _ROUNDING)))
            if not at + 1 < end < len(rows) or sums[end] > sums[at] + amount * (1 + _ROUNDING):
                return
            at = end + 1
        if heads.sum() > 1:
            yield heads, False


def _are_sums(amounts: Floats, heads: Mask) -> bool:
    """Return whether each head is the sum of the other rows up to a later head, or to the end."""
    at = np.flatnonzero(heads)
    running = np.where(heads, 0, amounts).cumsum()
    ends = np.append(running[at], running[-1])
    nearest = np.searchsorted(ends, running[at] + amounts[at] * (1 - _ROUNDING))
    reached = ends[np.minimum(nearest, len(at))] - running[at]
    several = (~heads[1:] & ~heads[:-1]).any()
    return bool(several and amounts.any() and np.isclose(reached, amounts[at], _ROUNDING).all())
