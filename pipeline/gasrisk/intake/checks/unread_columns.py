"""The check of a field that takes its default, while an unused column could hold it."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.intake.checks.doubt import (
    Doubt,
    Findings,
    Settings,
    Topic,
    by_subject,
    column_topic,
    doubt,
    for_table,
    mapping,
)
from gasrisk.intake.files.faults import AmbiguousError, listed, shown
from gasrisk.intake.tables.headers.header import unit_in
from gasrisk.intake.tables.headers.names import is_of_something_else, is_open, suggestions
from gasrisk.intake.tables.reader import TableRead
from gasrisk.intake.tables.sources import Source, Sources
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.values.columns import Style, blanks, typed
from gasrisk.intake.values.dates import DateStyle, without_times
from gasrisk.intake.values.diameters import standard_share
from gasrisk.intake.values.layout import Field
from gasrisk.intake.values.numbers import NumberStyle
from gasrisk.intake.values.units import MM, unit_of
from gasrisk.intake.vocabulary.lists import PLACE_OR_PERSON, has_any, meanings, mentions
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, Note, warning_or_echo

_SAMPLE_ROWS = 2000
_READABLE_SHARE = 0.8
_ANY_STYLE = Style(NumberStyle("."), DateStyle("day_first"))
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
        ranked = partial(_fields_by_header, candidates, rank)
        for header, found in by_subject(table.sheets, ranked).items():
            if any(target.matters for target in found[0][1]):
                yield _doubt(header, found)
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


def _doubt(header: str, found: list[tuple[TypedSheet, list[Field]]]) -> Doubt:
    sheet, table = found[0][0], found[0][0].source.table
    fields = [target for target in found[0][1] if target.matters]
    answers = [
        Answer(say("answer.column_is", field=target.name), _mapping(sheet, header, target))
        for target in fields
    ]
    if fields[0].name == "count" and len(counts := _counts(sheet, fields[0])) > 1:
        meaning = say("answer.add_counts", headers=listed(counts))
        added = Answer(meaning, for_table(table, sum_columns={"count": counts}))
        answers = [added] if all(map(_is_a_share, counts)) else [*answers, added]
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


def _mapping(sheet: TypedSheet, header: str, target: Field) -> Settings:
    """Return the settings that read the column, with the unit to check if its header names none."""
    settings, unit = mapping(sheet, **{target.name: header}), unit_of(target)
    if unit and unit != MM and not unit_in(header):
        settings["intake"][sheet.source.table]["units"] = {target.name: unit.name}
    return settings


def _candidates(sheet: TypedSheet) -> Candidates:
    header, settings = sheet.header, sheet.source.settings
    alike, count = suggestions(header, settings), header.layout.field("count")
    if count and is_open(header, count, settings):
        alike["count"] = _counts(sheet, count)
    return {
        target: [
            label
            for label in alike.get(target.name, ())
            if not mentions(label, "columns.crew", "columns.address")
            and (target is count or _fits(sheet, target, label))
        ]
        for target in header.layout.fields
    }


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
    """Return whether a column may count failures. Beside dates, its header has to say so."""
    unit = unit_in(label)
    if is_of_something_else(count, label) or (unit and unit.name != "pcs"):
        return False
    counts, of_failures = mentions(label, "columns.count"), mentions(label, "columns.failure")
    if {"date", "id"} & set(sheet.header.matches):
        return counts and of_failures
    if counts:
        return True
    each_once = not sheet.frame[list(sheet.header.matches)].duplicated().any()
    others = (*PLACE_OR_PERSON, "columns.remark", "columns.class", "columns.not_counted")
    return (each_once or of_failures) and (_is_a_share(label) or not mentions(label, *others))


def _fits(sheet: TypedSheet, target: Field, label: str) -> bool:
    """Return whether the column's values can be read as this field, and would change anything."""
    profile = sheet.columns.get(label)
    if profile is None:
        return False
    cells = profile.cells.take(np.flatnonzero(~profile.cells.empty)[:_SAMPLE_ROWS])
    cells = without_times(cells) if target.kind == "date" else cells
    given = ~cells.where(blanks(target, cells.values))
    if not given.any():
        return False
    unit = unit_in(label) if unit_of(target) else None
    try:
        column = typed(target, cells, unit, _ANY_STYLE, {})
    except AmbiguousError:  # a unit that the answer's own error will ask for
        return True
    faulty = np.any([cells.where(values) for values, _ in column.faults] or [~given], axis=0)
    values = pd.Series(column.values)[given & ~faulty]
    return len(values) >= _READABLE_SHARE * given.sum() and _is_likely(target, values)


def _is_likely(target: Field, values: "pd.Series[Any]") -> bool:
    """Return whether values that can be read as this field also look like it."""
    if target.name == "count":
        numbers_the_rows = len(values) > 2 and (values.diff().dropna() == 1).all()
        return bool((values != 1).any() and not numbers_the_rows)
    if target.kind == "diameter":
        return bool(values.notna().any() and standard_share(values.dropna().to_numpy()) > 0.5)
    if target.kind == "word":
        return bool(values.astype("str").str.contains(r"[^0-9 .,/-]").mean() > 0.5)
    return True
