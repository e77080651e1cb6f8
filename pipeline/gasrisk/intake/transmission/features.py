"""What lies along the lines: stretches, valves and crossings."""

import numpy as np
import pandas as pd

from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.transmission import layouts
from gasrisk.intake.transmission.checks import Lines, first_row
from gasrisk.intake.values.layout import Layout
from gasrisk.messages.message import say
from gasrisk.messages.notes import info, warning

_LAND = ["forest_share", "farmland_share"]


def read_stretches(reader: Reader, lines: Lines) -> pd.DataFrame:
    """Read the stretches, and note those that overlap."""
    frame = read_along(reader, layouts.STRETCHES, lines, "from_km", "to_km")
    idle = frame[["kind", "factor", "soil", *_LAND]].isna().all(axis=1)
    reader.refuse(frame, idle, "from_km", say("error.transmission_idle_stretch"))
    if len(rows := _overlapping(frame[frame.kind.notna()], ["pipeline", "kind"])):
        reader.notes.append(warning("transmission_kind_overlaps", **first_row(reader, rows)))
    for given in (frame.soil.notna(), frame[_LAND].notna().any(axis=1)):
        if len(rows := _overlapping(frame[given], ["pipeline"])):
            reader.notes.append(info("transmission_ground_overlaps", **first_row(reader, rows)))
    return frame


def read_along(reader: Reader, layout: Layout, lines: Lines, *chainages: str) -> pd.DataFrame:
    """Read a table of things on a line, and stop at a row that is off it or repeated."""
    frame = lines.located(reader.read(layout), *chainages)
    # The same table saved twice, say as CSV and as a workbook, must not square its factors.
    repeats = frame.drop(columns=["file", "row"]).duplicated()
    reader.refuse(frame, repeats, chainages[0], say("error.transmission_repeated_row"))
    reader.enforce(frame, layout.fields)
    return frame


def read_crossings(reader: Reader, layout: Layout, lines: Lines) -> pd.DataFrame:
    """Read a table of crossings, each with its acute angle."""
    frame = read_along(reader, layout, lines, "chainage_km")
    acute = np.minimum(frame.angle_deg, 180 - frame.angle_deg)
    if len(shallow := frame[acute < np.pi / 2 + 0.01]):
        reader.notes.append(warning("transmission_shallow_angle", **first_row(reader, shallow)))
    return frame.assign(angle_deg=acute)


def _overlapping(frame: pd.DataFrame, within: list[str]) -> pd.DataFrame:
    frame = frame.sort_values("from_km", kind="stable")
    groups = [frame[name] for name in within]
    return frame[frame.from_km < frame.to_km.groupby(groups).cummax().groupby(groups).shift()]
