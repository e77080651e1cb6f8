"""The range of each risk, the F-N criterion, what is not assessed, and what is refused."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.stats import binom

from gasrisk.core.errors import InputError
from gasrisk.params.transmission import FnCriterion, TransmissionParams
from gasrisk.transmission.frequency.defaults import default_rate
from gasrisk.transmission.inputs import LeakCurve
from gasrisk.transmission.risk.societal import AccidentTally
from tests.transmission.lines import POINT_SOURCE, at, degrees, in_order, route, run

# The reference sums at 150 m, by Tsao and Perry and by Eisenberg, and on the line by the first.
HIGH, LOW, PEAK = 2.786e-6, 8.323e-7, 4.063e-6


@pytest.mark.parametrize("probit", ["tsao_perry", "eisenberg"])
def test_with_a_given_rate_the_range_is_the_two_probits(probit):
    places = [at(2, 150), at(2, 100), at(2, 230)]
    result = run(POINT_SOURCE | {"heat_probit": probit}, receptors=places)
    rows, summary = in_order(result), result.summary.iloc[0]
    ends = rows.risk_lower_per_yr.iloc[0], rows.risk_upper_per_yr.iloc[0]
    assert ends == approx((LOW, HIGH), rel=1e-3)
    assert rows.in_doubt.tolist() == [True, False, False]
    assert summary.receptors_in_doubt == 1
    assert summary.peak_risk_upper_per_yr == approx(PEAK, rel=1e-3)


@pytest.mark.parametrize(
    ("limit", "in_doubt"), [(4.1e-7, False), (4.2e-7, True), (8.3e-6, True), (8.4e-6, False)]
)
def test_a_curves_errors_widen_the_range(limit, in_doubt):
    curve = LeakCurve("c", lambda _: 1.6e-3, band_per_km_yr=lambda _: (0.8e-3, 4.8e-3))
    result = run(POINT_SOURCE | {"tolerable_risk_per_yr": limit}, curve, receptors=[at(2, 150)])
    row = result.receptors.iloc[0]
    assert (row.risk_lower_per_yr, row.risk_upper_per_yr) == approx((LOW / 2, HIGH * 3), rel=1e-3)
    assert row.in_doubt == in_doubt
    assert result.summary.peak_risk_upper_per_yr[0] == approx(3 * PEAK, rel=1e-3)


def test_the_upper_end_is_a_run_with_every_default_rate_at_its_upper_end():
    def risks(own=None, crossing=None):
        return run(
            pipelines=[{"length_km": 2, "rupture_rate_per_km_yr": own}],
            line_valves=[{"chainage_km": 1, "rate_per_yr": 1e-5}],
            pipeline_crossings=[
                {"chainage_km": 1.1, "angle_deg": 10, "diameter_mm": 1400}
                | {"rupture_rate_per_km_yr": crossing}
            ],
            receptors=[at(1, 120)],
        ).receptors.iloc[0]

    rates = [default_rate(d, TransmissionParams(), 0.95) for d in (762, 1400)]
    found = risks()
    assert found.risk_upper_per_yr == approx(risks(*(r.upper for r in rates)).risk_per_yr)
    lowest = risks(*(r.lower for r in rates))
    assert found.risk_lower_per_yr == approx(lowest.risk_other_probit_per_yr)


def test_only_a_line_with_a_receptor_in_reach_or_nearest_has_deaths():
    east_m = {"a": 0, "beside": 100, "far": 9000, "alone": -9000}
    result = run(
        pipelines=[{"pipeline": name} for name in east_m],
        routes=[v for n, x in east_m.items() for v in route((x, 0), (x, 1000), pipeline=n)],
        receptors=[degrees(-50, 500), degrees(14_000, 500)],
    )
    deaths = result.summary.set_index("pipeline").deaths_per_yr
    assert deaths.a > deaths.beside > deaths.far == 0
    assert np.isnan(deaths.alone)
    assert result.totals.deaths_per_yr[0] == approx(deaths.a + deaths.beside)


@pytest.mark.parametrize(("margin", "position"), [(1.01, "below"), (0.99, "crosses")])
def test_one_persons_curve_on_each_side_of_the_criterion(margin, position):
    settings = POINT_SOURCE | {"fn_criterion": {"frequency_per_yr": HIGH * margin}}
    result = run(settings, receptors=[at(2, 150, people=1, indoor_share=0)])
    row = result.summary.iloc[0]
    assert row.fn_position == position
    ratios = row.fn_criterion_ratio_lower, row.fn_criterion_ratio, row.fn_criterion_ratio_upper
    assert ratios == approx(np.array([LOW / HIGH, 1, 1]) / margin, rel=2e-3)
    assert result.fn.criterion_per_yr.tolist() == [HIGH * margin] * 2


def test_no_criterion_or_no_receptors_gives_no_position():
    assert run(receptors=[at(2, 0)]).summary.fn_position.isna().all()
    assert run({"fn_criterion": {"frequency_per_yr": 1e-3}}).summary.fn_position.isna().all()


@pytest.mark.parametrize("least", [1, 12, 15])
def test_a_crossing_between_the_tables_rows_is_found(least):
    tally, n = AccidentTally(), np.arange(least, 20)
    tally.add(np.array([1e-5]), np.array([14 * 0.99]), np.array([14 * 0.99**2]))
    exact = (1e-5 * binom.sf(n - 1, 14, 0.99) * n**2 / 1e-3).max()
    criterion = FnCriterion(frequency_per_yr=1e-3, from_deaths=least)
    assert tally.criterion_ratio(criterion) == approx(exact, rel=1e-3)


@pytest.mark.parametrize(
    ("settings", "length_km"),
    [
        ({"numerics": {"node_spacing_radii": 0.01, "points_per_node": 100}}, 1000),
        ({"physics": {"gas": {"impact_radius_factor": 1e-6}}}, 4),
        ({}, 1e6),
    ],
)
def test_what_would_run_for_hours_is_refused(settings, length_km):
    with pytest.raises(InputError, match="would take hours"):
        run(settings, pipelines=[{"length_km": length_km}])


def test_too_many_contours_are_refused():
    with pytest.raises(ValueError, match="at most 100 levels"):
        TransmissionParams(contours_per_yr=np.geomspace(1e-9, 1e-5, 101).tolist())
