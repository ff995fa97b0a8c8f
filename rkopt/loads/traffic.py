"""Loads that move."""

from abc import abstractmethod
from typing import Annotated

import jax.numpy as jnp
import numpy as np

from rkopt.loads.applied import EDGE_ON, PER_AREA, ends_of, is_negative, line_load_range, over_width
from rkopt.loads.attachment import Attachment, Forces, HeightAlong, Through
from rkopt.loads.frame_load import (
    REVERSE_BY_FACTOR,
    InStage,
    MemberLoad,
    acts_upward,
    unless_downward,
)
from rkopt.loads.glyphs import DOWN, Amount, Arrows, Band, Canvas, Glyphs
from rkopt.mechanics.frames.actions import Actions, spread
from rkopt.mechanics.frames.discrete import AtPoints, DiscreteFrame
from rkopt.mechanics.frames.topology import Topology
from rkopt.mechanics.frames.traffic import MovingAxles, MovingLane, MovingLoad
from rkopt.model.caveats import Caveats
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.errors import faults_under
from rkopt.parameters.profiles import value_at
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Force, Length, LineLoad, Number, Unit


class Traffic(MemberLoad):
    """A downward load that moves along a chain of members, listed in order."""

    @abstractmethod
    def moving(self, frame: DiscreteFrame) -> MovingLoad: ...

    def actions(self, frame: DiscreteFrame) -> None:
        """No part of it has one position."""

    def attached_forces(self, frame: DiscreteFrame) -> Forces:
        everywhere = jnp.ones(frame.members.x.shape)
        return Forces(DOWN[:, None, None] * self.on_members(frame, 1.0) * everywhere)

    def is_transient(self) -> bool:
        return True

    def unit_loads(self, topology: Topology, segments: int) -> int:
        return len(topology.chain(self.members)) * segments

    def why_massless(self) -> str | None:
        return "it has no one place. Add a load of the kind `weights` where it is to stand"

    def validate_on(self, described: FrameModel, key: str) -> None:
        super().validate_on(described, key)
        topology, geometry = described.topology, described.geometry
        if not self.members and not topology.has_one_member():
            raise InputError(f"{key}.members", "list the members that it travels along, in order")
        cos, _ = geometry.directions()
        vertical = topology.mask(self.members) & (np.abs(cos) < EDGE_ON) & ~geometry.curved
        cause = "is vertical: traffic cannot travel on it"
        described.refuse_members(f"{key}.members", vertical, cause)
        way = topology.mask(self.members)
        self.attachment().validate(
            described, key, way, ends_of(described, way[None]), vertical=True
        )

    def validate_in_stage(self, stage: InStage, key: str) -> None:
        described = stage.described
        missing = described.topology.mask(self.members) & ~described.geometry.restraints.standing
        cause = f"does not stand{stage.when}: `load` the traffic in a later stage"
        described.refuse_members(key, missing, cause)


class Lane(Traffic):
    """A downward force per metre of plan, on whatever parts are worst for each check."""

    kind = "lane"
    units_beside = PER_AREA
    value: LineLoad
    """Per metre; with `spacing`, per square metre."""
    height: HeightAlong | None = None
    """How far vertically above the axis it acts; negative below."""
    through: Through | None = None
    """Hangers or posts that bring it from a deck. Without them it keeps its direction."""
    spacing: Length | None = None
    """The width that it loads, such as the distance between beams."""

    def attachment(self) -> Attachment:
        return Attachment(self.height, self.through)

    def moving(self, frame: DiscreteFrame) -> MovingLane:
        members = frame.members
        chain = frame.topology.chain(self.members)
        at_points = self._per_plan(frame) * jnp.abs(members.cos) * members.ds
        return MovingLane(
            chain=tuple(chain.tolist()),
            factor=self.factor,
            amounts=members.by_segment(at_points).sum(-1)[chain],
            even=np.ndim(self.value) == 0,
        )

    def weight(self, frame: DiscreteFrame) -> Actions:
        """It covers its whole way, since any mass lowers every frequency."""
        per_length = self._per_plan(frame) * jnp.abs(frame.members.cos)
        return spread(frame.members, 0.0, -per_length)

    def why_massless(self) -> str | None:
        return unless_downward(self.value, self.factor)

    def is_symmetric(self) -> bool:
        """Whatever it does to one half, its mirror image does to the other."""
        return True

    def caveats(self, described: FrameModel, name: str) -> Caveats:
        if is_negative(self.value):
            return acts_upward(described, name, "a positive `value`", REVERSE_BY_FACTOR)
        return Caveats()

    def glyphs(self, canvas: Canvas) -> Glyphs:
        values = np.asarray(over_width(value_at(self.value, canvas.along(), np), self.spacing))
        band = Band(canvas.topology.mask(self.members), values[..., None] * DOWN)
        return Glyphs([band], [line_load_range(self.value, self.spacing), ", where worst"])

    def _per_plan(self, frame: DiscreteFrame) -> AtPoints:
        return over_width(self.on_members(frame, self.value), self.spacing)


class Train(Traffic):
    """Axles at fixed distances, which cross in either direction and may stand partly beyond."""

    kind = "train"
    axles: tuple[Force, ...]
    """Their weights, downward."""
    spacing: tuple[Annotated[Number, Unit("m", "positive", plausible=(0, 100))], ...] = ()
    """In plan, from each axle to the next."""
    height: HeightAlong | None = None
    """How far vertically above the axis it acts; negative below."""
    through: Through | None = None
    """Hangers or posts that bring it from a deck. Without them it keeps its direction."""

    def attachment(self) -> Attachment:
        return Attachment(self.height, self.through)

    def moving(self, frame: DiscreteFrame) -> MovingAxles:
        chain = frame.topology.chain(self.members)
        x = frame.members.at_stations(frame.members.x)[chain]
        return MovingAxles(
            chain=tuple(chain.tolist()),
            factor=self.factor,
            weights=jnp.array(self.axles, dtype=float),
            behind=jnp.cumsum(jnp.array([0.0, *self.spacing])),
            lengths=jnp.abs(jnp.diff(x)),
            backward=self._backward(frame.topology),
        )

    def is_symmetric(self) -> bool:
        """It crosses in either direction."""
        return True

    def unit_loads(self, topology: Topology, segments: int) -> int:
        return super().unit_loads(topology, segments) * 2 * len(self.axles)

    def validate(self) -> None:
        if not len(self.axles):
            raise InputError("axles", "list one or more axle loads")
        if len(self.spacing) != len(self.axles) - 1:
            needed = f"{len(self.axles)} axles need {len(self.axles) - 1} distances"
            raise InputError("spacing", f"{needed}, not {len(self.spacing)}")

    def validate_on(self, described: FrameModel, key: str) -> None:
        super().validate_on(described, key)
        with faults_under(key):
            self._backward(described.topology)

    def caveats(self, described: FrameModel, name: str) -> Caveats:
        if is_negative(np.asarray(self.axles)):
            return acts_upward(described, name, "positive `axles`", REVERSE_BY_FACTOR)
        return Caveats()

    def glyphs(self, canvas: Canvas) -> Glyphs:
        """It is shown at the middle of its way."""
        x, y = canvas.axis[canvas.topology.mask(self.members)].reshape(-1, 2).T
        behind = np.cumsum(np.array([0, *self.spacing]))
        axles = (x.min() + x.max() - behind[-1]) / 2 + behind
        axles = axles[(axles >= x.min()) & (axles <= x.max())]
        order = np.argsort(x)
        spots = np.stack([axles, np.interp(axles, x[order], y[order])], axis=1)
        marks = [*super().glyphs(canvas).marks, Arrows(spots, DOWN)]
        return Glyphs(marks, ["moving, ", Amount(sum(self.axles), "N"), " in all"])

    def _backward(self, topology: Topology) -> tuple[bool, ...]:
        """Which members of the chain are drawn against its order."""
        chain = topology.chain(self.members)
        ends = topology.ends.T[chain].tolist()
        first_start, first_end = ends[0]
        starts_backward = len(ends) > 1 and first_end not in ends[1]
        reached = first_end if starts_backward else first_start
        backward = []
        for row, (start, end) in zip(chain, ends, strict=True):
            if reached not in (start, end):
                cause = f"list a chain in order: `{topology.members[row]}` does not follow on"
                raise InputError("members", cause)
            backward.append(reached == end)
            reached = start if reached == end else end
        return tuple(backward)
