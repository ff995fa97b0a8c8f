"""Hawranek's deflection theory: equilibrium on the deformed arch, which moves only vertically.

With the slopes a of the deflection and the thrust H as unknowns, Ritz's method gives

    (K − H G) a + c H = f      equilibrium
    cᵀ a − e H = 0             the span keeps its length

K is the bending stiffness, G the geometric stiffness, f the loads' work, c the work of a unit
thrust on the axis' fall, and e the rib's axial flexibility. Lengths are in half spans and
stiffnesses in the crown's EI.
"""

from math import inf
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float
from scipy.linalg import null_space

import rkopt.formulas.stability.ritz as ritz
from rkopt.formulas.calling import ArchSupports, formula
from rkopt.formulas.numerics import NEWTON_STEPS, arcosh_squared, stumpff
from rkopt.parameters.units import Number

_THRUST_TOLERANCE = 1e-5
"""Newton's steps have found no equilibrium if the thrust misses by more than this fraction of it.

Converged ones miss by rounding, so the value need only leave room for single precision.
"""


class Deflected(NamedTuple):
    """An arch in equilibrium on its deformed shape. The numbers are NaN unless it is `stable`."""

    thrust: Number
    """In N, inwards."""
    moment: Number
    """In N m, positive when sagging."""
    sag: Number
    """In m, downwards."""
    stable: Bool[Array, "..."]


class _RitzEquations(NamedTuple):
    """K, G, c, e and f of the module's equations, with f extended by the last row's zero."""

    stiffness: Float[Array, "modes modes"]
    geometric_stiffness: Float[Array, "modes modes"]
    thrust_work: Float[Array, " modes"]
    stretch: Float[Array, ""]
    rhs: Float[Array, " unknowns"]

    def matrix(self, thrust: Float[Array, ""]) -> Float[Array, "unknowns unknowns"]:
        tangent = self.stiffness - thrust * self.geometric_stiffness
        border = self.thrust_work[:, None]
        return jnp.block([[tangent, border], [border.T, -self.stretch[None, None]]])

    def solve(self, thrust: Float[Array, ""]) -> Float[Array, " unknowns"]:
        """The amplitudes and, last, the thrust that follow from assuming this thrust in H G."""
        return jnp.linalg.solve(self.matrix(thrust), self.rhs)


class _RitzSolution(NamedTuple):
    amplitudes: Float[Array, " modes"]
    thrust: Float[Array, ""]
    stable: Bool[Array, ""]


@formula
def deflection_theory(
    span: Number,
    rise: Number,
    supports: ArchSupports,
    bending: Number,
    *,
    dead: Number,
    left: Number = 0.0,
    right: Number = 0.0,
    at: Number = 0.25,
    axial: Number = inf,
    load_ratio: Number = 1.0,
    stiffness_ratio: Number = 1.0,
) -> Deflected:
    """Hawranek's classical second-order theory. **It is unsafe for steep arches.**

    It ignores horizontal movement, so at under half the buckling load its quarter-point moment is
    up to 8 % low at a rise of a tenth of the span, and up to 28 % low at a quarter. It also finds
    steep arches `stable` under loads that buckle them. Design with `analysis: {order: 2}`.

    The axis is Legay's for the `dead` load at the crown and `load_ratio` times that at the
    springings. `left` and `right` are further loads on each half. EI cos φ grows parabolically to
    `stiffness_ratio` times the crown's. `axial` is EA in N, and `at` a fraction of the span.
    """
    half = span / 2
    modes = _admissible_modes(supports)
    dead_shear, fall = _legay_shear_and_fall(half, rise, load_ratio)
    shears = jnp.stack([dead * dead_shear + live * ritz.POINTS for live in (left, right)])
    equations = _ritz_equations(
        modes,
        fall,
        shears=half**3 / bending * shears,
        stretch=span * (ritz.WEIGHTS @ jnp.sqrt(1 + fall**2)) / axial * bending / half**3,
        stiffness_ratio=stiffness_ratio,
    )
    return _at_section(_equilibrium(equations), modes, at, half, bending, stiffness_ratio)


def _admissible_modes(supports: ArchSupports) -> Float[np.ndarray, "modes 2 terms"]:
    """The slopes of the left and the right half, each taken outwards, that the supports allow."""
    held = [np.kron([1, -1], ritz.MEAN_SLOPE)]  # the halves share the crown's sag
    if supports in ("fixed", "one_hinged"):
        held.extend(np.kron(np.eye(2), ritz.AT_SPRINGING))
    if supports in ("fixed", "two_hinged"):
        held.append(np.kron([1, 1], ritz.AT_CROWN))  # and its slope
    return null_space(np.array(held)).T.reshape(-1, 2, ritz.TERMS)


def _legay_shear_and_fall(
    half: Number, rise: Number, load_ratio: Number
) -> tuple[Float[Array, " points"], Float[Array, " points"]]:
    """The shear of a dead load cosh(ks), and the slope of its thrust line: both ∫cosh(ks) ds."""
    k_squared = arcosh_squared(load_ratio)
    shear = stumpff(1, k_squared * ritz.POINTS**2) * ritz.POINTS
    fall = shear * (rise / half) / stumpff(2, k_squared)
    return shear, fall


def _relative_stiffness(s: Number, stiffness_ratio: Number) -> Number:
    """EI cos φ over the crown's."""
    return 1 + (stiffness_ratio - 1) * s**2


def _ritz_equations(
    modes: Float[np.ndarray, "modes 2 terms"],
    fall: Float[Array, " points"],
    shears: Float[Array | np.ndarray, "2 points"],
    stretch: Number,
    stiffness_ratio: Number,
) -> _RitzEquations:
    def on_modes(matrix: Float[Array, "terms terms"]) -> Float[Array, "modes modes"]:
        return jnp.einsum("ahi,ij,bhj->ab", modes, matrix, modes)

    along = _relative_stiffness(ritz.POINTS, stiffness_ratio)
    # [modes, halves, points]: the work of a unit shear at each of Gauss' points.
    work = np.einsum("ahi,pi,p->ahp", modes, ritz.SLOPES, -ritz.WEIGHTS)
    return _RitzEquations(
        stiffness=on_modes(ritz.bending_stiffness(along)),
        geometric_stiffness=on_modes(ritz.geometric_stiffness(1.0)),
        thrust_work=work.sum(1) @ fall,
        stretch=jnp.asarray(stretch),
        rhs=jnp.append(jnp.sum(work * shears, (1, 2)), 0),
    )


def _equilibrium(equations: _RitzEquations) -> _RitzSolution:
    """The thrust that gives itself back, by Newton's method from none."""

    def resulting(assumed: Float[Array, ""]) -> Float[Array, ""]:
        return equations.solve(assumed)[-1]

    def newton(_: int | Array, assumed: Float[Array, ""]) -> Float[Array, ""]:
        found, slope = jax.jvp(resulting, (assumed,), (jnp.ones_like(assumed),))
        return assumed + (found - assumed) / (1 - slope)

    thrust = jax.lax.fori_loop(0, NEWTON_STEPS, newton, jnp.zeros_like(equations.stretch))
    unknowns = equations.solve(thrust)
    converged = jnp.abs(unknowns[-1] - thrust) <= _THRUST_TOLERANCE * jnp.abs(thrust)
    # The thrust is a multiplier, so a stable state has one negative eigenvalue and no more.
    matrix = jax.lax.stop_gradient(equations.matrix(unknowns[-1]))
    stable = jnp.linalg.eigvalsh(matrix)[1] > 0
    return _RitzSolution(unknowns[:-1], thrust, stable & converged)


def _at_section(
    solution: _RitzSolution,
    modes: Float[np.ndarray, "modes 2 terms"],
    at: Number,
    half: Number,
    bending: Number,
    stiffness_ratio: Number,
) -> Deflected:
    """The results in SI, at a fraction of the span."""
    s = jnp.abs(2 * at - 1)
    slope = solution.amplitudes @ jnp.where(at < 0.5, modes[:, 0], modes[:, 1])
    polynomials = ritz.polynomials_at(s)
    curvature = polynomials[:-1] @ ritz.DERIVATIVE @ slope

    thrust = solution.thrust * bending / half**2
    moment = -bending / half * _relative_stiffness(s, stiffness_ratio) * curvature
    sag = half * polynomials @ ritz.INTEGRAL @ slope
    return Deflected(
        thrust=jnp.where(solution.stable, thrust, jnp.nan),
        moment=jnp.where(solution.stable, moment, jnp.nan),
        sag=jnp.where(solution.stable, sag, jnp.nan),
        stable=solution.stable,
    )
