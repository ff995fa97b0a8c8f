"""Vlasov's warping torsion, with the bimoment B as a further set of redundant forces.

The torque that warping carries is -dB/ds, and Saint-Venant's torsion takes the rest. So B does the
work ∫ τ dB on the rate of twist τ, and stores the energy ∫ B²/ECw ds. With B as a sum of the
profiles of the basis, these are rows A on the unknowns and a flexibility c, and

    F with warping = F - F Aᵀ (A F Aᵀ + c)⁻¹ A F

Too few profiles leave stiffness out, which is safe, and for a smooth twist the error falls faster
than any power of their number. B is zero where an end is free to warp. It runs on through a brace,
and from one member into the next if they are in line and not hinged.
"""

from itertools import combinations

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.dofs import END_MOMENTS, TORQUE
from rkopt.mechanics.frames.lateral.frame import LateralFrame
from rkopt.mechanics.linalg import cholesky, substitute
from rkopt.mechanics.mesh import epsilon
from rkopt.mechanics.stability.unknowns import Slots

IN_LINE, KINKED = 10, 20
"""In degrees. Warping passes a kink up to the first, and fades until none passes at the second."""

_Square = Float[Array, "unknowns unknowns"]
_Profiles = tuple[Float[Array, "profiles pieces points"], Float[Array, "profiles pieces gauss"]]
_ENDS = 2
_NEXT_TO_NOTHING = 0.5
"""A power of epsilon: the least stiffness in warping, so that its reciprocal is finite."""


def warping_pieces(frame: LateralFrame) -> Bool[np.ndarray, " pieces"]:
    warps = frame.plane.geometry.members_where(lambda section: section.warps())
    return warps[frame.pieces.rows] & frame.bends


def with_warping(
    flexibility: _Square,
    frame: LateralFrame,
    slots: Slots,
    profiles: _Profiles,
    twist_rates: Float[Array, "local pieces gauss"],
) -> _Square:
    """`profiles` are the values of the basis's, and their increments."""
    warps = warping_pieces(frame)
    if not warps.any():
        return flexibility
    values, increments = profiles
    pairs = _meeting_ends(frame, warps)
    bimoments = _bimoments(warps, pairs, len(values))

    work = jnp.einsum("jmp,kmp->jmk", increments, twist_rates)
    piece = np.tile(np.arange(len(warps)), len(values))
    rows = bimoments.reshape(len(bimoments), -1) @ slots.rows(work.reshape(len(piece), -1), piece)
    within = jnp.einsum("jmp,kmp->jkm", values * _compliance(frame, warps), values)
    own = jnp.einsum("ajm,jkm,bkm->ab", bimoments, within, bimoments)

    answers = rows @ flexibility
    total = answers @ rows.T + own
    if len(pairs):
        released = jnp.pad(1 / _continuity(frame, pairs) - 1, (0, len(total) - len(pairs)))
        total += jnp.diag(jnp.diag(total) * released)
    return flexibility - answers.T @ _solve(total, answers)


def _meeting_ends(
    frame: LateralFrame, warps: Bool[np.ndarray, " pieces"]
) -> Int[np.ndarray, "pairs 2"]:
    """The ends that meet with no hinge in the plane, by their places in the flattened `ends`."""
    pieces = frame.pieces
    hinged = ~frame.plane.restraints.active_forces[END_MOMENTS][:, pieces.rows]
    joined = warps & ~(hinged & [pieces.is_first, pieces.is_last])
    by_joint: dict[int, list[int]] = {}
    for place in np.flatnonzero(joined):
        by_joint.setdefault(pieces.ends.flat[place], []).append(int(place))
    pairs = [pair for places in by_joint.values() for pair in combinations(places, 2)]
    return np.array(pairs, int).reshape(-1, 2)


def _bimoments(
    warps: Bool[np.ndarray, " pieces"], pairs: Int[np.ndarray, "pairs 2"], profiles: int
) -> Float[np.ndarray, "bimoments profiles pieces"]:
    """One across each pair of ends, and then those within the pieces."""
    across = np.zeros((len(pairs), profiles * len(warps)))
    # B changes its sign with the direction of the axis.
    signs = np.where(pairs < len(warps), -1.0, 1.0) * [1, -1]
    np.put_along_axis(across, pairs, signs, axis=1)
    is_inner = np.outer(np.arange(profiles) >= _ENDS, warps).ravel()
    return np.vstack([across, np.eye(len(is_inner))[is_inner]]).reshape(-1, profiles, len(warps))


def _compliance(
    frame: LateralFrame, warps: Bool[np.ndarray, " pieces"]
) -> Float[Array, "pieces points"]:
    """ds / ECw."""
    members = frame.members
    torsion = jnp.where(warps[:, None], members.compliance[TORQUE], 1.0)
    least = epsilon() ** _NEXT_TO_NOTHING * members.ds.sum(-1, keepdims=True) ** 2 / torsion
    return members.ds / (frame.modulus * frame.properties.warping_constant + least)


def _continuity(frame: LateralFrame, pairs: Int[np.ndarray, "pairs 2"]) -> Float[Array, " pairs"]:
    """From 1 for ends in line down to next to nothing at a kink or a spring, and smooth between."""
    members, pieces = frame.members, frame.pieces
    tangents = members.at_stations(jnp.stack([members.cos, members.sin]))
    outward = jnp.hstack([-tangents[..., 0], tangents[..., -1]])
    cos = -outward[:, pairs].prod(-1).sum(0)
    at_kinked, at_in_line = np.cos(np.radians([KINKED, IN_LINE]))
    share = ((cos - at_kinked) / (at_in_line - at_kinked)).clip(0, 1)
    share = share**2 * (3 - 2 * share)
    if (springs := frame.plane.restraints.end_flexibility) is not None:
        sprung = (springs[END_MOMENTS][:, pieces.rows] > 0) & np.array(
            [pieces.is_first, pieces.is_last]
        )
        share *= ~sprung.ravel()[pairs].any(1)
    return jnp.maximum(share, epsilon() ** _NEXT_TO_NOTHING)


def _solve(
    matrix: Float[Array, "rows rows"], right: Float[Array, "rows columns"]
) -> Float[Array, "rows columns"]:
    """For a matrix that is symmetric and positive."""
    factor = cholesky(jax.lax.stop_gradient(matrix))
    return jax.lax.custom_linear_solve(
        lambda unknowns: matrix @ unknowns,
        right,
        lambda _, right: substitute(factor, right),
        symmetric=True,
    )
