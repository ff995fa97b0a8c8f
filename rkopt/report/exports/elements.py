"""An arch or a frame as the straight, prismatic elements that other programs know."""

from collections import OrderedDict
from itertools import pairwise
from typing import Any, NamedTuple, cast

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.loads import Stressing
from rkopt.loads.stressing import openings
from rkopt.mechanics.frames.discrete import respond
from rkopt.mechanics.frames.envelope import load_cases
from rkopt.mechanics.mesh import Mesh
from rkopt.model.model import Model
from rkopt.parameters.profiles import value_at
from rkopt.report.sketch import norm, turned
from rkopt.structures.frames.stages import lasts

_CURVED = 24
"""The fewest segments, each cut in four, whose chords follow a curve closely enough."""
_RIGID = 1e7
"""A rigid area is made this many times stiffer than its member is in bending."""


class Element(NamedTuple):
    member: str | None
    """None for a link that stands for a spring or an inclined support."""
    start: str
    end: str
    modulus: float
    area: float
    inertia: float
    hinge_at_start: bool = False
    hinge_at_end: bool = False


class ElementModel:
    """The tables of an exported script, which says what each holds."""

    def __init__(self, model: Model) -> None:
        plan = cast(Any, model.structure)._drawing()._plan()
        segments = model.analysis.segments or model.structure.default_segments(model)
        mesh = Mesh(max(segments, _CURVED) if plan.curved.any() else segments).refined()
        sample = _sample(model.structure.stacked(model), mesh)
        self._sample: dict[str, Any] = jax.device_get(sample)
        self._plan, self._joints = plan, plan.topology.joints
        self.nodes = dict(zip(self._joints, np.asarray(plan.joints, float).T, strict=True))
        self.elements: list[Element] = []
        self.held: dict[str, tuple[bool, ...]] = {}
        self.springs: dict[str, float] = {}
        self._cases = list(self._sample["cases"].values())
        self._loads: list[dict[str, dict[Any, Any]]] = [
            {"node_loads": {}, "line_loads": {}, "movements": {}, "locked": {}} for _ in self._cases
        ]
        self.shear = bool(self._sample["compliance"][1].any())
        self.rigid = not self._sample["compliance"][0].any(-1).all()
        self.chords = False
        """Whether some elements only approximate a curved or tapered member."""
        for m in range(len(plan.made_of)):
            self._add_member(m)
        self._add_supports()

        self.loads: dict[str, Any] = {}
        swinging = {name for name, reversible in self._sample["cases"] if reversible}
        self.total: list[str] = []
        for (name, reversible), loads in zip(self._sample["cases"], self._loads, strict=True):
            self.loads[_unused(f"{name} (range)", model.loads) if reversible else name] = loads
            if name not in swinging and model.loads[name].group is None:
                self.total.append(name)

    def _add_member(self, m: int) -> None:
        sample, topology = self._sample, self._plan.topology
        name = topology.members[m]
        start, end = (self._joints[joint] for joint in topology.ends[:, m])
        places = self._places(m)
        names = [start]
        for first, _ in places[1:-1]:
            names.append(_unused(f"{name}.{len(self.nodes)}", self.nodes))
            self.nodes[names[-1]] = self.nodes[start] + sample["offset"][m, first]
        names.append(end)
        for node, (first, last) in zip(names, places, strict=True):
            for loads, case in zip(self._loads, self._cases, strict=True):
                jump = case["wrench"][m, last] - (case["wrench"][m, first] if first else 0)
                jump[2] -= _cross(sample["offset"][m, first], jump[:2])
                sizes = np.abs(case["wrench"][m]).max(0)
                _add(loads["node_loads"], node, jump * (np.abs(jump) > 1e-9 * sizes))
        active_forces = np.asarray(self._plan.restraints.active_forces)[1:, m]
        for k, ((_, a), (b, _)) in enumerate(pairwise(places)):
            final = k == len(places) - 2
            hinges = (bool(k == 0 and not active_forces[0]), bool(final and not active_forces[1]))
            element = Element(name, names[k], names[k + 1], *self._stiffness(m, a, b), *hinges)
            for loads, case in zip(self._loads, self._cases, strict=True):
                _add(loads["line_loads"], len(self.elements), self._line_load(case, m, a, b))
                _add(loads["locked"], len(self.elements), self._locked(case, m, a, b, element))
            self.elements.append(element)

    def _places(self, m: int) -> list[tuple[int, int]]:
        """The first and last station at each node: several crowd wherever a load breaks."""
        ds = self._sample["ds"][m]
        s = np.concatenate([[0], ds.cumsum()])
        firsts = np.flatnonzero(np.diff(s, prepend=-np.inf) > 1e-8 * s[-1])
        crowds = list(zip(firsts.tolist(), [*(firsts[1:] - 1).tolist(), len(ds)], strict=True))
        needed = [k for k, (a, b) in enumerate(crowds) if a < b or k in (0, len(crowds) - 1)]
        places = crowds[:1]
        for i, j in pairwise(needed):
            a, b = crowds[i][1], crowds[j][0]
            if not self._simple(m, a, b):
                self.chords = True
                for first, last in crowds[i + 1 : j]:  # very short elements would spoil the digits
                    if min(s[first] - s[places[-1][1]], s[b] - s[first]) > 0.4 * ds.max():
                        places.append((first, last))
            places.append(crowds[j])
        return places

    def _simple(self, m: int, a: int, b: int) -> bool:
        """Whether one element is exact from station a to b: straight, even and linearly loaded."""
        sample = self._sample
        parts = [sample["compliance"][:, m, a:b], *(c["strains"][m, a:b].T for c in self._cases)]
        if self._plan.curved[m] or any(
            (np.ptp(v, axis=1) > 1e-9 * abs(v).max(1)).any() for v in parts
        ):
            return False
        s = np.concatenate([[0], sample["ds"][m, a:b].cumsum()])
        powers = np.vander(s / s[-1], 3)
        for case in self._cases:
            force = case["wrench"][m, a : b + 1, :2]
            if (
                np.abs(powers @ np.linalg.lstsq(powers, force)[0] - force).max()
                > 1e-8 * abs(force).max()
            ):
                return False
        return True

    def _stiffness(self, m: int, a: int, b: int) -> tuple[float, float, float]:
        """Modulus, area and inertia that give the element the member's own flexibility."""
        sample = self._sample
        ds, length = sample["ds"][m, a:b], sample["ds"][m].sum()
        modulus = sample["modulus"][m, a:b] @ ds / ds.sum()
        axial, _, bending = sample["compliance"][:, m, a:b] @ ds / ds.sum()
        if not axial:
            others = sample["compliance"][0].max() or 1 / modulus
            axial = (bending * length**2 or 10 * others) / _RIGID
        # A bar's inertia changes no force, as it is hinged at both ends.
        bending = bending or 100 * axial / length**2
        return modulus, 1 / (modulus * axial), 1 / (modulus * bending)

    def _line_load(self, case: dict[str, Any], m: int, a: int, b: int) -> np.ndarray:
        """qx and qy at either end of the linear load that has the real one's force and moment."""
        offset, wrench = self._sample["offset"][m], case["wrench"][m]
        chord, change = offset[b] - offset[a], wrench[b] - wrench[a]
        length = norm(chord)
        moment = change[2] - _cross((offset[a] + offset[b]) / 2, change[:2])
        slope = 6 * moment / length**3 * turned(chord)
        if b - a > 1 and not self._plan.curved[m]:
            k = (a + b) // 2
            share = norm(offset[k] - offset[a]) / length
            surplus = (wrench[k] - wrench[a] - share * change)[:2] @ chord
            slope += surplus / (share * (share - 1) * length**3) * chord
        ends = change[:2] / length + np.array([[-1], [1]]) * slope
        return (ends * (np.abs(ends) > 1e-8 * np.abs(ends).max())).ravel()

    def _locked(self, case: dict[str, Any], m: int, a: int, b: int, element: Element) -> np.ndarray:
        """N and the end moments that free strains and jacks cause if the nodes cannot move."""
        sample = self._sample
        chord, whole = sample["offset"][m, b] - sample["offset"][m, a], sample["offset"][m, -1]
        length = norm(chord)
        strain, _, curvature = sample["ds"][m, a:b] @ case["strains"][m, a:b]
        stretch, rotations = strain * length / sample["ds"][m, a:b].sum(), np.full(2, curvature / 2)
        if element.end == self._joints[self._plan.topology.ends[1, m]]:
            # A gap forced into a member is a misfit of its far end, which the last element takes.
            longer, first, second = case["opening"][m]
            misfit = longer * whole / norm(whole) + first * turned(whole)
            swing = _cross(chord, misfit) / length**2
            stretch += misfit @ chord / length
            rotations += (swing, first + second - swing)
        carried = ~np.array([element.hinge_at_start, element.hinge_at_end])
        flexibility = (np.eye(2) + 1) * length / (6 * element.modulus * element.inertia)
        moments = np.zeros(2)
        moments[carried] = np.linalg.solve(
            flexibility[np.ix_(carried, carried)], -rotations[carried]
        )
        return np.array([-element.modulus * element.area * stretch / length, *moments])

    def _add_supports(self) -> None:
        restraints = self._plan.restraints
        held, springs = np.array(restraints.fixed_dofs), np.asarray(restraints.spring)
        angles = (
            np.zeros(len(self._joints))
            if restraints.angle is None
            else np.asarray(restraints.angle)
        )
        length = float(np.median(self._sample["ds"].sum(1)))
        stiff = np.median([e.modulus * e.area for e in self.elements]) / length * _RIGID**0.75
        held[2] |= restraints.loose() & (springs[2] == 0)
        for j, joint in enumerate(self._joints):
            direct = held[:2, j] & (angles[j] == 0 or held[:2, j].all())
            grounds = [joint]
            way = np.array([np.cos(angles[j]), np.sin(angles[j])])
            for k in np.flatnonzero((held[:2, j] & ~direct) | (springs[:2, j] > 0)):
                ground = _unused(f"{joint}.ground", self.nodes)
                self.nodes[ground] = self.nodes[joint] - length * (turned(way) if k else way)
                self.held[ground] = (True, True, True)
                stiffness = springs[k, j] or stiff
                self.elements.append(
                    Element(None, ground, joint, stiffness * length, 1, 1, True, True)
                )
                grounds.append(ground)
            if direct.any() or held[2, j]:
                self.held[joint] = (*direct.tolist(), bool(held[2, j]))
            if springs[2, j]:
                self.springs[joint] = springs[2, j]
            for loads, case in zip(self._loads, self._cases, strict=True):
                _add(loads["node_loads"], joint, case["loads"][j])
                for node in grounds:
                    _add(loads["movements"], node, case["moves"][j])


@jax.jit(static_argnums=1)
def _sample(model: Model, mesh: Mesh) -> dict[str, Any]:
    """Geometry at the stations, means over the segments, and what each load does to them."""
    structure = cast(Any, model.structure)
    frame = structure._assembly(model, mesh)
    members, topology = frame.members, frame.topology
    solver = structure._envelopes(model, frame, mesh)[-1].solver
    loads = cast(Any, model.loads)
    names, actions = load_cases(frame, dict.fromkeys(loads, solver), loads)
    if jacks := {name: load for name, load in model.loads.items() if isinstance(load, Stressing)}:
        lasting = np.array([lasts(loads[name]) and not reversible for name, reversible in names])
        before = jax.tree.map(lambda v: v[:, lasting].sum(1), respond(solver, actions)[0])
        gaps = openings(frame, solver, list(jacks.values()), before)
        own = np.array([name in jacks for name, _ in names])
        actions = actions.updated(lack_of_fit=actions.lack_of_fit.at[:, own].set(gaps))
    ds = members.by_segment(members.ds).sum(-1)

    def mean(values: Any) -> Any:
        return members.by_segment(values * members.ds).sum(-1) / jnp.where(ds > 0, ds, 1.0)

    def part(name: str, k: int, *shape: int) -> Any:
        values = getattr(actions, name)
        return jnp.zeros((3, *shape)) if values is None else values[:, k]

    modulus, made_of = 0.0, np.array(frame.made_of)[:, None]
    for name in set(frame.made_of):
        values = value_at(model.all_materials()[name].modulus, topology.profile(frame.along))
        modulus += values * (made_of == name)
    cases = [
        {
            "wrench": members.at_stations(part("wrench", k, *members.x.shape)),
            "strains": mean(part("strains", k, *members.x.shape)),
            "opening": part("lack_of_fit", k, len(made_of)),
            "loads": part("loads", k, len(topology.joints)),
            "moves": part("support_displacements", k, len(topology.joints)),
        }
        for k in range(len(names))
    ]
    by_name = OrderedDict(zip(names, cases, strict=True))
    return {
        "offset": members.at_stations(jnp.stack([members.x, members.y])).transpose(1, 2, 0),
        "ds": ds,
        "compliance": mean(members.compliance),
        "modulus": mean(modulus),
        "cases": jax.tree.map(lambda values: jnp.moveaxis(values, 0, -1), by_name),
    }


def _cross(first: np.ndarray, second: np.ndarray) -> float:
    return first[0] * second[1] - first[1] * second[0]


def _add(table: dict[Any, Any], key: Any, values: np.ndarray) -> None:
    if values.any():
        table[key] = table.get(key, 0.0) + values


def _unused(name: str, taken: Any) -> str:
    while name in taken:
        name += "'"
    return name
