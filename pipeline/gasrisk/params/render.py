"""Writing settings as YAML, each with its one-line comment: all, a section, or a first few."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from gasrisk.core.errors import InputError
from gasrisk.messages.message import say
from gasrisk.messages.words import Words
from gasrisk.params.base import suggestion
from gasrisk.params.load import load_params
from gasrisk.params.model import Params

_COMMENT_COLUMN = 36
_WINDOW = {"start": None, "end": None}
_VALVE = {"test_interval_yr": None}


def render_params(params: BaseModel, sections: Iterable[str] = ()) -> str:
    """Return a params.yaml that loads back as ``params``, or some of its sections."""
    names = sections or type(params).model_fields
    return "\n\n".join("\n".join(_field_lines(params, name, "")) for name in names) + "\n"


def settings_text(root: Path, section: str | None) -> str:
    """Return what `gasrisk settings` prints: a section or all, with the workspace's values.

    A ``section`` that names a workspace is taken for the folder.
    """
    if section and section not in Params.model_fields:
        if not (Path(section) / "params.yaml").exists():
            hint = suggestion(section, list(Params.model_fields))
            raise InputError(say("error.section_unknown", name=section, hint=hint))
        root, section = Path(section), None
    path = root / "params.yaml"
    return render_params(
        load_params(path) if path.exists() else Params(), [section] if section else []
    )


def starter_params(words: Words) -> str:
    """Return a new workspace's params.yaml: only what a user must decide, in their language.

    Every value is the default, or stands for "not known", so that better defaults apply.
    """
    settings = {
        "report": {"language": words.language},
        "observation": {"leaks": _WINDOW, "stations": _WINDOW},
        "station": {
            "components": {"relief_valve": _VALVE, "slam_shut_valve": _VALVE},
            "relief_capacity_share": None,
        },
        "gates": {"risk_above_limit": False, "open_questions": False},
    }
    head = [f"# {line}" for line in words("starter.head").splitlines()]
    blocks = [head, *(_starter_lines({key: value}, "", words) for key, value in settings.items())]
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _commented_line(indent: str, key: str, value: list[Any] | None, comment: str | None) -> str:
    """Return a line of the file. ``value`` holds the key's one value, or is None above a block."""
    head = f"{indent}{key}:" + (f" {_flow_style(value[0])}" if value else "")
    return f"{head:<{_COMMENT_COLUMN - 2}}  # {comment}"


def _field_lines(model: BaseModel, name: str, indent: str) -> Iterator[str]:
    value = getattr(model, name)
    plain = model.model_dump(mode="json")[name]
    nested = isinstance(value, BaseModel) or (isinstance(value, dict) and bool(value))
    yield _commented_line(
        indent, name, None if nested else [plain], type(model).model_fields[name].description
    )
    if isinstance(value, BaseModel):
        for child in type(value).model_fields:
            yield from _field_lines(value, child, indent + "  ")
    elif nested:
        yield from (f"{indent}  {_scalar(key)}: {_flow_style(item)}" for key, item in plain.items())


def _starter_lines(block: Mapping[str, Any], indent: str, words: Words) -> Iterator[str]:
    for key, value in block.items():
        nested = isinstance(value, dict)
        yield _commented_line(indent, key, None if nested else [value], words(f"starter.{key}"))
        if nested:
            yield from _starter_lines(value, f"{indent}  ", words)


def _flow_style(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_scalar(k)}: {_flow_style(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow_style, value)) + "]"
    if isinstance(value, float):
        # Some YAML readers take an exponent without a decimal point for text.
        digits, _, power = repr(value).partition("e")
        return f"{float(digits)}e{int(power):+d}" if power else digits.removesuffix(".0")
    return _scalar(value) if isinstance(value, str) else json.dumps(value)


def _scalar(text: str) -> str:
    """Return a text as YAML, in quotes unless it is a plain word."""
    keywords = ("null", "true", "false", "yes", "no", "on", "off")
    bare = text.isidentifier() and text.lower() not in keywords
    return text if bare else json.dumps(text, ensure_ascii=False)
