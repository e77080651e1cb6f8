"""Reading the files of one input table, with an account of every row."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gasrisk.core.errors import InputError
from gasrisk.intake.files.documents import is_document, is_word_file, may_hold_records
from gasrisk.intake.files.faults import listed
from gasrisk.intake.files.gis.layer import Layer
from gasrisk.intake.files.layers import is_side_file
from gasrisk.intake.tables.audit import DUPLICATE, Audit, constant, stacked
from gasrisk.intake.tables.checks.mixed_kinds import Mixture, check_mixed_kinds, mixture_in
from gasrisk.intake.tables.checks.run import check_parts
from gasrisk.intake.tables.checks.unread_files import check_unread_files
from gasrisk.intake.tables.parts import Part, read_parts
from gasrisk.intake.tables.setting_checks import check_names, check_used
from gasrisk.intake.tables.sheets import Accept
from gasrisk.intake.values.columns import absent
from gasrisk.intake.values.layout import Layout
from gasrisk.messages.message import say
from gasrisk.messages.notes import info, warning
from gasrisk.params.intake import IntakeParams, TableSettings
from gasrisk.store.raw import raw_files

_MODEL_FOLDERS = ("network", "transmission")
_BACKUPS = (".bak", ".tmp", ".xlk", "~")


class Reader(Audit):
    """Reads tables under data/raw, and keeps the account of files, rows and notes."""

    def __init__(self, raw: Path, settings: IntakeParams) -> None:
        super().__init__(raw, settings)
        self._mixtures: list[Mixture] = []

    def settings_of(self, layout: Layout) -> TableSettings:
        return self.settings.get(layout.name, TableSettings())

    def files(self, place: str) -> list[Path]:
        """The files in a folder (``leaks/``), or those with a stem (``network/pipes``)."""
        folder, _, stem = place.rpartition("/")
        found = self._files_in(folder)
        words = [path for path in found if is_word_file(path) and may_hold_records(path)]
        if words and all(map(is_document, found)) and folder not in _MODEL_FOLDERS:
            raise InputError(say("error.word_file", file=self.name_of(words[0])))
        return [
            path
            for path in found
            if not is_document(path)
            and not path.name.lower().endswith(_BACKUPS)
            and stem in ("", path.stem.lower())
        ]

    def read(self, layout: Layout, paths: Sequence[Path] | None = None) -> pd.DataFrame:
        """Every field of the layout, typed, plus ``file`` and ``row``; no rows if no file."""
        return _joined(layout, self.parts(layout, paths))

    def read_layer(self, layout: Layout, path: Path, layer: Layer) -> pd.DataFrame:
        """The same for one layer of a file. Its name tells it from the file's other layers."""
        settings = self.settings_of(layout)
        check_names(layout, settings)
        parts = read_parts(self, layout, path, settings.for_file(path.name), layer=layer)
        check_parts(self, parts)
        return _joined(layout, parts)

    def parts(
        self, layout: Layout, paths: Sequence[Path] | None = None, accept: Accept | None = None
    ) -> list[Part]:
        """The rows of each file or sheet apart, in little memory. A copy of another has none."""
        settings = self.settings_of(layout)
        check_names(layout, settings)
        parts: list[Part] = []
        for path in self.files(layout.place) if paths is None else paths:
            for part in read_parts(self, layout, path, settings.for_file(path.name), accept):
                parts.append(self._unless_copy(part, parts, settings))
        if parts:
            check_used(self, layout, settings, parts)
            check_parts(self, parts)
        if layout.name in ("leaks", "inventory") and (mixture := mixture_in(self, parts)):
            self._mixtures.append(mixture)
        return parts

    def note_unread(self) -> None:
        """Once all is read, speak of every file and sheet that no table took."""
        read = {source.file for source in self.sources}
        unread = [path for path in self._files_in("") if self.name_of(path) not in read]
        check_mixed_kinds(self, self._mixtures)
        check_unread_files(self, unread)
        if documents := [self.name_of(path) for path in unread if is_document(path)]:
            self.notes.append(info("documents_not_read", files=listed(documents)))
        if others := [self.name_of(path) for path in unread if not is_document(path)]:
            self.notes.append(warning("files_not_read", files=listed(others, 20)))
        for file, sheets in self.unread_sheets.items():
            if sheets:
                self.notes.append(warning("sheets_not_read", file=file, sheets=listed(sheets, 20)))

    def _files_in(self, folder: str) -> list[Path]:
        """`Leaks/` is `leaks/`, as it is on Windows. Side files belong to the file beside them."""
        folders = sorted(self.raw.iterdir()) if self.raw.is_dir() else []
        named = [own for own in folders if own.name.casefold() == folder] if folder else [self.raw]
        return [path for own in named for path in raw_files(own) if not is_side_file(path)]

    def _unless_copy(self, part: Part, earlier: list[Part], settings: TableSettings) -> Part:
        for other in earlier if len(part.frame) else ():
            same_file = part.source.sha256 == other.source.sha256
            may_be_copy = not settings.separate_files or (
                same_file and part.source.file != other.source.file
            )
            if may_be_copy and part.has_same_rows(other):
                self.notes.append(
                    warning("duplicate_file", file=part.source.title, other=other.source.title)
                )
                everything = np.ones(len(part.frame), bool)
                rest = self.exclude(part.frame, everything, DUPLICATE, other.source.title)
                return replace(part, frame=rest)
        return part


def _joined(layout: Layout, parts: list[Part]) -> pd.DataFrame:
    frames = [part.frame for part in parts] or [empty_frame(layout)]
    text = ["file", *(field.name for field in layout.fields if field.kind in ("id", "word"))]
    types = {**dict.fromkeys(text, "str"), "row": "int64"}
    return stacked([frame.astype(types) for frame in frames])


def empty_frame(layout: Layout) -> pd.DataFrame:
    columns = {field.name: absent(field, 0) for field in layout.fields}
    return pd.DataFrame({"file": constant(None, 0), "row": np.arange(0), **columns})
