"""The harm that each outcome of one line's rupture does, tabulated against distance.

Every outcome is the same in all directions but the asymmetric jet fire, which has three regions:
outside the jets' heat, in their side heat, and in the flame. So a table has three layers: the harm
in the first region, what the side heat adds, and what the flame adds to that.

The sums look harm up in thousands of even cells. The formulas are worked at a few hundred of them,
the knots, and the cells between are interpolated.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import get_args

import numpy as np

from gasrisk.core.arrays import Floats, Integers, Singles
from gasrisk.params.transmission import HeatProbit
from gasrisk.transmission.arrays import floats
from gasrisk.transmission.physics import heat
from gasrisk.transmission.physics.event_tree import OUTCOMES
from gasrisk.transmission.physics.rupture import JET_ROWS, OUTDOORS_OTHER, START_ROWS, Rupture

_CELLS = 8192
_KNOTS = np.unique(np.round(np.linspace(0, 1, 640) ** 2 * (_CELLS - 1))).astype(np.intp)
_STEEP = 0.3  # where a chance changes by more than this between knots, every cell is a knot
_BEYOND_JETS = np.unique(JET_ROWS[:, 0])
_SCAN_M = np.geomspace(0.1, 30_000, 500)


@dataclass(frozen=True)
class Jets:
    """The outline of the two level jets."""

    length_m: float
    side_m: float  # the radius of their side heat
    tan_half_angle: float

    def edges_m(self, across_m: Singles) -> Singles:
        """Return the distances along the line at which the jets' edges pass each offset.

        The three rows are where a point enters the flame, leaves it, and leaves the side heat. Each
        is 0 if the point is never inside.
        """
        edges = self._squares_m2 - across_m * across_m
        np.sqrt(np.maximum(edges, 0, out=edges), out=edges)
        np.minimum(np.abs(across_m) / self.tan_half_angle, edges[0], out=edges[0])
        return edges

    @cached_property
    def _squares_m2(self) -> Singles:
        return np.array([[self.length_m], [self.length_m], [self.side_m]], dtype=np.float32) ** 2


@dataclass(frozen=True, eq=False)
class Footprint:
    """One line's tables of harm against distance."""

    rupture: Rupture
    reach_m: float
    jets: Jets
    knots: Integers
    harms: Singles  # (kinds of harm, outcomes, layers, knots); 0 at the last knot

    @property
    def cell_m(self) -> float:
        return self.reach_m / (_CELLS - 1)

    @property
    def burnt_m2(self) -> Floats:
        """The area of vegetation that each outcome burns."""
        return _burnt_m2(self.rupture, self.jets)

    def reach_of_m(self, chance: float, kind: int) -> float:
        """Return the distance beyond which this kind of harm has at most this chance."""
        (above,) = (self._greatest[kind] > chance).nonzero()
        last_cell = self.knots[above[-1] + 1] if len(above) else 0
        return max(self.jets.side_m, float(last_cell + 1) * self.cell_m)

    @cached_property
    def _greatest(self) -> Singles:
        return np.asarray(self.harms[:, :, 0].max(axis=1))

    def outdoors_only(self) -> "Footprint":
        """Return a copy with only the deaths outdoors, to keep while other lines are summed."""
        return replace(self, harms=self.harms[: OUTDOORS_OTHER + 1].copy())

    def in_cells(self, at_knots: Singles) -> Singles:
        """The table that joins these values by straight lines, along their last axis."""
        gaps, shares = self._between_knots
        rise = np.zeros_like(at_knots)
        rise[..., :-1] = at_knots[..., 1:] - at_knots[..., :-1]
        table = rise.repeat(gaps, axis=-1)
        table *= shares
        table += at_knots.repeat(gaps, axis=-1)
        return table

    @cached_property
    def _between_knots(self) -> tuple[Integers, Singles]:
        """The cells from each knot to the next, and how far each cell is along that way."""
        gaps = np.diff(self.knots, append=_CELLS)
        shares = (np.arange(_CELLS) - self.knots.repeat(gaps)) / gaps.repeat(gaps)
        return gaps, shares.astype(np.float32)


@lru_cache(maxsize=8)
def footprint(rupture: Rupture, probit: HeatProbit, negligible: float) -> Footprint:
    """Tabulate a rupture's harm, with ``probit`` first, out to where it is negligible."""
    jet = rupture.physics.jet
    length = heat.level_jet_length_m(rupture.flow_kg_s, jet)
    jets = Jets(length, jet.side_lengths * length, float(np.tan(np.radians(jet.sector_deg / 2))))
    reach = reach_m(rupture, negligible)
    probits = sorted(get_args(HeatProbit), key=lambda name: name != probit)

    def harms_at(cells: Integers) -> Singles:
        return rupture.harms((cells + 0.5) * reach / (_CELLS - 1), probits)

    knots, harms = _KNOTS, harms_at(_KNOTS)
    rise = np.abs(np.diff(harms.reshape(-1, len(knots)))).max(axis=0)
    if (steep := (rise > _STEEP) & (np.diff(knots) > 1)).any():
        knots = np.union1d(knots, np.flatnonzero(steep.repeat(np.diff(knots))))
        harms = harms_at(knots)
    harms[..., -1] = 0
    layers = harms[:, START_ROWS[:, None], JET_ROWS]
    layers[:, :, 2] -= layers[:, :, 1]
    layers[:, :, 1] -= layers[:, :, 0]
    return Footprint(rupture, reach, jets, knots, layers)


def reach_m(rupture: Rupture, negligible: float) -> float:
    """Return the distance beyond which every chance of harm is negligible by both probits."""
    jet = rupture.physics.jet
    side_m = jet.side_lengths * heat.level_jet_length_m(rupture.flow_kg_s, jet)
    scan_m = _SCAN_M[max(0, int(np.searchsorted(_SCAN_M, side_m)) - 1) :]
    harms = rupture.harms(scan_m, get_args(HeatProbit))[:, :, _BEYOND_JETS]
    return 1.01 * max(side_m, _radius_m(floats(harms.max(axis=(0, 1, 2))), negligible, scan_m))


def _burnt_m2(rupture: Rupture, jets: Jets) -> Floats:
    """The ground where the jet fire lights vegetation, or the fireball lights it unaided."""
    limits, jet = rupture.physics.harm, rupture.physics.jet
    fluxes = rupture.jet_fluxes_w_m2(_SCAN_M)
    by_jet = {row: _radius_m(fluxes[row], limits.vegetation_w_m2) for row in _BEYOND_JETS}
    by_ball = _radius_m(rupture.fireball_flux_w_m2(_SCAN_M), limits.wood_unpiloted_w_m2)
    areas = []
    for (start, form), row in zip(OUTCOMES, JET_ROWS[:, 0], strict=True):
        radius, sectors = max(by_jet[row], by_ball if start == "fireball" else 0), 0.0
        if form == "asymmetric":
            if jet.side_flux_w_m2 >= limits.vegetation_w_m2:
                radius = max(radius, jets.side_m)
            sectors = jet.sector_deg / 180 * max(0, jets.length_m**2 - radius**2)
        areas.append(np.pi * (radius**2 + sectors))
    return floats(areas)


def _radius_m(values: Floats, level: float, at_m: Floats = _SCAN_M) -> float:
    """Where the values last fall through the level, by log-log interpolation."""
    above = np.flatnonzero(values >= level)
    if not len(above):
        return 0.0
    pair = [min(above[-1] + 1, len(values) - 1), above[-1]]
    logs = np.log(np.maximum(values[pair], 1e-300))
    return float(np.exp(np.interp(np.log(level), logs, np.log(at_m[pair]))))
