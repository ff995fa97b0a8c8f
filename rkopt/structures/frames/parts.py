"""The joints, supports and members that a frame is drawn with."""

from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Callable, Collection
from dataclasses import field
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, TypeAlias

from rkopt.parameters.choices import Follower, Same
from rkopt.parameters.formula import Formula
from rkopt.parameters.names import check_name
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Angle, Coordinate, Number, Unit
from rkopt.sections.shapes import Bar, Section
from rkopt.structures.frames.axes import Axis
from rkopt.structures.frames.inertia_laws import InertiaLaw

Stiffness: TypeAlias = Annotated[Number, Unit("N/m", "positive")] | Literal["rigid"] | None
RotationalStiffness: TypeAlias = Annotated[Number, Unit("N*m/rad", "positive")]
Stiffnesses: TypeAlias = tuple[Number | Literal["rigid"] | None, ...]
"""Of a support in each direction; None where it is free."""
ENDS = ("from", "to")
LINK = Bar(area="rigid")
"""The section with which a template holds a tie or a tendon in place, and lets it slide."""


class SameJoint(Follower, kw_only=False):
    """A coordinate that is always that of another joint."""

    same: str

    def formula(self, key: str, leader: Callable[[str], Formula]) -> Formula:
        return leader(coordinate_key(self.same, _axis_of(key)))


class Mirror(Follower, kw_only=False):
    """A coordinate that mirrors that of another joint."""

    mirror: str
    about: Coordinate | SameJoint
    """Where the mirror stands: a coordinate, or the same as that of a joint."""

    def formula(self, key: str, leader: Callable[[str], Formula]) -> Formula:
        original = leader(coordinate_key(self.mirror, _axis_of(key)))
        return leader(f"{key}.about").scaled(2) + original.scaled(-1)


Place: TypeAlias = Coordinate | SameJoint | Mirror


def coordinate_key(joint: str, axis: int) -> str:
    return f"structure.joints.{joint}.{axis}"


def with_joints_named(place: Place, axis: int, joints: Collection[str]) -> Place:
    """A coordinate's `Same` may name a joint. No key of a number is without a dot."""
    if isinstance(place, Mirror):
        return place.updated(about=with_joints_named(place.about, axis, joints))
    if not isinstance(place, Same) or ("." in place.same and place.same not in joints):
        return place
    if place.times is None:
        return SameJoint(place.same)
    return place.updated(same=coordinate_key(place.same, axis))


def _axis_of(key: str) -> int:
    return int(key.removesuffix(".about").rpartition(".")[2])


class Support(Record, ABC):
    """What holds a joint. Its kind alone, as a word, does for one that needs no numbers."""

    kind: ClassVar[str]
    angle: Angle | None = None
    """Turns its own x and y anticlockwise."""

    @abstractmethod
    def stiffnesses(self) -> Stiffnesses:
        """In x, y and rotation."""


class Fixed(Support):
    """Neither moves nor turns."""

    kind = "fixed"

    def stiffnesses(self) -> Stiffnesses:
        return "rigid", "rigid", "rigid"


class Pinned(Support):
    """Free to turn."""

    kind = "pinned"

    def stiffnesses(self) -> Stiffnesses:
        return "rigid", "rigid", None


class Roller(Support):
    """Free to turn, and to roll along its own x."""

    kind = "roller"

    def stiffnesses(self) -> Stiffnesses:
        return None, "rigid", None


class Spring(Support):
    """Elastic, `rigid` or, where nothing is given, free."""

    kind = "spring"
    x: Stiffness = None
    y: Stiffness = None
    rotation: RotationalStiffness | Literal["rigid"] | None = None

    def stiffnesses(self) -> Stiffnesses:
        return self.x, self.y, self.rotation


class Member(Record):
    """A straight or curved member. Its top is on the left, looking from its start to its end."""

    from_: str
    to: str
    section: Section | str
    """Or the name of one under `sections`, to share it."""
    hinges: tuple[Literal["from", "to"], ...] = ()
    material: str | None = None
    """The name of one under `materials`, in place of the model's `material`."""
    rise: Coordinate | None = None
    """Curves it by this much at midspan, square to its chord and towards its top."""
    axis: Axis | None = None
    """The shape of that curve; a parabola unless given."""
    inertia_law: InertiaLaw | None = None
    part: tuple[float, ...] = (0.0, 1.0)
    """The stretch of a varying section that it takes: [1, 0] is backwards, [0, 1, 0] symmetric."""
    cable: bool = False
    """A cable or a hanger fails the check `slack` if it goes into compression."""
    springs: dict[str, RotationalStiffness] = field(default_factory=OrderedDict)
    """For `from` or `to`: the stiffness of a semi-rigid connection of that end to its joint."""

    def validate(self) -> None:
        if self.from_ == self.to:
            raise InputError("to", f"is its own start, `{self.to}`: a member joins two joints")
        if self.axis is not None and self.axis.for_arches_alone:
            raise InputError("axis.kind", f"`{self.axis.kind}` is for `kind: arch` alone")
        if self.axis is not None and self.rise is None:
            raise InputError("rise", "is needed with an `axis`")
        for end in self.springs:
            check_name(f"springs.{end}", end, ENDS, "end")
            if end in self.hinges:
                raise InputError(
                    f"springs.{end}", "that end is also under `hinges`: give one or the other"
                )
        in_range = all(0 <= fraction <= 1 for fraction in self.part)
        advances = all(first != second for first, second in pairwise(self.part))
        if len(self.part) not in (2, 3) or not in_range or not advances:
            cause = "needs two or three fractions from 0 to 1, each unlike the last"
            raise InputError("part", cause)
