"""Jobs of one shape, as a pytree whose arrays have a row for each job."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Int

JobStack = TypeVar("JobStack")

_SMALLEST_ARRAY = 8
"""In bytes: one number."""


def rows(stack: JobStack, index: ArrayLike | slice) -> JobStack:
    """The same index into every array."""
    return jax.tree.map(lambda values: values[index], stack)


def joined(stacks: Sequence[JobStack]) -> JobStack:
    """One stack after another."""
    if len(stacks) == 1:
        return stacks[0]
    return jax.tree.map(lambda *values: np.concatenate(values), *stacks)


def stacked(jobs: Sequence[JobStack]) -> JobStack:
    """A row for each of these."""
    return jax.tree.map(lambda *values: np.stack(values), *jobs)


def with_rows(stack: JobStack, index: Int[np.ndarray, " changed"], changed: JobStack) -> JobStack:
    """A copy in which the rows at `index` are those of `changed`."""

    def replaced(old: np.ndarray, new: np.ndarray) -> np.ndarray:
        values = np.array(old)
        values[index] = new
        return values

    return jax.tree.map(replaced, stack, changed)


def one_by_one(function: Callable[..., JobStack]) -> Callable[..., JobStack]:
    """As `jax.lax.map` over the first `count` rows alone, so that one program serves any number.

    The new function takes `count` first, and then a stack for each argument.
    """

    def mapped(count: Int[Array, ""], *arguments: Any) -> JobStack:
        traced = jax.jit(function)

        def run(row: Int[Array, ""], results: JobStack) -> JobStack:
            found = traced(*rows(arguments, row))
            return jax.tree.map(lambda every, one: every.at[row].set(one), results, found)

        height = len(arguments[0])
        shapes = traced.eval_shape(*rows(arguments, 0))
        blank = jax.tree.map(lambda one: jnp.zeros((height, *one.shape), one.dtype), shapes)
        return jax.lax.fori_loop(0, count, run, blank)

    return mapped


def largest_array(job: Callable[..., JobStack], *arguments: Any) -> int:
    """In bytes, of all the arrays that one job makes. It decides how many fit side by side."""
    from jax.extend.core import Jaxpr, jaxprs_in_params  # slow to load, and a CPU has no use for it

    def largest_in(jaxpr: Jaxpr) -> int:
        sizes = [_SMALLEST_ARRAY]
        for equation in jaxpr.eqns:
            made: list[Any] = [variable.aval for variable in equation.outvars]
            sizes += [array.size * array.dtype.itemsize for array in made]
            sizes += map(largest_in, jaxprs_in_params(equation.params))
        return max(sizes)

    return largest_in(jax.make_jaxpr(job)(*arguments).jaxpr)
