"""How far the axis rotates under couples along it: the flexibility that stability is judged by.

A normal force N on an axis that has rotated by ω acts like a couple of -Nω per length. So buckling
and second order need only the linear solver's answer to couples. The rotation is that of the
tangent, shear included, as in Engesser's theory.

Along a member, t runs from 0 to 1, and the polynomials pⱼ(t) are orthonormal, with p₀ = 1. The
couples are Σ cₖ pₖ dt and the rotation has the terms ωⱼ = ∫ pⱼ ω dt, so that ω = F c. To find F,
let Pⱼ(t) be the integral of pⱼ from the start, and Aⱼ = Pⱼ - Pⱼ(1). The unit couples pₖ dt have the
wrench (0, 0, Pₖ), and the linear solver gives the wrench Wₖ and the rotation θₖ that they cause at
the start of every member. Then

    Fⱼₖ = Pⱼ(1) θₖ + gⱼ·Wₖ + ∫ (Aⱼ Pₖ / EI + pⱼ pₖ (dt/ds)² / GA) ds
    gⱼ  = ∫ Aⱼ (y, -x, 1) / EI ds + ∫ pⱼ (sin, -cos, 0) / GA dt

where the last integral of F counts only within one member. By reciprocity, gⱼ is also the
displacement lost under the couples pⱼ dt, if the member's start takes them all.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import solve_triangular
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.dofs import PLANE, ROTATION, SHEAR, TRANSLATIONS, UX, triple
from rkopt.mechanics.frames.solver import Ends, Solver
from rkopt.mechanics.linalg import singly
from rkopt.mechanics.mesh import Mesh

LEAST_TERMS = 6
"""They give the buckling load of a member with both ends fixed to 0.01 %."""
MOST_UNKNOWNS = 1500
"""The matrices are dense, so time grows with the cube of this."""
_QUICK_UNKNOWNS = 300
"""Members get more than the least terms only while the frame has no more unknowns than this."""
_MOST_USUAL_TERMS = 48
MOST_TERMS = 96
"""With more, the polynomials can no longer be told apart at the Gauss points of the search."""
_CHEBYSHEV_REACH = 0.999
"""Short of ±1, where the arc cosine has no finite slope."""

_AT_JOINTS = np.array([UX, ROTATION])
"""The displacements of a joint on which the tilt of a load works."""

_Bends = Bool[np.ndarray, " members"]
_PerTerm = Float[Array, "dofs terms members"]


def count_unknowns(bends: _Bends) -> int:
    """The fewest that will do. A bar stays straight, so it has one."""
    return int(np.where(bends, LEAST_TERMS, 1).sum())


def most_terms(bends: _Bends) -> int:
    """As many as each member that bends may have, if they are asked for."""
    room = MOST_UNKNOWNS - int((~bends).sum())
    return min(room // max(int(bends.sum()), 1), MOST_TERMS)


def count_terms(bends: _Bends, mesh: Mesh) -> int:
    """Unless the mesh names them, they grow with it as far as the size of the frame allows."""
    if not bends.any():
        return 1
    wanted = mesh.terms or mesh.segments
    if not mesh.thorough:
        wanted //= 2
    if mesh.terms is None:
        wanted = min(wanted, _QUICK_UNKNOWNS // int(bends.sum()), _MOST_USUAL_TERMS)
    gauss_points = mesh.segments * mesh.split * mesh.order
    return min(max(wanted, LEAST_TERMS), gauss_points)


def with_more_terms(bends: _Bends, mesh: Mesh) -> Mesh | None:
    """Twice the terms, or the most, and a segment for each. None if there can be no more."""
    present = count_terms(bends, mesh.refined())
    terms = min(2 * present, most_terms(bends))
    if terms <= present or not bends.any():
        return None
    return mesh._replace(segments=max(mesh.segments, terms), terms=terms)


class RotationFlexibility:
    """The flexibility to polynomial couples and, if asked, to a gap in x and y in each member.

    An *unknown* is one term of one member: first those of the couples, then the gaps. What answers
    to a couple is the same term of the rotation, and what answers to a gap is the pull that the
    member gains.

    In place of the gaps it may have `joints`: the ux of every joint, and then the rotation of each.
    """

    def __init__(
        self, solver: Solver, bends: _Bends, mesh: Mesh, gaps: bool = False, joints: bool = False
    ) -> None:
        self.members = members = solver.members
        self.bends = bends
        self.ends = solver.restraints.ends
        self.terms = count_terms(bends, mesh)
        self.gaps = PLANE.translations if gaps else 0
        """How many each member has."""
        self._is_mean = np.arange(self.terms)[:, None] == 0
        """[terms, 1]: Pⱼ(1), as only the first term has a resultant."""
        has_term = self._is_mean | bends
        self.active = np.vstack([has_term, np.ones((self.gaps, len(bends)), bool)])
        """[terms and gaps, members]: which of them are unknowns."""
        self.rotation_count = int(has_term.sum())
        """How many of the unknowns are terms of the rotation."""
        self._joint_count = len(_AT_JOINTS) * len(solver.restraints.supported) * joints
        self.mode_count = self.rotation_count + self._joint_count
        """How many of them describe a buckling mode."""

        _, weights = mesh.gauss(members.at_stations(members.t))
        self.shapes = orthonormal(members.t, weights, self.terms)
        """[terms, members, points]: pⱼ."""
        self.amounts = members.at_gauss(self.shapes) * weights
        """[terms, members, gauss]: pⱼ dt, the couple at each Gauss point."""
        self._passed = members.summed(self.amounts)
        """[terms, members, points]: Pⱼ."""
        shear_compliance = members.at_gauss(members.compliance[SHEAR])
        ds = members.at_gauss(members.ds)
        self._slips = (shear_compliance / jnp.where(ds > 0, ds, 1.0)) * self.amounts
        """[terms, members, gauss]: the shear strain that the couples take away."""

        per_moment = solver.flexibility_density[:, ROTATION]
        coupling, local = self._member_integrals(per_moment, shear_compliance)
        lost = coupling + self._is_mean * per_moment.sum(-1)[:, None]
        self._ends = self._solve_unit_cases(solver, lost)
        self.flexibility = self._assemble(coupling, local)
        """F: [unknowns, unknowns], and symmetric."""

    def rows(self, table: Float[Array, "..."], axis: int = 0) -> Float[Array, "..."]:
        """Two axes, of terms and of members, as one axis of the unknowns that have such terms."""
        active = self.active[: table.shape[axis]]
        merged = table.reshape(*table.shape[:axis], -1, *table.shape[axis + 2 :])
        if active.all():
            return merged
        return jnp.take(merged, np.flatnonzero(active), axis, mode="clip")

    def table(self, unknowns: Float[Array, "*cases rows"]) -> Float[Array, "*cases terms members"]:
        """The inverse of `rows`, with zeros for the terms that bars lack."""
        without_gaps = unknowns.shape[-1] == self.rotation_count
        active = self.active[: self.terms] if without_gaps else self.active
        row = active.cumsum().reshape(active.shape) - 1
        return unknowns[..., row] * active

    def matrix(self, blocks: Float[Array, "terms terms members"]) -> Float[Array, "rows rows"]:
        """A block for each member, as one matrix."""
        member = jnp.asarray(np.nonzero(self.active[: len(blocks)])[1])
        by_row = self.rows(blocks.swapaxes(1, 2))
        for_every_member = by_row[..., None] * jnp.ones(blocks.shape[-1])
        return self.rows(for_every_member, 1) * (member[:, None] == member)

    def along(
        self, rotations: Float[Array, "*cases rotations"]
    ) -> Float[Array, "*cases members points"]:
        """The polynomials with these terms."""
        return jnp.einsum("...km,kmp->...mp", self._rotation_terms(rotations), self.shapes)

    def movements(
        self, couples: Float[Array, " rotations"]
    ) -> Float[Array, "translations members stations"]:
        """ux and uy under couples with these terms."""
        movements, _ = self._deflected(couples)
        return self.members.at_stations(movements[TRANSLATIONS])

    def unknowns_of(
        self,
        movements: Float[Array, "dofs cases members points"],
        shear: Float[Array, "cases members points"],
    ) -> Float[Array, "cases rotations"]:
        """As those of a mode, for a state with these movements and this shear force."""
        members = self.members
        of_tangent = members.at_gauss(movements[ROTATION] - shear * members.compliance[SHEAR])
        terms = self.rows(jnp.einsum("kmp,jmp->kjm", of_tangent, self.amounts), axis=1)
        if not self._joint_count:
            return terms
        # Each joint moves like the first end of a member that reaches it.
        joints = np.arange(self._joint_count // len(_AT_JOINTS))
        first = (self.ends.ravel() == joints[:, None]).argmax(1)
        end, member = np.unravel_index(first, self.ends.shape)
        at_joints = members.at_stations(movements[_AT_JOINTS])[:, :, member, -end]
        return jnp.hstack([terms, *at_joints])

    def forces(
        self, couples: Float[Array, "*cases rotations"]
    ) -> Float[Array, "dofs *cases members points"]:
        """N, V and M under couples with these terms."""
        solved = self._ends.wrench[:, : self.mode_count]
        fx, fy, mz = jnp.einsum("icm,...c->i...m", solved, couples)[..., None]
        passed = jnp.einsum("...km,kmp->...mp", self._rotation_terms(couples), self._passed)
        return self.members.forces((fx, fy, mz + passed))

    def rotation(self, couples: Float[Array, " rotations"]) -> Float[Array, "members gauss"]:
        """ω under couples with these terms, with the part that the polynomials miss."""
        movements, shear_strain = self._deflected(couples)
        return self.members.at_gauss(movements[ROTATION] - shear_strain)

    def tail(
        self, rotation: Float[Array, "*cases members gauss"]
    ) -> Float[Array, "*cases members gauss"]:
        """The part of a rotation that the polynomials miss. A bar has none."""
        terms = jnp.einsum("...mp,kmp->...km", rotation, self.amounts)
        kept = jnp.einsum("...km,kmp->...mp", terms, self.members.at_gauss(self.shapes))
        return (rotation - kept) * self.bends[:, None]

    def _rotation_terms(
        self, mode: Float[Array, "*cases rows"]
    ) -> Float[Array, "*cases terms members"]:
        return self.table(mode[..., : self.rotation_count] if self._joint_count else mode)

    def _deflected(
        self, couples: Float[Array, " rotations"]
    ) -> tuple[Float[Array, "dofs members points"], Float[Array, "members points"]]:
        """The movements and the shear strain under couples with these terms."""
        members = self.members
        start = jnp.einsum("icm,c->im", self._ends.displacement[:, : self.mode_count], couples)
        axial, shear, curvature = members.strains(self.forces(couples))
        slip = (self._rotation_terms(couples)[..., None] * self._slips).sum(0)
        shear -= jnp.pad(slip, ((0, 0), (0, members.segments + 1)))
        lost = members.integral(members.relative_displacement((axial, shear, curvature)))
        return members.movements(start[..., None] - lost), shear

    def _member_integrals(
        self,
        per_moment: Float[Array, "dofs members gauss"],
        shear_compliance: Float[Array, "members gauss"],
    ) -> tuple[_PerTerm, Float[Array, "terms terms members"]]:
        """gⱼ, and the part of F that lies within each member. `per_moment` is (y, -x, 1) ds/EI."""
        members = self.members
        passed = members.at_gauss(self._passed)
        ahead = passed - self._is_mean[..., None]
        across = triple(members.at_gauss(members.sin), -members.at_gauss(members.cos), 0.0)
        by_bending = per_moment[:, None] * ahead
        by_shear = across[:, None] * shear_compliance * self.amounts
        coupling = (by_bending + by_shear).sum(-1)

        local = jnp.einsum("jmp,kmp->jkm", ahead * per_moment[ROTATION], passed)
        local += jnp.einsum("jmp,kmp->jkm", self.amounts, self._slips)
        return coupling, local

    def _solve_unit_cases(self, solver: Solver, lost: _PerTerm) -> Ends:
        """A case for each unknown. `lost` is the displacement lost while the start is free."""
        kinds, members = self.active.shape
        carried = np.zeros((PLANE.count, kinds, members))
        carried[ROTATION, 0] = 1.0
        if self.gaps:
            gaps = -np.eye(PLANE.count, self.gaps)[..., None] * np.ones(members)
            lost = jnp.concatenate([lost, gaps], axis=1)
        own_member = jnp.eye(members)
        wrenches = self.rows(own_member * carried[..., None], 1)
        displacements = self.rows(own_member * lost[..., None], 1)
        if not self._joint_count:
            return solver.solve(wrenches, displacements)
        unit_loads = np.eye(self.mode_count)[self.rotation_count :]
        loads = np.zeros((PLANE.count, self.mode_count, len(solver.restraints.supported)))
        loads[_AT_JOINTS] = unit_loads.reshape(len(_AT_JOINTS), -1, self.mode_count).swapaxes(1, 2)
        more_cases = ((0, 0), (0, self._joint_count), (0, 0))
        return solver.solve(
            jnp.pad(wrenches, more_cases), jnp.pad(displacements, more_cases), loads=loads
        )

    def _assemble(
        self, coupling: _PerTerm, local: Float[Array, "terms terms members"]
    ) -> Float[Array, "unknowns unknowns"]:
        wrench = self._ends.wrench.swapaxes(1, 2)
        start_rotation = self._ends.displacement[ROTATION].T
        answers = start_rotation * self._is_mean[..., None]
        answers += jnp.einsum("ijm,imc->jmc", coupling, wrench)
        if self.gaps:
            pulls = -wrench[TRANSLATIONS]
            answers = jnp.concatenate([answers, pulls])
            local = jnp.pad(local, ((0, self.gaps), (0, self.gaps), (0, 0)))
        if not self._joint_count:
            return self.rows(answers) + self.matrix(local)
        of_terms = self.rows(answers) + jnp.pad(
            self.matrix(local), ((0, 0), (0, self._joint_count))
        )
        of_joints = self._ends.displacements[_AT_JOINTS].swapaxes(1, 2)
        return jnp.concatenate([of_terms, of_joints.reshape(self._joint_count, -1)])


def orthonormal(
    t: Float[Array | np.ndarray, "members points"],
    weights: Float[Array | np.ndarray, "members gauss"],
    terms: int,
) -> Float[Array | np.ndarray, "terms members points"]:
    """Legendre's polynomials, but for the slight error of the mesh's quadrature.

    They start as Chebyshev's, and the Cholesky factor of their products makes them orthonormal.
    """
    xp = jnp if isinstance(t, jax.Array) else np  # a fixed mesh folds into constants
    angle = xp.arccos(_CHEBYSHEV_REACH * (2 * t[:, None] - 1))
    shapes = xp.cos(np.arange(terms)[:, None] * angle)
    at_gauss = shapes[..., : weights.shape[-1]]
    products = (at_gauss * weights[:, None]) @ at_gauss.swapaxes(1, 2)
    if xp is np:
        return np.linalg.solve(np.linalg.cholesky(products), shapes).swapaxes(0, 1)

    def inverse_factor(products: Float[Array, "terms terms"]) -> Float[Array, "terms terms"]:
        return solve_triangular(jnp.linalg.cholesky(products), jnp.eye(terms), lower=True)

    # Only the error of the quadrature depends on where the stations are.
    mixing = jax.vmap(singly(inverse_factor))(jax.lax.stop_gradient(products))
    return (mixing @ shapes).swapaxes(0, 1)
