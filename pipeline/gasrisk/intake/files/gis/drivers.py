"""Reading the formats that need GDAL.

GDAL never sees a user's file or its name. It gets a copy, checked and under a fixed name, in a
folder that holds nothing else.
"""

import re
import sqlite3
import struct
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from gasrisk.core.errors import InputError
from gasrisk.geo.crs import LOCAL, CoordinateSystem, check_definition
from gasrisk.geo.gdal import Driver, only
from gasrisk.intake.files.encoding import decode
from gasrisk.intake.files.gis import code_pages, kml, mapinfo
from gasrisk.intake.files.gis.attributes import (
    Declared,
    as_declared,
    with_column,
    with_dbf_values,
    with_sqlite_values,
)
from gasrisk.intake.files.gis.layer import Layer
from gasrisk.messages.message import say

Files = Mapping[str, bytes]  # a file and its side files, by their endings
Read = Callable[[Files, str, str | None], list[Layer]]

_CHARSET = re.compile(rb'(?im)^(\s*!?charset\s+|\s*type\s+\w+\s+charset\s+)"?([\w-]+)"?')
_OWN_TABLE = re.compile(rb"(?im)^\s*type\s+\"?(native|linked|dbf)\b")
_OTHER_TABLES = re.compile(
    rb"(?i)create\s+view|open\s+table|\\IsSeamless\"\s*=\s*\"true|\bfile\s+\"[^\"]*[/\\:]"
)
_STORED_TABLE = re.compile(r"CREATE (TABLE|INDEX|UNIQUE INDEX) ")


def read_dbf(files: Files, file: str, encoding: str | None) -> list[Layer]:
    """Read a Shapefile, or its table alone."""
    form = "Shapefile" if ".shp" in files else "DBF"
    dbf = _needed(files, ".dbf", file)
    live, shp = _live_records(dbf, file, form), files.get(".shp")
    if shp and len(shp) < 2 * int.from_bytes(shp[24:28], "big"):
        raise _damaged(file, form)
    prj = decode(files.get(".prj", b""), None).utf8.strip()  # a regional grid has a Cyrillic name
    check_definition(prj.decode(), file)
    given = {ending: files[ending] for ending in (".shp", ".shx", ".dbf") if ending in files}
    with _copied({**given, ".prj": prj}) as stem:
        path = stem.with_suffix(".shp" if shp else ".dbf")
        (layer,) = _layers("ESRI Shapefile", path, form, file, encoding=code_pages.BYTES)
        records = int.from_bytes(dbf[4:8], "little")
        in_step = not shp or stem.with_suffix(".shx").stat().st_size == 100 + 8 * records
    if len(layer.rows) < live or not in_step:  # the table and the shapes are of different exports
        raise _damaged(file, form)
    if shp and prj and layer.system is None:
        layer = replace(layer, system=_system(prj.decode(), file))
    layer = replace(layer, attributes=with_dbf_values(layer.attributes, dbf))
    return [_decoded(layer, encoding, code_pages.of_dbf(dbf, files.get(".cpg", b"")))]


def read_mapinfo(files: Files, file: str, encoding: str | None) -> list[Layer]:
    """Read a MapInfo table, as TAB or as MIF."""
    main = ".tab" if ".tab" in files else ".mif"
    header = files[main]
    types: dict[int, Declared] = {}
    if main == ".tab":
        if _OTHER_TABLES.search(header) or not (kind := _OWN_TABLE.search(header)):
            raise InputError(say("error.layer_refers", file=file))
        _needed(files, ".dbf" if kind[1].lower() == b"dbf" else ".dat", file)
        if ".map" in files or ".id" in files:
            _needed(files, ".map", file), _needed(files, ".id", file)
    else:
        _needed(files, ".mid", file)
        header, types = mapinfo.prepared_mif(header)
    declared = charset[2].decode() if (charset := _CHARSET.search(header)) else ""
    header = _CHARSET.sub(rb'\1"ISO8859_1"', header)
    if not declared and main == ".mif":
        header = header.replace(b"\n", b'\nCharset "ISO8859_1"\n', 1)
    with _copied({**files, main: header}) as stem:
        (layer,) = _layers("MapInfo File", stem.with_suffix(main), "MapInfo", file)
        # GDAL stops without a word where the shapes or the attributes run out.
        if main == ".mif":
            with only("MapInfo File") as pyogrio:
                shapes = pyogrio.read_info(stem.with_suffix(main), force_feature_count=True)
            lines = mapinfo.mid_rows(header, files[".mid"], layer.attributes.num_columns, file)
            rows = max(shapes["features"], lines)
        else:
            rows = _live_records(files.get(".dat") or files[".dbf"], file, "MapInfo")
    if len(layer.rows) < rows:
        raise _damaged(file, "MapInfo")
    table = layer.attributes
    for at, of_type in types.items():
        table = with_column(table, at, as_declared(table.column(at), of_type))
    if main == ".tab" and ".dat" not in files:
        table = with_dbf_values(table, files[".dbf"])
    if mapinfo.is_town_grid(files.get(".map", b"")):
        layer = replace(layer, system=CoordinateSystem.named(LOCAL, file))
    return [_decoded(replace(layer, attributes=table), encoding, code_pages.named(declared))]


def read_geopackage(files: Files, file: str, encoding: str | None) -> list[Layer]:
    """Read every stored table of a GeoPackage."""
    with _copied(files) as stem:
        path = stem.with_suffix(".gpkg")
        try:
            with closing(sqlite3.connect(path)) as database:
                _keep_stored_tables(database)
            with closing(sqlite3.connect(path)) as database:
                layers = _layers("GPKG", path, "GeoPackage", file, _layer_names(database, file))
                return [
                    replace(
                        each, attributes=with_sqlite_values(each.attributes, database, each.name)
                    )
                    for each in layers
                ]
        except (sqlite3.Error, UnicodeError):
            raise _damaged(file, "GeoPackage") from None


def read_kml(files: Files, file: str, encoding: str | None) -> list[Layer]:
    """Read each folder of a KML document as a layer."""
    content, links = kml.checked(files[".kml"], file, encoding)
    content, types = kml.with_numbers_as_text(content)
    layers = []
    if b"Placemark" in content:
        with _copied({".kml": content}) as stem:
            layers = _layers("LIBKML", stem.with_suffix(".kml"), "KML", file)
    layers = [kml.tidied(layer, types) for layer in layers if len(layer.rows)]
    if links and not layers:
        raise InputError(say("error.layer_refers", file=file))
    return [
        replace(layer, incomplete=say("incomplete.links") if links else None) for layer in layers
    ]


def _keep_stored_tables(database: sqlite3.Connection) -> None:
    """Take out views, triggers and virtual tables, which run code that may open other files."""
    database.execute("PRAGMA writable_schema = ON")
    entries = database.execute("SELECT rowid, sql FROM sqlite_master WHERE sql IS NOT NULL")
    gone = [(row,) for row, sql in entries.fetchall() if not _STORED_TABLE.match(str(sql))]
    database.executemany("DELETE FROM sqlite_master WHERE rowid = ?", gone)
    database.commit()


def _layer_names(database: sqlite3.Connection, file: str) -> list[str]:
    for system in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
        check_definition(" ".join(map(str, system)), file)
    stored = {name.lower() for (name,) in database.execute("SELECT name FROM sqlite_master")}
    listed = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
    names = [str(name) for (name,) in database.execute(listed) if name != "layer_styles"]
    for name in names:
        if name.lower() not in stored:
            raise InputError(say("error.layer_is_view", file=file, layer=name))
    return names


def _live_records(table: bytes, file: str, form: str) -> int:
    """Count the records of a DBF or a MapInfo .dat that are not deleted.

    They start with a space.
    """
    records, start, width = struct.unpack_from("<IHH", table.ljust(32, b"\0"), 4)
    if not width or len(table) < start + records * width:
        raise _damaged(file, form)
    return table[start : start + records * width : width].count(b" ")


def _needed(files: Files, ending: str, file: str) -> bytes:
    if ending not in files:
        raise InputError(say("error.layer_side_file", file=file, ending=ending))
    return files[ending]


def _damaged(file: str, form: str) -> InputError:
    return InputError(say("error.layer_damaged", file=file, form=form))


@contextmanager
def _copied(files: Files) -> Iterator[Path]:
    with TemporaryDirectory(prefix="gasrisk-", ignore_cleanup_errors=True) as folder:
        for ending, content in files.items():
            Path(folder, f"layer{ending}").write_bytes(content)
        yield Path(folder, "layer")


def _layers(
    driver: Driver, path: Path, form: str, file: str, names: list[str] | None = None, **options: str
) -> list[Layer]:
    with only(driver) as pyogrio:
        try:
            names = list(pyogrio.list_layers(path)[:, 0]) if names is None else names
            return [_layer(pyogrio, path, name, form, file, options) for name in names]
        except InputError:
            raise
        # pyogrio's and pyarrow's own are among these; the last is for a system's name in bad UTF-8.
        except (RuntimeError, OSError, ValueError, UnboundLocalError):
            raise _damaged(file, form) from None


def _layer(pyogrio: Any, path: Path, name: str, form: str, file: str, options: Any) -> Layer:
    """Read one layer through GDAL, with its shapes in two dimensions."""
    import shapely

    # As text, a time keeps its own day. Otherwise it is moved to UTC.
    about, table = pyogrio.read_arrow(
        path, name, return_fids=True, datetime_as_string=True, **options
    )
    table.validate(full=True)
    ids, table = table.column(0).to_numpy(), table.remove_column(0)
    # A GeoPackage's key may be the utility's own identifier.
    if form == "GeoPackage" and about["fid_column"].lower() not in ("fid", "ogc_fid", ""):
        table = table.append_column(about["fid_column"], [ids])
    rows = ids + 1 if form in ("Shapefile", "DBF") else np.arange(1, len(ids) + 1)
    drawn = [f.name for f in table.schema if b"wkb" in b"".join((f.metadata or {}).values())]
    if not drawn:
        return Layer(name, form, table, rows, None)
    try:
        shapes = shapely.from_wkb(table[drawn[0]].to_numpy())
    except (NotImplementedError, shapely.errors.ShapelyError):
        # Only this slower way turns arcs into lines.
        wkb = pyogrio.raw.read(path, name, columns=[], force_2d=True)[2]
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
    raised = shapely.has_z(shapes) | shapely.has_m(shapes)
    shapes[raised] = shapely.force_2d(shapes[raised])
    shapes[shapely.is_empty(shapes)] = None
    return Layer(name, form, table.drop_columns(drawn), rows, shapes, _system(about["crs"], file))


def _system(definition: str | None, file: str) -> CoordinateSystem | None:
    if not definition or re.match(r'\w+\["Undefined', definition):
        return None
    return CoordinateSystem.named(definition, file)


def _decoded(layer: Layer, setting: str | None, declared: str | None) -> Layer:
    table, guess = code_pages.decoded(layer.attributes, setting, declared)
    return replace(layer, attributes=table, guessed_encoding=guess)
