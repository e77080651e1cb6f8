"""The station section's comparison of the exact model with the published methods."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd

from gasrisk.messages.words import Words
from gasrisk.report.blocks import Block, Heading, Paragraph
from gasrisk.report.results import Results
from gasrisk.report.sections.station import planning, plots
from gasrisk.report.table import TableColumn, figure_column, make_table, text_column
from gasrisk.schemas.station import STATION_CHAIN, STATION_CONDITIONS, STATION_RISK

Row = Mapping[Any, Any]


def probability_column(heading: str, pattern: str, words: Words) -> TableColumn:
    """Declare a column of probabilities with intervals. ``pattern`` is as for ``fields_of``."""

    def estimate(value: float, lower: float, upper: float) -> str:
        zero = words.chance(0)
        is_zero = words.chance(max(value, upper)) == zero
        return zero if is_zero else words.estimate(value, lower, upper)

    return figure_column(heading, estimate, *fields_of(pattern))


def fields_of(pattern: str) -> list[str]:
    """Name the fields of a probability and its interval, from a pattern such as ``yearly_{}``."""
    return [pattern.format(end) for end in ("probability", "lower", "upper")]


def blocks(results: Results, words: Words, methods: pd.DataFrame) -> Iterator[Block]:
    params = results.params.station
    yield Heading(words("station.methods"))
    yield Paragraph(words("station.why" if len(methods) > 1 else "station.exact_only"))
    columns = [
        text_column(words("station.method_name"), lambda name: words(f"station.{name}"), "method"),
        probability_column(words("station.over_horizon"), "{}", words),
    ]
    if params.flat_valve:
        columns.append(probability_column(words("station.with_flat"), "{}_with_flat_valve", words))
    two_digits = partial(words.number, digits=2)
    columns.append(figure_column(words("station.mean_time"), two_digits, "mean_time_yr"))
    caption = [words("station.by_method", years=params.horizon_yr)]
    caption += _conditions(results, words) if len(methods) > 1 else []
    yield make_table(" ".join(caption), methods, columns, STATION_RISK)
    yield plots.against_interval(results, words)
    yield plots.over_time(results, words)


def _conditions(results: Results, words: Words) -> Iterator[str]:
    conditions = results[STATION_CONDITIONS]
    broken = conditions[~conditions.holds].drop_duplicates(["component", "condition"])
    faults = [
        words(
            f"station.{row['condition']}",
            component=planning.barrier_name(words, row["component"]),
            value=words.number(row["value"]),
        )
        for row in broken.to_dict("records")
    ]
    yield words("station.broken", faults="; ".join(faults)) if faults else words("station.valid")
    chain = results[STATION_CHAIN].to_dict("records")[0]
    yield words(
        "station.shortcut" if chain["shortcut_holds"] else "station.no_shortcut",
        mean=words.number(chain["mean_time_yr"]),
        deviation=words.number(chain["standard_deviation_yr"]),
    )
