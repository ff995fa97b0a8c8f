"""An arch: a frame of two curved members that meet at midspan."""

from collections.abc import Sequence
from typing import Annotated, Literal

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from rkopt.loads import FrameLoad
from rkopt.loads.across import loads_across
from rkopt.loads.cases import frame_loads
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import END_MOMENT, PLANE
from rkopt.mechanics.frames.geometry import FrameGeometry, SectionGroup
from rkopt.mechanics.frames.lateral.holds import LateralHolds
from rkopt.mechanics.frames.restraints import Restraints
from rkopt.mechanics.frames.topology import MemberMask, Topology
from rkopt.mechanics.mesh import Mesh
from rkopt.model.caveats import Caveats
from rkopt.model.model import Model
from rkopt.model.outline import Outline
from rkopt.parameters.numerics import array
from rkopt.parameters.profiles import corners, sampled
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Coordinate, Length, Number, Unit
from rkopt.sections.shapes import Section
from rkopt.structures.frames.axes import Axis, Chord, Curve, Parabola, Table, ThrustLine
from rkopt.structures.frames.inertia_laws import InertiaLaw
from rkopt.structures.frames.meshing import AxisPoints, Breaks, Drawing, assemble, place_points
from rkopt.structures.frames.response import ArchResponse
from rkopt.structures.frames.structure import FrameStructure, most_controls
from rkopt.structures.frames.thrust_line import thrust_line

_HALVES = np.arange(2)
_OUTLINE_STEPS = 800
"""Tension is a small difference of large stresses: a polygon of 200 sides misreads it by 1 %."""


class Arch(FrameStructure, Drawing):
    """A plane arch. Its member is `arch`, and its joints are `left`, `crown` and `right`."""

    kind = "arch"
    response_type = ArchResponse
    span: Length | None = None
    """Between the springings, in plan. A table of points has its own, or is scaled to this."""
    rise: Annotated[Number, Unit("m", "non_negative", plausible=(0, 2e3))] | None = None
    """At midspan, above the line that joins the springings."""
    rise_ratio: Annotated[Number, Unit("", "non_negative", plausible=(0, 2))] | None = None
    """Rise over span, in place of `rise`."""
    step: Coordinate | None = None
    """How much higher the right springing stands than the left."""
    supports: Literal["fixed", "one_hinged", "two_hinged", "three_hinged"] = "fixed"
    """One hinge stands at the crown, two at the springings."""
    axis: Axis = Parabola()
    section: Section
    inertia_law: InertiaLaw | None = None
    symmetric: bool = True
    """Lists of values run from springing to crown; if false, from left to right."""

    def drawing(self) -> Drawing:
        return self

    def geometry(self) -> FrameGeometry:
        chord = self._chord()
        origin = array(self.axis.points[0]) if isinstance(self.axis, Table) else np.zeros(2)
        crown_x, crown_y = chord.crown
        offsets = array([[0.0, crown_x, chord.span], [0.0, crown_y, chord.step]])
        topology = Topology(
            members=("arch", "arch"),
            joints=("left", "crown", "right"),
            ends=np.array([[0, 1], [1, 2]]),
            stretch=np.array([[0, 0.5], [0.5, 1]]),
            symmetric=self.symmetric,
        )
        return FrameGeometry(
            topology=topology,
            joints=origin[:, None] + offsets,
            restraints=self._restraints(topology),
            sections=(SectionGroup(_HALVES, self.section),),
            made_of=("material", "material"),
            curved=topology.mask(),
            cables=~topology.mask(),
            links=~topology.mask(),
            in_plan=True,
        )

    def discretise(
        self, model: Model, mesh: Mesh, breaks: Sequence[Breaks], holds: LateralHolds
    ) -> DiscreteFrame:
        geometry = self.geometry()
        topology = geometry.topology
        chord = self._chord()

        # Each half takes its own stretch of the axis's parameter.
        at_crown = self.axis.parameter(0.5, chord)
        start = array([[0.0], [at_crown]])
        extent = array([[at_crown], [1 - at_crown]])

        def locate(along: Number) -> Float[Array | np.ndarray, " members"]:
            return (self.axis.parameter(along, chord) - start[:, 0]) / extent[:, 0]

        own = [*topology.corners(corners(self.section)), *self.axis.kinks()]
        breaks = [*breaks, Breaks(topology.mask(), own)]
        points = place_points(topology, mesh, breaks, locate, holds)

        def build(curve: Curve) -> DiscreteFrame:
            axis = _from_starts(curve, geometry, chord.span, extent)
            groups = (SectionGroup(_HALVES, self._section_along(curve, topology, chord.span)),)
            return assemble(model, geometry, points, axis, groups)

        curve = self.axis.curve(start + extent * points.t, chord)
        if isinstance(self.axis, ThrustLine):
            curve = thrust_line(curve, build, list(self._dead_loads(model).values()), chord)
        return build(curve)

    def whole_chords(self) -> Float[Array | np.ndarray, "translations members"]:
        return self._chord().span * np.array([[1.0, 1.0], [0.0, 0.0]])

    def checked_members(self, model: Model, geometry: FrameGeometry) -> MemberMask:
        """If the right half mirrors the left under every load, it need not be checked again."""
        held_by_name = bool(self.bracing) or isinstance(self.lateral_supports, dict)
        mirrored = (
            self.symmetric
            and self.step is None
            and not isinstance(self.axis, Table)
            and not any(stage.hinges for stage in self.stages.values())
            and all(load.is_symmetric() for load in frame_loads(model).values())
            and model.analysis.order == 1
            and not (loads_across(model) and held_by_name)
        )
        return np.array([True, not mirrored])

    def outline(self, model: Model, mesh: Mesh) -> Outline:
        """One row, at even steps of x."""
        columns = super().outline(model, Mesh(_OUTLINE_STEPS // 2)).columns
        x = jnp.ravel(columns["x"])
        even = jnp.linspace(x[0], x[-1], _OUTLINE_STEPS + 1)
        resampled = {name: _resampled(even, x, values) for name, values in columns.items()}
        return Outline(members=("arch",), columns={**resampled, "x": even[None]})

    def default_segments(self, model: Model) -> int:
        return max(16, 2 * most_controls(self))

    def validate(self) -> None:
        tabulated = isinstance(self.axis, Table)
        if self.span is None and not tabulated:
            raise InputError("span", "is missing")
        if self.rise is not None and self.rise_ratio is not None:
            raise InputError("rise_ratio", "give either `rise` or `rise_ratio`, not both")
        if self.rise is None and self.rise_ratio is None and not tabulated:
            raise InputError("rise", "is missing: give `rise` or `rise_ratio`")
        if not self.section.bends:
            raise InputError("section.kind", "a bar cannot bend: an arch needs another section")
        if self.inertia_law is not None:
            self.section.validate_inertia_law()
        if self.axis.overhangs(self._chord()):
            key = "rise" if self.rise_ratio is None else "rise_ratio"
            raise InputError(key, "is too large: the circle would overhang its springings")

    def validate_in(self, model: Model) -> None:
        super().validate_in(model)
        for name, load in frame_loads(model).items():
            if load.applies_moment() and not load.dead and self.supports != "fixed":
                cause = "only a fixed arch can be jacked to a force and a moment at once"
                raise InputError(f"loads.{name}.moment", cause)
        if isinstance(self.axis, ThrustLine):
            self._validate_thrust_line(model, self.axis)

    def caveats(self, model: Model) -> Caveats:
        unbuilt = "the centring" if self.stages else "the centring and the arch while it is built"
        return Caveats.joined([super().caveats(model), Caveats([unbuilt])])

    def _validate_thrust_line(self, model: Model, axis: ThrustLine) -> None:
        loads = frame_loads(model)
        for name in axis.loads:
            if name not in loads or not (loads[name].dead and loads[name].acts_in_plane()):
                cause = f"`{name}` is not one of the weights or forces under `loads`"
                raise InputError("structure.axis.loads", cause)
        if not self._dead_loads(model):
            raise InputError("structure.axis", "a thrust line needs a dead load to follow")
        for name, load in self._dead_loads(model).items():
            if load.applies_moment():
                cause = "would break the thrust line: list the other loads under `axis.loads`"
                raise InputError(f"loads.{name}.moment", cause)

    def _dead_loads(self, model: Model) -> dict[str, FrameLoad]:
        loads = frame_loads(model)
        if isinstance(self.axis, ThrustLine) and self.axis.loads:
            return {name: loads[name] for name in self.axis.loads}
        weights = {name: load for name, load in loads.items() if load.dead and load.acts_in_plane()}
        return {name: load for name, load in weights.items() if load.presence.permanent}

    def _chord(self) -> Chord:
        """Whatever is not given comes from a table of points."""
        span, step, rise = self.span, self.step, self.rise
        rescales = rise is not None or self.rise_ratio is not None
        if isinstance(self.axis, Table):
            width, height = array(self.axis.points[-1]) - array(self.axis.points[0])
            span = width if span is None else span
            step = height if step is None else step
            rise = rise if rescales else self.axis.own_rise()
        if span is not None and self.rise_ratio is not None:
            rise = self.rise_ratio * span
        if span is None or rise is None:
            raise InputError("structure", "an arch needs a span and a rise")
        return Chord(span, rise, 0.0 if step is None else step, self.symmetric, rescales)

    def _restraints(self, topology: Topology) -> Restraints:
        active_forces = np.ones((PLANE.count, len(_HALVES)), bool)
        active_forces[END_MOMENT, 0] = self.supports in ("fixed", "two_hinged")
        springings = topology.at(["left", "right"])
        clamped = self.supports in ("fixed", "one_hinged")
        fixed_dofs = np.outer([True, True, clamped], springings)
        no_springs = np.zeros(fixed_dofs.shape)
        return Restraints(topology.ends, active_forces, springings, fixed_dofs, no_springs, None)

    def _section_along(self, curve: Curve, topology: Topology, span: Number) -> Section:
        section = sampled(self.section, topology.profile(curve.along))
        if self.inertia_law is None:
            return section
        dx = span * curve.d_along
        cos = dx / jnp.sqrt(dx**2 + curve.d_y**2)
        return section.stiffened(self.inertia_law.stiffening(curve.along, cos))


def _from_starts(curve: Curve, geometry: FrameGeometry, span: Number, extent: Number) -> AxisPoints:
    """The axis of each half, from its own start and by its own parameter."""
    start_x, start_y = geometry.joints[:, :-1, None] - geometry.joints[:, :1, None]
    return AxisPoints(
        along=curve.along,
        x=span * curve.along - start_x,
        y=curve.y - start_y,
        dx=span * curve.d_along * extent,
        dy=curve.d_y * extent,
    )


def _resampled(
    even: Float[Array, " even"], x: Float[Array, " stations"], values: Float[ArrayLike, "2 _half"]
) -> Float[Array, "1 even"]:
    """A rigid area is infinite, and stays so."""
    flat = jnp.ravel(values)
    return jnp.where(jnp.isinf(flat[0]), flat[0], jnp.interp(even, x, flat))[None]
