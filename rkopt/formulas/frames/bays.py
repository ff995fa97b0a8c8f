"""Frames of more than one bay."""

from typing import NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.calling import compiled, formula
from rkopt.formulas.frames.portals import (
    Feet,
    Portal,
    elastic_weights,
    hinged_flexibility,
    stiffness_ratio,
)
from rkopt.parameters.units import Number

PerColumn: TypeAlias = Float[Array | np.ndarray, " columns"]
ThreeSpans: TypeAlias = Float[Array | np.ndarray, "3"]


class Propped(NamedTuple):
    """The thrust at the outer feet, and the upward reaction under each inner column."""

    thrust: Number
    reactions: PerColumn


class TwoBays(NamedTuple):
    """The windward beam's end moments, sagging positive; the leeward beam has their negatives."""

    outer: Number
    inner: Number


@compiled
def pendulum_columns(portal: Portal, feet: Feet, positions: PerColumn, uniform: Number) -> Propped:
    """A portal propped by pin-ended columns at fractions of its span, by Schlüter's method."""
    span = portal.span
    places = jnp.asarray(positions)
    # The simple beam's moment diagrams: the area under the uniform load, and the area and its
    # centroid's offset from midspan under a unit force at each column.
    load_area = span**3 / 12
    areas = span**2 * places * (1 - places) / 2
    offsets = span * (2 * places - 1) / 6

    # What the frame's redundants take off the simple beam's sags, for each unit of such an area.
    thrust_per_area, symmetric, antisymmetric = _restraint_by_frame(portal, feet)
    restraint = symmetric + antisymmetric * jnp.outer(offsets, offsets)
    flexibility = _simple_beam_sags(span, places) - jnp.outer(areas, areas) * restraint
    load_sags = span**4 * (places - 2 * places**3 + places**4) / 24
    gaps = load_sags - symmetric * areas * load_area

    reactions = jnp.linalg.solve(flexibility, gaps)
    thrust = uniform * thrust_per_area * (load_area - reactions @ areas)
    return Propped(thrust, uniform * reactions)


@formula
def two_bays(bay: Portal, push: Number) -> TwoBays:
    """Two like bays on pinned feet, pushed to the right at the beam, by Schlüter's method.

    Each outer foot takes `outer / height` of the push, and the middle one the rest.
    """
    k = stiffness_ratio(bay)
    unit = push * bay.height / (12 * (k + 1))
    return TwoBays(unit * (4 * k + 3), -unit * (2 * k + 3))


@compiled
def three_span_thrust(
    spans: ThreeSpans,
    bending: ThreeSpans,
    height: Number,
    column: Number,
    point: Number,
    distance: Number,
) -> Number:
    """Schlüter's three-span beam on end rollers and two pinned legs, whose EI is `column`.

    The load stands at `distance` from the left end; an array of them gives the influence line.
    """
    first, middle, last = spans / bending
    # A unit thrust leaves these moments in the outer spans at the legs, by the three-moment
    # equation. In the middle span the legs' own moments are added.
    determinant = 4 * (first + middle) * (middle + last) - middle**2
    left = -3 * height * middle * (middle + 2 * last) / determinant
    right = -3 * height * middle * (middle + 2 * first) / determinant
    inner_left = height + left
    inner_right = height + right

    flexibility = left**2 * first + right**2 * last
    flexibility += (inner_left**2 + inner_left * inner_right + inner_right**2) * middle
    flexibility += 2 * height**3 / column

    # By Maxwell's theorem the influence line is the beam's sag under that thrust.
    in_middle = (distance - spans[0]) / spans[1]
    sags = [
        _span_sag(spans[0] * first, 0.0, left, distance / spans[0]),
        _span_sag(spans[2] * last, 0.0, right, (spans.sum() - distance) / spans[2]),
        _span_sag(spans[1] * middle, inner_left, inner_right, in_middle),
    ]
    sag = jnp.select([in_middle < 0, in_middle > 1], sags[:2], sags[2])
    return point * sag / (2 * flexibility)


def _restraint_by_frame(portal: Portal, feet: Feet) -> tuple[Number, Number, Number]:
    """For a unit area of the beam's moment diagram: the thrust, and the restraining moment.

    That moment is given as its mean, and as its slope for each unit of the area's offset.
    """
    if feet == "pinned":
        thrust = portal.height / hinged_flexibility(portal)
        return thrust, thrust * portal.height, 0.0
    weights = elastic_weights(portal)
    thrust = weights.depth / weights.about_x
    return thrust, 1 / weights.total + weights.depth * thrust, 1 / weights.about_y


def _simple_beam_sags(
    span: Number, places: Float[Array, " columns"]
) -> Float[Array, "columns columns"]:
    """EI times the sag at each of these fractions of the span, under a unit force at each."""
    near = jnp.minimum(places, places[:, None])
    far = jnp.maximum(places, places[:, None])
    return jnp.asarray(span**3 * near * (1 - far) * (2 * far - far**2 - near**2) / 6)


def _span_sag(scale: Number, start: Number, end: Number, at: Number) -> Number:
    """Six times the sag at a fraction of a span under its end moments. `scale` is l²/EI."""
    return scale * at * (1 - at) * (start * (2 - at) + end * (1 + at))
