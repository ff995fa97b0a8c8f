"""Numbers that are not given: free for the optimiser to choose, swept, or following others."""

from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Callable, Iterable, Sequence
from types import NoneType
from typing import TypeVar

import numpy as np
from jaxtyping import Array, Float, PyTree

from rkopt.parameters.formula import Formula
from rkopt.parameters.record import Polyline, Record, StandIn, units_of
from rkopt.parameters.units import Number, Ratio, Unit, taper_unit

NodeT = TypeVar("NodeT")
TreeT = TypeVar("TreeT")

_PLAIN_TYPES = frozenset({float, int, str, NoneType, np.ndarray, np.float64})
"""Of values that hold no record."""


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


def find(tree: PyTree, kind: type[NodeT]) -> dict[str, NodeT]:
    """Every node of this class in the tree, by dotted key, in the order of JAX's leaves."""
    found: dict[str, NodeT] = {}

    def note(key: str, node: NodeT) -> NodeT:
        found[key] = node
        return node

    substitute(tree, kind, note)
    return found


def substitute(
    tree: TreeT, kind: type[NodeT], choose: Callable[[str, NodeT], PyTree], key: str = ""
) -> TreeT:
    """The tree, which stands at `key`, with every node of this class replaced by `choose`.

    The parts that hold none are kept and not copied, which makes validation several times faster.
    """
    if isinstance(tree, kind):
        return choose(key, tree)
    changes = {}
    for name, child in _children(tree):
        if type(child) not in _PLAIN_TYPES:
            chosen = substitute(child, kind, choose, _key_under(key, tree, name))
            if chosen is not child:
                changes[name] = chosen
    return _changed(tree, changes) if changes else tree


def _children(node: PyTree) -> Iterable[tuple[PyTree, PyTree]]:
    """Each with its field, its name or its place."""
    if isinstance(node, Record):
        return [(name, getattr(node, name)) for name in units_of(node)]
    if isinstance(node, dict):
        return node.items() if isinstance(node, OrderedDict) else sorted(node.items())
    return enumerate(node) if isinstance(node, tuple | list) else ()


def _key_under(key: str, holder: PyTree, name: str | int) -> str:
    """As the experiment file has it."""
    if isinstance(holder, Polyline):  # it is written as a plain list
        return key
    if isinstance(holder, Record):
        name = str(name).rstrip("_")
    return f"{key}.{name}" if key else str(name)


def _changed(node: PyTree, changes: dict[PyTree, PyTree]) -> PyTree:
    if isinstance(node, Record):
        return node.updated(**changes)
    if isinstance(node, dict):
        return node | changes
    items = [changes.get(place, item) for place, item in enumerate(node)]
    return node._make(items) if hasattr(node, "_make") else type(node)(items)
