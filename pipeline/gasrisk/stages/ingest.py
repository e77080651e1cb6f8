"""Read the utility's files into typed tables."""

from gasrisk.intake.inputs import OPTIONAL_DEVICES, read_inputs
from gasrisk.intake.tables.reader import Reader
from gasrisk.params.intake import IntakeParams
from gasrisk.params.network import NetworkParams
from gasrisk.params.observation import ObservationParams
from gasrisk.schemas.result import Result
from gasrisk.store.context import Context


def run(context: Context) -> None:
    reader = Reader(context.raw, context.setting("intake", IntakeParams))
    keys = ("snap_tolerance_m", "crs")
    network = NetworkParams.model_validate(
        {k: context.setting(f"network.{k}", object) for k in keys}
    )
    fitted = {n: context.setting(f"station.components.{n}.fitted", bool) for n in OPTIONAL_DEVICES}
    observation = context.setting("observation", ObservationParams)
    tables = read_inputs(reader, observation, network, fitted)
    context.write(Result(tables, reader.notes))
