"""The station as it is run: failures at constant rates, mended at periodic tests.

With Q the generator of failures alone and Tⱼ the matrix of the j-th test,

    P(t) = e^(QΔ₁)·T₁·e^(QΔ₂)·T₂·…,    F(t) = P(t)[all working, event].

F is read from the absorbing state itself: one minus the survival would lose its digits.
The lines of a station fail independently, so n of them give 1 − (1 − F)ⁿ and τ/n.
"""

import numpy as np

from gasrisk.core.arrays import Floats, Integers
from gasrisk.station.model import Station, Values
from gasrisk.station.solver import stepping
from gasrisk.station.solver.batch import Batch, Shortcut, by_layout
from gasrisk.station.solver.matrices import product, total_until_absorbed, transitions
from gasrisk.station.solver.schedule import Schedule, lead_in_and_cycle
from gasrisk.station.solver.states import States

_GENTLE = 0.1  # λΔ up to which Simpson's rule keeps six digits of τ


def probability(station: Station, horizon_yr: Values = 1.0) -> Floats:
    """F(t), starting with every device working, times the probability of explosion.

    Args:
        station: One station, or a fleet.
        horizon_yr: t, 0 or more. An array broadcasts with those of the station.
    """
    one_line = np.minimum(by_layout(station, horizon_yr, _probability), 1)
    with np.errstate(divide="ignore"):
        any_line = -np.expm1(station.lines * np.log1p(-one_line))
    return np.asarray(station.explosion_probability * any_line)


def mean_time_yr(station: Station) -> Floats:
    """τ = (I − M)⁻¹·s, starting with every device working, over the explosion probability.

    M is the transition matrix of one cycle of the tests, and s the mean time survived in it.
    """
    return by_layout(station, 0.0, _mean_time_yr) / station.lines / station.explosion_probability


def long_run_probability(station: Station) -> Floats:
    """1 − e^(−1/τ): the long-run average year, in which undetected failures have built up."""
    return -np.expm1(-1 / mean_time_yr(station))


def yearly_probability(station: Station) -> Floats:
    """What a yearly limit is compared with: the worse of the first year and the long run."""
    return np.maximum(probability(station), long_run_probability(station))


def _probability(batch: Batch) -> Floats:
    """Return F(t) of one line, for each row and draw of the batch."""
    horizon = Schedule.from_start(batch.interval_yr, batch.offset_yr, batch.time_yr)

    def solve(states: States, rows: Integers, rates: Floats) -> Floats:
        return _across(states, rates, horizon.take(rows))[..., 0, states.event]

    def step(rows: Integers, rates: Floats) -> Floats:
        return stepping.probability(batch.logic, rates, horizon.take(rows))

    shortcut = Shortcut(step, batch.interval_yr.min(axis=1) > 0)
    return batch.evaluate(solve, horizon.count.sum(axis=1), shortcut)


def _mean_time_yr(batch: Batch) -> Floats:
    """Return τ of one line, for each row and draw of the batch."""
    lead_in, cycle = lead_in_and_cycle(batch.interval_yr, batch.offset_yr)

    def solve(states: States, rows: Integers, rates: Floats) -> Floats:
        event = states.event
        matrix = _across(states, rates, cycle.take(rows), clock=True)
        times = total_until_absorbed(matrix[..., :-1, :-1], matrix[..., :event, -1])
        if not lead_in.length_yr[rows].any():
            return times[..., 0]
        start = _across(states, rates, lead_in.take(rows), clock=True)[..., 0, :]
        reached = start[..., :event]
        onward: Floats = (reached * np.where(reached > 0, times, 0)).sum(axis=-1)
        return onward + start[..., -1]

    def step(rows: Integers, rates: Floats) -> Floats:
        return stepping.mean_time_yr(batch.logic, rates, cycle.take(rows))

    wait_yr = np.minimum(batch.interval_yr.min(axis=1), cycle.length_yr)
    gentle = batch.rate_per_yr.max(axis=(1, 2)) * wait_yr < _GENTLE
    shortcut = Shortcut(step, gentle & (wait_yr > 0) & (lead_in.length_yr == 0))
    steps = np.maximum(cycle.count.sum(axis=1), lead_in.count.sum(axis=1))
    return batch.evaluate(solve, steps, shortcut)


def _across(states: States, rates: Floats, schedule: Schedule, clock: bool = False) -> Floats:
    """The transition matrix of a span of time: (rows, draws, n, n)."""
    steps = schedule.steps()
    waits = transitions(states.failures(rates), steps.wait_yr, clock)
    rows, kinds, draws, size, _ = waits.shape
    matrices = waits.reshape(rows, kinds, draws * size, size) @ states.tests(size)[steps.tested]
    return product(matrices.reshape(-1, draws, size, size), steps.order)
