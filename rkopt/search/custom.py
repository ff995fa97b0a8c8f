"""The optimisers, for an objective and constraints of the user's own.

The optimisers need functions for which a change of 1 is large. So each function is divided by a
scale: the larger of its size and its steepest slope. Scales taken at a poor start mislead, so they
are taken anew where a search ends, and it goes on until they hold.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.flatten_util import ravel_pytree
from jaxtyping import Array, Float

from rkopt.optimisers import Optimiser, Sqp
from rkopt.optimisers.optimiser import OptimiserState
from rkopt.optimisers.programme import (
    Linearisation,
    ObjectiveAndConstraints,
    PerVariable,
    Programme,
    linearise,
    log_compress,
)
from rkopt.parameters.choices import Free
from rkopt.parameters.packing import Variables, pack
from rkopt.parameters.record import InputError
from rkopt.runtime.configuration import require_x64
from rkopt.search.result import TOLERANCE
from rkopt.search.validate import validate_optimiser

_FunctionScales = Float[Array | np.ndarray, " functions"]
"""Of the objective, then of each constraint."""

_MOST_SCALINGS = 8
"""A search whose scales still change after so many has not converged."""
_NEAR_LIMIT = 0.1
"""The scale of a constraint matters only within this share of it from the limit."""
_SCALE_DRIFT = 1.0
"""Scales hold while their logarithms change by less, which the tolerances can bear."""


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
    validate_optimiser(optimiser)
    flat_start, unflatten = ravel_pytree(jax.tree.map(partial(np.asarray, dtype=float), start))
    layout, numbers = pack(_free_numbers(bounds, np.asarray(flat_start)))
    variables = Variables(layout)
    upper = variables.widths(numbers)

    def chosen(point: PerVariable) -> Any:
        values = variables.values(jnp.asarray(numbers), point / upper)
        return unflatten(jnp.clip(values, *variables.bounds(numbers)))

    def evaluate(point: PerVariable) -> ObjectiveAndConstraints:
        limits, _ = ravel_pytree(constraints(chosen(point)))
        return jnp.asarray(objective(chosen(point)), float).reshape(()), limits.astype(float)

    search = _RescalingSearch(optimiser, evaluate, upper)
    starts = variables.starts(numbers, optimiser.starts, optimiser.seed)
    best = min((search.descend(fractions * upper) for fractions in starts), key=_Descent.rank)
    return Minimum(
        status=best.status(),
        variables=jax.tree.map(np.asarray, jax.jit(chosen)(best.point)),
        objective=float(best.here.objective),
        constraints=np.asarray(best.here.constraints),
        shadow_prices=np.asarray(best.shadow_prices),
    )


class _Descent(NamedTuple):
    """Where the search from one start has ended."""

    point: PerVariable
    here: Linearisation
    """In the user's units."""
    shadow_prices: Float[Array | np.ndarray, " constraints"]
    excess: float
    """The largest violation, in its own scale."""
    settled: bool
    """The optimiser has settled, and the scales have held."""

    def status(self) -> Literal["optimal", "infeasible", "not_converged"]:
        if not (self.settled and self._finite()):
            return "not_converged"
        return "optimal" if self._holds() else "infeasible"

    def rank(self) -> tuple[int, float]:
        """Lower is better: an optimum, then a point that holds, then the least violation."""
        if self._holds():
            return 0 if self.settled else 1, float(self.here.objective)
        return 2 if self._finite() else 3, self.excess

    def _finite(self) -> bool:
        return bool(np.isfinite(self.here.objective) and np.isfinite(self.excess))

    def _holds(self) -> bool:
        return self._finite() and self.excess <= TOLERANCE


class _RescalingSearch:
    """An optimiser on the user's functions. One compilation serves all starts and scales."""

    def __init__(
        self,
        optimiser: Optimiser,
        evaluate: Callable[[PerVariable], ObjectiveAndConstraints],
        upper: PerVariable,
    ) -> None:
        self._optimiser = optimiser
        self._evaluate = evaluate
        self._upper = upper
        self._unscaled = jax.jit(partial(linearise, evaluate))
        self._linearise = jax.jit(lambda scales, point: self._programme(scales).linearise(point))
        self._search: Callable[[_FunctionScales, OptimiserState], OptimiserState]
        self._search = jax.jit(self._traced_search) if optimiser.traced else self._host_search

    def descend(self, point: PerVariable) -> _Descent:
        """From one start."""
        here = jax.device_get(self._unscaled(point))
        state = self._optimiser.first_state(point, len(here.constraints))
        scales = _scales(here)
        first_slope = np.abs(here.gradient).max()
        for _ in range(_MOST_SCALINGS):
            before = state
            state = jax.device_get(self._search(scales, before))
            here = jax.device_get(self._unscaled(state.point))
            prices = state.multipliers * scales[0] / scales[1:]
            used = scales
            scales = _scales(here, first_slope)

            # At a minimum of zero the scale falls for ever, but the point stays where it is.
            moved = np.abs(state.point - before.point).max()
            stayed = before.settled and moved <= self._optimiser.tolerance
            steady = stayed or _scales_hold(here, used, scales)
            if steady:
                break
            state = state._replace(
                multipliers=prices * scales[1:] / scales[0],
                curvature=self._optimiser.first_curvature(len(point)),
            )
        excess = float(np.max(here.constraints / scales[1:], initial=0.0))
        settled = bool(stayed or (steady and state.settled))
        return _Descent(state.point, here, prices, excess, settled)

    def _programme(self, scales: _FunctionScales) -> Programme:
        def scaled(point: PerVariable) -> ObjectiveAndConstraints:
            objective, constraints = self._evaluate(point)
            return objective / scales[0], log_compress(constraints / scales[1:])

        return Programme.of(scaled, self._upper)

    def _traced_search(self, scales: _FunctionScales, state: OptimiserState) -> OptimiserState:
        return self._optimiser.minimise(self._programme(scales), state)

    def _host_search(self, scales: _FunctionScales, state: OptimiserState) -> OptimiserState:
        programme = self._programme(scales)._replace(linearise=partial(self._linearise, scales))
        return self._optimiser.minimise(programme, state)


def _scales(here: Linearisation, most: float = np.inf) -> Float[np.ndarray, " functions"]:
    """The objective's size counts up to `most`, so that a constant in it hides no slope."""
    sizes = np.append(np.minimum(np.abs(here.objective), most), np.abs(here.constraints))
    slopes = np.abs(np.vstack([here.gradient, here.jacobian])).max(1)
    scales = np.maximum(sizes, slopes)
    return np.where((scales > 0) & np.isfinite(scales), scales, 1.0)


def _scales_hold(here: Linearisation, used: _FunctionScales, found: _FunctionScales) -> bool:
    near_limit = here.constraints > -_NEAR_LIMIT * found[1:]
    matters = np.append(True, near_limit)
    drift = np.abs(np.log(found / used))
    return bool((drift[matters] < _SCALE_DRIFT).all())


def _free_numbers(bounds: tuple[Any, Any], start: Float[np.ndarray, " variables"]) -> list[Free]:
    """One for each number of the start."""
    lower, upper = (np.asarray(ravel_pytree(bound)[0], float) for bound in bounds)
    if not start.size or not {lower.size, upper.size} <= {1, start.size}:
        raise InputError("bounds", f"must each be one number, or {start.size} as in the start")
    lower = np.broadcast_to(lower, start.shape)
    upper = np.broadcast_to(upper, start.shape)
    if not np.isfinite([lower, upper]).all():
        raise InputError("bounds", "must be finite, since further starts are drawn between them")
    if not ((lower <= start) & (start <= upper)).all():
        raise InputError("start", "must lie between the bounds")
    return list(map(Free, lower, upper, start))
