"""Loss of supply in the network."""

from gasrisk.analyses.network_risk import assess_network
from gasrisk.params.network import NetworkParams
from gasrisk.store.context import Context


def run(context: Context) -> None:
    result = assess_network(
        context.read,
        context.setting("network", NetworkParams),
        context.setting("statistics.confidence", float),
    )
    context.write(result)
