"""Members that are judged to a code, with their stability."""

from itertools import accumulate

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.buckling import (
    MORE_TERMS,
    ONLY_LIKELIEST,
    TOO_LARGE,
    factor_error,
    may_stand_in_many_ways,
    uprights_errors,
)
from rkopt.checks.creep import creep_caveats, validate_creep
from rkopt.checks.lateral_buckling import off_centre
from rkopt.checks.members.handover import Handover
from rkopt.checks.members.stability import NEAREST
from rkopt.checks.members.uses import member_uses
from rkopt.checks.risks.margins import has_design_loads
from rkopt.checks.scope import Scope, at_stations, scopes
from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.checks.worst import WorstLoads
from rkopt.loads.across import loads_across
from rkopt.mechanics.stability.bifurcation import too_large
from rkopt.mechanics.stability.lateral.truncation import highest_inverse_factor
from rkopt.model.caveats import Caveats
from rkopt.model.check import Check, Whereabouts, WordedCheck
from rkopt.model.estimate import ErrorEstimate
from rkopt.model.frame_model import FrameModel
from rkopt.model.lasting import ALL_LOADS
from rkopt.model.model import material_key
from rkopt.parameters.record import InputError, Record
from rkopt.sections.material import Material
from rkopt.sections.members import MemberCheck

_SLENDER = 0.25
"""The error of an inverse factor is measured against at least this. A member's resistance changes
by less than the inverse factor does."""


class MemberResistance(FrameCriterion):
    """Utilisations are [*entries, sets, rows, stations].

    It adds the check `stability`, [entries, 1]: the structure's own elastic buckling, which no
    single member may answer for.
    """

    limits = ("check",)
    in_parts = True

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        checks: dict[str, Check] = {}
        for scope, code in _judging(solution):
            found = _member_checks(solution.once(Handover.of), scope, code)
            checks |= {scope.prefix + name: check for name, check in found.items()}
        if checks:
            checks["stability"] = _stability(solution.once(Handover.of))
        return checks

    def errors(self, solution: SolvedFrame) -> list[ErrorEstimate]:
        if not _judging(solution):
            return []
        stages = solution.once(Handover.of).stages
        in_plane = [each.bifurcation for each in stages]
        greatest = jnp.stack([each.inverse_factors.max() for each in in_plane]).max()
        across = [each.lateral_bifurcation for each in stages]
        found = jnp.stack([each.inverse_factors.max() for each in across]).max()
        scale = jnp.maximum(found, _SLENDER)
        highest = [highest_inverse_factor(b.basis, b.softening, b.modes, scale) for b in across]
        of_across = ErrorEstimate(
            size=(jnp.stack(highest).max() - found) / scale,
            subject="the lateral buckling factor",
            cause="too few polynomial terms follow its mode",
            refined_by="terms",
            remedy=MORE_TERMS,
        )
        of_plane = factor_error(in_plane, jnp.maximum(greatest, _SLENDER))
        return [of_plane, of_across, *uprights_errors(solution)]

    def validate(self, described: FrameModel) -> None:
        if not (uses := member_uses(described)):
            return
        materials, key = described.model.all_materials(), uses[0].key
        curved = described.topology.named(described.geometry.curved)
        for use in uses:
            material = materials[use.material]
            use.check.validate_section(use.section, use.member, use.key)
            use.check.validate_materials(material, material_key(use.material), Material())
            if use.member in curved:
                use.check.validate_curved(use.section, material, use.member, use.key)
            if isinstance(material.modulus, Record):
                cause = f"cannot vary along a member under `{use.check.kind}`"
                raise InputError(f"{material_key(use.material)}.modulus", cause)
        validate_creep(described)
        if too_large(described.geometry):
            raise InputError(key, f"needs the buckling factor, which {TOO_LARGE}")
        cause = "is not symmetric about its middle, which lateral buckling does not cover"
        described.refuse_members(key, off_centre(described.geometry), cause)
        if across := loads_across(described.model):
            cause = f"acts across the plane, and `{uses[0].check.kind}` checks bending only in it"
            remedy = "leave this load out, or limit `compression` and `tension` in place of a check"
            raise InputError(f"loads.{across[0]}", f"{cause}: {remedy}")

    def caveats(self, described: FrameModel) -> Caveats:
        if not (uses := member_uses(described)):
            return Caveats()
        model, curved = described.model, described.topology.named(described.geometry.curved)
        not_checked = []
        for check in dict.fromkeys(use.check for use in uses):
            own = [use for use in uses if use.check is check]
            has_curves = any(use.member in curved for use in own)
            not_checked += check.not_checked()
            not_checked += check.left_out([use.section for use in own], has_curves)
        not_checked += creep_caveats(described).not_checked
        if may_stand_in_many_ways(described):
            not_checked.append(ONLY_LIKELIEST)
        warnings = []
        unnamed = not model.combinations or ALL_LOADS in model.combinations
        unfactored = all(load.factor == 1 for load in model.loads.values())
        if unnamed and unfactored and not has_design_loads(model):
            cause = "needs design loads, but none has a factor: give `combinations`"
            warnings.append(f"`{uses[0].check.kind}` {cause}.")
        return Caveats(list(dict.fromkeys(not_checked)), warnings)


def _judging(solution: SolvedFrame) -> list[tuple[Scope, MemberCheck]]:
    return [
        (scope, scope.limit.check)
        for scope in scopes(solution)
        if isinstance(scope.limit.check, MemberCheck) and "check" in scope.rows
    ]


def _member_checks(handover: Handover, scope: Scope, code: MemberCheck) -> dict[str, Check]:
    rows = scope.rows["check"]
    along = at_stations(handover.solved.frame, rows)
    x, y = handover.solved.frame.stations()[:, rows]
    middle = x.shape[-1] // 2
    at_middles: Whereabouts = {
        **along,
        "x": x[:, middle, None],
        "y": y[:, middle, None],
        "rows": (),
    }
    checks: dict[str, Check] = {}
    for name, utilisation in code.of_members(handover.members(scope.limit, rows)).items():
        place = along if utilisation.shape[-1] > 1 else at_middles
        check = WordedCheck(utilisation=utilisation, words=code.failure_in_words(name), **place)
        if scope.mesh.explains:
            check = check.updated(arrangement=_worst_loads(handover, scope, utilisation))
        checks[name] = check
    return checks


def _worst_loads(handover: Handover, scope: Scope, utilisation: Float[Array, "..."]) -> WorstLoads:
    sets = handover.sets_under(scope.limit)
    by_set = utilisation.reshape(-1, *utilisation.shape[-3:]).max(0)
    parts = jnp.split(by_set, list(accumulate(each.size for each in sets))[:-1])
    pairs = zip(sets, parts, strict=True)
    return WorstLoads(
        arrangements=tuple(each.arrangement(part, scope.rows["check"]) for each, part in pairs),
        governing=jnp.stack([part.max() for part in parts]).argmax(),
    )


def _stability(handover: Handover) -> Check:
    found = [jnp.append(each.in_plane.nearness, each.across) for each in handover.stages]
    utilisation = jnp.concatenate(found)[:, None] / NEAREST
    if handover.solved.mesh.verifies:
        bases = [each.lateral_bifurcation.basis for each in handover.stages]
        sound = jnp.stack([basis.accurate & basis.frame.stable for basis in bases]).all()
        utilisation *= jnp.where(sound, 1.0, np.nan)
    words = "it buckles elastically before its loads are reached"
    return WordedCheck(utilisation=utilisation, limit=NEAREST, scale=NEAREST, words=words)
