"""Settings of the forecast for each pipe."""

from pydantic import Field

from gasrisk.params.base import ParamsSection, Whole


class PipesParams(ParamsSection):
    horizon_yr: Whole = Field(5, ge=1, le=20, description="the years that the forecast covers")
