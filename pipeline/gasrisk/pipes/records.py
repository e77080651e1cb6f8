"""From the tables `inventory` and `leaks` to a ``History``."""

from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats, Integers
from gasrisk.pipes.history import NONE, Calendar, History
from gasrisk.schemas.terms import UNKNOWN

SIZE_STEP = 0.05  # in ln D: diameters that differ by less, such as 108 and 110 mm, are one size
GONE = "gone"
_FAR = 1_000_000  # days: before any pipe was laid, or after any log


def history_of(
    inventory: pd.DataFrame,
    leaks: pd.DataFrame,
    calendar: Calendar,
    start: np.datetime64,
    xy_m: Floats,
) -> History:
    """``start`` is the calendar's first day, and ``xy_m`` the middle of each row, or NaN."""
    materials = pd.Index(material_names(inventory), dtype="str")
    laid, retired = _days(inventory.installed, start), _days(inventory.retired, start)
    counted_from, counted_to = _stock_take_days(inventory.year, start)
    pipes = pd.DataFrame(
        {
            "inventory_row": np.arange(len(inventory)),
            "id": pd.factorize(inventory["pipe"])[0],
            "single": inventory["pipe"].notna().to_numpy(),
            "length_km": inventory.length_m.to_numpy() / 1000,
            "material": _codes(inventory.material, materials),
            "size": _sizes(inventory.diameter_mm),
            "district": inventory.district.cat.codes.to_numpy(np.int64),
            "begin": np.fmax(laid, counted_from).astype(np.int64),
            "end": np.fmin(retired, counted_to).astype(np.int64),
            "laid": laid,
            "laid_year": inventory.installed.dt.year.to_numpy(float, na_value=np.nan),
            "x_m": xy_m[:, 0],
            "y_m": xy_m[:, 1],
        }
    )
    pipes = _once_each(pipes, inventory.year.notna().to_numpy())
    pipes = pipes[(pipes.begin < calendar.days) & (pipes.end > pipes.begin.clip(lower=0))]
    pipes = pipes.reset_index(drop=True)

    leaks = leaks[leaks.link != GONE]
    year = (leaks.year - calendar.years[0]).to_numpy(np.int64, na_value=NONE)
    day = _days(leaks.date, start)
    last_possible = calendar.edges[np.where(year == NONE, -1, year + 1)] - 1
    ids = _codes(leaks["pipe"], pd.Index(inventory["pipe"].dropna().unique()))
    row = _row_in_service(pipes, ids, np.where(np.isnan(day), last_possible, day).astype(np.int64))
    frame = pd.DataFrame(
        {
            "row": row,
            "year": year,
            "count": leaks["count"].to_numpy(float),
            "material": _codes(leaks.material, materials),
            "size": _sizes(leaks.diameter_mm),
            "cause": leaks.cause.cat.codes.to_numpy(np.int64),
        },
        index=leaks.index,
        copy=False,
    )
    predecessors = (ids != NONE) & (row == NONE)
    # A pipe that was retired before the year of its leak cannot have had it.
    ended = np.append(pipes.end, _FAR)[row] <= calendar.edges[year.clip(0)]
    no_length = np.append(pipes.length_km, 1)[row] == 0
    frame.loc[ended | no_length, "row"] = NONE
    return History(calendar, pipes.drop(columns="id"), frame[~predecessors & (frame["count"] > 0)])


def material_names(inventory: pd.DataFrame) -> list[str]:
    """The names behind the codes of ``material``."""
    return sorted(set(inventory.material.unique()) - {UNKNOWN})


def _codes(values: "pd.Series[Any]", names: "pd.Index[Any]") -> Integers:
    codes = np.append(names.get_indexer(values.cat.categories), NONE)
    return np.asarray(codes[values.cat.codes.to_numpy()])


def _sizes(diameter_mm: "pd.Series[float]") -> Integers:
    steps = np.round(np.log(diameter_mm.clip(lower=1).to_numpy()) / SIZE_STEP)
    return np.asarray(np.nan_to_num(steps, nan=NONE).astype(np.int64))


def _days(dates: "pd.Series[Any]", start: np.datetime64) -> Floats:
    return np.asarray((dates.to_numpy().astype("datetime64[D]") - start) / np.timedelta64(1, "D"))


def _stock_take_days(year: "pd.Series[Any]", start: np.datetime64) -> tuple[Integers, Integers]:
    """A stock-take holds until the next one. The first also stands for all earlier years."""
    years = np.unique(year.dropna().to_numpy(np.int64))
    firsts = ((years[1:] - 1970).astype("datetime64[Y]") - start).astype(np.int64)
    at = np.searchsorted(years, year.to_numpy(np.int64, na_value=0))
    return np.append(-_FAR, firsts)[at], np.where(year.isna(), _FAR, np.append(firsts, _FAR)[at])


def _once_each(pipes: pd.DataFrame, in_stock_take: Any) -> pd.DataFrame:
    """A single pipe that several stock-takes list is one pipe, as the last describes it."""
    repeated = in_stock_take & pipes.single
    if not repeated.any():
        return pipes
    listed: pd.DataFrame = pipes[repeated].sort_values("end", kind="stable")
    listed["begin"] = listed.groupby(["id", "laid"], dropna=False).begin.transform("min")
    latest = listed.drop_duplicates(["id", "laid"], keep="last")
    return pd.concat([pipes.drop(listed.index), latest]).sort_index()


def _row_in_service(pipes: pd.DataFrame, ids: Integers, day: Integers) -> Integers:
    """Of the pipes with a leak's id, the last that was laid by its day: ids are reused."""
    keys = pipes.id.to_numpy() * 2 * _FAR + pipes.begin.to_numpy()
    order = np.argsort(keys, kind="stable")
    row = np.append(order, NONE)[np.searchsorted(keys[order], ids * 2 * _FAR + day, "right") - 1]
    return np.where((ids != NONE) & (np.append(pipes.id, NONE)[row] == ids), row, NONE)
