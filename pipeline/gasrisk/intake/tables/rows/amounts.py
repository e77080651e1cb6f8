"""The lengths and counts of rows that are not yet known to be data."""

import numpy as np

from gasrisk.core.arrays import Floats
from gasrisk.intake.files.cells import Cells
from gasrisk.intake.tables.headers import Header
from gasrisk.intake.values.numbers import NumberStyle, parse_numbers
from gasrisk.intake.values.units import METRE

DECIMAL_MARKS = ".,"  # the file's is not settled yet, so sums are tried with each


def amounts_in(cells: Cells, header: Header, name: str, mark: str) -> Floats:
    """Return the numbers in a column of this field, with NaN for the rest."""
    named = header.matches[name][0].unit if name in header.matches else None
    unit = (named or METRE) if name == "length_m" else None
    return cells.spread(parse_numbers(cells.values, NumberStyle(mark), unit))


def row_amounts(columns: list[Cells], header: Header, mark: str) -> Floats:
    """Return each row's length or else its count, over all the columns that hold it."""
    name, positions = next(iter(header.amounts.items()))
    return np.asarray(
        np.nansum([amounts_in(columns[at], header, name, mark) for at in positions], 0)
    )
