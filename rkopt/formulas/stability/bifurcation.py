"""The classical buckling of parabolic arches in their plane."""

from typing import Literal, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import solve_triangular
from jaxtyping import Float
from scipy.linalg import null_space

import rkopt.formulas.stability.ritz as ritz
from rkopt.formulas.calling import ArchSupports, formula
from rkopt.formulas.numerics import over_reserve
from rkopt.parameters.units import Number


class BucklingCoefficients(NamedTuple):
    """C in the critical thrust C EI/l², for each kind of mode. The lower one governs."""

    antisymmetric: Number
    symmetric: Number


@formula
def buckling_coefficients(
    rise_ratio: Number, supports: ArchSupports, inertia: Literal["constant", "secant"] = "constant"
) -> BucklingCoefficients:
    """The classical bifurcation of an inextensible parabola under a uniform vertical load.

    The load stays vertical and no deck helps. `secant` means I = I_crown/cos φ. A flat arch with
    a crown hinge snaps through sooner, because its rib shortens.
    """
    secant_squared = 1 + (4 * rise_ratio * ritz.POINTS) ** 2
    stiffness = ritz.bending_stiffness(secant_squared**-0.5 if inertia == "constant" else 1.0)
    geometric = ritz.geometric_stiffness(secant_squared)

    # K φ = λ G φ becomes an ordinary eigenproblem for 1/λ in a basis that makes K the identity.
    bases = _admissible_bases(supports)
    factor = jnp.linalg.cholesky(bases @ stiffness @ bases.mT)
    modes = solve_triangular(factor, bases, lower=True)
    inverse_factors = jnp.linalg.eigvalsh(modes @ geometric @ modes.mT)[:, -1]
    antisymmetric, symmetric = 4 / inverse_factors  # λ refers to half the span
    return BucklingCoefficients(antisymmetric, symmetric)


@formula
def buckling_load(
    span: Number,
    rise: Number,
    bending: Number,
    supports: ArchSupports,
    inertia: Literal["constant", "secant"] = "constant",
) -> Number:
    """The uniform load in N/m at which the arch of `buckling_coefficients` buckles."""
    coefficient = jnp.minimum(*buckling_coefficients(rise / span, supports, inertia))
    return 8 * coefficient * bending * rise / span**4


@formula
def amplification(thrust: Number, critical_thrust: Number) -> Number:
    """Timoshenko's factor on the antisymmetric first-order moment; infinite once it buckles.

    It is close for hinged arches, and too high at fixed springings.
    """
    return over_reserve(1.0, 1 - thrust / critical_thrust)


def _admissible_bases(supports: ArchSupports) -> Float[np.ndarray, "2 modes terms"]:
    """The slopes that the supports allow: antisymmetric ones, then symmetric ones.

    Both go in one batch of equal sizes, since independent batched factorisations can deadlock
    on a CPU.
    """
    antisymmetric = [ritz.MEAN_SLOPE]  # the crown keeps its level
    symmetric = [ritz.WEIGHTS * ritz.POINTS @ ritz.SLOPES]  # the crown stays at midspan
    if supports in ("fixed", "one_hinged"):
        antisymmetric.append(ritz.AT_SPRINGING)
        symmetric.append(ritz.AT_SPRINGING)
    if supports in ("fixed", "two_hinged"):
        symmetric.append(ritz.AT_CROWN)
        antisymmetric.append(np.eye(ritz.TERMS)[-1])  # dropping the last term evens the sizes
    return np.array([null_space(np.array(held)).T for held in (antisymmetric, symmetric)])
