"""What every load on an arch or a frame must say for itself."""

import re
from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.loads.attachment import Attachment, Forces
from rkopt.loads.glyphs import Canvas, Glyphs, MarkedMembers
from rkopt.mechanics.frames.actions import Actions
from rkopt.mechanics.frames.arrangement import Presence
from rkopt.mechanics.frames.discrete import AtPoints, DiscreteFrame
from rkopt.mechanics.frames.jacks import ControlledJack
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.frames.topology import Topology
from rkopt.mechanics.frames.traffic import MovingLoad
from rkopt.model.caveats import Caveats, no_effect
from rkopt.model.frame_model import FrameModel
from rkopt.model.load import Load
from rkopt.parameters.profiles import Spline, corners, value_at
from rkopt.parameters.record import InputError, Polyline
from rkopt.parameters.units import Number

_LIFTING = frozenset(["wind", "windward", "leeward", "suction", "uplift", "upward", "buoyancy"])
"""Words in the name of a load that is no weight."""
REVERSE_BY_FACTOR = "give it that sign and `factor: -1`"
"""How to say that a load is meant to act upward, if it has no key for its direction."""


class InStage(NamedTuple):
    """The structure as it stands in a stage in which a load acts."""

    described: FrameModel
    """With the members, hinges and supports of that stage."""
    when: str
    """Words that name the stage in a message; empty if the structure has no stages."""
    first: bool
    """Whether the load comes on in this stage."""
    jacked: Sequence[int]
    """The members whose force other jacks set at the same time."""


class FrameLoad(Load):
    """A load that arches and frames can carry. Only `actions` is required; the rest is safe."""

    dead: ClassVar[bool] = False
    """Whether it is a weight that shapes the thrust line."""
    grows_with_creep: ClassVar[bool] = False
    """Whether it may come on while time passes, in step with the creep."""
    controlled: ClassVar[bool] = False
    """Whether it has `controlled_jacks`, and so depends on the loads that act before it."""
    imposes_movement: ClassVar[bool] = False
    """Whether it is a free strain or a ground movement, and so misses what is built later."""
    is_own_weight: ClassVar[bool] = False
    """Whether it is the weight of the members, whose mass vibrates in any case."""

    # Its numbers: traced, and before its factor.

    @abstractmethod
    def actions(self, frame: DiscreteFrame) -> Actions | None:
        """The part with one position and sign, if it has one."""

    def actions_against(self, frame: DiscreteFrame, solver: Solver) -> Actions | None:
        """As `actions`, for a load that depends on the stiffness that it meets."""
        return self.actions(frame)

    def reversible_actions(self, frame: DiscreteFrame) -> Actions | None:
        """The part that acts with either sign."""
        return None

    def actions_across(self, frame: DiscreteFrame) -> Actions | None:
        """Its part across the plane, if it `acts_across`. It needs `actions` too, if only zeros."""
        return None

    def moving(self, frame: DiscreteFrame) -> MovingLoad | None:
        """In place of those two parts, for a load that moves. It carries its factor."""
        return None

    def attachment(self) -> Attachment:
        """Unless it says more, it acts on the axis and keeps its direction."""
        return Attachment()

    def attached_forces(self, frame: DiscreteFrame) -> Forces:
        """What is so attached, with its factor; for a load that moves, a weight of 1 N."""
        return Forces()

    def weight(self, frame: DiscreteFrame) -> Actions | None:
        """The forces whose mass vibrates, if the load is listed under `masses`."""
        return self.actions(frame)

    def controlled_jacks(self, topology: Topology) -> list[ControlledJack]:
        return []

    def breaks(self, topology: Topology) -> list[Number]:
        """Fractions of its members at which the load starts, ends or has a corner."""
        return [*topology.corners(corners(self))]

    # Its traits: static.

    @property
    def presence(self) -> Presence:
        if self.case is not None:
            return Presence(True, f"the cases of {self.action}", self.case)
        return Presence(self.optional or self.is_variable(), self.group)

    def loaded_members(self) -> tuple[str, ...] | None:
        """The members that it acts on: empty for all, None if it acts on joints."""
        return None

    def loaded_joints(self) -> tuple[str, ...]:
        """The joints that it names."""
        return ()

    def is_symmetric(self) -> bool:
        """Whether it is sure to load both halves of a symmetric arch alike.

        Only one half is then checked, so a false claim hides a failure.
        """
        return False

    def acts_in_plane(self) -> bool:
        """False if it is sure to act across the plane alone."""
        return True

    def acts_across(self) -> bool:
        """Whether it has a part across the plane."""
        return False

    def applies_moment(self) -> bool:
        """Whether it has a concentrated `moment`. Not for `jit`."""
        return False

    def is_transient(self) -> bool:
        return not self.presence.permanent

    def unit_loads(self, topology: Topology, segments: int) -> int:
        """In how many positions it must be solved, besides its one case."""
        return 0

    # Its rules, caveats and picture: in plain numbers, outside `jit`.

    def validate_marks(self, key: str) -> None:
        """Raise `InputError`, under its full `key`, if its `case` means nothing."""
        if self.case is not None and not self.is_variable():
            raise InputError(f"{key}.case", "needs a variable `action`, such as `wind`")
        if self.case is not None and self.group is not None:
            cause = "does not go with `case`: the cases of an action already exclude each other"
            raise InputError(f"{key}.group", cause)

    def validate_on(self, described: FrameModel, key: str) -> None:
        """Raise `InputError`, under its full `key`, if it does not suit this structure."""

    def validate_in_stage(self, stage: InStage, key: str) -> None:
        """Likewise, for each stage in which it acts. A structure with no stages has one."""

    def why_massless(self) -> str | None:
        """Why it cannot be listed under `masses`; None if it is a weight in a known place."""
        return f"one of the kind `{self.kind}` is no weight"

    def caveats(self, described: FrameModel, name: str) -> Caveats:
        return Caveats()

    def glyphs(self, canvas: Canvas) -> Glyphs:
        """Unless it says more, its members are marked."""
        members = self.loaded_members()
        return Glyphs([] if members is None else [MarkedMembers(canvas.topology.mask(members))])


class MemberLoad(FrameLoad):
    """A load along members."""

    members: tuple[str, ...] = ()
    """All of them, unless listed."""

    def loaded_members(self) -> tuple[str, ...]:
        return self.members

    def validate_on(self, described: FrameModel, key: str) -> None:
        described.require_members(f"{key}.members", self.members)

    def on_members(self, frame: DiscreteFrame, profile: Number | Polyline | Spline) -> AtPoints:
        """A number or a list of values at the points of the loaded members, and zero elsewhere."""
        values = value_at(profile, frame.topology.profile(frame.along))
        return jnp.where(frame.topology.mask(self.members)[:, None], values, 0.0)


def one_or_all(member: str | None) -> tuple[str, ...]:
    """A load's `member` as a list of members. It may be left out where there is only one."""
    return () if member is None else (member,)


def acts_upward(described: FrameModel, name: str, right_sign: str, remedy: str) -> Caveats:
    """For a load that looks like a weight which was given the wrong sign.

    The sign is plainly meant if its name, group or action says so, or if a factor reverses it.
    """
    load = described.model.loads[name]
    factors = [load.factor, *(each.get(name, 1) for each in described.model.combinations.values())]
    words = re.findall("[a-z]+", f"{name} {load.group or ''} {load.action}".casefold())
    if np.hstack(jax.tree.leaves(factors)).min() < 0 or _LIFTING.intersection(words):
        return Caveats()
    doubt = f"The load `{name}` acts upward: a weight has {right_sign}."
    return Caveats(warnings=[f"{doubt} If it is meant to, {remedy}."])


def unless_downward(downward: Number | Polyline | Spline, factor: Number) -> str | None:
    """`why_massless` for a load with these downward forces."""
    forces = np.hstack(jax.tree.leaves(downward)) * factor
    return "it acts upward, at least in part" if forces.min() < 0 else None


def without_effect(key: str, cause: str) -> Caveats:
    """For a load, or one of its keys, that changes nothing. The `key` is that under `loads`."""
    return Caveats(warnings=[no_effect(f"loads.{key}", cause)])
