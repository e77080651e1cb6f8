"""The station section's account of what would turn a verdict."""

import math
from collections.abc import Iterator
from functools import partial

from gasrisk.messages.numbers import rounded_down
from gasrisk.messages.words import Words
from gasrisk.report.blocks import Block, Heading, Paragraph
from gasrisk.report.results import Results
from gasrisk.report.table import figure_column, make_table, text_column
from gasrisk.schemas.station import STATION_MARGINS
from gasrisk.schemas.terms import ALL

_TOP = 10


def blocks(results: Results, words: Words) -> Iterator[Block]:
    margins = results[STATION_MARGINS]
    if margins.empty:
        return
    common_cause, capacity = "highest_common_cause_share", "lowest_relief_capacity_share"
    narrowest = margins.sort_values([common_cause, capacity], ascending=[True, False]).head(_TOP)

    def station(name: str) -> str:
        return words("station.typical") if name == ALL else name

    columns = [
        text_column(words("station.station"), station, "station"),
        figure_column(words("station.common_cause"), partial(_common_cause, words), common_cause),
        figure_column(words("station.capacity"), partial(_capacity, words), capacity),
    ]
    share = words.percent(results.params.station.common_cause_share)
    yield Heading(words("station.margins"))
    yield Paragraph(words("station.margins_why", share=share))
    caption = words("station.margins_table")
    yield make_table(caption, narrowest, columns, STATION_MARGINS, total_rows=len(margins))


def _common_cause(words: Words, share: float) -> str:
    if share == 1:
        return words("station.no_share")
    return words("station.above", percent=rounded_down(100 * share, 2) if share else 0)


def _capacity(words: Words, share: float) -> str:
    if math.isnan(share):
        return words("station.no_relief_valve")
    if share == 0:
        return words("station.no_share")
    # Rounded up, through the share that is not vented: 99.96 % must not read as 100 %.
    unvented = rounded_down(100 * (1 - share), 2) if share < 1 else 0
    return words("station.below", percent=100 - unvented)
