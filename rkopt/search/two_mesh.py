"""One attempt at an optimum: search on a coarse mesh, re-check on a fine one, correct, repeat.

The correction shifts each coarse constraint by what the fine mesh finds at and about its station,
so the search ends on the exact limits at the price of the coarse mesh.
"""

from functools import cached_property
from typing import Any, Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.optimisers import Optimiser
from rkopt.optimisers.search import Search, Task, tamed, untamed
from rkopt.parameters.packing import Fractions, Numbers
from rkopt.search import stations
from rkopt.search.problem import Problem, highest
from rkopt.search.result import TOLERANCE

Precision = Literal["float64", "float32"]
AGREEMENT = 2e-3
"""Two optima are the same one while their objectives differ by no more."""
_MOST_ROUNDS = 8
_EXACT = 2e-4
"""A further round is due while it would change the objective by more, or a limit reads 1.001."""


class Start(NamedTuple):
    """A design, with what is known there. A solved neighbour's saves most of the search."""

    fractions: Fractions
    multipliers: Float[Array, " constraints"]
    curvature: Float[Array, "variables variables"]
    shift: Float[Array, " constraints"]


class Verdict(NamedTuple):
    """What the fine mesh says of the point that a search has reached."""

    objective: Float[Array, ""]
    volume: Float[Array, ""]
    utilisation: dict[str, Float[Array, ""]]
    prices: dict[str, Float[Array, ""]]
    """Objective saved per unit of each limit."""
    worst: Float[Array, ""]
    sound: Bool[Array, ""]
    """The equations have a solution."""
    holds: Bool[Array, ""]
    """Sound, finite, and within every limit."""
    done: Bool[Array, ""]
    """No further correction would help."""


class Attempt(NamedTuple):
    """Its methods are for outside `jit`, and serve stacked attempts too."""

    end: Start
    verdict: Verdict
    settled: Bool[Array, ""]
    steps: Int[Array, ""]
    rounds: Int[Array, ""]
    history: Any

    @property
    def optimal(self) -> Any:
        return self.verdict.holds & self.settled

    @property
    def too_coarse(self) -> Any:
        """The search met its limits in every round, and the re-check failed in every one."""
        return self.settled & ~self.verdict.holds & ~self.verdict.done

    def status(self) -> Any:
        verdict, stopped = self.verdict, "not_converged"
        if np.shape(self.end.fractions)[-1]:
            ended = np.where(self.settled & verdict.done, "infeasible", stopped)
            found = np.where(verdict.holds, np.where(self.settled, "optimal", stopped), ended)
        else:
            found = np.where(verdict.holds, "analysed", "violated")
        return np.where(verdict.sound, found, "unsolvable")

    def rank(self) -> tuple[Any, Any]:
        """Lower is better: an optimum, then a design that holds, then the least violation."""
        verdict = self.verdict
        grade = np.select([self.optimal, verdict.holds, verdict.sound], [0, 1, 2], 3)
        score = np.where(verdict.holds, verdict.objective, verdict.worst)
        return grade, np.where(np.isnan(score), np.inf, score)


class Rounds(NamedTuple):
    """An attempt under way."""

    search: Search
    shift: Any
    verdict: Any
    number: Any
    over: Any


class Method:
    """An optimiser at work on a problem, as pure functions. The re-check is always in float64."""

    def __init__(
        self, problem: Problem, optimiser: Optimiser, precision: Precision = "float64"
    ) -> None:
        self.problem, self.optimiser, self.precision = problem, optimiser, precision
        self.name = repr((optimiser.replace(starts=1, seed=0), precision))
        """Of all that is static in the search."""

    @cached_property
    def constraints(self) -> int:
        """How many there are. Counting needs a trace, so the answer is kept like a program."""
        if not self.problem.variables.count:
            return 0
        return self.problem.constant(
            "constraints", lambda: sum(shape.size for shape, _ in self._checks.values())
        )

    @cached_property
    def _checks(self) -> dict[str, tuple[jax.ShapeDtypeStruct, bool]]:
        """The shape of each one's constraints, and whether the segments' middles are among them."""
        problem, checks = self.problem, {}
        given = np.ones(problem.layout.size), np.ones(problem.variables.count)
        fine = problem.check.eval_shape(*given)[1].checks
        splines = any(places.ndim for places in problem.variables.places.values())
        for name, coarse in problem.search.eval_shape(*given)[1].items():
            nested = stations.ratio(coarse, fine[name].utilisation) == 4
            middles = splines and nested and coarse.shape[-1] > 3
            checks[name] = (
                jax.eval_shape(stations.with_middles, coarse) if middles else coarse,
                middles,
            )
        return checks

    def cold(self, fractions: Any) -> Start:
        """Starts from these designs, with nothing known. Any leading axes are kept."""
        *batch, size = fractions.shape
        curvature = np.broadcast_to(self.optimiser._curvature(size), (*batch, size, size))
        nothing: Any = np.zeros((*batch, self.constraints))
        return Start(fractions, nothing, curvature, nothing)  # type: ignore[arg-type]

    @cached_property
    def _searched(self) -> Problem:
        """JAX ties a NumPy array to the precision in which it first met it, so none is shared."""
        return self.problem if self.precision == "float64" else Problem(self.problem.layout)

    def task(self, numbers: Numbers, shift: Any) -> Task:
        """The optimiser's point is the variables' fractions times their widths."""
        halved = [name for name, (_, middles) in self._checks.items() if middles]

        def task(point: Any) -> tuple[Any, Any]:
            fractions = point / self._searched.variables.widths(numbers)
            objective, checks = self._searched.search(numbers, fractions)
            checks |= {name: stations.with_middles(checks[name]) for name in halved}
            return jnp.log(objective), tamed(_joined(checks) + shift - 1)

        return task

    def search(self, numbers: Numbers, shift: Any, search: Search) -> Search:
        """In the method's own precision, but from and to float64."""
        numbers, shift, search = _cast((numbers, shift, search), self.precision)
        task = self.task(numbers, shift)
        with jax.enable_x64(self.precision == "float64"):
            upper = self._searched.variables.widths(numbers)
            search = self.optimiser._minimise(task, upper, search)
        return _cast(search, "float64")

    def recheck(self, numbers: Numbers, search: Search) -> tuple[Verdict, Any]:
        """With the verdict comes the correction to each constraint's shift."""
        problem = self.problem
        fractions = self._fractions(numbers, search)
        objective, fine = problem.check(numbers, fractions)
        corrections, prices, first = {}, {}, 0
        for name, (coarse, _) in self._checks.items() if self.constraints else ():
            check, own = fine.checks[name], slice(first, first := first + coarse.size)
            believed = 1 + untamed(search.constraints[own]).reshape(coarse.shape)
            corrections[name] = stations.correction(believed, check.utilisation)
            scale = stations.at_stations(
                jnp.broadcast_to(check.scale, check.utilisation.shape), coarse
            )
            prices[name] = objective * (search.multipliers[own] / scale.ravel()).sum()
        correction = _joined(corrections)

        utilisation = {name: highest(check.utilisation) for name, check in fine.checks.items()}
        worst = highest(jnp.array([0.0, *utilisation.values()]))
        # A design that has lost its equilibrium has no stresses, but it does have a verdict.
        fails = jnp.array([0.0, *utilisation.values()]) > 1 + TOLERANCE
        sound = fine.sound & jnp.isfinite(objective) & (fails.any() | ~jnp.isnan(worst))
        exact = (worst <= 1 + TOLERANCE / 2) & (search.multipliers @ jnp.abs(correction) <= _EXACT)
        # If the mesh accounts for too little of the excess, the search itself could not meet it.
        near = search.constraints + jnp.maximum(correction, 0) > -0.5
        hopeless = worst - 1 > 3 * jnp.abs(correction).max(initial=0.0, where=near) + TOLERANCE
        done = exact | hopeless | ~sound | ~jnp.isfinite(worst) | (self.constraints == 0)
        holds = sound & (worst <= 1 + TOLERANCE)
        volume = jnp.asarray(sum(fine.volumes.values()))
        verdict = Verdict(objective, volume, utilisation, prices, worst, sound, holds, done)
        return verdict, correction

    def attempt(self, numbers: Numbers, start: Start) -> Attempt:
        """All the rounds, for `jit`. With nothing free it is the re-check alone."""
        rounds, recheck = self.begin(numbers, start), jax.jit(self.recheck)

        def advance(rounds: Rounds) -> Rounds:
            search = self.search(numbers, rounds.shift, rounds.search)
            return self.advance(rounds, search, *recheck(numbers, search))

        if not self.problem.variables.count:
            rounds = self.advance(rounds, rounds.search, *recheck(numbers, rounds.search))
        else:
            blank, _ = jax.tree.map(jnp.zeros_like, recheck.eval_shape(numbers, rounds.search))
            rounds = jax.lax.while_loop(lambda r: ~r.over, advance, rounds._replace(verdict=blank))
        return self.end(numbers, rounds)

    # The next three also take stacks of NumPy's arrays, for rounds that are driven from outside.

    def begin(self, numbers: Any, start: Start) -> Rounds:
        point = start.fractions * self.problem.variables.widths(numbers)
        search = self.optimiser._begin(point, self.constraints)
        search = search._replace(multipliers=start.multipliers, curvature=start.curvature)
        return Rounds(search, start.shift, None, search.steps, search.settled)

    def advance(self, rounds: Rounds, search: Search, verdict: Verdict, correction: Any) -> Rounds:
        """From one round to the next, given its search and its re-check."""
        xp: Any = np if isinstance(correction, np.ndarray) else jnp
        count = rounds.number + 1
        over = verdict.done & (search.settled | ~verdict.holds)
        over |= (search.steps >= self.optimiser.iterations) | (count >= _MOST_ROUNDS)
        # Later rounds only tighten, so that they cannot go round in a circle.
        late = count > _MOST_ROUNDS // 2
        over |= late & search.settled & (verdict.worst <= 1 + TOLERANCE / 2)
        shift = rounds.shift + xp.where(late[..., None], xp.maximum(correction, 0), correction)
        # Where it is stuck at a kink, the curvature that it has learnt misleads it.
        fresh = self.optimiser._curvature(search.point.shape[-1])
        curvature = xp.where(search.settled[..., None, None], search.curvature, fresh)
        return Rounds(search._replace(curvature=curvature), shift, verdict, count, over)

    def end(self, numbers: Any, rounds: Rounds) -> Attempt:
        search, shift, verdict, count, _ = rounds
        end = Start(self._fractions(numbers, search), search.multipliers, search.curvature, shift)
        return Attempt(end, verdict, search.settled, search.steps, count, search.history)

    def _fractions(self, numbers: Numbers, search: Search) -> Fractions:
        """Rounded, so that a variable which has all but reached its bound is on it."""
        return (search.point / self.problem.variables.widths(numbers)).round(10).clip(0, 1)


def _joined(checks: dict[str, Any]) -> Float[Array, " constraints"]:
    return jnp.concatenate([jnp.zeros(0), *(values.ravel() for values in checks.values())])


def _cast(tree: Any, dtype: str) -> Any:
    return jax.tree.map(lambda a: jnp.asarray(a, dtype if a.dtype.kind == "f" else None), tree)
