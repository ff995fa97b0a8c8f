"""The worst that a moving load can do, from influence lines."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.mechanics.frames.force_sets import Corner, Directions, Positions
from rkopt.mechanics.mesh import epsilon
from rkopt.mechanics.smoothing import largest_and_slopes
from rkopt.parameters.record import Record
from rkopt.parameters.units import Number

Lines = Float[Array, "2 *entries chain segments"]
"""The mean of an influence line in each segment, and its rise from there to the segment's end."""
Peaks = Float[Array, "2 *entries"]
"""The largest reading, and the largest of its negative."""
Sums = Callable[[Float[Array, "chain segments"], Lines], Peaks]
"""`Influence.sums` of some lines, for amounts of load and shares."""
ForceLines = Float[Array, "2 dofs rows stations chain segments"]
"""Those of N, V and M."""
AlongTheWay = Float[Array, "*entries way"]
OnSegments = Float[np.ndarray, "chain segments"]
SegmentEnds = Float[np.ndarray, "chain stations"]

_FLAT = 1e-15
"""An influence line that rises less than this in a segment is not divided by its rise."""
_SHORT_WAY = 128
"""Up to so many segments, a product of matrices reads the axles sooner than looking each up."""
_TOUCHING = 1e-6
"""In m: loaded stretches that are no further apart are described as one."""


class MovingLoad(Record, ABC):
    """A downward load that moves along a chain of members."""

    chain: tuple[int, ...]
    """The rows of those members, in order."""
    factor: Number

    @abstractmethod
    def peaks(self, lines: Lines, softness: Number | None) -> Peaks:
        """Over all its positions, before its factor."""

    def searched_peaks(self, lines: Lines, sums: Sums, softness: Number) -> Peaks:
        """`peaks` with its factor, for a search, which needs only first derivatives."""
        return self.peaks(lines * self.factor, softness)

    @abstractmethod
    def positions(self, lines: ForceLines) -> Positions:
        """The forces that it can cause, with its factor."""

    @abstractmethod
    def position(self, force: OnSegments, tilt: OnSegments, x: SegmentEnds) -> str:
        """In words, from the load on each segment and its first moment. Not for `jit`."""


class MovingLane(MovingLoad):
    """A line load that covers whatever parts are worst."""

    amounts: Float[Array | np.ndarray, "chain segments"]
    """The load on each segment when it is covered, in N."""
    even: bool
    """Whether it has one value all along."""

    def peaks(self, lines: Lines, softness: Number | None) -> Peaks:
        """The areas of the influence line above zero and below it.

        In a segment the line is m + r ξ, with ξ from -1 to 1. The mean of its magnitude is
        ρ m + (1 - ρ²) |r| / 2, where ρ is m / |r| if it crosses zero, and else the sign of m.
        That is exact, and so it is smooth where the lane ends within a segment.
        """
        mean, rise = lines * self.amounts
        ratio = _crossing(mean, rise)
        if softness is not None:  # where the lane ends, moving its end changes nothing at first
            ratio = jax.lax.stop_gradient(ratio)
        magnitude = (ratio * mean + (1 - ratio**2) / 2 * jnp.abs(rise)).sum((-2, -1))
        net = mean.sum((-2, -1))
        return jnp.stack([magnitude + net, magnitude - net]) / 2

    def searched_peaks(self, lines: Lines, sums: Sums, softness: Number) -> Peaks:
        """With ρ and the sign of r held, the magnitude is linear in the lines."""
        amounts = jnp.multiply(self.amounts, self.factor)
        mean, rise = jax.lax.stop_gradient(lines) * jax.lax.stop_gradient(amounts)
        ratio = _crossing(mean, rise)
        magnitude, net = sums(amounts, jnp.stack([ratio, (1 - ratio**2) / 2 * jnp.sign(rise)]))
        return jnp.stack([magnitude + net, magnitude - net]) / 2

    def positions(self, lines: ForceLines) -> Positions:
        covered = lines * (self.amounts * self.factor)
        return _LanePositions(covered.reshape(*covered.shape[:-2], -1))

    def position(self, force: OnSegments, tilt: OnSegments, x: SegmentEnds) -> str:
        low = np.minimum(x[:, :-1], x[:, 1:])
        high = np.maximum(x[:, :-1], x[:, 1:])
        density = np.abs(force) / np.maximum(high - low, _TOUCHING)
        covered = density > (density.max() / 2 if self.even else 0)
        stretches: list[list[float]] = []
        for start, end in sorted(zip(low[covered], high[covered], strict=True)):
            if stretches and start <= stretches[-1][1] + _TOUCHING:
                stretches[-1][1] = max(stretches[-1][1], end)
            else:
                stretches.append([start, end])
        return "on x = " + " and ".join(f"{start:.1f} to {end:.1f} m" for start, end in stretches)


def _crossing(
    mean: Float[Array, "*segments"], rise: Float[Array, "*segments"]
) -> Float[Array, "*segments"]:
    """ρ: the mean over the magnitude of the rise where a line crosses zero, and else its sign."""
    rise = jnp.abs(rise)
    crosses = rise > jnp.maximum(jnp.abs(mean), _FLAT)
    sign = jnp.where(mean < 0, -1, 1)
    return jnp.where(crosses, mean / jnp.where(crosses, rise, 1.0), sign)


@dataclass(frozen=True, eq=False)
class _LanePositions(Positions):
    lines: Float[Array, "2 dofs rows stations _way"]
    """Times the load on each segment."""

    def furthest(self, weights: Directions, softness: float | None) -> Corner:
        """The area above zero, as in `MovingLane.peaks`. It has no kink to round."""
        mean, rise = jnp.einsum("dmrs,udrsw->ursmw", weights, jax.lax.stop_gradient(self.lines))
        ratio = _crossing(mean, rise)
        forces = jnp.einsum("rsmw,drsw->dmrs", 1 + ratio, self.lines[0]) / 2
        forces += jnp.einsum("rsmw,drsw->dmrs", (1 - ratio**2) * jnp.sign(rise), self.lines[1]) / 4
        return Corner((weights * forces).sum(0), forces)


@dataclass(frozen=True, eq=False)
class _AxlePositions(Positions):
    forces: Float[Array, "dofs rows stations _trials"]

    def furthest(self, weights: Directions, softness: float | None) -> Corner:
        readings = jnp.einsum("dmrs,drst->rsmt", weights, jax.lax.stop_gradient(self.forces))
        if softness is None:
            forces = jnp.take_along_axis(self.forces, readings.argmax(-1)[None], axis=-1)
            forces = jnp.moveaxis(forces, -1, 1)
            return Corner((weights * forces).sum(0), forces)
        peaks, shares = largest_and_slopes(readings, softness)
        forces = jnp.einsum("rsmt,drst->dmrs", shares, self.forces)
        return Corner(jnp.moveaxis(peaks, -1, 0), forces)


class _PlacedAxles(NamedTuple):
    """Each axle's segment in each position that is tried, and its load and first moment there."""

    segment: Int[Array, "axles trials"]
    force: Float[Array, "axles trials"]
    tilt: Float[Array, "axles trials"]

    def readings(self, mean: AlongTheWay, rise: AlongTheWay) -> Float[Array, "*entries trials"]:
        way = mean.shape[-1]
        if way <= _SHORT_WAY:
            return mean @ self._spread(self.force, way) + rise @ self._spread(self.tilt, way)
        by_axle = [
            force * mean[..., segment] + tilt * rise[..., segment]
            for segment, force, tilt in zip(*self, strict=True)
        ]
        return sum(by_axle[1:], by_axle[0])

    def _spread(
        self, amounts: Float[Array, "axles trials"], way: int
    ) -> Float[Array, "way trials"]:
        """These amounts of the axles, on the segments where they stand."""
        return (amounts * (self.segment == np.arange(way)[:, None, None])).sum(1)

    def rounded_peaks(self, mean: AlongTheWay, rise: AlongTheWay, softness: Number) -> Peaks:
        """`largest` of the readings r, with first derivatives only.

        It is homogeneous in r and the softness s, so it equals Σ w r + s ∂/∂s, with w = ∂/∂r. With
        w held, the sum over the trials comes first and leaves one load on each segment. So no
        derivative is taken trial by trial, which would be most of the work of a search.
        """
        held, held_mean, held_rise, width = jax.lax.stop_gradient((self, mean, rise, softness))
        readings = held.readings(held_mean, held_rise)
        peaks, shares = largest_and_slopes(jnp.stack([readings, -readings]), width)
        shares = jnp.stack([shares[0], -shares[1]])

        by_lines = jnp.zeros_like(peaks)
        by_axles = jnp.zeros_like(peaks)
        for amounts, line in ((self.force, mean), (self.tilt, rise)):
            spread = self._spread(jax.lax.stop_gradient(amounts), mean.shape[-1]).T
            by_lines += (shares @ spread * line).sum(-1)
            for segment, amount in zip(self.segment, amounts, strict=True):
                by_axles += (shares * jax.lax.stop_gradient(line)[..., segment]) @ amount
        rounding = jax.lax.stop_gradient(peaks - by_lines) * softness / width
        return by_lines + rounding + by_axles - jax.lax.stop_gradient(by_axles)


class MovingAxles(MovingLoad):
    """Axles at fixed distances, which cross in either direction and may stand partly beyond."""

    weights: Float[Array | np.ndarray, " axles"]
    behind: Float[Array | np.ndarray, " axles"]
    """How far each is behind the first, in plan."""
    lengths: Float[Array | np.ndarray, "chain segments"]
    """Of the segments, in plan."""
    backward: tuple[bool, ...]
    """Which members of the chain are drawn against its order."""

    def peaks(self, lines: Lines, softness: Number | None) -> Peaks:
        mean, rise = self._lines_along_the_way(lines)
        axles = self._placed()
        if softness is not None:
            return axles.rounded_peaks(mean, rise, softness)
        # The best trials are found first, so that derivatives pass through those alone.
        held, *held_lines = jax.lax.stop_gradient((axles, mean, rise))
        readings = held.readings(*held_lines)
        best = jnp.stack([readings.argmax(-1), readings.argmin(-1)], axis=-1)
        segment, force, tilt = (values[:, best] for values in axles)
        under = [jnp.take_along_axis(line[None], segment, axis=-1) for line in (mean, rise)]
        greatest, least = jnp.moveaxis((force * under[0] + tilt * under[1]).sum(0), -1, 0)
        return jnp.stack([greatest, -least])

    def positions(self, lines: ForceLines) -> Positions:
        mean, rise = self._lines_along_the_way(lines * self.factor)
        return _AxlePositions(self._placed().readings(mean, rise))

    def position(self, force: OnSegments, tilt: OnSegments, x: SegmentEnds) -> str:
        loaded = force != 0
        share = (1 + tilt[loaded] / force[loaded]) / 2
        places = np.sort(x[:, :-1][loaded] + share * np.diff(x)[loaded])
        return "with axles at x = " + ", ".join(f"{place:z.2f}" for place in places) + " m"

    def _lines_along_the_way(self, lines: Lines) -> tuple[AlongTheWay, AlongTheWay]:
        """The mean, and the rise in the direction of the chain."""
        rise = lines[1] * np.where(self.backward, -1, 1)[:, None]
        return self._along_the_way(lines[0]), self._along_the_way(rise)

    def _along_the_way(
        self, values: Float[Array | np.ndarray, "*entries chain segments"]
    ) -> Float[Array, "*entries way"]:
        """The segments of all the members in one row, in the order in which they are crossed."""
        turned = jnp.where(np.array(self.backward)[:, None], values[..., ::-1], values)
        return turned.reshape(*values.shape[:-2], -1)

    def _placed(self) -> _PlacedAxles:
        edges = jnp.pad(jnp.cumsum(self._along_the_way(self.lengths)), (1, 0))
        place = self._trials(edges)
        segment = jnp.searchsorted(edges, place, method="compare_all") - 1
        segment = segment.clip(0, len(edges) - 2)
        length = edges[segment + 1] - edges[segment]
        within = 2 * (place - edges[segment]) / jnp.where(length > 0, length, 1.0) - 1
        force = self.weights[:, None] * ((place > 0) & (place < edges[-1]))
        return _PlacedAxles(segment, force, force * within)

    def _trials(self, edges: Float[Array, " edges"]) -> Float[Array, "axles trials"]:
        """Where the axles stand in each position that is tried.

        Lines are straight between stations, so at a peak some axle is just beside one. Each axle
        is put on either side of each station, with the train heading either way.
        """
        count = len(self.behind)
        offsets = self.behind - self.behind[:, None]
        beside = np.array([-1, 1])[:, None, None] * epsilon() ** 0.6 * edges[-1]
        offsets = jnp.concatenate([offsets + beside, beside - offsets]).reshape(-1, count)
        return (offsets[:, None] + edges[:, None]).reshape(-1, count).T
