"""The best pipe ends for the next valves, each chosen with the earlier ones fitted.

A pair on a loop competes with single valves by its gain for each valve.
A valve changes the gains in its own zone alone. So a promising zone is copied out with each part
of the network around it shrunk to one vertex, and only that copy is solved again.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gasrisk.core.arguments import of_type
from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.core.errors import InputError
from gasrisk.messages.message import say
from gasrisk.network.isolation import Graph, Isolation, isolate
from gasrisk.network.model import Network
from gasrisk.network.rates import KNOWN, LEAKS, estimate, weighted
from gasrisk.network.supply import Supply
from gasrisk.network.valve_gain import FEED, Borders, ZoneTrees, valve_gains
from gasrisk.network.valve_pairs import best_pairs
from gasrisk.params.network import NetworkParams
from gasrisk.schemas.network import NEW_VALVES

_NONE = -1
_MAX_EFFORT = 250_000_000  # new valves times the pipes of the largest zone


@dataclass(frozen=True)
class _Subnetwork:
    """The whole network, or one zone with its surroundings shrunk."""

    graph: Graph
    rate: Floats  # of each vertex's shutdowns
    pipe: Integers  # each vertex's row among the network's pipes, or _NONE
    end: Integers  # each edge's number in the network, or _NONE where no valve can go


@dataclass(frozen=True)
class _Placement:
    """A place for one new valve, or for a pair."""

    gain: float
    customers_cut: float  # by the zone as it is
    zone: _Subnetwork
    edges: tuple[int, ...]  # in that part

    @property
    def merit(self) -> tuple[float, int, int]:
        """The key to rank by: the gain for each valve, then fewer valves, then the pipe."""
        return self.gain / len(self.edges), -len(self.edges), -int(self.zone.end[self.edges[0]])

    def fitted(self, valve_rate: float) -> _Subnetwork:
        """Return the zone with these valves in place."""
        valved, rate = self.zone.graph.valved.copy(), self.zone.rate.copy()
        for edge in self.edges:
            valved[edge] = True
            rate[self.zone.graph.a[edge]] += valve_rate
        return replace(self.zone, graph=replace(self.zone.graph, valved=valved), rate=rate)


def place_valves(supply: Supply) -> pd.DataFrame:
    """Choose the places for new valves that save the most interruptions: NEW_VALVES.

    The table is shorter than asked where no further valve saves anything.

    Two rows with the same `step` are a pair, which splits a loop that one valve cannot.

    Args:
        supply: The network with its rates. ``supply.settings.new_valves`` says how many to add.
    """
    of_type("supply", supply, Supply)
    if not supply.rates.is_known:
        raise ValueError("new valves cannot be chosen without the pipes' leak rates")
    network = supply.network
    check_effort(network, supply.settings)
    remaining = float(supply.customer_interruptions_per_yr.estimate)
    rows: list[dict[str, object]] = []
    for step, (option, after) in enumerate(_greedy_steps(supply), 1):
        for edge, (gain, lower, upper) in zip(
            option.edges, _savings(supply, option, after), strict=True
        ):
            pipe, side = divmod(int(option.zone.end[edge]), 2)
            remaining = max(remaining - gain, 0)
            rows.append(
                {
                    "rank": len(rows) + 1,
                    "pipe": network.pipes["pipe"].iloc[pipe],
                    "node": network.nodes.node.iloc[network.ends[pipe, side]],
                    "zone": network.zone_of_pipe[pipe],
                    "saved_per_yr": gain,
                    "lower_per_yr": lower,
                    "upper_per_yr": upper,
                    "customer_interruptions_after_per_yr": remaining,
                    "exponentiality": supply.rates.exponentiality,
                    "step": step,
                }
            )
    return NEW_VALVES.from_rows(rows)


def check_effort(network: Network, settings: NetworkParams) -> None:
    """Refuse a search that could take hours: each valve may solve the largest zone again."""
    pipes = int(np.bincount(network.zone_of_pipe).max())
    if settings.new_valves * pipes > _MAX_EFFORT:
        values = {"asked": settings.new_valves, "pipes": pipes, "most": _MAX_EFFORT // pipes}
        raise InputError(say("error.too_many_new_valves", **values))


def _greedy_steps(supply: Supply) -> Iterator[tuple[_Placement, Isolation]]:
    """Yield each best placement in turn, with the segments that its zone then falls into."""
    valve_rate, wanted = supply.settings.valve_rate_per_yr, supply.settings.new_valves
    options = list(
        _best_placements(_whole_network(supply), supply.network.isolation, valve_rate, wanted)
    )
    while options := [option for option in options if len(option.edges) <= wanted]:
        best = max(options, key=lambda option: option.merit)
        pairs = [option for option in options if len(option.edges) == 2]
        split = best.fitted(valve_rate)
        after, wanted = isolate(split.graph), wanted - len(best.edges)
        options = [option for option in options if option.zone is not best.zone]
        options += _best_placements(split, after, valve_rate, wanted)
        if wanted == 1 and pairs and len(best.edges) == 1:
            # The last chance for a pair, which may beat this valve and the next together.
            pair = max(pairs, key=lambda option: option.merit)
            following = max((o.gain for o in options if len(o.edges) == 1), default=0)
            if pair.gain > best.gain + following:
                best, after, wanted = pair, isolate(pair.fitted(valve_rate).graph), 0
        yield best, after


def _whole_network(supply: Supply) -> _Subnetwork:
    graph, count = supply.network.graph, len(supply.network.pipes)
    rate, pipe = np.zeros(len(graph.customers)), np.full(len(graph.customers), _NONE, np.int32)
    rate[:count], pipe[:count] = supply.pipe_terms[:, KNOWN], np.arange(count)
    rate[:count] += supply.settings.shutdown_share * supply.pipe_terms[:, LEAKS]
    end = np.full(len(graph.a), _NONE, np.int32)
    real = np.flatnonzero(supply.network.length_m.repeat(2) > 0)
    end[real] = real
    return _Subnetwork(graph, rate, pipe, end)


def _best_placements(
    part: _Subnetwork, isolation: Isolation, valve_rate: float, most: int
) -> Iterator[_Placement]:
    """The best pipe end, and the best pair, in each of the ``most`` most promising zones."""
    if not most:
        return
    zones = ZoneTrees.of(part.graph, isolation)
    gains = valve_gains(zones, part.rate, valve_rate)
    gains[part.end == _NONE] = 0
    best = np.zeros(len(isolation.dominator))
    np.maximum.at(best, isolation.segment[part.graph.a], gains)
    pairs = best_pairs(zones, part.rate, valve_rate, (part.end != _NONE) & (most > 1), most)
    for zone in np.union1d(_highest(best, most), _highest(pairs.gain, most)):
        inside, cut = isolation.segment == zone, isolation.customers_cut[zone]
        # With the valves on its loops: after a split they may lie between the two parts.
        edges = np.flatnonzero(inside[part.graph.a] & inside[part.graph.b])
        subnetwork = _contract_around_zone(part, inside, edges, zones.borders)
        if best[zone] > 0:
            yield _Placement(best[zone], cut, subnetwork, (int(gains[edges].argmax()),))
        if pairs.gain[zone] > 0:
            pair = np.searchsorted(edges, np.sort(pairs.edges[zone]))
            yield _Placement(pairs.gain[zone], cut, subnetwork, tuple(pair.tolist()))


def _highest(gains: Floats, most: int) -> Integers:
    """Return the positions of the ``most`` highest gains above 0."""
    positive = np.flatnonzero(gains > 0)
    return positive[np.argsort(-gains[positive], kind="stable")[:most]]


def _contract_around_zone(
    part: _Subnetwork, inside: Mask, edges: Integers, borders: Borders
) -> _Subnetwork:
    """Return one zone with its surroundings shrunk.

    It has the zone's vertices and ``edges``, then a vertex for each hanging block, then the root.
    """
    vertices = np.flatnonzero(inside)
    number = np.cumsum(inside, dtype=np.int32) - 1
    of_zone = inside[borders.vertex]
    beyond = borders.beyond[of_zone]
    blocks = np.unique(beyond[beyond != FEED])
    far = len(vertices) + np.where(beyond == FEED, len(blocks), np.searchsorted(blocks, beyond))
    graph = Graph(
        np.concatenate([part.graph.customers[vertices], borders.hanging_customers[blocks], [0]]),
        np.concatenate([number[part.graph.a[edges]], number[borders.vertex[of_zone]]]),
        np.concatenate([number[part.graph.b[edges]], far], dtype=np.int32),
        np.pad(part.graph.valved[edges], (0, len(far)), constant_values=True),
    )
    return _Subnetwork(
        graph,
        np.pad(part.rate[vertices], (0, len(blocks) + 1)),
        np.pad(part.pipe[vertices], (0, len(blocks) + 1), constant_values=_NONE),
        np.pad(part.end[edges], (0, len(far)), constant_values=_NONE),
    )


def _savings(
    supply: Supply, option: _Placement, after: Isolation
) -> list[tuple[float, float, float]]:
    """What each valve saves once those before it are fitted, with the ends of its interval.

    The gain is each pipe's rate times the customers that its failures no longer cut off. The first
    valve of a pair splits nothing, and only adds its own failures.
    """
    is_pipe = option.zone.pipe != _NONE
    spared = option.customers_cut - after.customers_cut[after.segment[is_pipe]]
    terms = supply.shutdowns(supply.pipe_terms[option.zone.pipe[is_pipe]])
    saved = estimate(weighted(terms, spared).sum(axis=0), supply.confidence)
    below, above = float(saved.estimate - saved.lower), float(saved.upper - saved.estimate)
    if len(option.edges) == 1:
        return [(option.gain, option.gain - below, option.gain + above)]
    first = 0 - supply.settings.valve_rate_per_yr * option.customers_cut
    exact, second = np.nan if np.isnan(below) else first, option.gain - first
    return [(first, exact, exact), (second, second - below, second + above)]
