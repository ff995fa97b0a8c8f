"""In-plane buckling of parabolic arches, and Hawranek's deflection theory (1936).

Both are solved by Ritz's method with polynomials for the slope, which converges to rounding.
Lengths are in m, `bending` is the crown's EI in N m², and loads act downwards in N/m of span.
"""

from rkopt.formulas.stability.bifurcation import (
    BucklingCoefficients,
    amplification,
    buckling_coefficients,
    buckling_load,
)
from rkopt.formulas.stability.deflection import Deflected, deflection_theory

__all__ = [
    "BucklingCoefficients",
    "Deflected",
    "amplification",
    "buckling_coefficients",
    "buckling_load",
    "deflection_theory",
]
