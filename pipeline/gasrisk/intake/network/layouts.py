"""The network's three tables, and the form in which every format hands them on."""

from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from gasrisk.geo.crs import CoordinateSystem
from gasrisk.intake.logs.layouts import INVENTORY
from gasrisk.intake.values.layout import Field, Layout
from gasrisk.intake.vocabulary.lists import meanings
from gasrisk.params.network import NetworkParams

_field = partial(Field.listed, "network_fields")


def _id(name: str, description: str, *more_headers: str) -> Field:
    field = _field(name, "id", description, required=True, blank_ok=False)
    return replace(field, headers=(*field.headers, *more_headers))


# As in the inventory, so that a material has one spelling in the log and in the network.
_SHARED = {field.name: field for field in INVENTORY.fields}
ENDS = ["from_node", "to_node"]

PIPES = Layout(
    "pipes",
    "network/pipes",
    "The network's pipes, one row each. Two pipes may join the same two nodes.",
    (
        _id("pipe", "The pipe's identifier", "id"),
        _id("from_node", "The node at one end"),
        _id("to_node", "The node at the other end"),
        replace(_SHARED["length_m"], description="Length, above zero"),
        replace(
            _SHARED["diameter_mm"], description="Outside diameter, also as `108×4`", blank_ok=False
        ),
        _SHARED["wall_mm"],
        _SHARED["material"],
    ),
)
VALVES = Layout(
    "valves",
    "network/valves",
    "The valves that can isolate a part of the network, one row each.",
    (
        _id("valve", "The valve's identifier"),
        _id("pipe", "The pipe that it sits on"),
        _id("node", "The end of that pipe where it sits"),
    ),
)
KIND = _field(
    "kind",
    "word",
    "`source`, `consumer` or `junction`",
    required=True,
    blank_ok=False,
    values=meanings("values.node_kind"),
)
NODES = Layout(
    "nodes",
    "network/nodes",
    "The sources and the consumers. A node that is left out is a junction.",
    (
        _id("node", "The node's identifier", "id"),
        KIND,
        _field("customers", "count", "Customers supplied there; 1 for a consumer if blank"),
        _field("x", "number", "Easting or longitude, for the map", matters=False),
        _field("y", "number", "Northing or latitude", matters=False),
    ),
)


@dataclass(frozen=True)
class Parts:
    """The three tables with each row's ``file`` and ``row``, not yet checked against each other."""

    pipes: pd.DataFrame
    valves: pd.DataFrame
    nodes: pd.DataFrame
    vertices: pd.DataFrame | None = None  # NETWORK_VERTICES; None: straight between the nodes
    crs: CoordinateSystem | None = None  # None where no layer names one


def system_in(settings: NetworkParams) -> CoordinateSystem | None:
    return CoordinateSystem.named(settings.crs, "network.crs") if settings.crs else None
