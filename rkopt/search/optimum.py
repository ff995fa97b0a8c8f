"""The optimum as a differentiable function of the numbers that are given."""

from functools import partial
from typing import Any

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
from rkopt.search.problem import problem_of
from rkopt.search.two_mesh import Attempt, Method, Start
from rkopt.search.validate import validate
from rkopt.search.verbs import refuse, search
from rkopt.search.workers import Workers, pool, rows


def least_volume(model: Model, optimiser: Optimiser = Sqp()) -> Float[Array, ""]:  # noqa: B008
    """In m³: `least_objective` with the volume as the objective."""
    return least_objective(model.updated(objective="volume"), optimiser)


def least_objective(model: Model, optimiser: Optimiser = Sqp()) -> Float[Array, ""]:  # noqa: B008
    """The objective that `optimise` reaches, or NaN unless it ends `optimal`.

    `jax.jit`, `jax.vmap` and first derivatives apply, to any given number or bound. Derivatives
    come from the optimality conditions, at the cost of one analysis. Under `jit` and `vmap` the
    mesh cannot be refined, and input is checked only while no number is traced.
    """
    require_x64()
    refuse(model, Swept, "sweep")
    layout, numbers = pack(model)
    if isinstance(numbers, np.ndarray):
        validate(model, optimiser)
    method = Method(problem_of(layout), optimiser)
    if not method.problem.variables.count:
        raise InputError("", "nothing is free: call `analyse`, or make a number `Free`")
    return _least(method, numbers)


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _least(method: Method, numbers: Numbers) -> Any:
    return _solved(method, numbers)[1]


@_least.defjvp
def _least_derivative(method: Method, primals: Any, tangents: Any) -> tuple[Any, Any]:
    """By the envelope theorem, that of the Lagrangian with the optimum held still."""
    method, least, end = _solved(method, _first_order(primals[0]))
    traced = isinstance(least, jax.core.Tracer)
    slope: Any = partial(_slope, method)
    slope = slope if traced else method.problem.compiled("slope", slope, once=True)
    return least, least * (slope(primals[0], end) @ tangents[0])


def _slope(method: Method, numbers: Numbers, end: Any) -> Numbers:
    """Of the logarithm of the least objective. Fractions move with their bounds, as they must."""

    def lagrangian(numbers: Numbers) -> Any:
        point = end.fractions * method.problem.variables.widths(numbers)
        objective, constraints = method.task(numbers, end.shift)(point)
        return objective + end.multipliers @ constraints

    return jax.grad(lagrangian)(numbers)


def _solved(method: Method, numbers: Numbers) -> tuple[Method, Any, Start]:
    """The method comes back too, since its mesh may have been refined."""
    if isinstance(numbers, jax.core.Tracer):
        if not method.optimiser._traced:
            raise InputError("optimiser", "SciPy cannot run under `jit` or `vmap`: choose another")
        # Side by side on a CPU, searches would be slower and can deadlock its linear algebra.
        best = jax.custom_batching.sequential_vmap(partial(_best, method))(numbers)
    else:
        with pool(method.optimiser.starts) as threads:
            workers, attempts = search(
                Workers(method, threads), np.asarray(numbers), lambda _: None
            )
        method, best = workers.method, min(attempts, key=Attempt.rank)
    return method, jnp.where(best.optimal, best.verdict.objective, jnp.nan), best.end


def _best(method: Method, numbers: Numbers) -> Attempt:
    optimiser = method.optimiser
    starts = method.cold(method.problem.variables.starts(numbers, optimiser.starts, optimiser.seed))
    found = jax.lax.map(partial(method.attempt, numbers), starts)
    return rows(found, jnp.where(found.optimal, found.verdict.objective, jnp.inf).argmin())


@jax.custom_jvp
def _first_order(numbers: Numbers) -> Numbers:
    return numbers


@_first_order.defjvp
def _no_second_order(primals: Any, tangents: Any) -> Any:
    raise TypeError("the optimum has first derivatives only: take differences of those")
