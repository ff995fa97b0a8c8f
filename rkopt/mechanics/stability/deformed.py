"""The design situations of an arch or a frame at second order.

Effects no longer add up, so whole loadings are solved: those of all the combinations, and the
total last, as one batch.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.actions import Effects, respond
from rkopt.mechanics.frames.dofs import NORMAL, ROTATION, SHEAR, TRANSLATIONS, triple
from rkopt.mechanics.frames.envelope import (
    Deflected,
    DesignSituation,
    Envelope,
    Factors,
    Importance,
)
from rkopt.mechanics.frames.force_sets import Corner, Directions, Furthest
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.loadings import LoadingEffects, Loadings
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.smoothing import largest
from rkopt.mechanics.stability.basis import RotationFlexibility
from rkopt.mechanics.stability.bifurcation import ALIKE, Bifurcation, greatest_inverse_factors
from rkopt.mechanics.stability.buckling import nearness_to_buckling
from rkopt.mechanics.stability.rod import Rod
from rkopt.mechanics.stability.second_order import Equilibrium, equilibrium, extra_actions
from rkopt.mechanics.stability.trials import most_stressing
from rkopt.mechanics.stability.truncation import moment_error
from rkopt.parameters.units import Number

Bows = Float[Array, "loadings members points"]
"""The rotation of the axis while it is free of stress."""
Results = TypeVar("Results")

_SEARCHED = 0.95
"""A design that buckles is searched at this share of its critical load, with forces scaled up."""


@dataclass(frozen=True, eq=False, kw_only=True)
class DeformedEnvelope(Envelope):
    """The envelope of some loadings at second order.

    Where another loading is worse at first order, the excess that it has there is added.
    """

    loadings: Loadings
    second: LoadingEffects
    """Of those loadings, at the stations."""
    first: LoadingEffects | None
    """The same at first order; None if there are no other loadings."""

    def peaks(
        self,
        response: LinearResponse,
        factors: Factors | None = None,
        softness: Number | None = None,
    ) -> Float[Array, "2 measures rows stations"]:
        solved = _most(self.second, response, softness)
        if self.first is None:
            return solved
        of_all = super().peaks(response, factors, softness)
        return solved + of_all - _most(self.first, response, softness)

    def furthest(self, rows: Int[np.ndarray, " rows"]) -> Furthest:
        def corner(weights: Directions, factors: Factors | None, softness: float | None) -> Corner:
            reading = self.peaks(LinearResponse(weights, rows), factors, softness)[0]
            held = LinearResponse(jax.lax.stop_gradient(weights), rows)
            return Corner(reading, self.concomitant(held, factors))

        return corner

    def reaction_peaks(
        self, joints: Int[np.ndarray, " supports"], factors: Factors | None
    ) -> Float[Array, "2 dofs supports"]:
        def most(effects: LoadingEffects) -> Float[Array, "2 dofs supports"]:
            reactions = effects.reactions[:, :, joints].swapaxes(1, 2)
            return largest(jnp.stack([reactions, -reactions]), None)

        if self.first is None:
            return most(self.second)
        return most(self.second) + super().reaction_peaks(joints, factors) - most(self.first)

    def most_deflected(
        self, wanted: Sequence[tuple[Factors | None, Importance]]
    ) -> list[Deflected]:
        """Among the loadings that were solved."""
        movements = self.second.movements[TRANSLATIONS]
        found = []
        for _, importance in wanted:
            scores = (jnp.abs(movements) * importance).max((0, 2, 3))
            worst = scores.argmax()
            score = jnp.where(jnp.isnan(movements).any(), jnp.nan, scores[worst])
            found.append(
                Deflected(score, movements[:, worst], self.loadings.arrangement(self, worst))
            )
        return found


class Trial(NamedTuple):
    """The loadings of one situation that were solved."""

    situation: DesignSituation
    """With the envelope at second order."""
    loadings: Loadings
    inverse_factors: Float[Array, " loadings"]
    """The load over the critical load of the deformed structure."""
    stable: Bool[Array, " loadings"]
    moment_error: Float[Array, " members"]
    """From the polynomials, under the worst loading."""
    path_error: Float[Array, ""]
    """From rounding, likewise."""


class SecondOrder(NamedTuple):
    """On a mesh that verifies, a situation's effects are NaN if its equilibrium is lost."""

    trials: list[Trial]
    total: Effects
    """At the stations, under the loads that have one position and sign."""


class _Batch(NamedTuple):
    """All loadings, solved."""

    first: LoadingEffects
    second: LoadingEffects
    """Both at the stations."""
    added: Effects
    """What second order adds to the first."""
    state: Equilibrium
    accurate: Bool[Array, ""]
    moment_error: Float[Array, "loadings members"]


def second_order(
    found: Sequence[Bifurcation], imperfection: Number | None, mesh: Mesh
) -> SecondOrder:
    """The situations must share one envelope, and so cannot be those of several stages."""
    envelope = found[0].situation.envelope
    critical = greatest_inverse_factors(found)
    sets = [*(_to_solve(each, mesh) for each in found), Loadings.total(envelope)]
    sets, bows = _imperfect(sets, found, imperfection)
    bounds = accumulate((loadings.size for loadings in sets), initial=0)
    *parts, last = (slice(*pair) for pair in pairwise(bounds))

    level = 1.0 if mesh.verifies else _SEARCHED / jnp.maximum(critical.max(), _SEARCHED)
    batch = _solve(envelope, found[0].basis, Loadings.joined(sets), bows, level)
    trials = [
        _trial(each, loadings, batch, part, mesh)
        for each, loadings, part in zip(found, sets[:-1], parts, strict=True)
    ]
    total = _total(envelope, sets[-1], batch, last)
    if mesh.verifies:
        nearest = jnp.maximum(critical.max(), _inverse_factor_of_total(found[0], sets[-1]))
        total = _unless_lost(total, batch.state.held.all() & (nearest < 1))
    return SecondOrder(trials, total)


def _inverse_factor_of_total(found: Bifurcation, total: Loadings) -> Float[Array, ""]:
    """No limit watches the total, whose loads may never act together.

    Past its buckling load a rod can come to rest again, doubled over, and that is no result.
    """
    by_case = found.situation.envelope.effects.forces[NORMAL]
    return nearness_to_buckling(found.basis, jnp.einsum("c,cmp->mp", total.factors[:, 0], by_case))


def _all_are_tried(situation: DesignSituation) -> bool:
    return Loadings.every(situation.envelope, situation.factors) is not None


def _to_solve(found: Bifurcation, mesh: Mesh) -> Loadings:
    if _all_are_tried(found.situation):
        return found.loadings
    return Loadings.joined([found.loadings, most_stressing(found.situation, mesh)])


def _imperfect(
    sets: list[Loadings], found: Sequence[Bifurcation], offset: Number | None
) -> tuple[list[Loadings], Float[Array, "bowed members points"]]:
    """Each loading with the first mode of its combination as a bow, and again with its negative.

    The last set is the total, which takes the weakest mode of all.
    """
    basis = found[0].basis
    counts = [loadings.size for loadings in sets]
    if offset is None:
        return sets, jnp.zeros((sum(counts), *basis.members.x.shape))
    modes = jnp.stack([each.first_mode().rotations for each in found])
    weakest = modes[greatest_inverse_factors(found).argmax()]
    modes = jnp.concatenate([modes, weakest[None]]) * offset
    senses = np.kron(np.eye(len(sets)), [[1], [-1]]).repeat(np.repeat(counts, 2), axis=0)
    doubled = [Loadings.joined([loadings, loadings]) for loadings in sets]
    return doubled, basis.along(senses @ modes)


def _solve(
    envelope: Envelope, basis: RotationFlexibility, loadings: Loadings, bows: Bows, level: Number
) -> _Batch:
    first = loadings.effects(envelope)
    state = _equilibria(basis, first, bows, level)
    added, ends = respond(envelope.solver, extra_actions(basis, state.extra.swapaxes(0, 1)))
    normal, shear, moment = first.forces + added.forces
    movements = first.movements + added.movements

    # N and V are reported along and across the axis as it has turned.
    cos = jnp.cos(movements[ROTATION] + bows)
    sin = jnp.sin(movements[ROTATION] + bows)
    forces = triple(normal * cos - shear * sin, normal * sin + shear * cos, moment)
    second = LoadingEffects(forces, movements, first.reactions + added.reactions)
    members = basis.members
    return _Batch(
        first=first.at_stations(members),
        second=second.at_stations(members),
        added=added,
        state=state,
        accurate=ends.accurate,
        moment_error=moment_error(basis, second),
    )


def _equilibria(
    basis: RotationFlexibility, first: LoadingEffects, bows: Bows, level: Number
) -> Equilibrium:
    members = basis.members
    normal, shear, _ = first.forces
    of_tangent = first.movements[ROTATION] - shear * members.compliance[SHEAR]
    linear = jnp.stack([of_tangent, normal, shear], axis=1)
    return jax.lax.map(
        lambda loading: equilibrium(basis, Rod.of(basis, *loading), level),
        (members.at_gauss(linear), members.at_gauss(bows)),
    )


def _total(envelope: Envelope, total: Loadings, batch: _Batch, part: slice) -> Effects:
    """Of the two senses of an imperfection, it takes the one that moves the structure more."""
    forces, movements, reactions = batch.second
    reach = (movements[TRANSLATIONS, part] ** 2).sum(0).max((1, 2))
    index = part.start + (reach[-1] > reach[0] * (1 + ALIKE))
    linear = total.factors[:, 0] @ envelope.effects.displacements
    return Effects(
        forces=forces[:, index],
        movements=movements[:, index],
        reactions=reactions[:, index],
        displacements=linear + batch.added.displacements[:, index],
    )


def _trial(found: Bifurcation, loadings: Loadings, batch: _Batch, part: slice, mesh: Mesh) -> Trial:
    situation = found.situation
    stable = batch.state.held[part]
    second = batch.second.of_loadings(part)
    below_buckling = found.inverse_factors.max() < 1
    stands = stable.all() & below_buckling
    if mesh.verifies:
        second = _unless_lost(second, stands)
    linear = situation.envelope
    envelope = DeformedEnvelope(
        **{**vars(linear), "accurate": linear.accurate & batch.accurate},
        loadings=loadings,
        second=second,
        first=None if _all_are_tried(situation) else batch.first.of_loadings(part),
    )
    return Trial(
        situation=situation._replace(envelope=envelope),
        loadings=loadings,
        inverse_factors=batch.state.share[part],
        stable=stable,
        moment_error=jnp.where(stands, batch.moment_error[part].max(0), 0.0),
        path_error=jnp.where(below_buckling, batch.state.error[part].max(), 0.0),
    )


def _most(
    solved: LoadingEffects, response: LinearResponse, softness: Number | None
) -> Float[Array, "2 measures rows stations"]:
    """The largest reading under these loadings, and the largest of its negative."""
    values = solved.movements if response.of_movement else solved.forces
    values = jnp.moveaxis(values[:, :, response.members], 1, -1)
    terms = [v * weight[..., None] for v, weight in zip(values, response.weights, strict=True)]
    readings = reduce(jnp.add, terms)
    if response.datum is not None:
        readings = response.datum.subtracted(readings, trailing=1)
    return largest(jnp.stack([readings, -readings]), softness)


def _unless_lost(results: Results, stands: Bool[Array, ""]) -> Results:
    return jax.tree.map(lambda values: values * jnp.where(stands, 1.0, jnp.nan), results)
