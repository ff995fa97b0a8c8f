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


def larger(first: Number, second: Number, softness: Number | None) -> Array:
    """The larger of two."""
    if softness is None:
        return jnp.where(first < second, second, first)
    return jax.nn.sigmoid((first - second) / softness) * (first - second) + second
