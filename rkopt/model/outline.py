"""The shape and sizes of a design."""

import numpy as np
from jaxtyping import Array, Float, Shaped

from rkopt.parameters.record import Record

_FIRST_COLUMNS = ("x", "y", "area", "inertia", "depth")
_ROUNDING = 1.001
"""An optimum may pass any bound by as much as it may pass a limit."""


class Outline(Record):
    """In SI. Each column has a row for each member."""

    members: tuple[str, ...]
    columns: dict[str, Float[Array, "members outline_points"]]
    """Those of design.csv after `member`; NaN where a size does not apply."""

    def warnings(self) -> list[str]:
        """No section has more inertia than two thin flanges at its faces."""
        if not {"area", "inertia", "depth"} <= self.columns.keys():
            return []
        area, inertia, depth = (np.asarray(self.columns[n]) for n in ("area", "inertia", "depth"))
        impossible = (inertia > _ROUNDING * area * depth**2 / 4).any(-1)
        if not impossible.any():
            return []
        cause = "more inertia than its area and depth can give, so its stresses read too low"
        return [f"The section of `{self.members[impossible.argmax()]}` has {cause}."]

    def table(self) -> dict[str, Shaped[np.ndarray, " rows"]]:
        """The columns of design.csv."""
        first = [name for name in _FIRST_COLUMNS if name in self.columns]
        others = [name for name in self.columns if name not in first]
        columns = {name: np.ravel(self.columns[name]) for name in first + others}
        points = np.shape(self.columns["x"])[-1]
        return {"member": np.repeat(self.members, points), **columns}
