"""What a reader of the network's results should know about them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats
from gasrisk.messages.notes import Note, info, warning
from gasrisk.network.renewal import saved_per_km_yr
from gasrisk.network.supply import Supply

_MUCH_OUTSIDE = 0.1  # above this share of the length, the remark becomes a warning
_MUCH_OF_THE_YEAR_H = 400


def range_notes(supply: Supply) -> list[Note]:
    """Say how much pipe lies outside the curve's range of diameters."""
    network, outside = supply.network, supply.rates.outside_range
    outside_km = 0 if outside is None else float(network.length_m[outside].sum()) / 1000
    if not outside_km:
        return []
    share = 1000 * outside_km / network.length_m.sum()
    note = warning(
        "network_outside_range", km=outside_km, percent=100 * share, curve=supply.settings.curve
    )
    return [note if share > _MUCH_OUTSIDE else replace(note, level="info")]


def match_notes(pipes: pd.DataFrame, method: "pd.Series[str]") -> list[Note]:
    """Warn of equal ids that were refused. ``method`` is how each pipe found its forecast."""
    refused = pipes["pipe"][method == "id_refused"]
    if refused.empty:
        return []
    code = "network_some_ids_differ" if (method == "id").any() else "network_ids_unrelated"
    return [warning(code, count=len(refused), pipe=refused.iloc[0])]


def overlap_notes(supply: Supply) -> list[Note]:
    """Warn where repairs fill so much of a customer's year that they would overlap."""
    customers = supply.network.nodes.customers.sum()
    hours = float(supply.customer_interruptions_per_yr.estimate) * supply.settings.repair_time_h
    if hours <= _MUCH_OF_THE_YEAR_H * customers:
        return []
    return [warning("network_repairs_overlap", hours=hours / customers)]


def decision_notes(supply: Supply, new_valves: pd.DataFrame, renewed: Floats) -> list[Note]:
    """Say which pipes are too long for the budget, and whether valve places ran out."""
    notes, settings, length_m = [], supply.settings, supply.network.length_m
    per_km, budget_m = saved_per_km_yr(supply, renewed), settings.renewal_budget_km * 1000
    too_long = np.flatnonzero((per_km > 0) & (length_m > budget_m))
    if len(too_long) and budget_m:
        notes.append(
            info(
                "network_pipes_over_budget",
                count=len(too_long),
                pipe=supply.network.pipes["pipe"].iloc[too_long[per_km[too_long].argmax()]],
            )
        )
    if len(new_valves) < settings.new_valves:
        notes.append(
            info("network_few_valve_places", found=len(new_valves), asked=settings.new_valves)
        )
    return notes
