"""Checks of one failure that may stand on several rows, sheets or files of a log."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Mask
from gasrisk.intake.checks.doubt import Doubt, Findings, column_topic, doubt, for_table
from gasrisk.intake.files.faults import Phrase, listed
from gasrisk.intake.logs.copies import SHORT_LIST, Overlap, TwoLists
from gasrisk.intake.logs.frames import (
    agree,
    day_numbers,
    failure_count,
    hashes,
    is_single,
    kinds,
    within,
)
from gasrisk.intake.logs.merging import MergedLog
from gasrisk.intake.logs.shared_ids import REPAIRED_WITHIN_DAYS, has_repeated_ids
from gasrisk.intake.tables.profile import ColumnProfile
from gasrisk.intake.tables.sources import Sources
from gasrisk.intake.vocabulary.lists import PLACE_OR_PERSON, mentions
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, info, warning, warning_or_echo

_SAME_TOTAL = 0.2  # a summary differs from its log by less than this share
_COMPARED_ROWS = 20_000  # of each list, from the start of the time that they share
_SEARCHED_ROWS = 50_000  # the first rows, in which a column that numbers the failures is sought
_ORDER_DAYS = 62  # from the first line of an order to its last
_MOST_LINES = 8  # of an order, on average. More rows share a day, a week or a batch
_FEWEST, _LEAST_SHARE, _NEARLY_ALL = 3, 0.05, 0.9
_SAME_PLACE_SHARE = 0.15  # one dig does now and then find two leaks
_DATE = r"^\d{1,4}[-./]\d\d?[-./]\d{1,4}(?:\D|$)|^\d{4}[-./](?:0[1-9]|1[0-2])$|^\d\d?[-./:]\d+$"


@dataclass(frozen=True)
class _Likeness:
    """Two lists that are too alike to be of different failures."""

    later: pd.DataFrame
    titles: Phrase
    lag_days: int
    pairs: int


def alike_files(log: MergedLog, sources: Sources) -> Findings:
    """Ask about two files or sheets that cover the same time, and may tell the same failures."""
    alike: list[_Likeness] = []
    files: dict[str, list[Phrase]] = {"apart": [], "open": [], "asked": []}
    for overlap in log.overlaps:
        one, other = (frame[within(frame, overlap.first, overlap.last)] for frame in overlap.frames)
        if one.empty or other.empty:
            continue
        titles = sources.both_titles(one, other)
        if likeness := _likeness(overlap, one, other, log.what):
            alike.append(_Likeness(other, titles, *likeness))
        if overlap.has_ids or sources.of_rows(one).file == sources.of_rows(other).file:
            continue
        if summary := _summary_beside_log(log, one, other, sources):
            yield summary
        may_repeat = one.date.hasnans or other.date.hasnans or _share_a_row(one, other, log.what)
        files["asked" if summary else "open" if may_repeat else "apart"].append(titles)
    if files["open"]:
        yield warning("overlap_unsettled", files=listed(files["open"]))
    if files["asked"]:
        yield warning_or_echo("overlap_unsettled", asked=True, files=listed(files["asked"]))
    if files["apart"]:
        yield info("overlap_in_time", files=listed(files["apart"]))
    if alike:
        yield _same_failures(log, alike, sources)


def _likeness(
    overlap: Overlap, one: pd.DataFrame, other: pd.DataFrame, what: Sequence[str]
) -> tuple[int, int] | None:
    """Return the lag in days and the number of pairs, if the two lists are too alike."""
    dated = [frame[is_single(frame)] for frame in (one, other)]
    if not all(map(len, dated)):
        return None
    until = min(frame.date.quantile(min(1, _COMPARED_ROWS / len(frame))) for frame in dated)
    compared = sample = [frame[frame.date <= until] for frame in dated]
    if not all(map(len, sample)):
        return None
    # Short lists are taken whole, since a repair may follow the other's last day.
    if max(map(len, overlap.frames)) <= SHORT_LIST:
        compared = [frame[is_single(frame)] for frame in overlap.frames]
    lists = TwoLists.of(compared[0], compared[1], what)
    if lists.are_too_alike():
        lag = lists.lag_days()
        return lag, len(lists.matched(lag)[0]) * len(dated[0]) // len(sample[0])
    return None


def _same_failures(log: MergedLog, alike: list[_Likeness], sources: Sources) -> Doubt:
    total, days = sum(map(len, log.frames)), max(each.lag_days for each in alike)
    pairs = min(sum(each.pairs for each in alike), total - max(map(len, log.frames)))
    return doubt(
        "same_failures_twice",
        log.table,
        sources.of_rows(alike[0].later).file,
        effect=total / (total - pairs),
        answers=[Answer(say("answer.same_failures"), for_table(log.table, same_within_days=days))],
        rows=sources.sample(alike[0].later),
        files=listed(each.titles for each in alike),
        pairs=pairs,
        total=total,
        days=days,
    )


def _summary_beside_log(
    log: MergedLog, one: pd.DataFrame, other: pd.DataFrame, sources: Sources
) -> Doubt | None:
    """Return the doubt that one file's totals sum up the dated rows of the other."""
    dated, totals = (other, one) if one.date.hasnans else (one, other)
    by_date, summed = failure_count(dated), failure_count(totals)
    if one.date.hasnans == other.date.hasnans or abs(by_date - summed) > _SAME_TOTAL * summed:
        return None
    file = sources.of_rows(totals).file
    return doubt(
        "summary_beside_log",
        log.table,
        file,
        about=file,
        effect=1 + by_date / max(sum(map(failure_count, log.frames)) - by_date, 1),
        answers=[Answer(say("answer.remove_summary"))],
        rows=sources.sample(totals),
        files=sources.both_titles(one, other),
        listed=by_date,
        summed=summed,
    )


def _share_a_row(one: pd.DataFrame, other: pd.DataFrame, what: Sequence[str]) -> bool:
    mine, theirs = (hashes(f[["date"]].assign(kind=kinds(f, what))) for f in (one, other))
    return bool(pd.Series(mine).isin(theirs).any())


def repeated_rows(log: MergedLog, sources: Sources) -> Findings:
    """Ask about one failure on several rows of one sheet, as the lines of a work order are."""
    for frame in filter(len, log.frames):
        if has_repeated_ids(frame):
            yield from _repeated_ids(log, frame, sources)
        elif frame.date.notna().any():
            rows = frame.head(_SEARCHED_ROWS)
            profiles = sources.of_rows(rows).profiles(rows)
            columns = profiles.unused() if profiles else []
            if repeats := (
                _lines_of_one_failure(log, rows, columns, sources)
                or _every_row_repeated(log, rows, sources)
                or _same_day_and_place(log, rows, columns, sources)
            ):
                yield repeats


def _repeated_ids(log: MergedLog, frame: pd.DataFrame, sources: Sources) -> Findings:
    rows = frame[frame.id.notna() & frame.id.duplicated(keep=False)].drop_duplicates("row")
    again, header = rows[rows.id.duplicated()], sources.label(frame, "id")
    if again.empty:
        return
    # Rows that are numbered anew each year share their ids too, and are different failures.
    asked = bool(2 * _continues(rows, rows.id, log.what, REPAIRED_WITHIN_DAYS).sum() >= len(again))
    note = warning_or_echo(
        "ids_repeated",
        asked=asked,
        file=sources.title(frame.file.iloc[0]),
        rows=len(again),
        id=listed(again.id[:1]),
        row=str(again.row.iloc[0]),
    )
    if not asked:
        yield note
        return
    yield doubt(
        "ids_repeated",
        log.table,
        sources.of_rows(frame).file,
        about=header,
        effect=1 - len(again) / sum(map(len, log.frames)),
        answers=[Answer(say("answer.count_id_once"), for_table(log.table, count_id_once=True))],
        rows=sources.sample(rows[rows.id == again.id.iloc[0]]),
        warnings=[note],
        defers=[("repeats", log.table, frame.file.iloc[0])],
        header=header,
        repeats=len(again),
        total=len(frame),
    )


def _continues(rows: pd.DataFrame, names: Any, what: Sequence[str], within_days: int) -> Mask:
    """Return, in no order, whether each row soon follows one with its name that it agrees with."""
    codes, days = pd.factorize(names)[0], day_numbers(rows)
    days = np.where(np.isnan(days), 365 * rows.year.fillna(0).to_numpy(float), days)
    order = np.lexsort((days, codes))
    before, after = order[:-1], order[1:]
    same = (codes[before] == codes[after]) & (codes[after] >= 0)
    same &= agree(rows[list(what)].iloc[before], rows[list(what)].iloc[after], what)
    return np.asarray(same & (days[after] - days[before] <= within_days))


def _lines_of_one_failure(
    log: MergedLog, rows: pd.DataFrame, columns: list[ColumnProfile], sources: Sources
) -> Doubt | None:
    """Return the doubt that an unread column numbers failures that each have several rows."""
    orders = [column for column in columns if _numbers_failures(column, rows, log.what)]
    places = [column for column in columns if mentions(column.header, "columns.address")]
    orders = [order for order in orders if not any(_differs_within(order, p) for p in places)]
    if not orders:
        return None
    column = max(orders, key=lambda column: column.texts.nunique())
    header, repeats = column.header, int(column.texts.count() - column.texts.nunique())
    once = for_table(log.table, columns={"id": header}, count_id_once=True)
    return doubt(
        "lines_of_one_failure",
        log.table,
        sources.of_rows(rows).file,
        about=header,
        effect=1 - repeats / len(rows),
        answers=[Answer(say("answer.count_id_once"), once)],
        rows=sources.sample(rows[column.texts == column.texts.mode()[0]]),
        covers=[column_topic(log.table, header)],
        defers=[("repeats", log.table, rows.file.iloc[0])],
        header=header,
        repeats=repeats,
        total=len(rows),
    )


def _differs_within(order: ColumnProfile, place: ColumnProfile) -> bool:
    """Return whether the rows that share a number are mostly at different places."""
    places = place.texts.groupby(order.texts, observed=True).agg(["nunique", "size"])
    return bool((places["nunique"][places["size"] > 1] > 1).mean() > 0.5)


def _numbers_failures(column: ColumnProfile, rows: pd.DataFrame, what: Sequence[str]) -> bool:
    """Return whether each value is of one failure. An address or a crew comes back after months."""
    names = column.texts.cat.remove_unused_categories()
    values, given = len(names.cat.categories), int(names.count())
    repeats = given - values
    if (
        repeats < max(_FEWEST, _LEAST_SHARE * len(rows))
        or values < _FEWEST
        or 2 * given < len(rows)
    ):
        return False
    if given > _MOST_LINES * values or mentions(column.header, *PLACE_OR_PERSON):
        return False
    days = rows.date.groupby(names.cat.codes).agg(["min", "max"])
    return bool(
        (days["max"] - days["min"]).dt.days.le(_ORDER_DAYS).mean() >= _NEARLY_ALL
        and _continues(rows, names, what, _ORDER_DAYS).sum() >= _NEARLY_ALL * repeats
        and names.cat.categories.str.contains(r"\d").mean() > 0.5  # a word is a kind, no number
        and names.cat.categories.str.contains(_DATE).mean() < 0.5
    )


def _every_row_repeated(log: MergedLog, rows: pd.DataFrame, sources: Sources) -> Doubt | None:
    """Return the doubt of a log in which nearly every row repeats, though few days have entries."""
    days = np.unique(day_numbers(rows)[rows.date.notna()])
    if len(days) < 10 or len(days) * np.diff(days).min() > 0.3 * np.ptp(days):
        return None
    told = [name for name in (*log.what, "material", "cause", "pipe", "x", "y") if name in rows]
    times = pd.Series(hashes(rows[["date", *told]])).value_counts()
    usual = times.mode()[0]
    if usual == 1 or (times % usual == 0).mean() < _NEARLY_ALL:
        return None
    return doubt(
        "every_row_repeated",
        log.table,
        sources.of_rows(rows).file,
        effect=len(rows) / len(times),
        answers=[Answer(say("answer.number_the_failures"))],
        rows=sources.sample(rows.sort_values("date", kind="stable")),
        repeats=len(rows) - len(times),
        total=len(rows),
    )


def _same_day_and_place(
    log: MergedLog, rows: pd.DataFrame, columns: list[ColumnProfile], sources: Sources
) -> Doubt | None:
    """Return the doubt of many rows with the day and address of another, as if pasted twice."""
    for column in columns:
        if not mentions(column.header, "columns.address", "columns.location"):
            continue
        places = column.texts.cat.codes.to_numpy()
        given = (places >= 0) & rows.date.notna().to_numpy()
        told, places = rows.loc[given, ["date", *log.what]], places[given]
        again = told.assign(place=places).duplicated()
        by_chance = told.assign(place=np.random.default_rng(0).permutation(places)).duplicated()
        if again.sum() - 2 * by_chance.sum() >= max(_FEWEST, _SAME_PLACE_SHARE * len(rows)):
            return doubt(
                "same_day_and_place",
                log.table,
                sources.of_rows(rows).file,
                about=column.header,
                effect=1 - again.sum() / len(rows),
                answers=[Answer(say("answer.number_the_failures"))],
                rows=sources.sample(rows[given][again]),
                covers=[column_topic(log.table, column.header)],
                header=column.header,
                repeats=int(again.sum()),
                total=len(rows),
            )
    return None
