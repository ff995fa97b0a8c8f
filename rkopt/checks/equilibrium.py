"""At second order, the structure must find a stable equilibrium under its loads."""

import jax
import jax.numpy as jnp

from rkopt.checks.buckling import TOO_LARGE
from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.checks.worst import worst_of_loadings
from rkopt.mechanics.stability.bifurcation import too_large
from rkopt.model.caveats import Caveats
from rkopt.model.check import Check
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.record import InputError

_NEAREST = 0.99
"""Of the critical load. Any nearer, forces are too sensitive to be trusted or to be searched."""
_FAR_FROM_BUCKLING = 1e-3
"""A linear inverse factor below this is too small to divide by."""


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
        check = Check(utilisation=utilisation, limit=_NEAREST, scale=_NEAREST, built_in=True)
        if solution.mesh.explains:
            tried = [(trial.situation, trial.loadings, trial.inverse_factors) for trial in trials]
            check = check.updated(arrangement=worst_of_loadings(tried))
        return {"equilibrium": check}

    def validate(self, described: FrameModel) -> None:
        analysis = described.model.analysis
        if analysis.order == 1 and analysis.imperfection is not None:
            cause = "has no effect at first order: set `order: 2`"
            raise InputError("analysis.imperfection", cause)
        if analysis.order == 2 and too_large(described.geometry):
            raise InputError("analysis.order", f"second order {TOO_LARGE}")

    def caveats(self, described: FrameModel) -> Caveats:
        analysis = described.model.analysis
        if analysis.order == 1:
            return Caveats(["second-order moments and imperfections"])
        if analysis.imperfection is None:
            return Caveats(["imperfections: none was given"])
        return Caveats()
