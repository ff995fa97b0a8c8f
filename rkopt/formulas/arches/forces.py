"""Forces in the arch from loads and strains, by the elastic centre."""

from typing import Literal, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.arches.elastic_weights import (
    ParabolicArch,
    bending_centre,
    moment_beyond,
    thrust_share,
    weight_moment,
)
from rkopt.formulas.calling import formula
from rkopt.parameters.units import Number

_STEPS = 200
"""In each of the three smooth pieces of an influence line."""
_ROUNDING = 1e-13
"""In spans. It prevents 0/0 for a section at a hinge, whose influence line vanishes altogether."""


class ArchForces(NamedTuple):
    """The left reaction and the forces in one section."""

    thrust: Number
    """In N, inwards."""
    vertical: Number
    """In N, upwards."""
    normal: Number
    """In N, positive in tension."""
    moment: Number
    """In N m, positive when sagging."""


class _UnitForces(NamedTuple):
    """Forces over the load P, and moments over P l."""

    thrust: Number
    """The moment H f."""
    vertical: Number
    """The left reaction."""
    moment: Number
    """The crown's, less what the loads add on the way to the section."""
    passed: Number
    """The load to the left of the section."""


@formula
def point_load(arch: ParabolicArch, load: Number, position: Number, at: Number = 0.0) -> ArchForces:
    """Forces from a downward load in N at `position`: Boussiron's influence lines."""
    offset = 2 * position - 1
    from_crown = jnp.abs(offset)
    on_right = offset >= 0
    t0, t1, t2 = (moment_beyond(arch, order, from_crown) for order in range(3))
    far_reaction = t1 / (2 * weight_moment(arch, 2)) if _clamped(arch) else (1 - from_crown) / 2
    thrust, crown = _symmetric_part(arch, t0 / 4, t2 / 4, (1 - from_crown) / 4)
    about_section = jnp.maximum(at - position, 0)
    about_crown = jnp.where(on_right, 0, 0.5 - position)
    statics = _UnitForces(
        thrust=thrust,
        vertical=jnp.where(on_right, far_reaction, 1 - far_reaction),
        moment=crown - (about_section - about_crown),
        passed=position < at,
    )
    return _at_section(arch, at, load, statics)


@formula
def uniform_load(arch: ParabolicArch, load: Number, at: Number = 0.0) -> ArchForces:
    """Forces from a downward load in N/m of span (Schlüter). Only rib shortening bends the arch."""
    thrust, crown = _uniform_part(arch)
    moment = crown - (at**2 - 0.25) / 2
    statics = _UnitForces(thrust, vertical=0.5, moment=moment, passed=at)
    return _at_section(arch, at, load * arch.span, statics)


@formula
def half_load(arch: ParabolicArch, load: Number, at: Number = 0.0) -> ArchForces:
    """Forces from a downward load in N/m on the left half of the span (Schlüter)."""
    thrust, crown = _uniform_part(arch)
    restraint = weight_moment(arch, 3) / weight_moment(arch, 2) if _clamped(arch) else 1.0
    passed = jnp.minimum(at, 0.5)
    about_section = passed * (at - passed / 2)
    about_crown = 1 / 8
    statics = _UnitForces(
        thrust=thrust / 2,
        vertical=1 / 2 - restraint / 8,
        moment=crown / 2 - (about_section - about_crown),
        passed=passed,
    )
    return _at_section(arch, at, load * arch.span, statics)


@formula
def lane_load(
    arch: ParabolicArch, load: Number, at: Number = 0.0, worst: Literal["sag", "hog"] = "hog"
) -> ArchForces:
    """Boussiron's envelope: forces from a load in N/m wherever it sags, or hogs, the section.

    The influence lines are summed over 600 steps, which is within 0.01 %.
    """
    # The lines have kinks at the section and at the crown, so steps end there.
    kinks = jnp.array([0, jnp.minimum(at, 0.5), jnp.maximum(at, 0.5), 1])
    ends = kinks[:-1, None] + jnp.diff(kinks)[:, None] * np.linspace(0, 1, _STEPS + 1)
    lines = point_load(arch, 1, ends, at)

    sign = 1 if worst == "sag" else -1
    adverse = _step_means(jnp.maximum(sign * lines.moment, 0))
    covered = adverse / (_step_means(jnp.abs(lines.moment)) + _ROUNDING * arch.span)
    loads = load * arch.span * jnp.diff(ends) * covered

    thrust = jnp.sum(loads * _step_means(lines.thrust))
    vertical = jnp.sum(loads * _step_means(lines.vertical))
    passed = jnp.sum(loads * (_step_means(ends) < at))
    normal = _normal(arch, at, thrust, vertical - passed)
    return ArchForces(thrust, vertical, normal, sign * jnp.sum(loads * adverse))


@formula
def free_strain(
    arch: ParabolicArch, strain: Number, at: Number = 0.0, curvature: Number = 0.0
) -> ArchForces:
    """Forces from warming or shrinkage (Boussiron, Schlüter).

    `strain` lengthens the rib; subtract that of a tie, or the abutments' spread over the span.
    `curvature`, in 1/m, is positive when the underside is the warmer, and acts per length of span.
    """
    if arch.supports == "three_hinged":
        return ArchForces(0.0, 0.0, 0.0, 0.0)
    depth, flexibility = bending_centre(arch)
    spread = strain + curvature * arch.rise * (depth - 1 / 3)
    thrust = thrust_share(arch) * arch.bending * spread / (flexibility * arch.rise**2)
    at_centre = (
        -arch.bending * curvature / weight_moment(arch, 0) if arch.supports == "fixed" else 0
    )
    crown = at_centre - thrust * arch.rise * depth
    statics = _UnitForces(
        thrust=thrust * arch.rise / arch.span,
        vertical=0.0,
        moment=crown / arch.span,
        passed=0.0,
    )
    return _at_section(arch, at, 1.0, statics)


@formula
def crown_lift(arch: ParabolicArch, strain: Number) -> Number:
    """How far a free strain of the rib raises the crown, in m (Boussiron)."""
    return strain * (arch.rise + point_load(arch, 1, 0.5).thrust * arch.span)


def _clamped(arch: ParabolicArch) -> bool:
    return arch.supports in ("fixed", "one_hinged")


def _symmetric_part(
    arch: ParabolicArch, t0: Number, t2: Number, beam_moment: Number
) -> tuple[Number, Number]:
    """H f and the crown's moment, over P l.

    With m the load's moment in each half as a cantilever, t₀ = ∫ w m dξ and t₂ = ∫ w m ξ² dξ.
    `beam_moment` is that at the middle of a simple beam. The crown neither opens nor closes if

        H f = λ (t₂ − ζ t₀ − M (μ₂ − ζ μ₀)) / D

    where M is the moment at the elastic centre.
    """
    if arch.supports == "three_hinged":
        return beam_moment, 0.0
    mu0 = weight_moment(arch, 0)
    mu2 = weight_moment(arch, 2)
    depth, flexibility = bending_centre(arch)
    if arch.supports == "fixed":
        at_centre = t0 / mu0
    elif arch.supports == "one_hinged":
        at_centre = 0.0
    else:
        at_centre = beam_moment
    gap = t2 - depth * t0 - at_centre * (mu2 - depth * mu0)
    thrust = thrust_share(arch) * gap / flexibility
    return thrust, at_centre - depth * thrust


def _uniform_part(arch: ParabolicArch) -> tuple[Number, Number]:
    return _symmetric_part(arch, weight_moment(arch, 2) / 8, weight_moment(arch, 4) / 8, 1 / 8)


def _at_section(arch: ParabolicArch, at: Number, load: Number, unit: _UnitForces) -> ArchForces:
    """The forces in SI under a whole `load` in N, by statics."""
    offset = 2 * at - 1
    thrust = load * unit.thrust * arch.span / arch.rise
    shear = load * (unit.vertical - unit.passed)
    moment = unit.moment + unit.vertical * offset / 2 + unit.thrust * offset**2
    return ArchForces(
        thrust=thrust,
        vertical=load * unit.vertical,
        normal=_normal(arch, at, thrust, shear),
        moment=load * arch.span * moment,
    )


def _normal(arch: ParabolicArch, at: Number, thrust: Number, shear: Number) -> Number:
    slope = 4 * arch.rise * (1 - 2 * at) / arch.span
    return -(thrust + shear * slope) / jnp.sqrt(1 + slope**2)


def _step_means(line: Number) -> Float[Array, "pieces steps"]:
    """The mean of each step's ends, for values at [pieces, steps + 1]."""
    values = jnp.asarray(line)
    return (values[:, 1:] + values[:, :-1]) / 2
