"""Long concrete arches after Hawranek (1936): graded moduli, his box, and shortening.

Lengths are in m and moduli in Pa. Normal forces are in N, positive in tension, and moments in
N m, positive when sagging.
"""

from typing import Literal, NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.formulas._calling import Real, compiled, formula, hypot
from rkopt.formulas._series import hyperbolic
from rkopt.formulas.funiculars import legay_arch
from rkopt.formulas.polygons import Chain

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

Restraint: TypeAlias = Literal["fixed", "two_hinged"]


class Box(NamedTuple):
    """Area in m² and inertia in m⁴, with the steel counted as concrete."""

    area: Real
    inertia: Real


class Deformation(NamedTuple):
    """The lengthening at mid-depth, and the sagging curvature in 1/m."""

    strain: Real
    curvature: Real


class Correction(NamedTuple):
    """How far the axis is lowered, in m, and the moment that is left."""

    drop: Real
    moment: Real


@compiled
def graded_arch(span: Real, rise: Real, load_ratio: Real, crown: Real, springing: Real) -> Chain:
    """Hawranek's arch whose older springings are the stiffer, for `polygons.chain_forces`.

    The axis is Legay's, with 401 nodes evenly along the span. EI, in N m², runs straight along
    the arc from the `crown` to the `springing`.
    """
    at = np.linspace(0, 1, 401)
    height = legay_arch(span, rise, 1, load_ratio, at).height
    lengths = hypot(span * np.diff(at), jnp.diff(height))
    along = (jnp.cumsum(lengths) - lengths / 2) / lengths.sum()
    return Chain(span * at, height, crown + (springing - crown) * jnp.abs(2 * along - 1))


@formula
def graded_section(
    normal: Real, moment: Real, area: Real, inertia: Real, depth: Real, bottom: Real, top: Real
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
    width: Real,
    depth: Real,
    wall: Real,
    webs: Real = 2,
    steel: Real = 0.0,
    spacing: Real = 1.0,
    modular_ratio: Real = 10.0,
) -> Box:
    """Hawranek's box, whose slabs and webs are all a fraction `wall` of the depth thick.

    `steel` is a fraction of width times depth, in two layers `spacing` of the depth apart.
    """
    hollow, bars = 1 - 2 * wall, modular_ratio * steel * width
    void = width - webs * wall * depth
    inertia = depth**3 / 12 * (width - void * hollow**3 + 3 * bars * spacing**2)
    return Box(depth * (width - void * hollow + bars), inertia)


@formula
def axis_correction(
    supports: Restraint,
    rise: Real,
    bending: Real,
    strain: Real,
    thrust: Real,
    at: Real,
    share: Real = 1.0,
) -> Correction:
    """Campus' correction of a parabola of constant EI cos φ (N m²) against a free `strain`.

    Shortening is negative. The whole correction frees crown and springings of moment, but raises
    the peak between them; a fixed arch does best with a `share` of 0.24. `thrust` is the dead
    load's, in N, and `at` a fraction of the span.
    """
    square, unit = (2 * at - 1) ** 2, -bending * strain / rise
    if supports == "fixed":
        plain, shaped = 45 / 4 * (1 / 3 - square), 2205 / 16 * (3 / 7 - square)
    else:
        plain, shaped = 15 / 8 * (1 - square), 105 / 8
    corrected = share * unit * shaped * square * (1 - square)
    return Correction(corrected / thrust, corrected + (1 - share) * unit * plain)


@formula
def least_peak_moment(supports: Restraint, rise: Real, bending: Real, strain: Real) -> Real:
    """The peak |M| that no small `axis_correction`, of whatever shape, can get below."""
    lever = 4 / (9 * 3**0.5) if supports == "fixed" else 2 / 3  # the mean of |y − y_e|/f
    return bending * jnp.abs(strain) / (rise * lever)


@formula
def creep_strain(stress: Real, shrinkage: Real) -> Real:
    """Creep from the strain of `shrinkage`, with its sign, by Gehler and Amos' two tests.

    They loaded to 3.9 and 11.8 MPa. `stress` is a compression in Pa, given as positive; the result
    runs straight from zero through both tests, and is NaN beyond them.
    """
    tested = jnp.array([0, 40, 120]) * 98066.5
    return shrinkage * jnp.interp(stress, tested, jnp.array([0, 1.38, 3]), jnp.nan, jnp.nan)


@formula
def one_section_limit_span(rise_ratio: Real, stress: Real, unit_weight: Real) -> Real:
    """The span in m at which a catenary of one section carries only its own weight (N/m³).

    `stress` is the springing's compression in Pa, given as positive. For a section that follows
    the force see `funiculars.constant_stress_limit_span`.
    """

    def residual(k: Real) -> Real:
        return k * hyperbolic(2, k**2) - 2 * rise_ratio

    k = jax.lax.fori_loop(
        0, 12, lambda _, k: k - residual(k) / jax.grad(residual)(k), 2 * jnp.arcsinh(2 * rise_ratio)
    )
    return stress / unit_weight * 2 * k / jnp.cosh(k)
