"""What every section of params.yaml shares: strictness, and the common number types."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from gasrisk.core.errors import InputError
from gasrisk.messages.message import Message, say


class ParamsSection(BaseModel):
    """A block of params.yaml. A field's description becomes its comment in that file.

    A validator refuses a value with ``raise InputError(say(...))``. The line and key are added.
    """

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    @model_validator(mode="before")
    @classmethod
    def _empty_block_is_defaults(cls, value: Any) -> Any:
        return {} if value is None else value


def suggestion(name: str, valid: Sequence[str]) -> Message:
    """Suggest what to write in place of a name that is not among the valid ones."""
    matches = get_close_matches(name.lower(), valid, n=1, cutoff=0.5)
    return (
        say("setting.did_you_mean", name=matches[0]) if matches else say("setting.use", names=valid)
    )


def _refuse_bool(value: Any) -> Any:
    # pydantic would read `true` as 1.
    if isinstance(value, bool):
        raise InputError(say("error.number_not_switch"))
    return value


Number = Annotated[float, BeforeValidator(_refuse_bool)]
Whole = Annotated[int, BeforeValidator(_refuse_bool)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
