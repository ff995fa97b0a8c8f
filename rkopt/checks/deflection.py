"""The deflected shape that governs: the one to draw."""

from functools import singledispatch
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.scope import Scope, scopes
from rkopt.checks.solved import SolvedFrame
from rkopt.checks.worst import WorstLoads
from rkopt.mechanics.frames.arrangement import Arrangement
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import TRANSLATIONS, UX, UY
from rkopt.mechanics.frames.envelope import DesignSituation, Envelope, Factors
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.stability.deformed import DeformedEnvelope
from rkopt.parameters.record import Record

Importance = Float[Array, "members stations"]
"""What a movement of one metre counts for, at each station."""


class Deflection(Record):
    """One real deflected shape, and how the loads stand in it."""

    movements: Float[Array, "translations members stations"]
    loads: WorstLoads


class _Candidate(NamedTuple):
    score: Float[Array, ""]
    movements: Float[Array, "translations members stations"]
    arrangement: Arrangement


def governing_deflection(solved: SolvedFrame) -> Deflection:
    """That which comes nearest to a limit on displacement; without any, that which moves most."""
    limited = [scope for scope in scopes(solved) if scope.limit.displacement is not None]
    candidates = []
    for situation in solved.situations:
        if (importance := _importance(solved.frame, limited, situation)) is not None:
            found = _most_deflected(situation.envelope, situation.factors, importance)
            titled = found.arrangement.updated(title=situation.title)
            candidates.append(found._replace(arrangement=titled))
    scores, movements, arrangements = zip(*candidates, strict=True)
    governing = jnp.nan_to_num(jnp.stack(scores), nan=-1.0).argmax()  # a lost equilibrium is NaN
    loads = WorstLoads(arrangements=arrangements, governing=governing)
    return Deflection(movements=jnp.stack(movements)[governing], loads=loads)


def _importance(
    frame: DiscreteFrame, limited: list[Scope], situation: DesignSituation
) -> Importance | None:
    """1 over the limit, or 1 everywhere if there is none. None if only others are limited."""
    if not limited:
        return jnp.ones((len(frame.rows), frame.members.segments + 1))
    found = [
        jnp.divide(_covered(frame, scope), jnp.asarray(scope.limit.displacement))
        for scope in limited
        if scope.limit.holds_under(situation.combination)
    ]
    return jnp.stack(found).max(0) if found else None


def _covered(frame: DiscreteFrame, scope: Scope) -> Float[np.ndarray, "members stations"]:
    """1 on the members of a scope, and at the ends of any member that reaches its joints."""
    covered = np.zeros((len(frame.rows), frame.members.segments + 1))
    covered[scope.rows.get("displacement", [])] = 1
    at_start, at_end = frame.topology.at(scope.joints)[frame.topology.ends]
    covered[at_start, 0] = 1
    covered[at_end, -1] = 1
    return covered


@singledispatch
def _most_deflected(
    envelope: Envelope, factors: Factors | None, importance: Importance
) -> _Candidate:
    """At first order, among all arrangements of the loads."""
    frame = envelope.frame
    cases, lines = envelope.readings(
        LinearResponse.of_movements([UX, UY], frame.members, frame.rows)
    )
    scores = envelope.combine(cases, lines, factors, None) * importance
    on_cases, traffic = envelope.amounts(cases, lines, scores.argmax(), factors)
    loading = Loadings(on_cases[:, None], jax.tree.map(lambda amounts: amounts[:, None], traffic))
    movements = frame.members.at_stations(loading.effects(envelope).movements[TRANSLATIONS, 0])
    return _Candidate(scores.max(), movements, envelope.arranged(on_cases, traffic))


@_most_deflected.register(DeformedEnvelope)
def _among_those_solved(
    envelope: DeformedEnvelope, factors: Factors | None, importance: Importance
) -> _Candidate:
    movements = envelope.second.movements[TRANSLATIONS]
    scores = (jnp.abs(movements) * importance).max((0, 2, 3))
    worst = scores.argmax()
    score = jnp.where(jnp.isnan(movements).any(), jnp.nan, scores[worst])
    return _Candidate(score, movements[:, worst], envelope.loadings.arrangement(envelope, worst))
