"""The results as one GeoPackage, read back by GDAL and by SQLite."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from gasrisk.geo.geojson import write_geojson
from gasrisk.geo.geopackage import write_geopackage
from gasrisk.geo.layers import point_layer, read_layer, shape_layer

LINE = shapely.LineString([(400_000, 5_300_000), (400_100.25, 5_300_000)])
PIPES = pd.DataFrame(
    {
        "pipe": ["2020-01-01", "2020-01-02", 'Ду "50"\n,"geometry":'],
        "rank": pd.array([None, 2, 1], "Int64"),
        "rate": [1.0, -2.0, 3e-9],
        "chosen": [True, False, True],
        "FID": ["a", "b", "c"],
        "remark": None,
    }
)
SHAPES = [LINE, None, shapely.MultiLineString([LINE, LINE.reverse()])]


def built(folder, **layers):
    folder.mkdir(exist_ok=True)
    for name, content in layers.items():
        (folder / name).write_bytes(content)
    write_geopackage({name: folder / name for name in layers}, folder / "results.gpkg")
    return folder / "results.gpkg"


@pytest.mark.parametrize("batch_rows", [1, 1000])
def test_each_layer_keeps_its_values_shapes_and_system(tmp_path, monkeypatch, batch_rows):
    monkeypatch.setattr("gasrisk.geo.layers._BATCH", batch_rows)
    points = pd.DataFrame({"n": [7], "x": [30.5], "y": [50.0]})
    path = built(
        tmp_path,
        pipes=shape_layer(PIPES, SHAPES, "urn:ogc:def:crs:EPSG::32637"),
        nodes=point_layer(points, None),
        valves=point_layer(points, "local"),
        none=point_layer(points[:0], None),
    )
    assert pyogrio.list_layers(path)[:, 0].tolist() == ["nodes", "none", "pipes", "valves"]
    about, table = pyogrio.read_arrow(path, "pipes")
    assert (about["crs"], about["geometry_type"]) == ("EPSG:32637", "MultiLineString")
    expected = PIPES.astype(object).where(PIPES.notna(), None).to_dict("list")
    assert table.drop_columns("geom").to_pydict() == expected
    shapes = shapely.from_wkb(table["geom"].to_numpy()).tolist()
    assert shapes == [shapely.MultiLineString([LINE]), *SHAPES[1:]]
    assert pyogrio.read_info(path, "nodes")["crs"] == "EPSG:4326"
    assert pyogrio.read_info(path, "nodes")["total_bounds"] == (30.5, 50, 30.5, 50)
    assert pyogrio.read_info(path, "valves")["crs"] is None


def test_the_fields_have_the_types_that_gdal_finds_in_the_geojson_file(tmp_path):
    rows = PIPES.drop(columns="FID").assign(pipe=pd.Categorical(list("aba")), cost=np.nan)
    layers = {"full": shape_layer(rows, SHAPES, "local"), "empty": shape_layer(rows[:0], [], None)}
    path = built(tmp_path, **layers)
    for name, content in layers.items():
        write_geojson(read_layer(content), tmp_path / "a.geojson")
        ours, theirs = pyogrio.read_info(path, name), pyogrio.read_info(tmp_path / "a.geojson")
        assert list(ours["fields"]) == list(theirs["fields"])
        # GDAL takes small whole numbers in JSON for 32-bit ones.
        assert [kind.removesuffix("64") for kind in ours["ogr_types"]] == theirs["ogr_types"]


def test_points_among_lines_stay_as_they_are(tmp_path):
    shapes = [LINE, shapely.Point(1, 2), None]
    about, table = pyogrio.read_arrow(built(tmp_path, mixed=shape_layer(PIPES, shapes, "local")))
    assert about["geometry_type"] == "Unknown"
    assert shapely.from_wkb(table["geom"].to_numpy()).tolist() == shapes


def test_the_same_layers_give_the_same_bytes(tmp_path):
    layer = shape_layer(PIPES, SHAPES, "local")
    first, second = (
        built(tmp_path / "a!b", x=layer, y=layer),
        built(tmp_path / "c", y=layer, x=layer),
    )
    assert first.read_bytes() == second.read_bytes()
    with closing(sqlite3.connect(first)) as database:
        (changed,) = database.execute("SELECT DISTINCT last_change FROM gpkg_contents").fetchone()
    assert changed.startswith("2000-01-01")


def test_there_is_no_file_where_nothing_has_a_place(tmp_path):
    nowhere = pd.DataFrame({"n": [1], "x": np.nan, "y": np.nan})
    assert not built(tmp_path, nodes=point_layer(nowhere, None)).exists()
