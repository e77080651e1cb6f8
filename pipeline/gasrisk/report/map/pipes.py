"""The layers of the inventory: single pipes, leaks and renewal projects."""

import datetime as dt
from functools import partial

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gasrisk.messages.words import Words
from gasrisk.pipes.reasons import reasons
from gasrisk.report.map.features import Features
from gasrisk.report.map.layer import Layer, texts
from gasrisk.report.results import Results
from gasrisk.report.sections.leaks.plots import label
from gasrisk.schemas.pipes import PIPE_FORECAST
from gasrisk.schemas.renewal import AIMS, RENEWAL_PIPES, RENEWAL_SUMMARY
from gasrisk.schemas.terms import UNKNOWN


def listed_reasons(forecast: pd.DataFrame, words: Words) -> list[str]:
    """Each pipe's factors, one a line."""
    if forecast.empty:
        return []
    sentences = pa.array(reasons(forecast, words))
    return list(pc.replace_substring_regex(sentences, r"( ×\S+), ", "\\1\n").to_pylist())


def pipe_facts(rows: pd.DataFrame, words: Words) -> dict[str, list[str]]:
    return {
        "length": texts(words.count, rows.length_m.round()),
        "diameter": texts(lambda mm: words.local(f"{mm:g}"), rows.diameter_mm),
        "material": _own_words(rows, "material", words),
    }


def project_of(ids: "pd.Series[str]", source: str, results: Results) -> list[str]:
    """The renewal project of each pipe, if the plan chose from this ``source`` of pipes."""
    planned = results[RENEWAL_PIPES].drop_duplicates("pipe").set_index("pipe").project
    if not results[RENEWAL_SUMMARY].pipes_from.eq(source).any():
        planned = planned.iloc[:0]
    return texts("{:.0f}".format, planned.reindex(ids))


def pipes(features: Features, results: Results, words: Words) -> Layer:
    forecast = results[PIPE_FORECAST]
    rows = forecast.iloc[features.rows.index]
    fields = {
        "rate": texts(
            words.estimate, rows.rate_per_km_yr, rows.lower_per_km_yr, rows.upper_per_km_yr
        ),
        "rank": texts(lambda n: words("map.rank", n=n, total=len(forecast)), rows["rank"]),
        "reasons": listed_reasons(rows, words),
        "base": texts(partial(words.number, digits=2), rows.base_per_km_yr),
        "leaks": texts(words.count, rows.leaks),
        **pipe_facts(rows, words),
        "laid": texts("{:.0f}".format, rows.installed_year),
        "district": texts(str, rows.district),
        "project": project_of(rows["pipe"], "inventory", results),
    }
    rates = {"rate": rows.rate_per_km_yr.to_numpy(float)}
    return Layer(list(rows["pipe"]), fields, rates)


def leaks(features: Features, _: Results, words: Words) -> Layer:
    rows = features.rows
    days = texts(lambda day: words.date(dt.date.fromisoformat(day)), rows.date)
    years = texts("{:.0f}".format, rows.year)
    fields = {
        "count": texts(words.count, rows["count"].where(rows["count"] != 1)),
        "pipe": texts(str, rows["pipe"]),
        "link": texts(partial(words.term, group="link"), rows.link),
        "cause": _own_words(rows, "cause", words),
        "diameter": texts(lambda mm: words.local(f"{mm:g}"), rows.diameter_mm),
        "material": _own_words(rows, "material", words),
    }
    names = [day or year for day, year in zip(days, years, strict=True)]
    return Layer(names, fields)


def projects(features: Features, _: Results, words: Words) -> Layer:
    rows = features.rows
    ends = ("per_yr", "lower", "upper")
    fields = {
        **{
            f"{aim}_saved": texts(words.estimate, *(rows[f"{aim}_saved_{end}"] for end in ends))
            for aim in AIMS
        },
        "length": texts(words.count, rows.length_m),
        "cost": texts(words.count, rows.cost),
        "pipes": texts(words.count, rows.pipes),
        "main_pipe": texts(str, rows.main_pipe),
        "district": texts(str, rows.district),
    }
    names = texts(lambda n: words("map.project", n=n), rows.project)
    return Layer(names, fields, tags=texts(str, rows.project))


def _own_words(rows: pd.DataFrame, column: str, words: Words) -> list[str]:
    return texts(lambda name: "" if name == UNKNOWN else label(name, column, words), rows[column])
