"""The re-check of a searched point on the fine mesh, and the correction that follows from it.

The search sees the constraints c = log_compress(u_coarse + shift - 1). The correction to each
shift is what the fine mesh finds at and about its station, less what the search believed:

    correction = u_fine - (1 + log_expand(c)).

The programme's objective is log f, so to first order a correction changes f by the share
λ·correction, and raising a limit by one unit saves f Σ λ/scale over that limit's constraints.
"""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.model.check import Check
from rkopt.optimisers.programme import log_expand
from rkopt.parameters.packing import Numbers
from rkopt.search import stations
from rkopt.search.attempt import Recheck
from rkopt.search.constraints import ConstraintBlock, end_to_end
from rkopt.search.problem import FineCheck, highest
from rkopt.search.resolution import Unresolved
from rkopt.search.result import TOLERANCE

CLOSE_ENOUGH = 1 + TOLERANCE / 2
"""The utilisation that the rounds aim below, so that a design does not hold by a hair."""
_NEGLIGIBLE_CHANGE = 2e-4
"""A further round is due while it would change the objective by more than this share."""
_NEAR = -0.5
"""A constraint further from its limit cannot be the one that fails, whatever its correction."""
_MESH_MARGIN = 3
"""An excess of more than so many times the largest correction is not the mesh's doing."""


class SearchedPoint(NamedTuple):
    """All that the re-check needs to know of a search, whichever optimiser ran it."""

    fractions: Float[Array | np.ndarray, "*jobs variables"]
    constraints: Float[Array | np.ndarray, "*jobs constraints"]
    multipliers: Float[Array | np.ndarray, "*jobs constraints"]


def recheck_point(
    check_of: FineCheck,
    blocks: Sequence[ConstraintBlock],
    numbers: Numbers,
    searched: SearchedPoint,
) -> tuple[Recheck, Float[Array, " constraints"]]:
    """The findings of the fine mesh, and the correction to each constraint's shift."""
    objective, fine = check_of(numbers, searched.fractions)
    corrections = []
    shadow_prices = {}
    for block in blocks:
        check = fine.checks[block.name]
        believed = 1 + log_expand(block.part_of(searched.constraints))
        corrections.append(stations.correction(believed, jnp.asarray(check.utilisation)))
        shadow_prices[block.name] = objective * _relative_price(block, check, searched)
    correction = end_to_end(corrections)

    utilisation = {name: highest(check.utilisation) for name, check in fine.checks.items()}
    utilisations = jnp.array([0.0, *utilisation.values()])
    worst = highest(utilisations)
    # A design that has lost its equilibrium has no stresses, but it does have a verdict.
    has_verdict = (utilisations > 1 + TOLERANCE).any() | ~jnp.isnan(worst)
    sound = fine.sound & jnp.isfinite(objective) & has_verdict
    recheck = Recheck(
        objective=objective,
        volume=jnp.asarray(sum(fine.volumes.values())),
        utilisation={**utilisation},
        shadow_prices={**shadow_prices},
        worst=worst,
        sound=sound,
        holds=sound & (worst <= 1 + TOLERANCE),
        done=~sound | _no_round_would_help(searched, correction, worst),
        unresolved=Unresolved.of(fine.errors, utilisation.values()),
    )
    return recheck, correction


def _relative_price(
    block: ConstraintBlock, check: Check, searched: SearchedPoint
) -> Float[Array, ""]:
    """The share of the objective that is saved per unit of this check's limit."""
    fine_scale = jnp.broadcast_to(check.scale, jnp.shape(check.utilisation))
    scale = stations.at_coarse_stations(fine_scale, block.shape)
    return jnp.sum((block.part_of(searched.multipliers) / scale).ravel())


def _no_round_would_help(
    searched: SearchedPoint, correction: Float[Array, " constraints"], worst: Float[Array, ""]
) -> Bool[Array, ""]:
    if not correction.size:
        return jnp.array(True)
    change = searched.multipliers @ jnp.abs(correction)
    exact = (worst <= CLOSE_ENOUGH) & (change <= _NEGLIGIBLE_CHANGE)
    # If the mesh accounts for too little of the excess, the search itself could not meet it.
    near = searched.constraints + jnp.maximum(correction, 0) > _NEAR
    mesh_error = jnp.abs(correction).max(initial=0.0, where=near)
    hopeless = worst - 1 > _MESH_MARGIN * mesh_error + TOLERANCE
    return exact | hopeless | ~jnp.isfinite(worst)
