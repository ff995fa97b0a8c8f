"""Arches that carry a deck, from hangers or on posts."""

from typing import Annotated, Literal

import numpy as np

from rkopt.parameters.numerics import array
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Length, Number, Unit
from rkopt.sections.shapes import Section
from rkopt.structures.frames.axes import Axis, Catenary, Chord, Parabola, SplineAxis
from rkopt.structures.frames.frame import SupportsByJoint
from rkopt.structures.frames.parts import LINK, Spring
from rkopt.structures.templates.bridge import (
    SHORTEST_UPRIGHT,
    AtPanelPoints,
    Bridge,
    BridgeParts,
    chain,
    points,
    uprights,
)
from rkopt.structures.templates.template import JointPlaces


class ArchBridge(Bridge):
    """A rib that is straight from one panel point to the next, and a level deck."""

    span: Length
    rise: Length
    """Of the axis at midspan."""
    axis: Axis = Parabola()
    """The curve through the rib's joints: `parabola`, `catenary` or `spline`."""
    rib: Section
    """With a `bar`, or any slender section, the deck does the bending: a stiffened arch."""
    deck: Section

    def validate(self) -> None:
        super().validate()
        if not isinstance(self.axis, Parabola | Catenary | SplineAxis):
            raise InputError("axis.kind", "must be `parabola`, `catenary` or `spline`")

    def _panel_points(self) -> tuple[AtPanelPoints, AtPanelPoints]:
        """x and y of the rib."""
        along = np.linspace(0, 1, self.panels + 1)
        height = self.axis.height(2 * along - 1, Chord(self.span, self.rise, symmetric=True))
        return self.span * along, self.rise * array(height)


class TiedArch(ArchBridge):
    """An arch on a pin and a roller, with its deck and its tie on vertical hangers.

    Panel points are counted from 0 at the left. Its joints are `left`, `right`, `rib_1` and
    `deck_1`; its members `rib_1`, `deck_1`, `tie_1`, `hanger_1` and `casing_1`; and its sets `rib`,
    `deck`, `tie`, `hangers` and `casings`. A jack in `tie_1` stresses a tie that is not bonded.
    """

    kind = "tied_arch"
    hanger: Section
    casing: Section | None = None
    """A second part of each hanger, such as concrete that is cast round it in a later stage."""
    tie: Section | None = None
    """Without it the deck is the tie."""
    bond: Literal["ends", "panels", "none"] = "ends"
    """Where the deck is joined to the tie. With `none` it has bearings of its own, and slides."""

    def validate(self) -> None:
        super().validate()
        if self.tie is None and self.bond != "ends":
            raise InputError("tie", f"is missing, but `bond` is `{self.bond}`")

    def parts(self) -> BridgeParts:
        x, y = self._panel_points()
        last = self.panels
        inner = range(1, last)
        level = np.zeros(last + 1)

        def between_bearings(name: str) -> list[str]:
            return ["left", *(f"{name}_{k}" for k in inner), "right"]

        def hung(name: str) -> list[tuple[int, str, str]]:
            return [(k, f"{name}_{k}", f"rib_{k}") for k in inner]

        joints: JointPlaces = {"left": (0.0, 0.0), "right": (self.span, 0.0)}
        joints |= points("rib", x, y, inner) | points("deck", x, level, inner)
        supports: SupportsByJoint = {"left": "pinned", "right": "roller"}
        deck = between_bearings("deck")
        if self.bond == "none":
            deck[0], deck[-1] = "deck_0", f"deck_{last}"
            joints |= points("deck", x, level, (0, last))
            supports |= {deck[0]: "pinned", deck[-1]: "roller"}
        sets = {
            "rib": chain("rib", between_bearings("rib"), self.rib),
            "deck": chain("deck", deck, self.deck),
            "hangers": uprights("hanger", hung("deck"), self.hanger, cable=True),
        }
        if self.casing is not None:
            sets["casings"] = uprights("casing", hung("deck"), self.casing)
        if self.tie is not None:
            through = deck if self.bond == "panels" else between_bearings("tie")
            sets["tie"] = chain("tie", through, self.tie, cable=not self.tie.bends)
        if self.tie is not None and self.bond != "panels":
            # The arch still carries the weight of a tie that slides.
            joints |= points("tie", x, level, inner)
            sets["links"] = uprights("link", hung("tie"), LINK)
        return BridgeParts(joints, supports, sets)


class DeckArch(ArchBridge):
    """An arch between abutments, with its deck above it on pin-ended posts.

    Panel points are counted from 0 at the left. Its joints are `left`, `right`, `rib_1` and
    `deck_0`; its members `rib_1`, `deck_1` and `post_0`; and its sets `rib`, `deck` and `posts`.
    The deck is held lengthwise at its left end, and across the plane at both.
    """

    kind = "deck_arch"
    post: Section
    clearance: Annotated[Number, Unit("m", "non_negative", plausible=(0, 200))]
    """From the crown up to the deck's axis. It may be zero if the number of `panels` is odd."""
    supports: Literal["fixed", "two_hinged"] = "fixed"

    def validate(self) -> None:
        super().validate()
        if self.clearance <= SHORTEST_UPRIGHT * self.span and self.panels % 2 == 0:
            raise InputError("clearance", "leaves no room for the middle post: use odd `panels`")

    def bearings(self) -> tuple[str, ...]:
        return "deck_0", f"deck_{self.panels}"

    def parts(self) -> BridgeParts:
        x, y = self._panel_points()
        every = range(self.panels + 1)
        rib = ["left", *(f"rib_{k}" for k in every[1:-1]), "right"]
        deck = [f"deck_{k}" for k in every]
        joints = dict(zip(rib, points("rib", x, y, every).values(), strict=True))
        joints |= points("deck", x, array([self.rise + self.clearance] * len(every)), every)
        abutment: Literal["fixed", "pinned"] = "fixed" if self.supports == "fixed" else "pinned"
        sets = {
            "rib": chain("rib", rib, self.rib),
            "deck": chain("deck", deck, self.deck),
            "posts": uprights("post", zip(every, rib, deck, strict=True), self.post),
        }
        supports: SupportsByJoint = {
            "left": abutment,
            "right": abutment,
            "deck_0": Spring(x="rigid"),
        }
        return BridgeParts(joints, supports, sets)
