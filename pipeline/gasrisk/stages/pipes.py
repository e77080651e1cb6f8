"""Forecast each pipe's leak rate, and backtest the ranking.

Most inventories list no single pipes. They cost this stage neither its imports nor the leak log.
"""

from gasrisk.params.forms import TrendRule
from gasrisk.params.pipes import PipesParams
from gasrisk.schemas.logs import INVENTORY, INVENTORY_CRS, LEAK_WINDOW
from gasrisk.schemas.result import Result
from gasrisk.store.context import Context


def run(context: Context) -> None:
    result = Result()
    if len(context.read(LEAK_WINDOW)) and context.read(INVENTORY, ["pipe"])["pipe"].notna().any():
        from gasrisk.analyses.pipes import forecast_pipes

        result = forecast_pipes(
            context.read,
            context.setting("pipes", PipesParams),
            context.setting("statistics.confidence", float),
            context.setting("rates.trend", TrendRule),  # type: ignore[arg-type]
        )
    if len(context.read(INVENTORY_CRS)):
        from gasrisk.analyses.pipes_layers import map_leaks

        result |= map_leaks(context.read)
    context.write(result)
