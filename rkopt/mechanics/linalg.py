"""LAPACK calls that are safe under `vmap`.

On a CPU, JAX spreads a batched call over its thread pool and waits for it there, so two such calls
at once can take every thread and wait for ever. Here a batch of matrices is taken one at a time.
None of these can be differentiated, and none needs to be.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

import jax
import jax.numpy as jnp
from jax.custom_batching import custom_vmap, sequential_vmap
from jax.scipy.linalg import cho_solve
from jaxtyping import Array, Float

_Output = TypeVar("_Output")


def singly(function: Callable[..., _Output]) -> Callable[..., _Output]:
    """The same function, which on a CPU takes a batch one entry at a time."""
    return sequential_vmap(function) if jax.default_backend() == "cpu" else function


def cholesky(matrix: Float[Array, "rows rows"]) -> Float[Array, "rows rows"]:
    """The lower factor, from the lower triangle alone."""
    return singly(lambda a: jax.lax.linalg.cholesky(a, symmetrize_input=False))(matrix)


def singular_values(matrix: Float[Array, "rows columns"]) -> Float[Array, " values"]:
    """The largest first."""
    return singly(lambda a: jnp.linalg.svd(a, compute_uv=False))(matrix)


def substitute(
    factor: Float[Array, "rows rows"], loads: Float[Array, "rows columns"]
) -> Float[Array, "rows columns"]:
    """Solve with a lower Cholesky factor."""
    if jax.default_backend() == "cpu":
        return _substitute(*jax.lax.stop_gradient((factor, loads)))
    return cho_solve((factor, True), loads)


@custom_vmap
def _substitute(
    factor: Float[Array, "rows rows"], loads: Float[Array, "rows columns"]
) -> Float[Array, "rows columns"]:
    return cho_solve((factor, True), loads)


@_substitute.def_vmap
def _substitute_many(
    size: int,
    batched: Sequence[bool],
    factor: Float[Array, "... rows rows"],
    loads: Float[Array, "... rows columns"],
) -> tuple[Float[Array, "batch rows columns"], bool]:
    many_factors, many_loads = batched
    if many_factors:
        if not many_loads:
            loads = jnp.broadcast_to(loads, (size, *loads.shape))
        return jax.lax.map(lambda pair: _substitute(*pair), (factor, loads)), True
    # Under one factor, as in a Jacobian, the batch is only more columns.
    columns = loads.swapaxes(0, 1)
    solved = _substitute(factor, columns.reshape(len(factor), -1))
    return solved.reshape(columns.shape).swapaxes(0, 1), True
