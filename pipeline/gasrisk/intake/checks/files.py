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
    """Ask about a sheet with data, beside those that were read."""
    for file in leftovers.sheets:
        unread = [sheet for sheet in file.unread if not sheet.is_expected]
        # Stored `confirmed` lines name the sheets that look like a log, so those stay apart.
        logs = [sheet.name for sheet in unread if sheet.is_like_a_log]
        others = [sheet.name for sheet in unread if sheet.has_data and not sheet.is_like_a_log]
        for names in filter(None, (logs, others)):
            all_sheets = for_files([file.source], sheets=list(dict.fromkeys(file.read + names)))
            yield doubt(
                "sheet_unread",
                file.source.table,
                file.source.file,
                about=str(listed(names)),
                effect=1 + len(names) / len(file.read),
                answers=[Answer(say("answer.read_sheets"), all_sheets)],
                covers=[("sheet", file.source.file, name) for name in names],
                sheets=listed(names),
            )
