"""Tracing the contours of individual risk along rays out from a line.

The rays stand close together where the risk changes, and fan out round bends and ends, so their
number follows the line's features rather than its length. A root search finds where the risk falls
to each level on each ray, and those points are joined into outlines.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from gasrisk.core.arrays import Floats, Integers
from gasrisk.geo.ground import dot, right_of, to_degrees, unit, up
from gasrisk.transmission.arrays import concat_flat, floats, parts_needed, split_intervals
from gasrisk.transmission.frequency.line import Line, Route
from gasrisk.transmission.frequency.segments import Effect
from gasrisk.transmission.physics.footprint import Footprint
from gasrisk.transmission.risk.summation import Sources, individual_risk

# In impact radii: the stations' spacing near a change, how near that is, and their spacing beyond.
_CLOSE_RADII, _NEAR_RADII, _APART_RADII = 0.4, 2.5, 5.0
_FAN_STEP = np.radians(12)

RiskField = Callable[[Floats], Floats]  # individual risk at points
Polygons = list[shapely.Geometry]  # polygons that may overlap
_FEW_RAYS = 8  # these cost little, and a finer grid on them saves steps of the search
_STATIONS_A_POLYGON = 24
# The search ends with one more step, once the function and that step are both this small.
_VALUE_TOLERANCE, _STEP_TOLERANCE, _MAX_STEPS = 0.02, 1e-2, 40


@dataclass(frozen=True)
class Rays:
    """Rays out from a line.

    They are in order round it: up its right side, round its end, and back down its left.
    """

    stations_m: Floats  # the chainages that they start from
    station: Integers
    origins: Floats
    directions: Floats
    side: Integers  # 1 right, -1 left, 0 round an end

    def ends(self, length_m: Floats) -> Floats:
        """Return the point at this length along each ray."""
        return self.origins + length_m[:, None] * self.directions

    def right_half(self) -> "Rays":
        """Return the rays to the right of a straight line, and those along it."""
        kept = self.directions @ self.directions[0] > -1e-3
        arrays = self.station[kept], self.origins[kept], self.directions[kept], self.side[kept]
        return Rays(self.stations_m, *arrays)


def cast_rays(line: Line, effects: Sequence[Effect], neighbours: Sequence[Route]) -> Rays:
    """Return the rays round a line: square to it at each station, fanned at bends and ends."""
    route = line.route
    corners = route.corners_m(line.impact_radius_m / 100)
    headings = np.diff(route.at(corners), axis=0)
    closed = np.linalg.norm(headings, axis=1) < 1e-6
    headings = unit(np.where(closed[:, None], route.frame(corners[:-1])[1], headings))
    bends = corners[1:-1][dot(headings[:-1], headings[1:]) < np.cos(_FAN_STEP)]
    stations = _stations(line, effects, neighbours, corners, bends)
    origins = route.at(stations)
    last = len(headings) - 1
    before = headings[np.clip(np.searchsorted(corners, stations, "left") - 1, 0, last)]
    after = headings[np.clip(np.searchsorted(corners, stations, "right") - 1, 0, last)]
    right = right_of(origins, before)
    ahead = np.cross(up(origins), right)
    turn = np.arctan2(-dot(after, right), dot(after, ahead))  # to the left
    # An angle runs anticlockwise from the right-hand normal of the leg before.
    station, low, high = split_intervals(
        np.zeros_like(turn), turn, parts_needed(np.abs(turn), _FAN_STEP)
    )
    angle = (low + high) / 2
    cap = np.arange(_FAN_STEP, np.pi - _FAN_STEP / 2, _FAN_STEP)
    ends = np.full(len(cap), len(stations) - 1), np.zeros(len(cap), dtype=np.intp)
    side = np.repeat([1, 0, -1, 0], [len(station), len(cap), len(station), len(cap)])
    station = concat_flat(station, ends[0], station[::-1], ends[1])
    angle = concat_flat(angle, cap, angle[::-1] + np.pi, cap + np.pi)[:, None]
    directions = np.cos(angle) * right[station] + np.sin(angle) * ahead[station]
    return Rays(stations, station, origins[station], directions, side)


def _stations(
    line: Line,
    effects: Sequence[Effect],
    neighbours: Sequence[Route],
    corners: Floats,
    bends: Floats,
) -> Floats:
    """Return the chainages that rays start from, close together near every change."""
    length, radius = line.route.length_m, line.impact_radius_m
    grid = np.linspace(0, length, 2 * int(parts_needed(length / 2, _CLOSE_RADII * radius)) + 1)
    ends = [end for effect in effects for end in (effect.from_m, effect.to_m)]
    changes = np.unique(concat_flat(0, ends, bends, length))
    after = np.searchsorted(changes, grid).clip(1, len(changes) - 1)
    kept = np.minimum(grid - changes[after - 1], changes[after] - grid) < _NEAR_RADII * radius
    kept[:: round(_APART_RADII / _CLOSE_RADII)] = True
    points = line.route.at(grid)
    for route in neighbours:
        kept |= np.isfinite(
            route.tree.query(points, distance_upper_bound=2 * _NEAR_RADII * radius)[0]
        )
    middles = [(effect.from_m + effect.to_m) / 2 for effect in effects if effect.kind]
    # Whole millimetres, so that a station is not doubled by rounding.
    others = np.setdiff1d(np.round(concat_flat(grid[kept], middles), 3), np.round(corners, 3))
    return np.union1d(corners, others[(others > 0) & (others < length)])


@dataclass(frozen=True)
class LineField:
    """One line's individual risk, for tracing contours."""

    sources: Sources
    footprint: Footprint
    kind: int  # of harm: death outdoors, by one probit or the other
    reach_m: float

    def __call__(self, points: Floats) -> Floats:
        kinds = slice(self.kind, self.kind + 1)
        risk = individual_risk(self.sources, self.footprint, points, self.reach_m, kinds)
        return np.asarray(risk[0, 0])


def distances_to_levels(
    field: RiskField,
    origins: Floats,
    directions: Floats,
    levels: Sequence[float],
    reach_m: float,
    count: int = 5,
) -> Floats:
    """How far along each ray the risk first falls below each level: shape (levels, rays).

    It is bracketed on a grid of ``count`` steps, then found as the root of ln(risk/level).
    """
    count *= 2 if len(origins) <= _FEW_RAYS else 1
    steps, logs = floats(np.arange(count + 1) * (reach_m / count)), np.log(levels)

    def log_risk(ray: Integers, distance: Floats) -> Floats:
        return np.log(field(origins[ray] + distance[:, None] * directions[ray]) + 1e-30)

    ray, step = np.divmod(np.arange(len(origins) * len(steps)), len(steps))
    coarse = log_risk(ray, steps[step]).reshape(-1, len(steps))
    below = coarse < logs[:, None, None]
    first = below.argmax(axis=2)
    result = np.where(below.any(axis=2), 0.0, reach_m)
    level, ray = np.nonzero(first)
    ends = first[level, ray] - np.array([[1], [0]])
    peak, wanted = coarse.max(axis=1)[ray], logs[level]

    def excess(which: Integers | slice, log_value: Floats) -> Floats:
        """Has the sign of ln(risk/level). It is nearly straight, since the risk is bell-shaped."""
        fall = peak[which] - log_value
        return np.asarray(np.sqrt(peak - wanted)[which] - np.sign(fall) * np.sqrt(np.abs(fall)))

    result[level, ray] = _false_position(
        lambda which, distance: excess(which, log_risk(ray[which], distance)),
        steps[ends],
        excess(slice(None), coarse[ray, ends]),
    )
    return result


def _false_position(
    function: Callable[[Integers, Floats], Floats], ends: Floats, values: Floats
) -> Floats:
    """A root between each pair of ends, by Anderson and Björck's false position.

    SciPy's ``find_root`` takes longer to start than a short line's whole contour takes here.
    """
    (a, b), (fa, fb) = ends, values
    roots, which = (a * fb - b * fa) / (fb - fa), np.arange(len(a))
    for _ in range(_MAX_STEPS):
        if not len(which):
            break
        x = roots[which]
        fx = function(which, x)
        crossed, shrink = (fx < 0) != (fb < 0), 1 - fx / np.where(fb == 0, 1, fb)
        a, fa = (
            np.where(crossed, b, a),
            np.where(crossed, fb, fa * np.where(shrink > 0, shrink, 0.5)),
        )
        roots[which] = (a * fx - x * fa) / (fx - fa)
        moved = np.abs(roots[which] - x) > _STEP_TOLERANCE * x
        go_on = (moved | (np.abs(fx) > _VALUE_TOLERANCE)) & (np.abs(x - a) > 1e-4 * x)
        which, a, fa, b, fb = which[go_on], a[go_on], fa[go_on], x[go_on], fx[go_on]
    return np.asarray(roots)


def unwrapped_degrees(points: Floats, centre_longitude: float) -> Floats:
    """Longitude and latitude, without a jump at the 180th meridian."""
    degrees = to_degrees(points)
    degrees[:, 0] += 360 * np.round((centre_longitude - degrees[:, 0]) / 360)
    return degrees


def outlines(rays: Rays, distances_m: Floats, centre_longitude: float) -> list[Polygons]:
    """For each level, the area inside the rays' ends, in degrees; none if it is not reached."""
    return [
        _outline(rays, distance_m, unwrapped_degrees(rays.ends(distance_m), centre_longitude))
        if distance_m.any()
        else []
        for distance_m in distances_m
    ]


def _outline(rays: Rays, distance_m: Floats, ring: Floats) -> Polygons:
    """Return one level's area as polygons, from its ``ring`` of the rays' ends."""
    reached = np.zeros(len(rays.stations_m), dtype=bool)
    reached[rays.station[distance_m > 0]] = True
    order = np.argsort(rays.station)
    stations, parts = rays.station[order], []
    # Short overlapping polygons: one long one would cross itself where the route turns back.
    for first, after in np.flatnonzero(np.diff(concat_flat(False, reached, False))).reshape(-1, 2):
        for start in range(first, after, _STATIONS_A_POLYGON):
            end = min(start + _STATIONS_A_POLYGON, after)
            low, high = np.searchsorted(stations, [start - 1, end + 1])
            parts.append(shapely.polygons(ring[np.sort(order[low:high])]))
    return list(shapely.make_valid(parts, method="structure", keep_collapsed=False))


def remove_slivers(
    area: shapely.Geometry, routes: shapely.Geometry, least: float
) -> shapely.Geometry:
    """Drop what crossing rays leave of an area: islands off the routes, and small holes."""
    parts = shapely.get_parts(area)
    return shapely.union_all(
        [
            shapely.Polygon(
                part.exterior,
                [hole for hole in part.interiors if shapely.Polygon(hole).area > least],
            )
            for part in parts[shapely.intersects(routes, parts)]
        ]
    )
