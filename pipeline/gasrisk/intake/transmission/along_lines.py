"""What lies along the lines: stretches, valves and crossings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats
from gasrisk.core.errors import InputError
from gasrisk.intake.files.faults import listed
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.transmission import layouts
from gasrisk.intake.values.layout import Layout
from gasrisk.messages.message import say
from gasrisk.messages.notes import info, warning
from gasrisk.schemas.transmission_inputs import END_TOLERANCE_KM

_LAND = ["forest_share", "farmland_share"]


def first_row(reader: Reader, frame: pd.DataFrame) -> dict[str, object]:
    """Return the values `file` and `row` of a note."""
    return {"file": reader.sources.title(frame.file.iloc[0]), "row": int(frame.row.iloc[0])}


@dataclass(frozen=True)
class KnownLines:
    """The lines that other tables refer to."""

    reader: Reader
    length_km: dict[str, float]
    routes: dict[str, Floats]

    def require(self, frame: pd.DataFrame) -> None:
        """Stop at rows that lie along a line, where no line is listed."""
        if len(frame) and not self.length_km:
            file = self.reader.sources.title(frame.file.iloc[0])
            raise InputError(say("error.transmission_needs_lines", file=file))

    def located(self, frame: pd.DataFrame, *chainages: str) -> pd.DataFrame:
        """Return the rows with their line filled in, once each is known to lie on it."""
        self.require(frame)
        reader, names = self.reader, list(self.length_km)
        if "km" in frame:
            frame = frame.assign(chainage_km=frame.chainage_km.fillna(frame.km)).drop(columns="km")
        if len(names) == 1:
            frame = frame.fillna({"pipeline": names[0]})
        problem = say("error.transmission_unknown_line", names=listed(names))
        reader.refuse(frame, ~frame.pipeline.isin(names), "pipeline", problem)
        length = frame.pipeline.map(self.length_km).astype(float)
        for column in chainages:
            reader.refuse(
                frame, frame[column].isna(), column, say("error.transmission_no_chainage")
            )
            off = (frame[column] < 0) | (frame[column] > length + END_TOLERANCE_KM)
            if off.any():
                name = frame.pipeline[off].iloc[0]
                problem = say("error.transmission_off_end", line=name, km=self.length_km[name])
                reader.refuse(frame, off & (frame.pipeline == name), column, problem)
        return frame


def read_stretches(reader: Reader, lines: KnownLines) -> pd.DataFrame:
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


def read_along(reader: Reader, layout: Layout, lines: KnownLines, *chainages: str) -> pd.DataFrame:
    """Read a table of things on a line, and stop at a row that is off it or repeated."""
    frame = lines.located(reader.read(layout), *chainages)
    # The same table saved twice, say as CSV and as a workbook, must not square its factors.
    repeats = frame.drop(columns=["file", "row"]).duplicated()
    reader.refuse(frame, repeats, chainages[0], say("error.transmission_repeated_row"))
    reader.enforce(frame, layout.fields)
    return frame


def read_crossings(reader: Reader, layout: Layout, lines: KnownLines) -> pd.DataFrame:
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
