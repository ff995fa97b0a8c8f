"""Buckling across the plane under the normal forces alone, the moments alone, and both."""

from dataclasses import replace
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import RX, UZ
from rkopt.mechanics.frames.envelope import Envelope
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.frames.topology import MemberMask
from rkopt.mechanics.stability.buckling import Modes
from rkopt.mechanics.stability.lateral.basis import FIELDS, LateralBasis
from rkopt.mechanics.stability.lateral.softening import Softening
from rkopt.mechanics.stability.members.swaying import blended_greatest

_OF_NORMAL = np.eye(len(FIELDS))[..., None, None]
"""In a doubly symmetric section N weighs the squares of the fields, and M and V their products."""


class Bays(NamedTuple):
    """How each member is held across the plane, by rigid supports and braces alone."""

    longest: Float[Array | np.ndarray, " members"]
    """Between its ends and its braces, as a share of its length."""
    held: Bool[Array | np.ndarray, " members"]
    """Whether both its ends are held in z."""
    forked: Bool[Array | np.ndarray, " members"]
    """Whether they are kept from twisting too."""
    unbraced: MemberMask
    """Whether nothing at all holds it between them."""

    @classmethod
    def of(cls, frame: DiscreteFrame) -> "Bays":
        holds, cuts = frame.holds, frame.cuts
        start, end = frame.topology.ends
        at_ends = holds.fixed_dofs[:, start] & holds.fixed_dofs[:, end]
        longest: Array | np.ndarray = 1.0 * ~holds.kept_straight
        unbraced = ~holds.kept_straight
        if cuts is not None:
            bounds = cuts.bounds()
            braces = jnp.pad(cuts.t * cuts.rigid, ((0, 0), (1, 1)))
            before = np.tri(bounds.shape[1], k=-1)
            longest = longest * (bounds - (braces[:, None] * before).max(-1)).max(-1)
            unbraced = unbraced & (cuts.counts == 0)
        return cls(longest, at_ends[UZ], at_ends[UZ] & at_ends[RX], unbraced)


def softening_in_parts(
    basis: LateralBasis,
    envelope: Envelope,
    loadings: Loadings,
    parts: Float[np.ndarray, "parts 2"],
    counted: Bool[np.ndarray, "2 members"],
) -> Softening:
    """For each of the `parts` in turn, under every loading.

    A part has a factor on the normal forces, and one on the moments and the tilt of the loads. Each
    of the two acts only in the members in which it is `counted`.
    """
    whole = Softening.of(basis, envelope, loadings)
    bare = Softening.of(basis, replace(envelope, tilts={}), loadings) if envelope.tilts else whole
    of_normal = bare.along * _OF_NORMAL
    weights = (parts[..., None] * counted[:, basis.frame.pieces.rows])[
        :, :, None, None, None, :, None
    ]
    along = weights[:, 0] * of_normal + weights[:, 1] * (whole.along - of_normal)
    at_joints = whole.at_joints
    if at_joints is not None:
        at_joints = jnp.concatenate([factor * at_joints for factor in parts[:, 1]])
    return Softening(along.reshape(-1, *along.shape[2:]), at_joints)


def blended_inverse_factors(
    basis: LateralBasis, softening: Softening, modes: Modes
) -> Float[Array, " loadings"]:
    """The greatest under each loading, rounded where modes cross, with a first derivative.

    With a mode a of unit energy and its couples c, dμ = aᵀ dG a + μ cᵀ dF c. Taken so, with the
    modes held still, no derivative of the matrix G is formed, which is most of a search's work.
    """
    inverse_factors, shapes, couples = jax.lax.stop_gradient(modes)
    blended, pull_back = jax.vjp(blended_greatest, inverse_factors)
    shares = pull_back(jnp.ones_like(blended))[0]

    fields = basis.fields(shapes)
    products = jnp.einsum("ki,akimp,bkimp->kabmp", shares, fields, fields)
    work = jnp.einsum("kabmp,kabmp->k", products, softening.along)
    if softening.at_joints is not None:
        moved = basis.joint_slots.local(shapes)
        work += jnp.einsum("ki,kiaj,kibj,kabj->k", shares, moved, moved, softening.at_joints)
    of_couples = jnp.einsum("ki,kiu,kiv->kuv", shares * inverse_factors, couples, couples)
    work += jnp.einsum("kuv,uv->k", of_couples, basis.flexibility)
    return blended + (work - jax.lax.stop_gradient(work))
