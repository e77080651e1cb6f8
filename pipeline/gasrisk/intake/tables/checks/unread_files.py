"""A file or a sheet in a log's folder that may hold records, and was not read."""

from pathlib import Path

from gasrisk.intake.files.documents import is_document, may_hold_records
from gasrisk.intake.files.faults import listed
from gasrisk.intake.tables.audit import WINDOW_OF, Audit
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer
from gasrisk.params.intake import TableName

_FOLDERS: tuple[TableName, ...] = ("leaks", "inventory", "station_failures", "stations")


def check_unread_files(audit: Audit, unread: list[Path]) -> None:
    read = {source.file for source in audit.sources}
    for table in _FOLDERS:
        own = [path for path in unread if audit.name_of(path).casefold().startswith(f"{table}/")]
        names = [audit.name_of(path) for path in own if _may_be_missed(audit, path, read)]
        others = len({source.file for source in audit.sources if source.table == table})
        if names:
            audit.ask(
                "file_unread",
                table,
                names[0],
                about=str(listed(names)),
                effect=others / (others + len(names)),
                answers=[Answer(say("answer.save_as_table"))],
                files=listed(names),
            )
    logs = [source for source in audit.sources if source.table in WINDOW_OF]
    for source in logs:
        sheets = [name for name in source.doubts.sheets if name in audit.unread_sheets[source.file]]
        taken = [own.sheet_name for own in logs if own.file == source.file]
        if sheets:
            name = source.file.rpartition("/")[2]
            all_sheets = {"intake": {source.table: {"files": {name: {"sheets": taken + sheets}}}}}
            audit.ask(
                "sheet_unread",
                source.table,
                source.file,
                about=str(listed(sheets)),
                effect=1 + len(sheets) / len(taken),
                answers=[Answer(say("answer.read_sheets"), all_sheets)],
                sheets=listed(sheets),
            )


def _may_be_missed(audit: Audit, path: Path, read: set[str]) -> bool:
    """Not so a picture, a description, or the backup of a file that was read."""
    if is_document(path):
        return may_hold_records(path)
    stem = audit.name_of(path).rstrip("~").partition(".")[0]
    return not any(name.partition(".")[0] == stem for name in read)
