"""Sections under service loads: the kern, and the stresses once the concrete has cracked.

In the n-method the stress is a plane, σ(z) = a + b z, with z below the axis. Concrete carries it
where it is compression, and steel carries n times as much everywhere. With A, S and I the area and
the first and second moments of whatever carries stress, equilibrium is

    N = a A + b S        M = a S + b I

The cracked zone, and so A, S and I, depend on the direction of (a, b) alone. That direction is
found by a bracketed search, after which the two equations are linear.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float

from rkopt.parameters.units import Number
from rkopt.sections.concrete.roots import LoadRay, bracketed_root, zeros_for
from rkopt.sections.shapes import Properties, Section
from rkopt.sections.shapes.layered import AreaElement
from rkopt.sections.stack import Pointwise, Stack

_TRACE_OF_STEEL = 1e-13
"""In each face, as a share of the area. It is tiny, as elastic steel never stops taking load."""
_MOST_ON_TRACE = 1e-3
"""If that trace carries more than this share of the load, the real section cannot balance it."""
_LEAST_GRADIENT = 1e-12
"""Uniform stress has its neutral axis far away, but not at infinity."""


class Kern(NamedTuple):
    """How far from the centroid, in m, a thrust may stand and leave no tension."""

    above: Float[Array, "*points"]
    below: Float[Array, "*points"]

    @classmethod
    def of(cls, properties: Properties) -> "Kern":
        """Each reach is W / A, with the section modulus of the opposite face."""
        return cls(
            above=properties.modulus_bottom / properties.area,
            below=properties.modulus_top / properties.area,
        )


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


class ServiceStresses(NamedTuple):
    """The first four fields of `Cracked`, always finite."""

    top: Pointwise
    bottom: Pointwise
    top_steel: Pointwise
    bottom_steel: Pointwise


class ActiveSection(NamedTuple):
    """The transformed area that carries stress, and its two moments about the stack's axis."""

    area: Number
    first_moment: Number
    second_moment: Number


class _StressPlane(NamedTuple):
    at_axis: Pointwise
    gradient: Pointwise
    """The rise of stress with depth."""

    def at(self, below_axis: Number) -> Pointwise:
        return self.at_axis + self.gradient * below_axis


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
    found = service_stresses(stack, normal, moment, modular_ratio, steps=2)
    on_trace = _TRACE_OF_STEEL * stack.area * (abs(found.top_steel) + abs(found.bottom_steel))
    sound = on_trace <= _MOST_ON_TRACE * LoadRay.of(normal, moment, stack.depth).size
    stresses = [jnp.where(sound, stress, jnp.nan) for stress in found]
    return Cracked._make([*stresses, sound])


@partial(jax.jit, static_argnames="steps")
def service_stresses(
    stack: Stack, normal: Number, moment: Number, modular_ratio: Number, steps: int = 1
) -> ServiceStresses:
    """By the n-method, about the stack's own axis.

    Solving with the cracked zone held is a step of Newton's method. One step from the root gives
    exact first derivatives, and two give the second as well.
    """
    plane = _direction(*jax.lax.stop_gradient((stack, normal, moment, modular_ratio)))
    for _ in range(steps):
        area, first_moment, second_moment = _active_section(stack, modular_ratio, plane)
        # One layer of bars alone has no inertia about itself, but for rounding.
        rounding = jnp.finfo(area.dtype).eps * second_moment
        inertia = jnp.maximum(second_moment - first_moment**2 / area, rounding)
        gradient = (moment - normal * first_moment / area) / inertia
        plane = _StressPlane((normal - gradient * first_moment) / area, gradient)

    top_bars, bottom_bars = stack.bar_levels()
    return ServiceStresses(
        top=plane.at(-stack.axis),
        bottom=plane.at(stack.depth - stack.axis),
        top_steel=plane.at(top_bars - stack.axis) * modular_ratio,
        bottom_steel=plane.at(bottom_bars - stack.axis) * modular_ratio,
    )


def uncracked_section(stack: Stack, modular_ratio: Number) -> ActiveSection:
    """With the bars in place of the concrete that they displace."""
    pressed = _StressPlane(jnp.array(-1.0), jnp.array(0.0))
    return ActiveSection(*_active_section(stack, modular_ratio, pressed))


def cracked_section(
    stack: Stack, normal: Number, moment: Number, modular_ratio: Number
) -> ActiveSection:
    """Without the concrete that these forces stretch."""
    found = service_stresses(stack, normal, moment, modular_ratio)
    gradient = (found.bottom - found.top) / stack.depth
    plane = _StressPlane(found.top + gradient * stack.axis, gradient)
    return ActiveSection(*_active_section(stack, modular_ratio, plane))


def _direction(stack: Stack, normal: Number, moment: Number, modular_ratio: Number) -> _StressPlane:
    """The plane of stress that balances some multiple of the load."""
    depth = stack.depth
    ray = LoadRay.of(normal, moment, depth)

    def turned_plane(turn: Pointwise) -> _StressPlane:
        """Loads do positive work, so (a, b h) lies within a right angle of (N, M / h).

        `turn` runs through those directions, from −1 to 1.
        """
        ahead = 1 - turn**2
        return _StressPlane(
            at_axis=ahead * ray.axial - turn * ray.bending,
            gradient=(ahead * ray.bending + turn * ray.axial) / depth,
        )

    def past_the_ray(turn: Pointwise) -> Pointwise:
        """The cross product of the load with the resultant of that plane."""
        plane = turned_plane(turn)
        area, first_moment, second_moment = _active_section(stack, modular_ratio, plane)
        force = plane.at_axis * area + plane.gradient * first_moment
        couple = plane.at_axis * first_moment + plane.gradient * second_moment
        return ray.axial * couple / depth - ray.bending * force

    start = zeros_for(stack, ray.axial, modular_ratio) - 1
    return turned_plane(bracketed_root(past_the_ray, start, 2.0))


@jax.jit
def _active_section(
    stack: Stack, modular_ratio: Number, plane: _StressPlane
) -> tuple[Number, Number, Number]:
    """The transformed area that carries a plane of stress, and its two moments about the axis."""
    elements = _compressed_concrete(stack, plane)
    for area, level in stack.bars(_TRACE_OF_STEEL):
        below_axis = level - stack.axis
        displaces_concrete = plane.at(below_axis) < 0
        elements.append(AreaElement(area * (modular_ratio - displaces_concrete), below_axis))
    return (
        sum(each.area for each in elements),
        sum(each.area * each.level for each in elements),
        sum(each.area * each.level**2 + each.own_inertia for each in elements),
    )


def _compressed_concrete(stack: Stack, plane: _StressPlane) -> list[AreaElement]:
    """The uncracked part of each rectangle, with its level below the axis."""
    sagging = plane.gradient >= 0
    least = jnp.where(sagging, _LEAST_GRADIENT, -_LEAST_GRADIENT)
    gradient = jnp.where(abs(plane.gradient) > _LEAST_GRADIENT, plane.gradient, least)
    neutral_axis = -plane.at_axis / gradient

    elements = []
    for width, upper_edge, lower_edge in stack.layers():
        upper = upper_edge - stack.axis
        lower = lower_edge - stack.axis
        crack_tip = jnp.clip(neutral_axis, upper, lower)
        upper = jnp.where(sagging, upper, crack_tip)
        lower = jnp.where(sagging, crack_tip, lower)
        thickness = lower - upper
        area = width * thickness
        elements.append(AreaElement(area, (upper + lower) / 2, area * thickness**2 / 12))
    return elements
