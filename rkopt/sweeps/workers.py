"""Many attempts at once, on every core and GPU.

Attempts from solved neighbours are many and short, and begin on the GPUs if there are any. All
that comes in small numbers or takes long goes to the cores.
"""

from collections.abc import Callable
from functools import partial
from math import ceil

import numpy as np

from rkopt.model.estimate import Refinement
from rkopt.optimisers.optimiser import Incumbent
from rkopt.runtime import activity
from rkopt.runtime.stacks import joined, rows
from rkopt.runtime.threads import Pool
from rkopt.search.attempt import Attempt, Start
from rkopt.search.problem import Problem
from rkopt.search.two_mesh import TwoMeshSearch
from rkopt.sweeps.in_turn import InTurn
from rkopt.sweeps.lanes import Finished, Jobs, NumbersByJob, Request
from rkopt.sweeps.side_by_side import SideBySide


class Workers:
    """Jobs are stacked along a first axis, and no result depends on which ran with which."""

    def __init__(
        self,
        search: TwoMeshSearch,
        pool: Pool,
        batch: SideBySide | None = None,
        finer: Problem | None = None,
    ) -> None:
        """With no `batch` the cores do all. The re-check may be that of a `finer` problem."""
        self.search = search
        self.problem = search.problem
        self.pool = pool
        self.batch = batch
        self.core = InTurn(search, finer)
        self._compiled_ahead = not self.problem.variables.count

    def run(self, numbers: NumbersByJob, starts: Start) -> Attempt:
        """An attempt from each of these starts."""
        return _in_order(self._finished(_request(numbers, starts))).attempts

    def challenge(self, numbers: NumbersByJob, starts: Start, first: Attempt) -> Finished | None:
        """Second attempts, less those that cannot beat an optimal `first` one. None if all lose."""
        on_search_mesh = first.history[:, -1, 0]
        incumbents = Incumbent(
            objective=np.where(first.optimal, on_search_mesh, np.inf),
            point=first.end.fractions * self.problem.variables.widths(numbers),
        )
        finished = self._finished(_request(numbers, starts)._replace(incumbents=incumbents))
        return _in_order(finished) if finished else None

    def cold(self, numbers: NumbersByJob, further: bool = False) -> Attempt:
        """For each row of numbers in turn, attempts from the usual starts or `further` ones."""
        fractions = [self.search.starts(row, further) for row in numbers]
        repeated = np.repeat(numbers, len(fractions[0]), axis=0)
        request = _request(repeated, self.search.cold(np.concatenate(fractions)))
        # They are slow, so they go out one by one, to keep the cores level and Ctrl-C prompt.
        return _in_order(self._on_cores(len(repeated), self._beginner(request), size=1)).attempts

    def on_cpu(self) -> "Workers":
        """The same without the GPUs."""
        return self if self.batch is None else Workers(self.search, self.pool)

    def finer(self, refinement: Refinement) -> "Workers | None":
        """Those for twice the segments or the terms, if that is allowed."""
        search = self.search.finer(refinement)
        return None if search is None else Workers(search, self.pool)

    def checked_by(self, finer: "Workers") -> "Workers":
        """Those with this search, and with the re-check of the finer ones."""
        return Workers(self.search, self.pool, finer=finer.problem)

    def _finished(self, request: Request) -> list[Finished]:
        if self.batch is None:
            return self._on_cores(len(request.tickets), self._beginner(request))
        finished, slow = self.batch.begin_all(request)
        return finished + self._on_cores(len(slow.tickets), partial(rows, slow))

    def _beginner(self, request: Request) -> Callable[[slice], Jobs]:
        """Jobs are begun only as a core takes them, since each then holds a Jacobian."""
        return lambda part: Jobs.begun(self.search, rows(request, part))

    def _on_cores(
        self, count: int, jobs_of: Callable[[slice], Jobs], size: int | None = None
    ) -> list[Finished]:
        """Each core takes `size` jobs at a time, or else its even share as far as that fits."""
        if not count:
            return []
        if not self._compiled_ahead:
            self.pool.run(self.core.compilations(jobs_of(slice(1))))
            self._compiled_ahead = True

        def complete(part: slice) -> list[Finished]:
            return self.core.complete(jobs_of(part))

        size = size or min(self.core.slots, ceil(count / self.pool.size))
        parts = [slice(first, first + size) for first in range(0, count, size)]
        by_part = self.pool.run(activity.counted([partial(complete, part) for part in parts]))
        return [each for finished in by_part for each in finished]


def _request(numbers: NumbersByJob, starts: Start) -> Request:
    count = len(numbers)
    unopposed = Incumbent(np.full(count, np.inf), starts.fractions)
    return Request(np.arange(count), numbers, starts, unopposed)


def _in_order(finished: list[Finished]) -> Finished:
    every = joined(finished)
    return rows(every, np.argsort(every.tickets))
