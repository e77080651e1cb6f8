"""The columns of the station log and the station list."""

from dataclasses import replace
from functools import partial

from gasrisk.intake.logs.common_fields import INSTALLED, RETIRED, WHEN
from gasrisk.intake.values.layout import Field, Layout
from gasrisk.intake.vocabulary.lists import meanings
from gasrisk.schemas.terms import BARRIERS, COMPONENTS

_field = partial(Field.listed, "station_fields")
_STATION = _field("station", "id", "The station's name or number", required=True, blank_ok=False)


def _test_interval(component: str) -> Field:
    return _field(
        f"{component}_test_interval_yr",
        "number",
        "This station's own test interval; 0: a failure shows at once; `never`: not tested",
        signed=False,
        infinite=True,
    )


def _fitted(barrier: str) -> Field:
    return _field(
        f"{barrier}_fitted",
        "id",
        "Whether it has one: `yes`, `no`, or the device's model; empty: as in the settings",
        lenient=True,
    )


STATION_FAILURES = Layout(
    "station_failures",
    "station_failures/",
    "One row a component failure at a pressure-regulating station, or counts.",
    (
        _STATION,
        _field(
            "component",
            "word",
            "What failed: `regulator` (РД), `relief_valve` (ПСК, ЗСК), `slam_shut_valve` "
            "(ПЗК, ЗЗК) or `monitor`. Any `other` part is set aside",
            required=True,
            blank_ok=False,
            values=meanings("values.component"),
        ),
        _field(
            "mode",
            "word",
            "`dangerous` or `safe`, or a description such as `spurious trip`. Anything else "
            "counts as dangerous",
            lenient=True,
        ),
        _field(
            "result",
            "word",
            "In a log of inspections, `pass` or `fail`. A row that passed is no failure",
            lenient=True,
        ),
        *WHEN,
    ),
    across="count",
)
STATIONS = Layout(
    "stations",
    "stations/",
    "Every station, also those that never failed.",
    (
        _STATION,
        replace(INSTALLED, name="commissioned"),
        RETIRED,
        _field(
            "flats",
            "count",
            "Flats that it supplies",
        ),
        *map(_test_interval, COMPONENTS),
        _field(
            "valve_test_interval_yr",
            "number",
            "The test interval of each of its barriers that has no interval of its own",
            signed=False,
            infinite=True,
        ),
        *map(_fitted, BARRIERS),
        Field(
            "relief_capacity_share",
            "number",
            "Of its regulator's failures, those that its relief valve can vent: 0 to 1",
            signed=False,
        ),
        _field(
            "lines",
            "count",
            "Lines that work in parallel, each with a regulator and barriers; empty: one",
        ),
        _field(
            "line",
            "word",
            "The line's name, where the list has a row for each line",
            lenient=True,
        ),
        _field(
            "how_many",
            "count",
            "How many stations the row stands for, where the list counts them by type",
        ),
    ),
)
