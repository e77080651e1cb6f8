"""Rooted trees as arrays. Nothing here recurses or loops by level, so depth costs nothing."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components
from scipy.sparse.linalg import spsolve_triangular

from gasrisk.core.arrays import Floats, Integers


def components(count: int, a: Integers, b: Integers) -> Integers:
    """The connected component of each vertex, numbered in the order of their first vertices."""
    labels: Integers = connected_components(_adjacency(count, a, b), directed=False)[1]
    return labels


def sum_below(parent: Integers, values: ArrayLike) -> Floats:
    """Each vertex's value plus its descendants'. Vertex 0 is the root; parents come first."""
    return _solve(_parent_matrix(parent), values, lower=False)


def sum_above(parent: Integers, values: ArrayLike) -> Floats:
    """Each vertex's value plus its ancestors'. Vertex 0 is the root; parents come first."""
    return _solve(_parent_matrix(parent).T, values, lower=True)


@dataclass(frozen=True)
class Tree:
    """A spanning tree in preorder: the subtree at position v runs from v to v + size − 1."""

    vertex: Integers  # at each position
    position: Integers  # of each vertex; −1 where the root does not reach it
    parent: Integers  # a position; the root is its own
    size: Integers

    @classmethod
    def spanning(cls, count: int, a: Integers, b: Integers, root: int) -> Self:
        """Build the tree from ``root``, in a graph of ``count`` vertices with the edges a–b."""
        # Breadth first: SciPy's depth-first search is quadratic in a vertex's degree.
        order, before = breadth_first_order(_adjacency(count, a, b), root, directed=False)
        before[root] = root
        rank = np.full(count, -1, np.int32)
        rank[order] = np.arange(len(order))
        parent = rank[before[order]]
        size = sum_below(parent, np.ones(len(order))).astype(np.int64)
        # Siblings are neighbours in this order, and each starts where the elder ones end.
        passed = np.cumsum(size) - size
        eldest = np.diff(parent, prepend=-1) > 0
        eldest[:2] = True
        step = 1 + passed - np.maximum.accumulate(np.where(eldest, passed, 0))
        step[0] = 0
        position = sum_above(parent, step).astype(np.int32)
        at = np.empty_like(position)
        at[position] = np.arange(len(position))
        rank[order] = position
        return cls(order[at], rank, position[parent[at]], size[at].astype(np.int32))

    def total(self, positions: Integers, weights: ArrayLike = 1) -> Floats:
        """The weights at these positions, summed over each subtree. Exact for whole numbers."""
        count = len(self.size)
        at_position = np.bincount(positions, np.broadcast_to(weights, positions.shape), count)
        running = np.concatenate([[0.0], np.cumsum(at_position)])
        return np.asarray(running[np.arange(count) + self.size] - running[:-1])

    def common_ancestor(self, early: Integers, late: Integers) -> Integers:
        """Return the lowest common ancestor of each pair of positions, with early ≤ late.

        It is the least parent among the positions after the one, up to the other.
        """
        ancestor, apart = early.copy(), early < late
        ancestor[apart] = _range_minimum(self.parent, early[apart] + 1, (late - early)[apart])
        return ancestor

    def reach(self, a: Integers, b: Integers) -> tuple[Integers, Integers]:
        """The first and last position that each subtree holds, or touches by an edge a–b."""
        positions = np.arange(len(self.size), dtype=np.int32)
        if not len(a):
            return positions, positions + self.size - 1
        low, high = positions.copy(), positions.copy()
        np.minimum.at(low, np.maximum(a, b), np.minimum(a, b))
        np.maximum.at(high, np.minimum(a, b), np.maximum(a, b))
        return _range_minimum(low, positions, self.size), -_range_minimum(
            -high, positions, self.size
        )


def _range_minimum(values: Integers, start: Integers, length: Integers) -> Integers:
    """The minimum of each range, from a sparse table that is kept one level at a time."""
    minimum = np.empty(len(start), values.dtype)
    levels = (np.frexp(length)[1] - 1).astype(np.int8)
    for level in range(levels.max(initial=-1) + 1):
        width = 1 << level
        if level:
            values = np.minimum(values[: -(width // 2)], values[width // 2 :])
        now = np.flatnonzero(levels == level)
        minimum[now] = np.minimum(values[start[now]], values[start[now] + length[now] - width])
    return minimum


def _adjacency(count: int, a: Integers, b: Integers) -> csr_array:
    ends = a.astype(np.int32, copy=False), b.astype(np.int32, copy=False)
    return csr_array((np.ones(len(a)), ends), shape=(count, count))


def _parent_matrix(parent: Integers) -> csc_array:
    """I − A, where A has a one from each vertex's parent to it."""
    count = len(parent)
    rows = np.column_stack([parent, np.arange(count)]).ravel()[1:].astype(np.int32)
    starts = np.maximum(2 * np.arange(count + 1, dtype=np.int32) - 1, 0)
    return csc_array((np.tile([-1.0, 1.0], count)[1:], rows, starts), shape=(count, count))


def _solve(matrix: csc_array, values: ArrayLike, lower: bool) -> Floats:
    right = np.asarray(values, dtype=float)
    return np.asarray(
        spsolve_triangular(matrix, right, lower=lower, overwrite_A=True, unit_diagonal=True)
    )
