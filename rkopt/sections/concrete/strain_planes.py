"""The planes of strain at which a section fails with its top compressed, and their N and M.

One number, the `stage` s, runs through them all. From 0 to 1 the top is at the crushing strain
ε_cu while the neutral axis sinks through the depth h. From 1 to 2 the plane turns about the point
at the peak strain ε_c2, until it is uniform. With r = ε_c2 / ε_cu, and z below the top:

    compressed depth    x = h min(s, 1)
    plateau depth       p = (1 − r) x
    gradient            g = min(2 − s, 1) / (x − p)
    strain              ε(z) = ε_c2 (g (z − p) − 1)

Laws that hold a flange's mean strain to ε_c2 keep p above the middle of that flange.

The concrete's stress is −f above p, and −f (1 − (g (z − p))^n) below. A strip of unit width from
the top down to e ≤ x, of which c = max(e − p, 0) lies under the parabola, therefore carries

    force               −f (e − c (g c)^n / (n + 1))
    moment about top    −f (e² / 2 − c (g c)^n (p / (n + 1) + c / (n + 2)))
"""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import jax
import jax.numpy as jnp

from rkopt.parameters.units import Number
from rkopt.sections.concrete.laws import Laws, clipped_power
from rkopt.sections.corners import at_least, at_most, between, smooth_step
from rkopt.sections.stack import Pointwise, Stack

PURE_TENSION = 0.0
PURE_COMPRESSION = 2.0
"""The first stage and the last."""
LEAST_STAGE = 1e-12
"""The compressed depth divides the gradient, so it is never quite zero."""
_LEAST_OUTSTAND = 0.2
"""Of the web's width. A flange that stands out less counts in part, so that no capacity jumps."""


class StrainPlane(NamedTuple):
    """Depths are in m below the top."""

    plateau_depth: Pointwise
    compressed_depth: Pointwise
    gradient: Pointwise
    """The curvature over the peak strain."""

    @classmethod
    def at(cls, stack: Stack, laws: Laws, stage: Number) -> "StrainPlane":
        parabola_share = at_most(laws.peak_strain / laws.crushing_strain, 1.0)
        compressed_depth = between(stage, LEAST_STAGE, 1.0) * stack.depth
        curvature_left = at_most(PURE_COMPRESSION - stage, 1.0)
        plateau_depth = (1 - parabola_share) * compressed_depth
        if len(stack.widths) > 1:
            held = at_most(plateau_depth, stack.thicknesses[0] / 2)
            plateau_depth += laws.holds_flanges * _as_flange(stack) * (held - plateau_depth)
        gradient = curvature_left / (compressed_depth - plateau_depth)
        return cls(plateau_depth, compressed_depth, gradient)

    def strain(self, laws: Laws, level: Number) -> Pointwise:
        """At a depth below the top; positive in tension."""
        return (self.gradient * (level - self.plateau_depth) - 1) * laws.peak_strain


def _as_flange(stack: Stack) -> Pointwise:
    """1 if the top rectangle is a flange, and 0 if it is no wider than the one below."""
    return smooth_step((stack.widths[0] / stack.widths[1] - 1) / _LEAST_OUTSTAND)


@jax.jit
def resultants(stack: Stack, laws: Laws, stage: Number) -> tuple[Pointwise, Pointwise]:
    """N, and M about the stack's axis. Bars are net of the concrete that they displace."""
    plane = StrainPlane.at(stack, laws, stage)
    shares = [*_concrete_shares(stack, laws, plane), *_steel_shares(stack, laws, plane)]
    normal = reduce(jnp.add, [force for force, _ in shares])
    moment_about_top = reduce(jnp.add, [moment for _, moment in shares])
    return normal, moment_about_top - normal * stack.axis


def _concrete_shares(
    stack: Stack, laws: Laws, plane: StrainPlane
) -> Iterator[tuple[Pointwise, Pointwise]]:
    """Forces, each with its moment about the top.

    The outline is a sum of rectangles that all hang from the top, some of negative width.
    """
    widths_below = [*stack.widths[1:], 0.0]
    for (width, _, lower_edge), width_below in zip(stack.layers(), widths_below, strict=True):
        block_depth, first_moment = _stress_block(plane, laws.exponent, lower_edge)
        force_per_depth = laws.strength * (width_below - width)
        yield block_depth * force_per_depth, first_moment * force_per_depth


def _steel_shares(
    stack: Stack, laws: Laws, plane: StrainPlane
) -> Iterator[tuple[Pointwise, Pointwise]]:
    """The force in each layer of bars, with its moment about the top."""
    for area, level in stack.bars():
        strain = plane.strain(laws, level)
        force = (laws.steel_stress(strain) - laws.concrete_stress(strain)) * area
        yield force, force * level


def _stress_block(
    plane: StrainPlane, exponent: Number, lower_edge: Number
) -> tuple[Pointwise, Pointwise]:
    """The integral of stress over strength from the top to an edge, and its first moment."""
    end = at_most(lower_edge, plane.compressed_depth)
    curved = at_least(end - plane.plateau_depth, 0.0)
    shortfall = curved * clipped_power(plane.gradient * curved, exponent)
    lever = plane.plateau_depth / (exponent + 1) + curved / (exponent + 2)
    return end - shortfall / (exponent + 1), end**2 / 2 - shortfall * lever
