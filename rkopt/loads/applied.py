"""Forces that are given outright: along members, at points, and on joints."""

from typing import Literal

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.loads.frame_load import FrameLoad, InStage, MemberLoad, acts_upward, one_or_all
from rkopt.loads.glyphs import (
    DOWN,
    Amount,
    Arrows,
    Band,
    Canvas,
    CurvedArrows,
    Glyph,
    Glyphs,
    listed,
)
from rkopt.mechanics.frames.actions import Actions, spread
from rkopt.mechanics.frames.discrete import AtPoints, DiscreteFrame
from rkopt.mechanics.frames.dofs import triple
from rkopt.mechanics.frames.topology import Topology
from rkopt.mechanics.mesh import gap
from rkopt.model.caveats import Caveats
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.numerics import numerics
from rkopt.parameters.profiles import Spline, corners, value_at
from rkopt.parameters.record import InputError, Polyline
from rkopt.parameters.units import Angle, Force, Fraction, LineLoad, Moment, Number, magnitude

_DIRECTIONS = {"down": (0.0, -1.0), "up": (0.0, 1.0), "left": (-1.0, 0.0), "right": (1.0, 0.0)}
EDGE_ON = 1e-9
"""A member whose shadow is a smaller share of its length has none."""
_GAP_MARGIN = 0.1
"""Of the gap between a load and its stations: room for rounding, when those are looked for."""


class Distributed(MemberLoad):
    """A force per metre. A list of values runs along the member, or along `between` if given."""

    kind = "distributed"
    dead = True
    value: LineLoad
    direction: Literal["down", "up", "left", "right", "normal", "along"] | Angle = "down"
    """A word, or an angle anticlockwise from x. `normal` presses on the top face."""
    per: Literal["projection", "length"] = "projection"
    """Per metre of the member's shadow across the load, or of its axis."""
    between: tuple[Fraction, Fraction] | None = None
    """Confines it to these fractions of each member; of an arch, of the span."""

    def actions(self, frame: DiscreteFrame) -> Actions:
        members = frame.members
        value = self._intensity(frame) * self._loaded_share(members.cos, members.sin)
        x, y = self._pointing(members.cos, members.sin)
        return spread(members, value * x, value * y)

    def breaks(self, topology: Topology) -> list[Number]:
        if self.between is None:
            return super().breaks(topology)
        first, last = self.between
        return [first, last, *(first + corner * (last - first) for corner in corners(self))]

    def is_symmetric(self) -> bool:
        return self._points("down", "up", "normal") and self.between is None

    def validate(self) -> None:
        if self.between is not None and self.between[0] > self.between[1]:
            raise InputError("between", "must give the smaller fraction first")

    def validate_on(self, described: FrameModel, key: str) -> None:
        super().validate_on(described, key)
        geometry = described.geometry
        loaded = described.topology.mask(self.members)
        shadow = np.asarray(self._loaded_share(*geometry.directions()))
        edge_on = (shadow < EDGE_ON) & ~geometry.curved
        if edge_on[loaded].all():
            cause = "lies along the load and has no projection: use `per: length`"
            described.refuse_members(f"{key}.per", loaded, cause)

    def caveats(self, described: FrameModel, name: str) -> Caveats:
        if self._points("normal", "along"):
            return Caveats(["loads that turn with the structure, as a fluid's pressure does"])
        if self._points("down") and is_negative(self.value):
            return acts_upward(name, "a positive `value`")
        return Caveats()

    def glyphs(self, canvas: Canvas) -> Glyphs:
        along = canvas.along()
        values = value_at(self.value, along, np)
        if self.between is not None:
            first, last = self.between
            within = (along - first) / max(float(last - first), gap())
            covered = (within > -EDGE_ON) & (within < 1 + EDGE_ON)
            values = value_at(self.value, within.clip(0, 1), np) * covered
        way = np.stack(self._pointing(canvas.tangent[..., 0], canvas.tangent[..., 1]), -1)
        band = Band(canvas.topology.mask(self.members), np.asarray(values)[..., None] * way)
        return Glyphs([band], [line_load_range(self.value)])

    def _points(self, *words: str) -> bool:
        """Whether its direction is one of these words."""
        return isinstance(self.direction, str) and self.direction in words

    def _pointing(self, cos: Number, sin: Number) -> tuple[Number, Number]:
        """Its direction in x and y, on an axis with this slope."""
        if not isinstance(self.direction, str):
            xp = numerics(self.direction)
            return xp.cos(self.direction), xp.sin(self.direction)
        if self.direction == "normal":
            return sin, -cos
        if self.direction == "along":
            return cos, sin
        return _DIRECTIONS[self.direction]

    def _loaded_share(self, cos: Number, sin: Number) -> Number:
        """The loaded length per length of an axis with this slope."""
        if self.per == "length" or self._points("along"):
            return 1.0
        x, y = self._pointing(cos, sin)
        return magnitude(cos * y - sin * x)

    def _intensity(self, frame: DiscreteFrame) -> AtPoints:
        if self.between is None:
            return self.on_members(frame, self.value)
        first, last = self.between
        within = (frame.along - first) / jnp.maximum(last - first, gap())
        after_start = frame.members.t > frame.locate(first)[:, None] + gap()
        before_end = frame.members.t < frame.locate(last)[:, None] - gap()
        values = value_at(self.value, within.clip(0, 1))
        return values * (after_start & before_end) * self.on_members(frame, 1.0)


class Point(FrameLoad):
    """A force and a moment, on a joint, on each of several joints, or within a member."""

    kind = "point"
    dead = True
    force: tuple[Force, Force] = (0.0, 0.0)
    """In x and y: a weight is negative."""
    moment: Moment = 0.0
    """Anticlockwise."""
    joint: str | None = None
    joints: tuple[str, ...] = ()
    member: str | None = None
    """Needed with `at`, unless there is only one."""
    at: Fraction | None = None
    """The fraction of the member; of an arch, of the span."""

    def actions(self, frame: DiscreteFrame) -> Actions:
        load = triple(*self.force, self.moment).astype(float)
        if self.at is None:
            return Actions(loads=load[:, None] * frame.topology.at(self._loaded_joints()))
        return _concentrated(frame, self.member, self.at, load)

    def breaks(self, topology: Topology) -> list[Number]:
        return [] if self.at is None else [self.at]

    def loaded_members(self) -> tuple[str, ...] | None:
        return None if self.at is None else one_or_all(self.member)

    def applies_moment(self) -> bool:
        return bool(self.moment != 0)

    def validate(self) -> None:
        places = [self.joint is not None, bool(self.joints), self.at is not None]
        if sum(places) != 1 or (self.member is not None and self.at is None):
            raise InputError("", "give one place for it: `joint`, `joints`, or `member` and `at`")

    def validate_on(self, described: FrameModel, key: str) -> None:
        if self.at is not None:
            described.require_one_member(f"{key}.member", self.member)
        field = "joints" if self.joint is None else "joint"
        described.require_joints(f"{key}.{field}", self._loaded_joints())

    def validate_in_stage(self, stage: InStage, key: str) -> None:
        topology, restraints = stage.described.topology, stage.described.geometry.restraints
        spinning = topology.at(self._loaded_joints()) & restraints.unresisted_rotations()
        if self.applies_moment() and spinning.any():
            joint = topology.joints[spinning.argmax()]
            hinged = f"every member is hinged at joint `{joint}`{stage.when}"
            raise InputError(f"{key}.moment", f"{hinged}, so nothing resists a moment")

    def caveats(self, described: FrameModel, name: str) -> Caveats:
        if self.force[0] == 0 and self.force[1] > 0:
            return acts_upward(name, "a negative y in `force`")
        return Caveats()

    def glyphs(self, canvas: Canvas) -> Glyphs:
        topology = canvas.topology
        if self.at is None:
            spots = canvas.joints[topology.at(self._loaded_joints())]
        else:
            spots = canvas.nearest(topology.mask(one_or_all(self.member)), np.array([self.at]))
        force = np.array(self.force, dtype=float)
        marks: list[Glyph] = []
        amounts = []
        if force.any():
            marks.append(Arrows(spots, force))
            amounts.append(Amount(np.linalg.norm(force), "N"))
        if self.moment:
            marks.append(CurvedArrows(spots, float(self.moment)))
            amounts.append(Amount(np.abs(self.moment), "N*m"))
        return Glyphs(marks, listed(amounts))

    def _loaded_joints(self) -> tuple[str, ...]:
        return self.joints if self.joint is None else (self.joint,)


class Weights(FrameLoad):
    """Several downward forces on one member, which come and go together."""

    kind = "weights"
    dead = True
    values: tuple[Force, ...]
    at: tuple[Fraction, ...]
    """The fraction of the member for each; of an arch, of the span."""
    member: str | None = None
    """Needed unless there is only one."""

    def actions(self, frame: DiscreteFrame) -> Actions:
        def of_one(weight: Float[Array, ""], at: Float[Array, ""]) -> Actions:
            return _concentrated(frame, self.member, at, triple(0.0, -weight, 0.0))

        each = jax.vmap(of_one)(jnp.array(self.values), jnp.array(self.at))
        return jax.tree.map(lambda values: values.sum(0), each)

    def breaks(self, topology: Topology) -> list[Number]:
        return list(self.at)

    def loaded_members(self) -> tuple[str, ...]:
        return one_or_all(self.member)

    def validate(self) -> None:
        if not 0 < len(self.values) == len(self.at):
            raise InputError("at", f"has {len(self.at)} fractions for {len(self.values)} values")

    def validate_on(self, described: FrameModel, key: str) -> None:
        described.require_one_member(f"{key}.member", self.member)

    def glyphs(self, canvas: Canvas) -> Glyphs:
        spots = canvas.nearest(canvas.topology.mask(self.loaded_members()), np.array(self.at))
        return Glyphs([Arrows(spots, DOWN)], [Amount(sum(self.values), "N"), " in all"])


def is_negative(profile: Number | Polyline | Spline) -> bool:
    """Whether a number or a list of values is below zero all along."""
    return bool(np.max(np.hstack(jax.tree.leaves(profile))) < 0)


def line_load_range(profile: Number | Polyline | Spline) -> Amount:
    """Its least and its greatest value, or its only one."""
    values = np.asarray(value_at(profile, np.linspace(0, 1, 241), np))
    return Amount(np.unique([values.min(), values.max()]), "N/m")


def _concentrated(
    frame: DiscreteFrame, member: str | None, at: Number, load: Float[Array, " dofs"]
) -> Actions:
    """A force and a moment at a fraction of a named member.

    At either end the load acts on the joint. It then lies before all the member's sections or
    beyond them all, so that none has it as a step in its forces. It still belongs to the member:
    it comes and goes with it, and a moment stays on the member's side of a hinge.
    """
    members = frame.members
    start, end = frame.topology.stretch
    here = (start <= at) & ((at < end) | (end == 1))
    here &= frame.topology.mask(one_or_all(member))
    place = frame.locate(at)[:, None]
    at_start = place <= gap()
    at_end = place >= 1 - gap()

    # A station stands a gap to either side and moves with the load. One lends it its lever arm.
    beyond = members.t > place + (1 - _GAP_MARGIN) * gap()
    nearly_there = members.t > place - (1 + _GAP_MARGIN) * gap()
    lends = members.at_stations(jnp.where(at_end, nearly_there, beyond))
    station = jnp.argmax(lends, axis=-1)[None, :, None]
    wrenches = members.at_stations(members.wrench(*load))
    wrench = jnp.take_along_axis(wrenches, station, -1) * here[:, None]

    carries = (beyond | at_start) & ~at_end
    return Actions(wrench=wrench * carries, end_wrench=(wrench * at_end)[..., 0])
