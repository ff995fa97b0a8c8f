"""A function as a graph of NumPy calls.

Every array has a first axis of *lanes*, one for each job that runs side by side. An array that
all jobs share has one lane, and broadcasts. Shapes are written without that axis.

A call is recorded in the outermost loop that has its arguments, so what a loop does not change is
worked out before it. A call on constants is made at once, and a repeated call only once.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from itertools import count
from math import prod
from operator import itemgetter, methodcaller
from typing import Any

import numpy as np

Shape = tuple[int, ...]
Kernel = Callable[..., Any]
"""From arrays to an array, or to a list of them. It never changes its arguments."""

CONSTANT = 0
"""The depth of what is known before the function is called."""

_serials = count()


@dataclass(eq=False, slots=True)
class Node:
    """An argument, a constant, or the result of one call."""

    shape: Shape
    depth: int
    """1 in the function itself, and one more in each loop or branch."""
    kernel: Kernel | None = None
    arguments: Sequence["Node"] = ()
    known: Any = None
    """The value of a constant."""
    serial: int = field(default_factory=_serials.__next__)
    """Higher than that of each of its arguments."""

    @property
    def entries(self) -> int:
        """That its kernel writes. Taking a part of an array, or turning it, writes none."""
        return 0 if isinstance(self.kernel, itemgetter | methodcaller) else int(prod(self.shape))


class Graph:
    """Makes the nodes of one function."""

    def __init__(self) -> None:
        self.depth = CONSTANT
        self._nodes: dict[Hashable, Node] = {}

    def constant(self, array: np.ndarray) -> Node:
        key = array.shape, array.dtype, array.tobytes()
        if key not in self._nodes:
            self._nodes[key] = Node(array.shape, CONSTANT, known=array[None])
        return self._nodes[key]

    def call(
        self, shape: Shape, arguments: Sequence[Node], make: Callable[..., Kernel], *how: Hashable
    ) -> Node:
        """The result, of this shape, of the kernel `make(*how)`."""
        key = make, how, *arguments
        if key not in self._nodes:
            self._nodes[key] = _called(shape, make(*how), arguments)
        return self._nodes[key]


def given(kernel: Kernel) -> Kernel:
    """For `Graph.call`, where a kernel needs no making."""
    return kernel


def _called(shape: Shape, kernel: Kernel, arguments: Sequence[Node]) -> Node:
    depth = max([argument.depth for argument in arguments], default=CONSTANT)
    if depth == CONSTANT:
        return Node(shape, depth, known=kernel(*[argument.known for argument in arguments]))
    return Node(shape, depth, kernel, arguments)
