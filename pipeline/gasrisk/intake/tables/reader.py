"""Reading the files of one input table, with an account of every row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from gasrisk.core.errors import InputError
from gasrisk.intake.files.documents import is_document, is_word_file, may_hold_records
from gasrisk.intake.files.faults import listed
from gasrisk.intake.files.gis.layer import Layer
from gasrisk.intake.files.layers import is_side_file
from gasrisk.intake.files.unread_formats import advice_on
from gasrisk.intake.tables.headers.years import unusual_years
from gasrisk.intake.tables.ledger import DUPLICATE, Evidence, Ledger, constant, stacked
from gasrisk.intake.tables.other_table import names_by_column
from gasrisk.intake.tables.setting_checks import check_names, check_used
from gasrisk.intake.tables.sheet_choice import Accept
from gasrisk.intake.tables.sources import Source
from gasrisk.intake.tables.typed_sheet import FileRead, TypedSheet, read_file
from gasrisk.intake.values.columns import absent
from gasrisk.intake.values.layout import Layout
from gasrisk.messages.message import say
from gasrisk.messages.notes import info, warning
from gasrisk.params.intake import IntakeParams, TableSettings
from gasrisk.store.raw import raw_files

_MODEL_FOLDERS = ("network", "transmission")
_BACKUPS = (".bak", ".tmp", ".xlk", "~")


@dataclass(frozen=True)
class TableRead(Evidence):
    """Every file and sheet of one table, as it was read."""

    layout: Layout
    all_sheets: list[TypedSheet]

    @property
    def sheets(self) -> list[TypedSheet]:
        """Those that have rows, but for public formats, in which nothing is in doubt."""
        return [s for s in self.all_sheets if len(s.frame) and not s.header.layout.is_public_format]


@dataclass(frozen=True)
class UnreadSheets:
    """The sheets of a log's file that were read, and those that only look like a log."""

    source: Source
    read: list[str]
    unread: list[str]


@dataclass(frozen=True)
class Leftovers(Evidence):
    """What no table took, and what may hold records."""

    files: list[str]
    sheets: list[UnreadSheets]


class Reader(Ledger):
    """Reads the tables under data/raw."""

    def __init__(self, raw: Path, settings: IntakeParams) -> None:
        super().__init__(raw)
        self.settings = settings
        self.unread_sheets: dict[str, list[str]] = {}  # by file
        self._beside_logs: list[UnreadSheets] = []

    def settings_of(self, layout: Layout) -> TableSettings:
        return self.settings.get(layout.name, TableSettings())

    def files(self, place: str) -> list[Path]:
        """Return the files in a folder (``leaks/``), or those with a stem (``network/pipes``)."""
        folder, _, stem = place.rpartition("/")
        paths = self._files_in(folder)
        texts = [path for path in paths if is_word_file(path) and may_hold_records(path)]
        if texts and all(map(is_document, paths)) and folder not in _MODEL_FOLDERS:
            raise InputError(say("error.word_file", file=self.name_of(texts[0])))
        return [
            path
            for path in paths
            if not is_document(path)
            and not path.name.lower().endswith(_BACKUPS)
            and stem in ("", path.stem.lower())
        ]

    def read(self, layout: Layout, paths: Sequence[Path] | None = None) -> pd.DataFrame:
        """Return every field of the layout, typed, with `file` and `row`; no rows if no file."""
        return joined(layout, self.sheets(layout, paths))

    def read_layer(self, layout: Layout, path: Path, layer: Layer) -> pd.DataFrame:
        """Return the same for one layer of a file, which its name tells from the others."""
        settings = self.settings_of(layout)
        check_names(layout, settings)
        sheets = read_file(self, layout, path, settings.for_file(path.name), layer=layer).sheets
        self._finish(layout, sheets)
        return joined(layout, sheets)

    def sheets(
        self, layout: Layout, paths: Sequence[Path] | None = None, accept: Accept | None = None
    ) -> list[TypedSheet]:
        """Return the rows of each file or sheet apart. A copy of an earlier one has none."""
        settings = self.settings_of(layout)
        check_names(layout, settings)
        sheets: list[TypedSheet] = []
        other = layout.shares_names_with
        names = cache(lambda: names_by_column(self.files(other) if other else []))
        for path in self.files(layout.place) if paths is None else paths:
            file = read_file(self, layout, path, settings.for_file(path.name), accept, None, names)
            self._note_other_sheets(layout, file)
            for sheet in file.sheets:
                sheets.append(self._unless_copy(sheet, sheets, settings))
        if sheets:
            self.notes += check_used(layout, settings, sheets)
            self._finish(layout, sheets)
        return sheets

    def note_leftovers(self) -> None:
        """Once all is read, record every file and sheet that no table took."""
        read = {source.file for source in self.sources}
        unread = {self.name_of(path): path for path in self._files_in("")}
        unread = {name: path for name, path in unread.items() if name not in read}
        if documents := [name for name, path in unread.items() if is_document(path)]:
            self.notes.append(info("documents_not_read", files=listed(documents)))
        if others := [name for name, path in unread.items() if not is_document(path)]:
            self.notes.append(warning("files_not_read", files=listed(others, 20)))
        advices = {str(advice): advice for advice in map(advice_on, others) if advice}
        self.notes += [warning("format_not_read", advice=advice) for advice in advices.values()]
        for file, sheets in self.unread_sheets.items():
            if sheets:
                self.notes.append(warning("sheets_not_read", file=file, sheets=listed(sheets, 20)))
        still_unread = [
            replace(log, unread=[n for n in log.unread if n in self.unread_sheets[log.source.file]])
            for log in self._beside_logs
        ]
        missed = [name for name, path in unread.items() if _may_be_missed(name, path, read)]
        self.evidence.append(Leftovers(missed, [log for log in still_unread if log.unread]))

    def _note_other_sheets(self, layout: Layout, file: FileRead) -> None:
        """Keep the sheets that neither this reading of the file nor an earlier one took."""
        source = file.sheets[0].source
        before = self.unread_sheets.get(source.file, file.unread)
        self.unread_sheets[source.file] = [name for name in file.unread if name in before]
        if layout.is_log:
            read = [sheet.name for sheet in file.sheets]
            self._beside_logs.append(UnreadSheets(source, read, file.unread_logs))

    def _finish(self, layout: Layout, sheets: list[TypedSheet]) -> None:
        for sheet in sheets:
            odd_years = unusual_years(sheet.header) if len(sheet.frame) else []
            for remark in (*sheet.findings.remarks, *odd_years):
                self.remark(sheet.source.name, remark)
        self.evidence.append(TableRead(layout, sheets))

    def _files_in(self, folder: str) -> list[Path]:
        """Return a folder's files without side files. `Leaks/` is `leaks/`, as on Windows."""
        folders = sorted(self.raw.iterdir()) if self.raw.is_dir() else []
        named = [f for f in folders if f.name.casefold() == folder] if folder else [self.raw]
        return [path for f in named for path in raw_files(f) if not is_side_file(path)]

    def _unless_copy(
        self, sheet: TypedSheet, earlier: list[TypedSheet], settings: TableSettings
    ) -> TypedSheet:
        """Return the sheet, without its rows if an earlier one has just the same."""
        for other in earlier if len(sheet.frame) else ():
            same_file = sheet.source.sha256 == other.source.sha256
            may_be_copy = not settings.separate_files or (
                same_file and sheet.source.file != other.source.file
            )
            if may_be_copy and sheet.has_same_rows(other):
                self.notes.append(
                    warning("duplicate_file", file=sheet.source.title, other=other.source.title)
                )
                everything = np.ones(len(sheet.frame), bool)
                rest = self.exclude(sheet.frame, everything, DUPLICATE, other.source.title)
                return replace(sheet, frame=rest)
        return sheet


def _may_be_missed(name: str, path: Path, read: set[str]) -> bool:
    """Return whether an unread file is more than a picture, a description or a backup."""
    if is_document(path):
        return may_hold_records(path)
    stem = name.rstrip("~").partition(".")[0]
    return not any(other.partition(".")[0] == stem for other in read)


def joined(layout: Layout, sheets: list[TypedSheet]) -> pd.DataFrame:
    """Return the rows of these sheets as one frame, with its words as plain text."""
    frames = [sheet.frame for sheet in sheets] or [empty_frame(layout)]
    text = ["file", *(field.name for field in layout.fields if field.kind in ("id", "word"))]
    types = {**dict.fromkeys(text, "str"), "row": "int64"}
    return stacked([frame.astype(types) for frame in frames])


def empty_frame(layout: Layout) -> pd.DataFrame:
    """Return a frame with the layout's fields and no rows."""
    columns = {field.name: absent(field, 0) for field in layout.fields}
    return pd.DataFrame({"file": constant(None, 0), "row": np.arange(0), **columns})
