"""Saint-Venant's torsion of a box: Bredt's formula, with the walls' own part and their corners.

    J = 4 A² / ∮ ds/t + Σ J₀ + corners

J₀ is that of each wall on its own. A corner's part of ∮ ds/t is exact, by conformal mapping. Its
parts of A and of J are fitted to the warping function of boxes with walls from thin to solid.
"""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.parameters.units import Number
from rkopt.sections.shapes.torsion import SLIVER, Plates, Torsion, of_rectangle

_AREA_OF_CORNERS = (0.621, -0.202)
"""The factors on f w and on f² + w², for the two corners of a flange f on webs w."""
_CONSTANT_OF_CORNERS = (1.79, -0.438)
"""The factors on f² w² and on f w (f² + w²)."""
_FLANGE_REACH = 2.0
"""In widths of the box: the most of a flange's thickness that its corners feel."""

_ByFlange = Float[Array, "2 *points"]


def of_box(plates: Plates) -> Torsion:
    """The webs stand flush with the narrower flange."""
    top_width, top, web, clear_depth, bottom_width, bottom = jnp.broadcast_arrays(*plates)
    widths, flanges = jnp.stack([top_width, bottom_width]), jnp.stack([top, bottom])
    outer = jnp.minimum(top_width, bottom_width)
    # A search may try walls that do not fit.
    web = jnp.where(2 * web > outer, outer / 2, web)
    clear_depth = jnp.maximum(clear_depth, SLIVER * web)
    constant = _constant(widths, flanges, outer, web, clear_depth)
    height = clear_depth + (top + bottom) / 2
    warping, below_flange = _warping(widths, flanges, outer - web, web, height)
    return Torsion(constant, warping, top / 2 + below_flange)


def _constant(
    widths: _ByFlange, flanges: _ByFlange, outer: Array, web: Array, clear_depth: Array
) -> Number:
    void = outer - 2 * web
    ratio = flanges / web
    angle = jnp.arctan(ratio)
    of_corner = jnp.log((ratio + 1 / ratio) / 4) + ratio * (np.pi / 2 - angle) + angle / ratio
    circuit = 2 * clear_depth / web + (void / flanges + 4 / np.pi * of_corner).sum(0)

    felt_flanges = _FLANGE_REACH * outer * jnp.tanh(flanges / (_FLANGE_REACH * outer))
    felt_web = clear_depth * jnp.tanh(web / clear_depth)
    squares, product = felt_flanges**2 + felt_web**2, felt_flanges * felt_web
    at_corners = _AREA_OF_CORNERS[0] * flanges * web + _AREA_OF_CORNERS[1] * squares
    area = (void + web) * clear_depth + (void * flanges / 2 + at_corners).sum(0)

    walls = of_rectangle(jnp.stack([*widths, web]), jnp.stack([*flanges, clear_depth])).constant
    gained = product * (_CONSTANT_OF_CORNERS[0] * product + _CONSTANT_OF_CORNERS[1] * squares)
    return 4 * area**2 / circuit + jnp.tensordot(np.array([1, 1, 2]), walls, 1) + gained.sum(0)


def _warping(
    widths: _ByFlange, flanges: _ByFlange, breadth: Array, web: Array, height: Array
) -> tuple[Number, Number]:
    """Cw, and the shear centre's depth below the middle of the top flange, for thin walls.

    About a pole there, ω = level z + kink min(z, breadth/2) along a flange, and ω is straight down
    each web. The kink comes from the shear that flows round the void, and stops at an overhang.
    """
    flow = breadth * height / ((breadth / flanges).sum(0) / 2 + height / web)
    levels = jnp.stack([jnp.zeros_like(height), height])
    kinks = flow / jnp.stack([flanges[0], -flanges[1]])
    lengths = widths - web
    inertias = flanges * lengths**3 / 12
    moments = kinks * flanges * breadth * (3 * lengths**2 - breadth**2) / 24
    squares = kinks**2 * flanges * breadth**2 * (3 * lengths - 2 * breadth) / 12
    of_webs = web * height * breadth**2 / 2
    about_pole = inertias * levels + moments + of_webs / 2 * (levels + kinks)
    centre = about_pole.sum(0) / (inertias.sum(0) + of_webs)

    arms = levels - centre
    upper, lower = arms + kinks
    in_webs = of_webs * (upper**2 + upper * lower + lower**2) / 3
    return (arms * (arms * inertias + 2 * moments) + squares).sum(0) + in_webs, centre
