"""What holds a frame across its plane."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.lateral.cuts import InnerBraces
from rkopt.mechanics.frames.topology import MemberMask

Flag = Bool[Array | np.ndarray, ""] | np.bool_ | bool


class LateralHolds(NamedTuple):
    """Its supports and its braces together."""

    fixed_dofs: Bool[Array | np.ndarray, "dofs joints"]
    """uz, the twist about the tangent of the joint's flattest member, and the slope along it."""
    spring: Float[Array | np.ndarray, " joints"]
    """Against uz."""
    kept_straight: MemberMask
    """Straight members that are held rigidly all along. They can only twist."""
    inner: InnerBraces | None = None
    crowded: Flag = False
    """Whether some braces were left out for want of room."""
    arms: MemberMask | None = None
    """Bars whose start moves rigidly with the joint at their end, as a tendon's deviators do."""

    @property
    def held(self) -> Bool[Array | np.ndarray, " joints"]:
        """The joints at which something acts against uz."""
        return self.fixed_dofs[0] | (self.spring > 0)
