"""Tanks: a wall, with a roof and a floor that bend together with it."""

from typing import Annotated, Literal

import jax.numpy as jnp
import numpy as np

from rkopt.loads import Liquid, PlanLoad
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.shells.revolution import EdgeDisplacement, states_under, support_displacement
from rkopt.model.check import Check
from rkopt.model.model import Model
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Length, Number, Unit
from rkopt.structures.shells.bending import (
    CondensedCourse,
    SolvedCourse,
    SolvedRing,
    ring_stiffness,
    ring_weight,
)
from rkopt.structures.shells.courses import CourseBuilder
from rkopt.structures.shells.criteria import (
    ShellBuckling,
    ShellCriterion,
    ShellDisplacement,
    ShellStress,
)
from rkopt.structures.shells.loading import loads_of
from rkopt.structures.shells.meridian import Cap
from rkopt.structures.shells.revolution import EdgeReactions, Revolution
from rkopt.structures.shells.ribs import Ring
from rkopt.structures.shells.shell import Thickness
from rkopt.structures.shells.solution import ShellSolution
from rkopt.structures.shells.state import ShellState

_LEAST_HELD = 1e-3
"""Of the capacity wanted. A trial floor may fill the tank, and must still fail the check."""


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

    def ribs(self) -> dict[str, Ring]:
        rings = {"ring": self.ring, "top_ring": self.top_ring}
        return {name: ring for name, ring in rings.items() if ring is not None}

    def criteria(self) -> list[ShellCriterion]:
        return [
            ShellStress(tuple(self.ribs())),
            ShellBuckling(),
            TankCapacity(self),
            ShellDisplacement(),
            TankLevel(self),
        ]

    def validate(self) -> None:
        if self.floor is not None and self.slab is not None:
            raise InputError("slab", "give either a flat `slab` or a domed `floor`")

    def validate_in(self, model: Model) -> None:
        super().validate_in(model)
        for name, load in model.loads.items():
            if isinstance(load, PlanLoad) and self.roof is None:
                raise InputError(f"loads.{name}", "a plan load needs a `roof` on the tank")

    def not_checked(self) -> list[str]:
        phrases = ["the empty or part-filled tank"]
        if self.floor is None:
            phrases.append("the ground slab")
        return phrases

    def state(self, model: Model, mesh: Mesh) -> ShellState:
        """The roof is condensed onto the wall, and the wall and the floor onto the support."""
        builder = CourseBuilder(model, mesh, self.radius)
        roof = floor = None
        if self.roof is not None:
            roof = CondensedCourse.of(model, builder.dome(self.roof, self.height, self.height))
        wall = self._condense_wall(builder, roof)
        load = wall.course.edge_load + ring_weight(model, self.ring, self.radius)
        stiffness = wall.stiffness + ring_stiffness(model, self.ring, self.radius)
        if self.floor is not None:
            floor = CondensedCourse.of(model, builder.floor(self.floor, self.height))
            load = load + floor.course.edge_load
            stiffness = stiffness + floor.stiffness

        foot = support_displacement(stiffness, self.base)
        solved_wall, head = wall.solve(foot)
        courses = {"wall": solved_wall}
        if roof is not None:
            courses["roof"] = self._solve_roof(roof, head, solved_wall.columns["dy"][0])
        if floor is not None:
            courses["floor"] = _solve_floor(floor, foot)

        rings = self._solve_rings(model, foot, head)
        reactions = EdgeReactions(load, *(stiffness @ foot))
        state = self.assemble(model, courses, rings, reactions, capacity=self._held(model, floor))
        return state._replace(volume=state.volume + self._slab_volume())

    def _condense_wall(
        self, builder: CourseBuilder, roof: CondensedCourse | None
    ) -> CondensedCourse:
        model = builder.model
        load = ring_weight(model, self.top_ring, self.radius)
        stiffness = ring_stiffness(model, self.top_ring, self.radius)
        if roof is not None:
            load = load + roof.course.edge_load
            stiffness = stiffness + roof.stiffness
        foot_stays_round = self.base != "sliding" or self.floor is not None
        braced = roof is not None and foot_stays_round
        wall = builder.wall(self.thickness, self.height, load, braced)
        return CondensedCourse.of(model, wall, states_under(stiffness))

    def _solve_roof(
        self, roof: CondensedCourse, head: EdgeDisplacement, head_lift: Number
    ) -> SolvedCourse:
        """Its distances along the meridian carry on from the wall's."""
        (course, columns), _ = roof.solve(head, head_lift)
        return SolvedCourse(course._replace(s=course.s + self.height), columns)

    def _solve_rings(
        self, model: Model, foot: EdgeDisplacement, head: EdgeDisplacement
    ) -> dict[str, SolvedRing]:
        joints = {"ring": (0.0, foot), "top_ring": (self.height, head)}
        return {
            name: SolvedRing.displaced(model, ring, self.radius, *joints[name])
            for name, ring in self.ribs().items()
        }

    def _held(self, model: Model, floor: CondensedCourse | None) -> Number:
        """The volume up to the deepest liquid inside, or else to the top of the wall."""
        depths = [
            liquid.depth
            for liquid in loads_of(model, Liquid)
            if liquid.depth is not None and liquid.side == "inside"
        ]
        level = jnp.minimum(jnp.array(depths).max(), self.height) if depths else self.height
        held = np.pi * self.radius**2 * level
        return held if floor is None else held - floor.course.enclosed

    def _slab_volume(self) -> Number:
        return 0.0 if self.slab is None else np.pi * self.radius**2 * self.slab


class TankCapacity(ShellCriterion):
    """A tank holds at least its `capacity`."""

    def __init__(self, tank: Tank) -> None:
        self._wanted = tank.capacity

    def evaluate(self, solution: ShellSolution) -> dict[str, Check]:
        wanted = self._wanted
        if wanted is None:
            return {}
        held = jnp.maximum(solution.state.response.values["capacity"], _LEAST_HELD * wanted)
        utilisation = jnp.reshape(wanted / held, 1)
        return {"capacity": Check(utilisation=utilisation, limit=wanted, scale=-wanted, unit="m^3")}


class TankLevel(ShellCriterion):
    """Neither the liquid in an open tank nor the crown of a floor rises above the wall."""

    def __init__(self, tank: Tank) -> None:
        self._tank = tank

    def evaluate(self, solution: ShellSolution) -> dict[str, Check]:
        levels: list[Number] = []
        if self._tank.roof is None:
            liquids = loads_of(solution.model, Liquid)
            levels += [liquid.depth for liquid in liquids if liquid.depth is not None]
        if self._tank.floor is not None:
            response = solution.state.response
            levels.append(response.columns["y"][response.members.index("floor"), -1])
        if not levels:
            return {}
        height = self._tank.height
        utilisation = jnp.array(levels)[:, None] / height
        return {"level": Check(utilisation=utilisation, limit=height, scale=height, unit="m")}


def _solve_floor(floor: CondensedCourse, foot: EdgeDisplacement) -> SolvedCourse:
    """Its distances run back from the support, and its inner face is the upper one."""
    (course, columns), _ = floor.solve(foot)
    moments = {"M1": -columns["M1"], "M2": -columns["M2"]}
    return SolvedCourse(course._replace(s=-course.s), columns | moments)
