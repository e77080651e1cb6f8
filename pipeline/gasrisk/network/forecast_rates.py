"""Rates from the forecast for each pipe, in place of the curve's.

The interval of one pipe's forecast is split in three, because a sum over pipes needs to know which
errors cancel. The errors of the log's level and of the material's are shared by all pipes. That of
a district is shared by its pipes. The rest is the pipe's own. A group that has had n leaks is taken
to be known within 1/√(n + 4).
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from gasrisk.core.arrays import Floats, Integers
from gasrisk.network.rates import PipeRates
from gasrisk.schemas.network import MATCH_METHODS, NETWORK_MATCHES

_PRIOR_LEAKS = 4
_DISTRICT_ERRORS = 4  # the districts take these in turn: one error each would fill the memory


def forecast_rates(forecast: pd.DataFrame, summary: pd.DataFrame, confidence: float) -> PipeRates:
    """Return each pipe's forecast rate, with its interval split into shared and own errors.

    The frames are PIPE_FORECAST, and PIPE_SUMMARY, whose interval gives the error of the level.
    """
    rate, z = forecast.rate_per_km_yr.to_numpy(), ndtri((1 + confidence) / 2)
    total = summary.iloc[0]
    level = np.log(total.upper_per_yr / total.lower_per_yr) / (2 * z) if total.lower_per_yr else 0
    expected = rate * forecast.length_m.to_numpy()
    expected *= (total.linked_leaks + total.unlinked_leaks) / (expected.sum() or 1)
    material, district = (pd.factorize(forecast[name])[0] for name in ("material", "district"))
    has_districts = district.max() > 0
    shared = np.zeros((len(rate), 1 + _DISTRICT_ERRORS if has_districts else 1))
    shared[:, 0] = np.hypot(level, _group_error(material, expected))
    if has_districts:
        rows = np.flatnonzero(district >= 0)
        errors = _group_error(district[rows], forecast.leaks.to_numpy(float)[rows])
        shared[rows, 1 + district[rows] % _DISTRICT_ERRORS] = errors
    width = (forecast.upper_per_km_yr - forecast.lower_per_km_yr).to_numpy()
    spread = width / (2 * z * np.where(rate > 0, rate, np.inf))
    independent = np.sqrt((spread**2 - (shared**2).sum(axis=1)).clip(0))
    return PipeRates(rate, shared, own_errors=independent)


def _group_error(group: Integers, leaks: Floats) -> Floats:
    """Return 1/√(n + 4) for each pipe, where its group has had n leaks."""
    return np.asarray(1 / np.sqrt(np.bincount(group, leaks) + _PRIOR_LEAKS)[group])


def with_own_rates(
    curve: PipeRates, forecast: PipeRates, links: pd.DataFrame, length_m: Floats
) -> PipeRates:
    """The curve's rates, but for each linked pipe the mean of its inventory pipes' forecasts."""
    if links.empty:
        return curve
    assert curve.log_errors is not None
    assert forecast.log_errors is not None
    assert forecast.own_errors is not None
    row, other, share = (links[name].to_numpy() for name in ("pipe_row", "forecast_row", "share"))
    count, part = len(length_m), share * forecast.per_km_yr[other]
    linked, rate = np.bincount(row, minlength=count) > 0, np.bincount(row, part, count)
    # The pieces of one pipe err together. Widened so, their variances sum to the whole pipe's.
    piece_m = share * length_m[row]
    widened = np.bincount(other, piece_m)[other] / piece_m
    variance = np.bincount(row, widened * (part * forecast.own_errors[other]) ** 2, count)
    # The curve and the forecast rest on one log, so their levels err together too.
    level = np.average(curve.log_errors, axis=0, weights=curve.per_km_yr * length_m + 1e-300)
    level = level / np.linalg.norm(level) if level.any() else np.eye(len(level))[0]
    scale = np.where(rate > 0, rate, 1)
    first, *rest = (np.bincount(row, part * e[other], count) / scale for e in forecast.log_errors.T)
    shared = np.where(linked[:, None], first[:, None] * level, curve.log_errors)
    return PipeRates(
        np.where(linked, rate, curve.per_km_yr),
        np.column_stack([shared, *rest]),
        None if curve.outside_range is None else curve.outside_range & ~linked,
        curve.exponentiality,
        np.sqrt(variance) / scale,
    )


def main_links(links: pd.DataFrame) -> pd.DataFrame:
    """For each linked network pipe, the link that covers most of it."""
    return links.sort_values("share", ascending=False, kind="stable").drop_duplicates("pipe_row")


def count_matches(method: "pd.Series[str]", length_m: Floats) -> pd.DataFrame:
    """Count the pipes and the length matched by each method: NETWORK_MATCHES, no fittings."""
    lengths_by_method = {
        name: length_m[(method == name).to_numpy() & (length_m > 0)] for name in MATCH_METHODS
    }
    return NETWORK_MATCHES.from_rows(
        {"method": name, "pipes": len(lengths), "length_m": lengths.sum()}
        for name, lengths in lengths_by_method.items()
    )
