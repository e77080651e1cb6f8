"""Checks of an inventory that may count pipe twice, or give it the wrong length."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from gasrisk.intake.checks.doubt import (
    Findings,
    by_subject,
    column_topic,
    doubt,
    for_files,
    for_table,
    mapping,
)
from gasrisk.intake.files.cells import Cells
from gasrisk.intake.files.faults import Phrase, listed
from gasrisk.intake.logs.inventory import AddedInventories
from gasrisk.intake.logs.places import DrawnLengths
from gasrisk.intake.tables.profile import days_in
from gasrisk.intake.tables.reader import TableRead
from gasrisk.intake.tables.sources import Sources
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.vocabulary.lists import mentions, pattern
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, warning_or_echo

_MOST_DATES = 150
_AS_OFTEN = 0.9
_SAME_NETWORK = 2  # no network doubles from one stock-take to another
_LENGTHS_DIFFER = 1.25  # slopes, bends and generalised lines explain less than this


def stock_takes_added(table: TableRead, sources: Sources) -> Findings:
    """Ask about an inventory that lists the same pipe once for each of several dates."""
    for header, found in by_subject(table.sheets, _stock_take_dates).items():
        sheet, days = found[0]
        yield doubt(
            "stock_takes_added",
            "inventory",
            sheet.source.file,
            about=header,
            effect=len(days),
            answers=[_one_a_year(sheet, header, days)],
            rows=sheet.sample(header=header),
            covers=[column_topic("inventory", header)],
            header=header,
            dates=listed(days.index),
            count=len(days),
        )


def _one_a_year(sheet: TypedSheet, header: str, days: "pd.Series[Any]") -> Answer:
    """Return the answer that keeps each year's last stock-take, or only the last of all."""
    if _as_dates(days.index.tolist()).hasnans:  # names that cannot be read as years
        last = [days.index[-1]]
        meaning = say("answer.last_stock_take", last=listed(last))
        return Answer(meaning, for_table("inventory", keep={header: last}))
    last_of_each_year = days.index[~days.dt.year.duplicated(keep="last")].tolist()
    by_year = mapping(sheet, year=header)
    if len(last_of_each_year) < len(days):
        by_year["intake"]["inventory"]["keep"] = {header: last_of_each_year}
    return Answer(say("answer.stock_takes"), by_year)


def _as_dates(names: list[str]) -> "pd.Series[Any]":
    """Return the date in each name, such as `as of 31.12.2020`."""
    bare = [re.sub(rf"^\D*?{pattern('cells.before_date')} ", "", name) for name in names]
    return pd.Series(days_in(Cells.of(bare)).astype("datetime64[s]"), names)


def _years_within(names: list[str]) -> "pd.Series[Any]":
    """Return the years of names that differ in nothing else, as `Return 2023` and `Return 2024`."""
    texts = pd.Series(names, names)
    years = texts.str.extract(r"((?:19|20)\d\d)(?!\d)", expand=False)
    alike = texts.str.replace(r"\d", "", regex=True).nunique() == 1 and years.is_unique
    return pd.Series(pd.to_datetime(years.where(years.notna() & alike), format="%Y"))


def _stock_take_dates(sheet: TypedSheet) -> "Iterator[tuple[str, pd.Series[Any]]]":
    """Yield each column of a few dates that have the same pipe: its dates in order, by text."""
    columns, has_year = sheet.columns.unused(_MOST_DATES), "year" in sheet.header.matches
    if has_year:  # it may hold several dates of one year
        columns = list(filter(None, [sheet.columns.get(sheet.header.label("year"))]))
    for column in columns:
        names = column.texts.cat.remove_unused_categories().cat.categories.tolist()
        if len(names) < 2 or column.texts.hasnans or not re.search(r"\d\d", names[0]):
            continue
        days = _as_dates(names)
        days = (_years_within(names) if days.hasnans else days).sort_values()
        if days.hasnans or (has_year and days.dt.year.is_unique):
            continue
        if _is_same_pipe(sheet, column.texts, mentions(column.header, "columns.as_of")):
            yield column.header, days


def _is_same_pipe(sheet: TypedSheet, dates: "pd.Series[Any]", header_says_so: bool) -> bool:
    """Return whether the rows of each date list the same pipe."""
    frame = sheet.frame
    names = [frame.id] if "id" in sheet.header.matches else []
    if "geometry" in frame and frame.geometry.notna().all():
        names.append(frame.geometry.map(lambda line: line.wkb_hex))
    # A stock-take lists a pipe on most of the dates. A day of editing has it on one or two.
    most_dates = max(2, dates.nunique() / 2)
    recurs = any(
        (dates.groupby(each, observed=True).transform("nunique") >= most_dates).mean() > 0.5
        for each in names
    )
    if header_says_so:
        return recurs or "geometry" not in frame
    lengths = frame.length_m.groupby(dates, observed=True).sum()
    if lengths.max() > _SAME_NETWORK * lengths.min():
        return False
    if names:
        return recurs
    kinds = frame[["diameter_mm", "material"]]
    sums_by_kind = not kinds.assign(date=dates).duplicated().any()
    same = kinds if sums_by_kind else kinds.assign(length_m=frame.length_m)
    # Unrelated pipes share a size and a length by chance, but not as many times on each date.
    rows = same.assign(date=dates).groupby([*same, "date"], dropna=False, observed=True).size()
    each = rows.groupby(level=list(same), dropna=False, observed=True)
    as_often = rows >= _AS_OFTEN * each.transform("max")
    times = as_often.groupby(level=list(same), dropna=False, observed=True).transform("sum")
    return bool((times >= most_dates).mean() > 0.5)


def same_pipe_twice(added: AddedInventories, sources: Sources) -> Findings:
    """Ask about two files with nearly the same lengths, and warn that files were added up."""
    for pair in added.pairs:
        if pair.has_same_lengths:  # in too few sizes to be sure
            yield doubt(
                "same_pipe_twice",
                "inventory",
                pair.later_file,
                about=pair.later_file,
                effect=2,
                answers=[Answer(say("answer.keep_one_file"))],
                files=pair.titles,
            )
    titles: list[Phrase] = []
    for pair in added.pairs:
        if pair.shares_material and pair.titles not in titles:
            titles.append(pair.titles)
    if titles:
        asked = all(pair.has_same_lengths for pair in added.pairs)
        yield warning_or_echo("inventories_added", asked=asked, files=listed(titles))


def lengths_unlike_lines(drawn: DrawnLengths, sources: Sources) -> Findings:
    """Ask about a layer's lengths, which a GIS may keep in degrees or in stretched metres."""
    sheet, given_m = drawn.sheet, drawn.sheet.frame.length_m.to_numpy()
    both = (given_m > 0) & (drawn.lengths_m > 0)
    given_km, drawn_km = given_m[both].sum() / 1000, drawn.lengths_m[both].sum() / 1000
    if max(given_km, drawn_km) <= _LENGTHS_DIFFER * min(given_km, drawn_km):
        return
    header, measure = str(sheet.source.labels["length_m"]), mapping(sheet, length_m=None)
    if len({source.file for source in sources.of_table("inventory")}) > 1:
        measure = for_files([sheet.source], columns={"length_m": None})
    yield doubt(
        "length_differs_from_line",
        "inventory",
        sheet.source.file,
        about=header,
        effect=given_km / drawn_km,
        answers=[Answer(say("answer.measure_lines"), measure)],
        header=header,
        given=given_km,
        drawn=drawn_km,
    )
