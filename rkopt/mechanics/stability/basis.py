"""How far the axis turns under couples along it: the flexibility that stability is judged by.

A normal force N on an axis that has turned by ω acts like a couple of -Nω per length. So buckling
and second order need only the linear solver's answer to couples, which are taken as polynomials
along each member. The turn is that of the tangent, shear included, as in Engesser's theory.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import solve_triangular
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.element import triple
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.linalg import singly
from rkopt.mechanics.mesh import Mesh

LEAST_TERMS = 6
"""They give the buckling load of a member with both ends fixed to 0.01 %."""
MOST_UNKNOWNS = 1500
_QUICK_UNKNOWNS = 300


def count_unknowns(bends: Bool[np.ndarray, " members"]) -> int:
    """The fewest that will do. A bar stays straight, so it has one."""
    return int(np.where(bends, LEAST_TERMS, 1).sum())


class RotationFlexibility:
    """The flexibility to polynomial couples and, if asked, to a gap in x and y in each member.

    An *unknown* is one term of one member, and the couples' come first. What answers to a couple
    is the same term of the turn, and what answers to a gap is the pull that the member gains.
    """

    def __init__(
        self, solver: Solver, bends: Bool[np.ndarray, " members"], mesh: Mesh, gaps: bool = False
    ) -> None:
        self.members = members = solver.members
        terms, count = _count_terms(bends, mesh), len(bends)
        weights = mesh.gauss(members.at_stations(members.t))[1]
        self.shapes = _orthonormal(members.t, weights, terms)
        """[terms, members, points]: the first is 1, so that its term of the turn is the mean."""
        self.amounts = members.at_gauss(self.shapes) * weights
        """[terms, members, gauss]: the couple at each Gauss point."""
        self.active = np.vstack(
            [(np.arange(terms)[:, None] == 0) | bends, *[bends | True] * 2 * gaps]
        )
        self.rotations = int(self.active[:terms].sum())
        """How many of the unknowns are turns."""

        # By reciprocity, the twist that a couple costs is also the turn that a wrench makes.
        first, self.passed = np.arange(terms)[:, None] == 0, members.summed(self.amounts)
        ahead = members.at_gauss(self.passed) - first[..., None]
        cos, sin, shear, ds = map(
            members.at_gauss, (members.cos, members.sin, members.compliance[1], members.ds)
        )
        bending = solver.flexibility_density[:, 2]
        costs = bending[:, None] * ahead + triple(sin, -cos, 0.0)[:, None] * shear * self.amounts
        costs = costs.sum(-1)
        self.slips = self.amounts * (shear / jnp.where(ds > 0, ds, 1.0))
        local = jnp.einsum("jmp,kmp->jkm", ahead * bending[2], members.at_gauss(self.passed))
        local += jnp.einsum("jmp,kmp->jkm", self.amounts, self.slips)

        carried = np.eye(3, len(self.active), -2)[..., None] * np.ones(count)
        relative_displacement = costs + first * bending.sum(-1)[:, None]
        if gaps:
            relative_displacement = jnp.concatenate(
                [relative_displacement, -np.eye(3, 2)[..., None] * np.ones(count)], 1
            )
        own = jnp.eye(count)
        self.ends = solver.solve(
            *(self.rows(v[..., None] * own, 1) for v in (carried, relative_displacement))
        )
        start = self.ends.wrench.swapaxes(1, 2)
        answers = first[..., None] * self.ends.displacement[2].T + jnp.einsum(
            "ijm,imc->jmc", costs, start
        )
        if gaps:
            answers = jnp.concatenate([answers, -start[:2]])
            local = jnp.pad(local, ((0, 2), (0, 2), (0, 0)))
        self.flexibility = self.rows(answers) + self.matrix(local)
        """[unknowns, unknowns], and symmetric."""

    def rows(self, table: Any, axis: int = 0) -> Any:
        """Two axes, of terms and of members, as one axis of the unknowns that have such terms."""
        active = self.active[: table.shape[axis]]
        table = table.reshape(*table.shape[:axis], -1, *table.shape[axis + 2 :])
        return table if active.all() else jnp.take(table, np.flatnonzero(active), axis, mode="clip")

    def table(self, unknowns: Float[Array, "*cases rows"]) -> Float[Array, "*cases terms members"]:
        """The inverse of `rows`, with zeros for the terms that bars lack."""
        active = self.active[: len(self.shapes) if unknowns.shape[-1] == self.rotations else None]
        return unknowns[..., active.cumsum().reshape(active.shape) - 1] * active

    def matrix(self, blocks: Float[Array, "terms terms members"]) -> Float[Array, "rows rows"]:
        """A block for each member, as one matrix."""
        member = jnp.asarray(np.nonzero(self.active[: len(blocks)])[1])
        columns = self.rows(blocks.swapaxes(1, 2))[..., None] * jnp.ones(blocks.shape[-1])
        return self.rows(columns, 1) * (member[:, None] == member)

    def along(
        self, rotations: Float[Array, "*cases turns"]
    ) -> Float[Array, "*cases members points"]:
        """The polynomials with these terms."""
        return jnp.einsum("...km,kmp->...mp", self.table(rotations), self.shapes)

    def movements(self, couples: Float[Array, " turns"]) -> Float[Array, "2 members stations"]:
        """ux and uy under couples with these terms."""
        members, table = self.members, self.table(couples)[..., None]
        start, displacement = (
            jnp.einsum("icm,c->im", values[:, : self.rotations], couples)[..., None]
            for values in (self.ends.wrench, self.ends.displacement)
        )
        fx, fy, mz = start
        axial, shear, bending = members.strains(
            members.forces((fx, fy, mz + (table * self.passed).sum(0)))
        )
        shear -= jnp.pad((table * self.slips).sum(0), ((0, 0), (0, members.segments + 1)))
        lost = members.integral(members.relative_displacement((axial, shear, bending)))
        return members.at_stations(members.movements(displacement - lost)[:2])


def _count_terms(bends: np.ndarray, mesh: Mesh) -> int:
    """They grow with the mesh, as far as the size of the frame allows."""
    if not bends.any():
        return 1
    wanted = mesh.segments if mesh.thorough else mesh.segments // 2
    terms = max(min(wanted, _QUICK_UNKNOWNS // int(bends.sum()), 48), LEAST_TERMS)
    return min(terms, mesh.segments * mesh.split * mesh.order)


def _orthonormal(t: Any, weights: Any, terms: int) -> Float[Array, "terms members points"]:
    """Legendre's polynomials, but for the slight error of the mesh's quadrature."""
    xp: Any = jnp if isinstance(t, jax.Array) else np  # a fixed mesh folds into constants
    # They start as Chebyshev's, stopped short of ±1 where the arc cosine has no finite slope.
    shapes = xp.cos(np.arange(terms)[:, None] * xp.arccos(0.999 * (2 * t[:, None] - 1)))
    at_gauss = shapes[..., : weights.shape[-1]]
    products = at_gauss * weights[:, None] @ at_gauss.swapaxes(1, 2)
    if xp is np:
        return xp.linalg.solve(xp.linalg.cholesky(products), shapes).swapaxes(0, 1)

    def mixing(products: Any) -> Any:
        return solve_triangular(jnp.linalg.cholesky(products), jnp.eye(terms), lower=True)

    # Only the error of the quadrature depends on where the stations are.
    return (jax.vmap(singly(mixing))(jax.lax.stop_gradient(products)) @ shapes).swapaxes(0, 1)
