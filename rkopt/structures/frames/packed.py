"""A frame whose like members are stacked, so that its traced code does not grow with its size."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int, Real

from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import END_MOMENTS, PLANE
from rkopt.mechanics.frames.geometry import FrameGeometry, SectionGroup, in_order
from rkopt.mechanics.frames.lateral.holds import LateralHolds
from rkopt.mechanics.frames.restraints import Restraints
from rkopt.mechanics.frames.topology import Topology
from rkopt.mechanics.mesh import Mesh
from rkopt.model.model import Model
from rkopt.parameters.profiles import corners, sampled
from rkopt.parameters.record import Record
from rkopt.parameters.units import Number
from rkopt.sections.shapes import Section
from rkopt.structures.frames.axes import Axis, Chord, Curve, Parabola
from rkopt.structures.frames.inertia_laws import InertiaLaw
from rkopt.structures.frames.meshing import AxisPoints, Breaks, Drawing, assemble, place_points
from rkopt.structures.frames.structure import FrameStructure

OfBatch = TypeVar("OfBatch")
NO_SLOT = -1
"""Stands for a number that is not given, and reads as zero."""


class PackedCoordinate(NamedTuple):
    slot: int
    """Of the number that it follows."""
    mirror: int = NO_SLOT
    """Of the coordinate about which it mirrors that number."""


class PackedSupport(NamedTuple):
    joint: int
    fixed_dofs: tuple[bool, ...]
    springs: tuple[int, ...]
    """The slots of their stiffnesses."""
    angle: int


class PackedMember(NamedTuple):
    name: str
    ends: tuple[int, int]
    active_forces: tuple[bool, ...]
    material: str
    part: tuple[float, ...]
    """Where its section is read at its start, its middle and its end."""
    cable: bool
    link: bool
    springs: tuple[int, ...]
    """The slots of the stiffnesses at its start and at its end."""


class FrameLayout(NamedTuple):
    """All that is static in a frame."""

    joints: tuple[str, ...]
    coordinates: tuple[tuple[PackedCoordinate, ...], ...]
    """The x of each joint, and then the y."""
    supports: tuple[PackedSupport, ...]
    members: tuple[PackedMember, ...]
    sets: tuple[tuple[str, tuple[str, ...]], ...]
    batches: tuple[tuple[int, ...], ...]
    """The members of each stacked shape."""
    overhangs: tuple[tuple[int, int, float], ...] = ()
    """As those of `FrameGeometry`."""


class MemberShape(Record):
    """The section and the axis of one member, or of a batch of them."""

    section: Section
    rise: Number | None
    axis: Axis | None
    law: InertiaLaw | None

    def parameter(self, length: Number, along: Number) -> Number:
        """Of one member's axis, at this fraction of its chord."""
        return (self.axis or Parabola()).parameter(along, self._chord(length))

    def sample(
        self, t: Float[Array, " points"], length: Number, part: Float[Array, " 3"]
    ) -> tuple[Curve, Section]:
        """One member's axis, measured from its chord, and its section at the parameters `t`."""
        curve = (self.axis or Parabola()).curve(t, self._chord(length))
        section = sampled(self.section, jnp.interp(curve.along, np.linspace(0, 1, len(part)), part))
        if self.law is not None:
            cos = jnp.cos(jnp.arctan2(curve.d_y, length * curve.d_along))
            section = section.stiffened(self.law.stiffening(curve.along, cos))
        # Sizes that cannot vary, such as the cover, get the shape of the points as well.
        return curve, jax.tree.map(lambda size: jnp.broadcast_to(size, t.shape), section)

    def _chord(self, length: Number) -> Chord:
        return Chord(length, 0.0 if self.rise is None else self.rise)


class PackedFrame(FrameStructure, Drawing):
    """A frame in a few arrays."""

    layout: FrameLayout
    numbers: Real[Array | np.ndarray, " slots"]
    shapes: tuple[MemberShape, ...]
    """Of each batch, stacked."""

    def drawing(self) -> Drawing:
        return self

    def geometry(self) -> FrameGeometry:
        members = self.layout.members
        topology = Topology(
            members=tuple(member.name for member in members),
            joints=self.layout.joints,
            ends=np.array([member.ends for member in members]).T,
            stretch=np.array([[0.0], [1.0]]).repeat(len(members), axis=1),
            sets=dict(self.layout.sets),
        )
        curved, stiffened = np.zeros((2, len(members)), bool)
        for rows, shape in self._batches():
            curved[rows] = shape.rise is not None
            stiffened[rows] = shape.law is not None
        return FrameGeometry(
            topology=topology,
            joints=self._joints(),
            restraints=self._restraints(topology),
            sections=tuple(SectionGroup(rows, shape.section) for rows, shape in self._batches()),
            made_of=tuple(member.material for member in members),
            curved=curved,
            cables=np.array([member.cable for member in members]),
            links=np.array([member.link for member in members]),
            parts=self._parts(),
            stiffened=stiffened,
            overhangs=self.layout.overhangs,
        )

    def discretise(
        self, model: Model, mesh: Mesh, breaks: Sequence[Breaks], holds: LateralHolds
    ) -> DiscreteFrame:
        geometry = self.geometry()
        batches = [rows for rows, _ in self._batches()]
        chords = geometry.chords()
        lengths = jnp.sqrt((chords**2).sum(0))

        def locate(along: Number) -> Float[Array, " members"]:
            found = self._by_batch(MemberShape.parameter, lengths, along * np.ones(len(lengths)))
            return jnp.asarray(in_order(batches, found))

        breaks = [*breaks, *self._section_breaks()]
        points = place_points(geometry.topology, mesh, breaks, locate, holds)
        samples = self._by_batch(MemberShape.sample, points.t, lengths, self._parts())
        curves, sections = zip(*samples, strict=True)
        axis = _on_chords(in_order(batches, curves), chords, lengths)
        return assemble(model, geometry, points, axis, tuple(map(SectionGroup, batches, sections)))

    def _batches(self) -> list[tuple[Int[np.ndarray, " _batch"], MemberShape]]:
        return list(zip(map(np.array, self.layout.batches), self.shapes, strict=True))

    def _by_batch(
        self, function: Callable[..., OfBatch], *by_member: Array | np.ndarray
    ) -> list[OfBatch]:
        """A function of one member's shape and its row of each array, mapped over each batch."""
        return [
            jax.vmap(function)(shape, *(values[rows] for values in by_member))
            for rows, shape in self._batches()
        ]

    def _parts(self) -> Float[np.ndarray, "members 3"]:
        return np.array([member.part for member in self.layout.members])

    def _read(self, slots: Int[np.ndarray, "*shape"]) -> Float[Array | np.ndarray, "*shape"]:
        return self.numbers[slots] * (slots != NO_SLOT) * 1.0

    def _joints(self) -> Float[Array | np.ndarray, "translations joints"]:
        slots, mirrors = np.array(self.layout.coordinates).transpose(2, 0, 1)
        sign = np.where(mirrors == NO_SLOT, 1, -1)
        return sign * self._read(slots) + 2 * self._read(mirrors)

    def _restraints(self, topology: Topology) -> Restraints:
        count = len(topology.joints)
        supported = np.zeros(count, bool)
        fixed_dofs = np.zeros((PLANE.count, count), bool)
        springs = np.full((PLANE.count, count), NO_SLOT)
        angles = np.full(count, NO_SLOT)
        for support in self.layout.supports:
            supported[support.joint] = True
            fixed_dofs[:, support.joint] = support.fixed_dofs
            springs[:, support.joint] = support.springs
            angles[support.joint] = support.angle
        return Restraints(
            ends=topology.ends,
            active_forces=np.array([member.active_forces for member in self.layout.members]).T,
            supported=supported,
            fixed_dofs=fixed_dofs,
            spring=self._read(springs) if (springs != NO_SLOT).any() else np.zeros(springs.shape),
            angle=self._read(angles) if (angles != NO_SLOT).any() else None,
            end_flexibility=self._end_flexibility(),
        )

    def _end_flexibility(self) -> Float[Array | np.ndarray, "dofs members"] | None:
        slots = np.full((PLANE.count, len(self.layout.members)), NO_SLOT)
        slots[END_MOMENTS] = np.array([member.springs for member in self.layout.members]).T
        sprung = slots != NO_SLOT
        # Where there is no spring this is 0 / 1.
        return sprung / (self._read(slots) + ~sprung) if sprung.any() else None

    def _section_breaks(self) -> Iterator[Breaks]:
        """Where the corners of a varying section fall on the members that take a part of it."""
        parts = self._parts()
        for rows, shape in self._batches():
            section_corners = corners(shape.section)
            if not section_corners.size:
                continue
            for part in np.unique(parts[rows], axis=0):
                members = np.isin(np.arange(len(parts)), rows) & (parts == part).all(1)
                # Each half of a member runs evenly through its own stretch of the section.
                within_halves = (section_corners[:, None] - part[:-1]) / np.diff(part)
                inside = (within_halves >= 0) & (within_halves <= 1)
                fractions = (within_halves + np.arange(2)) / 2
                yield Breaks(members, fractions[inside].tolist())


def _on_chords(
    curve: Curve,
    chords: Float[Array | np.ndarray, "translations members"],
    lengths: Float[Array, " members"],
) -> AxisPoints:
    """Axes that are measured along and across their chords, in the global axes."""
    dx, dy = chords[:, :, None]
    across = curve.y / lengths[:, None]
    d_across = curve.d_y / lengths[:, None]
    return AxisPoints(
        along=curve.along,
        x=curve.along * dx - across * dy,
        y=curve.along * dy + across * dx,
        dx=curve.d_along * dx - d_across * dy,
        dy=curve.d_along * dy + d_across * dx,
    )
