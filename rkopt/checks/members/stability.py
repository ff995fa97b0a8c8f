"""How the whole structure buckles and sways under each set of forces."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.checks.members.sets import ForceSets
from rkopt.checks.solved import SolvedFrame
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.frames.topology import MemberMask
from rkopt.mechanics.stability.basis import RotationFlexibility
from rkopt.mechanics.stability.bifurcation import Bifurcation
from rkopt.mechanics.stability.buckling import buckle, count_modes
from rkopt.mechanics.stability.deformed import DeformedEnvelope
from rkopt.mechanics.stability.euler import struts
from rkopt.mechanics.stability.lateral.bifurcation import LateralBifurcation
from rkopt.mechanics.stability.lateral.loadings import Effort, lateral_loadings, lateral_modes
from rkopt.mechanics.stability.members.sideways import blended_inverse_factors, softening_in_parts
from rkopt.mechanics.stability.members.straights import Straights
from rkopt.mechanics.stability.members.swaying import Swaying, blended_greatest, swaying

NEAREST = 0.99
"""Of an elastic critical load. Any nearer, forces are too sensitive to be trusted."""
_NEAREST_SEARCHED = 0.9
"""Beyond this the search sees forces grow no further, so that a poor start still has slopes."""
_SOFTNESS = 4e-3
"""Of an inverse factor. Loadings this near to the weakest are blended with it."""
_PARTS = np.array([(1.0, 0.0), (0.0, 1.0), (1.0, 1.0)])
"""Across the plane: the normal forces alone, the moments alone, and both."""
_SEEDS, _THOROUGH_ROUNDS = 2, 3

_Forces = Float[Array, "sets dofs members stations"]


class InPlane(NamedTuple):
    """Under each set of one stage."""

    inverse_factors: Float[Array, " sets"]
    nearness: Float[Array, " sets"]
    """The greater of that, and of the same for the forces of second order."""
    from_loads: _Forces
    per_tilt: _Forces
    doubt: _Forces


class Stability(NamedTuple):
    """Of the structure in one stage."""

    in_plane: InPlane
    across: Float[Array, "sets 3"]
    """The inverse factors under the normal forces, the moments and both; zero if not needed."""
    chord_flexibility: Float[Array, " members"]
    """The rotation of each member's straight, under a unit couple along it."""
    bifurcation: Bifurcation
    lateral_bifurcation: LateralBifurcation


def stability_of(
    solved: SolvedFrame,
    sets: Sequence[ForceSets],
    straights: Straights,
    general: MemberMask,
    counted: Bool[np.ndarray, "2 members"],
) -> Stability:
    """`general` are the tapered and the curved members. The situations share one envelope.

    `counted` are those whose normal forces, and those whose moments, count across the plane.
    """
    envelope, mesh = sets[0].situation.envelope, solved.mesh
    geometry = envelope.frame.geometry
    # A uniform strut buckles between its ends by itself, and is judged by its own Euler load.
    bows = geometry.bends() & (general | ~struts(geometry))
    basis = RotationFlexibility(envelope.solver, bows, mesh, joints=bool(envelope.tilts))
    tried = [each.loadings or buckle(envelope, each.situation.factors, basis)[0] for each in sets]
    loadings, weights = Loadings.joined(tried), straights.chord_weights()
    nearest = _NEAREST_SEARCHED if mesh.rounds_kinks else NEAREST
    found = swaying(basis, envelope, loadings, general, weights, nearest)

    ends = list(accumulate(each.size for each in tried))
    parts = [slice(*pair) for pair in zip([0, *ends[:-1]], ends, strict=True)]
    by_situation = [_in_plane(solved, *pair, found) for pair in zip(sets, parts, strict=True)]
    of_chords = basis.flexibility[: len(bows), : len(bows)]
    across, lateral_bifurcation = _across(solved, sets, general, counted)
    return Stability(
        in_plane=jax.tree.map(lambda *arrays: jnp.concatenate(arrays), *by_situation),
        across=across,
        chord_flexibility=((weights @ of_chords) * weights).sum(-1),
        bifurcation=Bifurcation(sets[0].situation, basis, loadings, found.modes, found.compression),
        lateral_bifurcation=lateral_bifurcation,
    )


def _softness(solved: SolvedFrame) -> float | None:
    return _SOFTNESS if solved.mesh.rounds_kinks else None


def _in_plane(solved: SolvedFrame, sets: ForceSets, part: slice, found: Swaying) -> InPlane:
    softness = _softness(solved)
    of_modes = found.modes.inverse_factor[part]
    inverse_factors = of_modes[:, 0] if softness is None else blended_greatest(of_modes)
    inverse_factors = sets.worst_for_each(inverse_factors, softness)
    nearness = jnp.maximum(inverse_factors, sets.worst_for_each(found.nearness[part], softness))
    per_tilt = sets.worst_for_each(jnp.abs(found.per_tilt[:, part]).swapaxes(0, 1), None)
    added = found.from_loads[:, part].swapaxes(0, 1)
    if solved.is_second_order:
        added = _solved_second_order(solved, sets)
    if not sets.are_loadings:
        doubt = sets.worst_for_each(jnp.abs(added), None)
        return InPlane(inverse_factors, nearness, jnp.zeros(doubt.shape), per_tilt, doubt)
    # With an imperfection of its own, each loading was solved with the bow in either sense.
    if len(added) == sets.size:
        return InPlane(inverse_factors, nearness, added, per_tilt, jnp.zeros(added.shape))
    one, other = jnp.split(added, 2)
    return InPlane(inverse_factors, nearness, (one + other) / 2, per_tilt, jnp.abs(one - other) / 2)


def _solved_second_order(
    solved: SolvedFrame, sets: ForceSets
) -> Float[Array, "loadings dofs members stations"]:
    """What `analysis.order: 2` has added."""
    place = [each is sets.situation for each in solved.first_order].index(True)
    deformed = solved.situations[place].envelope
    assert isinstance(deformed, DeformedEnvelope)
    first = solved.frame.members.at_stations(deformed.loadings.forces(sets.situation.envelope))
    return (deformed.second.forces - first).swapaxes(0, 1)


def _across(
    solved: SolvedFrame,
    sets: Sequence[ForceSets],
    general: MemberMask,
    counted: Bool[np.ndarray, "2 members"],
) -> tuple[Float[Array, "sets 3"], LateralBifurcation]:
    situations = [each.situation for each in sets]
    envelope, softness = situations[0].envelope, _softness(solved)
    basis = solved.lateral_basis(envelope)
    count = count_modes(len(basis.frame.bends), basis.count)
    effort = Effort(count, _SEEDS, _THOROUGH_ROUNDS if solved.mesh.thorough else 1)
    tried = lateral_loadings(basis, situations, effort)

    is_round = envelope.frame.geometry.members_where(lambda each: each.is_round or not each.bends)
    can_tip = (~general & ~is_round).any() or bool(envelope.tilts)
    needed = np.array([(~general).any(), can_tip, general.any()])
    softening = softening_in_parts(basis, envelope, Loadings.joined(tried), _PARTS[needed], counted)
    modes = lateral_modes(basis, softening, count)

    greatest = modes.inverse_factor[:, 0]
    if softness is not None:
        greatest = blended_inverse_factors(basis, softening, modes)
    by_loading = greatest.reshape(needed.sum(), -1).T @ np.eye(len(_PARTS))[needed]
    by_situation = jnp.split(by_loading, list(accumulate(each.size for each in tried))[:-1])
    found = [
        each.worst_for_each(own, softness) for each, own in zip(sets, by_situation, strict=True)
    ]
    return jnp.concatenate(found), LateralBifurcation(situations, tried, basis, softening, modes)
