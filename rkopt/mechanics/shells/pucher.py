"""Pucher's equation over a rectangle, by collocation on a Chebyshev grid.

Under a vertical load p per plan area, a surface z and a stress function F obey

    z_xx F_yy − 2 z_xy F_xy + z_yy F_xx = p,    nx = F_yy,  ny = F_xx,  nxy = −F_xy.

The equation is the same in z as in F, so one solver finds forces from a form, and a form from
forces. Both problems are well posed only where the known function is curved like a dome.
"""

from functools import cache, partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import lu_factor, lu_solve
from jaxtyping import Array, Bool, Float
from numpy.polynomial import chebyshev

from rkopt.formulas.shells.membranes import PlanForces
from rkopt.mechanics.linalg import singly


class Grid(NamedTuple):
    """A plan with x along its `length` and y along its `width`, both from the middle, in m.

    A function on it is held as its values at the inner `nodes` each way, and is 0 at the edges.
    """

    length: Any
    width: Any
    degree: int = 24

    @property
    def nodes(self) -> Float[np.ndarray, " nodes"]:
        """The inner nodes along either side, from −1 to 1."""
        return chebyshev.chebpts2(self.degree + 1)[1:-1]

    def at(
        self, values: Float[Array, "nodes nodes"], u: np.ndarray, v: np.ndarray, dx: int, dy: int
    ) -> Float[Array, "*points"]:
        """A function, differentiated `dx` and `dy` times, at x = u length/2 and y = v width/2."""
        along, across = (_basis(self.degree, *pair) for pair in ((u, dx), (v, dy)))
        scale = (2 / self.length) ** dx * (2 / self.width) ** dy
        return scale * ((along @ values) * across).sum(-1)

    def forces(
        self, function: Float[Array, "nodes nodes"], u: np.ndarray, v: np.ndarray
    ) -> PlanForces:
        """The forces that a stress function stands for, in N/m."""
        nx, ny, twist = (self.at(function, u, v, *order) for order in ((0, 2), (2, 0), (1, 1)))
        return PlanForces(nx, ny, -twist)


def stress_function(
    grid: Grid, curvatures: tuple[Any, Any, Any], load: Any
) -> Float[Array, "nodes nodes"]:
    """F of a dome on four diaphragms, from z_xx, z_yy, z_xy and the load at the nodes."""
    xx, yy, xy = curvatures
    return _solver(grid, PlanForces(yy, xx, -xy))(load)


def find_form(
    grid: Grid, forces: PlanForces, plan_load: Any, weight: Any = 0.0
) -> tuple[Float[Array, "nodes nodes"], Bool[Array, ""]]:
    """The heights, above level edges, of the surface that carries its loads by these forces.

    The forces at the nodes must balance in plan and be compressive in every direction. `weight`
    is per surface area; the flag is false if they are too small to carry it.
    """
    solve = _solver(grid, forces)
    slope = _basis(grid.degree, grid.nodes, 1)

    def improve(heights: Float[Array, "nodes nodes"], _: None) -> tuple[Any, Any]:
        steep = (slope @ heights * 2 / grid.length) ** 2 + (heights @ slope.T * 2 / grid.width) ** 2
        better = solve(plan_load + weight * jnp.sqrt(1 + steep))
        return better, jnp.abs(better - heights).sum()

    heights, changes = jax.lax.scan(improve, jnp.zeros(slope.shape), length=24)
    return heights, changes[-1] <= 1e-6 * changes[0]


def _solver(grid: Grid, weights: PlanForces) -> Any:
    """Solves nx f_xx + 2 nxy f_xy + ny f_yy = load for any load, with one factorisation."""
    first, second = (_basis(grid.degree, grid.nodes, order) for order in (1, 2))
    same = np.eye(len(first))
    terms = (
        (weights.nx * 4 / grid.length**2, second, same),
        (weights.ny * 4 / grid.width**2, same, second),
        (weights.nxy * 8 / (grid.length * grid.width), first, first),
    )
    matrix: Any = sum(
        jnp.broadcast_to(weight, same.shape)[..., None, None] * x[:, None, :, None] * y[:, None]
        for weight, x, y in terms
    )
    factors = singly(lambda a: lu_factor(a))(jax.lax.stop_gradient(matrix.reshape(same.size, -1)))

    def substitute(transposed: int, _: Any, values: Any) -> Any:
        solved = singly(lambda lu, b: lu_solve(lu, b, transposed))(factors, values.ravel())
        return solved.reshape(values.shape)

    def solve(load: Any) -> Float[Array, "nodes nodes"]:
        return jax.lax.custom_linear_solve(
            lambda values: sum(weight * (x @ values @ y.T) for weight, x, y in terms),
            load + jnp.zeros(same.shape),
            partial(substitute, 0),
            partial(substitute, 1),
        )

    return solve


def _basis(degree: int, points: np.ndarray, derivative: int) -> Float[np.ndarray, "*points nodes"]:
    series = chebyshev.chebder(_cardinals(degree), derivative)
    return np.moveaxis(chebyshev.chebval(points, series), 0, -1)


@cache
def _cardinals(degree: int) -> Float[np.ndarray, "terms nodes"]:
    """For each inner node, the series that is 1 there and 0 at the other nodes."""
    return np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts2(degree + 1), degree))[:, 1:-1]
