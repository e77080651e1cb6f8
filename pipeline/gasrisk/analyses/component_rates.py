"""From the stations' failure log to the tables of component rates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from gasrisk.estimation.components.rates import estimate_component_rates
from gasrisk.estimation.exponentiality import Group
from gasrisk.estimation.exponentiality_groups import station_groups
from gasrisk.estimation.exposure import daily_fleet
from gasrisk.estimation.gaps import silence_notes
from gasrisk.estimation.period import Period
from gasrisk.params.estimation import ExponentialityParams
from gasrisk.schemas.component_rates import COMPONENT_RATES, STATION_COUNTS
from gasrisk.schemas.result import Result
from gasrisk.schemas.station_logs import STATION_FAILURES, STATION_GAPS, STATION_WINDOW, STATIONS

INPUTS = STATION_FAILURES, STATIONS, STATION_WINDOW, STATION_GAPS


@dataclass(frozen=True)
class StationLog:
    """The stations and their failure log, as the tables ``INPUTS`` hold them."""

    failures: pd.DataFrame
    stations: pd.DataFrame
    window: pd.DataFrame  # no rows where there is no log
    gaps: pd.DataFrame | None = None

    def groups(
        self, intervals_yr: Mapping[str, float | None], settings: ExponentialityParams, seed: int
    ) -> Iterator[Group]:
        """Yield the groups of failures to test for a constant rate; none with no log."""
        if period := Period.from_window(self.window, self.gaps):
            least = settings.min_intervals + 1
            yield from station_groups(
                self.failures, self.stations, period, seed, intervals_yr, least
            )

    def rates(self, tests: pd.DataFrame, confidence: float) -> Result:
        """Return the components' rates, with their verdicts from the table EXPONENTIALITY."""
        failures, stations, period = (
            self.failures,
            self.stations,
            Period.from_window(self.window, self.gaps),
        )
        if period is None:
            return Result()
        keys = zip(tests.subject, tests.group, strict=True)
        verdicts = dict(zip(keys, tests.overall_verdict, strict=True))
        estimated = estimate_component_rates(failures, stations, period, verdicts, confidence)
        tables = {COMPONENT_RATES: estimated.pooled, STATION_COUNTS: estimated.by_station}
        for table, frame in tables.items():
            table.require_total(frame, "failures", int(failures["count"].sum()))
        daily = daily_fleet(stations, period)
        return Result(tables, silence_notes(failures, daily, period, "station_failures"))
