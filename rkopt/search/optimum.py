"""The optimum as a differentiable function of the numbers that are given.

By the envelope theorem, the least objective f* changes with a given number p as the Lagrangian
does while the optimum is held still. The programme minimises log f, so

    df*/dp = f* ∂(log f + λ·c)/∂p.

What is held still is each variable's fraction of its range, so a variable on a bound moves with
that bound, as it must.
"""

from functools import partial
from typing import NoReturn

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.model.model import Model
from rkopt.optimisers import Optimiser, Sqp
from rkopt.parameters.choices import Swept
from rkopt.parameters.packing import Numbers, pack
from rkopt.parameters.record import InputError
from rkopt.runtime.configuration import require_x64
from rkopt.runtime.stacks import rows
from rkopt.search.attempt import Attempt, Start
from rkopt.search.multistart import search_from_all_starts
from rkopt.search.problem import problem_of
from rkopt.search.room import with_room
from rkopt.search.two_mesh import TwoMeshSearch
from rkopt.search.validate import refuse_any, refuse_choices, validate


def least_volume(model: Model, optimiser: Optimiser = Sqp()) -> Float[Array, ""]:  # noqa: B008
    """In m³: `least_objective` with the volume as the objective."""
    return least_objective(model.updated(objective="volume"), optimiser)


def least_objective(model: Model, optimiser: Optimiser = Sqp()) -> Float[Array, ""]:  # noqa: B008
    """The objective that `optimise` reaches, or NaN unless it ends `optimal`.

    `jax.jit`, `jax.vmap` and first derivatives apply, to any given number or bound. Derivatives
    come from the optimality conditions, at the cost of one analysis. Under `jit` and `vmap` the
    mesh cannot be refined, and the values of traced numbers are not checked.
    """
    require_x64()
    refuse_any(model, Swept, "sweep")
    refuse_choices(model, "such an optimum jumps and has no derivative, so call `optimise`")
    validate(model, optimiser)
    layout, numbers = pack(with_room(model))
    problem = problem_of(layout)
    if not problem.variables.count:
        raise InputError("", "nothing is free: call `analyse`, or make a number `Free`")
    return _least(TwoMeshSearch(problem, optimiser), numbers)


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _least(search: TwoMeshSearch, numbers: Numbers) -> Float[Array, ""]:
    _, best = _best_attempt(search, numbers)
    return _optimal_objective(best)


@_least.defjvp
def _least_derivative(
    search: TwoMeshSearch, primals: tuple[Numbers], tangents: tuple[Numbers]
) -> tuple[Float[Array, ""], Float[Array, ""]]:
    (numbers,) = primals
    (change,) = tangents
    search, best = _best_attempt(search, _first_order_only(numbers))
    least = _optimal_objective(best)
    gradient_at = partial(_log_gradient, search)
    if isinstance(least, jax.core.Tracer):
        gradient = gradient_at(numbers, best.end)
    else:
        program = search.problem.programs.translated("gradient", gradient_at)
        gradient = program(numbers, best.end)
    return least, least * (gradient @ change)


def _log_gradient(search: TwoMeshSearch, numbers: Numbers, end: Start) -> Float[Array, " numbers"]:
    """Of the logarithm of the least objective."""

    def lagrangian(numbers: Numbers) -> Float[Array, ""]:
        point = end.fractions * search.problem.variables.widths(numbers)
        objective, constraints = search.evaluate(numbers, end.shift, point)
        return objective + end.multipliers @ constraints

    return jax.grad(lagrangian)(numbers)


def _optimal_objective(best: Attempt) -> Float[Array, ""]:
    return jnp.where(best.optimal & best.resolved, best.recheck.objective, jnp.nan)


def _best_attempt(search: TwoMeshSearch, numbers: Numbers) -> tuple[TwoMeshSearch, Attempt]:
    """The search comes back too, since its mesh may have been refined."""
    if not isinstance(numbers, jax.core.Tracer):
        search, attempts = search_from_all_starts(search, np.asarray(numbers))
        return search, min(attempts, key=Attempt.rank)
    if not search.optimiser.traced:
        raise InputError("optimiser", "SciPy cannot run under `jit` or `vmap`: choose another")
    # Side by side on a CPU, searches would be slower and can deadlock its linear algebra.
    in_turn = jax.custom_batching.sequential_vmap(partial(_traced_best_attempt, search))
    return search, in_turn(numbers)


def _traced_best_attempt(search: TwoMeshSearch, numbers: Numbers) -> Attempt:
    optimiser = search.optimiser
    fractions = search.problem.variables.starts(numbers, optimiser.starts, optimiser.seed)
    attempts = jax.lax.map(partial(search.attempt, numbers), search.cold(fractions))
    optima = jnp.where(attempts.optimal, attempts.recheck.objective, jnp.inf)
    return rows(attempts, optima.argmin())


@jax.custom_jvp
def _first_order_only(numbers: Numbers) -> Numbers:
    """The same numbers, but a second derivative through them is refused rather than wrong."""
    return numbers


@_first_order_only.defjvp
def _refuse_second_order(primals: tuple[Numbers], tangents: tuple[Numbers]) -> NoReturn:
    raise TypeError("the optimum has first derivatives only: take differences of those")
