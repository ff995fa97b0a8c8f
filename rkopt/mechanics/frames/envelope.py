"""The worst that a set of loads can do, and how they then stand.

A linear response r = w · f weighs the forces f at a station. Its envelope is the largest r over
all arrangements of the loads, and so a sum of each load's own worst part. Its derivatives say the
rest. By the weights w they are the forces that act together in the worst arrangement. By the
reading of each load they are that load's factor, which is the arrangement itself.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.actions import Effects
from rkopt.mechanics.frames.arrangement import Arrangement, Case, Presence
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import PLANE, TRANSLATIONS, UX, UY
from rkopt.mechanics.frames.force_sets import Factors, ForceSet, Furthest
from rkopt.mechanics.frames.influence import Influence, LinearResponse
from rkopt.mechanics.frames.lateral.frame import LateralFrame
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.frames.tilt import LoadTilt
from rkopt.mechanics.frames.traffic import MovingLoad, Peaks
from rkopt.mechanics.smoothing import larger
from rkopt.parameters.units import Number

ByCase = Float[Array, " cases *entries"]
Importance = Float[Array, "members stations"]
"""What a movement of one metre counts for, at each station."""
LinesByLoad = dict[str, Float[Array, "2 *entries _chain segments"]]
"""The influence lines along the way of each moving load."""


class Across(NamedTuple):
    """What the loads do across the plane."""

    frame: LateralFrame
    effects: Effects
    """Of every case, at the stations of the members and at the joints of that frame."""
    loads: tuple[str, ...]
    """Those that act across it."""


class Deflected(NamedTuple):
    """One real deflected shape in the plane."""

    score: Float[Array, ""]
    movements: Float[Array, "translations members stations"]
    arrangement: Arrangement


@dataclass(frozen=True, eq=False)
class Envelope:
    """The linear response of one structure to its loads."""

    frame: DiscreteFrame
    solver: Solver
    loads: Mapping[str, Presence]
    cases: tuple[Case, ...]
    effects: Effects
    """Of the cases, at every point."""
    moving: Mapping[str, MovingLoad]
    influence: Mapping[tuple[int, ...], Influence]
    """By the chain of members along which loads move."""
    accurate: Bool[Array, ""]
    stage: str = ""
    tilts: Mapping[str, LoadTilt] = field(default_factory=dict)
    """Of the loads that act from a height, or through hangers or posts."""
    across: Across | None = None
    """None if no load acts across the plane."""

    def with_traffic(self, moving: Mapping[str, MovingLoad]) -> "Envelope":
        """With these moving loads, whose influence lines are solved here."""
        chains = dict.fromkeys(load.chain for load in moving.values())
        influence = {chain: Influence.by_segment(self.solver, np.array(chain)) for chain in chains}
        verdicts = [each.accurate for each in influence.values()]
        accurate = reduce(jnp.logical_and, verdicts, self.accurate)
        return replace(self, moving=moving, influence=influence, accurate=accurate)

    def peaks(
        self,
        response: LinearResponse,
        factors: Factors | None = None,
        softness: Number | None = None,
    ) -> Float[Array, "2 measures rows stations"]:
        """The largest reading, and the largest of its negative.

        `softness`, in the unit of the response, rounds the kinks where one arrangement takes over
        from another.
        """
        cases, lines = self.readings(response)
        if softness is None or response.datum is not None:
            return self.combine(cases, lines, factors, softness)
        traffic = {}
        for name, load in self.moving.items():
            sums = partial(self.influence[load.chain].sums, response)
            traffic[name] = load.searched_peaks(lines[name], sums, softness)
        return self.combine_peaks(cases, traffic, factors, softness)

    def reaction_peaks(
        self, joints: Int[np.ndarray, " supports"], factors: Factors | None
    ) -> Float[Array, "2 dofs supports"]:
        """As `peaks`, of each component of the reactions at these joints."""
        cases = self.effects.reactions[:, :, joints].swapaxes(0, 1)
        lines = {
            name: self.influence[load.chain].reactions[:, :, joints].swapaxes(0, 1)
            for name, load in self.moving.items()
        }
        return self.combine(cases, lines, factors, None)

    def bounds_of_cases(self, cases: ByCase, factors: Factors | None) -> Peaks:
        """The least and the greatest of these readings, on which traffic has no effect."""
        greatest, negated = replace(self, moving={}).combine(cases, {}, factors, None)
        return jnp.stack([-negated, greatest])

    def concomitant(
        self, response: LinearResponse, factors: Factors | None = None
    ) -> Float[Array, "dofs measures rows stations"]:
        """The N, V and M that act together when the response reads most."""

        def most(weights: Float[Array, "dofs measures rows stations"]) -> Float[Array, ""]:
            return self.peaks(response._replace(weights=weights), factors)[0].sum()

        return jax.grad(most)(response.weights)

    def furthest(self, rows: Int[np.ndarray, " rows"]) -> Furthest:
        """For those who ask for `peaks` and `concomitant` forces of these members many times."""
        response = LinearResponse.of_forces(range(PLANE.count), self.frame.members, rows)
        _, lines = self.readings(response)
        cases = self.frame.members.at_stations(self.effects.forces)[:, :, rows]
        moving = {name: load.positions(lines[name]) for name, load in self.moving.items()}
        return ForceSet(cases, moving, self.combine_peaks).furthest

    def arrangement(
        self, response: LinearResponse, entry: Int[Array, ""], factors: Factors | None = None
    ) -> Arrangement:
        """How the loads stand for one entry of `peaks`, given by its flat index."""
        return self.arranged(*self.amounts(*self.readings(response), entry, factors))

    def amounts(
        self, cases: ByCase, lines: LinesByLoad, entry: Int[Array, ""], factors: Factors | None
    ) -> tuple[Float[Array, " cases"], dict[str, Float[Array, "2 _chain segments"]]]:
        """The factors on the cases and the amounts of traffic behind one entry of `combine`."""
        entries = math.prod(cases.shape[1:])
        side, index = jnp.divmod(entry, entries)
        cases = cases.reshape(len(cases), entries)[:, index]
        lines = {k: v.reshape(2, entries, *v.shape[-2:])[:, index] for k, v in lines.items()}

        def reading(cases: ByCase, lines: LinesByLoad) -> Float[Array, ""]:
            return (1 - 2 * side) * self.combine(cases, lines, factors, None)[side]

        return jax.grad(reading, (0, 1))(*jax.lax.stop_gradient((cases, lines)))

    def arranged(self, factors: Float[Array, " cases"], traffic: LinesByLoad) -> Arrangement:
        """With these factors on the cases, and these amounts of each moving load."""
        return Arrangement(
            cases=self.cases,
            factors=factors,
            traffic=traffic,
            x=self.chain_stations(),
            moving=dict(self.moving),
        )

    def most_deflected(
        self, wanted: Sequence[tuple[Factors | None, Importance]]
    ) -> list[Deflected]:
        """Under each of these combinations, the shape whose largest movement counts for most."""
        members = self.frame.members
        cases, lines = self.readings(
            LinearResponse.of_movements([UX, UY], members, self.frame.rows)
        )
        found = []
        for factors, importance in wanted:
            scores = self.combine(cases, lines, factors, None) * importance
            on_cases, traffic = self.amounts(cases, lines, scores.argmax(), factors)
            movements = jnp.einsum("c,cims->ims", on_cases, cases)
            for name, amounts in traffic.items():
                influence, one = self.influence[self.moving[name].chain], amounts[:, None]
                moved = influence.movements(one, influence.forces(one))
                movements += members.at_stations(moved[TRANSLATIONS, 0])
            found.append(Deflected(scores.max(), movements, self.arranged(on_cases, traffic)))
        return found

    def chain_stations(self) -> dict[str, Float[Array, "_chain stations"]]:
        """x along the way that each moving load takes."""
        x = self.frame.stations()[UX]
        return {name: x[np.array(load.chain)] for name, load in self.moving.items()}

    def readings(self, response: LinearResponse) -> tuple[ByCase, LinesByLoad]:
        """What the response reads under each case, and its influence lines."""
        values = self.effects.movements if response.of_movement else self.effects.forces
        values = self.frame.members.at_stations(values)[:, :, None, response.members]
        terms = [value * weight for value, weight in zip(values, response.weights, strict=True)]
        if response.across is not None and self.across is not None:
            effects = self.across.effects
            values = effects.movements if response.of_movement else effects.forces
            terms.append((values[:, :, None, response.members] * response.across[:, None]).sum(0))
        lines = {chain: influence.lines(response) for chain, influence in self.influence.items()}
        cases = reduce(jnp.add, terms)
        if (datum := response.datum) is not None:
            cases = datum.subtracted(cases)
            lines = {chain: datum.subtracted(each, trailing=2) for chain, each in lines.items()}
        return cases, {name: lines[load.chain] for name, load in self.moving.items()}

    def combine(
        self, cases: ByCase, lines: LinesByLoad, factors: Factors | None, softness: Number | None
    ) -> Peaks:
        """The peaks that follow from these readings, under one combination or under all loads."""
        traffic = {
            name: load.peaks(lines[name] * load.factor, softness)
            for name, load in self.moving.items()
        }
        return self.combine_peaks(cases, traffic, factors, softness)

    def combine_peaks(
        self,
        cases: ByCase,
        traffic: dict[str, Peaks],
        factors: Factors | None,
        softness: Number | None,
    ) -> Peaks:
        """Likewise, where the moving loads have been placed."""
        worse = partial(larger, softness=softness)
        total = jnp.zeros((2, *cases.shape[1:]))
        rivals: dict[tuple[str, str | None, str | None], Peaks] = {}
        for name, peaks in (self._peaks_by_load(cases, softness) | traffic).items():
            if factors is not None:
                if name not in factors:
                    continue
                peaks = reduce(worse, [self._times(name, peaks, each) for each in factors[name]])
            optional, group, together = self.loads[name]
            if group is not None:
                rival = (group, together, None if together else name)
                rivals[rival] = rivals[rival] + peaks if rival in rivals else peaks
            else:
                total += worse(0.0, peaks) if optional else peaks
        groups: dict[str, Peaks] = {}
        for (group, _, _), peaks in rivals.items():
            groups[group] = worse(groups.get(group, 0.0), peaks)
        return sum(groups.values(), total)

    def _times(self, load: str, peaks: Peaks, factor: Number) -> Peaks:
        """The peaks of a load, times a factor of either sign.

        Reversed, its least reading becomes its largest. For a load in one position those are one
        reading, so the product alone is right.
        """
        if load not in self.moving and Case(load, reversible=True) not in self.cases:
            return peaks * factor
        return jnp.where(factor < 0, -peaks[::-1], peaks) * factor

    def _peaks_by_load(self, cases: ByCase, softness: Number | None) -> dict[str, Peaks]:
        by_load: dict[str, Peaks] = {}
        for (name, reversible), reading in zip(self.cases, cases, strict=True):
            if reversible:
                peaks = jnp.broadcast_to(larger(reading, -reading, softness), (2, *reading.shape))
            else:
                peaks = jnp.stack([reading, -reading])
            by_load[name] = by_load[name] + peaks if name in by_load else peaks
        return by_load


class DesignSituation(NamedTuple):
    """One state of the structure under one combination of its loads."""

    envelope: Envelope
    combination: str = ""
    factors: Factors | None = None
    """None if the model has no combinations, so that all its loads act."""

    @property
    def title(self) -> str:
        return ", ".join(name for name in (self.envelope.stage, self.combination) if name)

    def peaks(
        self, response: LinearResponse, softness: Number | None = None
    ) -> Float[Array, "2 measures rows stations"]:
        return self.envelope.peaks(response, self.factors, softness)
