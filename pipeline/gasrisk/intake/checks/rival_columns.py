"""Checks of a column that was guessed, or that another could stand in for."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats
from gasrisk.intake.checks.doubt import (
    LENGTHS,
    Doubt,
    Findings,
    Settings,
    by_subject,
    column_topic,
    doubt,
    for_layout,
    for_table,
    mapping,
)
from gasrisk.intake.files.faults import listed
from gasrisk.intake.tables.headers.by_values import is_known_part, says_of_which
from gasrisk.intake.tables.headers.contents import (
    LIKELY,
    MOSTLY,
    Sample,
    assumed_unit,
    fit,
    unit_named,
)
from gasrisk.intake.tables.headers.guess import is_likely, ranked
from gasrisk.intake.tables.headers.header import GUESSED, MAPPED
from gasrisk.intake.tables.headers.names import header_score, is_of_something_else
from gasrisk.intake.tables.profile import ColumnProfile
from gasrisk.intake.tables.ranking import ranked_columns
from gasrisk.intake.tables.reader import TableRead
from gasrisk.intake.tables.sources import Sources
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.values.layout import Field
from gasrisk.intake.values.units import METRE, MM, Unit, find_unit
from gasrisk.intake.vocabulary.lists import has_any, mentions, pattern
from gasrisk.intake.vocabulary.spelling import plain_words
from gasrisk.messages.message import Message, say
from gasrisk.messages.notes import Answer

_MOST_RIVALS = 3
_EFFECT = 3.0  # before the unread columns, whose questions may depend on this one
_UNITS_OF_PIPE = ("m", "km", "ft", "mi")
_MOST_PARTS = 12
_FIRST_ROWS = 200
_NEARLY_ALL = 0.95
_SAME_LENGTH = 0.1  # a measured length and a drawn one differ by less than this share
_SWING = 0.25
_FEWEST_STEPS, _ROUNDING = 2, 0.02
_SERVICE = re.compile(rf"(?<!in )\b{pattern('states.service')}")


def uncertain_columns(table: TableRead, sources: Sources) -> Findings:
    """Ask about a column that was chosen by its values, or as the first of two equal headers."""
    for header, found in by_subject(table.sheets, _uncertain).items():
        sheet, target = found[0]
        if tied := sheet.header.tied_with(target.name):
            reason = say("fact.chosen_as_first", others=listed(tied))
            yield _doubt(sheet, target, reason, other_columns(sheet, target, tied), tied)
            continue
        unit, reason = sheet.header.matches[target.name][0].unit, say("fact.chosen_by_values")
        unused = set(sheet.header.unused)
        rivals = [label for label in ranked_columns(sheet.columns, target) if label in unused]
        answers = other_columns(sheet, target, rivals)
        is_set = target.name in sheet.source.settings.units
        column = sheet.columns.get(header)
        has_unit = is_set or unit_named(target, header) or (column and column.sample.has_units)
        if target.kind == "length" and unit and not has_unit:
            reason = say("fact.chosen_with_unit", unit=unit.name)
            answers[:0] = [
                Answer(
                    say("answer.in_other_unit", unit=name),
                    reading_of(sheet, target, header, find_unit(name)),
                )
                for name in _UNITS_OF_PIPE
                if name != unit.name
            ]
        answers += _added_up(sheet, target, [header, *rivals])
        one_of = set(sheet.header.layout.one_of)
        if not target.required and (not one_of or one_of & (sheet.header.given - {target.name})):
            none = mapping(sheet, **{target.name: None})
            answers.append(Answer(say("answer.no_such_column", field=target.name), none))
        yield _doubt(sheet, target, reason, answers)


def _uncertain(sheet: TypedSheet) -> Iterator[tuple[str, Field]]:
    header = sheet.header
    for target in header.layout.fields:
        if target.name in header.matches:
            is_guessed = header.matches[target.name][0].rank[0] == GUESSED
            if is_guessed or (header.tied_with(target.name) and not target.lenient):
                yield header.label(target.name), target


def _added_up(sheet: TypedSheet, target: Field, labels: list[str]) -> list[Answer]:
    """Return the answer that adds up the columns of lengths, if there are several in one unit."""
    samples = [column.sample for column in map(sheet.columns.get, labels) if column]
    if target.kind != "length" or not samples or not (unit := assumed_unit(target, samples[0])):
        return []
    named = unit_named(target, labels[0])
    parts = [
        sample.label
        for sample in samples
        if unit_named(target, sample.label) == named and fit(target, sample) >= LIKELY
    ]
    if len(parts) < 2:
        return []
    added = {"sum_columns": {target.name: parts}, "units": {target.name: unit.name}}
    meaning = say("answer.add_lengths", headers=listed(parts))
    return [Answer(meaning, for_table(sheet.source.table, **added))]


def totals_of_unknown_parts(table: TableRead, sources: Sources) -> Findings:
    """Ask about a length or a count that is the sum of columns which may not all belong in it."""
    for _, found in by_subject(table.sheets, _unknown_parts).items():
        sheet, (target, parts) = found[0]
        reason = say("fact.chosen_as_total", others=listed(parts))
        parts = sorted(parts, key=_is_of_services)
        answers = other_columns(sheet, target, parts, sheet.header.matches[target.name][0].unit)
        yield _doubt(sheet, target, reason, answers, parts, confirm_first=False)


def _unknown_parts(sheet: TypedSheet) -> Iterator[tuple[str, tuple[Field, list[str]]]]:
    """Yield, by the header that is read, its field and the headers of its parts.

    Counts are split in too many ways to ask about each, and only services are no part of them.
    """
    header = sheet.header
    for name in {"length_m", "count"} & set(header.matches) - set(header.summed):
        target, total = header.layout.field(name), sheet.columns.get(header.label(name))
        is_open = _is_named_by_header(sheet, name)
        if target and total and is_open and (parts := _parts_of(sheet, target, total)):
            is_unknown = name == "length_m" and not all(map(is_known_part, parts))
            if is_unknown or any(map(_is_of_services, parts)):
                yield total.header, (target, parts)


def _is_of_services(label: str) -> bool:
    return bool(_SERVICE.search(plain_words(label)))


def _parts_of(sheet: TypedSheet, target: Field, total: ColumnProfile) -> list[str]:
    """Return the unread columns that add up to this one in each of its first rows."""
    whole = _first_numbers(target, total)
    numbers = {column.header: _first_numbers(target, column) for column in sheet.columns.unused()}
    tolerance = 0.005 * whole + 1e-9  # the parts are rounded
    parts = [
        label
        for label, values in numbers.items()
        if (values <= whole + tolerance).all() and values.sum() > 0.01 * whole.sum()
    ]
    subsets = (s for size in (2, 3) for s in combinations(parts[:_MOST_PARTS], size))
    for labels in (*subsets, parts) if len(parts) > 1 else ():
        if (abs(sum(numbers[label] for label in labels) - whole) <= tolerance).all():
            return list(labels)
    return []


def _first_numbers(target: Field, column: ColumnProfile) -> Floats:
    """Return the numbers in a column's first rows as written, with 0 for any other cell."""
    cells = column.first(_FIRST_ROWS)
    values, numbers = Sample("", cells, 1).read_as(target), np.zeros(len(cells))
    if values is not None:
        numbers[values.index] = values.to_numpy(float, na_value=0)
    return numbers


def better_columns(table: TableRead, sources: Sources) -> Findings:
    """Ask about a column that was read for its header, while another's values suit as well."""
    for _, found in by_subject(table.sheets, _with_rivals).items():
        sheet, (target, other, rivals) = found[0]
        answers = other_columns(sheet, other, rivals)
        if other is not target:  # a whole date, in place of the year
            answers = [
                Answer(answer.meaning, mapping(sheet, date=label, year=None))
                for answer, label in zip(answers, rivals, strict=False)
            ]
        if any(_steps_of_lengths(sheet)) and target.kind == "length":
            continue  # a question that names the cause
        reason = say("fact.chosen_by_header", others=listed(rivals))
        is_length = target.kind == "length" and _fit_of_read(sheet, target) > 0
        yield _doubt(sheet, target, reason, answers, rivals, confirm_first=is_length)


def _with_rivals(sheet: TypedSheet) -> Iterator[tuple[str, tuple[Field, Field, list[str]]]]:
    """Yield, by the header that is read: its field, the field that rivals would give, and those."""
    header, date = sheet.header, sheet.header.layout.field("date")
    for target in header.layout.fields:
        is_checked = target.holds in ("event_times", "lengths") and target.name not in header.summed
        if not is_checked or not _is_named_by_header(sheet, target.name):
            continue
        label = header.label(target.name)
        if target.holds == "lengths":
            other, rivals = target, _other_lengths(sheet, target)
        elif date and (target is date or "date" not in header.matches):
            is_sound = mentions(label, "columns.found") or _fit_of_read(sheet, target) >= LIKELY
            other, rivals = date, [] if is_sound else _likely_columns(sheet, date)
        else:
            continue
        if rivals:
            yield label, (target, other, rivals)


def _is_named_by_header(sheet: TypedSheet, name: str) -> bool:
    matches = sheet.header.matches.get(name)
    return bool(matches and matches[0].rank[0] not in (MAPPED, GUESSED))


def _fit_of_read(sheet: TypedSheet, target: Field) -> float:
    """Return how well the column that is read suits its field, or 1 if that cannot be told."""
    column = sheet.columns.get(sheet.header.label(target.name))
    if not column or column.sample.read_as(target) is None:  # such as a day with its year elsewhere
        return 1
    if target.kind == "length":
        return float((sheet.frame[target.name] > 0).mean() >= 0.5)
    return fit(target, column.sample)


def _likely_columns(sheet: TypedSheet, target: Field) -> list[str]:
    samples = (column.sample for column in sheet.columns.unused())
    likely = [sample for sample in samples if is_likely(sheet.header, target, sample)]
    return [sample.label for sample in ranked(sheet.header, target, likely)]


def _other_lengths(sheet: TypedSheet, target: Field) -> list[str]:
    """Return the columns that also give a length for every row, and would give another total."""
    header = sheet.header
    if not _fit_of_read(sheet, target):
        likely = _likely_columns(sheet, target)
        says_length = partial(header_score, header.layout, target)
        return [label for label in likely if unit_named(target, label) or says_length(label)]
    read_m = sheet.frame[target.name].to_numpy(float, na_value=0)[:_FIRST_ROWS]
    if header.top or header.has_geometry or target.name in header.maybe_summed or not read_m.any():
        return []
    rivals = []
    for column in sheet.columns.unused():
        label = column.header
        is_other = is_known_part(label) or mentions(label, "columns.part_of_pipe", "columns.repair")
        if is_other or _is_of_services(label) or not has_any(label, target.hints):
            continue
        numbers = _first_numbers(target, column)
        named = unit_named(target, label)
        units = [named] if named else filter(None, map(find_unit, _UNITS_OF_PIPE))
        totals_m = [numbers.sum() * u.factor_to(METRE) for u in units if u.measures == "length"]
        differs = all(abs(total / read_m.sum() - 1) > _SAME_LENGTH for total in totals_m)
        if totals_m and differs and (numbers[read_m > 0] > 0).mean() > _NEARLY_ALL:
            rivals.append(label)
    return rivals


def running_lengths(table: TableRead, sources: Sources) -> Findings:
    """Ask about lengths that grow, from row to row, by the numbers in another column."""
    for _, found in by_subject(table.sheets, _steps_of_lengths).items():
        sheet, (target, label, unit) = found[0]
        reason = say("fact.lengths_accumulate", other=label)
        answer = Answer(
            say("answer.other_column", field=target.name, header=label),
            for_layout(
                sheet, [target.name], columns={target.name: label}, units={target.name: unit.name}
            ),
        )
        yield _doubt(sheet, target, reason, [answer], [label], confirm_first=False)


def _steps_of_lengths(sheet: TypedSheet) -> Iterator[tuple[str, tuple[Field, str, Unit]]]:
    """Yield, by the header that is read: its field, and the column of its steps with their unit."""
    header, target = sheet.header, sheet.header.layout.field("length_m")
    if not target or header.top or not _is_named_by_header(sheet, target.name):
        return
    steps_m = np.diff(sheet.frame[target.name].head(_FIRST_ROWS).to_numpy(float, na_value=0))
    if len(steps_m) < _FEWEST_STEPS or (steps_m > 0).mean() < MOSTLY:  # each route may start anew
        return
    for column in sheet.columns.unused():
        numbers = _first_numbers(target, column)[1:]
        for unit in filter(None, map(find_unit, _UNITS_OF_PIPE)):
            agree = np.isclose(numbers * unit.factor_to(METRE), steps_m, _ROUNDING)
            if np.ptp(numbers) and agree.mean() >= MOSTLY:
                yield header.label(target.name), (target, column.header, unit)
                return


def further_counts(table: TableRead, sources: Sources) -> Findings:
    """Ask about unread counts of failures that are no part of those which are read."""
    for header, found in by_subject(table.sheets, _further_counts).items():
        (sheet, labels), name = found[0], found[0][0].source.table
        added = for_table(name, sum_columns={"count": [header, *labels]})
        yield doubt(
            "columns_may_add_up",
            name,
            sheet.source.file,
            about=header,
            effect=1 + len(labels),
            answers=[
                Answer(say("answer.add_columns"), added),
                *(
                    Answer(say("answer.only_column", header=label), mapping(sheet, count=label))
                    for label in labels[:_MOST_RIVALS]
                ),
            ],
            rows=sheet.sample(header=labels[0]),
            topics=[column_topic(name, header)],
            covers=[column_topic(name, label) for label in labels],
            header=header,
            others=listed(labels),
        )


def _further_counts(sheet: TypedSheet) -> Iterator[tuple[str, list[str]]]:
    """Yield the header that is read, and those that say `further` or are too large for a part."""
    header, count = sheet.header, sheet.header.layout.field("count")
    is_open = header.layout.is_log and not header.layout.is_public_format
    if not (count and is_open and _is_named_by_header(sheet, "count")) or "count" in header.summed:
        return
    read = sheet.frame["count"].head(_FIRST_ROWS).to_numpy(float, na_value=1)
    labels = []
    for column in sheet.columns.unused():
        label = column.header
        if not _may_add_failures(count, label) or not fit(count, column.sample):
            continue
        is_of_failures = mentions(label, "columns.failure", "cells.found")
        is_more = is_of_failures and (_first_numbers(count, column) > read).any()
        if mentions(label, "columns.further") or (is_more and not mentions(label, "cells.mended")):
            labels.append(label)
    if labels:
        yield header.label("count"), labels


def _may_add_failures(count: Field, label: str) -> bool:
    """Return whether nothing in a header says that its numbers are other than more failures."""
    others = ("columns.cost", "columns.compared", "columns.running_total", "columns.class")
    is_number = mentions(label, "columns.not_counted") and not mentions(label, "columns.count")
    return not (
        is_number
        or mentions(label, *others)
        or is_of_something_else(count, label)
        or re.search(pattern("cells.rate"), label.lower())
        or says_of_which(label)
        or _is_of_services(label)
    )


def years_of_laying(table: TableRead, sources: Sources) -> Findings:
    """Ask about an inventory's years, if their lengths swing as those of stock-takes cannot."""
    for header, found in by_subject(table.sheets, _swinging_years).items():
        sheet, target = found[0]
        laid = Answer(say("answer.year_of_laying"), mapping(sheet, installed=header, year=None))
        yield _doubt(sheet, target, say("fact.years_swing"), [laid], confirm_first=False)


def _swinging_years(sheet: TypedSheet) -> Iterator[tuple[str, Field]]:
    year = sheet.header.layout.field("year")
    if not (year and _is_named_by_header(sheet, "year")) or "installed" in sheet.header.matches:
        return
    lengths = pd.Series(sheet.weights()).groupby(sheet.frame.year.to_numpy(float)).sum().to_numpy()
    swings = np.abs(np.diff(lengths)) > _SWING * np.minimum(lengths[:-1], lengths[1:])
    # A young network grows as fast, but never shrinks.
    if len(lengths) > 3 and swings.mean() >= 0.5 and (swings & (np.diff(lengths) < 0)).any():
        yield sheet.header.label("year"), year


def _doubt(
    sheet: TypedSheet,
    target: Field,
    reason: Message,
    answers: Sequence[Answer],
    rivals: Sequence[str] = (),
    confirm_first: bool = True,
) -> Doubt:
    table, header = sheet.source.table, sheet.header.label(target.name)
    return doubt(
        "column_uncertain",
        table,
        sheet.source.file,
        about=f"{target.name} from {header}",
        effect=_EFFECT,
        answers=answers,
        rows=sheet.sample(header=header),
        confirm_first=confirm_first,
        topics=[column_topic(table, header)],
        covers=[column_topic(table, label) for label in (header, *rivals)],
        defers=[LENGTHS] if table == "inventory" and target.kind in ("length", "year") else [],
        header=header,
        field=target.name,
        reason=reason,
    )


def other_columns(
    sheet: TypedSheet, target: Field, labels: Sequence[str], unit: Unit | None = None
) -> list[Answer]:
    """Return an answer for each of the first few columns, which reads it as the field.

    ``unit`` is that of the columns whose headers name none.
    """
    return [
        Answer(
            say("answer.other_column", field=target.name, header=label),
            reading_of(sheet, target, label, None if unit_named(target, label) else unit),
        )
        for label in labels[:_MOST_RIVALS]
    ]


def reading_of(sheet: TypedSheet, target: Field, label: str, unit: Unit | None = None) -> Settings:
    """Return the settings that read a column, with the unit to check if its header names none."""
    settings, column = {"columns": {target.name: label}}, sheet.columns.get(label)
    is_known = unit_named(target, label) or target.name in sheet.source.settings.units
    if not unit and column and not is_known:
        unit = assumed_unit(target, column.sample)
    if unit and unit != MM:
        settings["units"] = {target.name: unit.name}
    return for_layout(sheet, [target.name], **settings)
