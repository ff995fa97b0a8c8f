"""Pucher's equation over a rectangle, by collocation on a Chebyshev grid.

Under a vertical load p per plan area, a surface z and a stress function F obey

    z_xx F_yy − 2 z_xy F_xy + z_yy F_xx = p,    nx = F_yy,  ny = F_xx,  nxy = −F_xy.

The equation is the same in z as in F, so one solver finds forces from a form, and a form from
forces. Both problems are well posed only where the known function is curved like a dome.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import lu_factor, lu_solve
from jaxtyping import Array, Bool, Float
from numpy.polynomial import chebyshev

from rkopt.formulas.shells.membranes import PlanForces
from rkopt.mechanics.linalg import singly
from rkopt.parameters.units import Number

PlanCoordinates: TypeAlias = Float[np.ndarray, "*#points"]
"""u = 2 x / length or v = 2 y / width, each from −1 to 1. They are known before tracing."""
NodalValues: TypeAlias = Float[Array, "nodes nodes"]
"""A function at the inner nodes of a grid, with x on the first axis."""

_FORM_ITERATIONS = 24
"""Of the self-weight, which grows with the slope of the surface that carries it."""
_FORM_SETTLED = 1e-6
"""The last change of the heights over the first. Above it the weight outgrows the forces."""


class ChebyshevGrid(NamedTuple):
    """A plan with x along its `length` and y along its `width`, both from the middle, in m.

    A function on it is held as its values at the inner `nodes` each way, and is 0 at the edges.
    """

    length: Number
    width: Number
    degree: int = 24

    @property
    def nodes(self) -> Float[np.ndarray, " nodes"]:
        """The inner nodes along either side, from −1 to 1."""
        return chebyshev.chebpts2(self.degree + 1)[1:-1]

    def node_coordinates(self) -> tuple[PlanCoordinates, PlanCoordinates]:
        """u and v of every inner node."""
        u, v = np.meshgrid(self.nodes, self.nodes, indexing="ij")
        return u, v

    def derivative_scale(self, dx: int, dy: int) -> Number:
        """What turns a derivative by u and v into one by x and y."""
        return (2 / self.length) ** dx * (2 / self.width) ** dy

    def at(
        self, values: NodalValues, u: PlanCoordinates, v: PlanCoordinates, dx: int, dy: int
    ) -> Float[Array, "*#points"]:
        """A function, differentiated `dx` times by x and `dy` times by y."""
        along = _basis(self.degree, u, dx)
        across = _basis(self.degree, v, dy)
        return (jnp.matmul(along, values) * across).sum(-1) * self.derivative_scale(dx, dy)

    def forces(self, function: NodalValues, u: PlanCoordinates, v: PlanCoordinates) -> PlanForces:
        """The forces that a stress function stands for, in N/m."""
        return PlanForces(
            nx=self.at(function, u, v, 0, 2),
            ny=self.at(function, u, v, 2, 0),
            nxy=-self.at(function, u, v, 1, 1),
        )


def stress_function(
    grid: ChebyshevGrid, curvatures: tuple[Number, Number, Number], load: Number
) -> NodalValues:
    """F of a dome on four diaphragms, from z_xx, z_yy, z_xy and the load at the nodes."""
    xx, yy, xy = curvatures
    return _solver(_operator(grid, yy, xx, -xy))(load)


def find_form(
    grid: ChebyshevGrid, forces: PlanForces, plan_load: Number, weight: Number = 0.0
) -> tuple[NodalValues, Bool[Array, ""]]:
    """The heights, above level edges, of the surface that carries its loads by these forces.

    The forces at the nodes must balance in plan and be compressive in every direction. `weight`
    is per surface area; the flag is false if they are too small to carry it.
    """
    solve = _solver(_operator(grid, *forces))
    derivative = _basis(grid.degree, grid.nodes, 1)

    def improve(heights: NodalValues, _: None) -> tuple[NodalValues, Float[Array, ""]]:
        slope_x = derivative @ heights * 2 / grid.length
        slope_y = heights @ derivative.T * 2 / grid.width
        area_ratio = jnp.sqrt(1 + (slope_x**2 + slope_y**2))
        better = solve(plan_load + weight * area_ratio)
        return better, jnp.abs(better - heights).sum()

    flat = jnp.zeros(derivative.shape)
    heights, changes = jax.lax.scan(improve, flat, length=_FORM_ITERATIONS)
    return heights, changes[-1] <= _FORM_SETTLED * changes[0]


class _OperatorTerm(NamedTuple):
    """A coefficient at each node, times a derivative along x and one along y."""

    coefficient: Number
    along_x: Float[np.ndarray, "nodes nodes"]
    along_y: Float[np.ndarray, "nodes nodes"]

    def apply(self, values: NodalValues) -> NodalValues:
        return (jnp.matmul(self.along_x, values) @ self.along_y.T) * self.coefficient

    def matrix(self) -> Float[Array, "nodes nodes nodes nodes"]:
        """From the values on the last two axes to the result on the first two."""
        coefficient = jnp.broadcast_to(self.coefficient, self.along_x.shape)
        return coefficient[..., None, None] * self.along_x[:, None, :, None] * self.along_y[:, None]


def _operator(grid: ChebyshevGrid, a: Number, b: Number, c: Number) -> list[_OperatorTerm]:
    """The terms of a f_xx + b f_yy + 2 c f_xy."""
    first = _basis(grid.degree, grid.nodes, 1)
    second = _basis(grid.degree, grid.nodes, 2)
    identity = np.eye(len(first))
    return [
        _OperatorTerm(a * 4 / grid.length**2, second, identity),
        _OperatorTerm(b * 4 / grid.width**2, identity, second),
        _OperatorTerm(c * 8 / (grid.length * grid.width), first, first),
    ]


def _solver(terms: list[_OperatorTerm]) -> Callable[[Number], NodalValues]:
    """Solves for any load, and for all derivatives, with one factorisation."""
    xx, yy, xy = terms
    count = len(xx.along_x)
    matrix = (xx.matrix() + yy.matrix() + xy.matrix()).reshape(count**2, count**2)
    factors = singly(lambda a: lu_factor(a))(jax.lax.stop_gradient(matrix))

    def apply(values: NodalValues) -> NodalValues:
        return xx.apply(values) + yy.apply(values) + xy.apply(values)

    def substitute(transposed: int, _: Callable, values: NodalValues) -> NodalValues:
        solved = singly(lambda lu, b: lu_solve(lu, b, transposed))(factors, values.ravel())
        return solved.reshape(values.shape)

    def solve(load: Number) -> NodalValues:
        return jax.lax.custom_linear_solve(
            apply,
            load + jnp.zeros((count, count)),
            solve=partial(substitute, 0),
            transpose_solve=partial(substitute, 1),
        )

    return solve


def _basis(
    degree: int, points: Float[np.ndarray, "*points"], derivative: int
) -> Float[np.ndarray, "*points nodes"]:
    """What each inner node's value adds to a derivative at these points."""
    series = chebyshev.chebder(_cardinals(degree), derivative)
    return np.moveaxis(chebyshev.chebval(points, series), 0, -1)


@cache
def _cardinals(degree: int) -> Float[np.ndarray, "terms nodes"]:
    """For each inner node, the series that is 1 there and 0 at the other nodes."""
    vandermonde = chebyshev.chebvander(chebyshev.chebpts2(degree + 1), degree)
    return np.linalg.inv(vandermonde)[:, 1:-1]
