"""Numbers with a decimal point or comma, thousands separators, and perhaps a unit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gasrisk.core.arrays import Floats
from gasrisk.intake.files.cells import Texts, is_ascii, mask, matches
from gasrisk.intake.files.faults import AmbiguousError
from gasrisk.intake.values.units import Unit, find_unit
from gasrisk.messages.message import say

_GAPS = " '’\u00a0\u2009\u202f"
_OTHER = {".": ",", ",": "."}


@dataclass(frozen=True)
class NumberStyle:
    """What a file shows of how its numbers are written."""

    setting: str | None = None
    delimiter: str = ""
    cyrillic: bool = False
    columns: Sequence[Texts] = ()  # all of its columns of numbers
    of_layer: bool = False  # a GIS writes a decimal point, whatever was typed in other cells

    @cached_property
    def marks(self) -> set[str]:
        return {mark for column in self.columns for mark in _decimal_marks(column)}

    def any_comma(self, texts: Texts) -> bool:
        columns = (texts, *self.columns)
        return any(pc.any(pc.match_substring(column, ",")).as_py() for column in columns)


def parse_numbers(
    texts: Texts, style: NumberStyle, unit: Unit | None = None, whole: bool = False
) -> Floats:
    """Return the values in ``unit``, with NaN for what is no number.

    ``whole`` says that whole numbers are usual here, as for metres, so that 1,234 may well be a
    thousand and more. Raises ``AmbiguousError`` where nothing settles such a value.
    """
    numbers = _bare(texts, style, whole)
    rest = np.flatnonzero(np.isnan(numbers))
    if len(rest):
        parts = pc.extract_regex(texts.take(rest), r"^(?P<n>[^\pL\"]*\d)\s*(?P<u>[\pL\"].*)$")
        names = pc.struct_field(parts, "u").fill_null("").dictionary_encode()
        factors = np.array([_factor(name, unit) for name in names.dictionary.to_pylist()])
        factors = factors[names.indices.to_numpy()]
        digits = pc.if_else(np.isnan(factors), "", pc.struct_field(parts, "n").fill_null(""))
        try:
            numbers[rest] = _bare(digits, style, whole) * factors
        except AmbiguousError as error:
            error.position = int(rest[error.position])
            raise
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _factor(name: str, unit: Unit | None) -> float:
    named = find_unit(name)
    if named and unit and named.measures == unit.measures:
        return named.factor_to(unit)
    return 1 if named and not unit and named.measures == "count" else np.nan


def _bare(texts: Texts, style: NumberStyle, whole: bool) -> Floats:
    """Read numbers that have no unit, by the decimal mark that the column shows."""
    if not is_ascii(texts):
        texts = pc.replace_substring_regex(texts, "^[−–]", "-")
    point = _reading(texts, ".")
    # Most large files are settled here, and are spared the second reading.
    if style.delimiter == "," and style.setting != "," and not style.any_comma(texts):
        return point
    comma = _reading(texts, ",")
    numbers = np.where(np.isnan(point), comma, point)
    unsure = (point < comma) | (point > comma)
    for mark in ".,":
        these = unsure & mask(pc.match_substring(texts, mark)) if unsure.any() else unsure
        if these.any():
            decimal = style.setting or _settle(mark, texts, style, whole)
            if decimal is None:
                first = int(these.argmax())
                low, high = sorted((point[first], comma[first]), key=abs)
                problem = say("error.cell_decimal_mark", low=low, high=high)
                raise AmbiguousError(first, problem, {"decimal": mark})
            numbers[these] = (point if decimal == "." else comma)[these]
    return numbers


def _reading(texts: Texts, decimal: str) -> Floats:
    """Return each value if this is the decimal mark, or NaN."""
    groups = f"[{_OTHER[decimal]}{_GAPS}]"
    whole = rf"(\d+|[1-9]\d{{0,2}}({groups}\d{{3}})+)"
    power = r"([eE][+-]?\d{1,3})?"
    grouped = rf"^[+-]?{whole}([{decimal}]\d*)?$"
    valid = matches(texts, rf"{grouped}|^[+-]?(\d+[{decimal}]?\d*|[{decimal}]\d+){power}$")
    digits = texts.filter(valid)
    if matches(digits, groups).any():
        digits = pc.replace_substring_regex(digits, groups, "")
    if decimal == ",":
        digits = pc.replace_substring(digits, ",", ".")
    numbers = np.full(len(texts), np.nan)
    numbers[valid] = digits.cast(pa.float64()).to_numpy()
    return numbers


def _decimal_marks(texts: Texts) -> set[str]:
    """Return the marks that some value shows to be decimal."""

    def shown(mark: str, other: str) -> bool:
        not_thousands = rf"\d{mark}(\d{{1,2}}|\d{{4,}})([^\de]|$)"
        no_group_before = rf"(^0|\D0|\d{{4}}|[{_GAPS}{other}]\d{{3}}){mark}\d+([^\de]|$)"
        other_repeats = rf"\d{other}\d{{3}}{other}\d{{3}}"
        return bool(matches(texts, f"{not_thousands}|{no_group_before}|{other_repeats}").any())

    return {mark for mark in ".," if shown(f"[{mark}]", "\\" + _OTHER[mark])}


def _settle(mark: str, texts: Texts, style: NumberStyle, whole: bool) -> str | None:
    """Return the decimal mark, for values such as 1,234 in which ``mark`` precedes three digits."""
    other = _OTHER[mark]
    grouping = matches(texts, rf"\d[{mark}]\d{{3}}[.,]\d").any()
    if mark == "." and style.of_layer and not grouping:
        return mark
    marks = _decimal_marks(texts) or style.marks
    if marks == {mark}:
        return mark
    if marks == {other}:
        # Russian and Ukrainian have no such separator, and their typists mix the two marks.
        return other if grouping or not style.cyrillic else None
    if marks:
        return None
    if mark == ".":
        return None if whole and style.delimiter == ";" else "."
    if style.cyrillic or style.delimiter == ";":
        return None if whole else ","
    return "." if whole and style.delimiter == "," else None
