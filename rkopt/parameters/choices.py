"""Numbers that are not given: free, chosen from a list, swept, or following others."""

from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import field
from decimal import Decimal
from types import NoneType
from typing import TypeVar

import numpy as np
from jaxtyping import Array, Float, PyTree

from rkopt.parameters.formula import Formula
from rkopt.parameters.record import InputError, Polyline, Record, StandIn, units_of
from rkopt.parameters.units import Number, Ratio, Unit, taper_unit

NodeT = TypeVar("NodeT")
TreeT = TypeVar("TreeT")

_PLAIN_TYPES = frozenset({float, int, str, NoneType, np.ndarray, np.float64})
"""Of values that hold no record."""
_ROUNDING_OF_STEPS = 1e-9
"""In steps. A `max` that rounding leaves so far short of a step still counts as reaching it."""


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
    step: Number | Swept | Same | None = None
    """With it, the number is `min` and a whole number of these, up to `max`."""

    def unit_of(self, name: str, unit: Unit) -> Unit:
        if name == "step":
            return Unit(unit.symbol, "positive")
        return taper_unit(unit) if name == "taper" else unit

    def is_discrete(self) -> bool:
        """Whether it may take only some of the values between its bounds."""
        return self.step is not None

    def options(self) -> Float[np.ndarray, " options"]:
        """Those values, rising. Its own numbers must be plain."""
        assert self.step is not None
        steps = int((self.max - self.min) / self.step + _ROUNDING_OF_STEPS)
        least, step = Decimal(repr(float(self.min))), Decimal(repr(float(self.step)))
        # In decimals, to give 0.3 and not 0.30000000000000004.
        exact = np.array([float(least + count * step) for count in range(steps + 1)])
        return np.minimum(exact, self.max)


class OneOf(Free, kw_only=False):
    """A number that the optimiser chooses from a list. For the `name` of a profile, list names."""

    # To all but the discrete search it is free between its least and its greatest value.

    min: Number = field(init=False, default=0.0)
    max: Number = field(init=False, default=0.0)
    start: Number | None = field(init=False, default=None)
    points: int | None = field(init=False, default=None)
    taper: Number | None = field(init=False, default=None)
    step: Number | None = field(init=False, default=None)
    one_of: Sequence[float | str] | Float[np.ndarray, " options"]  # type: ignore[misc]
    """In any order."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not len(self.one_of):
            raise InputError("one_of", "is empty: list at least one")
        if self.lists_numbers():
            vars(self).update(min=float(np.min(self.one_of)), max=float(np.max(self.one_of)))

    def lists_numbers(self) -> bool:
        return not any(isinstance(option, str) for option in self.one_of)

    def is_discrete(self) -> bool:
        return True

    def options(self) -> Float[np.ndarray, " options"]:
        return np.unique(np.asarray(self.one_of, float))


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
