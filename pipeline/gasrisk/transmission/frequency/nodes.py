"""Adding nodes near receptors, and the points within each node at which harm is summed."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from gasrisk.core.arrays import Floats, Integers
from gasrisk.geo.ground import dot
from gasrisk.params.transmission import Numerics
from gasrisk.transmission.arrays import concat_flat, parts_needed, split_intervals
from gasrisk.transmission.frequency.line import Line, Route
from gasrisk.transmission.frequency.segments import Segments
from gasrisk.transmission.physics.footprint import Footprint, Jets

# A receptor is a crowd if it holds this share of the people within this many side-heat radii.
_CROWD_SHARE, _CROWD_REACH = 0.02, 1.25
_LEADING_SHARE = 0.08


@dataclass(frozen=True)
class LinePieces:
    """Parts of larger pieces of line, in order, each with its share of the ruptures."""

    parent: Integers
    segment: Integers
    from_m: Floats
    to_m: Floats
    ruptures_per_yr: Floats

    @property
    def middle_m(self) -> Floats:
        return (self.from_m + self.to_m) / 2

    @property
    def length_m(self) -> Floats:
        return self.to_m - self.from_m

    def divided(self, parts: Integers) -> "LinePieces":
        """Cut each piece into so many equal parts."""
        return self.replaced(*split_intervals(self.from_m, self.to_m, parts))

    def replaced(self, parent: Integers, from_m: Floats, to_m: Floats) -> "LinePieces":
        """Return new pieces within these, each with its share of its parent's ruptures."""
        whole = self.length_m[parent]
        share = np.divide(to_m - from_m, whole, out=np.ones_like(whole), where=whole > 0)
        rate = self.ruptures_per_yr[parent] * share
        return LinePieces(parent, self.segment[parent], from_m, to_m, rate)


def whole_segments(segments: Segments) -> LinePieces:
    """Return the segments as pieces, uncut."""
    index = np.arange(len(segments.from_m))
    return LinePieces(index, index, segments.from_m, segments.to_m, segments.ruptures_per_yr)


def step_m(line: Line, numerics: Numerics) -> float:
    """The greatest distance between the points of the sum."""
    return line.impact_radius_m * numerics.node_spacing_radii / numerics.points_per_node


def make_nodes(
    line: Line, segments: Segments, receptors: KDTree, footprint: Footprint, numerics: Numerics
) -> tuple[LinePieces, Integers]:
    """The nodes, and the index of those that can harm a receptor. Only these are made short."""
    whole = whole_segments(segments)
    spacing = line.impact_radius_m * numerics.node_spacing_radii
    short = whole.divided(parts_needed(whole.length_m, spacing))
    reach = footprint.reach_m + spacing / 2
    near = receptors.query(line.route.at(short.middle_m), distance_upper_bound=reach)[0] <= reach
    first = np.flatnonzero(concat_flat(True, near[1:] | near[:-1] | (np.diff(short.parent) > 0)))
    last = concat_flat(first[1:], len(near)) - 1
    nodes = whole.replaced(short.parent[first], short.from_m[first], short.to_m[last])
    return nodes, np.flatnonzero(near[first])


def summing_points(
    route: Route,
    nodes: LinePieces,
    near: Integers,
    longest_m: float,
    receptors: KDTree,
    people: Floats,
    jets: Jets,
) -> LinePieces:
    """Short pieces of the near nodes, and shorter ones near a crowd.

    Expected values need only even pieces. The F-N curve asks whether most of a crowd dies at once,
    which changes sharply along the line: the more so the larger the crowd, and in one step where
    the edge of a level jet passes it.
    """
    start, end = nodes.from_m[near], nodes.to_m[near]
    if not len(near):
        return nodes.replaced(near, start, end)
    middle, half = (start + end) / 2, (end - start) / 2
    points, ahead, right = route.frame(middle)
    radius = _CROWD_REACH * jets.side_m + half.max(initial=0)
    pairs = KDTree(points).sparse_distance_matrix(receptors, radius, output_type="ndarray")
    crowd = people[pairs["j"]]
    around = np.bincount(pairs["i"], crowd)[pairs["i"]]
    largest, leads = np.zeros(len(near)), crowd > _LEADING_SHARE * around
    np.maximum.at(largest, pairs["i"][leads], crowd[leads])
    # The number killed out of n scatters by about √n, which blurs the step by that much.
    finer = np.clip(np.sqrt(largest) / 4, 1, 10)
    # The burst harms only within a few steps, which matters to a receptor on the line itself.
    beneath = pairs["i"][pairs["v"] < half[pairs["i"]] + longest_m]
    finer[beneath] = np.maximum(finer[beneath], 3)
    owner, cuts, _ = split_intervals(start, end, parts_needed((end - start) * finer, longest_m))

    pairs = pairs[crowd > _CROWD_SHARE * around]
    node, apart = pairs["i"], receptors.data[pairs["j"]] - points[pairs["i"]]
    along, across = dot(apart, ahead[node]), dot(apart, right[node])
    pair, edge_m = _jet_edges(along, across, half[node], jets)
    owner, cuts = concat_flat(owner, node[pair]), concat_flat(cuts, middle[node[pair]] + edge_m)
    order = np.lexsort((cuts, owner))
    owner, cuts = owner[order], cuts[order]
    ends = np.where(np.diff(owner, append=-1) == 0, np.roll(cuts, -1), end[owner])
    return nodes.replaced(near[owner], cuts, ends)


def _jet_edges(along: Floats, across: Floats, half: Floats, jets: Jets) -> tuple[Integers, Floats]:
    """The pairs of node and receptor that an edge passes, and where, from the node's middle."""
    near, far, side = jets.edges_m(across.astype(np.float32))
    real = np.array([far > near, far > near, side > 0] * 2)
    position = along + np.array([-near, -far, -side, near, far, side])
    edge, pair = (real & (np.abs(position) < half - 1e-3)).nonzero()
    return pair, position[edge, pair]
