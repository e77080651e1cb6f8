"""Numbers, dates and grids that GDAL alone would read otherwise than they are stored."""

import sqlite3
import struct
from contextlib import closing

import pytest
import shapely

from gasrisk.core.errors import InputError
from tests.intake.gis_files import written
from tests.intake.helpers import Ingested, days

LINE = shapely.LineString([(38, 48), (38.01, 48)])


def dbf(fields, records, version=3):
    """``fields`` are (name, type, width, decimals, flags); a record is its bytes, mark first."""
    padding = bytes(263 if version >= 0x30 else 0)
    start, width = 33 + 32 * len(fields) + len(padding), 1 + sum(field[2] for field in fields)
    head = struct.pack("<4BIHH20x", version, 124, 1, 1, len(records), start, width)
    descriptors = b"".join(struct.pack("<11sc4xBBB13x", *field) for field in fields)
    return head + descriptors + b"\r" + padding + b"".join(records) + b"\x1a"


def mif(columns, rows, system='NonEarth Units "m" Bounds (-1e5,-1e5) (1e5,1e5)', delimiter=";"):
    head = f'Version 300\r\nDelimiter "{delimiter}"\r\nCoordSys {system}\r\nColumns {len(columns)}'
    lines = [f"Line 1000 {100 * at} 1300,5 {100 * at}" for at in range(len(rows))]
    return {
        "inventory/a.mif": "\r\n".join(
            [head, *(f"  {c}" for c in columns), "Data", "", *lines, ""]
        ),
        "inventory/a.mid": "\r\n".join([*rows, ""]),
    }


@pytest.mark.parametrize(
    ("decimals", "cells", "metres"),
    [
        (3, [b"   1,187", b"   0,604"], [1187, 604]),
        (0, [b"   1.187", b"       2"], [1187, 2000]),
        (0, [b"     1,5", b"       2"], [1500, 2000]),
        (1, [b"   1.187", b"  2.5E-1"], [1187, 250]),
    ],
)
def test_a_number_in_a_dbf_is_not_cut_short(decimals, cells, metres):
    fields = [(b"DIAMETER", b"N", 3, 0, 0), (b"LENGTH_KM", b"N", 8, decimals, 0)]
    records = [b" 108" + cells[0], b"*159     9.9", b" 159" + cells[1]]
    got = Ingested({"inventory/a.dbf": dbf(fields, records)})
    assert got.inventory.length_m.tolist() == metres


def test_a_word_in_a_numeric_field_is_named_and_is_not_zero():
    fields = [(b"DIAMETER", b"N", 3, 0, 0), (b"LENGTH_M", b"N", 5, 1, 0)]
    with pytest.raises(InputError, match=r"row 2, column LENGTH_M: '1O0\.5' is not a number"):
        Ingested({"inventory/a.dbf": dbf(fields, [b" 108100.5", b" 1081O0.5", b" 108 20.0"])})


def test_the_binary_types_of_foxpro_and_its_blanks():
    fields = [
        (b"DIAMETER", b"I", 4, 0, 0),
        (b"LENGTH_M", b"B", 8, 2, 0),
        (b"WALL", b"Y", 8, 4, 2),
        (b"INSTALLED", b"T", 8, 0, 0),
        (b"_NullFlags", b"0", 1, 0, 5),
    ]
    records = [
        b" " + struct.pack("<idqiiB", 57, 120.25, 35_000, 2_451_545, 3_600_000, 0),
        b" " + struct.pack("<idqiiB", 325, 80.0, 99_000, 0, 0, 1),
    ]
    pipes = Ingested({"inventory/a.dbf": dbf(fields, records, version=0x30)}).inventory
    assert pipes.diameter_mm.tolist() == [57, 325]
    assert pipes.length_m.tolist() == [120.25, 80]
    assert pipes.wall_mm.fillna(-1).tolist() == [3.5, -1]
    assert days(pipes.installed) == ["2000-01-01", None]  # Julian day 2,451,545


def test_a_day_that_does_not_exist_is_not_moved_to_the_next_month():
    fields = [(b"DATE", b"D", 8, 0, 0), (b"DIAMETER", b"N", 3, 0, 0)]
    records = [b" 20150131108", b" 20150231108", b" 20150331108"]
    with pytest.raises(InputError, match="'2015-02-31' is not a date"):
        Ingested({"leaks/a.dbf": dbf(fields, records)})


def test_decimal_commas_and_other_dates_in_a_mid():
    columns = ["diameter Integer", "length_km Decimal(8, 3)", "installed Date"]
    pipes = Ingested(mif(columns, ["57;0,300;19640720", "108;0,301;31.03.1970"])).inventory
    assert pipes.length_m.tolist() == [300, 301]
    assert days(pipes.installed) == ["1964-07-20", "1970-03-31"]


def test_a_decimal_comma_among_commas_is_refused():
    files = mif(["length_km Float", "diameter Integer"], ["2,57", "1,187,108"], delimiter=",")
    with pytest.raises(InputError, match=r"row 2 of its \.mid file has more values"):
        Ingested(files)


@pytest.mark.parametrize(("unit", "metres"), [("m", 300.5), ("ft", 300.5 * 0.3048)])
def test_an_affine_system_is_a_local_grid(unit, metres):
    system = (
        'Earth Projection 8, 1001, "m", 39, 0, 1, 7500000, 0 '
        f'Affine Units "{unit}", 1, 0, -7420000, 0, 1, -5340000 Bounds (-1e5,-1e5) (1e5,1e5)'
    )
    pipes = Ingested(mif(["diameter Integer"], ["57"], system)).inventory
    assert pipes.length_m.tolist() == pytest.approx([metres])


def test_the_affine_system_of_a_tab():
    line = shapely.LineString([(1000, 0), (1300, 0)])
    files = written("inventory/a.tab", [(line, {"diameter": 57})], crs="EPSG:28407")
    content = bytearray(files["inventory/a.map"])
    content[0x200:0x238] = struct.pack("<BB6x6d", 1, 7, 1, 0, -7420000, 0, 1, -5340000)
    pipes = Ingested(files | {"inventory/a.map": bytes(content)}).inventory
    assert pipes.length_m.tolist() == pytest.approx([300], abs=0.1)


def geopackage(tmp_path, name, attributes, *statements):
    layer = {"t": [(LINE if "inventory" in name else LINE.centroid, attributes)]}
    path = tmp_path / "a.gpkg"
    path.write_bytes(written(name, layer, layer_options={"SPATIAL_INDEX": "NO"})[name])
    with closing(sqlite3.connect(path)) as database:
        database.executescript(";".join(statements))
    return {name: path.read_bytes()}


def test_a_time_with_an_offset_keeps_its_day(tmp_path):
    files = geopackage(
        tmp_path,
        "leaks/a.gpkg",
        {"diameter": 57},
        "ALTER TABLE t ADD date DATETIME",
        "UPDATE t SET date = '2015-01-01T00:00:00.000+03:00'",
    )
    assert days(Ingested(files).leaks.date) == ["2015-01-01"]


def test_a_geopackage_whose_values_break_their_types(tmp_path):
    files = geopackage(
        tmp_path,
        "inventory/a.gpkg",
        {"diameter": 1, "length_km": 1.0},
        "ALTER TABLE t ADD installed DATE",
        "UPDATE t SET diameter = 114.3, length_km = '0,746', installed = '20.07.1964'",
    )
    pipes = Ingested(files).inventory
    assert (pipes.diameter_mm[0], pipes.length_m[0]) == (114.3, 746)
    assert days(pipes.installed) == ["1964-07-20"]


def test_a_decimal_comma_in_kml():
    (content,) = written("a.kml", [(LINE, {"diameter": 57, "length_km": 0.746})]).values()
    assert b">0.746<" in content
    got = Ingested({"inventory/a.kml": content.replace(b">0.746<", b">0,746<")})
    assert got.inventory.length_m.tolist() == [746]
