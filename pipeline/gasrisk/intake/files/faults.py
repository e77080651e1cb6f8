"""The pieces that messages about input share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from gasrisk.messages.message import Message, say
from gasrisk.messages.notes import yaml_lines

SHOWN = 5
FILL_IN = "..."  # in a remedy, stands for a header that only the user knows
Phrase = Message | str  # a phrase of ours, or the user's own text


class FileError(Exception):
    """A fault of a whole file or, given its header's row and label, of a whole column."""

    def __init__(self, problem: Message, row: int = 0, column: Phrase = "") -> None:
        super().__init__(problem)
        self.problem, self.row, self.column = problem, row, column

    def naming(self, file: Phrase) -> Message:
        """Return the whole sentence. The code that finds a fault does not know the file's name."""
        if not self.row:
            return say("fault.of_file", file=file, problem=self.problem)
        column = _printable(self.column)
        return say("fault.of_column", file=file, row=self.row, column=column, problem=self.problem)


class AmbiguousError(Exception):
    """A value that reads two ways, and the table's settings that would settle it."""

    def __init__(self, position: int, problem: Message, settings: Mapping[str, object]) -> None:
        self.position, self.problem, self.settings = position, problem, settings


def shown(value: object, width: int = 60) -> str:
    """Return a user's text, short and safe to print on one line."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[: width + 1])
    return text if len(text) <= width else text[:width] + "…"


def _printable(value: object, width: int = 60) -> Phrase:
    return value if isinstance(value, Message) else shown(value, width)


def listed(values: Iterable[object], most: int = SHOWN) -> Phrase:
    """Return the first few, safe to print, and a count of the rest.

    Text, unless one is a message.
    """
    items = list(values)
    first = [_printable(item, 120) for item in items[:most]]
    whole = say("fault.list", items=first, more=f" (+{len(items) - most})" * (len(items) > most))
    return whole if any(isinstance(item, Message) for item in first) else str(whole)


def cell_problem(
    file: Phrase, row: int, column: Phrase, value: object, problem: Message
) -> Message:
    """Return a problem as a sentence that names its file, row, column and value."""
    column, value = _printable(column), shown(value)
    return say("fault.of_cell", file=file, row=row, column=column, value=value, problem=problem)


def summary(lines: Sequence[Message], total: int) -> Message:
    """Return the first few faults, one a line, and a count of the rest."""
    more = [say("fault.more_rows", rows=total - SHOWN)] if total > SHOWN else []
    return say("fault.lines", lines=[*lines[:SHOWN], *more])


def with_settings(problem: Message, table: str, **settings: object) -> Message:
    """Return a problem with the table's settings that mend it, to paste into params.yaml."""
    lines = {"intake": {table: settings}}
    return say("fault.lines", lines=[problem, yaml_lines(lines)], settings=lines)


def remedy_of(message: object) -> Mapping[str, Any]:
    """Return the settings that an error's message ends with, if any."""
    if isinstance(message, Message):
        return message.values.get("settings") or remedy_of(list(message.values.values()))
    return next(filter(None, map(remedy_of, message)), {}) if isinstance(message, list) else {}


def has_blank(settings: Mapping[str, Any]) -> bool:
    """Return whether a remedy still has a value that the user has to fill in."""
    return f'"{FILL_IN}"' in yaml_lines(settings)


def with_remedy_total(message: Any, total: Message) -> Any:
    """Return an error's message with a line before the settings that it ends with."""
    if isinstance(message, list):
        return [with_remedy_total(part, total) for part in message]
    if not isinstance(message, Message):
        return message
    values = dict(message.values)
    if values.get("settings"):
        values["lines"] = [*values["lines"][:-1], total, values["lines"][-1]]
        return replace(message, values=values)
    return replace(message, values={k: with_remedy_total(v, total) for k, v in values.items()})
