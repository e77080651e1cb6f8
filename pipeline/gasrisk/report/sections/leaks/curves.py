"""The fitted curves of the leak section, in words and as a table."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from gasrisk.messages.words import Words
from gasrisk.report.blocks import Block, Grid, Heading, Method, Paragraph
from gasrisk.report.results import Results
from gasrisk.report.sections.leaks.curve_plots import formula
from gasrisk.report.sections.leaks.plots import label
from gasrisk.report.table import figure_column, make_table, text_column
from gasrisk.schemas.curves import CURVES
from gasrisk.schemas.rates import LEAK_RATE_OVERALL, LEAK_RATES


def describe(results: Results, words: Words) -> Iterator[Block]:
    curves = results[CURVES]
    for chosen in curves[curves.selected].to_dict("records"):
        yield Heading(words("curve.title"))
        yield Paragraph(" ".join(_sentences(chosen, results, words)))
        if chosen["misses"]:
            yield Paragraph(words("curve.misses", dispersion=chosen["dispersion"]), "doubt")
        if chosen["exponentiality"] == "rejected":
            yield Paragraph(_rejected(results, words), "doubt")
        yield _curves_table(results, words)


def method(results: Results, words: Words) -> Iterator[Method]:
    curves = results[CURVES]
    for chosen in curves[curves.selected].to_dict("records"):
        fitted_by = words(f"curve.{chosen['method']}")
        in_use = words("curve.formula", formula=formula(chosen, words), method=fitted_by)
        yield Method(f"{in_use} {words('curve.method')}")


def metrics(results: Results) -> dict[str, str]:
    curves = results[CURVES]
    return {"curve": curves.form[curves.selected].iloc[0]} if curves.selected.any() else {}


def _rejected(results: Results, words: Words) -> str:
    if (results[LEAK_RATE_OVERALL].exponentiality == "rejected").any():
        return words("curve.rejected")
    rates = results[LEAK_RATES]
    sizes = [
        label(size, "size", words) for size in rates["size"][rates.exponentiality == "rejected"]
    ]
    return words("curve.size_rejected", sizes="; ".join(sizes))


def _sentences(chosen: Mapping[Any, Any], results: Results, words: Words) -> Iterator[str]:
    named = chosen["form"] == results.params.curves.form
    yield words("curve.named" if named else "curve.selected", form=words.term(chosen["form"]))
    if chosen["form"] != "constant":
        yield words("curve.range", low=chosen["min_mm"], high=chosen["max_mm"])
        if (share := chosen["exposure_outside_share"]) > 0:
            yield words("curve.outside", percent=words.number(100 * share, 2))
    curves = results[CURVES]
    if len(close := curves.form[curves.close_to_selected]):
        yield words("curve.close", forms=", ".join(map(words.term, close)))


def _curves_table(results: Results, words: Words) -> Grid:
    """A form that was not fitted has the reason in place of its figures."""

    def form(name: str, selected: bool) -> str:
        return f"✓\xa0{words.term(name)}" if selected else words.term(name)

    def a_or_reason(status: str, *a: float) -> str:
        return words.estimate(*a) if status == "fitted" else words(f"curve.{status}")

    def score(aic: float) -> str:
        return "—" if math.isnan(aic) else words.local(f"{aic:,.1f}")

    columns = [
        text_column(words("curve.form"), form, "form", "selected"),
        text_column(words("curve.fitted_by"), lambda name: words(f"curve.{name}"), "method"),
        figure_column("a", a_or_reason, "status", "a", "a_lower", "a_upper"),
        figure_column("b", words.estimate, "b", "b_lower", "b_upper"),
        figure_column(words("curve.score"), score, "aic"),
        figure_column(words("curve.fit"), words.p_value, "fit_p_value"),
    ]
    caption = words("curve.table", level=words.percent(results.params.statistics.confidence))
    return make_table(caption, results[CURVES], columns, CURVES)
