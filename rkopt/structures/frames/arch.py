"""An arch: a frame of two curved members that meet at midspan."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.loads import FrameLoad, Jack, Point
from rkopt.mechanics.frames.discrete import DiscreteFrame, Group, Topology
from rkopt.mechanics.frames.solver import Restraints
from rkopt.mechanics.mesh import Mesh
from rkopt.model.model import Model
from rkopt.model.outline import Outline
from rkopt.parameters.profiles import corners, sampled
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Coordinate, Length, Number, Unit
from rkopt.sections.shapes import Bar, Section
from rkopt.structures.frames.axes import Axis, Chord, Circle, Curve, Parabola, Table, ThrustLine
from rkopt.structures.frames.inertia_laws import InertiaLaw
from rkopt.structures.frames.meshing import Breaks, FrameGeometry, array, assemble, place_points
from rkopt.structures.frames.structure import FrameStructure, most_controls

_HALVES = np.arange(2)
_THRUST_LINE_PASSES = 18  # each cuts the error to a quarter or less
_OUTLINE_STEPS = 800
"""Tension is a small difference of large stresses: a polygon of 200 sides misreads it by 1 %."""


class Arch(FrameStructure):
    """A plane arch. Its member is `arch`, and its joints are `left`, `crown` and `right`."""

    kind = "arch"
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

    def validate(self) -> None:
        table = isinstance(self.axis, Table)
        if self.span is None and not table:
            raise InputError("span", "is missing")
        if self.rise is not None and self.rise_ratio is not None:
            raise InputError("rise_ratio", "give either `rise` or `rise_ratio`, not both")
        if self.rise is None and self.rise_ratio is None and not table:
            raise InputError("rise", "is missing: give `rise` or `rise_ratio`")
        if isinstance(self.section, Bar):
            raise InputError("section.kind", "a bar cannot bend: an arch needs another section")
        span, rise, step, _ = self._chord()
        if isinstance(self.axis, Circle):
            half = np.arctan2(2 * rise + step, span) + np.arctan2(2 * rise - step, span)
            if half + abs(np.arctan2(step, span)) > np.pi / 2 + 1e-9:
                key = "rise" if self.rise_ratio is None else "rise_ratio"
                raise InputError(key, "is too large: the circle would overhang its springings")

    def validate_in(self, model: Model) -> None:
        super().validate_in(model)
        for name, load in model.loads.items():
            if isinstance(load, Jack) and load.moment is not None and self.supports != "fixed":
                cause = "only a fixed arch can be jacked to a force and a moment at once"
                raise InputError(f"loads.{name}.moment", cause)
        if isinstance(self.axis, ThrustLine):
            for name in self.axis.loads:
                if not getattr(model.loads.get(name), "_dead", False):
                    cause = f"`{name}` is not one of the weights or forces under `loads`"
                    raise InputError("structure.axis.loads", cause)
            if not self._dead_loads(model):
                raise InputError("structure.axis", "a thrust line needs a dead load to follow")
            for name, load in self._dead_loads(model).items():
                if isinstance(load, Point) and load.moment != 0:
                    cause = "would break the thrust line: list the other loads under `axis.loads`"
                    raise InputError(f"loads.{name}.moment", cause)

    def _chord(self) -> Chord:
        """A table that is left at its own height has no rise here."""
        span, step = self.span, self.step
        if isinstance(self.axis, Table):
            width, height = array(self.axis.points[-1]) - array(self.axis.points[0])
            span, step = width if span is None else span, height if step is None else step
        rise = self.rise if self.rise_ratio is None else self.rise_ratio * span
        return Chord(span, rise, 0.0 if step is None else step, self.symmetric)

    def _plan(self) -> FrameGeometry:
        span, rise, step, _ = self._chord()
        origin = np.zeros(2)
        if isinstance(self.axis, Table):
            origin, rise = array(self.axis.points[0]), self.axis._rise() if rise is None else rise
        joints = origin[:, None] + array([[0.0, span / 2, span], [0.0, step / 2 + rise, step]])
        ends, stretch = np.array([[0, 1], [1, 2]]), np.array([[0, 0.5], [0.5, 1]])
        topology = Topology(
            ("arch",) * 2, ("left", "crown", "right"), ends, stretch, self.symmetric
        )
        active_forces, supported = np.ones((3, 2), bool), np.array([True, False, True])
        active_forces[2, 0] = self.supports in ("fixed", "two_hinged")
        held = np.outer([True, True, self.supports in ("fixed", "one_hinged")], supported)
        restraints = Restraints(ends, active_forces, supported, held, np.zeros((3, 3)), None)
        sections, both = (Group(_HALVES, self.section),), np.ones(2, bool)
        return FrameGeometry(topology, joints, restraints, sections, ("material",) * 2, both, ~both)

    def _assemble(self, model: Model, mesh: Mesh, breaks: Breaks) -> DiscreteFrame:
        plan, chord = self._plan(), self._chord()
        topology, crown = plan.topology, self.axis._parameter(0.5, chord)
        start, extent = array([[0.0], [crown]]), array([[crown], [1 - crown]])

        def locate(along: Any) -> Any:
            return ((self.axis._parameter(along, chord) - start) / extent)[:, 0]

        own = [*topology.corners(corners(self.section)), *self.axis._kinks()]
        points = place_points(topology, mesh, [*breaks, (topology.mask(()), own)], locate)
        at_start = plan.joints[:, :2, None] - plan.joints[:, :1, None]

        def build(curve: Curve) -> DiscreteFrame:
            x, dx = chord.span * curve.along, chord.span * curve.d_along
            section = sampled(self.section, topology.profile(curve.along))
            if self.inertia_law is not None:
                cos = dx / jnp.sqrt(dx**2 + curve.d_y**2)
                section = section.stiffened(self.inertia_law._factor(curve.along, cos))
            axis = (x - at_start[0], curve.y - at_start[1], dx * extent, curve.d_y * extent)
            groups = (Group(_HALVES, section),)
            return assemble(model, plan, mesh, points, axis, curve.along, locate, groups)

        curve = self.axis._curve(start + extent * points[0], chord)
        if isinstance(self.axis, ThrustLine):
            curve = _thrust_line(curve, build, list(self._dead_loads(model).values()), chord)
        return build(curve)

    def _dead_loads(self, model: Model) -> dict[str, Any]:
        if isinstance(self.axis, ThrustLine) and self.axis.loads:
            return {name: model.loads[name] for name in self.axis.loads}
        always = {k: v for k, v in model.loads.items() if not v.optional and v.group is None}
        return {name: load for name, load in always.items() if getattr(load, "_dead", False)}

    def default_segments(self, model: Model) -> int:
        return max(16, 2 * most_controls(self))

    def _checked(self, model: Model) -> np.ndarray:
        """If the right half mirrors the left under every load, it need not be checked again."""
        loads = all(isinstance(v, FrameLoad) and v._symmetric() for v in model.loads.values())
        shape = self.symmetric and self.step is None and not isinstance(self.axis, Table)
        shape &= not any(stage.hinges for stage in self.stages.values())
        return np.array([True, not (shape and loads and model.analysis.order == 1)])

    def _outline(self, model: Model, mesh: Mesh) -> Outline:
        columns = super()._outline(model, Mesh(_OUTLINE_STEPS // 2)).columns
        x = columns["x"].ravel()
        even = jnp.linspace(x[0], x[-1], _OUTLINE_STEPS + 1)
        columns = {name: _resampled(even, x, values.ravel()) for name, values in columns.items()}
        return Outline(members=("arch",), columns={**columns, "x": even[None]})

    def _not_checked(self, model: Model) -> list[str]:
        unbuilt = "the centring" + " and the arch while it is built" * (not self.stages)
        return [*super()._not_checked(model), unbuilt]


def _resampled(even: Any, x: Any, values: Any) -> Any:
    """A rigid area is infinite, and stays so."""
    return jnp.where(jnp.isinf(values[0]), values[0], jnp.interp(even, x, values))[None]


def _thrust_line(
    first: Curve, build: Callable[[Curve], DiscreteFrame], loads: list[Any], chord: Chord
) -> Curve:
    """Schlüter's iteration: weigh the arch, move it onto the line of those weights, and repeat."""
    span, rise, step, _ = chord
    x, crown = span * first.along, (span / 2, step / 2 + rise)

    def improve(heights: Any, _: None) -> tuple[Any, None]:
        frame = build(first._replace(y=heights[0], d_y=heights[1]))
        wrench = jnp.zeros((3, *x.shape))
        for load in loads:
            actions = load._actions(frame, None)
            if actions.wrench is not None:
                wrench += load.factor * actions.wrench
            else:
                wrench = wrench.at[:, 1].add(load.factor * actions.loads[:, 1:2])
        # The right half carries on from the left, with moments about the left springing.
        left, (fx, fy, mz) = wrench.swapaxes(0, 1)
        right = jnp.stack([fx, fy, mz + crown[0] * fy - crown[1] * fx]) + left[:, -1:]
        fx, fy, mz = jnp.stack([left, right], axis=1)
        at_crown = crown[0] * fy[0, -1] - crown[1] * fx[0, -1] - mz[0, -1]
        at_end = span * fy[1, -1] - step * fx[1, -1] - mz[1, -1]
        thrust = (at_crown - at_end / 2) / rise
        lift = (thrust * step - at_end) / span
        line = jnp.stack([x * (lift + fy) - mz, span * (lift + fy)]) / (thrust + fx)
        # A higher haunch carries less fill, so a full step would overshoot.
        return heights + 0.8 * (line - heights), None

    (y, d_y), _ = jax.lax.scan(improve, jnp.stack([first.y, first.d_y]), length=_THRUST_LINE_PASSES)
    return first._replace(y=y, d_y=d_y)
