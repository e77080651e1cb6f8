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
from gasrisk.intake.readings.changes import column_changes, row_changes, sheet_changes
from gasrisk.intake.readings.pins import Pins
from gasrisk.intake.readings.reading import UnreadSheet
from gasrisk.intake.tables.headers.years import unusual_years
from gasrisk.intake.tables.ledger import DUPLICATE, Account, Evidence, Ledger, constant, stacked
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
class OtherSheets:
    """The sheets of a file that no table took."""

    source: Source  # of the first that was read
    read: list[str]
    unread: list[UnreadSheet]


@dataclass(frozen=True)
class Leftovers(Evidence):
    """What no table took and may hold records, beside the accounts of all that was read."""

    accounts: list[Account]
    files: list[str]
    sheets: list[OtherSheets]


class Reader(Ledger):
    """Reads the tables under data/raw."""

    def __init__(self, raw: Path, settings: IntakeParams, pins: Pins | None = None) -> None:
        super().__init__(raw)
        self.settings, self.pins = settings, pins or Pins()
        self.unread_layers: dict[str, list[str]] = {}  # by file
        self.other_sheets: dict[str, OtherSheets] = {}  # by file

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
        own = settings.for_file(path.name)
        sheets = read_file(self, layout, path, own, self.pins, layer=layer).sheets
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
            own = settings.for_file(path.name)
            file = read_file(self, layout, path, own, self.pins, accept, other_names=names)
            self._note_other_sheets(file)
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
        unread_sheets = {file: other.unread for file, other in self.other_sheets.items()}
        for file, layers in self.unread_layers.items():
            unread_sheets[file] = [*unread_sheets.get(file, ()), *map(UnreadSheet, layers)]
        for file, sheets in unread_sheets.items():
            if names := [sheet.name for sheet in sheets if not sheet.is_expected]:
                self.notes.append(warning("sheets_not_read", file=file, sheets=listed(names, 20)))
        self._compare_with_pins(unread_sheets)
        missed = [name for name, path in unread.items() if _may_be_missed(name, path, read)]
        self.evidence.append(Leftovers(self.accounts, missed, list(self.other_sheets.values())))

    def _compare_with_pins(self, unread_sheets: dict[str, list[UnreadSheet]]) -> None:
        """Give each account its file's unread sheets, its pin, and what has changed since."""
        by_file: dict[str, list[Account]] = {}
        for account in self.accounts:
            account.pin = self.pins.find(account.source.table, account.reading.headers)
            by_file.setdefault(account.source.file, []).append(account)
        for file, accounts in by_file.items():
            accounts[0].unread = unread_sheets.get(file, [])
            pins = [account.pin for account in accounts if account.pin]
            for account in (each for each in accounts if pins and not each.is_exact):
                sheet = account.reading.sheet if account.source.sheet else ""
                account.changes += sheet_changes(sheet, account.unread, pins)
                if account.pin:
                    account.changes += column_changes(account.reading, account.pin)
                    account.changes += row_changes(
                        account.shares_out, account.rows_read, account.pin
                    )

    def _note_other_sheets(self, file: FileRead) -> None:
        """Keep the sheets that neither this reading of the file nor an earlier one took."""
        source, read = file.sheets[0].source, [sheet.name for sheet in file.sheets]
        other = self.other_sheets.setdefault(source.file, OtherSheets(source, read, file.unread))
        unread = [sheet for sheet in other.unread if sheet.name not in read]
        self.other_sheets[source.file] = replace(other, unread=unread)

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
