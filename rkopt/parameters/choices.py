"""Numbers that are not given: free for the optimiser to choose, swept, or following others."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

import jax
import numpy as np
from jaxtyping import Array, Float, PyTree

from rkopt.parameters.formula import Formula
from rkopt.parameters.record import Record, StandIn
from rkopt.parameters.units import Number, Ratio, Unit, taper_unit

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


class Follower(Record, ABC):
    """A number that its structure works out from others, as it does a mirrored joint."""

    @abstractmethod
    def formula(self, key: str, leader: Callable[[str], Formula]) -> Formula:
        """Where it stands under `key`, from the formulas that `leader` gives for other keys."""


class Same(StandIn, kw_only=False):
    """A number that is always another, or a multiple of it, and has the same unit.

    That other may be given, free or swept, may vary along a member, and may itself follow.
    """

    same: str
    """The whole dotted key of the other number. For a joint's x or y, a joint's name will do."""
    times: Ratio | None = None
    """1, unless given."""

    def unit_of(self, name: str, unit: Unit) -> Unit:
        return Unit("")


class Free(StandIn, kw_only=False):
    """A number that the optimiser chooses between `min` and `max`.

    With `points` it varies smoothly along the member, by that many control values.
    """

    min: Number | Swept | Same
    max: Number | Swept | Same
    start: Number | Same | None = None
    """One number, or one for each of the `points`."""
    points: int | None = None
    taper: Number | Swept | Same | None = None
    """The most by which a size with `points` may change per metre of the member's axis."""

    def unit_of(self, name: str, unit: Unit) -> Unit:
        return taper_unit(unit) if name == "taper" else unit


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
