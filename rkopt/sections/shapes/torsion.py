"""Saint-Venant's torsion of rectangles, and of the sections that are built from them."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

from rkopt.parameters.units import Number

_ODD = np.array([1.0, 3.0, 5.0])
"""The terms of Saint-Venant's series that are worked out. In the rest, tanh is 1."""
_REST_OF_SERIES = float(np.sum(np.arange(7.0, 999.0, 2.0) ** -5))


class Torsion(NamedTuple):
    """J in m⁴, Cw in m⁶, and the depth of the shear centre below the top face."""

    constant: Number
    warping: Number
    shear_centre: Number


class Plates(NamedTuple):
    """Two flanges, and the web or the webs between them."""

    top_width: Number
    top_flange: Number
    web: Number
    """The thickness of one."""
    clear_depth: Number
    bottom_width: Number
    bottom_flange: Number


def rectangle_constant(width: Number, depth: Number) -> Number:
    """J = l s³/3 [1 − 192 s/(π⁵ l) Σ tanh(n π l/2s)/n⁵], with the long side l and the short s."""
    # Unlike a maximum and a minimum, this keeps both slopes right in a square.
    is_wide = width > depth
    long, short = jnp.where(is_wide, width, depth), jnp.where(is_wide, depth, width)
    aspect = long / short
    series = jnp.tanh(aspect[..., None] * (_ODD * np.pi / 2)) @ _ODD**-5 + _REST_OF_SERIES
    return short**4 * (aspect / 3 - 64 / np.pi**5 * series)


def rectangle_warping(width: Number, depth: Number) -> Number:
    """Cw of a solid rectangle."""
    return (width * depth) ** 3 / 144 * ((depth**2 - width**2) / (depth**2 + width**2)) ** 2


def of_t(width: Number, flange: Number, web: Number, clear_depth: Number) -> Torsion:
    """Of a flange on one web."""
    constant = (width * flange**3 + clear_depth * web**3) / 3
    warping = (width * flange) ** 3 / 144 + ((clear_depth + flange / 2) * web) ** 3 / 36
    return Torsion(constant, warping, flange / 2)


def of_i(plates: Plates) -> Torsion:
    """Of two flanges on one web."""
    top_width, top, web, clear_depth, bottom_width, bottom = plates
    constant = (top_width * top**3 + clear_depth * web**3 + bottom_width * bottom**3) / 3
    top_inertia, bottom_inertia = top * top_width**3 / 12, bottom * bottom_width**3 / 12
    height = clear_depth + (top + bottom) / 2
    below_flange = height * bottom_inertia / (top_inertia + bottom_inertia)
    return Torsion(constant, top_inertia * below_flange * height, top / 2 + below_flange)


def of_box(plates: Plates) -> Torsion:
    """Of two flanges on two webs, which stand flush with the narrower."""
    top_width, top, web, clear_depth, bottom_width, bottom = plates
    breadth = jnp.minimum(top_width, bottom_width) - web
    height = clear_depth + (top + bottom) / 2
    circuit = breadth / top + breadth / bottom + 2 * height / web
    walls = (breadth * (top**3 + bottom**3) + 2 * height * web**3) / 3
    constant = 4 * (breadth * height) ** 2 / circuit + walls
    return Torsion(constant, 0.0, (top + clear_depth + bottom) / 2)
