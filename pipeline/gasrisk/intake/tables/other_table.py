"""A look at the names in a table that has yet to be read, or whose columns are in doubt."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from gasrisk.core.errors import InputError
from gasrisk.intake.files.faults import FileError
from gasrisk.intake.files.formats import open_sheets, read_bytes
from gasrisk.intake.tables.headers.contents import Sample
from gasrisk.params.intake import FileSettings

_MOST_FILES = 5
_MOST_NAMES = 20_000


def names_by_column(paths: Sequence[Path]) -> list[set[str]]:
    """Return the different values in each column of these files, spelt as ids are compared."""
    return [sample.keys for path in paths[:_MOST_FILES] for sample in _columns(path)]


def _columns(path: Path) -> Iterator[Sample]:
    # The file's own reading tells of its faults.
    with suppress(FileError, InputError):
        for ways in open_sheets(read_bytes(path), FileSettings()):
            sheet = max(ways, key=lambda way: sum(map(len, way.top)))
            widths = [len(row) for row in sheet.top]
            for cells in sheet.body(widths.index(max(widths)) + 1).columns if widths else ():
                sample = Sample.of("", cells)
                if len(cells.values) <= _MOST_NAMES and not sample.is_serial:
                    yield sample
