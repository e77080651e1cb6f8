"""What KML needs before GDAL reads it, and after."""

import html
import re
from dataclasses import replace

import pyarrow as pa

from gasrisk.core.errors import InputError
from gasrisk.intake.files.encoding import decode
from gasrisk.intake.files.gis.attributes import Declared, as_declared
from gasrisk.intake.files.gis.layer import Layer
from gasrisk.messages.message import say

_DECLARATION = re.compile(rb"^\s*<\?xml[^>]*>")
_LINK = re.compile(rb"<((?:\w+:)?NetworkLink)[\s>].*?(?:</\1\s*>|\Z)", re.DOTALL)
_INNER = re.compile(rb"href>\s*(?![./])[^<:]*\.kml\s*<")
_FIELD = re.compile(rb"<SimpleField\b[^<>]*>")
_NAME = re.compile(rb"""\bname=(["'])(.*?)\1""")
_NUMBER_TYPE = re.compile(rb"""\btype=["'](?:(u?int|u?short)|float|double)["']""")
# GDAL gives every layer these fields, which say how to draw it.
_DRAWING = ("altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon", "snippet")
_COUNTED = re.compile(r"(.*\.|ID_(?=\d{5})|kml_)(\d+)")
_CELL = r"<t[dh][^<>]*>([^<]*)</t[dh]>\s*"
_PAIR = re.compile(rf"<tr[^<>]*>\s*{_CELL}{_CELL}</tr>", re.IGNORECASE)


def without_inner_links(content: bytes, others: int) -> bytes:
    """Return a document of a KMZ without its links to the others, which are read in their turn.

    They are counted and not matched by name, which writers escape in several ways.
    """
    inner = [link[0] for link in _LINK.finditer(content) if _INNER.search(link[0])]
    if len(inner) > others:
        return content
    return _LINK.sub(lambda link: b"" if link[0] in inner else link[0], content)


def checked(content: bytes, file: str, encoding: str | None) -> tuple[bytes, int]:
    """Return the document in UTF-8 without its links to others, and how many it had."""
    content = _DECLARATION.sub(b"", decode(content, encoding).utf8)
    if b"<!ENTITY" in content:
        raise InputError(say("error.layer_refers", file=file))
    return _LINK.subn(b"", content)


def with_numbers_as_text(content: bytes) -> tuple[bytes, dict[str, Declared]]:
    """Return a document whose numbers GDAL cannot cut short, and their types by field."""
    types: dict[str, Declared] = {}
    for field in _FIELD.findall(content):
        if (name := _NAME.search(field)) and (number := _NUMBER_TYPE.search(field)):
            types[html.unescape(name[2].decode())] = "whole" if number[1] else "fraction"
    return _FIELD.sub(lambda field: _NUMBER_TYPE.sub(b'type="string"', field[0]), content), types


def tidied(layer: Layer, types: dict[str, Declared]) -> Layer:
    """Return the layer with only the user's attributes, which ArcGIS puts in the description."""
    columns = {
        name: as_declared(column, types[name])
        if name in types and column.type == pa.string()
        else column
        for name, column in zip(
            layer.attributes.column_names, layer.attributes.columns, strict=True
        )
        if name not in _DRAWING and column.null_count < len(column)
    }
    if "id" in columns and _is_a_count(columns["id"].to_pylist()):
        del columns["id"]
    texts = columns["description"].to_pylist() if "description" in columns else []
    rows = [dict(_PAIR.findall(text or "")) for text in texts]
    if names := dict.fromkeys(name for row in rows for name in row):
        del columns["description"]
    for name in names:
        values = (html.unescape(row.get(name, "")) for row in rows)
        column = pa.array([None if value == "<Null>" else value for value in values], pa.string())
        columns.setdefault(html.unescape(name).strip(), column)
    return replace(layer, attributes=pa.table(columns))


def _is_a_count(ids: list[str | None]) -> bool:
    """Return whether the ids only number the placemarks.

    A writer numbers its placemarks. As identifiers, those would make two files' leaks one.
    """
    numbered = [match for text in ids if (match := _COUNTED.fullmatch(text or ""))]
    offsets = {(match[1], int(match[2]) - at) for at, match in enumerate(numbered)}
    return len(numbered) == len(ids) and len(offsets) == 1
