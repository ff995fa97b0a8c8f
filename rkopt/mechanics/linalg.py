"""LAPACK calls that are safe under `vmap`.

On a CPU, JAX spreads a batched call over its thread pool and waits for it there, so two such calls
at once can take every thread and wait for ever. Here a batch of matrices is taken one at a time.
None of these can be differentiated, and none needs to be.
"""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jax.custom_batching import custom_vmap, sequential_vmap
from jax.scipy.linalg import cho_solve
from jaxtyping import Array, Float

Matrix = Float[Array, "rows columns"]


def singly(function: Callable[..., Any]) -> Callable[..., Any]:
    return sequential_vmap(function) if jax.default_backend() == "cpu" else function


def cholesky(matrix: Matrix) -> Matrix:
    return singly(lambda a: jax.lax.linalg.cholesky(a, symmetrize_input=False))(matrix)


def singular_values(matrix: Matrix) -> Float[Array, " values"]:
    return singly(lambda a: jnp.linalg.svd(a, compute_uv=False))(matrix)


def substitute(factor: Matrix, loads: Matrix) -> Matrix:
    """Solve with a lower Cholesky factor."""
    if jax.default_backend() == "cpu":
        return _substitute(*jax.lax.stop_gradient((factor, loads)))
    return cho_solve((factor, True), loads)


@custom_vmap
def _substitute(factor: Matrix, loads: Matrix) -> Matrix:
    return cho_solve((factor, True), loads)


@_substitute.def_vmap
def _substitute_many(size: int, batched: Any, factor: Any, loads: Any) -> tuple[Any, bool]:
    if batched[0]:
        loads = loads if batched[1] else jnp.broadcast_to(loads, (size, *loads.shape))
        return jax.lax.map(lambda pair: _substitute(*pair), (factor, loads)), True
    # Under one factor, as in a Jacobian, the batch is only more columns.
    columns = loads.swapaxes(0, 1)
    solved = _substitute(factor, columns.reshape(len(factor), -1))
    return solved.reshape(columns.shape).swapaxes(0, 1), True
