"""Prismatic beams, as collected by Schlüter (1919).

Lengths are in m. `point` is a downward load in N and `uniform` one in N/m. `bending` is EI in
N m². A sag is in m, positive downwards; moments are in N m, positive when sagging.
"""

from math import inf
from typing import Any, NamedTuple, TypeAlias

import jax.numpy as jnp
from jaxtyping import Float

from rkopt.formulas._calling import Real, compiled, formula

__all__ = [
    "ContinuousBeam",
    "ProppedCantilever",
    "cantilever_sag",
    "clamped_end_moment",
    "continuous_beam",
    "midspan_sag",
    "propped_cantilever",
    "tapered_cantilever_sag",
]

Spans: TypeAlias = Float[Any, " #spans"]
Piers: TypeAlias = Float[Any, " #spans+1"]


class ProppedCantilever(NamedTuple):
    """The prop's upward force in N, and the moment at the root."""

    prop: Real
    root_moment: Real


class ContinuousBeam(NamedTuple):
    """The moment over each support, and its upward reaction in N."""

    moment: Piers
    reaction: Piers


@formula
def cantilever_sag(
    length: Real, bending: Real, point: Real = 0.0, uniform: Real = 0.0, shear: Real = inf
) -> Real:
    """The sag of the tip, where `point` acts. `shear` is κGA in N; κ is 5/6 for a rectangle."""
    bend = (point / 3 + uniform * length / 8) * length**3 / bending
    return bend + (point + uniform * length / 2) * length / shear


@formula
def tapered_cantilever_sag(length: Real, bending: Real, point: Real) -> Real:
    """The tip's sag when the width runs out straight to nothing. `bending` is the root's."""
    return point * length**3 / (2 * bending)


@formula
def midspan_sag(
    span: Real, bending: Real, uniform: Real = 0.0, point: Real = 0.0, position: Real = 0.5
) -> Real:
    """The sag at the middle of a simple beam. `point` stands at a fraction of the span."""
    near = jnp.minimum(position, 1 - position)
    return (5 * uniform * span / 8 + point * near * (3 - 4 * near**2)) * span**3 / (48 * bending)


@formula
def propped_cantilever(span: Real, uniform: Real) -> ProppedCantilever:
    """A beam clamped at one end and simply supported at the other."""
    return ProppedCantilever(3 * uniform * span / 8, -uniform * span**2 / 8)


@formula
def clamped_end_moment(span: Real, uniform: Real) -> Real:
    """The moment at each end of a beam clamped at both."""
    return -uniform * span**2 / 12


@compiled
def continuous_beam(
    spans: Spans,
    bending: Spans = 1.0,
    uniform: Spans = 0.0,
    point: Spans = 0.0,
    position: Spans = 0.5,
    settlement: Piers = 0.0,
) -> ContinuousBeam:
    """Clapeyron's three-moment equation, for two or more spans with simply supported ends.

    Each span has one `point` load, at a fraction of it. Supports settle downwards, in m.
    """
    soft = spans / bending
    chord = jnp.diff(jnp.broadcast_to(settlement, (len(spans) + 1,))) / spans
    even, single = uniform * spans**2 / 4, point * spans * position * (1 - position)
    # Six times the turn of each end of a simple beam, positive as it sags.
    left = soft * (even + single * (2 - position)) + 6 * chord
    right = soft * (even + single * (1 + position)) - 6 * chord
    coupling = jnp.diag(soft[1:-1], 1)
    matrix = jnp.diag(2 * (soft[:-1] + soft[1:])) + coupling + coupling.T
    moment = jnp.pad(jnp.linalg.solve(matrix, -(right[:-1] + left[1:])), 1)
    start = uniform * spans / 2 + point * (1 - position) + jnp.diff(moment) / spans
    end = uniform * spans + point - start
    return ContinuousBeam(moment, jnp.pad(start, (0, 1)) + jnp.pad(end, (1, 0)))
