"""Risk of overpressure at each station, and the plans that would lower it."""

from gasrisk.analyses.station_risk import assess_stations
from gasrisk.params.estimation import StatisticsParams
from gasrisk.params.station import StationParams
from gasrisk.store.context import Context


def run(context: Context) -> None:
    result = assess_stations(
        context.read,
        context.setting("station", StationParams),
        context.setting("statistics", StatisticsParams),
    )
    context.write(result)
