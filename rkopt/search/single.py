"""The attempts at a single design, by the way that ends soonest.

Most searches are over in NumPy before XLA could have compiled them. The choice is made from the
size of the traced search, and never by the clock, so that a result repeats to its last digit.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import jax
import numpy as np
from jaxtyping import Float
from threadpoolctl import threadpool_limits

from rkopt.optimisers.optimiser import OptimiserState
from rkopt.optimisers.programme import Programme
from rkopt.runtime import activity
from rkopt.runtime.interpreter import Interpreted, Work
from rkopt.runtime.stacks import joined, rows, stacked
from rkopt.runtime.threads import open_pool
from rkopt.search.attempt import Attempt, Start
from rkopt.search.two_mesh import TwoMeshSearch

_PerJob = Float[np.ndarray, "jobs _entries"]

_SECONDS_TO_COMPILE_A_CALL = 3e-3
_RUNS_OF_A_LAYOUT = 3
"""A search is compiled if that pays within so many runs, as when a few numbers are tried."""
_ENTRIES_IN_A_CALL = 8000
"""Starts run side by side until a mean call writes so many. More would outgrow the CPU's cache."""
_MOST_LANES = 64


class SingleDesign:
    """Searches for the optimum of one vector of numbers."""

    def __init__(self, search: TwoMeshSearch, numbers: Float[np.ndarray, " numbers"]) -> None:
        self.search = search
        self._numbers = numbers
        self._programs = search.problem.programs
        # One trace serves to judge the work, and then to compile it if need be.
        self._step = jax.jit(search.search if search.optimiser.traced else search.linearise)
        self._step_name = f"search alone {search.name}"

    def attempts(self, further: bool = False) -> Attempt:
        """From the usual starts, or from `further` ones."""
        starts = self.search.cold(self.search.starts(self._numbers, further))
        count = len(starts.fractions)
        lanes = 1 if self._interpreted is None else _lanes(self._interpreted.work)
        groups = np.array_split(np.arange(count), -(-count // lanes))
        jobs = [partial(self._attempts, rows(starts, group)) for group in groups]
        if self._interpreted is None:
            return joined(self._on_every_core(jobs))
        with threadpool_limits(1, "blas"):  # its threads would only spin on matrices this small
            return joined([job() for job in activity.counted(jobs, list(map(len, groups)))])

    @cached_property
    def _interpreted(self) -> Interpreted | None:
        """The search, if NumPy would be the quicker."""
        translated = self._programs.translated(self._step_name, self._step, self.search.keep)
        program = translated.program(*self._example())
        if program is None:
            return None
        optimiser = self.search.optimiser
        lanes = min(_lanes(program.work), optimiser.starts) if optimiser.traced else 1
        a_step = program.work.seconds(lanes) * optimiser.starts / lanes
        to_compile = _SECONDS_TO_COMPILE_A_CALL * program.work.calls
        return program if _RUNS_OF_A_LAYOUT * optimiser.usual_steps * a_step < to_compile else None

    def _on_every_core(self, jobs: list[partial[Attempt]]) -> list[Attempt]:
        with open_pool(1) as pool:
            pool.run([partial(self._compiled.program, *self._example())])
            return pool.run(activity.counted(jobs))

    @property
    def _compiled(self) -> Any:
        return self._programs.compiled(self._step_name, self._step, self.search.keep)

    def _example(self) -> tuple[Any, ...]:
        """Arguments of the search."""
        start = self.search.cold(self.search.problem.variables.start(self._numbers))
        state, shift, *_ = self.search.begin(self._numbers, start)
        return self._numbers, shift, state if self.search.optimiser.traced else state.point

    def _attempts(self, starts: Start) -> Attempt:
        numbers = np.tile(self._numbers, (len(starts.fractions), 1))
        return self.search.in_rounds(numbers, starts, self._searched, self._rechecked)

    def _searched(self, _: _PerJob, shift: _PerJob, state: OptimiserState) -> OptimiserState:
        if self.search.optimiser.traced:
            return self._in_lanes(self._interpreted, self._compiled, shift, state)
        jobs = [rows((shift, state), row) for row in range(len(shift))]
        return stacked([self._searched_on_host(*job) for job in jobs])

    def _searched_on_host(self, shift: np.ndarray, state: OptimiserState) -> OptimiserState:
        programme = Programme(
            evaluate=partial(self.search.evaluate, self._numbers, shift),
            linearise=partial(self._interpreted or self._compiled, self._numbers, shift),
            upper=self.search.problem.variables.widths(self._numbers),
        )
        return self.search.optimiser.minimise(programme, state)

    def _rechecked(self, _: _PerJob, reached: Any) -> Any:
        recheck = self._programs.translated("recheck alone", self.search.recheck)
        program = recheck.program(self._numbers, rows(reached, 0))
        return self._in_lanes(program, recheck, reached)

    def _in_lanes(self, program: Interpreted | None, singly: Callable[..., Any], *job: Any) -> Any:
        """For each row of a job: side by side if there is a program for that."""
        count = len(jax.tree.leaves(job)[0])
        if program is not None:
            return program.in_lanes(count, self._numbers[None], *job)
        return stacked([singly(self._numbers, *rows(job, row)) for row in range(count)])


def _lanes(work: Work) -> int:
    fitting = _ENTRIES_IN_A_CALL * work.calls // max(work.entries, 1)
    return min(max(fitting, 1), _MOST_LANES)
