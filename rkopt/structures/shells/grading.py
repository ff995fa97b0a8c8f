"""Stations along a meridian, crowded where the bending at an edge dies out."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.mesh import Mesh, gap, gauss_rule
from rkopt.mechanics.shells.revolution import ORDER
from rkopt.parameters.units import Number

_EDGE_ZONES = 6
"""The bending zones at the two ends of a piece together, in units of the decay length 1/k."""
_EVEN = 1e-3
"""A crowding that leaves the stations all but evenly spaced. Zero would divide by zero."""


class MeridianMesh(NamedTuple):
    """Fractions of a meridian from its top."""

    places: Float[Array, " places"]
    """The stations, and then the Gauss points."""
    weights: Float[Array, " points"]
    """Of the Gauss points."""

    @property
    def station_count(self) -> int:
        return len(self.places) - len(self.weights)


def meridian_mesh(
    mesh: Mesh,
    ends: Float[np.ndarray, " ends"],
    decay: Float[Array | np.ndarray, " pieces"] | None,
) -> MeridianMesh:
    """A mesh of the pieces between `ends`, which run from 0 to 1.

    `decay` is the length of each piece times the rate at which an edge disturbance dies out in
    it. The greater it is, the more the stations crowd towards both ends; with None they do not.
    """
    crowding = jnp.full((len(ends) - 1, 1), _EVEN) if decay is None else _crowding(decay)
    stations = _stations(mesh, ends, crowding)
    nodes, weights, _ = gauss_rule(ORDER)
    steps = jnp.diff(stations)[:, None]
    points = stations[:-1, None] + steps * nodes
    return MeridianMesh(jnp.concatenate([stations, points.ravel()]), (steps * weights).ravel())


def _crowding(decay: Number) -> Float[Array, "pieces 1"]:
    """The c of `_stations`. The end steps shrink as c / sinh c, and so keep pace with the zones."""
    zones = jnp.asarray(decay / _EDGE_ZONES)[:, None]
    return jnp.arcsinh(zones * (1 + jnp.arcsinh(zones)))


def _stations(
    mesh: Mesh, ends: Float[np.ndarray, " ends"], crowding: Float[Array, "pieces 1"]
) -> Float[Array, " stations"]:
    """Even steps t in a piece move to (1 + tanh(c (t − ½)) / tanh(c / 2)) / 2.

    Each piece stops just short of its ends, so that a step in a profile lies between stations.
    """
    segments = int(np.ceil(mesh.segments / np.sqrt(len(crowding))))
    even = np.linspace(0, 1, segments * mesh.split + 1)
    spread = (1 + jnp.tanh(crowding * (even - 0.5)) / jnp.tanh(crowding / 2)) / 2

    aside = gap()
    starts = ends[:-1, None] + aside
    lengths = np.diff(ends)[:, None] - 2 * aside
    within = starts + lengths * spread
    # The gap after a piece is split like any segment, so that finer meshes nest.
    in_gaps = ends[1:, None] + aside * np.linspace(-1, 1, mesh.split + 1)[1:-1]
    count = within.size + in_gaps[:-1].size  # the last piece has no gap after it
    stations = jnp.concatenate([within, in_gaps], axis=1).ravel()[:count]
    return stations.at[0].set(0).at[-1].set(1)
