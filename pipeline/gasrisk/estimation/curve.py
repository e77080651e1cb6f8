"""A curve of leak rate against diameter, w(D), and its uncertainty.

    hyperbolic   w = 1/(a·D + b)       Golovach and Zakharov 2014, formula 3
    exponential  w = a·exp(b/D)        the same paper, formula 4
    power        w = a·D^b
    constant     w = a

w is in leaks per km-year, and D is the mean diameter in mm. Each form is a straight line
g(w) = c₀ + c₁·x(D), so its rates at the two ends of its range fix it. The uncertainty is kept as
a normal law of their logarithms: every curve drawn from it is positive and free of poles.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from gasrisk.core.arguments import in_range, one_of
from gasrisk.core.arrays import Floats, Mask
from gasrisk.params.forms import FORMS, Form


def abscissa(form: Form, diameter_mm: ArrayLike) -> Floats:
    """x(D), in which the form is a straight line."""
    d = np.asarray(diameter_mm, dtype=float)
    if form == "hyperbolic":
        return d
    return np.asarray(1 / d if form == "exponential" else np.log(d))


def position(form: Form, diameter_mm: ArrayLike, min_mm: float, max_mm: float) -> Floats:
    """Where x(D) lies between the ends of the range, from 0 to 1."""
    if form == "constant" or min_mm == max_mm:
        return np.zeros(np.shape(diameter_mm))
    low, high = abscissa(form, [min_mm, max_mm])
    return np.asarray((abscissa(form, np.clip(diameter_mm, min_mm, max_mm)) - low) / (high - low))


def between_ends(form: Form, log_at_min: ArrayLike, log_at_max: ArrayLike, s: Floats) -> Floats:
    """The form's rate at position ``s``, from ln w at the two ends."""
    low, high = np.asarray(log_at_min), np.asarray(log_at_max)
    if form == "hyperbolic":
        return np.asarray(1 / ((1 - s) * np.exp(-low) + s * np.exp(-high)))
    return np.asarray(np.exp((1 - s) * low + s * high))


def end_weights(form: Form, log_at_min: float, log_at_max: float, s: Floats) -> Floats:
    """∂ ln w / ∂ ln w(ends) at each position: shape (positions, 2)."""
    if form == "hyperbolic":
        s = s * np.exp(-log_at_max) * between_ends(form, log_at_min, log_at_max, s)
    return np.stack([1 - s, s], axis=-1)


@dataclass(frozen=True)
class Curve:
    """w(D), held at its end value outside ``min_mm..max_mm``, as the paper does.

    Args:
        form: `hyperbolic`, `exponential`, `power` or `constant`.
        a: The first coefficient, for w per km-year and D in mm.
        b: The second coefficient, which `constant` does not use.
        min_mm: The smallest mean diameter that the curve is valid for. A hyperbola needs it to
            give a rate at or below its pole, D = −b/a.
        max_mm: The largest.
        log_sd_at_min: The standard error of ln w at ``min_mm``; 0 for a curve with no errors.
        log_sd_at_max: The same at ``max_mm``.
        log_correlation: The correlation of those two errors, from −1 to 1.
    """

    form: Form
    a: float
    b: float = 0.0
    min_mm: float = 0.0
    max_mm: float = np.inf
    log_sd_at_min: float = 0.0
    log_sd_at_max: float = 0.0
    log_correlation: float = 0.0

    def __post_init__(self) -> None:
        one_of("form", self.form, FORMS)
        in_range("a", self.a, -np.inf, ends="()")
        if self.form != "hyperbolic":
            in_range("a", self.a)
        in_range("b", self.b, -np.inf, ends="()")
        in_range("min_mm", self.min_mm)
        in_range("max_mm", self.max_mm, self.min_mm, ends="[]")
        in_range("log_sd_at_min", self.log_sd_at_min)
        in_range("log_sd_at_max", self.log_sd_at_max)
        in_range("log_correlation", self.log_correlation, -1, 1, "[]")
        has_range = 0 < self.min_mm <= self.max_mm < np.inf
        if self.is_uncertain and self.form != "constant" and not has_range:
            raise ValueError("a curve with errors needs min_mm and max_mm, where they are given")

    @classmethod
    def from_row(cls, row: Mapping[Any, Any]) -> Self:
        """Build the curve from a row of the ``curves`` or ``model_curves`` table."""
        return cls(**{f.name: row[f.name] for f in fields(cls) if pd.notna(row.get(f.name))})

    @property
    def is_uncertain(self) -> bool:
        """Whether the curve has errors. A published curve comes with none."""
        return self.log_sd_at_min > 0 or self.log_sd_at_max > 0

    def rate_per_km_yr(self, mean_diameter_mm: ArrayLike) -> Floats:
        """w at each mean diameter: the outside diameter less one wall."""
        if self.form == "constant":  # which needs no diameter
            return np.full(np.shape(mean_diameter_mm), float(self.a))
        d: Floats = np.clip(
            in_range("mean_diameter_mm", mean_diameter_mm), self.min_mm, self.max_mm
        )
        in_range("mean_diameter_mm", d, ends="()")
        if self.form == "hyperbolic":
            if np.any(bad := self.a * d + self.b <= 0):
                raise ValueError(
                    f"1/(a·D + b) is not positive at {d[bad].flat[0]:g} mm: check a and b, and "
                    "set min_mm and max_mm to the range that the curve was published for"
                )
            return 1 / (self.a * d + self.b)
        if self.form == "exponential":
            return self.a * np.exp(self.b / d)
        return self.a * d**self.b

    def times(self, factor: float) -> Self:
        """The same shape and relative errors, at ``factor`` times the rate."""
        if self.form == "hyperbolic":
            return replace(self, a=self.a / factor, b=self.b / factor)
        return replace(self, a=self.a * factor)

    def is_outside(self, mean_diameter_mm: ArrayLike) -> Mask:
        """Return which mean diameters lie outside the range, where the curve is held level."""
        d = in_range("mean_diameter_mm", mean_diameter_mm)
        return (d < self.min_mm - 1e-6) | (d > self.max_mm + 1e-6)

    def log_errors(self, mean_diameter_mm: ArrayLike) -> Floats:
        """The change in ln w from each independent error, which a sum over pipes can carry.

        Shape (diameters, 2), or no columns if the curve has no errors.
        """
        if not self.is_uncertain:
            return np.zeros((*np.shape(mean_diameter_mm), 0))
        s = position(
            self.form, in_range("mean_diameter_mm", mean_diameter_mm), self.min_mm, self.max_mm
        )
        low, high = self._log_ends()
        return end_weights(self.form, low, high, s) @ self._error_factor()

    def band(self, mean_diameter_mm: ArrayLike, confidence: float) -> tuple[Floats, Floats]:
        """w·exp(∓z·σ), with σ the standard error of ln w by the delta method."""
        in_range("confidence", confidence, 0, 1, "()")
        rate = self.rate_per_km_yr(mean_diameter_mm)
        sigma = np.linalg.norm(self.log_errors(mean_diameter_mm), axis=-1)
        spread = np.exp(ndtri((1 + confidence) / 2) * sigma)
        return rate / spread, rate * spread

    def draws(self, mean_diameter_mm: ArrayLike, count: int, seed: int) -> Floats:
        """Plausible curves: shape (count, diameters). One seed gives the same curves at any D."""
        d = np.atleast_1d(in_range("mean_diameter_mm", mean_diameter_mm))
        if not self.is_uncertain:
            return np.tile(self.rate_per_km_yr(d), (count, 1))
        errors = np.random.default_rng(seed).standard_normal((count, 2)) @ self._error_factor().T
        ends = self._log_ends() + errors
        s = position(self.form, d, self.min_mm, self.max_mm)
        return between_ends(self.form, ends[:, :1], ends[:, 1:], s)

    def _log_ends(self) -> Floats:
        return np.log(self.rate_per_km_yr([self.min_mm, self.max_mm]))

    def _error_factor(self) -> Floats:
        """The Cholesky factor of the ends' covariance, written out since it may be singular."""
        rho, high = self.log_correlation, self.log_sd_at_max
        return np.array([[self.log_sd_at_min, 0], [rho * high, np.sqrt(1 - rho**2) * high]])
