"""The leak section's plots of counts: by size, year, cause and month."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from gasrisk.messages.words import Words
from gasrisk.report import plot
from gasrisk.report.blocks import Plot
from gasrisk.report.results import Results
from gasrisk.report.table import TableColumn, largest_rows, text_column
from gasrisk.schemas.rates import (
    LEAK_RATES,
    LEAK_RATES_BY_CAUSE,
    LEAK_RATES_BY_YEAR,
    LEAKS_BY_MONTH,
)
from gasrisk.schemas.terms import UNKNOWN

_MOST_BARS = {"size": 16, "cause": 10}


def label(name: str, key: str, words: Words) -> str:
    """A size, material or cause. A name that is not one of ours stays as the user wrote it."""
    if name == UNKNOWN:
        return words(f"unrecorded.{key}")
    return (
        words.local(name)
        if key == "size" and re.fullmatch(r"[\d.–≤>/ ]+", name)
        else words.term(name, key)
    )


def heading(frame: pd.DataFrame, key: str, words: Words) -> str:
    """What the labels are. Classes in inches carry their own unit, and must not be called mm."""
    in_inches = key == "size" and frame[key].str.endswith(" in").any()
    return words("leaks.size_class" if in_inches else f"leaks.{key}")


def label_column(frame: pd.DataFrame, key: str, words: Words) -> TableColumn:
    """Declare a table's column of the frame's sizes, materials or causes."""
    return text_column(heading(frame, key, words), lambda name: label(name, key, words), key)


def draw(results: Results, words: Words, seasonal: bool) -> Iterator[Plot]:
    """Those of the plots that the log has the columns for."""

    def caption(key: str, simulated: str = "") -> str:
        remark = words(simulated) if simulated and "leaks" in results.example_parts else ""
        return f"{words(key)} {remark}".strip()

    sizes, causes = results[LEAK_RATES], results[LEAK_RATES_BY_CAUSE]
    if sizes.leaks[sizes["size"] != UNKNOWN].any():
        yield plot.finish(_bars(sizes, "size", words), caption("leaks.plot_sizes"))
    years = results[LEAK_RATES_BY_YEAR].dropna(subset="year")
    if years.leaks.any():
        axes = _years(years, words)
        yield plot.finish(axes, caption("leaks.plot_years", "example.simulated_dates"))
    if (causes.cause != UNKNOWN).any():
        axes = _bars(causes, "cause", words)
        yield plot.finish(axes, caption("leaks.plot_causes", "example.simulated_causes"))
    if seasonal:
        axes = _months(results[LEAKS_BY_MONTH], words)
        yield plot.finish(axes, caption("leaks.plot_months", "example.simulated_dates"))


def _bars(frame: pd.DataFrame, key: str, words: Words) -> Axes:
    """Level bars in the table's order, with the smallest counts pooled where there are many."""
    frame = frame[frame.leaks > 0]
    shown = largest_rows(frame, _MOST_BARS[key], "leaks")
    names, counts = [label(name, key, words) for name in shown[key]], list(shown.leaks)
    if len(shown) < len(frame):
        names.append(words("leaks.others", count=len(frame) - len(shown)))
        counts.append(frame.leaks.sum() - sum(counts))
    height = max(1.6, 0.95 + 0.205 * len(names)) if len(names) > 6 else 0.95 + 0.35 * len(names)
    axes = plot.start(words("leaks.count"), heading(frame, key, words), height)
    axes.barh(range(len(names)), counts, 0.7, color=plot.COLOURS[0])
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=plot.STEPS, integer=True))
    axes.grid(axis="x")
    return axes


def _years(years: pd.DataFrame, words: Words) -> Axes:
    axes = plot.start(words("leaks.year"), words("leaks.count"))
    year = years.year.to_numpy(dtype=float)
    axes.bar(year, years.leaks, 0.75, color=plot.PALE)
    part = (years.share_of_year < 0.99).to_numpy()
    if part.any():
        style = {"facecolor": "white", "edgecolor": plot.COLOURS[0], "hatch": "///"}
        axes.bar(year[part], years.leaks[part], 0.75, label=words("leaks.part_year"), **style)  # type: ignore[arg-type]
    if (years.expected_leaks > 0).any():
        steps = (year[:, None] + [-0.5, 0.5]).ravel(), np.repeat(years.expected_leaks, 2)
        axes.plot(*steps, "k--", label=words("leaks.expected"))
    if years.trend_leaks.notna().any():
        axes.plot(
            year[~part], years.trend_leaks[~part], color=plot.COLOURS[1], label=words("leaks.trend")
        )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=plot.STEPS, integer=True, min_n_ticks=1))
    return axes


def _months(months: pd.DataFrame, words: Words) -> Axes:
    axes = plot.start(words("leaks.month"), words("leaks.relative_rate"))
    axes.bar(months.month, months.relative_rate, 0.75, color=plot.PALE)
    axes.axhline(1, color="black", linestyle="--")
    axes.set_xticks(months.month)
    return axes
