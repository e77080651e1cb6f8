"""The best pair of new valves on the loops of each zone, where one valve would split nothing.

Pipe ends that lie on the same set of loops form a ring, and any two of a ring split their zone
into the arc B between them and the rest, A. The gain is then that of ``valve_gain``, with the
failures of two valves. A ring of k ends has k²/2 pairs, so they are searched by branch and bound.
A box of pairs lies between its shortest arc and its longest, and none of them gains more than

    ω(A of the shortest)·(customers on the longest, if it has a feed)
    + ω(the longest)·(cut(Z) − customers on the shortest)

A box is halved until that is no better than a pair already found. The search is exact unless
one round has more than ``_MAX_WORK`` to do; it then keeps the boxes with the highest bounds.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.network.tree import sum_below
from gasrisk.network.valve_gain import FEED, OFF_TREE, ROUNDING, ZoneTrees

_MAX_WORK = 50_000  # boxes in a round, with the border valves that each must look at


@dataclass(frozen=True)
class BestPairs:
    """The best pair of new valves in each segment."""

    gain: Floats  # 0 where no pair gains anything
    edges: Integers  # (segments, 2)


def best_pairs(
    zones: ZoneTrees, rate: Floats, valve_rate: float, allowed: Mask, most: int
) -> BestPairs:
    """The best two ``allowed`` edges in each of the ``most`` zones where a pair gains most."""
    count = len(zones.isolation.dominator)
    best = BestPairs(np.zeros(count), np.zeros((count, 2), np.int32))
    usable = np.flatnonzero((zones.loops != 0) & allowed[zones.edge])
    if not len(usable):
        return best
    rings = _Rings.of(zones, rate, usable)
    boxes, leaders = rings.whole, np.zeros(0, np.int32)
    while len(boxes):
        zone, bound = rings.zone[boxes[:, 0]], rings.bound(boxes)
        floor = best.gain[leaders].min() if len(leaders) == most else 0
        hopeful = np.flatnonzero(bound > np.maximum(best.gain[zone], floor))
        hopeful = hopeful[np.argsort(-bound[hopeful], kind="stable")]
        work = 1 + rings.shared.count[zone[hopeful]]
        kept = hopeful[np.cumsum(work) - work < _MAX_WORK]
        boxes, zone = boxes[kept], zone[kept]

        first, second = boxes[:, :2].sum(axis=1) // 2, (boxes[:, 2:].sum(axis=1) + 1) // 2
        gain = rings.gain(first, second, valve_rate)
        order = np.lexsort((-gain, zone))
        top = order[np.diff(zone[order], prepend=-1) > 0]
        top = top[gain[top] > best.gain[zone[top]]]
        best.gain[zone[top]] = gain[top]
        best.edges[zone[top]] = rings.edge[np.column_stack([first[top], second[top]])]
        leaders = np.union1d(leaders, zone[top])
        leaders = leaders[np.argsort(-best.gain[leaders], kind="stable")[:most]]
        boxes = _split_boxes(boxes)
    return best


def _split_boxes(boxes: Integers) -> Integers:
    """Split each box into quarters, and drop those that hold no pair.

    A box is the first valve's range and then the second's, each with both ends included.
    """
    boxes = boxes[(boxes[:, 0] < boxes[:, 1]) | (boxes[:, 2] < boxes[:, 3])]
    for low, high in ((0, 1), (2, 3)):
        lower, upper = boxes.copy(), boxes.copy()
        lower[:, high] = (boxes[:, low] + boxes[:, high]) // 2
        upper[:, low] = lower[:, high] + 1
        boxes = np.vstack([lower, upper[upper[:, low] <= upper[:, high]]])
    return boxes[boxes[:, 0] < boxes[:, 3]]


@dataclass(frozen=True)
class _SharedBlocks:
    """The valves to blocks that hang on their zone by several, in the order of zone and block."""

    position: Integers
    block: Integers
    customers: Floats  # of that block
    count: Integers  # of these valves, by segment


@dataclass(frozen=True)
class _Rings:
    """The edges of all rings, each ring in order round it.

    An arc's total is a difference of two edges' values of ``rate``, ``customers``,
    ``shared_customers`` or ``feeds``.
    """

    zones: ZoneTrees
    whole: Integers  # a box for each ring
    edge: Integers
    below: Integers
    zone: Integers
    rate: Floats
    customers: Floats  # with the blocks that hang by one valve
    shared_customers: Floats  # of the other blocks, once for each of their valves
    feeds: Floats
    shared: _SharedBlocks
    zone_rate: Floats  # by segment

    @classmethod
    def of(cls, zones: ZoneTrees, rate: Floats, usable: Integers) -> Self:
        tree, segment = zones.tree, zones.isolation.segment
        order, side, whole = _order_rings(zones, usable)
        edge, below = zones.edge[order], zones.below[order]
        customers, shared = _hanging_blocks(zones)
        totals = (
            sum_below(tree.parent, rate[tree.vertex]),
            tree.total(np.arange(len(customers)), customers),
            tree.total(shared.position, shared.customers),
            zones.feeds_below,
        )
        rates, own_customers, others, feeds = (side * total[below] for total in totals)
        zone, zone_rate = segment[zones.graph.a[edge]], np.bincount(segment, rate).astype(float)
        return cls(
            zones, whole, edge, below, zone, rates, own_customers, others, feeds, shared, zone_rate
        )

    def bound(self, boxes: Integers) -> Floats:
        """Return the most that any pair in each box can gain."""
        start, inner_start, inner_end, end = boxes.T
        inner_end = np.maximum(inner_start, inner_end)
        zone = self.zone[start]
        cut = self.zones.isolation.customers_cut[zone]
        most = self.customers[end] - self.customers[start]
        most += self.shared_customers[end] - self.shared_customers[start]
        most = np.minimum(most, cut) * (self.feeds[end] > self.feeds[start])
        least = self.customers[inner_end] - self.customers[inner_start]
        rate_a = self.zone_rate[zone] - (self.rate[inner_end] - self.rate[inner_start])
        return np.asarray(rate_a * most + (self.rate[end] - self.rate[start]) * (cut - least))

    def gain(self, first: Integers, second: Integers, valve_rate: float) -> Floats:
        """Return each pair's exact gain; 0 unless the first edge comes before the second."""
        zones, zone = self.zones, self.zone[first]
        cut = zones.isolation.customers_cut[zone]
        inside = self.customers[second] - self.customers[first]
        only_on_b, touching_b = self._shared_on_arc(first, second)
        cut_b = inside + only_on_b
        cut_a = cut - (inside + touching_b) * (self.feeds[second] > self.feeds[first])
        rate_b = self.rate[second] - self.rate[first]
        gain = (self.zone_rate[zone] - rate_b) * (cut - cut_a) + rate_b * (cut - cut_b)
        for valve in (first, second):
            pipe = zones.tree.position[zones.graph.a[self.edge[valve]]]
            gain -= valve_rate * np.where(self._on_arc(pipe, first, second), cut_b, cut_a)
        return np.where((first < second) & (gain > ROUNDING * self.zone_rate[zone] * cut), gain, 0)

    def _on_arc(self, position: Integers, first: Integers, second: Integers) -> Mask:
        """Return whether each position is on the arc: under just one of its two edges."""
        one, other = (
            (top != OFF_TREE) & (top <= position) & (position < top + self.zones.tree.size[top])
            for top in (self.below[first], self.below[second])
        )
        return np.asarray(one != other)

    def _shared_on_arc(self, first: Integers, second: Integers) -> tuple[Floats, Floats]:
        """The customers of the shared blocks with every valve on the arc, and with any."""
        shared, zone = self.shared, self.zone[first]
        count = shared.count[zone]
        pair = np.arange(len(first)).repeat(count)
        skip = np.cumsum(shared.count)[zone] - np.cumsum(count)
        valve = np.arange(len(pair)) + skip[pair]
        on = self._on_arc(shared.position[valve], first[pair], second[pair])
        starts = np.flatnonzero(
            np.diff(pair, prepend=-1) | np.diff(shared.block[valve], prepend=-1)
        )
        customers = shared.customers[valve[starts]]
        every, some = (
            np.bincount(pair[starts], customers * test.reduceat(on, starts), len(first))
            for test in (np.logical_and, np.logical_or)
        )
        return every.astype(float), some.astype(float)


def _order_rings(zones: ZoneTrees, usable: Integers) -> tuple[Integers, Integers, Integers]:
    """The edges in order, the side of each, and the rings' boxes.

    A ring goes down the tree (side −1), across by at most one edge (0), and up again (+1).
    """
    size, below = zones.tree.size, zones.below[usable]
    ring = np.unique(zones.loops[usable], return_inverse=True)[1]
    top = np.full(ring.max() + 1, len(size) - 1)
    np.minimum.at(top, ring[below != OFF_TREE], below[below != OFF_TREE])
    side = np.select([below == OFF_TREE, below < (top + size[top])[ring]], [0, -1], 1)
    along = np.where(side < 0, below, (1 + side) * len(size) - side * below)
    order = np.argsort(ring * 3 * len(size) + along)
    edges = np.bincount(ring)
    last = np.cumsum(edges) - 1
    whole = np.column_stack([last - edges + 1, last - 1, last - edges + 2, last])[edges > 1]
    return usable[order], side[order], whole


def _hanging_blocks(zones: ZoneTrees) -> tuple[Floats, _SharedBlocks]:
    """The customers at each position, with blocks that hang there alone; and the other blocks."""
    tree, borders, segment = zones.tree, zones.borders, zones.isolation.segment
    vertex, block = (values[borders.beyond != FEED] for values in (borders.vertex, borders.beyond))
    position, hanging = tree.position[vertex], borders.hanging_customers[block]
    alone = np.bincount(block)[block] == 1
    customers = np.bincount(position[alone], hanging[alone], len(tree.vertex))
    rest = np.flatnonzero(~alone & (hanging > 0))
    rest = rest[np.lexsort((block[rest], segment[vertex[rest]]))]
    count = np.bincount(segment[vertex[rest]], minlength=len(zones.isolation.dominator))
    shared = _SharedBlocks(position[rest], block[rest], hanging[rest], count)
    return customers + zones.graph.customers[tree.vertex], shared
