"""Vectors in the plane, in NumPy, with x and y on the last axis."""

from typing import TypeAlias

import numpy as np
from jaxtyping import Float

Vector: TypeAlias = Float[np.ndarray, " 2"]


def norm(vectors: Float[np.ndarray, "*points 2"]) -> Float[np.ndarray, "*points"]:
    return np.asarray(np.hypot(vectors[..., 0], vectors[..., 1]))


def turned(vectors: Float[np.ndarray, "*points 2"]) -> Float[np.ndarray, "*points 2"]:
    """By a quarter turn anticlockwise."""
    return vectors[..., ::-1] * (-1, 1)


def cross(first: Vector, second: Vector) -> float:
    """The anticlockwise moment of `second` on the lever arm `first`."""
    return first[0] * second[1] - first[1] * second[0]
