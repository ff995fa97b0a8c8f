"""The recipe for a new optimiser: one class, with a `kind` and `minimise`.

The starts, the re-check and the verdict then work with it, and an experiment can name it.
"""

import tests.conftest  # noqa: F401

# isort: split
import jax
import numpy as np
from scipy.optimize import linprog

from rkopt import optimise
from rkopt.experiment import loads
from rkopt.optimisers import Optimiser
from rkopt.optimisers.programme import is_level, projected_slope


class Slp(Optimiser):
    """Sequential linear programming, with a move limit that halves where a variable turns back."""

    kind = "slp"
    traced = False
    move: float = 0.5
    """The first move limit."""

    def minimise(self, programme, state):
        point = np.array(state.point)
        moves = np.full(len(point), self.move)
        last_step = np.zeros(len(point))
        while True:
            here = jax.device_get(programme.linearise(point))
            state = state.recorded(here.objective, here.constraints)
            lower = np.maximum(-point, -moves)
            upper = np.minimum(programme.upper - point, moves)
            step, multipliers = linear_step(here, lower, upper)

            arrived = np.abs(step).max() < self.tolerance
            if arrived or state.steps >= self.iterations:
                gradient = here.lagrangian_gradient(multipliers)
                slope = projected_slope(point, programme.upper, gradient)
                settled = is_level(slope, multipliers, self.tolerance) & arrived
                return state._replace(point=point, multipliers=multipliers, settled=settled)

            moves[step * last_step < 0] /= 2
            point = point + step
            last_step = step


def linear_step(here, lower, upper, penalty=100.0):
    """Minimise g·d + penalty·v with c + J·d ≤ v. Returns d and the multipliers."""
    found = linprog(
        np.append(here.gradient, penalty),
        A_ub=np.column_stack([here.jacobian, -np.ones(len(here.constraints))]),
        b_ub=-here.constraints,
        bounds=[*zip(lower, upper, strict=True), (0, None)],
    )
    return found.x[:-1], -found.ineqlin.marginals


BRACKET = """
structure:
  kind: frame
  joints: {foot: [0, 0], top: [0, 3 m], tip: [4 m, 0]}
  supports: {foot: pinned, top: pinned}
  members:
    strut: {from: foot, to: tip, section: {kind: bar, area: {min: 1 cm^2, max: 100 cm^2}}}
    tie: {from: top, to: tip, section: {kind: bar, area: {min: 1 cm^2, max: 100 cm^2}}}
material: {modulus: 200 GPa}
loads:
  weight: {kind: point, joint: tip, force: [0, -300 kN]}
limits: {compression: 100 MPa, tension: 200 MPa}
optimiser: {kind: slp, starts: 2, move: 1}
"""

if __name__ == "__main__":
    experiment = loads(BRACKET)
    optimiser = experiment.settings.optimiser
    assert isinstance(optimiser, Slp) and optimiser.move == 1
    result = optimise(experiment.model, optimiser)

    # By statics the strut carries 400 kN over 4 m and the tie 500 kN over 5 m, each at its limit.
    strut = 4 * 400e3 / 100e6
    tie = 5 * 500e3 / 200e6
    assert result.status == "optimal", result.message
    np.testing.assert_allclose(result.volume, strut + tie, rtol=1e-3)
    assert len(result.starts) >= 2
    np.testing.assert_allclose(result.starts, strut + tie, rtol=1e-3)
    assert set(result.active) == {"compression", "tension"}
    np.testing.assert_allclose(result.shadow_prices["compression"], strut / 100e6, rtol=1e-2)
    np.testing.assert_allclose(result.shadow_prices["tension"], tie / 200e6, rtol=1e-2)
