"""The courses of a shell of revolution: each wall or dome, meshed and loaded."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.shells.membranes import membrane_forces
from rkopt.formulas.shells.strips import decay_rate
from rkopt.loads import Liquid
from rkopt.mechanics.mesh import Mesh, gap, running
from rkopt.mechanics.shells.revolution import ORDER, Parallels
from rkopt.model.model import Model
from rkopt.parameters.profiles import Spline, corners, value_at
from rkopt.parameters.record import Polyline
from rkopt.parameters.units import Number
from rkopt.structures.shells import loading
from rkopt.structures.shells.grading import MeridianMesh, meridian_mesh
from rkopt.structures.shells.meridian import Meridian
from rkopt.structures.shells.state import MembraneState, ring_half_wave

_UNBRACED = 1e6
"""The longest buckle of a wall with an end that can go out of round, in heights: without end."""
_LENGTH_SAMPLES = 17
"""For a rough length of a dome's meridian, which only grades its mesh."""


class MeridianRun(NamedTuple):
    """How a course's thickness is laid along it."""

    thickness: Number | Polyline | Spline
    """As it is described, from the lower edge up."""
    from_top: Float[Array, " places"]
    """The fraction of the course at the stations, and then at the Gauss points."""
    speed: Float[Array, " places"]
    """The length of the meridian per fraction, in m."""


class Course(NamedTuple):
    """One wall or dome with its loads. Stations run from the top down."""

    stations: Parallels
    gauss: Parallels
    lengths: Float[Array, " points"]
    """Of the meridian, that each Gauss point stands for."""
    s: Float[Array, " stations"]
    """Along the meridian from the lower edge."""
    y: Float[Array, " stations"]
    membrane: MembraneState
    volume: Float[Array, ""]
    enclosed: Float[Array, ""]
    """The volume under it."""
    run: MeridianRun

    @property
    def edge_load(self) -> Float[Array, ""]:
        """All the downward load on its lower edge, in N."""
        return self.stations.load_above[-1]


class _CourseShape(NamedTuple):
    """At the stations, and then at the Gauss points."""

    radius: Float[Array, " places"]
    y: Float[Array, " places"]
    slope: Float[Array, " places"]
    curvature: Float[Array, " places"]
    thickness: Float[Array, " places"]
    lengths: Float[Array, " points"]
    run: MeridianRun


class CourseBuilder(NamedTuple):
    """Makes the courses of one shell, which all have an edge of this `radius`."""

    model: Model
    mesh: Mesh
    radius: Number
    graded: bool = True
    """Whether stations crowd towards the edges, as bending needs."""

    def wall(
        self,
        thickness: Number | Polyline | Spline,
        height: Number,
        load_above: Number,
        braced: bool,
    ) -> Course:
        """A cylinder that stands on the support. It is `braced` if both its ends stay round."""
        mesh = self._mesh(thickness, height, self.radius)
        even = jnp.ones_like(mesh.places)
        shape = _CourseShape(
            radius=even * self.radius,
            y=(1 - mesh.places) * height,
            slope=even * (np.pi / 2),
            curvature=0 * even,
            thickness=jnp.asarray(value_at(thickness, 1 - mesh.places)),
            lengths=mesh.weights * height,
            run=MeridianRun(thickness, mesh.places, even * height),
        )
        pressure = self._pressure(shape, height)
        course = self._loaded(shape, self._roof_weight(shape), pressure, load_above)
        along = height if braced else _UNBRACED * height
        membrane = course.membrane._replace(half_waves=(along, ring_half_wave(self.radius)))
        return course._replace(membrane=membrane)

    def dome(self, dome: Meridian, base: Number, full: Number | None = None) -> Course:
        """A dome with its edge at the height `base`. Liquids reach `full`, or else its crown."""
        shape = self._dome_shape(dome, base)
        pressure = self._pressure(shape, shape.y[0] if full is None else full)
        return self._loaded(shape, self._roof_weight(shape), pressure)

    def floor(self, dome: Meridian, full: Number) -> Course:
        """A dome on the support, with the inside of the tank on its convex side."""
        shape = self._dome_shape(dome, 0.0)
        return self._loaded(shape, self._self_weight(shape), -self._pressure(shape, full))

    def _mesh(
        self, thickness: Number | Polyline | Spline, length: Number, hoop_radius: Number
    ) -> MeridianMesh:
        """With a piece between any two corners of the structure's profiles."""
        ends = np.concatenate([[0], 1 - corners(self.model.structure)[::-1], [1]])
        if not self.graded:
            return meridian_mesh(self.mesh, ends, None)
        at_lower_ends = value_at(thickness, 1 - ends[1:] + gap())
        rate = decay_rate(hoop_radius, at_lower_ends, 0.0)
        return meridian_mesh(self.mesh, ends, rate * length * np.diff(ends))

    def _dome_mesh(self, dome: Meridian) -> MeridianMesh:
        slope, speed = dome.tangent(self.radius, np.linspace(0, 1, _LENGTH_SAMPLES))
        length = self.radius * speed.sum() / (speed * jnp.cos(slope)).sum()
        return self._mesh(dome.thickness, length, self.radius / jnp.sin(slope[-1]))

    def _dome_shape(self, dome: Meridian, base: Number) -> _CourseShape:
        """The tangent is integrated from the crown, and the curve scaled to reach the edge."""
        mesh = self._dome_mesh(dome)
        (slope, speed), (slope_rate, _) = jax.jvp(
            lambda places: dome.tangent(self.radius, places),
            (mesh.places,),
            (jnp.ones_like(mesh.places),),
        )
        steps = speed[mesh.station_count :] * mesh.weights
        radius, fall = _from_top(jnp.stack([jnp.cos(slope), jnp.sin(slope)]), steps)
        edge = mesh.station_count - 1
        scale = self.radius / radius[edge]
        return _CourseShape(
            radius=scale * radius,
            y=base + scale * (fall[edge] - fall),
            slope=slope,
            curvature=slope_rate / (scale * speed),
            thickness=jnp.asarray(value_at(dome.thickness, 1 - mesh.places)),
            lengths=scale * steps,
            run=MeridianRun(dome.thickness, mesh.places, scale * speed),
        )

    def _self_weight(self, shape: _CourseShape) -> Float[Array, " places"]:
        return shape.thickness * loading.unit_weight(self.model)

    def _roof_weight(self, shape: _CourseShape) -> Float[Array, " places"]:
        """Self-weight and plan loads, per surface area."""
        plan_share = jnp.maximum(jnp.cos(shape.slope), 0)
        return self._self_weight(shape) + loading.plan_load(self.model) * plan_share

    def _pressure(self, shape: _CourseShape, full: Number) -> Number:
        """Outwards. Liquids with no depth of their own reach the height `full`."""
        pressure = loading.even_pressure(self.model)
        for liquid in loading.loads_of(self.model, Liquid):
            level = full if liquid.depth is None else liquid.depth
            head = jnp.maximum(level - shape.y, 0)
            pressure = pressure + liquid.outward_factor() * liquid.unit_weight * head
        return pressure

    def _loaded(
        self,
        shape: _CourseShape,
        weight: Float[Array, " places"],
        pressure: Number,
        load_on_top: Number = 0.0,
    ) -> Course:
        """`weight` acts downwards and `pressure` on the concave side, both per surface area."""
        cos = jnp.cos(shape.slope)
        sin = jnp.sin(shape.slope)
        girth = 2 * np.pi * shape.radius
        per_length = [
            girth * (weight - pressure * cos),
            jnp.ones_like(girth),
            girth * shape.thickness,
            girth * shape.radius * sin / 2,
        ]
        load, distance, volume, enclosed = _from_top(jnp.stack(per_length), shape.lengths)
        places = Parallels(
            shape.radius, shape.slope, shape.thickness, sin * pressure, load + load_on_top
        )

        count = len(girth) - len(shape.lengths)
        stations = Parallels(*(values[:count] for values in places))
        inward = (weight * cos - pressure)[:count]
        half_waves = (2 * distance[count - 1], np.pi * self.radius)
        return Course(
            stations=stations,
            gauss=Parallels(*(values[count:] for values in places)),
            lengths=shape.lengths,
            s=distance[count - 1] - distance[:count],
            y=shape.y[:count],
            membrane=_membrane(stations, shape.curvature[:count], inward, half_waves),
            volume=volume[count - 1],
            run=shape.run,
            enclosed=enclosed[count - 1],
        )


def _from_top(
    values: Float[Array, "rows places"], lengths: Float[Array, " points"]
) -> Float[Array, "rows places"]:
    """Integrals from the top to the stations, and then to the Gauss points."""
    amounts = values[..., -len(lengths) :] * lengths
    return jnp.concatenate(running(amounts, ORDER), axis=-1)


def _membrane(
    at: Parallels,
    curvature: Float[Array, " stations"],
    inward: Float[Array, " stations"],
    half_waves: tuple[Number, Number],
) -> MembraneState:
    """The membrane state. On the axis it is that of a sphere, or nothing at a pointed crown."""
    on_axis = at.radius == 0
    radius = jnp.where(on_axis, 1, at.radius)
    slope = jnp.where(on_axis, 1, at.slope)
    meridional, hoop = membrane_forces(radius, slope, curvature, at.load_above, inward)

    rounded = at.slope == 0
    crown_curvature = jnp.where(rounded, curvature, 1)
    at_crown = jnp.where(rounded, -inward / (2 * crown_curvature), 0)
    meridional = jnp.where(on_axis, at_crown, meridional)
    hoop = jnp.where(on_axis, at_crown, hoop)
    hoop_curvature = jnp.where(on_axis, curvature, jnp.sin(slope) / radius)
    return MembraneState(
        forces=(meridional, hoop, 0.0),
        curvatures=(curvature, hoop_curvature, 0.0),
        half_waves=half_waves,
        thickness=at.thickness,
    )
