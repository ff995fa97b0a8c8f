"""The directions in which a force or a movement meets a support."""

import numpy as np
from jaxtyping import Bool, Float

from rkopt.model.frame_model import FrameModel

_ROUNDING = 1e-3
"""A smaller share of a vector is what is left of rounding its components, as on an incline."""


def support_components(
    described: FrameModel, joint: int, vector: Float[np.ndarray, " dofs"]
) -> Bool[np.ndarray, " dofs"]:
    """Which components a force or a movement has in the own axes of a joint's support."""
    angles = described.geometry.restraints.angle
    angle = 0.0 if angles is None else angles[joint]
    cos, sin = np.cos(angle), np.sin(angle)
    x, y, rotation = vector
    along_and_across = np.array([cos * x + sin * y, cos * y - sin * x])
    return np.append(np.abs(along_and_across) > _ROUNDING * np.hypot(x, y), rotation != 0)
