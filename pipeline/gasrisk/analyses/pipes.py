"""From the leak log and the inventory to the forecast for each pipe, and its backtest."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gasrisk.analyses.pipes_level import LevelFinder
from gasrisk.analyses.result import Frames
from gasrisk.core.arrays import Floats
from gasrisk.estimation.period import Period
from gasrisk.estimation.poisson import poisson_rate
from gasrisk.messages.words import Words
from gasrisk.params.forms import TrendRule
from gasrisk.pipes import backtest, tables
from gasrisk.pipes.age_rates import leaks_by_age
from gasrisk.pipes.forecast import Forecast
from gasrisk.pipes.history import Calendar, History
from gasrisk.pipes.model import fit_model
from gasrisk.pipes.reasons import reasons
from gasrisk.pipes.records import history_of, material_names
from gasrisk.schemas import pipes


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
        ages = leaks_by_age(model, materials, list(self.leaks.cause.cat.categories))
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
