"""The attempts at a single design, by the way that ends soonest.

Most searches are over in NumPy before XLA could have compiled them. The choice is made from the
size of the traced search, and never by the clock, so that a result repeats to its last digit.
Only a watch chooses otherwise: see `repeats`.
"""

from functools import partial
from math import ceil
from typing import Any

import jax
import numpy as np
from jaxtyping import Array, Float

from rkopt.optimisers.optimiser import Optimiser, OptimiserState
from rkopt.runtime import activity
from rkopt.runtime.interpreter.tape import Work
from rkopt.runtime.programs import Compiled
from rkopt.runtime.runners import InLanes, InProcesses, InTurn, Runner, processes_pay
from rkopt.runtime.stacks import joined, rows
from rkopt.search import repeats
from rkopt.search.attempt import Attempt, Recheck, Start
from rkopt.search.fine_programs import recheck_program, trace_elsewhere, translate_all
from rkopt.search.recheck import SearchedPoint
from rkopt.search.two_mesh import TwoMeshSearch

_Numbers = Float[np.ndarray, " numbers"]
_NumbersOfJobs = Float[np.ndarray, "jobs numbers"]
_Shifts = Float[np.ndarray, "*jobs constraints"]

_SECONDS_TO_COMPILE_A_CALL = 3e-3
_RUNS_OF_A_LAYOUT = 3
"""A search is compiled if that pays within so many runs, as when a few numbers are tried."""
_ENTRIES_IN_A_CALL = 3000
"""Starts run side by side until a mean call writes so many, which hides the cost of calling."""
_MOST_LANES = 64


class SingleDesign:
    """Searches for the optimum of one vector of numbers."""

    def __init__(self, search: TwoMeshSearch, numbers: _Numbers) -> None:
        self._search = search
        self._numbers = numbers
        self._programs = search.problem.programs
        self._recheck = recheck_program(search)
        trace_elsewhere(search, numbers)
        self._runner = self._chosen_runner()

    def attempts(self, fractions: Float[Array | np.ndarray, "starts variables"]) -> Attempt:
        """One from each of these designs."""
        starts = self._search.cold(fractions)
        count = len(fractions)
        groups = np.array_split(np.arange(count), ceil(count / self._runner.lanes))
        tasks = [partial(self._in_rounds, rows(starts, group)) for group in groups]
        counted = activity.counted(tasks, list(map(len, groups)))
        meanwhile = partial(translate_all, self._search, self._numbers)
        return joined(self._runner.run(counted, meanwhile))

    def _in_rounds(self, starts: Start) -> Attempt:
        numbers = np.tile(self._numbers, (len(starts.fractions), 1))
        return self._search.in_rounds(numbers, starts, self._searched, self._rechecked)

    def _searched(
        self, numbers: _NumbersOfJobs, shift: _Shifts, state: OptimiserState
    ) -> OptimiserState:
        return self._runner(numbers[0], shift, state)

    def _rechecked(
        self, numbers: _NumbersOfJobs, reached: SearchedPoint
    ) -> tuple[Recheck, _Shifts]:
        program = self._recheck.program(numbers[0], rows(reached, 0))
        runner = InTurn(self._recheck) if program is None else InLanes(program)
        return runner(numbers[0], reached)

    def _chosen_runner(self) -> Runner:
        search = self._search
        optimiser = search.optimiser
        start = search.cold(search.problem.variables.start(self._numbers))
        state, shift, *_ = search.begin(self._numbers, start)
        # One trace serves to judge the work, and then to compile it if need be.
        function = jax.jit(search.search if optimiser.traced else search.linearise)
        name = f"search alone {search.name}"
        translated = self._programs.translated(name, function, search.keep)
        example = self._numbers, shift, state if optimiser.traced else state.point
        program = translated.program(*example)
        compiled = self._programs.compiled(name, function, search.keep)

        if program is not None and not _pays_to_compile(program.work, optimiser, compiled, example):
            if not optimiser.traced:
                return InTurn(partial(search.search_on_host, program))
            kind = InProcesses if processes_pay(_seconds(program.work, optimiser)) else InLanes
            return kind(program, _lanes(program.work, optimiser))
        return InTurn(compiled if optimiser.traced else partial(search.search_on_host, compiled))


def _pays_to_compile(
    work: Work, optimiser: Optimiser, compiled: Compiled[Any], example: tuple[Any, ...]
) -> bool:
    seconds = _seconds(work, optimiser)
    if _RUNS_OF_A_LAYOUT * seconds > _SECONDS_TO_COMPILE_A_CALL * work.calls:
        return True
    repeated = repeats.current.get()
    compile_ = partial(compiled.program, *example)
    return repeated is not None and repeated.compiles(compiled, seconds, compile_)


def _seconds(work: Work, optimiser: Optimiser) -> float:
    """An estimate for NumPy's search from the usual starts, on one core."""
    lanes = min(_lanes(work, optimiser), optimiser.starts)
    return optimiser.usual_steps * work.seconds(lanes) * optimiser.starts / lanes


def _lanes(work: Work, optimiser: Optimiser) -> int:
    if not optimiser.traced:
        return 1
    return min(ceil(_ENTRIES_IN_A_CALL * work.calls / (work.entries + 1)), _MOST_LANES)
