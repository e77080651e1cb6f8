"""Columns known by their values: a unit beside a number, a day and a month, a description."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from gasrisk.intake.tables.headers import Header, Match
from gasrisk.intake.tables.matching.labels import DESCRIBED, MAPPED, SYNONYM
from gasrisk.intake.tables.matching.names import is_of_something_else
from gasrisk.intake.values.diameters import parse_diameters, standard_share
from gasrisk.intake.values.layout import Field
from gasrisk.intake.values.units import MM, find_unit, unit_of
from gasrisk.intake.vocabulary.lists import mentions
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.params.intake import FileSettings

_MOSTLY = 0.6

Sample = dict[int, list[str]]  # by column, the filled cells of the first rows


def with_companions(header: Header, rows: list[list[str]], settings: FileSettings) -> Header:
    """Add to a header the columns that its first ``rows`` show to belong to a field."""
    sample = {
        at: [row[at].strip() for row in rows if at < len(row) and row[at].strip()]
        for at in range(len(header.labels))
    }
    header = _with_day_and_month(header, sample, settings)
    header = _with_description(header, sample, len([row for row in rows if any(row)]), settings)
    units = {
        target.name: at
        for target in header.layout.fields
        if target.name in header.matches and target.name not in settings.units
        if (at := _unit_column(header, target, sample)) is not None
    }
    return replace(header, unit_columns=units)


def _with_day_and_month(header: Header, sample: Sample, settings: FileSettings) -> Header:
    """Add a day and a month that stand in neighbouring columns as the date."""
    if not header.layout.field("date") or settings.columns.get("date", "") is None:
        return header
    used, date = header.used, header.matches.get("date", [])
    free = [at for at in sample if at not in used and sample[at]]
    months = [
        at for at in free if mentions(normalize(header.labels[at]).split(" ")[-1], "columns.month")
    ]
    days = [
        at
        for at in [*(match.column for match in date), *free]
        if at not in months and mentions(header.labels[at], "columns.day")
        if _share(sample[at], r"[0-3]?\d") > _MOSTLY
        if any(abs(at - month) == 1 for month in months)
    ]
    if not days:
        return header
    matches = {**header.matches, "date": [Match(days[0], (SYNONYM, 0))]}
    for match in date:  # under a header of two rows, `Дата / год` was taken for the date
        if match.column != days[0] and _share(sample[match.column], r"\d{4}") > _MOSTLY:
            matches.setdefault("year", [replace(match, unit=None)])
    if date and date[0].column not in (days[0], *(m.column for m in matches.get("year", ()))):
        return header  # there is a whole date as well
    month = min(months, key=lambda at: abs(at - days[0]))
    return replace(header, matches=matches, month_column=month)


def _with_description(header: Header, sample: Sample, rows: int, settings: FileSettings) -> Header:
    """Add, for want of diameters, a column that mostly names standard sizes, as `г/п Ду 50 ст.`."""
    target = header.layout.field("diameter_mm")
    if not target or target.name in header.matches or target.name in settings.columns:
        return header
    names_pipe = [m[0].column for name, m in header.matches.items() if name in ("pipe", "material")]
    for at, texts in sample.items():
        label = header.labels[at]
        if (at in header.used and at not in names_pipe) or is_of_something_else(target, label):
            continue
        worded = [text for text in texts if not re.fullmatch(r"(?i)[dд]?[\d\s.,/e-]+", text)]
        sizes_mm = parse_diameters(pa.array(worded, pa.string()), MM)[0]
        sizes_mm = sizes_mm[~np.isnan(sizes_mm)]
        if len(sizes_mm) > _MOSTLY * rows and standard_share(sizes_mm) > _MOSTLY:
            described = [Match(at, (DESCRIBED, 0), MM)]
            return replace(header, matches={**header.matches, target.name: described})
    return header


def _unit_column(header: Header, target: Field, sample: Sample) -> int | None:
    """Return the column of a field's units.

    One named for it, as `DIAM_UNIT`, or else one beside it.
    """
    wanted, match = unit_of(target), header.matches[target.name][0]
    own_words, used = normalize(header.labels[match.column]).split(), header.used
    for at in sorted(sample, key=lambda at: (at != match.column + 1, abs(at - match.column))):
        label, texts = header.labels[at], sample[at]
        if not wanted or at in used or not texts or _share(texts, r".*\d.*") > _MOSTLY:
            continue
        says_unit = mentions(label, "columns.unit")
        stems = [
            word[:3] for word in normalize(label).split() if not mentions(word, "columns.unit")
        ]
        named = says_unit and any(word[:3] in stems for word in own_words)
        units = [unit for text in texts if (unit := find_unit(text))]
        fitting = [u for u in units if u.measures == wanted.measures]
        suits = all((u.name in ("mm", "cm", "in")) == (wanted == MM) for u in fitting)
        beside = abs(at - match.column) == 1 and suits and (says_unit or len(texts[0]) > 1)
        is_open = says_unit or not match.unit or match.rank[0] == MAPPED
        if named or (beside and is_open and len(fitting) > _MOSTLY * len(texts)):
            return at
    return None


def _share(texts: list[str], pattern: str) -> float:
    return sum(bool(re.fullmatch(pattern, text)) for text in texts) / max(len(texts), 1)
