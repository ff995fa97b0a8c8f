"""The check `eurocode5`."""

from collections.abc import Sequence
from typing import Annotated, Literal

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.parameters.record import InputError
from rkopt.parameters.units import Factor, Fraction, Number, Unit
from rkopt.sections.codes.eurocode5.grain import EDGES, Grain, ridge_slope
from rkopt.sections.codes.eurocode5.stability import SENSES, Stability
from rkopt.sections.codes.eurocode5.strengths import (
    K_DEF,
    Grade,
    Resistances,
    Sizes,
    k_mod,
    layers_of,
)
from rkopt.sections.corners import Corners
from rkopt.sections.durations import Creep, Duration
from rkopt.sections.material import Material
from rkopt.sections.members import BySet, LoadedMembers, MemberCheck, Utilisations
from rkopt.sections.shapes import BuiltUp, Rectangle, Section

_PSI_2: dict[Duration, float] = {
    "permanent": 1.0,
    "long": 0.8,
    "medium": 0.3,
    "short": 0.2,
    "instantaneous": 0.0,
}
"""Of EN 1990, Table A1.1, for the usual load of each duration: storage, floors and snow."""
_SHEAR_SCALE = 0.1
"""Of its resistance: the size of the shear is rounded over a twentieth of this, about zero."""


class Eurocode5(MemberCheck):
    """Members of solid timber or glulam to EN 1995-1-1:2004: sections, shear and stability.

    The material needs its `timber` values, and the loads must be factored. With this check every
    limit on `displacement` holds for the final one, after creep.
    """

    kind = "eurocode5"
    covers = ("material_strength", "bar_buckling", "buckling", "lateral_buckling", "second_order")
    needs_durations = True

    service_class: Literal[1, 2, 3] = 2
    """1 is heated, 2 is under cover, and 3 is exposed."""
    duration: Duration | None = None
    """Of the shortest load in a combination that says nothing else; permanent unless given."""
    gamma_m: Factor | None = None
    """The partial factor on the timber: 1.3 if it is solid and 1.25 for glulam, unless given."""
    k_cr: Annotated[Number, Unit("", "positive", most=1.0)] = 0.67
    """The share of the width that carries shear, in spite of cracks."""
    k_def: Annotated[Number, Unit("", "non_negative", most=4.0)] | None = None
    """Creep under lasting load: 0.6, 0.8 or 2 by service class, unless given."""
    psi_2: Fraction | None = None
    """The lasting share of a load that comes and goes, and has no `action`. Unless given it is 1,
    0.8, 0.3, 0.2 or 0, by `duration`."""
    lamella: Annotated[Number, Unit("m", "positive", most=0.045)] = 0.04
    """The thickness of the lamellas in curved glulam."""
    sawn_edge: Literal["top", "bottom", "either"] = "either"
    """The edge that is cut across the grain where the depth varies. `either` takes the worse."""

    def of_members(self, members: LoadedMembers) -> Utilisations:
        sections = members.sections
        grade, sizes = sections.of_material(Grade.of), sections.at_stations(Sizes.of)
        reduction = self._reduction(members.durations, grade)
        resistances = Resistances.of(grade, sizes, reduction, self.k_cr, sections.corners)
        grain = self._grain(members, grade, sizes)
        per_moment = 1 / resistances.moment
        if grain is not None:
            per_moment = per_moment * grain.bending_factor(self.lamella)

        forces, doubt = members.second_order, members.doubt
        bending = (SENSES * forces.moment + doubt.moment) * per_moment
        normal = members.swayed(0.0).normal
        shear = _size(forces.shear / resistances.shear, sections.corners)
        shear += doubt.shear / resistances.shear
        found = {"bending": resistances.used_by(normal, sections.corners) + bending, "shear": shear}
        if grain is not None:
            found["across_grain"] = shear + grain.tension(forces.moment, doubt.moment, resistances)

        unswayed = SENSES * members.first_order.moment * per_moment
        return found | _stability(Stability(members, grade, sizes, resistances, unswayed))

    def usual_duration(self) -> Duration | None:
        return self.duration

    def creep(self) -> Creep:
        return Creep(
            factor=K_DEF[self.service_class] if self.k_def is None else self.k_def,
            lasting=_PSI_2[self.duration or "permanent"] if self.psi_2 is None else self.psi_2,
        )

    def validate_section(self, section: Section, member: str | None, key: str) -> None:
        if member is None:
            raise InputError(key, f"`{self.kind}` is for the members of an arch or a frame")
        if isinstance(section, Rectangle | BuiltUp) and not section.is_reinforced():
            return
        found = "has steel in it" if section.is_reinforced() else f"is a {section.kind} section"
        cause = f"`{self.kind}` needs a plain `rectangle` or `built_up`, but `{member}` {found}"
        raise InputError(key, f"{cause}: list it under `limits.parts`, with a check of its own")

    def validate_materials(self, material: Material, key: str, steel: Material) -> None:
        if material.timber is None:
            cause = f"is missing, but the check `{self.kind}` needs it"
            raise InputError(f"{key}.timber", f"{cause}: use timber_c24, gl24h or gl28h")
        self.require(material, key, "strength")

    def validate_curved(self, section: Section, material: Material, member: str, key: str) -> None:
        assert material.timber is not None
        if material.timber.product != "glulam" or layers_of(section) > 1:
            cause = f"`{self.kind}` covers a curved member only in one piece of glulam"
            raise InputError(key, f"{cause}: make `{member}` a `rectangle` of gl24h or gl28h")

    def not_checked(self) -> list[str]:
        return [
            "connections, and their slip; holes, notches, and bearing across the grain",
            "stress across the grain at joints, knees and kinks of the axis",
            "the forces in bracing, and those from a lean of the structure",
            "fire, and the effect of creep on forces and on buckling",
        ]

    def left_out(self, sections: Sequence[Section], curved: bool) -> list[str]:
        built_up = any(layers_of(each) > 1 for each in sections)
        return ["the dowels of built-up beams, and the wood that they remove"] if built_up else []

    def _reduction(self, durations: Sequence[Duration | None], grade: Grade) -> BySet:
        """kmod/γM."""
        known = [each or self.duration or "permanent" for each in durations]
        gamma_m = grade.product.partial_factor if self.gamma_m is None else self.gamma_m
        return jnp.divide(k_mod(self.service_class, known), gamma_m)

    def _grain(self, members: LoadedMembers, grade: Grade, sizes: Sizes) -> Grain | None:
        """None if the grain runs straight along every edge."""
        sections = members.sections
        if not (members.curved | sections.tapered).any():
            return None
        axes = members.axes()
        ridge = None
        if sections.tapered.any():
            ridge = ridge_slope(axes.distance, jnp.asarray(sizes.depth))
        edges = EDGES[self.sawn_edge]
        return Grain(axes, members.curved, grade, sizes, ridge, edges, sections.corners)


def _size(shear: BySet, corners: Corners) -> Float[Array, "sets rows stations"]:
    """Tension across the grain is greatest just where the shear changes sign."""
    return 2 * corners.positive_part(shear, _SHEAR_SCALE) - shear


def _stability(stability: Stability) -> Utilisations:
    general = stability.members.curved | stability.members.sections.tapered
    if general.all():
        in_plane, across = stability.of_general()
    else:
        in_plane, across = stability.of_uniform()
    if general.any() and not general.all():
        general_in_plane, general_across = stability.of_general()
        spare = len(across) - len(general_across)
        general_across = jnp.pad(general_across, np.array([(0, spare), (0, 0), (0, 0), (0, 0)]))
        in_plane = jnp.where(general, general_in_plane, in_plane)
        across = jnp.where(general, general_across, across)
    return {"column": in_plane, "lateral_stability": across}
