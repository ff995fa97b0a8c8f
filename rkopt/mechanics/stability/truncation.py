"""The errors of buckling and second order that come from having only so many polynomial terms.

Both analyses find couples from the polynomial part of the rotation. The linear solver answers to
those couples with a whole rotation, whose *tail* δ the polynomials miss. So the errors follow from
the couples C δ that were left out, where C = -N is the compression.
"""

from collections.abc import Sequence

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.dofs import NORMAL, ROTATION, SHEAR
from rkopt.mechanics.frames.element import Element
from rkopt.mechanics.frames.loadings import LoadingEffects
from rkopt.mechanics.stability.basis import RotationFlexibility
from rkopt.mechanics.stability.bifurcation import Bifurcation
from rkopt.mechanics.stability.buckling import Modes

_SHARE_OF_NORMAL = 0.1
"""Of the stress from N, which counts beside that from M. A limit of no tension is likewise
measured in tenths of the compression."""
_LEAST_ARM = 1e-6
"""Of the length: the lever arm of N in a rigid member, which has no radius of gyration."""
_LEAST_BENDING = 1e-6
"""In radians. A moment that bends a member by less is of no account."""
_MODULUS_POWER = 0.75
"""The modulus of a section that is about square is near this power of its inertia."""
_MARGIN = 2.0
"""On the gain in μ, which is on the unsafe side and known only to first order."""
_ZEROS_TO_RESOLVE = 4
"""A compressed stretch can show its own mode if the last polynomial has so many zeros in it."""
_LEAST_PHASE = np.pi / 4
"""∫ √(λC/EI) ds at which a stretch may buckle: a free end, held only by as much tension."""


def moment_error(
    basis: RotationFlexibility, solved: LoadingEffects
) -> Float[Array, "loadings members"]:
    """The moment ∫ N δ ds that second order has left out, as a share of each member's stress."""
    members = basis.members
    normal, shear, moment = members.at_gauss(solved.forces)
    movements = members.at_gauss(solved.movements)
    compliance = members.at_gauss(members.compliance)
    ds = members.at_gauss(members.ds)
    tail = basis.tail(movements[ROTATION] - shear * compliance[SHEAR])
    missing = members.at_gauss(members.summed(normal * tail * ds))

    bending = jnp.where(compliance[ROTATION] > 0, compliance[ROTATION], 1.0)
    gyration = jnp.sqrt(compliance[NORMAL] / bending)
    arm = _SHARE_OF_NORMAL * gyration + _LEAST_ARM * ds.sum(-1, keepdims=True)
    negligible = _LEAST_BENDING / (bending * ds).sum(-1, keepdims=True)
    present = jnp.abs(moment) + arm * jnp.abs(normal) + negligible
    to_stress = bending**_MODULUS_POWER
    error = (jnp.abs(missing) * to_stress).max(-1) / (present * to_stress).max(-1)
    return error * (compliance[ROTATION] > 0).all(-1)


def inverse_factor_error(found: Sequence[Bifurcation]) -> Float[Array, ""]:
    """How far the greatest μ of all these situations may be from the true one."""
    greatest = jnp.stack([each.inverse_factors.max() for each in found]).max()
    errors = [jnp.zeros(())]
    for basis in dict.fromkeys(each.basis for each in found):
        if not basis.bends.any():
            continue
        alike = [(each.modes, each.compression) for each in found if each.basis is basis]
        modes, compression = jax.tree.map(lambda *parts: jnp.concatenate(parts), *alike)
        gains, losses = jax.lax.map(
            lambda loading, basis=basis: _corrections(basis, *loading), (modes, compression)
        )
        # Any mode may turn out the weakest, but only the weakest matters if it is too weak.
        errors.append((modes.inverse_factor + gains).max() - greatest)
        errors.append(jnp.where(modes.inverse_factor >= greatest, losses, 0.0).max())
        bending = basis.members.compliance[ROTATION] * basis.bends[:, None]
        hidden = hidden_stretches(
            basis.members, basis.amounts[0], basis.terms, bending, compression
        )
        errors.append(hidden.max() - greatest)
    return jnp.stack(errors).max()


def _corrections(
    basis: RotationFlexibility, modes: Modes, compression: Float[Array, "members gauss"]
) -> tuple[Float[Array, " modes"], Float[Array, " modes"]]:
    """By how much each μ may be too low, and too high.

    A mode's couples give the shape ω + δ, with twice the strain energy equal to 1. So Rayleigh's
    quotient of that shape is

        ∫ C (ω + δ)² ds = μ + 2 ∫ C ω δ ds + ∫ C δ² ds

    Where C jumps, the polynomials also miss some of the couples C ω themselves. Their moment m adds
    ∫ m²/EI ds over the weakest mode's μ.

    A taut member, with k² = -C/(μ EI), resists both. It bends within 1/k of its ends, where n terms
    reach down to L/n², and in its middle they reach down to L/(π n).
    """
    members = basis.members
    ds = members.at_gauss(members.ds)
    tail = basis.tail(jax.vmap(basis.rotation)(modes.couples))
    couples = compression * members.at_gauss(basis.along(modes.rotations)) * ds
    crossed = 2 * jnp.abs((couples * tail).sum((1, 2)))
    softening = (jnp.maximum(compression, 0) * tail**2 * ds).sum((1, 2))

    weakest = jnp.where(modes.inverse_factor[0] > 0, modes.inverse_factor[0], jnp.inf)
    tension = jnp.maximum(-compression, 0)
    kl_squared = _phase(members, members.compliance[ROTATION], tension) ** 2 / weakest
    of_couples = _energy_missed(basis, couples) / (1 + kl_squared / (np.pi * basis.terms) ** 2)
    stiffening = (tension * tail**2 * ds).sum(-1) / jnp.sqrt(1 + kl_squared / basis.terms**4)
    gains = _MARGIN * (crossed + softening + of_couples.sum(-1) / weakest)
    return gains, crossed + stiffening.sum(-1)


def _energy_missed(
    basis: RotationFlexibility, couples: Float[Array, "modes members gauss"]
) -> Float[Array, "modes members"]:
    """∫ m²/EI ds, where m is the moment of the part of these couples that the polynomials miss."""
    members = basis.members
    terms = jnp.einsum("imp,kmp->ikm", couples, members.at_gauss(basis.shapes))
    moment = members.summed(couples - jnp.einsum("ikm,kmp->imp", terms, basis.amounts))
    return (moment**2 * members.compliance[ROTATION] * members.ds).sum(-1) * basis.bends


def hidden_stretches(
    members: Element,
    dt: Float[Array | np.ndarray, "members gauss"],
    terms: int,
    bending: Float[Array, "members points"],
    compression: Float[Array, "loadings members gauss"],
) -> Float[Array, "loadings members"]:
    """The most that μ can be for a compressed stretch that is too short for the polynomials.

    No mode shows such a stretch if the rest of its member is in tension. The last of n polynomials
    has about n / (π √(t (1 - t))) zeros for each unit of t. `bending` is 1/EI.
    """
    t = members.at_gauss(members.t)
    density = dt / jnp.sqrt(jnp.maximum(t * (1 - t), jnp.finfo(t.dtype).tiny))
    zeros = terms * (density * (compression > 0)).sum(-1) / density.sum(-1)
    pulled = (compression < 0).any(-1)
    most = (_phase(members, bending, jnp.maximum(compression, 0)) / _LEAST_PHASE) ** 2
    return jnp.where(pulled & (zeros < _ZEROS_TO_RESOLVE), most, 0.0)


def _phase(
    members: Element,
    bending: Float[Array, "members points"],
    force: Float[Array, "*loadings members gauss"],
) -> Float[Array, "*loadings members"]:
    """∫ √(force/EI) ds, which is kL in a uniform member, and zero in a bar."""
    wave_number = jnp.sqrt(force * members.at_gauss(bending))
    return (wave_number * members.at_gauss(members.ds)).sum(-1)
