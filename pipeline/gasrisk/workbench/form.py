"""The settings' own models as the fields of a form, in an engineer's units."""

import datetime as dt
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from gasrisk.core.errors import InputError
from gasrisk.messages.catalogue import entry
from gasrisk.messages.message import Message, say

# By the end of its key: the unit that a setting is shown in, and how many of those make one of its.
_UNITS = {"interval_yr": ("months", 12), "offset_yr": ("months", 12), "_share": ("percent", 100)}
_NOT_HERE = ("intake",)  # the pages of the reading and of the questions write these


@dataclass(frozen=True)
class Setting:
    keys: tuple[str, ...]
    labels: tuple[Message | str, ...]  # of its sections, and then its own
    kind: Any  # its type, without None
    value: Any  # as params.yaml has it

    @property
    def name(self) -> str:
        return ".".join(self.keys)

    @property
    def choices(self) -> list[str]:
        if self.kind is bool:
            return ["true", "false"]
        return list(get_args(self.kind)) if get_origin(self.kind) is Literal else []

    @property
    def is_date(self) -> bool:
        return self.kind is dt.date

    @property
    def unit(self) -> str:
        return self._scale[0]

    @property
    def _scale(self) -> tuple[str, int]:
        scales = (scale for ending, scale in _UNITS.items() if self.keys[-1].endswith(ending))
        return next(scales, ("", 1)) if self.kind is float else ("", 1)

    @property
    def text(self) -> str:
        """Its value as the form shows it. Empty stands for null."""
        if self.value is None or isinstance(self.value, str):
            return self.value or ""
        if self.kind is float:  # a month is stored as 0.083333
            return f"{self.value * self._scale[1]:.{4 if self.unit else 12}g}"
        return json.dumps(self.value, ensure_ascii=False)

    def parse(self, text: str) -> Any:
        """Return the value for params.yaml. Whether it is in range is for its model to say."""
        text = text.strip()
        if not text or self.is_date or self.kind is str or get_origin(self.kind) is Literal:
            return text or None
        try:
            if self.kind not in (float, int):
                return json.loads(text)
            number = float("".join(text.replace(",", ".").split()))
        except ValueError:
            is_number = self.kind in (float, int)
            raise InputError(say("ask.not_a_number" if is_number else "bench.not_a_list")) from None
        if not math.isfinite(number):
            raise InputError(say("ask.not_a_number"))
        number = float(f"{number / self._scale[1]:.6g}") if self.unit else number
        return int(number) if number.is_integer() and abs(number) < 1e15 else number


def settings_of(
    model: BaseModel, keys: tuple[str, ...] = (), labels: tuple[Message | str, ...] = ()
) -> Iterator[Setting]:
    """Yield every setting of a model, at any depth."""
    plain = model.model_dump(mode="json")
    for name, field in type(model).model_fields.items():
        place, value = (*keys, name), getattr(model, name)
        titles = (*labels, _label(type(model), name))
        if isinstance(value, BaseModel):
            yield from settings_of(value, place, titles)
        elif place[0] not in _NOT_HERE:
            yield Setting(place, titles, _bare(field.annotation), plain[name])


def _label(model: type[BaseModel], name: str) -> Message | str:
    """Return a setting's label; for a constant of the physics, which has none, its description."""
    codes = (f"form.{each.__name__}_{name}" for each in model.__mro__)
    code = next(filter(entry, codes), None)
    return say(code) if code else f"{name}: {model.model_fields[name].description}"


def _bare(kind: Any) -> Any:
    """Return a type without its constraints, and without None."""
    if get_origin(kind) in (Annotated, Union, UnionType):
        return _bare(next(each for each in get_args(kind) if each is not NoneType))
    return kind
