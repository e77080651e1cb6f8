"""Rows of the station list that are no stations: a district's heading, or a signature."""

from dataclasses import replace

import pandas as pd

from gasrisk.intake.files.faults import listed
from gasrisk.intake.stations import words
from gasrisk.intake.stations.common import say_read, settings_lines
from gasrisk.intake.stations.names import is_row_number, spelling_key
from gasrisk.intake.tables.audit import NO_DATA
from gasrisk.intake.tables.parts import Part
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.vocabulary.spelling import has_stem
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer

_MOST = 0.6  # of the rows


def without_headings(reader: Reader, part: Part, in_log: set[str]) -> Part:
    """Each would add years in service with no failure. ``in_log`` holds the log's spelling keys."""
    frame, names = part.frame, part.frame.station.astype("str")
    if frame.empty:
        return part
    silent = ~names.map(spelling_key).isin(in_log)
    numbered = names.str.contains(r"\d")
    of_a_kind = names.map(lambda name: has_stem(name, words.STATION_KINDS))
    titled = names.map(lambda name: has_stem(name, words.HEADING_STEMS)) & ~of_a_kind
    unlike_the_rest = ~numbered & (numbered.mean() > _MOST)
    uncounted, bare = _empty_cells(part)

    heading = silent & (
        (titled & (uncounted | bare | unlike_the_rest)) | (unlike_the_rest & uncounted & ~of_a_kind)
    )
    doubtful = silent & ~heading & unlike_the_rest & (uncounted | bare)
    if doubtful.any():
        drop = settings_lines("stations", drop={part.header.label("station"): [*names[doubtful]]})
        reader.ask(
            "stations_or_headings",
            "stations",
            part.source.file,
            about=", ".join(names[doubtful]),
            effect=(1 - doubtful.mean()) ** 3,
            answers=[Answer(say("answer.drop_values", values=listed(names[doubtful])), drop)],
            rows=reader.sample(frame[doubtful]),
            names=listed(names[doubtful], 10),
        )
    if heading.any():
        say_read(reader, frame, say("reading.no_stations", names=listed(names[heading], 10)))
    return replace(part, frame=reader.exclude(frame, heading, NO_DATA))


def _empty_cells(part: Part) -> tuple["pd.Series[bool]", "pd.Series[bool]"]:
    """The rows with no row number, and those with none of the cells that most rows have."""
    others = [label for label in part.header.labels if label != part.header.label("station")]
    columns = [column for label in others if label and (column := part.column(label)) is not None]
    usual = [column for column in columns if column.notna().mean() > _MOST]
    uncounted, bare = pd.Series(False, part.frame.index), pd.Series(bool(usual), part.frame.index)
    for column in usual:
        uncounted |= column.isna() & is_row_number(column)
        bare &= column.isna()
    return uncounted, bare
