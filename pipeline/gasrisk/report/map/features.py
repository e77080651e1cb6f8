"""The features that the map shows, read from the stages' layers."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from gasrisk.core.arrays import Floats
from gasrisk.geo.crs import WGS84, CoordinateSystem
from gasrisk.geo.layers import read_layer
from gasrisk.geo.shapes import Shapes


@dataclass(frozen=True)
class Features:
    rows: pd.DataFrame  # their properties, indexed by their place in the layer
    shapes: Shapes
    system: CoordinateSystem | None  # None: a diagram, which has no scale
    unplaced: int = 0  # further features, with no coordinates
    left_out: int = 0  # further features, beyond the map's size


def read_features(
    path: Path, most: int, order: Floats | None = None, *, from_end: bool = False
) -> Features:
    """Read at most ``most`` features that have coordinates.

    They are the first ones, the last ones, or those that are lowest in ``order``.
    """
    layer = read_layer(path)
    placed = layer.geometries.is_valid().to_numpy()
    rows = np.flatnonzero(placed)
    if order is not None:
        rows = rows[np.argsort(order[rows], kind="stable")]
    rows = np.sort(rows[-most:] if from_end else rows[:most])
    return Features(
        layer.properties.take(rows).to_pandas().set_index(rows),
        shapely.from_wkb(layer.geometries.take(rows).to_numpy()),
        CoordinateSystem.stored(layer.crs or WGS84),
        int((~placed).sum()),
        int(placed.sum()) - len(rows),
    )
