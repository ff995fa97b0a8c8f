"""The factor on the loads at which an arch or a frame buckles in its plane."""

import jax.numpy as jnp

from rkopt.checks.solved import FrameCriterion, SolvedFrame
from rkopt.checks.worst import worst_of_loadings
from rkopt.mechanics.stability.basis import LEAST_TERMS, MOST_UNKNOWNS
from rkopt.mechanics.stability.bifurcation import Bifurcation, greatest_inverse_factors, too_large
from rkopt.model.caveats import Caveats
from rkopt.model.check import Check
from rkopt.model.frame_model import FrameModel
from rkopt.model.solution import Buckling
from rkopt.parameters.record import InputError

_LARGEST = f"{MOST_UNKNOWNS // LEAST_TERMS} members that bend, or {MOST_UNKNOWNS:,} bars"
TOO_LARGE = f"takes at most {_LARGEST}: join members that run in line, or leave it out"


class LinearBuckling(FrameCriterion):
    """The utilisation is the limit over the factor: [loadings, modes, 1]."""

    limits = ("buckling",)

    def evaluate(self, solution: SolvedFrame) -> dict[str, Check]:
        if (limit := solution.model.limits.buckling) is None:
            return {}
        found = _limited(solution)
        inverse_factors = jnp.concatenate([each.modes.inverse_factor for each in found])
        check = Check(utilisation=limit * inverse_factors[..., None], limit=limit, scale=-limit)
        if solution.mesh.explains:
            tried = [(each.situation, each.loadings, each.inverse_factors) for each in found]
            check = check.updated(arrangement=worst_of_loadings(tried))
        return {"buckling": check}

    def validate(self, described: FrameModel) -> None:
        if described.model.limits.buckling is not None and too_large(described.geometry):
            raise InputError("limits.buckling", TOO_LARGE)

    def caveats(self, described: FrameModel) -> Caveats:
        if too_large(described.geometry):
            in_plane = f"in-plane buckling: it is calculated for at most {_LARGEST}"
        elif described.model.limits.buckling is None:
            in_plane = "in-plane buckling: no limit was set"
        else:
            in_plane = "snap-through above the given loads: the factor is that of linear buckling"
        not_checked = ["lateral buckling, and buckling of thin walls", in_plane]
        if not described.geometry.bends().all():
            not_checked.append("buckling and bending of each bar between its ends")
        return Caveats(not_checked)


def lowest_buckling(solution: SolvedFrame) -> Buckling | None:
    """The lowest factor of all, and its mode; None if the frame is too large."""
    if too_large(solution.frame.geometry):
        return None
    found = _limited(solution)
    inverse_factors = greatest_inverse_factors(found)
    greatest = inverse_factors.max()
    buckles = greatest > 0
    factor = jnp.where(buckles, 1 / jnp.where(buckles, greatest, 1.0), jnp.inf)
    finite = jnp.stack([jnp.isfinite(each.modes.inverse_factor).all() for each in found]).all()
    modes = jnp.stack([each.first_mode().movements for each in found])
    return Buckling(jnp.where(finite, factor, jnp.nan), modes[inverse_factors.argmax()])


def _limited(solution: SolvedFrame) -> list[Bifurcation]:
    """Those under the combinations for which a buckling limit is set; all, if there is none."""
    limits = solution.model.limits
    return [
        each
        for each in solution.bifurcations
        if limits.buckling is None or limits.holds_under(each.situation.combination)
    ]
