"""Domes and tanks: courses of a shell of revolution, joined by rings and set on a support."""

from typing import Annotated, Any, ClassVar, Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.loads import Liquid, PlanLoad, SelfWeight, SurfacePressure
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.shells import revolution
from rkopt.model.check import Check
from rkopt.model.load import Load
from rkopt.model.model import Model
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Length, Number, Unit
from rkopt.structures.shells.meridians import Cap, Course, Layout, Meridian, Ring
from rkopt.structures.shells.shell import (
    Place,
    Shell,
    ShellResponse,
    State,
    Stresses,
    Thickness,
    VaryingThickness,
    loads_of,
    unit_weight,
)


class Solved(NamedTuple):
    """A course with its forces, and its movements times the modulus."""

    course: Course
    columns: dict[str, Any]
    top: Any = None
    """(u, β, 1) of its upper edge."""


class Revolution(Shell):
    """A shell of revolution. x is the distance from its axis, and y the height over its support."""

    radius: Length
    """To the middle of the wall, or of a dome's edge."""
    thickness: VaryingThickness
    """A list runs upwards from the support."""
    ring: Ring | None = None
    """At the support."""

    _carries: ClassVar[dict[type[Load], tuple[str, ...]]] = {
        SelfWeight: (),
        PlanLoad: ("value",),
        SurfacePressure: ("value", "side"),
        Liquid: ("unit_weight", "depth", "side"),
    }

    def _bends(self) -> bool:
        return True

    def _thickness_ratio(self) -> float:
        return np.hstack(jax.tree.leaves(self.thickness)).max() / self.radius

    def default_segments(self, model: Model) -> int:
        return 32

    def _ribs(self) -> dict[str, Any]:
        return {"ring": self.ring}

    def _limits(self) -> tuple[str, ...]:
        return (*super()._limits(), "displacement") if self._bends() else super()._limits()

    def _needs(self, model: Model) -> dict[str, str]:
        needs = super()._needs(model)
        if self._bends():
            needs["poisson"] = "bending in a shell (about 0.2 for concrete, 0.3 for steel)"
            if model.limits.displacement is not None:
                needs["modulus"] = "the displacement limit"
            if any(ring and ring.material for ring in self._ribs().values()):
                needs["modulus"] = "a ring of another material"
        return needs

    def validate_in(self, model: Model) -> None:
        super().validate_in(model)
        for name, ring in self._ribs().items():
            needs = {"modulus": self._bends(), "unit_weight": loads_of(model, SelfWeight)}
            for key, needed in needs.items() if ring and ring.material else ():
                if needed and getattr(model.materials[ring.material], key) is None:
                    raise InputError(f"materials.{ring.material}.{key}", f"is needed for {name}")

    def _stiffness(self, model: Model, ring: Ring | None) -> Any:
        if ring is None:
            return np.zeros((2, 3))
        return _ratio(model, ring) * revolution.ring_stiffness(self.radius, ring.width, ring.depth)

    def _volume(self, ring: Ring) -> Any:
        return 2 * np.pi * self.radius * ring.width * ring.depth

    def _weight(self, model: Model, ring: Ring | None) -> Any:
        return 0.0 if ring is None else unit_weight(model, ring.material) * self._volume(ring)

    def _gather(
        self, model: Model, solved: dict[str, Solved], rings: dict[str, tuple[Any, Any]]
    ) -> State:
        """The state of the whole. `rings` gives the height and the two face stresses of each."""
        rows = [
            {
                "s": course.s,
                **{name: columns[name] for name in ("N1", "N2", "M1", "M2")},
                "x": course.stations.radius,
                "y": course.y,
                "slope": course.stations.slope,
                "thickness": course.stations.thickness,
                **columns,
            }
            for course, columns, _ in solved.values()
        ]
        table = {name: jnp.stack([row[name][::-1] for row in rows]) for name in rows[0]}
        for name in ("dx", "dy"):
            movement = table.pop(name, None)
            if movement is not None and model.material.modulus is not None:
                table[name] = movement / model.material.modulus
        membrane = jax.tree.map(
            lambda *values: jnp.stack([jnp.broadcast_to(v, rows[0]["s"].shape) for v in values]),
            *(part.course.membrane for part in solved.values()),
        )
        place = Place(tuple(solved), table["x"], table["y"])
        stress = jnp.stack(
            [
                (table[f"N{way}"] + face * table[f"M{way}"] / table["thickness"])
                for way in (1, 2)
                for face in ((6, -6) if self._bends() else (0,))
            ]
        )
        stress /= table["thickness"]
        checks = {}
        if (limit := model.limits.displacement) is not None:
            moves = jnp.stack([table["dx"], table["dy"], -table["dx"], -table["dy"]])
            moves, where = place.worst(moves / limit)
            checks["displacement"] = Check(
                utilisation=moves, limit=limit, scale=limit, unit="m", **where
            )
        ribs, outlines, values = {}, {}, {}
        for name, (y, faces) in rings.items():
            ring = self._ribs()[name]
            hoop, here = faces[:, None, None], Place((name,), self.radius, y)
            ribs[name] = self._volume(ring), Stresses(hoop, hoop, here)
            outlines[name] = jnp.array([self.radius, y, ring.width, ring.depth])
            values[f"{name}_force"] = faces.mean() * ring.width * ring.depth
        return State(
            ShellResponse(members=tuple(solved), columns=table, values=values, rings=outlines),
            sum(part.course.volume for part in solved.values()),
            Stresses(stress, stress, place),
            jax.tree.map(lambda values: values[:, ::-1], membrane),
            ribs,
            checks,
        )

    def _faces(self, model: Model, ring: Ring, movement: Any) -> Any:
        """The hoop stress in the bottom and the top of a ring that moves by (u, β)."""
        strains = movement[0] + np.array([-0.5, 0.5]) * ring.depth * movement[1]
        return _ratio(model, ring) * strains / self.radius

    def _with_support(
        self, state: State, load: Any, thrust: Any, moment: Any, **more: Any
    ) -> State:
        """The state with the support's reactions per metre: upwards, outwards and as M1."""
        reactions = {
            "vertical_reaction": load / (2 * np.pi * self.radius),
            "radial_reaction": thrust,
            "support_moment": moment,
        }
        values = {**reactions, **state.response.values, **more}
        return state._replace(response=state.response.replace(values=values))


class Dome(Revolution, Meridian):
    """A dome of any meridian, on a support round its edge."""

    kind = "dome"
    edge: Literal["fixed", "hinged", "sliding", "tangential"]
    """A sliding edge is held vertically alone, and a tangential one along the meridian alone."""
    theory: Literal["bending", "membrane"] = "bending"
    """The membrane state leaves out the moments at the edge, which usually govern."""

    def _bends(self) -> bool:
        return self.theory == "bending"

    def validate(self) -> None:
        Meridian.validate(self)
        if not self._bends() and (self.edge == "sliding") != (self.ring is not None):
            raise InputError(
                "ring", "a membrane's thrust needs either a held edge, or a sliding one with a ring"
            )

    def _state(self, model: Model, mesh: Mesh) -> State:
        course = Layout(model, mesh, self.radius, self._bends()).dome(self, 0.0)
        load = course.stations.load_above[-1] + self._weight(model, self.ring)
        along = -1 / (2 * np.pi * self.radius * jnp.tan(course.stations.slope[-1]))
        if self._bends():
            descent = _descend(model, course, revolution.CROWN)
            stiffness = descent.stiffness + self._stiffness(model, self.ring)
            thrust = load * along if self.edge == "tangential" else 0.0
            movement = revolution.support_movement(stiffness, self.edge, thrust)
            solved = _ascend(model, course, descent, movement)
            thrust, moment = stiffness @ movement
            faces = self.ring and self._faces(model, self.ring, movement)
        else:
            meridional, hoop, _ = course.membrane.forces
            solved = Solved(course, {"N1": meridional, "N2": hoop, "M1": 0 * hoop, "M2": 0 * hoop})
            thrust, moment, faces = course.stations.load_above[-1] * along, 0.0, None
            if self.ring is not None:
                faces = -thrust[None] * self.radius / (self.ring.width * self.ring.depth)
                thrust = 0.0
        state = self._gather(model, {"dome": solved}, {"ring": (0.0, faces)} if self.ring else {})
        return self._with_support(state, load, thrust, moment, rise=course.y[0])

    def _not_checked(self, model: Model) -> list[str]:
        return ([] if self._bends() else ["bending at the edge"]) + super()._not_checked(model)

    def _warnings(self, model: Model) -> list[str]:
        gap = "Membrane theory leaves out edge bending, which can nearly treble the stress."
        return super()._warnings(model) + ([] if self._bends() else [gap])


class Tank(Revolution):
    """An upright cylinder, which may have a domed roof and a domed or flat floor."""

    kind = "tank"
    height: Length
    """Of the wall."""
    base: Literal["fixed", "hinged", "sliding"]
    roof: Cap | None = None
    top_ring: Ring | None = None
    floor: Cap | None = None
    """A dome that rises from the foot of the wall, and spans the tank."""
    slab: Thickness | None = None
    """The thickness of a flat floor on the ground. It counts as material, and is not analysed."""
    capacity: Annotated[Number, Unit("m^3", "positive")] | None = None
    """The least that it must hold, to the middle of the wall, and to its top or the liquid's."""

    def _ribs(self) -> dict[str, Any]:
        return {"ring": self.ring, "top_ring": self.top_ring}

    def validate(self) -> None:
        if self.floor is not None and self.slab is not None:
            raise InputError("slab", "give either a flat `slab` or a domed `floor`")

    def validate_in(self, model: Model) -> None:
        super().validate_in(model)
        for name, load in model.loads.items():
            if isinstance(load, PlanLoad) and self.roof is None:
                raise InputError(f"loads.{name}", "a plan load needs a `roof` on the tank")

    def _state(self, model: Model, mesh: Mesh) -> State:
        layout = Layout(model, mesh, self.radius)
        above, top = self._weight(model, self.top_ring), self._stiffness(model, self.top_ring)
        if self.roof is not None:
            roof = layout.dome(self.roof, self.height, self.height)
            down_roof = _descend(model, roof, revolution.CROWN)
            above, top = above + roof.stations.load_above[-1], top + down_roof.stiffness
        braced = self.roof is not None and (self.base != "sliding" or self.floor is not None)
        wall = layout.wall(self.thickness, self.height, above, braced)
        down_wall = _descend(model, wall, revolution.top_states(top))
        load = wall.stations.load_above[-1] + self._weight(model, self.ring)
        stiffness = down_wall.stiffness + self._stiffness(model, self.ring)
        if self.floor is not None:
            floor = layout.dome(self.floor, 0.0, self.height, floor=True)
            down_floor = _descend(model, floor, revolution.CROWN)
            load, stiffness = load + floor.stations.load_above[-1], stiffness + down_floor.stiffness

        foot = revolution.support_movement(stiffness, self.base)
        solved = {"wall": _ascend(model, wall, down_wall, foot)}
        head = solved["wall"].top
        if self.roof is not None:
            roof = roof._replace(s=self.height + roof.s)
            solved["roof"] = _ascend(model, roof, down_roof, head, solved["wall"].columns["dy"][0])
        if self.floor is not None:
            solved["floor"] = _ascend(model, floor._replace(s=-floor.s), down_floor, foot)
            for name in ("M1", "M2"):  # its inner face is the upper one
                solved["floor"].columns[name] *= -1
        rings = {
            name: (y, self._faces(model, ring, movement))
            for name, y, movement in (("ring", 0.0, foot), ("top_ring", self.height, head))
            if (ring := self._ribs()[name]) is not None
        }
        state = self._gather(model, solved, rings)
        held, checks = self._contents(model, solved)
        slab = 0.0 if self.slab is None else np.pi * self.radius**2 * self.slab
        state = state._replace(volume=state.volume + slab, checks=state.checks | checks)
        return self._with_support(state, load, *(stiffness @ foot), capacity=held)

    def _contents(self, model: Model, solved: dict[str, Solved]) -> tuple[Any, dict[str, Check]]:
        """What the tank holds, and the checks that keep the optimiser to a real tank."""
        liquids = [load for load in loads_of(model, Liquid) if load.depth is not None]
        inside = [load.depth for load in liquids if load.side == "inside"]
        level = jnp.minimum(jnp.array(inside).max(), self.height) if inside else self.height
        held = np.pi * self.radius**2 * level
        tops = [load.depth for load in liquids if self.roof is None]
        if self.floor is not None:
            held -= solved["floor"].course.enclosed
            tops.append(solved["floor"].course.y[0])
        checks = {}
        if tops:
            share = jnp.array(tops)[:, None] / self.height
            checks["level"] = Check(
                utilisation=share, limit=self.height, scale=self.height, unit="m"
            )
        if (wanted := self.capacity) is not None:
            share = jnp.reshape(wanted / jnp.maximum(held, 1e-3 * wanted), 1)
            checks["capacity"] = Check(utilisation=share, limit=wanted, scale=-wanted, unit="m^3")
        return held, checks

    def _not_checked(self, model: Model) -> list[str]:
        slab = ["the ground slab"] if self.floor is None else []
        return ["the empty or part-filled tank", *slab, *super()._not_checked(model)]


def _ratio(model: Model, ring: Ring) -> Any:
    """The ring's modulus over the shell's."""
    if ring.material is None:
        return 1.0
    own: Any = model.materials[ring.material].modulus
    return own / model.material.modulus


def _descend(model: Model, course: Course, top: Any) -> revolution.Descent:
    return revolution.descend(top, course.gauss, course.lengths, model.material.poisson)


def _ascend(
    model: Model, course: Course, descent: revolution.Descent, edge: Any, lifted: Any = 0.0
) -> Solved:
    poisson = model.material.poisson
    states = revolution.ascend(descent, edge)
    lift = lifted + revolution.lift(descent, states, course.gauss, course.lengths, poisson)
    columns = revolution.resultants(course.stations, poisson, states)
    return Solved(course, {**columns, "dx": states[0], "dy": lift}, states[np.array([0, 1, 4]), 0])
