"""The conditions on which a scheduled run ends with exit status 3."""

from pydantic import Field

from gasrisk.params.base import ParamsSection


class GatesParams(ParamsSection):
    risk_above_limit: bool = Field(False, description="a risk is above its tolerable level")
    rate_rose: bool = Field(False, description="more new failures than the last estimate allows")
    log_stopped: bool = Field(False, description="a log seems no longer to be updated")
    open_questions: bool = Field(False, description="a question about the inputs is unanswered")
    exponentiality_rejected: bool = Field(
        False, description="all leaks, or a component, failed a test of constant rate"
    )
