"""Designs of the chosen model, judged by the exact rules on the fine mesh."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import ceil
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int
from threadpoolctl import threadpool_limits

from rkopt.optimisers import Optimiser
from rkopt.optimisers.optimiser import Flag
from rkopt.parameters.keyed import slots_of
from rkopt.parameters.packing import Fractions, Numbers
from rkopt.runtime.stacks import rows, stacked
from rkopt.search.attempt import Attempt
from rkopt.search.constraints import end_to_end
from rkopt.search.discrete.lists import Choice
from rkopt.search.problem import Problem
from rkopt.search.reservations import refusal_of
from rkopt.search.result import TOLERANCE
from rkopt.search.single import SingleDesign
from rkopt.search.two_mesh import TwoMeshSearch

Picks = tuple[int, ...]
"""For each choice, the place of its option in its list."""

WITHIN = 1 + 1e-6
"""The utilisation up to which a choice holds. It takes none of the verdict's tolerance, which is
there for searches that end on a limit."""
_LOST = 1e3
"""In place of a utilisation that is not a number, as where equilibrium is lost."""
_ENTRIES_IN_A_CALL = 3000
"""Designs are analysed side by side until a mean call writes so many."""
_MOST_LANES = 128


class Analysed(NamedTuple):
    """One design, or a stack of them."""

    objective: Float[Array | np.ndarray, "*designs"] | np.float64
    utilisations: Float[Array | np.ndarray, "*designs entries"]
    """Every entry of every check."""
    sound: Flag


class Trial(NamedTuple):
    """A design, with its continuous numbers at their best."""

    picks: Picks | None
    """None for the continuous optimum, which lies between the options."""
    numbers: Float[np.ndarray, " numbers"]
    fractions: Float[np.ndarray, " variables"]
    analysed: Analysed
    holds: bool = False
    attempt: Attempt | None = None
    """That of its continuous numbers, if it has any."""

    @property
    def objective(self) -> float:
        return float(self.analysed.objective)

    @property
    def worst(self) -> float:
        return float(self.analysed.utilisations.max()) if self.analysed.sound else np.inf

    def rank(self) -> tuple[bool, float]:
        """Lower is better: the least objective that holds, or else the least violation."""
        return not self.holds, self.objective if self.holds else self.worst


class Trials:
    """Makes them for one layout."""

    def __init__(
        self,
        problem: Problem,
        numbers: Float[np.ndarray, " numbers"],
        choices: Sequence[Choice],
        optimiser: Optimiser,
    ) -> None:
        self.problem = problem
        self.choices = choices
        self.search = TwoMeshSearch(problem, optimiser, reported=True)
        self._numbers = numbers
        self._program = problem.programs.translated("analysis of choices", self._analysis)

    @cached_property
    def places(self) -> list[Int[np.ndarray, " _dimensions"]]:
        """Of each choice's numbers in the vector."""
        slots = slots_of(self.problem.layout.indices())
        return [np.array([int(slots[key].value) for key in each.keys]) for each in self.choices]

    def numbers_with(
        self, options: Sequence[Float[np.ndarray, " _dimensions"]]
    ) -> Float[np.ndarray, " numbers"]:
        """With these numbers for each choice."""
        numbers = self._numbers.copy()
        numbers[np.concatenate(self.places)] = np.concatenate(options)
        return numbers

    def numbers_of(self, picks: Picks) -> Float[np.ndarray, " numbers"]:
        pairs = zip(self.choices, picks, strict=True)
        return self.numbers_with([choice.options[pick] for choice, pick in pairs])

    def as_it_is(
        self, numbers: Float[np.ndarray, " numbers"], fractions: Float[np.ndarray, " variables"]
    ) -> Trial:
        (analysed,) = self.analyses(numbers[None], fractions[None])
        return Trial(None, numbers, fractions, rows(analysed, 0))

    def tried(self, picks: Picks, start: Float[np.ndarray, " variables"], to_beat: float) -> Trial:
        """Its continuous numbers are searched from `start`.

        Only a design whose objective is less than `to_beat` is validated as input would be.
        """
        numbers = self.numbers_of(picks)
        attempt = None
        if self.problem.variables.count:
            attempt = rows(SingleDesign(self.search, numbers).attempts(start[None]), 0)
            start = np.asarray(attempt.end.fractions)
        trial = self.as_it_is(numbers, start)
        holds = trial.worst <= (WITHIN if attempt is None else 1 + TOLERANCE)
        if holds and trial.objective < to_beat:
            holds = refusal_of(self.problem.design(numbers, start)) is None
        return trial._replace(picks=picks, holds=holds, attempt=attempt)

    def analyses(
        self,
        numbers: Float[np.ndarray, "designs numbers"],
        fractions: Float[np.ndarray, "designs variables"],
    ) -> Iterator[Analysed]:
        """Of these designs as they are, a few at a time."""
        program = self._program.program(numbers[0], fractions[0])
        if program is None:
            yield from (stacked([each]) for each in map(self._program, numbers, fractions))
            return
        work = program.work
        lanes = min(ceil(_ENTRIES_IN_A_CALL * work.calls / (work.entries + 1)), _MOST_LANES)
        with threadpool_limits(1, "blas"):  # its threads would only spin on matrices this small
            for first in range(0, len(numbers), lanes):
                some = slice(first, first + lanes)
                yield program.in_lanes(len(numbers[some]), numbers[some], fractions[some])

    def _analysis(self, numbers: Numbers, fractions: Fractions) -> Analysed:
        objective, assessment = self.problem.check_as_reported(numbers, fractions)
        checks = [jnp.asarray(check.utilisation) for check in assessment.checks.values()]
        entries = end_to_end([jnp.zeros(1), *checks])  # there may be no check
        utilisations = jnp.where(jnp.isnan(entries), _LOST, entries.clip(-_LOST, _LOST))
        return Analysed(objective, utilisations, assessment.sound & jnp.isfinite(objective))
