"""The optimisers, for an objective and constraints of the user's own."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.flatten_util import ravel_pytree
from jaxtyping import Float

from rkopt.optimisers import Optimiser, Sqp
from rkopt.optimisers.search import Linear, Search, linearise, tamed
from rkopt.parameters.choices import Free
from rkopt.parameters.packing import Variables, pack
from rkopt.parameters.record import InputError
from rkopt.runtime.configuration import require_x64
from rkopt.search.result import TOLERANCE

_MOST_SCALINGS = 8


class Minimum(NamedTuple):
    """What `minimise` found, from its best start."""

    status: Literal["optimal", "infeasible", "not_converged"]
    variables: Any
    """Shaped like the start."""
    objective: float
    constraints: Float[np.ndarray, " constraints"]
    shadow_prices: Float[np.ndarray, " constraints"]
    """Objective saved per unit by which each constraint may exceed zero."""


def minimise(
    objective: Callable[[Any], Any],
    start: Any,
    *,
    bounds: tuple[Any, Any],
    constraints: Callable[[Any], Any] = lambda _: (),
    optimiser: Optimiser = Sqp(),  # noqa: B008
) -> Minimum:
    """Minimise a JAX function while no value of `constraints` exceeds zero.

    `start` is an array or any pytree. The lower and the upper bound are each one finite number, or
    are shaped like it. Units do not matter: each function is measured against its own slope.
    """
    require_x64()
    optimiser.validate()
    first, shaped = ravel_pytree(jax.tree.map(lambda leaf: np.asarray(leaf, float), start))
    layout, numbers = pack(list(map(Free, *_bounds(bounds, np.asarray(first)))))
    variables = Variables(layout)
    upper: Any = variables.widths(numbers)

    def chosen(point: Any) -> Any:
        values = variables.values(jnp.asarray(numbers), point / upper)
        return shaped(values.clip(*variables.bounds(numbers)))

    def raw(point: Any) -> tuple[Any, Any]:
        limits, _ = ravel_pytree(constraints(chosen(point)))
        return jnp.reshape(objective(chosen(point)), ()), limits

    def task(scales: Any, point: Any) -> tuple[Any, Any]:
        value, limits = raw(point)
        return value / scales[0], tamed(limits / scales[1:])

    measure = jax.jit(partial(linearise, raw))
    linear = jax.jit(lambda scales, point: linearise(partial(task, scales), point))

    def search_on(scales: Any, search: Search) -> Search:
        if optimiser._traced:
            return optimiser._minimise(partial(task, scales), upper, search)
        return optimiser._drive(partial(linear, scales), upper, search)

    run = jax.jit(search_on) if optimiser._traced else search_on
    found = [
        _descend(optimiser, run, measure, fractions * upper)
        for fractions in variables.starts(numbers, optimiser.starts, optimiser.seed)
    ]
    best = min(found, key=lambda each: each[0])[1]
    return best._replace(variables=jax.tree.map(np.asarray, jax.jit(chosen)(best.variables)))


def _descend(optimiser: Optimiser, run: Any, measure: Any, point: Any) -> tuple[Any, Minimum]:
    """One start, and its rank. Scales taken at a poor start mislead, so they are taken anew."""
    here = jax.device_get(measure(point))
    search, scales = optimiser._begin(point, len(here.constraints)), _scales(here)
    steepest, settled = np.abs(here.gradient).max(), False
    for _ in range(_MOST_SCALINGS):
        last, was_settled = search.point, settled
        search = jax.device_get(run(scales, search))
        here = jax.device_get(measure(search.point))
        prices = search.multipliers * scales[0] / scales[1:]
        used, scales, settled = scales, _scales(here, steepest), search.settled
        matters = np.append(True, here.constraints > -0.1 * scales[1:])
        # At a minimum of zero the scale falls for ever, but the point stays where it is.
        if steady := was_settled and np.abs(search.point - last).max() <= optimiser.tolerance:
            settled = True
        if steady := steady or (np.abs(np.log(scales / used))[matters] < 1).all():
            break
        fresh = optimiser._curvature(len(point))
        search = search._replace(multipliers=prices * scales[1:] / scales[0], curvature=fresh)
    excess = np.max(here.constraints / scales[1:], initial=0.0)
    finite = bool(np.isfinite([here.objective, excess]).all())
    holds, settled = finite and excess <= TOLERANCE, finite and steady and settled
    status: Any = ("optimal" if holds else "infeasible") if settled else "not_converged"
    rank = (not finite, not holds, holds and not settled, here.objective if holds else excess)
    return rank, Minimum(status, search.point, float(here.objective), here.constraints, prices)


def _scales(here: Linear, most: float = np.inf) -> Float[np.ndarray, " functions"]:
    """Of the objective, then of each constraint. The objective's size counts up to `most`."""
    sizes = np.append(np.minimum(abs(here.objective), most), np.abs(here.constraints))
    scales = np.maximum(sizes, np.abs(np.vstack([here.gradient, here.jacobian])).max(1))
    return np.where((scales > 0) & np.isfinite(scales), scales, 1.0)


def _bounds(bounds: tuple[Any, Any], start: np.ndarray) -> tuple[Any, Any, Any]:
    lower, upper = (np.asarray(ravel_pytree(bound)[0], float) for bound in bounds)
    if not start.size or {lower.size, upper.size} - {1, start.size}:
        raise InputError("bounds", f"must each be one number, or {start.size} as in the start")
    lower, upper = np.broadcast_to(lower, start.shape), np.broadcast_to(upper, start.shape)
    if not np.isfinite([lower, upper]).all():
        raise InputError("bounds", "must be finite, since further starts are drawn between them")
    if not ((lower <= start) & (start <= upper)).all():
        raise InputError("start", "must lie between the bounds")
    return lower, upper, start
