"""A sheet as the user knows it, a page at a time, also where reading it has failed."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from gasrisk.core.errors import InputError
from gasrisk.intake.files.faults import FileError
from gasrisk.intake.files.sheet import Body, Sheet
from gasrisk.intake.tables.headers.guess import ranked, samples_under
from gasrisk.intake.tables.headers.header import Header
from gasrisk.intake.tables.sheet_choice import best_way, choose_sheets, is_empty, likeliest_header
from gasrisk.intake.tables.typed_sheet import open_file
from gasrisk.intake.values.layout import Layout
from gasrisk.params.intake import TableSettings


@dataclass(frozen=True)
class Preview:
    sheet: Sheet
    header: Header  # as it is found, or else the likeliest row

    @cached_property
    def _body(self) -> Body:
        return self.sheet.body(self.header.end)

    @property
    def rows(self) -> int:
        """How many rows stand under the header."""
        return len(self._body.rows)

    @property
    def width(self) -> int:
        above = (len(row) for row in self.sheet.top[: self.header.end])
        return max(len(self._body.columns), len(self.header.labels), *above)

    def top(self) -> list[tuple[int, list[str]]]:
        """Return the header's rows and those above it, each with its number."""
        return list(enumerate(self.sheet.top[: self.header.end], start=1))

    def page(self, start: int, rows: int) -> Iterator[tuple[int, list[str]]]:
        """Yield so many rows from this position under the header, each with its number."""
        for at in range(start, min(start + rows, self.rows)):
            yield int(self._body.rows[at]), [cells[at] for cells in self._body.columns]

    def position(self, row: int) -> int:
        """Return where under the header the row with this number stands."""
        return min(int(np.searchsorted(self._body.rows, row)), max(self.rows - 1, 0))

    @cached_property
    def likely_fields(self) -> dict[int, list[str]]:
        """By column, the fields that its values could be, those that it suits best first."""
        samples = samples_under(self.sheet, self.header)
        position = {sample: at for at, sample in samples.items()}
        places = [
            (place, position[sample], target.name)
            for target in self.header.layout.fields
            for place, sample in enumerate(ranked(self.header, target, samples.values()))
        ]
        fields: dict[int, list[str]] = {}
        for _, at, name in sorted(places, key=lambda each: each[0]):
            fields.setdefault(at, []).append(name)
        return fields


def previews(path: Path, file: str, layout: Layout, settings: TableSettings) -> list[Preview]:
    """Return a file's sheets, but for empty ones. Raises ``InputError`` if it cannot be opened."""
    try:
        options = [
            ways for ways in open_file(path, file, layout, settings) if not is_empty(ways[0])
        ]
        found = {ways[0].name: best_way(ways, layout, settings) for ways in options}
        with suppress(FileError):
            found |= {pair[0].name: pair for pair in choose_sheets(options, layout, settings)}
    except FileError as error:
        raise InputError(error.naming(file)) from None
    return [Preview(s, likeliest_header(s, header, settings)) for s, header in found.values()]
