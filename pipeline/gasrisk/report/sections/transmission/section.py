"""The risk from a rupture of each transmission line."""

from collections.abc import Iterator

import pandas as pd

from gasrisk.messages.notes import first_few
from gasrisk.messages.numbers import power_of_ten
from gasrisk.messages.text import shortened
from gasrisk.messages.words import Words
from gasrisk.params.transmission import TransmissionParams
from gasrisk.report.blocks import Block, Finding, Heading, Method, Paragraph, Section
from gasrisk.report.results import Results
from gasrisk.report.sections.transmission import plots, tables
from gasrisk.schemas import transmission as schemas

_FN_LINES, _NAMED_LINES = 3, 5
_METRICS = (
    "ruptures_per_yr",
    "deaths_per_yr",
    "loss_per_yr",
    "contour_m",
    "impact_radius_m",
    "receptors_above_limit",
    "receptors_in_doubt",
)


def build(results: Results, words: Words) -> Section:
    title, summary = words("transmission.title"), results[schemas.TRANSMISSION_SUMMARY]
    if summary.empty:
        return Section("transmission", title, [Paragraph(words("transmission.no_input"))])
    params = results.params.transmission
    summary = summary.sort_values(["deaths_per_yr", "contour_m"], ascending=False, kind="stable")
    totals = results[schemas.TRANSMISSION_TOTALS].to_dict("records")[0]
    receptors = results[schemas.TRANSMISSION_RECEPTORS]
    losses = results[schemas.TRANSMISSION_LOSS_TOTALS]
    kilometres = results[schemas.TRANSMISSION_KILOMETRES]
    currency = params.prices.currency or words("transmission.no_currency")
    invented = "transmission" in results.example_parts
    rejected = (summary.exponentiality == "rejected").any()
    placeholders = losses.placeholder_price.any()
    blocks: list[Block] = [
        *_deaths(summary, totals, words),
        *([Paragraph(words("transmission.rejected"), "bad")] if rejected else []),
        *([tables.receptors(receptors, words)] if len(receptors) else []),
        tables.lines(summary, currency, words),
        *([Paragraph(words("transmission.placeholders"), "doubt")] if placeholders else []),
        *_plots(results, summary, words),
        *([tables.criterion(summary, words)] if summary.fn_position.notna().any() else []),
        tables.kilometres(kilometres, currency, words),
        tables.losses(losses, len(receptors) > 0, currency, words),
        Heading(words("transmission.assumptions")),
        Paragraph(words("transmission.screening")),
        Paragraph(_sensitivity(totals, params, words)),
        *_rate_paragraphs(summary, params, words),
        Method(words("transmission.method")),
    ]
    findings = [Finding("trust", words("transmission.rejected"), "bad")] if rejected else []
    return Section(
        "transmission",
        title,
        blocks,
        findings,
        {key: totals[key] for key in _METRICS},
        answer=[Paragraph(" ".join(_reach(results, totals, words)))],
        example=words("transmission.invented") if invented else "",
        invented=invented,
    )


def _reach(results: Results, totals: tables.Row, words: Words) -> Iterator[str]:
    limit = words.local(power_of_ten(results.params.transmission.tolerable_risk_per_yr))
    lines = results[schemas.TRANSMISSION_SUMMARY]
    widest_m = lines.contour_m.max()
    yield words("verdict.reaches" if widest_m else "verdict.nowhere", limit=limit, metres=widest_m)
    if above := lines.receptors_above_limit.sum():
        total, deaths = len(results[schemas.TRANSMISSION_RECEPTORS]), totals["deaths_per_yr"]
        yield words("verdict.receptors_above", above=above, total=total, deaths=deaths)


def _deaths(summary: pd.DataFrame, totals: tables.Row, words: Words) -> Iterator[Paragraph]:
    unassessed = summary.pipeline[summary.deaths_per_yr.isna()]
    if len(unassessed) == len(summary):
        yield Paragraph(words("transmission.no_receptors"), "doubt")
    elif len(unassessed):
        names = first_few(map(tables.short_name, unassessed), _NAMED_LINES)
        yield Paragraph(words("transmission.some_without_receptors", lines=names), "doubt")
    if count := int(totals["receptors_in_doubt"]):
        yield Paragraph(words("transmission.in_doubt", count=count), "doubt")


def _sensitivity(totals: tables.Row, params: TransmissionParams, words: Words) -> str:
    text = words(
        "transmission.sensitivity"
        if totals["contour_other_probit_m"]
        else "transmission.other_nowhere",
        chosen=words(f"transmission.{params.heat_probit}"),
        other=words(f"transmission.{params.other_probit}"),
        metres=words.count(totals["contour_other_probit_m"]),
    )
    deaths = totals["deaths_other_probit_per_yr"]
    if pd.isna(deaths):
        return text
    return f"{text} {words('transmission.other_deaths', deaths=tables.yearly(deaths, words))}"


def _rate_paragraphs(
    summary: pd.DataFrame, params: TransmissionParams, words: Words
) -> Iterator[Paragraph]:
    sources = set(summary.rate_source)
    if "by_diameter" in sources:
        yield Paragraph(words("transmission.rate_by_diameter"))
    if "parameter" in sources:
        rate = words.number(
            summary.query("rate_source == 'parameter'").iloc[0].rupture_rate_per_km_yr, 2
        )
        yield Paragraph(words("transmission.rate_parameter", rate=rate))
    if "curve" in sources:
        share = words.percent(params.rupture_share)
        yield Paragraph(words("transmission.rate_curve", curve=params.curve, share=share), "doubt")
    if params.ignition.probability is None and params.ignition.classes:
        yield Paragraph(words("transmission.ignition_classes"))


def _plots(results: Results, summary: pd.DataFrame, words: Words) -> Iterator[Block]:
    """Of the line that has the worst kilometre; the tables hold the other lines."""
    params = results.params.transmission
    limit, probits = params.tolerable_risk_per_yr, (params.heat_probit, params.other_probit)
    worst = results[schemas.TRANSMISSION_KILOMETRES].head(1).to_dict("records")[0]
    profile, transect, nodes = (
        results[table][results[table].pipeline == worst["pipeline"]]
        for table in (
            schemas.TRANSMISSION_PROFILE,
            schemas.TRANSMISSION_TRANSECT,
            schemas.TRANSMISSION_NODES,
        )
    )
    line, km = shortened(worst["pipeline"], 60), words.local(f"{transect.km.iloc[0]:,.2f}")
    yield plots.profile(profile, limit, words("transmission.profile_caption", line=line), words)
    caption = words("transmission.transect_caption", line=line, km=km)
    yield plots.transect(transect, limit, probits, caption, words)
    span = tables.span(worst["from_km"], worst["to_km"], words)
    caption = words("transmission.plan_caption", line=line, span=span)
    mapped = bool(nodes.longitude.notna().any())
    yield plots.plan(results[schemas.TRANSMISSION_PLAN], limit, mapped, caption, words)
    fn = results[schemas.TRANSMISSION_FN]
    if len(fn):
        nearest_first = summary.sort_values("fn_criterion_ratio", ascending=False, kind="stable")
        deadly = list(nearest_first.pipeline[nearest_first.pipeline.isin(fn.pipeline)])
        yield plots.fn_curve(fn, deadly[:_FN_LINES] if len(deadly) > 1 else [], words)
