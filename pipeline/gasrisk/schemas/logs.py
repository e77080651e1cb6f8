"""The failure logs and the assets, as ``ingest`` hands them on."""

from gasrisk.schemas.base import (
    Table,
    amount,
    category,
    choice,
    count,
    day,
    ordered,
    positive,
    text,
)
from gasrisk.schemas.terms import COMPONENTS

_WINDOW = {
    "start": day("First day of observation"),
    "end": day("Last day of observation, included"),
}
_WHEN = {
    "date": day("The day, where the log gives one", nullable=True),
    "year": count("The year, where the log gives a day or a year", nullable=True),
    "count": count("How many failures the row stands for"),
}
_PIPE = {
    "diameter_mm": positive("Diameter, on one scale for leaks and pipe", nullable=True),
    "wall_mm": positive("Wall thickness", nullable=True),
    "material": category("Material, or `unknown`"),
}

LEAK_WINDOW = Table(
    "leak_window",
    "ingest/leaks",
    "The period of the leak log: one row, or none where there is no log.",
    {**_WINDOW, "events": choice("What the log records", ("leaks", "incidents"))},
    rules=ordered("start", "end"),
    published=False,
)
LEAKS = Table(
    "leaks",
    "ingest/leaks",
    "The leaks inside the window. A row with no year is a total for the window.",
    {**_WHEN, **_PIPE, "cause": category("Cause, or `unknown`")},
    published=False,
)
INVENTORY = Table(
    "inventory",
    "ingest/leaks",
    "The pipe in service.",
    {
        **_PIPE,
        "size": category("A name for the size, where the diameter is a class", nullable=True),
        "length_m": amount("Length"),
        "year": count("The year in which this length was in service", nullable=True),
        "installed": day("First day in service", nullable=True),
        "retired": day("First day out of service", nullable=True),
    },
    rules=ordered("installed", "retired"),
    published=False,
)
STATION_WINDOW = Table(
    "station_window",
    "ingest/stations",
    "The period of the station failure log: one row, or none where there is no log.",
    _WINDOW,
    rules=ordered("start", "end"),
    published=False,
)
STATION_FAILURES = Table(
    "station_failures",
    "ingest/stations",
    "The component failures inside the window, each at a listed station in service.",
    {"station": text("The station"), "component": choice("What failed", COMPONENTS), **_WHEN},
    published=False,
)
STATIONS = Table(
    "stations",
    "ingest/stations",
    "The fleet: the station list, or without one the stations that failed.",
    {
        "station": text("The station"),
        "commissioned": day("First day in service", nullable=True),
        "retired": day("First day out of service", nullable=True),
        "flats": count("Flats that it supplies", nullable=True),
        **{
            f"{component}_test_interval_yr": amount(
                "Its own test interval; infinite: never tested; empty: as in the settings",
                nullable=True,
                infinite=True,
            )
            for component in COMPONENTS
        },
    },
    key=("station",),
    rules=ordered("commissioned", "retired"),
    published=False,
)
