"""Maxima whose kinks can be rounded, so that an optimiser does not stall on them.

The rounding is Boltzmann's mean, Σ v exp(v/s) / Σ exp(v/s), over a width s called the softness.
It is exact at a tie, so it never makes a limit of zero impossible to meet. It reads low by a
fraction of the softness, which the re-check makes good. With no softness a maximum is exact.
"""

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.parameters.units import Number


def largest(
    values: Float[Array, "*entries choices"], softness: Number | None
) -> Float[Array, "*entries"]:
    """The largest choice."""
    if softness is None:
        best = jnp.argmax(values, -1, keepdims=True)
        return jnp.take_along_axis(values, best, -1)[..., 0]
    shares = jax.nn.softmax(values / jnp.asarray(softness)[..., None], axis=-1)
    return (values * shares).sum(-1)


def largest_and_slopes(
    values: Float[Array, "*entries choices"], softness: Number
) -> tuple[Float[Array, "*entries"], Float[Array, "*entries choices"]]:
    """The rounded `largest`, and its derivative by each choice."""
    width = jnp.asarray(softness)[..., None]
    top = values.max(-1, keepdims=True)
    below = (values - top) / width
    weights = jnp.exp(below)
    shares = weights / weights.sum(-1, keepdims=True)
    mean = (below * shares).sum(-1, keepdims=True)
    return (top + mean * width)[..., 0], shares * (below + (1 - mean))


def larger(first: Number, second: Number, softness: Number | None) -> Array:
    """The larger of two."""
    if softness is None:
        return jnp.where(first < second, second, first)
    return jax.nn.sigmoid((first - second) / softness) * (first - second) + second


def widened(
    values: Float[Array, "*entries stations"], softness: Number | None
) -> Float[Array, "*entries stations"]:
    """What switches a rule on, at its largest over each station and its two neighbours.

    A rule that comes on between two stations is at its worst there, wherever exactly that is. An
    optimiser that saw a station half on would turn it further off, and gain nothing on a finer
    mesh. So it is shown the rule a station early, and the re-check takes back what does not apply.
    With no softness the values stay as they are.
    """
    if softness is None:
        return values
    behind = jnp.concatenate([values[..., :1], values[..., :-1]], axis=-1)
    ahead = jnp.concatenate([values[..., 1:], values[..., -1:]], axis=-1)
    return largest(jnp.stack([behind, values, ahead], axis=-1), softness)
