"""Rows that count other rows again, and a file's own totals against the sums of its rows.

The first are groups and "of which" rows, which have no label such as `Total`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.intake.files.cells import Cells, matches
from gasrisk.intake.tables.headers.header import Header, length_unit_in
from gasrisk.intake.values.numbers import NumberStyle, parse_numbers
from gasrisk.intake.values.units import METRE
from gasrisk.intake.vocabulary.lists import has_any, mentions, pattern

DECIMAL_MARKS = ".,"  # the file's is not settled yet, so sums are tried with each
_SUM_ROUNDING = 2e-3
_MOST_ROWS = 200_000  # a longer table is an export from a database, and has no such rows
_MOST_PARTS = 100
_IMMATERIAL = 0.01
_TOTAL_ROUNDING = 1e-3
_MOST_TOTALS = 300
_MOST_GROUPS = 200
_NEARLY_ALL = 0.9
# A row is the sum of the others by chance in fewer columns, or of fewer rows or failures.
_COLUMNS_BEYOND_CHANCE, _PARTS_BEYOND_CHANCE, _COUNT_BEYOND_CHANCE = 3, 3, 20


def amounts_in(cells: Cells, header: Header, name: str, mark: str) -> Floats:
    """Return the numbers in a column of this field, with NaN for the rest."""
    across = length_unit_in(" ".join(header.labels[at] for at in header.crossed))
    named = header.matches[name][0].unit if name in header.matches else across
    unit = (named or METRE) if name == "length_m" else None
    return cells.spread(parse_numbers(cells.values, NumberStyle(mark), unit))


def row_amounts(columns: list[Cells], header: Header, mark: str) -> Floats:
    """Return each row's length or else its count, over all the columns that hold it."""
    name, positions = next(iter(header.amounts.items()))
    return np.asarray(
        np.nansum([amounts_in(columns[at], header, name, mark) for at in positions], 0)
    )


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
        table = _AmountRows(columns, header, row_amounts(columns, header, mark), data, totals)
        sure, doubtful = table.of_which()
        groups, is_sure = table.groups(data & ~sure)
        if not is_sure and (whole := table.wholes(data & ~sure, mark)):
            groups, is_sure = whole
        sums = SumRows(
            sure | (groups & is_sure), doubtful | (groups & (not is_sure)), table.amounts
        )
        if sums.sure.any() or sums.doubtful.any():
            return sums
    return None


@dataclass(frozen=True)
class _AmountRows:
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
            exact = np.flatnonzero(np.isclose(sums, limit, _SUM_ROUNDING))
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
        return bool(np.isclose(sums, self.amounts[total], 5 * _SUM_ROUNDING).any())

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
            return bool(np.isclose(stated, self.amounts[kept].sum(), _SUM_ROUNDING).any())

        if len(rows) < 3 or adds_up(rows):
            return repeated, False
        for ordered in (rows, rows[::-1]):
            for heads, by_look in self._possible_heads(ordered):
                if _are_sums(self.amounts[ordered], heads):
                    sums, parts = ordered[heads], ordered[~heads]
                    is_sure = adds_up(parts) or (by_look and len(sums) > 1)
                    # Grouped by diameter, it is the sums that say what the pipe is.
                    one_level = np.isclose(
                        self.amounts[sums].sum(), self.amounts[parts].sum(), _SUM_ROUNDING
                    )
                    by_field = one_level and self._detail(sums) > self._detail(parts)
                    repeated[parts if by_field else sums] = True
                    return repeated, is_sure
        return repeated, False

    def wholes(self, data: Mask, mark: str) -> tuple[Mask, bool] | None:
        """Return the rows that stand for all the others together, and whether that is sure.

        Their label says so, as `All materials` does, or one stands first or last and is their sum.
        """
        labelled = data & np.any([_say_all(cells) for cells in self.columns], 0)
        whole, parts = self.amounts[labelled].sum(), self.amounts[data & ~labelled].sum()
        if whole >= _NEARLY_ALL * parts > 0 and 2 * labelled.sum() <= data.sum():
            return labelled, bool(np.isclose(whole, parts, _SUM_ROUNDING))
        rows = np.flatnonzero(data)
        name, positions = next(iter(self.header.amounts.items()))
        for row in (rows[-1], rows[0]) if len(rows) > 2 else ():
            is_sum = np.isclose(2 * self.amounts[row], self.amounts[rows].sum(), 1e-4)
            if not is_sum or self._is_described(row):
                continue
            grid = np.nan_to_num(
                [amounts_in(self.columns[at], self.header, name, mark) for at in positions]
            )
            is_large = name != "count" or self.amounts[row] >= _COUNT_BEYOND_CHANCE
            if is_large and np.isclose(2 * grid[:, row], grid[:, rows].sum(1), 1e-3).all():
                is_sure = np.count_nonzero(grid[:, row]) >= _COLUMNS_BEYOND_CHANCE
                if is_sure or np.count_nonzero(self.amounts[rows]) > _PARTS_BEYOND_CHANCE:
                    return np.arange(len(data)) == row, bool(is_sure)
        return None

    def _is_described(self, row: int) -> bool:
        """Return whether a row has a year, a size, a number or a known word, as no sum has."""
        for name, (match, *_) in self.header.matches.items():
            target, text = self.header.layout.field(name), self.columns[match.column][row]
            if target and name not in self.header.amounts:
                known = tuple(word for group in target.values for word in group)
                if re.search(r"\d", text) or has_any(text, known):
                    return True
        return False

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
            end = int(np.searchsorted(sums, sums[at] + amount * (1 - _SUM_ROUNDING)))
            if not at + 1 < end < len(rows) or sums[end] > sums[at] + amount * (1 + _SUM_ROUNDING):
                return
            at = end + 1
        if heads.sum() > 1:
            yield heads, False


def _say_all(cells: Cells) -> Mask:
    """Return the rows with a label such as `All materials`, but not `All other causes`."""
    labels = matches(cells.values, rf"^{pattern('cells.all')}[:.]?$").copy()
    for at in np.flatnonzero(labels).tolist():
        labels[at] = not mentions(cells.values[at].as_py(), "cells.rest")
    return cells.where(labels)


def _are_sums(amounts: Floats, heads: Mask) -> bool:
    """Return whether each head is the sum of the other rows up to a later head, or to the end."""
    at = np.flatnonzero(heads)
    running = np.where(heads, 0, amounts).cumsum()
    ends = np.append(running[at], running[-1])
    nearest = np.searchsorted(ends, running[at] + amounts[at] * (1 - _SUM_ROUNDING))
    reached = ends[np.minimum(nearest, len(at))] - running[at]
    several = (~heads[1:] & ~heads[:-1]).any()
    return bool(several and amounts.any() and np.isclose(reached, amounts[at], _SUM_ROUNDING).all())


@dataclass(frozen=True)
class Disagreement:
    row: int
    column: int
    stated: float
    summed: float

    @property
    def ratio(self) -> float:
        low, high = sorted((self.stated, self.summed))
        return high / low if low > 0 else np.inf


def disagreement(
    columns: list[Cells], header: Header, rows: Integers, totals: Mask, data: list[Mask]
) -> Disagreement | None:
    """Return the worst unexplained total. ``data`` are the rows before and after the filters."""
    worst = []
    for mark in DECIMAL_MARKS:
        disagreeing = [*_down(columns, header, rows, totals, data, mark)]
        disagreeing += _across(columns, header, rows, data[-1], mark)
        if not disagreeing:
            return None
        worst.append(max(disagreeing, key=lambda each: abs(each.stated - each.summed)))
    return min(worst, key=lambda each: each.ratio)


def _down(
    columns: list[Cells], header: Header, rows: Integers, totals: Mask, data: list[Mask], mark: str
) -> Iterator[Disagreement]:
    """Yield the totals that the rows above or below them do not add up to.

    A total may be of all rows, of those up to any heading or total, or of those of one kind.
    """
    if not totals.any() or not data[0].any():
        return
    at_totals = np.flatnonzero(totals)[-_MOST_TOTALS:]
    bounds = np.unique([0, *np.flatnonzero(~data[0]), len(rows)])
    kinds = [c.codes for c in columns if c.codes is not None and len(c.values) <= _MOST_GROUPS]
    for index, amounts, stated in _amounts(columns, header, at_totals, mark):
        sums = [np.nan_to_num(amounts) * mask for mask in data]
        running = np.stack([np.append(0, counted.cumsum()) for counted in sums])
        by_kind = [np.bincount(codes, counted) for codes in kinds for counted in sums]
        for at, value in zip(at_totals, stated, strict=True):
            runs = np.abs(running[:, bounds] - running[:, [at]])
            place = int(np.searchsorted(bounds, at))
            near = np.append(running[:, -1], runs[:, max(place - 1, 0) : place + 3])
            others = np.concatenate([runs.ravel(), *by_kind])
            rounded = 0.5 * (value % 1 == 0) * (index in header.amounts.get("length_m", ()))
            if not (
                np.isnan(value)
                or np.isclose(near, value, _IMMATERIAL, rounded).any()
                or np.isclose(others, value, _TOTAL_ROUNDING, rounded).any()
                or (_says_km(columns, at) and np.isclose(near / 1000, value, _IMMATERIAL).any())
            ):
                likely = near[near > 0] if at != at_totals[-1] and near.any() else near[:1]
                closest = likely[np.abs(likely - value).argmin()]
                yield Disagreement(int(rows[at]), index, float(value), float(closest))


def _amounts(
    columns: list[Cells], header: Header, at_totals: Integers, mark: str
) -> Iterator[tuple[int, Floats, Floats]]:
    """Yield each column that adds up.

    Its position, its numbers, and those in the rows of totals.
    """
    for name, indexes in header.amounts.items():
        for index in indexes:
            amounts = amounts_in(columns[index], header, name, mark)
            yield index, amounts, amounts[at_totals]
    if header.layout.is_log and not header.amounts:
        stated = np.array([_stated_count(columns, header, at) for at in at_totals])
        for index in header.used:  # a spreadsheet's AutoSum adds up the diameters as well
            numbers = amounts_in(columns[index], header, "count", mark)
            stated[np.isclose(stated, np.nansum(numbers) - np.nansum(numbers[at_totals]))] = np.nan
        yield -1, np.ones(len(columns[0])), stated


def _stated_count(columns: list[Cells], header: Header, at: int) -> float:
    """Return the failures in `Total: 60`, or beside `Total` in a column that is read."""
    texts = [(index, cells[at]) for index, cells in enumerate(columns) if cells[at]]
    relevant = [
        text for index, text in texts if index in header.used or mentions(text, "cells.total")
    ]
    numbers = re.findall(
        r"\d+(?:[.,/-]\d+)*", re.sub(r"\b(19|20)\d\d\b|№ ?\d+", "", " ".join(relevant))
    )
    ends_with_it = bool(relevant and re.search(r"(^|[:–—-] ?|^\w+ )\d+( \w+\.?)?$", relevant[-1]))
    is_plain = len(numbers) == 1 and numbers[0].isdecimal() and ends_with_it
    return float(numbers[0]) if is_plain else np.nan


def _says_km(columns: list[Cells], at: int) -> bool:
    return any(has_any(cells[at], ("km",)) for cells in columns)


def _across(
    columns: list[Cells], header: Header, rows: Integers, data: Mask, mark: str
) -> Iterator[Disagreement]:
    """Yield the rows of a cross-table that do not add up to their own totals."""
    labels = [(at, label) for at, label in enumerate(header.labels) if at not in header.used]
    indexes = [at for at, label in labels if mentions(label, "cells.total") and "%" not in label]
    name = header.layout.across or ""
    # Lengths do not add up over the years, and beside counts a total may be theirs.
    adds_up = not header.has_lengths if header.layout.is_log else "year" not in header.given
    if not header.top or not adds_up or not indexes:
        return
    summed = row_amounts(columns, header, mark)
    stated = [amounts_in(columns[index], header, name, mark) for index in indexes]
    # With several, as for each five years, any one of them or their sum may be the total.
    agrees = np.isclose([*stated, np.nansum(stated, 0)], summed, _IMMATERIAL).any(0)
    for at in np.flatnonzero(data & ~agrees & ~np.isnan(stated[-1])):
        yield Disagreement(int(rows[at]), indexes[-1], float(stated[-1][at]), float(summed[at]))
