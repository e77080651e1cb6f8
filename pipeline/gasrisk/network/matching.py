"""Which pipes of the inventory each pipe of the network is: by its id, or else by its place.

Two unrelated files may both number their pipes 1, 2, 3. So equal ids count only if most of them
also agree in size and in place, or in size and length where the places cannot be compared.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.geo.shapes import Shapes
from gasrisk.params.network import NetworkParams
from gasrisk.schemas.terms import UNKNOWN

# Enough for a nominal size against an outside diameter: 50 and 63 mm, or 150 and 168 mm.
_SIZE_SLACK_MM, _SIZE_SLACK_SHARE = 13, 0.15
_SAME_LENGTH, _OTHER_LENGTH = 1.1, 2.0  # ratios that confirm an id, and that rule it out
_ID_SLACK_M = 10  # two drawings of one pipe differ by more than matching by place can allow
_SAMPLE_M, _MIN_SAMPLES, _MAX_SAMPLES = 20, 3, 50
_COVERED_SHARE = 0.8
_BATCH = 50_000


@dataclass(frozen=True)
class PipeList:
    """The pipes of one file, with their lines if it has any."""

    table: pd.DataFrame  # pipe, length_m, diameter_mm, material; for a network also `line`
    shapes: Shapes | None = None  # on one plane in metres with the other list's


@dataclass(frozen=True)
class Matches:
    links: pd.DataFrame  # schema NETWORK_LINKS
    id_refused: Mask  # network pipes whose id is in the inventory, but not for the same pipe


def match_pipes(network: PipeList, listed: PipeList, settings: NetworkParams) -> Matches:
    """Link each pipe of the network to the inventory, by id and then by place.

    ``listed`` are the pipes of the inventory that have a forecast.
    """
    pair, count = _PairTests(network, listed), len(network.table)
    nothing = np.zeros(0, np.int64)
    links = [_links(nothing, nothing, np.zeros(0), "id")]
    same_id = np.zeros(count, bool)
    if settings.match_by in ("auto", "id"):
        ids = _equal_ids(network.table, listed.table)
        same_id[ids.row] = True
        if settings.match_by == "auto":
            ids = ids[_credible_ids(pair, ids, settings.match_distance_m + _ID_SLACK_M)]
        row, other = ids.row.to_numpy(), ids.other.to_numpy()
        links.append(_links(row, other, listed.table.length_m.to_numpy()[other], "id"))
    unmatched = network.table.length_m.to_numpy() > 0
    unmatched[links[-1].pipe_row] = False
    if settings.match_by in ("auto", "place") and pair.drawn:
        for search in (_match_same_drawing, _match_along_line):
            links.append(_links(*search(pair, unmatched, settings.match_distance_m), "place"))
            unmatched[links[-1].pipe_row] = False
    return Matches(pd.concat(links, ignore_index=True), same_id & unmatched)


class _PairTests:
    """Tests on a network pipe ``row`` and an inventory pipe ``other``, for arrays of both."""

    def __init__(self, network: PipeList, listed: PipeList) -> None:
        self.network, self.listed = network.table, listed.table
        self.drawn = network.shapes is not None and listed.shapes is not None
        self.lines, self.other_lines = (
            np.full(len(side.table), None) if side.shapes is None else side.shapes
            for side in (network, listed)
        )
        # A name that only one file uses may be another spelling, so it contradicts nothing.
        names = set(self.network.material.unique()) & set(self.listed.material.unique())
        shared = pd.Index(sorted(names - {UNKNOWN}), dtype="str")
        self.materials = [shared.get_indexer(t.material) for t in (self.network, self.listed)]

    def same_kind(self, row: Integers, other: Integers) -> Mask:
        """Neither the size nor the material is known to differ."""
        a, b = self.network.diameter_mm.to_numpy()[row], self.listed.diameter_mm.to_numpy()[other]
        slack_mm = np.maximum(_SIZE_SLACK_MM, _SIZE_SLACK_SHARE * np.maximum(a, b))
        one, two = self.materials[0][row], self.materials[1][other]
        return np.asarray(~(np.abs(a - b) > slack_mm) & ((one == two) | (one < 0) | (two < 0)))

    def ends_off_m(self, row: Integers, other: Integers) -> Floats:
        """How far the network pipe's farther end is from the other's line; NaN if not drawn."""
        off_m = np.full(len(row), np.nan)
        if not self.drawn:
            return off_m
        off_m[shapely.equals_exact(self.lines[row], self.other_lines[other])] = 0  # the quick case
        rest = np.flatnonzero(np.isnan(off_m))
        for batch in np.split(rest, np.arange(_BATCH, len(rest), _BATCH)):
            lines, others = self.lines[row[batch]], self.other_lines[other[batch]]
            ends = (shapely.distance(shapely.get_point(lines, end), others) for end in (0, -1))
            off_m[batch] = np.maximum(*ends)
        return off_m


def _equal_ids(network: pd.DataFrame, listed: pd.DataFrame) -> pd.DataFrame:
    """Each `row` and `other` with one id, and the `ratio` of the lengths that go by that id.

    A piece that the reader cut from a line goes by the line's id.
    """
    codes = pd.concat([listed["pipe"], network["pipe"], network.line]).factorize()[0]
    inventory_id, pipe_id, line_id = np.split(codes, np.cumsum([len(listed), len(network)]))
    network_id = np.where((pipe_id <= inventory_id.max()) | (line_id < 0), pipe_id, line_id)
    a, b = (
        1 + np.bincount(code, table.length_m, codes.max() + 1)  # a metre more, for rounding
        for code, table in ((network_id, network), (inventory_id, listed))
    )
    rows = pd.DataFrame({"id": network_id, "row": np.arange(len(network_id))})[
        network.length_m.to_numpy() > 0
    ]
    ids = rows.merge(
        pd.DataFrame({"id": inventory_id, "other": np.arange(len(inventory_id))}), on="id"
    )
    return ids.assign(ratio=np.maximum(a / b, b / a)[ids.id])


def _credible_ids(pair: _PairTests, ids: pd.DataFrame, near_m: float) -> Mask:
    """Return which equal ids stand for the same pipe.

    None do unless over half of them are confirmed. Then all do that nothing contradicts.
    """
    row, other, ratio = (ids[name].to_numpy() for name in ("row", "other", "ratio"))
    alike, off_m = pair.same_kind(row, other), pair.ends_off_m(row, other)
    confirmed, possible = (
        alike & np.where(np.isnan(off_m), ratio <= most, off_m <= near_m)
        for most in (_SAME_LENGTH, _OTHER_LENGTH)
    )
    return np.asarray(possible & (2 * ids.id[confirmed].nunique() > ids.id.nunique()))


def _match_same_drawing(
    pair: _PairTests, unmatched: Mask, near_m: float
) -> tuple[Integers, Integers, Floats]:
    """Match the pipes that are drawn alike in both files: the usual case, and a quick one."""
    row = np.flatnonzero(unmatched & shapely.is_geometry(pair.lines))
    other = np.flatnonzero(shapely.get_num_coordinates(pair.other_lines) > 0)
    if not len(row) or not len(other):
        return row[:0], other[:0], np.zeros(0)
    boxes = KDTree(shapely.bounds(pair.other_lines[other]), balanced_tree=False)
    nearest = boxes.query(shapely.bounds(pair.lines[row]), p=np.inf, distance_upper_bound=near_m)[1]
    row, other = row[nearest < len(other)], other[nearest[nearest < len(other)]]
    same = pair.same_kind(row, other) & (pair.ends_off_m(row, other) <= near_m)
    return row[same], other[same], np.ones(same.sum())


def _match_along_line(
    pair: _PairTests, unmatched: Mask, near_m: float
) -> tuple[Integers, Integers, Floats]:
    """Match each pipe to the nearest of its kind at points along it, if most points have one."""
    rows = np.flatnonzero(unmatched & shapely.is_geometry(pair.lines))
    samples = np.zeros(len(unmatched), np.int64)
    wanted = np.ceil(shapely.length(pair.lines[rows]) / _SAMPLE_M)
    samples[rows] = wanted.clip(_MIN_SAMPLES, _MAX_SAMPLES)
    tree = shapely.STRtree(pair.other_lines if len(rows) else [])
    hits = [np.zeros((2, 0), np.int64)]
    for start in range(0, len(rows), _BATCH):
        batch = rows[start : start + _BATCH]
        row = batch.repeat(samples[batch])
        share = (np.arange(len(row)) - np.searchsorted(row, row) + 0.5) / samples[row]
        points = shapely.line_interpolate_point(pair.lines[row], share, normalized=True)
        point, other = tree.query(points, "dwithin", near_m)
        alike = pair.same_kind(row[point], other)
        point, other = point[alike], other[alike]
        order = np.lexsort((other, shapely.distance(points[point], pair.other_lines[other]), point))
        nearest = order[np.diff(point[order], prepend=-1) > 0]
        hits.append(np.vstack([row[point[nearest]], other[nearest]]))
    row, other = np.hstack(hits)
    covered = (np.bincount(row, minlength=len(unmatched)) >= _COVERED_SHARE * samples)[row]
    keys, points = np.unique((row * len(pair.listed) + other)[covered], return_counts=True)
    return keys // len(pair.listed), keys % len(pair.listed), points.astype(float)


def _links(row: Integers, other: Integers, weight: Floats, method: str) -> pd.DataFrame:
    """Return rows of NETWORK_LINKS, with each network pipe's weights scaled to sum to 1."""
    weight = np.maximum(weight, 1e-9)
    share = weight / np.bincount(row, weight)[row]
    links = pd.DataFrame({"pipe_row": row, "forecast_row": other, "share": share})
    return links.assign(method=pd.Series(method, links.index, "str"))
