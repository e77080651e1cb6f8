"""Opening a GIS file, by what it holds, as layers of attributes and geometries.

Nothing here imports GDAL, PROJ or GEOS until a file proves to need them.
"""

import re
import zipfile
import zlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path, PurePath, PurePosixPath
from typing import TypeVar

import numpy as np

from gasrisk.core.errors import InputError
from gasrisk.geo.crs import CoordinateSystem
from gasrisk.intake.files import limits
from gasrisk.intake.files.faults import FileError
from gasrisk.intake.files.gis import drivers, kml
from gasrisk.intake.files.gis.geojson import read_geojson
from gasrisk.intake.files.gis.layer import Layer, feature_error
from gasrisk.intake.files.unread_formats import advice_on
from gasrisk.messages.message import say

__all__ = ["Layer", "is_json", "is_layer_file", "is_side_file", "open_layers", "side_files"]

P = TypeVar("P", bound=PurePath)
_HEAD_BYTES = 4096
_ZIP, _JSON = ".zip", ".geojson"
# How each format starts. The patterns for text see it without NULs, so UTF-16 fits too.
_BINARY = {
    ".shp": rb"\x00\x00\x27\x0a",
    ".gpkg": rb"SQLite format 3\x00",
    ".dbf": rb"[\x03\x04\x30-\x32\x83\x8b\xf5].[\x00-\x0c][\x00-\x1f].{28}[^\x00].{10}[CNFDLMIBTY]",
    _ZIP: rb"PK\x03\x04",
}
_TEXT = {
    ".tab": rb"!table\b",
    ".mif": rb"version\s+\d+\s.*\bcolumns\s+\d",
    ".kml": rb"(<[?!].*?)?<(\w+:)?kml[\s>]",
    _JSON: rb'\{\s*"[^"]*"\s*:',
}
# The side files that hold data, and those that hold only an index or a style.
_SIDES = {
    ".shp": (".dbf", ".shx", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id", ".dbf"),
    ".mif": (".mid",),
    ".gpkg": (".gpkg-wal",),
    ".dbf": (".cpg",),
}
_IDLE = (
    *(".shx", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx", ".fix", ".ain", ".aih", ".shp.xml"),
    *(".ind", ".idx", ".cdx", ".mdx", ".fpt", ".dbt", ".qml", ".qmd", ".sld", ".lyr", ".gpkg-shm"),
)
_READERS: dict[str, drivers.Read] = {
    ".shp": drivers.read_dbf,
    ".dbf": drivers.read_dbf,
    ".tab": drivers.read_mapinfo,
    ".mif": drivers.read_mapinfo,
    ".gpkg": drivers.read_geopackage,
    ".kml": drivers.read_kml,
    _JSON: lambda files, file, encoding: [read_geojson(files[_JSON], file, encoding)],
}
_MAINS = (*_READERS, ".json")


def open_layers(
    path: Path, file: str, encoding: str | None = None, system: CoordinateSystem | None = None
) -> list[Layer] | None:
    """Return the layers of a GIS file or a DBF; None for any other file. Messages say ``file``.

    ``encoding`` and ``system`` are the user's settings, which overrule the file's own word.
    """
    form = _form(path)
    if form is None:
        if advice := advice_on(file):
            raise InputError(advice)
        if path.suffix.lower() in (".shp", ".gpkg", ".kml", ".kmz", ".mif") or _is_broken_zip(path):
            raise InputError(say("error.layer_damaged", file=file, form=path.suffix))
        return None
    try:
        if form == _ZIP:
            layers = _zipped(path, file, encoding)
        else:
            layers = _read(form, path, path.parent.iterdir(), _content, file, encoding)
    except FileError as error:
        raise InputError(error.naming(file)) from None
    except OSError:
        raise InputError(say("error.layer_not_opened", file=file)) from None
    if not layers:
        raise InputError(say("error.layer_none", file=file))
    layers = [replace(layer, system=system or layer.system) for layer in layers]
    for layer in layers:
        _check_coordinates(layer, file)
    return layers if len(layers) > 1 else [replace(layers[0], name="")]


def is_layer_file(path: Path) -> bool:
    """Return whether the file is in a GIS's format, which a DBF alone is not."""
    return _form(path) not in (None, ".dbf")


def is_json(path: Path) -> bool:
    """Return whether the file is JSON, by its content or its name."""
    return _form(path) == _JSON


def side_files(path: Path) -> list[Path]:
    """Return the files beside this one that hold a part of its layer."""
    endings = _SIDES.get(path.suffix.lower(), ())
    return sorted(_beside(path, path.parent.iterdir(), endings).values()) if endings else []


def is_side_file(path: Path) -> bool:
    """Return whether the file belongs to a layer beside it, and so is no table of its own."""
    return _is_side(path, path.parent.iterdir)


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError:
        return b""  # whoever reads it next says why


def _is_side(path: P, siblings: Callable[[], Iterable[P]]) -> bool:
    ending = ".shp.xml" if path.name.lower().endswith(".shp.xml") else path.suffix.lower()
    mains = _MAINS if ending in _IDLE else [main for main in _SIDES if ending in _SIDES[main]]
    named = path.with_suffix("") if ending == ".shp.xml" else path
    return bool(mains and _beside(named, siblings(), mains))


def _beside(path: P, others: Iterable[P], endings: Iterable[str]) -> dict[str, P]:
    """Return by ending, the files with this one's stem. Windows does not tell capitals apart."""
    wanted = {(path.stem + ending).casefold(): ending for ending in endings}
    return {
        wanted[other.name.casefold()]: other
        for other in sorted(others, key=lambda other: (other.stem == path.stem, other.name))
        if other.parent == path.parent and other.name.casefold() in wanted
    }


def _form(path: Path) -> str | None:
    form = _form_of(_head(path), path)
    if form != _ZIP:
        return form
    try:
        with zipfile.ZipFile(path) as archive:
            names = [name.lower() for name in archive.namelist()]
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return None
    is_document = "[content_types].xml" in names or "mimetype" in names
    return _ZIP if not is_document and any(name.endswith(_MAINS) for name in names) else None


def _is_broken_zip(path: Path) -> bool:
    return path.suffix.lower() == _ZIP and not zipfile.is_zipfile(path)


def _form_of(head: bytes, path: PurePath) -> str | None:
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    for patterns, start, flags in ((_BINARY, head, re.S), (_TEXT, text, re.S | re.I)):
        for form, pattern in patterns.items():
            if re.match(pattern, start, flags):
                return form
    return _JSON if path.suffix.lower() in (_JSON, ".json") else None


def _content(path: Path) -> bytes:
    if (size := path.stat().st_size) > limits.FILE_BYTES:
        raise FileError(say("error.file_too_large", size=size / 1e6, limit=limits.FILE_BYTES / 1e6))
    return path.read_bytes()


def _read(
    form: str,
    path: P,
    others: Iterable[P],
    content: Callable[[P], bytes],
    file: str,
    encoding: str | None,
) -> list[Layer]:
    paths = {**_beside(path, others, _SIDES.get(form, ())), form: path}
    return _READERS[form](
        {ending: content(member) for ending, member in paths.items()}, file, encoding
    )


def _zipped(path: Path, file: str, encoding: str | None) -> list[Layer]:
    """Read the layers in a ZIP archive.

    Members are read into memory, so their names never become paths.
    """
    layers = []
    try:
        with zipfile.ZipFile(path) as archive:
            members = {PurePosixPath(_member_name(m)): m for m in archive.infolist()}
            if sum(member.file_size for member in members.values()) > limits.FILE_BYTES:
                raise InputError(say("error.layer_unpacks", file=file))

            def content(name: PurePosixPath) -> bytes:
                inner = archive.read(members[name])
                if name.suffix.lower() != ".kml":
                    return inner
                return kml.without_inner_links(inner, sum(m.suffix == ".kml" for m in members) - 1)

            for name in sorted(members):
                if name.suffix.lower() not in _MAINS or name.name.startswith("."):
                    continue
                if not _is_side(name, members.keys):
                    with archive.open(members[name]) as member:
                        form = _form_of(member.read(_HEAD_BYTES), name)
                    if form not in _READERS:
                        raise InputError(say("error.layer_damaged", file=file, form=name.suffix))
                    inner = _read(form, name, members, content, file, encoding)
                    alone = len(inner) == 1 and form not in (".kml", ".gpkg")
                    layers += [replace(inner[0], name=name.stem)] if alone else inner
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError):
        raise InputError(say("error.layer_damaged", file=file, form="ZIP")) from None
    names = [layer.name for layer in layers]  # two folders may each hold `mains`
    return [
        replace(layer, name=f"{layer.name} ({at + 1})") if names.count(layer.name) > 1 else layer
        for at, layer in enumerate(layers)
    ]


def _member_name(member: zipfile.ZipInfo) -> str:
    """Return a member's true name.

    Russian Windows writes names in cp866, and does not say so.
    """
    name = member.filename.replace("\\", "/")
    if member.flag_bits & 0x800:
        return name
    raw = name.encode("cp437", "replace")
    return raw.decode() if raw.decode(errors="ignore").encode() == raw else raw.decode("cp866")


def _check_coordinates(layer: Layer, file: str) -> None:
    if layer.geometries is None:
        return
    import shapely

    xy, row = shapely.get_coordinates(layer.geometries, return_index=True)
    if len(bad := row[~(np.abs(xy) < 1e12).all(axis=1)]):
        raise feature_error(file, layer.rows[bad[0]], say("error.layer_coordinates"))
    if layer.system:
        only_points = shapely.get_dimensions(layer.geometries).max(initial=0) == 0
        layer.system.check(xy, file, layer.rows[row], strays=only_points)
