"""Finding a header that has no known word: the columns under it are each of one type."""

import re
from collections import Counter
from itertools import zip_longest

from gasrisk.intake.files.sheet import Sheet
from gasrisk.intake.tables.headers.find import header_in
from gasrisk.intake.tables.headers.header import Header
from gasrisk.params.intake import FileSettings

_ROWS_BELOW = 20


def headers_to_try(sheet: Sheet, named: Header, settings: FileSettings) -> list[Header]:
    """Return the headers to guess under: the one found by its names, or by the rows below it."""
    if sheet.named_columns or not named.missing:
        return [named]
    known = [named] if named.given else []
    row = settings.header_row - 1 if settings.header_row else _row_above_steady_types(sheet.top)
    if row is None or row >= len(sheet.top) or (known and named.first <= row < named.end):
        return known
    first, end = row, row + 1
    if _is_lower_half(sheet.top, row + 1):
        end += 1
    elif row and not settings.header_row and _is_lower_half(sheet.top, row):
        first -= 1
    return [header_in(sheet, named.layout, settings, first, end), *known]


def _is_lower_half(rows: list[list[str]], at: int) -> bool:
    """Return whether a row has words over numbers, and its gaps are not those of the row above."""
    if at + 1 >= len(rows) or sum(map(bool, rows[at - 1])) < 2:
        return False
    upper, lower = rows[at - 1], rows[at]
    below = [Counter(map(_shape_of, cells)) for cells in zip_longest(*rows[at + 1 :], fillvalue="")]
    over_numbers = {
        _shape_of(cell)
        for cell, counts in zip(lower, below, strict=False)
        if cell.strip() and 2 * counts["number"] > counts.total()
    }
    is_ragged = any(bool(one) != bool(other) for one, other in zip_longest(upper, lower))
    return is_ragged and over_numbers == {"text"} and sum(map(bool, lower)) > 1


def _row_above_steady_types(rows: list[list[str]]) -> int | None:
    """Return the row that best stands out from columns of one type each. None if all are data."""
    types = [[_shape_of(cell) for cell in row] for row in rows]
    best, best_score = None, 0.0
    for at, labels in enumerate(types):
        below = [row for row in types[at + 1 : at + 1 + _ROWS_BELOW] if any(row)]
        score, is_data = 0.0, False
        for column, label in enumerate(labels):
            counts = Counter(row[column] for row in below if column < len(row) and row[column])
            if not label or not counts:
                continue
            usual, times = counts.most_common(1)[0]
            is_data |= label == usual != "text"
            score += (label != "number") * times / counts.total() * (1 + (label != usual))
        filled = sum(map(bool, labels))
        if is_data and filled >= max(sum(map(bool, row)) for row in below) / 2:
            break  # the data have begun
        if score > best_score + 0.5:
            best, best_score = at, score
    return best


def _shape_of(cell: str) -> str:
    """Return `number` (a date too), `code` (as `RS-12`), `text`, or nothing for an empty cell."""
    if not (text := cell.strip()):
        return ""
    if re.fullmatch(r"[-+]?\d[^\s]*(\s+[\d:.,+-]+)*", text):
        return "number"
    return "code" if re.search(r"\d", text) else "text"
