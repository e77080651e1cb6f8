"""For the folders whose map layers are sorted by shape or by name before a table reads them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from gasrisk.geo.crs import CoordinateSystem
from gasrisk.intake.files.formats import layer_sheet
from gasrisk.intake.files.gis.layer import Layer
from gasrisk.intake.files.layers import open_layers
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.values.layout import Field, Layout
from gasrisk.intake.vocabulary.spelling import comparable


def system_set_for(reader: Reader, layout: Layout, name: str = "") -> CoordinateSystem | None:
    """Return the system in the table's settings, for the file of this name."""
    crs = reader.settings_of(layout).for_file(name).crs
    return CoordinateSystem.named(crs, f"intake.{layout.name}.crs") if crs else None


def layers_of(reader: Reader, layout: Layout, path: Path) -> list[Layer]:
    """Return a GIS file's layers, opened with the table's settings."""
    encoding = reader.settings_of(layout).for_file(path.name).encoding
    system = system_set_for(reader, layout, path.name)
    return open_layers(path, reader.name_of(path), encoding, system) or []


def is_asked_for(reader: Reader, layout: Layout, path: Path, layer: Layer) -> bool | None:
    """Return whether the setting `sheets` names the layer; None where it does not decide."""
    sheets = reader.settings_of(layout).for_file(path.name).sheets
    return comparable(layer.name) in map(comparable, sheets) if sheets and layer.name else None


def unneeded(field: Field) -> Field:
    """Return a field as one that a layer's geometry stands in for. Settings may still name it."""
    return replace(field, headers=(), hints=(), required=False, blank_ok=True, lenient=True)


def text_columns(layer: Layer) -> "dict[str, pd.Series[str]]":
    """Return each attribute as a table's cells would hold it. An empty one is missing."""
    columns = (cells.texts() for cells in layer_sheet(layer).body(1).columns)
    texts = (pd.Series(pd.array(column, dtype="str")).replace("", None) for column in columns)
    return dict(zip(layer.attributes.column_names, texts, strict=True))


def read_features(
    reader: Reader, layout: Layout, path: Path, layer: Layer, part: str = ""
) -> pd.DataFrame:
    """Read a layer's fields, each feature's `geometry`, and its own identifier as `own_id`.

    ``part`` tells these features from others of the same layer that another table reads.
    """
    # In a layer of several kinds, the attributes of the others are empty.
    filled = [
        at for at, column in enumerate(layer.attributes.columns) if column.null_count < len(column)
    ]
    frame = reader.read_layer(
        layout, path, replace(layer, attributes=layer.attributes.select(filled))
    )
    account = reader.accounts[-1]
    if part:
        account.source = replace(account.source, name=f"{account.source.name} ({part})")
    at = np.searchsorted(layer.rows, frame.row)
    ids = layer.ids.take(at) if layer.ids is not None else pa.nulls(len(at), pa.string())
    assert layer.geometries is not None
    return frame.assign(
        file=account.source.name, geometry=layer.geometries[at], own_id=pd.array(ids, dtype="str")
    )
