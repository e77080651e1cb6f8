"""Valves that a GIS draws as short lines."""

import numpy as np
import pandas as pd
import shapely

from gasrisk.core.arrays import Floats, Mask
from gasrisk.geo.crs import CoordinateSystem
from gasrisk.geo.shapes import Shapes, on_plane
from gasrisk.intake.network.layers import VALVE
from gasrisk.intake.network.layouts import ENDS
from gasrisk.intake.network.snapping import EXACT_M


def split_valve_lines(
    lines: pd.DataFrame, system: CoordinateSystem, tolerance_m: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the pipes, and each valve as a point.

    A valve that fills a gap between pipes stays as a short pipe, with the valve at its start. One
    that is drawn over a pipe is a point at its middle: as a pipe it would be a way round itself.
    """
    pipes, valves = lines[~lines.is_valve], lines[lines.is_valve]
    shapes = valves.geometry.to_numpy()
    if pipes[ENDS].notna().all(axis=None):
        links = valves[ENDS].notna().all(axis=1).to_numpy()
    else:
        planes = on_plane([(rows.geometry.to_numpy(), system) for rows in (valves, pipes)])
        links = _fills_a_gap(planes[0], planes[1], tolerance_m)
    xy = shapely.get_coordinates(np.where(links, _tip(shapes, 0), shapely.centroid(shapes)))
    own_pipe = f"{VALVE} " + valves["pipe"]
    points = valves[["file", "row", "feature", "state"]].assign(
        kind=VALVE,
        valve=valves["pipe"],
        pipe=own_pipe.where(links),
        node=valves.from_node.where(links),
        x=xy[:, 0],
        y=xy[:, 1],
    )
    diameter_mm = valves.diameter_mm.where(valves.diameter_mm > 0, pipes.diameter_mm.median())
    length_m = valves.length_m.where(valves.length_m > 0)
    short = valves.assign(pipe=own_pipe, diameter_mm=diameter_mm, length_m=length_m)[links]
    return pd.concat([pipes, short], ignore_index=True), points


def _fills_a_gap(valves: Shapes, pipes: Shapes, tolerance_m: float) -> Mask:
    tree = shapely.STRtree(pipes)

    def gap_m(points: Shapes) -> Floats:
        return np.asarray(tree.query_nearest(points, return_distance=True, all_matches=False)[1])

    start, middle, end = map(gap_m, (_tip(valves, 0), shapely.centroid(valves), _tip(valves, 1)))
    worse = np.maximum(start, end)
    # Over a pipe, or across one, its middle is no further from the pipe than its tips are.
    between = (middle > worse + EXACT_M) & (worse <= max(tolerance_m, EXACT_M))
    # Snapping would draw both tips of a very short one into a single node.
    kept_apart = (worse <= EXACT_M) | (shapely.length(valves) > 2 * tolerance_m)
    # At the end of a pipe, or between a pipe and a source, it has a free tip.
    leads_on = (np.minimum(start, end) <= EXACT_M) & (middle > EXACT_M) & (worse > tolerance_m)
    return np.asarray((between & kept_apart) | leads_on)


def _tip(lines: Shapes, which: int) -> Shapes:
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    at = np.searchsorted(owner, np.arange(len(lines)) + which) - which
    return np.asarray(shapely.points(xy[at]))
