"""Granholm's strip method: a strip of the meridian as a beam bedded on the parallels.

It holds where the far edge is at least half a wave, about 2.4 √(radius × thickness), away. It is
exact for an even cylinder, but gives too low an edge moment for a dome.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.formulas.calling import compiled, formula
from rkopt.formulas.shells.buckling import plate_rigidity
from rkopt.parameters.units import Number


class StripForces(NamedTuple):
    """Meridional (1) and hoop (2) forces and moments, and the shear Q, per unit length."""

    N1: Number
    N2: Number
    M1: Number
    M2: Number
    Q: Number


class JointMoments(NamedTuple):
    """At a joint: the wall's moment, positive with its inner face in tension, and its shear."""

    moment: Number
    shear: Number


class _EdgeDisturbance(NamedTuple):
    """What a held edge adds to the membrane state."""

    hoop: Number
    moment: Number
    shear: Number
    rotation: Number
    """Times the plate rigidity."""


@compiled
def damped_waves(z: Number) -> tuple[Number, Number]:
    """exp(−z) cos z and exp(−z) sin z, of which every edge disturbance is made (Granholm)."""
    return jnp.exp(-z) * jnp.cos(z), jnp.exp(-z) * jnp.sin(z)


def decay_rate(radius: Number, thickness: Number, poisson: Number) -> Number:
    """Granholm's k: an edge disturbance dies out as exp(−k × distance)."""
    return (3 * (1 - poisson**2)) ** 0.25 / (radius * thickness) ** 0.5


@formula
def strip_dome(
    radius: Number,
    thickness: Number,
    edge_slope: Number,
    pressure: Number,
    poisson: Number,
    slope: Number,
    *,
    edge: Literal["fixed", "hinged"] = "fixed",
    crown_thickness: Number | None = None,
) -> StripForces:
    """A spherical cap under external pressure, at the angle `slope` from its crown (Granholm).

    `thickness` is that at the edge. With a `crown_thickness` it varies linearly, and the
    solution is asymptotic.
    """
    taper = 0.0 if crown_thickness is None else (crown_thickness - thickness) / radius / edge_slope
    membrane = -pressure * radius / 2
    added = _edge_disturbance(
        radius * (edge_slope - slope),
        radius,
        thickness,
        taper,
        poisson,
        edge,
        stretch=lambda x: (1 - poisson) * membrane,
    )
    cot = 1 / jnp.tan(slope)
    return StripForces(
        N1=membrane + added.shear * cot,
        N2=membrane + added.hoop,
        M1=added.moment,
        M2=poisson * added.moment + added.rotation * cot / radius,
        Q=added.shear,
    )


@formula
def strip_tank(
    radius: Number,
    thickness: Number,
    height: Number,
    unit_weight: Number,
    poisson: Number,
    level: Number,
    *,
    base: Literal["fixed", "hinged"] = "fixed",
    top_thickness: Number | None = None,
) -> StripForces:
    """The wall of a full tank, at a `level` above its base (Granholm).

    `unit_weight` is the liquid's and `thickness` that at the base. With a `top_thickness` the
    wall tapers linearly, and the solution is asymptotic.
    """
    taper = 0.0 if top_thickness is None else (top_thickness - thickness) / height

    def membrane(x: Number) -> Number:
        return unit_weight * radius * (height - x)

    added = _edge_disturbance(level, radius, thickness, taper, poisson, base, membrane)
    return StripForces(
        N1=0 * added.hoop,
        N2=membrane(level) + added.hoop,
        M1=added.moment,
        M2=poisson * added.moment,
        Q=added.shear,
    )


@formula
def strip_joint(
    radius: Number,
    floor_thickness: Number,
    edge_slope: Number,
    wall_thickness: Number,
    depth: Number,
    unit_weight: Number,
) -> JointMoments:
    """The joint of a tank's wall with its domed floor, held only vertically (Granholm).

    `radius` is the floor's sphere's. The pressure at `depth` is taken to act on all the floor,
    and Poisson's ratio is 0. Two of the printed signs are mended: those in the balance of moments
    and of the liquid's term in the wall's rotation.
    """
    sin = jnp.sin(edge_slope)
    pressure = unit_weight * depth
    wall_radius = radius * sin
    k_floor, m_floor = _wave_constants(radius, floor_thickness)
    k_wall, m_wall = _wave_constants(wall_radius, wall_thickness)
    wall_swell = wall_radius**2 / wall_thickness  # under a unit pressure

    # The unknowns are the cosine and sine amplitudes of the floor, then those of the wall.
    conditions = jnp.array(
        [
            [-sin, 0, 1, 0],  # the same radial movement
            [-k_floor, k_floor, k_wall, -k_wall],  # the same rotation
            [0, m_floor, 0, m_wall],  # moments balance
            [
                -k_floor * m_floor / sin,
                -k_floor * m_floor / sin,
                -k_wall * m_wall,
                -k_wall * m_wall,
            ],  # and so do radial forces
        ]
    )
    of_membrane_state = jnp.array(
        [
            pressure * (radius**2 * sin / (2 * floor_thickness) + wall_swell),
            unit_weight * wall_swell,
            0,
            pressure * radius / 2 * jnp.cos(edge_slope),
        ]
    )
    cosine, sine = jnp.linalg.solve(conditions, of_membrane_state)[2:]
    return JointMoments(m_wall * sine, -k_wall * m_wall * (cosine + sine))


def _wave_constants(radius: Number, thickness: Number) -> tuple[Number, Number]:
    """The decay rate k, and the edge moment 2k²D of a unit sine wave, with E = 1 and ν = 0."""
    k = decay_rate(radius, thickness, 0.0)
    return k, 2 * k**2 * plate_rigidity(thickness, 1.0, 0.0)


def _edge_disturbance(
    distance: Number,
    radius: Number,
    thickness: Number,
    taper: Number,
    poisson: Number,
    edge: Literal["fixed", "hinged"],
    stretch: Callable[[Number], Number],
) -> _EdgeDisturbance:
    """The disturbance at a distance from the edge, whose thickness grows from there by `taper`.

    `stretch` is the membrane state's N2 − ν N1. The modulus cancels, so it is taken as 1.
    """

    def thickness_at(x: Number) -> Number:
        return thickness + taper * x

    def shapes(x: Number) -> Float[Array, "3"]:
        """Inward deflections: the two waves, and the membrane state."""
        local = thickness_at(x)
        phase = 2 * x * decay_rate(radius, thickness, poisson) / (1 + jnp.sqrt(local / thickness))
        size = local**-0.75
        cosine, sine = damped_waves(phase)
        return jnp.stack([size * cosine, size * sine, -radius * stretch(x) / local])

    slopes = jax.jacfwd(shapes)
    curvatures = jax.jacfwd(slopes)
    # The edge does not move, and either does not turn or is free of moment. The amplitudes are
    # square to both conditions, and that of the membrane state is 1.
    at_edge = 0 * distance
    held = slopes(at_edge) if edge == "fixed" else curvatures(at_edge)
    amplitudes = jnp.cross(shapes(at_edge), held)
    amplitudes /= amplitudes[2]

    def rigidity(x: Number) -> Number:
        return plate_rigidity(thickness_at(x), 1.0, poisson)

    def moment(x: Number) -> Number:
        return -rigidity(x) * jnp.sum(curvatures(x) * amplitudes)

    of_waves = jnp.sum((shapes(distance) * amplitudes)[:2])
    return _EdgeDisturbance(
        hoop=-thickness_at(distance) * of_waves / radius,
        moment=moment(distance),
        shear=jax.jacfwd(moment)(distance),
        rotation=rigidity(distance) * jnp.sum(slopes(distance) * amplitudes),
    )
