"""The checks that a section may be given by name."""

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Factor, Number, Strength
from rkopt.sections.elastic import stresses
from rkopt.sections.material import Material
from rkopt.sections.shapes import Layered, Section
from rkopt.sections.stack import Stack
from rkopt.sections.ultimate import Laws

Probes: TypeAlias = Float[np.ndarray, "entries 3 3"]
"""Where to look for the worst forces. Each entry of a criterion has three directions, the
likeliest first, as weights on N × depth, V × depth and M."""
Forces: TypeAlias = Float[Any, "3 *situations entries members stations"]
"""N, V and M."""


class Reinforced(NamedTuple):
    """A section and its materials. Arrays are [members, stations], or broadcast to that."""

    stack: Stack
    concrete: Material
    steel: Material
    linked: Any = np.True_
    """Which members are given stirrups. It is static."""


class SectionCheck(Record):
    """How the strength of a section is judged."""

    kind: ClassVar[str]
    probes: ClassVar[Mapping[str, Probes]] = {}
    """By the name of each criterion that depends on the forces."""
    covers_shear: ClassVar[bool] = False
    needs_design_loads: ClassVar[bool] = False
    """Whether it expects loads that carry partial factors."""

    def utilisation(self, section: Reinforced, forces: Mapping[str, Forces]) -> dict[str, Any]:
        """For each of those criteria, entry by entry."""
        return {}

    def laws(self, concrete: Material, steel: Material) -> Laws | None:
        """None unless it judges the ultimate load."""
        return None

    def detailing(self, section: Reinforced) -> dict[str, Any]:
        """The utilisations that depend on the section alone."""
        return {}

    def measure(self, name: str, section: Reinforced) -> dict[str, Any]:
        """The limit, scale and unit of a criterion that is more than a ratio."""
        return {}

    def validate_section(self, section: Section, member: str | None, key: str) -> None:
        """Raise `InputError`, under `key`, for a section that it cannot judge.

        `member` is None for a lone section.
        """
        if isinstance(section, Layered):
            return
        cause = f"`{self.kind}` needs a rectangle, T, I or box"
        if member is None:
            raise InputError(key, f"{cause}, but `section` is a {section.kind} section")
        remedy = "list it under `limits.parts`, with `check: edge_stress` and its own limits"
        raise InputError(key, f"{cause}, but `{member}` is a {section.kind} section: {remedy}")

    def validate_materials(self, concrete: Material, key: str, steel: Material) -> None:
        """Raise `InputError`, with a full key. `key` is that of the concrete."""
        self.validate_properties(concrete, key, steel)
        if isinstance(steel.modulus, Record):
            cause = "is one number: it cannot vary along a member"
            raise InputError("reinforcement.modulus", cause)

    def validate_properties(self, concrete: Material, key: str, steel: Material) -> None:
        """Raise `InputError` for a property that it needs, and that is missing or out of range."""
        self._need(f"{key}.strength", concrete.strength)
        self._need("reinforcement.strength", steel.strength)
        self._need("reinforcement.modulus", steel.modulus)

    def _need(self, key: str, value: Any) -> None:
        if value is None:
            raise InputError(key, f"is missing, but the check `{self.kind}` needs it")

    def not_checked(self) -> list[str]:
        return []


def bending_probes(*levers: tuple[float, float, float]) -> Probes:
    """A sagging and a hogging entry for each three levers.

    A probe reads the moment about a line that lies so many depths towards the compressed face.
    """
    return np.array([[(a, 0, sense) for a in each] for each in levers for sense in (1, -1)], float)


def senses(entries: int) -> Float[np.ndarray, "entries 1 1"]:
    """1 for the sagging entries of a criterion, and -1 for the hogging ones."""
    return np.resize([1.0, -1.0], entries)[:, None, None]


STEEL_GOVERNS, CONCRETE_GOVERNS = (0.35, 0.5, 0.15), (-0.25, 0.0, -3.0)


class EdgeStress(SectionCheck):
    """N/A ± M/W of the uncracked section, against the limits `compression` and `tension`.

    Those limits hold with any check or none. Name this one to exempt a part from the general check.
    """

    kind = "edge_stress"


class CrackedStress(SectionCheck):
    """Allowable stresses by the n-method, in which concrete takes no tension."""

    kind = "cracked_stress"
    probes: ClassVar = {
        "concrete_stress": bending_probes((-0.1, 0.2, -1.0)),
        "steel_stress": bending_probes(STEEL_GOVERNS),
    }
    concrete: Strength | None = None
    """In compression: 0.6 of the concrete's strength, unless given."""
    steel: Strength | None = None
    """In tension: 0.8 of the steel's strength, unless given."""
    modular_ratio: Factor | None = None
    """The steel's modulus over the concrete's, unless given. Raise it to allow for creep."""

    def _limit(self, name: str, section: Reinforced) -> Number:
        if name == "steel_stress":
            return 0.8 * section.steel.stated("strength") if self.steel is None else self.steel
        return 0.6 * section.concrete.stated("strength") if self.concrete is None else self.concrete

    def _ratio(self, concrete: Material, steel: Material) -> Number:
        return (
            steel.stated("modulus") / concrete.stated("modulus")
            if self.modular_ratio is None
            else self.modular_ratio
        )

    def utilisation(self, section: Reinforced, forces: Mapping[str, Forces]) -> dict[str, Any]:
        normal, _, moment = jnp.stack([forces[name] for name in self.probes], axis=1)
        ratio, sagging = self._ratio(section.concrete, section.steel), senses(2) > 0
        top, bottom, top_steel, bottom_steel = stresses(section.stack, normal, moment, ratio)
        found = {
            "concrete_stress": -jnp.where(sagging, top[0], bottom[0]),
            "steel_stress": jnp.where(sagging, bottom_steel[1], top_steel[1]),
        }
        return {name: stress / self._limit(name, section) for name, stress in found.items()}

    def measure(self, name: str, section: Reinforced) -> dict[str, Any]:
        limit = self._limit(name, section)
        return {"limit": limit, "scale": limit, "unit": "Pa"}

    def validate(self) -> None:
        if self.modular_ratio is not None and self.modular_ratio < 1:
            raise InputError(
                "modular_ratio", "is the steel's modulus over the concrete's: 1 or more"
            )

    def validate_properties(self, concrete: Material, key: str, steel: Material) -> None:
        if self.concrete is None:
            self._need(f"{key}.strength", concrete.strength)
        if self.steel is None:
            self._need("reinforcement.strength", steel.strength)
        if self.modular_ratio is None:
            self._need(f"{key}.modulus", concrete.modulus)
            self._need("reinforcement.modulus", steel.modulus)
