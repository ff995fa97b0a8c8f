"""Braces that hold an arch or a frame across its plane, as users describe them."""

from abc import abstractmethod
from collections import OrderedDict
from collections.abc import Mapping, Sequence
from typing import Annotated, NamedTuple

import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.lateral.cuts import NEAREST, InnerBraces
from rkopt.mechanics.frames.lateral.holds import Flag
from rkopt.mechanics.frames.topology import MemberMask, Topology
from rkopt.mechanics.mesh import Mesh
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.numerics import array, numerics
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Fraction, Length, Number, Unit

Lengths = Float[Array | np.ndarray, " members"]
"""Over which the fractions of each named member run: its chord, or an arch's span."""
_ByBrace = Float[Array | np.ndarray, "members braces"]

MOST_BAYS = 100
"""In one member. Any closer, braces are as good as continuous."""
_USUAL_ROOM = 16
"""Bays in a member whose length is traced, unless the user says."""
_MOST_CONTINUOUS_BAYS = 24
"""With more, the bays at the ends of a member would be too short to keep."""
_ROUNDING = 1e-6
"""A member that is longer than its bays by this share of one needs no further bay."""


class Placed(NamedTuple):
    """What one entry of `bracing` holds."""

    at_joints: Float[Array | np.ndarray, " joints"]
    """How many braces stand at each joint, or what length of a continuous one."""
    inner: InnerBraces | None = None
    kept_straight: MemberMask | bool = False
    crowded: Flag = False
    """Whether some braces were left out for want of room."""


class Bracing(Record):
    """Holds the axis in z, and leaves it free to twist."""

    members: tuple[str, ...] = ()
    """All of them, unless listed."""

    @abstractmethod
    def placed(self, geometry: FrameGeometry, lengths: Lengths, mesh: Mesh) -> Placed:
        """In NumPy's arrays, unless some number is traced."""

    @abstractmethod
    def spring(self) -> Number | None:
        """Its stiffness; None if it is rigid."""

    def validate_on(self, described: FrameModel, lengths: Lengths, key: str) -> None:
        """Raise `InputError`, under its full `key`, if it does not suit this structure."""
        described.require_members(f"{key}.members", self.members)

    def least_spacing(self) -> Number | None:
        """If the number of its braces follows from the lengths of the members."""
        return None

    def with_room(self, topology: Topology, longest: Lengths, spacing: float) -> "Bracing":
        """Ready for members this long, with braces this close."""
        return self

    def _inner(
        self, along: _ByBrace, amounts: _ByBrace, room: Int[np.ndarray, " members"], slab: bool
    ) -> InnerBraces | None:
        if not room.any():
            return None
        stiffness = self.spring()
        rigid = (amounts > 0) & (stiffness is None)
        spring = amounts * (0.0 if stiffness is None else stiffness)
        return InnerBraces(along, rigid, rigid & slab, spring, room)


class Braces(Bracing):
    """Braces that hold the axis in z at some places, and leave it free to twist."""

    at: tuple[Fraction, ...] = ()
    """Fractions of each member; of an arch, of the span."""
    spacing: Length | None = None
    """Braces at both ends of each member, and evenly between them, no further apart than this.
    It is measured along the chord; in an arch, along the span."""
    joints: tuple[str, ...] = ()
    stiffness: Annotated[Number, Unit("N/m", "positive")] | None = None
    """Of each brace. They are rigid unless it is given."""
    most_bays: int | None = None
    """With `spacing`, the most that a member can have. It is worked out for you, unless the
    lengths are traced by JAX; it is then 16 unless given."""

    def spring(self) -> Number | None:
        return self.stiffness

    def placed(self, geometry: FrameGeometry, lengths: Lengths, mesh: Mesh) -> Placed:
        topology = geometry.topology
        if self.joints:
            return Placed(topology.at(self.joints) * 1.0)
        listed = topology.mask(self.members)
        start, end = topology.stretch[..., None]
        if self.spacing is None:
            along = array(self.at) * np.ones_like(start)
            room = np.full(len(listed), len(self.at))
            crowded: Flag = False
        else:
            most = self.most_bays or _USUAL_ROOM
            wanted = _bays(lengths, self.spacing)
            along = np.arange(most + 1) / wanted.clip(1, most)[:, None]
            room = np.ceil(most * (end - start)[:, 0]).astype(int) - 1
            crowded = ((wanted > most) & listed).any()

        within = (along - start) / (end - start)
        at_ends = (abs(within - np.arange(2)[:, None, None]) < NEAREST).any(-1) & listed
        cut = listed & geometry.bends()
        inside = (within >= NEAREST) & (within <= 1 - NEAREST) & cut[:, None]
        at_joints = (_sum_at_joints(topology, at_ends * 1.0) > 0) * 1.0
        inner = self._inner(along.clip(0, 1), inside * 1.0, room * cut, slab=False)
        return Placed(at_joints, inner, crowded=crowded)

    def least_spacing(self) -> Number | None:
        return self.spacing

    def with_room(self, topology: Topology, longest: Lengths, spacing: float) -> "Braces":
        bays = int(_bays(longest[topology.mask(self.members)], spacing).max())
        return self.updated(most_bays=min(max(bays, 1), MOST_BAYS))

    def validate(self) -> None:
        if sum([len(self.at) > 0, self.spacing is not None, bool(self.joints)]) != 1:
            raise InputError("", "give one of `at`, `spacing`, `joints` and `continuous: true`")
        if self.joints and self.members:
            raise InputError("members", "does not go with `joints`: give each an entry of its own")
        if len(self.at) > MOST_BAYS:
            raise InputError("at", f"may list {MOST_BAYS} places: use `continuous: true`")
        if self.most_bays is not None and self.spacing is None:
            raise InputError("most_bays", "has no effect without `spacing`")
        if self.most_bays is not None and not 1 <= self.most_bays <= MOST_BAYS:
            raise InputError("most_bays", f"must be from 1 to {MOST_BAYS}")

    def validate_on(self, described: FrameModel, lengths: Lengths, key: str) -> None:
        super().validate_on(described, lengths, key)
        described.require_joints(f"{key}.joints", self.joints)
        listed = described.topology.mask(self.members)
        if len(self.at):
            cause = "is a bar, which can be held only at its ends: list those under `joints`"
            described.refuse_members(f"{key}.at", listed & ~described.geometry.bends(), cause)
        if self.spacing is not None:
            cause = f"would have more than {MOST_BAYS} bays: use `continuous: true`"
            too_many = listed & np.asarray(_bays(lengths, self.spacing) > MOST_BAYS)
            described.refuse_members(f"{key}.spacing", too_many, cause)


class ContinuousBracing(Bracing):
    """A slab or a sheeting that holds the axis in z all along, and leaves it free to twist."""

    continuous: bool
    """Must be true."""
    stiffness: Annotated[Number, Unit("Pa", "positive")] | None = None
    """Force per length and per movement, in N/m². The length is that of the chord; in an arch, of
    the span. It is rigid unless this is given."""

    def spring(self) -> Number | None:
        return self.stiffness

    def placed(self, geometry: FrameGeometry, lengths: Lengths, mesh: Mesh) -> Placed:
        """As close braces. A straight member that is held rigidly needs only those at its ends."""
        topology = geometry.topology
        listed = topology.mask(self.members)
        rigid = self.stiffness is None
        kept_straight = listed & rigid & ~geometry.curved
        cut = listed & geometry.bends() & ~kept_straight
        bays = min(mesh.segments, _MOST_CONTINUOUS_BAYS)
        within = np.arange(1, bays) / bays
        if rigid:  # the slope is not held at the ends, so the bays there are short
            within = (1 - np.cos(np.pi * within)) / 2

        start, end = topology.stretch
        bay = listed * lengths * (end - start) / np.where(cut, bays, 1)
        along = start[:, None] + (end - start)[:, None] * within
        amounts = (bay * cut)[:, None] * np.ones(bays - 1)
        inner = self._inner(along, amounts, (bays - 1) * cut, slab=True)
        return Placed(_sum_at_joints(topology, bay * np.full((2, 1), 0.5)), inner, kept_straight)

    def validate(self) -> None:
        if not self.continuous:
            raise InputError("continuous", "can only be true: omit it for single braces")


class Extent(NamedTuple):
    """What the number of braces depends on, at one choice of the free and swept numbers."""

    chords: Float[np.ndarray, "translations members"]
    bracing: Mapping[str, Bracing]


def roomy(
    bracing: Mapping[str, Bracing],
    topology: Topology,
    middle: Extent,
    extremes: Sequence[Sequence[Extent]],
) -> dict[str, Bracing]:
    """With room for the most braces. Each of the `extremes` has one number at either bound.

    At the worst, the changes that they make to a chord add up.
    """
    least, greatest = middle.chords.copy(), middle.chords.copy()
    for pair in extremes:
        changes = np.array([each.chords for each in pair]) - middle.chords
        least += changes.min(0)
        greatest += changes.max(0)
    longest = np.linalg.norm(np.maximum(-least, greatest), axis=0)

    tried = [middle, *(each for pair in extremes for each in pair)]
    found = OrderedDict(bracing)
    for name, own in bracing.items():
        if own.least_spacing() is not None:
            spacings = np.array([each.bracing[name].least_spacing() for each in tried], float)
            found[name] = own.with_room(topology, longest, float(spacings.min()))
    return found


def _bays(lengths: Lengths, spacing: Number) -> Lengths:
    return numerics(lengths, spacing).ceil(lengths / spacing - _ROUNDING)


def _sum_at_joints(
    topology: Topology, at_ends: Float[Array | np.ndarray, "2 members"]
) -> Float[Array | np.ndarray, " joints"]:
    ends, count = topology.ends.ravel(), len(topology.joints)
    if (xp := numerics(at_ends)) is np:
        return np.bincount(ends, at_ends.ravel(), count)
    return xp.zeros(count).at[ends].add(at_ends.ravel())
