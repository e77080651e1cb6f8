"""The rows that the settings leave out, and those that the file itself marks as deleted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gasrisk.core.arrays import Mask
from gasrisk.intake.files.cells import Cells, as_typed
from gasrisk.intake.tables.headers import Header
from gasrisk.intake.vocabulary.lists import entries, is_listed
from gasrisk.intake.vocabulary.spelling import comparable
from gasrisk.messages.message import Message, say
from gasrisk.params.intake import FileSettings


@dataclass(frozen=True)
class Filter:
    """The rows that one rule takes out."""

    rows: Mask
    detail: str  # `keep: Status`, for `excluded_rows`
    header: str
    values: dict[str, str]  # those in its column: comparable, and as written
    remark: Message | None = None  # where the rule is ours


def filters(columns: list[Cells], header: Header, settings: FileSettings) -> Iterator[Filter]:
    """Yield the filters of `keep` and `drop`, and then those of the file's own deletion marks."""
    for setting, rules in (("keep", settings.keep), ("drop", settings.drop)):
        for name, wanted in rules.items():
            if (index := header.column(name)) is None:
                continue
            cells, spellings = columns[index], {comparable(value) for value in wanted}
            texts = as_typed(cells.values).to_pylist()
            is_named = np.array([comparable(text) in spellings for text in texts], dtype=bool)
            seen = [*texts[:10_000], *(texts[at] for at in np.flatnonzero(is_named))]
            rows = cells.spread(is_named if setting == "drop" else ~is_named)
            yield Filter(rows, f"{setting}: {name}", name, {comparable(t): t for t in seen})
    filtered = {header.column(name) for name in (*settings.keep, *settings.drop)}
    for index, label in enumerate(header.labels):
        if is_listed(label, "columns.deleted") and index not in filtered:
            cells, yes = columns[index], entries("cells.yes")
            marks = [comparable(text) in yes for text in cells.values.to_pylist()]
            if (rows := cells.where(np.array(marks, bool))).any():
                remark = say("read.deleted", header=label, rows=int(rows.sum()))
                yield Filter(rows, f"drop: {label}", label, {}, remark)
