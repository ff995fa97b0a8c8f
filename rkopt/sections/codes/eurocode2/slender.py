"""The nominal stiffness of slender members (5.8.7), and their imperfections (5.2)."""

import jax.numpy as jnp
import numpy as np

from rkopt.parameters.record import Record
from rkopt.parameters.units import Number
from rkopt.sections.checks import Reinforced
from rkopt.sections.codes.eurocode2.materials import Creep, grade_of
from rkopt.sections.corners import Corners
from rkopt.sections.stack import Pointwise, Stack

_GAMMA_CE = 1.2
"""The partial factor on the concrete's modulus, 5.8.6(3)."""
_BASIC_GRADE = 20
"""In MPa, of (5.23)."""
_SLENDERNESS_PER_K2 = 170
_MOST_K2 = 0.2
"""Both of (5.24)."""
_BASIC_LEAN = 1 / 200
"""θ₀ of (5.1)."""
_SHORT, _LONG = 4.0, 9.0
"""In m: the lengths between which α_h = 2 / √l runs from 1 to 2/3."""
_BETA = np.pi**2 / 8
"""Of (5.29), for a constant moment."""


class Slender(Record):
    """Second order in the plane by nominal stiffness, with imperfections: 5.8.7 and 5.2."""

    effective_creep: Creep
    """φ_ef of (5.19): the creep coefficient times the quasi-permanent over the design moment."""

    def stiffness(
        self, section: Reinforced, design_strength: Number, compression: Number, length: Number
    ) -> Pointwise:
        """EI = K_c E_cd I_c + E_s I_s in N·m², by (5.21) to (5.24), for this buckling length."""
        stack = section.stack
        of_concrete, of_bars = _inertias(stack)
        slenderness = length * jnp.sqrt(stack.area / of_concrete)
        thrust = compression / (stack.area * design_strength)
        k2 = section.corners.lesser(thrust * slenderness / _SLENDERNESS_PER_K2, _MOST_K2, _MOST_K2)
        k1 = jnp.sqrt(grade_of(section.concrete) / _BASIC_GRADE)
        modulus = section.concrete.stated("modulus") / _GAMMA_CE
        concrete = k1 * k2 / (1 + self.effective_creep) * modulus * of_concrete
        return concrete + section.steel.stated("modulus") * of_bars


def lean(length: Number, corners: Corners) -> Pointwise:
    """θ_i of (5.1) for this length or height. It is not reduced for the number of members."""
    counted = corners.lesser(corners.greater(length, _SHORT, _SHORT), _LONG, _LONG)
    return _BASIC_LEAN * jnp.sqrt(_SHORT / counted)


def magnifier(nearness: Number) -> Number:
    """Of a constant moment at this share of the buckling load, by (5.28)."""
    return 1 + _BETA * nearness / (1 - nearness)


def _inertias(stack: Stack) -> tuple[Number, Number]:
    """I_c and I_s, about the centroid of the concrete."""
    of_layers = [
        width * ((lower - stack.axis) ** 3 - (upper - stack.axis) ** 3) / 3
        for width, upper, lower in stack.layers()
    ]
    top, bottom = (area * (level - stack.axis) ** 2 for area, level in stack.bars())
    return sum(of_layers[1:], of_layers[0]), top + bottom
