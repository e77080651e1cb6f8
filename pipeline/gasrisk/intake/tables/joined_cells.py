"""Values that take more than their own cell: a unit beside a number, a date in pieces."""

import re

import pyarrow.compute as pc

from gasrisk.intake.files.cells import Cells, matches
from gasrisk.intake.tables.data_rows import DataRows
from gasrisk.intake.tables.sheets import year_of_sheet
from gasrisk.intake.values.date_parts import first_days, with_months, with_years
from gasrisk.intake.values.dates import without_times
from gasrisk.messages.message import say


def field_cells(data: DataRows) -> dict[str, Cells]:
    """Return, by field, cells that each hold their whole value. A date keeps its time."""
    header = data.header
    cells = {name: data.columns[columns[0].column] for name, columns in header.matches.items()}
    for name, index in header.unit_columns.items():
        bare = cells[name].where(matches(cells[name].values, r"\d$"))
        joined = pc.binary_join_element_wise(cells[name].texts(), data.columns[index].texts(), " ")
        cells[name] = Cells.of(pc.if_else(bare, joined, cells[name].texts()))
        about = {"header": header.label(name), "units": header.labels[index]}
        data.findings.remarks.append(say("read.unit_column", **about))
    return cells


def whole_days(data: DataRows, name: str, cells: Cells) -> Cells:
    """Return a column of dates with one day in each cell, and no time."""
    header, remarks = data.header, data.findings.remarks
    cells, label = without_times(cells), header.label(name)
    if firsts := first_days(cells):
        cells = firsts
        remarks.append(say("read.date_ranges", header=label))
    if name != "date":
        return cells
    if header.month_column is not None:
        cells = with_months(cells, data.columns[header.month_column])
        remarks.append(
            say("read.month_column", day=label, month=header.labels[header.month_column])
        )
    if "year" in header.matches:
        return with_years(cells, data.columns[header.matches["year"][0].column]) or cells
    year = year_of_sheet(data.sheet.name) or _year_of_file(data.source.file)
    if year and (whole := with_years(cells, year)):
        remarks.append(say("read.year_of_name", header=label, year=str(year)))
        return whole
    return cells


def _year_of_file(file: str) -> int | None:
    """Return the year in a file's name.

    A whole date there is that of the export, and gives none.
    """
    name = file.rpartition("/")[2].rpartition(".")[0]
    return year_of_sheet(name) if len(re.findall(r"\d+", name)) == 1 else None
