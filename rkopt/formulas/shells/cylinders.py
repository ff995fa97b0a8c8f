"""Cylindrical shells that span as beams: continuous tubes and barrel roofs."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas._calling import Real, compiled, formula


class BarrelForces(NamedTuple):
    """Forces along the span (Nx), round the arc (Nθ) and in shear, and the arc's moment."""

    Nx: Real
    Ntheta: Real
    Nxtheta: Real
    M: Real


class TubeSection(NamedTuple):
    """A thin circular tube."""

    radius: Real
    thickness: Real
    area: Real


@compiled
def tube_support_moments(
    radius: Real,
    spans: Float[Array, " spans"],
    poisson: Real,
    *,
    inward: Real = 0.0,
    tangential: Real = 0.0,
    harmonic: int = 1,
) -> Float[Array, " supports"]:
    """The three-moment equation of a tube on diaphragms, with shear strain (Dischinger's problem).

    With θ from the crown and n the `harmonic`, the loads per surface area are `inward` × cos nθ
    and `tangential` × sin nθ. The result is m at each diaphragm, both ends included, where the
    axial force is −m cos nθ. For n = 1 the beam's sagging moment is π radius² m.
    """
    if len(spans) == 1:
        return jnp.zeros(2)
    load = harmonic * (harmonic * inward + tangential) / radius
    shear = 2 * (1 + poisson) * (radius / harmonic) ** 2 / spans
    near, far = spans / 3 + shear, (spans / 6 - shear)[1:-1]
    turn = load * spans**3 / 24 - poisson * inward * radius * spans / 2
    flexibility = jnp.diag(near[:-1] + near[1:]) + jnp.diag(far, 1) + jnp.diag(far, -1)
    return jnp.pad(jnp.linalg.solve(flexibility, -turn[:-1] - turn[1:]), 1)


@compiled
def lightest_tube(moment: Real, stress: Real, modulus: Real, coefficient: Real) -> TubeSection:
    """The least tube that carries a bending moment, at both its stress and its buckling limit.

    The buckling limit on stress is `coefficient` × modulus × thickness / radius.
    """
    slenderness = coefficient * modulus / stress
    radius = (moment * slenderness / (np.pi * stress)) ** (1 / 3)
    return TubeSection(radius, radius / slenderness, 2 * np.pi * radius**2 / slenderness)


@compiled
def barrel_slenderness(radius: Real, thickness: Real, span: Real, edge_slope: Real) -> Real:
    """A barrel roof acts as a beam only where this is 1 or more."""
    return span * (thickness / radius) ** 0.5 / (radius * edge_slope**2)


@formula
def barrel_forces(
    radius: Real,
    span: Real,
    edge_slope: Real,
    x: Real,
    slope: Real,
    *,
    weight: Real = 0.0,
    plan_load: Real = 0.0,
) -> BarrelForces:
    """A circular barrel with free long edges, as a beam between two diaphragms (Vallette).

    The point is `x` from midspan and at the angle `slope` from the crown. `weight` is per surface
    area. Check `barrel_slenderness` first: a short barrel's edge tension is far greater.
    """
    sin, cos = jnp.sin(edge_slope), jnp.cos(edge_slope)
    centroid = sin / edge_slope  # in radii, above the centre
    inertia = edge_slope + sin * cos - 2 * sin * centroid  # in radius³ × thickness
    intensity = 2 * (weight * edge_slope + plan_load * sin) / inertia

    def shear_rate(angle: Real) -> Real:
        return intensity * (jnp.sin(angle) - centroid * angle)

    # A slice of the arc, from the point to the free edge, hangs from the change in shear.
    nodes, weights = np.polynomial.legendre.leggauss(8)
    arc = edge_slope - slope
    beyond, share = arc * (nodes + 1) / 2, arc * weights / 2
    lift, load = shear_rate(slope + beyond), weight + plan_load * jnp.cos(slope + beyond)
    hoop = load * jnp.sin(slope) - lift * jnp.cos(beyond)
    moment = lift * (1 - jnp.cos(beyond)) - load * (jnp.sin(slope + beyond) - jnp.sin(slope))
    return BarrelForces(
        intensity * (span**2 / 4 - x**2) / (2 * radius) * (centroid - jnp.cos(slope)),
        radius * jnp.sum(hoop * share),
        -x * shear_rate(slope),
        radius**2 * jnp.sum(moment * share),
    )
