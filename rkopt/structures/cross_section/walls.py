"""Local buckling of the walls of a lone section."""

from collections.abc import Mapping

import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.risks import walls as wall_risk
from rkopt.mechanics.stability.plates import (
    ASSUMED_POISSON,
    Plates,
    Strains,
    inverse_plate_factors,
    plate_names,
)
from rkopt.model.check import Check
from rkopt.model.criterion import Criterion
from rkopt.model.risk import Risk, Screening, Unscreened
from rkopt.parameters.record import InputError
from rkopt.structures.cross_section.demands import MEMBER, LoadedSection
from rkopt.structures.cross_section.solution import SectionSolution


class LoneSectionWalls(Criterion[LoadedSection, SectionSolution]):
    """The utilisation is the limit over the factor: [plates, demands, 1]."""

    limits = ("wall_buckling",)

    def evaluate(self, solution: SectionSolution) -> dict[str, Check]:
        limits = solution.loaded.model.limits
        if (limit := limits.wall_buckling) is None:
            return {}
        utilisation = (
            limit * _inverse_factors(solution)[:, solution.loaded.covered_by(limits), None]
        )
        labels = solution.loaded.labels(limits)
        check = Check(utilisation=utilisation, limit=limit, scale=-limit, members=labels)
        return {"wall_buckling": check}

    def risks(self, solution: SectionSolution) -> list[Risk]:
        section = solution.loaded.section
        if not section.has_walls():
            return []
        if solution.loaded.model.material.modulus is None:
            return [Unscreened(phrase="buckling of the walls, which needs material.modulus")]
        names = plate_names(section.walls())
        return [SectionWallRisk(names=names, inverse_factors=_inverse_factors(solution))]

    def validate(self, described: LoadedSection) -> None:
        if described.model.limits.wall_buckling is None:
            return
        if not described.section.has_walls():
            cause = f"a {described.section.kind} section has no walls"
            raise InputError("limits.wall_buckling", cause)
        if described.model.material.modulus is None:
            raise InputError("material.modulus", "is missing, but limits.wall_buckling needs it")


class SectionWallRisk(Risk[LoadedSection]):
    """Under forces that are design forces."""

    names: tuple[str, ...]
    inverse_factors: Float[Array | np.ndarray, "plates demands"]

    def screen(self, described: LoadedSection, checks: Mapping[str, Check]) -> Screening:
        if described.is_covered_by_code(wall_risk.NAME):
            return Screening()
        found = wall_risk.LoadedWalls(
            members=[MEMBER],
            names=[self.names],
            titles=described.labels(),
            combinations=list(described.demands),
            ratios=np.transpose(self.inverse_factors)[..., None],
        )
        return wall_risk.screen_walls(found, described.model.limits, margins=1.0)


def _inverse_factors(solution: SectionSolution) -> Float[Array | np.ndarray, "plates demands"]:
    material, properties = solution.loaded.model.material, solution.transformed
    modulus = material.stated("modulus")
    top, bottom = solution.edge_stress / modulus
    _, shear, _ = solution.forces
    # Taken from the top face, which so stands for the centroid.
    strains = Strains(
        shortening=-top,
        shear=shear / (properties.shear_area * modulus),
        curvature=(bottom - top) / properties.depth,
    )
    poisson = ASSUMED_POISSON if material.poisson is None else material.poisson
    return inverse_plate_factors(
        Plates.of(solution.loaded.section.walls(), (1,)), 0.0, poisson, strains
    )
