"""The forces in courses and rings, once the displacements of the joints between them are known.

As in `rkopt.mechanics.shells.revolution`, displacements are multiplied by the shell's modulus.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.shells import revolution
from rkopt.mechanics.shells.revolution import (
    CondensedMeridian,
    EdgeDisplacement,
    EdgeStiffness,
    StateBasis,
)
from rkopt.model.model import Model
from rkopt.parameters.units import Number
from rkopt.structures.shells.courses import Course
from rkopt.structures.shells.loading import unit_weight
from rkopt.structures.shells.ribs import Ring
from rkopt.structures.shells.state import RibState, ShellStations, ShellStresses

_DISPLACEMENT_ROWS = np.array([0, 1, 4])
"""(u, β, 1) among the rows of a state."""


class SolvedCourse(NamedTuple):
    """A course with its forces, and with its displacements if it bends."""

    course: Course
    columns: dict[str, Float[Array, " stations"]]


class CondensedCourse(NamedTuple):
    """A course that is solved but for the displacement of its lower edge."""

    course: Course
    meridian: CondensedMeridian
    poisson: Number

    @classmethod
    def of(
        cls, model: Model, course: Course, top: StateBasis = revolution.CROWN
    ) -> "CondensedCourse":
        poisson = model.material.stated("poisson")
        return cls(course, revolution.condense(top, course.gauss, course.lengths, poisson), poisson)

    @property
    def stiffness(self) -> EdgeStiffness:
        return self.meridian.stiffness

    def solve(
        self, edge: EdgeDisplacement, edge_lift: Number = 0.0
    ) -> tuple[SolvedCourse, EdgeDisplacement]:
        """Its forces, and the displacement of its top. `edge_lift` is that of its edge, upwards."""
        course = self.course
        states = revolution.back_substitute(self.meridian, edge)
        lift = revolution.vertical_displacement(
            self.meridian, states, course.gauss, course.lengths, self.poisson
        )
        forces = revolution.resultants(course.stations, self.poisson, states)
        columns = {**forces, "dx": states[0], "dy": lift + edge_lift}
        return SolvedCourse(course, columns), states[_DISPLACEMENT_ROWS, 0]


class SolvedRing(NamedTuple):
    """A ring in its place, with its hoop stress in Pa."""

    ring: Ring
    radius: Number
    y: Number
    stresses: Float[Array, " faces"]
    """In its bottom and its top; or one alone, if it does not twist."""

    @classmethod
    def displaced(
        cls, model: Model, ring: Ring, radius: Number, y: Number, by: EdgeDisplacement
    ) -> "SolvedRing":
        outward, rotation, _ = by
        at_faces = outward + np.array([-0.5, 0.5]) * ring.depth * rotation
        return cls(ring, radius, y, _modular_ratio(model, ring) * at_faces / radius)

    def force(self) -> Float[Array, ""]:
        """In N, with tension positive."""
        return self.stresses.mean() * self.ring.width * self.ring.depth

    def outline(self) -> Float[Array, " 4"]:
        return jnp.array([self.radius, self.y, self.ring.width, self.ring.depth])

    def as_rib(self, name: str) -> RibState:
        hoop = self.stresses[:, None, None]
        stresses = ShellStresses(hoop, hoop, ShellStations((name,), self.radius, self.y))
        return RibState(self.ring.material, _volume(self.ring, self.radius), stresses)


def ring_stiffness(model: Model, ring: Ring | None, radius: Number) -> EdgeStiffness:
    """Zero if there is no ring."""
    if ring is None:
        return np.zeros((2, 3))
    return _modular_ratio(model, ring) * revolution.ring_stiffness(radius, ring.width, ring.depth)


def ring_weight(model: Model, ring: Ring | None, radius: Number) -> Number:
    """Factored, in N; zero if there is no ring."""
    if ring is None:
        return 0.0
    return unit_weight(model, ring.material) * _volume(ring, radius)


def _volume(ring: Ring, radius: Number) -> Number:
    return 2 * np.pi * radius * ring.width * ring.depth


def _modular_ratio(model: Model, ring: Ring) -> Number:
    """The ring's modulus over the shell's."""
    if ring.material is None:
        return 1.0
    return model.materials[ring.material].stated("modulus") / model.material.stated("modulus")
