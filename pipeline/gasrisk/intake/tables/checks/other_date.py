"""A column named only `Date`, beside one that says when the failure was found."""

from collections.abc import Iterator

import numpy as np

from gasrisk.core.arrays import Mask
from gasrisk.intake.files.cells import matches
from gasrisk.intake.files.faults import AmbiguousError
from gasrisk.intake.tables.audit import Audit
from gasrisk.intake.tables.checks.common import (
    by_subject,
)
from gasrisk.intake.tables.matching.labels import MAPPED
from gasrisk.intake.tables.parts import Part
from gasrisk.intake.values.dates import DateStyle, parse_dates, without_times
from gasrisk.intake.vocabulary.spelling import has_stem
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer

_FOUND = (
    "found, detect, discover, report, receiv, occur, notif, обнаруж, выявл, возникн, поступл, "
    "заявк, регистр, виявл, виникн, надходж, реєстр"
)
_LEAST_SHARE = 0.1


def check_other_date(audit: Audit, parts: list[Part]) -> None:
    for other, found in by_subject(parts, _earlier_dates).items():
        part, (earlier, days, moved) = found[0]
        audit.ask(
            "other_date",
            part.source.table,
            part.source.file,
            about=other,
            effect=1 + moved,
            answers=[Answer(say("answer.date_is", header=other), part.mapping(date=other))],
            rows=audit.sample(part.frame[earlier], part.header.column(other)),
            header=part.header.label("date"),
            other=other,
            days=days,
        )


def _earlier_dates(part: Part) -> Iterator[tuple[str, tuple[Mask, int, float]]]:
    """The rows that are earlier, by how many days, and the share that moves to another year."""
    header, original = part.header, part.source.original
    if "date" not in header.matches or header.matches["date"][0].rank[0] == MAPPED:
        return
    if original is None or has_stem(header.label("date"), _FOUND):
        return
    for label in header.unused:
        index = header.labels.index(label)
        if index not in original.columns or not has_stem(label, _FOUND):
            continue
        cells = without_times(original.cells(index, part.frame.row))
        if not matches(cells.values[:100], r"^\d").any():
            continue
        try:
            days = cells.spread(parse_dates(cells.values, DateStyle()).days)
        except AmbiguousError:
            days = cells.spread(parse_dates(cells.values, DateStyle("day_first")).days)
        read = part.frame.date.to_numpy().astype(days.dtype)
        lag = (read - days) / np.timedelta64(1, "D")
        earlier = (lag > 0) & (lag < 3650)
        if earlier.mean() > _LEAST_SHARE:
            moved = earlier & (days.astype("datetime64[Y]") != read.astype("datetime64[Y]"))
            yield label, (earlier, int(np.median(lag[earlier])), float(moved.mean()))
            return
