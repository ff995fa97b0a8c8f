"""From a drawn arch or frame to the arrays that the solver works on."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.loads.cases import frame_loads
from rkopt.mechanics.frames.discrete import AtPoints, DiscreteFrame, Locate
from rkopt.mechanics.frames.element import Members
from rkopt.mechanics.frames.geometry import FrameGeometry, SectionGroup, in_order
from rkopt.mechanics.frames.lateral.cuts import Cuts
from rkopt.mechanics.frames.lateral.holds import LateralHolds
from rkopt.mechanics.frames.topology import MemberMask, Topology
from rkopt.mechanics.mesh import Mesh
from rkopt.model.model import Model
from rkopt.parameters.profiles import corners, value_at
from rkopt.parameters.units import Number
from rkopt.sections.material import Material
from rkopt.sections.shapes import Properties

_BEFORE_THE_START = -1.0
"""A parameter that pads the breaks of members which have fewer than others."""


class Breaks(NamedTuple):
    """The fractions at which some members need stations."""

    members: MemberMask
    fractions: Sequence[Number]


class Quadrature(NamedTuple):
    """The Gauss points of each member, and then its stations."""

    order: int
    t: AtPoints
    """The parameter of the axis."""
    weights: AtPoints
    """Zero at the stations."""
    locate: Locate
    holds: LateralHolds
    cuts: Cuts | None
    """For the braces among those holds. The stations include them."""


class AxisPoints(NamedTuple):
    """The members' axes at the points of a quadrature."""

    along: AtPoints
    """The fraction of the named member's chord."""
    x: AtPoints
    """From each member's start."""
    y: AtPoints
    dx: AtPoints
    """The rate of x with the parameter."""
    dy: AtPoints


class Drawing(ABC):
    """What an arch and a frame each supply. The rest they share."""

    @abstractmethod
    def geometry(self) -> FrameGeometry: ...

    @abstractmethod
    def discretise(
        self, model: Model, mesh: Mesh, breaks: Sequence[Breaks], holds: LateralHolds
    ) -> DiscreteFrame:
        """With stations at these breaks, at its own, and at the braces."""

    def whole_chords(self) -> Float[Array | np.ndarray, "translations members"]:
        """For each member, the line along which the fractions of the named member run."""
        return self.geometry().chords()


def load_breaks(model: Model, topology: Topology) -> Iterator[Breaks]:
    """The stations that the loads and the materials need."""
    for load in frame_loads(model).values():
        if (members := load.loaded_members()) is not None:
            yield Breaks(topology.mask(members), load.breaks(topology))
    yield Breaks(topology.mask(), topology.corners(corners(model.all_materials())))


def place_points(
    topology: Topology, mesh: Mesh, breaks: Sequence[Breaks], locate: Locate, holds: LateralHolds
) -> Quadrature:
    """Even stations, a pair about every break, and the Gauss points between them."""
    needed = _needed(topology, breaks)
    parameters: Float[Array | np.ndarray, "members breaks"] = np.zeros((len(topology.members), 0))
    if needed:
        fractions, members = zip(*needed, strict=True)
        located = jax.vmap(locate, out_axes=1)(jnp.array(fractions, dtype=float))
        padded = jnp.pad(located, ((0, 0), (0, 1)), constant_values=_BEFORE_THE_START)
        parameters = padded[np.arange(len(padded))[:, None], _own_breaks(members)]
    cuts = None
    if holds.inner is not None:
        at_braces = jax.vmap(locate, 1, 1)(jnp.asarray(holds.inner.along))
        cuts = Cuts.of(holds.inner, jnp.asarray(at_braces), mesh, parameters.shape[1])
    stations = mesh.stations(parameters, None if cuts is None else cuts.stations())
    gauss, weights = mesh.gauss(stations)
    join = np.hstack if isinstance(stations, np.ndarray) else jnp.hstack  # constants stay so
    t = join([gauss, stations])
    return Quadrature(mesh.order, t, join([weights, np.zeros(stations.shape)]), locate, holds, cuts)


def _needed(topology: Topology, breaks: Sequence[Breaks]) -> list[tuple[Number, MemberMask]]:
    """Each break with its members. One that is not traced is left out where it adds nothing."""
    start, end = topology.stretch
    needed = []
    placed: dict[float, MemberMask] = {}
    for members, fractions in breaks:
        for fraction in fractions:
            wanted = members
            if not isinstance(fraction, jax.core.Tracer):
                known = float(fraction)
                already = placed.get(known, ~topology.mask())
                wanted = members & (start <= known) & (known <= end) & ~already
                placed[known] = already | wanted
            if wanted.any():
                needed.append((fraction, wanted))
    return needed


def _own_breaks(members: Sequence[MemberMask]) -> Int[np.ndarray, "members most"]:
    """For each member, the places of its breaks among all; padded with the place after the last."""
    has_break = np.array(members).T
    most = has_break.sum(1).max()
    first = np.argsort(~has_break, axis=1, kind="stable")[:, :most]
    return np.where(np.take_along_axis(has_break, first, axis=1), first, len(members))


def assemble(
    model: Model,
    geometry: FrameGeometry,
    points: Quadrature,
    axis: AxisPoints,
    groups: tuple[SectionGroup, ...],
) -> DiscreteFrame:
    """`groups` holds the sections, sampled at the points."""
    profile = geometry.topology.profile(axis.along)

    def of_material(read: Callable[[Material], Number | None]) -> Array:
        return _by_member(model, geometry.made_of, read)

    modulus = of_material(lambda m: None if m.modulus is None else value_at(m.modulus, profile))
    per_shear = of_material(lambda m: None if m.shear_modulus is None else 1 / m.shear_modulus)
    properties = _properties(model, groups, modulus)
    # Reciprocals first: a rigid member's infinite area then has a finite derivative.
    compliance = [
        1 / properties.area / modulus,
        1 / properties.shear_area * per_shear,
        1 / properties.inertia / modulus,
    ]
    speed = jnp.sqrt(axis.dx**2 + axis.dy**2)
    members = Members(
        order=points.order,
        t=points.t,
        x=axis.x,
        y=axis.y,
        cos=jnp.divide(axis.dx, speed),
        sin=jnp.divide(axis.dy, speed),
        ds=speed * points.weights,
        compliance=jnp.stack(compliance),
    )
    return DiscreteFrame(
        geometry=geometry,
        members=members,
        along=axis.along,
        locate=points.locate,
        groups=groups,
        properties=properties,
        unit_weight=of_material(lambda material: material.unit_weight),
        expansion=of_material(lambda material: material.expansion),
        modulus=modulus,
        torsional_modulus=lambda: of_material(lambda material: material.torsional_modulus(profile)),
        holds=points.holds,
        cuts=points.cuts,
    )


def _by_member(
    model: Model, made_of: Sequence[str], read: Callable[[Material], Number | None]
) -> Float[Array, " members #points"]:
    """One property of each member's material; zero where it is not given."""
    names = np.array(made_of)[:, None]
    values = jnp.zeros(names.shape)
    for name in dict.fromkeys(made_of):
        if (value := read(model.all_materials()[name])) is not None:
            values = jnp.where(names == name, value, values)
    return values


def _properties(model: Model, groups: Sequence[SectionGroup], modulus: AtPoints) -> Properties:
    """At every point, with any bars transformed into each member's own material."""
    steel = None if model.reinforcement is None else model.reinforcement.modulus
    found = []
    for members, section in groups:
        own = section.properties(1.0 if steel is None else steel / modulus[members])
        shape = (len(members), modulus.shape[1])
        found.append(Properties(*(jnp.broadcast_to(value, shape) for value in own)))
    return in_order([members for members, _ in groups], found)
