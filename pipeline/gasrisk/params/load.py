"""Reading params.yaml, with messages that name the key, the line and the remedy."""

import datetime as dt
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from gasrisk.core.console import quoted
from gasrisk.core.errors import InputError
from gasrisk.messages.catalogue import entry
from gasrisk.messages.message import Message, say
from gasrisk.params.base import suggestion
from gasrisk.params.document import at_line, read_document
from gasrisk.params.intake import TableName
from gasrisk.params.model import Params

Location = Sequence[str | int]


class SettingsError(InputError):
    """Settings that their models refuse. ``problems`` gives each fault with its keys."""

    def __init__(self, message: Message, problems: Sequence[tuple[Location, Message]]) -> None:
        super().__init__(message)
        self.problems = problems


def load_params(path: Path) -> Params:
    """Read and validate a params.yaml. Raises ``InputError`` with every fault found."""
    if not path.is_file():
        raise InputError(say("error.params_missing", file=path, folder=quoted(path.parent)))
    return params_in(None, path)


def params_in(text: str | None, path: Path) -> Params:
    """Validate a text that is meant for a params.yaml, or with None the file itself."""
    document = read_document(path, text)
    problems = [
        (where, say("setting.bare_date", day=str(day))) for where, day in _bare_dates(document)
    ]
    try:
        params = Params.model_validate(document)
    except ValidationError as error:
        problems += [(item["loc"], _explain(item)) for item in error.errors()]
    if problems:
        faults = [_located(path, document, *problem) for problem in problems]
        lines = list({str(f): f for f in faults}.values())
        raise SettingsError(say("console.lines", lines=lines), problems)
    return params


def _bare_dates(node: Any, where: Location = ()) -> Iterator[tuple[Location, dt.date]]:
    """Yield each date that is not in quotes, on which DVC would crash, with its place."""
    if isinstance(node, dt.date):
        yield where, node
    elif isinstance(node, dict | list):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _bare_dates(value, (*where, key))


def _located(path: Path, document: Any, where: Location, problem: Message) -> Message:
    """Prefix a problem with its file, line and dotted key."""
    keys, line_index, node = [], None, document
    for key in where:
        if isinstance(node, dict) and key in node:
            line_index = (node.lc.data or {}).get(key, [line_index])[0]  # type: ignore[attr-defined]
            keys.append(str(key))
            node = node[key]
    if keys:
        problem = say("setting.within", place=".".join(keys), problem=problem)
    return at_line(path, line_index, problem)


def _explain(error: ErrorDetails) -> Message:
    """Put one of pydantic's errors into words, with the value given or the key that was meant."""
    where, given = error["loc"], error["input"]
    is_table = where[:1] == ("intake",) and where[2:] == ("[key]",)
    if is_table or error["type"] == "extra_forbidden":
        key, valid = (
            (given, get_args(TableName)) if is_table else (where[-1], _valid_keys(where[:-1]))
        )
        return say("setting.unknown_key", hint=suggestion(str(key), valid))
    if isinstance(given, dict):
        return _rule(error)
    return say("setting.found", problem=_rule(error), value="null" if given is None else str(given))


def _rule(error: ErrorDetails) -> Message:
    """Return the broken rule: our validator's message, or ``setting.<pydantic's error type>``."""
    kind, where, context = error["type"], error["loc"], error.get("ctx", {})
    if isinstance(message := getattr(context.get("error"), "message", None), Message):
        return message
    if kind == "missing" and isinstance(where[-1], str):
        return say("setting.required", key=where[-1])
    if kind == "model_type":
        return say("setting.model_type", keys=_valid_keys(where))
    if kind == "literal_error":
        return say("setting.literal_error", expected=context["expected"].replace(" or ", ", "))
    if kind == "float_parsing" and "," in str(error["input"]):
        return say("setting.decimal_comma")
    code = "setting." + kind.replace("_parsing", "_type").replace("tuple_", "list_")
    # A limit is shown as params.yaml takes it, with a decimal point in every language.
    limits = {name: f"{x:g}" for name, x in context.items() if isinstance(x, int | float)}
    return say(code, **limits) if entry(code) else say("setting.other", reason=error["msg"])


def _valid_keys(where: Location) -> list[str]:
    """Return the keys of the model that sits at ``where``."""
    kind: Any = Params
    for key in where:
        if get_origin(kind) in (dict, list):
            kind = get_args(kind)[-1]
        elif key in getattr(kind, "model_fields", {}):
            kind = kind.model_fields[key].annotation
        if type(None) in get_args(kind):
            kind = get_args(kind)[0]
    return list(kind.model_fields) if isinstance(kind, type) and issubclass(kind, BaseModel) else []
