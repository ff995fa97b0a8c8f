"""Numbers that are not given: free for the optimiser to choose, or swept."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

import jax
import numpy as np
from jaxtyping import Array, Float, PyTree

from rkopt.parameters.record import StandIn
from rkopt.parameters.units import Number

NodeT = TypeVar("NodeT")
TreeT = TypeVar("TreeT")


class Swept(StandIn, kw_only=False):
    """A number that takes each of these values in a sweep."""

    values: Sequence[float] | Float[Array | np.ndarray, " values"]

    @classmethod
    def between(cls, first: float, last: float, count: int) -> "Swept":
        """`count` evenly spaced values, both ends included."""
        exact = np.linspace(first, last, count)
        # Rounded to give 0.3, not 0.30000000000000004.
        return cls(tuple(float(f"{value:.15g}") for value in exact))


class Free(StandIn, kw_only=False):
    """A number that the optimiser chooses between `min` and `max`.

    With `points` it varies smoothly along the member, by that many control values.
    """

    min: Number | Swept
    max: Number | Swept
    start: Number | None = None
    """One number, or one for each of the `points`."""
    points: int | None = None


def dotted(path: tuple[Hashable, ...]) -> str:
    """A pytree path as the key that the experiment file uses."""
    names = []
    for step in path:
        if not isinstance(step, jax.tree_util.GetAttrKey):
            names.append(jax.tree_util.keystr((step,), simple=True))
        elif step.name != "through":  # a polyline is written as a plain list
            names.append(step.name.rstrip("_"))
    return ".".join(names)


def find(tree: PyTree, kind: type[NodeT]) -> dict[str, NodeT]:
    """Every node of this class in the tree, by dotted key."""
    nodes = jax.tree.leaves_with_path(tree, is_leaf=lambda node: isinstance(node, kind))
    return {dotted(path): node for path, node in nodes if isinstance(node, kind)}


def substitute(tree: TreeT, kind: type[NodeT], choose: Callable[[str, NodeT], PyTree]) -> TreeT:
    """The tree with every node of this class replaced by `choose(key, node)`."""

    def replaced(path: tuple[Hashable, ...], node: PyTree) -> PyTree:
        if isinstance(node, kind):
            return choose(dotted(path), node)
        return node

    return jax.tree.map_with_path(replaced, tree, is_leaf=lambda node: isinstance(node, kind))
