"""The deflected shape that governs: the one to draw."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.checks.long_term import moving_situations
from rkopt.checks.scope import Scope, scopes
from rkopt.checks.solved import SolvedFrame
from rkopt.checks.span_deflection import allowed_deflection
from rkopt.checks.worst import WorstLoads
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.envelope import DesignSituation, Envelope, Importance
from rkopt.model.span_limit import SpanLimit
from rkopt.parameters.record import Record


class Deflection(Record):
    """One real deflected shape, and how the loads stand in it."""

    movements: Float[Array, "translations members stations"]
    loads: WorstLoads


def governing_deflection(solved: SolvedFrame) -> Deflection:
    """That which comes nearest to a limit on displacement; without any, that which moves most."""
    limited = [scope for scope in scopes(solved) if scope.limit.displacement is not None]
    by_envelope: dict[Envelope, list[tuple[DesignSituation, Importance]]] = {}
    for situation in solved.once(moving_situations):
        if (importance := _importance(solved, limited, situation)) is not None:
            by_envelope.setdefault(situation.envelope, []).append((situation, importance))
    candidates = []
    for envelope, wanted in by_envelope.items():
        shapes = envelope.most_deflected([(each.factors, weight) for each, weight in wanted])
        for (situation, _), shape in zip(wanted, shapes, strict=True):
            titled = shape.arrangement.updated(title=situation.title)
            candidates.append(shape._replace(arrangement=titled))
    scores, movements, arrangements = zip(*candidates, strict=True)
    governing = jnp.nan_to_num(jnp.stack(scores), nan=-1.0).argmax()  # a lost equilibrium is NaN
    loads = WorstLoads(arrangements=arrangements, governing=governing)
    return Deflection(movements=jnp.stack(movements)[governing], loads=loads)


def _importance(
    solved: SolvedFrame, limited: list[Scope], situation: DesignSituation
) -> Importance | None:
    """1 over the limit, or 1 everywhere if there is none. None if only others are limited."""
    frame = solved.frame
    if not limited:
        return jnp.ones((len(frame.rows), frame.members.segments + 1))
    found = [
        jnp.divide(_covered(frame, scope), _allowed(solved, scope))
        for scope in limited
        if scope.limit.holds_under(situation.combination)
    ]
    return jnp.stack(found).max(0) if found else None


def _allowed(solved: SolvedFrame, scope: Scope) -> Float[Array, "*#rows"]:
    limit = scope.limit.displacement
    if isinstance(limit, SpanLimit):
        return allowed_deflection(solved, scope, limit)
    return jnp.asarray(limit)


def _covered(frame: DiscreteFrame, scope: Scope) -> Float[np.ndarray, "members stations"]:
    """1 on the members of a scope, and at the ends of any member that reaches its joints."""
    covered = np.zeros((len(frame.rows), frame.members.segments + 1))
    covered[scope.rows.get("displacement", [])] = 1
    at_start, at_end = frame.topology.at(scope.joints)[frame.topology.ends]
    covered[at_start, 0] = 1
    covered[at_end, -1] = 1
    return covered
