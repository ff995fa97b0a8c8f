"""A meshed arch or frame across its plane: the same points and solver, with other unknowns."""

from functools import cached_property

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.actions import Actions, Effects, respond
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import ACROSS, TORQUE, triple
from rkopt.mechanics.frames.lateral.element import LateralMembers, LateralRestraints
from rkopt.mechanics.frames.lateral.mechanism import loose_joints
from rkopt.mechanics.frames.lateral.pieces import Pieces
from rkopt.mechanics.frames.solver import REFINEMENT_PASSES, Solver
from rkopt.mechanics.mesh import Mesh
from rkopt.sections.shapes import LateralProperties

_OnPieces = Float[Array, "dofs cases pieces points"]

_KEPT_STRAIGHT = 1e-6
"""What is left of the bending compliance of a member that is held all along."""
_AS_FLAT = 1e-9
"""Of two members whose cosines differ by less, the first counts as the flatter."""


class LateralFrame:
    """Its members are the `pieces` between braces, so all that holds it acts at its joints.

    Bars, and members that do not stand, have no basic forces and no compliance. They run straight
    between their joints. A joint that no other member reaches is held. No section may lack its
    constants across the plane. If the frame is not `stable`, its solutions mean nothing.
    With `braces_loose`, the frame's own joints are held wherever it would be a mechanism.
    """

    def __init__(self, frame: DiscreteFrame, mesh: Mesh, braces_loose: bool = False) -> None:
        self.plane = frame
        """With the restraints of one stage."""
        self.mesh = mesh if frame.cuts is None else frame.cuts.mesh
        """The least that each piece has, which bounds the terms of a polynomial along it."""
        topology = frame.topology
        self.pieces = Pieces(frame.members, topology.ends, len(topology.joints), frame.cuts)
        self.standing = frame.restraints.standing[self.pieces.rows]
        """[pieces]: those that are there in this stage, bars included."""
        self.bends = frame.geometry.bends()[self.pieces.rows] & self.standing
        """[pieces]: those that have stiffness across the plane."""
        self.of_sections = frame.lateral_properties()
        """[members, points]"""
        self.properties = LateralProperties(*map(self.pieces.of, self.of_sections))
        """[pieces, points]"""
        self.modulus = self.pieces.of(frame.modulus)
        """[pieces, points or 1]"""
        self.members = self._members()
        self.restraints = self._restraints()
        self.braced: Bool[Array | np.ndarray, " joints"] = np.zeros(len(topology.joints), bool)
        """The frame's own joints that `braces_loose` holds."""
        if braces_loose:
            self._brace_loose_joints()
        passes = REFINEMENT_PASSES if mesh.verifies or frame.cuts is not None else 0
        self.solver = Solver(self.members, self.restraints, passes)

    @cached_property
    def joints(self) -> Float[Array, "translations joints"]:
        """x and y of the frame's own joints, and then of the cuts."""
        own = jnp.asarray(self.plane.geometry.joints)
        if self.plane.cuts is None:
            return own
        at_cuts = self.pieces.of(self.plane.position())[:, ~self.pieces.is_last, -1]
        return jnp.concatenate([own, at_cuts], axis=1)

    @cached_property
    def loose(self) -> Bool[Array, " joints"]:
        """The joints of any part that can move without straining anything."""
        return loose_joints(self.restraints, self.joints)

    @property
    def stable(self) -> Bool[Array, ""]:
        return ~self.loose.any()

    @property
    def held(self) -> Bool[Array | np.ndarray, " joints"]:
        """The joints at which a support or a brace is given, or a support is assumed."""
        holds, cuts = self.plane.holds, self.plane.cuts
        if cuts is None:
            return holds.held
        return jnp.concatenate([holds.held, (cuts.rigid | (cuts.spring > 0))[cuts.exists]])

    def respond(self, actions: Actions) -> tuple[Effects, Bool[Array, ""]]:
        """To stacked loads across the frame's own members and joints, and whether it is accurate.

        The effects are at the stations of those members, and at the `joints`. A load on a member
        that is kept straight goes into its bracing, which also takes its shear and its moment.
        """
        bends = ~self.plane.holds.kept_straight[:, None]
        effects, ends = respond(self.solver, self._on_pieces(actions, bends))
        effects = effects.at_stations(self.members)
        is_torque = np.arange(ACROSS.count)[:, None, None, None] == TORQUE
        forces = self.pieces.on_members(effects.forces) * (is_torque | bends)
        movements = self.pieces.on_members(effects.movements)
        return effects.updated(forces=forces, movements=movements), ends.accurate

    def _on_pieces(self, actions: Actions, bends: Bool[np.ndarray, "members 1"]) -> Actions:
        pieces = self.pieces
        x = pieces.of(self.plane.members.x)[:, :1] - self.members.x[:, :1]
        y = pieces.of(self.plane.members.y)[:, :1] - self.members.y[:, :1]

        def about_own_start(wrench: _OnPieces) -> _OnPieces:
            fz, about_x, about_y = wrench * self.standing[:, None]
            return triple(fz, about_x - y * fz, about_y + x * fz)

        found = Actions()
        if actions.wrench is not None:
            wrench = about_own_start(jnp.asarray(pieces.from_starts(actions.wrench * bends)))
            found = found.updated(wrench=wrench)
        if actions.end_wrench is not None:
            at_ends = actions.end_wrench[..., pieces.rows] * pieces.is_last
            found = found.updated(end_wrench=about_own_start(at_ends[..., None])[..., 0])
        if actions.loads is not None:
            joints = len(self.restraints.supported)
            reached = np.isin(np.arange(joints), pieces.ends[:, self.standing])
            loads = actions.loads @ (np.eye(actions.loads.shape[-1], joints) * reached)
            found = found.updated(loads=loads)
        return found

    def _brace_loose_joints(self) -> None:
        loose = loose_joints(self.restraints, self.joints)
        is_own = np.arange(len(loose)) < len(self.braced)
        in_z = np.eye(ACROSS.count, 1, dtype=bool) & is_own
        fixed_dofs = self.restraints.fixed_dofs | (loose & in_z)
        self.restraints = self.restraints._replace(fixed_dofs=fixed_dofs)
        self.braced = loose[: len(self.braced)]

    def _members(self) -> LateralMembers:
        plane, pieces = self.plane.members, self.pieces
        t = pieces.from_starts(plane.t)
        shear_modulus = pieces.of(self.plane.torsional_modulus())
        flexes = np.where(self.plane.holds.kept_straight, _KEPT_STRAIGHT, 1.0)[pieces.rows]
        # Reciprocals first: a bar's infinite constants then have finite derivatives.
        torsion = 1 / self.properties.torsion_constant / shear_modulus
        bending = 1 / self.properties.lateral_inertia / self.modulus * flexes[:, None]
        return LateralMembers(
            order=plane.order,
            t=t / t[:, -1:],
            x=pieces.from_starts(plane.x),
            y=pieces.from_starts(plane.y),
            cos=pieces.of(plane.cos),
            sin=pieces.of(plane.sin),
            ds=pieces.of(plane.ds),
            compliance=triple(0.0, torsion, bending) * self.bends[:, None],
        )

    def _restraints(self) -> LateralRestraints:
        holds, cuts = self.plane.holds, self.plane.cuts
        fixed_dofs, spring = holds.fixed_dofs, holds.spring
        if cuts is not None:
            at_cuts = jnp.stack([cuts.rigid, jnp.zeros_like(cuts.rigid), cuts.clamped])[
                :, cuts.exists
            ]
            fixed_dofs = jnp.concatenate([fixed_dofs, at_cuts], axis=1)
            spring = jnp.concatenate([spring, cuts.spring[cuts.exists]])
        ends = self.pieces.ends
        unreached = ~np.isin(np.arange(len(spring)), ends[:, self.bends])
        return LateralRestraints(
            ends=ends,
            active_forces=np.tile(self.bends, (ACROSS.count, 1)),
            supported=np.ones(len(spring), bool),
            fixed_dofs=fixed_dofs | unreached,
            spring=np.eye(ACROSS.count, 1) * spring,
            angle=self._tangents(len(spring)),
        )

    def _tangents(self, joints: int) -> Float[Array, " joints"]:
        """The angle at each joint of the flattest member that bends."""
        members = self.members
        cos, sin = (
            members.at_stations(each)[:, np.array([0, -1])].T.ravel()
            for each in (members.cos, members.sin)
        )
        meeting = _ends_by_joint(self.pieces.ends, self.bends, joints)
        flatness = jnp.abs(cos)[meeting] - _AS_FLAT * np.arange(meeting.shape[1])
        flattest = jnp.take_along_axis(meeting, flatness.argmax(1)[:, None], 1)[:, 0]
        return jnp.arctan2(sin[flattest], cos[flattest])


def _ends_by_joint(
    ends: Int[np.ndarray, "2 pieces"], wanted: Bool[np.ndarray, " pieces"], joints: int
) -> Int[np.ndarray, "joints most"]:
    """Places in the flattened `ends`. A joint with fewer than others repeats its last."""
    places = np.flatnonzero(np.tile(wanted, 2))
    places = places[np.argsort(ends.ravel()[places], kind="stable")]
    counts = np.bincount(ends.ravel()[places], minlength=joints)
    rank = np.minimum(np.arange(max(counts.max(), 1)), counts[:, None] - 1)
    return np.append(places, 0)[(counts.cumsum() - counts)[:, None] + rank]
