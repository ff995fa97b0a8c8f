"""The worst that a set of loads can do, and how they then stand.

An envelope is the largest reading of a gauge over all arrangements of the loads. Its derivatives
say the rest: by the gauge's weights they are the forces that act together in the worst
arrangement, and by the effects of the loads they are that arrangement itself.
"""

from collections.abc import Mapping
from functools import reduce
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.loads import FrameLoad, Traffic
from rkopt.loads.traffic import Lines, Peaks, larger
from rkopt.mechanics.frames.discrete import Actions, DiscreteFrame, Effects, respond, stack
from rkopt.mechanics.frames.influence import Influence, LinearResponse
from rkopt.mechanics.frames.solver import Solver
from rkopt.parameters.record import Record

Factors = Mapping[str, tuple[Any, ...]]
"""The loads of one combination, each with the factors that it may take."""


class Case(NamedTuple):
    """A part of a load that stands in one position."""

    load: str
    reversible: bool
    """Whether it acts with either sign."""


class Arrangement(Record):
    """One way for the loads to stand."""

    cases: tuple[Case, ...]
    factors: Any
    """[cases]: on each case, with its sign."""
    traffic: dict[str, Any]
    """[2, chain, segments]: each moving load's force on each segment, and its first moment."""
    x: dict[str, Any]
    """[chain, stations]: where those segments end."""
    loads: dict[str, FrameLoad]
    title: str = ""

    def describe(self) -> str:
        """The loads that act, in words. Not for `jit`."""
        words = []
        for (name, reversible), factor in zip(self.cases, np.asarray(self.factors), strict=True):
            times = "" if np.isclose(abs(factor), 1) else f" × {abs(factor):.3g}"
            sense = (" warm" if factor > 0 else " cold") if reversible else ""
            words += [name + sense + times] if factor else []
        for name, (force, tilt) in self.traffic.items():
            if np.any(force) and isinstance(load := self.loads[name], Traffic):
                position = load._position(*map(np.asarray, (force, tilt, self.x[name])))
                words.append(f"{name} {position}")
        return (f"{self.title}: " if self.title else "") + (", ".join(words) or "no load")


def load_cases(
    frame: DiscreteFrame, solvers: Mapping[str, Solver], loads: Mapping[str, FrameLoad]
) -> tuple[tuple[Case, ...], Actions]:
    """The loads that stand in one position, factored and stacked.

    `solvers` holds, by load, the structure on which a jack finds its stroke.
    """
    cases = {}
    for name, load in loads.items():
        parts = [load._actions(frame, solvers[name]), load._swing(frame)]
        for reversible, actions in enumerate(parts):
            if actions is not None:
                cases[Case(name, bool(reversible))] = jax.tree.map(
                    lambda a: a * load.factor, actions
                )
    nothing = Actions(loads=jnp.zeros((3, 0, len(frame.topology.joints))))
    return tuple(cases), stack(list(cases.values())) if cases else nothing


class Envelope:
    """The linear response of one structure to its loads."""

    def __init__(
        self,
        frame: DiscreteFrame,
        solver: Solver,
        loads: Mapping[str, FrameLoad],
        cases: tuple[Case, ...],
        effects: Effects,
        accurate: Any,
        title: str = "",
    ) -> None:
        """`effects` are those of the `cases` at every point. Traffic is solved here."""
        self.frame, self.solver, self.loads = frame, solver, loads
        self.cases, self.effects, self.title = cases, effects, title
        self.traffic = {name: load for name, load in loads.items() if isinstance(load, Traffic)}
        chains = {load.members: load._chain(frame.topology) for load in self.traffic.values()}
        self.influence = {key: Influence.by_segment(solver, chain) for key, chain in chains.items()}
        verdicts = [influence.accurate for influence in self.influence.values()]
        self.accurate = reduce(jnp.logical_and, verdicts, accurate)

    @classmethod
    def of(cls, frame: DiscreteFrame, solver: Solver, loads: Mapping[str, FrameLoad]) -> "Envelope":
        """For a structure that is built at once."""
        cases, actions = load_cases(frame, dict.fromkeys(loads, solver), loads)
        effects, ends = respond(solver, actions)
        return cls(frame, solver, loads, cases, effects, ends.accurate)

    def peaks(
        self, gauge: LinearResponse, factors: Factors | None = None, softness: Any = None
    ) -> Float[Array, "2 measures members stations"]:
        """The gauge's largest reading, and the largest of its negative.

        `softness`, in the gauge's unit, rounds the kinks where one arrangement takes over from
        another.
        """
        return self.combine(*self.readings(gauge), factors, softness)

    def concomitant(
        self, gauge: LinearResponse, factors: Factors | None = None, softness: Any = None
    ) -> Float[Array, "3 measures members stations"]:
        """The N, V and M that act together when the gauge reads most."""

        def most(weights: Any) -> Any:
            return self.peaks(gauge._replace(weights=weights), factors, softness)[0].sum()

        return jax.grad(most)(gauge.weights)

    def arrangement(
        self, gauge: LinearResponse, entry: Any, factors: Factors | None = None
    ) -> Arrangement:
        """How the loads stand for one entry of `peaks`, given by its flat index."""
        cases, lines = self.readings(gauge)
        side, index = jnp.divmod(entry, np.prod(gauge.weights.shape[1:]))
        cases = cases.reshape(len(cases), np.prod(cases.shape[1:]))[:, index]
        lines = {k: v.reshape(2, -1, *v.shape[-2:])[:, index] for k, v in lines.items()}

        def reading(cases: Any, lines: dict[str, Lines]) -> Any:
            return (1 - 2 * side) * self.combine(cases, lines, factors, None)[side]

        on_cases, traffic = jax.grad(reading, (0, 1))(*jax.lax.stop_gradient((cases, lines)))
        x = self.frame.members.at_stations(self.frame.position()[0])
        return Arrangement(
            cases=self.cases,
            factors=on_cases,
            traffic=traffic,
            x={name: x[self.influence[load.members].chain] for name, load in self.traffic.items()},
            loads=dict(self.traffic),
            title=self.title,
        )

    def readings(self, gauge: LinearResponse) -> tuple[Any, dict[str, Lines]]:
        """What the gauge reads under each case, and its influence lines for each traffic."""
        values = self.effects.movements if gauge.of_movement else self.effects.forces
        values = self.frame.members.at_stations(values)[:, :, None, gauge.members]
        lines = {key: influence.lines(gauge) for key, influence in self.influence.items()}
        cases = sum(values[k] * gauge.weights[k] for k in range(3))
        return cases, {name: lines[load.members] for name, load in self.traffic.items()}

    def combine(
        self, cases: Any, lines: dict[str, Lines], factors: Factors | None, softness: Any
    ) -> Peaks:
        total = jnp.zeros((2, *cases.shape[1:]))
        parts: dict[str, Any] = {}
        for (name, reversible), reading in zip(self.cases, cases, strict=True):
            both = (
                larger(reading, -reading, softness)
                if reversible
                else jnp.stack([reading, -reading])
            )
            parts[name] = parts.get(name, 0.0) + both
        for name, traffic in self.traffic.items():
            parts[name] = traffic._peaks(self.frame, lines[name] * traffic.factor, softness)

        groups: dict[str, Any] = {}
        for name, peaks in parts.items():
            if factors is not None:
                if name not in factors:
                    continue
                peaks = reduce(
                    lambda a, b: larger(a, b, softness), [f * peaks for f in factors[name]]
                )
            load = self.loads[name]
            if load.group is not None:
                groups[load.group] = larger(groups.get(load.group, 0.0), peaks, softness)
            else:
                total += larger(0.0, peaks, softness) if load.optional else peaks
        return sum(groups.values(), total)
