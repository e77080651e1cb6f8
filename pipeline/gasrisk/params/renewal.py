"""Settings of the renewal plan."""

from typing import Literal, Self

from pydantic import Field, model_validator

from gasrisk.core.errors import InputError
from gasrisk.messages.message import say
from gasrisk.params.base import NonNegative, ParamsSection, Positive


class RenewalParams(ParamsSection):
    aim: Literal["leaks", "interruptions"] = Field(
        "leaks", description="what renewal is to prevent: leaks, or interruptions of supply"
    )
    min_project_m: NonNegative = Field(
        100, le=2000, description="the least length of adjoining pipe that is worth a crew's visit"
    )
    cost_per_m: dict[Positive, Positive] = Field(
        {}, description="cost of renewing a metre, by diameter in mm, as {63: 90, 160: 210}"
    )
    budget_per_yr: NonNegative | None = Field(
        None, description="money for a year; null: the budget is network.renewal_budget_km a year"
    )

    @model_validator(mode="after")
    def _money_needs_costs(self) -> Self:
        if self.budget_per_yr is not None and not self.cost_per_m:
            raise InputError(say("error.renewal_budget_without_costs"))
        return self
