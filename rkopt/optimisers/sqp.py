"""Sequential quadratic programming (SQP) in a trust region, compiled whole.

Each iteration linearises the programme once, at the end of the step that was planned. Then it

1. keeps or rejects that step by a merit function, and resizes the region (`trust_region`);
2. learns the Lagrangian's curvature from the step, kept or not (`bfgs`);
3. solves the elastic QP for the next step and the multipliers (`quadratic`);
4. tests the KKT conditions (`stopping`), and raises the penalty if it rests outside the limits.

A search with a `Pacing` is one of many in a sweep. It tries the last active set for its QP
(`active_set`), and keeps its linearisation from one call to the next.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.optimisers.active_set import warm_step
from rkopt.optimisers.bfgs import damped_update
from rkopt.optimisers.optimiser import Flag, Incumbent, Optimiser, OptimiserState
from rkopt.optimisers.programme import (
    USUAL_MULTIPLIER_SUM,
    Hessian,
    Linearisation,
    PerConstraint,
    PerVariable,
    Programme,
    choose,
    rounding_error,
)
from rkopt.optimisers.quadratic import elastic_step
from rkopt.optimisers.stopping import KktTest
from rkopt.optimisers.trust_region import TrustRegion

_QpSolver = Callable[..., tuple[PerVariable, PerConstraint]]

_FINEST_TOLERANCE_POWER = 0.45
"""No tolerance is finer than ε to this power: a slope below √ε is lost in the merit's rounding."""
_NEARLY_SATURATED = 0.9
"""Multipliers that add up to this share of the penalty measure the penalty, not the limits."""
_FURTHER_GAIN = 4
"""A search may yet gain so many times d·B·d beyond its step d, as B is only an estimate."""
_WORTH_FINDING = 2e-4
"""The least gain on an incumbent for which a search goes on: the accuracy of either."""
_BESIDE = 0.15
"""So near the incumbent in every variable, a search has most likely come to the same minimum."""
_WORTH_FINDING_BESIDE = 3e-3
"""There it must promise more, since its programme has not been corrected as the incumbent's has."""
_WITHIN_REGION = 0.99
"""A step that takes more of the radius was cut short, and says nothing of where the search ends."""


class _SqpIterate(NamedTuple):
    state: OptimiserState
    here: Linearisation
    """At the state's point."""
    step: PerVariable
    """The one to try next."""
    region: TrustRegion
    done: Bool[Array, ""]


class _Memory(NamedTuple):
    """What a paced search keeps of its iterate. Before its first step it is all zeros."""

    point: PerVariable
    """Where it was linearised: the state's point, unless the search has landed beside that."""
    here: Linearisation
    step: PerVariable
    region: TrustRegion


_PacedIterate = tuple[_SqpIterate, PerVariable, Bool[Array, ""]]
"""With the point at which it was linearised, and whether the search is outdone."""


class Sqp(Optimiser):
    """Fletcher's elastic steps with Powell's damped BFGS. The quickest, and the default.

    A step is kept only if it lowers the objective plus the priced violation, and a step to where
    the structure has no solution only shrinks the region, so it cannot run into NaN.
    """

    kind = "sqp"
    usual_steps = 30

    def minimise(self, programme: Programme, state: OptimiserState) -> OptimiserState:
        state = jax.tree.map(jnp.asarray, state)
        finest = rounding_error(programme.upper) ** _FINEST_TOLERANCE_POWER
        tolerance = max(self.tolerance, finest)
        if state.pacing is not None:
            return _minimise_paced(programme, state, self.iterations, tolerance)

        def unfinished(iterate: _SqpIterate) -> Bool[Array, ""]:
            return ~iterate.done & (iterate.state.steps < self.iterations)

        def advance(iterate: _SqpIterate) -> _SqpIterate:
            at_start = jnp.equal(iterate.state.steps, state.steps)
            iterate = _try_step(programme, iterate, at_start)
            return _plan_step(iterate, programme.upper, tolerance)

        return jax.lax.while_loop(unfinished, advance, _first_iterate(state)).state

    def first_memory(self, state: OptimiserState) -> _Memory:
        *jobs, variables = state.point.shape
        constraints = state.multipliers.shape[-1]

        def zeros(*shape: int) -> Float[np.ndarray, "..."]:
            return np.zeros((*jobs, *shape))

        here = Linearisation(
            zeros(), zeros(constraints), zeros(variables), zeros(constraints, variables)
        )
        return _Memory(zeros(variables), here, zeros(variables), TrustRegion.blank(*jobs))


def _minimise_paced(
    programme: Programme, state: OptimiserState, iterations: int, tolerance: float
) -> OptimiserState:
    """The same search, until it also pauses or gives up."""
    pacing = state.pacing
    assert pacing is not None
    last_step = jnp.minimum(state.steps + pacing.allowance, iterations)

    def unfinished(carry: _PacedIterate) -> Bool[Array, ""]:
        iterate, _, outdone = carry
        return ~iterate.done & ~outdone & (iterate.state.steps < last_step)

    def advance(carry: _PacedIterate) -> _PacedIterate:
        iterate, *_ = carry
        at_start = jnp.equal(iterate.state.steps, state.steps) & ~pacing.paused
        remembered = at_start & (state.steps > 0)
        linearise = partial(jax.lax.cond, remembered, lambda _: iterate.here, programme.linearise)
        tried = _try_step(programme._replace(linearise=linearise), iterate, at_start)
        solve_qp = partial(warm_step, last_multipliers=iterate.state.multipliers)
        planned = _plan_step(tried, programme.upper, tolerance, solve_qp)
        return planned, tried.state.point, _outdone(planned, pacing.incumbent, tolerance)

    first = _resumed(state._replace(pacing=None), pacing.memory, pacing.paused)
    carry = first, first.state.point, jnp.array(False)
    last, point, outdone = jax.lax.while_loop(unfinished, advance, carry)
    ended = pacing._replace(
        paused=~last.done & ~outdone & (last.state.steps < iterations),
        outdone=outdone,
        memory=_Memory(point, last.here, last.step, last.region),
    )
    return last.state._replace(pacing=ended)


def _resumed(state: OptimiserState, memory: _Memory, paused: Flag) -> _SqpIterate:
    """After a pause as it was. Else afresh, from the last linearisation if there has been one.

    A change of the programme since then is in the state's constraints.
    """
    point = jnp.where(state.steps > 0, memory.point, state.point)
    constraints = state.constraints - memory.here.jacobian @ (state.point - point)
    return _SqpIterate(
        state=state._replace(point=point, settled=jnp.array(False)),
        here=memory.here._replace(constraints=constraints),
        step=jnp.where(paused, memory.step, 0.0),
        region=choose(paused, memory.region, TrustRegion.first()),
        done=jnp.array(False),
    )


def _outdone(iterate: _SqpIterate, incumbent: Incumbent, tolerance: float) -> Bool[Array, ""]:
    """By a generous estimate of how low this search will end, as soon as its QP gives one."""
    here, step = iterate.here, iterate.step
    bend = step @ iterate.state.curvature @ step
    modelled = here.objective + here.gradient @ step + bend / 2
    whole = jnp.abs(step).max() < _WITHIN_REGION * iterate.region.radius
    feasible = here.constraints_after(step).max(initial=0.0) <= tolerance
    beside = jnp.abs(iterate.state.point + step - incumbent.point).max() < _BESIDE
    gain = incumbent.objective - modelled + _FURTHER_GAIN * bend
    return whole & feasible & (gain < jnp.where(beside, _WORTH_FINDING_BESIDE, _WORTH_FINDING))


def _first_iterate(state: OptimiserState) -> _SqpIterate:
    """The start is tried as a step of zero, so that the programme is traced only once."""
    variables = len(state.point)
    constraints = len(state.multipliers)
    unknown = Linearisation(
        objective=jnp.zeros(()),
        constraints=jnp.zeros(constraints),
        gradient=jnp.zeros(variables),
        jacobian=jnp.zeros((constraints, variables)),
    )
    return _SqpIterate(
        state=state._replace(settled=jnp.array(False)),
        here=unknown,
        step=jnp.zeros(variables),
        region=TrustRegion.first(),
        done=jnp.array(False),
    )


def _try_step(programme: Programme, iterate: _SqpIterate, at_start: Bool[Array, ""]) -> _SqpIterate:
    """Keep or reject the step that was planned, and learn from it either way."""
    state = iterate.state
    trial = jnp.clip(state.point + iterate.step, 0, programme.upper)
    step = trial - state.point
    there = programme.linearise(trial)
    here = choose(at_start, there, iterate.here)

    region, kept = iterate.region.judge(state, here, there, step, at_start)
    state = state._replace(
        point=jnp.where(kept, trial, state.point),
        curvature=_learnt_curvature(iterate, here, there, step),
    )
    return iterate._replace(state=state, here=choose(kept, there, here), region=region)


def _learnt_curvature(
    iterate: _SqpIterate, here: Linearisation, there: Linearisation, step: PerVariable
) -> Hessian:
    # Outside the limits the multipliers sum to the penalty, which would swell the curvature.
    total = iterate.state.multipliers.sum()
    saturated = total > _NEARLY_SATURATED * iterate.region.penalty
    scale = jnp.where(saturated, USUAL_MULTIPLIER_SUM / total, 1.0)
    multipliers = iterate.state.multipliers * scale

    change = there.gradient - here.gradient + multipliers @ (there.jacobian - here.jacobian)
    return damped_update(iterate.state.curvature, step, change)


def _plan_step(
    iterate: _SqpIterate, upper: PerVariable, tolerance: float, solve_qp: _QpSolver = elastic_step
) -> _SqpIterate:
    """Find the next step, or that none is needed."""
    state = iterate.state
    region = iterate.region
    inert = iterate.here.inert()
    here = iterate.here._replace(constraints=iterate.here.constraints - inert)
    step, multipliers = _solve_qp(iterate, here, upper, solve_qp)

    test = KktTest(state.point, upper, here, multipliers, tolerance)
    lands = test.lands(step)
    halted = test.stationary(region.penalty) | region.stuck()
    # Halted outside the limits, it raises their penalty, until no penalty would help.
    penalty_rises = halted & ~test.feasible() & region.penalty_can_rise()
    finite = here.finite()
    done = lands | (halted & ~penalty_rises) | ~finite

    state = state._replace(
        point=jnp.where(lands, state.point + step, state.point),
        multipliers=multipliers,
        settled=done & finite & (lands | test.rests()),
    )
    objective = here.objective + lands * here.gradient @ step
    constraints = jnp.where(lands, here.constraints_after(step), here.constraints)
    return iterate._replace(
        state=state.recorded(objective, constraints + inert),
        step=step,
        region=region.with_higher_penalty(penalty_rises),
        done=done,
    )


def _solve_qp(
    iterate: _SqpIterate, here: Linearisation, upper: PerVariable, solve_qp: _QpSolver
) -> tuple[PerVariable, PerConstraint]:
    """For a step that stays within both the bounds and the trust region."""
    point = iterate.state.point
    region = iterate.region
    least_step = jnp.maximum(-point, -region.radius)
    most_step = jnp.minimum(upper - point, region.radius)
    return solve_qp(here, iterate.state.curvature, least_step, most_step, region.penalty)
