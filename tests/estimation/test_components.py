"""Hidden failures and the spread between stations, against formulas and simulated fleets."""

import numpy as np
import pytest
from scipy.stats import beta

from gasrisk.estimation.components.hidden import FailureRecords
from gasrisk.estimation.components.shrinkage import (
    DistinctRecords,
    Shrinkage,
    Spreads,
    pooled_draws,
    prior_failures,
    shrink,
)
from gasrisk.station import exact
from gasrisk.station.uncertainty import Sample
from tests.station import cases

MEANS = np.array([0.2, 0.08, 0.13])
PRIOR = prior_failures(3)


def records(failures, years, interval_yr=0.0, detection=1.0):
    """A flat list is one component at several stations."""
    failures = np.reshape(failures, (len(failures), -1)).astype(float)
    years, interval_yr = (
        np.broadcast_to(np.reshape(values, (-1, 1)), failures.shape).astype(float)
        for values in (years, interval_yr)
    )
    return FailureRecords(failures, years, interval_yr, np.full(failures.shape[1], detection))


def test_one_test_finds_at_most_one_failure():
    found = records([316], 500, 1)
    assert found.pooled_rate_per_yr == pytest.approx(0.9997, abs=5e-5)
    ends = np.quantile(pooled_draws(*found.pooled, 40_000, 0, 0.5), [0.025, 0.975])
    assert ends == pytest.approx(-np.log1p(-beta(316.5, 184.5).ppf([0.025, 0.975])), rel=0.005)


@pytest.mark.parametrize("interval_yr", [0, np.inf])
def test_failures_that_no_test_finds_need_no_correction(interval_yr):
    assert records([16], 20, interval_yr).pooled_rate_per_yr == pytest.approx(0.8)


def test_stations_with_different_intervals_share_the_likeliest_rate():
    failures, years, interval_yr = np.array([30, 20]), np.array([40, 50]), np.array([0.25, 2])
    x = np.linspace(0.5, 1.2, 7001)[:, None] * interval_yr
    likelihood = failures * np.log(-np.expm1(-x)) - x * (years / interval_yr - failures)
    best = x[likelihood.sum(axis=1).argmax(), 0] / 0.25
    assert records(failures, years, interval_yr).pooled_rate_per_yr == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("detection", [1, 0.6])
def test_the_correction_recovers_a_simulated_rate(detection):
    rng, failed, found = np.random.default_rng(0), np.zeros(1000, bool), 0
    for _ in range(400):
        failed |= rng.exponential(1 / 0.7, 1000) < 0.5
        seen = failed & (rng.random(1000) < detection)
        found, failed = found + seen, failed & ~seen
    rate = records(found, 200, 0.5, detection).pooled_rate_per_yr
    assert rate == pytest.approx(0.7, rel=0.01)


@pytest.mark.parametrize(("failures", "too_many"), [(19, False), (20, True), (60, True)])
def test_a_failure_at_every_test_still_gives_a_rate(failures, too_many):
    found = records([failures], 20, 1)
    assert failures / 20 < found.pooled_rate_per_yr[0] < 20
    assert found.too_many[0] == too_many


@pytest.mark.parametrize("exposure", [20, 200])
def test_the_pooled_interval_covers_the_truth(exposure):
    counts = np.random.default_rng(1).poisson(MEANS * exposure, (800, 3))
    draws = np.array([pooled_draws(row, exposure, 300, i, PRIOR) for i, row in enumerate(counts)])
    lower, upper = Sample(draws).quantiles(exact.probability(cases.C.with_rates(draws)))
    truth = exact.probability(cases.C.with_rates(MEANS))
    assert 0.925 < np.mean((lower <= truth) & (truth <= upper)) < 0.975
    assert np.mean(truth > upper) < 0.04  # the side on which a station would be passed wrongly


def test_a_station_that_is_bad_throughout():
    """α = 1, μ = 2 and N = 6 give a = 7 and b = 3, and a(a + 1)(a + 2)/b³ = 18.667."""
    counts = DistinctRecords(np.array([[3.0, 2, 1]]), np.full((1, 3), 2 / 3), np.array([1]))
    only_shared = Spreads(np.ones(1), np.array([10]), np.full((1, 3), 1e6))
    assert only_shared.shared_shape == pytest.approx(1)
    fit = Shrinkage(counts, np.array([0]), np.ones(3), only_shared)
    assert fit.rates_per_yr()[0] == pytest.approx([7 / 3] * 3, rel=1e-3)
    assert fit.rates_per_yr(np.ones((1, 3), bool)).prod() == pytest.approx(18.667, rel=1e-3)


@pytest.mark.parametrize(
    ("shared", "own"), [(0.7, (0, 0, 0)), (0, (0.7,) * 3), (0.5, (0.5,) * 3), (0, (1, 0, 0))]
)
def test_a_large_fleet_shows_how_much_is_shared(shared, own):
    rng, spreads = np.random.default_rng(3), np.maximum([shared, *own], 1e-3)
    factors = rng.gamma(spreads**-2, spreads**2, (800, 4))
    true = MEANS * factors[:, :1] * factors[:, 1:]
    fit = shrink(records(rng.poisson(true * 20), 20))
    shapes = np.column_stack([fit.spreads.shared_shape, fit.spreads.part_shape])
    assert fit.spreads.chance @ shapes**-0.5 == pytest.approx(spreads, abs=0.11)
    product = fit.rates_per_yr(np.ones((800, 3), bool)).prod(axis=1)
    assert product.sum() == pytest.approx(true.prod(axis=1).sum(), rel=0.15)


def test_two_failures_in_a_year_do_not_outrank_a_long_bad_record():
    rates = shrink(records([2, 16, *[3, 4, 5] * 10], [1, 20, *[20] * 30])).rates_per_yr()[:, 0]
    assert 0.2 < rates[0] < rates[1] < 0.8


def test_no_failure_and_no_exposure_still_give_a_rate():
    clean, _, new = shrink(records([0, 0, 0], [10, 10, 0])).rates_per_yr()[:, 0]
    assert 0 < clean < new == pytest.approx(0.5 / 20, rel=0.01)
    assert shrink(records([0, 9, 1], 10)).rates_per_yr().min() > 0
