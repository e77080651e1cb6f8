"""A layer of results as a GeoJSON file, with one feature a line.

The text is put together by column in Arrow: a Python object for each of a million features would
cost several times the time and memory of the whole model.
"""

from pathlib import Path

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from gasrisk.core.arrays import Floats, Integers
from gasrisk.geo.crs import LOCAL
from gasrisk.geo.layers import ResultLayer
from gasrisk.geo.shapes import Shapes

_BATCH = 50_000  # features


def write_geojson(layer: ResultLayer, path: Path) -> None:
    """Write the layer as a FeatureCollection that names its system, unless that is WGS 84."""
    with path.open("wb") as file:
        file.write(b'{"type":"FeatureCollection",')
        if layer.crs == LOCAL:  # GeoJSON has no name for it, and a GIS passes over this member
            file.write(b'"local_grid":true,')
        elif layer.crs:
            crs = {"type": "name", "properties": {"name": layer.crs}}
            file.write(b'"crs":' + orjson.dumps(crs) + b",")
        file.write(b'"features":[')
        for start in range(0, len(layer.geometries), _BATCH):
            shapes = shapely.from_wkb(layer.geometries.slice(start, _BATCH).to_numpy())
            file.write(b"," if start else b"")
            file.write(_features(layer.properties.slice(start, _BATCH), shapes))
        file.write(b"\n]}\n")


def _features(properties: pa.Table, shapes: Shapes) -> pa.Buffer:
    members: list[object] = []
    for name in properties.column_names:
        members += [
            ",",
            f"{orjson.dumps(name).decode()}:",
            _json(properties[name].combine_chunks()),
        ]
    opening = '\n{"type":"Feature","properties":{'
    features = _join(opening, *members[1:], '},"geometry":', _geometries(shapes), "}")
    return pc.binary_join(pa.ListArray.from_arrays([0, len(features)], features), ",")[
        0
    ].as_buffer()


def _geometries(shapes: Shapes) -> pa.Array:
    """Return each geometry as JSON text.

    GEOS would take several times as long over points and lines, which come by the million.
    """
    kinds = shapely.get_type_id(shapes)
    is_line = kinds == shapely.GeometryType.LINESTRING
    xy = shapely.get_coordinates(shapes[is_line])
    lines = _lines(np.r_[0, np.cumsum(is_line * shapely.get_num_coordinates(shapes))], *xy.T)
    positions = _positions(shapely.get_x(shapes), shapely.get_y(shapes))
    points = _join('{"type":"Point","coordinates":', positions, "}")
    is_other = kinds > shapely.GeometryType.LINESTRING
    others = _text(shapely.to_geojson(shapes, where=is_other, out=np.full(len(shapes), None)))
    return pc.coalesce(lines, points, others, "null")


def _lines(starts: Integers, x: Floats, y: Floats) -> pa.Array:
    """Return each row's LineString, or null. Its vertices run from its start to the next row's."""
    lines = pa.ListArray.from_arrays(
        pa.array(starts, pa.int32()), _positions(x, y), mask=pa.array(np.diff(starts) == 0)
    )
    return _join('{"type":"LineString","coordinates":[', pc.binary_join(lines, ","), "]}")


def _positions(x: Floats, y: Floats) -> pa.Array:
    return _join("[", _text(x), ",", _text(y), "]")


def _json(column: pa.Array) -> pa.Array:
    """Return each value as JSON text."""
    text = column.cast(pa.string())
    if pa.types.is_floating(column.type):  # a GIS takes a column of 1 and 2 for integers
        text = pc.if_else(pc.ascii_is_decimal(text), _join(text, ".0"), text)
    elif pa.types.is_string(column.type):
        if pc.any(pc.match_substring_regex(text, r'["\\\x00-\x1f]')).as_py():
            return pa.array([orjson.dumps(value).decode() for value in text.to_pylist()])
        text = _join('"', text, '"')
    return text.fill_null("null")


def _text(values: object) -> pa.Array:
    return pa.array(values, from_pandas=True).cast(pa.string())


def _join(*parts: object) -> pa.Array:
    """Concatenate the parts row by row. The result is null wherever a part is."""
    return pc.binary_join_element_wise(*parts, "")
