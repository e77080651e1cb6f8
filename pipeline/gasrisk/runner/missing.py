"""The settings that the files call for and that only the user can give."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gasrisk.intake.inputs import Intake
from gasrisk.messages.message import Message, say
from gasrisk.params.document import nested
from gasrisk.params.model import Params
from gasrisk.schemas.logs import LEAK_WINDOW
from gasrisk.schemas.station_logs import STATION_WINDOW, STATIONS, is_fitted
from gasrisk.schemas.terms import BARRIERS

_LOGS = {"leaks": ("leaks", LEAK_WINDOW), "stations": ("station_failures", STATION_WINDOW)}


@dataclass(frozen=True)
class Missing:
    key: str  # dotted
    sentence: Message
    rows: Sequence[str]  # a few of the user's own
    parse: Callable[[str], object] = str

    def settings(self, typed: str) -> dict[str, Any]:
        return dict(nested(self.key.split("."), self.parse(typed)))


def missing_settings(params: Params, intake: Intake) -> Iterator[Missing]:
    """Yield the windows, test intervals and relief capacity that these files need and lack."""
    tables = intake.tables
    for name, (log, window) in _LOGS.items():
        rows = _own_rows(intake, log)
        for end in ("start", "end"):
            if rows and getattr(getattr(params.observation, name), end) is None:
                sentence = say(f"ask.{end}", log=log, taken=_taken(tables.get(window), end))
                yield Missing(f"observation.{name}.{end}", sentence, rows)
    stations = STATIONS.conform(tables.get(STATIONS, STATIONS.empty()))
    rows = _own_rows(intake, "stations") or _own_rows(intake, "station_failures")

    def needed(barrier: str, column: str) -> bool:
        """Some station has this barrier, and the station list does not give it this value."""
        return bool((is_fitted(stations, barrier) & stations[column].isna()).any())

    for barrier in BARRIERS:
        given = getattr(params.station.components, barrier).test_interval_yr
        if given is None and needed(barrier, f"{barrier}_test_interval_yr"):
            key = f"station.components.{barrier}.test_interval_yr"
            yield Missing(key, say("ask.test_interval", component=barrier), rows, _months_as_years)
    share = "relief_capacity_share"
    if params.station.relief_capacity_share is None and needed("relief_valve", share):
        yield Missing(f"station.{share}", say("ask.relief_capacity"), rows, _number)


def _taken(window: pd.DataFrame | None, end: str) -> object:
    return window[end].iloc[0].date() if window is not None and len(window) else "—"


def _own_rows(intake: Intake, table: str) -> list[str]:
    """The first two rows and the last two."""
    for source in (account.source for account in intake.accounts):
        if source.table == table and (cells := source.cells):
            shown = dict.fromkeys([*cells.rows[:2], *cells.rows[-2:]])
            return [f"{source.file}, {cells.line(row)}" for row in shown]
    return []


def _number(typed: str) -> float:
    return float(typed.replace(",", "."))


def _months_as_years(typed: str) -> float:
    return round(_number(typed) / 12, 6)
