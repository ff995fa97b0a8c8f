"""The hyperbolic paraboloid with straight edges, by Aimond's closed form."""

from functools import partial

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.formulas.shells.membranes import PlanForces, hypar_forces
from rkopt.mechanics.shells.pucher import PlanCoordinates
from rkopt.parameters.units import Length, Number
from rkopt.structures.shells.surface import (
    Edges,
    MiddleSurface,
    RoofLoading,
    SolvedSurface,
    Surface,
    TieForces,
)

_EDGE_GAUSS_POINTS = 8


class Hypar(Surface):
    """A saddle with straight edges, on supports at its front right and back left corners."""

    kind = "hypar"
    singular_corners = False
    rise: Length
    """Of the two high corners above the two low ones."""

    def why_ill_posed(self, edges: Edges, self_weight: bool) -> str | None:
        if "free" in edges.kinds():
            return "a hypar sheds its load as shear along every edge, so none can be free"
        for pair in ((edges.left, edges.right), (edges.front, edges.back)):
            if pair == ("held", "held"):
                return (
                    "between two held edges, equilibrium leaves the force along a hypar's straight "
                    "lines open: make one of each opposite pair a diaphragm"
                )
            if self_weight and "held" not in pair:
                return (
                    "self-weight builds up a force along a hypar's straight lines, which "
                    "diaphragms cannot take: make one of each opposite pair held, as in "
                    "{left: held, front: held}"
                )
        return None

    def solve(self, loading: RoofLoading) -> SolvedSurface:
        a = loading.grid.length / 2
        b = loading.grid.width / 2
        # The force along the straight lines is zero at the edge opposite a held one.
        unloaded_x = a if loading.edges.left == "held" else -a
        unloaded_y = b if loading.edges.front == "held" else -b
        forces_at = partial(
            hypar_forces,
            self.rise / (2 * a * b),
            weight=loading.weight,
            plan_load=loading.plan_load,
            unloaded=(unloaded_x, unloaded_y),
        )

        def forces(u: PlanCoordinates, v: PlanCoordinates) -> PlanForces:
            return forces_at(a * u, b * v)

        def edge_forces(along: Float[np.ndarray, " stations"]) -> Float[Array, "4 stations"]:
            """Each edge member collects the shear from its high end down."""
            reach, places, weights = _from_high_ends(along)
            shears = (a * forces_at(a * places, b).nxy, b * forces_at(a, b * places).nxy)
            return -jnp.concatenate([(shear * reach) @ weights / 2 for shear in shears])

        shape = MiddleSurface.through(loading.grid, self.rise * np.eye(2))
        tie = _tie(edge_forces(np.ones(1)), a, b)
        return SolvedSurface(shape, forces, edge_forces, tie)

    def from_support(self, along: Float[np.ndarray, " places"]) -> Float[np.ndarray, "4 places"]:
        return (1 + np.outer([-1, 1, -1, 1], along)) / 2


def _tie(end_forces: Float[Array, "4 1"], a: Number, b: Number) -> TieForces:
    """Between the supports. By symmetry, the front and left edges stand for the two at either."""
    front, _, left, _ = end_forces
    diagonal = 2 * jnp.sqrt(a**2 + b**2)
    return TieForces(-2 * (front * a + left * b) / diagonal, diagonal)


def _from_high_ends(
    along: Float[np.ndarray, " stations"],
) -> tuple[
    Float[np.ndarray, "2 stations 1"],
    Float[np.ndarray, "2 stations gauss"],
    Float[np.ndarray, " gauss"],
]:
    """For two opposite edges: each station's distance from the high end, and a Gauss rule there."""
    nodes, weights = np.polynomial.legendre.leggauss(_EDGE_GAUSS_POINTS)
    reach = 1 + np.array([1, -1])[:, None, None] * along[:, None]
    return reach, reach * (nodes + 1) / 2 - 1, weights
