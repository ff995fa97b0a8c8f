"""What the surface of a membrane roof must say for itself, and the edges that it stands on."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, Literal, NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float

from rkopt.formulas.shells.membranes import PlanForces
from rkopt.mechanics.shells.pucher import ChebyshevGrid, PlanCoordinates
from rkopt.parameters.record import Record
from rkopt.parameters.units import Number

Edge: TypeAlias = Literal["free", "diaphragm", "held"]
PlanValues: TypeAlias = Float[Array | np.ndarray, "*#points"]
"""A value at each of some `PlanCoordinates`."""

SIDES = ("front", "back", "left", "right")
_SPLINE_DEGREE = 5
"""Quintic, so that curvature is smooth."""


class Edges(Record):
    """What each side of a roof can take: nothing, shear alone (a diaphragm), or any force.

    x runs from left to right, and y from front to back.
    """

    front: Edge = "diaphragm"
    back: Edge = "diaphragm"
    left: Edge = "diaphragm"
    right: Edge = "diaphragm"

    def kinds(self) -> set[Edge]:
        """Those that occur on any side."""
        return {self.front, self.back, self.left, self.right}


class RoofLoading(NamedTuple):
    """A roof's plan, edges and loads."""

    grid: ChebyshevGrid
    edges: Edges
    plan_load: Number
    weight: Number
    """Per surface area."""


class MiddleSurface(NamedTuple):
    """The height z of a roof over its plan."""

    derivative: Callable[[PlanCoordinates, PlanCoordinates, int, int], PlanValues]
    """Takes u, v, and how often to differentiate by x and by y."""

    @classmethod
    def through(
        cls, grid: ChebyshevGrid, heights: Float[Array | np.ndarray, "rows columns"]
    ) -> "MiddleSurface":
        """The spline through rows of heights, from front to back and each from left to right."""
        rows, columns = heights.shape

        def derivative(u: PlanCoordinates, v: PlanCoordinates, dx: int, dy: int) -> PlanValues:
            across = _spline_basis(rows, v, dy) @ heights
            along = _spline_basis(columns, u, dx)
            return (across * along).sum(-1) * grid.derivative_scale(dx, dy)

        return cls(derivative)

    def height(self, u: PlanCoordinates, v: PlanCoordinates) -> PlanValues:
        return self.derivative(u, v, 0, 0)

    def slopes(self, u: PlanCoordinates, v: PlanCoordinates) -> tuple[PlanValues, PlanValues]:
        """z_x and z_y."""
        return self.derivative(u, v, 1, 0), self.derivative(u, v, 0, 1)

    def curvatures(
        self, u: PlanCoordinates, v: PlanCoordinates
    ) -> tuple[PlanValues, PlanValues, PlanValues]:
        """z_xx, z_yy and z_xy."""
        return self.derivative(u, v, 2, 0), self.derivative(u, v, 0, 2), self.derivative(u, v, 1, 1)

    def area_ratio(self, u: PlanCoordinates, v: PlanCoordinates) -> Float[Array, "*#points"]:
        """Surface area per plan area."""
        slope_x, slope_y = self.slopes(u, v)
        return jnp.sqrt(1 + slope_x**2 + slope_y**2)


class TieForces(NamedTuple):
    """What would relieve the supports of their thrust."""

    forces: Float[Array, " ties"]
    total_length: Number


class SolvedSurface(NamedTuple):
    """A roof's shape and forces, as functions of the place on its plan."""

    shape: MiddleSurface
    forces: Callable[[PlanCoordinates, PlanCoordinates], PlanForces]
    edge_forces: Callable[[Float[np.ndarray, " stations"]], Float[Array, "4 stations"]]
    """The horizontal tension in the edge member of each of the `SIDES`, from −1 to 1 along it."""
    ties: TieForces | None = None
    sound: Bool[ArrayLike, ""] = True


class Surface(Record, ABC):
    """The shape of a roof."""

    kind: ClassVar[str]
    thrusts: ClassVar[bool] = True
    """Whether it thrusts outwards, so that ties can relieve its supports."""
    singular_corners: ClassVar[bool] = True
    """Whether its shear or twist is infinite at the corners."""

    @abstractmethod
    def solve(self, loading: RoofLoading) -> SolvedSurface:
        """Its shape and its membrane forces."""

    @abstractmethod
    def why_ill_posed(self, edges: Edges, self_weight: bool) -> str | None:
        """Why a membrane of this shape cannot be solved on these edges, if so."""

    def flatness(
        self, shape: MiddleSurface, u: PlanCoordinates, v: PlanCoordinates
    ) -> Float[Array, "*#points"] | None:
        """Values that exceed 1 where the curvature is about to change its sign, if it can."""
        return None

    def from_support(self, along: Float[np.ndarray, " places"]) -> Float[np.ndarray, "4 places"]:
        """Where places from −1 to 1 along each side lie in an edge member's profile.

        The profile starts at a support. By default there is one at every corner.
        """
        return np.tile(1 - abs(along), (len(SIDES), 1))


def _spline_basis(
    count: int, points: Float[np.ndarray, "*places"], derivative: int
) -> Float[np.ndarray, "*places count"]:
    """What each of `count` evenly spaced values adds to a derivative of their spline."""
    from scipy.interpolate import make_interp_spline  # slow to load, and few runs need it

    degree = min(count - 1, _SPLINE_DEGREE)
    spline = make_interp_spline(np.linspace(-1, 1, count), np.eye(count), degree)
    return spline(points, derivative)
