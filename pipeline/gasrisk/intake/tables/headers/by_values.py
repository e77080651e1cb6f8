"""Columns that a field needs beside its own, and that their values help to tell.

These are a unit beside a number, a day and a month, a description that holds the diameter, and the
parts into which a length or a count is split, such as underground and overhead.
"""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from gasrisk.intake.tables.headers.header import (
    DESCRIBED,
    MAPPED,
    SYNONYM,
    WITH_REMARK,
    Header,
    Match,
    spellings_in,
    unit_among_words,
)
from gasrisk.intake.tables.headers.names import is_of_something_else
from gasrisk.intake.values.diameters import parse_diameters, standard_share
from gasrisk.intake.values.layout import Field
from gasrisk.intake.values.units import MM, find_unit, unit_of
from gasrisk.intake.vocabulary.lists import (
    has_any,
    is_listed,
    meanings,
    mentions,
    normalized,
    pattern,
)
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.params.intake import FileSettings

_MOSTLY = 0.6
Sample = dict[int, list[str]]  # by column, the filled cells of the first rows
_IDLE = normalized("columns.filler") - {normalize("в")}  # `в.д.` is high pressure
# Python's patterns have no classes of Unicode.
_OF_WHICH = pattern("cells.of_which").replace(r"\PL", r"\W")


def with_companions(header: Header, rows: list[list[str]], settings: FileSettings) -> Header:
    """Add to a header the columns that its first ``rows`` show to belong to a field."""
    sample = {
        at: [row[at].strip() for row in rows if at < len(row) and row[at].strip()]
        for at in range(len(header.labels))
    }
    filled_rows = len([row for row in rows if any(row)])
    header = _with_day_and_month(header, sample, filled_rows, settings)
    header = _with_description(header, sample, filled_rows, settings)
    units = {
        target.name: at
        for target in header.layout.fields
        if target.name in header.matches and target.name not in settings.units
        if (at := _unit_column(header, target, sample)) is not None
    }
    return replace(header, unit_columns=units)


def _with_day_and_month(
    header: Header, sample: Sample, rows: int, settings: FileSettings
) -> Header:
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
        if _share(sample[at], r"[0-3]?\d") > _MOSTLY and len(sample[at]) > rows / 2
        if any(abs(at - month) == 1 for month in months)
    ]
    if not days or (date and date[0].rank[0] == MAPPED and date[0].column != days[0]):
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
    if not target or target.name in header.given or target.name in settings.columns:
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


def with_split_amounts(header: Header, rows: list[list[str]], settings: FileSettings) -> Header:
    """Take the column of their total if there is one, else add up what are clearly parts."""
    for target in header.layout.fields:
        if header.top and not header.years and target.name == header.layout.across:
            continue  # the cross-table has followed `sum_columns`
        if named := {str(name): labels for name, labels in settings.sum_columns.items()}.get(
            target.name
        ):
            columns = dict.fromkeys(
                at for label in named if (at := header.column(label)) is not None
            )
            if parts := [
                Match(at, (MAPPED, 0), unit_among_words(header.labels[at])) for at in columns
            ]:
                header = _summed(header, target, parts)
        elif target.name in ("length_m", "count") and not _is_settled(header, target, settings):
            header = _with_named_parts(header, target, rows)
    return header


def _is_settled(header: Header, target: Field, settings: FileSettings) -> bool:
    columns = header.matches.get(target.name)
    is_plain = bool(columns and columns[0].rank[0] == MAPPED)
    declined = settings.columns.get(target.name, "") is None
    return is_plain or declined or bool(header.top) or "date" in header.matches


def _with_named_parts(header: Header, target: Field, rows: list[list[str]]) -> Header:
    """Return the header with the total or the parts of an amount, as its labels name them."""
    others = {m[0].column for name, m in header.matches.items() if name != target.name}
    rests = {
        at: rest
        for at, label in enumerate(header.labels)
        if at not in others and (rest := _after_name(header, target, label)) is not None
        if _holds_numbers([row[at] for row in rows if at < len(row)])
    }
    is_whole = any(m.rank[0] < WITH_REMARK for m in header.matches.get(target.name, ()))
    is_total = any(is_listed(rest, "cells.total") for rest in rests.values())
    if is_whole or not all(rests.values()):
        return _with_lone_part(header, target, rests)
    if len(rests) < 2 and not is_total:
        return header
    labels = header.labels
    whole = [at for at in rests if not says_of_which(labels[at])]
    whole = [at for at in whole if mentions(rests[at], "cells.total")] or whole or list(rests)
    parts = [Match(at, (WITH_REMARK, 0), unit_among_words(labels[at])) for at in whole]
    distinct = len({rests[at] for at in whole}) == len(whole)
    if len(parts) > 1 and distinct and all(_is_part(rests[at]) for at in whole):
        return _summed(header, target, parts)
    # With one part the total was found, and the header is still the better for the others.
    return replace(
        header,
        matches={**header.matches, target.name: parts[:1]},
        maybe_summed={**header.maybe_summed, target.name: parts},
    )


def _with_lone_part(header: Header, target: Field, rests: dict[int, str]) -> Header:
    """Mark a length as perhaps one of two parts: `Length` beside `Polyethylene, km` may be steel.

    Beside two parts or more, a plain column is their total. So it is beside underground pipe:
    that is the usual kind, which a plain length would not leave out.
    """
    plain = header.matches.get(target.name, [])[:1]
    parts = [at for at, rest in rests.items() if _is_part(rest)]
    if not plain or len(parts) != 1 or parts[0] == plain[0].column:
        return header
    label = header.labels[parts[0]]
    if says_of_which(label) or mentions(header.label(target.name), "cells.total"):
        return header
    if mentions(label, "columns.underground"):
        return header
    both = [*plain, Match(parts[0], (WITH_REMARK, 0), unit_among_words(label))]
    return replace(header, maybe_summed={**header.maybe_summed, target.name: both})


def says_of_which(label: str) -> bool:
    """Return whether a label says that its numbers are a part of those before."""
    return bool(re.search(rf"(?i)(^|\W)({_OF_WHICH})", label))


def _holds_numbers(texts: list[str]) -> bool:
    worded = sum(text.strip()[:1].isalpha() for text in texts)
    return worded <= sum(text.strip()[:1].isdigit() for text in texts) / 2


def _summed(header: Header, target: Field, parts: list[Match]) -> Header:
    matches = {**header.matches, target.name: parts[:1]}
    return replace(header, matches=matches, summed={**header.summed, target.name: parts})


def is_known_part(label: str) -> bool:
    """Return whether a header names a usual part of the mains: a kind of pipe, or a size."""
    materials = tuple(text for group in meanings("values.material") for text in group)
    return _is_part(label) or has_any(label, materials) or bool(re.search(r"\d", label))


def _is_part(rest: str) -> bool:
    return mentions(rest, "columns.part", "columns.underground")


def _after_name(header: Header, target: Field, label: str) -> str | None:
    """Return what a header says beside the field's name and unit; None if it does not name it."""
    words, known = normalize(label).split(), spellings_in(header.layout)
    spans = [(a, b) for a in range(len(words)) for b in range(min(a + 4, len(words)), a, -1)]
    for start, end in spans[:100]:
        name = " ".join(words[start:end])
        is_name = len(name) > 3 and any(named is target for _, named in known.get(name, ()))
        # Alone, `утечки` is a count. In `Класс утечки` it is not.
        if target.name == "count" and start and not mentions(label, "columns.count"):
            return None
        if is_name and not is_of_something_else(target, label):
            rest = [word for word in words[:start] + words[end:] if word not in _IDLE]
            return " ".join(word for word in rest if not unit_among_words(word))
    unit = unit_among_words(label)  # only pipe is measured in these: `Steel, km`
    if target.name == "length_m" and unit and unit.name in ("km", "mi") and _is_part(label):
        return " ".join(word for word in words if not unit_among_words(word))
    return None
