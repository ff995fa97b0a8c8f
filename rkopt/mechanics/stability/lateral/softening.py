"""The work that the forces in the plane do as a frame moves across it.

With the twist φ, the rotation ψ about the normal, their rates τ and κ, and the forces N, V and M
before buckling, twice the energy of second order is

    ∫ [N ψ² + V φ ψ - M (φ κ - ψ τ) + (N r² - M β) τ²] ds

The last term is Wagner's. The rotation is one vector through every joint, so kinks need no terms of
their own. Loads add their `Tilt`. The geometric stiffness G is the negative of it all.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames import tilt
from rkopt.mechanics.frames.dofs import ACROSS, RX, RY, UZ
from rkopt.mechanics.frames.envelope import Envelope
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.stability.lateral.basis import (
    CURVATURE,
    FIELDS,
    SLOPE,
    SWAY,
    TWIST,
    TWIST_RATE,
    LateralBasis,
)


def _products(size: int, *terms: dict[tuple[int, int], float]) -> Float[np.ndarray, "terms a b"]:
    """For each term of an energy, the symmetric matrix of its products."""
    table = np.zeros((len(terms), size, size))
    for matrix, term in zip(table, terms, strict=True):
        for pair, factor in term.items():
            matrix[pair] = factor
    return (table + table.swapaxes(1, 2)) / 2


_OF_FORCES = _products(
    len(FIELDS),
    {(SLOPE, SLOPE): 1},
    {(TWIST, SLOPE): 1},
    {(TWIST, CURVATURE): -1, (SLOPE, TWIST_RATE): 1},
    {(TWIST_RATE, TWIST_RATE): 1},
)
"""What N, V, M and Wagner's coefficient weigh."""
_TILT_TERMS = {
    tilt.SWAY: {(UZ, UZ): 1.0},
    tilt.LEVER: {(UZ, RX): 2.0},
    tilt.TURN: {(RX, RX): 1.0},
    tilt.SKEW: {(RX, RY): 1.0},
}
_OF_TILT = _products(ACROSS.count, *_TILT_TERMS.values())


class Softening(NamedTuple):
    """G under some loadings, as weights on the products of the movements."""

    along: Float[Array, "*loadings fields fields pieces points"]
    at_joints: Float[Array, "*loadings dofs dofs joints"] | None

    @classmethod
    def of(cls, basis: LateralBasis, envelope: Envelope, loadings: Loadings) -> "Softening":
        """It is linear in the loadings."""
        frame = basis.frame
        forces = frame.pieces.of(loadings.forces(envelope))
        normal, _, moment = forces
        properties = frame.properties
        wagner = normal * properties.polar_radius_squared - moment * properties.monosymmetry
        ds = frame.members.ds * frame.standing[:, None]
        along = jnp.einsum("cab,ckmp->kabmp", -_OF_FORCES, jnp.vstack([forces, wagner[None]]) * ds)
        if (tilts := loadings.tilt(envelope)) is None:
            return cls(along, None)

        to_global = _to_global(basis)
        in_global = jnp.einsum("cij,ckmp->kijmp", -_OF_TILT, basis.amounts(tilts.at_points))
        along += jnp.einsum("iamp,kijmp,jbmp->kabmp", to_global, in_global, to_global)
        cuts = basis.joint_slots.places.shape[1] - tilts.at_joints.shape[-1]
        at_joints = jnp.pad(tilts.at_joints, ((0, 0), (0, 0), (0, cuts)))
        return cls(along, jnp.einsum("cab,ckj->kabj", -_OF_TILT, at_joints))

    def matrix(self, basis: LateralBasis) -> Float[Array, "unknowns unknowns"]:
        """G, of a single loading."""
        if self.at_joints is None:
            return basis.matrix(self.along)
        return basis.matrix(self.along) + basis.joint_slots.matrix(self.at_joints)

    def work_by_piece(
        self, basis: LateralBasis, modes: Float[Array, "loadings unknowns"]
    ) -> Float[Array, "loadings pieces"]:
        """Of each loading in a mode of its own, less that of the loads on the joints."""
        fields = basis.fields(modes)
        return jnp.einsum("akmp,kabmp,bkmp->km", fields, self.along, fields)

    def work(
        self, basis: LateralBasis, modes: Float[Array, "loadings unknowns"]
    ) -> Float[Array, ""]:
        """aᵀG a, summed over the loadings, each in a mode of its own."""
        total = self.work_by_piece(basis, modes).sum()
        if self.at_joints is None:
            return total
        moved = basis.joint_slots.local(modes)
        return total + jnp.einsum("kaj,kabj,kbj->", moved, self.at_joints, moved)


def _to_global(basis: LateralBasis) -> Float[Array, "dofs fields pieces points"]:
    """uz, rx and ry, per unit of each field."""
    fixed, by_cos, by_sin = np.zeros((3, ACROSS.count, len(FIELDS), 1, 1))
    fixed[UZ, SWAY] = by_cos[RX, TWIST] = by_cos[RY, SLOPE] = by_sin[RY, TWIST] = 1.0
    by_sin[RX, SLOPE] = -1.0
    return basis.members.cos * by_cos + basis.members.sin * by_sin + fixed
