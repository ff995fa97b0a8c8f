"""The table of what NumPy does for each of JAX's primitives."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from rkopt.runtime.interpreter.graph import Graph, Shape
from rkopt.runtime.interpreter.views import View


class Wanted(NamedTuple):
    """The graph that a rule adds to, and what the primitive's first result must be."""

    graph: Graph
    shape: Shape
    dtype: np.dtype


Rule = Callable[..., View | Sequence[View]]
"""It takes `Wanted`, a view of each operand, and by name each parameter that bears on results.

Any other parameter makes the call fail, so that a change in JAX cannot be misread.
"""
_RuleT = TypeVar("_RuleT", bound=Rule)

RULES: dict[str, Rule] = {}


def rule(*primitives: str) -> Callable[[_RuleT], _RuleT]:
    """Enter a function in the table under these names."""

    def enter(function: _RuleT) -> _RuleT:
        RULES.update(dict.fromkeys(primitives, function))
        return function

    return enter
