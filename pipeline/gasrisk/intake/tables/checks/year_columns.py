"""A cross-table's year with a remark, which may be a plan or a part of the year."""

import re
from typing import Any

from gasrisk.intake.tables.audit import WINDOW_OF, Audit
from gasrisk.intake.tables.checks.common import (
    lines,
)
from gasrisk.intake.tables.matching.years import remark_on_year
from gasrisk.intake.tables.parts import Part
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer


def check_year_columns(audit: Audit, parts: list[Part]) -> None:
    for part in parts:
        header, source = part.header, part.source
        labels = {year: header.labels[index] for index, year in header.years.items()}
        for year, label in labels.items():
            if remark_on_year(header.layout, label):
                _ask(audit, part, label, year, len(labels))
        odd = [(y, h) for y, h in labels.items() if not re.search(rf"{y}(\.0| ?[гр]\w*\.?)?$", h)]
        if odd:
            year, label = odd[0]
            source.readings.append(say("read.year_column", header=label, year=str(year)))


def _ask(audit: Audit, part: Part, label: str, year: int, years: int) -> None:
    answer = Answer(say("answer.mend_year"))
    if (window := WINDOW_OF.get(part.source.table)) and year == max(part.header.years.values()):
        earlier_end: dict[str, Any] = {"observation": {window: {"end": f"{year - 1}-12-31"}}}
        # The window plays no part here, so the answer also closes the question.
        earlier_end |= lines(part, confirmed=[f"year_with_remark: {label}"])
        answer = Answer(say("answer.end_before_year", year=str(year)), earlier_end)
    audit.ask(
        "year_with_remark",
        part.source.table,
        part.source.file,
        about=label,
        effect=years / max(years - 1, 1),
        answers=[answer],
        header=label,
        year=str(year),
    )
