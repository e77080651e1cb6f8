"""Component failure rates ω = n/(N·T), for the fleet and for each station."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from gasrisk.estimation.period import Period
from gasrisk.estimation.poisson import poisson_rate
from gasrisk.schemas.station_logs import SAFE, units_of
from gasrisk.schemas.terms import ALL, COMPONENTS, DAYS_PER_YEAR


@dataclass(frozen=True)
class ComponentRates:
    pooled: pd.DataFrame  # schema COMPONENT_RATES; no rows if no station was in service
    by_station: pd.DataFrame  # schema STATION_COUNTS


def estimate_component_rates(
    failures: pd.DataFrame,
    stations: pd.DataFrame,
    period: Period,
    verdicts: Mapping[tuple[str, str], str],
    confidence: float = 0.95,
) -> ComponentRates:
    """Return ω = n/(N·T) of each component over the fleet, and each station's counts.

    ``verdicts`` gives the test of a constant rate by component and station, or `all`.
    """
    begin, end = period.service(stations.commissioned, stations.retired)
    years = period.watched_days(begin, end) / DAYS_PER_YEAR
    in_service = stations.how_many.fillna(1).to_numpy(int) * (years > 0)
    units_by_component = {name: units_of(stations, name) for name in COMPONENTS}
    cells = pd.concat(
        pd.DataFrame(
            {
                "station": stations.station,
                "component": name,
                "exposure_unit_yr": years * units,
                "stations": in_service,
            }
        )[units > 0]
        for name, units in units_by_component.items()
    ).sort_index(kind="stable")
    kinds = {
        "failures": failures["count"],
        "safe_failures": failures["count"] * (failures["mode"] == SAFE),
        "unknown_mode_failures": failures["count"] * failures["mode"].isna(),
    }
    counted = pd.DataFrame(kinds).groupby([failures.station, failures.component]).sum()
    cells = cells.merge(counted.reset_index(), how="left").fillna(dict.fromkeys(kinds, 0))
    cells["exponentiality"] = [
        verdicts.get(key, "too_few") for key in zip(cells.component, cells.station, strict=True)
    ]

    pooled = cells.groupby("component")[[*kinds, "exposure_unit_yr", "stations"]].sum()
    pooled = pooled.reindex(COMPONENTS).reset_index()
    pooled = pooled[pooled.exposure_unit_yr > 0]
    rate = poisson_rate(pooled.failures, pooled.exposure_unit_yr, confidence)
    pooled = pooled.assign(
        rate_per_yr=rate.estimate,
        lower_per_yr=rate.lower,
        upper_per_yr=rate.upper,
        exponentiality=[verdicts.get((name, ALL), "too_few") for name in pooled.component],
    )
    return ComponentRates(pooled, cells.drop(columns="stations"))
