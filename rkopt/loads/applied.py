"""Forces that are given outright: along members, at points, and on joints."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeVar, cast

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int, Shaped

from rkopt.loads.attachment import Attachment, Forces, Height, HeightAlong, Through
from rkopt.loads.frame_load import (
    REVERSE_BY_FACTOR,
    FrameLoad,
    InStage,
    MemberLoad,
    acts_upward,
    one_or_all,
    unless_downward,
    without_effect,
)
from rkopt.loads.glyphs import (
    DOWN,
    Amount,
    Arrows,
    Band,
    Canvas,
    CurvedArrows,
    Glyph,
    Glyphs,
    MarkedMembers,
    MarkedSpots,
    listed,
)
from rkopt.loads.joint_shares import lever_shares, on_ends, overhang_shares
from rkopt.loads.supports import support_components
from rkopt.mechanics.frames.actions import Actions, spread
from rkopt.mechanics.frames.discrete import AtPoints, DiscreteFrame
from rkopt.mechanics.frames.dofs import END_MOMENTS, triple
from rkopt.mechanics.frames.element import Members, Triple
from rkopt.mechanics.frames.lateral.element import LateralMembers
from rkopt.mechanics.frames.topology import JointMask, MemberMask, Topology
from rkopt.mechanics.mesh import gap
from rkopt.model.caveats import Caveats
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.names import some
from rkopt.parameters.numerics import numerics
from rkopt.parameters.profiles import Spline, corners, value_at
from rkopt.parameters.record import InputError, Polyline
from rkopt.parameters.units import (
    Angle,
    Force,
    Fraction,
    Length,
    LineLoad,
    Moment,
    Number,
    Unit,
    magnitude,
)

_DIRECTIONS = {
    "down": (0.0, -1.0),
    "up": (0.0, 1.0),
    "left": (-1.0, 0.0),
    "right": (1.0, 0.0),
    "across": (0.0, 0.0),
}
"""In x and y."""
PER_AREA = {"value": ("spacing", Unit("Pa", varies=True, plausible=(20, 1e6)))}
"""The `units_beside` of a load that may be given per area."""
_Value = TypeVar("_Value", bound=Number)
EDGE_ON = 1e-9
"""A member whose shadow is a smaller share of its length has none."""
_GAP_MARGIN = 0.1
"""Of the gap between a load and its stations: room for rounding, when those are looked for."""


class Distributed(MemberLoad):
    """A force per metre. A list of values runs along the member, or along `between` if given."""

    kind = "distributed"
    dead = True
    units_beside = PER_AREA
    value: LineLoad
    """Per metre; with `spacing`, per square metre."""
    direction: Literal["down", "up", "left", "right", "normal", "along", "across"] | Angle = "down"
    """A word, or an angle anticlockwise from x. `normal` presses on the top face, and `across`
    acts along z, on every metre of the axis."""
    per: Literal["projection", "length"] = "projection"
    """Per metre of the member's shadow across the load, or of its axis."""
    between: tuple[Fraction, Fraction] | None = None
    """Confines it to these fractions of each member; of an arch, of the span."""
    height: HeightAlong | None = None
    """How far vertically above the axis it acts; negative below."""
    through: Through | None = None
    """Hangers or posts that bring it from a deck. Without them it keeps its direction."""
    spacing: Length | None = None
    """The width that it loads, such as the distance between frames."""
    at_joints: bool = False
    """It reaches only the joints of its members, as through purlins, and bends none of them."""

    def actions(self, frame: DiscreteFrame) -> Actions:
        fx, fy = self._per_length(frame)
        overhangs = bool(frame.geometry.overhangs and self.members)
        beyond = overhang_shares(frame, jnp.stack([fx, fy])) if overhangs else None
        if self.at_joints:
            shares = lever_shares(frame, jnp.stack([fx, fy]))
            return on_ends(frame, shares if beyond is None else shares + beyond)
        moment = 0.0 if self.height is None else -fx * self.on_members(frame, self.height)
        along = spread(frame.members, fx, fy, moment)
        if beyond is None:
            return along
        at_ends = on_ends(frame, beyond)
        return at_ends.updated(wrench=jax.tree.map(jnp.add, along.wrench, at_ends.wrench))

    def actions_across(self, frame: DiscreteFrame) -> Actions:
        members = frame.across()
        return Actions(wrench=members.integral(members.wrench(self._intensity(frame))))

    def acts_across(self) -> bool:
        return self._points("across")

    def acts_in_plane(self) -> bool:
        return not self.acts_across()

    def attachment(self) -> Attachment:
        return Attachment(self.height, self.through)

    def attached_forces(self, frame: DiscreteFrame) -> Forces:
        return Forces(jnp.stack(self._per_length(frame)) * (frame.members.ds * self.factor))

    def breaks(self, topology: Topology) -> list[Number]:
        if self.between is None:
            return super().breaks(topology)
        first, last = self.between
        of_value = [first + corner * (last - first) for corner in corners(self.value)]
        return [first, last, *of_value, *topology.corners(corners(self.height))]

    def is_symmetric(self) -> bool:
        return self._points("down", "up", "normal", "across") and self.between is None

    def validate(self) -> None:
        if self.between is not None and self.between[0] > self.between[1]:
            raise InputError("between", "must give the smaller fraction first")
        if self.at_joints and (self.acts_across() or self.attachment().keys()):
            cause = "is for a load in the plane and on the axis: use a `point` load with `joints`"
            raise InputError("at_joints", cause)
        _refuse_attachment_across(self)

    def validate_on(self, described: FrameModel, key: str) -> None:
        super().validate_on(described, key)
        loaded = described.topology.mask(self.members)
        if self._edge_on(described)[loaded].all():
            cause = "lies along the load and has no projection: use `per: length`"
            described.refuse_members(f"{key}.per", loaded, cause)
        if self.at_joints:
            cause = "is curved: use a load of the kind `weights`"
            described.refuse_members(f"{key}.at_joints", loaded & described.geometry.curved, cause)
        first, last = (0, 1) if self.between is None else self.between
        stretch = described.topology.stretch
        covered = loaded & (first <= stretch) & (stretch <= last)
        vertical = self._points("down", "up")
        self.attachment().validate(described, key, loaded, ends_of(described, covered), vertical)

    def why_massless(self) -> str | None:
        if not self._points("down", "up"):
            return "a weight has the `direction` down"
        return unless_downward(self.value, self.factor if self._points("down") else -self.factor)

    def caveats(self, described: FrameModel, name: str) -> Caveats:
        found = []
        if self._points("normal", "along"):
            found.append(
                Caveats(["loads that turn with the structure, as a fluid's pressure does"])
            )
        if self._points("down") and is_negative(self.value):
            remedy = "give it that sign and `direction: up`"
            found.append(acts_upward(described, name, "a positive `value`", remedy))
        if self.between is not None and self.between[0] == self.between[1]:
            found.append(without_effect(name, "`between` leaves it no length"))
        edge_on = self._edge_on(described)
        if missed := [n for n in self.members if edge_on[described.topology.mask([n])].all()]:
            cause = "it has no projection there. Use `per: length`"
            found.append(Caveats(warnings=[f"The load `{name}` misses {some(missed)}: {cause}."]))
        return Caveats.joined(found)

    def glyphs(self, canvas: Canvas) -> Glyphs:
        if self.acts_across():
            marked = MarkedMembers(canvas.topology.mask(self.members))
            return Glyphs([marked], [line_load_range(self.value, self.spacing), " across"])
        along = canvas.along()
        values = value_at(self.value, along, np)
        if self.between is not None:
            first, last = self.between
            within = (along - first) / max(float(last - first), gap())
            covered = (within > -EDGE_ON) & (within < 1 + EDGE_ON)
            values = value_at(self.value, within.clip(0, 1), np) * covered
        way = np.stack(self._pointing(canvas.tangent[..., 0], canvas.tangent[..., 1]), -1)
        per_metre = np.asarray(over_width(values, self.spacing))
        band = Band(canvas.topology.mask(self.members), per_metre[..., None] * way)
        return Glyphs([band], [line_load_range(self.value, self.spacing)])

    def _per_length(self, frame: DiscreteFrame) -> tuple[AtPoints, AtPoints]:
        """The force in x and in y, per length of the axis."""
        members = frame.members
        value = self._intensity(frame) * self._loaded_share(members.cos, members.sin)
        x, y = self._pointing(members.cos, members.sin)
        return value * x, value * y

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
        if self.per == "length" or self._points("along", "across"):
            return 1.0
        x, y = self._pointing(cos, sin)
        return magnitude(cos * y - sin * x)

    def _edge_on(self, described: FrameModel) -> MemberMask:
        """The members that lie along it, and so have no projection."""
        geometry = described.geometry
        shadow = np.asarray(self._loaded_share(*geometry.directions()))
        return (shadow < EDGE_ON) & ~geometry.curved

    def _intensity(self, frame: DiscreteFrame) -> AtPoints:
        if self.between is None:
            return over_width(self.on_members(frame, self.value), self.spacing)
        first, last = self.between
        within = (frame.along - first) / jnp.maximum(last - first, gap())
        after_start = frame.members.t > frame.locate(first)[:, None] + gap()
        before_end = frame.members.t < frame.locate(last)[:, None] - gap()
        values = over_width(value_at(self.value, within.clip(0, 1)), self.spacing)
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
    upward: bool = False
    """Says that a positive y in `force` is meant, so that it gets no warning."""
    height: Height | None = None
    """How far vertically above the axis it acts; negative below."""
    through: Through | None = None
    """Hangers or posts that bring it from a deck. Without them it keeps its direction."""
    across: Force | None = None
    """A force across the plane, along z."""

    def actions(self, frame: DiscreteFrame) -> Actions:
        return self._placed(frame, frame.members, triple(*self.force, self._moment_about_axis()))

    def actions_across(self, frame: DiscreteFrame) -> Actions | None:
        if self.across is None:
            return None
        return self._placed(frame, frame.across(), triple(self.across, 0.0, 0.0))

    def acts_across(self) -> bool:
        return self.across is not None

    def attachment(self) -> Attachment:
        return Attachment(self.height, self.through)

    def attached_forces(self, frame: DiscreteFrame) -> Forces:
        force = jnp.array(self.force, dtype=float) * self.factor
        if self.at is None:
            return Forces(at_joints=force[:, None] * frame.topology.at(self.loaded_joints()))
        return Forces(force[:, None, None] * _standing_point(frame, self.member, self.at))

    def breaks(self, topology: Topology) -> list[Number]:
        return [] if self.at is None else [self.at]

    def loaded_members(self) -> tuple[str, ...] | None:
        return None if self.at is None else one_or_all(self.member)

    def loaded_joints(self) -> tuple[str, ...]:
        return self.joints if self.joint is None else (self.joint,)

    def applies_moment(self) -> bool:
        return bool(self._moment_about_axis() != 0)

    def validate(self) -> None:
        places = [self.joint is not None, bool(self.joints), self.at is not None]
        if sum(places) != 1 or (self.member is not None and self.at is None):
            raise InputError("", "give one place for it: `joint`, `joints`, or `member` and `at`")
        _refuse_attachment_across(self)

    def validate_on(self, described: FrameModel, key: str) -> None:
        if self.at is not None:
            described.require_one_member(f"{key}.member", self.member)
        field = "joints" if self.joint is None else "joint"
        described.require_joints(f"{key}.{field}", self.loaded_joints())
        topology = described.topology
        members, joints = ~topology.mask(), topology.at(self.loaded_joints())
        if self.at is not None:
            members = topology.mask(one_or_all(self.member))
            joints = ends_of(described, members & (topology.stretch == self.at))
        if self.attachment().keys():
            self.attachment().validate(described, key, members, joints, bool(self.force[0] == 0))

    def validate_in_stage(self, stage: InStage, key: str) -> None:
        topology, restraints = stage.described.topology, stage.described.geometry.restraints
        spinning = topology.at(self.loaded_joints()) & restraints.unresisted_rotations()
        if (self.height is not None or self.applies_moment()) and spinning.any():
            joint = topology.joints[spinning.argmax()]
            field = "moment" if self.height is None else "height"
            hinged = f"every member is hinged at joint `{joint}`{stage.when}"
            raise InputError(f"{key}.{field}", f"{hinged}, so nothing resists a moment")

    def why_massless(self) -> str | None:
        _, y = self.force
        return unless_downward(-y, self.factor) if y else "its `force` has no downward part"

    def caveats(self, described: FrameModel, name: str) -> Caveats:
        joints: list[str | None] = list(self.loaded_joints())
        if self.at is not None:
            joints = [_joint_at(described, self.member, self.at, self.applies_moment())]
        load = np.array([*self.force, self._moment_about_axis()], dtype=float)
        idle = _straight_into_supports(described, name, joints, load)
        return Caveats.joined([self._sign_caveats(described, name), idle])

    def glyphs(self, canvas: Canvas) -> Glyphs:
        topology = canvas.topology
        if self.at is None:
            spots = canvas.joints[topology.at(self.loaded_joints())]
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
        if self.across is None:
            return Glyphs(marks, listed(amounts))
        label = listed([*amounts, Amount(self.across, "N")])
        return Glyphs([*marks, MarkedSpots(spots)], [*label, " across"])

    def _placed(
        self, frame: DiscreteFrame, members: Members | LateralMembers, load: Shaped[Array, " dofs"]
    ) -> Actions:
        load = load.astype(float)
        if self.at is None:
            return Actions(loads=load[:, None] * frame.topology.at(self.loaded_joints()))
        return _concentrated(frame, self.member, self.at, members.wrench(*load))

    def _moment_about_axis(self) -> Number:
        return self.moment if self.height is None else self.moment - self.height * self.force[0]

    def _sign_caveats(self, described: FrameModel, name: str) -> Caveats:
        x, y = self.force
        if self.upward and y * self.factor < 0:
            return Caveats(warnings=[f"The load `{name}` has `upward: true`, but acts downward."])
        if x == 0 and y > 0 and not self.upward:
            return acts_upward(described, name, "a negative y in `force`", "add `upward: true`")
        return Caveats()


class Weights(FrameLoad):
    """Several downward forces on one member, which come and go together."""

    kind = "weights"
    dead = True
    values: tuple[Force, ...]
    at: tuple[Fraction, ...]
    """The fraction of the member for each; of an arch, of the span."""
    member: str | None = None
    """Needed unless there is only one."""
    height: Height | None = None
    """How far vertically above the axis it acts; negative below."""
    through: Through | None = None
    """Hangers or posts that bring it from a deck. Without them it keeps its direction."""

    def actions(self, frame: DiscreteFrame) -> Actions:
        def of_one(weight: Float[Array, ""], at: Float[Array, ""]) -> Actions:
            return _concentrated(frame, self.member, at, frame.members.wrench(0.0, -weight))

        each = jax.vmap(of_one)(jnp.array(self.values), jnp.array(self.at))
        return jax.tree.map(lambda values: values.sum(0), each)

    def attachment(self) -> Attachment:
        return Attachment(self.height, self.through)

    def attached_forces(self, frame: DiscreteFrame) -> Forces:
        points = jax.vmap(lambda at: _standing_point(frame, self.member, at))(jnp.array(self.at))
        weight = jnp.einsum("w,wmp->mp", jnp.array(self.values) * self.factor, points)
        return Forces(DOWN[:, None, None] * weight)

    def breaks(self, topology: Topology) -> list[Number]:
        return list(self.at)

    def loaded_members(self) -> tuple[str, ...]:
        return one_or_all(self.member)

    def validate(self) -> None:
        if not 0 < len(self.values) == len(self.at):
            raise InputError("at", f"has {len(self.at)} fractions for {len(self.values)} values")

    def validate_on(self, described: FrameModel, key: str) -> None:
        described.require_one_member(f"{key}.member", self.member)
        members = described.topology.mask(self.loaded_members())
        joints = ends_of(
            described, members & np.isin(described.topology.stretch, np.array(self.at))
        )
        self.attachment().validate(described, key, members, joints, vertical=True)

    def why_massless(self) -> str | None:
        return unless_downward(np.asarray(self.values), self.factor)

    def caveats(self, described: FrameModel, name: str) -> Caveats:
        joints = [_joint_at(described, self.member, at) for at in self.at]
        found = [_straight_into_supports(described, name, joints, np.array([*DOWN, 0.0]))]
        if is_negative(np.asarray(self.values)):
            found.append(acts_upward(described, name, "positive `values`", REVERSE_BY_FACTOR))
        return Caveats.joined(found)

    def glyphs(self, canvas: Canvas) -> Glyphs:
        spots = canvas.nearest(canvas.topology.mask(self.loaded_members()), np.array(self.at))
        return Glyphs([Arrows(spots, DOWN)], [Amount(sum(self.values), "N"), " in all"])


def is_negative(profile: Number | Polyline | Spline) -> bool:
    """Whether a number or a list of values is below zero all along."""
    return bool(np.max(np.hstack(jax.tree.leaves(profile))) < 0)


def over_width(value: _Value, spacing: Number | None) -> _Value:
    """Per metre, of a load that is per area if it has a spacing."""
    return value if spacing is None else cast(_Value, value * spacing)


def line_load_range(profile: Number | Polyline | Spline, spacing: Number | None = None) -> Amount:
    """Its least and its greatest value per metre, or its only one."""
    values = np.asarray(over_width(value_at(profile, np.linspace(0, 1, 241), np), spacing))
    return Amount(np.unique([values.min(), values.max()]), "N/m")


def ends_of(described: FrameModel, ends: Bool[np.ndarray, "#2 members"]) -> JointMask:
    """The joints at which these starts and ends of members lie."""
    topology = described.topology
    there = topology.ends[np.broadcast_to(ends, topology.ends.shape)]
    return np.isin(np.arange(len(topology.joints)), there)


def _refuse_attachment_across(load: FrameLoad) -> None:
    if load.acts_across() and (keys := load.attachment().keys()):
        raise InputError(keys[0], "is for loads in the plane: one across it acts on the axis")


def _joint_at(
    described: FrameModel, member: str | None, at: Number, with_moment: bool = False
) -> str | None:
    """The joint that takes a load at this fraction of a member, if one does."""
    topology = described.topology
    there = topology.mask(one_or_all(member)) & (topology.stretch == at)
    if with_moment:
        there &= described.geometry.restraints.active_forces[END_MOMENTS]
    return topology.joints[topology.ends[there][0]] if there.any() else None


def _straight_into_supports(
    described: FrameModel, name: str, joints: Sequence[str | None], load: Float[np.ndarray, " dofs"]
) -> Caveats:
    """A warning if rigid supports take all of this load at each of the joints."""
    named = [joint for joint in joints if joint is not None]
    if len(named) < len(joints) or not load.any():
        return Caveats()
    fixed_dofs = described.geometry.restraints.fixed_dofs
    for joint in named:
        place = described.topology.joints.index(joint)
        if (support_components(described, place, load) & ~fixed_dofs[:, place]).any():
            return Caveats()
    where = f"The load `{name}` goes straight into the support at {some(named)}"
    return Caveats(warnings=[f"{where}: it changes the reaction, and strains no member."])


class _Place(NamedTuple):
    """Where a concentrated load stands."""

    here: Bool[Array | np.ndarray, " members"]
    station: Int[Array, " members"]
    """It stands a gap from the load and moves with it, and so can lend it its lever arm."""
    carries: Bool[Array | np.ndarray, "members points"]
    """The points whose forces include it."""
    at_end: Bool[Array | np.ndarray, "members 1"]

    @classmethod
    def of(cls, frame: DiscreteFrame, member: str | None, at: Number) -> "_Place":
        members = frame.members
        start, end = frame.topology.stretch
        here = (start <= at) & ((at < end) | (end == 1))
        here &= frame.topology.mask(one_or_all(member))
        place = frame.locate(at)[:, None]
        at_start = place <= gap()
        at_end = place >= 1 - gap()

        beyond = members.t > place + (1 - _GAP_MARGIN) * gap()
        nearly_there = members.t > place - (1 + _GAP_MARGIN) * gap()
        lends = members.at_stations(jnp.where(at_end, nearly_there, beyond))
        return cls(here, jnp.argmax(lends, axis=-1), (beyond | at_start) & ~at_end, at_end)


def _concentrated(
    frame: DiscreteFrame, member: str | None, at: Number, everywhere: Triple
) -> Actions:
    """A force and a moment at a fraction of a named member, given their wrench at every point.

    At either end the load acts on the joint. It then lies before all the member's sections or
    beyond them all, so that none has it as a step in its forces. It still belongs to the member:
    it comes and goes with it, and a moment stays on the member's side of a hinge.
    """
    place = _Place.of(frame, member, at)
    wrenches = frame.members.at_stations(everywhere)
    wrench = jnp.take_along_axis(wrenches, place.station[None, :, None], -1) * place.here[:, None]
    return Actions(wrench=wrench * place.carries, end_wrench=(wrench * place.at_end)[..., 0])


def _standing_point(
    frame: DiscreteFrame, member: str | None, at: Number
) -> Float[Array, "members points"]:
    """1 at the station that stands for a fraction of a named member, and 0 elsewhere."""
    members = frame.members
    place = _Place.of(frame, member, at)
    point = members.segments * members.order + place.station
    return jax.nn.one_hot(point, members.t.shape[-1]) * place.here[:, None]
