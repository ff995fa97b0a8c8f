"""Packs a frame's joints, supports and members into a few arrays.

The numbers that are packed may be only indices into a model's vector of numbers. So the packer
moves them, and never computes with them.
"""

from collections.abc import Hashable, Mapping
from dataclasses import fields

import jax
import numpy as np

from rkopt.mechanics.frames.dofs import PLANE
from rkopt.parameters.names import check_name
from rkopt.parameters.numerics import array
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Number
from rkopt.sections.shapes import Section
from rkopt.structures.frames.packed import (
    NO_SLOT,
    FrameLayout,
    MemberShape,
    PackedCoordinate,
    PackedFrame,
    PackedMember,
    PackedSupport,
)
from rkopt.structures.frames.parts import ENDS, LINK, Member, Mirror, Place, SameJoint, Support
from rkopt.structures.frames.structure import FrameStructure


class FramePacker:
    """A *slot* is the place of a coordinate, a stiffness or an angle in one array of numbers."""

    def __init__(self, joints: Mapping[str, tuple[Place, Place]]) -> None:
        self._joints = joints
        self._rows = {name: row for row, name in enumerate(joints)}
        self._numbers: list[Number] = []
        self._supports: list[PackedSupport] = []
        self._members: list[PackedMember] = []
        self._batches: dict[Hashable, dict[int, MemberShape]] = {}
        self._own_slots = {
            (name, axis): self._slot(place)
            for name, places in joints.items()
            for axis, place in enumerate(places)
            if not isinstance(place, SameJoint | Mirror)
        }

    def add_support(self, joint: str, support: Support) -> None:
        stiffnesses = support.stiffnesses()
        packed = PackedSupport(
            joint=self._rows[joint],
            fixed_dofs=tuple(isinstance(stiffness, str) for stiffness in stiffnesses),
            springs=tuple(map(self._slot, stiffnesses)),
            angle=self._slot(support.angle),
        )
        self._supports.append(packed)

    def add_member(self, name: str, member: Member, section: Section) -> None:
        """Members whose shapes differ only in their numbers fall into one batch."""
        shape = MemberShape(
            section=section, rise=member.rise, axis=member.axis, law=member.inertia_law
        )
        leaves, tree = jax.tree.flatten(shape)
        batch = self._batches.setdefault((tree, *map(np.shape, leaves)), {})
        batch[len(self._members)] = shape
        moments = tuple(section.bends and end not in member.hinges for end in ENDS)
        part = np.interp([0, 0.5, 1], np.linspace(0, 1, len(member.part)), member.part)
        packed = PackedMember(
            name=name,
            ends=(self._rows[member.from_], self._rows[member.to]),
            active_forces=(True, *moments),
            material=member.material or "material",
            part=tuple(part.tolist()),
            cable=member.cable,
            link=section is LINK,
            springs=tuple(self._slot(member.springs.get(end)) for end in ENDS),
        )
        self._members.append(packed)

    def packed(self, sets: Mapping[str, tuple[str, ...]], like: FrameStructure) -> PackedFrame:
        """With the stages and influence lines of the structure that it is `like`."""
        coordinates = tuple(
            tuple(self._coordinate(name, axis) for name in self._joints)
            for axis in range(PLANE.translations)
        )
        layout = FrameLayout(
            joints=tuple(self._joints),
            coordinates=coordinates,
            supports=tuple(self._supports),
            members=tuple(self._members),
            sets=tuple(sets.items()),
            batches=tuple(tuple(batch) for batch in self._batches.values()),
        )
        shapes = tuple(
            jax.tree.map(lambda *leaves: array(leaves), *batch.values())
            for batch in self._batches.values()
        )
        shared = {field.name: getattr(like, field.name) for field in fields(FrameStructure)}
        return PackedFrame(layout=layout, numbers=array(self._numbers), shapes=shapes, **shared)

    def _slot(self, number: Number | str | None) -> int:
        if number is None or isinstance(number, str):
            return NO_SLOT
        self._numbers.append(number)
        return len(self._numbers) - 1

    def _coordinate(self, joint: str, axis: int, path: tuple[str, ...] = ()) -> PackedCoordinate:
        """`path` holds the joints that have led here, by following one another."""
        key = f"joints.{(*path, joint)[0]}"
        check_name(key, joint, self._joints, "joint")
        if joint in path:
            raise InputError(key, f"follows itself: {' → '.join((*path, joint))}")
        path = (*path, joint)
        place = self._joints[joint][axis]
        if isinstance(place, SameJoint):
            return self._coordinate(place.same, axis, path)
        if not isinstance(place, Mirror):
            return PackedCoordinate(self._own_slots[joint, axis])
        original = self._coordinate(place.mirror, axis, path)
        if isinstance(place.about, SameJoint):
            about = self._coordinate(place.about.same, axis, path)
        else:
            about = PackedCoordinate(self._slot(place.about))
        if original.mirror != NO_SLOT or about.mirror != NO_SLOT:
            raise InputError(key, "mirrors a mirrored joint: name the original")
        return PackedCoordinate(original.slot, mirror=about.slot)
