"""Powell, Hestenes and Rockafellar's augmented Lagrangian, around optax's unconstrained methods.

Each round minimises, within the bounds alone, the merit function

    φ(x) = f(x) + |max(λ + ρ c(x), 0)|² / (2ρ),

and then renews the multipliers as λ ← max(λ + ρ c, 0). With those, ∇φ is the gradient of the
Lagrangian, so a round ends on the KKT condition of stationarity. The rounds go on until
feasibility and complementarity hold too. The penalty ρ rises while they approach too slowly.
"""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

from rkopt.optimisers.optimiser import Optimiser, OptimiserState
from rkopt.optimisers.programme import PerVariable, Programme

MeritFunction = Callable[[PerVariable], Float[Array, ""]]

_FIRST_PENALTY = 3.0
"""Mild, so that the first rounds can move far along the limits."""
_RESUMED_DIVISOR = 30
"""A search that is carried on is near its end, and starts at its highest penalty over this."""
_PENALTY_GROWTH = 2
"""Gentle, since a higher penalty makes every later round harder."""
_EXPECTED_FALL = 0.25
"""The usual rule: the penalty rises unless a round cuts the violation to this share."""
_MET = 2
"""In tolerances: the violation and the λ·|c| that are accepted, as the rounds are inexact."""
_CLEARLY_OUTSIDE = 10
"""In tolerances: a violation that is no mere inaccuracy."""
_DIVERGED_MULTIPLIERS = 1e3
"""Where the limits cannot be met, Σλ grows for ever. Where they can, it stays far below this."""
_VIOLATION_LENIENCY = 10
"""Far outside the limits a change counts as none if it is small beside the violation."""
_CALM_ROUNDS = 3
"""So many rounds in a row must change nothing, since a single one may do so by chance."""

_LBFGS_MEMORY = 25
"""More than optax's default, as the penalty makes the merit function ill-conditioned."""
_LBFGS_MOST_STEPS = 150
"""In a round. Renewing the multipliers then gains more than further steps would."""
_LBFGS_ACCURACY = 10
"""A round's slope must be this many times below the tolerance, for rounds to be compared."""
_JUST_INSIDE = 0.9999
"""On a bound the sine is level, so each round starts where it is no more than this."""

_ADAM_STEPS = 500
"""In every round, since Adam has no test for having arrived."""
_ADAM_RATE = 0.05
"""The first step of a round at ρ = 1. The merit's valleys narrow with √ρ, and so do the steps."""
_ADAM_LAST_RATE = 1e-3
"""As a share of the first. Adam circles a minimum at the distance of its rate."""
_ADAM_MOMENTUM = 0.95
"""Above optax's default, to average out the swings across a valley."""
_ADAM_SCALE_MEMORY = 0.99
"""Below optax's default, so that the steep start of a round is forgotten within it."""


class _LagrangianRound(NamedTuple):
    """Where a round has ended."""

    state: OptimiserState
    penalty: Float[Array, ""]
    objective: Float[Array, ""]
    violation: Float[Array, ""]
    calm: Int[Array, ""]
    """How many rounds in a row have changed nothing."""


class Lagrangian(Optimiser):
    """Each iteration is a round of unconstrained steps, after which the multipliers are renewed."""

    highest_penalty: ClassVar[float]
    """Beyond this the merit function is too ill-conditioned for `descend`."""
    iterations: int = 200

    @abstractmethod
    def descend(
        self,
        merit: MeritFunction,
        point: PerVariable,
        upper: PerVariable,
        penalty: Float[Array, ""],
    ) -> PerVariable:
        """From this point to a minimum of the merit function, between 0 and `upper`."""

    def minimise(self, programme: Programme, state: OptimiserState) -> OptimiserState:
        def unfinished(last: _LagrangianRound) -> Bool[Array, ""]:
            broken = jnp.isnan(last.objective + last.violation)
            return ~broken & ~last.state.settled & (last.state.steps < self.iterations)

        state = jax.tree.map(jnp.asarray, state._replace(settled=jnp.array(False)))
        resumed_penalty = self.highest_penalty / _RESUMED_DIVISOR
        unknown = jnp.array(jnp.inf, float)
        first = _LagrangianRound(
            state=state,
            penalty=jnp.where(state.steps > 0, resumed_penalty, _FIRST_PENALTY),
            objective=unknown,
            violation=unknown,
            calm=jnp.array(0),
        )
        end = jax.lax.while_loop(unfinished, lambda last: self._round(programme, last), first)
        return end.state

    def _round(self, programme: Programme, last: _LagrangianRound) -> _LagrangianRound:
        def renewed(constraints: Float[Array, " constraints"]) -> Float[Array, " constraints"]:
            return jnp.maximum(last.state.multipliers + last.penalty * constraints, 0)

        def merit(point: PerVariable) -> Float[Array, ""]:
            objective, constraints = programme.evaluate(point)
            multipliers = renewed(constraints)
            return objective + multipliers @ multipliers / (2 * last.penalty)

        point = self.descend(merit, last.state.point, programme.upper, last.penalty)
        objective, constraints = programme.evaluate(point)
        state = last.state._replace(point=point, multipliers=renewed(constraints))
        return self._judged(last, state.recorded(objective, constraints), objective)

    def _judged(
        self, last: _LagrangianRound, state: OptimiserState, objective: Float[Array, ""]
    ) -> _LagrangianRound:
        """Whether the round that led to this state has settled, and the penalty for the next."""
        violation = jnp.max(state.constraints, initial=0.0)
        complementarity = state.multipliers @ jnp.abs(state.constraints)
        met = (violation <= _MET * self.tolerance) & (complementarity <= _MET * self.tolerance)
        outside = violation > _CLEARLY_OUTSIDE * self.tolerance
        hopeless = outside & (state.multipliers.sum() > _DIVERGED_MULTIPLIERS)

        negligible = self.tolerance * (1 + _VIOLATION_LENIENCY * violation)
        at_minimum = met & (jnp.abs(objective - last.objective) <= negligible)
        at_least_violation = hopeless & (jnp.abs(violation - last.violation) <= negligible)
        calm = jnp.where(at_minimum | at_least_violation, last.calm + 1, 0)

        slow = ~met & (violation > _EXPECTED_FALL * last.violation)
        penalty = last.penalty * jnp.where(slow, _PENALTY_GROWTH, 1)
        return _LagrangianRound(
            state=state._replace(settled=calm >= _CALM_ROUNDS),
            penalty=jnp.minimum(penalty, self.highest_penalty),
            objective=objective,
            violation=violation,
            calm=calm,
        )


class _LbfgsIterate(NamedTuple):
    angles: Float[Array, " variables"]
    optax_state: Any
    slope: Float[Array, ""]
    """Zero after a step that broke down, which ends the round."""
    steps: Int[Array, ""]


class Lbfgs(Lagrangian):
    """An augmented Lagrangian around `optax.lbfgs`."""

    kind = "lbfgs"
    highest_penalty = 1e3

    def descend(
        self,
        merit: MeritFunction,
        point: PerVariable,
        upper: PerVariable,
        penalty: Float[Array, ""],
    ) -> PerVariable:
        """In angles θ with x = upper (1 + sin θ)/2, which reach both bounds and never pass them."""
        import optax

        def point_at(angles: PerVariable) -> PerVariable:
            return upper * (1 + jnp.sin(angles)) / 2

        def merit_at(angles: PerVariable) -> Float[Array, ""]:
            return merit(point_at(angles))

        method = optax.lbfgs(memory_size=_LBFGS_MEMORY)
        evaluate = optax.value_and_grad_from_state(merit_at)

        def unfinished(last: _LbfgsIterate) -> Bool[Array, ""]:
            steep = last.slope > self.tolerance / _LBFGS_ACCURACY
            return steep & (last.steps < _LBFGS_MOST_STEPS)

        def advance(last: _LbfgsIterate) -> _LbfgsIterate:
            value, gradient = evaluate(last.angles, state=last.optax_state)
            step, optax_state = method.update(
                gradient,
                last.optax_state,
                last.angles,
                value=value,
                grad=gradient,
                value_fn=merit_at,
            )
            sound = jnp.isfinite(step.sum() + optax.tree.get(optax_state, "value"))
            return _LbfgsIterate(
                angles=jnp.where(sound, last.angles + step, last.angles),
                optax_state=optax_state,
                slope=jnp.where(sound, jnp.abs(gradient).max(), 0.0),
                steps=last.steps + 1,
            )

        angles = jnp.arcsin((2 * point / upper - 1).clip(-_JUST_INSIDE, _JUST_INSIDE))
        first = _LbfgsIterate(angles, method.init(angles), jnp.array(jnp.inf), jnp.array(0))
        return point_at(jax.lax.while_loop(unfinished, advance, first).angles)


class _AdamIterate(NamedTuple):
    point: PerVariable
    optax_state: Any
    last_sound: PerVariable
    """The last point with a finite gradient, to which a step into NaN returns."""


class Adam(Lagrangian):
    """An augmented Lagrangian around `optax.adam`. The slowest, but it needs no line search."""

    kind = "adam"
    highest_penalty = 100.0

    def descend(
        self,
        merit: MeritFunction,
        point: PerVariable,
        upper: PerVariable,
        penalty: Float[Array, ""],
    ) -> PerVariable:
        """Each step is clipped to the bounds."""
        import optax

        first_rate = _ADAM_RATE / penalty**0.5
        rate = optax.cosine_decay_schedule(first_rate, _ADAM_STEPS, alpha=_ADAM_LAST_RATE)
        method = optax.adam(rate, b1=_ADAM_MOMENTUM, b2=_ADAM_SCALE_MEMORY)

        def advance(last: _AdamIterate, _: None) -> tuple[_AdamIterate, None]:
            gradient = jax.grad(merit)(last.point)
            sound = jnp.isfinite(gradient.sum())
            step, optax_state = method.update(jnp.where(sound, gradient, 0.0), last.optax_state)
            last_sound = jnp.where(sound, last.point, last.last_sound)
            moved = jnp.clip(last.point + step, 0, upper)
            return _AdamIterate(jnp.where(sound, moved, last_sound), optax_state, last_sound), None

        first = _AdamIterate(point, method.init(point), point)
        end, _ = jax.lax.scan(advance, first, length=_ADAM_STEPS)
        return end.last_sound
