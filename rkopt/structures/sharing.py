"""Lets the checks, the response and the buckling of one design share a solution.

XLA would not merge the copies, and compiling them is most of the wait for a first design.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from rkopt.mechanics.mesh import Mesh
from rkopt.structures.model import Model

T = TypeVar("T")
_known: ContextVar[dict[Any, Any] | None] = ContextVar("known", default=None)


@contextmanager
def one_design() -> Iterator[None]:
    """Within this, and within one trace, every model is the same."""
    token = _known.set(_known.get() or {None: None})
    try:
        yield
    finally:
        _known.reset(token)


def shared(solve: Callable[[Any, Model, Mesh], T]) -> Callable[[Any, Model, Mesh], T]:
    """A method of a structure that runs once for each mesh of `one_design`."""

    def solve_once(structure: Any, model: Model, mesh: Mesh) -> T:
        known = _known.get() or {}
        if (solve, mesh) not in known:
            known[solve, mesh] = solve(structure, model, mesh)
        return known[solve, mesh]

    return solve_once
