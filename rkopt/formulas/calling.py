"""How every formula is called: compiled, with its words checked and its numbers as floats."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, Literal, ParamSpec, TypeAlias, TypeVar, get_args, get_origin

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.parameters.units import Number

__all__: list[str] = []  # it serves the formulas, and offers nothing to users

OneNumber: TypeAlias = float | Float[Array | np.ndarray, ""]
"""A number that may not be an array of them."""
ArchSupports: TypeAlias = Literal["fixed", "one_hinged", "two_hinged", "three_hinged"]

P = ParamSpec("P")
T = TypeVar("T")


def check_word(name: str, word: Any, choices: Any) -> None:
    """Refuse a word that is not among those of a `Literal`."""
    if word not in get_args(choices):
        listed = ", ".join(map(str, get_args(choices)))
        raise ValueError(f"{name}: {word!r} is not one of {listed}")


def compiled(function: Callable[P, T]) -> Callable[P, T]:
    """Compile a formula. Arguments annotated with a `Literal` are static.

    Every other number or list reaches the formula as a JAX array of floats.
    """
    signature = inspect.signature(function)
    words = {
        name: parameter.annotation
        for name, parameter in signature.parameters.items()
        if get_origin(parameter.annotation) is Literal
    }
    traced = jax.jit(function, static_argnames=tuple(words))

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        given = signature.bind(*args, **kwargs)
        given.apply_defaults()
        for name, choices in words.items():
            check_word(name, given.arguments[name], choices)
        numbers = {name: value for name, value in given.arguments.items() if name not in words}
        floats = jax.tree.map(_floats, numbers, is_leaf=_is_list)
        return traced(**(given.arguments | floats))

    return call


def formula(function: Callable[P, T]) -> Callable[P, T]:
    """Compile a formula written for single numbers, and broadcast it over arrays."""

    @wraps(function)
    def broadcast(*args: P.args, **kwargs: P.kwargs) -> T:
        leaves, tree = jax.tree.flatten((args, kwargs))
        arrays = {index: leaf for index, leaf in enumerate(leaves) if getattr(leaf, "ndim", 0)}

        def at_one_point(*numbers: Array) -> T:
            chosen = dict(zip(arrays, numbers, strict=True))
            merged = [chosen.get(index, leaf) for index, leaf in enumerate(leaves)]
            point_args, point_kwargs = jax.tree.unflatten(tree, merged)
            return function(*point_args, **point_kwargs)

        dimensions = max((array.ndim for array in arrays.values()), default=0)
        mapped = at_one_point
        for _ in range(dimensions):
            mapped = jax.vmap(mapped)
        return mapped(*jnp.broadcast_arrays(*arrays.values()))

    return compiled(broadcast)


def _is_list(node: Any) -> bool:
    return type(node) in (list, tuple)


def _floats(value: Any) -> Number:
    """One type for every way of writing a number, so that each shape compiles once."""
    on_device = any(isinstance(leaf, jax.Array) for leaf in jax.tree.leaves(value))
    return jnp.asarray(value, float) if on_device else np.asarray(value, float)
