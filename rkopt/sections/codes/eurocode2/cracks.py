"""The width of cracks, to 7.3.4 of EN 1992-1-1."""

from typing import Annotated, ClassVar, NamedTuple

import jax.numpy as jnp
import numpy as np

from rkopt.parameters.profiles import control_values
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Length, Number, Unit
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
from rkopt.sections.codes.eurocode2.materials import Creep, mean_tensile_strength, validate_grade
from rkopt.sections.concrete.elastic import service_stresses
from rkopt.sections.corners import at_least, at_most, between, smooth_step
from rkopt.sections.material import Material
from rkopt.sections.shapes import Layered, Section

_SAGGING = senses(2) > 0
_ON_COVER = 3.4
_ON_BAR = 0.8 * 0.425
"""Of (7.11): k₃, and k₁ k₄ for ribbed bars."""
_LEAST_MEAN_STRAIN = 0.6
"""Of the bars' strain in a crack, by (7.9)."""
_WIDE_SPACING = 5
"""In covers to the centres of the bars. Beyond it (7.14) holds."""
_SPACING_PER_DEPTH = 1.3
"""Of (7.14)."""
_HANDOVER = 0.15
"""The share of that spacing over which a search passes from one rule to the other."""
_ZONE_PER_COVER = 2.5
_ZONE_PER_TENSION = 1 / 3
_MOST_TENSION = 1.5
"""h − x over h, at which the effective zone reaches its cap of h / 2: 7.3.2(3)."""
_TRACE_OF_STRESS = 1e3
"""In Pa. It gives a face that is not stretched a zone of some depth."""


class _Face(NamedTuple):
    """That which each entry stretches."""

    bars: ByEntry
    width: ByEntry
    steel_stress: ByEntry
    in_tension: ByEntry
    """h − x. It exceeds the depth if the whole section is stretched."""
    evenness: ByEntry
    """k₂ of (7.13): 0.5 in bending, and 1 in pure tension."""


class CrackWidth(SectionCheck):
    """The width of cracks in either face, to EN 1992-1-1:2004, 7.3.4, with ribbed bars.

    A face in tension is taken to have cracked, however small its stress.
    """

    kind = "crack_width"
    in_service = "quasi_permanent"
    probes: ClassVar = {"crack_width": bending_probes(STEEL_GOVERNS)}
    width: Annotated[Number, Unit("m", "positive", plausible=(2e-5, 2e-3))] = 0.3e-3
    """The widest crack that is allowed."""
    bar: Annotated[Number, Unit("m", "positive", plausible=(3e-3, 0.06))]
    """The diameter of the bars."""
    spacing: Length | None = None
    """Of the bars. Unless given, they are spread evenly over the width of the face."""
    k_t: Annotated[Number, Unit("", "non_negative", most=0.6)] = 0.4
    """For the concrete between cracks: 0.4 under lasting loads, and 0.6 under short ones."""
    creep_coefficient: Creep = 0.0
    """φ, for the stresses in the cracked section."""

    def cracked_modular_ratio(self, concrete: Material, steel: Material) -> Number:
        return (1 + self.creep_coefficient) * steel.stated("modulus") / concrete.stated("modulus")

    def rules(self) -> dict[tuple[str, ...], Rule]:
        return {("crack_width",): self._utilisation}

    def _utilisation(self, section: Reinforced, forces: Forces) -> ByEntry:
        """w_k = s_r,max (ε_sm − ε_cm), by (7.8)."""
        face = self._face(section, forces)
        steel_ratio = face.bars / _effective_area(section, face)
        spacing = self._crack_spacing(section, face, steel_ratio)
        strain = self._mean_strain(section, face, steel_ratio)
        return spacing * strain / self.width

    def measure(self, name: str, section: Reinforced) -> LimitScale:
        return {"limit": self.width, "scale": self.width, "unit": "m"}

    def _face(self, section: Reinforced, forces: Forces) -> _Face:
        stack = section.stack
        normal, _, moment = forces
        modular_ratio = self.cracked_modular_ratio(section.concrete, section.steel)
        found = service_stresses(stack, normal, moment, modular_ratio)
        own = at_least(jnp.where(_SAGGING, found.bottom, found.top), _TRACE_OF_STRESS)
        opposite = jnp.where(_SAGGING, found.top, found.bottom)
        lesser_tension = between(opposite, 0.0, own)
        (top, _), (bottom, _) = stack.bars()
        return _Face(
            bars=jnp.where(_SAGGING, bottom, top),
            width=jnp.where(_SAGGING, stack.widths[-1], stack.widths[0]),
            steel_stress=jnp.where(_SAGGING, found.bottom_steel, found.top_steel),
            in_tension=stack.depth * own / at_least(own - opposite, own / _MOST_TENSION),
            evenness=(own + lesser_tension) / (2 * own),
        )

    def _mean_strain(self, section: Reinforced, face: _Face, steel_ratio: ByEntry) -> ByEntry:
        """ε_sm − ε_cm, by (7.9)."""
        modulus = section.steel.stated("modulus")
        modular_ratio = modulus / section.concrete.stated("modulus")
        tension = self.k_t * mean_tensile_strength(section.concrete)
        relief = tension * (1 / steel_ratio + modular_ratio)
        most_relief = (1 - _LEAST_MEAN_STRAIN) * face.steel_stress
        return (face.steel_stress - section.corners.lesser(most_relief, relief, relief)) / modulus

    def _crack_spacing(self, section: Reinforced, face: _Face, steel_ratio: ByEntry) -> ByEntry:
        """s_r,max, by (7.11) or (7.14)."""
        stack = section.stack
        clear_cover = stack.cover - self.bar / 2
        close = _ON_COVER * clear_cover + _ON_BAR * face.evenness * self.bar / steel_ratio
        wide = _SPACING_PER_DEPTH * at_most(face.in_tension, stack.depth)
        spread = face.width * (np.pi / 4 * self.bar**2) / face.bars
        spacing = spread if self.spacing is None else self.spacing
        excess = spacing / (_WIDE_SPACING * stack.cover) - 1
        if not section.corners.rounded:
            return jnp.where(excess > 0, wide, close)
        # The search meets the jump on the side of the closer cracks, and so reads high.
        share = smooth_step(excess / _HANDOVER + (wide > close))
        return share * wide + (1 - share) * close

    def validate_section(self, section: Section, member: str | None, key: str) -> None:
        super().validate_section(section, member, key)
        assert isinstance(section, Layered)
        subject = "`section`" if member is None else f"`{member}`"
        if section.cover is None or (section.top_steel is None and section.bottom_steel is None):
            raise InputError(key, f"`{self.kind}` needs bars, but {subject} has none")
        if self.bar >= 2 * control_values(section.cover).min():
            cause = f"leaves no concrete over the bars of {subject}: `cover` is to their centres"
            raise InputError(f"{key}.bar", cause)

    def validate_properties(self, concrete: Material, key: str, steel: Material) -> None:
        self.require(concrete, key, "strength")
        self.require(concrete, key, "modulus")
        self.require(steel, "reinforcement", "modulus")
        validate_grade(concrete, key)

    def not_checked(self) -> list[str]:
        return ["cracks from restrained shrinkage, and the least steel against them (7.3.2)"]


def _effective_area(section: Reinforced, face: _Face) -> ByEntry:
    """A_c,eff: the concrete within min(2.5 (h − d), (h − x) / 3, h / 2) of the face."""
    stack = section.stack
    deepest = _ZONE_PER_COVER * stack.cover
    zone = section.corners.lesser(_ZONE_PER_TENSION * face.in_tension, deepest, deepest)
    areas = [
        width * between(zone - jnp.where(_SAGGING, stack.depth - lower, upper), 0.0, lower - upper)
        for width, upper, lower in stack.layers()
    ]
    return jnp.asarray(sum(areas[1:], areas[0]))
