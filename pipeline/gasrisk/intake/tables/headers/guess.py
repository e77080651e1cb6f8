"""Guessing the columns that a table cannot do without, where their headers are unknown.

A guess is marked ``GUESSED``, and a check asks about each one.
"""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from gasrisk.intake.files.cells import Cells
from gasrisk.intake.files.sheet import Sheet
from gasrisk.intake.tables.headers.contents import (
    LIKELY,
    MOSTLY,
    PLAUSIBLE,
    Sample,
    assumed_unit,
    fit,
)
from gasrisk.intake.tables.headers.header import GUESSED, MAPPED, OWN_NAME, Header, Match
from gasrisk.intake.tables.headers.names import header_score, is_of_something_else
from gasrisk.intake.tables.headers.steady_types import headers_to_try
from gasrisk.intake.tables.profile import days_in
from gasrisk.intake.values.layout import Field
from gasrisk.intake.vocabulary.lists import is_listed, mentions
from gasrisk.params.intake import FileSettings

# Gives the names in each column of the other table that may name the same things as this one.
OtherNames = Callable[[], list[set[str]]]
_REPAIRED_WITHIN_DAYS = 366
_UNIQUE = 0.9  # the share of different values in a column of ids


def with_guesses(
    sheet: Sheet, header: Header, settings: FileSettings, other_names: OtherNames = list
) -> Header:
    """Return the header with a column for each field that it needs, or unchanged if none fits."""
    if header.layout.is_public_format or not any(f.holds for f in header.layout.fields):
        return header
    for candidate in headers_to_try(sheet, header, settings):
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


def is_likely(header: Header, target: Field, sample: Sample) -> bool:
    """Return whether the values alone suggest the field, under a header that does not deny it."""
    return header_score(header.layout, target, sample.label) >= 0 and fit(target, sample) >= LIKELY


def samples_under(sheet: Sheet, header: Header) -> dict[int, Sample]:
    """Return, by position, the first cells of each column that a setting could name."""
    rows = [row for row in sheet.top[header.end :] if any(map(str.strip, row))]
    rows = _without_asides(rows) or rows
    return {
        at: Sample.of(label, Cells.of([row[at] if at < len(row) else "" for row in rows]))
        for at, label in enumerate(header.labels)
        if label and rows and header.labels.index(label) == at
    }


def _without_asides(rows: list[list[str]]) -> list[list[str]]:
    """Leave out what is most likely the numbers of the columns, a total, or a signature."""
    with_digits = [row for row in rows if re.search(r"\d", "".join(row))]
    return [
        row
        for row in (with_digits if 2 * len(with_digits) > len(rows) else rows)
        if not any(is_listed(cell, "cells.total") for cell in row[:3])
        if len(row) < 3 or row != [str(number + 1) for number in range(len(row))]
    ]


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
        known = days[~np.isnat(days)].astype(np.int64)
        middles.append(float(known.mean()) if len(known) else -math.inf)
    recent = [day if day > max(middles) - _REPAIRED_WITHIN_DAYS else math.inf for day in middles]
    return samples[int(np.argmin(recent))]


def _filled(
    header: Header, samples: dict[int, Sample], settings: FileSettings, other_names: OtherNames
) -> Header:
    for target in header.layout.fields:
        if target.holds and target.name in header.matches and target.name not in settings.values:
            header = _unless_unfit(header, target, samples, other_names)
    # The surest first, so that a column of dates or components is not taken for names.
    needed = [f for f in header.layout.fields if f.required or f.holds == "event_times"]
    needed.sort(key=lambda target: target.kind == "id")
    needed += [f for f in header.layout.fields if f.holds == "sizes" and header.layout.one_of]
    for target in needed:
        if not _is_needed(header, target, settings):
            continue
        free = _free(header, target, samples)
        is_shared = target.kind == "id" and free
        for sample in ranked(header, target, free, other_names() if is_shared else ()):
            if _is_worth_asking(header, target, sample):
                header = _guessed(header, target, free[sample], sample)
                break
    if (date := header.layout.field("date")) in header.missing and date:  # any dates, before none
        free = _free(header, date, samples)
        for sample in ranked(header, date, free):
            if fit(date, sample) >= PLAUSIBLE and _is_needed(header, date, settings):
                return _guessed(header, date, free[sample], sample)
    return header


def _free(header: Header, target: Field, samples: dict[int, Sample]) -> dict[Sample, int]:
    """Return the columns that a field could take, with their positions."""
    taken = set(header.used)
    if target.kind == "date":  # a column headed `Time` may hold the dates
        times = (match.column for match in header.matches.get("time_of_day_h", ())[:1])
        taken -= {at for at in times if at in samples and fit(target, samples[at]) >= LIKELY}
    return {
        sample: at
        for at, sample in samples.items()
        if at not in taken and not is_of_something_else(target, sample.label)
    }


def _is_worth_asking(header: Header, target: Field, sample: Sample) -> bool:
    """Return whether the header or the values speak for a column, or else nothing else will do."""
    is_amount = mentions(sample.label, "cells.total", "columns.count", "columns.failure")
    if target.kind == "id" and is_amount and sample.share(r"\d+(\.0+)?") == 1:
        return False  # failures are counted or numbered there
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
    if target.name in header.layout.one_of:  # naming the counts must not undo this guess
        given, counts = header.given & set(header.layout.one_of), header.matches.get("count")
        return not given or bool(given == {"count"} and counts and counts[0].rank[0] == MAPPED)
    return target in header.missing


def _unless_unfit(
    header: Header, target: Field, samples: dict[int, Sample], other_names: OtherNames
) -> Header:
    """Take a field from the column that is named for it, if that plainly holds something else."""
    best, *rivals = header.matches[target.name]
    read = samples.get(best.column)
    if not read or best.rank[0] == MAPPED or target.name in header.summed:
        return header
    if best.rank[0] != OWN_NAME and _is_misnamed(header, target, read, samples):
        others = {name: named for name, named in header.matches.items() if name != target.name}
        return replace(header, matches=others | ({target.name: rivals} if rivals else {}))
    if not _is_unfit(header, target, read):
        return header
    free = _free(header, target, samples)
    if target.holds != "unique_names":
        better = [each for each in ranked(header, target, free) if is_likely(header, target, each)]
    elif target.required:  # of stations, which the log has to name
        is_shared = partial(_is_shared, names=other_names())
        better = [] if is_shared(read) else [*filter(is_shared, filter(_is_unique, free))]
    else:
        named = {match.column for match in rivals}
        better = [sample for sample, at in free.items() if at in named and _is_unique(sample)]
    return _guessed(header, target, free[better[0]], better[0]) if better else header


def _is_misnamed(header: Header, target: Field, read: Sample, samples: dict[int, Sample]) -> bool:
    """Return whether a column holds words of another kind, as `Size` does with `small`."""
    if target.holds in ("event_times", "sizes", "ages"):
        return read.holds_words(target)
    for other in header.missing if target.holds == "names" else ():  # `Объект` may be a device
        if other.holds == "known_words" and fit(other, read) >= LIKELY:
            return all(fit(other, sample) < LIKELY for sample in _free(header, other, samples))
    return False


def _is_unfit(header: Header, target: Field, read: Sample) -> bool:
    """Return whether the values are no use for the field, though they may be read as it."""
    if target.holds == "unique_names":
        return read.distinct_share <= (0.5 if target.required else _UNIQUE)  # a row for each line
    if target.holds == "lengths":
        return not header.has_geometry and (not read.texts or read.share(r"[0.,\s]*") == 1)
    if target.holds == "known_words":  # each device's own number
        is_numbered = read.share(r".*\d.*") >= MOSTLY and read.distinct_share > 0.5
        return target.required and is_numbered and fit(target, read) < LIKELY
    is_date = target.name == "date" and header.month_column is None
    return is_date and read.share(r"[0-3]?\d(\.0+)?") >= MOSTLY  # a day, with no month beside it


def _is_shared(sample: Sample, names: list[set[str]]) -> bool:
    return any(_overlap(sample, theirs) > 0.5 for theirs in names)


def _is_unique(sample: Sample) -> bool:
    return min(sample.distinct_share, sample.filled_share) > _UNIQUE


def _guessed(header: Header, target: Field, column: int, sample: Sample) -> Header:
    match = Match(column, (GUESSED, 0), assumed_unit(target, sample))
    others = {name: named for name, named in header.matches.items() if named[0].column != column}
    return replace(header, matches={**others, target.name: [match]})
