"""The ultimate load of a reinforced section under N and M, for any parabola and plateau.

One number, the `stage`, runs through all the strain planes at failure with the top compressed.
From 0 to 1 the top is at its crushing strain while the neutral axis sinks through the section;
from 1 to 2 the plane turns about the point at the peak strain, until it is uniform.
"""

from collections.abc import Callable
from enum import IntEnum
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.parameters.units import Number
from rkopt.sections.material import Hardening
from rkopt.sections.shapes import Section
from rkopt.sections.stack import Stack, bisect, heading, root, zeros_for

_PROOF_STRAIN = 0.002
_TINY = 1e-12


class Laws(NamedTuple):
    """The stresses of concrete and steel against strain, in Pa and as positive magnitudes."""

    strength: Number
    peak_strain: Number
    """Where the concrete's parabola meets its plateau."""
    crushing_strain: Number
    exponent: Number
    steel_modulus: Number
    tensile_yield: Number
    compressive_yield: Number
    proportional_limit: Number = None
    hardening: Hardening | None = None

    def concrete_stress(self, strain: Number) -> Float[Array, "*points"]:
        """Strain and stress are positive in tension, of which concrete takes none."""
        return self.strength * (_power(1 + strain / self.peak_strain, self.exponent) - 1)

    def steel_stress(self, strain: Number) -> Float[Array, "*points"]:
        """Strain and stress are positive in tension."""
        elastic, yielded = self._knee()
        stress = jnp.clip(
            self.steel_modulus * strain, -self.compressive_yield, self.steel_modulus * elastic
        )
        if self.proportional_limit is not None:
            stress += (self.tensile_yield - self.proportional_limit) * _ramp(
                strain, elastic, yielded
            )
        if self.hardening is not None:
            gain = self.hardening.strength - self.tensile_yield
            stress += gain * _ramp(
                strain, jnp.maximum(self.hardening.start, yielded), self.hardening.end
            )
        return stress

    def _knee(self) -> tuple[Number, Number]:
        """The strains at which the steel leaves its straight line, and at which it yields."""
        straight = self.tensile_yield / self.steel_modulus
        if self.proportional_limit is None:
            return straight, straight
        return self.proportional_limit / self.steel_modulus, straight + _PROOF_STRAIN


class Regime(IntEnum):
    """What the steel in the less compressed face is doing when the concrete crushes."""

    BEYOND = 0
    """The axial force alone is more than the section can carry."""
    COMPRESSED = 1
    """It is in compression. Oengo's method and tests stop short of this."""
    CONCRETE = 2
    """It is elastic, so the concrete governs."""
    TRANSITION = 3
    PLATEAU = 4
    HARDENING = 5
    RUPTURE = 6
    """It has reached its tensile strength."""


class Failure(NamedTuple):
    """A section at its ultimate load, in SI. All is NaN where the regime is `BEYOND`.

    Forces, strains and stresses are positive in tension. M is positive when sagging, about the
    centroid of the concrete outline.
    """

    normal: Float[Array, "*points"]
    moment: Float[Array, "*points"]
    neutral_axis: Float[Array, "*points"]
    """Its depth from the more compressed face."""
    top_strain: Float[Array, "*points"]
    bottom_strain: Float[Array, "*points"]
    top_steel_stress: Float[Array, "*points"]
    bottom_steel_stress: Float[Array, "*points"]
    regime: Int[Array, "*points"]
    """A value of `Regime`."""


@jax.jit
def moment_capacity(
    section: Section, laws: Laws, normal: Number = 0.0, hogging: Any = False
) -> Failure:
    """Failure under the greatest moment, or if `hogging` the least, at a given axial force in N."""
    stack = Stack.of(section).turned(hogging)
    start = zeros_for(stack, laws, normal)
    stage = root(lambda stage: normal - _forces(stack, laws, stage)[0], start, 2.0)
    least, most = (_forces(stack, laws, end)[0] for end in (2.0, 0.0))
    slack = 1e-9 * (most - least)
    return _failure(
        stack, laws, stage, hogging, (least - slack <= normal) & (normal <= most + slack)
    )


@jax.jit
def capacity(section: Section, laws: Laws, normal: Number, moment: Number) -> Failure:
    """Failure when N and M grow in proportion, as under a load at a fixed eccentricity."""
    stack, stage, hogging = _along_ray(Stack.of(section), laws, normal, moment, root)
    return _failure(stack, laws, stage, hogging, jnp.isfinite(normal + moment))


@jax.jit
def utilisation(
    section: Section, laws: Laws, normal: Number, moment: Number
) -> Float[Array, "*points"]:
    """N and M as a share of those at failure in the same proportion. It is always finite."""
    failure, depth = capacity(section, laws, normal, moment), section.properties().depth
    # Not `jnp.hypot`, whose compiled derivative here lost the share of its larger argument.
    reach = jnp.sqrt(failure.normal**2 + (failure.moment / depth) ** 2)
    return heading(normal, moment, depth)[0] / reach


@partial(jax.jit, static_argnames="points")
def interaction_curve(section: Section, laws: Laws, points: int = 100) -> Failure:
    """The closed N-M curve: from pure tension by sagging to pure compression, and back by hogging.

    Each half has `points` steps.
    """
    around = np.linspace(-1, 1, 2 * points + 1)
    hogging = around > 0
    stack = Stack.of(section).turned(hogging)
    return _failure(stack, laws, 2 * (1 - abs(around)) ** 1.5, hogging, True)


@jax.jit
def share(stack: Stack, laws: Laws, normal: Number, moment: Number) -> Float[Array, "*points"]:
    """As `utilisation`, about the stack's own axis, and with first derivatives only.

    They come from the curve's tangent, so none passes through the root, and far less is compiled.
    """
    held = jax.lax.stop_gradient((stack, laws, normal, moment))
    turned, stage, hogging = _along_ray(*held, bisect)
    stage = jnp.clip(stage, 10 * _TINY, 2 - 1e-6)
    (force, couple), (along, across) = jax.jvp(
        partial(_forces, turned, held[1]), (stage,), (jnp.ones_like(stage),)
    )
    value = jnp.hypot(held[2], held[3] / turned.depth) / jnp.hypot(force, couple / turned.depth)
    reach = force * across - couple * along
    force, couple = _forces(stack.turned(hogging), laws, stage)
    gap = (normal - value * force) * across - (
        jnp.where(hogging, -moment, moment) - value * couple
    ) * along
    return value + (gap - jax.lax.stop_gradient(gap)) / jnp.where(reach > 0, reach, jnp.inf)


def _along_ray(
    stack: Stack, laws: Laws, normal: Number, moment: Number, solve: Callable[..., Any]
) -> tuple[Stack, Any, Any]:
    """The stack with its compressed face up, the stage, and whether it is hogging."""
    depth = stack.depth
    _, x, y = heading(normal, moment, depth)
    # The two halves of the curve meet at uniform strain, which need not be at M = 0.
    force, couple = _forces(stack, laws, jnp.where(x > 0, 0.0, 2.0))
    hogging = x * (force * y - couple / depth * x) + (x == 0) * y < 0
    stack, y = stack.turned(hogging), jnp.where(hogging, -y, y)

    def beyond(stage: Any) -> Any:
        force, couple = _forces(stack, laws, stage)
        couple /= depth
        # A half may turn through more than 180°, so a cross product serves only near the ray.
        near, far = x * couple - y * force, x * jnp.sqrt(force**2 + couple**2) - force
        return jnp.where(x * force + y * couple > 0, near, far)

    return stack, solve(beyond, zeros_for(stack, laws, x), 2.0), hogging


def _plane(stack: Stack, laws: Laws, stage: Any) -> tuple[Any, Any, Any]:
    """The depths of the plateau and of all compressed concrete, and curvature over peak strain."""
    rising = jnp.minimum(laws.peak_strain / laws.crushing_strain, 1.0)
    reach = stack.depth * jnp.clip(stage, _TINY, 1.0)
    return (1 - rising) * reach, reach, jnp.minimum(2 - stage, 1.0) / (rising * reach)


@jax.jit
def _forces(stack: Stack, laws: Laws, stage: Any) -> tuple[Any, Any]:
    """N and M, integrated in closed form. Bars are net of the concrete that they displace."""
    plateau, reach, slope = _plane(stack, laws, stage)
    n, force, about_top = laws.exponent, 0.0, 0.0
    # The outline is a sum of rectangles that all hang from the top, some of negative width.
    for (width, _, edge), below in zip(stack.layers(), [*stack.widths[1:], 0.0], strict=True):
        end = jnp.minimum(edge, reach)
        curved = jnp.maximum(end - plateau, 0.0)
        lost, weight = curved * _power(slope * curved, n), laws.strength * (below - width)
        force += weight * (end - lost / (n + 1))
        about_top += weight * (end**2 / 2 - lost * (plateau / (n + 1) + curved / (n + 2)))
    for area, level in stack.bars():
        strain = laws.peak_strain * (slope * (level - plateau) - 1)
        pull = area * (laws.steel_stress(strain) - laws.concrete_stress(strain))
        force, about_top = force + pull, about_top + pull * level
    return force, about_top - force * stack.axis


def _failure(stack: Stack, laws: Laws, stage: Any, hogging: Any, possible: Any) -> Failure:
    plateau, _, slope = _plane(stack, laws, stage)
    force, couple = _forces(stack, laws, stage)
    faces, bars = (
        [laws.peak_strain * (slope * (level - plateau) - 1) for level in levels]
        for levels in ((0.0, stack.depth), (stack.cover, stack.depth - stack.cover))
    )

    def upright(first: Any, second: Any) -> tuple[Any, Any]:
        return jnp.where(hogging, second, first), jnp.where(hogging, first, second)

    corners = [0.0, *laws._knee()]
    if laws.hardening is not None:
        corners += [jnp.maximum(laws.hardening.start, corners[-1]), laws.hardening.end]
    regime = Regime.COMPRESSED.value + sum((bars[1] > corner).astype(int) for corner in corners)
    values = (
        force,
        jnp.where(hogging, -couple, couple),
        plateau + 1 / jnp.maximum(slope, _TINY),
        *upright(*faces),
        *upright(*map(laws.steel_stress, bars)),
    )
    numbers = [jnp.where(possible, value, jnp.nan) for value in values]
    return Failure(
        *jnp.broadcast_arrays(*numbers), jnp.where(possible, regime, Regime.BEYOND.value)
    )  # type: ignore[call-arg]


def _power(base: Any, exponent: Number) -> Any:
    """Of a base held between 0 and 1. Unlike `**`, this compiles to vector instructions."""
    return jnp.exp(exponent * jnp.log(jnp.clip(base, _TINY, 1.0)))


def _ramp(value: Any, start: Number, end: Number) -> Any:
    return jnp.clip((value - start) / (end - start), 0.0, 1.0)
