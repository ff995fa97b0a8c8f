"""The shapes of domes."""

from typing import Annotated, Literal

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.parameters.profiles import value_at
from rkopt.parameters.record import InputError, Polyline, Record
from rkopt.parameters.units import Length, Number, Unit
from rkopt.structures.shells.shell import VaryingThickness


class Meridian(Record):
    """A curve from an edge up to the axis. Lists of values run from the edge to the crown."""

    thickness: VaryingThickness
    rise: Length | None = None
    meridian: Literal["sphere", "paraboloid", "ellipsoid", "cone"] = "sphere"
    slope: Annotated[Number, Unit("rad", "non_negative", most=np.pi / 2, varies=True)] | None = None
    """Along the meridian's length, for any other shape: in place of `rise` and `meridian`."""

    def validate(self) -> None:
        if (self.rise is None) == (self.slope is None):
            raise InputError("rise", "give either a `rise` or the `slope` along the meridian")
        if self.slope is None:
            return
        if self.meridian != "sphere":
            raise InputError("meridian", "goes with a `rise`; a `slope` is a shape in itself")
        slopes = np.hstack(jax.tree.leaves(self.slope))
        below_crown = slopes[: max(len(slopes) - 1, 1)]
        if below_crown.min() <= 0 or slopes.min() >= np.pi / 2:
            raise InputError("slope", "may be level only at the crown, and not upright throughout")
        if isinstance(self.slope, Polyline) and 0 in np.diff(self.slope.at or (0, 1)):
            raise InputError("slope", "may not have a step: round the kink over a short length")

    def may_taper(self, name: str) -> bool:
        return name == "thickness"

    def tangent(
        self, radius: Number, from_crown: Float[Array | np.ndarray, " places"]
    ) -> tuple[Float[Array | np.ndarray, " places"], Float[Array, " places"]]:
        """The slope at fractions of the curve, and its length per fraction to any scale."""
        even = jnp.ones_like(from_crown)
        if self.slope is not None:
            return value_at(self.slope, 1 - from_crown), even
        assert self.rise is not None
        steepness = self.rise / radius
        if self.meridian == "sphere":
            return 2 * jnp.arctan(steepness) * from_crown, even
        if self.meridian == "cone":
            return jnp.arctan(steepness) * even, even
        if self.meridian == "paraboloid":
            outward = even
            downward = 2 * steepness * from_crown
        else:
            angle = np.pi / 2 * from_crown
            outward = jnp.cos(angle)
            downward = steepness * jnp.sin(angle)
        return jnp.arctan2(downward, outward), jnp.sqrt(outward**2 + downward**2)


class Cap(Meridian):
    """The domed roof or floor of a tank."""
