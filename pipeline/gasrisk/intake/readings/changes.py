"""How the reading of a sheet differs from the one that was confirmed for its layout."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from gasrisk.intake.readings.pins import Pin, PinnedColumn
from gasrisk.intake.readings.reading import ColumnReading, SheetReading, UnreadSheet, same_next_year

_FEWEST_ROWS = 5
Kind = Literal["sheet", "unread_sheet", "column", "no_column", "field", "unit", "value", "rows"]


@dataclass(frozen=True)
class Change:
    kind: Kind
    name: str  # of the sheet or the column, or the reason why rows are left out
    now: str = ""  # the field, the unit, or the value
    before: str = ""


def sheet_changes(read: str, unread: Iterable[UnreadSheet], pins: list[Pin]) -> Iterator[Change]:
    """Yield the sheets that none of their file's pins has. ``read`` is empty for a lone sheet.

    Next year's sheet is nothing new, unless it has data that are left unread.
    """
    if read and same_next_year(read) not in {same_next_year(n) for p in pins for n in p.sheets}:
        yield Change("sheet", read)
    known = {name for pin in pins for name in pin.unread_sheets}
    for sheet in unread:
        key = str if sheet.has_data else same_next_year
        if key(sheet.name) not in map(key, known):
            yield Change("unread_sheet", sheet.name)


def row_changes(shares: Mapping[str, float], rows: int, pin: Pin) -> Iterator[Change]:
    """Yield each reason for which far more of the rows are left out than were."""
    for reason, now in shares.items():
        before = pin.left_out.get(reason, 0)
        has_doubled = now > max(2 * before, before + 0.1) and now * rows >= _FEWEST_ROWS
        few_are_left = 1 - now < (1 - before) / 3 and (1 - before) * rows >= 2 * _FEWEST_ROWS
        if has_doubled or few_are_left:
            yield Change("rows", reason, f"{100 * now:.0f} %", f"{100 * before:.0f} %")


def column_changes(reading: SheetReading, pin: Pin) -> Iterator[Change]:
    """Yield the columns that are new, gone or read otherwise, and their new values.

    What params.yaml sets is no change: the user has said it.
    """
    firsts = {column.field: column for column in reversed(reading.columns)}
    for column in reading.columns:
        if column.is_month:
            continue
        before = pin.column(column.header)
        if before is None and not column.is_set and column.samples:
            yield Change("column", column.header, column.field or "")
        elif before is not None:
            changes = _in_column(column, before, reading.set_fields)
            is_first = column is firsts[column.field]  # years across the top share one unit
            yield from (change for change in changes if change.kind != "unit" or is_first)
    given = {name for column in reading.columns for name in column.fields} | reading.set_fields
    present = {same_next_year(column.header) for column in reading.columns}
    for header, before in pin.columns.items():
        if before.field and before.field not in given and same_next_year(header) not in present:
            yield Change("no_column", header, before=before.field)


def _in_column(
    column: ColumnReading, before: PinnedColumn, set_fields: frozenset[str]
) -> Iterator[Change]:
    if column.field != before.field:
        if not (column.is_set or before.field in set_fields):
            yield Change("field", column.header, column.field or "", before.field or "")
        return
    if column.unit != before.unit and not column.is_unit_set:
        yield Change("unit", column.header, column.unit or "", before.unit or "")
    if before.values is not None:
        known = set(map(same_next_year, before.values))
        for category in column.categories:
            if not category.is_set and same_next_year(category.text) not in known:
                yield Change("value", column.header, category.text)
