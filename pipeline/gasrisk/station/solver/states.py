"""The states of a station's Markov chain, and the moves between them.

A layout is put as parts, causes of failure and cut sets. A state is then a set of failed parts that
holds no whole cut set.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Self

import numpy as np

from gasrisk.core.arrays import Floats
from gasrisk.station.model import Station, Values

_RELIEF_VALVE = 1  # its position among a station's barriers


@dataclass(frozen=True)
class Logic:
    """Which failures make the event: the parts, the causes of failure and the cut sets.

    Bit i stands for part i. The event happens when all the parts of any cut are failed.
    """

    detection: tuple[float, ...]  # of each part
    causes: tuple[int, ...]  # the parts that each cause of failure strikes
    cuts: tuple[int, ...]

    @classmethod
    def all_failed(cls, parts: int) -> Self:
        """The papers' logic: independent parts and perfect tests."""
        return cls((1.0,) * parts, tuple(1 << i for i in range(parts)), (2**parts - 1,))

    @property
    def parts(self) -> int:
        return len(self.detection)

    def is_event(self, failed: int) -> bool:
        """Return whether these failed parts hold a whole cut set."""
        return any(failed & cut == cut for cut in self.cuts)


def layout_codes(station: Station) -> Values:
    """Return a code for each station, which is equal for stations that share a logic.

    Bit i is set where barrier i counts. The bit after the last is set where the relief valve
    vents only some failures of the regulator.
    """
    share = np.asarray(station.relief_capacity_share)
    counts = [np.asarray(part.fitted) for part in station.barriers]
    counts[_RELIEF_VALVE] = counts[_RELIEF_VALVE] & (share > 0)
    counts.append(counts[_RELIEF_VALVE] & (share < 1))
    return sum(present * 2.0**i for i, present in enumerate(counts))


def layout(station: Station, code: int) -> tuple[Logic, list[int], list[Values]]:
    """The logic, each part's position among the barriers, and each cause's rate.

    A regulator that the relief valve vents only in part is two parts: one creeps, at the rate rλ,
    and the other fails wide open, at (1 − r)λ. The second one's cut has no relief valve.
    """
    barriers = station.barriers
    parts = [i for i in range(len(barriers)) if code >> i & 1]
    rates = [barriers[i].rate_per_yr for i in parts]
    causes, cuts = [1 << bit for bit in range(len(parts))], [2 ** len(parts) - 1]
    if code >> len(barriers):
        wide_open, share = 1 << len(parts), station.relief_capacity_share
        parts.append(0)
        rates = [rates[0] * share, *rates[1:], rates[0] * (1 - share)]
        causes.append(wide_open)
        cuts.append(cuts[0] & ~0b11 | wide_open)
    shared = [bit for bit, i in enumerate(parts) if 0 < i < len(station.components)]
    if len(shared) > 1 and np.any(station.common_cause_share):
        common = station.common_cause_share * reduce(np.minimum, (rates[bit] for bit in shared))
        rates = [rate - common if bit in shared else rate for bit, rate in enumerate(rates)]
        rates.append(common)
        causes.append(sum(1 << bit for bit in shared))
    detection = tuple(barriers[i].detection_probability for i in parts)
    return Logic(detection, tuple(causes), tuple(cuts)), parts, rates


@dataclass(frozen=True)
class States:
    """The states of a chain. Bit i of a state is set while part i is failed.

    ``instant`` has the bits of the parts that are mended at once. They are failed in no
    state, and their failure is the event if it finds the rest of a cut failed.
    """

    logic: Logic
    instant: int

    @cached_property
    def failed(self) -> list[int]:
        """The bits of each state short of the event."""
        every = range(2**self.logic.parts)
        return [bits for bits in every if not (bits & self.instant or self.logic.is_event(bits))]

    @property
    def event(self) -> int:
        """The index of the event, which comes after the last state."""
        return len(self.failed)

    def failures(self, rates: Floats) -> Floats:
        """The rate from each state to each other. The last axis of ``rates`` is the cause."""
        flows = np.zeros((*rates.shape[:-1], self.event + 1, self.event + 1))
        for source, before in enumerate(self.failed):
            for cause, bits in enumerate(self.logic.causes):
                after = (before | bits) & ~self.instant
                if self.logic.is_event(before | bits):
                    flows[..., source, self.event] += rates[..., cause]
                elif after != before:
                    flows[..., source, self.failed.index(after)] += rates[..., cause]
        return flows

    def restorations(self, rates: Floats) -> Floats:
        """Return the rate from each state to each other, for parts restored at these rates."""
        flows = np.zeros((*rates.shape[:-1], self.event + 1, self.event + 1))
        for source, target, barrier in self._mendings:
            flows[..., source, target] = rates[..., barrier]
        return flows

    def tests(self, size: int) -> Floats:
        """The transition matrix of testing each set of barriers, indexed by the set's bits."""
        detection = self.logic.detection
        single = np.tile(np.eye(size), (self.logic.parts, 1, 1))
        for source, target, barrier in self._mendings:
            single[barrier, source, source] = 1 - detection[barrier]
            single[barrier, source, target] = detection[barrier]
        sets = np.eye(size)[None]
        for matrix in single:
            sets = np.concatenate([sets, sets @ matrix])
        return sets

    @cached_property
    def _mendings(self) -> list[tuple[int, int, int]]:
        """Each move that mends one part: the state before, the state after, and the part."""
        return [
            (source, self.failed.index(bits ^ (1 << barrier)), barrier)
            for source, bits in enumerate(self.failed)
            for barrier in range(self.logic.parts)
            if bits >> barrier & 1
        ]
