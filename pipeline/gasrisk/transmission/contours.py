"""Individual risk around a line: its profile, its transect and its contours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from gasrisk.transmission.arrays import Floats, Indices
from gasrisk.transmission.footprint import Footprint
from gasrisk.transmission.rays import Rays
from gasrisk.transmission.route import to_degrees
from gasrisk.transmission.summation import Sources, individual_risk

Field = Callable[[Floats], Floats]  # individual risk at points
_BRACKETS = 6
_REFINEMENTS = 8
_TOLERANCE = 5e-4  # of a contour's distance


@dataclass(frozen=True)
class LineField:
    """One line's individual risk, for tracing contours."""

    sources: Sources
    footprint: Footprint
    reach_m: float

    @classmethod
    def down_to(cls, level: float, sources: Sources, footprint: Footprint) -> "LineField":
        """With a reach that leaves out under a thousandth of the level."""
        by_block = np.add.reduceat(sources.ruptures_per_yr, sources.starts)
        # No more than some ten blocks are within reach of one place.
        chance = 1e-3 * level / max(10 * by_block.max(), 1e-300)
        return cls(sources, footprint, footprint.reach_of_m(chance))

    def __call__(self, points: Floats) -> Floats:
        return individual_risk(self.sources, self.footprint, points, self.reach_m)


def distances_to_levels(
    field: Field, origins: Floats, directions: Floats, levels: Sequence[float], reach_m: float
) -> Floats:
    """How far along each ray the risk first falls below each level: shape (levels, rays).

    The distance is bracketed on a coarse grid, then found by false position on the log of risk.
    """
    steps = np.linspace(0, reach_m, _BRACKETS + 1)

    def log_risk(rays: Indices, distance: Floats) -> Floats:
        return np.log(field(origins[rays] + distance[:, None] * directions[rays]) + 1e-30)

    count, logs = len(origins), np.log(levels)
    every = np.repeat(np.arange(count), len(steps))
    coarse = log_risk(every, np.tile(steps, count)).reshape(count, len(steps))
    below = coarse < logs[:, None, None]
    first = below.argmax(axis=2)
    result = np.where(below.any(axis=2), 0.0, reach_m)
    level, ray = np.nonzero(first)
    step = first[level, ray]
    inner, outer = steps[step - 1], steps[step]
    above, under = coarse[ray, step - 1] - logs[level], coarse[ray, step] - logs[level]
    last = np.zeros(len(ray))
    for _ in range(_REFINEMENTS):
        # The floor keeps a far end with next to no risk from stalling the search.
        guess = inner + (outer - inner) * above / (above - np.maximum(under, -8))
        moving = np.abs(guess - result[level, ray]) > _TOLERANCE * guess
        result[level, ray] = guess
        if not moving.any():
            break
        level, ray, guess, inner, outer, above, under, last = (
            values[moving] for values in (level, ray, guess, inner, outer, above, under, last)
        )
        found = log_risk(ray, guess) - logs[level]
        inside, again = found >= 0, found * last > 0
        # Anderson and Björck: shrink the end that stays, so that it cannot stay for ever.
        shrink = np.where(again, 1 - found / np.where(again, last, 1), 1)
        shrink = np.where(shrink > 0, shrink, 0.5)
        inner, above = np.where(inside, guess, inner), np.where(inside, found, above * shrink)
        outer, under = np.where(inside, outer, guess), np.where(inside, under * shrink, found)
        last = found
    return result


def outline(rays: Rays, distance_m: Floats, centre_longitude: float) -> shapely.Geometry:
    """The area inside the rays' ends, in degrees; empty where the level is reached nowhere."""
    ring = to_degrees(rays.ends(distance_m))
    ring[:, 0] = (ring[:, 0] - centre_longitude + 180) % 360 - 180 + centre_longitude
    # One polygon for each run of stations where the line itself is above the level.
    reached = np.zeros(len(rays.stations_m), dtype=bool)
    reached[rays.station[distance_m > 0]] = True
    bounds = np.flatnonzero(np.diff(np.r_[False, reached, False])).reshape(-1, 2)
    parts = []
    for first, after in bounds:
        own = ring[(rays.station >= first - 1) & (rays.station <= after)]
        valid = shapely.make_valid(shapely.Polygon(own), method="structure", keep_collapsed=False)
        parts.append(valid)
    return shapely.union_all(parts)
