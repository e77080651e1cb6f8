"""The lines of the network and of the inventory, as shapes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from gasrisk.core.arrays import Integers
from gasrisk.geo.crs import CoordinateSystem
from gasrisk.geo.shapes import Shapes, on_plane
from gasrisk.schemas.base import Read
from gasrisk.schemas.logs import INVENTORY_CRS
from gasrisk.schemas.network import NETWORK_CRS, NETWORK_VERTICES


@dataclass(frozen=True)
class Drawing:
    """The lines of some pipes, with their coordinate system."""

    shapes: Shapes  # None for a pipe that is not drawn
    system: CoordinateSystem

    def in_metres(self) -> Shapes:
        """Return the shapes on a plane in true metres."""
        if self.system.code is None:
            return self.shapes
        return on_plane([(self.shapes, self.system)])[0]


def inventory_drawing(read: Read, geometry: "pd.Series[bytes]") -> Drawing | None:
    """Return the drawing of some rows of the inventory's `geometry`, or None if none is drawn."""
    if geometry.isna().all():
        return None
    code = next(iter(read(INVENTORY_CRS).crs.dropna()), None)
    shapes = shapely.from_wkb(pa.array(geometry).to_numpy(zero_copy_only=False))
    return Drawing(shapes, CoordinateSystem.stored(code))


def network_drawing(read: Read, rows: Integers) -> Drawing | None:
    """Return the drawing of these rows of the network's pipes, or None if none is drawn.

    The rows must be in rising order.
    """
    vertices = read(NETWORK_VERTICES)
    vertices = vertices[vertices.pipe_row.isin(rows)]
    if vertices.empty:
        return None
    shapes = np.full(len(rows), None)
    positions = np.searchsorted(rows, vertices.pipe_row)
    shapely.linestrings(vertices[["x", "y"]].to_numpy(), indices=positions, out=shapes)
    (name, in_degrees), *_ = read(NETWORK_CRS).itertuples(index=False)
    named = name if pd.notna(name) else "CRS84" if in_degrees else None
    return Drawing(shapes, CoordinateSystem.stored(named))


def on_one_plane(one: Drawing, other: Drawing) -> list[Shapes] | None:
    """Return both drawings' shapes in metres, or None where their places cannot be compared.

    A drawing that names no system is taken to be in the other's, if their coordinates overlap.
    """
    system = one.system if one.system.on_earth else other.system
    if one.system == other.system and system.code is None:
        return [one.shapes, other.shapes]
    if one.system == other.system or (one.system.on_earth and other.system.on_earth):
        return on_plane([(one.shapes, one.system), (other.shapes, other.system)])
    boxes = (
        shapely.box(*shapely.total_bounds(drawing.shapes)).envelope for drawing in (one, other)
    )
    if shapely.intersects(*boxes):
        return on_plane([(one.shapes, system), (other.shapes, system)])
    return None
