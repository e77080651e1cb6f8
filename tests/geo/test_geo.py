"""Distances against the geodesic and published lengths, coordinate systems, and layers."""

import subprocess
import sys

import numpy as np
import pytest

from gasrisk.core.errors import InputError
from gasrisk.geo.crs import DEGREES, CoordinateSystem
from gasrisk.geo.ground import degree_m, distances_m, to_degrees, to_points


@pytest.mark.parametrize(("latitude", "metres"), [(0, (111_319, 110_574)), (60, (55_800, 111_412))])
def test_a_degree_has_its_length_on_wgs_84(latitude, metres):
    assert degree_m(latitude) == pytest.approx(metres, abs=0.6)


@pytest.mark.parametrize("start", [(30, 0), (-71, 42), (60, 70), (151, -34)])
def test_every_way_of_measuring_agrees_with_the_geodesic(start):
    degrees = np.array([start, np.add(start, (0.06, 0.05))])
    (expected,) = distances_m(degrees[:1], degrees[1:])
    points = to_points(*degrees.T)
    plane = CoordinateSystem.guessed(degrees).on_ground(degrees)
    scaled = degrees * degree_m(degrees[:, 1].mean())
    for pair in (points, plane, scaled):
        assert np.linalg.norm(pair[1] - pair[0]) == pytest.approx(expected, abs=0.002)
    assert to_degrees(points) == pytest.approx(degrees)


def named(name):
    return CoordinateSystem.named(name, "a.json")


def test_spellings_of_one_system_are_one_system():
    assert named("EPSG:4326") == named("urn:ogc:def:crs:OGC:1.3:CRS84") == DEGREES
    assert named("EPSG:32636") == named("urn:ogc:def:crs:EPSG::32636") != named("EPSG:32637")
    for system in map(named, ("EPSG:4326", "EPSG:32636", "local")):
        assert CoordinateSystem.stored(system.code) == system


def test_a_projection_goes_to_degrees_and_a_local_grid_does_not():
    xy = np.array([[500_000.0, 0.0]])  # where the zone's central meridian meets the equator
    assert named("EPSG:32636").to(DEGREES, xy)[0] == pytest.approx([33, 0])
    with pytest.raises(InputError, match=r"a\.json: .*'local' cannot be converted"):
        named("local").to(DEGREES, xy)


@pytest.mark.slow
def test_no_stage_imports_a_geometry_library_before_it_has_coordinates():
    script = (
        "import sys, gasrisk.stages.ingest, gasrisk.stages.network_risk\n"
        "import gasrisk.stages.transmission_risk, gasrisk.analyses.preflight\n"
        "import gasrisk.stages.pipes, gasrisk.stages.renewal_plan\n"
        "print({'pyogrio', 'pyproj', 'shapely'} & set(sys.modules))\n"
        "import gasrisk.stages.report\n"  # its map is built with shapely, which is the lightest
        "print({'pyogrio', 'pyproj'} & set(sys.modules))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["set()", "set()"]
