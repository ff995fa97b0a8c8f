"""Loads on arches and frames that stand in one position."""

from typing import Annotated, Any, ClassVar, Literal

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.formulas.sand import Packing, Soil, wetting_settlement
from rkopt.mechanics.frames.discrete import (
    Actions,
    DiscreteFrame,
    Topology,
    respond,
    spread,
    stretched,
)
from rkopt.mechanics.frames.element import triple
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.mesh import gap
from rkopt.model.load import Load
from rkopt.parameters.profiles import corners, value_at
from rkopt.parameters.record import InputError
from rkopt.parameters.units import (
    Angle,
    Force,
    Fraction,
    Length,
    LineLoad,
    Moment,
    Movement,
    Number,
    Size,
    TemperatureChange,
    Unit,
    UnitWeight,
)

_DIRECTIONS = {"down": (0, -1), "up": (0, 1), "left": (-1, 0), "right": (1, 0)}


class FrameLoad(Load):
    """A load that arches and frames can carry."""

    _dead: ClassVar[bool] = False
    """Whether it is a weight that shapes the thrust line."""

    def _actions(self, frame: DiscreteFrame, solver: Solver) -> Actions | None:
        """The part with one position and sign, before its factor."""
        return None

    def _swing(self, frame: DiscreteFrame) -> Actions | None:
        """The part that acts with either sign."""
        return None

    def _breaks(self, topology: Topology) -> list[Any]:
        """Fractions of its members at which the load starts, ends or has a corner."""
        return list(topology.corners(corners(self)))

    def _members(self) -> tuple[str, ...] | None:
        """The members that it acts on: empty for all, None if it acts on joints."""
        return None

    def _joints(self) -> dict[str, tuple[str, ...]]:
        """The joints that it names, by key."""
        return {}

    def _symmetric(self) -> bool:
        """Whether it is sure to load both halves of a symmetric arch alike."""
        return False


class MemberLoad(FrameLoad):
    """A load along members."""

    members: tuple[str, ...] = ()
    """All of them, unless listed."""

    def _members(self) -> tuple[str, ...] | None:
        return self.members

    def _symmetric(self) -> bool:
        return True

    def _on(self, frame: DiscreteFrame, profile: Number) -> Any:
        """A number or a list of values at the points of the loaded members, and zero elsewhere."""
        values = value_at(profile, frame.topology.profile(frame.along))
        return jnp.where(frame.topology.mask(self.members)[:, None], values, 0.0)


class SelfWeight(MemberLoad):
    """The structure's own weight, from its sections and the material's unit weight."""

    kind = "self_weight"
    _dead = True

    def _actions(self, frame: DiscreteFrame, solver: Solver) -> Actions:
        weight = frame.unit_weight * frame.properties.gross_area
        return spread(frame.members, 0.0, -weight * self._on(frame, 1.0))


class Distributed(MemberLoad):
    """A force per metre. A list of values runs along the member, or along `between` if given."""

    kind = "distributed"
    _dead = True
    value: LineLoad
    direction: Literal["down", "up", "left", "right", "normal", "along"] | Angle = "down"
    """A word, or an angle anticlockwise from x. `normal` presses on the top face."""
    per: Literal["projection", "length"] = "projection"
    """Per metre of the member's shadow across the load, or of its axis."""
    between: tuple[Fraction, Fraction] | None = None
    """Confines it to these fractions of each member; of an arch, of the span."""

    def validate(self) -> None:
        if self.between is not None and self.between[0] > self.between[1]:
            raise InputError("between", "must give the smaller fraction first")

    def _pointing(self, cos: Any, sin: Any) -> tuple[Any, Any]:
        if not isinstance(self.direction, str):
            return jnp.cos(self.direction), jnp.sin(self.direction)
        return {**_DIRECTIONS, "normal": (sin, -cos), "along": (cos, sin)}[self.direction]

    def _share(self, cos: Any, sin: Any) -> Any:
        """The loaded length per length of an axis with this slope."""
        if self.per == "length" or (isinstance(self.direction, str) and self.direction == "along"):
            return 1.0
        x, y = self._pointing(cos, sin)
        return abs(cos * y - sin * x)

    def _actions(self, frame: DiscreteFrame, solver: Solver) -> Actions:
        members = frame.members
        if self.between is None:
            value = self._on(frame, self.value)
        else:
            first, last = self.between
            within = (frame.along - first) / jnp.maximum(last - first, gap())
            start, end = frame.locate(first)[:, None], frame.locate(last)[:, None]
            covered = (members.t > start + gap()) & (members.t < end - gap())
            value = value_at(self.value, within.clip(0, 1)) * covered * self._on(frame, 1.0)
        value = value * self._share(members.cos, members.sin)
        x, y = self._pointing(members.cos, members.sin)
        return spread(members, value * x, value * y)

    def _breaks(self, topology: Topology) -> list[Any]:
        if self.between is None:
            return super()._breaks(topology)
        first, last = self.between
        return [first, last, *(first + corner * (last - first) for corner in corners(self))]

    def _symmetric(self) -> bool:
        plumb = isinstance(self.direction, str) and self.direction in ("down", "up", "normal")
        return plumb and self.between is None


class Fill(MemberLoad):
    """The weight of earth or paving from the top face up to a road level."""

    kind = "fill"
    _dead = True
    level: Annotated[Number, Unit("m", varies=True)]
    """The road's y. An arch's left springing is at zero, unless a table places it."""
    unit_weight: UnitWeight
    width: Size | None = None
    """That of the section, unless given."""

    def _actions(self, frame: DiscreteFrame, solver: Solver) -> Actions:
        if self.width is None:
            loaded = frame.topology.mask(self.members)[:, None]
            width = jnp.where(loaded, frame.size("width"), 0.0)
        else:
            width = self._on(frame, self.width)
        above = self._on(frame, self.level) - frame.position()[1]
        depth = jnp.maximum(above * jnp.abs(frame.members.cos) - frame.properties.top, 0.0)
        return spread(frame.members, 0.0, -self.unit_weight * width * depth)


class Point(FrameLoad):
    """A force and a moment, on a joint, on each of several joints, or within a member."""

    kind = "point"
    _dead = True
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

    def validate(self) -> None:
        places = [self.joint is not None, bool(self.joints), self.at is not None]
        if sum(places) != 1 or (self.member is not None and self.at is None):
            raise InputError("", "give one place for it: `joint`, `joints`, or `member` and `at`")

    def _members(self) -> tuple[str, ...] | None:
        if self.at is None:
            return None
        return () if self.member is None else (self.member,)

    def _joints(self) -> dict[str, tuple[str, ...]]:
        return {"joints": self.joints} if self.joint is None else {"joint": (self.joint,)}

    def _breaks(self, topology: Topology) -> list[Any]:
        return [] if self.at is None else [self.at]

    def _actions(self, frame: DiscreteFrame, solver: Solver) -> Actions:
        topology, members, (fx, fy) = frame.topology, frame.members, self.force
        if self.at is None:
            (joints,) = self._joints().values()
            return Actions(loads=triple(fx, fy, self.moment)[:, None] * topology.at(joints))
        start, end = topology.stretch
        here = (start <= self.at) & ((self.at < end) | (end == 1))
        here &= topology.mask(self._members() or ())
        # The station just beyond the load moves with it, and so lends it its lever arm.
        beyond = (members.t > frame.locate(self.at)[:, None] + 0.9 * gap()) | (members.t >= 1)
        station = jnp.argmax(members.at_stations(beyond), axis=-1)[None, :, None]
        wrenches = members.at_stations(members.wrench(fx, fy, self.moment))
        return Actions(wrench=jnp.take_along_axis(wrenches, station, -1) * (beyond & here[:, None]))


class Weights(FrameLoad):
    """Several downward forces on one member, which come and go together."""

    kind = "weights"
    _dead = True
    values: tuple[Force, ...]
    at: tuple[Fraction, ...]
    """The fraction of the member for each; of an arch, of the span."""
    member: str | None = None
    """Needed unless there is only one."""

    def validate(self) -> None:
        if not 0 < len(self.values) == len(self.at):
            raise InputError("at", f"has {len(self.at)} fractions for {len(self.values)} values")

    def _members(self) -> tuple[str, ...]:
        return () if self.member is None else (self.member,)

    def _breaks(self, topology: Topology) -> list[Any]:
        return list(self.at)

    def _actions(self, frame: DiscreteFrame, solver: Solver) -> Actions:
        def wrench(value: Any, at: Any) -> Any:
            point = Point(force=(0.0, -value), member=self.member, at=at)
            return point._actions(frame, solver).wrench

        return Actions(wrench=jax.vmap(wrench)(jnp.array(self.values), jnp.array(self.at)).sum(0))


class Temperature(MemberLoad):
    """A change of temperature from that at which the structure was closed."""

    kind = "temperature"
    change: TemperatureChange | None = None
    """Warming is positive."""
    range: Annotated[Number, Unit("K", "non_negative", plausible=(0, 200))] | None = None
    """A further change of this size, up or down, whichever is worse."""
    gradient: TemperatureChange | None = None
    """How much warmer the top face is than the bottom, linear through the centroid."""

    def validate(self) -> None:
        if self.change is None and self.range is None and self.gradient is None:
            raise InputError("", "give a `change`, a `range` or a `gradient`")

    def _actions(self, frame: DiscreteFrame, solver: Solver) -> Actions | None:
        if self.change is None and self.gradient is None:
            return None
        change, gradient = (0.0 if t is None else t for t in (self.change, self.gradient))
        expansion = frame.expansion * self._on(frame, 1.0)
        depth = jnp.where(frame.properties.depth > 0, frame.properties.depth, jnp.inf)
        return stretched(frame.members, expansion * change, -expansion * gradient / depth)

    def _swing(self, frame: DiscreteFrame) -> Actions | None:
        if self.range is None:
            return None
        return stretched(frame.members, frame.expansion * self._on(frame, self.range))


class Shrinkage(MemberLoad):
    """A free shortening."""

    kind = "shrinkage"
    strain: Annotated[Number, Unit("", "non_negative", most=0.05)]
    """0.0002 is 0.2 mm/m."""

    def _actions(self, frame: DiscreteFrame, solver: Solver) -> Actions:
        return stretched(frame.members, -self._on(frame, self.strain))


class GroundMovement(FrameLoad):
    """A movement of the ground under a support."""

    joint: str

    def _movement(self) -> tuple[Number, Number, Number]:
        return 0.0, 0.0, 0.0

    def _joints(self) -> dict[str, tuple[str, ...]]:
        return {"joint": (self.joint,)}

    def _actions(self, frame: DiscreteFrame, solver: Solver) -> Actions:
        movement = triple(*self._movement())[:, None].astype(float)
        return Actions(support_displacements=movement * frame.topology.at([self.joint]))


class Settlement(GroundMovement):
    """A given movement of a support or an abutment."""

    kind = "settlement"
    move: tuple[Movement, Movement] = (0.0, 0.0)
    """In x and y: sinking is negative."""
    rotation: Angle = 0.0
    """Anticlockwise."""

    def _movement(self) -> tuple[Number, Number, Number]:
        return self.move[0], self.move[1], self.rotation


class WettedSand(GroundMovement):
    """The sinking of a support on dry sand that gets wet, after Kahl, Mauz and Neumann."""

    kind = "wetted_sand"
    soil: Soil
    packing: Packing
    thickness: Length
    """Of the layer that gets wet."""

    def validate(self) -> None:
        if (self.soil, self.packing) == ("U0.5", "medium"):
            raise InputError("packing", "U0.5 was only tested loose")

    def _movement(self) -> tuple[Number, Number, Number]:
        return 0.0, -wetting_settlement(self.soil, self.packing, self.thickness), 0.0


class Jack(FrameLoad):
    """Jacks that push a joint open, which is then filled: an arch's crown, or a member's end."""

    kind = "jack"
    _sense: ClassVar[float] = 1.0
    member: str | None = None
    """Needed unless there is only one."""
    force: Force | None = None
    """What they add to the force already in the joint."""
    stroke: Movement | None = None
    """How far they travel, in place of `force`."""
    moment: Moment | None = None
    """The sagging moment that they add as well. Without it the joint's faces stay parallel."""

    def validate(self) -> None:
        if (self.force is None) == (self.stroke is None):
            raise InputError("", "give either a `force` or a `stroke`")
        if self.moment is not None and self.force is None:
            raise InputError("moment", "goes with a `force`, not with a `stroke`")

    def _members(self) -> tuple[str, ...]:
        return () if self.member is None else (self.member,)

    def _symmetric(self) -> bool:
        return True

    def _actions(self, frame: DiscreteFrame, solver: Solver) -> Actions:
        index = int(np.argmax(frame.topology.mask(self._members())))
        here = np.arange(len(frame.topology.members)) == index
        # By virtual work, a unit stroke and a unit kink deform the member as its N and M there.
        shapes = frame.members.forces(solver.unit[..., None])[::2, :, :, -1] * here
        if self.force is None:
            return Actions(lack_of_fit=self._sense * shapes[0] * self.stroke)
        wanted = [-self._sense * self.force] + ([] if self.moment is None else [self.moment])
        units = shapes[: len(wanted)].swapaxes(0, 1)
        effects, _ = respond(solver, Actions(lack_of_fit=units))
        stiffness = effects.forces[::2, :, index, -1][: len(wanted)]
        adjugate, determinant = jnp.ones((1, 1)), stiffness[0, 0]
        if self.moment is not None:
            (a, b), (c, d) = stiffness
            adjugate, determinant = jnp.array([[d, -b], [-c, a]]), a * d - b * c
        strokes = adjugate @ jnp.array(wanted, dtype=float) / determinant
        return Actions(lack_of_fit=(units * strokes[:, None]).sum(1))


class Prestress(Jack):
    """Jacks that pull a tie or a tendon shorter, so that `force` adds tension."""

    kind = "prestress"
    _sense = -1.0
