"""Read the utility's files into typed tables."""

from gasrisk.intake.inputs import ReadSettings, read_inputs
from gasrisk.schemas.result import Result
from gasrisk.store.context import Context


def run(context: Context) -> None:
    intake = read_inputs(context.raw, ReadSettings.from_lookup(context.setting))
    intake.raise_first_error()
    context.write(Result(intake.tables, intake.notes))
