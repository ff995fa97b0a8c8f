"""Sequential quadratic programming in a trust region, compiled whole."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.linalg import cho_factor, cho_solve

from rkopt.optimisers.quadratic import elastic_step
from rkopt.optimisers.search import (
    Linear,
    Optimiser,
    Point,
    Search,
    Task,
    choose,
    linearise,
    residual,
)

_PENALTIES = 30.0, 3e4
"""The first and the last price of a violation. Multipliers are mostly near 1."""
_CURVED = 6.0
"""About how far a constraint departs from its tangent, per square of the step."""
_PATIENCE = 16
"""Steps without gain after which a search has gone as far as it can, as at a kink."""


class _State(NamedTuple):
    search: Search
    here: Linear
    step: Point
    """The one to try next."""
    radius: Any
    penalty: Any
    recent: Any
    """The objective and the violation at the last few points."""
    best: Any
    """The same, at the last real gain."""
    idle: Any
    done: Any


class Sqp(Optimiser):
    """Fletcher's elastic steps with Powell's damped BFGS. The quickest, and the default.

    A step is kept only if it lowers the objective plus the priced violation, and a step to where
    the structure has no solution only shrinks the region, so it cannot run into NaN.
    """

    kind = "sqp"

    def _minimise(self, task: Task, upper: Point, search: Search) -> Search:
        search = jax.tree.map(jnp.asarray, search)
        first, size = search.steps, len(upper)

        def iterate(state: _State) -> _State:
            # The start is tried as a step of zero, so that the task is traced only once.
            fresh, point = state.search.steps == first, state.search.point
            trial = jnp.clip(point + state.step, 0, upper)
            there = linearise(task, trial)
            state = _judge(
                state._replace(here=choose(fresh, there, state.here)), trial, there, fresh
            )
            return self._plan(state, upper)

        count = len(search.multipliers)
        nothing = Linear(jnp.zeros(()), jnp.zeros(count), jnp.zeros(size), jnp.zeros((count, size)))
        state = _State(
            search._replace(settled=jnp.array(False)), nothing, jnp.zeros(size), jnp.array(0.3),
            jnp.array(_PENALTIES[0]), jnp.zeros((4, 2)), jnp.zeros(2), 0, jnp.array(False),
        )  # fmt: skip
        return jax.lax.while_loop(
            lambda state: ~state.done & (state.search.steps < self.iterations), iterate, state
        ).search

    def _plan(self, state: _State, upper: Point) -> _State:
        """Find the next step, or that none is needed."""
        search, here, radius = state.search, state.here, state.radius
        point, tolerance = search.point, max(self.tolerance, _rounding(upper) ** 0.45)
        lower, higher = jnp.maximum(-point, -radius), jnp.minimum(upper - point, radius)
        inert = here.inert()
        here = here._replace(constraints=here.constraints - inert)
        step, multipliers = elastic_step(here, search.curvature, lower, higher, state.penalty)

        gradient = here.gradient + multipliers @ here.jacobian
        slope, violation = residual(point, upper, gradient), here.violation()
        slackness = multipliers @ jnp.abs(here.constraints - violation)
        feasible, scale = violation <= tolerance, jnp.maximum(1, multipliers.sum() / 3)
        level = jnp.maximum(slope, 10 * slackness) <= tolerance * jnp.where(feasible, 1, 10 * scale)
        level &= feasible | (multipliers.sum() > 0.99 * state.penalty)
        # A last short step onto the limits needs no new derivatives: it errs by its square.
        ahead, landing = here.constraints + here.jacobian @ step, point + step
        prices = _fitted(here, multipliers, jnp.minimum(landing, upper - landing) > tolerance / 10)
        errors = [
            residual(landing, upper, here.gradient + prices @ here.jacobian),
            _CURVED * (step**2).max(),
            ahead.max(initial=0.0),
            10 * prices @ jnp.abs(ahead),
        ]
        lands = (jnp.array(errors) <= tolerance).all()
        stuck = state.idle >= _PATIENCE
        # Resting outside the limits, it raises their price, until no price would help.
        dearer = (level | stuck) & ~feasible & (state.penalty < _PENALTIES[1])
        done = lands | ((level | stuck) & ~dearer) | ~here.finite()
        # Stuck at a kink with a slope left that would bring it in, it has shown nothing impossible.
        total = jnp.maximum(multipliers.sum(), 1)
        barred = 2 * (residual(point, upper, gradient / total) + slackness / total) <= violation
        rests = jnp.where(feasible, slope <= 100 * tolerance * scale, barred)
        settled = done & here.finite() & (lands | rests)
        point, constraints = choose(lands, (landing, ahead), (point, here.constraints))
        search = search._replace(point=point, multipliers=multipliers, settled=settled)
        objective = here.objective + lands * here.gradient @ step
        return state._replace(
            search=search.recorded(objective, constraints + inert),
            step=step,
            radius=jnp.where(dearer, jnp.maximum(radius, 0.05), radius),
            penalty=state.penalty * jnp.where(dearer, 32, 1),
            idle=jnp.where(dearer, 0, state.idle),
            done=done,
        )


def _judge(state: _State, trial: Point, there: Linear, fresh: Any) -> _State:
    """Keep or reject the step just tried, and learn from it either way."""
    search, here = state.search, state.here
    step, total = trial - search.point, search.multipliers.sum()
    weights = jnp.array([1.0, jnp.minimum(1.5 * total + 0.1, state.penalty)])
    before, after = (jnp.array([at.objective, at.violation()]) for at in (here, there))
    recent, best = (jnp.where(fresh, before, old) for old in (state.recent, state.best))

    # Outside the limits the multipliers sum to the penalty, which would swell the curvature.
    prices = search.multipliers * jnp.where(total > 0.9 * state.penalty, 3 / total, 1.0)
    change = there.gradient - here.gradient + prices @ (there.jacobian - here.jacobian)
    learnt = _updated(search.curvature, step, change)
    curvature = jnp.where(jnp.isfinite(learnt.sum()), learnt, search.curvature)

    expected = jnp.array(
        [
            here.objective + step @ (here.gradient + search.curvature @ step / 2),
            (here.constraints + here.jacobian @ step).max(initial=0.0),
        ]
    )
    promised = jnp.maximum((before - expected) @ weights, 0.0)
    # Against the worst of the last few points, since a good step along a curved limit first
    # leaves it (Maratos's effect).
    allowance = ((recent - after) @ weights).max()
    kept = there.finite() & (allowance >= 0.01 * promised)
    length, good = jnp.abs(step).max(), allowance >= 0.5 * promised
    grown = jnp.where(good, jnp.maximum(state.radius, 2 * length), state.radius)
    radius = jnp.where(kept | fresh, jnp.minimum(grown, 1.0), jnp.maximum(0.4 * length, 1e-7))

    gained = kept & ((best - after) @ weights > max(1e-6, 10 * _rounding(step)) * weights.sum())
    return state._replace(
        search=search._replace(point=jnp.where(kept, trial, search.point), curvature=curvature),
        here=choose(kept, there, here),
        radius=radius,
        recent=jnp.where(kept, jnp.vstack([recent[1:], after]), recent),
        best=jnp.where(gained, after, best),
        idle=jnp.where(gained, 0, state.idle + 1),
    )


def _fitted(here: Linear, multipliers: Any, free: Any) -> Any:
    """The multipliers that best balance the slope, by least squares on their relative changes.

    Those of a step also balance the curvature along it, which says nothing of optimality.
    """
    rows = here.jacobian * free
    weights = multipliers**2 / _rounding(rows) ** 0.6
    slope = (here.gradient + multipliers @ here.jacobian) * free
    left = cho_solve(cho_factor(jnp.eye(len(free)) + (rows.T * weights) @ rows), slope)
    return jnp.maximum(multipliers - weights * (rows @ left), 0)


def _updated(curvature: Any, step: Point, change: Point) -> Any:
    """Powell's damping keeps it positive definite. A step of zero gives NaN."""
    pushed = curvature @ step
    expected, found = step @ pushed, step @ change
    share = jnp.where(found < 0.2 * expected, 0.8 * expected / (expected - found), 1.0)
    change = share * change + (1 - share) * pushed
    return (
        curvature
        + jnp.outer(change, change) / (step @ change)
        - jnp.outer(pushed, pushed) / expected
    )


def _rounding(values: Any) -> float:
    return float(jnp.finfo(values.dtype).eps)
