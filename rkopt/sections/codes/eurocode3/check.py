"""The check `eurocode3`: which clauses it applies, and to which forces."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Literal

import jax.numpy as jnp

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Factor, Number, Unit
from rkopt.sections.codes.eurocode3.resistance import (
    MPA,
    Classes,
    Steel,
    classify,
    section_utilisations,
    shear_resistance,
)
from rkopt.sections.codes.eurocode3.section import SteelSection
from rkopt.sections.codes.eurocode3.stability import LateralMethod, SteelMembers
from rkopt.sections.codes.eurocode3.steps import greatest, size_of
from rkopt.sections.material import Material
from rkopt.sections.members import (
    BySet,
    LoadedMembers,
    MemberCheck,
    MemberSections,
    SectionForces,
    Utilisations,
)
from rkopt.sections.shapes import Section

_LOWEST_YIELD, _HIGHEST_YIELD = 215, 460
"""In MPa: thick S235, and S460."""
_SOFTEST, _STIFFEST = 190e9, 215e9
_SWAY = 1 / 200
"""φ₀ of 5.3.2(3). The relief for many columns in a row is not taken."""


class Eurocode3(MemberCheck):
    """Steel members to EN 1993-1-1:2005: class, N, V and M, and buckling of members and webs.

    It is for profiles, for welded I, box and pipe, and for bars. The material's `strength` is the
    yield stress of plates up to 40 mm, and the loads must be factored.
    """

    kind = "eurocode3"
    covers = (
        "material_strength",
        "buckling",
        "second_order",
        "bar_buckling",
        "lateral_buckling",
        "wall_slenderness",
    )
    gamma_m0: Factor = 1.0
    """The partial factor on the resistance of sections."""
    gamma_m1: Factor = 1.0
    """The partial factor on the resistance to buckling."""
    eta: Annotated[Number, Unit("", "positive", most=1.2)] = 1.2
    """On the shear area of a web. Some national annexes have 1."""
    lateral_torsional: LateralMethod = "general"
    """The curves for uniform I sections: of 6.3.2.2, of 6.3.2.3, or those with its factor f."""
    pipes: Literal["cold", "hot"] = "cold"
    """Whether a `pipe` is cold-formed or hot-finished, which sets its buckling curve."""

    def of_members(self, members: LoadedMembers) -> Utilisations:
        steel = self._steel(members.sections)
        swayed = members.swayed(_SWAY * jnp.clip(2 / jnp.sqrt(members.height + 1e-9), 2 / 3, 1.0))
        squash = jnp.asarray(steel.squash_load)[:, :1]
        compression = greatest(steel.corners, jnp.divide(-swayed.normal, squash)) * squash
        compression = jnp.maximum(compression, members.compression)
        tapered = members.sections.tapered
        # Where the compression and the section vary, each station has a class of its own.
        own = jnp.where(tapered, jnp.maximum(-swayed.normal, 0.0), compression)
        classes = classify(steel, own, swayed.moment, tapered)
        found = self._of_sections(steel, classes, swayed)
        if not tapered.any():
            found["section_class"] = found["section_class"][..., :1]

        judged = SteelMembers(members, steel, classes, swayed, compression, self.gamma_m1)
        general = tapered | members.curved
        if not general.all():
            uniform = judged.uniform(self.lateral_torsional)
            found |= {name: utilisation * ~general for name, utilisation in uniform.items()}
        if general.any():
            found["general_method"] = judged.general() * general
        return found

    def of_sections(self, sections: MemberSections, forces: SectionForces) -> Utilisations:
        steel = self._steel(sections)
        compression: BySet = jnp.maximum(-forces.normal, 0.0)
        classes = classify(steel, compression, forces.moment, sections.tapered)
        return self._of_sections(steel, classes, forces)

    def _steel(self, sections: MemberSections) -> Steel:
        section = sections.at_stations(partial(SteelSection.of, pipes=self.pipes))
        strength = sections.of_material(lambda material: material.stated("strength"))
        return Steel.of(section, strength, sections.corners)

    def _of_sections(self, steel: Steel, classes: Classes, forces: SectionForces) -> Utilisations:
        resistance = shear_resistance(steel, self.eta, self.gamma_m0, self.gamma_m1)
        shear = size_of(steel.corners, forces.shear / resistance)
        return {
            "section_class": classes.in_class_3,
            "section": section_utilisations(steel, classes, forces, shear, self.gamma_m0),
            "shear": shear,
        }

    def failure_in_words(self, criterion: str) -> str | None:
        if criterion != "section_class":
            return None
        return "a section is of class 4 or thicker than 80 mm, which `eurocode3` does not cover"

    def validate_section(self, section: Section, member: str | None, key: str) -> None:
        which = "`section`" if member is None else f"`{member}`"
        remedy = "list it under `limits.parts`, with `check: edge_stress` and its own limits"
        if section.is_rigid():
            cause = f"is rigid, and has no area: {remedy}"
        elif section.is_reinforced():
            cause = "is reinforced"
        elif section.bends and not section.is_steelwork():
            cause = f"is a {section.kind} section" + ("" if member is None else f": {remedy}")
        elif not section.is_doubly_symmetric():
            cause = "has unequal flanges"
        else:
            return
        needed = "a profile, an I or a box with equal flanges, a pipe or a bar"
        raise InputError(key, f"`{self.kind}` needs {needed}, but {which} {cause}")

    def validate_materials(self, material: Material, key: str, steel: Material) -> None:
        self.require(material, key, "strength")
        yield_stress = material.stated("strength") / MPA
        if not _LOWEST_YIELD <= yield_stress <= _HIGHEST_YIELD:
            covered = f"steel of {_LOWEST_YIELD} to {_HIGHEST_YIELD} MPa"
            cause = f"is {yield_stress:g} MPa, but Eurocode 3 covers {covered}"
            raise InputError(f"{key}.strength", cause)
        if material.modulus is not None and not _SOFTEST <= material.modulus <= _STIFFEST:
            cause = f"is {material.modulus / 1e9:g} GPa, but that of structural steel is 210 GPa"
            raise InputError(f"{key}.modulus", cause)

    def not_checked(self) -> list[str]:
        return [
            "torsion",
            "holes, welds, and point loads on webs",
            "stiffeners at the supports, which a slender web is taken to have",
        ]

    def left_out(self, sections: Sequence[Section], curved: bool) -> list[str]:
        left = []
        if any(section.has_flanges() for section in sections):
            left.append("shear lag in wide flanges")
        if any(section.varying_sizes() and section.bends for section in sections):
            left.append("the shear that inclined flanges add where the depth varies")
        if not all(section.bends for section in sections):
            left.append("the class and the thickness of bars, which buckle on curve c")
        if curved:
            left.append(
                "whether the general method (6.3.4) suits curved members; their flanges' curling"
            )
        return left
