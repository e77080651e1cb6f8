"""The years and the months across the top of a cross-table."""

import re
from dataclasses import dataclass

from gasrisk.intake.tables.headers.header import Header, label_readings, spellings_in
from gasrisk.intake.tables.headers.names import Names
from gasrisk.intake.values.dates import financial_year
from gasrisk.intake.values.layout import Layout
from gasrisk.intake.vocabulary.lists import meanings, mentions, normalized
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.messages.message import Message, say

_YEAR = r"(?<![\d])(?:19|20)\d\d(?!\d)"
_PLAIN = re.compile(
    rf"(?:за|в|у|fy|cy)? ?({_YEAR})(?:\.0)?\s*(?:г|году?|р|рік|році)?\.?", re.IGNORECASE
)
_FOOTNOTE = re.compile(r"\s*([*†¹²³⁴⁵]+\)?|[(\[<]?[\d*][)\]>])$")
_MONTH_NAMES = {
    normalize(name[:length]): number
    for number, names in enumerate(meanings("cells.month"), 1)
    for name in names
    for length in range(3, len(name) + 1)
}
_QUARTERS = {"1": 1, "2": 4, "3": 7, "4": 10, "i": 1, "ii": 4, "iii": 7, "iv": 10}  # first months
_FIRST_OR_LAST = "(01|2[89]|3[01])"  # the day by which a spreadsheet keeps a month
_MONTH_IN_DIGITS = (
    rf"(?P<year>{_YEAR})[-/.](?P<month>0\d|1[012])(-{_FIRST_OR_LAST})?",
    rf"({_FIRST_OR_LAST}\.)?(?P<month>0?\d|1[012])[-/.](?P<year>{_YEAR})",
)


@dataclass(frozen=True)
class Month:
    number: int
    year: int | None = None
    rest: str = ""  # the label's other words


def month_in(label: str) -> Month | None:
    """Return the month that a label names, or the first one of its quarter."""
    for form in _MONTH_IN_DIGITS:
        if (match := re.fullmatch(form, label)) and int(match["month"]):
            return Month(int(match["month"]), int(match["year"]))
    words = normalize(re.sub(r"\b([1-4])(st|nd|rd|th|-?[ыои]?й)\b", r"\1", label)).split()
    if quarter := [word for word in words if word in normalized("cells.quarter")]:
        numbers, words = _QUARTERS, [word for word in words if word not in quarter]
    else:
        numbers = _MONTH_NAMES
    named = [word for word in words if word in numbers]
    if len(named) != 1:
        return None
    rest = [word for word in words if word not in named]
    if len(rest) == 1 and re.fullmatch(r"\d\d", rest[0]):  # `Jan-19`
        return Month(numbers[named[0]], 2000 + int(rest[0]))
    return Month(numbers[named[0]], rest=" ".join(rest + quarter))


def years_within(text: str) -> list[int]:
    """Return the years that stand anywhere in a text."""
    return [int(year) for year in re.findall(_YEAR, text)]


def year_in(label: str) -> int | None:
    """Return the year that a header is, with any footnote's mark.

    A financial year gives its first.
    """
    for text in (label, _FOOTNOTE.sub("", label)):
        plain = _PLAIN.fullmatch(text)
        if year := int(plain[1]) if plain else financial_year(text):
            return year
    return None


def year_columns(layout: Layout, names: Names) -> dict[int, int]:
    """Return each column's year. Among plain years, one with a remark is a year too."""
    labels = [in_label[-1] for in_label in names]
    if not layout.across or any(_is_month(label) for label in labels):
        return {}
    years = {at: year for at, label in enumerate(labels) if (year := year_in(label))}
    others = {
        at: int(in_label[0])
        for at, label in enumerate(labels)
        if len(in_label := re.findall(_YEAR, label)) == 1
        and int(in_label[0]) not in years.values()
        and not (mentions(label, "cells.total") or "%" in label)
    }
    if len(years) < 2:
        others = {at: year for at, year in others.items() if _is_regular(layout, labels[at])}
        others = others if len(others) > 1 else {}
    return dict(sorted((years | others).items())) or _years_found(names)


def _years_found(names: Names) -> dict[int, int]:
    """Return the year of each column such as `2020 found`, beside which `2020 mended` may stand."""
    years = {
        at: within[0]
        for at, forms in enumerate(names)
        if len(within := years_within(forms[0])) == 1 and mentions(forms[0], "cells.found")
    }
    return years if len(years) > 1 else {}


def remark_on_year(layout: Layout, label: str) -> bool:
    """Return whether the header may mean less than a whole year, as `2024 (9 мес.)` does."""
    words = normalize(label).split()
    if any(year_in(" ".join(label.split()[at:])) for at in range(len(words))):
        return False  # perhaps under a header that spans the years
    rest = {w for w in words if not (re.fullmatch(_YEAR, w) or mentions(w, "cells.found"))}
    return not (rest <= normalized("columns.whole_year") or _is_regular(layout, label))


def unusual_years(header: Header) -> list[Message]:
    """Return a remark on the first year across the top that is not headed by the year alone."""
    labels = {year: header.labels[index] for index, year in header.years.items()}
    return [
        say("read.year_column", header=label, year=str(year))
        for year, label in labels.items()
        if not re.search(rf"{year}(\.0| ?[гр]\w*\.?)?$", label)
    ][:1]


def _is_month(label: str) -> bool:
    """Return whether a header is a month. Among months, `2011-12` is no financial year."""
    return bool(re.fullmatch(rf"{_YEAR}[-/](0\d|1[012])", label)) and not financial_year(label)


def _is_regular(layout: Layout, label: str) -> bool:
    """Return whether it is a usual header.

    `Leaks 2019` for counts, or `на 01.01.2019` for lengths.
    """
    if layout.across == "length_m":
        return bool(re.fullmatch(rf"(\D* )?\d\d?[./]\d\d?[./]{_YEAR}\D{{0,3}}", label))
    rest = re.sub(rf"(?i)(\b(за|в|у|in) )?{_YEAR}\s*(г|году?|р|рік|році)?\b\.?", "", label)
    known = spellings_in(layout)
    fields = (target for _, text, _, _ in label_readings(rest) for _, target in known.get(text, ()))
    return any(target.name == "count" for target in fields)
