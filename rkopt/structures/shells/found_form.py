"""Form finding: the surface follows from chosen forces, by Pucher's equation."""

from functools import partial
from typing import Annotated, TypeAlias

import jax.numpy as jnp
import numpy as np

from rkopt.formulas.shells.membranes import PlanForces
from rkopt.mechanics.shells.pucher import ChebyshevGrid, PlanCoordinates, find_form
from rkopt.parameters.profiles import value_at
from rkopt.parameters.units import Number, Unit
from rkopt.structures.shells.surface import (
    SIDES,
    Edges,
    MiddleSurface,
    RoofLoading,
    SolvedSurface,
    Surface,
    TieForces,
)

Thrust: TypeAlias = Annotated[Number, Unit("N/m", "positive", varies=True, plausible=(100, 1e9))]

_THRUST_SAMPLES = 256
"""From the middle to an edge, for the mean of a thrust whose profile may have corners."""


class FoundForm(Surface):
    """The surface on level edges that carries its loads by chosen compressions, with no shear."""

    kind = "found"
    thrust_x: Thrust
    """The horizontal compression along x, per metre of y. A list runs from edge to middle."""
    thrust_y: Thrust

    def why_ill_posed(self, edges: Edges, self_weight: bool) -> str | None:
        if edges.kinds() != {"held"}:
            return "the chosen thrusts press on all four edges, so all must be held"
        return None

    def solve(self, loading: RoofLoading) -> SolvedSurface:
        grid = loading.grid
        at_nodes = self._forces(*grid.node_coordinates())
        heights, sound = find_form(grid, at_nodes, loading.plan_load, loading.weight)
        return SolvedSurface(
            shape=MiddleSurface(partial(grid.at, heights)),
            forces=self._forces,
            edge_forces=lambda along: jnp.zeros((len(SIDES), len(along))),
            ties=self._ties(grid),
            sound=sound,
        )

    def _forces(self, u: PlanCoordinates, v: PlanCoordinates) -> PlanForces:
        nx = -value_at(self.thrust_x, 1 - abs(v))
        ny = -value_at(self.thrust_y, 1 - abs(u))
        return PlanForces(nx, ny, 0 * nx)

    def _ties(self, grid: ChebyshevGrid) -> TieForces:
        """All the ties that run along x count as one, and so do those along y."""
        middles = (np.arange(_THRUST_SAMPLES) + 0.5) / _THRUST_SAMPLES
        nx, ny, _ = self._forces(middles, middles)
        forces = -jnp.stack([jnp.mean(nx) * grid.width, jnp.mean(ny) * grid.length])
        return TieForces(forces, grid.length + grid.width)
