"""The columns of the leak log, the inventory, the station log and the station list."""

from gasrisk.intake import phmsa, vocabulary
from gasrisk.intake.layout import Field, Layout
from gasrisk.intake.spelling import split
from gasrisk.intake.vocabulary import HEADERS

_WHEN = (
    Field(
        "date",
        "date",
        "The day on which it was found",
        headers=HEADERS["date"],
        hints=split("date, when, time, day, occurred, дата, время, час, когда, коли"),
    ),
    Field(
        "year",
        "year",
        "The year, where there is no date. With neither, the row is a total for the window",
        headers=HEADERS["year"],
    ),
    Field(
        "count",
        "count",
        "How many failures the row stands for; 1 if there is no such column",
        headers=HEADERS["count"],
        hints=split("count, number of, leaks, failures, колич, кол-во, кільк, число"),
    ),
    Field(
        "id",
        "id",
        "Its own number, by which overlapping exports are counted once",
        headers=HEADERS["id"],
    ),
)
_PIPE = (
    Field(
        "diameter_mm",
        "diameter",
        "Outside or nominal diameter, also as `108×4`; empty or 0 where unknown",
        required=True,
        headers=HEADERS["diameter_mm"],
        hints=split("diam, size, bore, диам, діам"),
    ),
    Field("wall_mm", "number", "Wall thickness", headers=HEADERS["wall_mm"]),
    Field(
        "material",
        "word",
        "Material",
        headers=HEADERS["material"],
        values=vocabulary.MATERIALS,
        in_phrase=True,
        hints=split("material, материал, матеріал"),
    ),
)
_STATION = Field(
    "station",
    "id",
    "The station's name or number",
    required=True,
    blank_ok=False,
    headers=HEADERS["station"],
    hints=split("station, name, ГРП, наимен, назв"),
)
_RETIRED = Field(
    "retired",
    "date",
    "First day out of service",
    headers=HEADERS["retired"],
    hints=split("retire, abandon, decommiss, вывод, вивед, списан"),
)
_INSTALLED_HINTS = split("install, commiss, built, ввод, введ, постро, проклад, побуд")


def _test_interval(name: str, russian: str, ukrainian: str) -> Field:
    headers = (
        f"{name.removesuffix('_valve')} test interval, интервал проверки {russian}, "
        f"периодичность проверки {russian}, інтервал перевірки {ukrainian}, "
        f"періодичність перевірки {ukrainian}"
    )
    return Field(
        f"{name}_test_interval_yr",
        "number",
        "This station's own test interval; 0: a failure shows at once; `never`: not tested",
        headers=split(headers.replace("_", " ")),
        hints=(russian, ukrainian),
        signed=False,
        infinite=True,
    )


LEAKS = Layout(
    "leaks",
    "leaks/",
    "One row a leak, or counts by diameter and year.",
    (
        *_PIPE,
        *_WHEN,
        Field(
            "cause",
            "word",
            "Cause",
            headers=HEADERS["cause"],
            values=vocabulary.CAUSES,
            hints=split("cause, причин"),
        ),
    ),
    across="count",
    published=(phmsa.incidents(),),
)
INVENTORY = Layout(
    "inventory",
    "inventory/",
    "The pipe in service: one row a pipe, or lengths by diameter.",
    (
        *_PIPE,
        Field(
            "length_m",
            "length",
            "Length",
            required=True,
            blank_ok=False,
            headers=HEADERS["length_m"],
            signed=False,
            hints=split("leng, длин, довж, протяж"),
        ),
        Field(
            "year",
            "year",
            "For a yearly stock-take: the year in which this length was in service",
            headers=HEADERS["year"],
        ),
        Field(
            "installed",
            "date",
            "First day in service",
            headers=HEADERS["installed"],
            hints=_INSTALLED_HINTS,
            by_request=True,
        ),
        _RETIRED,
        Field(
            "id",
            "id",
            "The pipe's own number, by which overlapping exports are counted once",
            headers=HEADERS["pipe_id"],
        ),
    ),
    across="length_m",
    published=(phmsa.annual_reports(),),
)
STATION_FAILURES = Layout(
    "station_failures",
    "station_failures/",
    "One row a component failure at a pressure-regulating station, or counts.",
    (
        _STATION,
        Field(
            "component",
            "word",
            "What failed: `regulator` (РД), `relief_valve` (ПСК, ЗСК) or `slam_shut_valve` "
            "(ПЗК, ЗЗК)",
            required=True,
            blank_ok=False,
            headers=HEADERS["component"],
            values=vocabulary.COMPONENTS,
            closed=True,
            in_phrase=True,
        ),
        *_WHEN,
    ),
    across="count",
)
STATIONS = Layout(
    "stations",
    "stations/",
    "Every station, also those that never failed.",
    (
        _STATION,
        Field(
            "commissioned",
            "date",
            "First day in service",
            headers=HEADERS["installed"],
            hints=_INSTALLED_HINTS,
        ),
        _RETIRED,
        Field(
            "flats",
            "count",
            "Flats that it supplies",
            headers=HEADERS["flats"],
            hints=split("flats, квартир"),
        ),
        _test_interval("regulator", "РД", "РТ"),
        _test_interval("relief_valve", "ПСК", "ЗСК"),
        _test_interval("slam_shut_valve", "ПЗК", "ЗЗК"),
    ),
)
