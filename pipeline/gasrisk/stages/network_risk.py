"""Loss of supply in the network."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.errors import InputError
from gasrisk.estimation.curve import Curve
from gasrisk.estimation.curve_errors import log_errors
from gasrisk.estimation.material_notes import material_notes
from gasrisk.estimation.materials import MaterialFit, fit_materials
from gasrisk.network.layers import line_layer, point_layer
from gasrisk.network.model import Network
from gasrisk.network.new_valves import place_valves
from gasrisk.network.notes import decision_notes, no_curve_note, range_notes
from gasrisk.network.rates import PipeRates
from gasrisk.network.renewal import rank_renewals
from gasrisk.network.supply import Supply
from gasrisk.params.estimation import StatisticsParams
from gasrisk.params.network import NetworkParams
from gasrisk.schemas import network as tables
from gasrisk.schemas.base import Table
from gasrisk.schemas.curves import FITTED, MODEL_CURVES
from gasrisk.schemas.notes import Note
from gasrisk.schemas.rates import LEAKS_BY_SIZE_AND_MATERIAL
from gasrisk.schemas.terms import UNKNOWN, worst_verdict
from gasrisk.stages.context import Context

Frames = dict[Table, pd.DataFrame]
_RESULTS = (
    tables.ZONES,
    tables.ZONES_BY_CURVE,
    tables.SUPPLY,
    tables.PIPE_RISK,
    tables.NETWORK_SUMMARY,
    tables.RENEWAL,
    tables.NEW_VALVES,
    tables.MATERIAL_FACTORS,
)


def run(root: Path) -> None:
    context = Context(root, "network_risk")
    results = {table: table.empty() for table in _RESULTS}
    notes: list[Note] = []
    pipes = context.read(tables.NETWORK_PIPES)
    if len(pipes):
        valves, nodes = context.read(tables.NETWORK_VALVES), context.read(tables.NETWORK_NODES)
        network = Network.from_tables(pipes, valves, nodes)
        results |= _assess(context, network, notes)
        tables.ZONES.require_total(results[tables.ZONES], "pipes", int((pipes.length_m > 0).sum()))
        tables.SUPPLY.require_total(results[tables.SUPPLY], "customers", int(nodes.customers.sum()))
        _write_layers(context, network, results)
    for table, frame in results.items():
        context.write(table, frame)
    context.write_notes(notes)


def _assess(context: Context, network: Network, notes: list[Note]) -> Frames:
    settings = context.setting("network", NetworkParams)
    confidence = context.setting("statistics", StatisticsParams).confidence
    curves = {row["curve"]: row for row in context.read(MODEL_CURVES).to_dict("records")}
    results: Frames = {}
    materials = None
    if FITTED in curves and settings.use_materials and (network.pipes.material != UNKNOWN).any():
        fit = fit_materials(
            context.read(LEAKS_BY_SIZE_AND_MATERIAL), Curve.from_row(curves[FITTED])
        )
        notes += material_notes(fit, network.pipes)
        if isinstance(fit, MaterialFit):
            materials, verdict = fit, curves[FITTED]["exponentiality"]
            results[tables.MATERIAL_FACTORS] = fit.table(confidence).assign(exponentiality=verdict)

    summaries, zones = [], [tables.ZONES_BY_CURVE.empty()]
    for name, row in curves.items():
        rates = _pipe_rates(network, row, materials if name == FITTED else None)
        supply = Supply(network, rates, settings, confidence)
        summaries.append({"curve": name, "selected": name == settings.curve, **supply.summary()})
        own = supply.zones()[["zone", "rate_per_yr", "p_no_failure", "exponentiality"]]
        zones.append(own.assign(curve=name))
        if name == settings.curve:
            results |= _figures(supply)
            results[tables.RENEWAL] = rank_renewals(supply)
            results[tables.NEW_VALVES] = place_valves(supply)
            notes += range_notes(supply) + decision_notes(supply, results[tables.NEW_VALVES])
    if settings.curve not in curves:
        unknown = PipeRates(np.full(len(network.pipes), np.nan))
        results |= _figures(Supply(network, unknown, settings))
        notes.append(no_curve_note())
    results[tables.NETWORK_SUMMARY] = tables.NETWORK_SUMMARY.from_rows(summaries)
    results[tables.ZONES_BY_CURVE] = pd.concat(zones)
    return results


def _figures(supply: Supply) -> Frames:
    return {
        tables.ZONES: supply.zones(),
        tables.SUPPLY: supply.consumers(),
        tables.PIPE_RISK: supply.pipes(),
    }


def _pipe_rates(
    network: Network, row: Mapping[Any, Any], materials: MaterialFit | None
) -> PipeRates:
    curve, diameter_mm = Curve.from_row(row), network.mean_diameter_mm
    with np.errstate(over="ignore"):
        rate, errors = curve.rate_per_km_yr(diameter_mm), log_errors(curve, diameter_mm)
    if not (rate < 1e100).all():
        raise InputError(
            f"The curve '{row['curve']}' has no usable rate at {diameter_mm[rate.argmax()]:g} mm. "
            "Set its min_mm and max_mm in params.yaml to the range that it was published for."
        )
    if materials is not None:
        factor, more = materials.adjust(network.pipes.material, diameter_mm)
        rate, errors = rate * factor, np.hstack([errors, more])
    verdict = worst_verdict([row["exponentiality"]])
    return PipeRates(rate, errors, curve.is_outside(diameter_mm), verdict)


def _write_layers(context: Context, network: Network, results: Frames) -> None:
    crs = next(iter(context.read(tables.NETWORK_CRS).crs.dropna()), None)
    pipes, renewal = results[tables.PIPE_RISK], results[tables.RENEWAL]
    chosen = pipes["pipe"][pipes["pipe"].isin(renewal["pipe"])]
    pipes = pipes.assign(renewal_rank=chosen.map(renewal.set_index("pipe")["rank"]))
    vertices = context.read(tables.NETWORK_VERTICES)
    context.write_geojson("network_pipes", line_layer(pipes, vertices, crs))
    valves = results[tables.NEW_VALVES]
    at_valves = network.nodes[network.nodes.node.isin(valves.node)].set_index("node")
    for name, frame, nodes in (
        ("network_consumers", results[tables.SUPPLY], network.nodes.iloc[network.consumers]),
        ("network_new_valves", valves, at_valves.loc[valves.node]),
    ):
        context.write_geojson(name, point_layer(frame, nodes.x.to_numpy(), nodes.y.to_numpy(), crs))
