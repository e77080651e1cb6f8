"""A file's own totals against the sums of its rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.intake.files.cells import Cells
from gasrisk.intake.tables.headers import Header
from gasrisk.intake.tables.rows.amounts import DECIMAL_MARKS, amounts_in, row_amounts
from gasrisk.intake.vocabulary.lists import has_any, mentions

_IMMATERIAL = 0.01
_ROUNDING = 1e-3
_MOST_TOTALS = 300
_MOST_GROUPS = 200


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
                or np.isclose(others, value, _ROUNDING, rounded).any()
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
    """Yield the rows of a cross-table of counts that do not add up to their own totals."""
    labels = [(at, label) for at, label in enumerate(header.labels) if at not in header.used]
    indexes = [at for at, label in labels if mentions(label, "cells.total") and "%" not in label]
    if not header.years or not header.layout.is_log or header.has_lengths or not indexes:
        return
    summed = row_amounts(columns, header, mark)
    stated = [amounts_in(columns[index], header, "count", mark) for index in indexes]
    # With several, as for each five years, any one of them or their sum may be the total.
    agrees = np.isclose([*stated, np.nansum(stated, 0)], summed, _IMMATERIAL).any(0)
    for at in np.flatnonzero(data & ~agrees & ~np.isnan(stated[-1])):
        yield Disagreement(int(rows[at]), indexes[-1], float(stated[-1][at]), float(summed[at]))
