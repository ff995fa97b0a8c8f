"""Cylindrical shells that span as beams: continuous tubes and barrel roofs."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.calling import compiled, formula
from rkopt.formulas.numerics import gauss
from rkopt.parameters.units import Number


class BarrelForces(NamedTuple):
    """Forces along the span (Nx), round the arc (Nθ) and in shear, and the arc's moment."""

    Nx: Number
    Ntheta: Number
    Nxtheta: Number
    M: Number


class TubeSection(NamedTuple):
    """A thin circular tube."""

    radius: Number
    thickness: Number
    area: Number


class _BarrelBeam(NamedTuple):
    """A barrel's arc as the cross-section of a beam."""

    centroid: Number
    """In radii above the circle's centre."""
    load_over_inertia: Number
    """The load per length of span, times radius² × thickness, over the second moment of area."""

    def shear_rate(self, slope: Number) -> Number:
        """How fast the shear flow at this angle from the crown changes along the span."""
        return self.load_over_inertia * (jnp.sin(slope) - self.centroid * slope)


@compiled
def tube_support_moments(
    radius: Number,
    spans: Float[Array | np.ndarray, " spans"],
    poisson: Number,
    *,
    inward: Number = 0.0,
    tangential: Number = 0.0,
    harmonic: Number = 1,
) -> Float[Array, " supports"]:
    """The three-moment equation of a tube on diaphragms, with shear strain (Dischinger's problem).

    With θ from the crown and n the `harmonic`, the loads per surface area are `inward` × cos nθ
    and `tangential` × sin nθ. The result is m at each diaphragm, both ends included, where the
    axial force is −m cos nθ. For n = 1 the beam's sagging moment is π radius² m.
    """
    if len(spans) == 1:
        return jnp.zeros(2)
    # The rotation of a span's end under a unit moment at that end, at the other, and under load.
    of_shear = 2 * (1 + poisson) * (radius / harmonic) ** 2 / spans
    near = spans / 3 + of_shear
    far = spans / 6 - of_shear
    load = harmonic * (harmonic * inward + tangential) / radius
    rotation = load * spans**3 / 24 - poisson * inward * radius * spans / 2

    coupling = jnp.diag(far[1:-1], 1)
    flexibility = jnp.diag(near[:-1] + near[1:]) + coupling + coupling.T
    inner = jnp.linalg.solve(flexibility, -rotation[:-1] - rotation[1:])
    return jnp.pad(inner, 1)


@compiled
def lightest_tube(
    moment: Number, stress: Number, modulus: Number, coefficient: Number
) -> TubeSection:
    """The least tube that carries a bending moment, at both its stress and its buckling limit.

    The buckling limit on stress is `coefficient` × modulus × thickness / radius.
    """
    slenderness = coefficient * modulus / stress
    radius = (moment * slenderness / (np.pi * stress)) ** (1 / 3)
    area = 2 * np.pi * radius**2 / slenderness
    return TubeSection(radius, radius / slenderness, area)


@compiled
def barrel_slenderness(
    radius: Number, thickness: Number, span: Number, edge_slope: Number
) -> Number:
    """A barrel roof acts as a beam only where this is 1 or more."""
    return span * (thickness / radius) ** 0.5 / (radius * edge_slope**2)


@formula
def barrel_forces(
    radius: Number,
    span: Number,
    edge_slope: Number,
    x: Number,
    slope: Number,
    *,
    weight: Number = 0.0,
    plan_load: Number = 0.0,
) -> BarrelForces:
    """A circular barrel with free long edges, as a beam between two diaphragms (Vallette).

    The point is `x` from midspan and at the angle `slope` from the crown. `weight` is per surface
    area. Check `barrel_slenderness` first: a short barrel's edge tension is far greater.
    """
    beam = _barrel_beam(edge_slope, weight, plan_load)
    hoop, moment = _arc_forces(beam, edge_slope, slope, weight, plan_load)
    below_centroid = beam.centroid - jnp.cos(slope)
    return BarrelForces(
        Nx=beam.load_over_inertia * (span**2 / 4 - x**2) / (2 * radius) * below_centroid,
        Ntheta=radius * hoop,
        Nxtheta=-x * beam.shear_rate(slope),
        M=radius**2 * moment,
    )


def _barrel_beam(edge_slope: Number, weight: Number, plan_load: Number) -> _BarrelBeam:
    sin = jnp.sin(edge_slope)
    centroid = sin / edge_slope
    inertia = edge_slope + sin * jnp.cos(edge_slope) - 2 * sin * centroid  # in radius³ × thickness
    load = 2 * (weight * edge_slope + plan_load * sin)  # per radius
    return _BarrelBeam(centroid, load / inertia)


def _arc_forces(
    beam: _BarrelBeam, edge_slope: Number, slope: Number, weight: Number, plan_load: Number
) -> tuple[Number, Number]:
    """The hoop force and the moment, for a unit radius.

    A slice of the arc, from the point to the free edge, hangs from the change in shear.
    """
    points, weights = gauss(8)
    arc = edge_slope - slope
    beyond = arc * points
    lift = beam.shear_rate(slope + beyond)
    load = weight + plan_load * jnp.cos(slope + beyond)
    load_lever = jnp.sin(slope + beyond) - jnp.sin(slope)
    hoop = load * jnp.sin(slope) - lift * jnp.cos(beyond)
    moment = lift * (1 - jnp.cos(beyond)) - load * load_lever
    lengths = arc * weights
    return jnp.sum(hoop * lengths), jnp.sum(moment * lengths)
