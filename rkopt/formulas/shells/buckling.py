"""Buckling of perfect elastic shells. Real ones fail at a small part of these loads."""

import jax.numpy as jnp
import numpy as np

from rkopt.formulas.calling import compiled, formula
from rkopt.parameters.units import Number

_MOST_WAVES = 200
"""Tried along a cylinder, as half waves, and around it."""


def plate_rigidity(thickness: Number, modulus: Number, poisson: Number) -> Number:
    """The bending moment per unit of length and of curvature, D."""
    return modulus * thickness**3 / (12 * (1 - poisson**2))


@compiled
def axial_buckling_force(
    radius: Number, thickness: Number, modulus: Number, poisson: Number
) -> Number:
    """The axial compression per unit length that buckles a cylinder (Lorenz, Timoshenko)."""
    return modulus * thickness**2 / (radius * (3 * (1 - poisson**2)) ** 0.5)


@compiled
def sphere_buckling_pressure(
    radius: Number, thickness: Number, modulus: Number, poisson: Number
) -> Number:
    """The external pressure that buckles a sphere (Zoelly)."""
    return 2 * axial_buckling_force(radius, thickness, modulus, poisson) / radius


@compiled
def ring_buckling_force(
    radius: Number, thickness: Number, modulus: Number, poisson: Number
) -> Number:
    """The hoop compression per unit length that flattens a long tube (Bryan)."""
    return 3 * plate_rigidity(thickness, modulus, poisson) / radius**2


@formula
def cylinder_buckling_factor(
    radius: Number,
    thickness: Number,
    length: Number,
    modulus: Number,
    poisson: Number,
    *,
    axial: Number = 0.0,
    hoop: Number = 0.0,
) -> Number:
    """The factor on two compressions per unit length that buckles a cylinder (Donnell).

    The cylinder spans `length` between diaphragms; up to 200 waves are tried each way. The
    result is infinite if nothing buckles, and up to a third too high for a very long tube.
    """
    along = (np.arange(1, _MOST_WAVES + 1)[:, None] * np.pi * radius / length) ** 2
    around = np.arange(2, _MOST_WAVES + 1) ** 2
    both = along + around
    bending = plate_rigidity(thickness, modulus, poisson) * (both / radius) ** 2
    stretching = modulus * thickness * (along / both) ** 2
    inverse_factors = (axial * along + hoop * around) / (bending + stretching)
    return 1 / jnp.max(inverse_factors, initial=0.0)
