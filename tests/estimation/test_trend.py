"""Next year's level from yearly counts."""

import numpy as np
import pytest
import statsmodels.api as sm

from gasrisk.estimation.trend import level_at


def level(counts, **settings):
    counts = np.array(counts, dtype=float)
    years = len(counts)
    return level_at(np.arange(years, dtype=float), counts, np.full(years, 10.0), years, **settings)


def test_the_line_is_a_poisson_regression():
    counts, design = [20, 23, 24, 29, 30, 35, 39, 41], sm.add_constant(np.arange(8) - 8.0)
    fit = sm.GLM(counts, design, sm.families.Poisson(), exposure=np.full(8, 10)).fit()
    found = level(counts)
    assert found.direction == "rising"
    assert (np.log(found.rate), found.slope_per_yr) == pytest.approx(fit.params)
    assert (found.log_sd, found.slope_sd_per_yr) == pytest.approx(fit.bse, rel=1e-5)
    assert level(counts[::-1]).direction == "falling"


def test_steady_counts_keep_the_mean_and_its_poisson_error():
    found = level([22, 27, 24, 27])
    assert (found.direction, found.rate, found.scatter) == ("steady", pytest.approx(2.5), 0)
    assert found.log_sd == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("step", "direction"), [(7, "steady"), (8, "possible"), (8.5, "possible"), (9, "rising")]
)
def test_a_trend_is_possible_and_then_followed_beyond_the_normal_points(step, direction):
    # z is about step·√(5/100): 1.57, 1.79, 1.90 and 2.01, about the limits 1.645 and 1.96.
    found = level(100 + step * np.array([-1.5, -0.5, 0.5, 1.5]))
    assert found.direction == direction
    assert (found.rate == pytest.approx(10)) == (direction != "rising")
    assert (found.log_sd == pytest.approx(0.05)) == (direction == "steady")


@pytest.mark.parametrize(("excess", "scattered"), [(13, False), (14, True)])
def test_scatter_counts_beyond_the_chi_squared_point(excess, scattered):
    # Pearson's 4·excess²/100 is 6.76 and 7.84, on either side of χ²(0.95; 3) = 7.81.
    assert bool(level(100 + excess * np.array([1, -1, -1, 1])).scatter) == scattered


def test_scatter_by_hand():
    # φ = 36/3 = 12, and t(0.975; 3) = 3.1824: the interval is exp(∓t·√(φ/n)).
    found = level([130, 70, 70, 130])
    assert (found.rate, found.scatter) == pytest.approx((10, 0.11**0.5))
    assert 1.959964 * found.mean_log_sd == pytest.approx(3.1824 * (12 / 400) ** 0.5, rel=1e-4)
    # Next year has the level line's error: φ = 36/2, t(0.975; 2) = 4.3027, and 1 + 2.5²/1.25 = 6.
    assert 1.959964 * found.log_sd == pytest.approx(4.3027 * (6 * 18 / 400) ** 0.5, rel=1e-4)


def test_the_setting_overrides_the_test():
    assert level([22, 27, 24, 27], rule="always").direction == "rising"
    never = level([10, 20, 30, 40], rule="never")
    assert (never.direction, never.rate) == ("possible", pytest.approx(2.5))


@pytest.mark.parametrize("counts", [[10, 50, 250], [0, 0, 1, 8], [0, 0, 0, 0]])
def test_too_few_years_or_leaks_are_not_tested(counts):
    found = level(counts)
    assert found.direction == "untested"
    assert found.rate == pytest.approx(max(sum(counts), 0.5) / 10 / len(counts))


def test_a_log_that_has_stopped_does_not_pass_for_an_improving_network():
    found = level([50] * 10 + [0] * 5)
    assert (found.direction, found.rate) == ("possible", pytest.approx(500 / 150))


@pytest.mark.parametrize("counts", [[90, 0, 0, 0, 0, 0], [0, 0, 0, 0, 0, 90]])
def test_one_busy_year_at_either_end_gives_a_bounded_level(counts):
    assert 0.1 <= level(counts).rate / 1.5 <= 10.001


def test_how_often_a_sound_log_changes():
    rng = np.random.default_rng(0)
    logs = rng.poisson(14, (2000, 15))
    found = [level(counts) for counts in logs]
    moved = np.mean([each.follows_trend for each in found])
    changed = np.mean(~np.isclose([each.log_sd for each in found], logs.sum(axis=1) ** -0.5))
    print(f"figure moves {moved:.1%}, figure or interval changes {changed:.1%}")
    assert moved <= 0.05
    assert changed <= 0.14
