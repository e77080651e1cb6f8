"""Which station a name stands for: one under two spellings, or two under one number."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from gasrisk.intake.files.faults import listed
from gasrisk.intake.stations import words
from gasrisk.intake.stations.common import file_of, say_read
from gasrisk.intake.tables.parts import Part
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.vocabulary.spelling import comparable, has_stem, loose_identifier, normalize
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, warning

_IN_LATIN = {
    "grp": normalize("ГРП"),
    "shrp": normalize("ШРП"),
    "grpsh": normalize("ГРПШ"),
    "gov": normalize("governor"),
    "n": "",
}


def spelling_key(name: str) -> str:
    """The same for `ГРП-8`, `грп №08` and `GRP 8`."""
    return " ".join(filter(None, (_IN_LATIN.get(w, w) for w in loose_identifier(name).split())))


def as_listed(reader: Reader, log: pd.DataFrame, known: Iterable[str]) -> pd.DataFrame:
    """The log, with the list's spelling of each name that can be only one of its stations."""
    names, by_key, by_number = set(known), defaultdict(list), defaultdict(list)
    for name in names:
        by_key[spelling_key(name)].append(name)
        by_number[_without_kind(name)].append(name)
    renamed: dict[str, str] = {}
    for name in (name for name in log.station.unique() if name not in names):
        bare = re.split(r"[(,]", name)[0]  # an address may follow
        number = _without_kind(bare)
        # `8` may be `ГРП-8`, and `ГРП-8` may be `8`; but `ШРП-8` is not `ГРП-8`.
        found = by_key[spelling_key(name)] or by_key[spelling_key(bare)] or by_key[number]
        found = found or by_number[number] * (number == spelling_key(bare))
        if len(found) > 1:
            problem = say("error.station_ambiguous", names=listed(sorted(found)))
            reader.refuse(log, log.station == name, "station", problem)
        renamed |= dict.fromkeys([name], found[0]) if found else {}
    # Both `ГРП-8` and `ШРП-8` cannot be the list's `8`.
    kinds = defaultdict(set)
    for name, own in renamed.items():
        kinds[own].add(_kind(name))
    renamed = {name: own for name, own in renamed.items() if len(kinds[own] - {""}) < 2}
    return _renamed(reader, log, renamed)


def one_spelling(reader: Reader, frames: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """With no list, a station goes by the spelling that the log uses most."""
    names = pd.concat([frame.station for frame in frames]).value_counts().index
    usual = {spelling_key(name): name for name in reversed(names)}
    renamed = {name: own for name in names if (own := usual[spelling_key(name)]) != name}
    return [_renamed(reader, frame, renamed) for frame in frames]


def _renamed(reader: Reader, log: pd.DataFrame, renamed: dict[str, str]) -> pd.DataFrame:
    rows = log[log.station.isin(list(renamed))]
    if rows.empty:
        return log
    name, count = rows.station.iloc[0], rows.station.nunique()
    say_read(reader, rows, say("reading.spellings", name=name, listed=renamed[name], count=count))
    return log.assign(station=log.station.map(renamed).fillna(log.station).astype("str"))


def _without_kind(name: str) -> str:
    return " ".join(w for w in spelling_key(name).split() if not has_stem(w, words.STATION_KINDS))


def _kind(name: str) -> str:
    return " ".join(w for w in spelling_key(name).split() if has_stem(w, words.STATION_KINDS))


def ask_about_alike(reader: Reader, stations: pd.DataFrame) -> None:
    """A station that is listed under two spellings doubles its time in service."""
    keys = stations.station.map(spelling_key)
    rows = stations[keys.duplicated(keep=False)]
    if rows.empty:
        return
    first = rows.station.groupby(keys).transform("first")
    same = dict(zip(rows.station[rows.station != first], first[rows.station != first], strict=True))
    renaming = {"values": {"station": same}}
    settings = {"intake": {"stations": renaming, "station_failures": renaming}}
    names = listed(rows.station.iloc[first.argsort(kind="stable")], 10)
    if reader.ask(
        "stations_alike",
        "stations",
        file_of(reader, rows),
        about=", ".join(same),
        effect=(len(stations) / (len(stations) - len(same))) ** 3,
        answers=[Answer(say("answer.same_stations"), settings)],
        rows=reader.sample(rows),
        names=names,
    ):
        reader.notes.append(warning("stations_alike", names=names, asked=True))


def told_apart(
    reader: Reader, lists: list[Part], logs: list[Part]
) -> tuple[list[Part], list[Part]]:
    """Stations that share a name take the value of a column that both files have, as their type."""
    if not lists:
        return lists, logs
    rows = pd.concat([part.frame[["station", "line"]].astype("str") for part in lists])
    shared = set(rows.station[rows.duplicated()])
    options = []
    for header in lists[0].header.unused if shared else ():
        pairs = _values(lists, shared, header)
        apart = len(pairs) > len(shared) and len({value for _, value in pairs}) > 1
        if apart and not is_row_number(lists[0].column(header)):
            options.append((len({value for _, value in pairs}), header, pairs))
    for _, header, pairs in sorted(options, key=lambda option: option[:2]):
        in_logs = [_column_with(part, shared, pairs) for part in logs]
        if logs and all(column is not None for column in in_logs):
            own = [part.column(header) for part in lists]
            spelt = {comparable(t): t for c in own if c is not None for t in c.cat.categories}
            reading = say("reading.told_apart", header=header, count=len(shared))
            say_read(reader, next(part.frame for part in lists if len(part.frame)), reading)
            return (
                [_qualified(*pair, shared, spelt) for pair in zip(lists, own, strict=True)],
                [_qualified(*pair, shared, spelt) for pair in zip(logs, in_logs, strict=True)],
            )
    return lists, logs


def is_row_number(column: "pd.Series[Any] | None") -> bool:
    if column is None:
        return False
    numbers = pd.to_numeric(column.dropna().astype("str").str.rstrip("."), errors="coerce")
    return bool(len(numbers) > 1 and not numbers.hasnans and (numbers.diff() == 1).mean() >= 0.5)


def _values(parts: list[Part], names: set[str], header: str) -> set[tuple[str, str]]:
    """The name and the value on each row of these stations; nothing if a row has no value."""
    found: set[tuple[str, str]] = set()
    for part in parts:
        rows, values = part.frame.station.isin(names), part.column(header)
        if rows.any():
            if values is None or values[rows].hasnans:
                return set()
            found.update(zip(part.frame.station[rows], map(comparable, values[rows]), strict=True))
    return found


def _column_with(
    log: Part, names: set[str], pairs: set[tuple[str, str]]
) -> "pd.Series[Any] | None":
    if not log.frame.station.isin(names).any():
        return log.frame.station
    for header in log.header.unused:
        if (values := _values([log], names, header)) and values <= pairs:
            return log.column(header)
    return None


def _qualified(part: Part, column: Any, names: set[str], spelt: dict[str, str]) -> Part:
    station, rows = part.frame.station.astype("str"), part.frame.station.isin(names)
    if rows.any():
        named = [
            f"{spelt[value]} {name}" if name[0].isdigit() else f"{name} ({spelt[value]})"
            for name, value in zip(station[rows], map(comparable, column[rows]), strict=True)
        ]
        station = station.mask(rows, pd.Series(named, station.index[rows]))
    return replace(part, frame=part.frame.assign(station=station))
