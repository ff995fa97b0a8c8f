"""One attempt at an optimum: search on a coarse mesh, re-check on a fine one, correct, repeat.

The correction shifts each coarse constraint by what the fine mesh finds at and about its station,
so the search ends on the exact limits at the price of the coarse mesh.
"""

from functools import cached_property, partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.design.problem import Problem, highest
from rkopt.design.result import TOLERANCE
from rkopt.optimisers import Optimiser, Slsqp
from rkopt.optimisers.search import FAR, Linear, Search, Task, linearise, tamed
from rkopt.parameters.packing import Fractions, Numbers

_MOST_ROUNDS = 8
_PRECISION = 2e-4
"""A further round is due while it would change a utilisation or the objective by more."""


class Verdict(NamedTuple):
    """What the fine mesh says of the point that a search has reached."""

    objective: Float[Array, ""]
    volume: Float[Array, ""]
    utilisation: dict[str, Float[Array, ""]]
    prices: dict[str, Float[Array, ""]]
    """Objective saved per unit of each limit."""
    sound: Bool[Array, ""]
    """The equations have a solution."""
    holds: Bool[Array, ""]
    """Sound, finite, and within every limit."""
    shift: Float[Array, " constraints"]
    done: Bool[Array, ""]


class Attempt(NamedTuple):
    search: Search
    fractions: Fractions
    verdict: Verdict
    rounds: Int[Array, ""]

    @property
    def optimal(self) -> Any:
        return self.verdict.holds & self.search.settled

    def status(self) -> Any:
        """Not for `jit`, but for batches too."""
        verdict, stopped = self.verdict, "not_converged"
        ended = np.where(self.search.settled & verdict.done, "infeasible", stopped)
        found = np.where(verdict.holds, np.where(self.optimal, "optimal", stopped), ended)
        return np.where(verdict.sound, found, "unsolvable")

    def rank(self) -> tuple[int, float]:
        """Lower is better: an optimum, then a design that holds, then the least violation."""
        if self.verdict.holds:
            return int(not self.optimal), float(self.verdict.objective)
        worst = float(np.max([0.0, *self.verdict.utilisation.values()]))
        return (2, worst) if self.verdict.sound and np.isfinite(worst) else (3, 0.0)


class Method:
    """An optimiser at work on a problem. `search` and `recheck` are pure, and can be batched."""

    def __init__(self, problem: Problem, optimiser: Optimiser) -> None:
        self.problem, self.optimiser = problem, optimiser
        name = repr((type(optimiser), optimiser.iterations, optimiser.tolerance))
        self._search = problem.compiled(f"search {name}", self.search)
        self._linear = problem.compiled("linear", self._linearise)
        self._recheck = problem.compiled("recheck", self.recheck)

    @cached_property
    def constraints(self) -> int:
        """How many there are. Counting needs a trace, so the answer is kept like a program."""

        def count() -> int:
            numbers, fractions = (
                np.ones(self.problem.layout.size),
                np.ones(self.problem.variables.count),
            )
            return len(jax.eval_shape(self._coarse, numbers, fractions)[1])

        return int(self.problem.compiled("constraints", count, once=True)())

    def _coarse(self, numbers: Numbers, fractions: Fractions) -> tuple[Any, Any]:
        objective, assessment = self.problem.assess(numbers, fractions, self.problem.mesh)
        checks = sorted(assessment.checks.items())
        return objective, jnp.concatenate(
            [jnp.zeros(0), *(c.utilisation.ravel() for _, c in checks)]
        )

    def task(self, numbers: Numbers, shift: Any) -> Task:
        """The optimiser's point is the variables' fractions times their widths."""

        def task(point: Any) -> tuple[Any, Any]:
            fractions = point / self.problem.variables.widths(numbers)
            objective, utilisation = self._coarse(numbers, fractions)
            return jnp.log(objective), tamed(utilisation + shift - 1)

        return task

    def _linearise(self, numbers: Numbers, shift: Any, point: Any) -> Linear:
        return linearise(self.task(numbers, shift), point)

    def search(self, numbers: Numbers, shift: Any, search: Search) -> Search:
        upper = self.problem.variables.widths(numbers)
        return self.optimiser._minimise(self.task(numbers, shift), upper, search)

    def recheck(
        self, numbers: Numbers, fractions: Fractions, multipliers: Any, shift: Any, rounds: Any
    ) -> Verdict:
        """`shift` is the one that the search used, and the verdict holds the next."""
        problem = self.problem
        objective, fine = problem.assess(numbers, fractions, problem.mesh.refined())
        coarse = problem.assess(numbers, fractions, problem.mesh)[1] if len(shift) else None
        defects, prices, first = [jnp.zeros(0)], {}, 0
        for name, check in sorted(coarse.checks.items()) if coarse else ():
            rough = check.utilisation
            defects.append(_defect(rough, fine.checks[name].utilisation).ravel())
            own = multipliers[first : (first := first + rough.size)].reshape(rough.shape)
            prices[name] = objective * (own / check.scale).sum()
        wanted = jnp.concatenate(defects)
        wanted = jnp.where(jnp.isfinite(wanted), wanted, shift)
        # Later rounds only tighten, so that they cannot go round in a circle.
        wanted = jnp.where(rounds >= 3, jnp.maximum(wanted, shift), wanted)

        utilisation = {name: highest(check.utilisation) for name, check in fine.checks.items()}
        worst = highest(jnp.array([0.0, *utilisation.values()]))
        sound = jnp.asarray(fine.sound) & jnp.isfinite(objective)
        gain = multipliers @ jnp.abs(wanted - shift)
        exact = (worst <= 1 + _PRECISION) & (gain <= _PRECISION)
        # If the shifts account for too little of the excess, the search itself could not meet them.
        hopeless = worst - 1 > 3 * jnp.abs(wanted - shift).max(initial=0.0) + TOLERANCE
        done = exact | hopeless | ~sound | ~jnp.isfinite(worst)
        holds = sound & (worst <= 1 + TOLERANCE)
        volume = jnp.asarray(sum(fine.volumes.values()))
        return Verdict(objective, volume, utilisation, prices, sound, holds, wanted, done)

    def begin(self, numbers: Numbers, fractions: Fractions) -> tuple[Search, Any]:
        """A search from nothing, and its shift."""
        point = fractions * self.problem.variables.widths(numbers)
        return self.optimiser._begin(point, self.constraints), np.zeros(self.constraints)

    def prepare(self, numbers: Numbers) -> list[Any]:
        """Calls that each compile one program, to be run side by side."""
        fractions = self.problem.variables.start(numbers)
        search, shift = self.begin(numbers, fractions)
        return [
            partial(self._search.program, numbers, shift, search)
            if self.optimiser._traced
            else partial(self._linear.program, numbers, shift, search.point),
            partial(self._recheck.program, numbers, fractions, shift, shift, np.int32(0)),
        ]

    def attempt(self, numbers: Any, search: Search, shift: Any) -> Attempt:
        """All the rounds, driven from outside `jit`."""
        upper: Any = self.problem.variables.widths(numbers)
        for rounds in np.arange(1, _MOST_ROUNDS + 1, dtype=np.int32):
            if isinstance(self.optimiser, Slsqp):
                search = self.optimiser._drive(partial(self._linear, numbers, shift), upper, search)
            else:
                search = _fetch(self._search(numbers, shift, search))
            fractions = (search.point / upper).clip(0, 1)
            verdict = _fetch(self._recheck(numbers, fractions, search.multipliers, shift, rounds))
            if search.steps >= self.optimiser.iterations or (
                verdict.done and (search.settled or not verdict.holds)
            ):
                break
            shift = verdict.shift
            if (
                not search.settled
            ):  # stuck at a kink, where the curvature that it has learnt misleads it
                search = search._replace(curvature=self.begin(numbers, fractions)[0].curvature)
        return Attempt(search, fractions, verdict, rounds)  # type: ignore[arg-type]


def _fetch(tree: Any) -> Any:
    return jax.tree.map(np.asarray, tree)


def _defect(coarse: Any, fine: Any) -> Any:
    """How much higher the fine mesh reads at each coarse station, or in a bulge beside it."""
    coarse, fine = jnp.maximum(coarse, -FAR), jnp.maximum(fine, -FAR)
    if coarse.shape == fine.shape:
        return fine - coarse
    if fine.shape != (*coarse.shape[:-1], 4 * coarse.shape[-1] - 3):
        return jnp.full(coarse.shape, fine.max() - coarse.max())
    stations = fine[..., ::4]
    inside = fine[..., :-1].reshape(*coarse.shape[:-1], -1, 4).max(-1)
    bulge = jnp.maximum(inside - jnp.maximum(stations[..., :-1], stations[..., 1:]), 0)
    bulge = jnp.pad(bulge, [(0, 0)] * (bulge.ndim - 1) + [(1, 1)])
    return stations - coarse + jnp.maximum(bulge[..., :-1], bulge[..., 1:])
