"""Linear bifurcation in the plane, under the arrangements of the loads that matter for it."""

from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.envelope import Envelope, Factors
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.linalg import singly
from rkopt.mechanics.mesh import epsilon, gauss_rule
from rkopt.mechanics.stability.basis import RotationFlexibility

Square = Float[Array, "turns turns"]
_FEWEST_MODES, _MOST_MODES, _MOST_SEEDS = 4, 12, 6


class Modes(NamedTuple):
    """The weakest modes, the very weakest first."""

    inverse_factor: Float[Array, "*loadings modes"]
    """The load over the buckling load: 1 over the factor, and zero if it never buckles."""
    rotations: Float[Array, "*loadings modes turns"]
    couples: Float[Array, "*loadings modes turns"]
    """Those that hold the unloaded structure in that shape."""


def buckle(
    envelope: Envelope, factors: Factors | None, couples: RotationFlexibility
) -> tuple[Loadings, Modes]:
    """The loadings of one combination that are tried, and the modes under each."""
    count = min(int(np.clip(len(couples.members.x), _FEWEST_MODES, _MOST_MODES)), couples.rotations)
    loadings = Loadings.every(envelope, factors)
    moving: Any = 0.0
    if loadings is None:
        loadings, moving = _critical(envelope, factors, couples, min(count - 1, _MOST_SEEDS) or 1)
    normal = couples.members.at_gauss(envelope.effects.forces[0])
    pressure = moving - jnp.einsum("cmp,ck->kmp", normal, loadings.factors)
    return loadings, jax.lax.map(lambda pressure: _modes(couples, pressure, count), pressure)


def weakest(flexibility: Square, geometric_stiffness: Square, count: int) -> Modes:
    """The largest eigenvalues of flexibility × softening, which are both symmetric.

    The flexibility is singular wherever the axis cannot turn, and the softening is negative where
    there is tension. Derivatives stay finite where modes cross.
    """
    give, directions = _eigen(flexibility)
    root = directions * jnp.sqrt(jnp.maximum(give, 0))
    shares, mixes = _eigen(root.T @ geometric_stiffness @ root)
    noise = epsilon() ** 0.75 * jnp.maximum(-shares[0], 1.0)
    shares = jnp.where(jnp.abs(shares) < noise, 0.0, shares)[::-1]
    share, rotations = _tracked(
        count, flexibility, geometric_stiffness, shares, (root @ mixes).T[::-1]
    )
    return Modes(share, rotations, rotations @ geometric_stiffness * _inverse(share)[:, None])


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _tracked(
    count: int, flexibility: Any, geometric_stiffness: Any, shares: Any, rotations: Any
) -> Any:
    """The first modes of those given, with the derivatives that perturbation theory lends them."""
    return jnp.where(shares[:count] < 0, 0.0, shares[:count]), rotations[:count]


@_tracked.defjvp
def _tracked_jvp(count: int, primals: Any, tangents: Any) -> Any:
    (flexibility, geometric_stiffness, shares, every), (d_flexibility, d_softening, *_) = (
        primals,
        tangents,
    )
    share, rotations = _tracked(count, *primals)
    couples = rotations @ geometric_stiffness
    push = couples @ d_flexibility + rotations @ d_softening @ flexibility
    d_share = (couples * push).sum(1) * _inverse((couples * rotations).sum(1)) * (share > 0)
    push -= d_share[:, None] * rotations
    apart = shares[:count, None] - shares
    distinct = jnp.abs(apart) > epsilon() ** 0.5 * jnp.abs(shares[:count, None])
    mixes = push @ (geometric_stiffness @ every.T) * (distinct / jnp.where(distinct, apart, 1.0))
    return (share, rotations), (d_share, (push + mixes @ every) * _inverse(share)[:, None])


def _eigen(matrix: Square) -> Any:
    eigen = singly(lambda matrix: tuple(jnp.linalg.eigh(matrix, symmetrize_input=False)))
    return eigen(jax.lax.stop_gradient(matrix))


def _inverse(values: Any) -> Any:
    return (values > 0) / jnp.where(values > 0, values, 1.0)


def _modes(
    couples: RotationFlexibility, pressure: Float[Array, "members gauss"], count: int
) -> Modes:
    """Under this normal force, positive in compression."""
    shapes, ds = map(couples.members.at_gauss, (couples.shapes, couples.members.ds))
    geometric_stiffness = couples.matrix(
        jnp.einsum("jmp,kmp->jkm", shapes * (pressure * ds), shapes)
    )
    return weakest(
        couples.flexibility[: couples.rotations, : couples.rotations], geometric_stiffness, count
    )


def _critical(
    envelope: Envelope, factors: Factors | None, couples: RotationFlexibility, count: int
) -> tuple[Loadings, Float[Array, "loadings members gauss"]]:
    """The worst loading for each weak mode, then traffic everywhere and on either half.

    The modes are those under the most compression that each place can get. The work that the
    normal forces do in a given mode is linear in the loads, so it has an envelope like a stress.
    With the loadings comes the compression that their traffic makes.
    """
    members = couples.members
    pressing = -np.eye(3, 1)[..., None, None] * members.at_stations(np.ones(members.x.shape))
    readings = envelope.readings(LinearResponse(pressing, np.arange(len(members.x))))
    by_case, by_place = jax.lax.stop_gradient(readings)
    nodes = gauss_rule(members.order)[0][None]
    between = np.kron(np.eye(members.segments + 1, members.segments), 1 - nodes)
    between += np.kron(np.eye(members.segments + 1, members.segments, -1), nodes)
    seeds = _modes(
        couples, envelope.combine(by_case, by_place, factors, None)[0, 0] @ between, count
    )

    turned = couples.along(
        seeds.rotations * jax.lax.rsqrt((seeds.rotations**2).sum(1) + 1e-35)[:, None]
    )
    work = jax.lax.stop_gradient(members.at_gauss(turned**2 * members.ds) @ between.T)
    cases, lines = jnp.einsum("cms,kms->ck", by_case[:, 0], work), {}
    for name, x in envelope.chain_stations().items():
        worst = jnp.einsum("imsnp,kms->iknp", by_place[name][:, 0], work)
        left = jnp.where(x[:, 1:] + x[:, :-1] < x.min() + x.max(), 1.0, -1.0)
        # A line of one sign draws the traffic onto it, and the other sign keeps it off.
        draw = jnp.abs(worst[0, 0]) + 1e-20
        covering = jnp.stack([draw, draw * left, -draw * left]) * np.eye(2, 1)[..., None, None]
        lines[name] = jnp.concatenate([worst, covering], axis=1)
    if lines:
        cases = jnp.concatenate([cases, *[cases[:, :1]] * 3], axis=1)
    loadings = Loadings.worst(envelope, factors, cases, lines)
    moving: Any = sum(
        jnp.einsum("imsnp,iknp->kms", readings[1][name][:, 0], amounts) @ between
        for name, amounts in loadings.traffic.items()
    )
    return loadings, moving
