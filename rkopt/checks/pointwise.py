"""First derivatives of functions that act entry by entry.

A search differentiates by many variables at once, and would push them all through every operation.
But an entry u depends on only a few inputs x, at its own place. One reverse pass with each input
spread over the entries gives every ∂u/∂x, and then du = Σ ∂u/∂x dx is one product.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.custom_derivatives import SymbolicZero
from jaxtyping import Array, Float, PyTree

_Values = Float[Array, "situations _entries rows stations"]
_Input = Float[Array, "..."]
"""It broadcasts to the values, and is the same for all entries."""


class Piece(NamedTuple):
    """Some of the entries, as `function(inputs, held)`. The function closes over no tracer."""

    function: Callable[[PyTree, Array], _Values]
    held: Float[Array, "_dofs situations _entries rows stations"]
    """It carries no derivatives."""


def differentiable(values: _Values, pieces: Sequence[Piece], inputs: PyTree) -> _Values:
    """Values that are known already, with the derivatives of the pieces that they consist of.

    The pieces are traced only if a derivative is asked for, and only by the inputs that change.
    """
    leaves, tree = jax.tree.flatten(inputs)
    traced = {k: leaf for k, leaf in enumerate(leaves) if isinstance(leaf, jax.core.Tracer)}
    fixed = {k: leaf for k, leaf in enumerate(leaves) if k not in traced}
    functions = [piece.function for piece in pieces]
    situations, _, *places = values.shape

    @jax.jit  # so that JAX's transformations pass over it in one step
    def slopes(
        changing: dict[int, _Input], others: dict[int, _Input], held: list[Array]
    ) -> Float[Array, "_inputs situations _entries rows stations"]:
        @jax.jit
        def total(spread: list[dict[int, _Values]]) -> Float[Array, ""]:
            by_place = [fixed | others | each for each in spread]
            filled = [
                jax.tree.unflatten(tree, [each[k] for k in sorted(each)]) for each in by_place
            ]
            sums = [f(*both).sum() for f, *both in zip(functions, filled, held, strict=True)]
            return sum(sums[1:], sums[0])

        spread = [
            {k: jnp.broadcast_to(leaf, each.shape[1:]) for k, leaf in changing.items()}
            for each in held
        ]
        by_piece = [jnp.stack(jax.tree.leaves(each)) for each in jax.grad(total)(spread)]
        return jnp.concatenate(by_piece, axis=2)

    def with_change(primals: tuple, tangents: tuple) -> tuple[_Values, _Values]:
        values, given, held = primals
        changes = {k: v for k, v in tangents[1].items() if not isinstance(v, SymbolicZero)}
        if not changes:
            return values, jnp.zeros_like(values)
        found = slopes({k: given[k] for k in changes}, given, held)
        stacked = [jnp.broadcast_to(v, (situations, 1, *places)) for v in jax.tree.leaves(changes)]
        return values, jnp.einsum("kcers,kcrs->cers", found, jnp.stack(stacked)[:, :, 0])

    known = jax.custom_jvp(lambda values, given, held: values)
    known.defjvp(with_change, symbolic_zeros=True)
    return known(values, traced, [piece.held for piece in pieces])
