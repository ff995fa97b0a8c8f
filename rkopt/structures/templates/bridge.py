"""What the bridges share: rows of like members, each row with its own name and material."""

from collections import OrderedDict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field
from itertools import pairwise
from math import ceil
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.loads import SelfWeight
from rkopt.model.model import Model
from rkopt.parameters.names import check_name
from rkopt.parameters.profiles import sampled
from rkopt.parameters.record import InputError
from rkopt.sections.shapes import Bar, Section
from rkopt.structures.frames.frame import Frame
from rkopt.structures.frames.parts import Member
from rkopt.structures.frames.structure import most_controls
from rkopt.structures.skeleton_rules import uniform
from rkopt.structures.templates.template import Template

MOST_PANELS = 60
LINK = Bar(area="rigid")
"""Holds a tie or a tendon in place and lets it slide. It is neither counted nor checked."""
Rows = Mapping[str, Mapping[str, Member]]
"""Members by name, in sets by name."""


class Bridge(Template):
    """A deck in panels.

    Sizes that vary run from either end of a set to its middle. Each bar, hanger and post keeps one
    size along its own length.
    """

    panels: int = 12
    """Between hangers, posts or deviators."""
    made_of: dict[str, str] = field(default_factory=OrderedDict)
    """For sets of members, the name of one of the `materials` in place of `material`."""

    def _layout(self) -> tuple[dict[str, Any], dict[str, Any], Rows]:
        """The joints, the supports and the members."""
        raise TypeError("choose a kind of bridge")

    def validate(self) -> None:
        if not 2 <= self.panels <= MOST_PANELS:
            raise InputError("panels", f"must be from 2 to {MOST_PANELS}")

    def frame(self) -> Frame:
        joints, supports, rows = self._layout()
        members = {
            name: member.updated(material=self.made_of.get(row))
            for row, named in rows.items()
            for name, member in named.items()
        }
        sets = {row: tuple(named) for row, named in rows.items() if named}
        return Frame(joints=joints, supports=supports, members=members, sets=sets | self._sets())

    def _sets(self) -> dict[str, tuple[str, ...]]:
        """Further sets, which have no material of their own."""
        return {}

    def validate_in(self, model: Model) -> None:
        rows = [row for row, named in self._layout()[2].items() if named and row != "links"]
        for row, material in self.made_of.items():
            check_name(f"structure.made_of.{row}", row, rows, "set of members")
            check_name(f"structure.made_of.{row}", material, model.all_materials(), "material")
        # Links are ours and weigh nothing, so a user need not list the others to leave them out.
        loads = {
            name: load.updated(members=tuple(rows))
            for name, load in model.loads.items()
            if isinstance(load, SelfWeight) and not load.members
        }
        super().validate_in(model.updated(loads={**model.loads, **loads}))

    def _checked(self, model: Model) -> np.ndarray:
        return np.array([member.section is not LINK for member in self.frame().members.values()])

    def default_segments(self, model: Model) -> int:
        """Panels are short, but each needs a station at its middle."""
        return 2 * ceil(max(12, 2 * most_controls(self)) / self.panels)


def chain(name: str, joints: Sequence[str], section: Section, **keys: Any) -> dict[str, Member]:
    """Members from joint to joint, counted from 1, that share one section between them."""
    count, sections = len(joints) - 1, [section] * (len(joints) - 1)
    if isinstance(section, Bar):  # its force steps from panel to panel, and so should its area
        sections = _prismatic(section, (np.arange(count) + 0.5) / count)
    return {
        f"{name}_{k + 1}": Member(
            from_=start, to=end, section=sections[k], part=_part(k, k + 1, count), **keys
        )
        for k, (start, end) in enumerate(pairwise(joints))
    }


def uprights(
    name: str, ends: Iterable[tuple[int, str, str]], section: Section, **keys: Any
) -> dict[str, Member]:
    """Pin-ended members, each numbered as the panel point at which it stands."""
    ends = list(ends)
    sections = _prismatic(section, np.linspace(0, 1, len(ends)))
    return {
        f"{name}_{k}": Member(from_=start, to=end, section=own, hinges=("from", "to"), **keys)
        for (k, start, end), own in zip(ends, sections, strict=True)
    }


def points(name: str, x: Any, y: Any, where: Iterable[int]) -> dict[str, tuple[Any, Any]]:
    """Joints at some of the panel points, which are counted from 0."""
    x, y = list(x), list(y)
    return {f"{name}_{k}": (x[k], y[k]) for k in where}


def folded(along: Any) -> Any:
    """From fractions of the whole row to those from its nearer end to its middle."""
    return 1 - abs(2 * along - 1)


def numerics(*trees: Any) -> Any:
    """NumPy, which compiles nothing, unless some number is traced."""
    traced = any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(trees))
    return jnp if traced else np


def _part(first: int, last: int, count: int) -> tuple[float, ...]:
    start, end = folded(first / count), folded(last / count)
    return (start, 1.0, end) if first + last == count else (start, end)


def _prismatic(section: Section, along: np.ndarray) -> list[Section]:
    """The section as it is at each of these fractions of its row."""
    if uniform(section):
        return [section] * len(along)
    sizes = sampled(section, folded(along), numerics(section))
    return [
        jax.tree.map(lambda size, k=k: size[k] if np.ndim(size) else size, sizes)
        for k in range(len(along))
    ]
