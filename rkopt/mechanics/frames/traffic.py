"""The worst that a moving load can do, from influence lines."""

from abc import ABC, abstractmethod

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.mesh import epsilon
from rkopt.mechanics.smoothing import largest
from rkopt.parameters.record import Record
from rkopt.parameters.units import Number

Lines = Float[Array, "2 *entries chain segments"]
"""The mean of an influence line in each segment, and its rise from there to the segment's end."""
Peaks = Float[Array, "2 *entries"]
"""The largest reading, and the largest of its negative."""
OnSegments = Float[np.ndarray, "chain segments"]
SegmentEnds = Float[np.ndarray, "chain stations"]

_FLAT = 1e-15
"""An influence line that rises less than this in a segment is not divided by its rise."""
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
        rise = jnp.abs(rise)
        crosses = rise > jnp.maximum(jnp.abs(mean), _FLAT)
        sign = jnp.where(mean < 0, -1, 1)
        ratio = jnp.where(crosses, mean / jnp.where(crosses, rise, 1.0), sign)
        if softness is not None:  # where the lane ends, moving its end changes nothing at first
            ratio = jax.lax.stop_gradient(ratio)
        magnitude = (ratio * mean + (1 - ratio**2) / 2 * rise).sum((-2, -1))
        net = mean.sum((-2, -1))
        return jnp.stack([magnitude + net, magnitude - net]) / 2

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
        edges = jnp.pad(jnp.cumsum(self._along_the_way(self.lengths)), (1, 0))
        mean = self._along_the_way(lines[0])
        rise = self._along_the_way(lines[1] * np.where(self.backward, -1, 1)[:, None])
        readings = []
        for weight, place in zip(self.weights, self._trials(edges), strict=True):
            segment = jnp.searchsorted(edges, place, method="compare_all") - 1
            segment = segment.clip(0, len(edges) - 2)
            length = edges[segment + 1] - edges[segment]
            within = 2 * (place - edges[segment]) / jnp.where(length > 0, length, 1.0) - 1
            on_deck = weight * ((place > 0) & (place < edges[-1]))
            readings.append(on_deck * mean[..., segment] + on_deck * within * rise[..., segment])
        total = sum(readings[1:], readings[0])
        return largest(jnp.stack([total, -total]), softness)

    def position(self, force: OnSegments, tilt: OnSegments, x: SegmentEnds) -> str:
        loaded = force != 0
        share = (1 + tilt[loaded] / force[loaded]) / 2
        places = np.sort(x[:, :-1][loaded] + share * np.diff(x)[loaded])
        return "with axles at x = " + ", ".join(f"{place:z.2f}" for place in places) + " m"

    def _along_the_way(
        self, values: Float[Array | np.ndarray, "*entries chain segments"]
    ) -> Float[Array, "*entries way"]:
        """The segments of all the members in one row, in the order in which they are crossed."""
        turned = jnp.where(np.array(self.backward)[:, None], values[..., ::-1], values)
        return turned.reshape(*values.shape[:-2], -1)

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
