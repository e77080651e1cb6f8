"""What every file format is read into: a grid of text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from gasrisk.core.arrays import Integers
from gasrisk.intake.files import limits
from gasrisk.intake.files.cells import Cells
from gasrisk.intake.files.faults import FileError, Phrase
from gasrisk.intake.files.gis.layer import Layer
from gasrisk.messages.message import say


@dataclass(frozen=True)
class Body:
    """The rows under a header."""

    columns: list[Cells]
    rows: Integers  # numbered as a spreadsheet shows them
    overlong: Sequence[int] = ()  # the rows with more cells than the header


@dataclass(frozen=True)
class Merge:
    """A block of merged cells, counted from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Sheet:
    form: Phrase  # for `gasrisk check`
    top: list[list[str]]  # the first rows, among which the header is
    body: Callable[[int], Body]  # the rows after that many
    name: str = ""
    delimiter: str = ""
    hidden: bool = False
    guessed_encoding: str = ""
    merges: Sequence[Merge] = field(default=())
    hidden_rows: Sequence[int] = ()  # numbered as a spreadsheet shows them
    struck_rows: Sequence[int] = ()
    counts_from_1904: bool = False  # its day 0 is 1 January 1904, not 30 December 1899
    named_columns: bool = False  # the format has a header of its own, which opens `top`
    layer: Layer | None = None
    part: str = ""  # for one of several tables on a sheet: the cell at which it starts, as `E1`
    year: int | None = None  # for such a table: the year that its caption tells it by

    @property
    def shape(self) -> str | None:
        """What most of a map layer's features are: `point`, `line` or `area`."""
        if self.layer is None or self.layer.geometries is None:
            return None
        import shapely

        dimensions = shapely.get_dimensions(self.layer.geometries)
        counts = np.bincount(dimensions[dimensions >= 0], minlength=3)
        return ("point", "line", "area")[counts.argmax()] if counts.any() else None


def numbered(skipped: int, rows: int) -> Integers:
    """Return the numbers of so many rows after those skipped, as a spreadsheet shows them."""
    return np.arange(skipped + 1, skipped + 1 + rows, dtype=np.int32)


def check_width(columns: int) -> None:
    if columns > limits.COLUMNS:
        raise FileError(say("error.file_too_wide", columns=columns, limit=limits.COLUMNS))


def long_cell_error() -> FileError:
    return FileError(say("error.file_long_cell", limit=limits.CELL_CHARACTERS))
