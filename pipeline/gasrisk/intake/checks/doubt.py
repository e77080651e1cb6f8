"""What a check yields, and the pieces that the answers of many checks share."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from gasrisk.intake.tables.sources import Source
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.messages.message import Message, say
from gasrisk.messages.notes import Answer, Note
from gasrisk.params.intake import TableName

T = TypeVar("T")
Topic = tuple[str, ...]  # what two doubts may both be about, such as one column
Settings = dict[str, Any]  # nested, as in params.yaml
LENGTHS: Topic = ("lengths",)  # how much pipe the inventory has
MOST = 0.5  # of a table. An answer that drops more says so, and comes after the other reading


@dataclass(frozen=True)
class Doubt:
    """Something that a file may mean otherwise than it was read. See ``doubt``."""

    code: str
    table: TableName
    file: str
    about: str
    effect: float
    answers: tuple[Answer, ...]
    rows: tuple[str, ...]
    values: Mapping[str, object]
    confirm_first: bool
    warnings: tuple[Note, ...]
    topics: frozenset[Topic]
    covers: frozenset[Topic]
    defers: frozenset[Topic]


Findings = Iterator[Doubt | Note]


def doubt(
    code: str,
    table: TableName,
    file: str,
    /,
    *,
    about: str = "",
    effect: float,
    answers: Sequence[Answer] = (),
    rows: Sequence[str] = (),
    confirm_first: bool = False,
    warnings: Iterable[Note] = (),
    topics: Iterable[Topic] = (),
    covers: Iterable[Topic] = (),
    defers: Iterable[Topic] = (),
    **values: object,
) -> Doubt:
    """Return a doubt that is worded by the entry ``question.<code>`` with these values.

    ``about`` tells it from others with its code: a header, say, or the years. It is a part of the
    `confirmed` line, so it leaves out the file's name where next year's export has the same doubt.
    ``effect`` is the factor, up or down, by which a figure may be wrong. ``answers`` are the other
    readings, and ``rows`` a few of the user's own. ``warnings`` are noted while the doubt is open.

    The doubt is dropped if an earlier one ``covers`` any of its ``topics``. It waits, if an earlier
    one ``defers`` any of them, until that one is answered.
    """
    return Doubt(
        code,
        table,
        file,
        about,
        effect,
        tuple(answers),
        tuple(rows),
        values,
        confirm_first,
        tuple(warnings),
        frozenset(topics),
        frozenset(covers),
        frozenset(defers),
    )


def column_topic(table: TableName, header: str) -> Topic:
    return "column", table, header


def confirmed_line(code: str, about: str) -> str:
    """Return the line under `confirmed` that accepts a doubt's assumption. Its form is public."""
    return f"{code}: {about}" if about else code


def for_table(table: TableName, **settings: Any) -> Settings:
    """Return an answer's settings, for every file of a table."""
    return {"intake": {table: settings}}


def for_files(sources: Sequence[Source], **settings: Any) -> Settings:
    """Return an answer's settings, for the files of these sources alone."""
    return for_table(sources[0].table, files={source.file_name: settings for source in sources})


def mapping(sheet: TypedSheet, **columns: str | None) -> Settings:
    """Return the settings that give these fields these headers."""
    return for_layout(sheet, columns, columns=columns)


def for_layout(sheet: TypedSheet, fields: Iterable[str], /, **settings: Any) -> Settings:
    """Return settings on these fields: for the table, unless it maps one for its other files."""
    mapped = filter(None, map(sheet.source.settings.columns.get, fields))
    if any(sheet.header.column(label) is None for label in mapped):
        return for_files([sheet.source], **settings)
    return for_table(sheet.source.table, **settings)


def dropping(meaning: Message, share: float) -> Message:
    """Return what an answer says that drops this share of a table."""
    return (
        say("answer.drops_most", percent=100 * share, answer=meaning) if share > MOST else meaning
    )


def by_subject(
    sheets: Iterable[TypedSheet], find: Callable[[TypedSheet], Iterable[tuple[str, T]]]
) -> dict[str, list[tuple[TypedSheet, T]]]:
    """Gather what is found in each sheet by its subject, so that ten yearly files are one doubt."""
    gathered: dict[str, list[tuple[TypedSheet, T]]] = {}
    for sheet in sheets:
        for subject, finding in find(sheet):
            gathered.setdefault(subject, []).append((sheet, finding))
    return gathered


def share_of(sheets: Iterable[TypedSheet], doubted: Iterable[tuple[TypedSheet, Any]]) -> float:
    """Return the share of the table's length or failures that is in the masked rows."""
    whole = sum(sheet.weights().sum() for sheet in sheets)
    return float(sum(s.weights()[rows].sum() for s, rows in doubted) / whole) if whole else 0
