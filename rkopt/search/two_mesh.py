"""One attempt at an optimum: search on a coarse mesh, re-check on a fine one, correct, repeat.

In each round the optimiser is given the programme

    minimise log f(x)   subject to   log_compress(u_coarse(x) + shift - 1) ≤ 0,

where u are the utilisations. The re-check then corrects each shift by what the fine mesh finds at
and about its station, so the search ends on the exact limits at the price of the coarse mesh.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.model.estimate import Refinement
from rkopt.optimisers.optimiser import Flag, Optimiser, OptimiserState, StepCount
from rkopt.optimisers.programme import (
    Linearisation,
    ObjectiveAndConstraints,
    PerConstraint,
    PerVariable,
    Programme,
    linearise,
    log_compress,
)
from rkopt.parameters.packing import Numbers
from rkopt.runtime import cache
from rkopt.runtime.programs import Translated
from rkopt.runtime.stacks import JobStack, rows, with_rows
from rkopt.search.attempt import Attempt, Recheck, Start
from rkopt.search.constraints import ConstraintBlock, constraint_blocks, end_to_end, shapes_of
from rkopt.search.problem import Problem
from rkopt.search.recheck import CLOSE_ENOUGH, SearchedPoint, recheck_point

Precision = Literal["float64", "float32"]
_NumbersOfJobs = Float[Array | np.ndarray, "*jobs numbers"]
_FractionsOfJobs = Float[Array | np.ndarray, "*jobs variables"]

_FURTHER = 2
"""Where there are several minima, this many times the usual starts are tried as well."""
_MOST_ROUNDS = 8
"""If so many corrections do not satisfy the re-check, only a finer mesh will."""
_FRACTION_DIGITS = 10
"""Fractions are rounded, so that a variable which has all but reached its bound is on it."""


class Rounds(NamedTuple):
    """An attempt under way, or a stack of them."""

    state: OptimiserState
    shift: Float[Array | np.ndarray, "*jobs constraints"]
    recheck: Recheck | None
    """The latest, once a round is complete."""
    completed: StepCount
    over: Flag


class TwoMeshSearch:
    """An optimiser at work on a problem, as pure functions. The re-check is always in float64."""

    def __init__(
        self,
        problem: Problem,
        optimiser: Optimiser,
        precision: Precision = "float64",
        reported: bool = False,
    ) -> None:
        """If the design will be `reported`, the re-check shares the report's trace."""
        self.reported = reported
        self._check = problem.check_as_reported if reported else problem.check
        self.problem = problem
        self.optimiser = optimiser
        self.precision = precision
        self.keep = cache.watches(type(optimiser))
        """Whether programs that contain the optimiser may be kept on disk."""
        self.name = repr((optimiser.replace(starts=1, seed=0), precision))
        """Of all that is static in the search. It names those programs."""
        if not self.keep:  # a user's class may be defined anew under the same name
            self.name += f" {id(type(optimiser))}"

    @cached_property
    def constraint_count(self) -> int:
        """Counting needs a trace, so the answer is kept like a program."""
        if not self.problem.variables.count:
            return 0
        return self.problem.programs.constant(
            "model", lambda: sum(block.size for block in self._blocks)
        )

    @property
    def fine_shapes(self) -> Translated[dict[str, np.ndarray]]:
        """Of the checks. They are kept like a program, so another process can find them."""
        shapes = partial(shapes_of, self._check, self.problem)
        return self.problem.programs.translated("checks", shapes)

    def finer(self, refinement: Refinement) -> "TwoMeshSearch | None":
        """With twice the segments or the terms, if that is allowed."""
        problem = self.problem.finer(refinement)
        if problem is None:
            return None
        return TwoMeshSearch(problem, self.optimiser, self.precision, self.reported)

    def starts(self, numbers: Numbers, further: bool = False) -> _FractionsOfJobs:
        """The usual designs to start from, or `further` ones."""
        optimiser = self.optimiser
        draw = self.problem.variables.starts
        if not further:
            return draw(numbers, optimiser.starts, optimiser.seed)
        # The first of any draw is the usual start, which has been tried.
        return draw(numbers, 1 + _FURTHER * optimiser.starts, optimiser.seed + 1)[1:]

    def cold(self, fractions: _FractionsOfJobs) -> Start:
        """Starts from these designs, with nothing known."""
        *jobs, variables = fractions.shape
        curvature = self.optimiser.first_curvature(variables)
        zeros = np.zeros((*jobs, self.constraint_count))
        return Start(
            fractions=fractions,
            multipliers=zeros,
            curvature=np.broadcast_to(curvature, (*jobs, variables, variables)),
            shift=zeros,
        )

    def evaluate(
        self, numbers: Numbers, shift: PerConstraint, point: PerVariable
    ) -> ObjectiveAndConstraints:
        """The programme's functions. Its point is the variables' fractions times their widths."""
        fractions = point / self._searched.variables.widths(numbers)
        objective, coarse = self._searched.search(numbers, fractions)
        utilisations = end_to_end(block.constrained(coarse[block.name]) for block in self._blocks)
        return jnp.log(objective), log_compress(utilisations + shift - 1)

    def linearise(
        self, numbers: Numbers, shift: PerConstraint, point: PerVariable
    ) -> Linearisation:
        """Those functions with their derivatives, for an optimiser that is not `traced`."""
        return linearise(partial(self.evaluate, numbers, shift), point)

    def search(
        self, numbers: Numbers, shift: PerConstraint, state: OptimiserState
    ) -> OptimiserState:
        """One round's search by a `traced` optimiser: in its precision, but from and to float64."""
        _ = self._blocks  # found in float64, like the re-check whose trace they share
        numbers, shift, state = _cast((numbers, shift, state), self.precision)
        with _working_in(self.precision):
            upper = self._searched.variables.widths(numbers)
            programme = Programme.of(partial(self.evaluate, numbers, shift), upper)
            state = self.optimiser.minimise(programme, state)
        return _cast(state, "float64")

    def search_on_host(
        self,
        linearisation: Callable[..., Linearisation],
        numbers: Numbers,
        shift: PerConstraint,
        state: OptimiserState,
    ) -> OptimiserState:
        """One round's search by an optimiser that is not traced, given `linearise` as a program."""
        programme = Programme(
            evaluate=partial(self.evaluate, numbers, shift),
            linearise=partial(linearisation, numbers, shift),
            upper=self.problem.variables.widths(numbers),
        )
        return self.optimiser.minimise(programme, state)

    def recheck(
        self, numbers: Numbers, searched: SearchedPoint
    ) -> tuple[Recheck, Float[Array, " constraints"]]:
        """One round's re-check, and the correction to each constraint's shift."""
        blocks = self._blocks if self.constraint_count else []
        return recheck_point(self._check, blocks, numbers, searched)

    def finer_recheck(
        self, finer: Problem
    ) -> Callable[[Numbers, SearchedPoint], tuple[Recheck, Float[Array, " constraints"]]]:
        """The re-check of a problem with more segments, as it corrects this search."""
        return lambda *job: recheck_point(finer.check, self._blocks, *job)

    def attempt(self, numbers: Numbers, start: Start) -> Attempt:
        """All the rounds, for `jit`. With nothing free it is the re-check alone."""
        numbers = jnp.asarray(numbers)
        recheck = jax.jit(self.recheck)

        def complete(rounds: Rounds, state: OptimiserState) -> Rounds:
            return self.advance(rounds, state, *recheck(numbers, self.reached(numbers, state)))

        def one_round(rounds: Rounds) -> Rounds:
            return complete(rounds, self.search(numbers, rounds.shift, rounds.state))

        first = self.begin(numbers, start)
        if not self.problem.variables.count:
            return self.end(numbers, complete(first, first.state))
        shapes, _ = recheck.eval_shape(numbers, self.reached(numbers, first.state))
        first = first._replace(recheck=jax.tree.map(jnp.zeros_like, shapes))
        last = jax.lax.while_loop(lambda rounds: ~rounds.over, one_round, first)
        return self.end(numbers, last)

    def in_rounds(
        self,
        numbers: Float[np.ndarray, "jobs numbers"],
        starts: Start,
        search: Callable[..., OptimiserState],
        recheck: Callable[..., tuple[Recheck, Float[np.ndarray, "_due constraints"]]],
    ) -> Attempt:
        """All the rounds of some jobs, driven from outside `jit`.

        The two functions are `search` and `recheck`, for stacks of jobs.
        """

        def one_round(numbers: Float[np.ndarray, "due numbers"], rounds: Rounds) -> Rounds:
            state = search(numbers, rounds.shift, rounds.state)
            return self.advance(rounds, state, *recheck(numbers, self.reached(numbers, state)))

        rounds = one_round(numbers, self.begin(numbers, starts))
        while not rounds.over.all():
            due = np.flatnonzero(~rounds.over)
            rounds = with_rows(rounds, due, one_round(numbers[due], rows(rounds, due)))
        return self.end(numbers, rounds)

    # The next four also take stacks of NumPy's arrays, for rounds that are driven from outside.

    def begin(self, numbers: _NumbersOfJobs, start: Start) -> Rounds:
        """Before the first round."""
        point = start.fractions * self.problem.variables.widths(numbers)
        state = self.optimiser.first_state(point, self.constraint_count)
        return Rounds(
            state=state._replace(multipliers=start.multipliers, curvature=start.curvature),
            shift=start.shift,
            recheck=None,
            completed=np.zeros(point.shape[:-1], np.int32),
            over=np.zeros(point.shape[:-1], bool),
        )

    def reached(self, numbers: _NumbersOfJobs, state: OptimiserState) -> SearchedPoint:
        """Where a search has come to, as the re-check takes it."""
        fractions = state.point / self.problem.variables.widths(numbers)
        fractions = fractions.round(_FRACTION_DIGITS).clip(0, 1)
        return SearchedPoint(fractions, state.constraints, state.multipliers)

    def advance(
        self,
        rounds: Rounds,
        state: OptimiserState,
        recheck: Recheck,
        correction: Float[Array | np.ndarray, "*jobs constraints"],
    ) -> Rounds:
        """From one round to the next, given its search and its re-check."""
        xp = np if isinstance(correction, np.ndarray) else jnp
        completed = rounds.completed + 1
        # Late rounds only tighten, so that they cannot go round in a circle.
        late = xp.asarray(completed > _MOST_ROUNDS // 2)
        correction = xp.where(late[..., None], xp.maximum(correction, 0), correction)

        concluded = recheck.done & (state.settled | ~recheck.holds)
        good_enough = late & state.settled & (recheck.worst <= CLOSE_ENOUGH)
        exhausted = (state.steps >= self.optimiser.iterations) | (completed >= _MOST_ROUNDS)

        # Where it is stuck at a kink, the curvature that it has learnt misleads it.
        fresh = self.optimiser.first_curvature(state.point.shape[-1])
        settled = xp.asarray(state.settled)
        curvature = xp.where(settled[..., None, None], state.curvature, fresh)
        # An optimiser that remembers its linearisation need not evaluate these again.
        constraints = state.constraints + correction * xp.exp(-xp.maximum(state.constraints, 0))
        return Rounds(
            state=state._replace(curvature=curvature, constraints=constraints),
            shift=rounds.shift + correction,
            recheck=recheck,
            completed=completed,
            over=concluded | good_enough | exhausted,
        )

    def end(self, numbers: _NumbersOfJobs, rounds: Rounds) -> Attempt:
        """After the last round."""
        assert rounds.recheck is not None
        state = rounds.state
        fractions = self.reached(numbers, state).fractions
        return Attempt(
            end=Start(fractions, state.multipliers, state.curvature, rounds.shift),
            recheck=rounds.recheck,
            settled=state.settled,
            steps=state.steps,
            rounds=rounds.completed,
            history=state.history,
        )

    @cached_property
    def _blocks(self) -> list[ConstraintBlock]:
        return constraint_blocks(self.problem, self.fine_shapes())

    @cached_property
    def _searched(self) -> Problem:
        """JAX ties a NumPy array to the precision in which it first met it, so none is shared."""
        return self.problem if self.precision == "float64" else Problem(self.problem.layout)


@contextmanager
def _working_in(precision: Precision) -> Iterator[None]:
    """Unless told otherwise, recent GPUs round the factors of a float32 product to 11 bits."""
    if precision == "float64":
        with jax.enable_x64(True):
            yield
    else:
        with jax.enable_x64(False), jax.default_matmul_precision("highest"):
            yield


def _cast(tree: JobStack, precision: Precision) -> JobStack:
    """With all its floats in this precision."""

    def cast(values: Array | np.ndarray) -> Array:
        return jnp.asarray(values, precision if values.dtype.kind == "f" else None)

    return jax.tree.map(cast, tree)
