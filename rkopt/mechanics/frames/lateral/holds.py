"""What holds a frame across its plane."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.dofs import ROTATION
from rkopt.mechanics.frames.restraints import Restraints
from rkopt.mechanics.frames.topology import MemberMask


class LateralHolds(NamedTuple):
    """At the joints of the frame. Braces between them are `Cuts`."""

    fixed_dofs: Bool[Array | np.ndarray, "dofs joints"]
    """uz, the twist about the tangent of the joint's flattest member, and the slope along it."""
    spring: Float[Array | np.ndarray, " joints"]
    """Against uz."""
    kept_straight: MemberMask
    """Straight members that are held rigidly all along. They can only twist."""

    @classmethod
    def usual(cls, plane: Restraints) -> "LateralHolds":
        """With no braces. A support that is fixed in the plane is fixed, and any other a fork."""
        fixed = plane.fixed_dofs.all(0)
        is_slope = np.arange(len(plane.fixed_dofs))[:, None] == ROTATION
        fixed_dofs = plane.supported & (fixed | ~is_slope)
        return cls(fixed_dofs, np.zeros(len(fixed)), np.zeros(plane.ends.shape[1], bool))
