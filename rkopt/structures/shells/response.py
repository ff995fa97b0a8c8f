"""The forces in a shell, as they are reported."""

from collections import OrderedDict
from dataclasses import field

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Shaped

from rkopt.model.outline import Outline
from rkopt.model.solution import Response
from rkopt.parameters.units import Number

_UNITS = {
    "rise": "m",
    "radius": "m",
    "vertical_reaction": "N/m",
    "radial_reaction": "N/m",
    "support_moment": "N*m/m",
    "ring_force": "N",
    "top_ring_force": "N",
    "edge_force": "N",
    "thrust": "N",
    "greatest_moment": "N*m",
    "least_moment": "N*m",
    "capacity": "m^3",
    "edge_slope": "rad",
    "slenderness": "",
}
_SHAPE_COLUMNS = ("x", "y", "z", "s", "thickness")


class ShellResponse(Response):
    """A shell's forces, with the place of each."""

    members: tuple[str, ...]
    columns: dict[str, Float[Array | np.ndarray, "*lines members stations"]]
    """Those of forces.csv. A shell of revolution has one meridian, and so no axis of lines."""
    values: dict[str, Number]
    """Single figures, such as the force in a ring."""
    rings: dict[str, Float[Array | np.ndarray, " 4"]] = field(default_factory=OrderedDict)
    """The x, y, width and depth of each ring."""

    def forces_table(self) -> dict[str, Shaped[np.ndarray, " rows"]]:
        columns = dict(self.columns)
        if len(self.members) > 1:
            names = np.array(self.members)[:, None]
            columns["member"] = np.broadcast_to(names, columns["x"].shape)
        return {name: np.ravel(column) for name, column in columns.items()}

    def summary(self) -> dict[str, dict[str, float]]:
        return {"shell": {name: float(value) for name, value in self.values.items()}}

    def units(self) -> dict[str, str]:
        return {name: _UNITS[name] for name in self.values}

    def outline(self) -> Outline:
        """The shape alone, with the section of a strip 1 m wide."""
        shape = {
            name: jnp.moveaxis(self.columns[name], -2, 0).reshape(len(self.members), -1)
            for name in _SHAPE_COLUMNS
            if name in self.columns
        }
        depth = shape["thickness"]
        strip = {"area": depth, "inertia": depth**3 / 12, "depth": depth}
        return Outline(members=self.members, columns={**shape, **strip})
