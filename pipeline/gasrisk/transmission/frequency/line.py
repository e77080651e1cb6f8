"""One transmission line: its route on the ground, its size and its rate of rupture.

Points are Earth-centred x, y, z in metres, so that a distance is right on a route of any length
and no map projection has to be chosen. A line with no route is laid along the equator.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from gasrisk.core.arrays import Floats
from gasrisk.core.estimate import Estimate
from gasrisk.geo.ground import EQUATOR_RADIUS_M, dot, geodesics, right_of, to_points, unit
from gasrisk.params.transmission import TransmissionParams
from gasrisk.transmission.arrays import concat_flat, floats, parts_needed, split_intervals
from gasrisk.transmission.frequency.defaults import default_rate, exact_rate, ignition_probability
from gasrisk.transmission.inputs import LeakCurve, LineRows
from gasrisk.transmission.physics.outflow import impact_radius_m

_LEG_M = 25.0  # so short that a chord is the geodesic, and a near vertex finds the nearest leg


@dataclass(frozen=True)
class Route:
    """A line's position on the ground, as short straight legs."""

    points: Floats  # ends of legs no longer than _LEG_M
    chainage_m: Floats  # of those points
    vertices_m: Floats  # chainage of the route's own vertices
    unrolled: Floats  # those vertices on a plane that keeps each leg's length and heading
    mapped: bool  # False for a straight line that has no position on the map

    @classmethod
    def through(cls, longitude: ArrayLike, latitude: ArrayLike) -> Self:
        """Build the route as geodesics through the vertices; chainage starts at the first."""
        lon, lat = floats(longitude), floats(latitude)
        azimuth, _, length = map(floats, geodesics().inv(lon[:-1], lat[:-1], lon[1:], lat[1:]))
        real = length > 1e-4  # a repeated vertex has no heading
        lon, lat, azimuth, length = lon[:-1][real], lat[:-1][real], azimuth[real], length[real]
        leg, _, end = split_intervals(np.zeros_like(length), length, parts_needed(length, _LEG_M))
        ends = geodesics().fwd(lon[leg], lat[leg], azimuth[leg], end)
        vertices = concat_flat(0, np.cumsum(length))
        steps = length * np.exp(1j * np.radians(90 - azimuth))
        plane = concat_flat(0, np.cumsum(steps))
        return cls(
            to_points(concat_flat(lon[0], ends[0]), concat_flat(lat[0], ends[1])),
            concat_flat(0, vertices[leg] + end),
            vertices,
            np.column_stack([plane.real, plane.imag]),
            mapped=True,
        )

    @classmethod
    def straight(cls, length_m: float) -> Self:
        """Build the route of a line with no position on the map, along the equator."""
        chainage = np.linspace(0, length_m, int(parts_needed(length_m, _LEG_M)) + 1)
        points = to_points(np.degrees(chainage / EQUATOR_RADIUS_M), np.zeros_like(chainage))
        ends = np.array([0, length_m])
        return cls(points, chainage, ends, np.column_stack([ends, [0, 0]]), mapped=False)

    @property
    def length_m(self) -> float:
        return float(self.chainage_m[-1])

    def at(self, chainage_m: ArrayLike) -> Floats:
        """Return the point at each chainage."""
        return self.frame(chainage_m)[0]

    def frame(self, chainage_m: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """The point at each chainage, and the unit vectors ahead and to the right there."""
        chainage = np.minimum(floats(chainage_m).ravel(), self.length_m)
        leg = self.chainage_m[1:-1].searchsorted(chainage, "right")
        start, ahead, right = (
            each.take(leg, 0) for each in (self.points, self._tangents, self._rights)
        )
        return start + (chainage - self.chainage_m[leg])[:, None] * ahead, ahead, right

    def beside(self, chainage_m: ArrayLike, offset_m: ArrayLike) -> Floats:
        """The points at an offset, which is positive to the right."""
        points, _, right = self.frame(chainage_m)
        return points + floats(offset_m)[..., None] * right

    def locate(self, points: Floats) -> tuple[Floats, Floats]:
        """The chainage of the route's nearest point to each point, and the offset from it."""
        near = self.tree.query(points, k=[1, 2, 3][: len(self.points)])[1]
        legs = np.concatenate(
            [np.maximum(near - 1, 0), np.minimum(near, len(self._tangents) - 1)], 1
        )
        apart, ahead = points[:, None] - self.points.take(legs, 0), self._tangents.take(legs, 0)
        leg_m = self.chainage_m[legs + 1] - self.chainage_m[legs]
        along = np.minimum(np.maximum(dot(apart, ahead), 0), leg_m)
        apart -= along[..., None] * ahead
        best = np.arange(len(points)), dot(apart, apart).argmin(axis=1)
        leg, apart = legs[best], apart[best]
        side = np.where(dot(apart, self._rights[leg]) < 0, -1, 1)
        return self.chainage_m[leg] + along[best], side * np.sqrt(dot(apart, apart))

    def corners_m(self, tolerance_m: float) -> Floats:
        """The chainage of the ends, and of each vertex that bends the route by the tolerance."""
        if len(self.vertices_m) == 2:
            return floats([0, self.length_m])
        line = shapely.linestrings(np.column_stack([self.unrolled, self.vertices_m]))
        kept = shapely.simplify(line, tolerance_m, preserve_topology=False)
        inner = floats(shapely.get_coordinates(kept, include_z=True)[1:-1, 2])
        return floats(concat_flat(0, inner, self.length_m))

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.points)

    @cached_property
    def _tangents(self) -> Floats:
        return unit(np.diff(self.points, axis=0))

    @cached_property
    def _rights(self) -> Floats:
        return right_of(self.points[:-1], self._tangents)


@dataclass(frozen=True)
class Line:
    """A line with its route, its rate of rupture and its chance of ignition."""

    name: str
    diameter_mm: float
    mean_diameter_mm: float
    pressure_mpa: float
    route: Route
    rate: Estimate  # ruptures per km-year
    confidence: float  # of the interval of that rate, and of any line that crosses this one
    rate_source: str
    exponentiality: str | None
    ignition: float
    impact_radius_m: float

    @property
    def rate_per_km_yr(self) -> float:
        return float(self.rate.estimate)

    @property
    def diameter_m(self) -> float:
        return self.diameter_mm / 1000

    @property
    def pressure_pa(self) -> float:
        return self.pressure_mpa * 1e6


def make_line(
    rows: LineRows, params: TransmissionParams, curve: LeakCurve | None, confidence: float
) -> Line:
    """Build a line from its rows. Its rate is its own, or else the curve's, or the default."""
    row = rows.line
    route = (
        Route.through(*rows.route.T) if len(rows.route) else Route.straight(row["length_km"] * 1e3)
    )
    diameter_mm, pressure_mpa = row["diameter_mm"], row["pressure_mpa"]
    mean_mm, verdict = diameter_mm - row.get("wall_mm", 0), None
    if "rupture_rate_per_km_yr" in row:
        rate, source = exact_rate(row["rupture_rate_per_km_yr"]), "own"
    elif curve:
        rate = _leak_rate(curve, mean_mm).times(params.rupture_share)
        source, verdict = "curve", curve.exponentiality
    else:
        rate = default_rate(diameter_mm, params, confidence)
        source = "by_diameter" if params.rupture_rate_per_km_yr is None else "parameter"
    return Line(
        name=row["pipeline"],
        diameter_mm=diameter_mm,
        mean_diameter_mm=mean_mm,
        pressure_mpa=pressure_mpa,
        route=route,
        rate=rate,
        confidence=confidence,
        rate_source=source,
        exponentiality=verdict,
        ignition=ignition_probability(diameter_mm, pressure_mpa, params.ignition),
        impact_radius_m=impact_radius_m(diameter_mm / 1000, pressure_mpa * 1e6, params.physics.gas),
    )


def _leak_rate(curve: LeakCurve, mean_mm: float) -> Estimate:
    """Return the curve's leak rate at a mean diameter, with its interval if it has one."""
    rate = curve.rate_per_km_yr(mean_mm)
    if curve.band_per_km_yr is None:
        return exact_rate(rate)
    return Estimate.around(*floats([rate, *curve.band_per_km_yr(mean_mm)]))
