"""An arch or a frame as the nodes, elements and loads that other programs know."""

from collections.abc import Container, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from jaxtyping import Float

from rkopt.mechanics.frames.dofs import NORMAL, PLANE, ROTATION, SHEAR, TRANSLATIONS, UX
from rkopt.model.model import Model
from rkopt.report.exports.members import RIGID, Element, NodeStations, SampledMember
from rkopt.report.exports.sampling import sample_frame
from rkopt.report.vectors import Vector, turned

_STIFF_LINK = RIGID**0.75
"""A link that stands for an inclined support is this many times stiffer than a usual member."""

_Key = TypeVar("_Key", str, int)


class LoadTables(NamedTuple):
    """One entry of a script's `LOADS`, by the name of a node or the index of an element."""

    node_loads: dict[str, Float[np.ndarray, " dofs"]]
    line_loads: dict[int, Float[np.ndarray, " 4"]]
    movements: dict[str, Float[np.ndarray, " dofs"]]
    locked: dict[int, Float[np.ndarray, " 3"]]

    @classmethod
    def empty(cls) -> "LoadTables":
        return cls({}, {}, {}, {})


class ElementModel:
    """The tables of an exported script. tables.py.txt says what each holds."""

    def __init__(self, model: Model) -> None:
        frame = sample_frame(model)
        self._frame = frame
        self._cases = [(case, LoadTables.empty()) for case in frame.cases.values()]

        self.nodes: dict[str, Vector] = dict(zip(frame.joint_names, frame.joints, strict=True))
        self.elements: list[Element] = []
        self.held: dict[str, tuple[bool, ...]] = {}
        self.springs: dict[str, float] = {}
        self.loads: dict[str, LoadTables] = {}
        self.total: list[str] = []

        compliance = frame.members.compliance
        self.moving_loads = frame.moving_loads
        self.has_shear_strain = bool(compliance[SHEAR].any())
        self.has_rigid_areas = not compliance[NORMAL].any(-1).all()
        self.has_chains = False
        """Whether some elements only approximate a curved or tapered member."""

        for row in range(len(frame.member_names)):
            self._add_member(row)
        self._add_supports()
        self._name_loads(model)

    def _add_member(self, row: int) -> None:
        member = SampledMember(self._frame, row)
        places, exact = member.places()
        self.has_chains |= not exact
        nodes = self._add_nodes(row, member, places)
        hinged_at_start, hinged_at_end = self._frame.hinged[:, row].tolist()
        for k, (behind, ahead) in enumerate(pairwise(places)):
            start = behind.last
            end = ahead.first
            is_last = ahead == places[-1]
            element = Element(
                self._frame.member_names[row],
                nodes[k],
                nodes[k + 1],
                *member.stiffness(start, end),
                hinge_at_start=hinged_at_start and k == 0,
                hinge_at_end=hinged_at_end and is_last,
            )
            index = len(self.elements)
            self.elements.append(element)
            for case, tables in self._cases:
                _add(tables.line_loads, index, member.line_load(case, start, end))
                locked = member.fixed_end_forces(case, start, end, element, is_last)
                locked += member.hinge_moments(case, (behind, ahead), element)
                _add(tables.locked, index, locked)

    def _add_nodes(
        self, row: int, member: SampledMember, places: Sequence[NodeStations]
    ) -> list[str]:
        """The member's inner nodes and its point loads. Returns a node's name for each place."""
        name = self._frame.member_names[row]
        start, end = (self._frame.joint_names[joint] for joint in self._frame.ends[:, row])
        nodes = [start]
        for place in places[1:-1]:
            node = _unused(f"{name}.{len(self.nodes)}", self.nodes)
            self.nodes[node] = self.nodes[start] + member.offset[place.first]
            nodes.append(node)
        nodes.append(end)
        for node, place in zip(nodes, places, strict=True):
            for case, tables in self._cases:
                _add(tables.node_loads, node, member.node_load(case, place))
        return nodes

    def _add_supports(self) -> None:
        """Each joint's support, with its loads and the movement of the ground under it."""
        link_length = float(np.median(self._frame.members.lengths.sum(1)))
        usual_rigidity = np.median([element.modulus * element.area for element in self.elements])
        rigid_stiffness = float(usual_rigidity / link_length * _STIFF_LINK)
        for joint, name in enumerate(self._frame.joint_names):
            grounds = self._add_support(joint, link_length, rigid_stiffness)
            for case, tables in self._cases:
                _add(tables.node_loads, name, np.asarray(case.joint_loads[joint]))
                for node in (name, *grounds):
                    _add(tables.movements, node, np.asarray(case.support_displacements[joint]))

    def _add_support(self, joint: int, link_length: float, rigid_stiffness: float) -> list[str]:
        """Hold one joint, and return the far nodes of any links that this takes.

        A node is held directly only along the global axes. A spring, or a support that is
        inclined, becomes a link to a fixed node.
        """
        supports = self._frame.supports
        name = self._frame.joint_names[joint]
        angle = supports.angle[joint]
        spring = supports.spring[:, joint]
        fixed = supports.fixed_dofs[TRANSLATIONS, joint]
        direct = fixed & (angle == 0 or fixed.all())
        linked = (fixed & ~direct) | (spring[TRANSLATIONS] > 0)

        grounds = []
        own_x = np.array([np.cos(angle), np.sin(angle)])
        for dof in np.flatnonzero(linked):
            direction = own_x if dof == UX else turned(own_x)
            stiffness = float(spring[dof] or rigid_stiffness)
            grounds.append(self._add_link(name, direction, link_length, stiffness))

        # A rotation that nothing resists would make the other program's matrix singular.
        unresisted = supports.loose[joint] and spring[ROTATION] == 0
        holds_rotation = bool(supports.fixed_dofs[ROTATION, joint] or unresisted)
        if direct.any() or holds_rotation:
            self.held[name] = (*direct.tolist(), holds_rotation)
        if spring[ROTATION]:
            self.springs[name] = spring[ROTATION]
        return grounds

    def _add_link(self, joint: str, direction: Vector, length: float, stiffness: float) -> str:
        """A bar from a new fixed node to the joint. Returns that node."""
        ground = _unused(f"{joint}.ground", self.nodes)
        self.nodes[ground] = self.nodes[joint] - length * direction
        self.held[ground] = (True,) * PLANE.count
        link = Element(
            member=None,
            start=ground,
            end=joint,
            modulus=stiffness * length,
            area=1,
            inertia=1,
            hinge_at_start=True,
            hinge_at_end=True,
        )
        self.elements.append(link)
        return ground

    def _name_loads(self, model: Model) -> None:
        """The total leaves out a load that has a reversible part, or is one of a group."""
        names = list(self._frame.cases)
        reversible = {name.load for name in names if name.reversible}
        for name, (_, tables) in zip(names, self._cases, strict=True):
            key = _unused(f"{name.load} (range)", model.loads) if name.reversible else name.load
            self.loads[key] = tables
            if name.load not in reversible and name.load not in self._frame.grouped_loads:
                self.total.append(name.load)


def _add(table: dict[_Key, np.ndarray], key: _Key, values: Float[np.ndarray, " values"]) -> None:
    """Add to an entry. Zeros make none, so that the script stays short."""
    if values.any():
        table[key] = table.get(key, 0.0) + values


def _unused(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "'"
    return name
