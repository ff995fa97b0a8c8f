"""The step of sequential quadratic programming, by Mehrotra's interior-point method."""

from typing import Any

import jax
import jax.numpy as jnp
from jax.scipy.linalg import cho_solve
from jaxtyping import Array, Float

from rkopt.optimisers.search import Linear, Point

_MOST_STEPS = 40


def elastic_step(
    linear: Linear, curvature: Any, lower: Point, upper: Point, penalty: Any
) -> tuple[Point, Float[Array, " constraints"]]:
    """The step d, between bounds that enclose zero, and the multipliers of

        minimise  g·d + d·B·d/2 + penalty·s   with   c + J·d ≤ s   and   s ≥ 0.

    The slack s is Fletcher's: with it there is always a solution, however far off the limits are.
    """
    count, size = linear.jacobian.shape
    unit = jnp.eye(size + 1)
    elastic = jnp.hstack([linear.jacobian, -jnp.ones((count, 1))])
    rows = jnp.vstack([elastic, unit[:-1], -unit])
    room = jnp.concatenate([-linear.constraints, upper, -lower, jnp.zeros(1)])
    slope, hessian = jnp.append(linear.gradient, penalty), jnp.pad(curvature, (0, 1))
    rounding = jnp.finfo(room.dtype).eps

    def unfinished(state: Any) -> Any:
        step, slack, price, taken = state
        dual = jnp.abs(hessian @ step + slope + price @ rows).max()
        return (taken < _MOST_STEPS) & (jnp.maximum(slack @ price, 1e-2 * dual) > rounding**0.6)

    def improve(state: Any) -> Any:
        step, slack, price, taken = state
        dual, primal = hessian @ step + slope + price @ rows, rows @ step + slack - room
        matrix = hessian + (rows.T * (price / slack)) @ rows
        matrix += unit * (100 * rounding * matrix.diagonal())
        factor = jax.lax.linalg.cholesky(matrix, symmetrize_input=False)

        def direction(product: Any) -> tuple[Any, Any, Any, Any]:
            move = cho_solve((factor, True), (product - price * primal) / slack @ rows - dual)
            loosen = -primal - rows @ move
            reprice = -(product + price * loosen) / slack
            return (
                move,
                loosen,
                reprice,
                1 / jnp.maximum(-loosen / slack, -reprice / price).max(initial=1.0),
            )

        _, loosen, reprice, length = direction(slack * price)
        centring = ((slack + length * loosen) @ (price + length * reprice) / (slack @ price)) ** 3
        aim = centring * (slack @ price) / len(room)
        move, loosen, reprice, length = direction(slack * price + length * loosen * reprice - aim)
        length *= 0.995
        moved = step + length * move, slack + length * loosen, price + length * reprice
        sound = jnp.isfinite(sum(part.sum() for part in moved))
        kept = (jnp.where(sound, new, old) for new, old in zip(moved, state, strict=False))
        return *kept, jnp.where(sound, taken + 1, _MOST_STEPS)

    step = jnp.append((lower + upper) / 2, linear.violation() + 0.01)
    slack = jnp.maximum(room - rows @ step, 1e-3)
    price = (0.003 / slack).at[-1].set(penalty)
    step, _, price, _ = jax.lax.while_loop(unfinished, improve, (step, slack, price, 0))
    return jnp.clip(step[:-1], lower, upper), price[:count]
