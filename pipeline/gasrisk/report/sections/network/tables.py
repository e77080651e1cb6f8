"""The network section's tables: the top rows of each."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from gasrisk.messages.words import Words
from gasrisk.report.blocks import Block, Grid, Paragraph
from gasrisk.report.results import Results
from gasrisk.report.sections.leaks.plots import label
from gasrisk.report.sections.pipes.renewal_plan import new_pipe_sentence
from gasrisk.report.table import figure_column, make_table, text_column
from gasrisk.schemas import network
from gasrisk.schemas.curves import FITTED

Row = Mapping[Any, Any]
_TOP = 10
_ENDS_PER_YR = ("lower_per_yr", "upper_per_yr")
NEGLIGIBLE = 1e-6  # a chance this small, as in any town, says less than the count of failures
_SUMMARY = (
    "interruptions_per_customer_yr",
    "hours_per_customer_yr",
    "p_nobody_cut",
    "p_no_failure",
    "p_any_branch",
)


def with_interval(words: Words, row: Row, name: str) -> str:
    """A value of the summary with its interval."""
    return _writer(name, words)(row[name], row[f"{name}_lower"], row[f"{name}_upper"])


def _writer(name: str, words: Words) -> Callable[[float, float, float], str]:
    """Return the function that writes this field of the summary with its interval."""
    return partial(_probability, words=words) if name.startswith("p_") else words.estimate


def _probability(value: float, lower: float, upper: float, words: Words) -> str:
    if value < NEGLIGIBLE:
        return words("unit.practically_zero")
    return words.estimate(value, lower, upper)


def _curve_name(name: str, words: Words) -> str:
    return words("network.fitted") if name == FITTED else name


def results(results: Results, words: Words) -> list[Block]:
    grids = [make(results, words) for make in (_summary, _zones, _consumers, _materials, _matches)]
    return [grid for grid in grids if grid.rows]


def decisions(results: Results, words: Words) -> list[Block]:
    return [*_new_valves(results, words), *_renewal(results, words)]


def _new_valves(results: Results, words: Words) -> list[Block]:
    """One row a step, so that a pair stands together."""
    valves = results[network.NEW_VALVES]
    if valves.empty:
        return [Paragraph(words("network.no_new_valves"))]
    steps = valves.groupby("step").agg({"pipe": " + ".join, "node": " + ".join, "zone": "first"})
    steps["left"] = valves.groupby("step").customer_interruptions_after_per_yr.last()
    saved = ["saved_per_yr", *_ENDS_PER_YR]
    steps[saved] = valves.groupby("step")[saved].sum(min_count=1)
    columns = [
        text_column(words("network_column.pipe"), str, "pipe"),
        text_column(words("network_column.at_node"), str, "node"),
        figure_column(words("network_column.zone"), str, "zone"),
        figure_column(words("network_column.saved"), words.estimate, *saved),
        figure_column(words("network_column.left"), words.number, "left"),
    ]
    caption, shown = words("network_table.new_valves"), steps.head(_TOP)
    grid = make_table(
        caption, shown, columns, network.NEW_VALVES, total_rows=len(steps), essential=True
    )
    return [grid, Paragraph(words("network.pairs"))] if len(steps) < len(valves) else [grid]


def _renewal(results: Results, words: Words) -> list[Block]:
    renewal = results[network.RENEWAL]
    if renewal.empty:
        return [Paragraph(words("network.no_renewal"))]
    columns = [
        text_column(words("network_column.pipe"), str, "pipe"),
        text_column(words("network_column.zone"), str, "zone"),
        figure_column(words("network_column.diameter"), words.count, "diameter_mm"),
        figure_column(words("network_column.length"), words.number, "length_m"),
        figure_column(words("network_column.customers_cut"), words.count, "customers_cut"),
        figure_column(words("network_column.saved_per_km"), words.number, "saved_per_km_yr"),
        figure_column(words("network_column.saved"), words.estimate, "saved_per_yr", *_ENDS_PER_YR),
        figure_column(words("network_column.cumulative"), words.number, "cumulative_km"),
    ]
    caption = words("network_table.renewal", budget=results.params.network.renewal_budget_km)
    caption += " " + new_pipe_sentence(results, words)
    return [
        make_table(caption, renewal.head(_TOP), columns, network.RENEWAL, total_rows=len(renewal))
    ]


def _matches(results: Results, words: Words) -> Grid:
    columns = [
        text_column(words("network_column.match"), lambda m: words(f"network_match.{m}"), "method"),
        figure_column(words("network_column.pipes"), words.count, "pipes"),
        figure_column(words("network_column.length"), words.count, "length_m"),
    ]
    caption = words("network_table.network_matches")
    return make_table(caption, results[network.NETWORK_MATCHES], columns, network.NETWORK_MATCHES)


def _summary(results: Results, words: Words) -> Grid:
    summary, years = results[network.NETWORK_SUMMARY], results.params.network.horizon_yr
    columns = [
        text_column(words("network_column.curve"), partial(_curve_name, words=words), "curve")
    ]
    for name in _SUMMARY:
        if summary[name].notna().any():
            heading = words(f"network_column.{name}", years=years)
            fields = (name, f"{name}_lower", f"{name}_upper")
            columns.append(figure_column(heading, _writer(name, words), *fields))
    level = words.percent(results.params.statistics.confidence)
    caption = words("network_table.network_summary", level=level)
    in_use_first = summary.sort_values("selected", ascending=False, kind="stable")
    return make_table(caption, in_use_first, columns, network.NETWORK_SUMMARY)


def _zones(results: Results, words: Words) -> Grid:
    zones, settings = results[network.ZONES], results.params.network
    rated = zones.rate_per_yr.notna().any()
    top = zones.nlargest(_TOP, "customer_interruptions_per_yr" if rated else "customers_cut")
    columns = [
        text_column(words("network_column.zone"), str, "zone"),
        text_column(words("network_column.first_pipe"), str, "first_pipe"),
        figure_column(words("network_column.pipes"), words.count, "pipes"),
        figure_column(words("network_column.length"), words.count, "length_m"),
        figure_column(words("network_column.customers_cut"), words.count, "customers_cut"),
    ]
    if rated:
        no_failure = words("network_column.p_no_failure", years=settings.horizon_yr)
        probability = partial(_probability, words=words)
        columns += [
            figure_column(
                words("network_column.rate"), words.estimate, "rate_per_yr", *_ENDS_PER_YR
            ),
            figure_column(no_failure, probability, "p_no_failure", "p_lower", "p_upper"),
        ]
    by_curve = results[network.ZONES_BY_CURVE]
    others = by_curve[by_curve.zone.isin(top.zone) & (by_curve.curve != settings.curve)]
    chances = others.pivot(index="zone", columns="curve", values="p_no_failure").reindex(top.zone)
    for curve in chances.columns:
        top[f"under {curve}"] = chances[curve].to_numpy()
        heading = words("network_column.under", curve=_curve_name(curve, words))
        columns.append(figure_column(heading, words.number, f"under {curve}"))
    caption = words("network_table.zones")
    return make_table(caption, top, columns, network.ZONES, total_rows=len(zones), essential=True)


def _consumers(results: Results, words: Words) -> Grid:
    supply, rate = results[network.SUPPLY], "interruptions_per_yr"
    uninterrupted = words("network_column.p_uninterrupted", years=results.params.network.horizon_yr)
    probability = partial(_probability, words=words)
    columns = [
        text_column(words("network_column.consumer"), str, "node"),
        figure_column(words("network_column.customers"), words.count, "customers"),
        figure_column(words("network_column.interruptions"), words.estimate, rate, *_ENDS_PER_YR),
        figure_column(uninterrupted, probability, "p_uninterrupted", "p_lower", "p_upper"),
    ]
    caption, shown = words("network_table.supply"), supply.dropna(subset=rate).nlargest(_TOP, rate)
    return make_table(caption, shown, columns, network.SUPPLY, total_rows=len(supply))


def _materials(results: Results, words: Words) -> Grid:
    material = partial(label, key="material", words=words)
    columns = [
        text_column(words("network_column.material"), material, "material"),
        figure_column(words("network_column.leaks"), words.count, "leaks"),
        figure_column(words("network_column.factor"), words.estimate, "factor", "lower", "upper"),
    ]
    caption = words("network_table.material_factors")
    return make_table(caption, results[network.MATERIAL_FACTORS], columns, network.MATERIAL_FACTORS)
