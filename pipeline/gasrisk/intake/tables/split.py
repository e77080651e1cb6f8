"""Several tables on one sheet, side by side or one under another. Each is read as a sheet."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from gasrisk.intake.files import limits
from gasrisk.intake.files.cells import matches
from gasrisk.intake.files.faults import FileError, listed
from gasrisk.intake.files.sheet import Body, Sheet
from gasrisk.intake.tables.headers.by_values import says_of_which
from gasrisk.intake.tables.headers.cross_table import is_other_measure
from gasrisk.intake.tables.headers.find import find_header
from gasrisk.intake.tables.headers.header import Header, length_unit_in
from gasrisk.intake.tables.headers.years import year_in, years_within
from gasrisk.intake.tables.rows.non_data import literal
from gasrisk.intake.vocabulary.lists import mentions, pattern
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.messages.message import say
from gasrisk.params.intake import FileSettings

Headed = tuple[Sheet, Header]
_MOST_ROWS = 200_000  # a longer sheet is an export from a database, and holds one table
_MOST_HEADERS = 300
_CAPTION_ROWS = 5
_FEWEST_DATED = 5
_DATE = re.compile(r"\d{1,4}([-./])\d\d?\1\d{1,4}")
_WHEN = {"date", "year", "time_of_day_h"}


def tables_on(sheet: Sheet, header: Header, settings: FileSettings) -> list[Headed]:
    """Return the tables of a sheet. Raises ``FileError`` where they are not of one kind."""
    if sheet.named_columns or header.layout.is_public_format:
        return [(sheet, header)]
    tables = [
        table
        for beside in _side_by_side(sheet, header, settings)
        for table in _one_under_another(*beside, settings)
    ]
    if len(tables) == 1:
        return tables
    for other, its_header in tables[1:]:
        is_part = says_of_which(_caption(other, its_header))
        is_part |= _measure(other, its_header) not in (_measure(*tables[0]), (False, False))
        if is_part or its_header.missing or _kind(its_header) != _kind(tables[0][1]):
            headers = listed(filter(None, its_header.labels))
            raise FileError(say("error.second_table", cell=other.part, headers=headers))
    years = [_year_of(_caption(*table)) for table in tables]
    if None in years or len(set(years)) == 1:
        return tables
    return [(replace(s, year=year), h) for (s, h), year in zip(tables, years, strict=True)]


def _kind(header: Header) -> set[str]:
    """Return what two tables must share to be added up. Two sums of one whole would not."""
    if "date" in header.matches:
        return {"date"}
    return {f.name for f in header.layout.fields if f.name in header.given and f.matters}


def _measure(sheet: Sheet, header: Header) -> tuple[bool, bool]:
    """Return whether the caption of a table of counts speaks of lengths or rates, or of repairs."""
    caption = _caption(sheet, header).strip() if header.top and header.layout.is_log else ""
    is_other = is_other_measure(header.layout, caption) and not mentions(caption, "columns.failure")
    return is_other, mentions(caption, "cells.mended") and not mentions(caption, "cells.found")


def _caption(sheet: Sheet, header: Header) -> str:
    """Return the last text above a header's lowest row."""
    above = sheet.top[max(header.first - _CAPTION_ROWS, 0) : header.end - 1]
    return next((" ".join(row) for row in reversed(above) if any(row)), "")


def _year_of(caption: str) -> int | None:
    years = years_within(caption)
    return years[0] if len(years) == 1 else None


def _side_by_side(sheet: Sheet, header: Header, settings: FileSettings) -> list[Headed]:
    """Return the tables that repeat one header, or that an empty column and their ends part."""
    labels = [normalize(text) for text in sheet.top[header.end - 1]]
    rows = sheet.top[header.first :]
    filled = {at for row in rows for at, text in enumerate(row) if text.strip()}
    runs = groupby(range(max(filled, default=0) + 1), filled.__contains__)
    blocks = [list(run) for is_filled, run in runs if is_filled]
    if len(blocks) == 1:
        blocks = _repeats(blocks[0], labels)
    blocks = [block for block in blocks if len(block) > 1]
    if len(blocks) < 2:
        return [(sheet, header)]
    headed = [_table_in(sheet, header, block, settings) for block in blocks]
    tables = [
        (block, table) for block, table in zip(blocks, headed, strict=True) if not table[1].missing
    ]
    if len(tables) == 1 and header.layout.is_log:  # a log under unknown headers is not passed over
        for part, its_header in headed:
            if its_header.missing and _is_log_apart(tables[0][1][0], part, header.end):
                headers = listed(filter(None, part.top[header.end - 1]))
                raise FileError(say("error.second_table", cell=part.part, headers=headers))
    if len(tables) < 2:
        return [(sheet, header)]
    (first, main), others = tables[0], tables[1:]
    # `Date, Time` twice is when one leak was found and when it was mended.
    are_twins = bool(main[1].given - _WHEN) and all(
        _kind(table[1]) == _kind(main[1]) and table[1].given == main[1].given for _, table in others
    )
    ends_apart = all(_ends_apart(main[0], table[0]) for _, table in others)
    adds_rows = any(table[1].amounts or "date" in table[1].matches for _, table in others)
    is_mixed = not set(header.used) <= set(first)
    if are_twins or (ends_apart and (adds_rows or is_mixed)):
        return [table for _, table in tables]
    return [(sheet, header)]


def _table_in(sheet: Sheet, whole: Header, block: list[int], settings: FileSettings) -> Headed:
    """Return these columns as a table. A setting that names one table's column holds for each."""
    left, right, lowest = block[0], block[-1] + 1, sheet.top[whole.end - 1]
    columns = {
        name: lowest[at]
        for name, label in settings.columns.items()
        if label and (at := whole.column(label)) is not None and at < len(lowest)
    }
    part = _columns(sheet, left, right)
    settings = settings.model_copy(update={"columns": settings.columns | columns})
    header = find_header(part, whole.layout, settings)
    if header.end == whole.end and settings.columns:
        header = replace(header, labels=whole.labels[left:right])
    return part, header


def _repeats(block: list[int], labels: list[str]) -> list[list[int]]:
    """Return the columns in groups, if their labels are one run several times over."""
    run = labels[block[0] : block[-1] + 1]
    for width in range(2, len(run) // 2 + 1):
        if run == run[:width] * (len(run) // width):
            return [block[at : at + width] for at in range(0, len(run), width)]
    return [block]


def _ends_apart(one: Sheet, other: Sheet) -> bool:
    """Return whether one table has no gap in its rows, and ends well before the other."""
    short, long = sorted(
        ([n for n, row in enumerate(sheet.top) if any(row)] for sheet in (one, other)), key=max
    )
    return long[-1] > short[-1] + 1 and short[-3:] == list(range(short[-1] - 2, short[-1] + 1))


def _is_log_apart(log: Sheet, other: Sheet, start: int) -> bool:
    """Return whether two tables each have an unbroken run of dated rows, of other lengths."""
    counts = []
    for sheet in (log, other):
        dated = [any(map(_DATE.match, row)) for row in sheet.top[start:]]
        counts.append(sum(dated))
        if counts[-1] < _FEWEST_DATED or not all(dated[: counts[-1]]):
            return False
    return abs(counts[0] - counts[1]) > 1 and _ends_apart(log, other)


def _columns(sheet: Sheet, left: int, right: int) -> Sheet:
    """Return these columns of a sheet as a sheet."""

    def body(skipped: int) -> Body:
        whole = sheet.body(skipped)
        return replace(whole, columns=whole.columns[left:right])

    merges = [
        replace(merge, left=merge.left - left, right=merge.right - left)
        for merge in sheet.merges
        if left <= merge.left < right
    ]
    top = [row[left:right] for row in sheet.top]
    return replace(sheet, top=top, body=body, merges=merges, part=f"{_letters(left)}1")


def _letters(column: int) -> str:
    """Return a column's name in a spreadsheet."""
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _one_under_another(sheet: Sheet, header: Header, settings: FileSettings) -> list[Headed]:
    """Return a table for each later header that says something else than the one before it."""
    body = sheet.body(header.end)
    starts: list[tuple[int, Sheet, Header]] = [(header.end, sheet, header)]
    for row in _possible_headers(body, header) if len(body.rows) <= _MOST_ROWS else ():
        _, before, its_header = starts[-1]
        if header.end + row < its_header.end:
            continue
        start, lines = _with_caption(body, row, its_header.end - header.end)
        start += header.end
        local = replace(sheet, top=lines)
        later = find_header(local, header.layout, settings.model_copy(update={"header_row": None}))
        later = replace(later, first=later.first + start, end=later.end + start)
        part = replace(sheet, top=[*[[]] * start, *lines])
        is_here = later.first <= header.end + row < later.end
        is_table = len(later.used) > 1 or (later.used and len(header.used) == 1)
        if is_here and is_table and not _is_repeat((before, its_header), (part, later)):
            starts.append((start, part, later))
    if len(starts) == 1:
        return [(replace(sheet, body=_once(body, sheet.body)), header)]
    ends = [*(start for start, _, _ in starts[1:]), header.end + len(body.rows)]
    column = sheet.part.rstrip("1") or "A"
    return [
        (replace(part, body=_rows(body, end), part=f"{column}{later.first + 1}"), later)
        for (_, part, later), end in zip(starts, ends, strict=True)
    ]


def _possible_headers(body: Body, header: Header) -> Iterator[int]:
    """Yield the rows with words where numbers belong, with a label again, or with years."""
    possible = np.zeros(len(body.rows), bool)
    fields = {m[0].column: header.layout.field(name) for name, m in header.matches.items()}
    columns = {at: body.columns[at] for at in header.used if at < len(body.columns)}
    for at, cells in columns.items():
        is_text = (target := fields.get(at)) and target.kind in ("id", "word", "time")
        wanted = f"^{literal(header.labels[at])}$" if is_text else r"^\PN*\pL{2}\PN*$"
        are_labels = matches(cells.values, wanted)
        if are_labels.any():
            blank_or_total = rf"^\W*({pattern('cells.blank')}\W*$|{pattern('cells.total')})"
            possible |= cells.where(are_labels & ~matches(cells.values, blank_or_total))
    years = [columns[at] for at in header.years if at in columns][:2]
    if len(years) == 2:
        are_years = [cells.where(matches(cells.values, r"^(19|20)\d\d")) for cells in years]
        for row in np.flatnonzero(are_years[0] & are_years[1])[:_MOST_HEADERS].tolist():
            possible[row] |= (year_in(years[0][row]) or 0) + 1 == year_in(years[1][row])
    seen: set[tuple[str, ...]] = set()
    for row in np.flatnonzero(possible)[:_MOST_HEADERS].tolist():
        texts = tuple(cells[row] for cells in body.columns)
        # A row of data has a number or a date, and a header only in a cross-table.
        has_number = any(re.match(r"\d", cells[row]) for cells in columns.values())
        if header.top or not (has_number or (texts in seen and "date" in header.matches)):
            seen.add(texts)
            yield row


def _with_caption(body: Body, row: int, earliest: int) -> tuple[int, list[list[str]]]:
    """Return where the table with a header in this row starts, and its first rows."""

    def line(at: int) -> list[str]:
        return [cells[at] for cells in body.columns]

    start = row
    while start > max(earliest, row - _CAPTION_ROWS):
        texts = [text for text in line(start - 1) if text]
        is_upper_half = start == row and not any(re.match(r"\d", text) for text in texts)
        if not (is_upper_half or (len(texts) == 1 and re.search(r"[^\W\d]{3}|^\d{4}$", texts[0]))):
            break
        start -= 1
    end = min(row + limits.TITLE_ROWS // 10, len(body.rows))
    return start, [line(at) for at in range(start, end)]


def _is_repeat(earlier: Headed, later: Headed) -> bool:
    """Return whether a header only repeats the earlier one, perhaps with fewer columns."""
    (sheet, header), (part, again) = earlier, later
    lines = zip(sheet.top[header.end - 1], part.top[again.end - 1], strict=False)
    same = [
        normalize(text) in ("", normalize(first))
        for at, (first, text) in enumerate(lines)
        if at in header.used
    ]
    captions = _caption(*earlier), _caption(*later)
    years = set() if header.given & _WHEN else {_year_of(caption) for caption in captions}
    units = {length_unit_in(caption) for caption in captions} if header.top else set()
    is_same = all(same) and _measure(*later) in (_measure(*earlier), (False, False))
    return is_same and len(years - {None}) < 2 and len(units - {None}) < 2


def _rows(body: Body, end: int) -> Callable[[int], Body]:
    """Return the function that gives a table's rows, which go up to this number."""

    def rows(skipped: int) -> Body:
        taken = np.flatnonzero((body.rows > skipped) & (body.rows <= end))
        return Body([cells.take(taken) for cells in body.columns], body.rows[taken], body.overlong)

    return rows


def _once(body: Body, again: Callable[[int], Body]) -> Callable[[int], Body]:
    """Return a function that gives the body that was read, and then lets its memory go."""
    kept = [body]
    return lambda skipped: kept.pop() if kept else again(skipped)
