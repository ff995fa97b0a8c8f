"""Powell, Hestenes and Rockafellar's augmented Lagrangian, around optax's unconstrained methods."""

from collections.abc import Callable
from typing import Any, ClassVar

import jax
import jax.numpy as jnp

from rkopt.optimisers.search import Optimiser, Point, Search, Task

Merit = Callable[[Point], Any]


class Lagrangian(Optimiser):
    """Each iteration is a round of unconstrained steps, after which the multipliers are renewed."""

    _stiffest: ClassVar[float]
    iterations: int = 200

    def _descend(self, merit: Merit, point: Point, upper: Point, stiffness: Any) -> Point:
        raise TypeError("choose a kind of optimiser")

    def _minimise(self, task: Task, upper: Point, search: Search) -> Search:
        def iterate(state: Any) -> Any:
            search, stiffness, before, calm = state

            def merit(point: Point) -> Any:
                objective, constraints = task(point)
                pressed = jnp.maximum(search.multipliers + stiffness * constraints, 0)
                return objective + pressed @ pressed / (2 * stiffness)

            point = self._descend(merit, search.point, upper, stiffness)
            objective, constraints = task(point)
            multipliers = jnp.maximum(search.multipliers + stiffness * constraints, 0)
            after = jnp.array([objective, constraints.max(initial=0.0)])
            slackness = multipliers @ jnp.abs(constraints)
            met = (after[1] <= 2 * self.tolerance) & (slackness <= 2 * self.tolerance)
            hopeless = (after[1] > 10 * self.tolerance) & (multipliers.sum() > 1e3)
            still = jnp.abs(after - before) <= self.tolerance * (1 + 10 * after[1])
            calm = jnp.where((met & still[0]) | (hopeless & still[1]), calm + 1, 0)
            slow = ~met & (after[1] > 0.25 * before[1])
            stiffness = jnp.minimum(stiffness * jnp.where(slow, 2, 1), self._stiffest)
            search = search._replace(point=point, multipliers=multipliers, settled=calm >= 3)
            return search.recorded(objective, constraints), stiffness, after, calm

        def unfinished(state: Any) -> Any:
            search, _, last, _ = state
            return ~search.settled & (search.steps < self.iterations) & ~jnp.isnan(last.sum())

        search = jax.tree.map(jnp.asarray, search._replace(settled=jnp.array(False)))
        stiffness = jnp.where(search.steps > 0, self._stiffest / 30, 3.0)
        return jax.lax.while_loop(
            unfinished, iterate, (search, stiffness, jnp.full(2, jnp.inf), 0)
        )[0]


class Lbfgs(Lagrangian):
    """An augmented Lagrangian around `optax.lbfgs`."""

    kind = "lbfgs"
    _stiffest = 1e3

    def _descend(self, merit: Merit, point: Point, upper: Point, stiffness: Any) -> Point:
        import optax

        def within(angle: Point) -> Point:
            """A sine reaches both bounds and never passes them."""
            return upper * (1 + jnp.sin(angle)) / 2

        def function(angle: Point) -> Any:
            return merit(within(angle))

        method = optax.lbfgs(memory_size=25)
        evaluate = optax.value_and_grad_from_state(function)

        def step(state: Any) -> Any:
            angle, inner, _, count = state
            value, slope = evaluate(angle, state=inner)
            move, inner = method.update(
                slope, inner, angle, value=value, grad=slope, value_fn=function
            )
            sound = jnp.isfinite(move.sum() + optax.tree.get(inner, "value"))
            return (
                jnp.where(sound, angle + move, angle),
                inner,
                sound * jnp.abs(slope).max(),
                count + 1,
            )

        # On a bound the sine is level, so each round starts just inside.
        angle = jnp.arcsin((2 * point / upper - 1).clip(-0.9999, 0.9999))
        angle, *_ = jax.lax.while_loop(
            lambda state: (state[2] > self.tolerance / 10) & (state[3] < 150),
            step,
            (angle, method.init(angle), jnp.inf, 0),
        )
        return within(angle)


class Adam(Lagrangian):
    """An augmented Lagrangian around `optax.adam`. The slowest, but it needs no line search."""

    kind = "adam"
    _stiffest = 100.0

    def _descend(self, merit: Merit, point: Point, upper: Point, stiffness: Any) -> Point:
        import optax

        steps = 500
        rate = optax.cosine_decay_schedule(0.05 / stiffness**0.5, steps, alpha=1e-3)
        method = optax.adam(rate, b1=0.95, b2=0.99)

        def step(state: Any, _: None) -> Any:
            point, inner, last = state
            slope = jax.grad(merit)(point)
            sound = jnp.isfinite(slope.sum())
            move, inner = method.update(jnp.where(sound, slope, 0.0), inner)
            last = jnp.where(sound, point, last)
            return (jnp.where(sound, jnp.clip(point + move, 0, upper), last), inner, last), None

        return jax.lax.scan(step, (point, method.init(point), point), length=steps)[0][2]
