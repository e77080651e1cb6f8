"""Diameters as engineers write them: 108×4, Ø108, Ду100, DN 100, 1 1/4", also among other words."""

import re
import unicodedata
from typing import Any

import numpy as np

from gasrisk.core.arrays import Floats
from gasrisk.intake.files.cells import Texts
from gasrisk.intake.values.standard_sizes import as_nominal, as_outside
from gasrisk.intake.values.units import INCH, MM, Unit, find_unit
from gasrisk.intake.vocabulary.lists import meanings
from gasrisk.intake.vocabulary.spelling import normalize

_LONGEST = 200
_NUMBER = r"\d{1,5}(?:[.,]\d+)?(?:e[+-]?0?\d)?|[.,]\d+"
_UNIT = r"""mm|мм|cm|см|m|м|"|''|″|”|in|inch|inches|дюйм\w*"""
_SIZE = re.compile(
    rf"""(?:(?P<metric>dn|d[нуy]|д[нуyз]|de)|(?P<inches>nps)|od|dia|[ø⌀∅фdд])?[\s.=:-]*?
    (?:(?:(?P<whole>\d{{1,2}})[\s-]+)?(?P<over>\d{{1,2}})/(?P<under>2|4|8|16)(?!\d)
      |(?P<thousands>[12][ ,]\d{{3}}(?![\d"]))|(?P<size>{_NUMBER}))
    \s*(?P<unit>{_UNIT})?\.?
    (?:\s*[xх×*]\s*(?P<wall>{_NUMBER})\s*(?P<wall_unit>{_UNIT})?\.?)?""",
    re.VERBOSE,
)

_MATERIALS = {normalize(name) for names in meanings("values.material") for name in names}
_FRACTION = r"(?:\d{1,2}[\s-]+)?\d{1,2}/\d{1,2}"
_WALL = r"(?:\s*[xх×*]\s*\d+(?:[.,]\d+)?)"
_PLAIN = r"\d{1,4}(?:[.,]\d+)?"
# What marks a number among words as a size, the surest first.
_MARKED = [
    re.compile(rf"(?<![^\W\d])(?<![\d.,/])(?:{pattern})(?![\d/])")
    for pattern in (
        rf"""(?:dn|d[нуy]|д[нуyз]|de|nps|[ø⌀∅ф]|[dд]\s*=|d(?=\d))[\s.=:-]*(?:{_FRACTION}|{_PLAIN})"""
        rf"""{_WALL}?(?:\s*(?:mm|мм|"))?|\d{{2,4}}(?:[.,]\d)?{_WALL}""",
        rf"""(?:{_FRACTION}|{_PLAIN})\s*(?:"|''|”|(?:in|mm|мм)\b)""",
    )
]
_INCH_WORDS = re.compile(r"(?<=\d)[\s-]*(?:\"\s*)?(?:inch(?:es)?|ips|cts|nps|дюйм\w*)\b")
# The grade of a polyethylene or a steel, and the ratio of diameter to wall, are no sizes.
_GRADES = re.compile(
    r"(?:(?<=pe)|(?<=п[эе]))[ -]?(?:80|100|\d{4})\b(?!\s*(?:[xх×*]|mm|мм))|sdr[ -]?\d+(?:[.,]\d)?"
    r"|(?:(?<=ст)|(?<=сталь))[ .]*(?:3|10|20|35)\b(?!\s*(?:[xх×*]|mm|мм))"
)


def parse_diameters(texts: Texts, unit: Unit) -> tuple[Floats, Floats]:
    """Return diameters and walls in mm, or NaN. A unit in a cell overrides the column's."""
    sizes = np.array([_size(text, unit) for text in texts.to_pylist()]).reshape(-1, 2)
    return sizes[:, 0].round(6), sizes[:, 1].round(6)


def _size(text: str, unit: Unit) -> tuple[float, float]:
    """Return the diameter and the wall in one cell, in mm."""
    text = re.sub("(?=[¼½¾⅛⅜⅝⅞])", " ", text[:_LONGEST]).replace("″", '"')
    text = unicodedata.normalize("NFKC", text).replace("⁄", "/").casefold().strip()
    match = _SIZE.fullmatch(text) or _SIZE.fullmatch(_among_words(text))
    if not match or text.startswith("-"):
        return np.nan, np.nan
    named = match["unit"] or match["wall_unit"]
    if named:
        unit = find_unit(named) or INCH
    elif match["inches"] or match["over"]:
        unit = INCH
    elif match["metric"]:
        unit = MM
    if match["over"]:
        over, under = int(match["over"]), int(match["under"])
        # 11/4 is 1 1/4 with its space lost, or 2.75.
        size = int(match["whole"] or 0) + over / under if over < under else np.nan
    elif match["thousands"]:
        size = _float(re.sub(r"\D", "" if unit == MM else ".", match["thousands"]))
    else:
        size = _float(match["size"])
    wall_unit = find_unit(match["wall_unit"] or "") or unit
    wall = _float(match["wall"]) * wall_unit.factor_to(MM) if match["wall"] else np.nan
    return size * unit.factor_to(MM), wall


def _among_words(text: str) -> str:
    """Return the size in `г/п н.д. Ду 50 ст.` or `2" PE`.

    Empty if there is none, or more than one.
    """
    text = _GRADES.sub(" ", _INCH_WORDS.sub('"', text))
    for pattern in _MARKED:
        if sizes := set(pattern.findall(text)):
            return str(sizes.pop()) if len(sizes) == 1 else ""
    numbers = re.findall(_PLAIN, text)
    beside_material = len(numbers) == 1 and normalize(text.replace(numbers[0], " ")) in _MATERIALS
    return str(numbers[0]) if beside_material else ""


def is_too_thick(wall_mm: Any, diameter_mm: Any) -> Any:
    """Return whether each wall would leave its pipe no bore."""
    return 2 * wall_mm >= diameter_mm


def likely_unit(numbers: Floats, rows: Floats) -> tuple[Unit, float]:
    """Return the unit in which most rows' numbers are standard sizes, and that share of rows."""
    units = [unit for name in ("mm", "in", "m", "cm") if (unit := find_unit(name))]
    shares = [standard_share(numbers * unit.factor_to(MM), rows) for unit in units]
    return units[int(np.argmax(shares))], max(shares)


def standard_share(sizes_mm: Floats, rows: Floats | None = None) -> float:
    """Return the share of these diameters, or of their rows, that are standard sizes."""
    standard = [bool(as_nominal(size) or as_outside(size, "")) for size in sizes_mm.round(3)]
    return float(np.average(standard, weights=rows))


def _float(text: str) -> float:
    return float(text.replace(",", "."))
