"""The check `eurocode2`: which clauses it applies, and to which forces."""

from collections.abc import Mapping
from typing import Annotated, ClassVar

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Factor, Number, Unit
from rkopt.sections.checks import (
    CONCRETE_GOVERNS,
    STEEL_GOVERNS,
    ByEntry,
    Forces,
    Reinforced,
    SectionCheck,
    bending_probes,
    senses,
)
from rkopt.sections.codes.eurocode2.detailing import (
    SteelLimits,
    column_steel_utilisation,
    needed_over_given,
    steel_limits_of,
    tension_steel_utilisation,
)
from rkopt.sections.codes.eurocode2.materials import (
    HIGHEST_GRADE,
    LOWEST_GRADE,
    design_laws,
    grade_of,
)
from rkopt.sections.codes.eurocode2.shear import Shear, shear_resistance
from rkopt.sections.concrete.laws import Laws
from rkopt.sections.concrete.ultimate import tangent_utilisation
from rkopt.sections.material import Material
from rkopt.sections.shapes import Section
from rkopt.sections.stack import PointwiseMask, Stack

_DEPTH_PER_ECCENTRICITY = 30
_LEAST_ECCENTRICITY = 0.02
"""A thrust acts at least h / 30, and 20 mm, off the axis: 6.1(4)."""
_HINGE_MOMENT = 1e-4
"""Of V × depth. A smaller moment is rounding, which must not choose the face in tension."""
_LEAST_SHEAR_STRENGTH = 1e3
"""In Pa. Tension can cancel the whole resistance, and the utilisation must stay finite."""

_SHEAR_PROBES = np.array([[(0, sign, 0), (0.1, sign, 0.3), (0.1, sign, -0.3)] for sign in (1, -1)])
"""Each sign of V: alone, and then with the tension and either moment that may weaken the web."""
_CRACKING_GOVERNS = (1 / 6, 0.3, 0.1)
"""Levers for `bending_probes`: a face's tension is the moment about the far point of the kern."""
_THRUST_PROBES = np.array([[(-1.0, 0, 0)] * 3])


class Eurocode2(SectionCheck):
    """Bending with axial force, shear, and the least and most steel, to EN 1992-1-1:2004.

    The materials' strengths are the characteristic ones, and the loads must be factored.
    """

    kind = "eurocode2"
    covers_shear = True
    needs_design_loads = True
    probes: ClassVar = {
        "bending": bending_probes(STEEL_GOVERNS, CONCRETE_GOVERNS),
        "shear": _SHEAR_PROBES,
        "min_steel": bending_probes(_CRACKING_GOVERNS),
        "min_column_steel": _THRUST_PROBES,
    }
    gamma_c: Factor = 1.5
    """The partial factor on concrete."""
    gamma_s: Factor = 1.15
    """The partial factor on steel."""
    alpha_cc: Annotated[Number, Unit("", "positive", most=1.0)] = 1.0
    """For long-term effects on the concrete's strength. EN 1992-2 has 0.85 for bridges."""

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
        """With upright stirrups and a lever arm of 0.9 d. N is positive in tension."""
        stack = Stack.of(section)
        laws = self.laws(concrete, steel)
        tension_steel = jnp.where(hogging, stack.top_steel, stack.bottom_steel)
        return shear_resistance(stack, concrete, laws, self.gamma_c, normal, tension_steel)

    @jax.jit
    def steel_limits(self, section: Section, concrete: Material, steel: Material) -> SteelLimits:
        """The least and the most reinforcement."""
        return steel_limits_of(Reinforced(Stack.of(section), concrete, steel))

    def utilisation(self, section: Reinforced, forces: Mapping[str, Forces]) -> dict[str, ByEntry]:
        stack = section.stack
        laws = self.laws(section.concrete, section.steel)
        return {
            "bending": _bending_utilisation(stack, laws, forces["bending"]),
            "shear": self._shear_utilisation(section, laws, forces["shear"]),
            "min_steel": tension_steel_utilisation(section, forces["min_steel"]),
            "min_column_steel": column_steel_utilisation(stack, laws, forces["min_column_steel"]),
        }

    def _shear_utilisation(self, section: Reinforced, laws: Laws, forces: Forces) -> ByEntry:
        """For a positive V, and then for a negative one."""
        stack = section.stack
        normal, shear, moment = forces
        # At a hinge neither face is in tension, so the better one counts.
        at_hinge = abs(moment) <= _HINGE_MOMENT * abs(shear) * stack.depth
        stretched = jnp.where(moment > 0, stack.bottom_steel, stack.top_steel)
        better = jnp.maximum(stack.bottom_steel, stack.top_steel)
        tension_steel = jnp.where(at_hinge, better, stretched)

        found = shear_resistance(stack, section.concrete, laws, self.gamma_c, normal, tension_steel)
        resistance = jnp.maximum(found.resistance, _LEAST_SHEAR_STRENGTH * stack.area)
        return senses(2) * shear / resistance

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

    def validate_properties(self, concrete: Material, key: str, steel: Material) -> None:
        super().validate_properties(concrete, key, steel)
        grade = grade_of(concrete)
        if not LOWEST_GRADE <= grade <= HIGHEST_GRADE:
            covered = f"concrete of {LOWEST_GRADE} to {HIGHEST_GRADE} MPa"
            cause = f"is {grade:g} MPa, but Eurocode 2 covers {covered}"
            raise InputError(f"{key}.strength", cause)

    def not_checked(self) -> list[str]:
        return [
            "crack widths, the shift rule for curtailed bars, and shear between web and flanges",
            "whether the bars fit; laps, anchorages and distribution steel, which are not counted",
        ]


def _bending_utilisation(stack: Stack, laws: Laws, forces: Forces) -> ByEntry:
    """6.1, with the moment raised to that of the least eccentricity, to either side by entry."""
    normal, _, moment = forces
    eccentricity = jnp.maximum(stack.depth / _DEPTH_PER_ECCENTRICITY, _LEAST_ECCENTRICITY)
    least = jnp.maximum(-normal, 0.0) * eccentricity

    sense = senses(4)
    own_way = sense * moment
    # Once the moment exceeds the least one the other way, the floor falls away with it.
    floor = jnp.minimum(least, own_way + 2 * least)
    return tangent_utilisation(stack, laws, normal, sense * jnp.maximum(own_way, floor))
