"""GeoJSON as a GIS, a server or an editor saves it.

It is parsed here and not by GDAL, which is slower, follows a `crs` that is a link, and cannot say
which feature is at fault.
"""

import gc
import json
from itertools import chain
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
from numpy.typing import NDArray

from gasrisk.core.errors import InputError
from gasrisk.geo.crs import CoordinateSystem
from gasrisk.intake.files.cells import STORED
from gasrisk.intake.files.encoding import decode
from gasrisk.intake.files.faults import FileError
from gasrisk.intake.files.gis.layer import Layer, feature_error
from gasrisk.messages.message import say

# How many lists lie around each position.
_DEPTHS = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2}
_DEPTHS |= {"MultiPolygon": 3}
_COLLECTION = "GeometryCollection"
_CUT_SHORT = "exceededTransferLimit"


def load_json(content: bytes, file: str, encoding: str | None = None) -> Any:
    """Return JSON in any encoding that its mark, the setting or its words make certain."""
    try:
        decoded = decode(content, encoding)
    except FileError:
        decoded = None
    if decoded is None or decoded.guessed:
        raise InputError(say("error.geojson_not_utf8", file=file))
    try:
        return orjson.loads(decoded.utf8)
    except orjson.JSONDecodeError:
        pass  # the slower parser also takes NaN, which some exporters write for a blank
    try:
        document = json.loads(decoded.utf8, parse_constant=lambda _: None)
        json.dumps(document, ensure_ascii=False).encode()  # refuses half of a surrogate pair
        return document
    except json.JSONDecodeError as error:
        where = {"file": file, "line": error.lineno, "character": error.colno}
        raise InputError(say("error.geojson_syntax", **where)) from None
    except (RecursionError, ValueError):
        raise InputError(say("error.geojson_invalid", file=file)) from None


def read_geojson(content: bytes, file: str, encoding: str | None) -> Layer:
    """Read the features of a collection, a lone feature or a bare geometry."""
    collecting = gc.isenabled()
    gc.disable()  # it would walk millions of new lists again and again, and find no cycle
    try:
        return _layer(load_json(content, file, encoding), file)
    finally:
        if collecting:
            gc.enable()


def _layer(document: Any, file: str) -> Layer:
    """Return a parsed document as a layer."""
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "FeatureCollection" and isinstance(document.get("features"), list):
        members = document["features"]
    elif kind == "Feature":
        members = [document]
    elif kind in (*_DEPTHS, _COLLECTION):
        members = [{"geometry": document}]
    else:
        raise InputError(say("error.geojson_other_json", file=file))
    properties, geometries = (_objects(members, key, file) for key in ("properties", "geometry"))
    names = dict.fromkeys(chain.from_iterable(properties))
    crs, ids = _declared_crs(document.get("crs"), file), [member.get("id") for member in members]
    return Layer(
        "",
        "GeoJSON",
        pa.table({name: _column([value.get(name) for value in properties]) for name in names}),
        np.arange(1, len(members) + 1),
        _shapes(geometries, file),
        CoordinateSystem.named(crs, file) if crs else None,
        _texts(ids) if any(value is not None for value in ids) else None,
        incomplete=say("incomplete.server") if _is_cut_short(document, len(members)) else None,
    )


def _objects(members: list[Any], key: str, file: str) -> list[dict[str, Any]]:
    objects = [(member.get(key) or {}) if type(member) is dict else None for member in members]
    for number, value in enumerate(objects, 1):
        if type(value) is not dict:
            raise InputError(say("error.geojson_no_feature", file=file, feature=number))
    return objects  # type: ignore[return-value]


def _is_cut_short(document: dict[str, Any], features: int) -> bool:
    """Return whether a server says that it sent only some of the features.

    ArcGIS sets a flag. WFS and OGC API servers give the number that there are in all.
    """
    properties = document.get("properties")
    totals = [document.get(key) for key in ("numberMatched", "totalFeatures")]
    flags = [
        holder.get(_CUT_SHORT) for holder in (document, properties) if isinstance(holder, dict)
    ]
    return True in flags or any(type(total) is int and total > features for total in totals)


def _column(values: list[Any]) -> Any:
    kinds = set(map(type, values)) - {type(None)}
    if kinds in ({str}, {int}, {float}, {int, float}):
        try:
            return pa.array(values)
        except (pa.ArrowInvalid, OverflowError):  # a whole number of twenty digits
            pass
    return _texts(values, STORED)


def _texts(values: list[Any], after_fraction: str = "") -> Any:
    def text(value: object) -> str | None:
        if isinstance(value, float):
            digits = np.format_float_positional(value, trim="-")
            return digits + after_fraction * ("." in digits)
        return None if value is None else str(value)

    return pa.array(list(map(text, values)), pa.string())


def _shapes(geometries: list[dict[str, Any]], file: str) -> NDArray[np.object_]:
    """Build the geometries kind by kind, and stop at the first that is not sound."""
    shapes = np.full(len(geometries), None)
    by_kind: dict[str, list[int]] = {}
    for row, geometry in enumerate(geometries):
        if geometry.get("coordinates") or geometry.get("geometries"):
            by_kind.setdefault(str(geometry.get("type")), []).append(row)
    for kind, rows in by_kind.items():
        built = _built(kind, [geometries[row] for row in rows])
        while built is None and len(rows) > 1:  # halve them until the first at fault is left
            half = rows[: len(rows) // 2]
            sound = _built(kind, [geometries[row] for row in half]) is not None
            rows = rows[len(half) :] if sound else half
        if built is None:
            raise feature_error(file, rows[0] + 1, say("error.layer_coordinates"))
        shapes[rows] = built
    return shapes


def _built(kind: str, geometries: list[dict[str, Any]]) -> Any:
    """Build geometries of one kind, all at once. None if any is not sound."""
    import shapely

    try:
        if kind == _COLLECTION:
            return shapely.force_2d(shapely.from_geojson(list(map(orjson.dumps, geometries))))
        items, offsets = [geometry["coordinates"] for geometry in geometries], []
        for level in range(_DEPTHS[kind], 0, -1):
            if level == 1 and kind.endswith("LineString"):  # GEOS has no line of one position
                items = [line * 2 if len(line) == 1 else line for line in items]
            offsets.append(np.cumsum([0, *map(len, items)]))
            items = list(chain.from_iterable(items))
        if set(map(type, items)) - {list}:
            return None
        xy = np.column_stack([np.array([at[axis] for at in items], float) for axis in (0, 1)])
        if xy.shape[1:] != (2,) or not np.isfinite(xy).all():
            return None
        if kind.endswith("Polygon") and np.diff(offsets[-1]).min() < 3:
            return None
        return shapely.from_ragged_array(
            shapely.GeometryType[kind.upper()], xy, offsets[::-1] or None
        )
    except (TypeError, ValueError, LookupError, OverflowError, shapely.errors.ShapelyError):
        return None


def _declared_crs(crs: Any, file: str) -> str | None:
    if crs is None or isinstance(crs, str):
        return crs or None
    properties = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(properties, dict):
        if properties.get("name"):
            return str(properties["name"])
        if properties.get("code"):
            return f"EPSG:{properties['code']}"
    raise InputError(say("error.geojson_no_crs", file=file))
