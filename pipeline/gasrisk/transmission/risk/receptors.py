"""The receptors: their people, the harm that each line does them, and their risk from all lines."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache, cached_property
from itertools import groupby
from typing import Self

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from gasrisk.core.arrays import Floats, Integers
from gasrisk.core.estimate import Estimate
from gasrisk.geo.ground import to_degrees, to_points
from gasrisk.params.transmission import TransmissionParams
from gasrisk.schemas.terms import worst_verdict
from gasrisk.transmission.arrays import column, zero_if_unresolved
from gasrisk.transmission.frequency.line import Line
from gasrisk.transmission.physics.event_tree import OUTCOMES
from gasrisk.transmission.physics.footprint import Footprint
from gasrisk.transmission.physics.rupture import (
    BUILDING,
    INDOORS,
    INDOORS_OTHER,
    OUTDOORS,
    OUTDOORS_OTHER,
)
from gasrisk.transmission.risk.societal import AccidentTally, periods
from gasrisk.transmission.risk.summation import Block, Sources, blocks, weighted_by_tree

ON_THE_MAP = -1

_DEATHS_BY_PROBIT = (OUTDOORS, INDOORS), (OUTDOORS_OTHER, INDOORS_OTHER)
_LAYERS = [3 if form == "asymmetric" else 1 for _, form in OUTCOMES]


@dataclass(frozen=True)
class Receptors:
    """The receptors as arrays: all of them, or those near one line."""

    rows: Integers  # in the input table
    alone_with: Integers  # the line with no route that each lies beside, or ``ON_THE_MAP``
    points: Floats
    people: Floats
    indoor_share: Floats
    presence_share: Floats
    building_value: Floats
    priced_by_default: Floats  # 1 where the value is the settings' price of a building

    @classmethod
    def placed(cls, lines: Sequence[Line], table: pd.DataFrame, params: TransmissionParams) -> Self:
        """Place every receptor on the ground, with the defaults in its blanks."""
        points, alone_with = np.empty((len(table), 3)), np.full(len(table), ON_THE_MAP)
        by_degrees = (table.longitude.notna() & table.latitude.notna()).to_numpy()
        points[by_degrees] = to_points(table.longitude[by_degrees], table.latitude[by_degrees])
        km, offset_m = column(table, "chainage_km"), column(table, "offset_m")
        rows_of = table.groupby(table.pipeline.mask(by_degrees)).indices
        for index, line in enumerate(lines):
            if (rows := rows_of.get(line.name)) is not None:
                points[rows] = line.route.beside(km[rows] * 1000, offset_m[rows])
                alone_with[rows] = ON_THE_MAP if line.route.mapped else index

        def filled(name: str, default: float | Floats) -> Floats:
            values = column(table, name)
            return np.where(np.isnan(values), default, values)

        surroundings = params.surroundings
        indoors = filled("indoor_share", surroundings.indoor_share)
        buildings = filled("buildings", (indoors > 0).astype(float))
        return cls(
            np.arange(len(table)),
            alone_with,
            points,
            filled("people", surroundings.people),
            indoors,
            filled("presence_share", surroundings.presence_share),
            filled("building_value", buildings * params.prices.of("building")),
            (np.isnan(column(table, "building_value")) & (buildings > 0)).astype(float),
        )

    def near(self, index: int, line: Line, reach_m: float) -> Self:
        """Return the receptors on this line's map, less some that it cannot reach."""
        low, high = line.route.points.min(axis=0), line.route.points.max(axis=0)
        rows = np.flatnonzero(self.alone_with == (ON_THE_MAP if line.route.mapped else index))
        for axis, values in enumerate(self.points.T):
            rows = rows[
                (values[rows] >= low[axis] - reach_m) & (values[rows] <= high[axis] + reach_m)
            ]
        return type(self)(*(getattr(self, each.name)[rows] for each in fields(self)))

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.points)

    @cached_property
    def periods(self) -> tuple[Floats, Floats, Floats]:
        """The parts of the year, and each receptor's weights on p and on p² in each."""
        lengths, share = periods(self.presence_share)
        present = self.people[:, None] * share
        return lengths, present, present * share


@dataclass(frozen=True)
class Exposure:
    """The harm that one line does to the receptors in a year."""

    outdoors: Floats  # individual risk: (both probits, the rate and its ends, receptors)
    occupant_risk: Floats
    building_risk: Floats
    deaths: Floats  # by source
    building_loss: Floats
    deaths_other_probit: float
    accidents: list[AccidentTally]  # by the chosen probit, and by the other if it was asked for
    main_receptor: dict[int, int]  # by kilometre


def harm_to_receptors(
    receptors: Receptors,
    sources: Sources,
    kilometre: Integers,
    footprint: Footprint,
    both_probits: bool,
) -> Exposure:
    """Sum frequency times harm over the sources, for each receptor and for each source.

    ``both_probits`` asks for the F-N curve by the other probit too.
    """
    kinds = len(footprint.harms)
    risks = np.zeros((kinds, 3, len(receptors.rows)))  # at the rate, and at its interval's ends
    deaths, building_loss = np.zeros((2, len(sources.tree)))
    inside = receptors.presence_share * receptors.indoor_share
    outside = receptors.presence_share - inside
    weights = np.zeros((kinds, len(inside)))  # the people that each kind of harm can kill
    weights[OUTDOORS], weights[INDOORS] = receptors.people * outside, receptors.people * inside
    probits = _DEATHS_BY_PROBIT if both_probits else _DEATHS_BY_PROBIT[:1]
    accidents = [_Accidents(receptors, footprint, *pair) for pair in probits]
    main_receptor = {}
    all_blocks = blocks(sources, receptors.points, footprint, footprint.reach_m)
    for km, km_blocks in groupby(all_blocks, lambda block: int(kilometre[block.sources.start])):
        killed = np.zeros(len(receptors.rows))  # a year, by this kilometre
        for block in km_blocks:
            rates, weight = sources.ruptures_per_yr[:, block.sources], weights[:, block.targets]
            tables = weighted_by_tree(footprint, block.tree, kinds)
            chances = [block.look_up(table).astype(float) for table in tables]
            added = np.array([rates @ chance for chance in chances])
            risks[..., block.targets] += added
            killed[block.targets] += (added[:, 0] * weight).sum(axis=0)
            dead = chances[OUTDOORS] @ weight[OUTDOORS] + chances[INDOORS] @ weight[INDOORS]
            lost = chances[BUILDING] @ receptors.building_value[block.targets]
            deaths[block.sources], building_loss[block.sources] = rates[0] * dead, rates[0] * lost
            for each in accidents:
                each.add(block, rates[0])
        main_receptor[km] = int(receptors.rows[killed.argmax()])
    risks = np.maximum(risks, 0)
    risk, outdoors = risks[:, 0], risks[[OUTDOORS, OUTDOORS_OTHER]]
    occupant, other = (outside * risk[a] + inside * risk[b] for a, b in _DEATHS_BY_PROBIT)
    return Exposure(
        outdoors=outdoors,
        occupant_risk=occupant,
        building_risk=risk[BUILDING],
        deaths=np.maximum(deaths, 0),
        building_loss=np.maximum(building_loss, 0),
        deaths_other_probit=float(receptors.people @ other),
        accidents=[each.tally for each in accidents],
        main_receptor=main_receptor,
    )


class _Accidents:
    """Enters each outcome at each source, in each part of the year, in a tally."""

    def __init__(self, receptors: Receptors, footprint: Footprint, *kinds: int) -> None:
        self._receptors, self.tally = receptors, AccidentTally()
        harms = footprint.harms
        self._tables = cache(lambda at: footprint.in_cells(harms[kinds, at, : _LAYERS[at]]))

    def add(self, block: Block, rate: Floats) -> None:
        lengths, on_p, on_p2 = self._receptors.periods
        on_p, on_p2 = on_p[block.targets], on_p2[block.targets]
        share = self._receptors.indoor_share[block.targets].astype(np.float32)
        tree = np.array(block.tree)
        outcomes = np.flatnonzero(tree)
        sums = np.empty((2, len(outcomes), len(rate), len(lengths)))
        for index, outcome in enumerate(outcomes):
            outdoors, indoors = self._tables(outcome)
            chance = block.look_up(outdoors)
            chance *= 1 - share
            chance += block.look_up(indoors) * share
            sums[0, index] = chance @ on_p
            chance *= chance
            sums[1, index] = chance @ on_p2
        self.tally.add(tree[outcomes, None, None] * rate[:, None] * lengths, sums[0], sums[1])


class ReceptorTotals:
    """Adds up the lines one at a time, so that many lines take no more memory than one."""

    def __init__(self, receptors: Receptors, lines: Sequence[Line]) -> None:
        self._receptors, self._lines = receptors, lines
        count = len(receptors.rows)
        self._outdoors = np.zeros((2, 3, count))
        self._occupant, self._building, self._largest = np.zeros((3, count))
        self._main, self._position = np.full(count, -1), np.zeros((2, count))
        self._verdict = np.full(count, None, dtype=object)
        self.in_impact_radius: list[int] = []

    def add(self, index: int, near: Receptors, exposure: Exposure) -> None:
        """Add the risk from line ``index`` at the receptors near it."""
        line, rows, risk = self._lines[index], near.rows, exposure.outdoors[0, 0]
        self._outdoors[..., rows] += exposure.outdoors
        self._occupant[rows] += exposure.occupant_risk
        self._building[rows] += exposure.building_risk
        if line.exponentiality:
            at_risk = rows[risk > 0]
            self._verdict[at_risk] = [
                worst_verdict([line.exponentiality, before]) for before in self._verdict[at_risk]
            ]
        radius, leads = line.impact_radius_m, risk > self._largest[rows]
        close = np.isfinite(line.route.tree.query(near.points, distance_upper_bound=radius + 25)[0])
        position = np.zeros((2, len(rows)))
        position[:, close | leads] = line.route.locate(near.points[close | leads])
        self.in_impact_radius.append(int((np.abs(position[1, close]) <= radius).sum()))
        self._main[rows[leads]], self._largest[rows[leads]] = index, risk[leads]
        self._position[:, rows[leads]] = position[:, leads]

    def table(self, names: "pd.Series[str]", limit: float) -> pd.DataFrame:
        """Return each receptor's risk from all the lines, placed by its main line."""
        receptors, unharmed = self._receptors, np.flatnonzero(self._main < 0)
        main, (chainage, offset) = self._main.copy(), self._position.copy()
        main[unharmed] = receptors.alone_with[unharmed]
        main[main == ON_THE_MAP] = _nearest_line(self._lines, receptors.points[main == ON_THE_MAP])
        for index in np.unique(main[unharmed]):
            rows = unharmed[main[unharmed] == index]
            chainage[rows], offset[rows] = self._lines[index].route.locate(receptors.points[rows])
        degrees = to_degrees(receptors.points).round(7)
        degrees[receptors.alone_with != ON_THE_MAP] = np.nan
        outdoors, occupant = zero_if_unresolved(self._outdoors), zero_if_unresolved(self._occupant)
        risk = Estimate(outdoors[0, 0], outdoors.min(axis=(0, 1)), outdoors.max(axis=(0, 1)))
        return pd.DataFrame(
            {
                "receptor": names.to_numpy(),
                "pipeline": np.array([line.name for line in self._lines], dtype=object)[main],
                "km": (chainage / 1000).round(6),
                "offset_m": offset.round(2) + 0.0,
                "longitude": degrees[:, 0],
                "latitude": degrees[:, 1],
                "people": receptors.people,
                **risk.named("risk_per_yr", "risk_lower_per_yr", "risk_upper_per_yr"),
                "risk_other_probit_per_yr": outdoors[1, 0],
                "above_limit": risk.estimate > limit,
                "in_doubt": risk.verdict(limit) == "cannot_tell",
                "occupant_risk_per_yr": occupant,
                "deaths_per_yr": occupant * receptors.people,
                "building_loss_per_yr": zero_if_unresolved(self._building)
                * receptors.building_value,
                "exponentiality": self._verdict,
            }
        )


def _nearest_line(lines: Sequence[Line], points: Floats) -> Integers:
    """Return the index of the nearest line to each point, among the lines that have a route."""
    mapped = [index for index, line in enumerate(lines) if line.route.mapped]
    if len(mapped) == 1 or not len(points):
        return np.array(mapped[:1] * len(points), dtype=np.intp)
    routes = [lines[index].route.points for index in mapped]
    owner = np.repeat(mapped, [len(route) for route in routes])
    return np.asarray(owner[KDTree(np.vstack(routes)).query(points)[1]])
