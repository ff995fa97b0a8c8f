"""Closed forms for shells. Any consistent units will do, and angles are in radians.

Forces are per unit length and positive in tension. A moment is positive with the inner face in
tension.
"""

from rkopt.formulas.shells.buckling import (
    axial_buckling_force,
    cylinder_buckling_factor,
    ring_buckling_force,
    sphere_buckling_pressure,
)
from rkopt.formulas.shells.cylinders import (
    barrel_forces,
    barrel_slenderness,
    lightest_tube,
    tube_support_moments,
)
from rkopt.formulas.shells.membranes import (
    constant_stress_dome,
    hypar_forces,
    lightest_cap,
    membrane_forces,
    paraboloid_forces,
    principal_forces,
    sphere_forces,
)
from rkopt.formulas.shells.strips import damped_waves, strip_dome, strip_joint, strip_tank

__all__ = [
    "axial_buckling_force",
    "barrel_forces",
    "barrel_slenderness",
    "constant_stress_dome",
    "cylinder_buckling_factor",
    "damped_waves",
    "hypar_forces",
    "lightest_cap",
    "lightest_tube",
    "membrane_forces",
    "paraboloid_forces",
    "principal_forces",
    "ring_buckling_force",
    "sphere_buckling_pressure",
    "sphere_forces",
    "strip_dome",
    "strip_joint",
    "strip_tank",
    "tube_support_moments",
]
