"""Routes on the ellipsoid, several lines together, and the contours."""

import numpy as np
import pytest
import shapely
from pytest import approx  # noqa: PT013

from gasrisk.analyses.transmission_risk import layers
from gasrisk.core.errors import InputError
from gasrisk.geo.ground import to_points
from gasrisk.geo.layers import read_layer
from gasrisk.params.transmission import TransmissionParams
from gasrisk.transmission.assessment import assess
from gasrisk.transmission.frequency.line import Route
from gasrisk.transmission.inputs import Inputs
from tests.transmission.lines import (
    BY_CLASS,
    GEOD,
    POINT_SOURCE,
    at,
    degrees,
    in_order,
    inputs,
    route,
    run,
)


@pytest.mark.parametrize("start", [(30, 0), (60, 70), (179.5, -45)])
def test_chainage_and_offset_are_true_on_a_long_route(start):
    end = GEOD.fwd(*start, 70, 2_000_000)[:2]
    *foot, back = GEOD.fwd(*start, 70, 1_900_000)
    place = GEOD.fwd(*foot, back - 90, 300)[:2]  # to the right
    line = Route.through(*zip(start, start, end, strict=True))
    assert line.length_m == approx(2e6)
    assert np.ravel(line.locate(to_points(*place))) == approx([1.9e6, 300], abs=0.01)
    assert line.beside([1.9e6], [300]) == approx(to_points(*place), abs=0.02)


def test_a_mapped_line_gives_the_reference_risk_by_degrees_and_by_chainage():
    places = [degrees(150, 2000), at(2, 150), at(2, -150)]
    found = in_order(run(POINT_SOURCE, routes=route((0, 0), (0, 4000)), receptors=places))
    assert found.risk_per_yr.to_numpy() == approx(2.786e-6, rel=1e-3)
    assert found.offset_m.tolist() == approx([150, 150, -150], abs=0.02)
    assert found.longitude.iloc[1] == approx(places[0]["longitude"], abs=1e-6)


def test_the_risks_of_parallel_lines_add():
    result = run(
        POINT_SOURCE,
        pipelines=[{"pipeline": "a"}, {"pipeline": "b"}],
        routes=route((0, 0), (0, 4000)) + route((350, 0), (350, 4000), pipeline="b"),
        receptors=[degrees(200, 2000), degrees(-5000, 100)],
    )
    between, far = in_order(result).to_dict("records")
    assert between["risk_per_yr"] == approx(1.262e-6 + 2.786e-6, rel=1e-3)
    assert (between["pipeline"], far["pipeline"], far["risk_per_yr"]) == ("b", "a", 0)
    assert result.summary.receptors_above_limit.tolist() == [0, 1]
    assert result.summary.contour_m.tolist() == approx([208.3, 208.3], abs=0.2)
    curve = result.fn.set_index(["pipeline", "deaths"]).frequency_per_yr
    assert curve["all", 1] == approx(curve["a", 1] + curve["b", 1])


def test_lines_with_no_route_do_not_touch_and_say_so():
    result = run(
        POINT_SOURCE, pipelines=[{"pipeline": "a"}, {"pipeline": "b"}], receptors=[at(2, 0)]
    )
    assert result.receptors.risk_per_yr[0] == approx(4.063e-6, rel=1e-3)
    assert np.isnan(result.summary.deaths_per_yr[1])
    assert "transmission_lines_apart" in [note.code for note in result.notes]
    assert result.contours == {}
    nodes = read_layer(layers(result, 1e-6)["transmission_nodes"]())
    assert nodes.geometries.to_pylist() == [None] * len(result.nodes)


def test_contours_enclose_the_places_above_their_level():
    """A hairpin, a second line across it, and a hot spot, against the risk on a grid."""
    grid = [degrees(x, y) for x in range(-500, 2200, 60) for y in range(-900, 1500, 60)]
    result = run(
        BY_CLASS,
        pipelines=[{"pipeline": "a"}, {"pipeline": "b", "diameter_mm": 500}],
        routes=route((0, 0), (1600, 0), (500, 600), (500, 1000))
        + route((900, -600), (1300, 900), pipeline="b"),
        stretches=[{"from_km": 0.2, "to_km": 0.3, "factor": 20}],
        receptors=grid,
    )
    places = result.receptors
    layer = read_layer(layers(result, 1e-6)["transmission_contours"]())
    assert layer.properties["tolerable_limit"].to_pylist() == [False, True, False]
    areas = shapely.from_wkb(layer.geometries.to_pylist())
    for area, level in zip(areas, layer.properties["risk_per_yr"].to_pylist(), strict=True):
        inside = shapely.contains_xy(area, places.longitude, places.latitude)
        assert area.is_valid
        assert inside.sum() > 30
        # The outline is a polygon, so it cuts corners, most where the risk is flat.
        wrong = places[inside != (places.risk_per_yr >= level)]
        metres = np.array([55_800, 111_400])
        edge = shapely.transform(area.boundary, lambda xy, metres=metres: xy * metres)
        points = shapely.points(wrong[["longitude", "latitude"]].to_numpy() * metres)
        flat = (wrong.risk_per_yr / level - 1).abs() < 0.1
        assert ((shapely.distance(edge, points) < 20) | flat).all()


def test_a_bend_widens_the_contour_by_its_true_distance():
    straight, bent = (
        run(POINT_SOURCE, routes=route((0, 0), (2000, 0), end)).summary.contour_m[0]
        for end in ((4000, 0), (2000, 2000))
    )
    # On the inner bisector each leg gives about half the limit, which one line does at 227 m.
    assert straight == approx(208.3, abs=0.1)
    assert 215 < bent < 229


def test_a_closed_ring_and_a_very_short_line_run():
    ring = run(routes=route((0, 0), (1500, 0), (1500, 1500), (0, 1500), (0, 0)))
    assert len(shapely.get_rings(ring.contours[1e-6])) == 2
    assert run(BY_CLASS, pipelines=[{"length_km": 0.005}]).summary.ruptures_per_yr[0] == approx(
        1.25e-7
    )


def test_nodes_are_short_only_near_receptors():
    nodes = run(pipelines=[{"length_km": 6}], receptors=[at(1, 100)]).nodes
    length_m = 1000 * (nodes.to_km - nodes.from_km)
    assert length_m[(nodes.km - 1).abs() < 0.6].max() <= 201.04 / 4
    assert length_m[nodes.km > 2].tolist() == approx([1000] * 4)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"line_valves": [{"chainage_km": 5}]}, "off the end"),
        ({"receptors": [at(5, 0)]}, "off the end"),
        ({"receptors": [degrees(0, 0)]}, "need a route"),
        ({"line_valves": [{"chainage_km": 1, "pipeline": "z"}]}, "'z' is not in pipelines"),
        ({"pipelines": [{"length_km": None}]}, "needs a route or a length"),
        ({"roads": [{"chainage_km": 1, "angle_deg": 0, "vehicles_per_day": 1}]}, "table roads"),
        ({"routes": route((0, 0), (0, 0))}, "two different vertices"),
        ({"stretches": [{"from_km": 1, "to_km": 4.02, "factor": 2}]}, "km 4.02 is off the end"),
    ],
)
def test_the_python_interface_checks_its_tables(tables, message):
    with pytest.raises(InputError, match=message):
        assess(inputs(**tables))


def test_the_python_interface_refuses_wrong_arguments():
    for wrong in ({"params": {"heat_probit": "eisenberg"}}, {"params": {}}, {"curve": "fitted"}):
        with pytest.raises(TypeError, match=f"{next(iter(wrong))} must be"):
            assess(inputs(), **wrong)
    with pytest.raises(TypeError, match="inputs must be"):
        assess(inputs().pipelines)
    with pytest.raises(TypeError, match="receptors must be"):
        Inputs(inputs().pipelines, receptors=[at(1, 100)])
    with pytest.raises(InputError, match="no curve is given"):
        assess(inputs(), TransmissionParams(curve="fitted"))
    for wrong in ({"heat_probit": "Eisenberg"}, {"tolerable_risk": 1e-6}):
        with pytest.raises(ValueError, match=next(iter(wrong))):
            TransmissionParams(**wrong)


def test_the_totals_add_up_the_lines():
    result = run(
        BY_CLASS | {"prices": {"repair": 1000}}, pipelines=[{}, {"pipeline": "b", "length_km": 2}]
    )
    (row,) = result.totals.itertuples()
    assert (row.ruptures_per_yr, row.impact_radius_m) == approx((6 * 2.5e-5, 201.04), rel=1e-4)
    totals = result.loss_totals.set_index("item")
    assert totals.loss_per_yr["repair"] == approx(6 * 2.5e-5 * 1000)
    assert totals.loss_per_yr.iloc[-1] == approx(result.summary.loss_per_yr.sum())
    assert totals.index[totals.placeholder_price].tolist() == ["gas_lost", "total"]
