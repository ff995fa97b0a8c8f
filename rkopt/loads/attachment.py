"""How a load reaches the axis: from a height above it, and through hangers or posts."""

from typing import Annotated, ClassVar, NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import UY
from rkopt.mechanics.frames.tilt import LoadTilt, Tilt, coefficients
from rkopt.mechanics.frames.topology import JointMask, MemberMask
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.profiles import Spline, value_at
from rkopt.parameters.record import InputError, Polyline, Record
from rkopt.parameters.units import Coordinate, Number, Unit

Height: TypeAlias = Annotated[Number, Unit("m", plausible=(0, 50))]
HeightAlong: TypeAlias = Annotated[Number, Unit("m", plausible=(0, 50), varies=True)]

_SHORTEST = 1e-4
"""Of the structure's size: a hanger or a post that is shorter has no length."""
_NEGLIGIBLE = 1e-6
"""Of a load: no more than this stands in the sliver between the two stations of a break."""


class Through(Record):
    """Pin-ended uprights between the structure and a deck, which is held in x and in z."""

    kind: ClassVar[str]
    side: ClassVar[int]
    """1 if the structure is above the deck, and -1 if it is below."""
    may_vanish: ClassVar[bool]
    """Whether one may have no length."""

    level: Coordinate
    """The deck's y. An arch's left springing is at zero, unless a table places it."""

    def length(self, y: Number) -> Number:
        """Of one that ends at this height; negative on the wrong side of the deck."""
        return self.side * (y - self.level)

    def misses(self, y: Number, shortest: Number) -> Number:
        """Whether none can end at this height."""
        return self.length(y) < (-shortest if self.may_vanish else shortest)


class Hangers(Through):
    """The load hangs from the structure, and pulls it back towards the deck as it sways."""

    kind = "hangers"
    side = 1
    may_vanish = True


class Posts(Through):
    """The load stands on the structure, and pushes it further away as it sways."""

    kind = "posts"
    side = -1
    may_vanish = False


class Forces(NamedTuple):
    """In x and y, in N: what each point of the members stands for, and what acts on the joints."""

    at_points: Float[Array, "2 members points"] | None = None
    at_joints: Float[Array, "2 joints"] | None = None


class Attachment(NamedTuple):
    """The keys `height` and `through` of one load."""

    height: Number | Polyline | Spline | None = None
    through: Through | None = None

    def keys(self) -> list[str]:
        """Those that are given."""
        return [key for key, value in self._asdict().items() if value is not None]

    def height_at(self, along: Number = 0.0) -> Number:
        """At these fractions of a list of values."""
        return 0.0 if self.height is None else value_at(self.height, along)

    def tilt(self, frame: DiscreteFrame, forces: Forces) -> LoadTilt:
        """Of forces that are attached in this way."""
        joints = frame.geometry.joints
        at_points = jnp.zeros((4, *frame.members.x.shape))
        at_joints = jnp.zeros((4, joints.shape[1]))
        unreached = jnp.zeros(())
        if forces.at_points is not None:
            height = self.height_at(frame.topology.profile(frame.along))
            at_points, unreached = self._at(frame, forces.at_points, frame.position()[UY], height)
        if forces.at_joints is not None:
            at_joints, missed = self._at(frame, forces.at_joints, joints[UY], self.height_at())
            unreached = jnp.maximum(unreached, missed)
        return LoadTilt(Tilt(at_points, at_joints), unreached)

    def validate(
        self,
        described: FrameModel,
        key: str,
        members: MemberMask,
        joints: JointMask,
        vertical: bool,
    ) -> None:
        """For a load on these members, which is sure to stand at the places of these joints."""
        if not self.keys():
            return
        if described.model.analysis.order == 2:
            cause = "counts in buckling, but second order cannot follow it: set `analysis.order: 1`"
            raise InputError(f"{key}.{self.keys()[0]}", cause)
        if self.height is not None:
            cause = "is a bar, which nothing keeps from turning under a load off its axis"
            described.refuse_members(f"{key}.height", members & ~described.geometry.bends(), cause)
        if self.through is None:
            return
        if not vertical:
            raise InputError(f"{key}.through", f"{self.through.kind} carry only a vertical load")
        places = np.asarray(described.geometry.joints)
        y = places[UY] + (0.0 if self.height is None else _furthest(self.height, self.through.side))
        wrong = joints & self.through.misses(y, _SHORTEST * np.ptp(places, axis=1).max())
        if np.any(wrong):
            joint = described.topology.joints[np.argmax(wrong)]
            where = "below" if self.through.side > 0 else "above"
            cause = f"leaves the {self.through.kind} no length at joint `{joint}`"
            raise InputError(f"{key}.through.level", f"{cause}: the deck must be {where} the load")

    def _at(
        self,
        frame: DiscreteFrame,
        force: Float[Array, " translations *places"],
        y: Number,
        height: Number,
    ) -> tuple[Float[Array, " coefficients *places"], Float[Array, ""]]:
        """The coefficients at places on the axis, and whether any of the force is not reached."""
        if self.through is None:
            return coefficients(force, height, 0.0), jnp.zeros(())
        shortest = _SHORTEST * jnp.ptp(frame.geometry.joints, axis=1).max()
        length = jnp.maximum(self.through.length(y + height), shortest)
        weight = jnp.abs(force[UY])
        missed = (weight * self.through.misses(y + height, shortest)).sum()
        unreached = missed > _NEGLIGIBLE * weight.sum()
        return coefficients(force, height, self.through.side / length), unreached.astype(float)


def _furthest(height: Number | Polyline | Spline, side: int) -> Number:
    """The value that leaves the uprights longest, so that no sound load is refused."""
    return side * np.max(side * np.asarray(value_at(height, np.linspace(0, 1, 41), np)))
