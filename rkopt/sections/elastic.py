"""Sections under service loads: the kern, and the stresses once the concrete has cracked."""

from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float

from rkopt.parameters.units import Number
from rkopt.sections.shapes import Properties, Section
from rkopt.sections.stack import Stack, bisect, heading, zeros_for

_TRACE = 1e-13
"""Of steel in each face. It is tiny, as elastic steel never stops taking load."""


class Kern(NamedTuple):
    """How far from the centroid, in m, a thrust may stand and leave no tension."""

    above: Float[Array, "*points"]
    below: Float[Array, "*points"]

    @classmethod
    def of(cls, properties: Properties) -> "Kern":
        area = properties.area
        return cls(properties.modulus_bottom / area, properties.modulus_top / area)


class Cracked(NamedTuple):
    """Stresses in Pa, positive in tension. They are NaN where the section is not `sound`."""

    top: Float[Array, "*points"]
    """The strain of the top face times the concrete's modulus: its stress, if it is negative."""
    bottom: Float[Array, "*points"]
    top_steel: Float[Array, "*points"]
    bottom_steel: Float[Array, "*points"]
    sound: Bool[Array, "*points"]
    """False if no stresses balance the load: it needs steel, and the section has none."""

    @property
    def compression(self) -> Float[Array, "*points"]:
        """The greatest in the concrete, as a positive number."""
        return jnp.maximum(-jnp.minimum(self.top, self.bottom), 0.0)


@jax.jit
def kern(section: Section, modular_ratio: Number = 1.0) -> Kern:
    """Of the uncracked section, about its transformed centroid."""
    return Kern.of(section.properties(modular_ratio))


@jax.jit
def cracked_stresses(
    section: Section, normal: Number, moment: Number, modular_ratio: Number
) -> Cracked:
    """The n-method: plane sections, elastic materials, and concrete that takes no tension.

    N is positive in tension, and M when sagging, about the centroid of the concrete outline.
    """
    stack = Stack.of(section)
    found = stresses(stack, normal, moment, modular_ratio, steps=2)
    unbalanced = _TRACE * stack.area * (abs(found[2]) + abs(found[3]))
    sound = unbalanced <= 1e-3 * heading(normal, moment, stack.depth)[0]
    return Cracked(*(jnp.where(sound, stress, jnp.nan) for stress in found), sound)  # type: ignore[call-arg]


@partial(jax.jit, static_argnames="steps")
def stresses(
    stack: Stack, normal: Number, moment: Number, ratio: Number, steps: int = 1
) -> tuple[Any, ...]:
    """The first four fields of `Cracked`, always finite, about the stack's own axis.

    Solving with the cracked zone held is a step of Newton's method. One step from the root gives
    exact first derivatives, and two give the second as well.
    """
    mean, slope = _direction(*jax.lax.stop_gradient((stack, normal, moment, ratio)))
    for _ in range(steps):
        area, first, second = _uncracked(stack, ratio, mean, slope)
        rounding = jnp.finfo(area.dtype).eps * second
        own = jnp.maximum(second - first**2 / area, rounding)
        slope = (moment - normal * first / area) / own
        mean = (normal - slope * first) / area
    levels = [(1.0, 0.0), (1.0, stack.depth), *((ratio, level) for _, level in stack.bars())]
    return tuple(n * (mean + slope * (level - stack.axis)) for n, level in levels)


def _direction(stack: Stack, normal: Number, moment: Number, ratio: Number) -> tuple[Any, Any]:
    """The plane of stress that balances some multiple of the load."""
    depth = stack.depth
    _, x, y = heading(normal, moment, depth)

    def plane(turn: Any) -> tuple[Any, Any]:
        # Loads do positive work, so the plane lies within a right angle of the load's direction.
        ahead = 1 - turn**2
        return ahead * x - turn * y, (ahead * y + turn * x) / depth

    def beyond(turn: Any) -> Any:
        mean, slope = plane(turn)
        area, first, second = _uncracked(stack, ratio, mean, slope)
        return x * (mean * first + slope * second) / depth - y * (mean * area + slope * first)

    return plane(bisect(beyond, zeros_for(stack, x, ratio) - 1, 2.0))


@jax.jit
def _uncracked(stack: Stack, ratio: Number, mean: Any, slope: Any) -> tuple[Any, Any, Any]:
    """The transformed area that carries a plane of stress, and its two moments about the axis.

    The plane is given at the axis and by its rise with depth.
    """
    sagging = slope >= 0
    neutral = -mean / jnp.where(abs(slope) > 1e-12, slope, jnp.where(sagging, 1e-12, -1e-12))
    parts = []  # area, depth of its centre below the axis, own inertia
    for width, upper, lower in stack.layers():
        upper, lower = upper - stack.axis, lower - stack.axis
        cut = jnp.clip(neutral, upper, lower)
        upper, lower = jnp.where(sagging, upper, cut), jnp.where(sagging, cut, lower)
        area = width * (lower - upper)
        parts.append((area, (upper + lower) / 2, area * (lower - upper) ** 2 / 12))
    for area, level in stack.bars(_TRACE):
        displaces = mean + slope * (level - stack.axis) < 0
        parts.append((area * (ratio - displaces), level - stack.axis, 0.0))
    return (
        sum(area for area, _, _ in parts),
        sum(area * z for area, z, _ in parts),
        sum(area * z**2 + own for area, z, own in parts),
    )
