"""The site plan of a few kilometres of line, in metres east and north of its centre."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import shapely

from gasrisk.core.arrays import Floats, Mask
from gasrisk.geo.ground import to_points, unit, up
from gasrisk.transmission.arrays import floats
from gasrisk.transmission.frequency.line import Line

_HALF_RADII = 17  # half the length of line shown, in impact radii
_SHAPE = 1.6  # width over height, at most
_FAR_M = 100_000  # a point of the far side of the Earth must not land on the plan


def plan_table(
    line: Line,
    at_m: float,
    lines: Sequence[Line],
    areas: Mapping[float, shapely.Geometry],
    receptors: Floats,
    above_limit: Mask,
) -> pd.DataFrame:
    """The routes, contours and receptors of one map, around a chainage of one of its lines."""
    length, half = line.route.length_m, max(_HALF_RADII * line.impact_radius_m, 700)
    start = max(0, min(at_m - half, length - 2 * half))
    shown = line.route.at(np.linspace(start, min(length, start + 2 * half), 101))
    centre = shown[50]
    east = unit(floats(np.cross([0, 0, 1], up(centre))))
    axes = np.column_stack([east, np.cross(up(centre), east)])

    def flat(points: Floats) -> Floats:
        return floats((points - centre) @ axes)

    low, high = flat(shown).min(axis=0), flat(shown).max(axis=0)
    size = (high - low) / 2 + 2.5 * line.impact_radius_m
    size = np.maximum(size, [size[1], size[0] / _SHAPE**2])
    box = np.r_[(low + high) / 2 - size, (low + high) / 2 + size]

    def paths(points: Floats) -> list[Floats]:
        if np.linalg.norm(points - centre, axis=1).min() > _FAR_M:
            return []
        inside = shapely.clip_by_rect(shapely.linestrings(flat(points)), *box)
        parts = shapely.get_parts(shapely.simplify(inside, line.impact_radius_m / 500))
        return [shapely.get_coordinates(part) for part in parts]

    drawn = [("route", np.nan, path) for each in lines for path in paths(each.route.points)]
    for level, area in areas.items():
        for ring in shapely.get_rings(shapely.get_parts(area)):
            points = to_points(*shapely.get_coordinates(ring).T)
            drawn += [("contour", level, path) for path in paths(points)]
    spots = flat(receptors)
    inside = ((spots >= box[:2]) & (spots <= box[2:])).all(axis=1)
    inside &= np.linalg.norm(receptors - centre, axis=1) < _FAR_M
    drawn.append(("receptor", np.nan, spots[inside & ~above_limit]))
    drawn.append(("receptor_above_limit", np.nan, spots[inside & above_limit]))
    kinds, levels, points_of = zip(*drawn, strict=True)
    path = np.repeat(np.arange(len(drawn)), [len(points) for points in points_of])
    east_m, north_m = np.vstack(points_of).round(2).T
    return pd.DataFrame(
        {
            "kind": np.array(kinds)[path],
            "path": path,
            "level_per_yr": np.array(levels)[path],
            "east_m": east_m,
            "north_m": north_m,
        }
    )
