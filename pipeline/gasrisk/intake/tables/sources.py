"""Where a row came from. Every frame in intake has `file` and `row`, which lead here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from gasrisk.geo.crs import CoordinateSystem
from gasrisk.intake.files.faults import Phrase
from gasrisk.intake.tables.headers.header import Header
from gasrisk.intake.tables.profile import Profiles, SheetCells
from gasrisk.messages.message import say
from gasrisk.params.intake import TableName, TableSettings

_SAMPLE_ROWS = 3


@dataclass(frozen=True, eq=False)
class Source:
    """A file, or one of several sheets in it, as it was read."""

    name: str  # what its rows carry in `file`
    file: str  # under data/raw
    table: TableName
    sheet: str | None = None  # where its name has to tell it from others of its file
    sha256: str = ""
    settings: TableSettings = field(default_factory=TableSettings)  # those for this file
    crs: CoordinateSystem | None = None  # of a map layer that names one
    cells: SheetCells | None = None  # None for a format that is no table, such as a route
    labels: Mapping[str, Phrase] = field(default_factory=dict)  # the header of each field

    @property
    def title(self) -> Phrase:
        """Its name in a sentence."""
        return say("fault.sheet", file=self.file, sheet=self.sheet) if self.sheet else self.name

    @property
    def file_name(self) -> str:
        """The file's name without its folder, as the setting `files` takes it."""
        return self.file.rpartition("/")[2]

    @property
    def header(self) -> Header | None:
        return self.cells.header if self.cells else None

    def profiles(self, rows: pd.DataFrame) -> Profiles | None:
        """Return the profiles of its columns in these rows. A public format needs none."""
        if self.cells is None or self.cells.header.layout.is_public_format:
            return None
        return Profiles(self.cells, rows.row)


@dataclass(frozen=True)
class Sources:
    """Every source so far, in the order of reading."""

    all: Sequence[Source]

    def __iter__(self) -> Iterator[Source]:
        return iter(self.all)

    def __getitem__(self, name: str) -> Source:
        """Return the latest reading under this name: one sheet may be read as two tables."""
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str, Source]:
        return {source.name: source for source in self.all}

    def of_table(self, table: TableName) -> list[Source]:
        return [source for source in self.all if source.table == table]

    def of_rows(self, rows: pd.DataFrame) -> Source:
        """Return the source of the first row."""
        return self[rows.file.iloc[0]]

    def title(self, name: str) -> Phrase:
        """Return what a sentence calls the file or sheet whose rows carry this name."""
        return self[name].title if name in self._by_name else name

    def both_titles(self, one: pd.DataFrame, other: pd.DataFrame) -> Phrase:
        """Return "a.csv and b.csv" for the sources of two frames."""
        titles = [self.title(frame.file.iloc[0]) for frame in (one, other)]
        both = say("fault.both_files", one=titles[0], other=titles[1])
        return str(both) if all(isinstance(title, str) for title in titles) else both

    def label(self, rows: pd.DataFrame, field_name: str) -> str:
        """Return the header under which the first row has a field; empty if it has none."""
        return str(self.of_rows(rows).labels.get(field_name, ""))

    def sample(self, rows: pd.DataFrame, header: str = "") -> list[str]:
        """Return the first few rows as their files have them, with the column of this header."""
        first = rows[["file", "row"]].head(1000).drop_duplicates().head(_SAMPLE_ROWS)
        return [
            cells.line(row, header)
            for name, row in zip(first.file, first.row, strict=True)
            if (cells := self[name].cells)
        ]
