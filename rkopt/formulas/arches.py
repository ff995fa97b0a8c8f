"""Parabolic arches whose inertia follows Chalos' law, after Boussiron (1936) and Schlüter (1919).

The forces are exact for an axis that cannot shorten. Axial strain enters as in Schlüter's theory
of flat arches: it only lowers the thrust, which is within 0.2 % at a rise of a tenth of the span.
"""

from dataclasses import dataclass, field
from math import inf
from typing import Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.formulas._calling import Real, Supports, check_word, formula
from rkopt.formulas._series import power

__all__ = [
    "ArchForces",
    "ElasticCentre",
    "JackTest",
    "ParabolicArch",
    "crown_lift",
    "elastic_centre",
    "free_strain",
    "half_load",
    "jack_test",
    "lane_load",
    "point_load",
    "reduced_inertia",
    "thrust_share",
    "uniform_load",
]


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class ParabolicArch:
    """A symmetric parabolic arch, with its span and rise in m."""

    span: Real
    rise: Real
    supports: Supports = field(default="fixed", metadata={"static": True})
    ratio: Real = 1.0
    """I cos φ at the springing over I at the crown: 1 is the secant law."""
    exponent: Real = 2.0
    """Of Chalos' law; 1 gives Ritter's."""
    bending: Real = 1.0
    """EI at the crown, in N m². Loads on a rigid axis cause the same forces whatever it is."""
    axial: Real = inf
    """EA cos φ, in N, taken as constant."""
    tie: Real = inf
    """EA of a tie between the springings, in N. Infinite for rigid abutments."""

    def __post_init__(self) -> None:
        check_word("supports", self.supports, Supports)


class ArchForces(NamedTuple):
    """The left reaction and the forces in one section."""

    thrust: Real
    """In N, inwards."""
    vertical: Real
    """In N, upwards."""
    normal: Real
    """In N, positive in tension."""
    moment: Real
    """In N m, positive when sagging."""


class ElasticCentre(NamedTuple):
    """Where an extra thrust acts, and how the arch yields to it."""

    depth: Real
    """ζ: below the crown, as a fraction of the rise."""
    flexibility: Real
    """D: a unit thrust bends the span shorter by D l f²/EI."""


class JackTest(NamedTuple):
    """How an open crown joint moves, in m."""

    opening: Real
    lift: Real


@formula
def reduced_inertia(at: Real, ratio: Real, exponent: Real = 2.0) -> Real:
    """Chalos' law: I cos φ over the crown's inertia, at a fraction of the span."""
    return 1 / (1 - (1 - 1 / ratio) * power(jnp.abs(2 * at - 1), exponent))


@formula
def elastic_centre(arch: ParabolicArch) -> ElasticCentre:
    """Boussiron's pure numbers ζ and D. Hinges draw the centre to their level.

    A three-hinged arch yields without bending: its flexibility is infinite.
    """
    depth, flexibility = _centre(arch)
    return ElasticCentre(depth, inf if arch.supports == "three_hinged" else flexibility)


@formula
def thrust_share(arch: ParabolicArch) -> Real:
    """Schlüter's λ: the fraction of the thrust that is left after rib and tie have stretched."""
    if arch.supports == "three_hinged":
        return 1.0
    stretch = arch.bending * (1 / arch.axial + 1 / arch.tie)
    return 1 / (1 + stretch / (_centre(arch).flexibility * arch.rise**2))


@formula
def point_load(arch: ParabolicArch, load: Real, position: Real, at: Real = 0.0) -> ArchForces:
    """Forces from a downward load in N at `position`: Boussiron's influence lines."""
    offset = 2 * position - 1
    reach = jnp.abs(offset)
    t0, t1, t2 = (_tail(arch, order, reach) for order in range(3))
    far = t1 / (2 * _weight(arch, 2)) if _clamped(arch) else (1 - reach) / 2
    vertical = jnp.where(offset >= 0, far, 1 - far)
    thrust, crown = _symmetric_part(arch, t0 / 4, t2 / 4, (1 - reach) / 4)
    between = jnp.maximum(at - position, 0) - jnp.where(offset >= 0, 0, 0.5 - position)
    passed = position < at
    return _forces(arch, at, load, thrust, vertical, crown - between, passed)


@formula
def uniform_load(arch: ParabolicArch, load: Real, at: Real = 0.0) -> ArchForces:
    """Forces from a downward load in N/m of span (Schlüter). Only rib shortening bends the arch."""
    thrust, crown = _uniform_part(arch)
    return _forces(arch, at, load * arch.span, thrust, 0.5, crown - (at**2 - 0.25) / 2, at)


@formula
def half_load(arch: ParabolicArch, load: Real, at: Real = 0.0) -> ArchForces:
    """Forces from a downward load in N/m on the left half of the span (Schlüter)."""
    thrust, crown = _uniform_part(arch)
    vertical = 1 / 2 - (_weight(arch, 3) / _weight(arch, 2) if _clamped(arch) else 1) / 8
    passed = jnp.minimum(at, 0.5)
    between = passed * (at - passed / 2) - 1 / 8
    return _forces(arch, at, load * arch.span, thrust / 2, vertical, crown / 2 - between, passed)


@formula
def lane_load(
    arch: ParabolicArch, load: Real, at: Real = 0.0, worst: Literal["sag", "hog"] = "hog"
) -> ArchForces:
    """Boussiron's envelope: forces from a load in N/m wherever it sags, or hogs, the section.

    The influence lines are summed over 600 steps, which is within 0.01 %.
    """
    steps = np.linspace(0, 1, 201)
    kinks = jnp.array([0, jnp.minimum(at, 0.5), jnp.maximum(at, 0.5), 1])
    ends = kinks[:-1, None] + jnp.diff(kinks)[:, None] * steps
    sign = 1 if worst == "sag" else -1
    lines = point_load(arch, 1, ends, at)

    def mean(line: Real) -> Real:
        return (line[:, 1:] + line[:, :-1]) / 2

    adverse = mean(jnp.maximum(sign * lines.moment, 0))
    # The line vanishes altogether for a section at a hinge.
    covered = adverse / (mean(jnp.abs(lines.moment)) + 1e-13 * arch.span)
    loads = load * arch.span * jnp.diff(ends) * covered
    thrust, vertical = jnp.sum(loads * mean(lines.thrust)), jnp.sum(loads * mean(lines.vertical))
    normal = _normal(arch, at, thrust, vertical - jnp.sum(loads * (mean(ends) < at)))
    return ArchForces(thrust, vertical, normal, sign * jnp.sum(loads * adverse))


@formula
def free_strain(
    arch: ParabolicArch, strain: Real, at: Real = 0.0, curvature: Real = 0.0
) -> ArchForces:
    """Forces from warming or shrinkage (Boussiron, Schlüter).

    `strain` lengthens the rib; subtract that of a tie, or the abutments' spread over the span.
    `curvature`, in 1/m, is positive when the underside is the warmer, and acts per length of span.
    """
    if arch.supports == "three_hinged":
        return ArchForces(0.0, 0.0, 0.0, 0.0)
    depth, flexibility = _centre(arch)
    spread = strain + curvature * arch.rise * (depth - 1 / 3)
    thrust = thrust_share(arch) * arch.bending * spread / (flexibility * arch.rise**2)
    held = -arch.bending * curvature / _weight(arch, 0) if arch.supports == "fixed" else 0
    crown = held - thrust * arch.rise * depth
    return _forces(arch, at, 1, thrust * arch.rise / arch.span, 0, crown / arch.span, 0)


@formula
def crown_lift(arch: ParabolicArch, strain: Real) -> Real:
    """How far a free strain of the rib raises the crown, in m (Boussiron)."""
    return strain * (arch.rise + point_load(arch, 1, 0.5).thrust * arch.span)


@formula
def jack_test(arch: ParabolicArch, force: Real) -> JackTest:
    """Boussiron's test: a force in N parts the two halves, which bend as cantilevers."""
    scale = force * arch.span * arch.rise / arch.bending
    return JackTest(scale * arch.rise * _weight(arch, 4), scale * arch.span * _weight(arch, 3) / 4)


def _clamped(arch: ParabolicArch) -> bool:
    return arch.supports in ("fixed", "one_hinged")


def _weight(arch: ParabolicArch, order: int) -> Real:
    """μ: a moment of the elastic weights about the crown, over half the span."""
    return 1 / (order + 1) - (1 - 1 / arch.ratio) / (order + arch.exponent + 1)


def _tail(arch: ParabolicArch, order: int, reach: Real) -> Real:
    """T: as `_weight`, with each weight beyond the load times its distance from the load."""

    def plain(q: Real) -> Real:
        return 1 / (q + 2) - reach / (q + 1) + power(reach, q + 2) / ((q + 1) * (q + 2))

    return plain(order) - (1 - 1 / arch.ratio) * plain(order + arch.exponent)


def _centre(arch: ParabolicArch) -> ElasticCentre:
    w0, w2, w4 = (_weight(arch, order) for order in (0, 2, 4))
    depth = {"fixed": w2 / w0, "one_hinged": 0.0}.get(arch.supports, 1.0)
    return ElasticCentre(depth, w4 - 2 * depth * w2 + depth**2 * w0)


def _symmetric_part(arch: ParabolicArch, t0: Real, t2: Real, beam: Real) -> tuple[Real, Real]:
    """H f and the crown moment, from the weighted cantilever moments and the beam moment."""
    if arch.supports == "three_hinged":
        return beam, 0.0
    w0, w2 = _weight(arch, 0), _weight(arch, 2)
    depth, flexibility = _centre(arch)
    level = {"fixed": t0 / w0, "one_hinged": 0.0}.get(arch.supports, beam)
    thrust = thrust_share(arch) * (t2 - depth * t0 - level * (w2 - depth * w0)) / flexibility
    return thrust, level - depth * thrust


def _uniform_part(arch: ParabolicArch) -> tuple[Real, Real]:
    return _symmetric_part(arch, _weight(arch, 2) / 8, _weight(arch, 4) / 8, 1 / 8)


def _forces(
    arch: ParabolicArch, at: Real, load: Real, thrust: Real, left: Real, moment: Real, passed: Real
) -> ArchForces:
    """Statics, from multiples of the load and span.

    `thrust` is H f; `moment` is the crown's, less what the loads add on the way to the section;
    `passed` is the load to the left of the section.
    """
    offset = 2 * at - 1
    horizontal = load * thrust * arch.span / arch.rise
    normal = _normal(arch, at, horizontal, load * (left - passed))
    moment = load * arch.span * (moment + left * offset / 2 + thrust * offset**2)
    return ArchForces(horizontal, load * left, normal, moment)


def _normal(arch: ParabolicArch, at: Real, thrust: Real, shear: Real) -> Real:
    slope = 4 * arch.rise * (1 - 2 * at) / arch.span
    return -(thrust + shear * slope) / jnp.sqrt(1 + slope**2)
