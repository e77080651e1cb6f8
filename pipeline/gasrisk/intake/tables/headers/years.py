"""The years across the top of a cross-table."""

import re

from gasrisk.intake.tables.headers.header import Header, label_readings, spellings_in
from gasrisk.intake.tables.headers.names import Names
from gasrisk.intake.values.dates import financial_year
from gasrisk.intake.values.layout import Layout
from gasrisk.intake.vocabulary.lists import mentions, normalized
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.messages.message import Message, say

_YEAR = r"(?<![\d])(?:19|20)\d\d(?!\d)"
_PLAIN = re.compile(
    rf"(?:за|в|у|fy|cy)? ?({_YEAR})(?:\.0)?\s*(?:г|году?|р|рік|році)?\.?", re.IGNORECASE
)
_FOOTNOTE = re.compile(r"\s*([*†¹²³⁴⁵]+\)?|[(\[<]?[\d*][)\]>])$")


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
    return dict(sorted((years | others).items()))


def remark_on_year(layout: Layout, label: str) -> bool:
    """Return whether the header may mean less than a whole year, as `2024 (9 мес.)` does."""
    words = normalize(label).split()
    if any(year_in(" ".join(label.split()[at:])) for at in range(len(words))):
        return False  # perhaps under a header that spans the years
    rest = {word for word in words if not re.fullmatch(_YEAR, word)}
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
