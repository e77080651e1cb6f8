"""Risk from a rupture of each transmission line."""

from gasrisk.analyses.transmission_risk import assess_lines
from gasrisk.params.transmission import TransmissionParams
from gasrisk.store.context import Context


def run(context: Context) -> None:
    result = assess_lines(
        context.read,
        context.setting("transmission", TransmissionParams),
        context.setting("statistics.confidence", float),
    )
    context.write(result)
