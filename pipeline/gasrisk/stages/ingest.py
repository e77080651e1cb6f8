"""Read the utility's files into typed tables."""

from gasrisk.intake.inputs import TABLES, ReadSettings, read_inputs
from gasrisk.store.context import Context


def run(context: Context) -> None:
    intake = read_inputs(context.raw, ReadSettings.from_lookup(context.setting))
    intake.raise_first_error()
    context.write_all({table: intake.tables.get(table) for table in TABLES})
    context.write_notes(intake.notes)
