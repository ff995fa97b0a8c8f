"""Girders that are held up by steel anchored in their own ends: a tendon, or a cable above.

The steel is straight between upright pin-ended members, so the horizontal part of its force is
the same all along, as if it ran over rollers.
"""

from typing import Annotated, Any

import jax.numpy as jnp
import numpy as np

from rkopt.mechanics.mesh import Mesh
from rkopt.model.check import Check
from rkopt.model.model import Model
from rkopt.model.solution import Assessment
from rkopt.parameters.profiles import sampled, value_at
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Coordinate, Length, Number, Unit
from rkopt.sections.shapes import Bar, Generic, Section
from rkopt.structures.frames.meshing import array
from rkopt.structures.templates.bridge import (
    LINK,
    MOST_PANELS,
    Bridge,
    Rows,
    chain,
    folded,
    numerics,
    points,
    uprights,
)

_SHORTEST = 1e-4
"""A deviator, as a share of the girder's length: a member cannot have none."""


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
        spans = np.asarray(self.spans)
        if not len(spans):
            raise InputError("spans", "list one or more lengths")
        if (self.lift is None) != (len(spans) == 1):
            raise InputError("lift", "is needed with inner supports, and only with them")
        if self.suspended is not None and (len(spans) < 3 or len(spans) % 2 == 0):
            raise InputError("suspended", "needs 3, 5 or another odd number of `spans`")
        if self.suspended is not None and self.suspended >= spans[1::2].min():
            raise InputError("suspended", "must be shorter than the spans in which it hangs")
        if (count := self.panels * (len(self._corners()) - 1)) > 2 * MOST_PANELS:
            raise InputError("panels", f"makes {count} in all, and the most is {2 * MOST_PANELS}")
        _need_bar("tendon", self.tendon)
        if isinstance(self.deck, Bar):
            raise InputError("deck.kind", "a bar cannot bend: a girder needs another section")
        if self.cover is not None and isinstance(self.deck, Generic) and self.deck.depth is None:
            raise InputError("deck.depth", "is needed to check the `cover`")

    def _corners(self) -> list[tuple[str, Any]]:
        """What ends each stretch, and its x."""
        corners: list[tuple[str, Any]] = [("end", 0.0)]
        for k, span in enumerate(self.spans):
            start = corners[-1][1]
            if self.suspended is not None and k % 2:
                corners += [("hinge", start + (span + s * self.suspended) / 2) for s in (-1, 1)]
            corners.append(("pier" if k < len(self.spans) - 1 else "end", start + span))
        return corners

    def _at(self, *kinds: str) -> list[int]:
        """The panel points at which stretches end in these ways."""
        return [k * self.panels for k, (kind, _) in enumerate(self._corners()) if kind in kinds]

    def _profile(self) -> tuple[Any, Any]:
        """x and y of the tendon at every panel point."""
        kinds, places = zip(*self._corners(), strict=True)
        xp = numerics(self.spans, self.suspended, self.sag, self.lift)
        places, lengths = array(places), xp.diff(array(places))
        tendon = np.cumsum(np.array(kinds[:-1]) != "pier")
        longest = (lengths * (tendon[:, None] == tendon)).max(1)
        stretch, within, along = _divided([self.panels] * len(lengths))
        sag = value_at(self.sag, folded(along), xp) * ((lengths / longest) ** 2)[stretch]
        tops = (np.array(kinds) == "pier") * (0.0 if self.lift is None else self.lift)
        x, y = _draped(places, tops, stretch, within, sag)
        nearest = _SHORTEST * places[-1]
        return x, xp.where(abs(y) < nearest, xp.where(y > 0, nearest, -nearest), y)

    def _layout(self) -> tuple[dict[str, Any], dict[str, Any], Rows]:
        x, y = self._profile()
        every, anchors = range(len(x)), self._at("end", "hinge")
        deviated = [k for k in every if k not in anchors]
        joints = points("deck", x, np.zeros(len(x)), every) | points("tendon", x, y, deviated)
        deck = chain("deck", [f"deck_{k}" for k in every], self.deck)
        for k in self._at("hinge"):
            deck[f"deck_{k}"] = deck[f"deck_{k}"].replace(hinges=("to",))
        through = [f"deck_{k}" if k in anchors else f"tendon_{k}" for k in every]
        rows = {
            "deck": deck,
            "tendon": chain("tendon", through, self.tendon, cable=True),
            "links": uprights("link", [(k, f"tendon_{k}", f"deck_{k}") for k in deviated], LINK),
        }
        return joints, _bearings(self._at("end", "pier")), rows

    def _sets(self) -> dict[str, tuple[str, ...]]:
        return {"jacks": tuple(f"tendon_{k + 1}" for k in self._at("end", "hinge")[:-1])}

    def _assess(self, model: Model, mesh: Mesh) -> Assessment:
        assessment = super()._assess(model, mesh)
        if self.cover is None:
            return assessment
        x, y = self._profile()
        steel = None if model.reinforcement is None else model.reinforcement.modulus
        along = folded(np.linspace(0, 1, len(x)))
        concrete = model.all_materials()[self.made_of.get("deck", "material")]
        ratio = 1.0 if steel is None else steel / value_at(concrete.modulus, along)
        section = sampled(self.deck, along).properties(ratio)
        above, below = (
            (y + self.cover) / section.top,
            (self.cover - y) / (section.depth - section.top),
        )
        places = {"x": x[:, None], "y": y[:, None], "members": ("tendon",) * len(x)}
        cover = Check(utilisation=jnp.stack([above, below])[..., None], **places)
        return assessment._replace(checks=assessment.checks | {"cover": cover})

    def _not_checked(self, model: Model) -> list[str]:
        outside = ["whether the tendon stays inside the girder: no `cover` was set"]
        left = ["friction at the deviators, and the anchorages", *outside * (self.cover is None)]
        return [*super()._not_checked(model), *left]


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
        if isinstance(self.deck, Bar):
            raise InputError("deck.kind", "a bar cannot bend: a girder needs another section")
        if self._profile()[1][1:-1].min() <= _SHORTEST * (self.span + 2 * self.side_span):
            cause = "the cable would dip to the deck: shorten it, or raise the `clearance`"
            raise InputError("side_span", cause)

    def _counts(self) -> list[int]:
        return [(self.panels + 1) // 2, self.panels, (self.panels + 1) // 2]

    def _profile(self) -> tuple[Any, Any]:
        """x and y of the cable at every panel point. An even load gives it one curvature."""
        side, top = self.side_span, self.sag + self.clearance
        places = array([0.0, side, side + self.span, 2 * side + self.span])
        stretch, within, _ = _divided(self._counts())
        sag = self.sag * ((places[1:] - places[:-1]) / self.span)[stretch] ** 2
        return _draped(places, array([0.0, top, top, 0.0]), stretch, within, sag)

    def _layout(self) -> tuple[dict[str, Any], dict[str, Any], Rows]:
        x, y = self._profile()
        every, (first, second, last) = range(len(x)), np.cumsum(self._counts()).tolist()
        joints = points("deck", x, np.zeros(len(x)), every) | points("cable", x, y, every[1:-1])
        ends = {k: (k, f"deck_{k}", f"cable_{k}") for k in every[1:-1]}
        through = ["deck_0", *(f"cable_{k}" for k in ends), f"deck_{last}"]
        towers = [ends.pop(first), ends.pop(second)]
        rows = {
            "deck": chain("deck", [f"deck_{k}" for k in every], self.deck),
            "cable": chain("cable", through, self.cable, cable=True),
            "hangers": uprights("hanger", ends.values(), self.hanger, cable=True),
            "towers": uprights("tower", towers, self.tower),
        }
        return joints, _bearings([0, first, second, last]), rows


def _divided(counts: list[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each panel point: its stretch, its fraction of that, and its fraction of all panels."""
    stretch = np.repeat(np.arange(len(counts)), counts)
    within = np.concatenate([np.arange(1, count + 1) / count for count in counts])
    return np.pad(stretch, (1, 0)), np.pad(within, (1, 0)), np.linspace(0, 1, len(stretch) + 1)


def _draped(places: Any, tops: Any, stretch: Any, within: Any, sag: Any) -> tuple[Any, Any]:
    """Parabolas that hang between the corners at `places` and `tops`."""
    x, y = (ends[stretch] * (1 - within) + ends[stretch + 1] * within for ends in (places, tops))
    return x, y - 4 * sag * within * (1 - within)


def _bearings(where: list[int]) -> dict[str, str]:
    return {f"deck_{k}": "roller" if k else "pinned" for k in where}


def _need_bar(key: str, section: Section) -> None:
    if not isinstance(section, Bar):
        raise InputError(f"{key}.kind", "must be `bar`: it carries tension alone")
