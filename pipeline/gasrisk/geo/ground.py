"""Distances on the ground, which is the WGS 84 ellipsoid.

``degrees`` are longitude and latitude, of shape (n, 2). ``points`` are Earth-centred x, y and z in
metres, of shape (n, 3). The straight line between two points 10 km apart is 1 mm shorter than the
way along the ground, so a KD-tree of points finds neighbours anywhere with no map projection.
"""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from gasrisk.core.arrays import Floats

if TYPE_CHECKING:
    from pyproj import Geod, Transformer

EQUATOR_RADIUS_M = 6_378_137.0
_POLE_RADIUS_M = EQUATOR_RADIUS_M * (1 - 1 / 298.257223563)


@cache
def geodesics() -> "Geod":
    """Return pyproj's solver of geodesics on WGS 84."""
    from pyproj import Geod

    return Geod(ellps="WGS84")


def distances_m(starts: Floats, ends: Floats) -> Floats:
    """Measure the shortest way along the ground between positions in degrees."""
    (lon_1, lat_1), (lon_2, lat_2) = (side.T for side in np.broadcast_arrays(starts, ends))
    return np.asarray(geodesics().inv(lon_1, lat_1, lon_2, lat_2)[2])


def length_km(degrees: Floats) -> float:
    """Measure a line along the ground, through its vertices."""
    return float(distances_m(degrees[:-1], degrees[1:]).sum() / 1000)


def degree_m(latitude: float) -> Floats:
    """Return the length of one degree east and of one degree north, from the radii of curvature.

    They are a·cos φ/w and b²/(a·w³) a radian, with w² = cos²φ + (b/a)²·sin²φ.
    """
    phi, ratio = np.radians(latitude), _POLE_RADIUS_M / EQUATOR_RADIUS_M
    w = np.hypot(np.cos(phi), ratio * np.sin(phi))
    return np.asarray(np.radians(EQUATOR_RADIUS_M) * np.array([np.cos(phi) / w, ratio**2 / w**3]))


def to_points(longitude: ArrayLike, latitude: ArrayLike) -> Floats:
    """Convert degrees to Earth-centred points on the ellipsoid."""
    lon, lat = (np.array(values, dtype=float, ndmin=1) for values in (longitude, latitude))
    return np.column_stack(_earth_centred().transform(lon, lat, np.zeros_like(lon)))


def to_degrees(points: Floats) -> Floats:
    """Convert Earth-centred points to longitude and latitude."""
    x, y, z = points.T
    return np.column_stack(_earth_centred().transform(x, y, z, direction="INVERSE")[:2])


def unit(vectors: Floats) -> Floats:
    """Scale each vector to a length of 1."""
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def dot(a: Floats, b: Floats) -> Floats:
    """Return the dot product of each pair of vectors."""
    return np.asarray(np.einsum("...k,...k->...", a, b))


def up(points: Floats) -> Floats:
    """Return the ellipsoid's outward unit normal at each point."""
    return unit(points / np.array([EQUATOR_RADIUS_M, EQUATOR_RADIUS_M, _POLE_RADIUS_M]) ** 2)


def right_of(points: Floats, tangents: Floats) -> Floats:
    """Return the level unit vector to the right of each tangent."""
    return unit(np.cross(tangents, up(points)))


@cache
def _earth_centred() -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_pipeline("+proj=cart +ellps=WGS84")
