"""What all optimisers share: the problem that they are given, and the state that they return."""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.parameters.record import InputError, Record

Point = Float[Array, " variables"]
Task = Callable[[Point], tuple[Float[Array, ""], Float[Array, " constraints"]]]
"""From a point to the objective, and to constraints that must not exceed zero.

All are scaled so that a change of 1 is large.
"""
FAR = 1e3
"""A constraint that is further below zero than this does not apply."""


class Search(NamedTuple):
    """Where a search stands. Passing it back carries on from there."""

    point: Point
    constraints: Float[Array, " constraints"]
    multipliers: Float[Array, " constraints"]
    curvature: Float[Array, "variables variables"]
    """An estimate of the Lagrangian's Hessian, for the methods that keep one."""
    settled: Bool[Array, ""]
    """Whether it ended by itself: at a minimum, or as near to the limits as it can come."""
    steps: Int[Array, ""]
    history: Float[Array, "iterations 2"]
    """The objective and the largest constraint after each step."""

    def recorded(self, objective: Any, constraints: Any) -> "Search":
        row = jnp.stack([objective, constraints.max(initial=-FAR)])
        history = self.history.at[self.steps].set(row, mode="drop")
        return self._replace(constraints=constraints, history=history, steps=self.steps + 1)


class Optimiser(Record):
    """A method of search."""

    kind: ClassVar[str]
    _traced: ClassVar[bool] = True
    """Whether `_minimise` runs inside `jit`."""
    starts: int = 4
    """The usual start and seeded ones; three times as many if they find different minima."""
    seed: int = 0
    iterations: int = 600
    """The most steps from one start."""
    tolerance: float = 1e-4
    """On the slope of the Lagrangian, with objective and variables in relative terms."""

    def validate(self) -> None:
        for name, most in (("starts", 1000), ("iterations", 100_000)):
            if not 1 <= getattr(self, name) <= most:
                raise InputError(name, f"must be from 1 to {most:,}")
        if self.seed < 0:
            raise InputError("seed", "must be 0 or more")
        if not 1e-10 <= self.tolerance <= 1e-2:
            raise InputError("tolerance", "must be from 1e-10 to 0.01")

    def _begin(self, point: Any, constraints: int) -> Search:
        """At one point, or at a stack of them."""
        *stack, size = point.shape
        nothing, history = (
            np.zeros((*stack, constraints)),
            (*stack, self.iterations * (size > 0), 2),
        )
        state: Any = (nothing, nothing, self._curvature(size), np.zeros(stack, bool))
        return Search(point, *state, np.zeros(stack, np.int32), np.zeros(history))  # type: ignore[call-arg]

    def _curvature(self, size: int) -> np.ndarray:
        """A first guess."""
        return 0.1 * np.eye(size)

    def _minimise(self, task: Task, upper: Point, search: Search) -> Search:
        """Each variable lies between 0 and `upper`."""
        raise TypeError("choose a kind of optimiser")

    def _drive(self, linearise: Callable[[Any], "Linear"], upper: Any, search: Search) -> Search:
        """As `_minimise`, for a method that is not `_traced`."""
        raise TypeError("choose a kind of optimiser")


class Linear(NamedTuple):
    """A task's values and first derivatives at one point."""

    objective: Float[Array, ""]
    constraints: Float[Array, " constraints"]
    gradient: Point
    jacobian: Float[Array, "constraints variables"]

    def finite(self) -> Bool[Array, ""]:
        # By sums, since a compiled maximum may drop a NaN.
        return jnp.isfinite(sum(part.sum() for part in self))

    def inert(self) -> Bool[Array, " constraints"]:
        """Those that sit on their limit whatever the point, as no stress does against zero.

        They are best left out of a step, where they would take any price or seem to bar the way.
        """
        rounding = np.finfo(self.constraints.dtype).eps
        return abs(self.jacobian).sum(1) + abs(self.constraints) < rounding**0.5

    def violation(self) -> Float[Array, ""]:
        return self.constraints.max(initial=0.0)


def linearise(task: Task, point: Point) -> Linear:
    """In forward mode, since there are more constraints than variables."""
    (gradient, jacobian), values = jax.jacfwd(lambda p: (task(p),) * 2, has_aux=True)(point)
    return Linear(values[0], values[1], gradient, jacobian)


def tamed(constraints: Any) -> Any:
    """The same limits, with huge violations compressed so that they do not swamp the rest."""
    kept = jnp.where(constraints < -FAR, -FAR, constraints)
    return jnp.where(kept > 0, jnp.log1p(jnp.where(kept > 0, kept, 0.0)), kept)


def untamed(constraints: Any) -> Any:
    return jnp.where(constraints > 0, jnp.expm1(constraints), constraints)


def residual(point: Point, upper: Point, slope: Point) -> Float[Array, ""]:
    """The largest slope of the Lagrangian that a bound does not hold."""
    return jnp.abs(jnp.clip(point - slope, 0, upper) - point).max()


def choose(condition: Any, first: Any, second: Any) -> Any:
    return jax.tree.map(lambda a, b: jnp.where(condition, a, b), first, second)
