"""Overpressure at the stations: the figure, its verdict and the ranking."""

from collections.abc import Iterator, Mapping
from functools import partial

import pandas as pd

from gasrisk.messages.notes import first_few
from gasrisk.messages.words import Words
from gasrisk.report.blocks import Block, Finding, Grid, Method, Paragraph, Section
from gasrisk.report.results import Results
from gasrisk.report.sections.station import margins, planning, published, rates
from gasrisk.report.sections.station.published import Row, fields_of, probability_column
from gasrisk.report.table import figure_column, make_table, text_column
from gasrisk.schemas.decisions import CANNOT_TELL, FAILS, MEETS, VERDICTS
from gasrisk.schemas.station import (
    STATION_FLEET,
    STATION_RANKING,
    STATION_RISK,
    STATION_UNASSESSED,
)
from gasrisk.schemas.terms import ALL

_TOP = 10


def build(results: Results, words: Words) -> Section:
    title, risk = words("station.title"), results[STATION_RISK]
    if risk.empty:
        return Section("station", title, [Paragraph(words("station.unlock"))])
    pooled = risk[risk.station == ALL]
    methods = {row["method"]: row for row in pooled.to_dict("records")}
    blocks = [
        *_pooled(results, words, methods["exact"]),
        *_ranking(results, words),
        *_unassessed(results, words),
        *planning.blocks(results, words),
        *margins.blocks(results, words),
        *rates.blocks(results, words),
        *published.blocks(results, words, pooled),
        Method(words("station.method")),
    ]
    rejected = _rejected(results, words)
    findings = [Finding("trust", rejected, "doubt")] if rejected else []
    example = words("station.example") if "station_failures" in results.example_parts else ""
    return Section("station", title, blocks, findings, _metrics(results, methods), example=example)


def _rejected(results: Results, words: Words) -> str:
    risk, ranking = results[STATION_RISK], results[STATION_RANKING]
    if (risk.exponentiality[risk.station == ALL] == "rejected").any():
        return words("station.rejected")
    count = int((ranking.exponentiality == "rejected").sum())
    return words("station.rejected_at", count=count) if count else ""


def _capacity_unknown(results: Results) -> bool:
    risk = results[STATION_RISK]
    has_relief = risk.barriers.str.contains("relief_valve", na=False)
    return bool((has_relief & risk.relief_capacity_share.isna()).any())


def _barriers(words: Words, barriers: str, lines: int) -> str:
    text = ", ".join(words(f"station.short_{name}") for name in barriers.split(" + "))
    return words("station.on_lines", barriers=text, n=lines) if lines > 1 else text


def _pooled(results: Results, words: Words, row: Row) -> Iterator[Block]:
    params = results.params.station
    text = words("station.compared", limit=planning.limit_text(results, words))
    if params.horizon_yr != 1:
        text += " " + words("station.other_horizon", years=params.horizon_yr)
    if params.explosion_probability != 1:
        text += " " + words("station.explosion", share=words.percent(params.explosion_probability))
    yield Paragraph(words("station.figure"))
    yield Paragraph(text)
    if _capacity_unknown(results):
        yield Paragraph(words("station.capacity_unknown"))
    if rejected := _rejected(results, words):
        yield Paragraph(rejected, "doubt")
    yield _measures_table(results, words, row)


def _measures_table(results: Results, words: Words, row: Row) -> Grid:
    """The typical station's risk by each measure, of which the yearly ones have a verdict."""
    params = results.params.station
    measures = [
        ("first_year", "first_year_{}", ""),
        ("long_run", "long_run_{}", ""),
        ("yearly", "yearly_{}", row["verdict"]),
    ]
    if "relief_valve" in row["barriers"]:
        measures.append(("yearly_no_relief", "yearly_{}_no_relief", ""))
    if params.flat_valve:
        measures.append(
            ("yearly_flat", "yearly_{}_with_flat_valve", row["verdict_with_flat_valve"])
        )
    rows = pd.DataFrame(
        [
            (name, verdict, *(row[field] for field in fields_of(pattern)))
            for name, pattern, verdict in measures
        ],
        columns=["measure", "verdict", *fields_of("{}")],
    )
    columns = [
        text_column(words("station.measure"), lambda name: words(f"station.{name}"), "measure"),
        text_column(words("station.verdict"), lambda v: v and words.term(v, "outcome"), "verdict"),
        text_column(words("station.chance"), words.chance, "probability"),
        probability_column(words("station.per_year"), "{}", words),
    ]
    caption = words("station.pooled", level=words.percent(results.params.statistics.confidence))
    caption += " " + words(
        "station.its_barriers", barriers=_barriers(words, row["barriers"], row["lines"])
    )
    if valve := params.flat_valve:
        years = valve.test_interval_yr
        kind = "untested" if years is None else "tested" if years else "watched"
        tests = words(f"station.flat_{kind}", years=years)
        rate = words.number(valve.rate_per_yr, 2)
        caption += " " + words("station.flat_option", rate=rate, tests=tests)
    return make_table(
        caption, rows, columns, STATION_RISK, essential=results[STATION_RANKING].empty
    )


def _ranking(results: Results, words: Words) -> Iterator[Block]:
    ranking = results[STATION_RANKING]
    if ranking.empty:
        yield Paragraph(words("station.unlock_ranking"))
        return
    for total in results[STATION_FLEET].query("stations > 1").to_dict("records"):
        events = words.estimate(
            total["events_per_yr"], total["lower_per_yr"], total["upper_per_yr"]
        )
        yield Paragraph(words("station.fleet", count=total["stations"], events=events))
    yield _ranking_table(results, words)


def _ranking_table(results: Results, words: Words) -> Grid:
    ranking, no_relief = results[STATION_RANKING], "yearly_probability_no_relief"
    exact = results[STATION_RISK].query("method == 'exact'").set_index("station")
    top = ranking.head(_TOP).join(exact[["barriers", "lines", no_relief]], on="station")
    two_digits = partial(words.number, digits=2)

    def station(name: str, exponentiality: str) -> str:
        return f"{name} †" if exponentiality == "rejected" else name

    def flats(count: float, assumed: bool) -> str:
        return f"≈ {words.count(count)}" if assumed else words.count(count)

    columns = [
        text_column(words("station.station"), station, "station", "exponentiality"),
        text_column(words("station.verdict"), partial(words.term, group="outcome"), "verdict"),
    ]
    if exact.barriers.nunique() > 1 or (exact.lines > 1).any():
        barriers = partial(_barriers, words)
        columns.append(text_column(words("station.barriers"), barriers, "barriers", "lines"))
    columns += [
        text_column(words("station.chance"), words.chance, "yearly_probability"),
        probability_column(words("station.per_year"), "yearly_{}", words),
    ]
    if _capacity_unknown(results):
        columns.append(figure_column(words("station.no_relief"), two_digits, no_relief))
    if by_flats := ranking.flats.notna().any():
        columns += [
            figure_column(words("station.flats"), flats, "flats", "flats_assumed"),
            figure_column(words("station.affected"), two_digits, "flats_affected_per_yr"),
        ]
    caption = words("station.ranked" if by_flats else "station.ranked_without_flats")
    if (top.exponentiality == "rejected").any():
        caption += "\n" + words("station.dagger")
    return make_table(
        caption, top, columns, STATION_RANKING, total_rows=len(ranking), essential=True
    )


def _unassessed(results: Results, words: Words) -> Iterator[Block]:
    for component, rows in results[STATION_UNASSESSED].groupby("component"):
        names = first_few(rows.station, _TOP)
        yield Paragraph(words("station.unassessed", component=component, names=names), "doubt")


def _metrics(results: Results, methods: Mapping[str, Row]) -> dict[str, float | int | str]:
    exact, ranking = methods["exact"], results[STATION_RANKING]
    kept = ("probability", "lower", "upper", "probability_with_flat_valve", "yearly_probability")
    metrics = {name: exact[name] for name in (*kept, "verdict")}
    metrics |= {
        f"probability_{m}": row["probability"] for m, row in methods.items() if m != "exact"
    }
    counts = results[VERDICTS].query("subject == 'station' and name != @ALL").verdict.value_counts()
    metrics |= {f"stations_{name}": counts.get(name, 0) for name in (FAILS, CANNOT_TELL, MEETS)}
    if ranking.flats.notna().any():
        metrics["flats_affected_per_yr"] = ranking.flats_affected_per_yr.sum()
    return metrics
