"""What the network model and the renewal plan both take from the log and its forecast."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gasrisk.analyses.model_rates import ModelRates
from gasrisk.core.arrays import Mask
from gasrisk.network.forecast_rates import forecast_rates, with_own_rates
from gasrisk.network.model import mean_diameter_mm
from gasrisk.network.rates import PipeRates
from gasrisk.params.network import NetworkParams
from gasrisk.renewal.new_pipe import NewPipe, new_pipe
from gasrisk.schemas.base import ReadColumns
from gasrisk.schemas.curves import FITTED
from gasrisk.schemas.logs import INVENTORY
from gasrisk.schemas.network import NETWORK_LINKS
from gasrisk.schemas.pipes import PIPE_FORECAST, PIPE_MATERIALS, PIPE_SUMMARY
from gasrisk.schemas.rates import LEAK_RATES_BY_MATERIAL

PIPE_COLUMNS = ["pipe", "length_m", "diameter_mm", "material"]
_FORECAST_COLUMNS = [
    *PIPE_COLUMNS,
    *("district", "leaks", "installed_year", "age_yr", "inventory_row"),
    *("rate_per_km_yr", "lower_per_km_yr", "upper_per_km_yr", "first_year_per_km_yr"),
]


@dataclass(frozen=True)
class RateSources:
    read: ReadColumns
    settings: NetworkParams
    confidence: float

    @cached_property
    def curves(self) -> ModelRates:
        return ModelRates.read(self.read, self.settings.use_materials)

    @cached_property
    def forecast(self) -> pd.DataFrame:
        return self.read(PIPE_FORECAST, _FORECAST_COLUMNS)

    def forecast_rates(self) -> PipeRates:
        return forecast_rates(self.forecast, self.read(PIPE_SUMMARY), self.confidence)

    def for_network(self, name: str, pipes: pd.DataFrame, links: pd.DataFrame) -> PipeRates:
        """The rates under one curve. Only beside the fitted one do linked pipes take their own."""
        rates = self.curves.for_pipes(name, mean_diameter_mm(pipes), pipes.material)
        if name != FITTED or links.empty:
            return rates
        return with_own_rates(rates, self.forecast_rates(), links, pipes.length_m.to_numpy())

    def links_in_use(self, links: pd.DataFrame) -> pd.DataFrame:
        return links if self.settings.curve == FITTED else NETWORK_LINKS.empty()

    def has_own_rate(self, pipes: pd.DataFrame, links: pd.DataFrame) -> Mask:
        return np.bincount(self.links_in_use(links).pipe_row, minlength=len(pipes)) > 0

    def new_pipe(self) -> NewPipe:
        exponents = self.read(PIPE_MATERIALS).set_index("material").age_exponent
        at = exponents.index.get_indexer(pd.Index(self.forecast.material))
        return new_pipe(
            self.settings.renewed_rate_per_km_yr,
            self.read(INVENTORY, ["material", "length_m", "installed", "retired"]),
            self.forecast.assign(age_exponent=exponents.to_numpy()[at]),
            self.read(LEAK_RATES_BY_MATERIAL),
            float(self.curves.level.rate_per_km_yr.mean()),
        )
