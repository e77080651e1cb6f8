"""Settings of the report."""

from pydantic import Field

from gasrisk.core.errors import Language
from gasrisk.params.base import ParamsSection


class ReportParams(ParamsSection):
    language: Language = Field("en", description="en, ru or uk")
