"""Dates that take more or less than one cell: ranges, and days, months and years kept apart."""

import calendar
import re

import pyarrow as pa
import pyarrow.compute as pc

from gasrisk.intake.files.cells import STORED, Cells, as_typed, matches

_TO = r"\s*(?:[-–—]|по|до|to|thru|through|until)\s*"
_WHOLE = r"\d{1,4}[-./]\d\d?[-./]\d{1,4}"
_FROM = re.compile(r"^(?:с|з|від|from)\s+", re.IGNORECASE)
_WHOLE_TO_WHOLE = re.compile(rf"({_WHOLE})(?:\s*[гр]\.?)?(?:\s+\d\d?:\d\d)?{_TO}{_WHOLE}")
_DOTTED = re.compile(rf"(\d\d?)(?:\.(\d\d?))?\.?{_TO}(\d\d?)\.(\d\d?)\.(\d{{4}}|\d\d)(?!\d)")
_DAY_TO_DAY = re.compile(rf"(.*?(?<![\d.])\d\d?){_TO}\d\d?(/.*\d{{4}}|,? +\D*\d{{4}}.*)")
_DAY_AND_MONTH = r"^(\d\d?[-./]\d\d?\.?|\d\d?[ .-]*\pL{3,}\.?|\pL{3,}\.? \d\d?)$"


def first_days(cells: Cells) -> Cells | None:
    """Cut each range, as `04-05.04.2015`, to its first day. None if there is no range."""
    maybe = matches(cells.values, rf"\d\D*{_TO}\d") & ~matches(cells.values, rf"^{_WHOLE}$")
    texts = cells.values.filter(maybe).to_pylist()
    firsts = [_first_day(text) for text in texts]
    if firsts == texts:
        return None
    return Cells(pc.replace_with_mask(cells.values, maybe, pa.array(firsts)), cells.codes)


def _first_day(text: str) -> str:
    bare = _FROM.sub("", text[:80])
    if match := _WHOLE_TO_WHOLE.match(bare):
        return match[1]
    if match := _DOTTED.match(bare):
        day, last_day, last_month, year = (int(match[group]) for group in (1, 3, 4, 5))
        month = int(match[2]) if match[2] else (last_month - 1 - (day > last_day)) % 12 + 1
        if not match[2] and day > calendar.monthrange(year, month)[1]:
            month = last_month  # the month before has no such day
        return f"{day}.{month}.{year - (month > last_month):02d}"
    match = _DAY_TO_DAY.fullmatch(bare)
    return match[1] + match[2] if match else text


def with_months(days: Cells, months: Cells) -> Cells:
    """Join `16` and `3` as `16.3`."""
    alone = days.where(matches(days.values, r"^\d\d?$"))
    joined = pc.binary_join_element_wise(days.texts(), months.texts(), ".")
    return Cells.of(pc.if_else(alone, joined, days.texts()))


def with_years(days: Cells, years: Cells | int) -> Cells | None:
    """Join `16.03` and 2015 as `16.03.2015`. None if no date lacks its year."""
    # A spreadsheet that takes 12.10 for a number drops its last 0.
    texts = as_typed(pc.replace_substring_regex(days.values, rf"^(\d\d?)\.1{STORED}$", r"\1.10"))
    lacking = days.where(matches(texts, _DAY_AND_MONTH))
    if not lacking.any():
        return None
    opened = pc.replace_substring_regex(texts, r"^(\d+)([-./])(\d+)\.?$", r"\1\2\3\2")
    year = str(years) if isinstance(years, int) else years.texts()
    joined = pc.binary_join_element_wise(Cells(opened, days.codes).texts(), year, " ")
    return Cells.of(pc.if_else(lacking, joined, days.texts()))


def financial_year(text: str) -> int | None:
    """Return the year in which `2015/16` or `FY 2015-2016` begins."""
    match = re.fullmatch(
        r"(?i)(?:fy ?)?((?:19|20)\d\d) ?[-–/] ?(?:19|20)?(\d\d)(?: ?(?:гг|рр)\.?)?", text
    )
    return int(match[1]) if match and (int(match[1]) + 1) % 100 == int(match[2]) else None
