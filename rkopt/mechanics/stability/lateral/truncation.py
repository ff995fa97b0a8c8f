"""The error of a lateral buckling factor that comes from having only so many polynomial terms.

The forces of second order in a mode do their work on dθ as a field of moments m. The polynomials
miss its *tail* δm, and likewise a tail δ of the mode itself. With the compliance C of the sections,
the two would raise μ by

    2 ∫ δm·dδ + δᵀG δ + ∫ δmᵀ C δm ds / μ

The first two terms are large where a section changes sharply, and the last under a concentrated
torque. A tail has short waves, which warping and tension resist more than they do the mode itself.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.dofs import LATERAL_MOMENT, TORQUE
from rkopt.mechanics.linalg import cholesky, substitute
from rkopt.mechanics.stability.buckling import Modes
from rkopt.mechanics.stability.lateral.basis import SLOPE, TWIST_RATE, LateralBasis
from rkopt.mechanics.stability.lateral.softening import Softening
from rkopt.mechanics.stability.lateral.warping import warping_pieces
from rkopt.mechanics.stability.truncation import hidden_stretches

_Moments = Float[Array, "2 loadings modes pieces gauss"]
_MARGIN = 2.0
"""On the gain in μ, which is on the unsafe side and known only to first order."""


def highest_inverse_factor(
    basis: LateralBasis, softening: Softening, modes: Modes, weakest: Float[Array, ""]
) -> Float[Array, ""]:
    """The most that μ may be under these loadings. `weakest` is the μ that matters, above zero."""
    if not basis.frame.bends.any():
        return modes.inverse_factor.max()
    members = basis.members
    ds = members.at_gauss(members.ds)
    torsion, bending = members.at_gauss(members.compliance[TORQUE:])
    diagonal = softening.along[:, [SLOPE, TWIST_RATE], [SLOPE, TWIST_RATE]].swapaxes(0, 1)
    compression, wagner = members.at_gauss(diagonal) / jnp.where(ds > 0, ds, jnp.inf)

    waves = (np.pi * basis.terms / ds.sum(-1, keepdims=True)) ** 2
    by_warping = 1 + torsion * _warping_stiffness(basis) * waves
    by_tension = 1 + bending * jnp.maximum(-compression, 0) / (weakest * waves)
    eased = jnp.stack(jnp.broadcast_arrays(1 / by_warping, 1 / by_tension))[:, :, None]
    raised = modes.inverse_factor + _MARGIN * _gains(basis, softening, modes, eased, weakest)

    # Some modes are too short for the polynomials to show them at all.
    twists_alone = wagner * torsion / by_warping
    stretches = hidden_stretches(
        members, basis.weights, basis.terms, members.compliance[LATERAL_MOMENT], compression
    )
    return jnp.stack([raised.max(), twists_alone.max(), stretches.max()]).max()


def _gains(
    basis: LateralBasis,
    softening: Softening,
    modes: Modes,
    eased: Float[Array, "2 loadings 1 pieces gauss"],
    weakest: Float[Array, ""],
) -> Float[Array, "loadings modes"]:
    """No piece and no component may cancel another. `eased` is the share of C that a tail meets."""
    members = basis.members
    compliance = members.at_gauss(members.compliance[TORQUE:] * members.ds)[:, None, None]
    fields = basis.fields(modes.rotations)
    increments = members.at_gauss(fields[TWIST_RATE:] * members.ds)
    of_moments = _tail_of_moments(basis, softening, fields)
    of_strains = eased * (compliance * _section_moments(basis, increments) - increments)

    in_global = jnp.einsum("abmp,akimp->bkimp", members.at_gauss(basis.to_local), of_strains)
    missed = basis.fields_under(members.summed(in_global), in_global)
    own_work = jnp.einsum("akimp,kabmp,bkimp->kim", missed, softening.along, missed)
    crossed = jnp.abs((of_moments * of_strains).sum(-1)).sum(0)
    energy = (of_moments**2 * eased * compliance).sum((0, -1))
    return (2 * crossed + jnp.abs(own_work) + energy / weakest).sum(-1)


def _warping_stiffness(basis: LateralBasis) -> Float[Array, "pieces gauss"]:
    frame = basis.frame
    stiffness = frame.modulus * frame.properties.warping_constant * warping_pieces(frame)[:, None]
    return basis.members.at_gauss(stiffness)


def _tail_of_moments(
    basis: LateralBasis,
    softening: Softening,
    fields: Float[Array, "fields loadings modes pieces points"],
) -> _Moments:
    """δm, about the tangent and the normal."""
    members = basis.members
    forces = jnp.einsum("kabmp,bkimp->akimp", softening.along, fields)

    def work(increments: _Moments) -> Float[Array, ""]:
        return (forces * basis.fields_under(members.summed(increments), increments)).sum()

    moments = jax.grad(work)(jnp.zeros(members.at_gauss(forces[:2]).shape))
    terms = jnp.einsum("akimp,jmp->akijm", moments, basis.polynomials * basis.weights)
    tail = moments - jnp.einsum("akijm,jmp->akimp", terms, basis.polynomials)
    return jnp.einsum("abmp,bkimp->akimp", members.at_gauss(basis.to_local), tail)


def _section_moments(basis: LateralBasis, increments: _Moments) -> _Moments:
    """T and Ml, as the polynomials whose strains have the same terms as these increments of θ.

    Unlike the strains, they are smooth where the section changes.
    """
    members, frame = basis.members, basis.frame
    shapes = jnp.einsum("abmp,jmp->abjmp", members.at_gauss(basis.to_local), basis.polynomials)
    shapes = shapes.reshape(2, 2 * basis.terms, *shapes.shape[-2:])
    compliance = members.at_gauss(members.compliance[TORQUE:] * members.ds)
    flexibility = jnp.einsum("ajmp,amp,akmp->mjk", shapes, compliance, shapes)
    flexibility += np.eye(2 * basis.terms) * ~frame.bends[:, None, None]

    terms = jnp.einsum("ajmp,akimp->mjki", shapes, increments)
    solve = jax.vmap(lambda matrix, right: substitute(cholesky(matrix), right))
    amounts = solve(flexibility, terms.reshape(*terms.shape[:2], -1)).reshape(terms.shape)
    return jnp.einsum("ajmp,mjki->akimp", shapes, amounts)
