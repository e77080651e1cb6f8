"""The sum over nodes: risk = Σ frequency × Σ P(outcome) × P(harm at that distance).

A target is a point at which the risk is wanted: a receptor, or a point on the way to a contour.
The line is taken a short block at a time, against only the targets within its reach, so the work
grows with the line's length and the memory does not.

Tables and distances are in single precision, for speed. Every matrix product is in double
precision, since the order of its sum depends on the processor.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from gasrisk.core.arrays import Floats, Integers, Singles
from gasrisk.geo.ground import dot
from gasrisk.transmission.frequency.line import Route
from gasrisk.transmission.frequency.nodes import LinePieces
from gasrisk.transmission.frequency.segments import Segments
from gasrisk.transmission.physics.footprint import Footprint, Jets
from gasrisk.transmission.physics.rupture import OUTDOORS_OTHER

_BLOCK_COST_PAIRS = 8_000  # starting a block takes about as long as summing this many pairs
_BLOCK_PAIRS = 40_000  # so that a block's arrays stay in the processor's cache
_FEW_PAIRS = 40_000  # of a range and a target: measuring them all is quicker than a KD-tree


@dataclass(frozen=True)
class Sources:
    """Short pieces of one line, each a source of ruptures."""

    points: Floats
    axes: Floats  # turn a target's (x, y, z, 1) into its distances along and across
    half_m: Singles
    ruptures_per_yr: Floats  # (3, pieces): the estimate, and the two ends of its interval
    trees: Floats  # by segment
    tree: Integers  # which of them each piece has
    runs: list[int]  # where the event tree or the group changes, and the two ends

    @classmethod
    def of(
        cls, route: Route, segments: Segments, pieces: LinePieces, group: Integers | int
    ) -> Self:
        """Build the sources from pieces of a route. No block will hold pieces of two groups."""
        points, ahead, right = route.frame(pieces.middle_m)
        axes = np.empty((2, len(points), 4))
        axes[0, :, :3], axes[1, :, :3] = ahead, right
        axes[..., 3] = -dot(axes[..., :3], points)
        tree = segments.tree_kind[pieces.segment]
        changes = np.flatnonzero(np.diff(tree + len(segments.tree) * group)) + 1
        return cls(
            points,
            axes,
            np.maximum(pieces.length_m / 2, 0.005).astype(np.float32),
            pieces.ruptures_per_yr * segments.spread[:, pieces.segment],
            segments.tree,
            tree,
            [0, *changes.tolist(), len(tree)],
        )


@dataclass(frozen=True)
class JetPairs:
    """The few pairs of a block that the side heat, or the flame, of the level jets touches."""

    pairs: Integers  # in the flattened block
    cell: Integers
    share: Singles  # of the source's length from which the target is touched


@dataclass(frozen=True)
class Block:
    """Some sources against some targets."""

    sources: slice
    targets: Integers
    tree: tuple[float, ...]
    cell: Integers  # of the footprint's tables, for each pair: shape (sources, targets)
    jet_pairs: tuple[JetPairs, JetPairs]  # the side heat, and the flame

    def look_up(self, layers: Singles) -> Singles:
        """The chance of harm for each pair, from a table with one layer or all three."""
        chance: Singles = layers[0].take(self.cell, mode="clip")
        flat = chance.reshape(-1)
        for layer, jet in zip(layers[1:], self.jet_pairs, strict=False):
            if len(jet.pairs):
                flat[jet.pairs] += layer.take(jet.cell, mode="clip") * jet.share
        return chance


@lru_cache(maxsize=16)
def weighted_by_tree(footprint: Footprint, tree: tuple[float, ...], kinds: int) -> Singles:
    """Σ P(outcome) × table, for the first so many kinds of harm. Many blocks share a tree."""
    # Summed one outcome at a time, in an order that no processor changes.
    weighted = np.zeros_like(footprint.harms[:kinds, 0])
    for outcome, chance in enumerate(tree):
        if chance:
            weighted += chance * footprint.harms[:kinds, outcome]
    return footprint.in_cells(weighted)


def blocks(
    sources: Sources, targets: Floats, footprint: Footprint, reach_m: float
) -> Iterator[Block]:
    """Yield every pair of a source and a target within the reach once, and some beyond it."""
    placed, per_m = np.ones((4, len(targets))), np.float32(1 / footprint.cell_m)
    placed[:3] = targets.T
    for start, end, near in _source_ranges(sources, targets, reach_m):
        rows, local = max(1, _BLOCK_PAIRS // len(near)), placed[:, near]
        tree = tuple(sources.trees[sources.tree[start]].tolist())
        for first in range(start, end, rows):
            part = slice(first, min(first + rows, end))
            along, across = (sources.axes[:, part] @ local).astype(np.float32)
            distance, half = np.sqrt(along * along + across * across), sources.half_m[part]
            cell = (distance * per_m).astype(np.intp)
            (pairs,) = (distance.ravel() < footprint.jets.side_m + float(half.max())).nonzero()
            side, flame = _jet_shares(
                along.take(pairs),
                across.take(pairs),
                half.repeat(len(near)).take(pairs),
                footprint.jets,
            )
            hit, cells = (flame > 0).nonzero()[0], cell.take(pairs)
            jet_pairs = JetPairs(pairs, cells, side), JetPairs(pairs[hit], cells[hit], flame[hit])
            yield Block(part, near, tree, cell, jet_pairs)


def _source_ranges(
    sources: Sources, targets: Floats, reach_m: float
) -> Iterator[tuple[int, int, Integers]]:
    """Ranges of sources, each with the targets that it may reach."""
    first, after = 0, len(sources.tree) if len(targets) else 0
    if len(targets) * after > _BLOCK_COST_PAIRS:
        centre = targets[len(targets) // 2, None]
        inside = cdist(centre, sources.points)[0] <= reach_m + cdist(centre, targets).max()
        first, after = (inside.argmax(), after - inside[::-1].argmax()) if inside.any() else (0, 0)
    if first == after:
        return
    # A longer range wastes more pairs, and a shorter one makes more blocks. This evens the two.
    size = math.ceil(1.5 * math.sqrt(_BLOCK_COST_PAIRS * (after - first) / len(targets)))
    runs = [first, *(run for run in sources.runs if first < run < after), after]
    cuts = [first]
    for start, end in pairwise(runs):
        parts = max(1, round((end - start) / size))
        cuts += [start + (end - start) * (part + 1) // parts for part in range(parts)]
    if len(cuts) == 2:
        yield first, after, np.arange(len(targets))
        return
    starts, ends = np.array(cuts[:-1]), np.array(cuts[1:])
    centres = sources.points[(starts + ends) // 2]
    apart = sources.points[first:after] - centres.repeat(ends - starts, axis=0)
    radii = np.sqrt(np.maximum.reduceat(dot(apart, apart), starts - first)) + reach_m
    for start, end, near in zip(starts, ends, _within(targets, centres, radii), strict=True):
        if len(near):
            yield start, end, near


def _within(targets: Floats, centres: Floats, radii_m: Floats) -> Iterator[Integers]:
    """The targets inside each sphere."""
    if len(centres) * len(targets) <= _FEW_PAIRS:
        yield from (row.nonzero()[0] for row in cdist(centres, targets) <= radii_m[:, None])
        return
    tree = KDTree(targets, balanced_tree=False, compact_nodes=False)
    for index, count in enumerate(tree.query_ball_point(centres, radii_m, return_length=True)):
        near = (
            tree.query_ball_point(centres[index], radii_m[index], return_sorted=True)
            if count
            else []
        )
        yield np.array(near, dtype=np.intp)


def individual_risk(
    sources: Sources, footprint: Footprint, points: Floats, reach_m: float, kinds: slice
) -> Floats:
    """The yearly chance of death for a person who is always at each point, outdoors.

    The shape is (kinds, rates, points): by each probit, and at each of the sources' rates.
    """
    rates = sources.ruptures_per_yr
    risk = np.zeros((kinds.stop - kinds.start, len(rates), len(points)))
    for block in blocks(sources, points, footprint, reach_m):
        tables = weighted_by_tree(footprint, block.tree, OUTDOORS_OTHER + 1)
        for total, table in zip(risk, tables[kinds], strict=True):
            total[:, block.targets] += rates[:, block.sources] @ block.look_up(table).astype(float)
    return np.maximum(risk, 0)


def _jet_shares(
    along: Singles, across: Singles, half: Singles, jets: Jets
) -> tuple[Singles, Singles]:
    """The share of each source's length that puts the target in the side heat, and in the flame."""
    edges = jets.edges_m(across)
    within = np.minimum(half + along, edges)
    within += np.minimum(half - along, edges, out=edges)
    np.maximum(within, 0, out=within)
    within *= 0.5 / half
    return within[2], within[1] - within[0]
