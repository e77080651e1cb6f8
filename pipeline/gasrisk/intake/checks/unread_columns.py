"""The check of a field that takes its default, while an unused column could hold it."""

import re
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from gasrisk.intake.checks.doubt import (
    Doubt,
    Findings,
    Topic,
    by_subject,
    column_topic,
    doubt,
    for_table,
)
from gasrisk.intake.checks.rival_columns import other_columns, reading_of
from gasrisk.intake.files.faults import listed, shown
from gasrisk.intake.tables.headers.contents import LIKELY, MOSTLY, POSSIBLE, fit
from gasrisk.intake.tables.headers.guess import is_likely, ranked
from gasrisk.intake.tables.headers.header import unit_in
from gasrisk.intake.tables.headers.names import (
    is_of_something_else,
    is_open,
    suggestions,
)
from gasrisk.intake.tables.profile import ColumnProfile
from gasrisk.intake.tables.reader import TableRead
from gasrisk.intake.tables.sources import Source, Sources
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.values.layout import Field
from gasrisk.intake.vocabulary.lists import PLACE_OR_PERSON, has_any, meanings, mentions, pattern
from gasrisk.intake.vocabulary.spelling import plain_words
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, Note, warning_or_echo

_FIRST_ROWS = 2000
_LONGEST_HEADER = 300
_MONTHS = tuple(name[:n] for names in meanings("cells.month") for name in names for n in (3, 4, 9))
# How far a figure may move is known only once the column is read. These order the questions.
_EFFECT, _EFFECT_OF_BREAKDOWN = 2.0, 1.1

Candidates = dict[Field, list[str]]  # the headers that may hold each field, the likeliest first


def unread_columns(table: TableRead, sources: Sources) -> Findings:
    """Ask about each field's likeliest column, or the next one if another doubt is about that."""
    candidates = {sheet.source: _candidates(sheet) for sheet in table.sheets}
    most = max((len(labels) for c in candidates.values() for labels in c.values()), default=0)
    for rank in range(most):
        at_rank = partial(_fields_by_header, candidates, rank)
        for header, found in by_subject(table.sheets, at_rank).items():
            if any(target.matters for target in found[0][1]):
                yield _doubt(header, found, candidates[found[0][0].source])
            elif rank == 0:
                yield from _warnings(header, found, asked=False)


def _fields_by_header(
    candidates: dict[Source, Candidates], rank: int, sheet: TypedSheet
) -> Iterable[tuple[str, list[Field]]]:
    fields: dict[str, list[Field]] = {}
    for target, labels in candidates[sheet.source].items():
        if rank < len(labels):
            fields.setdefault(labels[rank], []).append(target)
    return fields.items()


def _doubt(
    header: str, found: list[tuple[TypedSheet, list[Field]]], candidates: Candidates
) -> Doubt:
    sheet, table = found[0][0], found[0][0].source.table
    fields = [target for target in found[0][1] if target.matters]
    answers = [
        Answer(say("answer.column_is", field=target.name), reading_of(sheet, target, header))
        for target in fields
    ]
    if fields[0].name == "count" and len(counts := _counts(sheet, fields[0])) > 1:
        meaning = say("answer.add_counts", headers=listed(counts))
        added = Answer(meaning, for_table(table, sum_columns={"count": counts}))
        answers = [added] if all(map(_is_a_share, counts)) else [*answers, added]
    else:
        later = candidates[fields[0]][candidates[fields[0]].index(header) + 1 :]
        answers += other_columns(sheet, fields[0], later)
    texts = sheet.texts(header)
    only_divides = all(target.kind in ("word", "diameter") for target in fields)
    topics: list[Topic] = [column_topic(table, header)]
    topics += [("field", table, sheet.source.name, target.name) for target in fields]
    others = [("field", table, s.source.name, f.name) for s, targets in found for f in targets]
    return doubt(
        "column_unread",
        table,
        sheet.source.file,
        about=header,
        effect=_EFFECT_OF_BREAKDOWN if only_divides else _EFFECT,
        answers=answers,
        rows=sheet.sample(slice(None) if texts is None else texts.notna(), header),
        warnings=_warnings(header, found, asked=True),
        topics=topics,
        covers=[*topics, *others],
        header=header,
        fields=[target.name for target in fields],
    )


def _warnings(
    header: str, found: list[tuple[TypedSheet, list[Field]]], asked: bool
) -> Iterator[Note]:
    for sheet, fields in found:
        for target in fields:
            yield warning_or_echo(
                "column_not_read",
                asked=asked,
                file=sheet.source.file,
                table=sheet.source.table,
                field=target.name,
                headers=shown(header, _LONGEST_HEADER),
            )


def _candidates(sheet: TypedSheet) -> Candidates:
    """Return, for each field with no column, those that their headers or their values suggest."""
    header, settings = sheet.header, sheet.source.settings
    alike, candidates = suggestions(header, settings), Candidates()
    # A header that names one field, or is like one, is not offered for another by its values.
    spoken_for = {label for labels in alike.values() for label in labels}
    spoken_for |= {header.labels[m.column] for named in header.matches.values() for m in named}
    for target in header.layout.fields:
        if not is_open(header, target, settings):
            continue
        if target.holds == "counts":
            candidates[target] = _counts(sheet, target)
            continue
        by_values = target.holds not in (None, "event_times")
        samples = [
            column.sample
            for column in sheet.columns.unused()
            if not mentions(column.header, "columns.crew", "columns.address")
            if column.header in alike.get(target.name, ())
            or (by_values and column.header not in spoken_for and _suggests(sheet, target, column))
        ]
        candidates[target] = [sample.label for sample in ranked(header, target, samples)]
    return candidates


def _suggests(sheet: TypedSheet, target: Field, column: ColumnProfile) -> bool:
    """Return whether the values suggest the field, unless they tell of a repair or a coating."""
    others = ("columns.remark", "columns.repair", "columns.part_of_pipe")
    return not mentions(column.header, *others) and is_likely(sheet.header, target, column.sample)


def _counts(sheet: TypedSheet, count: Field) -> list[str]:
    """Return the columns that may count failures: their total alone, if they have one."""
    labels = [label for label in sheet.header.unused if _may_count(sheet, count, label)]
    months = [label for label in labels if has_any(label, _MONTHS)]
    labels = [label for label in labels if _is_a_share(label) or _fits(sheet, count, label)]
    return [label for label in labels if mentions(label, "cells.total")] or months or labels


def _is_a_share(label: str) -> bool:
    """Return whether a header is one month, or one numbered class, as `Grade 1`."""
    is_numbered = bool(re.search(r"\b(Q?\d|[IІV]{1,3})\b", label))
    return has_any(label, _MONTHS) or (is_numbered and mentions(label, "columns.class"))


def _may_count(sheet: TypedSheet, count: Field, label: str) -> bool:
    """Return whether a column may count failures.

    Beside dates, its header or its values have to say so, unless no header at all is known.
    """
    if is_of_something_else(count, label):
        return False
    if re.search(pattern("columns.times"), plain_words(label)):
        return True
    if (unit := unit_in(label)) and unit.name != "pcs":
        return False
    counts, of_failures = mentions(label, "columns.count"), mentions(label, "columns.failure")
    others = (*PLACE_OR_PERSON, "columns.remark", "columns.class", "columns.not_counted")
    if {"date", "id"} & set(sheet.header.matches):
        if counts and of_failures:
            return True
        column = sheet.columns.get(label)
        if not column or mentions(label, *others):
            return False
        is_small = column.sample.share(r"\d\d?(\.0+)?") >= MOSTLY and len(column.sample.keys) > 1
        if is_small and of_failures:
            return True
        return fit(count, column.sample) >= (POSSIBLE if _is_monthic(sheet) else LIKELY)
    if counts:
        return True
    each_once = not sheet.frame[list(sheet.header.matches)].duplicated().any()
    return (each_once or of_failures) and (_is_a_share(label) or not mentions(label, *others))


def _is_monthic(sheet: TypedSheet) -> bool:
    """Return whether the dates are evenly spaced weeks, months or years, as in a summary."""
    days = np.unique(sheet.frame.date.head(_FIRST_ROWS).dropna().to_numpy("datetime64[D]"))
    steps = np.diff(days).astype(np.int64)
    is_even = len(steps) > 2 and steps.min() >= 7 and np.ptp(steps) <= 0.12 * steps.min()
    return bool(is_even and "id" not in sheet.header.matches)


def _fits(sheet: TypedSheet, target: Field, label: str) -> bool:
    column = sheet.columns.get(label)
    return bool(column and fit(target, column.sample))
