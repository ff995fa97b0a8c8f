"""Barrel roofs, as beams of curved section."""

from types import ModuleType
from typing import ClassVar

import jax.numpy as jnp
import numpy as np

from rkopt.formulas.shells.cylinders import barrel_forces, barrel_slenderness
from rkopt.loads import PlanLoad, SelfWeight
from rkopt.mechanics.mesh import Mesh
from rkopt.model.check import Check
from rkopt.model.model import Model
from rkopt.parameters.units import Length, Number
from rkopt.structures.shells import loading
from rkopt.structures.shells.cylinder import Cylinder, CylinderShape
from rkopt.structures.shells.shell import LoadKeys
from rkopt.structures.shells.state import ShellState, ShellStations

_ACROSS = np.linspace(-1, 1, 65)[:, None, None]
"""The lines of stations, as fractions of the slope at the edge."""
_BANDS = 5
"""The edges, the quarter points and the crown."""
_LEAST_SLENDERNESS = 0.99
"""Below it a barrel gets a warning. An optimum, which rests on the limit of 1, must not."""


class Barrel(Cylinder):
    """A circular barrel roof with free long edges, as a beam between two diaphragms."""

    kind = "barrel"
    span: Length
    width: Length
    rise: Length

    load_keys: ClassVar[LoadKeys] = {SelfWeight: (), PlanLoad: ("value",)}
    carries = tuple(load_keys)

    def thickness_ratio(self) -> Number:
        _, radius = self._arc(np)
        return self.thickness / radius

    def not_checked(self) -> list[str]:
        return ["buckling of the free edges", *super().not_checked()]

    def warnings(self) -> list[str]:
        edge_slope, radius = self._arc(np)
        if barrel_slenderness(radius, self.thickness, self.span, edge_slope) >= _LEAST_SLENDERNESS:
            return []
        return [
            "The barrel is too short to act as a beam: its true edge tension is higher than shown."
        ]

    def state(self, model: Model, mesh: Mesh) -> ShellState:
        edge_slope, radius = self._arc(jnp)
        slope = edge_slope * _ACROSS
        x = self.span * np.linspace(0, 1, mesh.segments * mesh.split + 1)[None]
        forces = barrel_forces(
            radius,
            self.span,
            edge_slope,
            x - self.span / 2,
            slope,
            weight=loading.unit_weight(model) * self.thickness,
            plan_load=loading.plan_load(model),
        )
        shape = CylinderShape(
            stations=ShellStations(("barrel",), x, radius * jnp.sin(slope), _BANDS),
            z=radius * (jnp.cos(slope) - jnp.cos(edge_slope)),
            radius=radius,
            half_waves=(self.span, 2 * edge_slope * radius),
            volume=self._volume(edge_slope, radius),
        )
        state = self.assemble(shape, forces._asdict())

        # The barrel must be long enough to act as a beam, and no more than a semicircle.
        slenderness = barrel_slenderness(radius, self.thickness, self.span, edge_slope)
        utilisation = jnp.stack([1 / slenderness, edge_slope / (np.pi / 2)])[:, None]
        state = state._replace(validity={"validity": Check(utilisation=utilisation)})
        return state.with_values(radius=radius, edge_slope=edge_slope, slenderness=slenderness)

    def _arc(self, xp: ModuleType) -> tuple[Number, Number]:
        """The slope at the edge, and the radius. With NumPy as `xp` nothing compiles."""
        edge_slope = 2 * xp.arctan(2 * self.rise / self.width)
        return edge_slope, self.width / (2 * xp.sin(edge_slope))

    def _volume(self, edge_slope: Number, radius: Number) -> Number:
        shell = 2 * edge_slope * radius * self.thickness * self.span
        segment = radius**2 * (edge_slope - jnp.sin(edge_slope) * jnp.cos(edge_slope))
        return shell + self.diaphragm_volume(2 * segment)
