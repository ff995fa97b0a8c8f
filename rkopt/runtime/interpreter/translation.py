"""A whole function: traced by JAX, and then run by NumPy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import jax
import numpy as np
from jax.tree_util import PyTreeDef

from rkopt.runtime.interpreter.graph import Graph
from rkopt.runtime.interpreter.inlining import inlined, new_argument
from rkopt.runtime.interpreter.tape import Tape, Work, tape_of
from rkopt.runtime.interpreter.views import spread

Running = Callable[[Tape, Sequence[np.ndarray]], list[np.ndarray]]


class Untranslatable(Exception):
    """The function is too large, or has a primitive or a parameter that no rule knows."""


@dataclass(frozen=True)
class Interpreted:
    """It can be pickled. Its arguments must have the shapes and types that it was traced with."""

    tape: Tape
    types: tuple[np.dtype, ...]
    gives: PyTreeDef

    @property
    def work(self) -> Work:
        return self.tape.work

    def in_lanes(self, lanes: int, *arguments: Any, run: Running = Tape.run) -> Any:
        """For many jobs at once. Every array has a row for each, or one row for all."""
        leaves = zip(jax.tree.leaves(arguments), self.types, strict=True)
        arrays = [np.ascontiguousarray(leaf, dtype) for leaf, dtype in leaves]
        with np.errstate(all="ignore"):  # NaN and infinity are data
            found = run(self.tape, arrays)
        return self.gives.unflatten([each.repeat(lanes // len(each), axis=0) for each in found])

    def __call__(self, *arguments: Any) -> Any:
        found = self.in_lanes(1, *jax.tree.map(lambda leaf: np.asarray(leaf)[None], arguments))
        return jax.tree.map(lambda rows: rows[0, ...], found)


def translate(function: Callable[..., Any], *arguments: Any) -> Interpreted:
    """For arguments like these."""
    traced, shapes = jax.make_jaxpr(function, return_shape=True)(*arguments)
    graph = Graph()
    graph.depth += 1
    try:
        with np.errstate(all="ignore"):
            views = [new_argument(graph, each) for each in traced.in_avals]
            results = [spread(graph, view) for view in inlined(graph, traced, views)]
    except (KeyError, TypeError, AttributeError, NotImplementedError) as error:
        raise Untranslatable(repr(error)) from error
    tape = tape_of([view.node for view in views], results, graph.depth)
    return Interpreted(tape, tuple(view.dtype for view in views), jax.tree.structure(shapes))
