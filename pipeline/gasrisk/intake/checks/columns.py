"""Checks of a column that was read, and may mean something else or have a rival."""

import math
from collections.abc import Iterator
from typing import get_args

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Mask
from gasrisk.intake.checks.doubt import (
    Findings,
    Settings,
    by_subject,
    column_topic,
    confirmed_line,
    doubt,
    for_files,
    for_table,
    mapping,
)
from gasrisk.intake.files.cells import matches
from gasrisk.intake.files.faults import listed
from gasrisk.intake.tables.headers.header import GUESSED
from gasrisk.intake.tables.headers.years import remark_on_year
from gasrisk.intake.tables.ledger import WINDOW_OF
from gasrisk.intake.tables.profile import ColumnProfile, days_in
from gasrisk.intake.tables.reader import TableRead
from gasrisk.intake.tables.running_totals import Span, increments, series_of
from gasrisk.intake.tables.sources import Sources
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.vocabulary.lists import mentions, pattern
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer

_LEAST_EARLIER_SHARE = 0.1
_LONGEST_LAG_DAYS = 3650
_SOON_DAYS = 60  # a survey or a test is longer ago
_FIRST_ROWS, _NEARLY_ALL = 200, 0.9
_LONGEST_SUMMARY = 50_000  # rows; a longer table lists single failures
_CHANCE = 0.002
_DAY = r"(\d\d?[./]\d\d?[./]\d{2,4}|\d{4}-\d\d-\d\d)"


def years_with_remarks(table: TableRead, sources: Sources) -> Findings:
    """Ask about a cross-table's year with a remark, which may be a plan or a part of the year."""
    for sheet in table.sheets:
        header, source = sheet.header, sheet.source
        labels = {year: header.labels[index] for index, year in header.years.items()}
        for year, label in labels.items():
            if not remark_on_year(header.layout, label):
                continue
            answer = Answer(say("answer.mend_year"))
            if (window := WINDOW_OF.get(source.table)) and year == max(labels):
                earlier_end: Settings = {"observation": {window: {"end": f"{year - 1}-12-31"}}}
                # The window plays no part here, so the answer also closes the question.
                line = confirmed_line("year_with_remark", label)
                earlier_end |= for_table(source.table, confirmed=[line])
                answer = Answer(say("answer.end_before_year", year=str(year)), earlier_end)
            yield doubt(
                "year_with_remark",
                source.table,
                source.file,
                about=label,
                effect=len(labels) / max(len(labels) - 1, 1),
                answers=[answer],
                header=label,
                year=str(year),
            )


def split_amounts(table: TableRead, sources: Sources) -> Findings:
    """Ask about several columns of lengths or counts that may be parts of one, or its versions."""
    for first, found in by_subject(table.sheets, _possible_parts).items():
        sheet, (name, labels) = found[0]
        added = for_table(sheet.source.table, sum_columns={name: labels})
        instead = [
            Answer(say("answer.only_column", header=label), mapping(sheet, **{name: label}))
            for label in labels[1:4]
        ]
        read = [sheet.header.labels[at] for at in sheet.header.crossed] or [first]
        yield doubt(
            "columns_may_add_up",
            sheet.source.table,
            sheet.source.file,
            about=first,
            effect=len(labels),
            answers=[Answer(say("answer.add_columns"), added), *(() if read[1:] else instead)],
            rows=sheet.sample(),
            covers=[column_topic(sheet.source.table, label) for label in labels],
            header=" + ".join(read),
            others=listed(labels[len(read) :]),
        )


def _possible_parts(sheet: TypedSheet) -> Iterator[tuple[str, tuple[str, list[str]]]]:
    """Yield, by the header that is read, its field and the headers of all the parts."""
    if (top := sheet.header.top) and top.doubtful:
        labels = [sheet.header.labels[at] for at in (*top.columns, *top.doubtful)]
        yield labels[0], (sheet.header.layout.across or "", labels)
    for name, parts in sheet.header.maybe_summed.items():
        labels = [sheet.header.labels[match.column] for match in parts]
        if len(labels) > 1:
            yield labels[0], (name, labels)


def counts_of_something_else(table: TableRead, sources: Sources) -> Findings:
    """Ask when a dated log has counts other than 1 under a header that names no failure."""
    for header, found in by_subject(table.sheets, _counts_other_than_one).items():
        sheet, odd = found[0]
        counted = sum(int(each.weights().sum()) for each, _ in found)
        dated = sum(len(each.frame) for each, _ in found)
        yield doubt(
            "count_in_dated_log",
            sheet.source.table,
            sheet.source.file,
            about=header,
            effect=counted / dated,
            answers=[Answer(say("answer.row_is_one_failure"), mapping(sheet, count=None))],
            rows=sheet.sample(odd),
            header=header,
            counted=counted,
            dated=dated,
        )


def _counts_other_than_one(sheet: TypedSheet) -> Iterator[tuple[str, Mask]]:
    if {"date", "count"} <= set(sheet.header.matches) and not sheet.is_mapped("count"):
        label = sheet.header.label("count")
        odd = sheet.frame.date.notna().to_numpy() & (sheet.weights() != 1)
        if odd.any() and not mentions(label, "columns.failure"):
            yield label, odd


def failures_in_cells(table: TableRead, sources: Sources) -> Findings:
    """Ask about an unread column that lists the dates on which a row's failure happened again."""
    for header, found in by_subject(table.sheets, _listed_dates).items():
        sheet, rows = found[0]
        count = sum(int(listing.sum()) for _, listing in found)
        yield doubt(
            "failures_in_cell",
            sheet.source.table,
            sheet.source.file,
            about=header,
            effect=1 + count / sum(len(each.frame) for each in table.sheets),
            answers=[Answer(say("answer.row_for_each_failure"))],
            rows=sheet.sample(rows, header),
            header=header,
            count=count,
        )


def _listed_dates(sheet: TypedSheet) -> Iterator[tuple[str, Mask]]:
    """Yield the rows with a list of dates, or with one date after a word such as `again`."""
    if not sheet.header.layout.is_log or "date" not in sheet.header.matches:
        return
    wanted = rf"{_DAY}\s*[,;]\s*{_DAY}|(^|\PL){pattern('states.again')}\pL*[\s:,-]+(on )?{_DAY}"
    for column in sheet.columns.unused():
        if mentions(column.header, "columns.completed", "columns.repair", "columns.test"):
            continue
        # A long column is searched only if its sample has such a cell.
        is_short = len(sheet.frame) <= _LONGEST_SUMMARY
        if is_short or matches(column.sample.cells.values, wanted).any():
            rows = column.cells.where(matches(column.cells.values, wanted))
            if rows.any():
                yield column.header, rows


def running_totals(table: TableRead, sources: Sources) -> Findings:
    """Ask about counts that never fall, and so may each include the earlier ones."""
    for header, found in by_subject(table.sheets, _rising_counts).items():
        sheet, (span, _) = found[0]
        counted = sum(int(each.weights().sum()) for each, _ in found)
        last = sum(total for _, (_, total) in found)
        is_all = len(found) == len(table.sheets)
        files = for_files([each.source for each, _ in found], running_total=span)
        settings = for_table(sheet.source.table, running_total=span) if is_all else files
        yield doubt(
            "counts_may_accumulate",
            sheet.source.table,
            sheet.source.file,
            about=header,
            effect=counted / last,
            answers=[Answer(say("answer.running_total", total=last), settings)],
            rows=sheet.sample(),
            header=header,
            counted=counted,
        )


def _rising_counts(sheet: TypedSheet) -> Iterator[tuple[str, tuple[Span, int]]]:
    """Yield, by header, the span over which the counts add up, and what they then come to."""
    header, frame = sheet.header, sheet.frame
    is_counted = header.layout.is_log and "count" in header.given
    if not is_counted or sheet.source.settings.running_total or len(frame) > _LONGEST_SUMMARY:
        return
    counts = pd.Series(sheet.weights(), frame.index)
    label = header.label("count") if "count" in header.matches else "count"
    says_so = mentions(label, "columns.running_total")
    for span in get_args(Span):
        series = series_of(frame, span)
        steps = increments(frame, series)
        is_one_year = span == "overall" and frame.year.nunique() == 1  # the next may begin anew
        if is_one_year or (steps < 0).any() or not steps.any():
            continue
        # Of all the orders of a series' counts, the share that never fall.
        sizes, ties = series.value_counts(), counts.groupby([series, counts]).size()
        log_chance = (ties + 1).map(math.lgamma).sum() - (sizes + 1).map(math.lgamma).sum()
        # A running total of n rows ends at about n times its first count. A trend is far flatter.
        in_order = counts[series.index].groupby(series)
        is_steep = 2 * in_order.last().sum() >= (in_order.first() * sizes).sum()
        is_summed = says_so and steps.sum() < counts.sum()
        if is_summed or (log_chance < math.log(_CHANCE) and is_steep):
            yield label, (span, int(steps.sum()))
            return


def earlier_dates(table: TableRead, sources: Sources) -> Findings:
    """Ask about a column named only `Date`, beside one that may say when the failure was found."""
    for other, found in by_subject(table.sheets, _found_earlier).items():
        sheet, (earlier, days, moved_share) = found[0]
        yield doubt(
            "other_date",
            sheet.source.table,
            sheet.source.file,
            about=other,
            effect=1 + moved_share,
            answers=[Answer(say("answer.date_is", header=other), mapping(sheet, date=other))],
            rows=sheet.sample(earlier, other),
            header=sheet.header.label("date"),
            other=other,
            days=days,
        )


def _found_earlier(sheet: TypedSheet) -> Iterator[tuple[str, tuple[Mask, int, float]]]:
    """Yield the rows that are earlier, by how many days, and the share in another year."""
    if "date" not in sheet.header.matches or sheet.is_mapped("date"):
        return
    if sheet.header.matches["date"][0].rank[0] == GUESSED:  # that question offers the others
        return
    if mentions(sheet.header.label("date"), "columns.found"):
        return
    for column in sheet.columns.unused():
        if not (mentions(column.header, "columns.found") or _comes_just_before(sheet, column)):
            continue
        if not matches(column.cells.values[:100], r"^\d").any():
            continue
        days = column.days
        read = sheet.frame.date.to_numpy().astype(days.dtype)
        lag = (read - days) / np.timedelta64(1, "D")
        earlier = (lag > 0) & (lag < _LONGEST_LAG_DAYS)
        if earlier.mean() > _LEAST_EARLIER_SHARE:
            moved = earlier & (days.astype("datetime64[Y]") != read.astype("datetime64[Y]"))
            yield column.header, (earlier, int(np.median(lag[earlier])), float(moved.mean()))
            return


def _comes_just_before(sheet: TypedSheet, column: ColumnProfile) -> bool:
    """Return whether the first rows' dates in a column are those read, or a little earlier."""
    are_dates = column.sample.share(r"\d{1,4}[-./]\w+[-./]\d.*") > 0.5
    if not are_dates or mentions(column.header, "columns.completed"):
        return False
    days = days_in(column.first(_FIRST_ROWS))
    read = sheet.frame.date.head(_FIRST_ROWS).to_numpy().astype(days.dtype)
    lag_days = (read - days) / np.timedelta64(1, "D")
    return bool((lag_days >= 0).mean() > _NEARLY_ALL and 0 < np.nanmedian(lag_days) <= _SOON_DAYS)
