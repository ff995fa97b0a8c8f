"""What the analysis of any kind of shell hands to the criteria."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float, Int

from rkopt.model.check import Check, Whereabouts
from rkopt.parameters.units import Number
from rkopt.structures.shells.response import ShellResponse


class ShellStations(NamedTuple):
    """Where some values stand: on `members` × stations, or on many lines of those."""

    members: tuple[str, ...]
    x: Number
    y: Number
    bands: int = 0
    """If there are lines, the number of bands of them. Each band is checked at its worst line."""

    def worst(self, values: Float[Array, "*entries"]) -> tuple[Float[Array, "*kept"], Whereabouts]:
        """The values and their whereabouts, keeping only the worst line of each band."""
        if not self.bands:
            return values, Whereabouts(members=self.members, x=self.x, y=self.y)
        lines = self._lines_by_band(values.shape[-3])
        worst_line = values[..., lines, :, :].argmax(axis=-3, keepdims=True)

        def on_worst_line(array: Float[Array, "*entries"]) -> Float[Array, "*kept"]:
            by_band = array[..., lines, :, :]
            return jnp.take_along_axis(by_band, worst_line, axis=-3)[..., 0, :, :]

        worst, x, y = map(on_worst_line, jnp.broadcast_arrays(values, self.x, self.y))
        return worst, Whereabouts(members=self.members, x=x, y=y)

    def _lines_by_band(self, line_count: int) -> Int[np.ndarray, "bands band_lines"]:
        """The outer bands are centred on the first and the last line."""
        last = line_count - 1
        reach = last // (self.bands - 1) // 2
        middles = np.linspace(0, last, self.bands).round().astype(int)
        return (middles[:, None] + np.arange(-reach, reach + 1)).clip(0, last)


class ShellStresses(NamedTuple):
    """The stresses that the limits on compression and on tension apply to, tension positive."""

    least: Float[Array, "*leading members stations"]
    greatest: Float[Array, "*leading members stations"]
    stations: ShellStations


class MembraneState(NamedTuple):
    """What decides buckling, on square axes in the surface. All broadcast to the stations."""

    forces: tuple[Number, Number, Number]
    """xx, yy and xy, in N/m, with tension positive."""
    curvatures: tuple[Number, Number, Number]
    half_waves: tuple[Number, Number]
    """The longest buckles that fit along x and along y, in m."""
    thickness: Number


class RibState(NamedTuple):
    """A ring, a tie, or all edge members together."""

    material: str | None
    volume: Number
    stresses: ShellStresses


class ShellState(NamedTuple):
    """All that is known of one design. The compiler drops whatever is not used."""

    response: ShellResponse
    volume: Number
    """Of the shell without its ribs, in m³."""
    stresses: ShellStresses
    membrane: MembraneState
    ribs: Mapping[str, RibState] = MappingProxyType({})
    validity: Mapping[str, Check] = MappingProxyType({})
    """Checks that keep the design to shapes for which its theory holds."""
    sound: Bool[ArrayLike, ""] = True

    def with_values(self, **values: Number) -> "ShellState":
        """The state with these as the single figures of its response."""
        return self._replace(response=self.response.replace(values=values))


def ring_half_wave(radius: Number) -> Number:
    """The longest buckle round a closed cylinder, in m.

    A ring buckles in n = 2 waves, at a force of (n² − 1) D / R². Donnell's theory gives n² D / R²,
    so it is given √3 waves.
    """
    return np.pi * radius / np.sqrt(3)
