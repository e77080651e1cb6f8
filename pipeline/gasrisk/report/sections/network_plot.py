"""The network coloured by interruptions: a map, or a schematic where it has no coordinates."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gasrisk.core.arrays import Floats, Mask
from gasrisk.geo.ground import degree_m
from gasrisk.messages.text import shortened
from gasrisk.messages.words import Words
from gasrisk.report import plot
from gasrisk.report.blocks import Block, Paragraph
from gasrisk.report.results import Results
from gasrisk.schemas import network

_SCHEMATIC_PIPES = 60
_VECTOR_VERTICES = 1500  # with more, the pipes are drawn as one picture
_SMOOTH_STROKES = 5000
_CELLS = 800  # across the map: about the picture's pixels
_MOST_MARKS = 200
_RAMP = ("#e3b82f", "#f08a3c", "#cf4a54", "#842681", "#1c1044")  # darker is worse, also in grey


def draw_network(results: Results, words: Words) -> Block:
    """Plot the network, or say why a large one with no coordinates is not drawn."""
    pipes, nodes = results[network.NETWORK_PIPES], results[network.NETWORK_NODES]
    vertices = results[network.NETWORK_VERTICES]
    drawn = vertices.pipe_row.nunique()
    schematic = drawn < len(pipes) <= _SCHEMATIC_PIPES
    if schematic:
        nodes = position_nodes(pipes, nodes)
        vertices = trace_pipes(pipes, nodes)
    elif not drawn:
        return Paragraph(words("network.no_map"))

    axes = plot.start("", words("network.legend"), _height_in(vertices, schematic))
    axes.set_axis_off()
    rates = results[network.PIPE_RISK].interruptions_per_yr.to_numpy()
    _draw_pipes(axes, vertices, rates, words)
    _draw_markers(
        axes, nodes[nodes.kind == "source"], "s", plot.COLOURS[0], words("network.source")
    )
    proposed = results[network.NEW_VALVES]
    if schematic:
        _draw_markers(
            axes, nodes[nodes.kind == "consumer"], "o", "white", words("network.consumer")
        )
        valves = _beside_nodes(results[network.NETWORK_VALVES], pipes, vertices)
        _draw_markers(axes, valves, "X", plot.COLOURS[2], words("network.valve"))
        proposed = _beside_nodes(proposed, pipes, vertices)
        _label_nodes(axes, nodes)
        caption = words("network.schematic")
    else:
        proposed = nodes[nodes.node.isin(proposed.node)]
        axes.set_aspect(_aspect(results, vertices), adjustable="datalim")
        caption = words("network.map")
        if drawn < len(pipes):
            caption += " " + words("network.not_drawn", count=len(pipes) - drawn)
    _draw_markers(axes, proposed, "^", plot.COLOURS[3], words("network.new_valve"))
    with mpl.rc_context({"agg.path.chunksize": 20_000}):
        return plot.finish(axes, caption)


def _draw_pipes(axes: Axes, vertices: pd.DataFrame, rates: Floats, words: Words) -> None:
    """Draw the pipes as one broken line a colour. A line a pipe would take minutes in a city."""
    rows, xy = vertices.pipe_row.to_numpy(), vertices[["x", "y"]].to_numpy()
    first = np.flatnonzero(rows[1:] == rows[:-1])
    strokes, rates = np.hstack([xy[first], xy[first + 1]]), rates[rows[first]]
    dense = len(xy) > _VECTOR_VERTICES
    width = float(np.clip(70 / np.sqrt(len(strokes)), 0.7, 2.5))
    for chosen, colour, label in _colour_classes(rates, words):
        segments = _thin_strokes(strokes[chosen], xy) if dense else strokes[chosen]
        line = np.pad(segments, ((0, 0), (0, 2)), constant_values=np.nan).reshape(-1, 2)
        (drawn,) = axes.plot(*line.T, color=colour, lw=width, solid_capstyle="round")
        # Blended edges would make the picture of a city many times as large.
        drawn.set(rasterized=dense, antialiased=len(strokes) < _SMOOTH_STROKES)
        axes.plot([], [], color=colour, lw=3, label=label)


def _colour_classes(rates: Floats, words: Words) -> Iterator[tuple[Mask, str, str]]:
    """Yield each colour's pipes, colour and label: equal steps of the rate, or each of a few."""
    known = ~np.isnan(rates)
    if not known.all():
        yield ~known, plot.GREY, words("network.no_estimate")
    distinct = np.unique(rates[known])
    if len(distinct) <= len(_RAMP):
        edges, steps = distinct, [(value, value) for value in distinct]
    else:
        edges = np.linspace(distinct[0], distinct[-1], len(_RAMP) + 1)
        steps = list(pairwise(edges))
    digits = next((d for d in range(2, 6) if len({f"{e:.{d}g}" for e in edges}) == len(edges)), 6)
    step = np.searchsorted([high for _, high in steps], rates)
    shades = np.linspace(0, len(_RAMP) - 1, len(steps)).round() if len(steps) > 1 else [2]
    for number, ends in enumerate(steps):
        label = " – ".join(dict.fromkeys(words.number(end, digits) for end in ends))
        yield known & (step == number), _RAMP[int(shades[number])], label


def _thin_strokes(strokes: Floats, xy: Floats) -> Floats:
    """Keep one of each set of strokes that would cover the same pixels."""
    cell = np.ptp(xy, axis=0).max() / _CELLS or 1
    cells = ((strokes - np.tile(xy.min(axis=0), 2)) / cell).astype(np.int64)
    keys = pd.Series(cells @ (_CELLS + 1) ** np.arange(4))
    return strokes[~keys.duplicated().to_numpy()]


def _draw_markers(axes: Axes, points: pd.DataFrame, marker: str, fill: str, label: str) -> None:
    points = points.dropna(subset="x")
    if len(points):
        many = len(points) > _MOST_MARKS
        edge = plot.COLOURS[2] if fill == "white" else "white"
        (marks,) = axes.plot(points.x, points.y, marker, label=label, rasterized=many)
        marks.set(mfc=fill, mec=edge, mew=0.7, ms=3 if many else 8)


def _beside_nodes(
    valves: pd.DataFrame, pipes: pd.DataFrame, vertices: pd.DataFrame
) -> pd.DataFrame:
    """Place each valve a little way along its pipe, so that the schematic shows which one."""
    row = pd.Index(pipes["pipe"]).get_indexer(pd.Index(valves["pipe"]))
    end = np.where(pipes.from_node.to_numpy()[row] == valves.node.to_numpy(), 0, 2)
    xy = vertices[["x", "y"]].to_numpy()
    return pd.DataFrame(0.55 * xy[3 * row + end] + 0.45 * xy[3 * row + 1], columns=["x", "y"])


def _label_nodes(axes: Axes, nodes: pd.DataFrame) -> None:
    size = 9 if nodes.x.max() < 10 else 6
    for name, x, y in zip(nodes.node, nodes.x, nodes.y, strict=True):
        label = shortened(name, 12)
        axes.annotate(label, (x, y), (0, 6), textcoords="offset points", ha="center", size=size)
    axes.margins(0.08, 0.1)


def _aspect(results: Results, vertices: pd.DataFrame) -> float:
    """Return the aspect ratio at which a metre north is as long as a metre east."""
    if not results[network.NETWORK_CRS].in_degrees.any():
        return 1
    east_m, north_m = degree_m(vertices.y.mean())
    return float(north_m / east_m)


def _height_in(vertices: pd.DataFrame, schematic: bool) -> float:
    wide, high = np.ptp(vertices[["x", "y"]].to_numpy(), axis=0)
    return float(np.clip(1 + 0.35 * high if schematic else 4.8 * high / (wide or 1), 2.4, 6))


def position_nodes(pipes: pd.DataFrame, nodes: pd.DataFrame) -> pd.DataFrame:
    """Give the nodes coordinates: x counts pipes from a source, and each branch has its own y."""
    neighbours = defaultdict(list)
    for a, b in zip(pipes.from_node, pipes.to_node, strict=True):
        neighbours[a].append(b)
        neighbours[b].append(a)
    depth: dict[str, int] = {}
    children: dict[str, list[str]] = defaultdict(list)
    roots: list[str] = []
    for starts in (list(nodes.node[nodes.kind == "source"]), *([name] for name in nodes.node)):
        queue = [name for name in starts if name not in depth]
        roots += queue
        depth |= dict.fromkeys(queue, 0)
        for node in queue:
            for other in neighbours[node]:
                if other not in depth:
                    depth[other] = depth[node] + 1
                    children[node].append(other)
                    queue.append(other)

    height: dict[str, float] = {}
    rows = iter(range(len(nodes)))

    def set_height(node: str) -> float:
        below = [set_height(child) for child in children[node]]
        height[node] = float(np.mean(below)) if below else -next(rows)
        return height[node]

    for root in roots:
        set_height(root)
    return nodes.assign(x=nodes.node.map(depth).astype(float), y=nodes.node.map(height))


def trace_pipes(pipes: pd.DataFrame, nodes: pd.DataFrame) -> pd.DataFrame:
    """Give each pipe three vertices. It bends where a straight line would hide a pipe or a node."""
    xy = dict(zip(nodes.node, nodes[["x", "y"]].to_numpy(), strict=True))
    seen: dict[frozenset[str], int] = defaultdict(int)
    vertices = []
    for a, b in zip(pipes.from_node, pipes.to_node, strict=True):
        start, end = sorted([xy[a], xy[b]], key=tuple)
        upright = start[0] == end[0]
        bend = 0.25 * (seen[frozenset((a, b))] + upright)
        seen[frozenset((a, b))] += 1
        middle = (start + end) / 2 + ((bend, 0) if upright else (0, bend))
        if a == b:
            middle[1] -= 0.3
        vertices += [xy[a], middle, xy[b]]
    return pd.DataFrame(vertices, columns=["x", "y"]).assign(pipe_row=lambda f: f.index // 3)
