"""Leak rates w = n/(T·L) by size, year, material, cause and month, and the notes on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from gasrisk.core.arrays import Floats, Integers
from gasrisk.estimation.exposure import by_year, daily_exposure_km_yr, last_length_km
from gasrisk.estimation.leaks.sizes import Sizes, sort_into_sizes
from gasrisk.estimation.period import Period
from gasrisk.estimation.poisson import poisson_rate
from gasrisk.messages.notes import Note, first_few, info, warning
from gasrisk.schemas.terms import ALL, UNKNOWN

_SEASON_MONTHS = 3
_SEASON_EXCESS = 1.3


@dataclass(frozen=True)
class LeakRates:
    """The tables of ``gasrisk.schemas.rates``. All but ``by_month`` hold every leak."""

    overall: pd.DataFrame
    by_size: pd.DataFrame
    by_year: pd.DataFrame
    by_material: pd.DataFrame
    by_cause: pd.DataFrame
    by_month: pd.DataFrame
    by_size_and_year: pd.DataFrame
    by_size_and_material: pd.DataFrame


def estimate_leak_rates(
    leaks: pd.DataFrame,
    inventory: pd.DataFrame,
    period: Period,
    verdicts: Mapping[str, str],
    classes_mm: Sequence[float] = (),
    confidence: float = 0.95,
) -> LeakRates:
    """Return w = n/(T·L) with its exact interval, overall and for each way of grouping leaks.

    ``verdicts`` gives the test of a constant rate for `all` and for each size.
    """
    sizes = sort_into_sizes(leaks, inventory, period, classes_mm)
    counts = leaks["count"].to_numpy()
    size_year = _by_size_and_year(leaks, sizes, period)
    size_material = _by_size_and_material(leaks, inventory, sizes, period)

    def with_rates(frame: pd.DataFrame, comparable: Any = True) -> pd.DataFrame:
        """Add the rates to the rows whose leaks happened on their own pipe: ``comparable``."""
        rate = poisson_rate(frame.leaks, frame.exposure_km_yr * comparable, confidence)
        return frame.assign(
            rate_per_km_yr=rate.estimate,
            lower_per_km_yr=rate.lower,
            upper_per_km_yr=rate.upper,
            exponentiality=frame["size"].map(verdicts) if "size" in frame else verdicts.get(ALL),
        )

    by_size = sizes.table.assign(
        leaks=_total(sizes.of_leak, counts, len(sizes.table)),
        exposure_km_yr=sizes.daily_exposure_km_yr.sum(axis=1),
    )
    total_km_yr = by_size.exposure_km_yr.sum()
    overall = pd.DataFrame(
        {
            "leaks": [counts.sum()],
            "exposure_km_yr": total_km_yr,
            "unmatched_leaks": by_size.leaks[
                (by_size.exposure_km_yr == 0) | by_size.diameter_mm.isna()
            ].sum(),
        }
    )
    causes = leaks.groupby("cause", observed=True)["count"].sum().rename("leaks").reset_index()
    causes = causes.astype({"cause": "str"}).sort_values(
        ["leaks", "cause"], ascending=[False, True]
    )
    years = _summed(size_year, "year")
    watched_days = period.watched_days(period.year_edges[:-1], period.year_edges[1:])
    shares = pd.Series(watched_days / period.year_days, period.years)
    years["share_of_year"] = years.year.map(shares)
    years["expected_leaks"] = years.exposure_km_yr * counts.sum() / (total_km_yr or np.nan)
    materials = _summed(size_material, "material")
    named = materials.material != UNKNOWN
    sized = by_size["size"] != UNKNOWN
    # A log with no sizes, materials or years says nothing of any one of them: not that it is zero.
    logs_sizes = bool(by_size.leaks[sized].any()) or not counts.any()
    logs_materials = bool(materials.leaks[named].any()) or leaks.empty
    return LeakRates(
        overall=with_rates(overall),
        by_size=with_rates(by_size, (sized & logs_sizes) | (len(by_size) == 1)),
        by_year=with_rates(years, leaks.year.notna().any() or leaks.empty),
        by_material=with_rates(materials, (named & logs_materials) | (len(materials) == 1)),
        by_cause=with_rates(causes.assign(exposure_km_yr=total_km_yr)),
        by_month=_by_month(leaks, sizes.daily_exposure_km_yr.sum(axis=0), period),
        by_size_and_year=size_year,
        by_size_and_material=size_material,
    )


def _total(group: Integers, counts: Integers, groups: int) -> Integers:
    return np.bincount(group, counts, groups).astype(np.int64)


def _summed(cells: pd.DataFrame, key: str) -> pd.DataFrame:
    return cells.groupby(key, dropna=False)[["leaks", "exposure_km_yr"]].sum().reset_index()


def _cells(
    sizes: Sizes, name: str, values: Any, leaks: Integers, exposure_km_yr: Floats, **more: Any
) -> pd.DataFrame:
    """One row for each pair of a size and a value that has leaks or pipe."""
    cells = sizes.table.merge(pd.DataFrame({name: values}), how="cross")
    cells = cells.assign(leaks=leaks, exposure_km_yr=exposure_km_yr.ravel(), **more)
    return cells[(cells.leaks > 0) | (cells.exposure_km_yr > 0)]


def _by_size_and_year(leaks: pd.DataFrame, sizes: Sizes, period: Period) -> pd.DataFrame:
    slots = len(period.years) + 1  # the last holds the leaks with no year
    slot = (leaks.year - period.years[0]).to_numpy(dtype=np.int64, na_value=slots - 1)
    counts = _total(
        sizes.of_leak * slots + slot, leaks["count"].to_numpy(), len(sizes.table) * slots
    )
    exposure = np.pad(by_year(sizes.daily_exposure_km_yr, period), ((0, 0), (0, 1)))
    return _cells(sizes, "year", pd.array([*period.years, None], dtype="Int64"), counts, exposure)


def _by_size_and_material(
    leaks: pd.DataFrame, inventory: pd.DataFrame, sizes: Sizes, period: Period
) -> pd.DataFrame:
    materials = sorted({*leaks.material.unique(), *inventory.material.unique()})

    def cell(frame: pd.DataFrame, size: Integers) -> Integers:
        codes = frame.material.astype("category").cat.set_categories(materials).cat.codes
        return size * len(materials) + codes.to_numpy(dtype=np.int64)

    cells = len(sizes.table) * len(materials)
    # Only the cells that have pipe get a row of days: most pairs have none.
    of_pipe = cell(inventory, sizes.of_pipe)
    used, position = np.unique(of_pipe, return_inverse=True)
    exposure = np.zeros(cells)
    exposure[used] = daily_exposure_km_yr(inventory, position, len(used), period).sum(axis=1)
    counts = _total(cell(leaks, sizes.of_leak), leaks["count"].to_numpy(), cells)
    length_km = np.bincount(of_pipe, last_length_km(inventory, period), cells)
    return _cells(sizes, "material", materials, counts, exposure, length_km=length_km)


def _by_month(leaks: pd.DataFrame, daily_km_yr: Floats, period: Period) -> pd.DataFrame:
    """Return each calendar month's dated leaks and its rate relative to the year's."""
    day = period.day_of(leaks.date, -1)
    month = period.dates.month.to_numpy(dtype=np.int64) - 1
    counts = _total(month[day[day >= 0]], leaks["count"].to_numpy()[day >= 0], 12)
    exposure = np.bincount(month, daily_km_yr, 12)
    frame = pd.DataFrame({"month": range(1, 13), "leaks": counts, "exposure_km_yr": exposure})
    if not counts.any() or not exposure.any():
        return frame.iloc[:0]
    expected = exposure * counts.sum() / exposure.sum()
    return frame.assign(relative_rate=poisson_rate(counts, expected).estimate)


def leak_notes(rates: LeakRates) -> list[Note]:
    """Return the notes on leaks that match no pipe, and on a season."""
    if not rates.overall.exposure_km_yr.iloc[0]:
        return [warning("no_inventory")]
    return [
        *_unmatched_size_notes(rates),
        *_no_exposure_notes(rates),
        *_season_notes(rates.by_month),
    ]


def _unmatched_size_notes(rates: LeakRates) -> list[Note]:
    overall, sizes = rates.overall.iloc[0], rates.by_size
    sized = sizes[sizes.diameter_mm.notna()]
    if not sized.exposure_km_yr.any():
        return [info("no_pipe_diameters")]
    if overall.leaks and not sized.leaks.any():
        return [info("no_leak_diameters")]
    if not overall.unmatched_leaks:
        return []
    unmatched = sizes[(sizes.leaks > 0) & ((sizes.exposure_km_yr == 0) | sizes.diameter_mm.isna())]
    return [
        warning(
            "unmatched_leaks",
            leaks=int(overall.unmatched_leaks),
            total=int(overall.leaks),
            percent=float(100 * overall.unmatched_leaks / overall.leaks),
            sizes=first_few(unmatched["size"], 12),
        )
    ]


def _no_exposure_notes(rates: LeakRates) -> list[Note]:
    notes = []
    years, materials = rates.by_year, rates.by_material
    undated = int(years.leaks[years.year.isna()].sum())
    if 0 < undated < years.leaks.sum():
        notes.append(warning("leaks_without_year", leaks=undated))
    early = int(years.leaks[years.year.notna() & (years.exposure_km_yr == 0)].sum())
    if early:
        notes.append(warning("leaks_before_pipe", leaks=early))
    stray = int(materials.leaks[materials.rate_per_km_yr.isna()].sum())
    if 0 < stray < materials.leaks.sum():
        notes.append(warning("unmatched_materials", leaks=stray))
    return notes


def _season_notes(months: pd.DataFrame) -> list[Note]:
    """Name the worst three months, where the months differ clearly and those stand out."""
    if len(months) < 12 or not months.exposure_km_yr.all():
        return []
    leaks = months.leaks.to_numpy()
    expected = months.exposure_km_yr.to_numpy() * leaks.sum() / months.exposure_km_yr.sum()
    if expected.min() < 3 or chdtrc(11, ((leaks - expected) ** 2 / expected).sum()) > 0.001:
        return []
    spans = (np.arange(12)[:, None] + np.arange(_SEASON_MONTHS)) % 12
    excess = leaks[spans].sum(axis=1) / expected[spans].sum(axis=1)
    first = int(excess.argmax())
    if excess[first] < _SEASON_EXCESS:
        return []
    names = pd.date_range("2001-01-01", periods=12, freq="MS").month_name()
    values: dict[str, str | float] = {
        "first": names[first],
        "last": names[spans[first, -1]],
        "percent": float(100 * leaks[spans[first]].sum() / leaks.sum()),
    }
    if 0 in spans[first]:
        return [info("winter_peak", **values)]
    return [info("seasonal_peak", **values)]
