"""Choosing the pipes: the most gain for the budget, in runs of adjoining pipe of a least length.

That is a knapsack problem with connected parts, and too hard to solve exactly for a town. So the
pipes are taken in the order of their gain for each unit of cost. A pipe that is too short alone
is first grown into a run with its best neighbours, and then waits for that run's turn. A pipe that
adjoins one already taken needs no least length. Where the budget holds few projects, the order
matters most, and the search is run again with one choice forced or forbidden.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from gasrisk.core.arrays import Floats, Integers
from gasrisk.renewal.candidates import Joints

_ROUNDING = 1e-9
_MAX_MISSES = 200  # pipes in a row that the rest of the budget cannot pay for
_MAX_BRANCHES = 12  # pipes looked at around one joint, the best first
_LONG_RUN = 8  # pipes: the members of a longer run wait with it, and grow no runs of their own
_RETRY_PIPES = 10_000  # taken or missed in all the repeated searches together


class Selection:
    """The greedy choice of pipes for a budget.

    ``cost`` is in the budget's unit, and ``gain`` is 0 or more.
    """

    def __init__(
        self, length_m: Floats, cost: Floats, gain: Floats, joints: Joints, least_m: float
    ) -> None:
        count, self.least_m = len(gain), least_m * (1 - _ROUNDING)
        merit = np.divide(gain, cost, out=np.full(count, np.inf), where=cost > 0)
        group = joints.groups(np.arange(count), count)
        self.too_short = np.bincount(group, length_m)[group] < self.least_m
        ranked = np.argsort(-merit, kind="stable")
        self._order = ranked[((gain > 0) & (cost > 0) & ~self.too_short)[ranked]]
        self._costs = cost
        # A memoryview gives one number at a time several times as fast as an array.
        self.length_m, self.cost, self.gain, self.merit = (
            np.ascontiguousarray(values, float).data for values in (length_m, cost, gain, merit)
        )
        rank = np.empty(count, np.int64)
        rank[ranked] = np.arange(count)
        best_first = np.argsort(rank[joints.pipe], kind="stable")
        pipe, joint = joints.pipe[best_first], joints.joint[best_first]
        self.joints_of = _Multimap(pipe, joint, count)
        self.pipes_at = _Multimap(joint, pipe, joints.count)

    def within(self, budget: float) -> list[int]:
        """The best set of pipes found for the budget."""
        budget *= 1 + _ROUNDING
        order = self._order[self._costs[self._order] <= budget].data

        def search(first: Sequence[int] = (), barred: Sequence[int] = ()) -> list[int]:
            greedy = _GreedySearch(self, budget, barred)
            start = [greedy.take(greedy.run_from(pipe)) for pipe in first]
            return list(chain(*start, *greedy.runs(order)))

        best = search()
        tries = _RETRY_PIPES // (len(best) + _MAX_MISSES) // 2
        taken = set(best)
        others = islice((pipe for pipe in order if pipe not in taken), tries)
        plans = [best, *(search(first=[pipe]) for pipe in others)]
        plans += [search(barred=[pipe]) for pipe in best[::-1][:tries]]
        return max(plans, key=lambda pipes: math.fsum(self.gain[pipe] for pipe in pipes))

    def after(self, taken: list[int]) -> Iterator[list[int]]:
        """The runs that follow these pipes, in order, until none gains anything."""
        search = _GreedySearch(self, math.inf)
        search.take(taken)
        return search.runs(self._order.data)


class _Multimap:
    """For each key, its values in the order given."""

    def __init__(self, keys: Integers, values: Integers, count: int) -> None:
        self._values = values[np.argsort(keys, kind="stable")].data
        self._starts = np.append(0, np.cumsum(np.bincount(keys, minlength=count))).data

    def __getitem__(self, key: int) -> Sequence[int]:
        return self._values[self._starts[key] : self._starts[key + 1]]


class _GreedySearch:
    """One pass through the pipes in order of merit, with the budget that is left."""

    def __init__(self, pipes: Selection, budget: float, barred: Sequence[int] = ()) -> None:
        self.pipes, self.left = pipes, budget
        self.closed = set(barred)  # and those taken
        self.reached: set[int] = set()  # the joints of the pipes taken
        self.passed: set[int] = set()  # pipes whose own turn has come and gone
        self.waiting: list[tuple[float, int]] = []  # a heap of (−merit, pipe)

    def runs(self, order: Sequence[int]) -> Iterator[list[int]]:
        """Take and yield each run in its turn, until the budget pays for no more."""
        gain, cost, misses = self.pipes.gain, self.pipes.cost, 0
        for due, pipe in self._turns(order):
            run = self.run_from(pipe)
            misses = 0 if run else misses + 1
            if misses > _MAX_MISSES:
                return
            if len(run) > 1:
                merit = sum(gain[member] for member in run) / sum(cost[member] for member in run)
                if merit < due * (1 - _ROUNDING):
                    for member in run if len(run) > _LONG_RUN else [pipe]:
                        if member == pipe or (member not in self.passed and gain[member] > 0):
                            self.passed.add(member)
                            heapq.heappush(self.waiting, (-merit, member))
                    continue
            if run:
                yield self.take(run)
            else:
                self.passed.add(pipe)

    def _turns(self, order: Sequence[int]) -> Iterator[tuple[float, int]]:
        """The pipes not yet taken, each with the most that a run from it could now be worth."""
        merit, waiting = self.pipes.merit, self.waiting
        for pipe in chain(order, [-1]):
            due = merit[pipe] if pipe >= 0 else 0
            while waiting and -waiting[0][0] >= due:
                worth, earlier = heapq.heappop(waiting)
                if earlier not in self.closed:
                    yield -worth, earlier
            if pipe >= 0 and pipe not in self.closed and pipe not in self.passed:
                yield due, pipe

    def take(self, run: list[int]) -> list[int]:
        """Pay for a run, and give a new turn to the pipes passed over that now adjoin it."""
        pipes = self.pipes
        self.closed.update(run)
        for pipe in run:
            self.left -= pipes.cost[pipe]
            for joint in pipes.joints_of[pipe]:
                if joint not in self.reached:
                    self.reached.add(joint)
                    for other in pipes.pipes_at[joint]:
                        if other in self.passed and other not in self.closed:
                            heapq.heappush(self.waiting, (-pipes.merit[other], other))
        return run

    def run_from(self, seed: int) -> list[int]:
        """The best run found that holds this pipe, is long enough and can be paid for; or none.

        At each step, every neighbour that would complete the run is tried. The run goes on with
        the best of those that would not.
        """
        pipes, reached = self.pipes, self.reached
        run: list[int] = []
        best: list[int] = []
        seen, around = {seed}, [seed]
        length_m = cost = gain = best_merit = 0.0
        while around:
            short = []
            for pipe in around:
                total = cost + pipes.cost[pipe]
                if total > self.left:
                    continue
                if length_m + pipes.length_m[pipe] < pipes.least_m and reached.isdisjoint(
                    pipes.joints_of[pipe]
                ):
                    short.append(pipe)
                elif (merit := (gain + pipes.gain[pipe]) / total) > best_merit:
                    best, best_merit = [*run, pipe], merit
            if not short:
                break
            pipe = max(short, key=pipes.merit.__getitem__)
            short.remove(pipe)
            run.append(pipe)
            length_m += pipes.length_m[pipe]
            cost, gain, around = cost + pipes.cost[pipe], gain + pipes.gain[pipe], short
            for joint in pipes.joints_of[pipe]:
                for other in pipes.pipes_at[joint][:_MAX_BRANCHES]:
                    if other not in seen and other not in self.closed:
                        seen.add(other)
                        around.append(other)
        return best
