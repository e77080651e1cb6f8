"""The output tables: each line's rows, its kilometres, and the totals over all the lines."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats
from gasrisk.geo.ground import to_degrees
from gasrisk.params.transmission import TransmissionParams
from gasrisk.schemas.terms import ALL, worst_verdict
from gasrisk.schemas.transmission import OVER_LINES, TOTAL
from gasrisk.transmission.arrays import LEAST_PER_YR, Columns, zero_if_unresolved
from gasrisk.transmission.physics.event_tree import scenarios
from gasrisk.transmission.risk.individual import LineRisk
from gasrisk.transmission.risk.societal import DEATHS, criterion_per_yr
from gasrisk.transmission.risk.study import LineStudy

# Where a line has no receptors these are not assessed, and so empty.
_NEED_RECEPTORS = (
    "deaths_per_yr",
    "deaths_other_probit_per_yr",
    "fn_criterion_ratio",
    "fn_criterion_ratio_lower",
    "fn_criterion_ratio_upper",
)

_ENDS = "", "_lower", "_upper"

Feature = tuple[str | None, str | None]  # its kind and name


def result_frames(
    studies: Sequence[LineStudy],
    risks: Sequence[LineRisk],
    places: pd.DataFrame,
    in_impact_radius: Sequence[int],
    params: TransmissionParams,
) -> dict[str, pd.DataFrame]:
    """Return every table but the site plan, by its name in ``RESULT_TABLES``."""
    parts, names = defaultdict(list), places.receptor.tolist()
    for study, risk, in_radius in zip(studies, risks, in_impact_radius, strict=True):
        parts["summary"].append(_summary_row(study, risk, in_radius))
        parts["nodes"].append(_node_table(study))
        parts["profile"].append(risk.profile)
        parts["transect"].append(risk.transect)
        parts["fn"].append(_fn_table(study.fn_per_yr, params, whole_line=True))
        parts["losses"].append(_loss_table(study, params))
        parts["kilometres"].append(_kilometre_table(study, names, params))
    lines = pd.DataFrame(
        [(study.line.name, study.line.exponentiality) for study in studies],
        columns=["pipeline", "exponentiality"],
    )
    frames = {name: _stack_lines(columns, lines) for name, columns in parts.items()}
    assessed = {*places.pipeline, *(each.line.name for each in studies if each.reaches_receptors)}
    for frame in frames.values():
        for name in frame.columns.intersection(list(_NEED_RECEPTORS)):
            frame[name] = frame[name].where(frame.pipeline.isin(assessed))
    summary = frames["summary"]
    for flag in ("above_limit", "in_doubt"):
        counts = places.pipeline[places[flag]].value_counts()
        summary[f"receptors_{flag}"] = counts.reindex(summary.pipeline, fill_value=0).to_numpy()
    if (ratio := summary.get("fn_criterion_ratio")) is not None:
        summary["fn_position"] = (ratio > 1).map({True: "crosses", False: "below"})[ratio.notna()]
    fn = np.sum([study.fn_per_yr for study in studies], axis=0)
    together = pd.DataFrame(_fn_table(fn, params, whole_line=len(studies) == 1))
    together = together.assign(pipeline=ALL, exponentiality=worst_verdict(lines.exponentiality))
    return frames | {
        "fn": pd.concat([frames["fn"], together]),
        "totals": _totals(summary),
        "loss_totals": _loss_totals(frames["losses"]),
        "receptors": _ranked(places, "risk_per_yr"),
        "kilometres": _ranked(frames["kilometres"], "deaths_per_yr", "loss_per_yr"),
    }


def _stack_lines(parts: Sequence[Columns], lines: pd.DataFrame) -> pd.DataFrame:
    """Each line's rows in turn, with its name and verdict."""
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    counts = [len(next(iter(part.values()))) for part in parts]
    return lines.loc[lines.index.repeat(counts)].reset_index(drop=True).assign(**columns)


def _ranked(frame: pd.DataFrame, *columns: str) -> pd.DataFrame:
    return frame.sort_values(list(columns), ascending=False, kind="stable")


def _summary_row(study: LineStudy, risk: LineRisk, in_radius: int) -> Columns:
    line, ruptures = study.line, study.segments.ruptures_per_yr.sum()
    row = {
        "impact_radius_m": line.impact_radius_m,
        "ruptures_per_yr": ruptures,
        "contour_m": risk.contour_m,
        "deaths_per_yr": float(zero_if_unresolved(study.deaths_per_yr.sum())),
        "loss_per_yr": sum(loss.sum() for loss in study.losses_per_yr.values()),
        "receptors_in_impact_radius": in_radius,
        "peak_risk_per_yr": risk.profile["risk_per_yr"].max(),
        "peak_risk_upper_per_yr": risk.peak_upper_per_yr,
        "contour_other_probit_m": risk.contour_other_probit_m,
        "deaths_other_probit_per_yr": float(zero_if_unresolved(study.deaths_other_probit_per_yr)),
        "p_any_rupture": -np.expm1(-ruptures),
        "length_km": line.route.length_m / 1000,
        "diameter_mm": line.diameter_mm,
        "pressure_mpa": line.pressure_mpa,
        **line.rate.named(*(f"rupture_rate{end}_per_km_yr" for end in _ENDS)),
        "rate_source": line.rate_source,
        "ignition_probability": line.ignition,
    }
    if study.criterion_ratio:
        row |= study.criterion_ratio.named(*(f"fn_criterion_ratio{end}" for end in _ENDS))
    return {name: [value] for name, value in row.items()}


def _node_table(study: LineStudy) -> Columns:
    nodes, segments, route = study.nodes, study.segments, study.line.route
    degrees = to_degrees(route.at(nodes.middle_m)).round(7)
    if not route.mapped:
        degrees[:] = np.nan
    return {
        "node": np.arange(len(degrees)) + 1,
        "km": nodes.middle_m / 1000,
        "from_km": nodes.from_m / 1000,
        "to_km": nodes.to_m / 1000,
        "longitude": degrees[:, 0],
        "latitude": degrees[:, 1],
        "features": segments.features[nodes.segment],
        "soil": segments.soil[nodes.segment],
        "factor": segments.factor[nodes.segment],
        "ruptures_per_yr": nodes.ruptures_per_yr,
        "deaths_per_yr": study.deaths_per_yr,
        "loss_per_yr": sum(study.losses_per_yr.values()),
        **scenarios(segments.tree[nodes.segment]),
    }


def _loss_table(study: LineStudy, params: TransmissionParams) -> Columns:
    losses = study.losses_per_yr
    return {
        "item": list(losses),
        "loss_per_yr": [loss.sum() for loss in losses.values()],
        "currency": [params.prices.currency] * len(losses),
        "placeholder_price": [item in study.placeholder_items for item in losses],
    }


def _totals(summary: pd.DataFrame) -> pd.DataFrame:
    """Return the totals over the lines for which each figure is assessed."""
    assessed = summary[list(OVER_LINES)].notna().any()
    return pd.DataFrame([summary.agg(OVER_LINES).where(assessed)])


def _loss_totals(losses: pd.DataFrame) -> pd.DataFrame:
    """Each item over all the lines, and then their total."""
    both = pd.concat([losses, losses.assign(item=TOTAL)]).groupby("item", sort=False)
    return both.agg({"loss_per_yr": "sum", "placeholder_price": "any"}).reset_index()


def _fn_table(frequency_per_yr: Floats, params: TransmissionParams, whole_line: bool) -> Columns:
    """Return the F-N curve, beside the criterion if it is of one ``whole_line``.

    The criterion is for one whole line, not for the sum of several.
    """
    shown = frequency_per_yr >= LEAST_PER_YR
    criterion = criterion_per_yr(params.fn_criterion, DEATHS[shown])
    return {
        "deaths": DEATHS[shown],
        "frequency_per_yr": frequency_per_yr[shown],
        "criterion_per_yr": criterion if whole_line else np.full_like(criterion, np.nan),
    }


def _kilometre_table(
    study: LineStudy, receptor_names: Sequence[str], params: TransmissionParams
) -> Columns:
    """Return each kilometre's ruptures, deaths and loss, and what drives them."""
    line, nodes = study.line, study.nodes

    def total(by_node: Floats) -> Floats:
        return np.bincount(study.kilometre, by_node).astype(float)

    items = np.array(list(study.losses_per_yr), dtype=object)
    losses = np.array([total(loss) for loss in study.losses_per_yr.values()])
    loss, deaths = losses.sum(axis=0), zero_if_unresolved(total(study.deaths_per_yr))
    start = np.arange(len(loss), dtype=float)
    end = np.minimum(start + 1, line.route.length_m / 1000)
    lit = 1 - (1 - line.ignition) * (1 - params.ignition.late_share)
    plain = line.rate_per_km_yr * (end - start) * lit
    fires = total(nodes.ruptures_per_yr * (1 - study.segments.tree[nodes.segment, -1]))
    features = _main_features(study, len(start), lit)
    return {
        "from_km": start,
        "to_km": end,
        "ruptures_per_yr": total(nodes.ruptures_per_yr),
        "deaths_per_yr": deaths,
        "loss_per_yr": loss,
        "fire_ratio": np.divide(fires, plain, out=np.full_like(plain, np.nan), where=plain > 0),
        "main_feature": [kind for kind, _ in features],
        "main_feature_name": [name for _, name in features],
        "main_receptor": [
            receptor_names[study.main_receptor[km]] if dead else None
            for km, dead in enumerate(deaths)
        ],
        "main_loss": np.where(loss > 0, items[losses.argmax(axis=0)], np.array(None)),
    }


def _main_features(study: LineStudy, count: int, lit: float) -> list[Feature]:
    """On each kilometre, the feature that would add most fires to plain line if it stood alone."""
    added: list[dict[Feature, float]] = [defaultdict(float) for _ in range(count)]
    rate_per_m = study.line.rate_per_km_yr / 1000
    for effect in study.effects:
        length = effect.to_m - effect.from_m
        lit_here = lit + (1 - lit) * effect.late_ignition
        fires = rate_per_m * length * (effect.factor * lit_here - lit)
        fires += float(effect.added_per_yr.estimate) * lit_here
        if effect.kind and fires > 0:
            feature = effect.kind.removeprefix("beside_"), effect.name
            first = min(int(effect.from_m // 1000), count - 1)
            for km in range(first, min(max(math.ceil(effect.to_m / 1000), first + 1), count)):
                inside = min(effect.to_m, 1000 * km + 1000) - max(effect.from_m, 1000 * km)
                added[km][feature] += fires * inside / length if length else fires
    return [
        max(by_feature, key=by_feature.__getitem__, default=(None, None)) for by_feature in added
    ]
