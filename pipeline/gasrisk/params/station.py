"""Settings of the station overpressure model."""

from pydantic import Field

from gasrisk.params.base import NonNegative, Number, Positive, Section


class Component(Section):
    rate_per_yr: Positive | None = Field(None, description="null: estimated from the log")
    test_interval_yr: NonNegative | None = Field(
        None, description="0: a failure shows at once; null: never tested"
    )
    offset_yr: NonNegative = Field(0, description="tests fall at offset + k × interval")


class Regulator(Component):
    test_interval_yr: NonNegative | None = Field(
        0, description="0: a failure shows at once; null: never tested"
    )


class Components(Section):
    regulator: Regulator = Field(Regulator(), description="РД")
    relief_valve: Component = Field(Component(), description="ПСК")
    slam_shut_valve: Component = Field(Component(), description="ПЗК")


class FlatValve(Section):
    rate_per_yr: Positive = Field(0.1, description="its failure rate")
    test_interval_yr: NonNegative | None = Field(1, description="null: never tested")


class StationParams(Section):
    horizon_yr: Positive = Field(1, description="the period that the probability covers")
    tolerable_probability: Number = Field(
        1e-6, gt=0, lt=1, description="the limit for one year (GOST 12.1.004-91)"
    )
    components: Components = Field(Components(), description="the three barriers")
    flat_valve: FlatValve | None = Field(
        FlatValve(), description="a shut-off valve at the flat, shown as an option; null: none"
    )
