"""Layers of results, stored and then written as GeoJSON."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely

from gasrisk.geo.geojson import write_geojson
from gasrisk.geo.layers import line_layer, point_layer, read_layer, shape_layer


@pytest.fixture
def features(tmp_path):
    """A function that gives a layer's features, as they are read from its GeoJSON file."""

    def written(layer):
        write_geojson(read_layer(layer), tmp_path / "a.geojson")
        return json.loads((tmp_path / "a.geojson").read_bytes())["features"]

    return written


def test_a_layer_keeps_types_blanks_and_text(features):
    rows = {"name": ['a"\\\n', None], "n": [1, 2], "rate": [1.0, np.inf], "ok": [True, False]}
    first, second = features(point_layer(pd.DataFrame(rows).assign(x=[1.5, np.nan], y=2.0), None))
    assert first["properties"] == {"name": 'a"\\\n', "n": 1, "rate": 1, "ok": True}
    assert [type(value) for value in first["properties"].values()] == [str, int, float, bool]
    assert first["geometry"]["coordinates"] == [1.5, 2]
    assert second["properties"] == {"name": None, "n": 2, "rate": None, "ok": False}
    assert second["geometry"] is None


def test_each_line_stays_with_its_row_across_batches(features, monkeypatch):
    monkeypatch.setattr("gasrisk.geo.layers._BATCH", 2)
    monkeypatch.setattr("gasrisk.geo.geojson._BATCH", 3)
    vertices = pd.DataFrame({"pipe_row": [1, 1, 4, 4, 4], "x": [0, 1, 2, 3, 4], "y": 7})
    written = features(line_layer(pd.DataFrame({"n": range(5)}), vertices, "local"))
    lines = {f["properties"]["n"]: f["geometry"] and f["geometry"]["coordinates"] for f in written}
    assert lines == {0: None, 1: [[0, 7], [1, 7]], 2: None, 3: None, 4: [[2, 7], [3, 7], [4, 7]]}


def test_an_areas_outline_runs_anticlockwise(features):
    layer = shape_layer(pd.DataFrame({"n": [1]}), [shapely.box(0, 0, 1, 1, ccw=False)], None)
    assert shapely.geometry.shape(features(layer)[0]["geometry"]).exterior.is_ccw


def test_an_area_over_the_antimeridian_is_cut_there_but_not_on_a_local_grid(features):
    def written(crs):
        layer = shape_layer(pd.DataFrame({"n": [1]}), [shapely.box(179, 60, 182, 61)], crs)
        return shapely.geometry.shape(features(layer)[0]["geometry"])

    halves = sorted(part.bounds for part in written(None).geoms)
    assert halves == [(-180, 60, -178, 61), (179, 60, 180, 61)]
    assert written("local").bounds == (179, 60, 182, 61)
