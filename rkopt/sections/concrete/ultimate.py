"""The ultimate load of a reinforced section under N and M, for any parabola and plateau.

Each function finds the `stage` of the strain plane at failure, as strain_planes.py defines it.
A hogging section is turned over, solved as a sagging one, and turned back.
"""

from collections.abc import Callable
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.parameters.units import Number
from rkopt.sections.concrete.laws import Laws
from rkopt.sections.concrete.roots import (
    LoadRay,
    PointwiseFunction,
    bracketed_root,
    root,
    zeros_for,
)
from rkopt.sections.concrete.strain_planes import (
    LEAST_STAGE,
    PURE_COMPRESSION,
    PURE_TENSION,
    StrainPlane,
    resultants,
)
from rkopt.sections.shapes import Section
from rkopt.sections.stack import Pointwise, PointwiseMask, Stack

_AXIAL_ROUNDING = 1e-9
"""A force may pass either axial limit by this share of their range, and not be `BEYOND`."""
_LEAST_GRADIENT = 1e-12
"""Uniform strain has its neutral axis far away, but not at infinity."""
_STAGES_WITH_TANGENT = (10 * LEAST_STAGE, PURE_COMPRESSION - 1e-6)
"""At its very ends the N-M curve stands still as the stage changes, and so has no tangent."""
_CURVE_SPACING = 1.5
"""This power crowds the points of the N-M curve towards pure tension, where it moves fastest."""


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


class _CurvePoint(NamedTuple):
    """A point of the N-M curve."""

    stack: Stack
    """With its more compressed face up."""
    stage: Number
    hogging: PointwiseMask


@jax.jit
def moment_capacity(
    section: Section, laws: Laws, normal: Number = 0.0, hogging: PointwiseMask = False
) -> Failure:
    """Failure under the greatest moment, or if `hogging` the least, at a given axial force in N."""
    stack = Stack.of(section).turned(hogging)

    def axial_force(stage: Number) -> Pointwise:
        return resultants(stack, laws, stage)[0]

    start = zeros_for(stack, laws, normal)
    stage = root(lambda stage: jnp.subtract(normal, axial_force(stage)), start, PURE_COMPRESSION)

    least = axial_force(PURE_COMPRESSION)
    most = axial_force(PURE_TENSION)
    rounding = _AXIAL_ROUNDING * (most - least)
    possible = (least - rounding <= normal) & (normal <= most + rounding)
    return _failure(_CurvePoint(stack, stage, hogging), laws, possible)


@jax.jit
def capacity(section: Section, laws: Laws, normal: Number, moment: Number) -> Failure:
    """Failure when N and M grow in proportion, as under a load at a fixed eccentricity."""
    point = _along_ray(Stack.of(section), laws, normal, moment, root)
    return _failure(point, laws, jnp.isfinite(normal + moment))


@jax.jit
def utilisation(
    section: Section, laws: Laws, normal: Number, moment: Number
) -> Float[Array, "*points"]:
    """N and M as a share of those at failure in the same proportion. It is always finite."""
    failure = capacity(section, laws, normal, moment)
    depth = section.properties().depth
    # Not `jnp.hypot`, whose compiled derivative here lost the share of its larger argument.
    resistance = jnp.sqrt(failure.normal**2 + (failure.moment / depth) ** 2)
    return LoadRay.of(normal, moment, depth).size / resistance


@partial(jax.jit, static_argnames="points")
def interaction_curve(section: Section, laws: Laws, points: int = 100) -> Failure:
    """The closed N-M curve: from pure tension by sagging to pure compression, and back by hogging.

    Each half has `points` steps.
    """
    around = np.linspace(-1, 1, 2 * points + 1)
    hogging = around > 0
    stage = PURE_COMPRESSION * (1 - abs(around)) ** _CURVE_SPACING
    stack = Stack.of(section).turned(hogging)
    return _failure(_CurvePoint(stack, stage, hogging), laws, True)


@jax.jit
def tangent_utilisation(
    stack: Stack, laws: Laws, normal: Number, moment: Number
) -> Float[Array, "*points"]:
    """As `utilisation`, about the stack's own axis, and with first derivatives only.

    They come from the curve's tangent, so none passes through the root, and far less is compiled.
    The load L = (N, M) is u times the resistance R at the stage s. Differentiate L = u R, and
    cross it with the tangent T = ∂R/∂s to be rid of ds:

        du = ((dL − u dR) × T) / (R × T),    with dR taken at a constant stage.
    """
    held = jax.lax.stop_gradient((stack, laws, normal, moment))
    hogging, stage, value, tangent, resistance = _held_failure(*held)

    sagging_moment = jnp.where(hogging, -moment, moment)
    resisted_normal, resisted_moment = resultants(stack.turned(hogging), laws, stage)
    excess = (normal - value * resisted_normal, sagging_moment - value * resisted_moment)
    change = _cross(excess, tangent)
    lever = _cross(resistance, tangent)
    return value + (change - jax.lax.stop_gradient(change)) / jnp.where(lever > 0, lever, jnp.inf)


class _Tangency(NamedTuple):
    """Where a load's ray meets the N-M curve. Each pair is N and M of the turned section."""

    hogging: PointwiseMask
    stage: Pointwise
    utilisation: Pointwise
    tangent: tuple[Pointwise, Pointwise]
    resistance: tuple[Pointwise, Pointwise]


def _held_failure(stack: Stack, laws: Laws, normal: Number, moment: Number) -> _Tangency:
    """For arguments that carry no derivatives."""
    turned, stage, hogging = _along_ray(stack, laws, normal, moment, bracketed_root)
    stage = jnp.clip(stage, *_STAGES_WITH_TANGENT)
    curve = partial(resultants, turned, laws)
    resistance, tangent = jax.jvp(curve, (stage,), (jnp.ones_like(stage),))
    load_size = jnp.hypot(normal, moment / turned.depth)
    resistance_size = jnp.hypot(resistance[0], resistance[1] / turned.depth)
    return _Tangency(hogging, stage, load_size / resistance_size, tangent, resistance)


def _cross(first: tuple[Number, Number], second: tuple[Number, Number]) -> Number:
    return first[0] * second[1] - first[1] * second[0]


def _along_ray(
    stack: Stack,
    laws: Laws,
    normal: Number,
    moment: Number,
    find_root: Callable[[PointwiseFunction, Pointwise, float], Pointwise],
) -> _CurvePoint:
    """Where the ray from the origin through the load meets the N-M curve."""
    depth = stack.depth
    ray = LoadRay.of(normal, moment, depth)
    hogging = _is_hogging(stack, laws, ray)
    turned = stack.turned(hogging)
    bending = jnp.where(hogging, -ray.bending, ray.bending)

    def past_the_ray(stage: Pointwise) -> Pointwise:
        """Positive where the curve has turned further from pure tension than the ray has."""
        force, couple = resultants(turned, laws, stage)
        couple = couple / depth
        # A half may turn through more than 180°, so a cross product serves only near the ray.
        is_near = ray.axial * force + bending * couple > 0
        by_sine = _cross((ray.axial, bending), (force, couple))
        by_cosine = ray.axial * jnp.sqrt(force**2 + couple**2) - force
        return jnp.where(is_near, by_sine, by_cosine)

    start = zeros_for(turned, laws, ray.axial)
    return _CurvePoint(turned, find_root(past_the_ray, start, PURE_COMPRESSION), hogging)


def _is_hogging(stack: Stack, laws: Laws, ray: LoadRay) -> PointwiseMask:
    """The two halves of the curve meet at uniform strain, which need not be at M = 0."""
    nearer_end = jnp.where(ray.axial > 0, PURE_TENSION, PURE_COMPRESSION)
    force, couple = resultants(stack, laws, nearer_end)
    side = ray.axial * _cross((force, couple / stack.depth), (ray.axial, ray.bending))
    return jnp.where(ray.axial == 0, ray.bending, side) < 0


def _failure(point: _CurvePoint, laws: Laws, possible: PointwiseMask) -> Failure:
    """The section at that point, the right way up again."""
    stack, stage, hogging = point
    plane = StrainPlane.at(stack, laws, stage)
    normal, moment = resultants(stack, laws, stage)
    face_strains = [plane.strain(laws, level) for level in (0.0, stack.depth)]
    bar_strains = [plane.strain(laws, level) for level in stack.bar_levels()]
    bar_stresses = [laws.steel_stress(strain) for strain in bar_strains]

    values = (
        normal,
        jnp.where(hogging, -moment, moment),
        plane.plateau_depth + 1 / jnp.maximum(plane.gradient, _LEAST_GRADIENT),
        *_upright(hogging, *face_strains),
        *_upright(hogging, *bar_stresses),
    )
    numbers = jnp.broadcast_arrays(*(jnp.where(possible, value, jnp.nan) for value in values))
    regime = jnp.where(possible, _regime(laws, bar_strains[1]), Regime.BEYOND.value)
    return Failure._make([*numbers, regime])


def _upright(hogging: PointwiseMask, upper: Number, lower: Number) -> tuple[Pointwise, Pointwise]:
    """The values at the top and the bottom, from those of the turned section."""
    return jnp.where(hogging, lower, upper), jnp.where(hogging, upper, lower)


def _regime(laws: Laws, steel_strain: Pointwise) -> Int[Array, "*#points"]:
    """Each corner of the steel's law that the strain has passed moves the regime on by one."""
    elastic_strain, yield_strain = laws.yield_strains()
    corners = [elastic_strain, yield_strain]
    if laws.hardening is not None:
        corners += [jnp.maximum(laws.hardening.start, yield_strain), laws.hardening.end]
    regime = Regime.COMPRESSED.value + (steel_strain > 0).astype(int)
    for corner in corners:
        regime += (steel_strain > corner).astype(int)
    return regime
