"""The rows that the settings leave out, and those that the file itself marks as deleted."""

from collections.abc import Iterator

import numpy as np

from gasrisk.core.arrays import Mask
from gasrisk.intake.files.cells import Cells, as_typed
from gasrisk.intake.tables.audit import Audit, Source
from gasrisk.intake.tables.headers import Header
from gasrisk.intake.vocabulary.lists import entries, normalized
from gasrisk.intake.vocabulary.spelling import comparable, normalize
from gasrisk.messages.message import say
from gasrisk.params.intake import FileSettings


def filters(
    audit: Audit, source: Source, columns: list[Cells], header: Header, settings: FileSettings
) -> Iterator[tuple[Mask, str]]:
    """The rows that each of ``keep`` and ``drop`` takes out."""
    for setting, rules in (("keep", settings.keep), ("drop", settings.drop)):
        for name, wanted in rules.items():
            if (index := header.column(name)) is None:
                continue
            cells, spellings = columns[index], {comparable(value) for value in wanted}
            seen = as_typed(cells.values).to_pylist()
            is_listed = np.array([comparable(text) in spellings for text in seen], dtype=bool)
            known = audit.filter_values.setdefault((source.table, name), {})
            known.update({comparable(text): text for text in seen[:10_000]})
            known.update({comparable(seen[i]): seen[i] for i in np.flatnonzero(is_listed)})
            found = cells.spread(is_listed if setting == "drop" else ~is_listed)
            yield found, f"{setting}: {name}"
    filtered = {header.column(name) for name in (*settings.keep, *settings.drop)}
    for index, label in enumerate(header.labels):
        if normalize(label) in normalized("columns.deleted") and index not in filtered:
            cells, yes = columns[index], entries("cells.yes")
            marks = [comparable(text) in yes for text in cells.values.to_pylist()]
            if (found := cells.where(np.array(marks, bool))).any():
                source.readings.append(say("read.deleted", header=label, rows=int(found.sum())))
                yield found, f"drop: {label}"
