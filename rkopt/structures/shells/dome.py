"""Domes, in bending or as membranes."""

from typing import Literal

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.shells.revolution import support_displacement
from rkopt.model.model import Model
from rkopt.parameters.record import InputError
from rkopt.structures.shells.bending import (
    CondensedCourse,
    SolvedCourse,
    SolvedRing,
    ring_stiffness,
    ring_weight,
)
from rkopt.structures.shells.courses import Course, CourseBuilder
from rkopt.structures.shells.meridian import Meridian
from rkopt.structures.shells.revolution import EdgeReactions, Revolution
from rkopt.structures.shells.state import ShellState


class Dome(Revolution, Meridian):
    """A dome of any meridian, on a support round its edge."""

    kind = "dome"
    edge: Literal["fixed", "hinged", "sliding", "tangential"]
    """A sliding edge is held vertically alone, and a tangential one along the meridian alone."""
    theory: Literal["bending", "membrane"] = "bending"
    """The membrane state leaves out the moments at the edge, which usually govern."""

    def bends(self) -> bool:
        return self.theory == "bending"

    def validate(self) -> None:
        Meridian.validate(self)
        slides = self.edge == "sliding"
        has_ring = self.ring is not None
        if not self.bends() and slides != has_ring:
            raise InputError(
                "ring", "a membrane's thrust needs either a held edge, or a sliding one with a ring"
            )

    def not_checked(self) -> list[str]:
        return [] if self.bends() else ["bending at the edge"]

    def warnings(self) -> list[str]:
        if self.bends():
            return []
        return ["Membrane theory leaves out edge bending, which can nearly treble the stress."]

    def state(self, model: Model, mesh: Mesh) -> ShellState:
        builder = CourseBuilder(model, mesh, self.radius, graded=self.bends())
        course = builder.dome(self, base=0.0)
        load = course.edge_load + ring_weight(model, self.ring, self.radius)
        if self.bends():
            return self._bending_state(model, course, load)
        return self._membrane_state(model, course, load)

    def _bending_state(self, model: Model, course: Course, load: Float[Array, ""]) -> ShellState:
        condensed = CondensedCourse.of(model, course)
        stiffness = condensed.stiffness + ring_stiffness(model, self.ring, self.radius)
        applied = load * self._thrust_per_load(course) if self.edge == "tangential" else 0.0
        edge = support_displacement(stiffness, self.edge, applied)
        solved, _ = condensed.solve(edge)
        rings = {
            name: SolvedRing.displaced(model, ring, self.radius, 0.0, edge)
            for name, ring in self.ribs().items()
        }
        thrust, moment = stiffness @ edge
        reactions = EdgeReactions(load, thrust, moment)
        return self.assemble(model, {"dome": solved}, rings, reactions, rise=course.y[0])

    def _membrane_state(self, model: Model, course: Course, load: Float[Array, ""]) -> ShellState:
        meridional, hoop, _ = map(jnp.asarray, course.membrane.forces)
        solved = SolvedCourse(
            course, {"N1": meridional, "N2": hoop, "M1": 0 * hoop, "M2": 0 * hoop}
        )
        thrust = course.edge_load * self._thrust_per_load(course)
        if self.ring is None:
            rings = {}
            reactions = EdgeReactions(load, thrust, moment=0.0)
        else:  # the ring takes all the thrust
            stress = -thrust[None] * self.radius / (self.ring.width * self.ring.depth)
            rings = {"ring": SolvedRing(self.ring, self.radius, 0.0, stress)}
            reactions = EdgeReactions(load, thrust=0.0, moment=0.0)
        return self.assemble(model, {"dome": solved}, rings, reactions, rise=course.y[0])

    def _thrust_per_load(self, course: Course) -> Float[Array, ""]:
        """The outward reaction per metre that makes the whole reaction run along the meridian."""
        edge_slope = course.stations.slope[-1]
        return -1 / (jnp.tan(edge_slope) * (2 * np.pi * self.radius))
