"""Attempts that go through their rounds in passes, so many at a call of one compiled program.

A pass is one call of the search, and one of the re-check for the searches that have ended. The two
are separate programs, since XLA's time to compile grows with the square of a program's size.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import jax
import numpy as np
from jaxtyping import Array, Float, Int, PyTree

from rkopt.optimisers.optimiser import Incumbent, OptimiserState, Pacing
from rkopt.runtime.programs import Compiled
from rkopt.runtime.stacks import JobStack, joined, rows
from rkopt.search.attempt import Attempt, Recheck, Start
from rkopt.search.problem import Problem
from rkopt.search.two_mesh import Rounds, TwoMeshSearch

NumbersByJob = Float[np.ndarray, "jobs numbers"]
Tickets = Int[np.ndarray, " jobs"]
"""The row of each job in the request that it came with."""
_Findings = tuple[Recheck, Float[Array, "*jobs constraints"]]
"""Of a re-check, with the corrections."""


class Request(NamedTuple):
    """Attempts that are wanted."""

    tickets: Tickets
    numbers: NumbersByJob
    starts: Start
    incumbents: Incumbent
    """In the terms of the programme. An attempt may give up if it will not beat its own."""


class Jobs(NamedTuple):
    """Attempts under way."""

    tickets: Tickets
    numbers: NumbersByJob
    rounds: Rounds

    @classmethod
    def begun(cls, search: TwoMeshSearch, request: Request) -> "Jobs":
        """With a pacing if the optimiser knows of one, and a history of the latest step alone."""
        count = len(request.tickets)
        rounds = search.begin(request.numbers, request.starts)
        state = rounds.state._replace(history=np.zeros((count, 1, 2)))
        memory = search.optimiser.first_memory(state) if search.problem.variables.count else None
        if memory is not None:
            no = np.zeros(count, bool)
            pacing = Pacing(np.zeros(count, np.int32), request.incumbents, no, no, memory)
            state = state._replace(pacing=pacing)
        return cls(request.tickets, request.numbers, rounds._replace(state=state))


class Finished(NamedTuple):
    """Attempts that have ended, without those that gave up."""

    tickets: Tickets
    attempts: Attempt


class Lanes(ABC):
    """A device's way to take some jobs at a call. No result depends on which ran with which."""

    slots: int
    """How many jobs a call takes."""
    allowance: int
    """The steps of a pass."""
    name: str
    """Of this way to run a function, with all that is static in it."""

    def __init__(self, search: TwoMeshSearch, finer: Problem | None = None) -> None:
        """The re-check is that of the `finer` problem, if one is given."""
        self.search = search
        self._finer = finer

    @abstractmethod
    def mapped(self, function: Callable[..., JobStack]) -> Callable[..., JobStack]:
        """For the count of the jobs that are real, and a full stack for each argument."""

    def one_pass(self, jobs: Jobs) -> tuple[list[Finished], Jobs]:
        """The attempts that end in it, if any do, and the jobs that are left."""
        state = self._searched(jobs) if self.search.problem.variables.count else jobs.rounds.state
        jobs = jobs._replace(rounds=jobs.rounds._replace(state=state))
        paused = outdone = np.zeros(len(jobs.tickets), bool)
        if state.pacing is not None:
            paused, outdone = np.asarray(state.pacing.paused), np.asarray(state.pacing.outdone)
        due = ~paused & ~outdone
        if not due.any():
            return [], rows(jobs, paused)

        checked = self._rechecked(jobs if due.all() else rows(jobs, due))
        over = np.asarray(checked.rounds.over)
        finished = Finished(checked.tickets, self.search.end(checked.numbers, checked.rounds))
        left = rows(checked._replace(rounds=checked.rounds._replace(recheck=None)), ~over)
        if paused.any():
            left = joined([rows(jobs, paused), left])
        return [rows(finished, over)] if over.any() else [], left

    def call(self, program: Compiled[JobStack], count: int, *job: PyTree) -> JobStack:
        """On the first `count` rows of a job, which is padded to the program's size."""
        last_row = len(job[0]) - 1
        padded = rows(job, np.minimum(np.arange(self.slots), last_row))
        found = program(np.int32(count), *padded)
        return jax.tree.map(lambda values: np.asarray(values)[:count], found)

    @property
    def search_program(self) -> Compiled[OptimiserState]:
        search = self.search
        name = f"search {self.name} {search.name}"
        return search.problem.programs.compiled(name, self.mapped(search.search), keep=search.keep)

    @property
    def recheck_program(self) -> Compiled[_Findings]:
        """It serves every optimiser."""
        name = f"recheck {self.name}"
        recheck: Callable[..., _Findings] = self.search.recheck
        if self._finer is not None:
            name += f" on {self._finer.mesh}"
            recheck = self.search.finer_recheck(self._finer)
        return self.search.problem.programs.compiled(name, self.mapped(recheck))

    def _searched(self, jobs: Jobs) -> OptimiserState:
        count = len(jobs.tickets)
        state = jobs.rounds.state
        if state.pacing is not None:
            allowance = np.full(count, self.allowance, np.int32)
            state = state._replace(pacing=state.pacing._replace(allowance=allowance))
        return self.call(self.search_program, count, jobs.numbers, jobs.rounds.shift, state)

    def _rechecked(self, jobs: Jobs) -> Jobs:
        state = jobs.rounds.state
        reached = self.search.reached(jobs.numbers, state)
        found = self.call(self.recheck_program, len(jobs.tickets), jobs.numbers, reached)
        return jobs._replace(rounds=self.search.advance(jobs.rounds, state, *found))
