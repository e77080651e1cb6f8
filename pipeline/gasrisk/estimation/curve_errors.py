"""A curve's uncertainty as independent errors, which can be carried through a sum of pipes."""

import numpy as np

from gasrisk.estimation.curve import Curve, Floats, end_weights, position


def log_errors(curve: Curve, mean_diameter_mm: Floats) -> Floats:
    """The change in ln w from each error: shape (diameters, 2), or no columns if it has none."""
    if not curve.is_uncertain:
        return np.zeros((len(mean_diameter_mm), 0))
    low, high = np.log(curve.rate_per_km_yr([curve.min_mm, curve.max_mm]))
    place = position(curve.form, mean_diameter_mm, curve.min_mm, curve.max_mm)
    sd, rho = np.array([curve.log_sd_at_min, curve.log_sd_at_max]), curve.log_correlation
    covariance = np.outer(sd, sd) * np.array([[1, rho], [rho, 1]])
    return end_weights(curve.form, low, high, place) @ error_factor(covariance)


def error_factor(covariance: Floats) -> Floats:
    """F with F·Fᵀ = the covariance, which may be singular. The largest error comes last."""
    variances, directions = np.linalg.eigh(covariance)
    return np.asarray(directions * np.sqrt(variances.clip(0)))
