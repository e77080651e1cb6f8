"""An inventory that lists the same pipe once for each of several dates."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from gasrisk.intake.files.cells import Cells
from gasrisk.intake.files.faults import AmbiguousError, listed
from gasrisk.intake.tables.audit import Audit
from gasrisk.intake.tables.checks.common import (
    by_subject,
    lines,
)
from gasrisk.intake.tables.parts import Part
from gasrisk.intake.values.dates import DateStyle, parse_dates, without_times
from gasrisk.intake.vocabulary.spelling import has_stem
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer

_AS_OF = (
    "as of, as at, snapshot, period, report, состоян, станом, на дату, период, період, отчет, звіт"
)
_MOST_DATES = 150
_AS_OFTEN = 0.9
_SAME_NETWORK = 2  # no network doubles from one stock-take to another


def check_stock_takes(audit: Audit, parts: list[Part]) -> None:
    if parts[0].source.table != "inventory":
        return
    for header, found in by_subject(parts, _repeating).items():
        part, days = found[0]
        audit.ask(
            "stock_takes_added",
            "inventory",
            part.source.file,
            about=header,
            effect=len(days),
            answers=[_answer(part, header, days)],
            rows=audit.sample(part.frame, part.header.column(header)),
            header=header,
            dates=listed(days.index),
            count=len(days),
        )
        for own, _ in found:
            own.source.asked.add(header)


def _answer(part: Part, header: str, days: "pd.Series[Any]") -> Answer:
    if _dates(days.index.tolist()).hasnans:  # names that cannot be read as years
        last = {header: [days.index[-1]]}
        return Answer(
            say("answer.last_stock_take", last=listed(last[header])), lines(part, keep=last)
        )
    last_of_each_year = days.index[~days.dt.year.duplicated(keep="last")].tolist()
    by_year = part.mapping(year=header)
    if len(last_of_each_year) < len(days):
        by_year["intake"]["inventory"]["keep"] = {header: last_of_each_year}
    return Answer(say("answer.stock_takes"), by_year)


def _dates(names: list[str]) -> "pd.Series[Any]":
    cells = without_times(Cells.of([re.sub(r"^\D*?(на|at|of) ", "", name) for name in names]))
    try:
        days = parse_dates(cells.values, DateStyle()).days
    except AmbiguousError:
        days = parse_dates(cells.values, DateStyle("day_first")).days
    return pd.Series(cells.spread(days).astype("datetime64[s]"), names)


def _years_within(names: list[str]) -> "pd.Series[Any]":
    """Of names that differ only in a year, as `Return 2023` and `Return 2024`."""
    texts = pd.Series(names, names)
    years = texts.str.extract(r"((?:19|20)\d\d)(?!\d)", expand=False)
    alike = texts.str.replace(r"\d", "", regex=True).nunique() == 1 and years.is_unique
    return pd.Series(pd.to_datetime(years.where(years.notna() & alike), format="%Y"))


def _repeating(part: Part) -> "Iterator[tuple[str, pd.Series[Any]]]":
    """Each column of a few dates that have the same pipe: its dates in order, by their text."""
    columns, has_year = part.unused_columns(_MOST_DATES), "year" in part.header.matches
    if has_year:  # it may hold several dates of one year
        own = part.column(part.header.label("year"))
        columns = {} if own is None else {part.header.label("year"): own}
    for header, texts in columns.items():
        names = texts.cat.remove_unused_categories().cat.categories.tolist()
        if len(names) < 2 or texts.hasnans or not re.search(r"\d\d", names[0]):
            continue
        days = _dates(names)
        days = (_years_within(names) if days.hasnans else days).sort_values()
        if days.hasnans or (has_year and days.dt.year.is_unique):
            continue
        if _same_pipe(part, texts, has_stem(header, _AS_OF)):
            yield header, days


def _same_pipe(part: Part, dates: "pd.Series[Any]", says_so: bool) -> bool:
    frame = part.frame
    lengths = frame.length_m.groupby(dates, observed=True).sum()
    if lengths.max() > _SAME_NETWORK * lengths.min() and not says_so:
        return False
    if "id" in part.header.matches:
        return says_so or frame.id.duplicated(keep=False).mean() > 0.5
    kinds = frame[["diameter_mm", "material"]]
    sums_by_kind = not kinds.assign(date=dates).duplicated().any()
    same = kinds if sums_by_kind else kinds.assign(length_m=frame.length_m)
    # Unrelated pipes share a size and a length by chance, but not as many times on each date.
    rows = same.assign(date=dates).groupby([*same, "date"], dropna=False, observed=True).size()
    each = rows.groupby(level=list(same), dropna=False, observed=True)
    as_often = rows >= _AS_OFTEN * each.transform("max")
    twice = as_often.groupby(level=list(same), dropna=False, observed=True).transform("sum") > 1
    return says_so or twice.mean() > 0.5
