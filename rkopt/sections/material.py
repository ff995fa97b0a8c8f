"""What a member is made of."""

from typing import Annotated, Literal, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import ArrayLike, Bool

from rkopt.parameters.profiles import value_at
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Number, Strength, Unit, UnitWeight

Strain: TypeAlias = Annotated[Number, Unit("", "non_negative", most=0.5)]
ElasticModulus: TypeAlias = Annotated[
    Number, Unit("Pa", "positive", varies=True, plausible=(1.5e8, 2e12))
]

_LEAST_ULTIMATE_STRAIN = 0.01
"""Hardening must end after the steel has yielded, which any reinforcement has by this strain."""
_ASSUMED_POISSON = 0.3
"""That of steel. It gives concrete a shear modulus that is 8 % too low."""
_TIMBER_MODULUS_RATIO = 16
"""E/G along the grain of softwood."""
_STIFFEST_TIMBER = 20e9
"""In Pa."""
_HEAVIEST_TIMBER = 12e3
"""In N/m³."""
_STIFFEST_CONCRETE = 50e9
_STRONGEST_CONCRETE = 100e6
_ORDINARY_CONCRETE = 50e6
"""In Pa. Above this strength, that in tension grows more slowly."""


class Hardening(Record):
    """Steel whose stress rises in a straight line from its yield stress to its tensile strength."""

    strength: Strength
    start: Strain = 0.0
    """The strain at the end of the plateau. Cold-worked steel has none."""
    end: Strain
    """The strain at the tensile strength."""


class Timber(Record):
    """The characteristic values of a softwood. That in bending is the material's `strength`."""

    product: Literal["solid", "glulam"]
    tension: Strength
    """Along the grain."""
    compression: Strength
    """Along the grain."""
    shear: Strength
    tension_across: Strength
    """Across the grain."""
    compression_across: Strength
    """Across the grain."""
    modulus_05: Annotated[Number, Unit("Pa", "positive", plausible=(1.5e8, 2e12))]
    """The fifth percentile, for stability. The material's `modulus` is the mean."""
    shear_modulus_05: Strength
    """Likewise."""


class Material(Record):
    """Any property that nothing uses may be left out."""

    modulus: ElasticModulus | None = None
    unit_weight: UnitWeight | None = None
    expansion: Annotated[Number, Unit("1/K", "non_negative", plausible=(0, 1e-3))] | None = None
    poisson: Annotated[Number, Unit("", "non_negative", most=0.5)] | None = None
    """In members it gives the shear modulus for torsion alone, as E / 2(1 + ν)."""
    shear_modulus: Strength | None = None
    """Members of this material strain in shear only if it is given."""
    strength: Strength | None = None
    """Of concrete in compression, or the yield stress of steel."""
    compressive_yield: Strength | None = None
    """Of steel in Oengo's method, if it differs from the yield stress in tension."""
    proportional_limit: Strength | None = None
    """Of steel in Oengo's method, whose `strength` is then the 0.2 % proof stress."""
    hardening: Hardening | None = None
    """Of steel in Oengo's method."""
    cost: Annotated[Number, Unit("1/m^3", "non_negative")] | None = None
    """Per cubic metre, in any one currency."""
    carbon: Annotated[Number, Unit("kg/m^3", "non_negative")] | None = None
    """Embodied CO₂ equivalent per cubic metre."""
    tensile_strength: Strength | None = None
    """Of a material that is weaker in tension than its `strength`. Only cautions read it."""
    timber: Timber | None = None
    """What the check `eurocode5` needs to know of it."""

    def stated(self, name: str) -> Number:
        """A property that a calculation cannot do without."""
        if (value := getattr(self, name)) is None:
            raise InputError(name, "is missing from a material, but this calculation needs it")
        return value

    def torsional_modulus(self, along: Number = 0.0) -> Number:
        """G in Pa, at these fractions of a member: `shear_modulus`, or else E / 2(1 + `poisson`).

        With neither, it is E/16 for whatever could be timber, and E/2.6 for all else.
        """
        if self.shear_modulus is not None:
            return self.shear_modulus
        if self.modulus is None:
            raise InputError("modulus", "is missing from a material, but torsion needs it")
        modulus = value_at(self.modulus, along)
        if self.poisson is not None:
            return modulus / (2 * (1 + self.poisson))
        isotropic = 2 * (1 + _ASSUMED_POISSON)
        return modulus / jnp.where(self._could_be_timber(modulus), _TIMBER_MODULUS_RATIO, isotropic)

    def torsional_assumption(self) -> str | None:
        """What `torsional_modulus` assumes, if anything, as a phrase. Not for `jit`."""
        if self.shear_modulus is not None or self.poisson is not None or self.modulus is None:
            return None
        if self._could_be_timber(value_at(self.modulus, 0.0, np)):
            return f"a shear modulus of E/{_TIMBER_MODULUS_RATIO}, as for timber"
        return f"a `poisson` of {_ASSUMED_POISSON}"

    def strength_in_tension(self) -> tuple[float, str]:
        """In Pa, and what a message calls it. Not for `jit`.

        Unless it is given, it is the `strength`; but of whatever could be concrete, it is the mean
        tensile strength of EN 1992-1-1, table 3.1.
        """
        if self.tensile_strength is not None:
            return float(self.tensile_strength), "its tensile strength"
        strength = float(self.stated("strength"))
        if not self._could_be_concrete():
            return strength, "its strength"
        megapascals = strength / 1e6
        mean = 0.3 * megapascals ** (2 / 3)
        if strength > _ORDINARY_CONCRETE:
            mean = 2.12 * np.log(1 + (megapascals + 8) / 10)
        return 1e6 * mean, "the tensile strength of such concrete"

    def _could_be_concrete(self) -> bool:
        if self.modulus is None or self.stated("strength") > _STRONGEST_CONCRETE:
            return False
        modulus = value_at(self.modulus, 0.0, np)
        return bool(modulus < _STIFFEST_CONCRETE and not self._could_be_timber(modulus))

    def _could_be_timber(self, modulus: Number) -> Bool[ArrayLike, "*points"]:
        weight = 0.0 if self.unit_weight is None else self.unit_weight
        return (modulus < _STIFFEST_TIMBER) & (weight < _HEAVIEST_TIMBER)

    def validate(self) -> None:
        if self.strength is None:
            return
        if self.proportional_limit is not None and self.proportional_limit > self.strength:
            raise InputError("proportional_limit", "cannot be above the yield stress, `strength`")
        if self.hardening is None:
            return
        if self.hardening.strength < self.strength:
            raise InputError("hardening.strength", "cannot be below the yield stress, `strength`")
        end = self.hardening.end
        if end <= self.hardening.start or end <= _LEAST_ULTIMATE_STRAIN:
            cause = f"must be a strain beyond `start`, and beyond {_LEAST_ULTIMATE_STRAIN}"
            raise InputError("hardening.end", cause)
