"""A map layer is a table like any other, with its geometry beside it."""

import numpy as np
import pytest
import shapely
from pyogrio import raw

from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.values.layout import Field, Layout

PIPES = Layout(
    "inventory",
    "inventory/",
    "",
    (
        Field("diameter_mm", "diameter", ""),
        Field("length_m", "length", "", required=True, blank_ok=False, from_geometry=True),
        Field("installed", "date", "", headers=("install date",)),
    ),
    geometry=("line",),
)
LINES = [shapely.LineString([(500_000, 5_000_000 + y), (500_100, 5_000_000 + y)]) for y in (0, 9)]


def write(path, shapes, columns, **more):
    path.parent.mkdir(exist_ok=True)
    values = [np.array(column) for column in columns.values()]
    kind = shapes[0].geom_type
    raw.write(
        path,
        shapely.to_wkb(shapes),
        values,
        list(columns),
        geometry_type=kind,
        crs="EPSG:32637",
        **more,
    )


@pytest.mark.filterwarnings("ignore:Normalized")
def test_a_shapefile_with_headers_cut_to_ten_letters(tmp_path):
    columns = {"diameter_mm": [108, 57], "install_date": [1990, 2000], "Length": [0.001, 0.001]}
    write(tmp_path / "inventory/mains.shp", LINES, columns)
    reader = Reader(tmp_path, {})
    (part,) = reader.sheets(PIPES)
    reader.note_leftovers()
    assert part.frame.diameter_mm.tolist() == [108, 57]
    assert part.frame.installed.dt.year.tolist() == [1990, 2000]
    assert part.frame.length_m.isna().all()  # a length with no unit gives way to the geometry
    assert part.frame.geometry.tolist() == LINES
    assert part.source.crs is not None
    assert [note.code for note in reader.notes] == []


def test_a_dbf_alone_is_a_table(tmp_path):
    write(tmp_path / "inventory/mains.shp", LINES, {"DN": [100, 50], "length_km": [1.5, 2]})
    for path in (tmp_path / "inventory").iterdir():
        if path.suffix != ".dbf":
            path.unlink()
    frame = Reader(tmp_path, {}).read(PIPES)
    assert frame.length_m.tolist() == [1500, 2000]
    assert "geometry" not in frame


def test_of_several_layers_those_of_the_tables_shape_are_read(tmp_path):
    path = tmp_path / "inventory/all.gpkg"
    write(path, LINES, {}, layer="mains")
    write(path, [shapely.Point(500_000, 5_000_000)], {"length_m": [1]}, layer="valves")
    assert Reader(tmp_path, {}).read(PIPES).geometry.tolist() == LINES
