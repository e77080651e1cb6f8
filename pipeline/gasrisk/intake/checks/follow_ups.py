"""The check of rows that may be later visits to the failure of an earlier row, such as rechecks."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Integers, Mask
from gasrisk.intake.checks.doubt import Findings, column_topic, doubt, for_files, for_table
from gasrisk.intake.files.faults import listed
from gasrisk.intake.logs.merging import MergedLog
from gasrisk.intake.tables.profile import Profiles
from gasrisk.intake.tables.sources import Sources
from gasrisk.intake.vocabulary.lists import mentions, pattern
from gasrisk.intake.vocabulary.spelling import plain_words
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer

_SEARCHED_ROWS = 50_000
_MOST_KINDS = 12
_FEWEST, _LEAST_SHARE, _NEARLY_ALL = 3, 0.02, 0.9
_DISTINCT_SHARE = 0.2  # of the rows, for a column to tell one failure's place from another's
_SELDOM = 0.3  # of the other rows follow an earlier one
_CHANCE = 1e-4
_PLACE_HEADERS = ("columns.address", "columns.location")
_SUFFIX = r"(\d)\D{1,12}\d{0,2}$"  # as in `1001-R1` and `1001/2`


def follow_ups(log: MergedLog, sources: Sources) -> Findings:
    """Ask about a kind of row that nearly always repeats an earlier row's id or place."""
    doubted: dict[str, list[tuple[pd.DataFrame, list[str]]]] = {}
    for frame in log.frames if log.table == "leaks" else ():  # a station rightly fails again
        for header, rows, values in _follow_ups_in(frame.head(_SEARCHED_ROWS), sources):
            doubted.setdefault(header, []).append((rows, values))
    total = sum(min(len(frame), _SEARCHED_ROWS) for frame in log.frames)
    for header, in_sheets in doubted.items():
        values = list(dict.fromkeys(value for _, values in in_sheets for value in values))
        rows, count = in_sheets[0][0], sum(len(rows) for rows, _ in in_sheets)
        drop = for_table(log.table, drop={header: values})
        headers = (source.header for source in sources.of_table(log.table))
        if any(each and each.column(header) is None for each in headers):
            drop = for_files([sources.of_rows(r) for r, _ in in_sheets], drop={header: values})
        yield doubt(
            "rows_follow_others",
            log.table,
            sources.of_rows(rows).file,
            about=header,
            effect=1 - count / total,
            answers=[Answer(say("answer.drop_values", values=listed(values)), drop)],
            rows=sources.sample(rows, header),
            topics=[column_topic(log.table, header), ("repeats", log.table, rows.file.iloc[0])],
            header=header,
            values=listed(values),
            percent=100 * count / total,
        )


def _follow_ups_in(
    rows: pd.DataFrame, sources: Sources
) -> Iterator[tuple[str, pd.DataFrame, list[str]]]:
    """Yield the one column that best marks a sheet's follow-ups, with those rows and its values."""
    fewest = max(_FEWEST, _LEAST_SHARE * len(rows))
    profiles = sources.of_rows(rows).profiles(rows) if rows.date.notna().any() else None
    if profiles is None:
        return
    extends = _extends_another_id(rows.id)
    kinds = profiles.unused(_MOST_KINDS)
    places = [_repeats_earlier(rows, codes) for codes in _places(profiles)] if kinds else []
    for follows in (extends, *places):
        for kind in kinds if follows.sum() >= fewest else ():
            values = _kinds_that_follow(kind.texts, follows)
            if (marked := kind.texts.isin(values)).sum() >= fewest:
                yield kind.header, rows[marked], values
                return
    if extends.sum() >= fewest:
        yield sources.label(rows, "id"), rows[extends], list(rows.id[extends].unique())
    elif not any(mentions(c.header, *_PLACE_HEADERS) for c in profiles.unused()):
        # With no place to go by, only the rows' own words are left.
        for kind in (kind for kind in kinds if not mentions(kind.header, "columns.state")):
            values = [text for text in kind.values if _names_later_visit(text)]
            if fewest <= (marked := kind.texts.isin(values)).sum() < len(rows):
                yield kind.header, rows[marked], values
                return


def _names_later_visit(text: str) -> bool:
    return bool(re.match(pattern("states.later_visit"), plain_words(text)))


def _places(profiles: Profiles) -> Iterator[Integers]:
    """Yield the codes of each column, or street with its neighbour, that has mostly new values."""
    columns, rows = profiles.unused(), len(profiles.rows)
    codes = [column.texts.cat.codes.to_numpy(np.int64) for column in columns]
    for at, column in enumerate(columns[:-1]):
        if mentions(column.header, "columns.street"):  # the number of the house comes next
            codes.append(np.where(codes[at] < 0, -1, codes[at] * (rows + 1) + codes[at + 1] + 1))
    least = max(_MOST_KINDS, _DISTINCT_SHARE * rows)
    yield from (each for each in codes if len(pd.unique(each[each >= 0])) >= least)


def _extends_another_id(ids: "pd.Series[Any]") -> Mask:
    """Return the rows whose id is another row's with a suffix."""
    if not ids.notna().any():
        return np.zeros(len(ids), bool)
    ids = ids.astype("str")
    stems = ids.str.replace(_SUFFIX, r"\1", regex=True)
    has_suffix = ids.notna() & (stems != ids)
    if not has_suffix.any():  # spares an ordinary log the search
        return np.zeros(len(ids), bool)
    return np.asarray(has_suffix & stems.isin(ids), bool)


def _repeats_earlier(rows: pd.DataFrame, codes: Integers) -> Mask:
    """Return the rows whose code an earlier day has too."""
    return np.asarray((codes >= 0) & (rows.date > rows.date.groupby(codes).transform("min")))


def _kinds_that_follow(kinds: "pd.Series[Any]", follows: Mask) -> list[str]:
    """Return the values whose rows nearly all follow another, where the other rows seldom do."""
    shares = pd.Series(follows, kinds.index).groupby(kinds, observed=True).mean()
    values = list(shares.index[shares >= _NEARLY_ALL])
    marked = kinds.isin(values).to_numpy()
    if marked.all() or follows[~marked].mean() > _SELDOM:
        return []
    return values if follows.mean() ** follows[marked].sum() < _CHANCE else []
