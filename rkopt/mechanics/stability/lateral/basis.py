"""Movements across the plane as a few unknowns, and the flexibility of a frame in those unknowns.

The unknowns are uz, rx and ry of the joints, and within each piece the terms

    bₖ = ∫ pₖ dθ,    k = 1, 2, …

of either component of the rotation θ = (rx, ry), where pₖ are the orthonormal polynomials of the
plane's basis. With Pₖ their integrals, which vanish at both ends, they stand for the rotation

    θ(t) = (1 - t) θ at the start + t θ at the end + Σ bₖ Pₖ(t)

So θ meets the joints without a step, and its rate is the projection of the true one. uz follows
from the slope, and is likewise made to meet the joints.

What does work on bₖ is a moment pₖ in the sections, which is the wrench Wₖ = (0, -pₖ, 0) or
(0, 0, -pₖ), and which loads no joint. With the flexibility density f, and the wrench W that the
linear solver then finds at the start of each piece,

    Fⱼₖ = gⱼ·W + ∫ Wⱼᵀ f Wₖ,    gⱼ = ∫ f Wⱼ

where the integral counts only within one piece. gₖ is also the displacement lost under Wₖ.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.dofs import ACROSS, NORMAL, RX, UZ, triple
from rkopt.mechanics.frames.lateral.frame import LateralFrame
from rkopt.mechanics.mesh import epsilon
from rkopt.mechanics.stability.basis import MOST_UNKNOWNS, count_terms, orthonormal
from rkopt.mechanics.stability.buckling import square_root
from rkopt.mechanics.stability.lateral.warping import with_warping
from rkopt.mechanics.stability.unknowns import Slots

FIELDS = SWAY, TWIST, SLOPE, TWIST_RATE, CURVATURE = range(5)
"""At a point: uz; θ along the tangent and along the normal; and likewise dθ/ds."""
FieldWeights = Float[Array, "fields fields pieces points"]

_ROTATIONS = slice(RX, None)
_ENDS = 2
_QUICK_TERMS = 150
"""Of all pieces together. Beyond it each has only the least, unless the mesh names its terms."""
_LEAST_SEARCHED, _LEAST_VERIFIED = 4, 6
"""They give a strut with both ends pinned to 0.1 %, and one with both fixed to 0.2 %."""
_NEXT_TO_NOTHING = 0.5
"""A power of epsilon: the stand-in that holds a joint of bars, over their axial stiffness."""
_LEAST_STRETCH = 1e-12
"""In m/N, if all members are rigid."""


class LateralBasis:
    """A piece's `local` unknowns are uz at its two ends, and then `profiles` of rx and of ry.

    A joint that only bars reach has no stiffness across the plane but that of its brace, and that
    which tension lends it. With `holds_bars` it is taken as held. On an arm, it follows the joint
    that the arm stands on.
    """

    def __init__(self, frame: LateralFrame, holds_bars: bool = False) -> None:
        self.frame = frame
        self.members = members = frame.members
        self.terms = count_lateral_terms(frame)
        joints = frame.restraints.spring.shape[1]
        reached = np.isin(np.arange(joints), frame.pieces.ends[:, frame.bends])
        self._has_dof = (np.arange(ACROSS.count) == UZ)[:, None] | reached
        self._has_term = np.broadcast_to(frame.bends, (2, self.terms - 1, len(frame.bends)))
        self.count = int(self._has_dof.sum() + self._has_term.sum())
        """Of the unknowns."""
        self.joint_slots = Slots(self._numbered(self._has_dof, 0), self.count)
        """uz, rx and ry of each joint, as if it were a piece."""
        self.term_places = self._numbered(self._has_term, int(self._has_dof.sum()))
        """[rx and ry, terms less 1, pieces]: the places of the bₖ among the unknowns."""
        self.slots = self._slots()

        _, weights = frame.mesh.gauss(members.at_stations(members.t))
        self.polynomials = members.at_gauss(orthonormal(members.t, weights, self.terms))
        """[terms, pieces, gauss]"""
        self.weights = weights
        """[pieces, gauss]: dt."""
        # The first two run from 1 at one end to 0 at the other, and the rest are the Pₖ.
        signs = np.vstack([-np.eye(1, self.terms), np.eye(self.terms)])
        self.increments = jnp.einsum("lk,kmp->lmp", signs, self.polynomials * weights)
        """[profiles, pieces, gauss]: what each profile gains over each Gauss point."""
        self.profiles = members.summed(self.increments) + np.eye(len(signs), 1)[..., None]
        """[profiles, pieces, points]"""
        self.to_local = jnp.array([[members.cos, members.sin], [-members.sin, members.cos]])
        """[2, 2, pieces, points]: from x and y to the tangent and the normal."""
        self.shapes = self._shapes()
        """[fields, local, pieces, points]"""

        flexibility, self.accurate = self._elastic_flexibility()
        twist_rates = members.at_gauss(self.shapes[TWIST_RATE])
        self._elastic = with_warping(
            flexibility, frame, self.slots, (self.profiles, self.increments), twist_rates
        )
        swings = ~reached
        if frame.plane.holds.arms is not None:
            arms = frame.plane.holds.arms & frame.plane.restraints.standing
            self._elastic = self._with_arms(self._elastic, arms)
            swings[frame.plane.topology.ends[0, arms]] = False
        self._of_bar_joints = self._swinging(swings) if swings.any() and not holds_bars else None
        self.flexibility = self._elastic
        """F: [unknowns, unknowns], with springs and warping."""
        if self._of_bar_joints is not None:
            self.flexibility += jnp.diag(self._of_bar_joints)
        self.root = self._square_root()
        """R, with R Rᵀ = F."""

    def _square_root(self) -> Float[Array, "unknowns unknowns"]:
        """Joints of bars are scaled, or their rounding would swamp the rest."""
        if self._of_bar_joints is None:
            return square_root(self.flexibility)
        elastic, swinging = jax.lax.stop_gradient((self._elastic, self._of_bar_joints))
        usual = jnp.diag(elastic).max() + epsilon() * swinging.max()
        scale = jnp.sqrt(jnp.where(swinging > 0, swinging / usual, 1.0))
        return scale[:, None] * square_root(self.flexibility / scale / scale[:, None])

    def matrix(self, weights: FieldWeights) -> Float[Array, "unknowns unknowns"]:
        """That of the sum, over all points, of these weights on the products of the fields."""
        weighted = jnp.einsum("abmp,bkmp->akmp", weights, self.shapes)
        return self.slots.matrix(jnp.einsum("ajmp,akmp->jkm", self.shapes, weighted))

    def fields(
        self, unknowns: Float[Array, "*cases unknowns"]
    ) -> Float[Array, "fields *cases pieces points"]:
        return jnp.einsum("almp,...lm->a...mp", self.shapes, self.slots.local(unknowns))

    def fields_under(
        self,
        rotations: Float[Array, "2 *cases pieces points"],
        increments: Float[Array, "2 *cases pieces gauss"],
    ) -> Float[Array, "fields *cases pieces points"]:
        """Under this rx and ry and their increments, while the ends of each piece keep their uz."""
        members = self.members
        ds = members.at_gauss(members.ds)
        rates = increments / jnp.where(ds > 0, ds, jnp.inf)
        rates = jnp.pad(rates, [(0, 0)] * (rates.ndim - 1) + [(0, members.segments + 1)])
        local = jnp.einsum("abmp,rb...mp->ra...mp", self.to_local, jnp.stack([rotations, rates]))
        swung = -members.integral(local[0, 1])
        sway = swung - swung[..., -1:] * self.profiles[1]
        return jnp.concatenate([sway[None], local.reshape(-1, *sway.shape)])

    def movements(
        self, unknowns: Float[Array, "*cases unknowns"]
    ) -> Float[Array, "2 *cases members stations"]:
        """uz and the twist, at the stations of the frame's own members."""
        at_stations = self.members.at_stations(self.fields(unknowns)[: TWIST + 1])
        return self.frame.pieces.on_members(at_stations)

    def amounts(
        self, values: Float[Array, "*leading members _points"]
    ) -> Float[Array, "*leading pieces points"]:
        """What the points of the members stand for, such as forces, at those of the pieces.

        A station that two pieces share, or that one repeats, counts once.
        """
        plane, pieces = self.frame.plane.members, self.frame.pieces
        if self.frame.plane.cuts is None:
            return values
        point = pieces.of(np.arange(plane.t.shape[-1])[None])
        is_gauss = self.members.at_gauss(point) < plane.segments * plane.order
        is_new = jnp.diff(self.members.at_stations(point)) > 0
        counted = jnp.hstack([is_gauss, pieces.is_first[:, None], is_new])
        return jnp.where(counted, pieces.of(values), 0.0)

    def _numbered(self, exists: Bool[np.ndarray, "*table"], first: int) -> np.ndarray:
        return np.where(exists, first + exists.cumsum().reshape(exists.shape) - 1, self.count)

    def _slots(self) -> Slots:
        at_ends = self.joint_slots.places[:, self.frame.pieces.ends]
        turns = np.where(self.frame.bends, at_ends[_ROTATIONS], self.count)
        rotations = np.concatenate([turns, self.term_places], axis=1)
        return Slots(np.vstack([at_ends[UZ], *rotations]), self.count)

    def _shapes(self) -> Float[Array, "fields local pieces points"]:
        def of_each_component(profiles: Float[Array, "profiles pieces _places"]) -> Array:
            both = profiles * np.eye(2)[..., None, None, None]
            return both.reshape(2, -1, *profiles.shape[1:])

        of_rotations = self.fields_under(*map(of_each_component, (self.profiles, self.increments)))

        # A bar has no rotations of its own: it turns as its two ends move.
        bars = self.frame.standing & ~self.frame.bends
        per_length = bars[:, None] / self.members.ds.sum(-1, keepdims=True)
        slopes = np.outer(np.equal(FIELDS, SLOPE), [1, -1])[..., None, None] * per_length
        of_ends = np.equal(FIELDS, SWAY)[:, None, None, None] * self.profiles[:_ENDS] + slopes
        return jnp.concatenate([of_ends, of_rotations], axis=1)

    def _elastic_flexibility(self) -> tuple[Float[Array, "unknowns unknowns"], Bool[Array, ""]]:
        """From a case for each unknown, and whether the solver found them all."""
        solver, polynomials = self.frame.solver, self.polynomials[1:]
        density = solver.flexibility_density[:, _ROTATIONS]
        coupling = -jnp.einsum("iamp,kmp->iakm", density, polynomials)
        within = jnp.einsum("abmp,jmp,kmp->ajbkm", density[_ROTATIONS], polynomials, polynomials)
        size, pieces = 2 * len(polynomials), len(self.frame.bends)
        terms = Slots(self.term_places.reshape(size, pieces), self.count)
        coupling = coupling.reshape(ACROSS.count, size, pieces)

        lost = jnp.zeros((ACROSS.count, self.count, pieces))
        lost = lost.at[:, terms.places, np.arange(pieces)].set(coupling, mode="drop")
        loads = self.joint_slots.places[:, None] == np.arange(self.count)[:, None]
        ends = solver.solve(np.zeros(lost.shape), lost, loads=loads * 1.0)

        of_joints = ends.displacements.swapaxes(1, 2)[self._has_dof]
        of_terms = jnp.einsum("ijm,icm->jmc", coupling, ends.wrench)[terms.places < self.count]
        own = terms.matrix(within.reshape(size, size, pieces))
        return jnp.concatenate([of_joints, of_terms]) + own, ends.accurate

    def _with_arms(
        self, flexibility: Float[Array, "unknowns unknowns"], arms: Bool[np.ndarray, " members"]
    ) -> Float[Array, "unknowns unknowns"]:
        """The uz of each arm's tip, which the solver has held, follows its root unless braced."""
        plane = self.frame.plane
        tips, roots = plane.topology.ends[:, arms]
        dx, dy = plane.geometry.chords()[:, arms]
        follows = triple(1.0, -dy, dx) * ~plane.holds.fixed_dofs[UZ, tips]
        columns = self.joint_slots.places[:, roots]
        moved = jnp.eye(self.count).at[tips, columns].add(follows, mode="drop")
        return moved @ flexibility @ moved.T

    def _swinging(self, of_bars: Bool[np.ndarray, " joints"]) -> Float[Array, " unknowns"]:
        """The flexibility of these joints, which the solver has held. uz comes first of all."""
        plane = self.frame.plane
        stretch = (plane.members.compliance[NORMAL] * plane.members.ds).sum() + _LEAST_STRETCH
        stiffness = plane.holds.spring + epsilon() ** _NEXT_TO_NOTHING / stretch
        swings = of_bars[: len(stiffness)] & ~plane.holds.fixed_dofs[UZ]
        return jnp.pad(swings / stiffness, (0, self.count - len(stiffness)))


def count_lateral_terms(frame: LateralFrame) -> int:
    """Of each component in each piece. They follow the plane's, as far as the size allows."""
    mesh, pieces = frame.mesh, max(int(frame.bends.sum()), 1)
    terms = count_terms(frame.bends, mesh)
    least = _LEAST_VERIFIED if mesh.thorough else _LEAST_SEARCHED
    room = _QUICK_TERMS if mesh.terms is None else MOST_UNKNOWNS
    return min(terms, max(room // pieces, least))
