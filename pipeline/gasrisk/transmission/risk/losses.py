"""Expected direct loss: each node's frequency times what a rupture there costs."""

import numpy as np

from gasrisk.core.arrays import Floats
from gasrisk.params.transmission import TransmissionParams
from gasrisk.transmission.frequency.line import Line
from gasrisk.transmission.frequency.nodes import LinePieces
from gasrisk.transmission.frequency.segments import Segments
from gasrisk.transmission.physics import outflow
from gasrisk.transmission.physics.footprint import Footprint

# The price behind each item of loss.
PRICE_OF = {
    "gas_lost": "gas_per_1000_m3",
    "repair": "repair",
    "buildings": "building",
    "crossed_pipelines": "crossed_pipeline",
    "power_lines": "power_line",
    "forest": "forest_per_ha",
    "farmland": "farmland_per_ha",
}


def gas_lost_m3(line: Line, emptied_m: Floats, params: TransmissionParams) -> Floats:
    """Return the gas lost: the effective flow until the valves close, and the gas between them."""
    size, gas = (line.diameter_m, line.pressure_pa), params.physics.gas
    flowing_kg = outflow.effective_flow_kg_s(*size, gas) * params.features.isolation_s
    held_kg = outflow.line_pack_kg_m(*size, gas) * emptied_m
    return (flowing_kg + held_kg) / outflow.standard_density_kg_m3(gas)


def node_losses(
    line: Line,
    segments: Segments,
    nodes: LinePieces,
    footprint: Footprint,
    buildings_per_yr: Floats,
    params: TransmissionParams,
) -> dict[str, Floats]:
    """Each item's loss a year at each node."""
    price = params.prices.of
    burnt_ha = segments.tree @ footprint.burnt_m2 / 10_000 if segments.land.any() else 0
    gas_m3 = gas_lost_m3(line, segments.emptied_m, params)
    per_rupture = {
        "gas_lost": gas_m3 / 1000 * price("gas_per_1000_m3"),
        "repair": np.full_like(gas_m3, price("repair")),
        "crossed_pipelines": segments.crossed_loss,
        "power_lines": segments.power_loss,
        "forest": burnt_ha * segments.land[:, 0] * price("forest_per_ha"),
        "farmland": burnt_ha * segments.land[:, 1] * price("farmland_per_ha"),
    }
    losses = {
        item: cost[nodes.segment] * nodes.ruptures_per_yr for item, cost in per_rupture.items()
    }
    losses["buildings"] = buildings_per_yr
    return {item: losses[item] for item in PRICE_OF}
