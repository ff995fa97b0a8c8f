"""Optimum shells checked by closed forms, which are written here and share nothing with rkopt."""

import numpy as np

from rkopt import Result

LEVELS = 2001


def tank(result: Result) -> dict[str, float]:
    """A full, open tank with an even wall that is built in at its base, under its own weight.

    With w outward and k = E t / R², the wall is a beam on an elastic foundation:

        D w'''' + k w = p − ν N₁ / R,    N₂ = E t w / R + ν N₁,    M₁ = D w'',    M₂ = ν M₁.

    The right side is linear in the height, so w is that over k, plus four damped waves.
    """
    design = result.design
    wall, material = design.structure, design.material
    thickness, poisson = wall.thickness, material.poisson
    rigidity = material.modulus * thickness**3 / (12 * (1 - poisson**2))
    foundation = material.modulus * thickness / wall.radius**2
    roots = (foundation / (4 * rigidity)) ** 0.25 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])

    level = np.linspace(0, wall.height, LEVELS)
    below_top = wall.height - level
    weight = material.unit_weight * thickness
    spread = (design.loads["water"].unit_weight + poisson * weight / wall.radius) / foundation
    waves = np.exp(roots * np.where(roots.real > 0, -below_top[:, None], level[:, None]))
    # No movement or slope at the base, and no moment or shear at the top.
    conditions = [waves[0], roots * waves[0], roots**2 * waves[-1], roots**3 * waves[-1]]
    amplitudes = np.linalg.solve(conditions, [-spread * wall.height, spread, 0, 0])

    outward = spread * below_top + (waves @ amplitudes).real
    bending = 6 * rigidity * np.abs((waves @ (roots**2 * amplitudes)).real) / thickness**2
    upright = -material.unit_weight * below_top
    hoop = material.modulus * outward / wall.radius + poisson * upright
    faces = np.array([[1], [-1]])
    stresses = np.array([upright + faces * bending, hoop + faces * poisson * bending])
    return {
        "compression": -stresses.min() / design.limits.compression,
        "tension": stresses.max() / design.limits.tension,
        "capacity": wall.capacity / (np.pi * wall.radius**2 * wall.height),
    }


def tube(result: Result) -> dict[str, float]:
    """A simply supported tube under one line load, as a beam: σ = q L² / 8 / (π R² t)."""
    design = result.design
    shell = design.structure
    moment = design.loads["deck"].value * shell.length**2 / 8
    stress = moment / (np.pi * shell.radius**2 * shell.thickness)
    limits = design.limits
    return {"compression": stress / limits.compression, "tension": stress / limits.tension}
