"""The results of the transmission rupture model."""

from typing import Any

import numpy as np
import pandas as pd

from gasrisk.schemas.base import (
    Table,
    amount,
    choice,
    count,
    flag,
    number,
    ordered,
    positive,
    probability,
    text,
)
from gasrisk.schemas.terms import CARRIED_VERDICT

LOSS_ITEMS = (
    "gas_lost",
    "repair",
    "buildings",
    "crossed_pipelines",
    "power_lines",
    "forest",
    "farmland",
)
TOTAL = "total"
RATE_SOURCES = ("own", "parameter", "curve", "by_diameter")
_FOLDER = "transmission_risk"
_PIPELINE = {"pipeline": text("The line")}
_VERDICT = {"exponentiality": CARRIED_VERDICT}
_TOTALS = {
    "ruptures_per_yr": amount("Expected ruptures"),
    "deaths_per_yr": amount(
        "Expected deaths at the receptors; empty, as not assessed, for a line that has none",
        nullable=True,
    ),
    "loss_per_yr": amount("Expected direct loss, in the currency of the prices"),
}
_SCENARIOS = {
    "p_fireball": probability("Given a rupture: a fireball, then a jet fire"),
    "p_jet_crater": probability("A jet fire alone, in a crater"),
    "p_jet_symmetric": probability("A jet fire alone, upright"),
    "p_jet_asymmetric": probability("A jet fire alone, as two level jets"),
    "p_deflagration": probability("A late deflagration, then a jet fire"),
    "p_no_ignition": probability("No ignition"),
}
_WHERE = {
    "longitude": number("WGS 84; empty on a line with no route", low=-180, high=180, nullable=True),
    "latitude": number("WGS 84; empty on a line with no route", low=-90, high=90, nullable=True),
}


def _nodes_join(frame: pd.DataFrame) -> Any:
    """Check that the nodes of each line follow one another with no gap, from km 0."""
    lengths = frame[frame.to_km > frame.from_km]
    ends = lengths.groupby("pipeline").to_km.shift(fill_value=0.0)
    return bool(np.allclose(lengths.from_km, ends, rtol=0, atol=1e-9))


def _never_rises(frame: pd.DataFrame) -> Any:
    """Check that each line's F-N curve falls or stays level as N grows."""
    before = frame.groupby("pipeline").frequency_per_yr.shift()
    return ~(frame.frequency_per_yr > before * (1 + 1e-9))


TRANSMISSION_SUMMARY = Table(
    "transmission_summary",
    _FOLDER,
    "Each transmission line's main results.",
    {
        **_PIPELINE,
        "impact_radius_m": positive("By 49 CFR 192.903; not a safe distance"),
        "ruptures_per_yr": _TOTALS["ruptures_per_yr"],
        "contour_m": amount(
            "Greatest distance from the line at which its individual risk reaches the tolerable "
            "level; 0 if it does so nowhere"
        ),
        "deaths_per_yr": _TOTALS["deaths_per_yr"],
        "loss_per_yr": _TOTALS["loss_per_yr"],
        "receptors_above_limit": count(
            "Receptors whose individual risk from all lines is above the tolerable level, each "
            "counted at the line that adds most to it"
        ),
        "receptors_in_impact_radius": count("Receptors within the impact radius"),
        "peak_risk_per_yr": amount("Highest individual risk on the line itself"),
        "contour_other_probit_m": amount("`contour_m` with the other heat probit"),
        "deaths_other_probit_per_yr": amount(
            "`deaths_per_yr` with the other heat probit", nullable=True
        ),
        "p_any_rupture": probability("Of at least one rupture in a year"),
        "length_km": positive("Length"),
        "diameter_mm": positive("Outside diameter"),
        "pressure_mpa": positive("Gauge pressure"),
        "rupture_rate_per_km_yr": amount("Before any factor"),
        "rate_source": choice("Where that rate comes from", RATE_SOURCES),
        "ignition_probability": probability("That a rupture lights at once"),
        **_VERDICT,
        "rupture_rate_lower_per_km_yr": amount(
            "Lower end of the rate's interval; a rate that you give counts as exact"
        ),
        "rupture_rate_upper_per_km_yr": amount("Upper end of the rate's interval"),
        "peak_risk_upper_per_yr": amount(
            "The most that `peak_risk_per_yr` is over the rate's interval and both heat probits"
        ),
        "receptors_in_doubt": count(
            "Receptors that are `in_doubt`, each counted at the line that adds most to its risk"
        ),
        "fn_position": choice(
            "Its F-N curve against the criterion; empty with no criterion or no receptors",
            ("below", "crosses"),
            nullable=True,
        ),
        "fn_criterion_ratio": amount(
            "The greatest F(N) over the criterion's value, at any whole N; above 1 it crosses",
            nullable=True,
        ),
        "fn_criterion_ratio_lower": amount(
            "A lower bound on that, over the rate's interval and both heat probits", nullable=True
        ),
        "fn_criterion_ratio_upper": amount("An upper bound, likewise", nullable=True),
    },
    key=("pipeline",),
    rules={
        **ordered(
            "rupture_rate_lower_per_km_yr", "rupture_rate_per_km_yr", "rupture_rate_upper_per_km_yr"
        ),
        **ordered("peak_risk_per_yr", "peak_risk_upper_per_yr"),
        **ordered("fn_criterion_ratio_lower", "fn_criterion_ratio", "fn_criterion_ratio_upper"),
    },
)
# How each column of the summary is taken over all the lines.
OVER_LINES = {
    **dict.fromkeys((*_TOTALS, "deaths_other_probit_per_yr", "receptors_above_limit"), "sum"),
    "receptors_in_doubt": "sum",
    **dict.fromkeys(("contour_m", "contour_other_probit_m", "impact_radius_m"), "max"),
}
TRANSMISSION_TOTALS = Table(
    "transmission_totals",
    _FOLDER,
    "One row for all the lines together: their sums, and their greatest distances.",
    {name: TRANSMISSION_SUMMARY.columns[name] for name in OVER_LINES},
    published=False,
)
TRANSMISSION_NODES = Table(
    "transmission_nodes",
    _FOLDER,
    "Each node: a segment on which everything is constant, or a point with its own frequency.",
    {
        **_PIPELINE,
        "node": count("Number along the line, from 1"),
        "km": amount("Chainage of the node, in the middle of its segment"),
        "from_km": amount("Start of the segment"),
        "to_km": amount("End of the segment; the same as the start for a point"),
        **_WHERE,
        "features": text("The kinds of feature present", nullable=True),
        "soil": text("The soil", nullable=True),
        "factor": amount("Product of the factors on the rate"),
        **_TOTALS,
        "p_burst": probability("Given a rupture: the physical burst, which always comes first"),
        **_SCENARIOS,
        **_VERDICT,
    },
    key=("pipeline", "node"),
    rules={
        **ordered("from_km", "km", "to_km"),
        "the event tree sums to 1": lambda f: (f[list(_SCENARIOS)].sum(axis=1) - 1).abs() < 1e-9,
        "no length is lost or doubled": _nodes_join,
    },
)
TRANSMISSION_PROFILE = Table(
    "transmission_profile",
    _FOLDER,
    "Individual risk along each line, from that line alone. Rows are closer where it changes.",
    {
        **_PIPELINE,
        "km": amount("Chainage"),
        "risk_per_yr": amount("On the line itself"),
        "contour_left_m": amount("To the tolerable level, on the left as chainage rises"),
        "contour_right_m": amount("The same on the right"),
        **_VERDICT,
    },
    key=("pipeline", "km"),
)
TRANSMISSION_TRANSECT = Table(
    "transmission_transect",
    _FOLDER,
    "Individual risk across each line, from that line alone, where its contour is widest.",
    {
        **_PIPELINE,
        "km": amount("Chainage"),
        "offset_m": number("From the line; positive to the right as chainage rises"),
        "risk_per_yr": amount("To a person who is always there, outdoors"),
        "risk_other_probit_per_yr": amount("The same with the other heat probit"),
        **_VERDICT,
    },
    key=("pipeline", "offset_m"),
)
TRANSMISSION_RECEPTORS = Table(
    "transmission_receptors",
    _FOLDER,
    "The risk at each receptor from all lines, highest first. Below 1e-12 a year it is written 0.",
    {
        "receptor": text("Its name"),
        "pipeline": text("The line that adds most to its risk, or else the nearest"),
        "km": amount("Chainage of the nearest point on that line"),
        "offset_m": number("From that point; positive to the right as chainage rises"),
        **_WHERE,
        "people": amount("When it is occupied"),
        "risk_per_yr": amount("Individual risk: to a person who is always there, outdoors"),
        "risk_other_probit_per_yr": amount("The same with the other heat probit"),
        "above_limit": flag("Whether `risk_per_yr` is above the tolerable level"),
        "occupant_risk_per_yr": amount("To one of its people, with their time present and indoors"),
        "deaths_per_yr": amount("Expected deaths"),
        "building_loss_per_yr": amount("Expected loss of its buildings"),
        **_VERDICT,
        "risk_lower_per_yr": amount(
            "The least that `risk_per_yr` is over the rate's interval and both heat probits"
        ),
        "risk_upper_per_yr": amount("The most that it is, likewise"),
        "in_doubt": flag("Whether those two lie on different sides of the tolerable level"),
    },
    key=("receptor",),
    rules=ordered("risk_lower_per_yr", "risk_per_yr", "risk_upper_per_yr"),
)
TRANSMISSION_FN = Table(
    "transmission_fn",
    _FOLDER,
    "The F-N curve of each line, and of `all` together, down to 1e-12 a year.",
    {
        **_PIPELINE,
        "deaths": count("N"),
        "frequency_per_yr": amount("Of ruptures that kill N or more"),
        **_VERDICT,
        "criterion_per_yr": amount(
            "The most that `transmission.fn_criterion` allows; empty where it does not apply",
            nullable=True,
        ),
    },
    key=("pipeline", "deaths"),
    rules={"F falls as N rises": _never_rises},
)
TRANSMISSION_LOSSES = Table(
    "transmission_losses",
    _FOLDER,
    "Each line's expected direct loss, by item.",
    {
        **_PIPELINE,
        "item": choice("What is lost", LOSS_ITEMS),
        "loss_per_yr": amount("Expected loss"),
        "currency": text("As named in the settings", nullable=True),
        "placeholder_price": flag("Whether the loss rests on a price that you have not set"),
        **_VERDICT,
    },
    key=("pipeline", "item"),
)
TRANSMISSION_LOSS_TOTALS = Table(
    "transmission_loss_totals",
    _FOLDER,
    "The expected direct loss of all the lines together, by item and in total.",
    {
        "item": choice("What is lost", (*LOSS_ITEMS, TOTAL)),
        **{
            name: TRANSMISSION_LOSSES.columns[name] for name in ("loss_per_yr", "placeholder_price")
        },
    },
    published=False,
)
TRANSMISSION_KILOMETRES = Table(
    "transmission_kilometres",
    _FOLDER,
    "The ruptures on each kilometre, worst first: by expected deaths, then by loss.",
    {
        **_PIPELINE,
        "from_km": amount("Start"),
        "to_km": amount("End"),
        **_TOTALS,
        "fire_ratio": amount("Its fires over those of plain line", nullable=True),
        "main_feature": text("The kind of the feature that adds most fires", nullable=True),
        "main_feature_name": text("That feature's name", nullable=True),
        "main_receptor": text("The receptor with most of its expected deaths", nullable=True),
        "main_loss": choice("The largest item of its loss", LOSS_ITEMS, nullable=True),
        **_VERDICT,
    },
    key=("pipeline", "from_km"),
    rules=ordered("from_km", "to_km"),
)
TRANSMISSION_PLAN = Table(
    "transmission_plan",
    _FOLDER,
    "What the report's plan draws around the worst kilometre.",
    {
        "kind": choice("What it is", ("route", "contour", "receptor", "receptor_above_limit")),
        "path": count("The rows of one path share this number"),
        "level_per_yr": amount("Of a contour", nullable=True),
        "east_m": number("From the plan's centre; along the line, if it has no route"),
        "north_m": number("From the plan's centre; to the left, if the line has no route"),
    },
    published=False,
)

# The table that each field of an Assessment fills.
RESULT_TABLES = {
    "summary": TRANSMISSION_SUMMARY,
    "totals": TRANSMISSION_TOTALS,
    "nodes": TRANSMISSION_NODES,
    "profile": TRANSMISSION_PROFILE,
    "transect": TRANSMISSION_TRANSECT,
    "receptors": TRANSMISSION_RECEPTORS,
    "fn": TRANSMISSION_FN,
    "losses": TRANSMISSION_LOSSES,
    "loss_totals": TRANSMISSION_LOSS_TOTALS,
    "kilometres": TRANSMISSION_KILOMETRES,
    "plan": TRANSMISSION_PLAN,
}
