"""The sizes across the top of a cross-table: single ones, or classes such as `over 2" thru 4"`."""

import re

import numpy as np
import pyarrow as pa

from gasrisk.intake.tables.headers.header import SizeClass
from gasrisk.intake.values.diameters import parse_diameters, standard_share
from gasrisk.intake.values.standard_sizes import SIZES, as_nominal
from gasrisk.intake.values.units import INCH, MM, Unit, find_unit
from gasrisk.intake.vocabulary.lists import has_any, headers, mentions, normalized
from gasrisk.intake.vocabulary.spelling import normalize

_RANGE = ("cells.range", "cells.less_than")
# The words that may stand in a size's label.
SIZE_WORDS = {
    word
    for phrase in (*normalized(_RANGE[0]), *normalized(_RANGE[1]), "x", "de", "ips")
    for word in phrase.split()
}
_NUMBER = r"(?:\d{1,2}[ -])?\d{1,2}/\d{1,2}|\d+(?:[.,]\d+)?"
_LARGEST_IN_INCHES = 48
_USUAL_INCHES = {1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 24, 30, 36}
_ROUNDING_MM = 0.55


def is_size(label: str, above: str, names_a_field: bool) -> bool:
    """Return whether a label is a size or a class of sizes.

    A bare number is one only if it is standard, and stands in a row that names some field.
    """
    if not re.search(r"\d", label) or re.search(r"\b(19|20)\d\d\b", label):
        return False
    is_marked = _unit_in(f"{above} {label}") or has_any(above, headers("fields.diameter_mm"))
    if _is_class(label):
        return bool(is_marked or has_any(label, headers("fields.diameter_mm")))
    size_mm = _size_mm(label, MM)
    if is_marked or not label.isdigit():
        return size_mm > 0 and bool(is_marked or not re.fullmatch(r"[\d\s.,]+(e0)?", label))
    return names_a_field and size_mm > 0 and standard_share(np.array([size_mm])) == 1


def bare_inches(labels: list[str]) -> list[int]:
    """Return the columns of a run of sizes such as 2, 4, 6, 8. Grades would skip no number."""
    numbers = {at: int(label) for at, label in enumerate(labels) if re.fullmatch(r"\d{1,4}", label)}
    sizes = list(numbers.values())
    steps = np.diff(sizes)
    is_run = len(sizes) > 2 and steps.min() > 0 and steps.max() > 1
    return list(numbers) if is_run and set(sizes) <= _USUAL_INCHES else []


def sizes_across(labels: dict[int, str], above: str) -> tuple[dict[int, str], list[SizeClass]]:
    """Return each column's size as a cell would give it, and the classes if the labels are such."""
    sized = {at: label for at, label in labels.items() if label}
    numbers = [n for label in sized.values() for n in re.findall(r"\d+", label)]
    is_small = max(map(int, numbers)) <= _LARGEST_IN_INCHES
    unit = _unit_in(above) or _unit_in(" ".join(sized.values())) or (INCH if is_small else MM)
    if not any(map(_is_class, sized.values())):
        bare = {at: f"{t} {unit.name}" for at, t in sized.items() if re.fullmatch(_NUMBER, t)}
        return labels | bare, []
    bounds = {
        label: [_size_mm(n, _unit_in(label) or unit) for n in re.findall(_NUMBER, label)]
        for label in sized.values()
    }
    classes = _classes(bounds)
    diameters = {each.name: f"{each.diameter_mm:g} mm" for each in classes}
    return {at: diameters.get(label, "") for at, label in labels.items()}, classes


def _classes(bounds_mm: dict[str, list[float]]) -> list[SizeClass]:
    """Return the classes in rising order. The last has no end, if it names only one size."""
    names = sorted(bounds_mm, key=lambda name: (np.mean(bounds_mm[name]), not _is_below(name)))
    classes: list[SizeClass] = []
    for name in names:
        low_mm, high_mm = min(bounds_mm[name]), max(bounds_mm[name])
        floor_mm = classes[-1].largest_mm if classes else 0
        is_open = name == names[-1] and low_mm == high_mm and _is_class(name)
        largest_mm = np.inf if is_open else _largest_mm(high_mm, _is_below(name))
        within = [float(size.dn) for size in SIZES if floor_mm < size.dn <= largest_mm] or [high_mm]
        middle_mm = (low_mm + high_mm) / 2
        diameter_mm = min(within, key=lambda size_mm: abs(size_mm - middle_mm))
        classes.append(SizeClass(name, diameter_mm, largest_mm))
    return classes


def _largest_mm(bound_mm: float, is_left_out: bool) -> float:
    """Return the largest outside diameter up to a bound, which may be a nominal size."""
    size = as_nominal(bound_mm)
    if is_left_out:
        return min(bound_mm, size.dn if size else bound_mm) - _ROUNDING_MM
    if not size:
        return bound_mm + _ROUNDING_MM
    next_dn = next((other.dn for other in SIZES if other.dn > size.dn), np.inf)
    outside_mm = (size.inch_series_mm, *size.other_steel_mm, *size.polyethylene_mm)
    return max([bound_mm, *(mm for mm in outside_mm if mm < next_dn)]) + _ROUNDING_MM


def _is_class(label: str) -> bool:
    has_two = re.search(r"\d\D{0,5}[-–—]\s*\d+(?![\d/])", label)
    return bool(has_two or re.search("[<>≤≥+]", label) or mentions(label, *_RANGE))


def _is_below(label: str) -> bool:
    """Return whether a class stops short of its largest number."""
    return bool(re.search("<(?!=)", label) or mentions(label, "cells.less_than"))


def _unit_in(text: str) -> Unit | None:
    if re.search(r"""\d ?(["″”]|''|in\b)|[(,] ?in\b""", text):
        return INCH
    units = (find_unit(word) for word in normalize(text).split() if word != "in")
    return next((unit for unit in units if unit in (MM, INCH)), None)


def _size_mm(text: str, unit: Unit) -> float:
    return float(parse_diameters(pa.array([text]), unit)[0][0])
