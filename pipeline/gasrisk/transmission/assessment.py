"""The risk from ruptures of transmission lines, by Teterin's node method."""

from dataclasses import dataclass

import pandas as pd
import shapely

from gasrisk.core.arguments import in_range, of_type
from gasrisk.core.errors import InputError
from gasrisk.messages.message import say
from gasrisk.messages.notes import Note
from gasrisk.params.transmission import TransmissionParams
from gasrisk.schemas.transmission import RESULT_TABLES
from gasrisk.transmission.frequency.line import make_line
from gasrisk.transmission.inputs import Inputs, LeakCurve
from gasrisk.transmission.notes import model_notes
from gasrisk.transmission.risk.individual import map_risk, straight_line_risk
from gasrisk.transmission.risk.receptors import ON_THE_MAP, Receptors, ReceptorTotals
from gasrisk.transmission.risk.study import line_footprint, study_line
from gasrisk.transmission.site_plan import plan_table
from gasrisk.transmission.tables import result_frames
from gasrisk.transmission.workload import check_workload


@dataclass(frozen=True)
class Assessment:
    """The results of ``assess``. Each frame is the output table ``transmission_<name>``."""

    summary: pd.DataFrame
    nodes: pd.DataFrame
    profile: pd.DataFrame
    transect: pd.DataFrame
    receptors: pd.DataFrame
    fn: pd.DataFrame
    losses: pd.DataFrame
    kilometres: pd.DataFrame
    plan: pd.DataFrame
    contours: dict[float, shapely.Geometry]  # the area above each level, in degrees
    notes: list[Note]
    totals: pd.DataFrame
    loss_totals: pd.DataFrame


def assess(
    inputs: Inputs,
    params: TransmissionParams | None = None,
    curve: LeakCurve | None = None,
    *,
    confidence: float = 0.95,
) -> Assessment:
    """Assess the risk from ruptures of these lines, and return every result.

    Args:
        inputs: The lines, and what lies along them.
        params: The settings; None gives the defaults.
        curve: A line with no rate of its own takes this curve's rate at its mean diameter, times
            ``params.rupture_share``. With None it takes ``params.rupture_rate_per_km_yr``, or
            else the rate of US lines of its diameter.
        confidence: The level of the interval of that last rate.

    Raises:
        TypeError: An argument is of another type.
        InputError: A table breaks a rule, the settings would take hours to run, or
            ``params.curve`` names a curve and none is given.
    """
    params = TransmissionParams() if params is None else params
    of_type("inputs", inputs, Inputs)
    of_type("params", params, TransmissionParams)
    in_range("confidence", confidence, 0, 1, "()")
    inputs = inputs.checked()
    check_workload(inputs, params)
    if curve is not None:
        of_type("curve", curve, LeakCurve)
    elif inputs.needs_curve(params):
        raise InputError(say("error.transmission_curve_not_given", name=params.curve))

    if inputs.pipelines.empty:
        empty = {name: table.empty() for name, table in RESULT_TABLES.items()}
        return Assessment(**empty, contours={}, notes=[])

    rows = inputs.by_line()
    lines = [make_line(line_rows, params, curve, confidence) for line_rows in rows]
    receptors = Receptors.placed(lines, inputs.receptors, params)
    totals, studies = ReceptorTotals(receptors, lines), []
    for index, (line, line_rows) in enumerate(zip(lines, rows, strict=True)):
        footprint = line_footprint(line, params)
        near = receptors.near(index, line, footprint.reach_m)
        study, exposure = study_line(line, line_rows, footprint, near, params)
        totals.add(index, near, exposure)
        studies.append(study)
    mapped = [study for study in studies if study.line.route.mapped]
    on_map, areas = map_risk(mapped, params) if mapped else ({}, {})
    risks = [on_map.get(study.line.name) or straight_line_risk(study, params) for study in studies]

    receptor_rows = totals.table(inputs.receptors.receptor, params.tolerable_risk_per_yr)
    frames = result_frames(studies, risks, receptor_rows, totals.in_impact_radius, params)
    worst = frames["kilometres"].iloc[0]
    index = [line.name for line in lines].index(worst.pipeline)
    line, at_m = lines[index], 500 * (worst.from_km + worst.to_km)
    beside = receptors.alone_with == (ON_THE_MAP if line.route.mapped else index)
    shown = mapped if line.route.mapped else [studies[index]]
    contours = areas if line.route.mapped else map_risk(shown, params)[1]
    above = receptor_rows.above_limit.to_numpy()[beside]
    frames["plan"] = plan_table(
        line, at_m, [each.line for each in shown], contours, receptors.points[beside], above
    )
    return Assessment(
        **{name: table.conform(frames[name]) for name, table in RESULT_TABLES.items()},
        contours=areas,
        notes=model_notes(inputs, lines, curve, params),
    )
