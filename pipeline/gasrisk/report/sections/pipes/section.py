"""Which pipes are likeliest to leak next, and why."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from gasrisk.messages.words import Words
from gasrisk.pipes.reasons import reasons
from gasrisk.report.blocks import Block, Heading, Method, Paragraph, Section
from gasrisk.report.results import Results
from gasrisk.report.sections.leaks.level import RATE_FIELDS
from gasrisk.report.sections.pipes import ageing, backtest
from gasrisk.report.table import figure_column, make_table, text_column
from gasrisk.schemas import logs, pipes

_SHOWN_PIPES = 10
_SHORT_M = 10
_METRICS = ("pipes", "leaks_per_yr", "lower_per_yr", "upper_per_yr", "worst_tenth_share")


def build(results: Results, words: Words) -> Section:
    title = words("pipes.title")
    if results[pipes.PIPE_SUMMARY].empty:
        return Section("pipes", title, [Paragraph(_missing(results, words))])
    total = results[pipes.PIPE_SUMMARY].to_dict("records")[0]
    forecast, invented = results[pipes.PIPE_FORECAST], "district" in results.example_parts
    level = words.percent(results.params.statistics.confidence)
    remark = f" {words('pipes.invented_plot')}" if invented else ""
    outlook = words(
        "pipes.total",
        pipes=total["pipes"],
        km=total["length_m"] / 1000,
        years=results.params.pipes.horizon_yr,
        leaks=words.estimate(total["leaks_per_yr"], total["lower_per_yr"], total["upper_per_yr"]),
        level=level,
        percent=100 * total["worst_tenth_share"],
    )
    trial = backtest.build(results, words, remark)
    blocks: list[Block] = [
        *_worst_pipes(forecast, words, level),
        Paragraph(" ".join(_basis(total, words))),
        Heading(words("pipes.backtest")),
        *trial.blocks,
        *ageing.blocks(results, words, remark),
        Method(words("pipes.method", years=total["half_life_yr"]) + _nearby(total, words)),
    ]
    metrics = {name: total[name] for name in _METRICS} | dict(trial.metrics)
    return Section(
        "pipes",
        title,
        blocks,
        [] if invented else trial.findings,  # an invented district casts no doubt on the rest
        metrics,
        answer=[Paragraph(outlook)],
        advice=trial.advice,
        example=words("pipes.invented") if invented else "",
    )


def _missing(results: Results, words: Words) -> str:
    if results[logs.INVENTORY]["pipe"].isna().all():
        return words("pipes.no_ids")
    return words("pipes.no_log" if results[logs.LEAK_WINDOW].empty else "pipes.none_in_service")


def _basis(total: Mapping[Any, Any], words: Words) -> Iterator[str]:
    """Which leaks the forecast rests on."""
    linked, unlinked, gone = (total[f"{kind}_leaks"] for kind in ("linked", "unlinked", "gone"))
    if linked:
        yield words("pipes.linked", linked=linked, total=linked + unlinked + gone)
    else:
        yield words("pipes.no_links")
    if unlinked and linked:
        yield words("pipes.unlinked", n=unlinked)
    if gone:
        yield words("pipes.gone", n=gone)
    if total["other_leaks_per_yr"]:
        yield words("pipes.other_lengths", leaks=total["other_leaks_per_yr"])


def _worst_pipes(forecast: pd.DataFrame, words: Words, level: str) -> list[Block]:
    """Stubs are left to the full table, since nobody renews one alone."""
    long_enough = forecast.length_m >= _SHORT_M
    shown = (forecast[long_enough] if long_enough.any() else forecast).head(_SHOWN_PIPES)
    shown = shown.assign(reasons=reasons(shown, words))
    columns = [
        text_column(words("pipes.rank"), words.count, "rank"),
        text_column(words("pipes.pipe"), str, "pipe"),
        text_column(words("pipes.why"), str, "reasons"),
        figure_column(words("pipes.length"), words.count, "length_m"),
        figure_column(words("pipes.rate_interval", level=level), words.estimate, *RATE_FIELDS),
    ]
    skipped = not shown.index.equals(forecast.index[: len(shown)])
    caption = words("pipes.worst_long", metres=_SHORT_M) if skipped else words("pipes.worst")
    return [
        make_table(
            caption, shown, columns, pipes.PIPE_FORECAST, total_rows=len(forecast), essential=True
        ),
        Paragraph(words("pipes.how_to_read", base=shown.base_per_km_yr.iloc[0])),
    ]


def _nearby(total: Mapping[Any, Any], words: Words) -> str:
    metres = total["nearby_m"]
    return "" if pd.isna(metres) else " " + words("pipes.method_nearby", metres=metres)
