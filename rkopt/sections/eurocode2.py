"""Sections to EN 1992-1-1:2004, with its recommended values. Clause numbers are the code's."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Factor, Number, Unit
from rkopt.sections.checks import (
    CONCRETE_GOVERNS,
    STEEL_GOVERNS,
    Forces,
    Reinforced,
    SectionCheck,
    bending_probes,
    senses,
)
from rkopt.sections.material import Material
from rkopt.sections.shapes import Section
from rkopt.sections.stack import Stack
from rkopt.sections.ultimate import Laws, share

_MPA = 1e6
_ONSET = 0.1
"""A minimum of steel applies in full from this share of the concrete's strength, and in
proportion below it, since a step would leave the optimiser no slope to follow."""


class Shear(NamedTuple):
    """Design resistances in N (6.2.2 and 6.2.3)."""

    resistance: Float[Array, "*points"]
    """The greater of `concrete` and the lesser of `stirrups` and `struts`."""
    concrete: Float[Array, "*points"]
    stirrups: Float[Array, "*points"]
    struts: Float[Array, "*points"]
    cotangent: Float[Array, "*points"]
    """Of the struts' angle: the best from 1 to 2.5."""


class SteelLimits(NamedTuple):
    """In m², and for stirrups in m² per m."""

    least_top: Float[Array, "*points"]
    """If the top face is in tension (9.2.1.1)."""
    least_bottom: Float[Array, "*points"]
    most: Float[Array, "*points"]
    """In both faces together (9.5.2)."""
    least_stirrups: Float[Array, "*points"]
    """(9.2.2)"""


class Eurocode2(SectionCheck):
    """Bending with axial force, shear, and the least and most steel, to EN 1992-1-1:2004.

    The materials' strengths are the characteristic ones, and the loads must be factored.
    """

    kind = "eurocode2"
    covers_shear = True
    needs_design_loads = True
    probes: ClassVar = {
        "bending": bending_probes(STEEL_GOVERNS, CONCRETE_GOVERNS),
        "shear": np.array([[(0, v, 0), (0.1, v, 0.3), (0.1, v, -0.3)] for v in (1, -1)]),
        "min_steel": bending_probes((1 / 6, 0.3, 0.1)),
        "min_column_steel": np.array([[(-1.0, 0, 0)] * 3]),
    }
    gamma_c: Factor = 1.5
    """The partial factor on concrete."""
    gamma_s: Factor = 1.15
    """The partial factor on steel."""
    alpha_cc: Annotated[Number, Unit("", "positive", most=1.0)] = 1.0
    """For long-term effects on the concrete's strength. EN 1992-2 has 0.85 for bridges."""

    @jax.jit
    def laws(self, concrete: Material, steel: Material) -> Laws:
        """The parabola and rectangle of 3.1.7, and steel with a level top branch (3.2.7)."""
        grade = concrete.stated("strength") / _MPA
        high, fading = grade > 50, ((90 - jnp.minimum(grade, 90)) / 100) ** 4
        peak = 2 + 0.085 * jnp.where(high, grade - 50, 1.0) ** 0.53
        design_yield = steel.stated("strength") / self.gamma_s
        return Laws(
            strength=self.alpha_cc * concrete.stated("strength") / self.gamma_c,
            peak_strain=jnp.where(high, jnp.minimum(peak, 2.6), 2.0) / 1000,
            crushing_strain=jnp.where(high, 2.6 + 35 * fading, 3.5) / 1000,
            exponent=jnp.where(high, 1.4 + 23.4 * fading, 2.0),
            steel_modulus=steel.stated("modulus"),
            tensile_yield=design_yield,
            compressive_yield=design_yield,
        )

    laws = laws

    @jax.jit
    def shear(
        self,
        section: Section,
        concrete: Material,
        steel: Material,
        normal: Number = 0.0,
        hogging: Any = False,
    ) -> Shear:
        """With upright stirrups and a lever arm of 0.9 d. N is positive in tension."""
        stack = Stack.of(section)
        bars = jnp.where(hogging, stack.top_steel, stack.bottom_steel)
        return self._shear(Reinforced(stack, concrete, steel), normal, bars)

    @jax.jit
    def steel_limits(self, section: Section, concrete: Material, steel: Material) -> SteelLimits:
        """The least and the most reinforcement."""
        return _steel_limits(Reinforced(Stack.of(section), concrete, steel))

    def _shear(self, section: Reinforced, normal: Number, bars: Number) -> Shear:
        stack, concrete, steel, _ = section
        laws, grade = self.laws(concrete, steel), concrete.stated("strength") / _MPA
        depth, squeeze = stack.depth - stack.cover, -normal / stack.area
        web, size = stack.web * depth, jnp.minimum(1 + jnp.sqrt(0.2 / depth), 2.0)
        dowelled = (100 * jnp.clip(bars / web, 1e-9, 0.02) * grade) ** (1 / 3)
        plain = jnp.maximum(
            0.18 / self.gamma_c * size * dowelled, 0.035 * jnp.sqrt(size**3 * grade)
        )
        crushing = 0.6 * (1 - grade / 250) * laws.strength * web
        unaided = web * (plain * _MPA + 0.15 * jnp.minimum(squeeze, 0.2 * laws.strength))
        unaided = jnp.clip(unaided, 0.0, crushing / 2)
        # Axial force weakens the struts as prestress does (6.11N), but is never counted as a help.
        struts = 0.9 * crushing * jnp.clip(2.5 * (1 - squeeze / laws.strength), 0.1, 1.0)
        ties = 0.9 * depth * stack.stirrups * laws.tensile_yield
        cotangent = jnp.sqrt(struts / jnp.clip(ties, struts / 7.25, struts / 2) - 1)
        ties, struts = ties * cotangent, struts / (cotangent + 1 / cotangent)
        resistance = jnp.maximum(unaided, jnp.minimum(ties, struts))
        return Shear(*jnp.broadcast_arrays(resistance, unaided, ties, struts, cotangent))

    def utilisation(self, section: Reinforced, forces: Mapping[str, Forces]) -> dict[str, Any]:
        stack, laws = section.stack, self.laws(section.concrete, section.steel)
        normal, _, moment = forces["bending"]
        return {
            "bending": share(stack, laws, normal, _eccentric(normal, moment, stack.depth)),
            "shear": self._shear_share(section, *forces["shear"]),
            "min_steel": _face_share(section, *forces["min_steel"]),
            "min_column_steel": _column_share(stack, laws, -forces["min_column_steel"][0]),
        }

    def _shear_share(self, section: Reinforced, normal: Any, shear: Any, moment: Any) -> Any:
        stack = section.stack
        # At a hinge neither face is in tension, and rounding must not choose between them.
        hinge = abs(moment) <= 1e-4 * abs(shear) * stack.depth
        bars = jnp.where(moment > 0, stack.bottom_steel, stack.top_steel)
        bars = jnp.where(hinge, jnp.maximum(stack.bottom_steel, stack.top_steel), bars)
        resistance = self._shear(section, normal, bars).resistance
        return senses(2) * shear / jnp.maximum(resistance, 1e3 * stack.area)

    def detailing(self, section: Reinforced) -> dict[str, Any]:
        stack, limits = section.stack, _steel_limits(section)
        found = {"max_steel": (stack.top_steel + stack.bottom_steel) / limits.most}
        if section.linked.any():
            found["min_stirrups"] = section.linked * _against(limits.least_stirrups, stack.stirrups)
        return found

    def validate_properties(self, concrete: Material, key: str, steel: Material) -> None:
        super().validate_properties(concrete, key, steel)
        if not 12 <= (grade := concrete.stated("strength") / _MPA) <= 90:
            cause = f"is {grade:g} MPa, but Eurocode 2 covers concrete of 12 to 90 MPa"
            raise InputError(f"{key}.strength", cause)

    def not_checked(self) -> list[str]:
        return [
            "crack widths, the shift rule for curtailed bars, and shear between web and flanges",
            "whether the bars fit; laps, anchorages and distribution steel, which are not counted",
        ]


def _tensile_strength(concrete: Material) -> Any:
    """The mean, from Table 3.1."""
    grade = concrete.stated("strength") / _MPA
    return _MPA * jnp.where(grade > 50, 2.12 * jnp.log(1.8 + grade / 10), 0.3 * grade ** (2 / 3))


def _steel_limits(section: Reinforced) -> SteelLimits:
    stack, concrete, steel, _ = section
    ratio = jnp.maximum(0.26 * _tensile_strength(concrete) / steel.stated("strength"), 0.0013)

    def least(face: int, zone: Number) -> Any:
        flange = (stack.widths[face] - stack.web) * jnp.minimum(stack.thicknesses[face] / zone, 1)
        return ratio * (stack.web + flange) * (stack.depth - stack.cover)

    stirrups = (
        0.08 * jnp.sqrt(concrete.stated("strength") * _MPA) / steel.stated("strength") * stack.web
    )
    top, bottom = least(0, stack.axis), least(-1, stack.depth - stack.axis)
    return SteelLimits(*jnp.broadcast_arrays(top, bottom, 0.04 * stack.area, stirrups))


def _against(needed: Any, given: Any) -> Any:
    """Their ratio, kept finite where nothing is given."""
    return 1.001 * needed / (given + 0.001 * needed)


def _eccentric(normal: Any, moment: Any, depth: Number) -> Any:
    """A thrust acts at least depth / 30 and 20 mm off the axis (6.1), to either side by entry."""
    least, sense = jnp.maximum(-normal, 0.0) * jnp.maximum(depth / 30, 0.02), senses(4)
    return sense * jnp.maximum(sense * moment, jnp.minimum(least, sense * moment + 2 * least))


def _face_share(section: Reinforced, normal: Any, _: Any, moment: Any) -> Any:
    stack, limits, sagging = section.stack, _steel_limits(section), senses(2) > 0
    cubes = [
        width * ((lower - stack.axis) ** 3 - (upper - stack.axis) ** 3)
        for width, upper, lower in stack.layers()
    ]
    face = jnp.where(sagging, stack.depth, 0.0) - stack.axis
    tension = normal / stack.area + moment * face * 3 / sum(cubes)
    onset = jnp.clip(tension / (_ONSET * _tensile_strength(section.concrete)), 0.0, 1.0)
    needed = jnp.where(sagging, limits.least_bottom, limits.least_top)
    return onset * _against(needed, jnp.where(sagging, stack.bottom_steel, stack.top_steel))


def _column_share(stack: Stack, laws: Laws, thrust: Any) -> Any:
    """9.5.2: steel for a tenth of the thrust, and 0.2 % of the area."""
    least = 0.002 * stack.area
    onset = jnp.clip(thrust / (_ONSET * laws.strength * stack.area), 0.0, 1.0)
    needed = jnp.maximum(0.1 * thrust / laws.tensile_yield / least, onset)
    return needed * _against(least, stack.top_steel + stack.bottom_steel)
