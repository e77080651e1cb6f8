"""Leaks find their pipes by id and by location."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod, Transformer

from gasrisk.schemas.audit import LEAK_LINKS
from gasrisk.schemas.rates import LEAK_RATES
from tests.intake.helpers import Ingested
from tests.intake.logs import csv, layer

YEAR = {"start": "2020-01-01", "end": "2020-12-31"}
UTM, EAST, NORTH = "EPSG:32637", 400_000, 6_200_000


def read(log, pipes, **settings):
    names = [
        f"{folder}.{'geojson' if text[0] == '{' else 'csv'}"
        for folder, text in (("leaks/l", log), ("inventory/i", pipes))
    ]
    return Ingested(dict(zip(names, (log, pipes), strict=True)), YEAR, **settings)


def column(got, name):
    return [None if pd.isna(value) else value for value in got.leaks[name]]


def test_a_leak_takes_only_what_it_lacks_from_the_pipe_that_it_names():
    got = read(
        "date,Pipe ID,diameter,material\n2020-01-05,A,,\n2020-02-05,B,225,\n2020-03-05,B,,steel\n"
        "2020-04-05,Z,,\n2020-05-05,,,\n",
        "id,diameter_mm,material,length_km,Район\nA,108,сталь,9,Север\nB,225,PE,9,\n,57,сталь,40,\n",
    )
    assert column(got, "diameter_mm") == [108, 225, 225, None, None]
    assert column(got, "material") == ["steel", "polyethylene", "steel", "unknown", "unknown"]
    assert column(got, "pipe") == ["A", "B", "B", None, None]
    assert column(got, "link") == ["id", "id", "id", "gone", None]
    assert got.inventory["pipe"].fillna("").tolist() == ["A", "B", ""]
    assert got.inventory.district[0] == "Север"
    table = got.leak_links.set_index("link")
    assert table.loc["id"].tolist() == [3, 2, 2]
    assert (table.leaks["gone"], table.leaks["not_given"], got.asked) == (1, 1, [])


@pytest.mark.parametrize(
    ("predecessor", "links", "sizes"),
    [
        ("", ["gone", "id", "id"], [None, 110, 110]),
        ("A,108,9,1970,2020-06-01\n", ["id", "id", "id"], [108, 108, 110]),
    ],
)
def test_a_leak_before_its_pipe_was_laid_is_its_predecessors(predecessor, links, sizes):
    got = read(
        "date,pipe\n2020-03-01,A\n2020-06-01,A\n2020-09-01,A\n",
        "id,diameter_mm,length_km,installed,retired\nA,110,9,2020-06-01,\n" + predecessor,
    )
    assert (column(got, "link"), column(got, "diameter_mm")) == (links, sizes)


def test_an_id_of_several_pipes_gives_only_what_they_share():
    got = read(
        "date,pipe,diameter_mm\n2020-03-01,A,\n2020-04-01,A,DN 50\n",
        "id,diameter_mm,material,length_km\nA,57,steel,9\nA,108,steel,9\n",
    )
    assert column(got, "link") == ["ambiguous", "id"]
    assert (column(got, "diameter_mm"), column(got, "material")) == ([None, 57], ["steel"] * 2)
    assert got.inventory["pipe"].tolist() == ["A (i.csv:2)", "A (i.csv:3)"]


def test_ids_that_lost_their_zeros_are_found_and_strange_ones_are_asked_about():
    pipes = "id,diameter_mm,length_km\n007,57,9\n010,108,9\n"
    got = read("date,pipe\n2020-03-01,7\n2020-04-01,10\n", pipes)
    assert (column(got, "pipe"), got.asked) == (["007", "010"], [])
    got = read("date,pipe\n2020-03-01,K-1\n2020-04-01,K-2\n", pipes)
    assert (column(got, "link"), got.asked) == ([None, None], ["pipes_unknown"])
    assert not got.answered("pipes_unknown").asked


def lines(*pipes, crs=UTM):
    """Each pipe runs 5 km east, so many metres north of the origin."""
    ends = [[[EAST + x, NORTH + north] for x in (0, 5000)] for north, _ in pipes]
    return layer("LineString", zip(ends, (own for _, own in pipes), strict=True), crs)


STREETS = lines(
    (0, {"id": "A", "diameter_mm": 108}),
    (10, {"id": "B", "diameter_mm": 57}),
    (500, {"id": None, "diameter_mm": 219}),
)
NORTHS = np.array([1, 5, 8, 100, 515])


def points(xy, x="x", y="y"):
    return csv(pd.DataFrame({"date": "2020-05-05", x: xy[0], y: xy[1]}))


@pytest.mark.parametrize("form", ["grid", "degrees", "layer", "named"])
def test_by_location_in_any_system(form):
    xy, settings = (EAST + 100.0 * np.arange(1, 6), NORTH + NORTHS), {}
    degrees = Transformer.from_crs(UTM, "EPSG:4326", always_xy=True).transform(*xy)
    log = points(xy) if form == "grid" else points(degrees, "Долгота", "Широта")
    if form == "layer":
        log = layer("Point", [(at, {"date": "2020-05-05"}) for at in zip(*degrees, strict=True)])
    if form == "named":
        log = points(Transformer.from_crs(UTM, "EPSG:3857", always_xy=True).transform(*xy))
        settings = {"crs": "EPSG:3857"}
    got = read(log, STREETS, leaks=settings)
    assert column(got, "link") == ["location", "ambiguous", "location", "unmatched", "location"]
    assert column(got, "diameter_mm") == [108, None, 57, None, 219]
    assert column(got, "pipe")[4] == got.inventory["pipe"][2]
    assert got.leaks.y.to_numpy() == pytest.approx(xy[1], abs=0.01)
    assert (got.inventory_crs.crs[0][-5:], got.asked) == ("32637", [])


def test_the_nearest_pipe_is_that_of_brute_force():
    rng = np.random.default_rng(1)
    starts = rng.uniform(0, 1500, (150, 2)) + np.array([EAST, NORTH])
    ends = np.stack([starts, starts + rng.normal(0, 80, starts.shape)], axis=1)
    xy = rng.uniform(0, 1500, (400, 2)) + np.array([EAST, NORTH])
    pipes = layer("LineString", [(e.tolist(), {"id": n}) for n, e in enumerate(ends)], "local")
    got = read(points(xy.T), pipes)
    distances = shapely.distance(shapely.points(xy)[:, None], shapely.linestrings(ends))
    linked = (got.leaks.link == "location").to_numpy()
    assert linked.sum() > 50
    assert got.leaks["pipe"][linked].astype(int).tolist() == distances.argmin(1)[linked].tolist()
    assert ((got.leaks.link == "unmatched") == (distances.min(1) > 20)).all()


def test_a_leak_beside_a_newer_pipe_does_not_go_to_its_neighbour():
    pipes = lines(
        (0, {"id": "new", "installed": "2020-09-01"}),
        (12, {"id": "old", "installed": "1980-01-01"}),
    )
    assert column(read(points(([EAST + 9], [NORTH + 1])), pipes), "link") == ["gone"]


@pytest.mark.parametrize("fault", ["swapped", "rough"])
def test_leaks_far_from_every_pipe_are_asked_about(fault):
    xy = (EAST + 100.0 * np.arange(1, 6), np.full(5, NORTH - 45.0 * (fault == "rough")))
    got = read(points(xy[::-1] if fault == "swapped" else xy), lines((0, {"diameter_mm": 108})))
    mended = got.answered("leaks_far_from_pipes")
    assert (column(mended, "diameter_mm"), mended.asked) == ([108] * 5, [])


def test_a_line_gives_the_length_and_checks_a_column_of_lengths():
    ends, log = [[30, 50], [30, 50.09]], "date\n2020-03-01\n"
    true_m = Geod(ellps="WGS84").inv(30, 50, 30, 50.09)[2]
    got = read(log, layer("LineString", [(ends, {"diameter_mm": 100})]))
    assert (got.inventory.length_m[0], got.asked) == (pytest.approx(true_m), [])
    assert shapely.from_wkb(got.inventory.geometry[0]).equals(shapely.LineString(ends))
    assert not read(log, layer("LineString", [(ends, {"length_m": 10_300})])).asked
    stretched = read(log, layer("LineString", [(ends, {"length_m": 15_600})]))
    assert stretched.answered("length_differs_from_line").inventory.length_m[0] == pytest.approx(
        true_m
    )


def test_positions_that_cannot_be_read_stop_nothing():
    log = "date,diameter_mm,Широта,Долгота\n2020-01-01,57,55°45',у дома\n2020-02-01,57,0,0\n"
    got = read(log, "diameter_mm,length_km\n57,9\n")
    assert (len(got.leaks), got.leaks.x.count(), got.notes) == (2, 0, {})


def test_the_rates_and_the_report_have_the_links(workspace):
    workspace.put("leaks/l.csv", "Date,pipe id\n2020-01-15,P1\n2020-05-15,P1\n2020-08-15,P2\n")
    workspace.put("inventory/i.csv", "pipe id,diameter_mm,length_km\nP1,100,10\nP2,200,10\n")
    workspace.set(observation={"leaks": YEAR}).run()
    assert workspace[LEAK_RATES].rate_per_km_yr.tolist() == pytest.approx([0.2, 0.1], rel=0.01)
    assert workspace[LEAK_LINKS].diameters_taken.sum() == 3
    assert "Diameter from the inventory" in workspace.page


@pytest.mark.parametrize(
    ("old_pipe", "logged", "material"),
    [
        ("", "PE", "unknown"),
        ("", "steel", "steel"),
        ("A,100,cast iron,1950-01-01,2020-06-01\n", "PE", "cast iron"),
    ],
)
def test_a_leak_does_not_count_against_the_material_that_was_laid_after_it(
    old_pipe, logged, material
):
    pipes = f"id,length_m,material,installed,retired\nA,100,PE,2020-06-01,\n{old_pipe}"
    got = read(f"date,pipe,material\n2020-02-01,A,{logged}\n2020-09-01,A,PE\n", pipes)
    assert column(got, "material") == [material, "polyethylene"]
    assert ("leaks_on_replaced_pipe" in got.notes) == (logged == "PE")
