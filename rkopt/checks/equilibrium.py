"""At second order, the structure must find a stable equilibrium under its loads."""

import jax
import jax.numpy as jnp

from rkopt.checks.buckling import MORE_TERMS, TOO_LARGE, factor_error
from rkopt.checks.members.uses import all_judged_as_members
from rkopt.checks.risks.margins import covered_by_code
from rkopt.checks.risks.second_order import SecondOrderRisk
from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.checks.worst import worst_of_loadings
from rkopt.loads.across import loads_across
from rkopt.mechanics.stability.bifurcation import greatest_inverse_factors, too_large
from rkopt.model.caveats import Caveats
from rkopt.model.check import Check
from rkopt.model.estimate import ErrorEstimate
from rkopt.model.frame_model import FrameModel
from rkopt.model.risk import Risk
from rkopt.parameters.record import InputError

_NEAREST = 0.99
"""Of the critical load. Any nearer, forces are too sensitive to be trusted or to be searched."""
_FAR_FROM_BUCKLING = 1e-3
"""A linear inverse factor below this is too small to divide by."""
_LEAST_LEFT = 0.1
"""Nearer to buckling, an error is magnified no further: only a straight strut stands there."""
_CLEARLY_LOST = 1.01 * _NEAREST
"""Below this share, equilibrium would be said to be lost at about 100 % of the loads."""


class _EquilibriumCheck(Check):
    """Its value is the load over the critical load."""

    def failure_in_words(self, value: float) -> str | None:
        if value <= _CLEARLY_LOST:
            return None
        carried = f"about {100 / value:.0f} %" if value < 100 else "less than 1 %"
        return f"equilibrium is lost at {carried} of the loads"


class DeformedEquilibrium(FrameCriterion):
    """Neither the deformed structure may buckle, nor the undeformed one: [entries, 1]."""

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        if not solution.is_second_order:
            return {}
        trials = solution.second_order.trials
        deformed = jnp.concatenate([trial.inverse_factors for trial in trials])
        stable = jnp.concatenate([trial.stable for trial in trials])
        linear = jnp.concatenate([b.modes.inverse_factor.ravel() for b in solution.bifurcations])

        # Where the path was lost, only the linear factor can tell which way is stiffer.
        lead = jnp.maximum(linear.max(), _FAR_FROM_BUCKLING)
        lost = jax.lax.stop_gradient(jnp.fmax(deformed, 1.0) / lead) * lead
        utilisation = jnp.append(jnp.where(stable, deformed, lost), linear)[:, None] / _NEAREST
        check = _EquilibriumCheck(
            utilisation=utilisation, limit=_NEAREST, scale=_NEAREST, built_in=True
        )
        if solution.mesh.explains:
            tried = [(trial.situation, trial.loadings, trial.inverse_factors) for trial in trials]
            check = check.updated(arrangement=worst_of_loadings(tried))
        return {"equilibrium": check}

    def errors(self, solution: SolvedFrame) -> list[ErrorEstimate]:
        if not solution.is_second_order:
            return []
        trials = solution.second_order.trials
        of_moments = ErrorEstimate(
            size=jnp.stack([trial.moment_error for trial in trials]).max(0),
            members=solution.frame.topology.members,
            subject="the moments at second order",
            cause="too few polynomial terms follow the bending",
            refined_by="terms",
            remedy=MORE_TERMS,
        )
        of_path = ErrorEstimate(
            size=jnp.stack([trial.path_error for trial in trials]).max(),
            subject="the state at second order",
            cause="rounding hides it",
            refined_by="nothing",
            remedy="Give a flat cable more sag, or an area to a rigid member that must stretch.",
        )
        # Second order multiplies by about 1/(1 - μ), so an error in μ counts against what is left.
        left = jnp.abs(1 - greatest_inverse_factors(solution.bifurcations).max())
        of_factor = factor_error(solution.bifurcations, jnp.maximum(left, _LEAST_LEFT))
        return [of_moments, of_path, of_factor]

    def risks(self, solution: SolvedFrame) -> list[Risk]:
        is_bowed = solution.model.analysis.imperfection is not None
        is_judged = all_judged_as_members(FrameModel(solution.model, solution.frame.geometry))
        if is_bowed or is_judged or too_large(solution.frame.geometry):
            return []
        return [SecondOrderRisk.of(solution)]

    def validate(self, described: FrameModel) -> None:
        analysis = described.model.analysis
        if analysis.order == 1 and analysis.imperfection is not None:
            cause = "has no effect at first order: set `order: 2`"
            raise InputError("analysis.imperfection", cause)
        if analysis.order == 2 and (across := loads_across(described.model)):
            cause = f"second order stays in the plane, and the load `{across[0]}` acts across it"
            raise InputError("analysis.order", cause)
        if analysis.order == 2 and too_large(described.geometry, second_order=True):
            raise InputError("analysis.order", f"second order {TOO_LARGE}")

    def caveats(self, described: FrameModel) -> Caveats:
        bends = described.geometry.bends()
        by_code = bends.any() and covered_by_code(described, "second_order")[bends].all()
        if by_code or all_judged_as_members(described):
            return Caveats()
        analysis = described.model.analysis
        if analysis.order == 1:
            return Caveats(["second-order moments and imperfections"])
        if analysis.imperfection is None:
            return Caveats(["imperfections: none was given"])
        return Caveats()
