"""Settings of the network supply model."""

from pydantic import Field

from gasrisk.params.base import NonNegative, Positive, Section


class NetworkParams(Section):
    horizon_yr: Positive = Field(10, description="the period that the probabilities cover")
    valve_rate_per_yr: NonNegative = Field(3e-4, description="failures of one valve")
    curve: str = Field("fitted", description="fitted, or a name from curves.reference")
