"""Reading one file as one table."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats
from gasrisk.core.errors import InputError
from gasrisk.geo.crs import CoordinateSystem
from gasrisk.intake.files.cells import matches
from gasrisk.intake.files.faults import SHOWN, FileError, Phrase, listed, summary
from gasrisk.intake.files.formats import layer_sheet, open_sheets, read_bytes
from gasrisk.intake.files.gis.layer import Layer
from gasrisk.intake.files.layers import open_layers
from gasrisk.intake.files.sheet import Sheet
from gasrisk.intake.tables.audit import UNREADABLE, Audit, Source, digest_of
from gasrisk.intake.tables.frames import Framer, file_style
from gasrisk.intake.tables.grid import Grid, data_rows
from gasrisk.intake.tables.headers import Header
from gasrisk.intake.tables.sheets import (
    Accept,
    NoTableError,
    choose_sheets,
    column_notes,
    year_of_sheet,
)
from gasrisk.intake.values.layout import Layout
from gasrisk.intake.vocabulary.lists import mentions
from gasrisk.messages.message import Message, say
from gasrisk.messages.notes import warning
from gasrisk.params.intake import TableSettings

_DATE = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d{2,4}")


class MissingTableError(InputError):
    """The file has no sheet with the table's required columns."""


@dataclass(frozen=True)
class Part:
    """The rows of one file, or of one of its sheets."""

    source: Source
    header: Header
    frame: pd.DataFrame  # `file`, `row` and every field; words are categories
    years: set[int]  # for a public format: those that it covers, before any filter
    sheet_name: str

    def column(self, header: str) -> "pd.Series[Any] | None":
        """The file's own text under a header, as categories beside ``frame``. Empty is missing."""
        index, original = self.header.column(header), self.source.original
        if index is None or original is None or index not in original.columns:
            return None
        return pd.Series(original.words(index, self.frame.row), self.frame.index)

    def unused_columns(self, most: int = 50) -> "dict[str, pd.Series[Any]]":
        """By header, the columns that hold no field and have at most so many different values."""
        columns = self.source.original.columns if self.source.original else {}
        few = [
            self.header.labels[index]
            for index, cells in columns.items()
            if index < len(self.header.labels) and index not in self.header.used
            # Titles, totals and filtered rows add values that the frame's rows do not have.
            if self.header.labels[index] and len(cells.values) <= 2 * most + 10
        ]
        found = {label: words for label in few if (words := self.column(label)) is not None}
        return {label: w for label, w in found.items() if 0 < len(w.cat.categories) <= most}

    def weights(self) -> Floats:
        """What each row adds to a rate: its length, its count, or 1."""
        name = next((name for name in ("length_m", "count") if name in self.frame), None)
        if name is None:
            return np.ones(len(self.frame))
        return self.frame[name].to_numpy(float, na_value=1)

    def mapping(self, **columns: str | None) -> dict[str, Any]:
        """The settings that give these fields these headers, and leave the rest as it is read."""
        header = self.header
        kept = {
            target.name: header.label(target.name)
            for target in header.layout.fields
            if target.by_request and target.name in header.matches
        }
        kept = {name: label for name, label in kept.items() if label not in columns.values()}
        return {"intake": {self.source.table: {"columns": kept | columns}}}

    def has_same_rows(self, other: "Part") -> bool:
        """In any order, and whatever form each was saved in."""
        return len(self.frame) == len(other.frame) and self._digest == other._digest

    @cached_property
    def _digest(self) -> bytes:
        values = self.frame.drop(columns=["file", "row", "time_of_day_h"], errors="ignore")
        if "geometry" in values:
            values["geometry"] = [shape and shape.wkb_hex for shape in values.geometry]
        rows = pd.util.hash_pandas_object(values, index=False)
        return hashlib.sha256(np.sort(rows.to_numpy()).tobytes()).digest()


def read_parts(
    audit: Audit,
    layout: Layout,
    path: Path,
    settings: TableSettings,
    accept: Accept | None = None,
    layer: Layer | None = None,
) -> list[Part]:
    """Each sheet or layer of the file that holds the table, or only the layer that is given."""
    where: Phrase = audit.name_of(path)
    try:
        grids = _grids(audit, layout, path, settings, accept, layer)
        style, framers, frames = file_style(grids), [], []
        for grid in grids:
            where = grid.source.title
            framers.append(Framer(grid, style))
            frames.append(_with_sheet_year(framers[-1].frame(), grid, len(grids)))
    except FileError as error:
        kind = MissingTableError if isinstance(error, NoTableError) else InputError
        raise kind(error.naming(where)) from None
    _check_encoding(audit, grids[0])
    if any(framer.faults for framer in framers):
        frames = _without_unreadable(audit, framers, frames, settings)
    return [
        Part(g.source, g.header, f, g.years, g.sheet_name)
        for g, f in zip(grids, frames, strict=True)
    ]


def _grids(
    audit: Audit,
    layout: Layout,
    path: Path,
    settings: TableSettings,
    accept: Accept | None,
    layer: Layer | None,
) -> list[Grid]:
    file, grids = audit.name_of(path), []
    system = settings.crs and CoordinateSystem.named(settings.crs, f"intake.{layout.name}.crs")
    layers = [layer] if layer else open_layers(path, file, settings.encoding, system or None)
    if layers:
        options = [[layer_sheet(found)] for found in layers]
    else:
        options = open_sheets(read_bytes(path), settings)
    chosen, others = choose_sheets(options, layout, settings, accept)
    digest = digest_of(path)
    for sheet, header in chosen:
        own_name = sheet.name if len(chosen) > 1 or layer else None
        name = f"{file}, sheet {own_name}" if own_name else file
        source = Source(name, file, layout.name, own_name or None, digest, unused=header.unused)
        source.facts += _facts(sheet, header)
        source.doubts.sheets = [
            ways[0].name
            for ways in options
            if ways[0].name in others and _is_like_a_log(ways[0], header)
        ]
        source.sheet_name, source.header = sheet.name, header
        audit.sources.append(source)
        source.crs = sheet.layer.system if sheet.layer else None
        if sheet.layer and (reason := sheet.layer.incomplete):
            audit.ask("layer_incomplete", layout.name, file, about=file, effect=2, reason=reason)
        audit.notes += column_notes(file, header, settings)
        grids.append(data_rows(audit, source, sheet, header, settings))
    audit.unread_sheets[file] = [
        name for name in others if name in audit.unread_sheets.get(file, others)
    ]
    return grids


def _is_like_a_log(sheet: Sheet, read: Header) -> bool:
    """It lists dates, and is named for a year or for failures, or has a log's own headers."""
    dated = [row for row in sheet.top if any(map(_DATE.match, row)) and sum(map(bool, row)) > 1]
    headers = set(filter(None, read.labels))
    return (len(dated) > 2 and not sheet.shape) and bool(
        year_of_sheet(sheet.name)
        or mentions(sheet.name, "columns.failure")
        or any(len(headers.intersection(row)) > 1 for row in sheet.top)
    )


def _facts(sheet: Sheet, header: Header) -> Iterator[tuple[Message, Phrase]]:
    in_sheet = say("fault.sheet", file=sheet.form, sheet=sheet.name)
    yield say("fact.format"), in_sheet if sheet.name else sheet.form
    two_rows = say("fact.two_rows", first=header.first + 1, last=header.end)
    one_row = say("fact.row", row=header.end)
    if not sheet.layer:
        yield say("fact.header"), two_rows if header.end - header.first > 1 else one_row
    if header.layout.known_as:
        yield say("fact.known_as"), header.layout.known_as


def _with_sheet_year(frame: pd.DataFrame, grid: Grid, sheets: int) -> pd.DataFrame:
    """A sheet a year: its name gives the year to rows that have none."""
    year = year_of_sheet(grid.sheet_name)
    if year is None or "year" not in frame or not frame.year.hasnans:
        return frame
    # A lone sheet may be named for the day of its export.
    if sheets == 1 and (len(grid.sheet_name) > 8 or "count" not in frame):
        return frame
    grid.source.facts.append(("year", say("fact.year_of_sheet", year=year)))
    return frame.assign(year=frame.year.fillna(year))


def _check_encoding(audit: Audit, grid: Grid) -> None:
    if grid.guessed_encoding and any(
        matches(cells.values, r"[^\x00-\x7f]").any() for cells in grid.columns.values()
    ):
        audit.notes.append(
            warning(
                "encoding_guessed",
                file=grid.source.file,
                encoding=grid.guessed_encoding,
                table=grid.source.table,
            )
        )


def _without_unreadable(
    audit: Audit, framers: list[Framer], frames: list[pd.DataFrame], settings: TableSettings
) -> list[pd.DataFrame]:
    """Stop at unreadable rows, or leave them out where the settings allow so many."""
    lines, firsts = [], []
    for framer in framers:
        first = np.full(len(framer.rows), -1, np.int16)  # each row's first fault
        for number, fault in reversed(list(enumerate(framer.faults))):
            first[fault.rows] = number
        firsts.append(first)
        lines += [
            framer.faults[first[at]].line(framer.grid.source.title, framer.rows[at], at)
            for at in np.flatnonzero(first >= 0)[:SHOWN]
        ]
    bad, rows = sum(int((first >= 0).sum()) for first in firsts), sum(map(len, firsts))
    source = framers[0].grid.source
    if bad / rows > settings.max_unreadable_share:
        counts = {"bad": bad, "rows": rows, "share": np.ceil(1e4 * bad / rows) / 1e4}
        faults = summary(lines, bad)
        if 2 * bad > rows:  # what is left would not be the log
            raise InputError(say("error.most_rows_unreadable", faults=faults, bad=bad, rows=rows))
        raise InputError(say("error.rows_unreadable", faults=faults, table=source.table, **counts))
    for framer, first in zip(framers, firsts, strict=True):
        for number, fault in enumerate(framer.faults):
            detail = say("detail.unreadable", header=fault.header, problem=fault.problem)
            no_remedy = f"{fault.header} {str(fault.problem).partition('. ')[0]}".strip()
            gone = framer.rows[first == number]
            audit.leave_out(framer.grid.source.name, gone, UNREADABLE, detail, no_remedy)
    audit.notes.append(
        warning(
            "unreadable_rows",
            file=source.file,
            rows=bad,
            total=rows,
            first=listed(r for f, at in zip(framers, firsts, strict=True) for r in f.rows[at >= 0]),
        )
    )
    return [frame[first < 0] for frame, first in zip(frames, firsts, strict=True)]
