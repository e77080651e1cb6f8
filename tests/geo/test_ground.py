"""Distances on the ground, against the geodesic and published lengths."""

import numpy as np
import pytest

from gasrisk.geo.crs import CoordinateSystem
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
