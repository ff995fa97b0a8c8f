"""Loads that move, and their worst effects from influence lines."""

from typing import Annotated, Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.loads.standing import MemberLoad
from rkopt.mechanics.frames.discrete import DiscreteFrame, Topology
from rkopt.mechanics.mesh import epsilon
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Force, LineLoad, Number, Unit

Lines = Float[Array, "2 *gauges chain segments"]
"""The mean of an influence line in each segment, and its rise to the segment's end."""
Peaks = Float[Array, "2 *gauges"]
"""The largest reading, and the largest of its negative."""


class Traffic(MemberLoad):
    """A downward load that moves along a chain of members, listed in order."""

    def _chain(self, topology: Topology) -> Int[np.ndarray, " chain"]:
        members = np.array(topology.members)
        return np.concatenate([np.flatnonzero(members == m) for m in topology.expand(self.members)])

    def _peaks(self, frame: DiscreteFrame, lines: Lines, softness: Any) -> Peaks:
        raise TypeError("choose a kind of traffic")

    def _position(self, force: np.ndarray, tilt: np.ndarray, x: np.ndarray) -> str:
        """In words, from the load on each segment, its first moment, and x at the stations."""
        raise TypeError("choose a kind of traffic")


class Lane(Traffic):
    """A downward force per metre of plan, on whatever parts are worst for each check."""

    kind = "lane"
    value: LineLoad

    def _peaks(self, frame: DiscreteFrame, lines: Lines, softness: Any) -> Peaks:
        members = frame.members
        amounts = self._on(frame, self.value) * jnp.abs(members.cos) * members.ds
        mean, rise = lines * members.by_segment(amounts).sum(-1)[self._chain(frame.topology)]
        # The area of a line that crosses zero within a segment is exact, and so it is smooth.
        rise = jnp.abs(rise)
        crosses = rise > jnp.maximum(jnp.abs(mean), 1e-15)
        ratio = jnp.where(crosses, mean / jnp.where(crosses, rise, 1.0), jnp.where(mean < 0, -1, 1))
        if softness is not None:  # where the lane ends, moving its end changes nothing at first
            ratio = jax.lax.stop_gradient(ratio)
        size = (ratio * mean + (1 - ratio**2) / 2 * rise).sum((-2, -1))
        net = mean.sum((-2, -1))
        return jnp.stack([size + net, size - net]) / 2

    def _position(self, force: np.ndarray, tilt: np.ndarray, x: np.ndarray) -> str:
        low, high = np.minimum(x[:, :-1], x[:, 1:]), np.maximum(x[:, :-1], x[:, 1:])
        density = np.abs(force) / np.maximum(high - low, 1e-6)
        covered = (density > 0.5 * density.max()) if np.ndim(self.value) == 0 else density > 0
        stretches: list[list[float]] = []
        for start, end in sorted(zip(low[covered], high[covered], strict=True)):
            if stretches and start <= stretches[-1][1] + 1e-6:
                stretches[-1][1] = max(stretches[-1][1], end)
            else:
                stretches.append([start, end])
        return "on x = " + " and ".join(f"{a:.1f} to {b:.1f} m" for a, b in stretches)


class Train(Traffic):
    """Axles at fixed distances, which cross in either direction and may stand partly beyond."""

    kind = "train"
    axles: tuple[Force, ...]
    """Their weights, downward."""
    spacing: tuple[Annotated[Number, Unit("m", "positive", plausible=(0, 100))], ...] = ()
    """In plan, from each axle to the next."""

    def validate(self) -> None:
        if not len(self.axles):
            raise InputError("axles", "list one or more axle loads")
        if len(self.spacing) != len(self.axles) - 1:
            needed = f"{len(self.axles)} axles need {len(self.axles) - 1} distances"
            raise InputError("spacing", f"{needed}, not {len(self.spacing)}")

    def _backward(self, topology: Topology) -> np.ndarray:
        """Which members of the chain are drawn against its order."""
        ends = topology.ends.T[self._chain(topology)]
        joint = ends[0, 1] if len(ends) > 1 and ends[0, 1] not in ends[1] else ends[0, 0]
        backward = []
        for index, (start, end) in zip(self._chain(topology), ends, strict=True):
            if joint not in (start, end):
                cause = f"list a chain in order: `{topology.members[index]}` does not follow on"
                raise InputError("members", cause)
            backward.append(joint == end)
            joint = start if joint == end else end
        return np.array(backward)[:, None]

    def _peaks(self, frame: DiscreteFrame, lines: Lines, softness: Any) -> Peaks:
        members, backward = frame.members, self._backward(frame.topology)

        def in_order(values: Any) -> Any:
            return jnp.where(backward, values[..., ::-1], values).reshape(*values.shape[:-2], -1)

        x = members.at_stations(members.x)[self._chain(frame.topology)]
        edges = jnp.pad(jnp.cumsum(in_order(jnp.abs(jnp.diff(x)))), (1, 0))
        mean, rise = in_order(lines[0]), in_order(lines[1] * np.where(backward, -1, 1))
        # Lines are straight between stations, so at a peak some axle is just beside one.
        behind = jnp.cumsum(jnp.array([0.0, *self.spacing]))
        offsets = behind - behind[:, None]
        beside = np.array([-1, 1])[:, None, None] * epsilon() ** 0.6 * edges[-1]
        offsets = jnp.concatenate([offsets + beside, beside - offsets]).reshape(-1, len(behind))
        places = (offsets[:, None] + edges[:, None]).reshape(-1, len(behind)).T
        readings = 0.0
        for axle, place in zip(self.axles, places, strict=True):
            segment = (jnp.searchsorted(edges, place, method="compare_all") - 1).clip(
                0, len(edges) - 2
            )
            length = edges[segment + 1] - edges[segment]
            within = 2 * (place - edges[segment]) / jnp.where(length > 0, length, 1.0) - 1
            weight = axle * ((place > 0) & (place < edges[-1]))
            readings += weight * mean[..., segment] + weight * within * rise[..., segment]
        return largest(jnp.stack([readings, -readings]), softness)

    def _position(self, force: np.ndarray, tilt: np.ndarray, x: np.ndarray) -> str:
        loaded = force != 0
        share = (1 + tilt[loaded] / force[loaded]) / 2
        places = np.sort(x[:, :-1][loaded] + share * np.diff(x)[loaded])
        return "with axles at x = " + ", ".join(f"{place:z.2f}" for place in places) + " m"


def largest(values: Float[Array, "*gauges choices"], softness: Any) -> Float[Array, "*gauges"]:
    """The largest choice; given a `softness`, with the kinks rounded over that width.

    The rounding is Boltzmann's mean, which is exact at a tie, so it never makes a limit of zero
    impossible to meet. It reads low by a fraction of the softness, which the re-check makes good.
    """
    if softness is None:
        return jnp.take_along_axis(values, jnp.argmax(values, -1, keepdims=True), -1)[..., 0]
    return (values * jax.nn.softmax(values / jnp.asarray(softness)[..., None], axis=-1)).sum(-1)


def larger(first: Any, second: Any, softness: Any) -> Any:
    """As `largest`, of two."""
    if softness is None:
        return jnp.where(first < second, second, first)
    return second + (first - second) * jax.nn.sigmoid((first - second) / softness)
