"""A core's way with some jobs: one after another, as side by side all would wait for one."""

from collections.abc import Callable
from functools import partial

import numpy as np

from rkopt.optimisers.optimiser import OptimiserState
from rkopt.runtime.stacks import JobStack, one_by_one, rows, stacked
from rkopt.search.problem import Problem
from rkopt.search.two_mesh import TwoMeshSearch
from rkopt.sweeps.lanes import Finished, Jobs, Lanes

_MOST_SLOTS = 32
"""Enough to hide the cost of calling."""
_NUMBERS_IN_A_CALL = 2**17
"""Each job carries its Jacobian and its curvature, so a call takes fewer of a large problem."""


class InTurn(Lanes):
    """Every search runs to the end of its round."""

    name = "in turn"

    def __init__(self, search: TwoMeshSearch, finer: Problem | None = None) -> None:
        super().__init__(search, finer)
        variables = search.problem.variables.count
        carried = 1 + variables * (variables + search.constraint_count)
        self.slots = int(np.clip(_NUMBERS_IN_A_CALL // carried, 1, _MOST_SLOTS))
        self.allowance = search.optimiser.iterations

    def mapped(self, function: Callable[..., JobStack]) -> Callable[..., JobStack]:
        return one_by_one(function)

    def complete(self, jobs: Jobs) -> list[Finished]:
        """Of no more jobs than it has slots."""
        finished = []
        while len(jobs.tickets):
            ended, jobs = self.one_pass(jobs)
            finished += ended
        return finished

    def compilations(self, example: Jobs) -> list[Callable[[], object]]:
        """Calls that run no job, for each program to be compiled on a core of its own."""
        _, numbers, (state, shift, *_) = example
        reached = self.search.reached(numbers, state)
        calls: list[Callable[[], object]] = []
        if self.search.problem.variables.count and self.search.optimiser.traced:
            calls.append(partial(self.call, self.search_program, 0, numbers, shift, state))
        return [*calls, partial(self.call, self.recheck_program, 0, numbers, reached)]

    def _searched(self, jobs: Jobs) -> OptimiserState:
        if self.search.optimiser.traced:
            return super()._searched(jobs)
        search = self.search
        linearisation = search.problem.programs.compiled("linearise", search.linearise)
        job = jobs.numbers, jobs.rounds.shift, jobs.rounds.state
        each = [rows(job, row) for row in range(len(jobs.tickets))]
        return stacked([search.search_on_host(linearisation, *one) for one in each])
