"""Why a pipe has its rank, in words: for the table, the report and the map alike."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gasrisk.core.arrays import Floats, Mask
from gasrisk.messages.words import Words
from gasrisk.schemas.terms import UNKNOWN

_NEGLIGIBLE = 0.05  # a factor this close to 1 is left out


def reasons(forecast: pd.DataFrame, words: Words) -> list[str]:
    """Word each row of `pipe_forecast` as one sentence, with the factors in the table's order.

    For example, "cast iron of the 1960s ×2.1, district North ×1.4, 3 leaks since 2015 ×3.2".
    The first is the product of the factors for material and vintage.
    """

    def kind(material: str, decade: Any) -> str:
        name = (
            words("pipe_reason.no_material")
            if material == UNKNOWN
            else words.term(material, "material")
        )
        if pd.isna(decade):
            return name
        if material == UNKNOWN:
            return words("pipe_reason.decade", decade=f"{decade:.0f}")
        return words("pipe_reason.vintage", material=name, decade=f"{decade:.0f}")

    def size(mm: float) -> str:
        return words("pipe_reason.no_size") if pd.isna(mm) else words("pipe_reason.size", mm=mm)

    def age(years: float) -> str:
        if pd.isna(years):
            return words("pipe_reason.no_age")
        return words("pipe_reason.age", years=int(years))

    def district(name: str) -> str:
        return words("pipe_reason.district", name=name)

    def nearby(leaks: float) -> str:
        return words("pipe_reason.nearby", n=int(leaks)) if leaks else words("pipe_reason.quiet")

    def history(leaks: float, year: Any) -> str:
        if not leaks:
            return words("pipe_reason.no_leaks")
        if pd.isna(year):
            return words("pipe_reason.leaks", n=int(leaks))
        return words("pipe_reason.leaks_since", n=int(leaks), year=f"{year:.0f}")

    parts = [
        _phrases(
            forecast.material_factor * forecast.vintage_factor,
            words,
            kind,
            forecast.material,
            forecast.installed_year // 10 * 10,
        ),
        _phrases(forecast.size_factor, words, size, forecast.diameter_mm),
        _phrases(
            forecast.age_factor,
            words,
            age,
            forecast.age_yr.where(forecast.installed_year.notna()) // 1,
        ),
        _phrases(forecast.district_factor, words, district, forecast.district),
        _phrases(forecast.nearby_factor, words, nearby, forecast.nearby_leaks),
        _phrases(forecast.history_factor, words, history, forecast.leaks, forecast.first_leak_year),
    ]
    joined = pc.utf8_slice_codeunits(pc.binary_join_element_wise(*parts, ""), 2)
    return list(pc.if_else(pc.equal(joined, ""), words("pipe_reason.average"), joined).to_pylist())


def _phrases(
    factor: "pd.Series[float]", words: Words, phrase: Callable[..., str], *facts: "pd.Series[Any]"
) -> pa.Array:
    """Return each row's ", phrase ×factor", or nothing where the factor is close to 1."""
    values = np.asarray(factor, np.float64)
    matters = np.abs(values - 1) >= _NEGLIGIBLE
    named = _phrase_each_row(pd.concat(facts, axis=1, ignore_index=True), matters, phrase)
    shown = _phrase_each_row(
        pd.DataFrame(_round_to_two_digits(values)), matters, lambda x: words.number(x, 2)
    )
    return pc.binary_join_element_wise(", ", named, " ×", shown, "").fill_null("")


def _phrase_each_row(rows: pd.DataFrame, wanted: Mask, phrase: Callable[..., str]) -> pa.Array:
    """Return the phrase for each wanted row, and null for the rest. Equal rows are worded once."""
    rows = rows[wanted]
    group = rows.groupby(list(rows), dropna=False, sort=False, observed=True).ngroup().to_numpy()
    distinct = rows.iloc[np.unique(group, return_index=True)[1]].itertuples(index=False)
    texts = [phrase(*row) for row in distinct]
    index = np.full(len(wanted), len(texts))
    index[wanted] = group
    return pa.array([*texts, None], pa.string()).take(index)


def _round_to_two_digits(values: Floats) -> Floats:
    unit = 10 ** (np.floor(np.log10(values.clip(1e-30))) - 1)
    return np.asarray(np.round(values / unit) * unit)
