"""Adding nodes near receptors, and the points within each node at which harm is summed."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from gasrisk.params.transmission import Numerics
from gasrisk.transmission.arrays import Floats, Indices, divide, parts_needed
from gasrisk.transmission.footprint import Footprint, Jets
from gasrisk.transmission.line import Line
from gasrisk.transmission.route import Route, dot, right_of
from gasrisk.transmission.segments import Segments

_EDGES_PER_NODE = 6
_CROWD_SHARE = 0.05  # of the people near a node; a smaller receptor hardly moves the number killed


@dataclass(frozen=True)
class Pieces:
    """Parts of larger pieces of line, in order, each with its share of the ruptures."""

    parent: Indices
    segment: Indices
    from_m: Floats
    to_m: Floats
    ruptures_per_yr: Floats

    @property
    def middle_m(self) -> Floats:
        return (self.from_m + self.to_m) / 2

    @property
    def length_m(self) -> Floats:
        return self.to_m - self.from_m

    def divided(self, parts: Indices) -> "Pieces":
        return self.replaced(*divide(self.from_m, self.to_m, parts))

    def replaced(self, parent: Indices, from_m: Floats, to_m: Floats) -> "Pieces":
        whole = self.length_m[parent]
        share = np.divide(to_m - from_m, whole, out=np.ones_like(whole), where=whole > 0)
        rate = self.ruptures_per_yr[parent] * share
        return Pieces(parent, self.segment[parent], from_m, to_m, rate)


def whole_segments(segments: Segments) -> Pieces:
    index = np.arange(len(segments.from_m))
    return Pieces(index, index, segments.from_m, segments.to_m, segments.ruptures_per_yr)


def step_m(line: Line, numerics: Numerics) -> float:
    """The greatest distance between the points of the sum."""
    return line.impact_radius_m * numerics.node_spacing_radii / numerics.points_per_node


def place_nodes(
    line: Line, segments: Segments, receptors: KDTree, footprint: Footprint, numerics: Numerics
) -> tuple[Pieces, Indices]:
    """The nodes, and the index of those that can harm a receptor. Only these are made short."""
    whole = whole_segments(segments)
    spacing = line.impact_radius_m * numerics.node_spacing_radii
    short = whole.divided(parts_needed(whole.length_m, spacing))
    reach = footprint.reach_m + spacing / 2
    near = receptors.query(line.route.at(short.middle_m), distance_upper_bound=reach)[0] <= reach
    first = np.flatnonzero(np.r_[True, near[1:] | near[:-1] | (np.diff(short.parent) > 0)])
    last = np.r_[first[1:], len(near)] - 1
    nodes = whole.replaced(short.parent[first], short.from_m[first], short.to_m[last])
    return nodes, np.flatnonzero(near[first])


def summing_points(
    route: Route,
    nodes: Pieces,
    near: Indices,
    longest_m: float,
    receptors: KDTree,
    people: Floats,
    jets: Jets,
) -> Pieces:
    """Short pieces of the near nodes, also cut where a level jet's edge passes a receptor.

    A piece that such an edge crosses still gives exact expected values. The F-N curve needs the
    cut, since it depends on whether a whole crowd is hit at once.
    """
    start, end = nodes.from_m[near], nodes.to_m[near]
    owner, cuts, _ = divide(start, end, parts_needed(end - start, longest_m))
    edge_owner, edges = _jet_edges(route, start, end, receptors, people, jets)
    owner, cuts = np.r_[owner, edge_owner], np.r_[cuts, edges]
    order = np.lexsort((cuts, owner))
    owner, cuts = owner[order], cuts[order]
    ends = np.where(np.diff(owner, append=-1) == 0, np.roll(cuts, -1), end[owner])
    return nodes.replaced(near[owner], cuts, ends)


def _jet_edges(
    route: Route, start: Floats, end: Floats, receptors: KDTree, people: Floats, jets: Jets
) -> tuple[Indices, Floats]:
    """In each node, the edges of the few most crowded receptors: their nodes and chainages."""
    middle, half = (start + end) / 2, (end - start) / 2
    points, tangents = route.at(middle), route.tangent(middle)
    pairs = KDTree(points).sparse_distance_matrix(
        receptors, jets.side_m + half.max(initial=0), output_type="ndarray"
    )
    node, receptor = pairs["i"], pairs["j"]
    crowded = people[receptor] > _CROWD_SHARE * np.bincount(node, people[receptor])[node]
    node, receptor = node[crowded], receptor[crowded]
    apart = receptors.data[receptor] - points[node]
    along = dot(apart, tangents[node])
    across = dot(apart, right_of(points, tangents)[node]).astype(np.float32)
    near, far, side = jets.edges_m(across)
    hits, edges = [], []
    for edge, real in ((near, far > near), (far, far > near), (side, side > 0)):
        for position in (along - edge, along + edge):
            hits.append(np.flatnonzero(real & (np.abs(position) < half[node])))
            edges.append(position[hits[-1]])
    hit, edge_m = np.concatenate(hits), np.concatenate(edges)
    order = np.lexsort((edge_m, -people[receptor[hit]], node[hit]))
    owner = node[hit][order]
    kept = np.arange(len(owner)) - np.searchsorted(owner, owner) < _EDGES_PER_NODE
    return owner[kept], middle[owner[kept]] + edge_m[order][kept]
