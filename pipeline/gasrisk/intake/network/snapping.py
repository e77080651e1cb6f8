"""Finding the nodes of lines drawn in a GIS. Every distance here is in metres on a plane.

Ends within the tolerance of each other are one node. A line is cut where a point lies on it, or
where another line ends on it. Lines that merely cross are not joined.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from gasrisk.core.arrays import Floats, Integers
from gasrisk.intake.network.consistency import joined_groups

EXACT_M = 0.01  # what the rounding of coordinates may leave between two that were drawn as one


@dataclass(frozen=True)
class DrawnLines:
    """Lines laid one after another, so that one chainage finds a position on any of them."""

    plane: Floats
    line: Integers  # of each vertex, rising

    @cached_property
    def chainage(self) -> Floats:
        steps = np.where(np.diff(self.line), 1, np.linalg.norm(np.diff(self.plane, axis=0), axis=1))
        return np.concatenate([[0], np.cumsum(steps)])

    @cached_property
    def ends(self) -> Integers:
        """Each line's first and last vertex."""
        return run_ends(self.line)

    @cached_property
    def shapes(self) -> NDArray[np.object_]:
        return np.asarray(shapely.linestrings(self.plane, indices=self.line))


@dataclass(frozen=True)
class Pieces:
    """The lines after cutting, in order."""

    line: Integers
    chainage: Floats  # (pieces, 2): where each starts and ends
    nodes: Integers  # (pieces, 2)
    node_of_point: Integers  # −1 for a point that is near no line

    def trace(self, lines: DrawnLines, xy: Floats) -> tuple[Integers, Floats]:
        """Return each vertex's piece, and its position in the lines' own coordinates, ``xy``."""
        starts, stops = self.chainage.T
        piece = np.searchsorted(starts, lines.chainage) - 1
        inner = (piece >= 0) & (lines.chainage < stops[piece])
        along = np.concatenate([starts, lines.chainage[inner], stops])
        piece = np.concatenate([np.arange(len(starts)), piece[inner], np.arange(len(starts))])
        order = np.argsort(piece, kind="stable")
        positions = [np.interp(along[order], lines.chainage, axis) for axis in xy.T]
        return piece[order], np.column_stack(positions)


def run_ends(rising: Integers) -> Integers:
    """Return the first and the last index of each run of equal numbers."""
    first = np.flatnonzero(np.diff(rising, prepend=-1))
    return np.column_stack([first, np.append(first[1:], len(rising)) - 1])


def nearest(candidates: Floats, points: Floats, tolerance_m: float) -> Integers:
    """Return the candidate nearest each point, or −1 where none is within the tolerance."""
    distance, index = KDTree(candidates).query(points)
    return np.where(distance <= max(tolerance_m, EXACT_M), index, -1)


def snap(lines: DrawnLines, points: Floats, tolerance_m: float) -> Pieces:
    """Join the lines at their ends, and cut them where a point or another line meets them.

    A "site" below is a line's end (2·line + 0 or 1) or, after those, a cut.
    """
    tolerance_m = max(tolerance_m, EXACT_M)
    ends = lines.plane[lines.ends.ravel()]
    joins = _close_ends(ends, tolerance_m)
    node = joined_groups(len(ends), joins)
    site_of_point = nearest(ends, points, tolerance_m)
    loose = np.flatnonzero(site_of_point < 0)

    # An end that is already joined may just lie beside another main, so it has to be right on it.
    reach = np.where(np.bincount(node)[node] == 1, tolerance_m, EXACT_M)
    reach = np.concatenate([reach, np.full(len(loose), tolerance_m)])
    anchor_node = np.concatenate([node, np.full(len(loose), -1)])
    anchors = shapely.points(np.vstack([ends, points[loose]]))
    anchor, line = shapely.STRtree(lines.shapes).query(anchors, "dwithin", reach)
    other = (node.reshape(-1, 2)[line] != anchor_node[anchor, None]).all(axis=1)
    anchor, line = anchor[other], line[other]
    order = np.lexsort((line, shapely.distance(anchors[anchor], lines.shapes[line]), anchor))
    closest = order[np.diff(anchor[order], prepend=-1) > 0]
    anchor, line = anchor[closest], line[closest]
    along = shapely.line_locate_point(lines.shapes[line], anchors[anchor])
    site, cut_line, cut_chainage = _sites(lines, line, along, tolerance_m)

    is_end = anchor < len(ends)
    joins = np.vstack([joins, np.column_stack([anchor, site])[is_end]])
    node = joined_groups(len(ends) + len(cut_line), joins)
    site_of_point[loose[anchor[~is_end] - len(ends)]] = site[~is_end]
    line = np.concatenate([np.arange(len(ends)) // 2, cut_line])
    chainage = np.concatenate([lines.chainage[lines.ends.ravel()], cut_chainage])
    order = np.argsort(chainage, kind="stable")
    pairs = np.column_stack([order[:-1], order[1:]])
    pairs = pairs[line[pairs[:, 0]] == line[pairs[:, 1]]]
    node_of_point = np.where(site_of_point < 0, -1, node[site_of_point])
    return Pieces(line[pairs[:, 0]], chainage[pairs], node[pairs], node_of_point)


def _close_ends(ends: Floats, tolerance_m: float) -> Integers:
    """Return pairs of ends to join. A pipe shorter than the tolerance keeps its two ends apart."""
    tree = KDTree(ends)
    exact = tree.query_pairs(EXACT_M, output_type="ndarray")
    near = tree.query_pairs(tolerance_m, output_type="ndarray")
    joint = joined_groups(len(ends), exact)
    spans = np.sort(joint.reshape(-1, 2)) @ [len(ends), 1]
    return np.vstack([exact, near[~np.isin(np.sort(joint[near]) @ [len(ends), 1], spans)]])


def _sites(
    lines: DrawnLines, line: Integers, along: Floats, tolerance_m: float
) -> tuple[Integers, Integers, Floats]:
    """Return the site for each position on a line; then the line and chainage of each cut."""
    start, stop = lines.chainage[lines.ends[line]].T
    chainage, left = start + along, stop - start - along
    site = 2 * line + (left < along)
    inner = np.flatnonzero(np.minimum(along, left) > tolerance_m)
    inner = inner[np.argsort(chainage[inner], kind="stable")]
    is_new = np.diff(chainage[inner], prepend=-np.inf) > tolerance_m
    site[inner] = lines.ends.size + np.cumsum(is_new) - 1
    return site, line[inner[is_new]], chainage[inner[is_new]]
