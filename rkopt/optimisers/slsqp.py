"""SciPy's SLSQP on JAX's derivatives."""

import jax
import numpy as np
from jaxtyping import Float

from rkopt.optimisers.optimiser import Optimiser, OptimiserState
from rkopt.optimisers.programme import FAR, Linearisation, Programme, is_level, projected_slope

_CLEARLY_OUTSIDE = 10
"""In tolerances: a violation that is no mere inaccuracy."""


class Slsqp(Optimiser):
    """Kraft's method, which shares no code with ours and so serves as a cross-check."""

    kind = "slsqp"
    usual_steps = 100
    traced = False

    def minimise(self, programme: Programme, state: OptimiserState) -> OptimiserState:
        from scipy.optimize import minimize

        calls = _ScipyCallbacks(programme, state)
        constrained = len(state.multipliers) > 0
        limits = {"type": "ineq", "fun": calls.margins, "jac": calls.margins_jacobian}
        found = minimize(
            calls.objective,
            np.array(state.point),
            jac=True,
            method="SLSQP",
            bounds=[(0, bound) for bound in programme.upper],
            constraints=[limits] if constrained else [],
            callback=calls.record,
            # SciPy's tolerance is on the objective, which near a minimum errs by the slope squared.
            options={"maxiter": max(1, self.iterations - calls.steps), "ftol": self.tolerance**2},
        )
        calls.record(found.x)
        point = found.x.clip(0, programme.upper)
        here = calls.at(found.x)
        multipliers = found.multipliers if constrained else state.multipliers

        # It reports success whenever a step gains nothing, which need not be at a minimum.
        slope = projected_slope(point, programme.upper, here.lagrangian_gradient(multipliers))
        converged = found.success and is_level(slope, multipliers, self.tolerance)
        # Its line search and its subproblem give up where the limits cannot be met.
        outside = here.violation() > _CLEARLY_OUTSIDE * self.tolerance
        gave_up = outside and calls.steps < self.iterations
        return state._replace(
            point=point,
            constraints=here.constraints,
            multipliers=multipliers,
            settled=np.bool_(converged or gave_up),
            steps=np.int32(calls.steps),
            history=calls.history,
        )


class _ScipyCallbacks:
    """SciPy asks for each value and derivative on its own, so the last linearisation is kept."""

    def __init__(self, programme: Programme, state: OptimiserState) -> None:
        self.history = np.array(state.history)
        self.steps = int(state.steps)
        self._programme = programme
        self._last: dict[bytes, Linearisation] = {}

    def at(self, point: Float[np.ndarray, " variables"]) -> Linearisation:
        key = point.tobytes()
        if key not in self._last:
            found = self._programme.linearise(point.clip(0, self._programme.upper))
            self._last = {key: jax.tree.map(np.array, found)}
        return self._last[key]

    def objective(
        self, point: Float[np.ndarray, " variables"]
    ) -> tuple[float, Float[np.ndarray, " variables"]]:
        """With a copy of its gradient, which SciPy may overwrite."""
        here = self.at(point)
        return float(here.objective), np.array(here.gradient)

    def margins(self, point: Float[np.ndarray, " variables"]) -> Float[np.ndarray, " constraints"]:
        """SciPy's constraints must not fall below zero."""
        here = self.at(point)
        return np.subtract(here.inert(), here.constraints)

    def margins_jacobian(
        self, point: Float[np.ndarray, " variables"]
    ) -> Float[np.ndarray, "constraints variables"]:
        return np.negative(self.at(point).jacobian)

    def record(self, point: Float[np.ndarray, " variables"]) -> None:
        here = self.at(point)
        row = min(self.steps, len(self.history) - 1)
        self.history[row] = here.objective, here.constraints.max(initial=-FAR)
        self.steps += 1
