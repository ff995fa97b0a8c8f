"""Shells that carry their load without bending."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas._calling import Real, compiled, formula


class PlanForces(NamedTuple):
    """A roof's membrane forces projected on its plan, per unit of plan length."""

    nx: Real
    ny: Real
    nxy: Real


class Cap(NamedTuple):
    """A spherical cap of even thickness. `volume` includes its ring."""

    edge_slope: Real
    thickness: Real
    volume: Real


class ConstantStressDome(NamedTuple):
    """Lengths in units of stress over unit weight, thickness in units of that at the crown."""

    radius: Real
    depth: Real
    """Below the crown."""
    thickness: Real
    volume: Real


@compiled
def membrane_forces(
    radius: Real, slope: Real, curvature: Real, load_above: Real, inward: Real
) -> tuple[Real, Real]:
    """Meridional and hoop force at a parallel of any shell of revolution, off its axis.

    `slope` and `curvature` are the meridian's. `load_above` is the whole downward load above the
    parallel, and `inward` the load per surface area along the inward normal there.
    """
    hoop_radius = radius / jnp.sin(slope)
    meridional = -load_above * hoop_radius / (2 * np.pi * radius**2)
    return meridional, -hoop_radius * (inward + meridional * curvature)


@compiled
def sphere_forces(
    radius: Real, slope: Real, *, weight: Real = 0.0, plan_load: Real = 0.0, pressure: Real = 0.0
) -> tuple[Real, Real]:
    """Meridional and hoop force in a sphere, at the angle `slope` from its crown.

    `weight` is per surface area, `plan_load` per plan area, and `pressure` acts from outside.
    """
    cos = jnp.cos(slope)
    meridional = -radius * (weight / (1 + cos) + (plan_load + pressure) / 2)
    return meridional, -radius * (weight * cos + plan_load * cos**2 + pressure) - meridional


@compiled
def lightest_cap(radius: Real, plan_load: Real, stress: Real, ring_ratio: Real = 0.0) -> Cap:
    """The spherical cap of least volume over a plan of this radius, by membrane theory.

    `ring_ratio`, from 0 to 1, is the shell's allowable stress over the edge ring's: 0 stands for
    rigid abutments, and gives an edge slope of 60°.
    """
    cos = (1 - ring_ratio) / (2 + ring_ratio)
    thickness = plan_load * radius / (2 * stress * jnp.sqrt(1 - cos**2))
    volume = 2 * np.pi * radius**2 * thickness * (1 / (1 + cos) + ring_ratio * cos)
    return Cap(jnp.arccos(cos), thickness, volume)


@formula
def constant_stress_dome(slope: Real) -> ConstantStressDome:
    """The dome that its own weight stresses equally everywhere, down to a meridian slope.

    It deepens and thickens without end as the slope nears 90°; the result is meant for up to 80°.
    """
    steps = 400
    first = 1e-3 * slope
    step = np.log(1e3) / steps  # even steps of log(slope) resolve the singular crown

    def rates(state: Float[Array, " 4"]) -> Float[Array, " 4"]:
        angle, radius, depth, _ = state
        cos, sin = jnp.cos(angle), jnp.sin(angle)
        curvature = cos - sin / radius
        area = 2 * np.pi * radius * jnp.exp(depth)
        return jnp.stack([curvature, cos, sin, area]) * angle / curvature

    def runge_kutta(_: int, state: Float[Array, " 4"]) -> Float[Array, " 4"]:
        first = rates(state)
        second = rates(state + step / 2 * first)
        third = rates(state + step / 2 * second)
        return state + step / 6 * (first + 2 * second + 2 * third + rates(state + step * third))

    crown = jnp.stack([first, 2 * first, first**2, 4 * np.pi * first**2])
    _, radius, depth, volume = jax.lax.fori_loop(0, steps, runge_kutta, crown)
    return ConstantStressDome(radius, depth, jnp.exp(depth), volume)


@compiled
def principal_forces(forces: PlanForces, slope_x: Real, slope_y: Real) -> tuple[Real, Real]:
    """The least and greatest true force in a surface with gradients dz/dx and dz/dy (Pucher)."""
    nx, ny, nxy = surface_forces(forces, slope_x, slope_y)
    return principal_values(nx, ny, nxy)


def surface_forces(forces: PlanForces, slope_x: Real, slope_y: Real) -> tuple[Real, Real, Real]:
    """The true forces on square axes in the surface, of which the first lies above x."""
    nx, ny, nxy = forces
    stretch = 1 + slope_x**2
    skew = slope_x * slope_y / stretch
    area = jnp.sqrt(stretch + slope_y**2)
    along = (nx + 2 * skew * nxy + skew**2 * ny) * stretch / area
    return along, ny * area / stretch, nxy + skew * ny


def principal_values(xx: Real, yy: Real, xy: Real) -> tuple[Real, Real]:
    """The least and the greatest value on Mohr's circle."""
    squared = ((xx - yy) / 2) ** 2 + xy**2
    point = squared == 0  # where the root has no derivative
    radius = jnp.where(point, 0, jnp.sqrt(jnp.where(point, 1, squared)))
    return (xx + yy) / 2 - radius, (xx + yy) / 2 + radius


@compiled
def hypar_forces(
    twist: Real,
    x: Real,
    y: Real,
    *,
    weight: Real = 0.0,
    plan_load: Real = 0.0,
    unloaded: tuple[Real, Real] = (0.0, 0.0),
) -> PlanForces:
    """Forces in the hyperbolic paraboloid z = twist·x·y (Aimond).

    `weight` is per surface area. `unloaded` gives the x of the edge that takes no nx, and the y
    of the edge that takes no ny.
    """

    def gathered(along: Real, start: Real, across: Real) -> Real:
        rate = twist / jnp.sqrt(1 + (twist * across) ** 2)
        return -weight * across / 2 * (jnp.arcsinh(rate * along) - jnp.arcsinh(rate * start))

    area = jnp.sqrt(1 + twist**2 * (x**2 + y**2))
    shear = (plan_load + weight * area) / (2 * twist)
    return PlanForces(gathered(x, unloaded[0], y), gathered(y, unloaded[1], x), shear)


@formula
def paraboloid_forces(
    length: Real, width: Real, rise_x: Real, rise_y: Real, plan_load: Real, x: Real, y: Real
) -> PlanForces:
    """Forces in an elliptic paraboloid on four diaphragms, by Pucher's stress function.

    x and y run from the middle of the plan, along its `length` and `width`, over which the
    surface rises by `rise_x` and `rise_y`. The shear grows without bound towards a corner.
    """
    odd = np.arange(1, 400, 2)
    ratio = jnp.sqrt(rise_y / rise_x)

    def series(along: Real, across: Real, decay: Real) -> tuple[Real, Real]:
        """Sums that converge fast away from the two edges where `across` is ±1."""
        angle = odd * np.pi / 2
        near, far = (jnp.exp(-angle * decay * (1 - s * across)) for s in (1, -1))
        size = 2 / angle * (-1.0) ** (odd // 2) / (1 + jnp.exp(-2 * angle * decay))
        phase = angle * along
        return (
            jnp.sum(size * (near + far) * jnp.cos(phase)),
            jnp.sum(size * (near - far) * jnp.sin(phase)),
        )

    u, v = 2 * x / length, 2 * y / width
    (share_x, shear_x), (share_y, shear_y) = series(u, v, ratio), series(v, u, 1 / ratio)
    faster = (1 - jnp.abs(v)) * ratio >= (1 - jnp.abs(u)) / ratio
    share = jnp.where(faster, share_x, 1 - share_y)  # of the load, carried along x
    shear = jnp.where(faster, shear_x, shear_y)
    return PlanForces(
        -plan_load * length**2 * share / (8 * rise_x),
        -plan_load * width**2 * (1 - share) / (8 * rise_y),
        -plan_load * length * width * shear / (8 * jnp.sqrt(rise_x * rise_y)),
    )
