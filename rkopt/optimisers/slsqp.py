"""SciPy's SLSQP on JAX's derivatives."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np

from rkopt.optimisers.search import FAR, Linear, Optimiser, Search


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
            "fun": lambda p: -at(p).constraints,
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
        # Its line search and its subproblem give up where the limits cannot be met.
        outside = at(found.x).constraints.max(initial=0.0) > 10 * self.tolerance
        settled = found.success or (outside and steps[0] < self.iterations)
        multipliers = found.multipliers if len(search.multipliers) else search.multipliers
        ended: Any = (np.bool_(settled), np.int32(steps[0]), history)
        point = found.x.clip(0, upper)
        return Search(point, at(found.x).constraints, multipliers, search.curvature, *ended)
