"""Give the verdicts, rank the actions, and gather the open questions."""

from gasrisk.analyses.decide import decide
from gasrisk.params.station import StationParams
from gasrisk.params.transmission import TransmissionParams
from gasrisk.store.context import Context


def run(context: Context) -> None:
    result = decide(
        context.read,
        context.stage.reads,
        context.setting("station", StationParams),
        context.setting("transmission", TransmissionParams),
    )
    context.write(result)
