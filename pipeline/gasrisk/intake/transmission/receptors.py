"""The receptors: tables by chainage or by degrees, and map layers."""

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats, Mask
from gasrisk.core.errors import InputError
from gasrisk.geo.crs import DEGREES
from gasrisk.geo.ground import degree_m
from gasrisk.intake.files.layers import is_layer_file
from gasrisk.intake.tables.map_layers import system_set_for
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.transmission.along_lines import KnownLines, first_row
from gasrisk.intake.transmission.layer_files import FileLayers
from gasrisk.intake.transmission.layouts import RECEPTORS
from gasrisk.messages.message import say
from gasrisk.messages.notes import warning

_FAR_KM = 10
_DEGREES = ["longitude", "latitude"]


def read_receptors(reader: Reader, layers: FileLayers, lines: KnownLines) -> pd.DataFrame:
    """Read the receptors of every table and layer, each placed by chainage or by degrees."""
    paths = [path for path in reader.files(RECEPTORS.place) if not is_layer_file(path)]
    frames = [_in_degrees(reader, reader.read(RECEPTORS, paths))]
    if layers:
        from gasrisk.intake.transmission.receptor_layers import read_receptor_layer

        frames += [read_receptor_layer(reader, path, layer) for path, layer in layers]
    frame = pd.concat(frames, ignore_index=True).astype({"pipeline": "str"})
    if frame.empty:
        return frame
    lines.require(frame)
    by_degrees = frame.longitude.notna() | frame.latitude.notna()
    if not lines.routes:
        by_degrees &= frame.offset_m.isna()
    _check_degrees(reader, frame[by_degrees], lines)
    beside = frame[~by_degrees]
    reader.refuse(beside, beside.offset_m.isna(), "offset_m", say("error.transmission_no_offset"))
    beside = lines.located(beside, "chainage_km").assign(longitude=np.nan, latitude=np.nan)
    mapped = frame[by_degrees].drop(columns=["pipeline", "chainage_km", "km", "offset_m"])
    frame = pd.concat([beside, mapped]).sort_index()
    reader.enforce(frame, RECEPTORS.fields)
    if len(repeats := frame[frame.drop(columns=["file", "row"]).duplicated()]):
        first = first_row(reader, repeats)
        reader.notes.append(warning("transmission_repeated_receptors", count=len(repeats), **first))
    return frame.assign(receptor=_distinct_names(frame))


def _in_degrees(reader: Reader, table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with its coordinates in degrees, where the settings name another system."""
    for name, rows in table.dropna(subset=_DEGREES).groupby("file"):
        file = reader.sources[str(name)].file
        if system := system_set_for(reader, RECEPTORS, file.rpartition("/")[2]):
            system.check(rows[_DEGREES].to_numpy(), file)
            table.loc[rows.index, _DEGREES] = system.to(DEGREES, rows[_DEGREES].to_numpy())
    return table


def _distinct_names(frame: pd.DataFrame) -> "pd.Series[str]":
    """Return a distinct name for each receptor: many may be called `house`, or nothing."""
    row = frame.row.astype("str")
    if frame.file.nunique() > 1:
        row = frame.file.astype("str").str.removeprefix("transmission/") + " " + row
    names = frame.receptor.astype("str")
    while (unclear := names.isna() | names.duplicated(keep=False)).any():
        again = names.where(~unclear, (names.fillna("") + " #" + row).str.strip())
        names, row = again, pd.Series(np.arange(len(frame)) + 1, frame.index).astype("str")
    return names


def _check_degrees(reader: Reader, frame: pd.DataFrame, lines: KnownLines) -> None:
    """Stop at positions that are no degrees or are swapped, and warn of those far from a route."""
    if frame.empty:
        return
    for column, limit in (("longitude", 180), ("latitude", 90)):
        problem = say("error.transmission_not_degrees", limit=limit)
        reader.refuse(frame, ~(frame[column].abs() <= limit), column, problem)
    if not lines.routes:
        file = reader.sources.title(frame.file.iloc[0])
        raise InputError(say("error.transmission_needs_route", file=file))
    points = frame[_DEGREES].to_numpy(dtype=float)
    far = ~_near_routes(points, lines)
    if far.any():
        problem = say("error.transmission_receptor_swapped", km=_FAR_KM)
        reader.refuse(frame[far], _near_routes(points[far, ::-1], lines), "longitude", problem)
        values = {"count": int(far.sum()), "total": len(frame), **first_row(reader, frame[far])}
        reader.notes.append(warning("transmission_far_receptors", km=_FAR_KM, **values))


def _near_routes(points: Floats, lines: KnownLines) -> Mask:
    """Return which points are near a route, roughly: this only looks for blunders."""
    import shapely

    near = np.zeros(len(points), dtype=bool)
    for route in lines.routes.values():
        scale = degree_m(route[:, 1].mean()) / 1000
        # Longitudes are counted from the route's start, so that none jumps at the antimeridian.
        line, others = (
            scale * ((xy - route[0] + 180) % 360 - 180) for xy in (route, points[~near])
        )
        path = shapely.simplify(shapely.linestrings(line), _FAR_KM / 100)
        corridor = shapely.buffer(path, _FAR_KM)
        shapely.prepare(corridor)
        near[~near] = shapely.contains_xy(corridor, others)
    return near
