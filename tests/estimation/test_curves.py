import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize

from gasrisk.estimation.curve import Curve
from gasrisk.estimation.curve_choice import choose_curve
from gasrisk.estimation.curve_fit import Fit, fit_curve
from gasrisk.params.estimation import CurvesParams
from gasrisk.schemas.curves import CURVE_BAND, CURVES
from tests.estimation.frames import HORLIVKA

FALLING = HORLIVKA[HORLIVKA.mean_mm.between(85, 317)]


def fit(sizes, form, method="poisson"):
    return fit_curve(sizes.mean_mm, sizes.leaks, sizes.exposure_km_yr, form, method)


def choose(diameters_mm, leaks, exposure_km_yr=100.0, **settings):
    rates = pd.DataFrame(
        {
            "mean_diameter_mm": np.array(diameters_mm, dtype=float),
            "leaks": leaks,
            "exposure_km_yr": exposure_km_yr,
            "exponentiality": "too_few",
        }
    )
    curves = choose_curve(rates, rates[:1], CurvesParams(**settings), 0.95)
    CURVES.validate(curves.fits)
    CURVE_BAND.validate(curves.band)
    return curves


def to_last_digit(printed):
    """The value as printed, give or take half a unit in its last digit."""
    mantissa, _, power = printed.partition("e")
    unit = 10.0 ** (int(power or 0) - len(mantissa.partition(".")[2]))
    return pytest.approx(float(printed), abs=0.5 * unit)


# Recomputed from Table 1 of Golovach and Zakharov 2014, independently of this package.
@pytest.mark.parametrize(
    ("sizes", "method", "form", "a", "b", "aic"),
    [
        (FALLING, "least_squares", "hyperbolic", "0.36830", "-16.3425", None),
        (FALLING, "least_squares", "exponential", "0.0066249", "198.129", None),
        (FALLING, "poisson", "hyperbolic", "0.35286", "-15.919", "36.224"),
        (FALLING, "poisson", "exponential", "0.0060474", "214.728", "36.936"),
        (HORLIVKA, "poisson", "hyperbolic", "0.22314", "-0.3254", "56.241"),
        (HORLIVKA, "poisson", "exponential", "0.011787", "123.840", "61.834"),
        (HORLIVKA, "poisson", "power", "6.1784", "-1.06377", "56.142"),
        (HORLIVKA, "poisson", "constant", "0.030996", None, "86.566"),
    ],
)
def test_reference_fits(sizes, method, form, a, b, aic):
    result = fit(sizes, form, method)
    assert result.curve.a == to_last_digit(a)
    assert b is None or result.curve.b == to_last_digit(b)
    assert aic is None or result.aic == to_last_digit(aic)


def test_least_squares_is_within_two_percent_of_the_printed_hyperbola():
    curve = fit(FALLING, "hyperbolic", "least_squares").curve
    assert (curve.a, curve.b) == pytest.approx((0.365, -16.03), rel=0.02)


def test_handbook_curve():
    leaks_in_1000_km_yr = [307, 38, 20, 1]
    diameters_mm = [86, 104, 129, 154.5]
    result = fit_curve(
        diameters_mm, leaks_in_1000_km_yr, [1000] * 4, "exponential", "least_squares"
    )
    # The normal equations solved in 40 digits give a = 3.13325002e-6 and b = 988.284996.
    assert result.curve.a == to_last_digit("3.133250e-6")
    assert result.curve.b == to_last_digit("988.285")


def test_published_curves_are_held_level_outside_their_range():
    assert Curve("exponential", 3.1e-6, 988.28).rate_per_km_yr(57) == pytest.approx(105, abs=0.5)
    free = Curve("hyperbolic", 0.365, -16.03)
    assert free.rate_per_km_yr(43.95) > 0
    with pytest.raises(ValueError, match=r"not positive at 43\.9 mm"):
        free.rate_per_km_yr([100, 43.9])
    held = Curve("hyperbolic", 0.365, -16.03, min_mm=85)
    assert held.rate_per_km_yr(57) == pytest.approx(6.66889e-2, rel=1e-6)  # the paper's Table 4
    assert list(held.is_outside([57, 85])) == [True, False]


def test_parameter_intervals_and_band_match_a_plain_glm():
    design = sm.add_constant(np.log(HORLIVKA.mean_mm.to_numpy()))
    glm = sm.GLM(
        HORLIVKA.leaks.to_numpy(), design, sm.families.Poisson(), exposure=HORLIVKA.exposure_km_yr
    ).fit(tol=1e-12)
    result = fit(HORLIVKA, "power")
    intervals = np.asarray(glm.conf_int())
    assert result.a_interval == pytest.approx(np.exp(intervals[0]), rel=1e-5)
    assert result.b_interval == pytest.approx(intervals[1], rel=1e-5)
    assert result.deviance == pytest.approx(glm.deviance)
    band = glm.get_prediction(design, exposure=np.ones(13)).conf_int()
    assert np.transpose(result.curve.band(HORLIVKA.mean_mm, 0.95)) == pytest.approx(band, rel=1e-5)


@pytest.mark.parametrize("form", ["hyperbolic", "exponential", "power", "constant"])
def test_draws_are_positive_and_spread_as_the_band_does(form):
    curve = fit(FALLING, form).curve
    draws = curve.draws([20, 85, 150, 317, 900], 20_000, seed=0)
    assert (draws > 0).all()
    band = curve.band([20, 85, 150, 317, 900], 0.95)
    assert np.quantile(draws, [0.025, 0.975], axis=0) == pytest.approx(np.array(band), rel=0.06)


@pytest.mark.parametrize(
    ("form", "method", "size_scatter", "least"),
    [
        ("hyperbolic", "poisson", 0, 0.92),
        ("hyperbolic", "least_squares", 0, 0.92),
        ("power", "poisson", 0.35, 0.88),
    ],
)
def test_band_covers_the_true_curve(form, method, size_scatter, least):
    truth = Curve("hyperbolic", 0.22, -0.3) if form == "hyperbolic" else Curve("power", 6.2, -1.06)
    rng, exposure, covered = np.random.default_rng(1), HORLIVKA.exposure_km_yr * 8, []
    for _ in range(200):
        own = rng.gamma(size_scatter**-2, size_scatter**2, 13) if size_scatter else 1
        leaks = rng.poisson(truth.rate_per_km_yr(HORLIVKA.mean_mm) * exposure * own)
        lower, upper = fit_curve(HORLIVKA.mean_mm, leaks, exposure, form, method).curve.band(
            200, 0.95
        )
        covered.append(lower <= truth.rate_per_km_yr(200) <= upper)
    assert least <= np.mean(covered) <= 0.995


def test_the_hyperbola_reaches_the_best_likelihood_on_awkward_counts():
    rng, fitted = np.random.default_rng(2), 0
    for _ in range(60):
        d = np.sort(rng.uniform(20, 800, 5))
        exposure = 10 ** rng.uniform(0, 3, 5)
        n = rng.poisson(exposure * 10 ** rng.uniform(-2.5, 0, 5))

        def cost(ends, d=d, exposure=exposure, n=n):
            mean = exposure / np.interp(d, d[[0, -1]], np.exp(ends))
            return (mean - n * np.log(mean)).sum()

        result = fit_curve(d, n, exposure, "hyperbolic")
        if isinstance(result, Fit):
            fitted += 1
            assert (result.curve.rate_per_km_yr(np.linspace(1, 1000, 500)) > 0).all()
            best = optimize.minimize(cost, [2, 2], method="Nelder-Mead").fun
            assert cost(-np.log(result.curve.rate_per_km_yr(d[[0, -1]]))) <= best + 1e-6
    assert fitted >= 45


def test_aic_selects_the_power_law_for_the_example(example_run):
    selected = example_run[CURVES].query("selected").iloc[0]
    assert (selected.form, selected.method) == ("power", "poisson")


def test_a_named_form_method_and_range_are_obeyed():
    columns = HORLIVKA.mean_mm, HORLIVKA.leaks, HORLIVKA.exposure_km_yr
    curves = choose(*columns, form="exponential", method="least_squares", min_mm=85, max_mm=317)
    assert curves.for_models.b[0] == to_last_digit("198.129")


def test_rates_may_rise_with_diameter():
    curve = Curve.from_row(choose([50, 100, 200, 400], [100, 200, 400, 800]).for_models.iloc[0])
    assert (curve.form, curve.a, curve.b) == ("power", pytest.approx(0.02), pytest.approx(1))


def test_leaks_at_one_size_fit_no_slope_and_say_so():
    curves = choose([50, 100, 200], [5, 0, 0], form="hyperbolic")
    assert set(curves.fits.query("form != 'constant'").status) == {"too_few_leaks"}
    assert curves.for_models.a[0] == pytest.approx(5 / 300)
    assert curves.notes[0].code == "curve_form_replaced"


@pytest.mark.parametrize(
    ("diameters_mm", "leaks", "rates"),
    [([100], [4], [0.04]), ([100, 200], [40, 10], [0.4, 0.1]), ([100, 200], [0, 0], [0.0025] * 2)],
)
def test_one_or_two_sizes_give_a_usable_curve(diameters_mm, leaks, rates):
    band = choose(diameters_mm, leaks).band.set_index("mean_diameter_mm").loc[diameters_mm]
    assert list(band.rate_per_km_yr) == pytest.approx(rates)
    assert (band.upper_per_km_yr > band.rate_per_km_yr).all()


def test_wide_scatter_widens_the_best_form_and_does_not_drop_it():
    # Leaky steel, and one size of plastic with most of the length and no leaks.
    exposure_km_yr = [112, 390, 9125, 258, 206]
    curves = choose([54, 104, 110, 154.5, 213], [51, 54, 0, 22, 24], exposure_km_yr)
    assert set(curves.fits.query("method == 'poisson'").status) == {"fitted"}
    assert curves.band.rate_per_km_yr.iloc[0] == pytest.approx(51 / 112, rel=0.05)
    assert curves.notes[0].code == "curve_overdispersed"


def test_a_range_with_no_size_selects_nothing():
    curves = choose([50, 100], [5, 3], min_mm=500)
    assert not curves.fits.selected.any()
    assert curves.notes[0].code == "no_curve"


def fits(leaks, **settings):
    sizes = pd.DataFrame({"mean_diameter_mm": [50.0, 100, 200][: len(leaks)], "leaks": leaks})
    sizes = sizes.assign(exposure_km_yr=100.0, exponentiality="consistent")
    table = choose_curve(sizes, sizes, CurvesParams(**settings), 0.95).fits
    return table[table.method == "poisson"].set_index("form")


@pytest.mark.parametrize(("excess", "misses"), [(13, False), (14, True)])
def test_a_curve_misses_beyond_the_chi_squared_point(excess, misses):
    # Pearson's 2·excess²/100 is 3.38 and 3.92, on either side of χ²(0.95; 1) = 3.84.
    assert fits([100 + excess, 100 - excess]).misses["constant"] == misses


@pytest.mark.parametrize(("excess", "close"), [(14, True), (15, False)])
def test_a_form_is_close_within_two_units_of_aic(excess, close):
    # The constant's deviance is 3.93 and 4.52, and it saves 2 by its one parameter fewer.
    table = fits([100 + excess, 100 - excess])
    assert table.close_to_selected["constant"] == close
    assert not table.close_to_selected[table.selected].any()


def test_the_share_of_exposure_outside_a_curves_range():
    share = fits([30, 20, 10], min_mm=60).exposure_outside_share
    assert list(share) == pytest.approx([1 / 3] * 4)
