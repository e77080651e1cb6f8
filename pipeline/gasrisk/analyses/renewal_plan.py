"""The renewal plan: which pipes it chooses from, its tables, and what to say of them."""

from dataclasses import asdict
from functools import partial

import numpy as np
import pandas as pd

from gasrisk.analyses.pipe_rates import RateSources
from gasrisk.analyses.renewal_candidates import Pool, inventory_pool, network_pool, project_layer
from gasrisk.params.network import NetworkParams
from gasrisk.params.renewal import RenewalParams
from gasrisk.renewal.plan import Plan, aim_notes, new_pipe_notes, plan_notes
from gasrisk.schemas import renewal as tables
from gasrisk.schemas.base import ReadColumns
from gasrisk.schemas.network import NETWORK_SUMMARY
from gasrisk.schemas.pipes import PIPE_SUMMARY
from gasrisk.schemas.result import Frames, Result


def plan_renewal(
    read: ReadColumns, settings: RenewalParams, network_settings: NetworkParams, confidence: float
) -> Result:
    """Return the plan's tables and layer. There must be a forecast, or a network with rates."""
    sources = RateSources(read, network_settings, confidence)
    network = read(NETWORK_SUMMARY).query("selected")
    new, supplied = sources.new_pipe(), bool(network.customers.sum())
    notes = new_pipe_notes(new) + aim_notes(settings, supplied, network_settings.shutdown_share)
    if not (supplied and network_settings.shutdown_share):
        settings = settings.model_copy(update={"aim": "leaks"})
    by_inventory = settings.aim == "leaks" and len(sources.forecast)
    pool = (inventory_pool if by_inventory else network_pool)(sources, new)

    plan = Plan(pool.pipes, settings, network_settings.renewal_budget_km, confidence)
    projects, outlook = plan.project_table(), plan.outlook(pool.ageing)
    summary = plan.totals() | {
        "pipes_from": pool.pipes_from,
        "grouped_by": pool.grouped_by,
        "interruptions_per_yr": network.customer_interruptions_per_yr.mean(),
        "ageing": _ageing_basis(read(PIPE_SUMMARY), pool),
    }
    if summary["ageing"] != "unknown" or outlook.level_km_per_yr:
        summary["level_km_per_yr"] = outlook.level_km_per_yr
        summary["level_upper_km_per_yr"] = outlook.level_upper_km_per_yr
        summary["level_cost_per_yr"] = outlook.level_cost_per_yr if settings.cost_per_m else None
    new_row = {name: asdict(new)[name] for name in tables.NEW_PIPE_RATE.columns}
    frames: Frames = {
        tables.RENEWAL_SUMMARY: tables.RENEWAL_SUMMARY.from_rows([summary]),
        tables.RENEWAL_PROJECTS: projects,
        tables.RENEWAL_PIPES: plan.pipe_table(),
        tables.RENEWAL_OUTLOOK: outlook.table,
        tables.NEW_PIPE_RATE: tables.NEW_PIPE_RATE.from_rows([new_row]),
    }
    notes += plan_notes(plan, pool.grouped_by)
    layer = partial(project_layer, sources, pool, *plan.chosen, projects)
    return Result(frames, notes, {"renewal_projects": layer})


def _ageing_basis(forecast_summary: pd.DataFrame, pool: Pool) -> str:
    if np.isnan(pool.ageing.age_yr).all():
        return "unknown"
    return "assumed" if forecast_summary.age_assumed.any() else "measured"
