"""A plane frame or truss, and its members packed into arrays so that none is traced singly."""

from collections import OrderedDict
from dataclasses import field, fields
from typing import Any, Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.mechanics.frames.discrete import DiscreteFrame, Group, Topology
from rkopt.mechanics.frames.solver import Restraints
from rkopt.mechanics.mesh import Mesh
from rkopt.model.model import Model
from rkopt.parameters.names import check_name
from rkopt.parameters.profiles import corners, sampled
from rkopt.parameters.record import InputError, Record
from rkopt.sections.shapes import Bar, Section
from rkopt.structures.frames.axes import Axis, Chord, Circle, Parabola
from rkopt.structures.frames.inertia_laws import InertiaLaw
from rkopt.structures.frames.meshing import (
    Breaks,
    Drawing,
    FrameGeometry,
    array,
    assemble,
    in_order,
    place_points,
)
from rkopt.structures.frames.parts import (
    Fixed,
    Member,
    Mirror,
    Pinned,
    Place,
    Roller,
    Same,
    Support,
)
from rkopt.structures.frames.structure import FrameStructure

MOST_JOINTS, MOST_MEMBERS = 2500, 5000
_WORDS = {support.kind: support for support in (Fixed(), Pinned(), Roller())}


class Frame(FrameStructure):
    """Any joints and members in a plane."""

    kind = "frame"
    joints: dict[str, tuple[Place, Place]]
    """x and y of each."""
    supports: dict[str, Literal["fixed", "pinned", "roller"] | Support] = field(
        default_factory=OrderedDict
    )
    """By joint. A roller is held vertically."""
    members: dict[str, Member]
    sections: dict[str, Section] = field(default_factory=OrderedDict)
    """Sections that members share, by name."""
    sets: dict[str, tuple[str, ...]] = field(default_factory=OrderedDict)
    """Names for several members at once, which loads and limits can list."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for joint, support in self.supports.items():
            if isinstance(support, str):
                check_name(f"supports.{joint}", support, _WORDS, "kind of support")
                self.supports[joint] = _WORDS[support]

    def validate(self) -> None:
        for key, most in (("joints", MOST_JOINTS), ("members", MOST_MEMBERS)):
            if not 0 < (count := len(getattr(self, key))) <= most:
                raise InputError(key, f"a frame has from 1 to {most:,} {key}, not {count:,}")
        for joint in self.supports:
            check_name(f"supports.{joint}", joint, self.joints, "joint")
        for name, member in self.members.items():
            check_name(f"members.{name}.from", member.from_, self.joints, "joint")
            check_name(f"members.{name}.to", member.to, self.joints, "joint")
            if isinstance(member.section, str):
                check_name(f"members.{name}.section", member.section, self.sections, "section")
            bent = member.rise is not None or member.inertia_law is not None
            if bent and isinstance(self._section(member), Bar):
                raise InputError(f"members.{name}", "a bar is straight, and has no inertia")
        for name, members in self.sets.items():
            if name in self.members or not members:
                raise InputError(f"sets.{name}", "needs a name of its own and one or more members")
            for listed in members:
                check_name(f"sets.{name}", listed, self.members, "member")
        shared = {member.section for member in self.members.values()}
        for name in self.sections.keys() - shared:
            raise InputError(f"sections.{name}", "no member uses it")
        joined = {joint for m in self.members.values() for joint in (m.from_, m.to)}
        for name in self.joints:
            if name not in joined:
                raise InputError(f"joints.{name}", "no member reaches it")
        self._validate_lengths()

    def _validate_lengths(self) -> None:
        plan = self._drawing()._plan()
        start, end = plan.joints.T[plan.topology.ends]
        lengths, size = np.hypot(*(end - start).T), np.ptp(plan.joints, axis=1).max()
        for length, (name, member) in zip(lengths, self.members.items(), strict=True):
            if length <= 5e-5 * size:
                apart = f"joints `{member.from_}` and `{member.to}` are only {length:.2g} m apart"
                raise InputError(f"members.{name}", f"{apart}: make them one joint")
            if isinstance(member.axis, Circle) and np.abs(member.rise or 0) > length / 2 * (
                1 + 1e-9
            ):
                raise InputError(f"members.{name}.rise", "is more than that of a half circle")

    def validate_in(self, model: Model) -> None:
        self._validate_materials(model)
        super().validate_in(model)

    def _validate_materials(self, model: Model) -> None:
        for name, member in self.members.items():
            if member.material is not None:
                key = f"structure.members.{name}.material"
                check_name(key, member.material, model.all_materials(), "material")

    def _section(self, member: Member) -> Section:
        return self.sections[member.section] if isinstance(member.section, str) else member.section

    def stacked(self, model: Model) -> Model:
        return model.updated(structure=self._drawing())

    def _drawing(self) -> Drawing:
        numbers: list[Any] = []

        def slot(number: Any) -> int:
            """Where a number goes in the packed array; zero stands at the end."""
            if number is None or isinstance(number, str):
                return -1
            numbers.append(number)
            return len(numbers) - 1

        index = {name: k for k, name in enumerate(self.joints)}
        own = {
            (name, k): slot(place)
            for name, places in self.joints.items()
            for k, place in enumerate(places)
            if not isinstance(place, Same | Mirror)
        }

        def coordinate(name: str, k: int, path: tuple[str, ...] = ()) -> tuple[int, int]:
            """The slots of the number that it follows, and of the mirror if there is one."""
            key = f"joints.{(*path, name)[0]}"
            check_name(key, name, self.joints, "joint")
            if name in path:
                raise InputError(key, f"follows itself: {' → '.join((*path, name))}")
            place, path = self.joints[name][k], (*path, name)
            if not isinstance(place, Mirror):
                return (
                    coordinate(place.same, k, path)
                    if isinstance(place, Same)
                    else (own[name, k], -1)
                )
            base, about = coordinate(place.mirror, k, path), place.about
            mirror = (
                coordinate(about.same, k, path) if isinstance(about, Same) else (slot(about), -1)
            )
            if base[1] >= 0 or mirror[1] >= 0:
                raise InputError(key, "mirrors a mirrored joint: name the original")
            return base[0], mirror[0]

        def restraint(joint: str, support: Any) -> _Restraint:
            springs = support.stiffnesses()
            held = tuple(isinstance(spring, str) for spring in springs)
            return _Restraint(index[joint], held, tuple(map(slot, springs)), slot(support.angle))

        batches: dict[Any, list[tuple[int, _Shape]]] = {}
        links = []
        for k, (name, m) in enumerate(self.members.items()):
            shape = _Shape(section=self._section(m), rise=m.rise, axis=m.axis, law=m.inertia_law)
            leaves, tree = jax.tree.flatten(shape)
            batches.setdefault((tree, *map(np.shape, leaves)), []).append((k, shape))
            bends = not isinstance(shape.section, Bar)
            active_forces = (True, bends and "from" not in m.hinges, bends and "to" not in m.hinges)
            ends = (index[m.from_], index[m.to])
            part = tuple(np.interp([0, 0.5, 1], np.linspace(0, 1, len(m.part)), m.part).tolist())
            links.append(_Link(name, ends, active_forces, m.material or "material", part, m.cable))

        layout = _Layout(
            joints=tuple(self.joints),
            coordinates=tuple(tuple(coordinate(name, k) for name in self.joints) for k in (0, 1)),
            restraints=tuple(map(restraint, self.supports, self.supports.values())),
            links=tuple(links),
            sets=tuple(self.sets.items()),
            batches=tuple(tuple(k for k, _ in batch) for batch in batches.values()),
        )
        shapes = tuple(
            jax.tree.map(lambda *leaves: array(leaves), *(shape for _, shape in batch))
            for batch in batches.values()
        )
        shared = {f.name: getattr(self, f.name) for f in fields(FrameStructure)}
        return PackedFrame(layout=layout, numbers=array(numbers), shapes=shapes, **shared)


class _Shape(Record):
    section: Section
    rise: Any
    axis: Axis | None
    law: InertiaLaw | None


class _Restraint(NamedTuple):
    joint: int
    held: tuple[bool, ...]
    springs: tuple[int, ...]
    angle: int


class _Link(NamedTuple):
    name: str
    ends: tuple[int, int]
    active_forces: tuple[bool, bool, bool]
    material: str
    part: tuple[float, ...]
    """At the start, the middle and the end."""
    cable: bool


class _Layout(NamedTuple):
    joints: tuple[str, ...]
    coordinates: tuple[tuple[tuple[int, int], ...], ...]
    restraints: tuple[_Restraint, ...]
    links: tuple[_Link, ...]
    sets: tuple[tuple[str, tuple[str, ...]], ...]
    batches: tuple[tuple[int, ...], ...]


class PackedFrame(FrameStructure):
    """A frame whose like members are stacked, and whose other numbers stand in one array."""

    layout: _Layout
    numbers: Any
    shapes: tuple[_Shape, ...]

    def _plan(self) -> FrameGeometry:
        layout, count = self.layout, len(self.layout.joints)
        names, ends, active_forces, made_of, _, cables = zip(*layout.links, strict=True)
        stretch = np.array([[0.0], [1.0]]).repeat(len(names), axis=1)
        topology = Topology(names, layout.joints, np.array(ends).T, stretch, sets=dict(layout.sets))

        def numbers(slots: np.ndarray) -> Any:
            return self.numbers[slots] * (slots >= 0) * 1.0

        base, mirror = np.array(layout.coordinates).transpose(2, 0, 1)
        joints = np.where(mirror < 0, 1, -1) * numbers(base) + 2 * numbers(mirror)
        supported, held = np.zeros(count, bool), np.zeros((3, count), bool)
        springs, angles = np.full((3, count), -1), np.full(count, -1)
        for joint, holds, spring, angle in layout.restraints:
            supported[joint], held[:, joint] = True, holds
            springs[:, joint], angles[joint] = spring, angle
        restraints = Restraints(
            topology.ends, np.array(active_forces).T, supported, held,
            numbers(springs) if springs.max() >= 0 else np.zeros((3, count)),
            numbers(angles) if angles.max() >= 0 else None,
        )  # fmt: skip
        batches, curved = list(map(np.array, layout.batches)), np.zeros(len(names), bool)
        for members, shape in zip(batches, self.shapes, strict=True):
            curved[members] = shape.rise is not None
        sections = tuple(map(Group, batches, (shape.section for shape in self.shapes)))
        return FrameGeometry(
            topology, joints, restraints, sections, made_of, curved, np.array(cables)
        )

    def _assemble(self, model: Model, mesh: Mesh, breaks: Breaks) -> DiscreteFrame:
        plan = self._plan()
        batches = [members for members, _ in plan.sections]
        start, end = plan.joints.T[plan.topology.ends]
        dx, dy = (end - start).T
        length, parts = jnp.sqrt(dx**2 + dy**2), np.array([link.part for link in self.layout.links])

        def each(function: Any, *rows: Any) -> list[Any]:
            return [
                jax.vmap(function)(shape, *(row[members] for row in rows))
                for members, shape in zip(batches, self.shapes, strict=True)
            ]

        def locate(along: Any) -> Any:
            def parameter(shape: _Shape, length: Any) -> Any:
                return (shape.axis or Parabola())._parameter(along, Chord(length, shape.rise))

            return in_order(batches, each(parameter, length))

        own = []
        for members, section in plan.sections:
            for part in np.unique(parts[members], axis=0) if corners(section).size else ():
                mask = np.isin(np.arange(len(parts)), members) & (parts == part).all(1)
                halves = (corners(section)[:, None] - part[:2]) / np.diff(part)
                own.append(
                    (mask, list(((halves + np.arange(2)) / 2)[(halves >= 0) & (halves <= 1)]))
                )
        points = place_points(plan.topology, mesh, [*breaks, *own], locate)
        curves, sections = zip(*each(_sample, points[0], length, parts), strict=True)
        along, y, d_along, d_y = in_order(batches, curves)
        dx, dy, y, d_y = dx[:, None], dy[:, None], y / length[:, None], d_y / length[:, None]
        axis = (
            along * dx - y * dy,
            along * dy + y * dx,
            d_along * dx - d_y * dy,
            d_along * dy + d_y * dx,
        )
        groups = tuple(map(Group, batches, sections))
        return assemble(model, plan, mesh, points, axis, along, locate, groups)


def _sample(shape: _Shape, t: Any, length: Any, part: Any) -> tuple[Any, Section]:
    """One member's axis, measured from its chord, and its section at the parameters `t`."""
    chord = Chord(length, 0.0 if shape.rise is None else shape.rise)
    curve = (shape.axis or Parabola())._curve(t, chord)
    section = sampled(shape.section, jnp.interp(curve.along, np.linspace(0, 1, 3), part))
    if shape.law is not None:
        cos = jnp.cos(jnp.arctan2(curve.d_y, length * curve.d_along))
        section = section.stiffened(shape.law._factor(curve.along, cos))
    # Sizes that cannot vary, such as the cover, get the shape of the points as well.
    return curve, jax.tree.map(lambda size: jnp.broadcast_to(size, t.shape), section)
