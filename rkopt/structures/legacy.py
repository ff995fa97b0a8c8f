"""Carries the structures that do not yet have a solution of their own. It goes once they all do."""

from typing import Any

from rkopt.model.caveats import Caveats
from rkopt.model.load import Load
from rkopt.model.model import Structure
from rkopt.model.solution import Solution


class _Wrapped(Solution):
    def __init__(self, *arguments: Any) -> None:
        self.structure, *self.arguments = arguments

    def assessment(self) -> Any:
        return self.structure._assess(*self.arguments)

    def response(self) -> Any:
        return self.structure._respond(*self.arguments)

    def buckling(self) -> Any:
        return self.structure._buckle(*self.arguments)


class Legacy(Structure):
    carries = (Load,)
    buckles = True
    honours = tuple(
        ["materials", "reinforcement", "combinations", "analysis.segments", "analysis.order"]
        + ["analysis.imperfection", "limits.buckling", "limits.parts"]
        + [
            f"limits.{part}{key}"
            for part in ("", "parts.")
            for key in [
                "check",
                "compression",
                "tension",
                "displacement",
                "combinations",
                "members",
                "joints",
            ]
        ]
    )

    def solve(self, model: Any, mesh: Any) -> Any:
        return _Wrapped(self, model, mesh)

    def outline(self, model: Any, mesh: Any) -> Any:
        return self._outline(model, mesh)

    def caveats(self, model: Any) -> Any:
        return Caveats(self._not_checked(model), self._warnings(model))

    def _buckle(self, model: Any, mesh: Any) -> Any:
        return None
