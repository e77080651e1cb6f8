"""How the leak rate changes with age, by material and by cause."""

from typing import Any

import pandas as pd

from gasrisk.messages.words import Words
from gasrisk.report import plot
from gasrisk.report.blocks import Block, Grid, Heading, Paragraph, Plot
from gasrisk.report.results import Results
from gasrisk.report.sections.leaks.plots import label
from gasrisk.report.table import figure_column, make_table, text_column
from gasrisk.schemas.pipes import PIPE_AGE_RATES, PIPE_MATERIALS, PIPE_SUMMARY
from gasrisk.schemas.terms import ALL

_SHOWN = 5  # materials, or causes
_LEAST_SHARE = 0.02  # of a series' exposure, for a band of age to be drawn


def blocks(results: Results, words: Words, remark: str) -> list[Block]:
    """``remark`` ends each plot's caption."""
    rates, materials = results[PIPE_AGE_RATES], results[PIPE_MATERIALS]
    found: list[Block] = [Heading(words("pipes.ageing"))]
    if materials.mean_installed_year.isna().all():
        return [*found, Paragraph(words("pipes.no_ages"))]
    if results[PIPE_SUMMARY].age_assumed.any():
        found.append(Paragraph(words("pipes.age_assumed"), "doubt"))
    for key, rows in (
        ("material", rates[rates.cause == ALL]),
        ("cause", rates[rates.cause != ALL]),
    ):
        if rows.leaks.any():
            found.append(_plot(rows, key, words, words(f"pipes.plot_{key}") + remark))
    return [*found, _materials(materials, words)]


def _plot(rates: pd.DataFrame, key: str, words: Words, caption: str) -> Plot:
    """A cause's line pools the materials, so only a material's has intervals."""
    axes = plot.start(words("pipes.age"), words("pipes.rate"))
    leaks = rates.groupby(key).leaks.sum()
    for at, name in enumerate(leaks[leaks > 0].nlargest(_SHOWN).index):
        bands = rates[rates[key] == name].groupby(["from_age_yr", "to_age_yr"], as_index=False)
        own = bands[["leaks", "exposure_km_yr", "lower_per_km_yr", "upper_per_km_yr"]].sum()
        own = own[own.exposure_km_yr >= _LEAST_SHARE * own.exposure_km_yr.sum()]
        age_yr, colour = (own.from_age_yr + own.to_age_yr) / 2, plot.COLOURS[at]
        style: dict[str, Any] = {"ls": plot.DASHES[at], "marker": plot.MARKERS[at], "color": colour}
        axes.plot(age_yr, own.leaks / own.exposure_km_yr, label=label(name, key, words), **style)
        if key == "material":
            axes.vlines(age_yr, own.lower_per_km_yr, own.upper_per_km_yr, color=colour, alpha=0.4)
    axes.set(xlim=(0, None), ylim=(0, None))
    return plot.finish(axes, caption)


def _materials(materials: pd.DataFrame, words: Words) -> Grid:
    def from_20_to_40_years(age_exponent: float) -> str:
        return "×" + words.number((41 / 21) ** age_exponent, 2)

    columns = [
        text_column(
            words("pipes.material"), lambda name: label(name, "material", words), "material"
        ),
        figure_column(words("pipes.km"), lambda metres: words.number(metres / 1000), "length_m"),
        figure_column(words("pipes.linked_leaks"), words.count, "leaks"),
        figure_column(words("pipes.doubled"), from_20_to_40_years, "age_exponent"),
    ]
    caption, shown = words("pipes.materials"), materials.head(2 * _SHOWN)
    return make_table(caption, shown, columns, PIPE_MATERIALS, total_rows=len(materials))
