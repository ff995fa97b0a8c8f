"""The factor on the loads at which an arch or a frame buckles across its plane."""

from collections.abc import Sequence

import jax.numpy as jnp
from jaxtyping import Array, Bool, Float

from rkopt.checks.buckling import (
    MORE_TERMS,
    ONLY_LIKELIEST,
    TOO_LARGE,
    factor_of,
    may_stand_in_many_ways,
    uprights_errors,
)
from rkopt.checks.members.uses import all_judged_as_members
from rkopt.checks.risks.lateral import lateral_risk, left_to_screen
from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.checks.worst import worst_of_loadings
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.topology import MemberMask
from rkopt.mechanics.stability.bifurcation import too_large
from rkopt.mechanics.stability.lateral.bifurcation import LateralBifurcation
from rkopt.mechanics.stability.lateral.truncation import highest_inverse_factor
from rkopt.model.caveats import Caveats
from rkopt.model.check import Check
from rkopt.model.estimate import ErrorEstimate
from rkopt.model.frame_model import FrameModel
from rkopt.model.risk import Risk, Unscreened
from rkopt.model.solution import Buckling
from rkopt.parameters.record import InputError

_KEY = "limits.lateral_buckling"


class LateralBuckling(FrameCriterion):
    """The utilisation is the limit over the factor: [entries, 1], for each loading and mode."""

    limits = ("lateral_buckling",)
    limits_across = limits

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        if (limit := solution.model.limits.lateral_buckling) is None:
            return {}
        found = solution.lateral_bifurcations
        inverse_factors = jnp.concatenate([each.modes.inverse_factor.ravel() for each in found])
        if solution.mesh.verifies:
            inverse_factors *= jnp.where(_sound(found), 1.0, jnp.nan)
        check = Check(utilisation=limit * inverse_factors[:, None], limit=limit, scale=-limit)
        if solution.mesh.explains:
            tried = [situation for each in found for situation in each.tried()]
            check = check.updated(arrangement=worst_of_loadings(tried))
        return {"lateral_buckling": check}

    def errors(self, solution: SolvedFrame) -> list[ErrorEstimate]:
        if (limit := solution.model.limits.lateral_buckling) is None:
            return []
        found = solution.lateral_bifurcations
        greatest = _greatest(found).max()
        scale = jnp.maximum(greatest, 1 / limit)
        highest = [highest_inverse_factor(b.basis, b.softening, b.modes, scale) for b in found]
        of_terms = ErrorEstimate(
            size=(jnp.stack(highest).max() - greatest) / scale,
            subject="the lateral buckling factor",
            cause="too few polynomial terms follow its mode",
            refined_by="terms",
            remedy=MORE_TERMS,
        )
        return [of_terms, *uprights_errors(solution)]

    def risks(self, solution: SolvedFrame) -> list[Risk]:
        if all_judged_as_members(FrameModel(solution.model, solution.frame.geometry)):
            return []
        if not (situations := left_to_screen(solution)):
            return []
        if (reason := _why_not_screened(solution.frame.geometry)) is not None:
            return [Unscreened(phrase=f"lateral buckling, as {reason}")]
        return [lateral_risk(solution, situations)]

    def validate(self, described: FrameModel) -> None:
        if described.model.limits.lateral_buckling is None:
            return
        if too_large(described.geometry):
            raise InputError(_KEY, TOO_LARGE)
        cause = (
            "is not symmetric about its middle, so its shear centre is off its axis, "
            "which lateral buckling does not cover"
        )
        described.refuse_members(_KEY, off_centre(described.geometry), cause)

    def caveats(self, described: FrameModel) -> Caveats:
        if all_judged_as_members(described):
            return Caveats()
        if described.model.limits.lateral_buckling is None:
            return Caveats(["lateral buckling: no limit was set"])
        not_checked = [
            "imperfections across the plane: the lateral factor is that of linear buckling"
        ]
        if may_stand_in_many_ways(described):
            not_checked.append(ONLY_LIKELIEST)
        if described.geometry.members_where(lambda section: section.is_reinforced()).any():
            not_checked.append("cracking, which lowers the lateral buckling factor")
        return Caveats(not_checked)


def lowest_lateral_buckling(solution: SolvedFrame) -> Buckling | None:
    """The lowest factor under the limit's combinations, and its mode; None with no limit."""
    if solution.model.limits.lateral_buckling is None:
        return None
    found = solution.lateral_bifurcations
    greatest = _greatest(found)
    modes = jnp.stack([each.first_mode() for each in found])
    factor = jnp.where(_sound(found), factor_of(greatest.max()), jnp.nan)
    return Buckling(factor, modes[greatest.argmax()])


def _why_not_screened(geometry: FrameGeometry) -> str | None:
    """What keeps the factor from being found, as a phrase."""
    names = geometry.topology.named
    if not geometry.bends().any():
        return "bars have no stiffness across the plane: their joints need bracing"
    if too_large(geometry):
        return "the frame is too large"
    if (lacking := geometry.members_where(lambda section: bool(section.lacks_across()))).any():
        return f"the section of `{names(lacking)[0]}` has no constants across the plane"
    if (eccentric := off_centre(geometry)).any():
        return f"the shear centre of `{names(eccentric)[0]}` is off its axis"
    return None


def off_centre(geometry: FrameGeometry) -> MemberMask:
    """Those that lack their constants are refused for that."""
    return geometry.members_where(
        lambda section: not (section.is_doubly_symmetric() or section.lacks_across())
    )


def _greatest(found: Sequence[LateralBifurcation]) -> Float[Array, " stages"]:
    return jnp.stack([each.inverse_factors.max() for each in found])


def _finite(found: Sequence[LateralBifurcation]) -> Bool[Array, ""]:
    return jnp.stack([jnp.isfinite(each.modes.inverse_factor).all() for each in found]).all()


def _sound(found: Sequence[LateralBifurcation]) -> Bool[Array, ""]:
    solved = [each.basis.accurate & each.basis.frame.stable for each in found]
    return jnp.stack(solved).all() & _finite(found)
