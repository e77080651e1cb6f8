"""The pipes near each leak. Only a workspace with map layers imports this, and so shapely."""

import numpy as np
import shapely

from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.geo.crs import CoordinateSystem
from gasrisk.geo.shapes import Shapes
from gasrisk.intake.logs.candidates import Pairs


class ByLocation:
    def __init__(self, lines: Shapes, xy: Floats, system: CoordinateSystem) -> None:
        vertices = shapely.get_coordinates(lines)
        # The plane is centred on what it is given, so leaks far from every pipe stay out of it.
        low, high = vertices.min(axis=0), vertices.max(axis=0)
        margin = 0.1 if system.in_degrees else 10_000
        near = ((xy >= low - margin) & (xy <= high + margin)).all(axis=1)
        plane = system.on_ground(np.vstack([vertices, xy[near]]))
        self._lines = shapely.set_coordinates(lines.copy(), plane[: len(vertices)])
        self._tree = shapely.STRtree(self._lines)
        self._xy = np.full_like(xy, np.nan)
        self._xy[near] = plane[len(vertices) :]

    def pairs(self, rows: slice, within_m: float, wanted: Mask) -> Pairs:
        """Return the wanted leaks, each with every pipe within this distance."""
        xy = self._xy[rows]
        leaks = np.flatnonzero(wanted & np.isfinite(xy).all(axis=1))
        # Neighbours in turn find the same branches of the tree in the processor's cache.
        leaks = leaks[np.lexsort((xy[leaks, 1], xy[leaks, 0] // 500))]
        points = np.asarray(shapely.points(xy[leaks]))
        squares = shapely.box(*(xy[leaks] - within_m).T, *(xy[leaks] + within_m).T)
        point, pipe = self._tree.query(squares)
        distance_m = shapely.distance(points[point], self._lines[pipe])
        return Pairs(leaks[point], pipe, distance_m).where(distance_m <= within_m)

    def nearest_m(self, rows: Integers) -> Floats:
        """Return the distance from each of these leaks to the nearest pipe, however far."""
        xy, distances = self._xy[rows], np.full(len(rows), np.inf)
        placed = np.isfinite(xy).all(axis=1)
        points = shapely.points(xy[placed])
        distances[placed] = shapely.distance(points, self._lines[self._tree.nearest(points)])
        return distances
