"""A field that takes its default, while an unused column could be it."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.intake.files.faults import AmbiguousError, listed, shown
from gasrisk.intake.tables.audit import Audit
from gasrisk.intake.tables.checks.common import (
    by_subject,
    lines,
    settings_for,
)
from gasrisk.intake.tables.matching.labels import unit_in
from gasrisk.intake.tables.matching.names import is_of_something_else
from gasrisk.intake.tables.matching.suggestions import is_open, suggestions
from gasrisk.intake.tables.matching.years import TOTAL_WORDS
from gasrisk.intake.tables.parts import Part
from gasrisk.intake.values import common_words
from gasrisk.intake.values.columns import Style, blanks, typed
from gasrisk.intake.values.dates import DateStyle, without_times
from gasrisk.intake.values.diameters import standard_share
from gasrisk.intake.values.layout import Field
from gasrisk.intake.values.numbers import NumberStyle
from gasrisk.intake.values.units import MM, unit_of
from gasrisk.intake.vocabulary.spelling import has_stem
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, warning

_SAMPLE_ROWS = 2000
_READABLE_SHARE = 0.8
_ANY_STYLE = Style(NumberStyle("."), DateStyle("day_first"))
_CLASSES = "grade, class, categor, quarter, q., клас, категор, квартал"
_NO_COUNT = (
    f"{common_words.PLACE_AND_PEOPLE_STEMS}, {common_words.REMARK_STEMS}, {_CLASSES}, no., id., "
    "code, month, номер, код, месяц, місяць, "
    "pressure, depth, cost, age., давлен, глубин, стоим, ущерб, возраст, тиск, глибин, варт, вік."
)
_MONTHS = [f"{name[:n]}." for names in common_words.MONTHS for name in names for n in (3, 4, 9)]
# How far a figure may move is known only once the column is read. These order the questions.
_EFFECT, _EFFECT_OF_BREAKDOWN = 2.0, 1.1


def check_unread_columns(audit: Audit, parts: list[Part]) -> None:
    for header, found in by_subject(parts, partial(_candidates, audit)).items():
        part, fields = found[0]
        asked = [target for target in fields if target.matters]
        # The warning `column_not_read` is released, so it stays in the notes, as `asked`.
        if asked and not _ask(audit, part, header, asked):
            continue
        for own, targets in found:
            for target in targets:
                own.source.suggested.setdefault(target.name, header)
                about = {"file": own.source.file, "table": own.source.table, "field": target.name}
                told = {"headers": shown(header, 120), "asked": bool(asked)}
                audit.notes.append(warning("column_not_read", **about, **told))


def _ask(audit: Audit, part: Part, header: str, fields: list[Field]) -> bool:
    answers = [
        Answer(say("answer.column_is", field=target.name), _mapping(part, header, target))
        for target in fields
    ]
    if fields[0].name == "count" and len(counts := _counts(part, fields[0])) > 1:
        added = Answer(
            say("answer.add_counts", headers=listed(counts)),
            lines(part, sum_columns={"count": counts}),
        )
        answers = [added] if all(map(_is_a_share, counts)) else [*answers, added]
    index, filled = part.header.labels.index(header), part.column(header)
    only_divides = all(target.kind in ("word", "diameter") for target in fields)
    return audit.ask(
        "column_unread",
        part.source.table,
        part.source.file,
        about=header,
        effect=_EFFECT_OF_BREAKDOWN if only_divides else _EFFECT,
        answers=answers,
        rows=audit.sample(part.frame if filled is None else part.frame[filled.notna()], index),
        header=header,
        fields=[target.name for target in fields],
    )


def _mapping(part: Part, header: str, target: Field) -> dict[str, Any]:
    """Where the header names no unit, the one that will be taken is there to see and change."""
    settings, unit = part.mapping(**{target.name: header}), unit_of(target)
    if unit and unit != MM and not unit_in(header):
        settings["intake"][part.source.table]["units"] = {target.name: unit.name}
    return settings


def _candidates(audit: Audit, part: Part) -> Iterator[tuple[str, list[Field]]]:
    header, settings = part.header, settings_for(audit, part)
    near, count = suggestions(header, settings), header.layout.field("count")
    if count and is_open(header, count, settings):
        near["count"] = _counts(part, count)
    fields: dict[str, list[Field]] = {}
    for target in header.layout.fields:
        labels = [label for label in near.get(target.name, ()) if label not in part.source.asked]
        labels = [h for h in labels if not has_stem(h, "crew, address, бригад, адрес")]
        fitting = (h for h in labels if target is count or _fits(part, target, h))
        if best := next(fitting, None):
            fields.setdefault(best, []).append(target)
    yield from fields.items()


def _counts(part: Part, count: Field) -> list[str]:
    """The columns that may count failures: their total alone, if they have one."""
    labels = [label for label in part.header.unused if _may_count(part, count, label)]
    months = [label for label in labels if has_stem(label, _MONTHS)]
    labels = [label for label in labels if _is_a_share(label) or _fits(part, count, label)]
    return [label for label in labels if has_stem(label, TOTAL_WORDS)] or months or labels


def _is_a_share(label: str) -> bool:
    """The failures of one month, or of one numbered class, as `Grade 1` or `II категория`."""
    is_numbered = bool(re.search(r"\b(Q?\d|[IІV]{1,3})\b", label))
    return has_stem(label, _MONTHS) or (is_numbered and has_stem(label, _CLASSES))


def _may_count(part: Part, count: Field, label: str) -> bool:
    """Beside dates only a header that says so; in a table of sums, any whole numbers."""
    unit = unit_in(label)
    if is_of_something_else(count, label) or (unit and unit.name != "pcs"):
        return False
    counts, of_failures = (
        has_stem(label, stems) for stems in (common_words.COUNT_STEMS, common_words.FAILURE_STEMS)
    )
    if {"date", "id"} & set(part.header.matches):
        return counts and of_failures
    if counts:
        return True
    each_once = not part.frame[list(part.header.matches)].duplicated().any()
    return (each_once or of_failures) and (_is_a_share(label) or not has_stem(label, _NO_COUNT))


def _fits(part: Part, target: Field, label: str) -> bool:
    """Whether the column's values can be read as this field, and would change anything."""
    original, index = part.source.original, part.header.labels.index(label)
    if original is None or index not in original.columns:
        return False
    cells = original.cells(index, part.frame.row)
    filled = np.flatnonzero(~cells.empty)[:_SAMPLE_ROWS]
    cells = without_times(cells.take(filled)) if target.kind == "date" else cells.take(filled)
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
    if target.name == "count":
        numbers_the_rows = len(values) > 2 and (values.diff().dropna() == 1).all()
        return bool((values != 1).any() and not numbers_the_rows)
    if target.kind == "diameter":
        return bool(values.notna().any() and standard_share(values.dropna().to_numpy()) > 0.5)
    if target.kind == "word":
        return bool(values.astype("str").str.contains(r"[^0-9 .,/-]").mean() > 0.5)
    return True
