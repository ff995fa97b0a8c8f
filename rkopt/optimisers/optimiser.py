"""What all optimisers share: their settings, and the state that they carry on."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int, PyTree

from rkopt.optimisers.programme import FAR, PerConstraint, Programme
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Number

Flag = Bool[Array | np.ndarray, "*jobs"] | np.bool_
StepCount = Int[Array | np.ndarray, "*jobs"] | np.int32

_MOST_STARTS = 1000
_MOST_ITERATIONS = 100_000
_FIRST_CURVATURE = 0.1
"""Small, since in logarithms the objective and the constraints are nearly linear."""


class Incumbent(NamedTuple):
    """Where another search of the same programme has ended."""

    objective: Float[Array | np.ndarray, "*jobs"]
    """Infinite if there is none to beat."""
    point: Float[Array | np.ndarray, "*jobs variables"]


class Pacing(NamedTuple):
    """How the many searches of a sweep are spared work: each may pause, give up, and remember."""

    allowance: StepCount
    """The steps after which one call of `minimise` pauses."""
    incumbent: Incumbent
    """The search gives up once it is clear that it will find nothing better."""
    paused: Flag
    """The next call carries on as if there had been no break."""
    outdone: Flag
    """It has given up."""
    memory: PyTree
    """What the optimiser keeps from one call to the next."""


class OptimiserState(NamedTuple):
    """Where a search stands. Passing it back carries on from there.

    An optimiser sees one search at a time. Elsewhere several may be stacked as `jobs`.
    """

    point: Float[Array | np.ndarray, "*jobs variables"]
    constraints: Float[Array | np.ndarray, "*jobs constraints"]
    multipliers: Float[Array | np.ndarray, "*jobs constraints"]
    curvature: Float[Array | np.ndarray, "*jobs variables variables"]
    """An estimate of the Lagrangian's Hessian, for the methods that keep one."""
    settled: Flag
    """Whether it ended by itself: at a minimum, or as near to the limits as it can come."""
    steps: StepCount
    history: Float[Array | np.ndarray, "*jobs iterations 2"]
    """The objective and the largest constraint after each step. If it has too few rows, the last
    is that of the latest step."""
    pacing: Pacing | None = None

    def recorded(self, objective: Number, constraints: PerConstraint) -> "OptimiserState":
        """After one more step, which ended with these values."""
        row = jnp.stack([objective, constraints.max(initial=-FAR)])
        history = jnp.asarray(self.history).at[self.steps].set(row, mode="clip")
        return self._replace(constraints=constraints, history=history, steps=self.steps + 1)


class Optimiser(Record, ABC):
    """A method of search."""

    kind: ClassVar[str]
    traced: ClassVar[bool] = True
    """Whether `minimise` runs inside `jit`. If not, it may use NumPy and Python's own loops."""
    usual_steps: ClassVar[int] = 10_000
    """About how often it works out derivatives from one start. With few, it is not compiled."""
    starts: int = 4
    """The usual start and seeded ones; three times as many if they find different minima."""
    seed: int = 0
    iterations: int = 600
    """The most steps from one start."""
    tolerance: float = 1e-4
    """On the slope of the Lagrangian, with objective and variables in relative terms."""

    @abstractmethod
    def minimise(self, programme: Programme, state: OptimiserState) -> OptimiserState:
        """Carry one search on, until it settles or `state.steps` reaches `iterations`.

        Set `point`, `multipliers` and `settled`, and count each step with `state.recorded`, the
        last of them at the final point. Shapes and types must stay as they came.

        The caller tries the starts, re-checks the result and gives the verdict. It may then pass
        the state back with a slightly changed programme, so ignore the `settled` that comes in.
        """

    def validate(self) -> None:
        if not 1 <= self.starts <= _MOST_STARTS:
            raise InputError("starts", f"must be from 1 to {_MOST_STARTS:,}")
        if not 1 <= self.iterations <= _MOST_ITERATIONS:
            raise InputError("iterations", f"must be from 1 to {_MOST_ITERATIONS:,}")
        if self.seed < 0:
            raise InputError("seed", "must be 0 or more")
        if not 1e-10 <= self.tolerance <= 1e-2:
            raise InputError("tolerance", "must be from 1e-10 to 0.01")

    def first_state(
        self, point: Float[Array | np.ndarray, "*jobs variables"], constraints: int
    ) -> OptimiserState:
        """At one point or at a stack of them, for a programme with so many constraints."""
        *jobs, variables = point.shape
        most_steps = self.iterations if variables else 0
        return OptimiserState(
            point=point,
            constraints=np.zeros((*jobs, constraints)),
            multipliers=np.zeros((*jobs, constraints)),
            curvature=self.first_curvature(variables),
            settled=np.zeros(jobs, bool),
            steps=np.zeros(jobs, np.int32),
            history=np.zeros((*jobs, most_steps, 2)),
        )

    def first_memory(self, state: OptimiserState) -> PyTree | None:
        """For the `Pacing` of these searches. None if `minimise` knows of no pacing."""
        return None

    def first_curvature(self, variables: int) -> Float[np.ndarray, "variables variables"]:
        """A guess at the Lagrangian's Hessian, before anything has been learnt."""
        return _FIRST_CURVATURE * np.eye(variables)
