"""A length or a count that is split over several columns, as underground and overhead."""

import re
from dataclasses import replace

from gasrisk.intake.tables.headers import Header, Match
from gasrisk.intake.tables.matching.labels import (
    MAPPED,
    WITH_REMARK,
    spellings_in,
    unit_among_words,
)
from gasrisk.intake.tables.matching.names import is_of_something_else
from gasrisk.intake.values.layout import Field
from gasrisk.intake.vocabulary.lists import is_listed, mentions, normalized, pattern
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.params.intake import FileSettings

_IDLE = normalized("columns.filler") - {normalize("в")}  # `в.д.` is high pressure
# Python's patterns have no classes of Unicode.
_OF_WHICH = pattern("cells.of_which").replace(r"\PL", r"\W")


def with_split_amounts(header: Header, rows: list[list[str]], settings: FileSettings) -> Header:
    """Take the column of their total if there is one, else add up what are clearly parts."""
    for target in header.layout.fields:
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
            header = _found(header, target, rows)
    return header


def _is_settled(header: Header, target: Field, settings: FileSettings) -> bool:
    columns = header.matches.get(target.name)
    is_plain = bool(columns and columns[0].rank[0] == MAPPED)
    declined = settings.columns.get(target.name, "") is None
    return is_plain or declined or bool(header.years) or "date" in header.matches


def _found(header: Header, target: Field, rows: list[list[str]]) -> Header:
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
    whole = [at for at in rests if not _says_of_which(labels[at])]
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
    if _says_of_which(label) or mentions(header.label(target.name), "cells.total"):
        return header
    if mentions(label, "columns.underground"):
        return header
    both = [*plain, Match(parts[0], (WITH_REMARK, 0), unit_among_words(label))]
    return replace(header, maybe_summed={**header.maybe_summed, target.name: both})


def _says_of_which(label: str) -> bool:
    return bool(re.search(rf"(?i)(^|\W)({_OF_WHICH})", label))


def _holds_numbers(texts: list[str]) -> bool:
    worded = sum(text.strip()[:1].isalpha() for text in texts)
    return worded <= sum(text.strip()[:1].isdigit() for text in texts) / 2


def _summed(header: Header, target: Field, parts: list[Match]) -> Header:
    matches = {**header.matches, target.name: parts[:1]}
    return replace(header, matches=matches, summed={**header.summed, target.name: parts})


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
