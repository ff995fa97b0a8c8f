"""Surfaces of membrane roofs, each with the edges that suit its curvature."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np

from rkopt.formulas.shells.membranes import PlanForces, hypar_forces, principal_values
from rkopt.mechanics.shells.pucher import Grid, find_form, stress_function
from rkopt.parameters.profiles import value_at
from rkopt.parameters.record import InputError, Record
from rkopt.parameters.units import Coordinate, Length, Number, Unit

Edge: TypeAlias = Literal["free", "diaphragm", "held"]
Thrust: TypeAlias = Annotated[Number, Unit("N/m", "positive", varies=True, plausible=(100, 1e9))]

_FLATTEST = 0.01
"""A dome's least curvature, as a part of its typical one. A membrane fails as this nears zero."""


class Edges(Record):
    """What each side of a roof can take: nothing, shear alone (a diaphragm), or any force.

    x runs from left to right, and y from front to back.
    """

    front: Edge = "diaphragm"
    back: Edge = "diaphragm"
    left: Edge = "diaphragm"
    right: Edge = "diaphragm"


class Loading(NamedTuple):
    """A roof's plan, edges and loads."""

    grid: Grid
    edges: Edges
    plan_load: Any
    weight: Any


class Form(NamedTuple):
    """A solved roof, as functions of u and v, which run from −1 to 1 along x and y."""

    height: Callable[..., Any]
    """Takes u, v, and how often to differentiate by x and by y."""
    forces: Callable[[np.ndarray, np.ndarray], PlanForces]
    gathered: Callable[[np.ndarray], Any]
    """The horizontal tension along the front, back, left and right edge members."""
    ties: tuple[Any, Any] | None = None
    """The force in each tie, and the sum of their lengths."""
    sound: Any = True


class Surface(Record):
    """The shape of a roof."""

    kind: ClassVar[str]
    _tied: ClassVar[bool] = True
    """Whether it thrusts outwards, so that ties can relieve its supports."""
    _singular: ClassVar[bool] = True
    """Whether its shear or twist is infinite at the corners."""

    def _solve(self, loading: Loading) -> Form:
        raise TypeError("choose a kind of surface")

    def _ill_posed(self, edges: Edges, weight: bool) -> str | None:
        """Why a membrane of this shape cannot be solved on these edges, if so."""
        return None

    def _flatness(self, curvatures: tuple[Any, Any, Any]) -> Any:
        """Values that exceed 1 where the curvature is about to change its sign, if it can."""
        return None

    def _from_support(self, u: np.ndarray) -> np.ndarray:
        """The place of each edge member's stations in its profile: 0 at a support."""
        return np.tile(1 - abs(u), (4, 1))


class Hypar(Surface):
    """A saddle with straight edges, on supports at its front right and back left corners."""

    kind = "hypar"
    _singular = False
    rise: Length
    """Of the two high corners above the two low ones."""

    def _ill_posed(self, edges: Edges, weight: bool) -> str | None:
        if "free" in vars(edges).values():
            return "a hypar sheds its load as shear along every edge, so none can be free"
        for pair in ((edges.left, edges.right), (edges.front, edges.back)):
            if pair == ("held", "held"):
                return (
                    "between two held edges, equilibrium leaves the force along a hypar's straight "
                    "lines open: make one of each opposite pair a diaphragm"
                )
            if weight and "held" not in pair:
                return (
                    "self-weight builds up a force along a hypar's straight lines, which "
                    "diaphragms cannot take: make one of each opposite pair held, as in "
                    "{left: held, front: held}"
                )
        return None

    def _solve(self, loading: Loading) -> Form:
        grid, edges, plan_load, weight = loading
        a, b = grid.length / 2, grid.width / 2
        unloaded = (a if edges.left == "held" else -a, b if edges.front == "held" else -b)
        twist = self.rise / (2 * a * b)
        loaded = partial(hypar_forces, twist, weight=weight, plan_load=plan_load, unloaded=unloaded)

        def gathered(u: np.ndarray) -> Any:
            """Each edge member collects the shear from its high end down."""
            nodes, weights = np.polynomial.legendre.leggauss(8)
            reach = 1 + np.array([1, -1])[:, None, None] * u[:, None]
            passed = reach * (nodes + 1) / 2 - 1
            along_x, along_y = a * loaded(a * passed, b).nxy, b * loaded(a, b * passed).nxy
            return -jnp.concatenate([(shear * reach) @ weights / 2 for shear in (along_x, along_y)])

        front, _, left, _ = gathered(np.ones(1))
        diagonal = 2 * jnp.sqrt(a**2 + b**2)
        return Form(
            partial(_interpolated, grid, self.rise * np.eye(2)),
            lambda u, v: loaded(a * u, b * v),
            gathered,
            (-2 * (front * a + left * b) / diagonal, diagonal),
        )

    def _from_support(self, u: np.ndarray) -> np.ndarray:
        return (1 + np.outer([-1, 1, -1, 1], u)) / 2


class Elliptic(Surface):
    """A surface that is curved like a dome everywhere, on four diaphragms."""

    _tied = False

    def _table(self) -> Any:
        raise TypeError("choose a kind of surface")

    def _ill_posed(self, edges: Edges, weight: bool) -> str | None:
        if "free" in vars(edges).values():
            return (
                "at a free edge of a dome-like membrane, the least error in shape or load grows "
                "without bound: it needs a diaphragm on every side"
            )
        if "held" in vars(edges).values():
            return (
                "at a held edge of a dome-like membrane, equilibrium leaves the thrust open: use "
                "diaphragms, or choose the thrust with a surface of kind `found`"
            )
        return None

    def _solve(self, loading: Loading) -> Form:
        grid = loading.grid
        height: Any = partial(_interpolated, grid, self._table())
        nodes = np.meshgrid(grid.nodes, grid.nodes, indexing="ij")
        xx, yy, xy = curvatures(height, *nodes)
        least, typical = _least_curvature(xx, yy, xy)
        # A trial shape beyond the limit is solved as a dome, so that the search can come back.
        rounding = jnp.maximum(_FLATTEST / 2 * typical - least, 0)
        area = jnp.sqrt(1 + height(*nodes, 1, 0) ** 2 + height(*nodes, 0, 1) ** 2)
        load = loading.plan_load + loading.weight * area
        function = stress_function(grid, (xx - rounding, yy - rounding, xy), load)

        def forces(u: np.ndarray, v: np.ndarray) -> PlanForces:
            """Between nodes, the force along the nearer edge takes up what is out of balance."""
            nx, ny, nxy = grid.forces(function, u, v)
            xx, yy, xy = curvatures(height, u, v)
            area = jnp.sqrt(1 + height(u, v, 1, 0) ** 2 + height(u, v, 0, 1) ** 2)
            rest = loading.plan_load + loading.weight * area - xx * nx - yy * ny - 2 * xy * nxy
            to_x, to_y = (1 - u**2 + 1e-12) * xx, (1 - v**2 + 1e-12) * yy
            rest /= to_x * xx + to_y * yy
            return PlanForces(nx + rest * to_x, ny + rest * to_y, nxy)

        def gathered(u: np.ndarray) -> Any:
            sides = np.array([[-1.0], [1.0]])
            slopes = grid.at(function, u, sides, 0, 1), grid.at(function, sides, u, 1, 0)
            return jnp.concatenate([-sides * slope for slope in slopes])

        return Form(height, forces, gathered)

    def _flatness(self, curvatures: tuple[Any, Any, Any]) -> Any:
        least, typical = _least_curvature(*curvatures)
        return 1 + _FLATTEST - least / typical


class Paraboloid(Elliptic):
    """An elliptic paraboloid. Its crown is the sum of the two rises above its corners."""

    kind = "paraboloid"
    rise_x: Length
    """Of every section along x."""
    rise_y: Length

    def _table(self) -> Any:
        middle = np.array([0.0, 1.0, 0.0])
        return self.rise_x * middle + self.rise_y * middle[:, None]


class HeightGrid(Elliptic):
    """A smooth surface through heights at even steps over the plan, edges included."""

    kind = "grid"
    heights: tuple[tuple[Coordinate, ...], ...]
    """Rows from front to back, each from left to right."""

    def _table(self) -> Any:
        return jnp.asarray(self.heights, dtype=float)

    def validate(self) -> None:
        counts = {len(row) for row in self.heights}
        if len(counts) != 1 or min(len(self.heights), *counts) < 3:
            raise InputError("heights", "needs three or more equal rows of three or more heights")
        u, v = np.meshgrid(*[np.linspace(-1, 1, 41)] * 2)
        table = np.asarray(self.heights, dtype=float)
        xx, yy, xy = curvatures(partial(_interpolated, Grid(2.0, 2.0), table), u, v)
        if np.any(xx >= 0) or np.any(xx * yy <= xy**2):
            raise InputError(
                "heights",
                "must curve downwards in every direction, everywhere: on four diaphragms a flat, "
                "cylindrical or saddle-shaped membrane in general has no solution",
            )


class FoundForm(Surface):
    """The surface on level edges that carries its loads by chosen compressions, with no shear."""

    kind = "found"
    thrust_x: Thrust
    """The horizontal compression along x, per metre of y. A list runs from edge to middle."""
    thrust_y: Thrust

    def _ill_posed(self, edges: Edges, weight: bool) -> str | None:
        if set(vars(edges).values()) != {"held"}:
            return "the chosen thrusts press on all four edges, so all must be held"
        return None

    def _solve(self, loading: Loading) -> Form:
        grid = loading.grid

        def forces(u: np.ndarray, v: np.ndarray) -> PlanForces:
            nx, ny = -value_at(self.thrust_x, 1 - abs(v)), -value_at(self.thrust_y, 1 - abs(u))
            return PlanForces(nx, ny, 0 * nx)

        nodes = np.meshgrid(grid.nodes, grid.nodes, indexing="ij")
        heights, sound = find_form(grid, forces(*nodes), loading.plan_load, loading.weight)
        nx, ny, _ = forces(*[(np.arange(256) + 0.5) / 256] * 2)
        ties = -jnp.stack([nx.mean() * grid.width, ny.mean() * grid.length])
        return Form(
            partial(grid.at, heights),
            forces,
            lambda u: jnp.zeros((4, len(u))),
            (ties, grid.length + grid.width),
            sound,
        )


def curvatures(height: Callable[..., Any], u: np.ndarray, v: np.ndarray) -> tuple[Any, Any, Any]:
    """z_xx, z_yy and z_xy."""
    return height(u, v, 2, 0), height(u, v, 0, 2), height(u, v, 1, 1)


def _least_curvature(xx: Any, yy: Any, xy: Any) -> tuple[Any, Any]:
    """The least downward curvature at each point, and a typical curvature of the whole."""
    return principal_values(-xx, -yy, xy)[0], jnp.sqrt(jnp.mean(xx**2 + yy**2 + 2 * xy**2) / 2)


def _interpolated(grid: Grid, table: Any, u: np.ndarray, v: np.ndarray, dx: int, dy: int) -> Any:
    """A derivative of the spline through a table of heights; quintic, so curvature is smooth."""
    from scipy.interpolate import make_interp_spline  # slow to load, and few runs need it

    def basis(count: int, points: np.ndarray, order: int) -> np.ndarray:
        spline = make_interp_spline(np.linspace(-1, 1, count), np.eye(count), min(count - 1, 5))
        return spline(points, order)

    rows, columns = table.shape
    scale = (2 / grid.length) ** dx * (2 / grid.width) ** dy
    return scale * ((basis(rows, v, dy) @ table) * basis(columns, u, dx)).sum(-1)
