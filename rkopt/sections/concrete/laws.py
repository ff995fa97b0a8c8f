"""The stress-strain laws of concrete and of reinforcing steel at the ultimate load."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Bool, Float

from rkopt.parameters.units import Number
from rkopt.sections.corners import at_least, between
from rkopt.sections.material import Hardening
from rkopt.sections.stack import Pointwise

_PROOF_STRAIN = 0.002
"""The permanent strain that defines the yield stress of steel with no plateau."""
_LEAST_BASE = 1e-12
"""Keeps the logarithm in a power, and its derivative, finite."""


class Laws(NamedTuple):
    """The stresses of concrete and steel against strain, in Pa and as positive magnitudes."""

    strength: Number
    peak_strain: Number
    """Where the concrete's parabola meets its plateau."""
    crushing_strain: Number
    exponent: Number
    steel_modulus: Number
    tensile_yield: Number
    compressive_yield: Number
    proportional_limit: Number | None = None
    hardening: Hardening | None = None
    holds_flanges: Bool[ArrayLike, ""] = False
    """Whether the mean strain of a compressed flange is held to the peak strain."""

    def concrete_stress(self, strain: Number) -> Float[Array, "*points"]:
        """Strain and stress are positive in tension, of which concrete takes none.

        σ = −strength (1 − (1 + ε / peak_strain)^exponent) up to the peak, and −strength beyond.
        """
        shortfall = clipped_power(1 + strain / self.peak_strain, self.exponent)
        return (shortfall - 1) * self.strength

    def steel_stress(self, strain: Number) -> Float[Array, "*points"]:
        """Strain and stress are positive in tension.

        In tension, straight lines join the proportional limit, the yield point, the end of the
        plateau and the tensile strength. In compression the steel is elastic, and then yields.
        """
        elastic_strain, yield_strain = self.yield_strains()
        stress = between(
            self.steel_modulus * strain,
            -self.compressive_yield,
            self.steel_modulus * elastic_strain,
        )
        if self.proportional_limit is not None:
            rise = self.tensile_yield - self.proportional_limit
            stress += rise * _ramp(strain, elastic_strain, yield_strain)
        if self.hardening is not None:
            rise = self.hardening.strength - self.tensile_yield
            plateau_end = at_least(self.hardening.start, yield_strain)
            stress += rise * _ramp(strain, plateau_end, self.hardening.end)
        return stress

    def yield_strains(self) -> tuple[Number, Number]:
        """The strains at which the steel leaves its straight line, and at which it yields."""
        elastic_at_yield = self.tensile_yield / self.steel_modulus
        if self.proportional_limit is None:
            return elastic_at_yield, elastic_at_yield
        return self.proportional_limit / self.steel_modulus, elastic_at_yield + _PROOF_STRAIN


def clipped_power(base: Number, exponent: Number) -> Pointwise:
    """Of a base held between 0 and 1. Unlike `**`, this compiles to vector instructions."""
    return jnp.exp(exponent * jnp.log(between(base, _LEAST_BASE, 1.0)))


def _ramp(value: Number, start: Number, end: Number) -> Pointwise:
    """0 up to `start`, 1 from `end` on, and straight between."""
    return between((value - start) / (end - start), 0.0, 1.0)
