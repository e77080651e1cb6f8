"""Fitting every form of w(D), choosing one, and tabulating it beside the reference curves."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.estimation.curve import Curve
from gasrisk.estimation.curve_fit import Failure, Fit, fit_curve
from gasrisk.messages.notes import Note, info, warning
from gasrisk.params.estimation import CurvesParams
from gasrisk.params.forms import FORMS, METHODS, Form, Method
from gasrisk.schemas.curves import CURVE_BAND, CURVES, FITTED, MODEL_CURVES
from gasrisk.schemas.terms import worst_verdict

Choice = tuple[Form, Method]
_BAND_POINTS = 60
_MISFIT_P_VALUE = 0.05
_CLOSE_AIC = 2


@dataclass(frozen=True)
class CurveChoice:
    fits: pd.DataFrame  # schema CURVES
    for_models: pd.DataFrame  # schema MODEL_CURVES, before any correction
    band: pd.DataFrame  # schema CURVE_BAND
    notes: list[Note]


def choose_curve(
    leak_rates: pd.DataFrame, overall: pd.DataFrame, settings: CurvesParams, confidence: float
) -> CurveChoice:
    """Fit the sizes that have pipe and lie in the set range; select by AIC unless told a form."""
    with_pipe = leak_rates[(leak_rates.exposure_km_yr > 0) & leak_rates.mean_diameter_mm.notna()]
    sizes = with_pipe[
        with_pipe.mean_diameter_mm.between(settings.min_mm or 0, settings.max_mm or np.inf)
    ]
    verdict = worst_verdict([*sizes.exponentiality, *overall.exponentiality])
    fits = {
        (form, method): fit_curve(
            sizes.mean_diameter_mm, sizes.leaks, sizes.exposure_km_yr, form, method, confidence
        )
        for method in METHODS
        for form in FORMS
        if len(leak_rates)
    }
    fitted = {choice: fit for choice, fit in fits.items() if isinstance(fit, Fit)}
    choice = _select(fitted, settings)
    rivals = [key for key in fitted if choice and key != choice and key[1] == choice[1]]
    close = [
        key for key in rivals if choice and abs(fitted[key].aic - fitted[choice].aic) < _CLOSE_AIC
    ]
    rows = [
        {
            **_row(*key, fit, with_pipe),
            "selected": key == choice,
            "close_to_selected": key in close,
            "sizes": len(sizes),
            "exponentiality": verdict,
        }
        for key, fit in fits.items()
    ]
    models = [{**row, "curve": FITTED} for row in rows if row["selected"]]
    models += [{**curve.model_dump(), "curve": name} for name, curve in settings.reference.items()]
    for_models = MODEL_CURVES.from_rows(
        {key: value for key, value in row.items() if key in MODEL_CURVES.columns} for row in models
    )
    notes = _notes(choice, fitted, settings, sizes) if len(leak_rates) else []
    band = _band(for_models, with_pipe.mean_diameter_mm.to_numpy(), confidence)
    return CurveChoice(CURVES.from_rows(rows), for_models, band, notes)


def _select(fitted: dict[Choice, Fit], settings: CurvesParams) -> Choice | None:
    """Return the form that the settings name if it could be fitted, else the lowest AIC."""
    if settings.form != "auto" and (settings.form, settings.method) in fitted:
        return settings.form, settings.method
    candidates = [key for key in fitted if key[1] == settings.method] or list(fitted)
    # Rounded, so that forms which tie (as on two sizes) are taken in their listed order.
    return min(candidates, key=lambda key: round(fitted[key].aic, 6), default=None)


def _row(form: Form, method: Method, fit: Fit | Failure, sizes: pd.DataFrame) -> dict[str, Any]:
    """Return one fit, or its failure, as a row of CURVES."""
    if not isinstance(fit, Fit):
        return {"form": form, "method": method, "status": fit, "misses": False}
    outside = fit.curve.is_outside(sizes.mean_diameter_mm)
    return {
        **asdict(fit.curve),
        "b": np.nan if form == "constant" else fit.curve.b,
        "method": method,
        "status": "fitted",
        "aic": fit.aic,
        **dict(zip(("a_lower", "a_upper"), fit.a_interval, strict=True)),
        **dict(zip(("b_lower", "b_upper"), fit.b_interval, strict=True)),
        "deviance": fit.deviance,
        "fit_p_value": fit.p_value,
        "dispersion": fit.dispersion,
        "r_squared": fit.r_squared,
        "misses": fit.p_value < _MISFIT_P_VALUE,
        "exposure_outside_share": np.average(outside, weights=sizes.exposure_km_yr),
    }


def _band(for_models: pd.DataFrame, diameters_mm: Any, confidence: float) -> pd.DataFrame:
    """Return the table CURVE_BAND, over the range of these diameters."""
    if not len(diameters_mm) or for_models.empty:
        return CURVE_BAND.empty()
    grid = np.geomspace(diameters_mm.min(), diameters_mm.max(), _BAND_POINTS).round(3)
    grid = np.unique(np.concatenate([grid, diameters_mm]))
    curves = {row["curve"]: Curve.from_row(row) for row in for_models.to_dict("records")}
    return curve_points(curves, grid, confidence)


def curve_points(curves: dict[str, Curve], grid_mm: Any, confidence: float) -> pd.DataFrame:
    """The columns of CURVE_BAND for each named curve."""
    frames = []
    for name, curve in curves.items():
        lower, upper = curve.band(grid_mm, confidence) if curve.is_uncertain else (np.nan, np.nan)
        with np.errstate(over="ignore"):  # a reference curve far outside its range is not drawn
            columns = (name, grid_mm, curve.rate_per_km_yr(grid_mm), lower, upper)
        frames.append(pd.DataFrame(dict(zip(CURVE_BAND.columns, columns, strict=True))))
    band = pd.concat(frames)
    return band[band.rate_per_km_yr < np.inf]


def _notes(
    choice: Choice | None, fitted: dict[Choice, Fit], settings: CurvesParams, sizes: pd.DataFrame
) -> list[Note]:
    if choice is None:
        return [warning("no_curve")]
    notes, fit = [], fitted[choice]
    if settings.form not in ("auto", choice[0]):
        notes.append(warning("curve_form_replaced", asked=settings.form, used=choice[0]))
    if not sizes.leaks.any():
        notes.append(warning("curve_without_leaks"))
    elif len(sizes) <= 2:
        notes.append(info("curve_few_sizes", sizes=len(sizes)))
    if fit.p_value < _MISFIT_P_VALUE:
        notes.append(warning("curve_overdispersed", dispersion=fit.dispersion))
    return notes
