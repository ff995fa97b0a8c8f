"""The arch, and what follows from its elastic weights alone.

ξ runs from 0 at the crown to 1 at a springing, where the axis lies f ξ² below the crown. By
Chalos' law the elastic weight ds/EI, over its value at the crown, is

    w(ξ) = 1 − (1 − 1/ratio) ξ^exponent
"""

from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

import jax
import jax.numpy as jnp

from rkopt.formulas.calling import ArchSupports, check_word, formula
from rkopt.formulas.numerics import power
from rkopt.parameters.units import Number


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class ParabolicArch:
    """A symmetric parabolic arch, with its span and rise in m."""

    span: Number
    rise: Number
    supports: ArchSupports = field(default="fixed", metadata={"static": True})
    ratio: Number = 1.0
    """I cos φ at the springing over I at the crown: 1 is the secant law."""
    exponent: Number = 2.0
    """Of Chalos' law; 1 gives Ritter's."""
    bending: Number = 1.0
    """EI at the crown, in N m². Loads on a rigid axis cause the same forces whatever it is."""
    axial: Number = inf
    """EA cos φ, in N, taken as constant."""
    tie: Number = inf
    """EA of a tie between the springings, in N. Infinite for rigid abutments."""

    def __post_init__(self) -> None:
        check_word("supports", self.supports, ArchSupports)


class ElasticCentre(NamedTuple):
    """Where an extra thrust acts, and how the arch yields to it."""

    depth: Number
    """ζ: below the crown, as a fraction of the rise."""
    flexibility: Number
    """D: a unit thrust bends the span shorter by D l f²/EI."""


class JackTest(NamedTuple):
    """How an open crown joint moves, in m."""

    opening: Number
    lift: Number


@formula
def reduced_inertia(at: Number, ratio: Number, exponent: Number = 2.0) -> Number:
    """Chalos' law: I cos φ over the crown's inertia, at a fraction of the span."""
    return 1 / (1 - (1 - 1 / ratio) * power(jnp.abs(2 * at - 1), exponent))


@formula
def elastic_centre(arch: ParabolicArch) -> ElasticCentre:
    """Boussiron's pure numbers ζ and D. Hinges draw the centre to their level.

    A three-hinged arch yields without bending: its flexibility is infinite.
    """
    depth, flexibility = bending_centre(arch)
    return ElasticCentre(depth, inf if arch.supports == "three_hinged" else flexibility)


@formula
def thrust_share(arch: ParabolicArch) -> Number:
    """Schlüter's λ: the fraction of the thrust that is left after rib and tie have stretched."""
    if arch.supports == "three_hinged":
        return 1.0
    stretch = arch.bending * (1 / arch.axial + 1 / arch.tie)
    return 1 / (1 + stretch / (bending_centre(arch).flexibility * arch.rise**2))


@formula
def jack_test(arch: ParabolicArch, force: Number) -> JackTest:
    """Boussiron's test: a force in N parts the two halves, which bend as cantilevers."""
    scale = force * arch.span * arch.rise / arch.bending
    return JackTest(
        opening=scale * arch.rise * weight_moment(arch, 4),
        lift=scale * arch.span * weight_moment(arch, 3) / 4,
    )


def weight_moment(arch: ParabolicArch, order: int) -> Number:
    """Boussiron's μₙ = ∫ w ξⁿ dξ over half the span, with n the `order`."""
    return 1 / (order + 1) - (1 - 1 / arch.ratio) / (order + arch.exponent + 1)


def moment_beyond(arch: ParabolicArch, order: int, load_at: Number) -> Number:
    """Tₙ = ∫ w ξⁿ (ξ − a) dξ, from a load at ξ = a to the springing."""

    def unweighted(n: Number | int) -> Number:
        return 1 / (n + 2) - load_at / (n + 1) + power(load_at, n + 2.0) / ((n + 1) * (n + 2))

    return unweighted(order) - (1 - 1 / arch.ratio) * unweighted(order + arch.exponent)


def bending_centre(arch: ParabolicArch) -> ElasticCentre:
    """ζ and D = ∫ w (ξ² − ζ)² dξ. Three hinges are taken as two."""
    mu0, mu2, mu4 = (weight_moment(arch, order) for order in (0, 2, 4))
    if arch.supports == "fixed":
        depth = mu2 / mu0
    elif arch.supports == "one_hinged":
        depth = 0.0
    else:
        depth = 1.0
    return ElasticCentre(depth, mu4 - 2 * depth * mu2 + depth**2 * mu0)
