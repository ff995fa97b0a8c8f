"""The names in a structure of members, and what they point to."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from rkopt.parameters.units import Number, magnitude

MemberMask = Bool[np.ndarray, " members"]
JointMask = Bool[np.ndarray, " joints"]
Rows = Int[np.ndarray, " rows"]
"""The places of some members among all."""


class Topology(NamedTuple):
    """All of it is static."""

    members: tuple[str, ...]
    """The two halves of an arch share one name."""
    joints: tuple[str, ...]
    ends: Int[np.ndarray, "2 members"]
    """The joint at the start of each member, and that at its end."""
    stretch: Float[np.ndarray, "2 members"]
    """The fractions of the named member at which each starts and ends."""
    symmetric: bool = False
    """Whether lists of values run from either end to the middle."""
    sets: Mapping[str, tuple[str, ...]] = {}
    """Further names, each for several members."""

    def names(self) -> dict[str, tuple[str, ...]]:
        """The members that each name stands for."""
        return {**{name: (name,) for name in self.members}, **self.sets}

    def has_one_member(self) -> bool:
        """Whether a load need not name its member, as on an arch."""
        return len(set(self.members)) == 1

    def expand(self, names: Sequence[str]) -> list[str]:
        """The members with these names, in order; all of them if none is listed."""
        listed = [member for name in names for member in self.sets.get(name, [name])]
        return list(dict.fromkeys(listed or self.members))

    def mask(self, names: Sequence[str] = ()) -> MemberMask:
        """The members with these names; all of them if none is listed."""
        wanted = set(self.expand(names))
        return np.array([member in wanted for member in self.members])

    def chain(self, names: Sequence[str]) -> Int[np.ndarray, " chain"]:
        """The rows of these members, in the order in which they are listed."""
        members = np.array(self.members)
        return np.concatenate([np.flatnonzero(members == name) for name in self.expand(names)])

    def named(self, members: MemberMask) -> list[str]:
        """The inverse of `mask`."""
        return list(dict.fromkeys(self.members[row] for row in np.flatnonzero(members)))

    def at(self, names: Sequence[str]) -> JointMask:
        """The joints with these names."""
        return np.isin(self.joints, names)

    def profile(self, along: Number) -> Number:
        """Where to read a list of values, at these fractions of a named member."""
        return 1 - magnitude(2 * along - 1) if self.symmetric else along

    def corners(self, fractions: Float[np.ndarray, " corners"]) -> list[float]:
        """The inverse of `profile`."""
        if self.symmetric:
            fractions = np.concatenate([fractions / 2, 1 - fractions / 2])
        return fractions.tolist()
