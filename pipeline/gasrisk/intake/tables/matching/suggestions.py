"""The unused headers that may hold a field for which no column was found."""

from difflib import get_close_matches

from gasrisk.intake.tables.headers import Header
from gasrisk.intake.tables.matching.labels import spellings_in, unit_in
from gasrisk.intake.tables.matching.names import is_of_something_else
from gasrisk.intake.values.layout import Field, Layout
from gasrisk.intake.values.units import split_unit, unit_of
from gasrisk.intake.vocabulary.lists import has_any, mentions, normalized
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.params.intake import FileSettings

_STEM_LETTERS = 5
_IN_MANY_HEADERS = normalized("columns.filler") | normalized("columns.in_many_headers")
_IN_MANY_FIELDS = ("length", "count", "time")  # what a unit measures


def suggestions(header: Header, settings: FileSettings) -> dict[str, list[str]]:
    """Return each open field's headers, the likeliest first.

    A header goes to those most like it.
    """
    layout = header.layout
    wanted = [f for f in layout.fields if is_open(header, f, settings)]
    scores: dict[str, dict[str, float]] = {}
    for label in header.unused if wanted and not layout.is_public_format else ():
        likeness = {f.name: _likeness(layout, f, label) for f in layout.fields}
        for target in wanted:
            is_best = likeness[target.name] == max(likeness.values())
            if likeness[target.name] and (is_best or target in header.missing):
                scores.setdefault(target.name, {})[label] = likeness[target.name]
    return {
        name: sorted(by_label, key=lambda label: -by_label[label])
        for name, by_label in scores.items()
    }


def is_open(header: Header, target: Field, settings: FileSettings) -> bool:
    """Return whether the field takes its default, though nothing says that it should."""
    return not (
        target.name in header.matches
        or settings.columns.get(target.name, "") is None
        or target.lenient
        or (target.from_geometry and header.has_geometry)
        or (header.years and target.name in (header.layout.across, "year", "date"))
        or (target.name == "year" and "date" in header.matches)
    )


def _likeness(layout: Layout, target: Field, label: str) -> float:
    """Score a header: for a hint, for a unit that only this field has, and for known words."""
    wanted = unit_of(target)
    unit = unit_in(label)
    if wanted and unit and unit.measures != wanted.measures:
        return 0
    if target.kind == "diameter" and mentions(label, "columns.hole"):
        return 0
    if target.name == "count" and is_of_something_else(target, label):
        return 0
    names = [t for t, fields in spellings_in(layout).items() if any(f is target for _, f in fields)]
    hints = (*target.hints, f"{split_unit(target.name)[0]}*") if wanted else target.hints
    return (
        has_any(label, hints)
        + bool(wanted and unit and unit.measures not in _IN_MANY_FIELDS)
        + 2 * bool(get_close_matches(split_unit(label)[0], names, 1, 0.85))
        + (target.kind != "id") * max(_shared_words(name, label) for name in names)
    )


def _shared_words(name: str, label: str) -> float:
    """Return the share of a known header's words in the label: all, or else two and over half."""
    known, theirs = _stems(name), _stems(label)
    shared = known & theirs
    is_whole = shared == known and any(len(stem) == _STEM_LETTERS for stem in shared)
    return len(shared) / len(known) if is_whole or (len(shared) > max(1, len(known) / 2)) else 0


def _stems(text: str) -> set[str]:
    return {
        word[:_STEM_LETTERS] for word in normalize(text).split() if word not in _IN_MANY_HEADERS
    }
