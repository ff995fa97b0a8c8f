"""The ways in which a lone section is judged.

A utilisation that depends on the forces is [faces or entries, demands, 1]: each demand stands as
a member with one station.
"""

from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.model.caveats import Caveats
from rkopt.model.check import Check, WordedCheck, stress_check
from rkopt.model.criterion import Criterion
from rkopt.model.limits import Limit
from rkopt.model.risk import Risk
from rkopt.sections.checks import Reinforced, SectionCheck
from rkopt.sections.members import Found, MemberCheck, MemberSections, SectionForces
from rkopt.sections.shapes import Section
from rkopt.sections.stack import Stack
from rkopt.sections.uses import Use, not_checked
from rkopt.structures.cross_section.demands import MEMBER, LoadedSection
from rkopt.structures.cross_section.risks import SectionStrengthRisk
from rkopt.structures.cross_section.solution import SectionSolution


class LoneSectionStress(Criterion[LoadedSection, SectionSolution]):
    """The stress in either face of the uncracked section."""

    limits = ("tension", "compression")
    in_parts = True

    def evaluate(self, solution: SectionSolution) -> dict[str, Check]:
        loaded = solution.loaded
        checks = {}
        for prefix, limit in loaded.limit_sets().items():
            if limit.tension is None and limit.compression is None:
                continue
            stress = solution.edge_stress[:, loaded.covered_by(limit), None]
            labels = loaded.labels(limit)
            if limit.tension is not None:
                checks[f"{prefix}tension"] = stress_check(
                    stress, limit.tension, limit.compression, members=labels
                )
            if limit.compression is not None:
                checks[f"{prefix}compression"] = stress_check(
                    -stress, limit.compression, limit.tension, members=labels
                )
        return checks

    def risks(self, solution: SectionSolution) -> list[Risk]:
        return [SectionStrengthRisk(edge_stress=solution.edge_stress)]


class LoneSectionResistance(Criterion[LoadedSection, SectionSolution]):
    """Whatever a named section check asks, such as `eurocode2`."""

    limits = ("check",)
    in_parts = True

    def evaluate(self, solution: SectionSolution) -> dict[str, Check]:
        checks = {}
        for prefix, limit, section_check in _section_checks(solution.loaded):
            for name, check in _judged(solution, limit, section_check).items():
                checks[prefix + name] = check
        return checks

    def validate(self, described: LoadedSection) -> None:
        for use in _uses(described):
            use.check.validate_section(use.section, None, use.key)
            use.check.validate_materials(described.model.material, "material", described.steel)

    def caveats(self, described: LoadedSection) -> Caveats:
        uses = _uses(described)
        left = not_checked(uses, [MEMBER], described.steel)
        if any(use.check.covers_shear for use in uses) and not described.has_shear():
            left.insert(0, "shear: no V was given")
        return Caveats(not_checked=left)


class LoneSectionFit(Criterion[LoadedSection, SectionSolution]):
    """Flanges, webs and cover must fit inside the outline."""

    def evaluate(self, solution: SectionSolution) -> dict[str, Check]:
        ratios = solution.loaded.section.fit_ratios()
        if not ratios:
            return {}
        return {"fit": Check(utilisation=jnp.array(ratios), built_in=True)}


def _section_checks(loaded: LoadedSection) -> list[tuple[str, Limit, SectionCheck]]:
    """Each check that judges more than the edge stress, after its prefix and its set of limits."""
    return [
        (prefix, limit, limit.check)
        for prefix, limit in loaded.limit_sets().items()
        if limit.check is not None and limit.check.judges_strength
    ]


def _uses(loaded: LoadedSection) -> list[Use]:
    return [
        Use(f"limits.{prefix}check", check, MEMBER, loaded.section, "material")
        for prefix, _, check in _section_checks(loaded)
    ]


def _judged(solution: SectionSolution, limit: Limit, check: SectionCheck) -> dict[str, Check]:
    """One section check, under the demands that its set of limits covers."""
    loaded = solution.loaded
    if isinstance(check, MemberCheck):
        return _judged_as_member(solution, limit, check)
    section = Reinforced(
        stack=Stack.of(loaded.section),
        concrete=loaded.model.material,
        steel=loaded.steel,
        linked=np.array(loaded.section.has_stirrups()),
        corners=solution.corners,
    )
    # The forces are given, so every entry of a criterion sees the same ones.
    covered = solution.forces[:, None, loaded.covered_by(limit), None]
    forces = {name: covered.repeat(len(probes), axis=1) for name, probes in check.probes.items()}

    checks = {}
    labels = loaded.labels(limit)
    for name, utilisation in check.utilisation(section, forces).items():
        measure = check.measure(name, section)
        checks[name] = Check(utilisation=utilisation, members=labels, **measure)
    for name, ratio in check.detailing(section).items():
        checks[name] = Check(utilisation=jnp.expand_dims(ratio, 0))
    return checks


def _judged_as_member(
    solution: SectionSolution, limit: Limit, check: MemberCheck
) -> dict[str, Check]:
    """By those rules of a check of members that need no length."""
    loaded = solution.loaded

    def at_stations(of_section: Callable[[Section], Found]) -> Found:
        return jax.tree.map(lambda value: jnp.full((1, 1), value), of_section(loaded.section))

    sections = MemberSections(
        at_stations=at_stations,
        of_material=lambda read: read(loaded.model.material),
        corners=solution.corners,
        tapered=np.zeros((1, 1), bool),
    )
    forces = SectionForces(*solution.forces[:, None, loaded.covered_by(limit), None])
    labels = loaded.labels(limit)
    return {
        name: WordedCheck(utilisation=found, members=labels, words=check.failure_in_words(name))
        for name, found in check.of_sections(sections, forces).items()
    }
