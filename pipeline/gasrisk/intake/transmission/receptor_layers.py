"""Receptors that are drawn on a map. Each is taken at the centre of its extent."""

from dataclasses import replace
from functools import reduce
from pathlib import Path

import pandas as pd
import pyarrow as pa
import shapely

from gasrisk.geo.crs import DEGREES
from gasrisk.geo.ground import distances_m
from gasrisk.intake.files.gis.layer import Layer, feature_error
from gasrisk.intake.tables.map_layers import read_features, unneeded
from gasrisk.intake.tables.reader import Reader, empty_frame
from gasrisk.intake.transmission.layer_files import columns_for, system_in_file
from gasrisk.intake.transmission.layouts import RECEPTORS
from gasrisk.messages.message import say
from gasrisk.messages.notes import warning

_WIDE_M = 50
_POSITION = ["pipeline", "chainage_km", "km", "offset_m", "longitude", "latitude"]
_LAYOUT = replace(
    RECEPTORS,
    fields=tuple(unneeded(f) if f.name in _POSITION else f for f in RECEPTORS.fields),
    geometry=("point", "line", "area"),
)


def read_receptor_layer(reader: Reader, path: Path, layer: Layer) -> pd.DataFrame:
    """Read a map layer of receptors, with each one's longitude and latitude."""
    file = reader.name_of(path)
    if not len(layer.rows):
        reader.record(path, RECEPTORS.name, 0)
        return empty_frame(RECEPTORS)
    no_shape = say("error.transmission_receptor_no_geometry")
    if shapely.is_missing(layer.geometries).all():
        raise feature_error(file, layer.rows[0], no_shape)
    frame = read_features(reader, _LAYOUT, path, _merged(layer))
    title, shapes = reader.accounts[-1].source.title, frame.geometry.to_numpy()
    if len(bare := frame.row[shapely.is_missing(shapes)]):
        raise feature_error(title, bare.iloc[0], no_shape)
    system, boxes = system_in_file(layer, file), shapely.bounds(shapes)
    system.check(boxes.reshape(-1, 2), file, frame.row.to_numpy().repeat(2))
    low, high = system.to(DEGREES, boxes[:, :2]), system.to(DEGREES, boxes[:, 2:])
    if wide := int((distances_m(low, high) > _WIDE_M).sum()):
        values = {"file": file, "metres": _WIDE_M, "count": wide}
        reader.notes.append(warning("transmission_wide_receptors", **values))
    centres = (low + high) / 2
    centres[abs(high - low)[:, 0] > 180, 0] = 180  # a building on the antimeridian
    return frame.drop(columns=[*_POSITION, "geometry", "own_id"]).assign(
        receptor=frame.receptor.fillna(frame.own_id),
        longitude=centres[:, 0],
        latitude=centres[:, 1],
    )


def _merged(layer: Layer) -> Layer:
    """Join the attributes that are one field under several names, as in a layer of many sources."""
    table = layer.attributes
    for field in _LAYOUT.fields:
        if len(columns := columns_for(layer, field)) > 1:
            merged = pa.array(reduce(pd.Series.fillna, columns.values()), pa.string())
            table = table.drop_columns(list(columns)).append_column(next(iter(columns)), [merged])
    return replace(layer, attributes=table)
