"""Fit the leak rate against diameter, and correct it for the risk models."""

from gasrisk.analyses.leak_curves import leak_curves
from gasrisk.params.estimation import CurvesParams
from gasrisk.store.context import Context


def run(context: Context) -> None:
    result = leak_curves(
        context.read,
        context.setting("curves", CurvesParams),
        context.setting("statistics.confidence", float),
    )
    context.write(result)
