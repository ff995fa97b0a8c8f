"""Shells that carry their load without bending."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.calling import compiled, formula
from rkopt.parameters.units import Number

_DOME_STEPS = 400
_DOME_SLOPE_RANGE = 1e3
"""The last slope over the first. Up to the first, the dome is taken as a sphere."""
_ODD_HARMONICS = np.arange(1, 400, 2)
"""Of the paraboloid's Fourier series. So many are needed only near a corner."""


class PlanForces(NamedTuple):
    """A roof's membrane forces projected on its plan, per unit of plan length."""

    nx: Number
    ny: Number
    nxy: Number


class LightestCap(NamedTuple):
    """A spherical cap of even thickness. `volume` includes its ring."""

    edge_slope: Number
    thickness: Number
    volume: Number


class ConstantStressDome(NamedTuple):
    """Lengths in units of stress over unit weight, thickness in units of that at the crown."""

    radius: Number
    depth: Number
    """Below the crown."""
    thickness: Number
    volume: Number


@compiled
def membrane_forces(
    radius: Number, slope: Number, curvature: Number, load_above: Number, inward: Number
) -> tuple[Number, Number]:
    """Meridional and hoop force at a parallel of any shell of revolution, off its axis.

    `slope` and `curvature` are the meridian's. `load_above` is the whole downward load above the
    parallel, and `inward` the load per surface area along the inward normal there.
    """
    hoop_radius = radius / jnp.sin(slope)
    meridional = -load_above * hoop_radius / (2 * np.pi * radius**2)
    return meridional, -hoop_radius * (inward + meridional * curvature)


@compiled
def sphere_forces(
    radius: Number,
    slope: Number,
    *,
    weight: Number = 0.0,
    plan_load: Number = 0.0,
    pressure: Number = 0.0,
) -> tuple[Number, Number]:
    """Meridional and hoop force in a sphere, at the angle `slope` from its crown.

    `weight` is per surface area, `plan_load` per plan area, and `pressure` acts from outside.
    """
    cos = jnp.cos(slope)
    meridional = -radius * (weight / (1 + cos) + (plan_load + pressure) / 2)
    inward = weight * cos + plan_load * cos**2 + pressure
    return meridional, -radius * inward - meridional


@compiled
def lightest_cap(
    radius: Number, plan_load: Number, stress: Number, ring_ratio: Number = 0.0
) -> LightestCap:
    """The spherical cap of least volume over a plan of this radius, by membrane theory.

    `ring_ratio`, from 0 to 1, is the shell's allowable stress over the edge ring's: 0 stands for
    rigid abutments, and gives an edge slope of 60°.
    """
    cos = (1 - ring_ratio) / (2 + ring_ratio)
    thickness = plan_load * radius / (2 * stress * jnp.sqrt(1 - cos**2))
    volume = 2 * np.pi * radius**2 * thickness * (1 / (1 + cos) + ring_ratio * cos)
    return LightestCap(jnp.arccos(cos), thickness, volume)


@formula
def constant_stress_dome(slope: Number) -> ConstantStressDome:
    """The dome that its own weight stresses equally everywhere, down to a meridian slope.

    It deepens and thickens without end as the slope nears 90°; the result is meant for up to 80°.
    """
    step = np.log(_DOME_SLOPE_RANGE) / _DOME_STEPS  # even in log(slope), for the singular crown

    def runge_kutta(_: int | Array, state: Float[Array, " 4"]) -> Float[Array, " 4"]:
        first = _dome_rates(state)
        second = _dome_rates(state + step / 2 * first)
        third = _dome_rates(state + step / 2 * second)
        fourth = _dome_rates(state + step * third)
        return state + step / 6 * (first + 2 * second + 2 * third + fourth)

    start = 1 / _DOME_SLOPE_RANGE * slope
    crown = jnp.stack([start, 2 * start, start**2, 4 * np.pi * start**2])
    _, radius, depth, volume = jax.lax.fori_loop(0, _DOME_STEPS, runge_kutta, crown)
    return ConstantStressDome(radius, depth, jnp.exp(depth), volume)


def _dome_rates(state: Float[Array, " 4"]) -> Float[Array, " 4"]:
    """How slope, radius, depth and volume change with log(slope).

    The thickness is exp(depth), and across the shell the two curvatures add up to cos(slope).
    """
    slope, radius, depth, _ = state
    cos = jnp.cos(slope)
    sin = jnp.sin(slope)
    curvature = cos - sin / radius
    area = 2 * np.pi * radius * jnp.exp(depth)
    per_arc_length = jnp.stack([curvature, cos, sin, area])
    return per_arc_length * slope / curvature


@compiled
def principal_forces(
    forces: PlanForces | Float[Array, "3 ..."], slope_x: Number, slope_y: Number
) -> tuple[Number, Number]:
    """The least and greatest true force in a surface with gradients dz/dx and dz/dy (Pucher)."""
    nx, ny, nxy = surface_forces(forces, slope_x, slope_y)
    return principal_values(nx, ny, nxy)


def surface_forces(
    forces: PlanForces | Float[Array, "3 ..."], slope_x: Number, slope_y: Number
) -> tuple[Number, Number, Number]:
    """The true forces on square axes in the surface, of which the first lies above x."""
    nx, ny, nxy = forces
    stretch = 1 + slope_x**2
    skew = slope_x * slope_y / stretch
    area = jnp.sqrt(stretch + slope_y**2)
    along = (nx + 2 * skew * nxy + skew**2 * ny) * stretch / area
    return along, ny * area / stretch, nxy + skew * ny


def principal_values(xx: Number, yy: Number, xy: Number) -> tuple[Number, Number]:
    """The least and the greatest value on Mohr's circle."""
    squared = ((xx - yy) / 2) ** 2 + xy**2
    point = squared == 0  # where the root has no derivative
    radius = jnp.where(point, 0, jnp.sqrt(jnp.where(point, 1, squared)))
    return (xx + yy) / 2 - radius, (xx + yy) / 2 + radius


@compiled
def hypar_forces(
    twist: Number,
    x: Number,
    y: Number,
    *,
    weight: Number = 0.0,
    plan_load: Number = 0.0,
    unloaded: tuple[Number, Number] | Float[Array, "2 ..."] = (0.0, 0.0),
) -> PlanForces:
    """Forces in the hyperbolic paraboloid z = twist·x·y (Aimond).

    `weight` is per surface area. `unloaded` gives the x of the edge that takes no nx, and the y
    of the edge that takes no ny.
    """

    def gathered(along: Number, start: Number, across: Number) -> Number:
        rate = twist / jnp.sqrt(1 + (twist * across) ** 2)
        return -weight * across / 2 * (jnp.arcsinh(rate * along) - jnp.arcsinh(rate * start))

    area = jnp.sqrt(1 + twist**2 * (x**2 + y**2))
    shear = (plan_load + weight * area) / (2 * twist)
    return PlanForces(gathered(x, unloaded[0], y), gathered(y, unloaded[1], x), shear)


@formula
def paraboloid_forces(
    length: Number,
    width: Number,
    rise_x: Number,
    rise_y: Number,
    plan_load: Number,
    x: Number,
    y: Number,
) -> PlanForces:
    """Forces in an elliptic paraboloid on four diaphragms, by Pucher's stress function.

    x and y run from the middle of the plan, along its `length` and `width`, over which the
    surface rises by `rise_x` and `rise_y`. The shear grows without bound towards a corner.
    """
    u = 2 * x / length
    v = 2 * y / width
    decay = jnp.sqrt(rise_y / rise_x)
    # The series may run along either side. Take the one whose terms die out faster here.
    share_x, shear_x = _paraboloid_series(u, v, decay)
    share_y, shear_y = _paraboloid_series(v, u, 1 / decay)
    along_x = (1 - jnp.abs(v)) * decay >= (1 - jnp.abs(u)) / decay
    share = jnp.where(along_x, share_x, 1 - share_y)  # of the load, carried along x
    shear = jnp.where(along_x, shear_x, shear_y)
    return PlanForces(
        nx=-plan_load * length**2 * share / (8 * rise_x),
        ny=-plan_load * width**2 * (1 - share) / (8 * rise_y),
        nxy=-plan_load * length * width * shear / (8 * jnp.sqrt(rise_x * rise_y)),
    )


def _paraboloid_series(along: Number, across: Number, decay: Number) -> tuple[Number, Number]:
    """The share of the load that is carried `along`, and the shear. Both places run from −1 to 1.

    With k = nπ/2 for odd n, and d the `decay`, the share is

        Σ ±(2/k) cos(k along) cosh(k d across) / cosh(k d)

    and the shear has sin and sinh above the line. They converge fast unless `across` is near ±1.
    """
    k = _ODD_HARMONICS * np.pi / 2
    signs = (-1.0) ** (_ODD_HARMONICS // 2)
    # Written in falling exponentials, which cannot overflow.
    from_upper_edge = jnp.exp(-k * decay * (1 - across))
    from_lower_edge = jnp.exp(-k * decay * (1 + across))
    size = 2 / k * signs / (1 + jnp.exp(-2 * k * decay))
    share = size * (from_upper_edge + from_lower_edge) * jnp.cos(k * along)
    shear = size * (from_upper_edge - from_lower_edge) * jnp.sin(k * along)
    return jnp.sum(share), jnp.sum(shear)
