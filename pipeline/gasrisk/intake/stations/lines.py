"""How many stations and lines the rows of the station list stand for."""

from dataclasses import dataclass

import pandas as pd

from gasrisk.intake.stations.layouts import STATIONS
from gasrisk.intake.tables.ledger import DUPLICATE, FILTERED, Evidence
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.vocabulary.lists import mentions
from gasrisk.messages.message import say


@dataclass(frozen=True)
class RepeatedStations(Evidence):
    """Rows that are the same in every field, and were taken for one station."""

    sheets: list[TypedSheet]
    rows: pd.DataFrame


@dataclass(frozen=True)
class RowsOfLines(Evidence):
    """The rows of the stations that have several regulating lines, each on a row of its own."""

    rows: pd.DataFrame
    header: str


def counts_by_type(sheet: TypedSheet) -> bool:
    """Return whether `how_many` counts stations. `ГРП-5` is one, whatever is counted beside it."""
    groups = (sheet.frame.how_many != 1).fillna(False)
    return sheet.is_certain("how_many") or not sheet.frame.station[groups].str.contains(r"\d").all()


def with_counts(reader: Reader, sheet: TypedSheet, frame: pd.DataFrame) -> pd.DataFrame:
    """Return a sheet's rows, ``frame``, with `how_many` only where it counts stations."""
    if not (frame.how_many != 1).any():
        return frame
    if not counts_by_type(sheet):
        return frame.assign(how_many=pd.array([pd.NA] * len(frame), "Int64"))
    none = (frame.how_many == 0).fillna(False)
    return reader.exclude(frame, none, FILTERED, say("detail.no_such_stations"))


def one_row_each(reader: Reader, sheets: list[TypedSheet], rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each station, where the list repeats one or has a row for each line."""
    fields = [field.name for field in STATIONS.fields]
    again = rows.duplicated(fields)
    if again.any():
        reader.evidence.append(RepeatedStations(sheets, rows[rows.duplicated(fields, keep=False)]))
    rows = reader.exclude(rows, again, DUPLICATE, say("detail.same_station"))
    twice = rows.duplicated(["station", "line"], keep=False)
    reader.refuse(rows, twice, "station", say("error.station_listed_twice"))
    several = rows.station.duplicated(keep=False)
    if not several.any():
        return rows.drop(columns="line")

    names = rows.line.astype("str").fillna("")
    regulates = ~names.map(lambda name: mentions(name, "stations.bypass"))
    lines = regulates.groupby(rows.station).transform("sum").clip(1)
    header = reader.sources.label(rows[several], "line") or "line"
    reader.remark(rows.file[several].iloc[0], say("reading.row_for_each_line", header=header))
    if reader.settings_of(STATIONS).columns.get("lines", "") is None:
        lines[:] = 1
    if rows.lines.isna().all():
        reader.evidence.append(RowsOfLines(rows[(lines > 1) & regulates], header))
    rows = rows.assign(lines=rows.lines.fillna(lines))
    return _worst_line(rows[regulates | ~regulates.groupby(rows.station).transform("any")])


def _worst_line(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each station with the fewest barriers and longest intervals of any of its lines."""
    how = dict.fromkeys(rows.columns.drop(["station", "line"]), "max")
    how |= {name: "min" for name in how if name.endswith(("_fitted", "_share", "commissioned"))}
    by_station = rows.groupby("station", sort=False)
    merged = by_station.agg(how | {"file": "first", "row": "first"})
    still_works = by_station.retired.count() < by_station.size()
    return merged.assign(retired=merged.retired.mask(still_works)).reset_index()
