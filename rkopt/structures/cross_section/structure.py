"""`kind: section`: what the user describes, and what it may be given."""

from collections.abc import Sequence
from typing import ClassVar

import jax.numpy as jnp
import numpy as np

from rkopt.mechanics.mesh import Mesh
from rkopt.model.caveats import Caveats, no_effect
from rkopt.model.criterion import Criterion
from rkopt.model.honour import unused_materials
from rkopt.model.model import Model, Structure
from rkopt.model.outline import Outline
from rkopt.parameters.names import check_name
from rkopt.parameters.record import InputError, Record
from rkopt.sections.shapes import Section
from rkopt.structures.cross_section.criteria import (
    LoneSectionFit,
    LoneSectionResistance,
    LoneSectionStress,
)
from rkopt.structures.cross_section.demands import MEMBER, Demand, LoadedSection, StoredDemand
from rkopt.structures.cross_section.solution import SectionSolution
from rkopt.structures.cross_section.walls import LoneSectionWalls

_CANNOT_VARY = "is one number: there is no member to vary along"
_NEEDED_FOR_STEEL = "is missing, but the section has steel in it"
_NOT_CHECKED = (
    "whatever depends on the member: deflection, buckling and second-order moments",
    "bending about the other axis, fatigue, fire, detailing and durability",
)


class CrossSection(Structure):
    """One section, which must carry each of several forces. Quantities are per metre of length."""

    kind = "section"
    honours = ("reinforcement", "limits.combinations", "limits.parts.combinations")
    entry_names: ClassVar = {"forces": ("N", "M", "V")}
    section: Section
    forces: tuple[Demand, ...] | dict[str, Demand]
    """Each [N, M] or [N, M, V], already factored, about the centroid of the outline. N is
    positive in tension and M when sagging. Limits list their names, or their places from 1, as
    `combinations`."""

    def criteria(self) -> Sequence[Criterion]:
        return (LoneSectionStress(), LoneSectionResistance(), LoneSectionFit(), LoneSectionWalls())

    def solve(self, model: Model, mesh: Mesh) -> SectionSolution:
        return SectionSolution(self.described(model), self.criteria(), mesh)

    def outline(self, model: Model, mesh: Mesh) -> Outline:
        properties = self.solve(model, mesh).transformed
        values = {
            "x": 0.0,
            "y": 0.0,
            "area": properties.gross_area,
            "inertia": properties.inertia,
            **self.section.sizes(),
        }
        # design.csv lists the sizes by name.
        columns = {name: jnp.full((1, 1), values[name]) for name in sorted(values)}
        return Outline(members=(MEMBER,), columns=columns)

    def default_segments(self, model: Model) -> int:
        return 1

    def validate(self) -> None:
        if not len(self.forces):
            raise InputError("forces", "list one or more pairs [N, M]")
        if varying := self.section.varying_sizes():
            raise InputError(f"section.{varying[0]}", _CANNOT_VARY)
        if not self.section.has_outline():
            cause = f"a {self.section.kind} section has no outline to design"
            raise InputError("section.kind", cause)

    def validate_in(self, model: Model) -> None:
        loaded = self.described(model)
        for prefix, limit in loaded.limit_sets().items():
            key = f"limits.{prefix}combinations"
            for name in limit.combinations:
                check_name(key, name, loaded.demands, "entry of `forces`")
        self._validate_materials(model)
        for criterion in self.criteria():
            criterion.validate(loaded)

    def _validate_materials(self, model: Model) -> None:
        reinforced = self.section.is_reinforced()
        for name, material in model.all_materials().items():
            if reinforced and material.modulus is None:
                raise InputError(f"{name}.modulus", _NEEDED_FOR_STEEL)
            if isinstance(material.modulus, Record):
                raise InputError(f"{name}.modulus", _CANNOT_VARY)
        if reinforced and model.reinforcement is None:
            raise InputError("reinforcement", _NEEDED_FOR_STEEL)

    def caveats(self, model: Model) -> Caveats:
        loaded = self.described(model)
        of_criteria = [criterion.caveats(loaded) for criterion in self.criteria()]
        uncovered = _uncovered(loaded)
        warnings = [f"No limit covers the forces `{name}`." for name in uncovered]
        warnings += _idle_inputs(loaded)
        return Caveats.joined([*of_criteria, Caveats(_NOT_CHECKED, warnings, uncovered)])

    def _demands(self) -> dict[str, StoredDemand]:
        if isinstance(self.forces, dict):
            return dict(self.forces)
        return {str(k + 1): self.forces[k] for k in range(len(self.forces))}

    def described(self, model: Model) -> LoadedSection:
        named = isinstance(self.forces, dict)
        return LoadedSection(model, self.section, self._demands(), named)


def section_of(model: Model) -> Section:
    """The section of a model whose structure is a `CrossSection`."""
    structure = model.structure
    assert isinstance(structure, CrossSection)
    return structure.section


def _uncovered(loaded: LoadedSection) -> list[str]:
    """The demands that every limit passes over; none in a model that sets no limit."""
    limits = [limit for limit in loaded.limit_sets().values() if limit.strength_limits()]
    masks = [loaded.covered_by(limit) for limit in limits]
    if not masks:
        return []
    covered = np.any(masks, axis=0)
    return [name for name, on in zip(loaded.demands, covered, strict=True) if not on]


def _idle_inputs(loaded: LoadedSection) -> list[str]:
    """A warning for each thing that is given, and changes nothing."""
    limits = loaded.limit_sets()
    has_check = any("check" in limit.strength_limits() for limit in limits.values())
    steel = ["reinforcement"] if has_check or loaded.section.is_reinforced() else []
    warnings = unused_materials(loaded.model, ["material", *steel])
    for prefix, limit in limits.items():
        if limit.names_edge_stress() and not limit.strength_limits():
            cause = "`edge_stress` needs a limit on `compression` or `tension` beside it"
            warnings.append(no_effect(f"limits.{prefix}check", cause))
        elif limit.combinations and not limit.given():
            warnings.append(no_effect(f"limits.{prefix}combinations", "no general limit is set"))
    return warnings
