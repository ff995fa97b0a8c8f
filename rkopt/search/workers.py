"""Many attempts at once, on every core or GPU, from one compilation.

On a CPU each core takes a few attempts and runs them in turn, since side by side they would all
wait for the slowest. A GPU runs a whole batch side by side.
"""

from collections.abc import Callable
from functools import cached_property, partial
from math import ceil
from typing import Any

import jax
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.model.estimate import Refinement
from rkopt.optimisers.optimiser import OptimiserState
from rkopt.optimisers.programme import (
    PerConstraint,
    Programme,
)
from rkopt.parameters.packing import Numbers
from rkopt.runtime import activity, devices
from rkopt.runtime.programs import Compiled
from rkopt.runtime.stacks import (
    JobStack,
    joined,
    largest_array,
    one_by_one,
    rows,
    stacked,
)
from rkopt.runtime.threads import Pool
from rkopt.search.attempt import Attempt, Recheck, Start
from rkopt.search.recheck import SearchedPoint
from rkopt.search.two_mesh import TwoMeshSearch

_NumbersByJob = Float[np.ndarray, "jobs numbers"]

_IN_TURN = 16
"""The attempts that a core takes in one call: enough to hide the cost of calling."""
_LIVE_ARRAYS = 24
"""An attempt's memory, as a multiple of its largest array: a guess, not a measurement."""


class Workers:
    """Jobs are stacked along a first axis, and no result depends on which ran with which."""

    def __init__(self, search: TwoMeshSearch, pool: Pool) -> None:
        self.search = search
        self.problem = search.problem
        self.pool = pool
        traced = search.optimiser.traced or not self.problem.variables.count
        self.batched = pool.batched and traced
        self._compiled_ahead = False

    @cached_property
    def slots(self) -> int:
        """How many attempts one call takes."""
        if not self.batched:
            return _IN_TURN
        name = f"largest {self.search.name}"
        largest = self.problem.programs.constant(name, self._largest_array, self.search.keep)
        fitting = devices.memory() // (_LIVE_ARRAYS * largest)
        return int(np.clip(fitting, 1, self.pool.lanes))

    def kernel(self, numbers: Float[Array, "jobs numbers"], starts: Start) -> Attempt:
        """A GPU's batch: whole attempts side by side, with no return to the host."""
        return jax.vmap(self.search.attempt)(numbers, starts)

    def run(self, numbers: _NumbersByJob, starts: Start, slow: bool = False) -> Attempt:
        """`slow` attempts go out one by one, to keep the cores level and Ctrl-C prompt."""
        if self.batched:
            work = self._side_by_side
            size = self.slots
        else:
            self._compile_ahead(numbers, starts)
            work = self._in_turn
            size = 1 if slow else min(self.slots, ceil(len(numbers) / self.pool.size))
        parts = [slice(first, first + size) for first in range(0, len(numbers), size)]
        jobs = [partial(work, numbers[part], rows(starts, part)) for part in parts]
        return joined(self.pool.run(activity.counted(jobs)))

    def cold(self, numbers: _NumbersByJob, further: bool = False) -> Attempt:
        """For each row of numbers in turn, attempts from the usual starts or `further` ones."""
        fractions = [self.search.starts(row, further) for row in numbers]
        repeated = np.repeat(numbers, len(fractions[0]), axis=0)
        return self.run(repeated, self.search.cold(np.concatenate(fractions)), slow=True)

    def finer(self, refinement: Refinement) -> "Workers | None":
        """Those for twice the segments or the terms, if that is allowed."""
        search = self.search.finer(refinement)
        return None if search is None else Workers(search, self.pool)

    def _side_by_side(self, numbers: _NumbersByJob, starts: Start) -> Attempt:
        def whole_batch(
            _: Int[Array, ""], numbers: Float[Array, "slots numbers"], starts: Start
        ) -> Attempt:
            return self.kernel(numbers, starts)

        name = f"batch {self.search.name} {self.slots}"
        program = self.problem.programs.compiled(name, whole_batch, keep=self.search.keep)
        return self._call(program, len(numbers), numbers, starts)

    def _in_turn(self, numbers: _NumbersByJob, starts: Start) -> Attempt:
        """Search and re-check are separate programs, since XLA's time grows with a size squared."""
        return self.search.in_rounds(numbers, starts, self._searched, self._rechecked)

    def _rechecked(
        self, numbers: _NumbersByJob, reached: SearchedPoint
    ) -> tuple[Recheck, Float[np.ndarray, "jobs constraints"]]:
        return self._call(self._recheck_program, len(numbers), numbers, reached)

    def _searched(
        self,
        numbers: _NumbersByJob,
        shift: Float[np.ndarray, "jobs constraints"],
        state: OptimiserState,
    ) -> OptimiserState:
        if not self.problem.variables.count:
            return state
        job = numbers, shift, state
        if self.search.optimiser.traced:
            return self._call(self._search_program, len(numbers), *job)
        return stacked([self._searched_on_host(*rows(job, row)) for row in range(len(numbers))])

    def _searched_on_host(
        self, numbers: Numbers, shift: PerConstraint, state: OptimiserState
    ) -> OptimiserState:
        """For an optimiser that is not traced, only the linearisation is compiled."""
        linearisation = self.problem.programs.compiled("linearise", self.search.linearise)
        programme = Programme(
            evaluate=partial(self.search.evaluate, numbers, shift),
            linearise=partial(linearisation, numbers, shift),
            upper=self.problem.variables.widths(numbers),
        )
        return self.search.optimiser.minimise(programme, state)

    @property
    def _search_program(self) -> Compiled[OptimiserState]:
        name = f"search {self.search.name}"
        function = one_by_one(self.search.search)
        return self.problem.programs.compiled(name, function, keep=self.search.keep)

    @property
    def _recheck_program(self) -> Compiled[tuple[Recheck, Float[Array, "slots constraints"]]]:
        """It serves every optimiser."""
        return self.problem.programs.compiled("recheck", one_by_one(self.search.recheck))

    def _compile_ahead(self, numbers: _NumbersByJob, starts: Start) -> None:
        """The search and the re-check at once, each on a core of its own, by running no job."""
        if self._compiled_ahead:
            return
        numbers = numbers[:1]
        state, shift, *_ = self.search.begin(numbers, rows(starts, slice(1)))
        reached = self.search.reached(numbers, state)
        calls: list[Callable[[], Any]] = []
        if self.problem.variables.count and self.search.optimiser.traced:
            calls.append(partial(self._call, self._search_program, 0, numbers, shift, state))
        calls.append(partial(self._call, self._recheck_program, 0, numbers, reached))
        self.pool.run(calls)
        self._compiled_ahead = True

    def _call(self, program: Compiled[JobStack], count: int, *job: Any) -> JobStack:
        """On the first `count` rows of a job, which is padded to the program's size."""
        last_row = len(job[0]) - 1
        padded = rows(job, np.minimum(np.arange(self.slots), last_row))
        found = program(np.int32(count), *padded)
        return jax.tree.map(lambda values: np.asarray(values)[:count], found)

    def _largest_array(self) -> int:
        start = self.search.cold(np.ones(self.problem.variables.count))
        return largest_array(self.search.attempt, np.ones(self.problem.layout.size), start)
