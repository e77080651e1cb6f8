"""Arrays of shapely geometries, in which None stands for a feature that has none."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.affinity import translate

from gasrisk.core.arrays import Floats, Integers
from gasrisk.geo.crs import CoordinateSystem

Shapes = NDArray[np.object_]
_MULTIPLE = shapely.GeometryType.MULTIPOINT  # this type and the later ones have parts


def system_of(shapes: Shapes, named: CoordinateSystem | None) -> CoordinateSystem:
    """Return the system that is named, or else the one that the coordinates suggest."""
    return named or CoordinateSystem.guessed(shapely.get_coordinates(shapes))


def simple_parts(shapes: Shapes) -> tuple[Shapes, Integers]:
    """Return every single point, line and polygon in order, and the row that it belongs to."""
    owner = np.flatnonzero(shapely.get_num_coordinates(shapes) > 0)
    parts = shapes[owner]
    while (shapely.get_type_id(parts) >= _MULTIPLE).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        drawn = ~shapely.is_empty(parts)
        parts, owner = parts[drawn], owner[index[drawn]]
    return parts, owner


def lengths_m(shapes: Shapes, system: CoordinateSystem) -> Floats:
    """Measure each feature's lines on the ground; NaN where it has no line."""
    parts, owner = simple_parts(shapes)
    is_line = shapely.get_dimensions(parts) == 1
    xy, part = shapely.get_coordinates(parts[is_line], return_index=True)
    system.check(xy)
    owner, steps = owner[is_line], np.flatnonzero(np.diff(part) == 0)
    total = np.bincount(owner[part[steps]], system.steps_m(xy)[steps], len(shapes))
    return np.where(np.bincount(owner, minlength=len(shapes)) > 0, total, np.nan)


def transformed(shapes: Shapes, system: CoordinateSystem, target: CoordinateSystem) -> Shapes:
    """Convert the shapes from one coordinate system to another."""
    if system == target:
        return shapes
    return np.asarray(shapely.transform(shapes, lambda xy: system.to(target, xy)))


def on_plane(layers: Sequence[tuple[Shapes, CoordinateSystem]]) -> list[Shapes]:
    """Project several layers onto one plane in true metres. A shape off the Earth becomes None."""
    common = layers[0][1]
    coordinates = [system.to(common, shapely.get_coordinates(shapes)) for shapes, system in layers]
    planes = np.split(
        common.on_ground(np.vstack(coordinates)), np.cumsum([len(xy) for xy in coordinates])[:-1]
    )
    placed = []
    for (shapes, _), xy in zip(layers, planes, strict=True):
        lost = ~np.isfinite(xy.sum(axis=1))
        moved = shapely.set_coordinates(shapes.copy(), np.where(lost[:, None], 0, xy))
        moved[np.repeat(np.arange(len(shapes)), shapely.get_num_coordinates(shapes))[lost]] = None
        placed.append(moved)
    return placed


def cut_at_antimeridian(shapes: Shapes) -> Shapes:
    """Cut off what reaches past ±180° of longitude, and bring it round (RFC 7946, 3.1.9)."""
    west, south, east, north = shapely.bounds(shapes).T
    past = np.flatnonzero(((west < -180) | (east > 180)) & (np.maximum(-west, east) <= 360))
    shapes = shapes.copy()
    for row in past[np.maximum(-south, north)[past] <= 90]:
        turned = [translate(shapes[row], turn) for turn in (0, -360, 360)]
        parts = shapely.get_parts(shapely.intersection(turned, shapely.box(-180, -90, 180, 90)))
        same_dimension = shapely.get_dimensions(parts) == shapely.get_dimensions(shapes[row])
        shapes[row] = shapely.union_all(parts[same_dimension])
    return shapes


def end_to_end(ends: Floats) -> list[tuple[int, bool, bool, float]]:
    """Chain parts in any order and direction into one line, in the direction of the first.

    ``ends`` has shape (parts, 2, axes), in metres. Each further part is the one nearest to either
    tip of the line so far, and is given as: its index, whether it goes before the line, whether it
    is reversed, and the gap that it leaves.
    """
    tips, free, steps = ends[0, ::-1].copy(), np.arange(1, len(ends)), []
    while len(free):
        gaps = np.linalg.norm(ends[free][None] - tips[:, None, None], axis=-1)
        before, nearest, by_its_end = map(int, np.unravel_index(gaps.argmin(), gaps.shape))
        steps.append((int(free[nearest]), bool(before), before != by_its_end, float(gaps.min())))
        tips[before] = ends[free[nearest], 1 - by_its_end]
        free = np.delete(free, nearest)
    return steps
