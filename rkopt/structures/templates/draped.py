"""Girders that are held up by steel anchored in their own ends: a tendon, or a cable above.

The steel is straight between upright pin-ended members, so the horizontal part of its force is
the same all along, as if it ran over rollers.
"""

from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.checks.solved import SolvedFrame
from rkopt.model.caveats import Caveats
from rkopt.model.check import Check
from rkopt.model.criterion import Criterion
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.numerics import array, numerics
from rkopt.parameters.profiles import sampled, value_at
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Coordinate, Length, Number, Unit
from rkopt.sections.shapes import Section
from rkopt.structures.frames.frame import SupportsByJoint
from rkopt.structures.frames.parts import LINK
from rkopt.structures.templates.bridge import (
    MOST_PANELS,
    SHORTEST_UPRIGHT,
    AtPanelPoints,
    Bridge,
    BridgeParts,
    chain,
    folded,
    points,
    uprights,
)

CornerKind = Literal["end", "hinge", "pier"]
AtCorners = Float[Array | np.ndarray, " corners"]


class PanelPoints(NamedTuple):
    """Where the points between panels lie, in a girder of several stretches."""

    stretch: Int[np.ndarray, " panel_points"]
    within: Float[np.ndarray, " panel_points"]
    """The fraction of that stretch."""

    @classmethod
    def of(cls, counts: Sequence[int]) -> "PanelPoints":
        """With so many panels in each stretch."""
        stretch = np.repeat(np.arange(len(counts)), counts)
        within = np.concatenate([np.arange(1, count + 1) / count for count in counts])
        return cls(np.pad(stretch, (1, 0)), np.pad(within, (1, 0)))

    def draped(
        self, x: AtCorners, y: AtCorners, sag: Number
    ) -> tuple[AtPanelPoints, AtPanelPoints]:
        """x and y of parabolas that hang between these corners."""
        return self._between(x), self._between(y) - 4 * sag * self.within * (1 - self.within)

    def _between(self, corners: AtCorners) -> AtPanelPoints:
        return corners[self.stretch] * (1 - self.within) + corners[self.stretch + 1] * self.within


class Girder(Bridge):
    """A simple, continuous or Gerber girder with an external tendon anchored at its centroid.

    Each stretch between supports and hinges has as many `panels`, and the points between them are
    counted from 0 at the left. Its joints are `deck_0` and `tendon_1`; its members `deck_1` and
    `tendon_1`; and its sets `deck`, `tendon` and `jacks`, which holds one member of each tendon.
    """

    kind = "girder"
    spans: tuple[Length, ...]
    suspended: Length | None = None
    """Hangs a girder this long, with its own tendon, in the middle of every second span."""
    deck: Section
    tendon: Section
    sag: Annotated[Number, Unit("m", "positive", varies=True, plausible=(0, 50))]
    """Of each tendon's parabola below its chord, in its longest stretch. Vary it to reshape it."""
    lift: Coordinate | None = None
    """How far the tendon lies above the centroid over the inner supports."""
    cover: Annotated[Number, Unit("m", "non_negative", plausible=(0, 5))] | None = None
    """The check `cover` keeps the tendon's axis this far inside both faces."""

    def validate(self) -> None:
        super().validate()
        spans = self.spans
        if not len(spans):
            raise InputError("spans", "list one or more lengths")
        if (self.lift is None) != (len(spans) == 1):
            raise InputError("lift", "is needed with inner supports, and only with them")
        if self.suspended is not None and (len(spans) < 3 or len(spans) % 2 == 0):
            raise InputError("suspended", "needs 3, 5 or another odd number of `spans`")
        if (count := self.panels * (len(self._corners()) - 1)) > 2 * MOST_PANELS:
            raise InputError("panels", f"makes {count} in all, and the most is {2 * MOST_PANELS}")
        _need_bar("tendon", self.tendon)
        _need_girder(self.deck)
        if self.cover is not None and self.deck.hides_bending_stress():
            raise InputError("deck.depth", "is needed to check the `cover`")
        if self.suspended is not None and self.suspended >= min(spans[1::2]):
            raise InputError("suspended", "must be shorter than the spans in which it hangs")

    def parts(self) -> BridgeParts:
        x, y = self.tendon_profile()
        every = range(len(x))
        anchors = self._at("end", "hinge")
        deviated = [k for k in every if k not in anchors]
        joints = points("deck", x, np.zeros(len(x)), every) | points("tendon", x, y, deviated)
        deck = chain("deck", [f"deck_{k}" for k in every], self.deck)
        for k in self._at("hinge"):
            deck[f"deck_{k}"] = deck[f"deck_{k}"].replace(hinges=("to",))
        through = [f"deck_{k}" if k in anchors else f"tendon_{k}" for k in every]
        sets = {
            "deck": deck,
            "tendon": chain("tendon", through, self.tendon, cable=True),
            "links": uprights("link", [(k, f"tendon_{k}", f"deck_{k}") for k in deviated], LINK),
        }
        return BridgeParts(joints, _bearings(self._at("end", "pier")), sets)

    def arms(self) -> tuple[str, ...]:
        """A deviator lets the tendon slide, but not swing."""
        return ("links",)

    def further_sets(self) -> dict[str, tuple[str, ...]]:
        return {"jacks": tuple(f"tendon_{k + 1}" for k in self._at("end", "hinge")[:-1])}

    def criteria(self) -> Sequence[Criterion[FrameModel, SolvedFrame]]:
        return [*super().criteria(), TendonCover(self)]

    def tendon_profile(self) -> tuple[AtPanelPoints, AtPanelPoints]:
        """x and y of the tendon at every panel point."""
        xp = numerics(self.spans, self.suspended, self.sag, self.lift)
        kinds, places = zip(*self._corners(), strict=True)
        piers = np.array(kinds) == "pier"
        corners_x = array(places)
        corners_y = piers * (0.0 if self.lift is None else self.lift)

        # A tendon runs on over piers, and has one curvature in all its stretches.
        lengths = xp.diff(corners_x)
        tendon = np.cumsum(~piers[:-1])
        longest = (lengths * (tendon[:, None] == tendon)).max(1)
        panel_points = PanelPoints.of([self.panels] * len(lengths))
        along = folded(np.linspace(0, 1, len(panel_points.stretch)))
        sag = value_at(self.sag, along, xp) * ((lengths / longest) ** 2)[panel_points.stretch]
        x, y = panel_points.draped(corners_x, corners_y, sag)

        nearest = SHORTEST_UPRIGHT * corners_x[-1]
        return x, xp.where(xp.abs(y) < nearest, xp.where(y > 0, nearest, -nearest), y)

    def _corners(self) -> list[tuple[CornerKind, Number]]:
        """What ends each stretch, and its x."""
        corners: list[tuple[CornerKind, Number]] = [("end", 0.0)]
        for k, span in enumerate(self.spans):
            start = corners[-1][1]
            if self.suspended is not None and k % 2:
                corners.append(("hinge", start + (span - self.suspended) / 2))
                corners.append(("hinge", start + (span + self.suspended) / 2))
            corners.append(("pier" if k < len(self.spans) - 1 else "end", start + span))
        return corners

    def _at(self, *kinds: CornerKind) -> list[int]:
        """The panel points at which stretches end in these ways."""
        return [k * self.panels for k, (kind, _) in enumerate(self._corners()) if kind in kinds]


class TendonCover(Criterion[FrameModel, SolvedFrame]):
    """A girder's tendon must keep its `cover` from either face: [faces, panel points, 1]."""

    def __init__(self, girder: Girder) -> None:
        self.girder = girder

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        girder, model = self.girder, solution.model
        if girder.cover is None:
            return {}
        x, y = girder.tendon_profile()
        along = folded(np.linspace(0, 1, len(x)))
        steel = None if model.reinforcement is None else model.reinforcement.modulus
        concrete = model.all_materials()[girder.made_of.get("deck", "material")].modulus
        modular_ratio: Number = 1.0
        if steel is not None and concrete is not None:
            modular_ratio = steel / value_at(concrete, along)
        section = sampled(girder.deck, along).properties(modular_ratio)
        above = (girder.cover + y) / section.top
        below = (girder.cover - y) / (section.depth - section.top)
        cover = Check(
            utilisation=jnp.stack([above, below])[..., None],
            x=x[:, None],
            y=y[:, None],
            members=("tendon",) * len(x),
        )
        return {"cover": cover}

    def caveats(self, described: FrameModel) -> Caveats:
        not_checked = ["friction at the deviators, and the anchorages"]
        if self.girder.cover is None:
            not_checked.append("whether the tendon stays inside the girder: no `cover` was set")
        return Caveats(not_checked)


class Suspension(Bridge):
    """A self-anchored suspension bridge: a girder over three spans, with its cable in its ends.

    The main span has the `panels`, each side span half as many, and the points between them are
    counted from 0 at the left. Its joints are `deck_0` and `cable_1`; its members `deck_1`,
    `cable_1`, `hanger_1` and the pin-ended towers; and its sets `deck`, `cable`, `hangers` and
    `towers`. A jack in `cable_1` stresses the whole cable.
    """

    kind = "suspension"
    span: Length
    """Between the towers."""
    side_span: Length
    sag: Length
    """Of the cable in the main span."""
    clearance: Length
    """From the deck's axis up to the cable at midspan."""
    deck: Section
    cable: Section
    hanger: Section
    tower: Section

    def validate(self) -> None:
        super().validate()
        _need_bar("cable", self.cable)
        _need_girder(self.deck)
        _, heights = self._cable_profile()
        if heights[1:-1].min() <= SHORTEST_UPRIGHT * (self.span + 2 * self.side_span):
            cause = "the cable would dip to the deck: shorten it, or raise the `clearance`"
            raise InputError("side_span", cause)

    def parts(self) -> BridgeParts:
        x, y = self._cable_profile()
        every = range(len(x))
        first_tower, second_tower, last = np.cumsum(self._counts()).tolist()
        joints = points("deck", x, np.zeros(len(x)), every) | points("cable", x, y, every[1:-1])
        ends = {k: (k, f"deck_{k}", f"cable_{k}") for k in every[1:-1]}
        through = ["deck_0", *(f"cable_{k}" for k in ends), f"deck_{last}"]
        towers = [ends.pop(first_tower), ends.pop(second_tower)]
        sets = {
            "deck": chain("deck", [f"deck_{k}" for k in every], self.deck),
            "cable": chain("cable", through, self.cable, cable=True),
            "hangers": uprights("hanger", ends.values(), self.hanger, cable=True),
            "towers": uprights("tower", towers, self.tower),
        }
        return BridgeParts(joints, _bearings([0, first_tower, second_tower, last]), sets)

    def _counts(self) -> list[int]:
        """Of the panels in each span."""
        return [(self.panels + 1) // 2, self.panels, (self.panels + 1) // 2]

    def _cable_profile(self) -> tuple[AtPanelPoints, AtPanelPoints]:
        """x and y of the cable at every panel point. An even load gives it one curvature."""
        side = self.side_span
        top = self.sag + self.clearance
        corners_x = array([0.0, side, side + self.span, 2 * side + self.span])
        panel_points = PanelPoints.of(self._counts())
        spans = corners_x[1:] - corners_x[:-1]
        sag = self.sag * (spans / self.span)[panel_points.stretch] ** 2
        return panel_points.draped(corners_x, array([0.0, top, top, 0.0]), sag)


def _bearings(where: Sequence[int]) -> SupportsByJoint:
    return {f"deck_{k}": "roller" if k else "pinned" for k in where}


def _need_bar(key: str, section: Section) -> None:
    if section.bends:
        raise InputError(f"{key}.kind", "must be `bar`: it carries tension alone")


def _need_girder(deck: Section) -> None:
    if not deck.bends:
        raise InputError("deck.kind", "a bar cannot bend: a girder needs another section")
