"""Templates for the frames of halls, culverts and floors."""

from itertools import accumulate
from typing import Literal

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Length
from rkopt.sections.shapes import Section
from rkopt.structures.frames.frame import MOST_JOINTS, Frame, SupportsByJoint
from rkopt.structures.frames.parts import Member
from rkopt.structures.templates.template import JointPlaces, Template

_FORWARD, _BACKWARD, _THERE_AND_BACK = (0.0, 1.0), (1.0, 0.0), (0.0, 1.0, 0.0)


class Portal(Template):
    """A symmetric hall frame of one or more bays, under a flat, pitched or curved roof.

    Counted from 1 at the left, its joints are `foot_1`, `eaves_1` and, under a gable, `ridge_1`.
    Its members are `column_1`, `beam_1` (or `rafter_1` and `rafter_2`) and `tie_1`; its sets
    are `columns`, `left`, `right`, `roof` and `ties`. Sizes run from foot to eaves and from
    eaves to midspan. Members run clockwise, so their top faces are outside.
    """

    kind = "portal"
    span: Length
    """Of each bay."""
    height: Length
    """To the eaves."""
    rise: Length | None = None
    """From the eaves to midspan. Without it the roof is flat."""
    roof: Literal["gable", "curved"] = "gable"
    """The shape of a roof that rises: two straight rafters, or a parabola."""
    supports: Literal["pinned", "fixed"] = "pinned"
    column: Section
    beam: Section
    tie: Section | None = None
    """Between the eaves of each bay."""
    tie_material: str | None = None
    bays: int = 1
    inner_columns: Literal["rigid", "pendulum"] = "rigid"
    """Joined like the outer ones, or hinged at both ends."""
    inner_column: Section | None = None
    """Like `column`, unless given."""

    def validate(self) -> None:
        if not 1 <= self.bays < MOST_JOINTS // 3:
            raise InputError("bays", f"must be from 1 to {MOST_JOINTS // 3 - 1}")
        if self.rise is None and (self.tie is not None or self.roof == "curved"):
            raise InputError("rise", "is needed for a tied or a curved roof")
        if self.bays == 1 and (self.inner_column is not None or self.inner_columns == "pendulum"):
            raise InputError("bays", "must be 2 or more for there to be inner columns")
        if self.tie is None and self.tie_material is not None:
            raise InputError("tie", "is missing, but has a `tie_material`")

    def frame(self) -> Frame:
        lines = range(1, self.bays + 2)
        bays = range(1, self.bays + 1)
        columns = {f"column_{line}": self._column(line) for line in lines}
        roof = {name: member for bay in bays for name, member in self._roof(bay).items()}
        ties = {} if self.tie is None else {f"tie_{bay}": self._tie(bay, self.tie) for bay in bays}
        left, *_, right = columns
        sets = {"columns": columns, "left": [left], "right": [right], "roof": roof, "ties": ties}
        return Frame(
            joints=self._joints(),
            supports={f"foot_{line}": self.supports for line in lines},
            members=columns | roof | ties,
            sets={name: tuple(members) for name, members in sets.items() if members},
        )

    def _joints(self) -> JointPlaces:
        joints: JointPlaces = {}
        for line in range(1, self.bays + 2):
            x = (line - 1) * self.span
            joints[f"foot_{line}"] = (x, 0.0)
            joints[f"eaves_{line}"] = (x, self.height)
        if self.rise is not None and self.roof == "gable":
            for bay in range(1, self.bays + 1):
                joints[f"ridge_{bay}"] = ((bay - 0.5) * self.span, self.height + self.rise)
        return joints

    def _column(self, line: int) -> Member:
        foot, eaves = f"foot_{line}", f"eaves_{line}"
        if line == 1:
            return Member(from_=foot, to=eaves, section=self.column)
        if line > self.bays:
            return Member(from_=eaves, to=foot, section=self.column, part=_BACKWARD)
        inner = Member(from_=foot, to=eaves, section=self.inner_column or self.column)
        return inner.replace(hinges=("from", "to")) if self.inner_columns == "pendulum" else inner

    def _roof(self, bay: int) -> dict[str, Member]:
        beam = Member(from_=f"eaves_{bay}", to=f"eaves_{bay + 1}", section=self.beam)
        if self.rise is None or self.roof == "curved":
            return {f"beam_{bay}": beam.replace(rise=self.rise, part=_THERE_AND_BACK)}
        ridge = f"ridge_{bay}"
        return {
            f"rafter_{2 * bay - 1}": beam.replace(to=ridge),
            f"rafter_{2 * bay}": beam.replace(from_=ridge, part=_BACKWARD),
        }

    def _tie(self, bay: int, section: Section) -> Member:
        return Member(
            from_=f"eaves_{bay}",
            to=f"eaves_{bay + 1}",
            section=section,
            material=self.tie_material,
            hinges=("from", "to"),
            part=_THERE_AND_BACK,
        )


class ClosedBox(Template):
    """A closed rectangular frame, such as a culvert, on a pin and a roller at its lower corners.

    Its members are `left`, `roof`, `right` and `floor`, running clockwise so that their top faces
    are outside, and its joints `bottom_left`, `top_left`, `top_right` and `bottom_right`. Sizes
    run up the walls and from corner to midspan. Give the ground's pressure as a load on the floor.
    """

    kind = "closed_box"
    span: Length
    height: Length
    wall: Section
    roof: Section
    floor: Section | None = None
    """Like `roof`, unless given."""

    def frame(self) -> Frame:
        joints: JointPlaces = {
            "bottom_left": (0.0, 0.0),
            "top_left": (0.0, self.height),
            "top_right": (self.span, self.height),
            "bottom_right": (self.span, 0.0),
        }
        sides = {
            "left": (self.wall, _FORWARD),
            "roof": (self.roof, _THERE_AND_BACK),
            "right": (self.wall, _BACKWARD),
            "floor": (self.floor or self.roof, _THERE_AND_BACK),
        }
        corners = [*joints, "bottom_left"]
        members = {
            name: Member(from_=corners[k], to=corners[k + 1], section=section, part=part)
            for k, (name, (section, part)) in enumerate(sides.items())
        }
        return Frame(
            joints=joints,
            supports={"bottom_left": "pinned", "bottom_right": "roller"},
            members=members,
            sets={"walls": ("left", "right")},
        )


class ContinuousBeam(Template):
    """A beam on a pin and rollers.

    Counted from 1 at the left, its joints are `support_1` and its members `span_1`; the set
    `beam` is all of them. A varying size runs through the whole beam, with an equal share for
    each span.
    """

    kind = "continuous_beam"
    spans: tuple[Length, ...]
    section: Section

    def validate(self) -> None:
        if not len(self.spans):
            raise InputError("spans", "list one or more lengths")

    def frame(self) -> Frame:
        count = len(self.spans)
        places = accumulate(self.spans, initial=0.0)
        joints: JointPlaces = {f"support_{k}": (x, 0.0) for k, x in enumerate(places, start=1)}
        members = {
            f"span_{k}": Member(
                from_=f"support_{k}",
                to=f"support_{k + 1}",
                section=self.section,
                part=((k - 1) / count, k / count),
            )
            for k in range(1, count + 1)
        }
        supports: SupportsByJoint = dict.fromkeys(joints, "roller")
        supports["support_1"] = "pinned"
        return Frame(
            joints=joints, supports=supports, members=members, sets={"beam": tuple(members)}
        )
