"""Cells that stand for the one above: merged cells, ditto marks and those of ``fill_down``."""

import numpy as np

from gasrisk.core.arrays import Integers, Mask
from gasrisk.intake.files.cells import Cells, matches
from gasrisk.intake.files.sheet import Sheet
from gasrisk.intake.tables.headers.header import Header
from gasrisk.intake.vocabulary.lists import pattern
from gasrisk.messages.message import Message, say
from gasrisk.params.intake import FileSettings

Merged = dict[int, Integers]  # by column, the row that holds each row's value


def merged_down(sheet: Sheet, header: Header, size: int) -> Merged:
    """Return, for each column with cells merged downwards, the row that holds each row's value."""
    above: Merged = {}
    for merge in sheet.merges:
        top, bottom = merge.top - header.end, merge.bottom - header.end
        if 0 <= top < min(bottom, size) and merge.left < len(header.labels):
            if merge.left not in above:
                above[merge.left] = np.arange(size)
            above[merge.left][top : bottom + 1] = top
    return above


def filled_down(
    columns: list[Cells], header: Header, merged: Merged, kept: Mask, settings: FileSettings
) -> list[Cells]:
    """Fill merged cells and those of `fill_down`. A merged length or count adds up only once."""
    columns, above = list(columns), dict(merged)
    for name in settings.fill_down:
        if (index := header.column(name)) is not None:
            above[index] = _last(kept & ~columns[index].empty)
    amounts = [index for positions in header.amounts.values() for index in positions]
    for index, rows in above.items():
        if index in amounts:
            columns[index] = columns[index].replaced(rows != np.arange(len(rows)), "0")
        else:
            columns[index] = columns[index].take(rows)
    return columns


def without_dittos(
    columns: list[Cells], header: Header, kept: Mask
) -> tuple[list[Cells], list[Message]]:
    """Return the columns with each ditto mark filled from above, and the remarks on that."""
    columns, remarks = list(columns), []
    for index, cells in enumerate(columns):
        if cells.codes is None:  # a long column whose values never repeat
            continue
        ditto = cells.where(matches(cells.values, f"^{pattern('cells.ditto')}$")) & kept
        if ditto.any():
            columns[index] = cells.take(np.where(ditto, _last(kept & ~ditto), np.arange(len(kept))))
            if index in header.used:
                mark = cells[int(ditto.argmax())]
                remarks.append(say("read.ditto", mark=mark, header=header.labels[index]))
    return columns, remarks


def continuing_rows(
    columns: list[Cells], header: Header, merged: Merged, kept: Mask
) -> tuple[Mask, bool]:
    """Return the rows of a log that only continue the one above, and whether that is sure.

    It is sure where a cell that belongs to one failure alone, as its number or address, is merged
    over them too. A date and a diameter may be merged over two failures, just to look tidy.
    """
    positions = np.arange(len(kept))
    continued = {index: rows != positions for index, rows in merged.items()}
    read = [index for index in header.used if index in continued]
    if not header.layout.is_log or not read:
        return np.zeros_like(kept), False
    continuing = kept & np.any([continued[index] for index in read], axis=0)
    for index in header.used:
        continuing &= columns[index].empty | continued.get(index, False)
    counts = [index for indexes in header.amounts.values() for index in indexes]

    def marks_one_failure(index: int) -> bool:
        tops = columns[index].take(np.flatnonzero(kept & ~continued[index]))
        is_own = index not in header.used or header.column("id") == index
        return is_own and len(tops.values) > 0.9 * len(tops)

    over_all = [index for index in continued if continued[index][continuing].all()]
    return continuing, any(index in counts or marks_one_failure(index) for index in over_all)


def _last(given: Mask) -> Integers:
    """Return, for each row, the last one up to it that is marked; itself if there is none."""
    positions = np.arange(len(given))
    last = np.maximum.accumulate(np.where(given, positions, -1))
    return np.where(last < 0, positions, last)
