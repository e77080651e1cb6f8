"""Finding the network's tables among the files and sheets of its folder, by their names."""

from contextlib import suppress
from pathlib import Path

import pandas as pd

from gasrisk.intake.network.layouts import NODES, PIPES, VALVES
from gasrisk.intake.tables.reader import Reader, joined
from gasrisk.intake.tables.typed_sheet import MissingTableError, TypedSheet
from gasrisk.intake.values.layout import Layout
from gasrisk.intake.vocabulary.lists import has_any, meanings
from gasrisk.intake.vocabulary.spelling import normalize

LAYOUTS = (PIPES, VALVES, NODES)
_NAMES = {spellings[0]: spellings for spellings in meanings("files.network_table")}
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


def layout_named(name: str) -> Layout | None:
    """Return the table that has just this name, in any language."""
    if name.lower() in ("sources", "consumers"):
        return NODES
    named = (each for each in LAYOUTS if normalize(name) in map(normalize, _NAMES[each.name]))
    return next(named, None)


def read_tables(reader: Reader, paths: list[Path], alone: bool) -> dict[Layout, pd.DataFrame]:
    """Read each table from the files with its own name, or else from those named most like it.

    ``alone``: no map layer or saved network is there. Beside one, a list of pipes under another
    name is more likely an export than the network.
    """
    frames = {}
    for layout in LAYOUTS:
        files = [path for path in paths if path.stem.lower() == layout.name]
        if not files and (alone or layout is VALVES):
            names = set(map(normalize, _NAMES[layout.name]))
            files = [path for path in paths if normalize(path.stem) in names]
        if files:
            frames[layout] = reader.read(layout, files)
        elif alone:
            frames[layout] = joined(layout, _sheets_named_like(reader, layout, paths))
        else:  # the settings are for the layers, which have fields of their own
            frames[layout] = joined(layout, [])
    return frames


def _sheets_named_like(reader: Reader, layout: Layout, paths: list[Path]) -> list[TypedSheet]:
    """Read the files such as `Valves 2024`, and the sheets so named, that have the columns."""
    sheets = []
    for path in paths:
        with suppress(MissingTableError):
            if _is_named_like(path.stem, layout):
                sheets += reader.sheets(layout, [path])
            elif path.suffix.lower() in _WORKBOOKS:
                sheets += reader.sheets(
                    layout, [path], lambda name, _: _is_named_like(name, layout)
                )
    return sheets


def _is_named_like(name: str, layout: Layout) -> bool:
    return [each for each in LAYOUTS if has_any(name, _NAMES[each.name])] == [layout]
