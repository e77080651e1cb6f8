"""Fitting one form of w(D) to leak counts, by Poisson likelihood or by least squares."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares
from scipy.special import chdtrc, gammaln, ndtri, xlogy
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM

from gasrisk.core.arguments import flat_lists, in_range, one_of
from gasrisk.core.arrays import Floats
from gasrisk.estimation.curve import Curve, abscissa, between_ends, end_weights, position
from gasrisk.estimation.poisson import poisson_rate
from gasrisk.estimation.scatter import student_factor
from gasrisk.params.forms import FORMS, METHODS, Form, Method

Failure = Literal["too_few_sizes", "too_few_leaks", "no_fit"]
# Beyond this Poisson standard error of ln w (a factor of 20,000 at 95 %) the data fix no curve.
_MAX_LOG_SD = 5.0
# Widening stops here, long after the band has ceased to bound anything and before it overflows.
_MAX_WIDENED_LOG_SD = 30.0


@dataclass(frozen=True)
class SizeCounts:
    """Leaks and exposure of the sizes that enter a fit."""

    mean_diameter_mm: Floats
    leaks: Floats
    exposure_km_yr: Floats

    @property
    def range_mm(self) -> tuple[float, float]:
        return float(self.mean_diameter_mm.min()), float(self.mean_diameter_mm.max())


@dataclass(frozen=True)
class Fit:
    """A fitted curve, with its coefficients' intervals and its goodness of fit."""

    curve: Curve
    a_interval: tuple[float, float]
    b_interval: tuple[float, float]
    aic: float
    deviance: float
    p_value: float  # Pearson's χ²; NaN with no degree of freedom left
    dispersion: float
    r_squared: float


def fit_curve(
    mean_diameter_mm: ArrayLike,
    leaks: ArrayLike,
    exposure_km_yr: ArrayLike,
    form: Form,
    method: Method = "poisson",
    confidence: float = 0.95,
) -> Fit | Failure:
    """Fit w(D) with leaks ~ Poisson(w(D)·exposure), or say why it cannot be fitted.

    ``poisson`` maximises that likelihood. ``least_squares`` minimises Σ(n/E − w(D))², as the
    paper does; its errors come from the same Poisson scatter, by the sandwich formula. Variances
    are multiplied by Pearson's χ²/df where that exceeds 1 (McCullagh and Nelder's quasi-Poisson).

    Args:
        mean_diameter_mm: D of each size, above 0.
        leaks: The leaks of each size, 0 or more.
        exposure_km_yr: The km-years of each size, above 0.
        form: `hyperbolic`, `exponential`, `power` or `constant`.
        method: `poisson` or `least_squares`.
        confidence: The level of the coefficients' intervals, between 0 and 1.
    """
    one_of("form", form, FORMS)
    one_of("method", method, METHODS)
    in_range("confidence", confidence, 0, 1, "()")
    data = SizeCounts(
        in_range("mean_diameter_mm", mean_diameter_mm, ends="()"),
        in_range("leaks", leaks),
        in_range("exposure_km_yr", exposure_km_yr, ends="()"),
    )
    flat_lists(**vars(data))
    if failure := _unfittable(data, form, method):
        return failure
    s = position(form, data.mean_diameter_mm, *data.range_mm)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # The result is checked below, whatever the optimiser says of it.
        warnings.simplefilter("ignore")
        try:
            log_ends = _log_ends(data, form, method, s)
            fit = _fit_statistics(data, form, method, s, log_ends, confidence)
            at_ends = fit.curve.rate_per_km_yr(data.range_mm)
        except (ValueError, np.linalg.LinAlgError):
            return "no_fit"
    sound = np.allclose(at_ends, np.exp(log_ends), rtol=1e-6, atol=0) and np.isfinite(fit.aic)
    return fit if sound else "no_fit"


def _unfittable(data: SizeCounts, form: Form, method: Method) -> Failure | None:
    """Return why the counts cannot fix this form, or None if they may."""
    if len(np.unique(data.mean_diameter_mm)) < (1 if form == "constant" else 2):
        return "too_few_sizes"
    # With leaks at one size alone, a GLM reports convergence with a meaningless slope.
    sizes_with_leaks = len(np.unique(data.mean_diameter_mm[data.leaks > 0]))
    needed = {"poisson": 0, "least_squares": 1}[method] if form == "constant" else 2
    return "too_few_leaks" if sizes_with_leaks < needed else None


def _log_ends(data: SizeCounts, form: Form, method: Method, s: Floats) -> Floats:
    """Fit the form, and return ln w at the two ends of the range."""
    n, exposure = data.leaks, data.exposure_km_yr
    # With no leak at all, Jeffreys' half leak keeps a model from seeing a rate of zero.
    pooled = max(n.sum(), 0.5) / exposure.sum()
    if form == "constant":
        return np.full(2, np.log(pooled if method == "poisson" else (n / exposure).mean()))
    if method == "poisson":
        return _maximum_likelihood(data, form, s, pooled)
    scale = (n / exposure).max()
    solutions = [
        least_squares(
            lambda ends: (between_ends(form, ends[0], ends[1], s) - n / exposure) / scale,
            np.log(scale) + np.array(start),
            xtol=1e-15,
            ftol=1e-15,
            gtol=1e-15,
        )
        for start in ((0.0, -2.0), (-2.0, 0.0))  # a falling and a rising curve
    ]
    return np.asarray(min(solutions, key=lambda solution: solution.cost).x)


def _maximum_likelihood(data: SizeCounts, form: Form, s: Floats, pooled: float) -> Floats:
    """Return ln w at the two ends, by a Poisson GLM."""
    expected = pooled * data.exposure_km_yr
    design = np.column_stack([1 - s, s])
    if form != "hyperbolic":
        model = GLM(data.leaks, design, families.Poisson(), offset=np.log(expected))
        result = model.fit(tol=1e-12, maxiter=200)
        if not result.converged:
            raise ValueError("no convergence")
        return np.asarray(np.log(pooled) + result.params)

    # 1/μ is linear in the parameters, but a free step can cross the pole. So first solve the
    # same problem in logarithms, where it cannot, and let the GLM finish from there.
    def deviance_residuals(ends: Floats) -> Floats:
        mean = between_ends(form, ends[0], ends[1], s) * expected
        return np.sign(data.leaks - mean) * np.sqrt(_deviances(data.leaks, mean))

    start = least_squares(deviance_residuals, np.zeros(2), xtol=1e-12, ftol=1e-12).x
    family = families.Poisson(families.links.InversePower(), check_link=False)
    model = GLM(data.leaks, design / expected[:, None], family)
    result = model.fit(start_params=np.exp(-start), method="newton", max_start_irls=0, disp=False)
    if not result.mle_retvals["converged"]:
        raise ValueError("no convergence")
    return np.asarray(np.log(pooled) - np.log(result.params))


def _deviances(n: Floats, mean: Floats) -> Floats:
    """Poisson deviance of each count: 2(n·ln(n/m) − n + m)."""
    return np.asarray(np.maximum(2 * (xlogy(n, n / mean) - n + mean), 0))


def _fit_statistics(
    data: SizeCounts, form: Form, method: Method, s: Floats, log_ends: Floats, confidence: float
) -> Fit:
    """Return the fit with its sandwich covariance, its intervals and its goodness of fit."""
    n, exposure = data.leaks, data.exposure_km_yr
    rate = between_ends(form, log_ends[0], log_ends[1], s)
    mean = rate * exposure
    parameters = 1 if form == "constant" else 2
    freedom = len(n) - parameters
    pearson = float(((n - mean) ** 2 / mean).sum())
    dispersion = max(1.0, pearson / freedom) if freedom else 1.0

    gradient = end_weights(form, log_ends[0], log_ends[1], s)[:, :parameters]
    weight = mean if method == "poisson" else rate**2
    bread = np.linalg.inv(gradient.T @ (weight[:, None] * gradient))
    meat = gradient.T @ ((weight**2 / mean)[:, None] * gradient)
    covariance = np.broadcast_to(bread @ meat @ bread, (2, 2))
    # Judged before widening: otherwise scatter could rule out the form that fits best.
    largest = np.diag(covariance).max()
    if not largest < _MAX_LOG_SD**2:
        raise ValueError("the data fix no curve")
    widening = _variance_inflation(pearson, freedom, confidence)
    covariance = covariance * min(widening, _MAX_WIDENED_LOG_SD**2 / largest)

    sd = np.sqrt(np.diag(covariance))
    a, b, a_interval, b_interval = _coefficients(data, form, log_ends, covariance, confidence)
    if form == "constant" and method == "poisson":
        # The normal interval is too short for a handful of leaks; the exact one is not.
        exact = poisson_rate(n.sum(), exposure.sum(), confidence)
        a_interval = min(a_interval[0], float(exact.lower)), max(a_interval[1], float(exact.upper))
    correlation = float(np.clip(covariance[0, 1] / sd.prod(), -1, 1))
    observed = n / exposure
    variance = float(((observed - observed.mean()) ** 2).sum())
    return Fit(
        curve=Curve(form, a, b, *data.range_mm, float(sd[0]), float(sd[1]), correlation),
        a_interval=a_interval,
        b_interval=b_interval,
        aic=float(2 * parameters - 2 * (xlogy(n, mean) - mean - gammaln(n + 1)).sum()),
        deviance=float(_deviances(n, mean).sum()),
        p_value=float(chdtrc(freedom, pearson)) if freedom else np.nan,
        dispersion=dispersion,
        r_squared=1 - float(((observed - rate) ** 2).sum()) / variance if variance else np.nan,
    )


def _variance_inflation(pearson: float, freedom: int, confidence: float) -> float:
    """The factor on the variances: χ²/df, and Student's t for z where the excess is significant.

    A dispersion measured on a few sizes is itself uncertain, which is what t allows for.
    """
    if not freedom or pearson <= freedom:
        return 1.0
    if chdtrc(freedom, pearson) >= 0.05:
        return pearson / freedom
    return pearson / freedom * student_factor(freedom, confidence)


def _coefficients(
    data: SizeCounts, form: Form, log_ends: Floats, covariance: Floats, confidence: float
) -> tuple[float, float, tuple[float, float], tuple[float, float]]:
    """a and b with their Wald intervals, from the straight line g(w) = c₀ + c₁·x(D)."""
    z = ndtri((1 + confidence) / 2) * np.array([0, -1, 1])
    if form == "constant":
        a = np.exp(log_ends[0] + z * np.sqrt(covariance[0, 0]))
        return float(a[0]), 0.0, (float(a[1]), float(a[2])), (np.nan, np.nan)
    to_line = np.linalg.inv(np.column_stack([np.ones(2), abscissa(form, data.range_mm)]))
    g = np.exp(-log_ends) if form == "hyperbolic" else log_ends
    jacobian = to_line * (-g if form == "hyperbolic" else 1)
    errors = np.sqrt(np.diag(jacobian @ covariance @ jacobian.T))
    intercept, slope = (to_line @ g)[:, None] + errors[:, None] * z
    a, b = (slope, intercept) if form == "hyperbolic" else (np.exp(intercept), slope)
    return float(a[0]), float(b[0]), (float(a[1]), float(a[2])), (float(b[1]), float(b[2]))
