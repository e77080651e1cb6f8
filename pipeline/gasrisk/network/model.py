"""A network of pipes, valves and nodes, and its zones."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from gasrisk.core.arguments import in_range, one_of
from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.core.errors import InputError
from gasrisk.messages.message import say
from gasrisk.network.closed_valves import cut_at_closed_valves
from gasrisk.network.isolation import Graph, Isolation, isolate
from gasrisk.schemas.network import NODE_KINDS, VALVE_STATES


@dataclass(frozen=True)
class Network:
    """A network of pipes, valves and nodes.

    Pipes and nodes are known by their rows. A pipe of no length is a fitting.
    """

    pipes: pd.DataFrame
    nodes: pd.DataFrame  # node, kind and customers of every node
    ends: Integers  # (pipes, 2): the nodes at each pipe's ends
    valve_pipe: Integers
    valve_node: Integers

    @classmethod
    def from_tables(cls, pipes: pd.DataFrame, valves: pd.DataFrame, nodes: pd.DataFrame) -> Self:
        """Build the network from frames with the input tables' columns.

        A node that is left out is a junction.

        Args:
            pipes: `pipe`, `from_node`, `to_node` and `length_m`; for a curve, also `diameter_mm`
                and, where known, `wall_mm`.
            valves: `valve`, `pipe`, and the `node` at that end of the pipe. It may have no rows.
                A valve whose `state` is `closed` parts its pipe from that node.
            nodes: `node`, `kind` (`source`, `consumer` or `junction`) and, if known, `customers`.
                A consumer with no number of customers counts as one.
        """
        _require_columns("pipes", pipes, "pipe", "from_node", "to_node", "length_m")
        _require_columns("valves", valves, "pipe", "node")
        _require_columns("nodes", nodes, "node")
        for state in valves.state.dropna().unique() if "state" in valves else ():
            one_of("the state of a valve", state, VALVE_STATES)
        pipes, valves = cut_at_closed_valves(pipes, valves)
        names = pd.concat([nodes.node, pipes.from_node, pipes.to_node, valves.node])
        codes, node_names = names.factorize(use_na_sentinel=False)
        listed, ends, valve_node = np.split(codes, np.cumsum([len(nodes), 2 * len(pipes)]))
        ends = ends.reshape(2, -1).T.astype(np.int32)
        codes = pd.concat([pipes["pipe"], valves["pipe"]]).factorize(use_na_sentinel=False)[0]
        pipe_code, valve_pipe = np.split(codes, [len(pipes)])

        _refuse(pipes["pipe"], pipe_code != np.arange(len(pipe_code)), "error.model_pipe_twice")
        _refuse(nodes.node, listed != np.arange(len(listed)), "error.model_node_twice")
        _refuse(
            pipes["pipe"],
            ~pipes.length_m.between(0, np.inf, "left").to_numpy(bool, na_value=False),
            "error.model_pipe_length",
        )
        _refuse(valves.valve, valve_pipe >= len(pipes), "error.model_valve_pipe")
        astray = (ends[valve_pipe] != valve_node[:, None]).all(axis=1)
        _refuse(valves.valve, astray, "error.model_valve_end")

        nodes = nodes.reset_index(drop=True).reindex(
            index=range(len(node_names)), columns=["kind", "customers"]
        )
        for kind in nodes.kind.dropna().unique():
            one_of("the kind of a node", kind, NODE_KINDS)
        customers = nodes.customers.astype(float).fillna((nodes.kind == "consumer").astype(float))
        if (in_range("customers", customers) % 1).any():
            raise ValueError("customers must be whole numbers")
        nodes = nodes.assign(
            node=node_names, kind=nodes.kind.fillna("junction"), customers=customers.astype(int)
        )
        return cls(pipes.reset_index(drop=True), nodes, ends, valve_pipe, valve_node)

    @cached_property
    def length_m(self) -> Floats:
        return self.pipes.length_m.to_numpy(dtype=float)

    @cached_property
    def mean_diameter_mm(self) -> Floats:
        """D: the outside diameter less one wall, where the wall is known."""
        return mean_diameter_mm(self.pipes)

    @cached_property
    def consumers(self) -> Integers:
        """The rows of the nodes that are consumers, or that have customers."""
        return np.flatnonzero((self.nodes.kind == "consumer") | (self.nodes.customers > 0))

    @cached_property
    def graph(self) -> Graph:
        """The graph whose vertices are the pipes, the nodes and the root.

        Edge 2p + i is end i of pipe p.
        """
        count = len(self.pipes)
        sources = count + np.flatnonzero(self.nodes.kind == "source")
        valved = np.zeros((count, 2), dtype=bool)
        valve, end = np.nonzero(self.ends[self.valve_pipe] == self.valve_node[:, None])
        valved[self.valve_pipe[valve], end] = True
        valved[self.ends[:, 0] == self.ends[:, 1], 1] = True  # one valve closes off such a pipe
        root = np.full(len(sources), count + len(self.nodes))
        return Graph(
            np.concatenate([np.zeros(count), self.nodes.customers, [0]]),
            np.concatenate([np.arange(count).repeat(2), sources], dtype=np.int32),
            np.concatenate([count + self.ends.ravel(), root], dtype=np.int32),
            np.concatenate([valved.ravel(), np.ones(len(sources), dtype=bool)]),
        )

    @cached_property
    def isolation(self) -> Isolation:
        """What each closure cuts off. Raises ``InputError`` if no source reaches a consumer."""
        if not (self.nodes.kind == "source").any():
            raise InputError(say("error.model_no_source"))
        isolation = isolate(self.graph)
        lost = isolation.segment[len(self.pipes) + self.consumers] >= isolation.reached
        _refuse(self.nodes.node.iloc[self.consumers], lost, "error.model_unreached")
        return isolation

    @cached_property
    def zone_of_pipe(self) -> Integers:
        """Each pipe's zone. Zones are numbered from 1, in the order of their first pipes."""
        return self.graph.segments()[: len(self.pipes)] + 1

    @cached_property
    def first_pipe_of_zone(self) -> Integers:
        return np.flatnonzero(np.diff(np.maximum.accumulate(self.zone_of_pipe), prepend=0))

    @property
    def segment_of_pipe(self) -> Integers:
        return self.isolation.segment[: len(self.pipes)]

    @cached_property
    def is_dead_end(self) -> bool:
        """Whether gas has just one way to every pipe that it reaches."""
        live = self.isolation.segment < self.isolation.reached
        return bool(live[self.graph.a].sum() == live.sum() - 1)

    def per_segment(self, values: Floats) -> Floats:
        """Sum the pipes' values, or rows of values, within each segment."""
        count = len(self.isolation.dominator)
        if values.ndim == 1:
            return np.bincount(self.segment_of_pipe, values, count).astype(float, copy=False)
        return np.column_stack([self.per_segment(column) for column in values.T])


def mean_diameter_mm(pipes: pd.DataFrame) -> Floats:
    """Return D of each pipe: the outside diameter less one wall, where the wall is known."""
    sizes = pipes.reindex(columns=["diameter_mm", "wall_mm"]).astype(float)
    return (sizes.diameter_mm - sizes.wall_mm.fillna(0)).to_numpy()


def _require_columns(name: str, frame: pd.DataFrame, *columns: str) -> None:
    for column in columns:
        if column not in frame or frame[column].isna().any():
            raise ValueError(f"{name} must have the column {column!r}, with no blanks")


def _refuse(names: "pd.Series[str]", bad: Mask, code: str) -> None:
    """Raise ``InputError`` with the first name that is ``bad``, if any is."""
    if bad.any():
        raise InputError(say(code, name=str(names.iloc[int(bad.argmax())])))
