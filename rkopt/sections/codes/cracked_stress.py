"""Allowable stresses in the cracked section."""

from typing import ClassVar

import jax.numpy as jnp
import numpy as np

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Factor, Number, Strength
from rkopt.sections.checks import (
    STEEL_GOVERNS,
    ByEntry,
    Forces,
    LimitScale,
    Reinforced,
    Rule,
    SectionCheck,
    bending_probes,
    senses,
)
from rkopt.sections.concrete.elastic import service_stresses
from rkopt.sections.material import Material

_CONCRETE_SHARE = 0.6
_STEEL_SHARE = 0.8
"""Of their strengths: k₁ and k₃ of EN 1992-1-1, 7.2, for the characteristic combination."""
_FACE_GOVERNS = (-0.1, 0.2, -1.0)
"""Levers for `bending_probes`: a face's stress is the moment about a point near the kern."""
_OF_CONCRETE = np.array([True, True, False, False])[:, None, None]
"""Which of the entries of both criteria."""


class CrackedStress(SectionCheck):
    """Allowable stresses by the n-method, in which concrete takes no tension."""

    kind = "cracked_stress"
    covers = ("material_strength",)
    probes: ClassVar = {
        "concrete_stress": bending_probes(_FACE_GOVERNS),
        "steel_stress": bending_probes(STEEL_GOVERNS),
    }
    concrete: Strength | None = None
    """In compression: 0.6 of the concrete's strength, unless given."""
    steel: Strength | None = None
    """In tension: 0.8 of the steel's strength, unless given."""
    modular_ratio: Factor | None = None
    """The steel's modulus over the concrete's, unless given. Raise it to allow for creep."""

    def cracked_modular_ratio(self, concrete: Material, steel: Material) -> Number:
        if self.modular_ratio is not None:
            return self.modular_ratio
        return steel.stated("modulus") / concrete.stated("modulus")

    def rules(self) -> dict[tuple[str, ...], Rule]:
        """Both criteria go through one solution, which is then traced once."""
        return {("concrete_stress", "steel_stress"): self._utilisation}

    def _utilisation(self, section: Reinforced, forces: Forces) -> ByEntry:
        normal, _, moment = forces
        modular_ratio = self.cracked_modular_ratio(section.concrete, section.steel)
        found = service_stresses(section.stack, normal, moment, modular_ratio)

        sagging = senses(len(_OF_CONCRETE)) > 0
        compression = -jnp.where(sagging, found.top, found.bottom) / self._concrete_limit(section)
        tension = jnp.where(sagging, found.bottom_steel, found.top_steel)
        return jnp.where(_OF_CONCRETE, compression, tension / self._steel_limit(section))

    def measure(self, name: str, section: Reinforced) -> LimitScale:
        if name == "steel_stress":
            limit = self._steel_limit(section)
        else:
            limit = self._concrete_limit(section)
        return {"limit": limit, "scale": limit, "unit": "Pa"}

    def _concrete_limit(self, section: Reinforced) -> Number:
        if self.concrete is not None:
            return self.concrete
        return _CONCRETE_SHARE * section.concrete.stated("strength")

    def _steel_limit(self, section: Reinforced) -> Number:
        if self.steel is not None:
            return self.steel
        return _STEEL_SHARE * section.steel.stated("strength")

    def validate(self) -> None:
        if self.modular_ratio is not None and self.modular_ratio < 1:
            cause = "is the steel's modulus over the concrete's: 1 or more"
            raise InputError("modular_ratio", cause)

    def validate_properties(self, concrete: Material, key: str, steel: Material) -> None:
        if self.concrete is None:
            self.require(concrete, key, "strength")
        if self.steel is None:
            self.require(steel, "reinforcement", "strength")
        if self.modular_ratio is None:
            self.require(concrete, key, "modulus")
            self.require(steel, "reinforcement", "modulus")
