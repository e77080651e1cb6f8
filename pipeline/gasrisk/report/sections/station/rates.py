"""The station section's account of the rates: each step from the published one to that used."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd

from gasrisk.messages.words import Words
from gasrisk.report.blocks import Block, Grid, Heading, Paragraph
from gasrisk.report.results import Results
from gasrisk.report.table import figure_column, make_table, text_column
from gasrisk.schemas.component_rates import COMPONENT_RATES
from gasrisk.schemas.station import STATION_RANKING, STATION_RATES, STATION_SPREAD

_STEPS = "published", "dangerous", "corrected"


def blocks(results: Results, words: Words) -> Iterator[Block]:
    rates = results[STATION_RATES]
    if (rates.source == "settings").all():
        return
    yield Heading(words("station.rates"))
    yield Paragraph(" ".join(_explanation(results, words)))
    # The steps for the fleet are the same at every station, so the riskiest one shows them all.
    name = [*results[STATION_RANKING].station.head(1), rates.station.iloc[0]][0]
    yield _steps(words, rates[rates.station == name], name)


def _explanation(results: Results, words: Words) -> Iterator[str]:
    logged = results[COMPONENT_RATES]
    unknown = int(logged.unknown_mode_failures.sum())
    if unknown and unknown == logged.failures.sum():
        yield words("station.no_modes")
    elif logged.failures.any():
        yield words("station.modes", safe=int(logged.safe_failures.sum()), unknown=unknown)
    yield words("station.hidden")
    if len(spread := results[STATION_SPREAD]):
        yield words(
            "station.spread",
            shared=words.percent(round(spread.shared_spread.iloc[0], 2)),
            own=words.percent(round(spread.own_spread.max(), 2)),
        )


def _steps(words: Words, rates: pd.DataFrame, name: str) -> Grid:
    shrunk = (rates.source == "shrunk").any()
    last = "together" if shrunk else "used"
    steps = pd.DataFrame({"step": [*_STEPS, "own", last] if shrunk else [*_STEPS, last]})

    def rate(part: Mapping[Any, Any], step: str) -> str:
        if step == last:
            return words.estimate(part["rate_per_yr"], part["lower_per_yr"], part["upper_per_yr"])
        return words.number(part[f"{step}_rate_per_yr"])

    columns = [
        text_column(words("station.step"), lambda step: words(f"station.step_{step}"), "step"),
        *(
            figure_column(words.term(part["component"]), partial(rate, part), "step")
            for part in rates.to_dict("records")
        ),
    ]
    caption = words("station.steps_at", name=name) if shrunk else words("station.steps")
    if (rates.source == "settings").any():
        caption += "\n" + words("station.steps_given")
    return make_table(caption, steps, columns, STATION_RATES)
