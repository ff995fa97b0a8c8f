"""What the bridges share: sets of like members, each with its own name and material."""

from abc import abstractmethod
from collections import OrderedDict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import jax
import numpy as np
from jaxtyping import Array, Float

from rkopt.loads.cases import frame_loads
from rkopt.model.model import Model
from rkopt.parameters.names import check_name
from rkopt.parameters.numerics import numerics
from rkopt.parameters.profiles import sampled
from rkopt.parameters.record import InputError
from rkopt.sections.shapes import Section
from rkopt.structures.frames.frame import Frame, SupportsByJoint
from rkopt.structures.frames.parts import Member
from rkopt.structures.frames.structure import is_uniform, most_controls
from rkopt.structures.templates.template import JointPlaces, Template

MOST_PANELS = 60
SHORTEST_UPRIGHT = 1e-4
"""A post, a hanger or a deviator, as a share of the bridge's length: none can have no length."""
AtPanelPoints = Float[Array | np.ndarray, " panel_points"]


class BridgeParts(NamedTuple):
    joints: JointPlaces
    supports: SupportsByJoint
    sets: Mapping[str, Mapping[str, Member]]
    """Members by name, in sets by name. The set `links` is ours, and not the user's."""


class Bridge(Template):
    """A deck in panels.

    Sizes that vary run from either end of a set to its middle. Each bar, hanger and post keeps one
    size along its own length.
    """

    panels: int = 12
    """Between hangers, posts or deviators."""
    made_of: dict[str, str] = field(default_factory=OrderedDict)
    """For sets of members, the name of one of the `materials` in place of `material`."""

    @abstractmethod
    def parts(self) -> BridgeParts: ...

    def further_sets(self) -> dict[str, tuple[str, ...]]:
        """Those that have no material of their own."""
        return {}

    def frame(self) -> Frame:
        joints, supports, sets = self.parts()
        members = {
            name: member.updated(material=self.made_of.get(set_name))
            for set_name, named in sets.items()
            for name, member in named.items()
        }
        names = {set_name: tuple(named) for set_name, named in sets.items() if named}
        return Frame(
            joints=joints, supports=supports, members=members, sets=names | self.further_sets()
        )

    def default_segments(self, model: Model) -> int:
        """Panels are short, but each needs a station at its middle."""
        return 2 * ceil(max(12, 2 * most_controls(self)) / self.panels)

    def validate(self) -> None:
        if not 2 <= self.panels <= MOST_PANELS:
            raise InputError("panels", f"must be from 2 to {MOST_PANELS}")

    def validate_in(self, model: Model) -> None:
        sets = [name for name, named in self.parts().sets.items() if named and name != "links"]
        for name, material in self.made_of.items():
            check_name(f"structure.made_of.{name}", name, sets, "set of members")
            check_name(f"structure.made_of.{name}", material, model.all_materials(), "material")
        for name, load in frame_loads(model).items():
            if load.attachment().through is not None and {"hangers", "posts"} & set(sets):
                cause = "this bridge has them as members of its own: omit it, and load the `deck`"
                raise InputError(f"loads.{name}.through", cause)
        super().validate_in(model)


def chain(
    name: str, joints: Sequence[str], section: Section, cable: bool = False
) -> dict[str, Member]:
    """Members from joint to joint, counted from 1, that share one section between them."""
    count = len(joints) - 1
    sections = [section] * count
    if not section.bends:  # its force steps from panel to panel, and so should its area
        sections = _prismatic(section, (np.arange(count) + 0.5) / count)
    return {
        f"{name}_{k + 1}": Member(
            from_=start, to=end, section=sections[k], part=_part(k, count), cable=cable
        )
        for k, (start, end) in enumerate(pairwise(joints))
    }


def uprights(
    name: str, ends: Iterable[tuple[int, str, str]], section: Section, cable: bool = False
) -> dict[str, Member]:
    """Pin-ended members, each numbered as the panel point at which it stands."""
    ends = list(ends)
    sections = _prismatic(section, np.linspace(0, 1, len(ends)))
    return {
        f"{name}_{k}": Member(from_=start, to=end, section=own, hinges=("from", "to"), cable=cable)
        for (k, start, end), own in zip(ends, sections, strict=True)
    }


def points(name: str, x: AtPanelPoints, y: AtPanelPoints, where: Iterable[int]) -> JointPlaces:
    """Joints at some of the panel points, which are counted from 0."""
    places = list(zip(x, y, strict=True))
    return {f"{name}_{k}": places[k] for k in where}


def folded(along: Float[np.ndarray, " places"]) -> Float[np.ndarray, " places"]:
    """From fractions of a whole set to those from its nearer end to its middle."""
    return 1 - abs(2 * along - 1)


def _part(panel: int, count: int) -> tuple[float, ...]:
    """The stretch of a varying section that one of `count` panels takes."""
    start, end = folded(np.array([panel, panel + 1]) / count).tolist()
    straddles_the_middle = 2 * panel + 1 == count
    return (start, 1.0, end) if straddles_the_middle else (start, end)


def _prismatic(section: Section, along: Float[np.ndarray, " places"]) -> list[Section]:
    """The section as it is at each of these fractions of its set."""
    if is_uniform(section):
        return [section] * len(along)
    sizes = sampled(section, folded(along), numerics(section))

    def at(place: int) -> Section:
        return jax.tree.map(lambda size: size[place] if np.ndim(size) else size, sizes)

    return [at(place) for place in range(len(along))]
