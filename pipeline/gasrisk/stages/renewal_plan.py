"""Group the pipes to renew into projects, and look twenty years ahead."""

from gasrisk.params.network import NetworkParams
from gasrisk.params.renewal import RenewalParams
from gasrisk.schemas.network import NETWORK_SUMMARY
from gasrisk.schemas.pipes import PIPE_FORECAST
from gasrisk.schemas.result import Result
from gasrisk.store.context import Context


def run(context: Context) -> None:
    result = Result()
    if len(context.read(PIPE_FORECAST, ["rank"])) or context.read(NETWORK_SUMMARY).selected.any():
        # Imported here: a workspace with no pipes to plan should not wait for it.
        from gasrisk.analyses.renewal_plan import plan_renewal

        result = plan_renewal(
            context.read,
            context.setting("renewal", RenewalParams),
            context.setting("network", NetworkParams),
            context.setting("statistics.confidence", float),
        )
    context.write(result)
