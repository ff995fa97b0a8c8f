"""Linear bifurcation in the plane, under the arrangements of the loads that matter for it.

Under λ times the loads, a rotation with the terms ω causes the couples λ G ω, where the geometric
stiffness is Gⱼₖ = ∫ C pⱼ pₖ ds and C = -N is the compression. With the flexibility F and the
polynomials p of `RotationFlexibility`, the structure buckles if

    F G ω = μ ω,    μ = 1/λ

Loads that act from a height, or through hangers or posts, add their `tilt_softening` to G.
"""

from functools import partial
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.dofs import NORMAL
from rkopt.mechanics.frames.element import Members
from rkopt.mechanics.frames.envelope import Envelope, Factors
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.frames.tilt import Tilt
from rkopt.mechanics.linalg import singly
from rkopt.mechanics.mesh import epsilon, gauss_rule
from rkopt.mechanics.stability.basis import RotationFlexibility
from rkopt.mechanics.stability.sway import tilt_softening

_Tree = TypeVar("_Tree")
_Square = Float[Array, "rotations rotations"]
_Eigenpairs = tuple[Float[Array, " modes"], Float[Array, "modes rotations"]]
_CompressionLines = dict[str, Float[Array, "2 1 members stations chain segments"]]
"""For each moving load, the influence lines of the compression at every station."""

_FEWEST_MODES = 4
_MOST_MODES = 12
"""Between these, a mode for each member is limited, because modes cross at an optimum."""
_MOST_SEEDS = 6
"""The modes whose worst loading is sought. Each costs an eigenproblem."""
_NOISE = 0.75
"""A power of epsilon. An eigenvalue this small, beside 1 or the most negative one, is rounding:
without it a structure that is all in tension would have a vast but finite buckling factor."""
_REPEATED = 0.5
"""A power of epsilon. Eigenvalues this close are taken as one, whose modes do not mix."""
_TINY_NORM = 1e-35
"""Keeps a mode of zeros from a division by zero, in single precision too."""
_TINY_LINE = 1e-20
"""Draws traffic also to where it does no work."""


class Modes(NamedTuple):
    """The weakest modes, the very weakest first."""

    inverse_factor: Float[Array, "*loadings modes"]
    """μ, the load over the buckling load. It is zero if the mode never buckles."""
    rotations: Float[Array, "*loadings modes rotations"]
    couples: Float[Array, "*loadings modes rotations"]
    """Those that hold the unloaded structure in that shape."""


def buckle(
    envelope: Envelope, factors: Factors | None, basis: RotationFlexibility
) -> tuple[Loadings, Modes, Float[Array, "loadings members gauss"]]:
    """The loadings of one combination that are tried, and the modes and C under each."""
    members = basis.members
    count = count_modes(len(members.x), basis.rotation_count)

    loadings = Loadings.every(envelope, factors)
    from_traffic: Array | float = 0.0
    if loadings is None:
        seeds = int(np.clip(count - 1, 1, _MOST_SEEDS))
        loadings, from_traffic = _critical_loadings(envelope, factors, basis, seeds)
    normal = members.at_gauss(envelope.effects.forces[NORMAL])
    compression = from_traffic - jnp.einsum("cmp,ck->kmp", normal, loadings.factors)
    tilts = by_loading(loadings.tilt(envelope))
    modes = jax.lax.map(lambda each: _modes(basis, each[0], each[1], count), (compression, tilts))
    return loadings, modes, compression


def count_modes(members: int, unknowns: int) -> int:
    """How many are limited under each loading."""
    return min(int(np.clip(members, _FEWEST_MODES, _MOST_MODES)), unknowns)


def by_loading(values: _Tree) -> _Tree:
    """With the loadings moved from the second axis of each array to the first, to be mapped."""
    return jax.tree.map(lambda each: each.swapaxes(0, 1), values)


def nearness_to_buckling(
    basis: RotationFlexibility, normal: Float[Array, "members points"]
) -> Float[Array, ""]:
    """1 over the lowest buckling factor under this normal force, which is positive in tension."""
    return _modes(basis, -basis.members.at_gauss(normal), None, 1).inverse_factor[0]


def square_root(flexibility: _Square) -> _Square:
    """R, with R Rᵀ = F. It has no derivative, and `weakest` needs none."""
    compliances, directions = _eigen(flexibility)
    return directions * jnp.sqrt(jnp.maximum(compliances, 0))


def weakest(
    flexibility: _Square, geometric_stiffness: _Square, count: int, root: _Square | None = None
) -> Modes:
    """The largest eigenvalues of F G, and their modes. Derivatives stay finite where modes cross.

    Both matrices are symmetric, but F is singular wherever the axis cannot rotate, and G is
    negative where there is tension. So F is split into R Rᵀ by its own eigenvectors, which leaves
    the symmetric problem Rᵀ G R z = μ z, with ω = R z. Several G can share one `root`.
    """
    root = square_root(flexibility) if root is None else root
    values, vectors = _eigen(root.T @ geometric_stiffness @ root)
    noise = epsilon() ** _NOISE * jnp.maximum(-values[0], 1.0)
    values = jnp.where(jnp.abs(values) < noise, 0.0, values)
    modes = (root @ vectors).T

    inverse_factor, rotations = _tracked(
        count, flexibility, geometric_stiffness, values[::-1], modes[::-1]
    )
    couples = rotations @ geometric_stiffness * _reciprocal(inverse_factor)[:, None]
    return Modes(inverse_factor, rotations, couples)


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _tracked(
    count: int,
    flexibility: _Square,
    geometric_stiffness: _Square,
    values: Float[Array, " rotations"],
    modes: _Square,
) -> _Eigenpairs:
    """The first modes of those given, with the derivatives that perturbation theory lends them."""
    first = values[:count]
    return jnp.where(first < 0, 0.0, first), modes[:count]


@_tracked.defjvp
def _tracked_jvp(
    count: int, primals: tuple[Array, ...], tangents: tuple[Array, ...]
) -> tuple[_Eigenpairs, _Eigenpairs]:
    """With the couples c = G ω, and the modes scaled so that ωⱼᵀ G ωⱼ = μⱼ:

    r  = dF c + F dG ω
    dμ = c·r / c·ω
    dω = (s + Σ ωⱼ (ωⱼᵀ G s) / (μ - μⱼ)) / μ,    s = r - dμ ω

    The sum is over all modes with another eigenvalue.
    """
    flexibility, geometric_stiffness, values, modes = primals
    d_flexibility, d_geometric_stiffness, _, _ = tangents
    value, rotations = _tracked(count, *primals)

    couples = rotations @ geometric_stiffness
    push = couples @ d_flexibility + rotations @ d_geometric_stiffness @ flexibility
    d_value = (couples * push).sum(1) * _reciprocal((couples * rotations).sum(1)) * (value > 0)
    push -= d_value[:, None] * rotations
    mixes = push @ (geometric_stiffness @ modes.T) * _reciprocal_spacing(values, count)
    d_rotations = (push + mixes @ modes) * _reciprocal(value)[:, None]
    return (value, rotations), (d_value, d_rotations)


def _reciprocal_spacing(values: Float[Array, " all"], count: int) -> Float[Array, "modes all"]:
    """1 / (μ - μⱼ) for the first modes, and zero where the two coincide."""
    first = values[:count, None]
    spacing = first - values
    distinct = jnp.abs(spacing) > epsilon() ** _REPEATED * jnp.abs(first)
    return distinct / jnp.where(distinct, spacing, 1.0)


def _reciprocal(values: Float[Array, " modes"]) -> Float[Array, " modes"]:
    """Zero where they are not positive."""
    positive = values > 0
    return positive / jnp.where(positive, values, 1.0)


def _eigen(matrix: _Square) -> tuple[Float[Array, " rotations"], _Square]:
    """The eigenvalues in rising order, and the eigenvectors as columns. Neither is derived."""
    eigen = singly(lambda matrix: tuple(jnp.linalg.eigh(matrix, symmetrize_input=False)))
    values, vectors = eigen(jax.lax.stop_gradient(matrix))
    return values, vectors


def _modes(
    basis: RotationFlexibility,
    compression: Float[Array, "members gauss"],
    tilt: Tilt | None,
    count: int,
) -> Modes:
    shapes = basis.members.at_gauss(basis.shapes)
    ds = basis.members.at_gauss(basis.members.ds)
    blocks = jnp.einsum("jmp,kmp->jkm", (compression * ds) * shapes, shapes)
    geometric_stiffness = basis.matrix(blocks)
    if basis.mode_count > basis.rotation_count:
        geometric_stiffness = jnp.pad(
            geometric_stiffness, (0, basis.mode_count - basis.rotation_count)
        )
    if tilt is not None:
        geometric_stiffness += tilt_softening(basis, tilt)
    unknowns = slice(basis.mode_count)
    return weakest(basis.flexibility[unknowns, unknowns], geometric_stiffness, count)


def _critical_loadings(
    envelope: Envelope, factors: Factors | None, basis: RotationFlexibility, count: int
) -> tuple[Loadings, Float[Array, "loadings members gauss"] | float]:
    """The loadings to try where there are too many to try all, and their traffic's compression.

    By Rayleigh's principle, the worst of all arrangements a has

        μ = max over a and ω of  ∫ C(a) ω² ds / E(ω)

    where E is twice the strain energy of the shape ω, and does not depend on the loads. For a given
    ω, the work ∫ C ω² ds is linear in the loads, so its worst arrangement comes from an envelope,
    as that of a stress does. Only a few ω are tried:

    1. Take the envelope of C: the most that each station can get, from whichever arrangement.
    2. Its `count` weakest modes are the seeds ωᵢ.
    3. For each seed, take the arrangement with the most work ∫ C ωᵢ² ds.
    4. Add the first seed's arrangement with the traffic everywhere, and on either half.

    Each of these is a real loading, whose own modes are then found. So the factor is exact for a
    loading that can occur, but a worse one may have been missed.
    """
    members = basis.members
    normal = LinearResponse.of_forces([NORMAL], members, np.arange(len(members.x)))
    by_case, by_place = envelope.readings(normal._replace(weights=-normal.weights))
    to_gauss = _interpolation(members)

    # Which loadings are tried has no derivative, but the compression under them has.
    fixed_cases, fixed_lines = jax.lax.stop_gradient((by_case, by_place))
    most_compression = envelope.combine(fixed_cases, fixed_lines, factors, None)[0, 0]
    seeds = _modes(basis, most_compression @ to_gauss, _full_tilt(envelope, factors), count)
    shapes = _normalised(seeds.rotations)
    work = members.at_gauss(basis.along(shapes) ** 2 * members.ds) @ to_gauss.T
    readings = _work_readings(fixed_cases, fixed_lines, work)
    if envelope.tilts:
        readings = jax.tree.map(
            jnp.add, readings, _tilt_readings(envelope, basis, shapes, readings)
        )
    loadings = _most_work(envelope, factors, jax.lax.stop_gradient(readings))

    from_traffic: Array | float = 0.0
    for name, amounts in loadings.traffic.items():
        at_stations = jnp.einsum("imsnp,iknp->kms", by_place[name][:, 0], amounts)
        from_traffic += at_stations @ to_gauss
    return loadings, from_traffic


def _interpolation(members: Members) -> Float[np.ndarray, "stations gauss"]:
    """From values at the stations to those at the Gauss points, along straight lines."""
    nodes, _, _ = gauss_rule(members.order)
    segments = members.segments
    from_start = np.kron(np.eye(segments + 1, segments), 1 - nodes[None])
    from_end = np.kron(np.eye(segments + 1, segments, -1), nodes[None])
    return from_start + from_end


def _normalised(seeds: Float[Array, "seeds rotations"]) -> Float[Array, "seeds rotations"]:
    seeds = jax.lax.stop_gradient(seeds)
    return seeds * jax.lax.rsqrt((seeds**2).sum(1, keepdims=True) + _TINY_NORM)


def _full_tilt(envelope: Envelope, factors: Factors | None) -> Tilt | None:
    """With every load on."""
    if not envelope.tilts:
        return None
    return jax.tree.map(lambda each: each[:, 0], Loadings.full(envelope, factors).tilt(envelope))


def _tilt_readings(
    envelope: Envelope,
    basis: RotationFlexibility,
    seeds: Float[Array, "seeds rotations"],
    like: Loadings,
) -> Loadings:
    """The work of the tilt in each seed, per unit of each load. It is linear in the loads."""

    def work(loadings: Loadings) -> Float[Array, ""]:
        softening = jax.lax.map(partial(tilt_softening, basis), by_loading(loadings.tilt(envelope)))
        return jnp.einsum("ki,kij,kj->", seeds, softening, seeds)

    return jax.grad(work)(like)


def _work_readings(
    by_case: Float[Array, "cases 1 members stations"],
    by_place: _CompressionLines,
    work: Float[Array, "seeds members stations"],
) -> Loadings:
    """The work of the compression in each seed, per unit of each load."""
    lines = {
        name: jnp.einsum("imsnp,kms->iknp", each[:, 0], work) for name, each in by_place.items()
    }
    return Loadings(jnp.einsum("cms,kms->ck", by_case[:, 0], work), lines)


def _most_work(envelope: Envelope, factors: Factors | None, readings: Loadings) -> Loadings:
    """The loading that does most work in each seed, then those that `_covering` asks for."""
    cases = readings.factors
    lines = {}
    for name, x in envelope.chain_stations().items():
        of_seeds = readings.traffic[name]
        lines[name] = jnp.concatenate([of_seeds, _covering(of_seeds[0, 0], x)], axis=1)
    if lines:
        first = cases[:, :1]
        cases = jnp.concatenate([cases, first, first, first], axis=1)
    return Loadings.worst(envelope, factors, cases, lines)


def _covering(
    mean: Float[Array, "chain segments"], x: Float[Array, "chain stations"]
) -> Float[Array, "2 3 chain segments"]:
    """Influence lines that draw traffic onto its whole way, its left half and its right half.

    A positive line draws the traffic and a negative one keeps it off. Their size is that of the
    first seed's `mean`, so that a train still goes where it matters most. They have no rise.
    """
    left = jnp.where(x[:, 1:] + x[:, :-1] < x.min() + x.max(), 1.0, -1.0)
    draw = jnp.abs(mean) + _TINY_LINE
    means = jnp.stack([draw, draw * left, -draw * left])
    return means * np.array([1.0, 0.0])[:, None, None, None]
