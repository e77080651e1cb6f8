"""Dates in any usual spelling, in one cell or several. A date is the day as written."""

import calendar
import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gasrisk.core.arrays import Days, Integers, Mask
from gasrisk.intake.files.cells import STORED, Cells, Texts, as_typed, mask, matches
from gasrisk.intake.files.faults import AmbiguousError
from gasrisk.intake.vocabulary.lists import meanings
from gasrisk.messages.message import say

FIRST_YEAR, LAST_YEAR = 1800, 2100
_PIVOT = 40  # a two-digit year from here up is in the 1900s
_SERIAL_ZERO = dt.date(1899, 12, 30)
_DAYS_TO_1904 = 1462
_NO_DAY = np.datetime64("NaT", "D")
# What Excel, Access, Delphi, ArcGIS, 1C, .NET, Windows and SQL Server store for no date.
_DAYS_ZERO = (18991230, 18991231, 19000100, 10101, 1000101, 16010101, 17530101)
_DAYS_NEVER = (29991231, 39991231, 47121231, 99990101, 99990909)
_DAY_ONE = np.datetime64("1900-01-01")  # stored for no date too, but pipe was laid in that year
_TYPED_YEARS = (1850, 2050)  # as serial numbers, they are days from January to August 1905
_NEIGHBOURHOOD = np.timedelta64(3653, "D")
_MILLISECONDS = r"^(-?\d{7,13}|0)(\.0+)?$"
_DAY_AND_MINUTE = r"^(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])[0-5]\d$"
_MINUTE_MS, _DAY_MS = 60_000, 86_400_000
_TIME = (
    r"(?i)(?:T|,?\s+(?:(?:в|о|at)\s+)?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?"
    r"\s*(?:[A-Z]{1,4})?\s*(?:[+-]\d\d?(?::?\d\d)?)?$"
)
_THREE_NUMBERS = (
    r"^(?P<a>\d{1,4})(?P<mark>[-./, ]) ?(?P<b>\d{1,2})[-./, ] ?(?P<c>\d{4}|\d{1,2})"
    r"(?:\s*(?:г|р|года|року))?\.?"
    r"(?:,?\s+(?:[во] )?\d\d?(?:[.-]\d\d|\s?(?:ч|час|год|h)\.?(?:\s?\d\d\s?\pL*\.?)?))?$"
)
_YEAR_WORD = re.compile(r"\s*(?:г|р|года?|року|рік)\.?$")
_TO = r"\s*(?:[-–—]|по|до|to|thru|through|until)\s*"
_WHOLE = r"\d{1,4}[-./]\d\d?[-./]\d{1,4}"
_FROM = re.compile(r"^(?:с|з|від|from)\s+", re.IGNORECASE)
_WHOLE_TO_WHOLE = re.compile(rf"({_WHOLE})(?:\s*[гр]\.?)?(?:\s+\d\d?:\d\d)?{_TO}{_WHOLE}")
_DOTTED = re.compile(rf"(\d\d?)(?:\.(\d\d?))?\.?{_TO}(\d\d?)\.(\d\d?)\.(\d{{4}}|\d\d)(?!\d)")
_DAY_TO_DAY = re.compile(rf"(.*?(?<![\d.])\d\d?){_TO}\d\d?(/.*\d{{4}}|,? +\D*\d{{4}}.*)")
_DAY_AND_MONTH = r"^(\d\d?[-./]\d\d?\.?|\d\d?[ .-]*\pL{3,}\.?|\pL{3,}\.? \d\d?)$"


@dataclass(frozen=True)
class DateStyle:
    """What a file shows of how its dates are written."""

    setting: str | None = None
    columns: Sequence[Cells] = ()  # all of its columns of dates
    any_year: bool = False  # a whole date may have any year of four digits
    counts_from_1904: bool = False  # the workbook's serial numbers of days

    @cached_property
    def orders(self) -> set[str]:
        return {
            o for cells in self.columns for o in _Numbers.of(without_times(cells).values).orders
        }


@dataclass(frozen=True)
class Dates:
    days: Days  # NaT for what is no date; the first day of a bare month or year
    has_day: Mask
    has_month: Mask
    is_placeholder: Mask  # a day that programs store for no date. It is NaT
    is_typed_year: Mask  # a year that a spreadsheet showed as a day of 1905


def without_times(cells: Cells) -> Cells:
    """Return the column without its times of day, and so with far fewer distinct values."""
    if cells.codes is None:
        # Cutting after the tenth character is several times as fast as a pattern.
        starts = pc.binary_slice(cells.values.view(pa.binary()), 0, 11).dictionary_encode()
        if matches(starts.dictionary, r"^((\d{4}\D\d\d\D\d\d|\d\d\D\d\d\D\d{4})[T ]?)?$").all():
            days = pc.binary_slice(starts.dictionary, 0, 10).cast(pa.string())
            return Cells(days, starts.indices.to_numpy())
    if not pc.any(pc.match_substring(cells.values, ":")).as_py():
        return cells
    days = pc.replace_substring_regex(cells.values, _TIME, "").dictionary_encode()
    return Cells(days.dictionary, cells.spread(days.indices.to_numpy()))


def parse_dates(texts: Texts, style: DateStyle) -> Dates:
    """Read texts as dates. Raises ``AmbiguousError`` where nothing tells 3 April from 4 March."""
    numbers = _Numbers.of(texts)
    year, month, day = numbers.arranged(style)
    rest = np.flatnonzero(~numbers.found)
    if len(rest):
        others = _from_milliseconds(texts.take(rest))
        year[rest], month[rest], day[rest] = np.array([_spelled(t, style) for t in others]).T
    has_month, has_day = month != -1, day != -1
    days = _days(year, np.where(has_month, month, 1), np.where(has_day, day, 1))
    likely = (year >= FIRST_YEAR) & (year <= LAST_YEAR)
    is_placeholder = has_day & np.isin(10_000 * year + 100 * month + day, _DAYS_ZERO + _DAYS_NEVER)
    is_placeholder[rest] |= matches(texts.take(rest), r"^(0(\.0+)?|0?0:00(:00)?)$") & ~likely[rest]
    maybe = np.flatnonzero(days == np.datetime64("2001-01-01"))  # where the year 1 is cut to 01
    is_placeholder[maybe] |= matches(texts.take(maybe), r"\b0001\b")
    days[is_placeholder | ~(likely | (style.any_year & numbers.found))] = _NO_DAY

    zero = np.datetime64(_SERIAL_ZERO) + np.timedelta64(_DAYS_TO_1904 * style.counts_from_1904, "D")
    first, last = (zero + np.timedelta64(serial, "D") for serial in _TYPED_YEARS)
    is_day_one = has_day & (days == _DAY_ONE)
    in_1905 = has_day & (days >= first) & (days <= last)
    is_typed_year = _unless_among_neighbours(in_1905, days, days[~is_day_one & ~in_1905])
    days[is_typed_year] = _days((days[is_typed_year] - zero).astype(int), *np.ones((2, 1), int))
    is_placeholder |= _unless_among_neighbours(is_day_one, days, days[~is_day_one])
    days[is_placeholder] = _NO_DAY
    return Dates(
        days, has_day & ~is_typed_year, has_month & ~is_typed_year, is_placeholder, is_typed_year
    )


def _unless_among_neighbours(suspects: Mask, days: Days, others: Days) -> Mask:
    """Return the suspect days, or none if as many others lie within ten years of them.

    A network that old has real dates there.
    """
    if not suspects.any():
        return suspects
    near = np.abs(np.unique(others) - days[suspects].min()) <= _NEIGHBOURHOOD
    return suspects if near.sum() < len(np.unique(days[suspects])) else np.zeros_like(suspects)


def _from_milliseconds(texts: Texts) -> list[str]:
    """Return the texts, with ArcGIS's milliseconds since 1970 as the digits of their day in UTC.

    From late 1966 to early 1973 they are as short as other numbers, so the whole column must show
    that it holds them: by a long one, or by whole minutes throughout.
    """
    spelled: list[str] = texts.to_pylist()
    at = np.flatnonzero(matches(texts, _MILLISECONDS))
    digits = texts.take(at)
    counts = digits.cast(pa.float64()).to_numpy().astype(np.int64)
    is_long = np.abs(counts) >= 10**11
    has_long = (is_long & ~matches(digits, _DAY_AND_MINUTE)).any()
    if has_long or (counts.any() and not (counts % _MINUTE_MS).any()):
        is_count = (np.abs(counts) >= 10**8) | (counts % 1000 == 0)  # 20150304 is a day
        days = (counts[is_count] // _DAY_MS).astype("datetime64[D]")
        for position, day in zip(at[is_count], days, strict=True):
            spelled[position] = str(day).replace("-", "")
    return spelled


def _days(year: Integers, month: Integers, day: Integers) -> Days:
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    valid = (year >= 1000) & (year <= 9999) & (month >= 1) & (month <= 12)
    return np.where(valid & (days.astype("datetime64[M]") == months), days, _NO_DAY)


def _full_year(year: Integers) -> Integers:
    return np.where(year >= 100, year, year + np.where(year >= _PIVOT, 1900, 2000))


@dataclass(frozen=True)
class _Numbers:
    """Dates written as three numbers."""

    found: Mask
    a: Integers
    b: Integers
    c: Integers
    year_first: Mask
    dotted: Mask
    short_dashed: Mask  # 15-03-21, which may start with its year

    @classmethod
    def of(cls, texts: Texts) -> "_Numbers":
        parts = pc.extract_regex(texts, _THREE_NUMBERS)
        a, mark, b, c = (pc.struct_field(parts, i).fill_null("0") for i in range(4))
        long_first, long_last = (pc.utf8_length(part).to_numpy() for part in (a, c))
        found = mask(parts.is_valid()) & ((long_first == 4) | (long_last > 1))
        return cls(
            found,
            a.cast(pa.int64()).to_numpy(),
            b.cast(pa.int64()).to_numpy(),
            c.cast(pa.int64()).to_numpy(),
            year_first=long_first > 2,
            dotted=matches(mark, "[.,]"),
            short_dashed=matches(mark, "-") & (long_first <= 2) & (long_last == 2),
        )

    @property
    def open(self) -> Mask:
        """Those whose spelling leaves the order open."""
        return self.found & ~self.year_first & ~self.dotted

    def only(self, order: str) -> Mask:
        """Return those that are a date in this order of day and month, and not in the other."""
        day, month = (self.a, self.b) if order == "day_first" else (self.b, self.a)
        return self.open & (day > 12) & ~np.isnat(_days(_full_year(self.c), month, day))

    @property
    def orders(self) -> set[str]:
        return {order for order in ("day_first", "month_first") if self.only(order).any()}

    def arranged(self, style: DateStyle) -> tuple[Integers, Integers, Integers]:
        """Return the years, months and days, in the order that the style or the values show."""
        order = style.setting or self._order(style)
        ruled = self.found & ~self.year_first if style.setting else self.open
        year_first = self.year_first | (ruled & (order == "year_first") & (self.c < 100))
        month_first = ruled & (order == "month_first")
        short_year = np.where(self.year_first, self.a, _full_year(self.a))
        return (
            np.where(year_first, short_year, _full_year(self.c)),
            np.where(month_first, self.a, self.b),
            np.select([year_first, month_first], [self.c, self.b], self.a),
        )

    def _order(self, style: DateStyle) -> str:
        """Return the order of day and month that the values, or the file's other dates, show."""
        orders = self.orders
        if len(orders) == 2:
            rarer = min(sorted(orders), key=lambda order: int(self.only(order).sum()))
            (usual,) = orders - {rarer}
            problem = say("error.cell_date_other_order", order=rarer, usual=usual)
            raise AmbiguousError(int(self.only(rarer).argmax()), problem, {"date_order": usual})
        dashed = self.short_dashed & self.found
        if dashed.any() and not np.isnat(_days(_full_year(self.a), self.b, self.c)[dashed]).any():
            problem = say("error.cell_date_day_or_year")
            raise AmbiguousError(int(dashed.argmax()), problem, {"date_order": "day_first"})
        unsure = self.open & (self.a != self.b) & (self.a <= 12) & (self.b <= 12) & (self.a > 0)
        if not orders and unsure.any():
            orders = style.orders
            if len(orders) != 1:
                problem = say("error.cell_date_day_or_month")
                raise AmbiguousError(int(unsure.argmax()), problem, {"date_order": "day_first"})
        return min(orders, default="day_first")


def _spelled(text: str, style: DateStyle) -> tuple[int, int, int]:
    """Return the year, month and day of any other spelling.

    -1 for a part not given, 0s for no date.
    """
    text = _YEAR_WORD.sub("", text[:60].casefold())
    if match := re.fullmatch(r"(\d{4})(?:\.0+)?", text):
        return int(match[1]), -1, -1
    if match := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:t?\d{4}(?:\d\d)?z?)?", text):
        return int(match[1]), int(match[2]), int(match[3])
    if match := re.fullmatch(r"([1-6]\d{4})(?:[.,]\d+(?:e0)?)?", text):
        serial = int(match[1]) + _DAYS_TO_1904 * style.counts_from_1904
        date = _SERIAL_ZERO + dt.timedelta(serial)
        return date.year, date.month, date.day
    if match := re.fullmatch(r"(\d{4})[-/](\d\d)|(\d\d?)[-./](\d{4})", text):
        return int(match[1] or match[4]), int(match[2] or match[3]), -1
    return _with_month_name(text)


def _with_month_name(text: str) -> tuple[int, int, int]:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b|^(mon|tue|wed|thu|fri|sat|sun)\w*", "", text)
    words, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"[0-9]+", text)
    month = _months().get(words[0]) if len(words) == 1 else None
    if not month or not all(len(number) in (1, 2, 4) for number in numbers):
        return 0, 0, 0
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return int(numbers[0]), month, -1
    if len(numbers) != 2:
        return 0, 0, 0
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return int(_full_year(np.array(int(year)))), month, int(day)


@cache
def _months() -> dict[str, int]:
    """Return each month by its name, or by three or more of its first letters."""
    return {
        name[:length]: number
        for number, names in enumerate(meanings("cells.month"), 1)
        for name in names
        for length in range(3, len(name) + 1)
    }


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
