"""Turning a GIS's points into nodes and valves, once the column ``at`` gives each one's node."""

import numpy as np
import pandas as pd
import shapely

from gasrisk.core.arrays import Floats
from gasrisk.intake.network.layouts import KIND
from gasrisk.intake.network.snapping import EXACT_M, Lines, Pieces
from gasrisk.intake.tables.reader import Reader
from gasrisk.messages.message import say
from gasrisk.messages.notes import info
from gasrisk.schemas.network import NODE_KINDS


def name_nodes(
    reader: Reader, points: pd.DataFrame, names: "pd.Series[str]", xy: Floats
) -> pd.DataFrame:
    """Return every node in order. One that no line or point names is called `#` and its number."""
    is_consumer = points.kind == "consumer"
    points = points.assign(customers=points.customers.fillna(is_consumer.astype(int)))
    reader.enforce(points, [KIND])
    groups = points.sort_values("kind", key=lambda k: k.map(NODE_KINDS.index), kind="stable")
    merged = groups.groupby("at").agg(
        {"node": "first", "kind": "first", "customers": "sum", "file": "first", "row": "first"}
    )
    if shared := int(points["at"][is_consumer].duplicated().sum()):
        reader.notes.append(info("network_consumers_merged", count=shared))
    nodes = merged.reindex(names.index)
    numbers = "#" + pd.Series(names.index + 1).astype("str")
    return nodes.assign(
        node=names.fillna(nodes.node).fillna(numbers),
        kind=nodes.kind.fillna("junction"),
        row=nodes.row.astype("Int64"),
        x=xy[:, 0],
        y=xy[:, 1],
    )


def seat_valves(
    reader: Reader,
    valves: pd.DataFrame,
    pipes: pd.DataFrame,
    nodes: pd.DataFrame,
    lines: Lines,
    pieces: Pieces,
) -> pd.DataFrame:
    """Seat each valve on the pipe that it names, or else on the one that it is drawn on.

    Between just two pipes at a junction either will do. Anywhere else a guess could move
    customers from one isolation zone to another, so a valve right on the node must name its pipe.
    """
    valves = valves.reset_index(drop=True)
    ends = pd.DataFrame({"at": pieces.nodes.ravel(), "piece": np.arange(pieces.nodes.size) // 2})
    seats = valves.reset_index(names="number").merge(ends.drop_duplicates(), on="at")
    piece = seats.piece.to_numpy()
    spots = shapely.points(seats[["east", "north"]].to_numpy())
    seats["gap"] = shapely.distance(spots, lines.shapes[pieces.line[piece]])
    fits = [seats["pipe"] == pipes[column].array[piece] for column in ("line", "pipe")]
    seats = seats[seats["pipe"].isna() | fits[0] | fits[1]]
    seats = seats[seats.gap <= seats.groupby("number").gap.transform("min") + EXACT_M]
    choices = seats.groupby("number").piece.agg(["first", "size"]).reindex(valves.index)

    at = valves["at"].to_numpy()
    plain = (np.bincount(pieces.nodes.ravel()) == 2) & (nodes.kind == "junction").to_numpy()
    unclear = (choices["size"] > 1) & ~plain[at]
    reader.refuse(valves, unclear, "valve", say("error.network_valve_unclear"))
    seated = choices["first"].map(pipes["pipe"]).astype("str")
    return valves.assign(pipe=seated.fillna(valves["pipe"]), node=nodes.node.array[at])
