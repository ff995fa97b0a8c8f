"""A template for roof and floor trusses."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Literal

import numpy as np

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Length, Number
from rkopt.sections.shapes import Section
from rkopt.structures.frames.bracing import Braces, Bracing
from rkopt.structures.frames.frame import Frame
from rkopt.structures.frames.meshing import Drawing
from rkopt.structures.frames.parts import Member
from rkopt.structures.templates.template import JointPlaces, Template

MOST_PANELS = 200
_Line = dict[float, str]
"""The joints of a chord, by their distance from the left support in panels."""
_Link = tuple[float, float]
"""The places of a web member's joint on the bottom chord, and of that on the top chord."""

_BOTH_ENDS: tuple[Literal["from", "to"], ...] = ("from", "to")


class Truss(Template):
    """A symmetric truss with a level bottom chord, on a pin at the left and a roller at the right.

    Counted from 1 at the left, its joints are `lower_1` and `upper_1`, and its members `top_1`,
    `bottom_1`, `diagonal_1` and `post_1`. Its sets are `top`, `bottom`, `chords`, `diagonals`,
    `end_diagonals`, `posts` and `web`. The sizes of a chord run from the support to midspan.
    """

    kind = "truss"
    span: Length
    depth: Length
    """Between the axes of the chords, at midspan."""
    panels: int
    """The number of members in the bottom chord. Even, unless the web is Warren's."""
    web: Literal["warren", "pratt", "howe"] = "warren"
    """Warren's diagonals zigzag. Between posts, Pratt's fall towards midspan and Howe's rise."""
    chords: Literal["parallel", "pitched"] = "parallel"
    end_depth: Length | None = None
    """Of a pitched truss, over its supports. Without it the chords meet there."""
    top: Section
    bottom: Section
    diagonals: Section
    posts: Section | None = None
    """Like `diagonals`, unless given."""
    end_diagonals: Section | None = None
    """For the diagonals of the `end_panels`, where the shear is greatest."""
    end_panels: int = 1
    """At each end."""
    connections: Literal["pinned", "continuous_chords", "rigid"] = "pinned"
    """With `continuous_chords`, only the web is pin-ended."""
    top_braced_every: int | None = None
    """Holds the top chord across the plane: 1 at each of its joints, 2 at every second."""
    bottom_braced_every: int | None = None
    """Likewise. They are counted from both ends."""

    def validate(self) -> None:
        if not 2 <= self.panels <= MOST_PANELS:
            raise InputError("panels", f"must be from 2 to {MOST_PANELS}")
        if self.web != "warren" and self.panels % 2:
            raise InputError("panels", f"must be even in a {self.web.capitalize()} truss")
        if self.end_depth is not None and self.chords == "parallel":
            raise InputError("end_depth", "is for `chords: pitched`")
        self._validate_groups()
        for chord, every in self._braced().items():
            if every < 1:
                raise InputError(f"{chord}_braced_every", "must be 1 or more")
            if f"{chord}_chord" in self.bracing:
                raise InputError(f"bracing.{chord}_chord", "that name is kept for the template")
        bars = [key for key in ("top", "bottom") if not getattr(self, key).bends]
        if bars and self.connections != "pinned":
            raise InputError("connections", f"`{bars[0]}` is a bar, which is always pin-ended")

    def frame(self) -> Frame:
        lower, upper = self._lower(), self._upper()
        joints: JointPlaces = {name: (self._x(place), 0.0) for place, name in lower.items()}
        for place, name in upper.items():
            joints.setdefault(name, (self._x(place), self._height(place)))
        top = self._chord("top", upper, self.top)
        bottom = self._chord("bottom", lower, self.bottom)
        diagonals, at_ends = self._diagonal_members(lower, upper)
        posts = {
            f"post_{count}": self._web_member(lower[place], upper[place], self.posts)
            for count, place in enumerate(self._posts(), start=1)
        }
        sets = {
            "top": top,
            "bottom": bottom,
            "chords": top | bottom,
            "diagonals": diagonals,
            "end_diagonals": at_ends,
            "posts": posts,
            "web": diagonals | posts,
        }
        return Frame(
            joints=joints,
            supports={lower[0]: "pinned", lower[self.panels]: "roller"},
            members=top | bottom | diagonals | posts,
            sets={name: tuple(members) for name, members in sets.items() if members},
        )

    def drawing(self) -> Drawing:
        """A roof covers the whole span, even where the top chord stops short of the supports."""
        packed = self.frame().drawing()
        places = list(self._upper())
        if places[0] == 0:
            return packed
        share = places[0] / (places[1] - places[0])
        overhangs = ((0, 0, share), (len(places) - 2, 1, share))
        return packed.updated(layout=packed.layout._replace(overhangs=overhangs))

    def all_bracing(self) -> Mapping[str, Bracing]:
        lines = {"top": self._upper(), "bottom": self._lower()}
        own = {
            f"{chord}_chord": Braces(joints=_every(list(lines[chord].values()), every))
            for chord, every in self._braced().items()
        }
        return {**own, **self.bracing}

    def _braced(self) -> dict[str, int]:
        every = {"top": self.top_braced_every, "bottom": self.bottom_braced_every}
        return {chord: count for chord, count in every.items() if count is not None}

    def _validate_groups(self) -> None:
        if self.posts is not None and not self._posts():
            raise InputError("posts", "this Warren truss has none: omit it")
        if not self._diagonals():
            raise InputError("panels", "must be 4 or more for there to be diagonals")
        if not 1 <= self.end_panels <= self.panels // 2:
            raise InputError("end_panels", f"must be from 1 to {self.panels // 2}")
        at_ends = [self._is_at_end(link) for link in self._diagonals()]
        if self.end_diagonals is not None and not any(at_ends):
            raise InputError("end_panels", "must be 2 or more, as the first panel has no diagonal")
        if self.end_diagonals is not None and all(at_ends):
            raise InputError("end_panels", "leaves no member for `diagonals`")

    def _comes_to_a_point(self) -> bool:
        return self.chords == "pitched" and self.end_depth is None

    def _x(self, place: float) -> Number:
        return self.span * (place / self.panels)

    def _height(self, place: float) -> Number:
        if self.chords == "parallel":
            return self.depth
        rising = self._towards_midspan(place)
        at_ends = 0.0 if self.end_depth is None else self.end_depth * (1 - rising)
        return at_ends + self.depth * rising

    def _towards_midspan(self, place: float) -> float:
        """0 at either support, and 1 at midspan."""
        return 1 - abs(2 * place / self.panels - 1)

    def _lower(self) -> _Line:
        return {place: f"lower_{place + 1}" for place in range(self.panels + 1)}

    def _upper(self) -> _Line:
        """Where the chords meet, the supports are its ends."""
        places = {top for _, top in self._diagonals()} | set(self._posts())
        line = {place: f"upper_{count}" for count, place in enumerate(sorted(places), start=1)}
        if not self._comes_to_a_point():
            return line
        return {0: "lower_1", **line, self.panels: f"lower_{self.panels + 1}"}

    def _posts(self) -> list[float]:
        if self.web == "warren":  # a ridge needs a joint
            return [self.panels / 2] if self.chords == "pitched" and not self.panels % 2 else []
        skipped = int(self._comes_to_a_point())
        return list(range(skipped, self.panels + 1 - skipped))

    def _diagonals(self) -> list[_Link]:
        links: list[_Link] = []
        for left, right in pairwise(range(self.panels + 1)):
            outer, inner = (left, right) if 2 * left < self.panels else (right, left)
            if self.web == "warren":
                links += [(left, left + 0.5), (right, left + 0.5)]
            else:
                links.append((inner, outer) if self.web == "pratt" else (outer, inner))
        # Where the chords meet, the top chord takes the place of the first and the last.
        return links[1:-1] if self._comes_to_a_point() else links

    def _is_at_end(self, link: _Link) -> bool:
        middle = sum(link) / 2
        return min(middle, self.panels - middle) < self.end_panels

    def _chord(self, name: str, line: _Line, section: Section) -> dict[str, Member]:
        hinges = _BOTH_ENDS if self.connections == "pinned" and section.bends else ()
        members = {}
        for count, (start, end) in enumerate(pairwise(line), start=1):
            part = tuple(map(self._towards_midspan, (start, (start + end) / 2, end)))
            members[f"{name}_{count}"] = Member(
                from_=line[start], to=line[end], section=section, hinges=hinges, part=part
            )
        return members

    def _diagonal_members(self, lower: _Line, upper: _Line) -> tuple[dict[str, Member], list[str]]:
        """All of them, and the names of those in the end panels."""
        members, at_ends = {}, []
        for count, link in enumerate(self._diagonals(), start=1):
            name = f"diagonal_{count}"
            section = self.end_diagonals if self._is_at_end(link) else None
            members[name] = self._web_member(lower[link[0]], upper[link[1]], section)
            if self._is_at_end(link):
                at_ends.append(name)
        return members, at_ends

    def _web_member(self, foot: str, head: str, section: Section | None) -> Member:
        section = section or self.diagonals
        hinges = _BOTH_ENDS if self.connections != "rigid" and section.bends else ()
        return Member(from_=foot, to=head, section=section, hinges=hinges)


def _every(joints: list[str], step: int) -> tuple[str, ...]:
    """So many members apart, from both ends. The gap in the middle is no wider than the others."""
    last = len(joints) - 1
    from_end = np.minimum(np.arange(last + 1), last - np.arange(last + 1))
    held = from_end % step == 0
    if np.diff(np.flatnonzero(held)).max() > step:
        held |= from_end == from_end.max()
    return tuple(joint for joint, is_held in zip(joints, held, strict=True) if is_held)
