"""Forecast next year's leaks, and backtest the method."""

from gasrisk.analyses.leak_forecast import leak_forecast
from gasrisk.params.estimation import ForecastParams
from gasrisk.params.forms import TrendRule
from gasrisk.store.context import Context


def run(context: Context) -> None:
    result = leak_forecast(
        context.read,
        context.setting("forecast", ForecastParams),
        context.setting("rates.trend", TrendRule),  # type: ignore[arg-type]
    )
    context.write(result)
