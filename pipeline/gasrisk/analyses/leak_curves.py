"""From the tables of leak rates to the fitted curves, and to the curves that the models take."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from gasrisk.estimation.curve import Curve
from gasrisk.estimation.curve_choice import choose_curve, curve_points
from gasrisk.estimation.leaks.correction import correct_curve, has_sizes
from gasrisk.params.estimation import CurvesParams
from gasrisk.schemas import rates
from gasrisk.schemas.base import Read
from gasrisk.schemas.curves import (
    CORRECTED,
    CURVE_BAND,
    CURVE_LINES,
    CURVES,
    FITTED,
    LEAK_RATE_STEPS,
    MODEL_CURVES,
)
from gasrisk.schemas.result import Result


def leak_curves(read: Read, settings: CurvesParams, confidence: float) -> Result:
    """Return the tables of ``gasrisk.schemas.curves``, from those of ``schemas.rates``."""
    by_size, overall = read(rates.LEAK_RATES), read(rates.LEAK_RATE_OVERALL)
    cells, level = read(rates.LEAKS_BY_SIZE_AND_MATERIAL), read(rates.LEAK_LEVEL)
    without_sizes = len(level) > 0 and not has_sizes(cells)
    choice = choose_curve(by_size[:0] if without_sizes else by_size, overall, settings, confidence)
    tables = {CURVES: choice.fits, MODEL_CURVES: choice.for_models, CURVE_BAND: choice.band}
    fits = choice.fits[choice.fits.status == "fitted"]
    if fits.empty and not without_sizes:
        return Result(tables, choice.notes)

    selected = overall.iloc[0] if without_sizes else fits[fits.selected].iloc[0]
    fitted = None if without_sizes else Curve.from_row(selected.to_dict())
    corrected = correct_curve(fitted, cells, level.iloc[0], confidence)
    references = choice.for_models[choice.for_models.curve != FITTED]
    corrected_row = _model_row(corrected.curve).assign(exponentiality=selected.exponentiality)
    tables[MODEL_CURVES] = pd.concat([corrected_row, references], ignore_index=True)
    tables[LEAK_RATE_STEPS] = corrected.steps
    if fitted:
        rivals = fits[fits.method == selected.method].to_dict("records")
        lines = {row["form"]: Curve.from_row(row) for row in rivals} | {CORRECTED: corrected.curve}
        points = curve_points(lines, choice.band.mean_diameter_mm.unique(), confidence)
        tables[CURVE_LINES] = points[list(CURVE_LINES.columns)]
    return Result(tables, choice.notes)


def _model_row(curve: Curve) -> pd.DataFrame:
    """Return the corrected curve as a row of MODEL_CURVES."""
    row = asdict(curve) | {"curve": FITTED}
    if curve.form == "constant":
        row["b"] = np.nan
    if not curve.min_mm:  # a level curve for every diameter
        row["min_mm"] = row["max_mm"] = np.nan
    return MODEL_CURVES.from_rows([row])
