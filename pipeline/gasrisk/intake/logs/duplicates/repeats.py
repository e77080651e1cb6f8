"""One failure on several rows of one file or sheet, as the lines of a work order."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gasrisk.core.arrays import Mask
from gasrisk.intake.files.faults import listed
from gasrisk.intake.logs.duplicates.shared_ids import REPAIRED_WITHIN_DAYS
from gasrisk.intake.logs.duplicates.twins import with_details
from gasrisk.intake.logs.frames import agree, day_numbers, file_of, hashes, header_of
from gasrisk.intake.tables.audit import DUPLICATE, Audit
from gasrisk.intake.values.common_words import PLACE_AND_PEOPLE_STEMS
from gasrisk.intake.vocabulary.spelling import has_stem
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, warning
from gasrisk.params.intake import TableName

_SAMPLE = 50_000  # the first rows, in which a column that numbers the failures is looked for
_ORDER_DAYS = 62  # from the first line of an order to its last
_MOST_LINES = 8  # of an order, on average. More rows share a day, a week or a batch
_FEWEST, _LEAST_SHARE, _NEARLY_ALL = 3, 0.05, 0.9
_SAME_PLACE_SHARE = 0.15  # one dig does now and then find two leaks
_ADDRESS = "address, location, адрес, место., місце."
_DATE = r"^\d{1,4}[-./]\d\d?[-./]\d{1,4}(?:\D|$)|^\d{4}[-./](?:0[1-9]|1[0-2])$|^\d\d?[-./:]\d+$"


def each_id_once(audit: Audit, frame: pd.DataFrame) -> pd.DataFrame:
    """Keep the earliest row of each id, with the details that only its other rows have."""
    if not _has_repeated_ids(frame):
        return frame
    order = np.argsort(frame.date.to_numpy(), kind="stable")
    order = order[frame.id.notna().to_numpy()[order]]
    codes = pd.factorize(frame.id.iloc[order])[0]
    first = order[np.unique(codes, return_index=True)[1]][codes]
    rows = frame.row.to_numpy()
    again = rows[order] != rows[first]  # the cells of a cross-table share their row
    frame = with_details(frame, frame, order[again], first[again])
    gone = np.isin(np.arange(len(frame)), order[again])
    return audit.exclude(frame, gone, DUPLICATE, say("detail.same_id_here"))


def ask_about_repeats(
    audit: Audit, table: TableName, frames: list[pd.DataFrame], what: Sequence[str]
) -> None:
    total = sum(map(len, frames))
    for frame in filter(len, frames):
        if _has_repeated_ids(frame):
            _ask_about_ids(audit, table, frame, what, total)
        elif frame.date.notna().any():
            _ask_about_lines(audit, table, frame.head(_SAMPLE), what)


def _has_repeated_ids(frame: pd.DataFrame) -> bool:
    if isinstance(frame.id.dtype, pd.CategoricalDtype):  # no such column
        return False
    return bool(len(pa.array(frame.id).unique().drop_null()) < frame.id.count())


def _ask_about_ids(
    audit: Audit, table: TableName, frame: pd.DataFrame, what: Sequence[str], total: int
) -> None:
    rows = frame[frame.id.notna() & frame.id.duplicated(keep=False)].drop_duplicates("row")
    again, header = rows[rows.id.duplicated()], header_of(audit, frame, "id")
    if again.empty:
        return
    is_open = False
    # Rows that are numbered anew each year share their ids too, and are different failures.
    if 2 * _continues(rows, rows.id, what, REPAIRED_WITHIN_DAYS).sum() >= len(again):
        once = {"intake": {table: {"count_id_once": True}}}
        is_open = audit.ask(
            "ids_repeated",
            table,
            file_of(audit, frame),
            about=header,
            effect=total / (total - len(again)),
            answers=[Answer(say("answer.count_id_once"), once)],
            rows=audit.sample(rows[rows.id == again.id.iloc[0]]),
            header=header,
            repeats=len(again),
            total=len(frame),
        )
        if not is_open:
            return
    first = {"id": listed(again.id[:1]), "row": str(again.row.iloc[0])}
    title = audit.title(frame.file.iloc[0])
    audit.notes.append(warning("ids_repeated", file=title, rows=len(again), asked=is_open, **first))


def _continues(rows: pd.DataFrame, names: Any, what: Sequence[str], within_days: int) -> Mask:
    """In no order: whether each row follows soon on one with its name, and contradicts it not."""
    codes, days = pd.factorize(names)[0], day_numbers(rows)
    days = np.where(np.isnan(days), 365 * rows.year.fillna(0).to_numpy(float), days)
    order = np.lexsort((days, codes))
    before, after = order[:-1], order[1:]
    same = (codes[before] == codes[after]) & (codes[after] >= 0)
    same &= agree(rows[list(what)].iloc[before], rows[list(what)].iloc[after], what)
    return np.asarray(same & (days[after] - days[before] <= within_days))


def _ask_about_lines(
    audit: Audit, table: TableName, rows: pd.DataFrame, what: Sequence[str]
) -> None:
    """Look for an unread column whose every value is that of one failure, on several rows.

    An address or a crew comes back after months, or with another size of pipe.
    """
    source, least = audit.source(rows.file.iloc[0]), max(_FEWEST, _LEAST_SHARE * len(rows))
    found, columns = [], _unused_columns(audit, rows)
    for header, names in columns.items():
        values, given = len(names.categories), int(pd.notna(names).sum())
        repeats = given - values
        if repeats < least or values < _FEWEST or 2 * given < len(rows):
            continue
        days = rows.date.groupby(names.codes).agg(["min", "max"])
        brief = (days["max"] - days["min"]).dt.days.le(_ORDER_DAYS).mean() >= _NEARLY_ALL
        if not brief or given > _MOST_LINES * values or has_stem(header, PLACE_AND_PEOPLE_STEMS):
            continue
        lines = _continues(rows, names, what, _ORDER_DAYS).sum()
        if lines >= _NEARLY_ALL * repeats and names.categories.str.contains(_DATE).mean() < 0.5:
            found.append((values, header, repeats, names))
    if found:
        _, header, repeats, names = max(found, key=lambda column: column[0])
        once = {"intake": {table: {"columns": {"id": header}, "count_id_once": True}}}
        source.asked.add(header)
        audit.ask(
            "lines_of_one_failure",
            table,
            source.file,
            about=header,
            effect=len(rows) / (len(rows) - repeats),
            answers=[Answer(say("answer.count_id_once"), once)],
            rows=audit.sample(rows[names == pd.Series(names).mode()[0]]),
            header=header,
            repeats=repeats,
            total=len(rows),
        )
    elif repeats := _rows_all_repeated(rows, what):
        audit.ask(
            "every_row_repeated",
            table,
            source.file,
            effect=len(rows) / (len(rows) - repeats),
            answers=[Answer(say("answer.number_the_failures"))],
            rows=audit.sample(rows.sort_values("date", kind="stable")),
            repeats=repeats,
            total=len(rows),
        )
    else:
        _ask_about_places(audit, table, rows, what, columns)


def _ask_about_places(
    audit: Audit,
    table: TableName,
    rows: pd.DataFrame,
    what: Sequence[str],
    columns: "dict[str, pd.Categorical[Any]]",
) -> None:
    """Many rows with the day and the address of another, as when a block was pasted twice."""
    for header in (header for header in columns if has_stem(header, _ADDRESS)):
        places = columns[header].codes
        given = (places >= 0) & rows.date.notna().to_numpy()
        told, places = rows.loc[given, ["date", *what]], places[given]
        again = told.assign(place=places).duplicated()
        by_chance = told.assign(place=np.random.default_rng(0).permutation(places)).duplicated()
        if again.sum() - 2 * by_chance.sum() >= max(_FEWEST, _SAME_PLACE_SHARE * len(rows)):
            audit.ask(
                "same_day_and_place",
                table,
                file_of(audit, rows),
                about=header,
                effect=len(rows) / (len(rows) - again.sum()),
                answers=[Answer(say("answer.number_the_failures"))],
                rows=audit.sample(rows[given][again]),
                header=header,
                repeats=int(again.sum()),
                total=len(rows),
            )
            return


def _unused_columns(audit: Audit, rows: pd.DataFrame) -> "dict[str, pd.Categorical[Any]]":
    source = audit.source(rows.file.iloc[0])
    original, header = source.original, source.header
    if not (original and header) or header.layout.signature:
        return {}
    return {
        label: original.words(index, rows.row).remove_unused_categories()
        for index, label in enumerate(header.labels)
        if label and index in original.columns and index not in header.used
    }


def _rows_all_repeated(rows: pd.DataFrame, what: Sequence[str]) -> int:
    """The repeats, if nearly every row has one though the log has entries on few days."""
    days = np.unique(day_numbers(rows)[rows.date.notna()])
    if len(days) < 10 or len(days) * np.diff(days).min() > 0.3 * np.ptp(days):
        return 0
    told = [name for name in (*what, "material", "cause", "pipe", "x", "y") if name in rows]
    times = pd.Series(hashes(rows[["date", *told]])).value_counts()
    usual = times.mode()[0]
    return len(rows) - len(times) if usual > 1 and (times % usual == 0).mean() >= _NEARLY_ALL else 0
