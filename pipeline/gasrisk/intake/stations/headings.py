"""Rows of the station list that are no stations: a district's heading, or a signature."""

from dataclasses import dataclass, replace

import pandas as pd

from gasrisk.intake.files.faults import listed
from gasrisk.intake.stations.names import station_key
from gasrisk.intake.tables.ledger import NO_DATA, Evidence
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.vocabulary.lists import mentions
from gasrisk.messages.message import say

_MOST = 0.6  # of the rows


@dataclass(frozen=True)
class PossibleHeadings(Evidence):
    """Rows that were kept as stations, though they are unlike the rest."""

    sheet: TypedSheet
    rows: "pd.Series[bool]"


def without_headings(reader: Reader, sheet: TypedSheet, in_log: set[str]) -> TypedSheet:
    """Return the sheet without its headings, each of which would add years with no failure.

    ``in_log`` holds the keys of the stations that the log names.
    """
    frame, names = sheet.frame, sheet.frame.station.astype("str")
    if frame.empty:
        return sheet
    silent = ~names.map(station_key).isin(in_log)
    numbered = names.str.contains(r"\d")
    of_a_kind = names.map(lambda name: mentions(name, "stations.kind"))
    titled = names.map(lambda name: mentions(name, "stations.heading")) & ~of_a_kind
    unlike_the_rest = ~numbered & (numbered.mean() > _MOST)
    uncounted, bare = _empty_cells(sheet)

    heading = silent & (
        (titled & (uncounted | bare | unlike_the_rest)) | (unlike_the_rest & uncounted & ~of_a_kind)
    )
    doubtful = silent & ~heading & unlike_the_rest & (uncounted | bare)
    if doubtful.any():
        reader.evidence.append(PossibleHeadings(sheet, doubtful))
    if heading.any():
        reader.remark(
            sheet.source.name, say("reading.no_stations", names=listed(names[heading], 10))
        )
    return replace(sheet, frame=reader.exclude(frame, heading, NO_DATA))


def _empty_cells(sheet: TypedSheet) -> tuple["pd.Series[bool]", "pd.Series[bool]"]:
    """Return the rows with no row number, and those with none of the cells that most rows have."""
    others = [label for label in sheet.header.labels if label != sheet.header.label("station")]
    columns = [column for label in others if label and (column := sheet.columns.get(label))]
    usual = [column for column in columns if column.texts.notna().mean() > _MOST]
    uncounted, bare = pd.Series(False, sheet.frame.index), pd.Series(bool(usual), sheet.frame.index)
    for column in usual:
        uncounted |= column.texts.isna() & column.is_row_number
        bare &= column.texts.isna()
    return uncounted, bare
