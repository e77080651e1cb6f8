"""The layers of results as one GeoPackage."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.compute as pc
import shapely

from gasrisk.geo.crs import LOCAL
from gasrisk.geo.gdal import only
from gasrisk.geo.layers import has_geometry, read_layer

_CRS_NAMES = {LOCAL: None, None: "EPSG:4326"}  # where they differ from GeoJSON's
_VERSION = {"VERSION": "1.3"}  # an older GIS warns of anything later
_WKB_HEADER_BYTES = 5  # the byte order and the geometry's type


def write_geopackage(layers: Mapping[str, Path], target: Path) -> None:
    """Write the stored layers under their names, or no file where none has a geometry.

    The same layers give the same bytes.
    """
    if not any(map(has_geometry, layers.values())):
        return
    # pyogrio would read a `!` in the workspace's path as the end of an archive's name.
    with TemporaryDirectory(prefix="gasrisk-") as folder, only("GPKG") as pyogrio:
        built = Path(folder, "results.gpkg")
        for name in sorted(layers):
            layer = read_layer(layers[name])
            fields = _fields(layer.properties)
            geometries, geometry_type = _of_one_type(layer.geometries)
            key, geometry = (_unused_name(column, list(fields)) for column in ("fid", "geom"))
            pyogrio.write_arrow(
                pa.table(fields | {geometry: geometries}),
                built,
                layer=name,
                driver="GPKG",
                geometry_name=geometry,
                geometry_type=geometry_type or "Unknown",
                crs=_CRS_NAMES.get(layer.crs, layer.crs) if geometry_type else None,
                dataset_options=_VERSION,
                layer_options={"FID": key, "GEOMETRY_NAME": geometry},
            )
        shutil.copyfile(built, target)


def _fields(properties: pa.Table) -> dict[str, pa.ChunkedArray]:
    """Return the columns as a GIS finds them in the GeoJSON file, so that the two files agree.

    There a column with no value is text, and a layer with no row has no columns.
    """
    fields: dict[str, pa.ChunkedArray] = {}
    if len(properties):
        for name, column in zip(properties.column_names, properties.columns, strict=True):
            is_blank = column.null_count == len(column)
            fields[_unused_name(name, list(fields))] = (
                column.cast(pa.string()) if is_blank else column
            )
    return fields


def _of_one_type(geometries: pa.ChunkedArray) -> tuple[pa.ChunkedArray, str | None]:
    """Return the geometries, and GDAL's name for their type, or None where all are null.

    A GIS wants one type in a layer, so single geometries among multiple ones become multiple.
    """
    headers = pc.binary_slice(geometries, 0, _WKB_HEADER_BYTES)
    first_rows = pc.index_in(headers.unique().drop_null(), headers)
    types = {shapely.from_wkb(geometries[row].as_py()).geom_type for row in first_rows.to_pylist()}
    if len(types) <= 1:
        return geometries, next(iter(types), None)
    if len({name.removeprefix("Multi") for name in types}) > 1:
        return geometries, "Unknown"
    multiple_type = max(types, key=len)
    shapes = shapely.from_wkb(geometries.to_numpy())
    parts, rows = shapely.get_parts(shapes, return_index=True)
    getattr(shapely, f"{multiple_type}s".lower())(parts, indices=rows, out=shapes)
    return pa.chunked_array([shapely.to_wkb(shapes)], pa.binary()), multiple_type


def _unused_name(name: str, taken: list[str]) -> str:
    """Add underscores until the name is not taken. SQLite does not tell capitals apart."""
    while name.lower() in map(str.lower, taken):
        name += "_"
    return name
