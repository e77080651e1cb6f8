"""From the leak log and the inventory to the forecast for each pipe, and its backtest."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from gasrisk.analyses.pipes_layers import inventory_system, middles_m, pipe_layer
from gasrisk.analyses.pipes_level import LevelFinder
from gasrisk.core.arrays import Floats
from gasrisk.estimation.period import Period
from gasrisk.estimation.poisson import poisson_rate
from gasrisk.messages.words import Words
from gasrisk.params.forms import TrendRule
from gasrisk.params.pipes import PipesParams
from gasrisk.pipes import backtest, tables
from gasrisk.pipes.forecast import Forecast
from gasrisk.pipes.history import Calendar, History, history_of, material_names
from gasrisk.pipes.model import fit_model
from gasrisk.report.sections.pipes.reasons import reasons
from gasrisk.schemas import logs, pipes
from gasrisk.schemas.base import ReadColumns
from gasrisk.schemas.result import Frames, Result


@dataclass(frozen=True)
class PipeStudy:
    leaks: pd.DataFrame
    inventory: pd.DataFrame
    period: Period
    middles_m: Floats | None = None  # of the inventory's rows, on a plane
    horizon_yr: int = 5
    confidence: float = 0.95
    trend: TrendRule = "auto"

    @cached_property
    def history(self) -> History:
        period = self.period
        calendar = Calendar(period.years, period.year_edges, period.watched)
        nowhere = np.full((len(self.inventory), 2), np.nan)
        xy_m = nowhere if self.middles_m is None else self.middles_m
        return history_of(self.inventory, self.leaks, calendar, period.start, xy_m)

    def forecast(self, history: History) -> Forecast:
        """From the whole history, or from its first years."""
        model = fit_model(history)
        levels = LevelFinder(self.leaks, self.period, self.confidence, self.trend)(model)
        return Forecast(model, levels, self.horizon_yr)

    def tables(self) -> Frames:
        """None where no single pipe with a length is in service at the end of the log."""
        history, confidence = self.history, self.confidence
        listed = history.in_service & history.column("single")
        if not history.column("length_km")[listed].any():
            return {}
        forecast = self.forecast(history)
        model, materials = forecast.model, material_names(self.inventory)
        trials = list(backtest.trials(model, self.horizon_yr, self.forecast))
        rows, levels = (
            tables.pipe_rows(forecast, self.inventory, confidence),
            tables.level_rows(forecast),
        )
        logged = int(self.leaks["count"].sum())
        summary = tables.summary_row(model, rows, levels[: self.horizon_yr], logged, confidence)
        summary["trend_per_yr"] = levels.level[1] - 1
        ages = tables.leaks_by_age(model, materials, list(self.leaks.cause.cat.categories))
        by_age = poisson_rate(ages.leaks, ages.exposure_km_yr, confidence)
        frames = {
            pipes.PIPE_FORECAST: rows.assign(reasons=reasons(rows, Words("en"))),
            pipes.PIPE_MATERIALS: tables.material_rows(forecast, materials),
            pipes.PIPE_LEVEL: levels,
            pipes.PIPE_SUMMARY: pd.DataFrame([summary]),
            pipes.PIPE_AGE_RATES: ages.assign(
                **by_age.named("rate_per_km_yr", "lower_per_km_yr", "upper_per_km_yr")
            ),
        }
        if trials:
            frames[pipes.PIPE_BACKTEST] = backtest.curves(trials)
            frames[pipes.PIPE_BACKTEST_SUMMARY] = backtest.summary(trials, confidence)
        return {table: table.conform(frame) for table, frame in frames.items()}


def forecast_pipes(
    read: ReadColumns, settings: PipesParams, confidence: float, trend: TrendRule
) -> Result:
    """Return the tables of ``gasrisk.schemas.pipes``, and a layer if the pipes are drawn.

    There must be a leak log.
    """
    inventory, system = read(logs.INVENTORY), inventory_system(read)
    period = Period.from_window(read(logs.LEAK_WINDOW), read(logs.LEAK_GAPS))
    assert period is not None
    xy_m = middles_m(inventory, system)
    study = PipeStudy(
        read(logs.LEAKS), inventory, period, xy_m, settings.horizon_yr, confidence, trend
    )
    frames = study.tables()
    if not frames or xy_m is None:
        return Result(frames)
    layer = partial(pipe_layer, read, frames[pipes.PIPE_FORECAST])
    return Result(frames, layers={"pipe_forecast": layer})
