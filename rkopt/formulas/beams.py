"""Prismatic beams, as collected by Schlüter (1919).

Lengths are in m. `point` is a downward load in N and `uniform` one in N/m. `bending` is EI in
N m². A sag is in m, positive downwards; moments are in N m, positive when sagging.
"""

from math import inf
from typing import NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.calling import OneNumber, compiled, formula
from rkopt.parameters.units import Number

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

PerSpan: TypeAlias = Float[Array | np.ndarray, " #spans"]
PerPier: TypeAlias = Float[Array | np.ndarray, " #piers"]


class ProppedCantilever(NamedTuple):
    """The prop's upward force in N, and the moment at the root."""

    prop: Number
    root_moment: Number


class ContinuousBeam(NamedTuple):
    """The moment over each support, and its upward reaction in N."""

    moment: PerPier
    reaction: PerPier


@formula
def cantilever_sag(
    length: Number, bending: Number, point: Number = 0.0, uniform: Number = 0.0, shear: Number = inf
) -> Number:
    """The sag of the tip, where `point` acts. `shear` is κGA in N; κ is 5/6 for a rectangle."""
    by_bending = (point / 3 + uniform * length / 8) * length**3 / bending
    by_shear = (point + uniform * length / 2) * length / shear
    return by_bending + by_shear


@formula
def tapered_cantilever_sag(length: Number, bending: Number, point: Number) -> Number:
    """The tip's sag when the width runs out straight to nothing. `bending` is the root's."""
    return point * length**3 / (2 * bending)


@formula
def midspan_sag(
    span: Number,
    bending: Number,
    uniform: Number = 0.0,
    point: Number = 0.0,
    position: Number = 0.5,
) -> Number:
    """The sag at the middle of a simple beam. `point` stands at a fraction of the span."""
    near = jnp.minimum(position, 1 - position)
    as_central_load = 5 * uniform * span / 8 + point * near * (3 - 4 * near**2)
    return as_central_load * span**3 / (48 * bending)


@formula
def propped_cantilever(span: Number, uniform: Number) -> ProppedCantilever:
    """A beam clamped at one end and simply supported at the other."""
    return ProppedCantilever(3 * uniform * span / 8, -uniform * span**2 / 8)


@formula
def clamped_end_moment(span: Number, uniform: Number) -> Number:
    """The moment at each end of a beam clamped at both."""
    return -uniform * span**2 / 12


@compiled
def continuous_beam(
    spans: PerSpan,
    bending: PerSpan | OneNumber = 1.0,
    uniform: PerSpan | OneNumber = 0.0,
    point: PerSpan | OneNumber = 0.0,
    position: PerSpan | OneNumber = 0.5,
    settlement: PerPier | OneNumber = 0.0,
) -> ContinuousBeam:
    """Clapeyron's three-moment equation, for two or more spans with simply supported ends.

    Each span has one `point` load, at a fraction of it. Supports settle downwards, in m.
    """
    flexibility = spans / bending
    levels = jnp.broadcast_to(settlement, (len(spans) + 1,))
    chord_rotation = jnp.diff(levels) / spans
    of_uniform = uniform * spans**2 / 4
    of_point = point * spans * position * (1 - position)
    # Six times the rotation of each end of a simple beam, positive as it sags.
    left = flexibility * (of_uniform + of_point * (2 - position)) + 6 * chord_rotation
    right = flexibility * (of_uniform + of_point * (1 + position)) - 6 * chord_rotation
    moment = _three_moments(flexibility, right[:-1] + left[1:])

    at_starts = uniform * spans / 2 + point * (1 - position) + jnp.diff(moment) / spans
    at_ends = uniform * spans + point - at_starts
    return ContinuousBeam(moment, jnp.pad(at_starts, (0, 1)) + jnp.pad(at_ends, (1, 0)))


def _three_moments(
    flexibility: PerSpan, kinks: Float[Array | np.ndarray, " inner_piers"]
) -> Float[Array, " piers"]:
    """The moments that close these kinks, given six times over. `flexibility` is l/EI."""
    diagonal = jnp.diag(2 * (flexibility[:-1] + flexibility[1:]))
    coupling = jnp.diag(flexibility[1:-1], 1)
    inner = jnp.linalg.solve(diagonal + coupling + coupling.T, -kinks)
    return jnp.pad(inner, 1)
