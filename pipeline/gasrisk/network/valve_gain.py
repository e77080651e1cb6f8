"""What a new valve would save at every pipe end, exactly, in one pass.

A valve helps only where it splits its zone Z in two: A, which holds a feed, and B. No other zone's
closure changes, so the customer interruptions saved in a year are

    ω(A)·(cut(Z) − cut(A)) + ω(B)·(cut(Z) − cut(B)) − ω(valve)·cut(the part that holds its pipe)

Without Z the network falls into the part with the sources and some parts that hang on Z.
Shutting B cuts off B and the parts that hang on B alone. Shutting A cuts off all that Z did, unless
B has a feed of its own: then B and every part that touches B keep their gas.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gasrisk.core.arrays import Floats, Integers
from gasrisk.network.isolation import Graph, Isolation
from gasrisk.network.tree import Tree, sum_below

FEED = -1
OFF_TREE = -1
ROUNDING = 1e-9  # of a zone's interruptions: a smaller gain is no gain


@dataclass(frozen=True)
class Borders:
    """Each side of each valve that lies between two reached segments."""

    vertex: Integers
    beyond: Integers  # FEED, or the block that hangs on this vertex's segment there
    hanging_customers: Floats  # of each block, with all that hangs on it in turn


def find_borders(graph: Graph, isolation: Isolation) -> Borders:
    """Return the valves between reached segments, with what lies beyond each side."""
    a, b = graph.a[graph.valved], graph.b[graph.valved]
    vertex, other = np.concatenate([a, b]), np.concatenate([b, a])
    here, there = isolation.segment[vertex], isolation.segment[other]
    keep = (here != there) & (here > 0) & (here < isolation.reached)
    block = isolation.block[np.maximum(here, there)[keep]]
    return Borders(
        vertex[keep],
        np.where(block == isolation.block[here[keep]], FEED, block),
        np.bincount(isolation.block, isolation.customers_cut[: isolation.reached]).astype(float),
    )


@dataclass(frozen=True)
class ZoneTrees:
    """One tree through every segment, each hung from the root by one of its feeds."""

    graph: Graph
    isolation: Isolation
    borders: Borders
    tree: Tree
    edge: Integers  # the reached edges that have no valve
    below: Integers  # the position under each, or OFF_TREE
    loops: NDArray[np.uint64]  # a mark of the set of loops that each lies on; 0 for none

    @classmethod
    def of(cls, graph: Graph, isolation: Isolation) -> Self:
        """Build the spanning tree of the reached segments, and label each edge's loops."""
        borders, root = find_borders(graph, isolation), len(graph.customers) - 1
        feeds = borders.vertex[borders.beyond == FEED]
        edge = np.flatnonzero(~graph.valved & (isolation.segment[graph.a] < isolation.reached))
        top = np.full(isolation.reached, root)
        np.minimum.at(top, isolation.segment[feeds], feeds)
        a = np.concatenate([graph.a[edge], np.full(len(top) - 1, root)])
        tree = Tree.spanning(root + 1, a, np.concatenate([graph.b[edge], top[1:]]), root)
        ends = tree.position[graph.a[edge]], tree.position[graph.b[edge]]
        early, late = np.minimum(*ends), np.maximum(*ends)
        below = np.where(tree.parent[late] == early, late, OFF_TREE)
        return cls(
            graph, isolation, borders, tree, edge, below, _loop_labels(tree, early, late, below)
        )

    @cached_property
    def feeds_below(self) -> Floats:
        """How many feeds each subtree holds."""
        return self.tree.total(self.tree.position[self.borders.vertex[self.borders.beyond == FEED]])


def valve_gains(zones: ZoneTrees, rate: Floats, valve_rate: float) -> Floats:
    """The gain at each edge, from each vertex's ``rate``; 0 where a valve splits nothing."""
    graph, isolation, tree = zones.graph, zones.isolation, zones.tree
    edge, b = zones.edge[zones.loops == 0], zones.below[zones.loops == 0]

    zone = isolation.segment[graph.a[edge]]
    cut = isolation.customers_cut[zone]
    inside = tree.total(np.arange(len(tree.vertex)), graph.customers[tree.vertex])[b]
    only_on_b, touching_b = _hanging_customers(tree, zones.borders)
    cut_b = inside + only_on_b[b]
    cut_a = cut - np.where(zones.feeds_below[b] > 0, inside + touching_b[b], 0)
    rate_b = sum_below(tree.parent, rate[tree.vertex])[b]
    rate_a = np.bincount(isolation.segment, rate)[zone] - rate_b
    cut_by_valve = np.where(tree.vertex[b] == graph.a[edge], cut_b, cut_a)

    gains = np.zeros(len(graph.a))
    gain = rate_a * (cut - cut_a) + rate_b * (cut - cut_b) - valve_rate * cut_by_valve
    gains[edge] = np.where(gain > ROUNDING * (rate_a + rate_b) * cut, gain, 0)
    return gains


def _loop_labels(
    tree: Tree, early: Integers, late: Integers, below: Integers
) -> NDArray[np.uint64]:
    """Label each edge by the set of loops that it lies on (cycle space sampling).

    Each edge off the tree closes one loop and draws 64 random bits for it. An edge's label is the
    exclusive or of its loops' bits, so two edges cut a zone exactly when their labels are equal.
    """
    off = below == OFF_TREE
    marks = np.zeros(len(below), np.uint64)
    marks[off] = np.random.default_rng(0).integers(1, 2**64, off.sum(), np.uint64)
    at = np.zeros(len(tree.size) + 1, np.uint64)
    for end in (early, late):
        np.bitwise_xor.at(at, end[off] + 1, marks[off])
    running, start = np.bitwise_xor.accumulate(at), below[~off]
    marks[~off] = running[start] ^ running[start + tree.size[start]]
    return marks


def _hanging_customers(tree: Tree, borders: Borders) -> tuple[Floats, Floats]:
    """For each subtree, the customers of the blocks that touch it alone, and that touch it."""
    hangs = borders.beyond != FEED
    block, position = borders.beyond[hangs], tree.position[borders.vertex[hangs]]
    order = np.lexsort((position, block))
    block, position = block[order], position[order]
    weight = borders.hanging_customers[block]
    first, last = np.diff(block, prepend=-1) != 0, np.diff(block, append=-1) != 0
    only = tree.total(tree.common_ancestor(position[first], position[last]), weight[first])
    # A block counts once a subtree: each further valve is cancelled where it meets the one before.
    meeting = tree.common_ancestor(position[~last], position[~first])
    return only, tree.total(position, weight) - tree.total(meeting, weight[~first])
