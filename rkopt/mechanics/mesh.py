"""Stations and Gauss points along members, and running integrals over them."""

from functools import cache
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float


class Mesh(NamedTuple):
    """Each member has `segments`, each cut again into `split`, so that finer meshes nest.

    A mesh that is not split is the optimiser's. It needs only first derivatives, and it saves
    work in the ways that the properties below name.
    """

    segments: int
    split: int = 1

    @property
    def searching(self) -> bool:
        return self.split == 1

    @property
    def rounds_kinks(self) -> bool:
        """Whether envelopes are softened where one arrangement takes over from another."""
        return self.split == 1

    @property
    def explains(self) -> bool:
        """Whether the worst arrangements of the loads are worked out."""
        return self.split > 1

    @property
    def verifies(self) -> bool:
        """Whether the solver refines, and accuracy and mechanisms are tested."""
        return self.split > 1

    @property
    def thorough(self) -> bool:
        """Whether more loadings and more polynomial terms are tried."""
        return self.split > 1

    @property
    def order(self) -> int:
        """Gauss points in a segment. Three are exact for a prismatic beam under linear load."""
        return 2 if self.split == 1 else 3

    def refined(self) -> "Mesh":
        """The mesh on which every result is checked and reported."""
        return Mesh(self.segments, 4)

    def stations(
        self, breaks: Float[ArrayLike, "members breaks"]
    ) -> Float[Array, "members stations"]:
        """Fractions of each member: even steps, and one station on either side of every break."""
        members, count = np.shape(breaks)
        t: Any = np.tile(np.linspace(0, 1, self.segments + 1), (members, 1))
        xp: Any = jnp if count else np  # a fixed mesh folds into constants
        if count:
            t = jnp.sort(jnp.concatenate([t, breaks - gap(), breaks + gap()], axis=1).clip(0, 1))
        steps = t[:, :-1, None] + xp.diff(t)[..., None] * np.arange(self.split) / self.split
        return xp.concatenate([steps.reshape(members, -1), t[:, -1:]], axis=1)

    def gauss(self, stations: Float[Array, "members stations"]) -> tuple[Any, Any]:
        """The Gauss points between the stations and their weights, each [members, points]."""
        nodes, weights, _ = gauss_rule(self.order)
        step = (stations[:, 1:] - stations[:, :-1])[..., None]
        points = stations[:, :-1, None] + step * nodes
        return points.reshape(len(stations), -1), (step * weights).reshape(len(stations), -1)


def epsilon() -> float:
    """The rounding error of the precision in use."""
    return float(jnp.finfo(jnp.result_type(float)).eps)


def gap() -> float:
    """How far the stations of a break stand from it, as a fraction of the member."""
    return epsilon() ** 0.75


def running(
    amounts: Float[Array, "*cases points"], order: int
) -> tuple[Float[Array, "*cases stations"], Float[Array, "*cases points"]]:
    """Integrals from a member's start to its stations and to its Gauss points.

    `amounts` is the integrand times the Gauss weights. This is Gauss collocation, whose forward
    and backward integrals are adjoint, so flexibilities come out exactly symmetric.
    """
    count = amounts.shape[-1] // order
    by_segment = amounts.reshape(*amounts.shape[:-1], count, order)
    at_stations = by_segment.sum(-1) @ np.triu(np.ones((count, count + 1)), 1)
    within = sum(by_segment[..., g, None] * gauss_rule(order)[2][:, g] for g in range(order))
    return at_stations, (at_stations[..., :-1, None] + within).reshape(amounts.shape)


@cache
def gauss_rule(order: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Nodes and weights on [0, 1], and the share of each node's weight that lies before each."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    nodes, weights = (nodes + 1) / 2, weights / 2
    powers = np.arange(1, order + 1)
    partial = (nodes[:, None] ** powers / powers) @ np.linalg.inv(nodes[:, None] ** (powers - 1))
    return nodes, weights, partial / weights
