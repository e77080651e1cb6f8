"""Settings of the report."""

from typing import Literal

from pydantic import Field

from gasrisk.params.base import Section

Language = Literal["en", "ru", "uk"]


class ReportParams(Section):
    language: Language = Field("en", description="en, ru or uk")
