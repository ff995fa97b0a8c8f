"""What the tests of lateral buckling share."""

import jax

from rkopt import Generic, Limits, Material, Model
from rkopt.checks.lateral_buckling import LateralBuckling
from rkopt.mechanics.mesh import Mesh

CONCRETE = Material(modulus=30e9, poisson=0.2, unit_weight=25e3)
STEEL = Material(modulus=210e9, poisson=210 / 162 - 1, unit_weight=78.5e3)
I_CONSTANTS = (0.01108, 4.603654933e-4, 2.137233333e-5, 7.021333333e-7, 1.249365333e-6)
"""A, I, the lateral I, J and Cw of an I of 500 by 200 mm, with plates of 10 and 16 mm."""
_NAMES = ("area", "inertia", "lateral_inertia", "torsion_constant", "warping_constant")
I_BEAM = Generic(**dict(zip(_NAMES, I_CONSTANTS, strict=True)))


def limited(structure, material=CONCRETE, **loads):
    limits = Limits(lateral_buckling=3.0)
    return Model(structure=structure, material=material, loads=loads, limits=limits)


def solution(model, mesh=None):
    """On the mesh of the verdict, unless another is given."""
    segments = model.analysis.segments or model.structure.default_segments(model)
    return model.structure.solve(
        model, mesh or Mesh(segments, terms=model.analysis.terms).refined()
    )


@jax.jit
def _factor_and_error(model):
    solved = solution(model)
    return solved.lateral_buckling().factor, LateralBuckling().errors(solved.solved)[0].size


def factor_and_error(model):
    return tuple(map(float, _factor_and_error(model)))


def lateral_factor(model):
    """Which must be taken as resolved."""
    factor, error = factor_and_error(model)
    assert error < 2e-3
    return factor
