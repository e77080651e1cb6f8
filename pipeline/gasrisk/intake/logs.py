"""The leak log with its inventory, and the station log with its fleet."""

import pandas as pd

from gasrisk.intake.layout import Field, Layout
from gasrisk.intake.reader import Reader
from gasrisk.params.observation import Window
from gasrisk.schemas import logs
from gasrisk.schemas.base import Table
from gasrisk.schemas.notes import warning
from gasrisk.schemas.terms import COMPONENTS, UNKNOWN

_WHEN = (
    Field("date", "date", "The day"),
    Field("year", "year", "The year"),
    Field("count", "count", "How many"),
)
_PIPE = (
    Field("diameter_mm", "diameter", "Outside diameter", required=True),
    Field("wall_mm", "number", "Wall thickness"),
    Field("material", "word", "Material"),
)
_STATION = Field("station", "id", "The station", required=True, blank_ok=False)
_RETIRED = Field("retired", "date", "First day out of service")
LEAKS = Layout("leaks", "leaks/", "Leaks", (*_PIPE, *_WHEN, Field("cause", "word", "Cause")))
INVENTORY = Layout(
    "inventory",
    "inventory/",
    "Pipe",
    (
        *_PIPE,
        Field("length_m", "length", "Length", required=True, blank_ok=False),
        Field("year", "year", "The year in service"),
        Field("installed", "date", "First day in service"),
        _RETIRED,
    ),
)
STATION_FAILURES = Layout(
    "station_failures",
    "station_failures/",
    "Component failures",
    (_STATION, Field("component", "word", "What failed", required=True, blank_ok=False), *_WHEN),
)
STATIONS = Layout(
    "stations",
    "stations/",
    "The fleet",
    (
        _STATION,
        Field("commissioned", "date", "First day in service"),
        _RETIRED,
        Field("flats", "count", "Flats supplied"),
        *(Field(f"{name}_test_interval_yr", "number", "Test interval") for name in COMPONENTS),
    ),
)


def read_leaks(reader: Reader, window: Window) -> dict[Table, pd.DataFrame]:
    leaks, period = _in_window(reader, reader.read(LEAKS), window)
    return {
        logs.LEAK_WINDOW: period.assign(events="leaks"),
        logs.LEAKS: _plain(leaks.fillna({"material": UNKNOWN, "cause": UNKNOWN})),
        logs.INVENTORY: _plain(reader.read(INVENTORY).fillna({"material": UNKNOWN})),
    }


def read_stations(reader: Reader, window: Window) -> dict[Table, pd.DataFrame]:
    failures, period = _in_window(reader, reader.read(STATION_FAILURES), window)
    stations = _plain(reader.read(STATIONS))
    if stations.empty and len(failures):
        stations = failures[["station"]].drop_duplicates()
        reader.notes.append(
            warning("no_station_list", "Only stations that failed are counted: rates are too high.")
        )
    return {
        logs.STATION_WINDOW: period,
        logs.STATION_FAILURES: _plain(failures),
        logs.STATIONS: stations,
    }


def _in_window(
    reader: Reader, log: pd.DataFrame, window: Window
) -> tuple[pd.DataFrame, pd.DataFrame]:
    log = log.assign(year=log.year.fillna(log.date.dt.year), count=log["count"].fillna(1))
    if log.empty:
        return log, logs.STATION_WINDOW.empty()
    start = pd.Timestamp(window.start or log.date.min())
    end = pd.Timestamp(window.end or log.date.max())
    log = reader.exclude(log, (log.date < start) | (log.date > end), "outside the window")
    return log, pd.DataFrame({"start": [start], "end": [end]})


def _plain(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.drop(columns=["file", "row"])
