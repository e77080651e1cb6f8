"""Contours and nodes as GeoJSON in WGS 84."""

from collections.abc import Iterable, Mapping

import orjson
import pandas as pd
import shapely

_GRID_DEG = 1e-7  # about a centimetre


def contour_layer(areas: Mapping[float, shapely.Geometry], limit: float) -> bytes:
    """One feature a level: the area where the individual risk is at least that."""
    rounded = {level: shapely.set_precision(area, _GRID_DEG) for level, area in areas.items()}
    return _collection(
        {
            "type": "Feature",
            "properties": {"risk_per_yr": level, "tolerable_limit": level == limit},
            "geometry": orjson.Fragment(shapely.to_geojson(shapely.orient_polygons(area))),
        }
        for level, area in rounded.items()
        if not area.is_empty
    )


def node_layer(nodes: pd.DataFrame) -> bytes:
    """One point a node. A node of a line with no route has no geometry."""
    properties = nodes.drop(columns=["longitude", "latitude"])
    names = list(properties)
    rows = zip(*(properties[name].tolist() for name in names), strict=True)
    return _collection(
        {
            "type": "Feature",
            "properties": dict(zip(names, row, strict=True)),
            "geometry": None if pd.isna(x) else {"type": "Point", "coordinates": [x, y]},
        }
        for row, x, y in zip(rows, nodes.longitude.tolist(), nodes.latitude.tolist(), strict=True)
    )


def _collection(features: Iterable[Mapping[str, object]]) -> bytes:
    # One at a time, since each of orjson's results holds kilobytes to spare. It writes NaN as null.
    text = bytearray(b'{"type":"FeatureCollection","features":[')
    for number, feature in enumerate(features):
        text += (b",\n" if number else b"\n") + orjson.dumps(feature)
    return bytes(text + b"\n]}\n")
