"""LAPACK calls that are safe under `vmap`.

On a CPU, JAX spreads a batched call over its thread pool and waits for it there, so two such calls
at once can take every thread and wait for ever. Here a batch of matrices is taken one at a time.
A GPU takes it whole. The choice is made when a program is lowered, as only then is its device
known: a machine with a GPU may well be told to use its CPU.

None of these can be differentiated, and none needs to be.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress
from typing import TypeVar

import jax
import jax.numpy as jnp
from jax.custom_batching import custom_vmap
from jax.scipy.linalg import cho_solve, solve_triangular
from jaxtyping import Array, Float

_Output = TypeVar("_Output")


def singly(
    function: Callable[..., _Output], on_a_gpu: Callable[..., _Output] | None = None
) -> Callable[..., _Output]:
    """The same function, which on a CPU takes a batch one entry at a time.

    `on_a_gpu` stands in for it in a batch there.
    """
    guarded = custom_vmap(function)

    @guarded.def_vmap
    def batch(_: int, batched: Sequence[object], *arguments: object) -> tuple[_Output, object]:
        found = _by_platform(guarded, on_a_gpu or function, batched, arguments)
        return found, jax.tree.map(lambda _: True, found)

    return guarded


def cholesky(matrix: Float[Array, "rows rows"]) -> Float[Array, "rows rows"]:
    """The lower factor, from the lower triangle alone."""
    return singly(lambda a: jax.lax.linalg.cholesky(a, symmetrize_input=False))(matrix)


def least_singular_value(matrix: Float[Array, "rows columns"]) -> Float[Array, ""]:
    """Of a matrix with no fewer rows than columns, to tell whether it has full rank."""
    return singly(lambda a: jnp.linalg.svd(a, compute_uv=False)[-1], _least_by_qr)(matrix)


def _least_by_qr(matrix: Float[Array, "rows columns"]) -> Float[Array, ""]:
    """CUDA batches a QR factorisation of any size, but an SVD only up to 32 × 32.

    R has the singular values σ of the matrix, so the squares of the entries of R⁻¹ add up to
    Σ 1/σ². Near a loss of rank the least σ is nearly all of that sum.
    """
    triangle = jnp.linalg.qr(matrix, mode="r")
    inverse = solve_triangular(triangle, jnp.eye(len(triangle), dtype=matrix.dtype))
    total = (inverse**2).sum()
    return jnp.where(jnp.isnan(total), 0.0, total**-0.5)


def substitute(
    factor: Float[Array, "rows rows"], loads: Float[Array, "rows columns"]
) -> Float[Array, "rows columns"]:
    """Solve with a lower Cholesky factor."""
    return _substitute(*jax.lax.stop_gradient((factor, loads)))


def _by_platform(
    singular: Callable[..., _Output],
    plain: Callable[..., _Output],
    batched: Sequence[object],
    arguments: Sequence[object],
) -> _Output:
    """A loop over `singular` on a CPU, and `plain` on the whole batch elsewhere.

    `batched` has the shape of the arguments, and says which of their arrays have the batch's axis.
    """
    arrays, structure = jax.tree.flatten(list(arguments))
    varies = jax.tree.leaves(batched)

    def on_entry(function: Callable[..., _Output], entry: list[Array]) -> _Output:
        own = iter(entry)
        chosen = [next(own) if many else one for one, many in zip(arrays, varies, strict=True)]
        return function(*jax.tree.unflatten(structure, chosen))

    return jax.lax.platform_dependent(
        list(compress(arrays, varies)),
        cpu=partial(jax.lax.map, partial(on_entry, singular)),
        default=jax.vmap(partial(on_entry, plain)),
    )


def _cho_solve(
    factor: Float[Array, "rows rows"], loads: Float[Array, "rows columns"]
) -> Float[Array, "rows columns"]:
    return cho_solve((factor, True), loads)


_substitute = custom_vmap(_cho_solve)


@_substitute.def_vmap
def _substitute_many(
    size: int,
    batched: Sequence[bool],
    factor: Float[Array, "... rows rows"],
    loads: Float[Array, "... rows columns"],
) -> tuple[Float[Array, "batch rows columns"], bool]:
    many_factors, _ = batched
    if many_factors:
        return _by_platform(_substitute, _cho_solve, batched, (factor, loads)), True
    # Under one factor, as in a Jacobian, the batch is only more columns.
    columns = loads.swapaxes(0, 1)
    solved = _substitute(factor, columns.reshape(len(factor), -1))
    return solved.reshape(columns.shape).swapaxes(0, 1), True
