"""The transmission model on the pipeline's tables.

The model is imported late, so that a utility with no line does not wait for shapely and SciPy.
"""

from collections.abc import Collection, Mapping
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from gasrisk.core.errors import InputError
from gasrisk.estimation.curve import Curve
from gasrisk.geo.layers import point_layer, shape_layer
from gasrisk.messages.message import say
from gasrisk.params.transmission import TransmissionParams
from gasrisk.schemas.base import ReadColumns, Table
from gasrisk.schemas.curves import FITTED, MODEL_CURVES
from gasrisk.schemas.result import Layers, Result
from gasrisk.schemas.transmission import RESULT_TABLES
from gasrisk.schemas.transmission_inputs import INPUT_TABLES, PIPELINES
from gasrisk.transmission.inputs import Inputs, LeakCurve
from gasrisk.transmission.workload import check_workload

if TYPE_CHECKING:
    from gasrisk.transmission.assessment import Assessment

_GRID_DEG = 1e-7  # about a centimetre


def check_transmission(
    tables: Mapping[Table, pd.DataFrame], params: TransmissionParams, curve_names: Collection[str]
) -> Inputs:
    """Return the checked inputs, or quickly raise any ``InputError`` that a run would meet."""
    inputs = Inputs(**{name: tables[table] for name, table in INPUT_TABLES.items()}).checked()
    if inputs.needs_curve(params) and params.curve not in curve_names:
        if params.curve == FITTED:
            raise InputError(say("error.transmission_no_fitted_curve"))
        names = list(dict.fromkeys([FITTED, *curve_names]))
        raise InputError(say("error.transmission_no_such_curve", name=params.curve, names=names))
    check_workload(inputs, params)
    return inputs


def assess_lines(read: ReadColumns, params: TransmissionParams, confidence: float) -> Result:
    """Return the lines' result tables and layers, or nothing where there is no line."""
    if read(PIPELINES, ["pipeline"]).empty:
        return Result()
    from gasrisk.transmission.assessment import assess

    curves = read(MODEL_CURVES)
    tables = {table: read(table) for table in INPUT_TABLES.values()}
    inputs = check_transmission(tables, params, list(curves.curve))
    curve = _leak_curve(curves, params.curve, confidence) if inputs.needs_curve(params) else None
    assessment = assess(inputs, params, curve, confidence=confidence)
    return Result(
        {table: getattr(assessment, name) for name, table in RESULT_TABLES.items()},
        assessment.notes,
        layers(assessment, params.tolerable_risk_per_yr),
    )


def layers(assessment: "Assessment", limit_per_yr: float) -> Layers:
    """Return the layers of the risk contours, the nodes and the receptors, in WGS 84."""
    return {
        "transmission_contours": partial(_contour_layer, assessment, limit_per_yr),
        "transmission_nodes": partial(_point_layer, assessment.nodes),
        "transmission_receptors": partial(_point_layer, assessment.receptors),
    }


def _leak_curve(curves: pd.DataFrame, name: str | None, confidence: float) -> LeakCurve:
    """Return the named row of MODEL_CURVES in the form that the model takes."""
    row = curves[curves.curve == name].to_dict("records")[0]
    curve, verdict = Curve.from_row(row), row["exponentiality"]
    return LeakCurve(
        row["curve"],
        lambda diameter_mm: float(curve.rate_per_km_yr(diameter_mm)),
        curve.min_mm,
        curve.max_mm,
        verdict if pd.notna(verdict) else None,
        lambda diameter_mm: curve.band(diameter_mm, confidence),
    )


def _contour_layer(assessment: "Assessment", limit_per_yr: float) -> bytes:
    """Return the layer of the areas where the individual risk reaches each level."""
    import shapely

    areas = shapely.set_precision(list(assessment.contours.values()), _GRID_DEG)
    drawn = ~shapely.is_empty(areas)
    levels = pd.DataFrame({"risk_per_yr": list(assessment.contours)})[drawn]
    levels = levels.assign(tolerable_limit=levels.risk_per_yr == limit_per_yr)
    return shape_layer(levels, areas[drawn], None)


def _point_layer(rows: pd.DataFrame) -> bytes:
    return point_layer(rows.rename(columns={"longitude": "x", "latitude": "y"}), None)
