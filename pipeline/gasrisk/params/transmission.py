"""Settings of the transmission rupture model."""

from pydantic import Field

from gasrisk.params.base import Positive, Section


class TransmissionParams(Section):
    rupture_rate_per_km_yr: Positive = Field(
        2.5e-5, description="for a line that has no rate of its own"
    )
