"""What a search sees of a check between the stations of its mesh."""

from collections.abc import Callable

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.optimisers.programme import FAR

_InSegments = Float[Array, "*leading segments"]

STATIONS_OF_A_CUBIC = 4
_LARGEST_BEND = FAR / 32
"""A cubic that bends more has met an entry at -FAR, which does not apply."""


def with_middles(
    values: Float[Array | np.ndarray, "*leading stations"],
    raised: Callable[[_InSegments], _InSegments] = lambda middles: middles,
) -> Float[Array, "*leading stations_and_middles"]:
    """With the middle of each segment added, from the cubic through the nearest four stations.

        middle = (u[i] + u[i+1])/2 - (Δ²u[i] + Δ²u[i+1])/16

    A size that varies freely thins between the stations, and moves its thinnest place to where
    the search cannot see it. This gives the search a slope there, for no further analysis. A check
    that knows of a sharper peak has its middles `raised` to it.
    """
    values = jnp.maximum(values, -FAR)
    mean = (values[..., :-1] + values[..., 1:]) / 2
    inner = jnp.diff(values, 2)
    second_differences = jnp.concatenate([inner[..., :1], inner, inner[..., -1:]], axis=-1)
    bend = (second_differences[..., :-1] + second_differences[..., 1:]) / 16
    middles = raised(mean - jnp.where(jnp.abs(bend) < _LARGEST_BEND, bend, 0.0))

    pairs = jnp.stack([values[..., :-1], middles], axis=-1)
    interleaved = pairs.reshape(*values.shape[:-1], -1)
    return jnp.concatenate([interleaved, values[..., -1:]], axis=-1)
