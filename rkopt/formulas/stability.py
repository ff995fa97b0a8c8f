"""In-plane buckling of parabolic arches, and Hawranek's deflection theory (1936).

Both are solved by Ritz's method with polynomials for the slope, which converges to rounding.
Lengths are in m, `bending` is the crown's EI in N m², and loads act downwards in N/m of span.
"""

from math import inf
from typing import Any, Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import solve_triangular
from jaxtyping import Array, Bool, Float
from numpy.polynomial import legendre
from scipy.linalg import null_space

from rkopt.formulas._calling import Real, Supports, formula
from rkopt.formulas._series import arcosh_squared, gauss, hyperbolic

__all__ = [
    "BucklingCoefficients",
    "Deflected",
    "amplification",
    "buckling_coefficients",
    "buckling_load",
    "deflection_theory",
]

_TERMS = 14
_POINTS, _WEIGHTS = gauss(24)  # along half the span, from the crown
_SLOPES = legendre.legvander(2 * _POINTS - 1, _TERMS - 1)
_DERIVATIVE = np.pad(legendre.legder(np.eye(_TERMS), scl=2), ((0, 1), (0, 0)))
_INTEGRAL = legendre.legint(np.eye(_TERMS), lbnd=1, scl=0.5)
_CROWN, _SPRINGING = legendre.legvander([-1, 1], _TERMS - 1)
_MEAN = _WEIGHTS @ _SLOPES


class BucklingCoefficients(NamedTuple):
    """C in the critical thrust C EI/l², for each kind of mode. The lower one governs."""

    antisymmetric: Real
    symmetric: Real


class Deflected(NamedTuple):
    """An arch in equilibrium on its deformed shape. The numbers are NaN unless it is `stable`."""

    thrust: Real
    """In N, inwards."""
    moment: Real
    """In N m, positive when sagging."""
    sag: Real
    """In m, downwards."""
    stable: Bool[Array, "..."]


@formula
def buckling_coefficients(
    rise_ratio: Real, supports: Supports, inertia: Literal["constant", "secant"] = "constant"
) -> BucklingCoefficients:
    """The classical bifurcation of an inextensible parabola under a uniform vertical load.

    The load stays vertical and no deck helps. `secant` means I = I_crown/cos φ. A flat arch with
    a crown hinge snaps through sooner, because its rib shortens.
    """
    secant_squared = 1 + (4 * rise_ratio * _POINTS) ** 2
    stiffness = _energy(_SLOPES @ _DERIVATIVE, secant_squared**-0.5 if inertia == "constant" else 1)
    softening = _energy(_SLOPES, secant_squared)

    # One kind of mode keeps the crown's level, the other keeps it at midspan. Both go in one batch
    # of equal sizes, since independent batched factorisations can deadlock on a CPU.
    held = [_SPRINGING] if supports in ("fixed", "one_hinged") else []
    level, central = [_MEAN, *held], [_WEIGHTS * _POINTS @ _SLOPES, *held]
    if supports in ("fixed", "two_hinged"):
        level, central = [*level, np.eye(_TERMS)[-1]], [*central, _CROWN]
    bases = np.array([null_space(np.array(conditions)).T for conditions in (level, central)])
    factor = jnp.linalg.cholesky(bases @ stiffness @ bases.mT)
    modes = solve_triangular(factor, bases, lower=True)
    return BucklingCoefficients(*4 / jnp.linalg.eigvalsh(modes @ softening @ modes.mT)[:, -1])


@formula
def buckling_load(
    span: Real,
    rise: Real,
    bending: Real,
    supports: Supports,
    inertia: Literal["constant", "secant"] = "constant",
) -> Real:
    """The uniform load in N/m at which the arch of `buckling_coefficients` buckles."""
    coefficient = jnp.minimum(*buckling_coefficients(rise / span, supports, inertia))
    return 8 * coefficient * bending * rise / span**4


@formula
def amplification(thrust: Real, critical_thrust: Real) -> Real:
    """Timoshenko's factor on the antisymmetric first-order moment; infinite once it buckles.

    It is close for hinged arches, and too high at fixed springings.
    """
    spare = 1 - thrust / critical_thrust
    return jnp.where(spare <= 0, jnp.inf, 1 / jnp.where(spare <= 0, 1, spare))


@formula
def deflection_theory(
    span: Real,
    rise: Real,
    supports: Supports,
    bending: Real,
    *,
    dead: Real,
    left: Real = 0.0,
    right: Real = 0.0,
    at: Real = 0.25,
    axial: Real = inf,
    load_ratio: Real = 1.0,
    stiffness_ratio: Real = 1.0,
) -> Deflected:
    """Hawranek's classical second-order theory. **It is unsafe for steep arches.**

    It ignores horizontal movement, so at under half the buckling load its quarter-point moment is
    up to 8 % low at a rise of a tenth of the span, and up to 28 % low at a quarter. It also finds
    steep arches `stable` under loads that buckle them. Design with `analysis: {order: 2}`.

    The axis is Legay's for the `dead` load at the crown and `load_ratio` times that at the
    springings. `left` and `right` are further loads on each half. EI cos φ grows parabolically to
    `stiffness_ratio` times the crown's. `axial` is EA in N, and `at` a fraction of the span.
    """
    half, square, s = span / 2, arcosh_squared(load_ratio), _POINTS
    # ∫cosh(ks) ds gives both the dead load's shear and the fall of the axis.
    growth = s * hyperbolic(1, square * s**2)
    fall = rise / half * growth / hyperbolic(2, square)
    stretch = span * (_WEIGHTS @ jnp.sqrt(1 + fall**2)) / axial * bending / half**3
    shears = half**3 / bending * jnp.stack([dead * growth + p * s for p in (left, right)])

    # Each half has its own outward slope; they share the crown's sag, and its slope if unbroken.
    conditions = [np.kron([1, -1], _MEAN)]
    if supports in ("fixed", "one_hinged"):
        conditions += list(np.kron(np.eye(2), _SPRINGING))
    if supports in ("fixed", "two_hinged"):
        conditions.append(np.kron([1, 1], _CROWN))
    modes = null_space(np.array(conditions)).T.reshape(-1, 2, _TERMS)

    def on_modes(matrix: Any) -> Any:
        return jnp.einsum("ahi,ij,bhj->ab", modes, matrix, modes)

    def stiffness_at(s: Real) -> Real:
        return 1 + (stiffness_ratio - 1) * s**2

    stiffness = on_modes(_energy(_SLOPES @ _DERIVATIVE, stiffness_at(s)))
    softening = on_modes(_energy(_SLOPES, 1))
    work = np.einsum("ahi,pi,p->ahp", modes, _SLOPES, -_WEIGHTS)
    closing, loading = work.sum(1) @ fall, jnp.append(jnp.sum(work * shears, (1, 2)), 0)

    def equations(thrust: Real) -> Any:
        border = closing[:, None]
        return jnp.block(
            [[stiffness - thrust * softening, border], [border.T, -stretch[None, None]]]
        )

    def solve(thrust: Real) -> Any:
        return jnp.linalg.solve(equations(thrust), loading)

    def newton(_: int, thrust: Real) -> Real:
        found, slope = jax.jvp(lambda h: solve(h)[-1], (thrust,), (jnp.ones_like(thrust),))
        return thrust + (found - thrust) / (1 - slope)

    thrust = jax.lax.fori_loop(0, 12, newton, jnp.zeros_like(stretch))
    solution = solve(thrust)
    # The thrust is a multiplier, so a stable state has one negative eigenvalue and no more.
    stable = jnp.linalg.eigvalsh(jax.lax.stop_gradient(equations(solution[-1])))[1] > 0
    stable &= jnp.abs(solution[-1] - thrust) <= 1e-5 * jnp.abs(thrust)

    place = jnp.abs(2 * at - 1)
    slope = solution[:-1] @ jnp.where(at < 0.5, modes[:, 0], modes[:, 1])
    values = _legendre(2 * place - 1)
    moment = -bending / half * stiffness_at(place) * (values[:-1] @ _DERIVATIVE @ slope)
    results = thrust * bending / half**2, moment, half * values @ _INTEGRAL @ slope
    thrust, moment, sag = (jnp.where(stable, result, jnp.nan) for result in results)
    return Deflected(thrust, moment, sag, stable)


def _energy(shapes: Float[np.ndarray, "points terms"], weight: Real) -> Float[Array, "terms terms"]:
    return jnp.asarray(shapes.T) * (_WEIGHTS * weight) @ shapes


def _legendre(x: Real) -> Float[Array, " terms+1"]:
    values = [jnp.ones_like(x), x]
    for n in range(1, _TERMS):
        values.append(((2 * n + 1) * x * values[n] - n * values[n - 1]) / (n + 1))
    return jnp.stack(values)
