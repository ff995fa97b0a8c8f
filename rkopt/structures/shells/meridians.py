"""Meridians of shells of revolution: their shapes, their meshes and the loads along them."""

from typing import Annotated, Any, Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.shells.membranes import membrane_forces
from rkopt.formulas.shells.strips import decay_rate
from rkopt.loads import Liquid, PlanLoad, SurfacePressure
from rkopt.mechanics.mesh import Mesh, gap, gauss_rule, running
from rkopt.mechanics.shells.revolution import ORDER, Parallels
from rkopt.model.model import Model
from rkopt.parameters.profiles import corners, value_at
from rkopt.parameters.record import InputError, Polyline, Record
from rkopt.parameters.units import Length, Number, Unit
from rkopt.structures.shells.shell import (
    Membrane,
    VaryingThickness,
    loads_of,
    outwards,
    total,
    unit_weight,
)


class Ring(Record):
    """A rectangular ring beam, centred on the edge of a shell."""

    width: Length
    depth: Length
    material: str | None = None
    """One of the model's `materials`; by default the shell's own."""


class Meridian(Record):
    """A curve from an edge up to the axis. Lists of values run from the edge to the crown."""

    thickness: VaryingThickness
    rise: Length | None = None
    meridian: Literal["sphere", "paraboloid", "ellipsoid", "cone"] = "sphere"
    slope: Annotated[Number, Unit("rad", "non_negative", most=np.pi / 2, varies=True)] | None = None
    """Along the meridian's length, for any other shape: in place of `rise` and `meridian`."""

    def validate(self) -> None:
        if (self.rise is None) == (self.slope is None):
            raise InputError("rise", "give either a `rise` or the `slope` along the meridian")
        if self.slope is None:
            return
        if self.meridian != "sphere":
            raise InputError("meridian", "goes with a `rise`; a `slope` is a shape in itself")
        slopes = np.hstack(jax.tree.leaves(self.slope))
        if slopes[: max(len(slopes) - 1, 1)].min() <= 0 or slopes.min() >= np.pi / 2:
            raise InputError("slope", "may be level only at the crown, and not upright throughout")
        if isinstance(self.slope, Polyline) and 0 in np.diff(self.slope.at or (0, 1)):
            raise InputError("slope", "may not have a step: round the kink over a short length")

    def _tangent(self, radius: Any, down: Any) -> tuple[Any, Any]:
        """The slope at fractions from the crown, and the length per fraction to any scale."""
        even = jnp.ones_like(down)
        if self.slope is not None:
            return value_at(self.slope, 1 - down), even
        steepness = self.rise / radius
        if self.meridian == "sphere":
            return 2 * jnp.arctan(steepness) * down, even
        if self.meridian == "cone":
            return jnp.arctan(steepness) * even, even
        if self.meridian == "paraboloid":
            out, fall = even, 2 * steepness * down
        else:
            out, fall = jnp.cos(np.pi / 2 * down), steepness * jnp.sin(np.pi / 2 * down)
        return jnp.arctan2(fall, out), jnp.sqrt(out**2 + fall**2)


class Cap(Meridian):
    """The domed roof or floor of a tank."""


class Course(NamedTuple):
    """One wall or dome with its loads. Stations run from the top down."""

    stations: Parallels
    gauss: Parallels
    lengths: Float[Array, " points"]
    s: Float[Array, " stations"]
    """Along the meridian from the lower edge."""
    y: Float[Array, " stations"]
    membrane: Membrane
    volume: Any
    enclosed: Any
    """The volume under it."""


class Layout(NamedTuple):
    """What the courses of one shell share."""

    model: Model
    mesh: Mesh
    radius: Any
    graded: bool = True

    def wall(self, thickness: Number, height: Any, load_above: Any, braced: bool) -> Course:
        """A cylinder that stands on the support. It is `braced` if both its ends stay round."""
        down, weights = self._points(thickness, height, self.radius)
        even = jnp.ones_like(down)
        shape = (self.radius * even, np.pi / 2 * even, height * (1 - down), height * weights)
        course = self._loaded(shape, 0 * even, value_at(thickness, 1 - down), height, load_above)
        # A ring's three half-waves in √3 radii give its true buckling load, not Donnell's.
        half_waves = (height if braced else 1e6 * height, np.pi * self.radius / np.sqrt(3))
        return course._replace(membrane=course.membrane._replace(half_waves=half_waves))

    def dome(self, dome: Meridian, base: Any, full: Any = None, floor: bool = False) -> Course:
        """A dome with its edge at the height `base`. Liquids reach `full`, or else its crown."""
        slope, pace = dome._tangent(self.radius, np.linspace(0, 1, 17))
        length = self.radius * pace.sum() / (pace * jnp.cos(slope)).sum()
        down, weights = self._points(dome.thickness, length, self.radius / jnp.sin(slope[-1]))
        (slope, pace), (turning, _) = jax.jvp(
            lambda down: dome._tangent(self.radius, down), (down,), (jnp.ones_like(down),)
        )
        last = len(down) - len(weights) - 1
        steps = pace[last + 1 :] * weights
        radius, fall = self._running(jnp.stack([jnp.cos(slope), jnp.sin(slope)]), steps)
        scale = self.radius / radius[last]
        y = base + scale * (fall[last] - fall)
        return self._loaded(
            (scale * radius, slope, y, scale * steps),
            turning / (scale * pace),
            value_at(dome.thickness, 1 - down),
            y[0] if full is None else full,
            floor=floor,
        )

    def _points(self, thickness: Number, length: Any, hoop_radius: Any) -> tuple[Any, Any]:
        """Stations and then Gauss points, as fractions from the top, and the Gauss weights.

        Between any two corners of a profile they crowd towards both ends, the more so the
        faster an edge disturbance dies out.
        """
        ends = np.concatenate([[0], 1 - corners(self.model.structure)[::-1], [1]])
        pieces, aside = len(ends) - 1, gap()
        even = np.linspace(0, 1, int(np.ceil(self.mesh.segments / np.sqrt(pieces))) + 1)
        if self.graded:
            rate = decay_rate(hoop_radius, value_at(thickness, 1 - ends[1:] + aside), 0.0)
            zones = (rate * length * np.diff(ends) / 6)[:, None]
            crowding = jnp.arcsinh(zones * (1 + jnp.arcsinh(zones)))
        else:
            crowding = jnp.full((pieces, 1), 1e-3)
        fine = np.linspace(0, 1, (len(even) - 1) * self.mesh.split + 1)
        spread = (1 + jnp.tanh(crowding * (fine - 0.5)) / jnp.tanh(crowding / 2)) / 2
        inner = ends[:-1, None] + aside + (np.diff(ends)[:, None] - 2 * aside) * spread
        across = ends[1:, None] + aside * np.linspace(-1, 1, self.mesh.split + 1)[1:-1]
        stations = jnp.concatenate([inner, across], axis=1).ravel()[: inner.size + across[1:].size]
        stations = stations.at[0].set(0).at[-1].set(1)
        nodes, weights, _ = gauss_rule(ORDER)
        steps = jnp.diff(stations)[:, None]
        points = stations[:-1, None] + steps * nodes
        return jnp.concatenate([stations, points.ravel()]), (steps * weights).ravel()

    def _running(self, values: Float[Array, "*rows places"], lengths: Any) -> Any:
        """Integrals from the top to the stations and then to the Gauss points."""
        amounts = values[..., -len(lengths) :] * lengths
        return jnp.concatenate(running(amounts, ORDER), axis=-1)

    def _loaded(
        self,
        shape: tuple[Any, Any, Any, Any],
        curvature: Any,
        thickness: Any,
        full: Any,
        load_above: Any = 0.0,
        floor: bool = False,
    ) -> Course:
        radius, slope, y, lengths = shape
        model, count = self.model, len(radius) - len(lengths)
        cos, sin = jnp.cos(slope), jnp.sin(slope)
        pressure = sum(outwards(load) * load.value for load in loads_of(model, SurfacePressure))
        for load in loads_of(model, Liquid):
            head = jnp.maximum((full if load.depth is None else load.depth) - y, 0)
            pressure += outwards(load) * load.unit_weight * head
        weight = unit_weight(model) * thickness
        if floor:  # the tank is on its convex side
            pressure = -pressure
        else:
            weight += total(model, PlanLoad) * jnp.maximum(cos, 0)
        girth = 2 * np.pi * radius
        amounts = [girth * (weight - pressure * cos), jnp.ones_like(y), girth * thickness]
        load, s, volume, enclosed = self._running(
            jnp.stack([*amounts, girth * radius * sin / 2]), lengths
        )
        places = Parallels(radius, slope, thickness, pressure * sin, load_above + load)
        stations = jax.tree.map(lambda values: values[:count], places)
        inward = (weight * cos - pressure)[:count]
        return Course(
            stations,
            jax.tree.map(lambda values: values[count:], places),
            lengths,
            s[count - 1] - s[:count],
            y[:count],
            _membrane(stations, curvature[:count], inward, (2 * s[count - 1], np.pi * self.radius)),
            volume[count - 1],
            enclosed[count - 1],
        )


def _membrane(at: Parallels, curvature: Any, inward: Any, half_waves: Any) -> Membrane:
    """The membrane state. On the axis it is that of a sphere, or nothing at a pointed crown."""
    on_axis = at.radius == 0
    radius, slope = jnp.where(on_axis, 1, at.radius), jnp.where(on_axis, 1, at.slope)
    rounded = at.slope == 0
    crown = jnp.where(rounded, -inward / (2 * jnp.where(rounded, curvature, 1)), 0)
    meridional, hoop = (
        jnp.where(on_axis, crown, force)
        for force in membrane_forces(radius, slope, curvature, at.load_above, inward)
    )
    curvatures = (curvature, jnp.where(on_axis, curvature, jnp.sin(slope) / radius), 0.0)
    return Membrane((meridional, hoop, 0.0), curvatures, half_waves, at.thickness)
