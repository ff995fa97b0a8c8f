"""The check `eurocode2`: which clauses it applies, and to which forces."""

from collections.abc import Mapping
from typing import Annotated, ClassVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Factor, Number, Unit
from rkopt.sections.checks import ByEntry, Forces, Reinforced, Rule, SectionCheck, bending_probes
from rkopt.sections.codes.eurocode2.bending import BENDING_PROBES, bending_utilisation
from rkopt.sections.codes.eurocode2.curtailment import estimated_ridges, ridges
from rkopt.sections.codes.eurocode2.detailing import (
    SteelLimits,
    column_steel_utilisation,
    needed_over_given,
    steel_limits_of,
    tension_steel_in_full,
    tension_steel_utilisation,
)
from rkopt.sections.codes.eurocode2.materials import (
    HIGHEST_YIELD,
    LOWEST_YIELD,
    MPA,
    design_laws,
    validate_grade,
)
from rkopt.sections.codes.eurocode2.shear import (
    SHEAR_PROBES,
    Shear,
    shear_resistance,
    shear_utilisation,
)
from rkopt.sections.codes.eurocode2.slender import Slender
from rkopt.sections.concrete.laws import Laws
from rkopt.sections.material import Material
from rkopt.sections.shapes import Section
from rkopt.sections.stack import PointwiseMask, Stack

_CRACKING_GOVERNS = (1 / 6, 0.3, 0.1)
"""Levers for `bending_probes`: a face's tension is the moment about the far point of the kern."""
_THRUST_PROBES = np.array([[(-1.0, 0, 0)] * 3] * 2)


class Eurocode2(SectionCheck):
    """Bending with axial force, shear, and the least and most steel, to EN 1992-1-1:2004.

    The materials' strengths are the characteristic ones, and the loads must be factored.
    """

    kind = "eurocode2"
    covers_shear = True
    narrows_flanges = True
    needs_design_loads = True
    probes: ClassVar = {
        "bending": BENDING_PROBES,
        "shear": SHEAR_PROBES,
        "min_steel": bending_probes(_CRACKING_GOVERNS),
        "min_column_steel": _THRUST_PROBES,
    }
    gamma_c: Factor = 1.5
    """The partial factor on concrete."""
    gamma_s: Factor = 1.15
    """The partial factor on steel."""
    alpha_cc: Annotated[Number, Unit("", "positive", most=1.0)] = 1.0
    """For long-term effects on the concrete's strength. EN 1992-2 has 0.85 for bridges."""
    slender: Slender | None = None
    """With it, members are also checked at second order in their plane, by nominal stiffness."""

    @property
    def covers(self) -> tuple[str, ...]:  # type: ignore[override]
        return ("material_strength", *(() if self.slender is None else ("second_order",)))

    def laws(self, concrete: Material, steel: Material) -> Laws:
        """The parabola and rectangle of 3.1.7, and steel with a level top branch (3.2.7)."""
        return design_laws(concrete, steel, self.gamma_c, self.gamma_s, self.alpha_cc)

    @jax.jit
    def shear(
        self,
        section: Section,
        concrete: Material,
        steel: Material,
        normal: Number = 0.0,
        hogging: PointwiseMask = False,
    ) -> Shear:
        """With upright stirrups. N is positive in tension.

        The lever arm is 0.9 d, and at most the distance between the two layers of bars.
        """
        stack = Stack.of(section)
        laws = self.laws(concrete, steel)
        tension_steel = jnp.where(hogging, stack.top_steel, stack.bottom_steel)
        reinforced = Reinforced(stack, concrete, steel)
        return shear_resistance(reinforced, laws, self.gamma_c, normal, tension_steel)

    @jax.jit
    def steel_limits(self, section: Section, concrete: Material, steel: Material) -> SteelLimits:
        """The least and the most reinforcement."""
        return steel_limits_of(Reinforced(Stack.of(section), concrete, steel))

    def rules(self) -> dict[tuple[str, ...], Rule]:
        def laws(section: Reinforced) -> Laws:
            return self.laws(section.concrete, section.steel)

        def bending(section: Reinforced, forces: Forces) -> ByEntry:
            return bending_utilisation(section, laws(section), forces)

        def shear(section: Reinforced, forces: Forces) -> ByEntry:
            return shear_utilisation(section, laws(section), self.gamma_c, forces)

        def column_steel(section: Reinforced, forces: Forces) -> ByEntry:
            return column_steel_utilisation(section, laws(section), forces)

        return {
            ("bending",): bending,
            ("shear",): shear,
            ("min_steel",): tension_steel_utilisation,
            ("min_column_steel",): column_steel,
        }

    def in_full(self, section: Reinforced) -> dict[str, ByEntry]:
        return {"min_steel": tension_steel_in_full(section)}

    def ridges(
        self, section: Reinforced, found: Mapping[str, ByEntry], slopes: Mapping[str, Forces]
    ) -> dict[str, Array]:
        laws = self.laws(section.concrete, section.steel)
        return {"bending": ridges(section, laws, found["bending"], slopes["bending"])}

    def estimated_ridges(
        self, section: Reinforced, found: Mapping[str, ByEntry]
    ) -> dict[str, Array]:
        laws = self.laws(section.concrete, section.steel)
        return {"bending": estimated_ridges(section, laws, found["bending"])}

    def detailing(self, section: Reinforced) -> dict[str, Number]:
        stack = section.stack
        limits = steel_limits_of(section)
        found: dict[str, Number] = {
            "max_steel": (stack.top_steel + stack.bottom_steel) / limits.most
        }
        linked = np.asarray(section.linked)
        if linked.any():
            shortage = needed_over_given(limits.least_stirrups, stack.stirrups)
            found["min_stirrups"] = linked * shortage
        return found

    def validate_section(self, section: Section, member: str | None, key: str) -> None:
        super().validate_section(section, member, key)
        if self.slender is not None and member is None:
            raise InputError(f"{key}.slender", "is for the members of an arch or a frame")

    def validate_properties(self, concrete: Material, key: str, steel: Material) -> None:
        super().validate_properties(concrete, key, steel)
        validate_grade(concrete, key)
        yield_stress = steel.stated("strength") / MPA
        if yield_stress > HIGHEST_YIELD:
            cause = f"is {yield_stress:g} MPa, but Eurocode 2 covers bars up to {HIGHEST_YIELD} MPa"
            raise InputError("reinforcement.strength", cause)

    def beyond_scope(self, steel: Material) -> list[str]:
        if steel.stated("strength") >= LOWEST_YIELD * MPA:
            return []
        return [f"whether Eurocode 2 suits these bars: its rules start at {LOWEST_YIELD} MPa"]

    def not_checked(self) -> list[str]:
        return [
            "crack widths, and shear between web and flanges",
            "the shear that inclined chords add where the depth varies (6.2.1(2))",
            "whether the bars fit; laps, anchorages and distribution steel, which are not counted",
        ]
