"""Going through a model that still has free and swept numbers, and pinning those down."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from rkopt.parameters.choices import Free, Swept, substitute
from rkopt.parameters.numerics import numerics
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import Record, units_of
from rkopt.parameters.units import Number, Unit

ModelPart = TypeVar("ModelPart")


class KeyedNode(NamedTuple):
    """A record, a list, a mapping or a number, anywhere in a model."""

    key: str
    """Dotted, as in the experiment file."""
    value: Any
    unit: Unit | None = None
    """Of its numbers, if it is a record's field that has one."""

    def children(self) -> Iterator["KeyedNode"]:
        """Those that may hold numbers."""
        prefix = f"{self.key}." if self.key else ""
        if isinstance(self.value, Record):
            for name, unit in units_of(self.value).items():
                # A polyline is written as a plain list.
                key = self.key if name == "through" else prefix + name.rstrip("_")
                yield KeyedNode(key, getattr(self.value, name), unit)
        elif isinstance(self.value, Mapping):
            for name, child in self.value.items():
                yield KeyedNode(f"{prefix}{name}", child)
        elif isinstance(self.value, tuple):
            for place, child in enumerate(self.value):
                yield KeyedNode(f"{prefix}{place}", child)

    def records(self) -> Iterator["KeyedNode"]:
        """Every record here, each after those inside it."""
        for child in self.children():
            yield from child.records()
        if isinstance(self.value, Record):
            yield self


def start_of(free: Free) -> Number:
    """As given, or else midway between the bounds."""
    return (free.min + free.max) / 2 if free.start is None else free.start


def pinned(tree: ModelPart, pick: Callable[[Free], Number] = start_of) -> ModelPart:
    """With its middle value for each swept number, and what is picked for each free one."""

    def chosen(_: str, free: Free) -> Number | Spline:
        value = pick(free)
        if not free.points:
            return value
        return Spline(numerics(value).broadcast_to(value, free.points).astype(float))

    unswept = substitute(tree, Swept, lambda _, swept: np.median(swept.values))
    return substitute(unswept, Free, chosen)
