"""Dome-like surfaces on four diaphragms, by Pucher's stress function."""

from abc import abstractmethod
from functools import partial

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.shells.membranes import PlanForces, principal_values
from rkopt.mechanics.shells.pucher import (
    ChebyshevGrid,
    NodalValues,
    PlanCoordinates,
    stress_function,
)
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Coordinate, Length
from rkopt.structures.shells.surface import (
    Edges,
    MiddleSurface,
    PlanValues,
    RoofLoading,
    SolvedSurface,
    Surface,
)

_FLATTEST = 0.01
"""A dome's least curvature, as a part of its typical one. A membrane fails as this nears zero."""
_AT_CORNER = 1e-12
"""Keeps the shares of the two forces defined at a corner, where both would be zero."""
_VALIDATION_POINTS = 41
"""Along each side, at which a table of heights must curve downwards."""


class Elliptic(Surface):
    """A surface that is curved like a dome everywhere, on four diaphragms."""

    thrusts = False

    @abstractmethod
    def height_table(self) -> Float[Array | np.ndarray, "rows columns"]:
        """Heights at even steps over the plan: rows from front to back, each from left to right."""

    def why_ill_posed(self, edges: Edges, self_weight: bool) -> str | None:
        if "free" in edges.kinds():
            return (
                "at a free edge of a dome-like membrane, the least error in shape or load grows "
                "without bound: it needs a diaphragm on every side"
            )
        if "held" in edges.kinds():
            return (
                "at a held edge of a dome-like membrane, equilibrium leaves the thrust open: use "
                "diaphragms, or choose the thrust with a surface of kind `found`"
            )
        return None

    def solve(self, loading: RoofLoading) -> SolvedSurface:
        grid = loading.grid
        shape = MiddleSurface.through(grid, self.height_table())
        u, v = grid.node_coordinates()
        xx, yy, xy = shape.curvatures(u, v)
        least, typical = _least_curvature(xx, yy, xy)
        # A trial shape beyond the limit is solved as a dome, so that the search can come back.
        shortfall = jnp.maximum(_FLATTEST / 2 * typical - least, 0)
        curvatures = (xx - shortfall, yy - shortfall, xy)
        function = stress_function(grid, curvatures, _load(loading, shape, u, v))
        return SolvedSurface(
            shape,
            forces=partial(_balanced_forces, loading, shape, function),
            edge_forces=partial(_edge_forces, grid, function),
        )

    def flatness(
        self, shape: MiddleSurface, u: PlanCoordinates, v: PlanCoordinates
    ) -> Float[Array, "*#points"]:
        least, typical = _least_curvature(*shape.curvatures(u, v))
        return 1 + _FLATTEST - least / typical


class Paraboloid(Elliptic):
    """An elliptic paraboloid. Its crown is the sum of the two rises above its corners."""

    kind = "paraboloid"
    rise_x: Length
    """Of every section along x."""
    rise_y: Length

    def height_table(self) -> Float[Array | np.ndarray, "3 3"]:
        middle = np.array([0.0, 1.0, 0.0])
        return self.rise_x * middle + self.rise_y * middle[:, None]


class HeightGrid(Elliptic):
    """A smooth surface through heights at even steps over the plan, edges included."""

    kind = "grid"
    heights: tuple[tuple[Coordinate, ...], ...]
    """Rows from front to back, each from left to right."""

    def height_table(self) -> Float[Array, "rows columns"]:
        return jnp.asarray(self.heights, dtype=float)

    def validate(self) -> None:
        counts = {len(row) for row in self.heights}
        if len(counts) != 1 or min(len(self.heights), *counts) < 3:
            raise InputError("heights", "needs three or more equal rows of three or more heights")
        any_plan = ChebyshevGrid(2.0, 2.0)  # stretching the plan changes no curvature's sign
        shape = MiddleSurface.through(any_plan, np.asarray(self.heights, dtype=float))
        along = np.linspace(-1, 1, _VALIDATION_POINTS)
        xx, yy, xy = shape.curvatures(*np.meshgrid(along, along))
        if np.any(xx >= 0) or np.any(xx * yy <= xy**2):
            raise InputError(
                "heights",
                "must curve downwards in every direction, everywhere: on four diaphragms a flat, "
                "cylindrical or saddle-shaped membrane in general has no solution",
            )


def _load(
    loading: RoofLoading, shape: MiddleSurface, u: PlanCoordinates, v: PlanCoordinates
) -> PlanValues:
    """Downwards, per plan area."""
    return loading.plan_load + loading.weight * shape.area_ratio(u, v)


def _balanced_forces(
    loading: RoofLoading,
    shape: MiddleSurface,
    function: NodalValues,
    u: PlanCoordinates,
    v: PlanCoordinates,
) -> PlanForces:
    """Between nodes, the force along the nearer edge takes up what is out of balance.

    Pucher's equation holds at the nodes alone. Its residual r is shared out as

        Δnx = r wx / (wx z_xx + wy z_yy),   wx = (1 − u²) z_xx,

    and likewise in y, so that the force across each edge stays zero.
    """
    nx, ny, nxy = loading.grid.forces(function, u, v)
    xx, yy, xy = shape.curvatures(u, v)
    residual = _load(loading, shape, u, v) - xx * nx - yy * ny - 2 * xy * nxy
    share_x = xx * (1 - u**2 + _AT_CORNER)
    share_y = yy * (1 - v**2 + _AT_CORNER)
    correction = residual / (share_x * xx + share_y * yy)
    return PlanForces(nx + correction * share_x, ny + correction * share_y, nxy)


def _edge_forces(
    grid: ChebyshevGrid, function: NodalValues, along: Float[np.ndarray, " stations"]
) -> Float[Array, "4 stations"]:
    """The shear, −F_xy, sums along an edge to the slope of F across it."""
    sides = np.array([[-1.0], [1.0]])
    front_and_back = grid.at(function, along, sides, 0, 1)
    left_and_right = grid.at(function, sides, along, 1, 0)
    return jnp.concatenate([-sides * front_and_back, -sides * left_and_right])


def _least_curvature(
    xx: PlanValues, yy: PlanValues, xy: PlanValues
) -> tuple[Float[Array, "*#points"], Float[Array, ""]]:
    """The least downward curvature at each point, and a typical curvature of the whole."""
    least, _ = principal_values(-xx, -yy, xy)
    return jnp.asarray(least), jnp.sqrt(jnp.mean(xx**2 + yy**2 + 2 * xy**2) / 2)
