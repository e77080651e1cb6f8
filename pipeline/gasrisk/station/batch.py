"""A ``Station`` of any shape as rows that share a schedule, cut into pieces that fit the cache."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from gasrisk.station.model import Floats, Integers, Station, Values
from gasrisk.station.states import States

_PIECE = 1_500_000  # numbers in the matrices of one piece
_SERIES_TERMS = 16
_FEWEST_DRAWS = 500  # in a piece, so that laying out its schedule stays a small cost


@dataclass(frozen=True)
class Batch:
    shape: tuple[int, ...]  # of the caller's arrays, broadcast
    rate_per_yr: Floats  # (rows, draws, barriers)
    interval_yr: Floats  # (rows, barriers)
    offset_yr: Floats  # (rows, barriers)
    time_yr: Floats  # (rows,)

    @classmethod
    def of(cls, station: Station, time_yr: Values = 0.0) -> Self:
        if not np.all(np.isfinite(time_yr) & (time_yr >= 0)):
            raise ValueError("the time must be finite, and 0 or more")
        parts = station.barriers
        rates = [part.rate_per_yr for part in parts]
        timing = [*(p.test_interval_yr for p in parts), *(p.offset_yr for p in parts), time_yr]
        timing_shape = np.broadcast_shapes(*map(np.shape, timing))
        shape = np.broadcast_shapes(timing_shape, *map(np.shape, rates))
        draws = shape[-1] if shape and timing_shape[-1:] in ((), (1,)) else 1

        def grid(values: Values) -> Floats:
            return np.broadcast_to(np.asarray(values, float), shape).reshape(-1, draws)

        columns = np.stack([grid(values)[:, 0] for values in timing], axis=-1)
        return cls(
            shape,
            np.stack([grid(rate) for rate in rates], axis=-1),
            columns[:, : len(parts)],
            columns[:, len(parts) : -1],
            columns[:, -1],
        )

    def evaluate(
        self, solve: Callable[[States, Integers, Floats], Floats], steps: Integers | int = 0
    ) -> Floats:
        """``solve(states, rows, rates)`` on each piece; ``steps`` is a row's number of tests."""
        result = np.empty(self.rate_per_yr.shape[:2])
        for states, rows, draws in self._pieces(np.broadcast_to(steps, len(result))):
            result[rows, draws] = solve(states, rows, self.rate_per_yr[rows, draws])
        return result.reshape(self.shape)

    def _pieces(self, steps: Integers) -> Iterator[tuple[States, Integers, slice]]:
        _, draws, barriers = self.rate_per_yr.shape
        instant = (self.interval_yr == 0) @ (1 << np.arange(barriers))
        for pattern in np.unique(instant):
            states = States(barriers, int(pattern))
            rows = np.flatnonzero(instant == pattern)
            # A piece is padded to its longest schedule, so like goes with like.
            rows = rows[np.argsort(-steps[rows], kind="stable")]
            while len(rows):
                fit = _PIECE // ((steps[rows[0]] + _SERIES_TERMS) * (states.event + 1) ** 2)
                taken, rows = np.split(rows, [max(fit // draws, 1)])
                width = -(-draws // -(-draws // max(int(fit), _FEWEST_DRAWS)))
                for start in range(0, draws, width):
                    yield states, taken, slice(start, start + width)
