"""Numbers that are not given: free for the optimiser to choose, or swept."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np

from rkopt.parameters.record import StandIn
from rkopt.parameters.units import Number


class Free(StandIn, kw_only=False):
    """A number that the optimiser chooses between `min` and `max`.

    With `points` it varies smoothly along the member, by that many control values.
    """

    min: Number
    max: Number
    start: Number | None = None
    points: int | None = None


class Swept(StandIn, kw_only=False):
    """A number that takes each of these values in a sweep."""

    values: tuple[Number, ...]

    @classmethod
    def between(cls, first: float, last: float, count: int) -> "Swept":
        """`count` evenly spaced values, both ends included."""
        # Rounded to give 0.3, not 0.30000000000000004.
        return cls(tuple(float(f"{value:.15g}") for value in np.linspace(first, last, count)))


def dotted(path: tuple[Any, ...]) -> str:
    """A pytree path as the key that the experiment file uses."""
    names = []
    for step in path:
        if not isinstance(step, jax.tree_util.GetAttrKey):
            names.append(jax.tree_util.keystr((step,), simple=True))
        elif step.name != "through":  # a polyline is written as a plain list
            names.append(step.name.rstrip("_"))
    return ".".join(names)


def find(tree: Any, kind: type) -> dict[str, Any]:
    """Every node of this class in the tree, by dotted key."""
    nodes = jax.tree.leaves_with_path(tree, is_leaf=lambda node: isinstance(node, kind))
    return {dotted(path): node for path, node in nodes if isinstance(node, kind)}


def substitute(tree: Any, kind: type, choose: Callable[[str, Any], Any]) -> Any:
    """The tree with every node of this class replaced by `choose(key, node)`."""
    return jax.tree.map_with_path(
        lambda path, node: choose(dotted(path), node) if isinstance(node, kind) else node,
        tree,
        is_leaf=lambda node: isinstance(node, kind),
    )
