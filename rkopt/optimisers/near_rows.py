"""A quadratic programme with thousands of constraints, solved with those that are near.

No more constraints can bind than there are variables, so the few hundred that the shortest step
would reach nearly always decide. If the step breaks another, the rows are chosen again from where
it ended. Multipliers found so are those of the whole programme, since the others are zero.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

from rkopt.optimisers.programme import Linearisation, rounding_error

_Step = tuple[Float[Array, " variables"], Float[Array, " _rows"]]
"""With the multipliers of its rows."""

_LEAST_ROWS = 200
_ROWS_A_VARIABLE = 10
"""A limit that binds at one station is near at those beside it, and under similar loads."""
_WORTH_WHILE = 4
"""With fewer than this many times the near rows, choosing them costs what it saves."""
_MOST_PASSES = 12
"""One is usual. A step that breaks a row after so many is left to the trust region to judge."""


class _Pass(NamedTuple):
    step: Float[Array, " variables"]
    multipliers: Float[Array, " constraints"]
    urgency: Float[Array, " constraints"]
    """Highest for the rows that the next pass must have."""
    broken: Bool[Array, ""]
    passes: Int[Array, ""]


def solved_by_near_rows(solve: Callable[[Linearisation], _Step], whole: Linearisation) -> _Step:
    """What `solve(whole)` gives."""
    constraints, variables = whole.jacobian.shape
    near = max(_LEAST_ROWS, _ROWS_A_VARIABLE * variables)
    if constraints < _WORTH_WHILE * near:
        return solve(whole)
    noise = rounding_error(whole.constraints) ** 0.5
    steepness = jnp.abs(whole.jacobian).sum(1) + noise

    def one_pass(last: _Pass) -> _Pass:
        _, rows = jax.lax.top_k(last.urgency, near)
        part = whole._replace(constraints=whole.constraints[rows], jacobian=whole.jacobian[rows])
        step, of_part = solve(part)
        multipliers = jnp.zeros(constraints).at[rows].set(of_part)
        after = whole.constraints_after(step)
        excess = after - after[rows].max(initial=0.0)
        urgency = jnp.where(multipliers > noise, jnp.inf, excess / steepness)
        return _Pass(step, multipliers, urgency, (excess > noise).any(), last.passes + 1)

    def unfinished(last: _Pass) -> Bool[Array, ""]:
        return last.broken & (last.passes < _MOST_PASSES)

    urgency = (whole.constraints - whole.violation()) / steepness
    first = _Pass(
        jnp.zeros(variables), jnp.zeros(constraints), urgency, jnp.array(True), jnp.array(0)
    )
    last = jax.lax.while_loop(unfinished, one_pass, first)
    return last.step, last.multipliers
