"""Finding a column by the words in it, where its header says too little.

A valve's `Status` may hold `open` and `closed`, or `active` and `abandoned`.
"""

from collections.abc import Sequence
from dataclasses import replace

from gasrisk.intake.tables.headers.header import MAPPED, WITH_REMARK, Header, Match
from gasrisk.intake.values.columns import is_known_word, marks_under
from gasrisk.intake.values.layout import Field
from gasrisk.intake.vocabulary.spelling import comparable
from gasrisk.params.intake import FileSettings

Rows = Sequence[Sequence[str]]


def with_worded_columns(header: Header, rows: Rows, settings: FileSettings) -> Header:
    """Return the header with each ``by_words`` field in the columns that hold its words.

    Under one of its headers a single such word is enough. Under any other, every cell must be one.
    """
    for target in (f for f in header.layout.fields if f.by_words and header.matches):
        named = header.matches.get(target.name, [])
        is_set = target.name in settings.values or settings.columns.get(target.name, "") is None
        if is_set or (named and named[0].rank[0] == MAPPED):
            continue
        header = replace(
            header, matches={n: m for n, m in header.matches.items() if n != target.name}
        )
        used = set(header.used)
        known = {
            at: _known(target, label, at, rows)
            for at, label in enumerate(header.labels)
            if at not in used
        }
        columns = (
            [match for match in named if any(known.get(match.column, ()))]
            or [Match(at, (WITH_REMARK, 0)) for at, cells in known.items() if set(cells) == {True}]
            or [match for match in named if not known.get(match.column)]
        )
        if columns:
            header = replace(header, matches=header.matches | {target.name: columns})
    return header


def _known(target: Field, label: str, at: int, rows: Rows) -> list[bool]:
    """Return, for each filled cell of a column, whether it gives one of the field's values."""
    marks = marks_under(target, label)
    cells = (row[at] for row in rows if at < len(row) and row[at].strip())
    return [is_known_word(target, text) or comparable(text) in marks for text in cells]
