"""The spellings of a coordinate system, and conversion between systems."""

import numpy as np
import pytest

from gasrisk.core.errors import InputError
from gasrisk.geo.crs import DEGREES, CoordinateSystem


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
