"""Checks of whole files, sheets and layers that were not read, or not in full."""

from gasrisk.intake.checks.doubt import Findings, doubt, for_files
from gasrisk.intake.files.faults import listed
from gasrisk.intake.tables.reader import Leftovers
from gasrisk.intake.tables.sources import Sources
from gasrisk.intake.tables.typed_sheet import IncompleteLayer
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer
from gasrisk.params.intake import TableName

_FOLDERS: tuple[TableName, ...] = ("leaks", "inventory", "station_failures", "stations")


def incomplete_layer(layer: IncompleteLayer, sources: Sources) -> Findings:
    """Ask about a map layer that says that it was cut short."""
    yield doubt(
        "layer_incomplete", layer.table, layer.file, about=layer.file, effect=2, reason=layer.reason
    )


def unread_files(leftovers: Leftovers, sources: Sources) -> Findings:
    """Ask about a document or a backup in a table's folder that may hold records."""
    for table in _FOLDERS:
        if names := [name for name in leftovers.files if name.casefold().startswith(f"{table}/")]:
            read = len({source.file for source in sources.of_table(table)})
            yield doubt(
                "file_unread",
                table,
                names[0],
                about=str(listed(names)),
                effect=read / (read + len(names)),
                answers=[Answer(say("answer.save_as_table"))],
                files=listed(names),
            )


def unread_sheets(leftovers: Leftovers, sources: Sources) -> Findings:
    """Ask about a sheet that looks like a log, beside those that were read as one."""
    for file in leftovers.sheets:
        all_sheets = for_files([file.source], sheets=file.read + file.unread)
        yield doubt(
            "sheet_unread",
            file.source.table,
            file.source.file,
            about=str(listed(file.unread)),
            effect=1 + len(file.unread) / len(file.read),
            answers=[Answer(say("answer.read_sheets"), all_sheets)],
            sheets=listed(file.unread),
        )
