"""SciPy's SLSQP on JAX's derivatives."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np

from rkopt.optimisers.search import FAR, Linear, Optimiser, Search, residual


class Slsqp(Optimiser):
    """Kraft's method, which shares no code with ours and so serves as a cross-check."""

    kind = "slsqp"
    _traced = False

    def _drive(self, linearise: Callable[[Any], Linear], upper: Any, search: Search) -> Search:
        from scipy.optimize import minimize

        last: dict[bytes, Any] = {}
        history, steps = np.array(search.history), [int(search.steps)]

        def at(point: np.ndarray) -> Any:
            if (key := point.tobytes()) not in last:
                last.clear()
                last[key] = jax.tree.map(np.array, linearise(point.clip(0, upper)))
            return last[key]

        def record(point: np.ndarray) -> None:
            here = at(point)
            history[min(steps[0], len(history) - 1)] = (
                here.objective,
                here.constraints.max(initial=-FAR),
            )
            steps[0] += 1

        limits = {
            "type": "ineq",
            "fun": lambda p: at(p).inert() - at(p).constraints,
            "jac": lambda p: -at(p).jacobian,
        }
        found = minimize(
            lambda point: (at(point).objective, at(point).gradient.copy()),
            np.array(search.point),
            jac=True,
            method="SLSQP",
            bounds=[(0, bound) for bound in upper],
            constraints=[limits] if len(search.multipliers) else [],
            callback=record,
            options={"maxiter": max(1, self.iterations - steps[0]), "ftol": self.tolerance**2},
        )
        record(found.x)
        point, here = found.x.clip(0, upper), at(found.x)
        multipliers = found.multipliers if len(search.multipliers) else search.multipliers
        # It reports success whenever a step gains nothing, which need not be at a minimum.
        slope = residual(point, upper, here.gradient + multipliers @ here.jacobian)
        level = slope <= 100 * self.tolerance * max(1, multipliers.sum() / 3)
        # Its line search and its subproblem give up where the limits cannot be met.
        outside = here.violation() > 10 * self.tolerance
        settled = (found.success and level) or (outside and steps[0] < self.iterations)
        ended: Any = (np.bool_(settled), np.int32(steps[0]), history)
        return Search(point, here.constraints, multipliers, search.curvature, *ended)
