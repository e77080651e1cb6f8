"""Everything that the map's script is given: layers, colour scales, and places to jump to."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from gasrisk.core.arrays import Floats
from gasrisk.geo.crs import LOCAL, CoordinateSystem
from gasrisk.geo.ground import EQUATOR_RADIUS_M
from gasrisk.messages.text import printable, shortened
from gasrisk.messages.words import Words
from gasrisk.report.map import layers
from gasrisk.report.map.features import (
    STEP_M,
    MapFeatures,
    ProjectedLayer,
    project_layers,
    read_features,
)
from gasrisk.report.map.layers import LayerDisplay
from gasrisk.report.results import Results
from gasrisk.schemas.network import NETWORK_CRS, NETWORK_VERTICES, PIPE_RISK, SUPPLY

# The most features of one layer on the page.
MOST_PIPES = 50_000
MOST_OTHERS = 20_000
_DIAGRAM_PIPES = 60
_TAG_LETTERS = 28
# From the bottom of the drawing to its top.
_BUILDERS: dict[str, Callable[[MapFeatures, Results, Words], LayerDisplay]] = {
    "contours": layers.contours,
    "lines": layers.lines,
    "projects": layers.projects,
    "network": layers.network_pipes,
    "pipes": layers.inventory_pipes,
    "consumers": layers.consumers,
    "leaks": layers.leaks,
    "valves": layers.valves,
    "receptors": layers.receptors,
}
# Each is named after the report's section that links to it, and frames these layers.
_PLACES = {
    "pipes": ("pipes",),
    "network": ("network",),
    "renewal_plan": ("projects",),
    "leaks": ("leaks",),
    "transmission": ("lines", "contours"),
}
# Most pipes are alike, and the reader looks for the few that are not.
_SHARES_BELOW = (0.4, 0.7, 0.9, 0.97)


@dataclass(frozen=True)
class MapContent:
    """What the map's page holds as JSON."""

    layers: list[dict[str, Any]]
    legends: dict[str, list[tuple[str, str]]]  # by what colours the pipes
    places: dict[str, dict[str, Any]]  # none: there is nothing to draw
    notes: list[str]  # what the map leaves out
    step_m: float = STEP_M
    earth_radius_m: float = EQUATOR_RADIUS_M


def build_content(results: Results, words: Words) -> MapContent:
    """Choose, project and describe the features of every layer that has any."""
    by_layer = _read_layers(results)
    drawn = {
        name: by_layer[name] for name in _BUILDERS if name in by_layer and len(by_layer[name].rows)
    }
    projected = project_layers(drawn)
    displays = {name: _BUILDERS[name](features, results, words) for name, features in drawn.items()}
    scales = {}
    for measure in ("rate", "interruptions"):
        values = np.hstack([[], *(layer.measures.get(measure, []) for layer in displays.values())])
        if not np.isnan(values).all():
            scales[measure] = colour_scale(values, words)
    level = words.percent(results.params.statistics.confidence)
    years = results.params.pipes.horizon_yr
    packed = [
        {
            "name": name,
            "title": words.term(name, "map_layer"),
            "plane": projected[name].plane,
            "paths": projected[name].paths(),
            "names": [printable(text) for text in layer.names],
            "tags": [printable(shortened(tag, _TAG_LETTERS)) for tag in layer.tags],
            "fields": [
                {
                    "label": words(f"map_field.{key}", level=level, years=years),
                    **_dictionary_encode(column),
                }
                for key, column in layer.fields.items()
                if any(column)
            ],
            "legend": layer.legend,
            "classes": layer.classes,
            "measures": {m: scales[m].classes(v) for m, v in layer.measures.items() if m in scales},
            "is_pipe": bool(layer.measures),
        }
        for name, layer in displays.items()
    ]
    legends = {measure: scale.legend for measure, scale in scales.items()}
    return MapContent(
        packed, legends, dict(_views(projected)), list(_omissions(by_layer, projected, words))
    )


def _read_layers(results: Results) -> dict[str, MapFeatures]:
    """Return the features of each layer of the map, up to its limit."""
    paths = results.layers
    by_layer = {"lines": layers.routes(results)}

    def read(name: str, stored: str, most: int = MOST_OTHERS, **choice: Any) -> None:
        if stored in paths:
            by_layer[name] = read_features(paths[stored], most, **choice)

    # A layer is stored with the worst first, unless it is given an order here.
    read("pipes", "pipe_forecast", MOST_PIPES)
    read("leaks", "leaks", from_end=True)
    read("projects", "renewal_projects")
    read("contours", "transmission_contours")
    read("receptors", "transmission_receptors")
    has_map = any(len(features.rows) for features in by_layer.values())
    if (
        has_map
        and results[NETWORK_VERTICES].empty
        and 0 < len(results[PIPE_RISK]) <= _DIAGRAM_PIPES
    ):
        return by_layer | layers.diagram(results)
    read("network", "network_pipes", MOST_PIPES, order=layers.worst_first(results))
    read(
        "consumers",
        "network_consumers",
        order=-results[SUPPLY].interruptions_per_yr.to_numpy(float),
    )
    read("valves", "network_new_valves")
    system = results[NETWORK_CRS]
    if (system.crs.isna() & ~system.in_degrees).any():  # its layers name no system
        for name in by_layer.keys() & {"network", "consumers", "valves"}:
            by_layer[name] = replace(by_layer[name], system=CoordinateSystem.stored(LOCAL))
    return by_layer


def _dictionary_encode(column: Sequence[str]) -> dict[str, Any]:
    """Return each distinct text once, and each row's index among them."""
    place: dict[str, int] = {}
    index = [place.setdefault(text, len(place)) for text in column]
    return {"texts": [printable(text) for text in place], "index": index}


def _views(projected: Mapping[str, ProjectedLayer]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each view that the reader can jump to, with the box that frames it."""
    for place, names in _PLACES.items():
        present = [name for name in names if name in projected]
        boxes = np.vstack([np.empty((0, 4)), *(projected[name].boxes() for name in present)])
        if len(boxes):
            box = np.hstack([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])
            yield (
                place,
                {
                    "layer": present[0],
                    "plane": projected[present[0]].plane,
                    "box": box.round(1).tolist(),
                },
            )


def _omissions(
    by_layer: Mapping[str, MapFeatures], projected: Mapping[str, ProjectedLayer], words: Words
) -> Iterator[str]:
    """Say what the map leaves out of each layer."""
    for name, features in by_layer.items():
        layer, shown = words.term(name, "map_layer"), len(features.rows)
        if features.left_out:
            yield words(f"map_cut.{name}", shown=shown, total=shown + features.left_out)
        lost = int(shapely.is_missing(projected[name].shapes).sum()) if name in projected else 0
        if unplaced := features.unplaced + lost:
            total = shown + features.left_out + features.unplaced
            yield words("map.unplaced", layer=layer, n=unplaced, total=total)


@dataclass(frozen=True)
class ColourScale:
    """The classes of a measure that colour the pipes."""

    edges: Floats  # a value on an edge belongs to the class above it
    legend: list[tuple[str, str]]  # a style and a label: no estimate, then the rising classes

    def classes(self, values: Floats) -> list[int]:
        """Return each value's place in the legend."""
        above = np.searchsorted(self.edges, values, side="right")
        return list(np.where(np.isnan(values), 0, 1 + above).tolist())


def colour_scale(values: Floats, words: Words) -> ColourScale:
    """Divide the values into classes. At least one value must be known.

    The edges have two digits, so that the legend gives them exactly.
    """
    known = values[~np.isnan(values)]
    distinct = np.unique(known)
    cuts = np.quantile(known, _SHARES_BELOW)
    if len(distinct) <= len(_SHARES_BELOW) + 1:
        cuts = (distinct[1:] + distinct[:-1]) / 2
    edges = np.unique([float(f"{cut:.2g}") for cut in cuts])
    edges = edges[(edges > distinct[0]) & (edges <= distinct[-1])]
    ends = [words.number(edge, 2) for edge in edges]
    if ends:
        between = [f"{low} – {high}" for low, high in pairwise(ends)]
        labels = [words("map.below", x=ends[0]), *between, words("map.from", x=ends[-1])]
        shades = np.linspace(0, len(_SHARES_BELOW), len(labels)).round()
    else:
        labels = [" – ".join(dict.fromkeys(map(words.number, distinct[[0, -1]])))]
        shades = np.array([2])
    styles = [f"shade{shade:.0f}" for shade in shades]
    return ColourScale(
        edges, [("unrated", words("network.no_estimate")), *zip(styles, labels, strict=True)]
    )
