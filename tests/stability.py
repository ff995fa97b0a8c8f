"""What the tests of buckling and of second order share."""

import jax
import numpy as np

from rkopt import Generic, Roller
from tests.formulas.sources import figures
from tests.frames import chain

FIGURES = figures("long_spans")
LENGTH, BENDING = 10.0, 5000.0
EULER = np.pi**2 * BENDING / LENGTH**2
SLENDER = Generic(area=1e12, inertia=BENDING, depth=1.0)


def numpy_jit(function):
    """As `jax.jit`, but it returns NumPy's arrays."""
    compiled = jax.jit(function)
    return lambda *arguments: jax.device_get(compiled(*arguments))


def strut(section=SLENDER):
    """Member m0, lying between a pin at joint 0 and a roller at joint 1."""
    return chain([(0, 0), (LENGTH, 0)], {0: "pinned", 1: Roller()}, section)
