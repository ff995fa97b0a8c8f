"""Granholm's strip method: a strip of the meridian as a beam bedded on the parallels.

It holds where the far edge is at least half a wave, about 2.4 √(radius × thickness), away. It is
exact for an even cylinder, but gives too low an edge moment for a dome.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import jax
import jax.numpy as jnp

from rkopt.formulas._calling import Real, compiled, formula
from rkopt.formulas.shells.buckling import plate_rigidity


class StripForces(NamedTuple):
    """Meridional (1) and hoop (2) forces and moments, and the shear Q, per unit length."""

    N1: Real
    N2: Real
    M1: Real
    M2: Real
    Q: Real


class JointMoments(NamedTuple):
    """At a joint: the wall's moment, positive with its inner face in tension, and its shear."""

    moment: Real
    shear: Real


@compiled
def damped_waves(z: Real) -> tuple[Real, Real]:
    """exp(−z) cos z and exp(−z) sin z, of which every edge disturbance is made (Granholm)."""
    return jnp.exp(-z) * jnp.cos(z), jnp.exp(-z) * jnp.sin(z)


def decay_rate(radius: Real, thickness: Real, poisson: Real) -> Real:
    """Granholm's k: an edge disturbance dies out as exp(−k × distance)."""
    return (3 * (1 - poisson**2)) ** 0.25 / (radius * thickness) ** 0.5


@formula
def strip_dome(
    radius: Real,
    thickness: Real,
    edge_slope: Real,
    pressure: Real,
    poisson: Real,
    slope: Real,
    *,
    edge: Literal["fixed", "hinged"] = "fixed",
    crown_thickness: Real = None,
) -> StripForces:
    """A spherical cap under external pressure, at the angle `slope` from its crown (Granholm).

    `thickness` is that at the edge. With a `crown_thickness` it varies linearly, and the
    solution is asymptotic.
    """
    taper = 0.0 if crown_thickness is None else (crown_thickness - thickness) / radius / edge_slope
    membrane = -pressure * radius / 2
    hoop, moment, shear, turn = _strip(
        radius * (edge_slope - slope),
        radius,
        thickness,
        taper,
        poisson,
        edge,
        stretch=lambda x: (1 - poisson) * membrane,
    )
    cot = 1 / jnp.tan(slope)
    hoop_moment = poisson * moment + turn * cot / radius
    return StripForces(membrane + shear * cot, membrane + hoop, moment, hoop_moment, shear)


@formula
def strip_tank(
    radius: Real,
    thickness: Real,
    height: Real,
    unit_weight: Real,
    poisson: Real,
    level: Real,
    *,
    base: Literal["fixed", "hinged"] = "fixed",
    top_thickness: Real = None,
) -> StripForces:
    """The wall of a full tank, at a `level` above its base (Granholm).

    `unit_weight` is the liquid's and `thickness` that at the base. With a `top_thickness` the
    wall tapers linearly, and the solution is asymptotic.
    """
    taper = 0.0 if top_thickness is None else (top_thickness - thickness) / height

    def membrane(x: Real) -> Real:
        return unit_weight * radius * (height - x)

    hoop, moment, shear, _ = _strip(level, radius, thickness, taper, poisson, base, membrane)
    return StripForces(0 * hoop, membrane(level) + hoop, moment, poisson * moment, shear)


@formula
def strip_joint(
    radius: Real,
    floor_thickness: Real,
    edge_slope: Real,
    wall_thickness: Real,
    depth: Real,
    unit_weight: Real,
) -> JointMoments:
    """The joint of a tank's wall with its domed floor, held only vertically (Granholm).

    `radius` is the floor's sphere's. The pressure at `depth` is taken to act on all the floor,
    and Poisson's ratio is 0. Two of the printed signs are mended: those in the balance of moments
    and of the liquid's term in the wall's rotation.
    """
    sin, pressure = jnp.sin(edge_slope), unit_weight * depth
    wall_radius = radius * sin
    k1, k2 = decay_rate(radius, floor_thickness, 0), decay_rate(wall_radius, wall_thickness, 0)
    m1 = 2 * k1**2 * plate_rigidity(floor_thickness, 1, 0)
    m2 = 2 * k2**2 * plate_rigidity(wall_thickness, 1, 0)
    swell = wall_radius**2 / wall_thickness
    conditions = [  # on the cosine and sine amplitudes of the floor, then of the wall
        [-sin, 0, 1, 0, pressure * (radius**2 * sin / (2 * floor_thickness) + swell)],
        [-k1, k1, k2, -k2, unit_weight * swell],
        [0, m1, 0, m2, 0],
        [*[-k1 * m1 / sin] * 2, *[-k2 * m2] * 2, pressure * radius / 2 * jnp.cos(edge_slope)],
    ]
    system = jnp.array(conditions)
    _, _, cosine, sine = jnp.linalg.solve(system[:, :4], system[:, 4])
    return JointMoments(m2 * sine, -k2 * m2 * (cosine + sine))


def _strip(
    distance: Real,
    radius: Real,
    thickness: Real,
    taper: Real,
    poisson: Real,
    edge: str,
    stretch: Callable[[Real], Real],
) -> tuple[Real, Real, Real, Real]:
    """Added hoop force, moment, shear and rigidity × rotation, at a distance from a held edge.

    `stretch` is the membrane state's N2 − ν N1. The modulus cancels, so it is taken as 1.
    """

    def shapes(x: Real) -> Real:
        """Inward deflections: the two waves, and the membrane state."""
        local = thickness + taper * x
        phase = 2 * x * decay_rate(radius, thickness, poisson) / (1 + jnp.sqrt(local / thickness))
        size = local**-0.75
        cosine, sine = damped_waves(phase)
        return jnp.stack([size * cosine, size * sine, -radius * stretch(x) / local])

    def rigidity(x: Real) -> Real:
        return plate_rigidity(thickness + taper * x, 1, poisson)

    def moment(x: Real) -> Real:
        return -rigidity(x) * jnp.sum(jax.jacfwd(slopes)(x) * amplitudes)

    slopes = jax.jacfwd(shapes)
    x = distance
    held = (slopes if edge == "fixed" else jax.jacfwd(slopes))(0 * x)
    amplitudes = jnp.cross(shapes(0 * x), held)  # square to both conditions
    amplitudes /= amplitudes[2]
    added = jnp.sum((shapes(x) * amplitudes)[:2])
    turn = rigidity(x) * jnp.sum(slopes(x) * amplitudes)
    return -(thickness + taper * x) * added / radius, moment(x), jax.jacfwd(moment)(x), turn
