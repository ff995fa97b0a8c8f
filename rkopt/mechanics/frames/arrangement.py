"""Load cases, and one way for all the loads to stand."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.traffic import MovingLoad
from rkopt.parameters.record import Record


class Case(NamedTuple):
    """A part of a load that stands in one position."""

    load: str
    reversible: bool
    """Whether it acts with either sign."""


class Presence(NamedTuple):
    """When a load acts."""

    optional: bool
    """Only where it does harm."""
    group: str | None
    """Of the loads that share a group, at most one acts at a time."""
    together: str | None = None
    """Within a group, the loads that share this name act as one."""

    @property
    def permanent(self) -> bool:
        return not self.optional and self.group is None


class Arrangement(Record):
    """One way for the loads to stand."""

    cases: tuple[Case, ...]
    factors: Float[Array, " cases"]
    """On each case, with its sign."""
    traffic: dict[str, Float[Array, "2 _chain segments"]]
    """Each moving load's force on each segment, and its first moment."""
    x: dict[str, Float[Array, "_chain stations"]]
    """Where those segments end."""
    moving: dict[str, MovingLoad]
    title: str = ""

    def describe(self) -> str:
        """The loads that act, in words. Not for `jit`."""
        factors = np.asarray(self.factors).tolist()
        words = [_factored(*each) for each in zip(self.cases, factors, strict=True) if each[1]]
        for name, amounts in self.traffic.items():
            force, tilt = np.asarray(amounts)
            if force.any():
                position = self.moving[name].position(force, tilt, np.asarray(self.x[name]))
                sense = " upward" if force.sum() < 0 else ""
                words.append(f"{name}{sense} {position}")
        loads = ", ".join(words) or "no load"
        return f"{self.title}: {loads}" if self.title else loads


def _factored(case: Case, factor: float) -> str:
    words = case.load
    if case.reversible:
        words += " warm" if factor > 0 else " cold"
        factor = abs(factor)
    return words if np.isclose(factor, 1) else f"{words} × {factor:.3g}"
