"""Estimate leak rates and component failure rates."""

from gasrisk.analyses import component_rates, leak_rates
from gasrisk.params.estimation import RatesParams
from gasrisk.schemas.exponentiality import EXPONENTIALITY
from gasrisk.store.context import Context


def run(context: Context) -> None:
    tests = context.read(EXPONENTIALITY)
    confidence = context.setting("statistics.confidence", float)
    leak_log = leak_rates.LeakLog(*map(context.read, leak_rates.INPUTS))
    station_log = component_rates.StationLog(*map(context.read, component_rates.INPUTS))
    leaks = leak_log.rates(tests, context.setting("rates", RatesParams), confidence)
    components = station_log.rates(tests, confidence)
    context.write(leaks | components)
