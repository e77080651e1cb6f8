"""Matching each column's header to a field."""

from collections.abc import Iterator

from gasrisk.intake.tables.headers import Match
from gasrisk.intake.tables.matching.labels import (
    MAPPED,
    OWN_NAME,
    SYNONYM,
    readings,
    spellings_in,
    unit_among_words,
    unit_in,
)
from gasrisk.intake.values.layout import Field, Layout
from gasrisk.intake.values.units import INCH, MM, Unit, find_unit, unit_of
from gasrisk.intake.vocabulary.lists import mentions, normalized
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.params.intake import FileSettings

Names = list[list[str]]  # for each column its whole header, then any shorter or longer form


def matched(
    layout: Layout, settings: FileSettings, names: Names, taken: set[int]
) -> dict[str, list[Match]]:
    """Return each field's columns, the best first.

    Only the settings give one column to two fields.
    """
    matches: dict[str, list[Match]] = {}
    taken = set(taken)
    for name, match in sorted(_matches(layout, settings, names), key=lambda found: found[1].rank):
        if match.column not in taken or (match.rank[0] == MAPPED and name not in matches):
            matches.setdefault(name, []).append(match)
            taken.add(match.column)
    return matches


def is_of_something_else(target: Field, label: str) -> bool:
    """Return whether a header counts something other than failures, or gives the size of a hole."""
    if target.name == "count":
        return mentions(label, "columns.other_counted")
    if target.kind == "diameter":
        of_hole = mentions(label, "columns.hole", "columns.failure")
        return of_hole and not mentions(label, "columns.pipe")
    return False


def _matches(layout: Layout, settings: FileSettings, names: Names) -> Iterator[tuple[str, Match]]:
    """Yield every field that each column's header may name, with the rank of that match."""
    spellings = spellings_in(layout)
    mapped = {name: normalize(label) for name, label in settings.columns.items() if label}
    present = {normalize(label) for forms in names for label in forms}
    for column, labels in enumerate(names):
        for label in labels:
            for name in (name for name, wanted in mapped.items() if wanted == normalize(label)):
                remark = readings(label)[-1][3]
                unit = unit_in(label) or (unit_among_words(label) if name == "length_m" else None)
                exact = label == settings.columns[name]
                yield name, Match(column, (MAPPED, not exact), unit, "" if unit else remark)
            for how, text, unit, remark in readings(label):
                for position, target in spellings.get(text, ()):
                    if (
                        _allowed(target, settings, position, unit)
                        and mapped.get(target.name) not in present
                        and not is_of_something_else(target, labels[0])
                        and not _drops_upper_half(target, labels[0], label)
                    ):
                        is_our_name = position == 0 and how == SYNONYM
                        rank = (OWN_NAME if is_our_name else how, position)
                        in_name = _unit_in_name(target, text)
                        yield target.name, Match(column, rank, unit or in_name, remark)


def _drops_upper_half(target: Field, whole: str, label: str) -> bool:
    """Return whether a lower `кол-во` counts something else, which the header above it names."""
    is_lower = label != whole and whole.endswith(label)
    return target.name == "count" and is_lower and not mentions(whole, "columns.failure")


def _unit_in_name(target: Field, text: str) -> Unit | None:
    """Return the unit of our own name, or of a header that is only a unit, such as `км`."""
    if text == normalize(target.name):
        return unit_of(target)
    if target.kind == "diameter":
        return INCH if text == "nps" else MM if text in normalized("columns.nominal_mm") else None
    return find_unit(text) if target.kind == "length" else None


def _allowed(target: Field, settings: FileSettings, position: int, unit: Unit | None) -> bool:
    if settings.columns.get(target.name, "") is None:
        return False
    if target.by_request and settings.columns and position:
        return False
    # `From, km` is no node, but `Год ввода, г.` is still a date.
    if unit and target.kind in ("id", "word", "date", "year"):
        return target.kind in ("date", "year") and unit.name == "yr"
    return True
