"""Which station a name stands for: one under two spellings, or two under one number."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from gasrisk.intake.files.faults import listed
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.vocabulary.lists import meanings, mentions
from gasrisk.intake.vocabulary.spelling import comparable, id_key, id_words, normalize
from gasrisk.messages.message import say

_SAME_WORD = {
    normalize(other): normalize(word)
    for word, *others in meanings("stations.same_word")
    for other in others
}
_NUMBER_SIGN = "n"  # as in `ГРП N 8`


def station_key(name: str) -> str:
    """Return a station's name as an identifier: the same for `ГРП-8`, `грп №08` and `GRP 8`."""
    return id_key(" ".join(_words(name)))


def _words(name: str) -> list[str]:
    return [_SAME_WORD.get(word, word) for word in id_words(name) if word != _NUMBER_SIGN]


def as_listed(reader: Reader, log: pd.DataFrame, known: Iterable[str]) -> pd.DataFrame:
    """Return the log with the list's spelling of each name that can be only one of its stations."""
    names, by_key, by_number = set(known), defaultdict(list), defaultdict(list)
    for name in names:
        by_key[station_key(name)].append(name)
        by_number[_without_kind(name)].append(name)
    renamed: dict[str, str] = {}
    for name in (name for name in log.station.unique() if name not in names):
        bare = re.split(r"[(,]", name)[0]  # an address may follow
        number = _without_kind(bare)
        # `8` may be `ГРП-8`, and `ГРП-8` may be `8`; but `ШРП-8` is not `ГРП-8`.
        matches = by_key[station_key(name)] or by_key[station_key(bare)] or by_key[number]
        matches = matches or by_number[number] * (number == station_key(bare))
        if len(matches) > 1:
            problem = say("error.station_ambiguous", names=listed(sorted(matches)))
            reader.refuse(log, log.station == name, "station", problem)
        renamed |= dict.fromkeys([name], matches[0]) if matches else {}
    # Both `ГРП-8` and `ШРП-8` cannot be the list's `8`.
    kinds = defaultdict(set)
    for name, listed_name in renamed.items():
        kinds[listed_name].add(_kind(name))
    renamed = {
        name: listed_name
        for name, listed_name in renamed.items()
        if len(kinds[listed_name] - {""}) < 2
    }
    return _renamed(reader, log, renamed)


def one_spelling(reader: Reader, frames: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """Give each station the spelling that the log uses most, for a log with no list."""
    names = pd.concat([frame.station for frame in frames]).value_counts().index
    usual = {station_key(name): name for name in reversed(names)}
    renamed = {name: spelling for name in names if (spelling := usual[station_key(name)]) != name}
    return [_renamed(reader, frame, renamed) for frame in frames]


def _renamed(reader: Reader, log: pd.DataFrame, renamed: dict[str, str]) -> pd.DataFrame:
    rows = log[log.station.isin(list(renamed))]
    if rows.empty:
        return log
    name, count = rows.station.iloc[0], rows.station.nunique()
    reader.remark(
        rows.file.iloc[0], say("reading.spellings", name=name, listed=renamed[name], count=count)
    )
    return log.assign(station=log.station.map(renamed).fillna(log.station).astype("str"))


def _without_kind(name: str) -> str:
    return id_key(" ".join(word for word in _words(name) if not mentions(word, "stations.kind")))


def _kind(name: str) -> str:
    return " ".join(word for word in _words(name) if mentions(word, "stations.kind"))


def told_apart(
    reader: Reader, lists: list[TypedSheet], logs: list[TypedSheet]
) -> tuple[list[TypedSheet], list[TypedSheet]]:
    """Tell stations of one name apart by a column that both files have, such as their type."""
    if not lists:
        return lists, logs
    rows = pd.concat([sheet.frame[["station", "line"]].astype("str") for sheet in lists])
    shared = set(rows.station[rows.duplicated()])
    options = []
    for column in lists[0].columns.unused() if shared else ():
        pairs = _values(lists, shared, header := column.header)
        apart = len(pairs) > len(shared) and len({value for _, value in pairs}) > 1
        if apart and not column.is_row_number:
            options.append((len({value for _, value in pairs}), header, pairs))
    for _, header, pairs in sorted(options, key=lambda option: option[:2]):
        in_logs = [_column_with(sheet, shared, pairs) for sheet in logs]
        if logs and all(texts is not None for texts in in_logs):
            in_lists = [sheet.texts(header) for sheet in lists]
            spelt = {comparable(t): t for c in in_lists if c is not None for t in c.cat.categories}
            reading = say("reading.told_apart", header=header, count=len(shared))
            reader.remark(next(sheet.source.name for sheet in lists if len(sheet.frame)), reading)
            return (
                [_qualified(*pair, shared, spelt) for pair in zip(lists, in_lists, strict=True)],
                [_qualified(*pair, shared, spelt) for pair in zip(logs, in_logs, strict=True)],
            )
    return lists, logs


def _values(sheets: list[TypedSheet], names: set[str], header: str) -> set[tuple[str, str]]:
    """Return the name and value on each row of these stations; nothing if a row has no value."""
    pairs: set[tuple[str, str]] = set()
    for sheet in sheets:
        rows, values = sheet.frame.station.isin(names), sheet.texts(header)
        if rows.any():
            if values is None or values[rows].hasnans:
                return set()
            pairs.update(zip(sheet.frame.station[rows], map(comparable, values[rows]), strict=True))
    return pairs


def _column_with(
    log: TypedSheet, names: set[str], pairs: set[tuple[str, str]]
) -> "pd.Series[Any] | None":
    if not log.frame.station.isin(names).any():
        return log.frame.station
    for header in log.header.unused:
        if (values := _values([log], names, header)) and values <= pairs:
            return log.texts(header)
    return None


def _qualified(
    sheet: TypedSheet, column: Any, names: set[str], spelt: dict[str, str]
) -> TypedSheet:
    station, rows = sheet.frame.station.astype("str"), sheet.frame.station.isin(names)
    if rows.any():
        named = [
            f"{spelt[value]} {name}" if name[0].isdigit() else f"{name} ({spelt[value]})"
            for name, value in zip(station[rows], map(comparable, column[rows]), strict=True)
        ]
        station = station.mask(rows, pd.Series(named, station.index[rows]))
    return replace(sheet, frame=sheet.frame.assign(station=station))
