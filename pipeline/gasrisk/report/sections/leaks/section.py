"""Leak rates, and the curve of rate against diameter."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd

from gasrisk.messages.catalogue import INCIDENTS
from gasrisk.messages.words import Words
from gasrisk.report.blocks import Block, Finding, Grid, Method, Paragraph, Section
from gasrisk.report.results import Results
from gasrisk.report.sections.leaks import curve_plots, curves, level, plots
from gasrisk.report.table import figure_column, largest_rows, make_table
from gasrisk.schemas.base import Table
from gasrisk.schemas.logs import INVENTORY
from gasrisk.schemas.notes import NOTES
from gasrisk.schemas.rates import (
    LEAK_RATE_OVERALL,
    LEAK_RATES,
    LEAK_RATES_BY_CAUSE,
    LEAK_RATES_BY_MATERIAL,
)
from gasrisk.schemas.terms import UNKNOWN

_MOST_ROWS = 25
_SEASONS = ("winter_peak", "seasonal_peak")
_NO_DIAMETERS = ("no_leak_diameters", "no_pipe_diameters")


def build(results: Results, words: Words) -> Section:
    title = words("leaks.title")
    if results[LEAK_RATE_OVERALL].empty:
        key = "leaks.unlock_log" if len(results[INVENTORY]) else "leaks.unlock"
        return Section("leaks", title, [Paragraph(words(key))])
    overall = results[LEAK_RATE_OVERALL].to_dict("records")[0]
    confidence = words.percent(results.params.statistics.confidence)
    rated = overall["exposure_km_yr"] > 0
    if rated:
        opening = words("leaks.overall", rate=level.rate(overall, words), leaks=overall["leaks"])
    else:
        opening = words("leaks.no_pipe", leaks=overall["leaks"])
    trends = list(level.trend_findings(results, words))
    seasons = _notes(results, _SEASONS, words)
    tables = list(_tables(results, words, confidence))
    method = words("leaks.method")
    if rated:
        method += " " + words("leaks.basis", exposure=_exposure(overall["exposure_km_yr"], words))
    blocks: list[Block] = [
        *_doubts(overall, results, words),
        *seasons,
        *tables,
        *plots.draw(results, words, seasonal=bool(seasons)),
        *curves.describe(results, words),
        *curve_plots.draw(results, words),
        *level.describe(results, words),
        Method(method),
        *(curves.method(results, words) if rated else []),
        *([Method(words("level.method"))] if rated else []),
    ]
    names = ("leaks", "exposure_km_yr", "rate_per_km_yr", "lower_per_km_yr", "upper_per_km_yr")
    metrics = {name: overall[name] for name in names}
    metrics |= curves.metrics(results) | level.metrics(results)
    findings = [Finding("trust", opening), *trends] if rated else []
    answer = [Paragraph(opening, "plain" if rated else "doubt")]
    answer += [Paragraph(finding.text, finding.tone) for finding in trends]
    advice = _advice(rated, results, words)
    return Section("leaks", title, blocks, findings, metrics, answer, advice)


def _advice(rated: bool, results: Results, words: Words) -> list[Paragraph]:
    if not rated:
        return [Paragraph(words("leaks.need_lengths"))]
    if no_diameters := _notes(results, _NO_DIAMETERS, words):
        return no_diameters
    comparable = results[LEAK_RATES].rate_per_km_yr.count() > 1
    return [Paragraph(words("leaks.advice"))] if comparable else []


def _notes(results: Results, codes: tuple[str, ...], words: Words) -> list[Paragraph]:
    notes = results[NOTES]
    return [Paragraph(words.note(row)) for row in notes[notes.code.isin(codes)].to_dict("records")]


def _doubts(overall: Mapping[Any, Any], results: Results, words: Words) -> Iterator[Paragraph]:
    if words.events == INCIDENTS:
        yield Paragraph(words("leaks.reportable_only"), "doubt")
    if no_diameters := _notes(results, _NO_DIAMETERS, words):
        yield from no_diameters
    elif overall["unmatched_leaks"] and overall["exposure_km_yr"]:
        yield Paragraph(words("leaks.unmatched", leaks=overall["unmatched_leaks"]), "doubt")
    if overall["exponentiality"] == "rejected":
        yield Paragraph(words("leaks.rejected"), "doubt")


def _tables(results: Results, words: Words, confidence: str) -> Iterator[Grid]:
    """By size where any is known; by material and by cause where the log tells them apart."""
    keys = {LEAK_RATES: "size", LEAK_RATES_BY_MATERIAL: "material", LEAK_RATES_BY_CAUSE: "cause"}
    for table, key in keys.items():
        frame = results[table]
        named = frame[frame[key] != UNKNOWN]
        shown = named.leaks.any() and len(frame) > 1
        if shown or (table is LEAK_RATES and (named.leaks.any() or named.rate_per_km_yr.count())):
            yield _grid(table, frame, key, words, confidence, "leaks" in results.example_parts)


def _grid(
    table: Table, frame: pd.DataFrame, key: str, words: Words, confidence: str, simulated: bool
) -> Grid:
    def verdict(name: object) -> str:
        return words.term(name) if isinstance(name, str) else "—"

    columns = [
        plots.label_column(frame, key, words),
        figure_column(words("leaks.count"), words.count, "leaks"),
        figure_column(words("leaks.exposure"), partial(_exposure, words=words), "exposure_km_yr"),
        figure_column(words("leaks.rate"), words.estimate, *level.RATE_FIELDS),
    ]
    caption, by_size = words(f"leaks.by_{key}", level=confidence), key == "size"
    if by_size:
        columns.append(figure_column(words("constancy.column"), verdict, "exponentiality"))
        caption += "\n" + words("constancy.simulated") if simulated else ""
    shown = largest_rows(frame, _MOST_ROWS, "leaks")
    return make_table(caption, shown, columns, table, total_rows=len(frame), essential=by_size)


def _exposure(km_yr: float, words: Words) -> str:
    return words.count(km_yr) if km_yr >= 100 else words.number(km_yr)
