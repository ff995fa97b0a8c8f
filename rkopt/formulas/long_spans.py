"""Long concrete arches after Hawranek (1936): graded moduli, his box, and shortening.

Lengths are in m and moduli in Pa. Normal forces are in N, positive in tension, and moments in
N m, positive when sagging.
"""

from typing import Literal, NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from rkopt.formulas.calling import compiled, formula
from rkopt.formulas.funiculars import legay_arch
from rkopt.formulas.numerics import hypot, newton_root, stumpff
from rkopt.formulas.polygons import Chain
from rkopt.parameters.units import Number

__all__ = [
    "Box",
    "Correction",
    "Deformation",
    "axis_correction",
    "box_section",
    "creep_strain",
    "graded_arch",
    "graded_section",
    "least_peak_moment",
    "one_section_limit_span",
]

Springings: TypeAlias = Literal["fixed", "two_hinged"]

_KGF_PER_CM2 = 98066.5  # Pa
# Gehler and Amos' tests: the stress in kgf/cm², and the creep over the shrinkage.
_CREEP_STRESSES = (0, 40, 120)
_CREEP_RATIOS = (0, 1.38, 3)


class Box(NamedTuple):
    """Area in m² and inertia in m⁴, with the steel counted as concrete."""

    area: Number
    inertia: Number


class Deformation(NamedTuple):
    """The lengthening at mid-depth, and the sagging curvature in 1/m."""

    strain: Number
    curvature: Number


class Correction(NamedTuple):
    """How far the axis is lowered, in m, and the moment that is left."""

    drop: Number
    moment: Number


@compiled
def graded_arch(
    span: Number, rise: Number, load_ratio: Number, crown: Number, springing: Number
) -> Chain:
    """Hawranek's arch whose older springings are the stiffer, for `polygons.chain_forces`.

    The axis is Legay's, with 401 nodes evenly along the span. EI, in N m², runs straight along
    the arc from the `crown` to the `springing`.
    """
    at = np.linspace(0, 1, 401)
    height = jnp.asarray(legay_arch(span, rise, 1, load_ratio, at).height)
    lengths = hypot(span * np.diff(at), jnp.diff(height))
    middles = (jnp.cumsum(lengths) - lengths / 2) / lengths.sum()
    from_crown = jnp.abs(2 * middles - 1)
    return Chain(span * at, height, crown + (springing - crown) * from_crown)


@formula
def graded_section(
    normal: Number,
    moment: Number,
    area: Number,
    inertia: Number,
    depth: Number,
    bottom: Number,
    top: Number,
) -> Deformation:
    """A symmetric section whose modulus runs straight from `bottom` to `top`.

    The forces act at mid-depth. This is the exact form of Hawranek's rule, which holds for two
    thin flanges only.
    """
    grade = 2 * (bottom - top) / ((bottom + top) * depth)
    modulus = (bottom + top) / 2 * (1 - grade**2 * inertia / area)
    return Deformation(
        (normal - grade * moment) / (area * modulus),
        (moment / inertia - grade * normal / area) / modulus,
    )


@formula
def box_section(
    width: Number,
    depth: Number,
    wall: Number,
    webs: Number = 2,
    steel: Number = 0.0,
    spacing: Number = 1.0,
    modular_ratio: Number = 10.0,
) -> Box:
    """Hawranek's box, whose slabs and webs are all a fraction `wall` of the depth thick.

    `steel` is a fraction of width times depth, in two layers `spacing` of the depth apart.
    """
    void_share = 1 - 2 * wall  # of the depth
    void_width = width - webs * wall * depth
    steel_width = modular_ratio * steel * width  # of as much concrete, over the whole depth
    area = depth * (width - void_width * void_share + steel_width)
    inertia = depth**3 / 12 * (width - void_width * void_share**3 + 3 * steel_width * spacing**2)
    return Box(area, inertia)


@formula
def axis_correction(
    supports: Springings,
    rise: Number,
    bending: Number,
    strain: Number,
    thrust: Number,
    at: Number,
    share: Number = 1.0,
) -> Correction:
    """Campus' correction of a parabola of constant EI cos φ (N m²) against a free `strain`.

    Shortening is negative. The whole correction frees crown and springings of moment, but raises
    the peak between them; a fixed arch does best with a `share` of 0.24. `thrust` is the dead
    load's, in N, and `at` a fraction of the span.
    """
    square = (2 * at - 1) ** 2
    scale = -bending * strain / rise
    # The moments' shapes on the parabola, and on the wholly corrected axis.
    if supports == "fixed":
        uncorrected = 45 / 4 * (1 / 3 - square)
        corrected = 2205 / 16 * (3 / 7 - square) * square * (1 - square)
    else:
        uncorrected = 15 / 8 * (1 - square)
        corrected = 105 / 8 * square * (1 - square)
    of_drop = share * scale * corrected
    return Correction(of_drop / thrust, of_drop + (1 - share) * scale * uncorrected)


@formula
def least_peak_moment(
    supports: Springings, rise: Number, bending: Number, strain: Number
) -> Number:
    """The peak |M| that no small `axis_correction`, of whatever shape, can get below."""
    lever = 4 / (9 * 3**0.5) if supports == "fixed" else 2 / 3  # the mean of |y − y_e|/f
    return bending * jnp.abs(strain) / (rise * lever)


@formula
def creep_strain(stress: Number, shrinkage: Number) -> Number:
    """Creep from the strain of `shrinkage`, with its sign, by Gehler and Amos' two tests.

    They loaded to 3.9 and 11.8 MPa. `stress` is a compression in Pa, given as positive; the result
    runs straight from zero through both tests, and is NaN beyond them.
    """
    tested = jnp.array(_CREEP_STRESSES) * _KGF_PER_CM2
    ratio = jnp.interp(stress, tested, jnp.array(_CREEP_RATIOS), left=jnp.nan, right=jnp.nan)
    return shrinkage * ratio


@formula
def one_section_limit_span(rise_ratio: Number, stress: Number, unit_weight: Number) -> Number:
    """The span in m at which a catenary of one section carries only its own weight (N/m³).

    `stress` is the springing's compression in Pa, given as positive. For a section that follows
    the force see `funiculars.constant_stress_limit_span`.
    """

    def residual(k: Array) -> Number:
        """The catenary cosh(k ξ) has a rise of (cosh k − 1)/2k spans."""
        return k * stumpff(2, k**2) - 2 * rise_ratio

    k = newton_root(residual, 2 * jnp.arcsinh(2 * rise_ratio))
    return stress / unit_weight * 2 * k / jnp.cosh(k)
