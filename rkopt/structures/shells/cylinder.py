"""What the cylinders that span as beams share: the continuous tube and the barrel roof.

x runs along the axis from the left end, y across it and z up.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

from rkopt.formulas.shells.membranes import principal_values
from rkopt.model.model import Model
from rkopt.parameters.units import Number
from rkopt.structures.shells.response import ShellResponse
from rkopt.structures.shells.shell import Shell, Thickness
from rkopt.structures.shells.state import MembraneState, ShellState, ShellStations, ShellStresses


class CylinderShape(NamedTuple):
    """The stations stand on lines along the axis."""

    stations: ShellStations
    z: Number
    radius: Number
    half_waves: tuple[Number, Number]
    """The longest buckles that fit along the axis and round it."""
    volume: Number
    """Of the shell with its diaphragms."""


class Cylinder(Shell):
    """A circular shell of even thickness on diaphragms."""

    thickness: Thickness
    diaphragm: Thickness | None = None
    """The thickness of the plate at each support. It counts as material, and is not analysed."""

    def default_segments(self, model: Model) -> int:
        return 12

    def not_checked(self) -> list[str]:
        return ["the diaphragms, and bending of the shell near them"]

    def diaphragm_volume(self, area: Number) -> Number:
        return 0.0 if self.diaphragm is None else area * self.diaphragm

    def assemble(self, shape: CylinderShape, forces: dict[str, Number]) -> ShellState:
        """The state under the forces Nx, Ntheta and Nxtheta, and any moment M round the arc."""
        stations = shape.stations
        membrane = (forces["Nx"], forces["Ntheta"], forces["Nxtheta"])
        least, greatest = principal_values(*membrane)
        columns = {
            "x": stations.x,
            "y": stations.y,
            "z": shape.z,
            "thickness": self.thickness,
            **forces,
            "N_min": least,
            "N_max": greatest,
        }
        everywhere = jnp.broadcast_arrays(*columns.values())
        response = ShellResponse(
            members=stations.members,
            columns=dict(zip(columns, everywhere, strict=True)),
            values={},
        )
        curvatures = (0.0, 1 / shape.radius, 0.0)
        return ShellState(
            response=response,
            volume=shape.volume,
            stresses=self._stresses(stations, forces),
            membrane=MembraneState(membrane, curvatures, shape.half_waves, self.thickness),
        )

    def _stresses(self, stations: ShellStations, forces: dict[str, Number]) -> ShellStresses:
        """The principal stresses; in both faces if the arc bends."""
        along = forces["Nx"] / self.thickness
        around = forces["Ntheta"] / self.thickness
        shear = forces["Nxtheta"] / self.thickness
        if "M" in forces:
            faces = np.array([6, -6]).reshape(2, 1, 1, 1)
            around = around + faces * forces["M"] / self.thickness**2
        least, greatest = principal_values(along, around, shear)
        return ShellStresses(jnp.asarray(least), jnp.asarray(greatest), stations)
