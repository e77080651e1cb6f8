"""Individual risk around the lines.

Each line gets its own profile, transect and distance to the limit. The lines on one map also get
the contours of the sum of their risks.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import shapely

from gasrisk.core.arrays import Floats, Integers
from gasrisk.geo.ground import degree_m, to_degrees
from gasrisk.params.transmission import TransmissionParams
from gasrisk.transmission.arrays import LEAST_PER_YR, Columns, parts_needed, zero_if_unresolved
from gasrisk.transmission.frequency.line import Line, Route
from gasrisk.transmission.frequency.nodes import step_m, whole_segments
from gasrisk.transmission.physics.rupture import OUTDOORS, OUTDOORS_OTHER
from gasrisk.transmission.risk.contours import (
    LineField,
    Polygons,
    Rays,
    cast_rays,
    distances_to_levels,
    outlines,
    remove_slivers,
    unwrapped_degrees,
)
from gasrisk.transmission.risk.study import LineStudy
from gasrisk.transmission.risk.summation import Sources, individual_risk

_STEPS_AMONG_LINES = 16  # on a ray, so as not to step over the gap between two lines' contours
_TRANSECT_STEPS = 100  # on each side
# Fewer points will do for a contour, except within this many impact radii of the line.
_COARSE, _CLOSE_RADII = 6, 0.6
_LIKELY_RAYS = 4  # the rays on which the other probit's contour is sought first
_PROBITS = slice(OUTDOORS, OUTDOORS_OTHER + 1)


@dataclass(frozen=True)
class LineRisk:
    """The individual risk from one line alone: along it, across it, and how far it reaches."""

    profile: Columns
    transect: Columns
    peak_upper_per_yr: float  # over the rate's interval and both probits
    contour_m: float
    contour_other_probit_m: float


def levels_per_yr(params: TransmissionParams) -> list[float]:
    """Return the levels of risk to draw, with the limit among them, the highest first."""
    return sorted({params.tolerable_risk_per_yr, *params.contours_per_yr}, reverse=True)


def map_risk(
    studies: Sequence[LineStudy], params: TransmissionParams
) -> tuple[dict[str, LineRisk], dict[float, shapely.Geometry]]:
    """Each line's own risk, and the area above each level of the risk from all of them."""
    levels = levels_per_yr(params)
    fields = [
        field_of(study, coarse_sources(study, params), OUTDOORS, levels[-1]) for study in studies
    ]
    reach = np.array([[field.reach_m] for field in fields])
    low = np.array([study.line.route.points.min(axis=0) for study in studies]) - reach
    high = np.array([study.line.route.points.max(axis=0) for study in studies]) + reach
    centre = float(to_degrees(studies[0].line.route.points[:1])[0, 0])
    risks, drawn = {}, []
    for index, (study, field) in enumerate(zip(studies, fields, strict=True)):
        touching = ((low <= high[index]) & (high >= low[index])).all(axis=1)
        others = [int(other) for other in np.flatnonzero(touching) if other != index]
        rays = cast_rays(study.line, study.effects, [studies[i].line.route for i in others])
        distances = distances_to_levels(field, rays.origins, rays.directions, levels, field.reach_m)
        to_limit = distances[levels.index(params.tolerable_risk_per_yr)]
        risks[study.line.name] = traced_risk(study, field, rays, to_limit, params)
        if others:
            neighbours = [(studies[i], fields[i]) for i in others]
            distances = _with_neighbours(field, neighbours, rays, levels, distances)
        drawn.append(outlines(rays, distances, centre))
    areas = _union_of_outlines(drawn, [study.line for study in studies], centre)
    return risks, dict(zip(levels, areas, strict=True))


def _union_of_outlines(
    drawn: Sequence[Sequence[Polygons]], lines: Sequence[Line], centre: float
) -> list[shapely.Geometry]:
    """For each level, the union of the lines' outlines."""
    paths = [unwrapped_degrees(line.route.points, centre) for line in lines]
    routes = shapely.MultiLineString(list(map(shapely.linestrings, paths)))
    shapely.prepare(routes)
    hole = (max(line.impact_radius_m for line in lines) / 3) ** 2 / degree_m(paths[0][0, 1]).prod()
    unions = (shapely.union_all([*chain(*parts)]) for parts in zip(*drawn, strict=True))
    return [remove_slivers(union, routes, hole) for union in unions]


def _with_neighbours(
    line_field: LineField,
    neighbours: Sequence[tuple[LineStudy, LineField]],
    rays: Rays,
    levels: Sequence[float],
    distances: Floats,
) -> Floats:
    """Trace again, in the sum of the risks, the rays that another line can reach."""
    near, fields = np.zeros(len(rays.origins), dtype=bool), [line_field]
    for study, field in neighbours:
        apart = line_field.reach_m + field.reach_m
        reached = study.line.route.tree.query(rays.origins, distance_upper_bound=apart)[0] < apart
        near |= reached
        if reached.any():
            fields.append(field)
    if not near.any():
        return distances
    distances = distances.copy()
    distances[:, near] = distances_to_levels(
        lambda points: np.sum([field(points) for field in fields], axis=0),
        rays.origins[near],
        rays.directions[near],
        levels,
        line_field.reach_m,
        _STEPS_AMONG_LINES,
    )
    return distances


def straight_line_risk(study: LineStudy, params: TransmissionParams) -> LineRisk:
    """Return the individual risk of a line with no route.

    It has no neighbours and no map, and its two sides are alike.
    """
    limit = params.tolerable_risk_per_yr
    field = field_of(study, coarse_sources(study, params), OUTDOORS, limit)
    rays = cast_rays(study.line, study.effects, []).right_half()
    (to_limit,) = distances_to_levels(field, rays.origins, rays.directions, [limit], field.reach_m)
    risk = traced_risk(study, field, rays, to_limit, params)
    return replace(risk, profile=risk.profile | {"contour_left_m": risk.profile["contour_right_m"]})


def field_of(study: LineStudy, sources: Sources, kind: int, level: float) -> LineField:
    """Return a line's risk field, with a reach that leaves out a thousandth of the level."""
    segments = study.segments
    busiest = np.bincount((segments.from_m // 1000).astype(int), segments.ruptures_per_yr).max()
    chance = 1e-3 * level / max(busiest, 1e-300)
    reach_m = study.footprint.reach_of_m(min(chance, 1e-3), kind)
    return LineField(sources, study.footprint, kind, reach_m)


def coarse_sources(study: LineStudy, params: TransmissionParams) -> Sources:
    """Return the line in the long pieces that will do for a contour."""
    return _sources(study, params, _COARSE)


def _sources(study: LineStudy, params: TransmissionParams, coarseness: float = 1) -> Sources:
    whole = whole_segments(study.segments)
    longest_m = coarseness * step_m(study.line, params.numerics)
    pieces = whole.divided(parts_needed(whole.length_m, longest_m))
    return Sources.of(study.line.route, study.segments, pieces, 0)


def traced_risk(
    study: LineStudy, field: LineField, rays: Rays, to_limit: Floats, params: TransmissionParams
) -> LineRisk:
    """Return a line's profile, transect and widths, from each ray's distance to the limit."""
    route, limit = study.line.route, params.tolerable_risk_per_yr
    fine, other = _sources(study, params), field_of(study, field.sources, OUTDOORS_OTHER, limit)
    stations, reach_m = route.at(rays.stations_m), max(field.reach_m, other.reach_m)
    along = individual_risk(fine, study.footprint, stations, reach_m, _PROBITS)
    on_line, other_on_line = along[:, 0, rays.station]
    to_limit = np.where(on_line >= limit, to_limit, 0)
    close_m = _CLOSE_RADII * study.line.impact_radius_m
    if (close := (to_limit < close_m) & (on_line >= limit)).any():
        start, ahead = rays.origins[close], rays.directions[close]
        exact = replace(field, sources=fine)
        (to_limit[close],) = distances_to_levels(exact, start, ahead, [limit], 2 * close_m, 3)
    width = _widths_m(route, rays.ends(to_limit), to_limit)
    widest_other = 0.0
    if other_on_line.max() >= limit:
        likely = np.argsort(-(width if width.any() else other_on_line), kind="stable")[
            :_LIKELY_RAYS
        ]
        widest_other = _widest_m(route, other, fine, close_m, rays, limit, likely)
    left, right = np.zeros((2, len(stations)))
    for side, widest in ((-1, left), (1, right)):
        np.maximum.at(widest, rays.station[rays.side == side], width[rays.side == side])
    profile = {
        "km": rays.stations_m / 1000,
        "risk_per_yr": zero_if_unresolved(along[0, 0]),
        "contour_left_m": left,
        "contour_right_m": right,
    }
    score = np.maximum(left, right) if width.any() else along[0, 0]
    at_m = _worst_station_m(rays.stations_m, score)
    transect = _transect(study, _sources(study, params, _COARSE / 2), fine, at_m)
    return LineRisk(
        profile, transect, float(zero_if_unresolved(along.max())), width.max(), widest_other
    )


def _transect(study: LineStudy, coarse: Sources, fine: Sources, at_m: float) -> Columns:
    """Return the individual risk across the line at one chainage, by both probits."""
    footprint = study.footprint
    half_m = 10 * np.ceil(footprint.reach_of_m(1e-5, OUTDOORS) / 10)
    offsets = np.arange(-_TRANSECT_STEPS, _TRANSECT_STEPS + 1) * half_m / _TRANSECT_STEPS
    points, across = study.line.route.beside(at_m, offsets), np.empty((2, len(offsets)))
    unresolved = 1e-3 * LEAST_PER_YR / max(study.segments.ruptures_per_yr.sum(), 1e-300)
    close = np.abs(offsets) < _CLOSE_RADII * study.line.impact_radius_m
    # Close to the line the risk is high, and small chances add nothing that shows.
    for sources, chosen, least in ((fine, close, 1e-5), (coarse, ~close, 0)):
        reach_m = max(
            footprint.reach_of_m(max(least, unresolved), kind)
            for kind in (OUTDOORS, OUTDOORS_OTHER)
        )
        across[:, chosen] = individual_risk(sources, footprint, points[chosen], reach_m, _PROBITS)[
            :, 0
        ]
    return {
        "km": np.full_like(offsets, at_m / 1000),
        "offset_m": offsets,
        "risk_per_yr": zero_if_unresolved(across[0]),
        "risk_other_probit_per_yr": zero_if_unresolved(across[1]),
    }


def _widths_m(route: Route, ends: Floats, length_m: Floats) -> Floats:
    """Return how far each ray's end is from the route.

    Inside a bend a ray runs towards the next leg, so its length is not its end's distance.
    """
    if len(route.vertices_m) == 2 or not length_m.any():
        return length_m
    return np.where(length_m > 0, np.abs(route.locate(ends)[1]), 0)


def _widest_m(
    route: Route,
    field: LineField,
    fine: Sources,
    close_m: float,
    rays: Rays,
    level: float,
    likely: Integers,
) -> float:
    """A contour's greatest distance from the line. Only rivals of the likely rays are traced."""

    def widest(risk: LineField, chosen: Integers) -> float:
        origins, directions = rays.origins[chosen], rays.directions[chosen]
        length = distances_to_levels(risk, origins, directions, [level], field.reach_m)[0]
        return float(_widths_m(route, origins + length[:, None] * directions, length).max())

    exact = replace(field, sources=fine)
    best = widest(exact, likely)
    field = exact if best < close_m else field
    beyond = field(rays.origins + 1.002 * best * rays.directions) >= level
    beyond[likely] = False
    return max(best, widest(field, np.flatnonzero(beyond))) if beyond.any() else best


def _worst_station_m(stations_m: Floats, score: Floats) -> float:
    """Return the chainage with the highest score.

    Of those that tie within the sum's error it is the middle one, so that noise does not choose.
    """
    tied = stations_m[score >= score.max() * (1 - 2e-3)]
    return float(tied[np.abs(tied - (tied[0] + tied[-1]) / 2).argmin()])
