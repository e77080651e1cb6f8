"""What a sheet shows a person, beyond the values that calamine gives."""

from dataclasses import dataclass, field

from gasrisk.intake.files import limits
from gasrisk.intake.files.faults import FileError
from gasrisk.intake.files.sheet import Merge, check_width
from gasrisk.messages.message import say

NOT_CALCULATED = "#NOT CALCULATED"  # stands in a cell whose formula has no stored result


@dataclass
class Marks:
    """Rows and columns are counted from 0."""

    # What stands in each cell that calamine gives as empty or as a dummy: mostly an error.
    errors: list[tuple[int, int, str]] = field(default_factory=list)
    hidden: list[int] = field(default_factory=list)
    struck: list[int] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    counts_from_1904: bool = False

    def note_struck(self, row: int, filled_cells: list[bool]) -> None:
        """Mark the row as struck out if half its cells are. One cell struck out is a correction."""
        if any(filled_cells) and 2 * sum(filled_cells) >= len(filled_cells):
            self.struck.append(row)


def check_area(rows: int, columns: int) -> None:
    """Refuse a sheet with too many columns or cells."""
    check_width(columns)
    if rows * columns > limits.SHEET_CELLS:
        limit = limits.SHEET_CELLS
        raise FileError(say("error.file_sheet_too_large", rows=rows, columns=columns, limit=limit))
