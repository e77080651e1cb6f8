import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gasrisk.estimation.forecast import Prediction, forecast_leaks, yearly_scatter
from gasrisk.estimation.scatter import count_interval
from gasrisk.params.estimation import ForecastParams
from gasrisk.schemas.forecast import BACKTEST, BACKTEST_SUMMARY, FORECAST
from tests.compare import assert_same_table


def forecast(leaks, exposure_km_yr=100.0, last_share=1.0, **settings):
    """From counts with one row a size and one column a year, starting in 2000."""
    leaks = np.atleast_2d(leaks)
    size, year = np.indices(leaks.shape).reshape(2, -1)
    cells = pd.DataFrame(
        {
            "size": size.astype(str),
            "year": 2000 + year,
            "leaks": leaks.ravel(),
            "exposure_km_yr": np.broadcast_to(exposure_km_yr, leaks.shape).ravel(),
        }
    )
    by_year = cells.groupby("year").exposure_km_yr.sum().reset_index().assign(share_of_year=1.0)
    by_year.loc[len(by_year) - 1, "share_of_year"] = last_share
    return forecast_leaks(cells, by_year, {}, ForecastParams(**settings)).tables


@pytest.mark.parametrize(("mean", "relative_variance"), [(0.3, 2), (8, 0.1), (400, 0.02)])
def test_interval_ends_are_the_mid_p_points_of_the_negative_binomial(mean, relative_variance):
    law = stats.nbinom(1 / relative_variance, 1 / (1 + relative_variance * mean))
    mid_p = law.cdf(np.arange(2000)) - law.pmf(np.arange(2000)) / 2
    inside = np.flatnonzero((mid_p >= 0.05) & (mid_p <= 0.95))
    assert count_interval(mean, relative_variance, 0.9) == (inside[0], inside[-1])


def test_scatter_by_hand():
    # Mean 100, squares 3,200, 2 degrees of freedom: 3200/(100 + κ·100²) = 2.
    scatter = yearly_scatter(np.array([[60.0, 100, 140]]), np.ones((1, 3)))
    assert scatter.kappa == pytest.approx(0.15)
    assert yearly_scatter(np.array([[99.0, 100, 101]]), np.ones((1, 3))).kappa == 0


def test_a_scatter_measured_on_three_years_widens_the_interval():
    # κ = 0.15 as above. From tables, t(0.95; 2 df) = 2.920 and z(0.95) = 1.645.
    variance = 1 / 300.5 + 0.15 * (1 + 1 / 3) * (2.920 / 1.645) ** 2
    ends = stats.nbinom(1 / variance, 1 / (1 + variance * 100)).ppf([0.05, 0.95])
    row = forecast([60, 100, 140], half_life_yr=None)[FORECAST].iloc[0]
    assert [row.lower_leaks, row.upper_leaks] == pytest.approx(ends, abs=1)


def test_a_count_is_inside_its_interval_up_to_both_ends():
    assert [Prediction(5, 3, 8).holds(n) for n in (2, 3, 8, 9)] == [False, True, True, False]


def test_forecast_by_hand_from_a_window_that_ends_mid_year():
    result = forecast([10, 10, 5], [100, 100, 50], last_share=0.5)[FORECAST]
    assert list(result.year) == [2003, 2003]
    assert list(result.expected_leaks) == pytest.approx([10, 10])


def test_recent_years_weigh_more():
    # Weights ½ and 1: (5 + 40) leaks on 150 km-years.
    assert forecast([10, 40], half_life_yr=1)[FORECAST].expected_leaks[0] == pytest.approx(30)
    assert forecast([10, 40], half_life_yr=None)[FORECAST].expected_leaks[0] == pytest.approx(25)


def test_a_size_with_no_leaks_is_not_forecast_as_zero():
    assert (forecast([[9, 11, 10], [0, 0, 0]])[FORECAST].expected_leaks > 0).all()


def test_the_backtest_never_sees_the_year_it_predicts():
    leaks = np.random.default_rng(0).poisson(20, (3, 8))
    changed = leaks.copy()
    changed[:, -2:] *= 10
    columns = ["expected_leaks", "lower_leaks", "upper_leaks", "overall_mean_leaks"]
    before, after = (forecast(x)[BACKTEST].query("year <= 2006")[columns] for x in (leaks, changed))
    assert len(before) == 4 * 4
    assert_same_table(before, after)


@pytest.mark.parametrize("year_scatter", [0, 0.25])
def test_ninety_percent_intervals_hold_about_ninety_percent(year_scatter):
    rng, pooled = np.random.default_rng(0), []
    for _ in range(60):
        winters = rng.gamma(year_scatter**-2, year_scatter**2, 14) if year_scatter else np.ones(14)
        leaks = rng.poisson(np.outer([5, 15, 60, 150], winters))
        pooled.append(forecast(leaks)[BACKTEST_SUMMARY].iloc[-1].drop("year").astype(float))
    mean = pd.DataFrame(pooled).mean()
    assert mean.share_inside == pytest.approx(0.9, abs=0.035)
    assert (mean.share_inside_poisson < 0.75) == bool(year_scatter)
    assert mean.mean_error_leaks < mean.overall_mean_error_leaks / 2


def test_totals_without_years_give_a_forecast_and_no_backtest(workspace):
    workspace.put("leaks/totals.csv", "diameter_mm,count\n100,40\n")
    workspace.put("inventory/pipes.csv", "diameter_mm,length_m\n100,5000\n")
    workspace.set(observation={"leaks": {"start": "2012-01-01", "end": "2019-12-31"}})
    workspace.run("forecast")
    assert workspace[FORECAST].expected_leaks[0] == pytest.approx(5, rel=0.003)
    assert workspace[BACKTEST].empty
