"""Templates for the frames of halls, culverts and floors."""

from itertools import accumulate
from typing import Any, Literal

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Length
from rkopt.sections.shapes import Section
from rkopt.structures.frames.frame import MOST_JOINTS, Frame
from rkopt.structures.frames.parts import Member
from rkopt.structures.templates.template import Template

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
        joints: dict[str, Any] = {}
        columns, roof, ties = {}, {}, {}
        for k in range(1, self.bays + 2):
            foot, eaves, x = f"foot_{k}", f"eaves_{k}", (k - 1) * self.span
            joints |= {foot: (x, 0.0), eaves: (x, self.height)}
            column = Member(from_=foot, to=eaves, section=self.column)
            if k > self.bays:
                column = column.replace(from_=eaves, to=foot, part=_BACKWARD)
            elif k > 1:
                hinges = ("from", "to") if self.inner_columns == "pendulum" else ()
                column = column.replace(section=self.inner_column or self.column, hinges=hinges)
            columns[f"column_{k}"] = column
        for k in range(1, self.bays + 1):
            beam = Member(from_=f"eaves_{k}", to=f"eaves_{k + 1}", section=self.beam)
            if self.rise is None or self.roof == "curved":
                roof[f"beam_{k}"] = beam.replace(rise=self.rise, part=_THERE_AND_BACK)
            else:
                ridge = f"ridge_{k}"
                joints[ridge] = ((k - 0.5) * self.span, self.height + self.rise)
                roof[f"rafter_{2 * k - 1}"] = beam.replace(to=ridge)
                roof[f"rafter_{2 * k}"] = beam.replace(from_=ridge, part=_BACKWARD)
            if self.tie is not None:
                tie = beam.replace(section=self.tie, material=self.tie_material)
                ties[f"tie_{k}"] = tie.replace(hinges=("from", "to"), part=_THERE_AND_BACK)
        left, *_, right = columns
        sets = {"columns": columns, "left": [left], "right": [right], "roof": roof, "ties": ties}
        return Frame(
            joints=joints,
            supports={joint: self.supports for joint in joints if joint.startswith("foot")},
            members=columns | roof | ties,
            sets={name: tuple(members) for name, members in sets.items() if members},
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
        joints = {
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
        count, places = len(self.spans), accumulate(self.spans, initial=0.0)
        joints: dict[str, Any] = {f"support_{k}": (x, 0.0) for k, x in enumerate(places, start=1)}
        members = {
            f"span_{k}": Member(
                from_=f"support_{k}",
                to=f"support_{k + 1}",
                section=self.section,
                part=((k - 1) / count, k / count),
            )
            for k in range(1, count + 1)
        }
        supports: dict[str, Any] = dict.fromkeys(joints, "roller") | {"support_1": "pinned"}
        return Frame(
            joints=joints, supports=supports, members=members, sets={"beam": tuple(members)}
        )
