"""Guessing the columns that a table cannot do without, where their headers are unknown.

A guess is marked ``GUESSED``, and a check asks about each one.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from gasrisk.intake.files.cells import Cells
from gasrisk.intake.files.sheet import Sheet
from gasrisk.intake.tables.headers.contents import LIKELY, MOSTLY, Sample, assumed_unit, fit
from gasrisk.intake.tables.headers.find import find_header
from gasrisk.intake.tables.headers.header import GUESSED, MAPPED, Header, Match
from gasrisk.intake.tables.headers.names import header_score, is_of_something_else
from gasrisk.intake.tables.profile import days_in
from gasrisk.intake.values.layout import Field
from gasrisk.params.intake import FileSettings

# Gives the names in each column of the other table that may name the same things as this one.
OtherNames = Callable[[], list[set[str]]]
_ROWS_BELOW = 20
_REPAIRED_WITHIN_DAYS = 366


def with_guesses(
    sheet: Sheet, header: Header, settings: FileSettings, other_names: OtherNames = list
) -> Header:
    """Return the header with a column for each field that it needs, or unchanged if none fits."""
    if header.layout.is_public_format or not any(f.holds for f in header.layout.fields):
        return header
    for candidate in _header_rows(sheet, header, settings):
        guessed = _filled(candidate, samples_under(sheet, candidate), settings, other_names)
        if not guessed.missing:
            return guessed
    return header


def ranked(
    header: Header, target: Field, samples: Iterable[Sample], names: Iterable[set[str]] = ()
) -> list[Sample]:
    """Return the columns whose values can be read as the field, the likeliest first.

    ``names`` are those in the other table, among which the field's values should be found.
    """
    names = list(names)
    scores = {
        sample: 4 * grade
        + header_score(header.layout, target, sample.label)
        + 6 * max((_overlap(sample, theirs) for theirs in names), default=0)
        for sample in samples
        if (grade := fit(target, sample))
    }
    order = sorted(scores, key=lambda sample: -scores[sample])
    if target.holds == "event_times" and target.kind == "date" and order:
        alike = [sample for sample in order if scores[sample] > scores[order[0]] - 0.3]
        first = _found_first(alike)
        order.sort(key=lambda sample: sample is not first)
    return order


def samples_under(sheet: Sheet, header: Header) -> dict[int, Sample]:
    """Return, by position, the first cells of each column that a setting could name."""
    rows = [row for row in sheet.top[header.end :] if any(map(str.strip, row))]
    return {
        at: Sample.of(label, Cells.of([row[at] if at < len(row) else "" for row in rows]))
        for at, label in enumerate(header.labels)
        if label and rows and header.labels.index(label) == at
    }


def _overlap(sample: Sample, names: set[str]) -> float:
    """Return how alike two sets of names are, from 0 to 1. Numbers agree by chance more often."""
    shared = len(sample.keys & names)
    alike = shared / math.sqrt(len(sample.keys) * len(names)) if shared > 1 else 0
    return alike * (1 - 0.5 * sample.is_serial)


def _found_first(samples: list[Sample]) -> Sample:
    """Return the earliest of the dates in a failure's life: it is found, and then repaired."""
    middles = []
    for sample in samples:
        days = days_in(sample.cells)
        middles.append(float(np.mean(days[~np.isnat(days)].astype(np.int64))))
    recent = [day if day > max(middles) - _REPAIRED_WITHIN_DAYS else math.inf for day in middles]
    return samples[int(np.argmin(recent))]


def _filled(
    header: Header, samples: dict[int, Sample], settings: FileSettings, other_names: OtherNames
) -> Header:
    for target in header.layout.fields:
        if target.holds and target.name in header.matches:
            header = _unless_unfit(header, target, samples)
    # The surest first, so that a column of dates or components is not taken for names.
    needed = [f for f in header.layout.fields if f.required or f.holds == "event_times"]
    needed.sort(key=lambda target: target.kind == "id")
    needed += [f for f in header.layout.fields if f.holds == "sizes" and header.layout.one_of]
    for target in needed:
        if not _is_needed(header, target, settings):
            continue
        free = {
            sample: at
            for at, sample in samples.items()
            if at not in header.used and not is_of_something_else(target, sample.label)
        }
        is_shared = target.kind == "id" and free
        for sample in ranked(header, target, free, other_names() if is_shared else ()):
            if _is_worth_asking(header, target, sample):
                header = _guessed(header, target, free[sample], sample)
                break
    return header


def _is_worth_asking(header: Header, target: Field, sample: Sample) -> bool:
    """Return whether the header or the values speak for a column, or else nothing else will do."""
    score = header_score(header.layout, target, sample.label)
    if score >= 1 or fit(target, sample) >= LIKELY:
        return True
    return target.required and (score >= 0 or target.kind == "id")  # an address names a station


def _is_needed(header: Header, target: Field, settings: FileSettings) -> bool:
    """Return whether the table is refused without the field, or is a log with no time at all."""
    if not target.holds or settings.columns.get(target.name, "") is None:
        return False
    if target.holds == "event_times":
        return not {"date", "year"} & header.given
    is_one_of = target.name in header.layout.one_of and bool(header.missing)
    return is_one_of or target in header.missing


def _unless_unfit(header: Header, target: Field, samples: dict[int, Sample]) -> Header:
    """Give a field to another column, if the one named for it plainly holds something else."""
    best, *rivals = header.matches[target.name]
    read = samples.get(best.column)
    if not read or best.rank[0] == MAPPED or target.name in header.summed:
        return header
    if target.holds == "unique_names" and not target.required:
        unique = [m for m in rivals if (s := samples.get(m.column)) and _is_unique(s)]
        if not unique or read.distinct_share > 0.5:
            return header
        return _guessed(header, target, unique[0].column, samples[unique[0].column])
    if target.holds == "lengths" and not header.has_geometry:
        is_unfit = not read.texts or read.share(r"[0.,\s]*") == 1
    else:  # a day of the month, with no month beside it
        is_date = target.name == "date" and header.month_column is None
        is_unfit = is_date and read.share(r"[0-3]?\d(\.0+)?") >= MOSTLY
    if not is_unfit:
        return header
    free = {
        s: at for at, s in samples.items() if at not in header.used and fit(target, s) >= LIKELY
    }
    return next(
        (_guessed(header, target, free[s], s) for s in ranked(header, target, free)), header
    )


def _is_unique(sample: Sample) -> bool:
    return min(sample.distinct_share, sample.filled_share) > 0.9


def _guessed(header: Header, target: Field, column: int, sample: Sample) -> Header:
    match = Match(column, (GUESSED, 0), assumed_unit(target, sample))
    return replace(header, matches={**header.matches, target.name: [match]})


def _header_rows(sheet: Sheet, named: Header, settings: FileSettings) -> list[Header]:
    """Return the headers to guess under: the one found by its names, or by the rows below it."""
    if sheet.named_columns or not named.missing:
        return [named]
    known = [named] if named.given else []
    row = settings.header_row - 1 if settings.header_row else _row_above_steady_types(sheet.top)
    if row is None or row >= len(sheet.top) or (known and named.first <= row < named.end):
        return known
    header = find_header(sheet, named.layout, settings.model_copy(update={"header_row": row + 1}))
    labels = [" ".join(cell.split()) for cell in sheet.top[row]]
    return [header if header.labels else Header(named.layout, row, row + 1, labels, {}), *known]


def _row_above_steady_types(rows: list[list[str]]) -> int | None:
    """Return the row that best stands out from columns of one type each. None if all are data."""
    types = [[_type_of(cell) for cell in row] for row in rows]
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


def _type_of(cell: str) -> str:
    """Return `number` (a date too), `code` (as `RS-12`), `text`, or nothing for an empty cell."""
    if not (text := cell.strip()):
        return ""
    if re.fullmatch(r"[-+]?\d[^\s]*(\s+[\d:.,+-]+)*", text):
        return "number"
    return "code" if re.search(r"\d", text) else "text"
