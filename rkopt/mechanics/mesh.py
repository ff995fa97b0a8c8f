"""Stations and Gauss points along members, and running integrals over them."""

from functools import cache
from typing import NamedTuple, TypeVar

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

ArrayT = TypeVar("ArrayT", Array, np.ndarray, Array | np.ndarray)
"""What comes out is of the kind that went in, so that a fixed mesh folds into constants."""

_REFINEMENT = 4
"""The parts into which the mesh of the verdict cuts each segment of the optimiser's."""


class Mesh(NamedTuple):
    """Each member has `segments`, each cut again into `split`, so that finer meshes nest.

    A mesh that is not split is the optimiser's. It needs only first derivatives, and it saves
    work in the ways that the properties below name.
    """

    segments: int
    split: int = 1
    terms: int | None = None
    """Of the polynomials along each member in buckling and second order; None for the usual."""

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
        return self._replace(split=_REFINEMENT)

    def stations(
        self,
        breaks: Float[Array | np.ndarray, "members breaks"],
        further: Float[Array, "members further"] | None = None,
    ) -> Float[Array | np.ndarray, "members stations"]:
        """Fractions of each member: even steps, a pair about every break, and `further`."""
        members, count = breaks.shape
        fixed = not count and further is None
        xp = np if fixed else jnp  # a fixed mesh folds into constants
        coarse = np.tile(np.linspace(0, 1, self.segments + 1), (members, 1))
        if not fixed:
            # The further ones come first, so that each is the first of any that coincide with it.
            first = [] if further is None else [further]
            unsorted = xp.concatenate([*first, coarse, breaks - gap(), breaks + gap()], axis=1)
            coarse = xp.sort(unsorted.clip(0, 1))
        offsets = xp.diff(coarse)[..., None] * np.arange(self.split) / self.split
        starts = coarse[:, :-1, None] + offsets
        return xp.concatenate([starts.reshape(members, -1), coarse[:, -1:]], axis=1)

    def gauss(
        self, stations: Float[ArrayT, "members stations"]
    ) -> tuple[Float[ArrayT, "members gauss"], Float[ArrayT, "members gauss"]]:
        """The Gauss points between the stations, and their weights."""
        nodes, weights, _ = gauss_rule(self.order)
        members = len(stations)
        step = (stations[:, 1:] - stations[:, :-1])[..., None]
        points = stations[:, :-1, None] + step * nodes
        return points.reshape(members, -1), (step * weights).reshape(members, -1)


def epsilon() -> float:
    """The rounding error of the precision in use.

    Tolerances are powers of it, so that they serve in single and in double precision.
    """
    return float(jnp.finfo(jnp.result_type(float)).eps)


def gap() -> float:
    """How far the stations of a break stand from it, as a fraction of the member.

    Rounding cannot put them on the wrong side, and the sliver between them weighs nothing.
    """
    return epsilon() ** 0.75


def running(
    amounts: Float[ArrayT, "*cases gauss"], order: int
) -> tuple[Float[ArrayT, "*cases stations"], Float[ArrayT, "*cases gauss"]]:
    """Integrals from a member's start to its stations and to its Gauss points.

    `amounts` is the integrand times the Gauss weights. This is Gauss collocation, whose forward
    and backward integrals are adjoint, so flexibilities come out exactly symmetric.
    """
    _, _, shares = gauss_rule(order)
    segments = amounts.shape[-1] // order
    by_segment = amounts.reshape(*amounts.shape[:-1], segments, order)
    lies_before = np.triu(np.ones((segments, segments + 1)), 1)
    at_stations = by_segment.sum(-1) @ lies_before
    within = sum(by_segment[..., node, None] * shares[:, node] for node in range(order))
    at_gauss = at_stations[..., :-1, None] + within
    return at_stations, at_gauss.reshape(amounts.shape)


def mean_and_rise(order: int) -> Float[np.ndarray, "2 order"]:
    """Weights on a segment's Gauss points: for the mean of a line, and its rise to the end.

    Likewise they share out a force and its first moment on a segment among those points.
    """
    nodes, weights, _ = gauss_rule(order)
    return np.stack([weights, 3 * weights * (2 * nodes - 1)])


@cache
def gauss_rule(
    order: int,
) -> tuple[
    Float[np.ndarray, " order"], Float[np.ndarray, " order"], Float[np.ndarray, "order order"]
]:
    """Nodes and weights on [0, 1], and the share of each node's weight that lies before each."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    nodes = (nodes + 1) / 2
    weights = weights / 2
    powers = np.arange(1, order + 1)
    monomials = nodes[:, None] ** (powers - 1)
    integrals = nodes[:, None] ** powers / powers
    partial_weights = integrals @ np.linalg.inv(monomials)
    return nodes, weights, partial_weights / weights
