"""A plane frame or truss, as users describe it."""

from collections import OrderedDict
from collections.abc import Iterator, Sequence
from dataclasses import field
from typing import Literal, cast

import numpy as np

from rkopt.mechanics.frames.dofs import UX, UY
from rkopt.model.caveats import Caveats
from rkopt.model.criterion import Criterion
from rkopt.model.model import Model
from rkopt.parameters.choices import Free, Same, find
from rkopt.parameters.errors import faults_under
from rkopt.parameters.names import check_name, some
from rkopt.parameters.numerics import skipped_if_traced
from rkopt.parameters.record import InputError
from rkopt.sections.shapes import Section
from rkopt.structures.frames.axes import Chord
from rkopt.structures.frames.lengths import SHORTEST, MemberLengths
from rkopt.structures.frames.packed import PackedFrame
from rkopt.structures.frames.packer import FramePacker
from rkopt.structures.frames.parts import (
    Fixed,
    Member,
    Mirror,
    Pinned,
    Place,
    Roller,
    SameJoint,
    Support,
    with_joints_named,
)
from rkopt.structures.frames.structure import FrameStructure, is_uniform
from rkopt.structures.frames.unjoined import unjoined_warnings

MOST_JOINTS, MOST_MEMBERS = 2500, 5000
SupportsByJoint = dict[str, Literal["fixed", "pinned", "roller"] | Support]
_SUPPORT_WORDS = {support.kind: support for support in (Fixed(), Pinned(), Roller())}


class Frame(FrameStructure):
    """Any joints and members in a plane."""

    kind = "frame"
    joints: dict[str, tuple[Place, Place]]
    """x and y of each."""
    supports: SupportsByJoint = field(default_factory=OrderedDict)
    """By joint. A roller is held vertically."""
    members: dict[str, Member]
    sections: dict[str, Section] = field(default_factory=OrderedDict)
    """Sections that members share, by name."""
    sets: dict[str, tuple[str, ...]] = field(default_factory=OrderedDict)
    """Names for several members at once, which loads and limits can list."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, places in self.joints.items():
            if isinstance(places, tuple):  # else they are plain numbers
                x, y = (with_joints_named(places[axis], axis, self.joints) for axis in (UX, UY))
                self.joints[name] = (x, y)
        for joint, support in self.supports.items():
            if isinstance(support, str):
                check_name(f"supports.{joint}", support, _SUPPORT_WORDS, "kind of support")
                self.supports[joint] = _SUPPORT_WORDS[support]

    def drawing(self) -> PackedFrame:
        packer = FramePacker(self.joints)
        for joint, support in cast(dict[str, Support], self.supports).items():
            packer.add_support(joint, support)
        for name, member in self.members.items():
            packer.add_member(name, member, self._section(member))
        return packer.packed(self.sets, like=self)

    def stacked(self, model: Model) -> Model:
        return model.updated(structure=self.drawing())

    def search_criteria(self) -> Sequence[Criterion[Model, Model]]:
        free = {name for name in self.joints if self._is_free(name, UX) or self._is_free(name, UY)}
        moves = [member.from_ in free or member.to in free for member in self.members.values()]
        return [MemberLengths(np.flatnonzero(moves))] if free else []

    def caveats(self, model: Model) -> Caveats:
        """A template draws its own frame, and answers for these itself."""
        drawn = [*unjoined_warnings(self.drawing()), *self._idle_member_keys()]
        return Caveats.joined([super().caveats(model), Caveats(warnings=drawn)])

    def validate(self) -> None:
        for key, most in (("joints", MOST_JOINTS), ("members", MOST_MEMBERS)):
            if not 0 < (count := len(getattr(self, key))) <= most:
                raise InputError(key, f"a frame has from 1 to {most:,} {key}, not {count:,}")
        for joint in self.supports:
            check_name(f"supports.{joint}", joint, self.joints, "joint")
        for name, member in self.members.items():
            self._validate_member(f"members.{name}", member)
        self._validate_sets()
        self._refuse_unused()
        self._validate_lengths()

    def validate_in(self, model: Model) -> None:
        self.validate_materials(model)
        super().validate_in(model)

    def validate_materials(self, model: Model) -> None:
        for name, member in self.members.items():
            if member.material is not None:
                key = f"structure.members.{name}.material"
                check_name(key, member.material, model.all_materials(), "material")

    def _section(self, member: Member) -> Section:
        return self.sections[member.section] if isinstance(member.section, str) else member.section

    def _is_free(self, joint: str, axis: int) -> bool:
        """Whether a coordinate is free, or follows one that is."""

        def is_free(place: Place | Free) -> bool:
            if isinstance(place, SameJoint):
                return self._is_free(place.same, axis)
            if isinstance(place, Mirror):
                return self._is_free(place.mirror, axis) or is_free(place.about)
            if isinstance(place, Same):  # it may follow any number of the frame
                return bool(find(self, Free))
            return isinstance(place, Free)

        return is_free(self.joints[joint][axis])

    def _idle_member_keys(self) -> Iterator[str]:
        """A bar that lists both its hinges only says what is so."""
        half_hinged = [
            name
            for name, member in self.members.items()
            if len(set(member.hinges)) == 1 and not self._section(member).bends
        ]
        if half_hinged:
            yield f"`hinges` has no effect in {some(half_hinged)}: a bar is hinged at both ends."
        parted = [name for name, member in self.members.items() if member.part != (0, 1)]
        if uniform := [name for name in parted if is_uniform(self._section(self.members[name]))]:
            yield f"`part` has no effect in {some(uniform)}: the section does not vary."

    def _validate_member(self, key: str, member: Member) -> None:
        check_name(f"{key}.from", member.from_, self.joints, "joint")
        check_name(f"{key}.to", member.to, self.joints, "joint")
        if isinstance(member.section, str):
            check_name(f"{key}.section", member.section, self.sections, "section")
        needs_bending = member.rise is not None or member.inertia_law is not None
        if needs_bending and not self._section(member).bends:
            raise InputError(key, "a bar is straight, and has no inertia")
        if member.springs and not self._section(member).bends:
            raise InputError(f"{key}.springs", "a bar is pin-ended: give it a section that bends")
        if member.inertia_law is not None:
            with faults_under(key):
                self._section(member).validate_inertia_law()

    def _validate_sets(self) -> None:
        for name, members in self.sets.items():
            if name in self.members or not members:
                raise InputError(f"sets.{name}", "needs a name of its own and one or more members")
            for member in members:
                check_name(f"sets.{name}", member, self.members, "member")

    def _refuse_unused(self) -> None:
        shared = {member.section for member in self.members.values()}
        for name in self.sections:
            if name not in shared:
                raise InputError(f"sections.{name}", "no member uses it")
        joined = {joint for member in self.members.values() for joint in (member.from_, member.to)}
        for name in self.joints:
            if name not in joined:
                raise InputError(f"joints.{name}", "no member reaches it")

    @skipped_if_traced()
    def _validate_lengths(self) -> None:
        geometry = self.drawing().geometry()
        size = np.ptp(geometry.joints, axis=1).max()
        lengths = np.linalg.norm(geometry.chords(), axis=0)
        for length, (name, member) in zip(lengths, self.members.items(), strict=True):
            if length <= SHORTEST * size:
                apart = f"joints `{member.from_}` and `{member.to}` are only {length:.2g} m apart"
                raise InputError(f"members.{name}", f"{apart}: make them one joint")
            chord = Chord(length, 0.0 if member.rise is None else np.abs(member.rise))
            if member.axis is not None and member.axis.overhangs(chord):
                raise InputError(f"members.{name}.rise", "is more than that of a half circle")
