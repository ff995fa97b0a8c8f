"""An arch or a frame as arrays over the points of its mesh."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.dofs import triple
from rkopt.mechanics.frames.element import Members
from rkopt.mechanics.frames.geometry import ByMember, FrameGeometry, SectionGroup, in_order
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.lateral.cuts import Cuts
from rkopt.mechanics.frames.lateral.element import LateralMembers
from rkopt.mechanics.frames.lateral.holds import LateralHolds
from rkopt.mechanics.frames.restraints import Restraints
from rkopt.mechanics.frames.topology import Rows, Topology
from rkopt.parameters.units import Number
from rkopt.sections.shapes import LateralProperties, Properties, StressPoints

AtPoints = Float[Array | np.ndarray, "members points"]
Locate = Callable[[Number], Float[Array | np.ndarray, " members"]]
"""From a fraction of a named member, or one for each member, to each member's parameter. That is
outside [0, 1] if the place is not on it."""


class DiscreteFrame(NamedTuple):
    """Everything that loads and checks need to know about a meshed arch or frame."""

    geometry: FrameGeometry
    members: Members
    along: AtPoints
    """The fraction of the named member's chord; of an arch, of its span."""
    locate: Locate
    groups: tuple[SectionGroup, ...]
    """The sections, with each size sampled at every point."""
    properties: Properties
    unit_weight: Float[Array, "members 1"]
    expansion: Float[Array, "members 1"]
    modulus: Float[Array, "members _points"]
    torsional_modulus: Callable[[], Float[Array, "members _points"]]
    """G, worked out when it is asked for."""
    holds: LateralHolds
    cuts: Cuts | None = None
    """Where braces hold members between their joints; None if none does."""

    @property
    def topology(self) -> Topology:
        return self.geometry.topology

    @property
    def restraints(self) -> Restraints:
        return self.geometry.restraints

    @property
    def rows(self) -> Rows:
        """Of all the members."""
        return np.arange(len(self.topology.members))

    def restrained(self, restraints: Restraints) -> "DiscreteFrame":
        """The same members, joined and held in another way."""
        return self._replace(geometry=self.geometry._replace(restraints=restraints))

    def across(self) -> LateralMembers:
        """Its members, for the statics of loads across the plane and for nothing else."""
        return LateralMembers(**vars(self.members))

    def position(self) -> Float[Array, "translations members points"]:
        """x and y of every point."""
        start = self.geometry.joints[:, self.topology.ends[0], None]
        return start + jnp.stack([self.members.x, self.members.y])

    def stations(self) -> Float[Array, "translations members stations"]:
        """x and y of every station."""
        return self.members.at_stations(self.position())

    def size(self, name: str) -> AtPoints:
        """One size of the sections, such as the width; NaN where they have none."""
        sizes = jnp.full(self.members.x.shape, jnp.nan)
        for members, section in self.groups:
            if name in section.sizes():
                sizes = sizes.at[members].set(section.sizes()[name])
        return sizes

    def lateral_properties(self) -> LateralProperties:
        """[members, points]. Each call traces them anew, and no section may lack any."""
        return self._of_groups([section.lateral_properties() for _, section in self.groups])

    def stress_points(self) -> StressPoints:
        """[corners, members, points]. A section with fewer corners than others repeats its last."""
        found = [section.stress_points() for _, section in self.groups]
        count = max(len(each.y) for each in found)
        corners_last = [
            jax.tree.map(lambda values: jnp.moveaxis(values, 0, -1), each.padded(count))
            for each in found
        ]
        joined = self._of_groups(corners_last, count)
        return jax.tree.map(lambda values: jnp.moveaxis(values, -1, 0), joined)

    def _of_groups(self, found: list[ByMember], *last_axes: int) -> ByMember:
        """What each group's section gave, at every point of every member."""
        rows = [members for members, _ in self.groups]
        spread = []
        for members, each in zip(rows, found, strict=True):
            shape = (len(members), self.members.x.shape[1], *last_axes)
            spread.append(jax.tree.map(partial(jnp.broadcast_to, shape=shape), each))
        return in_order(rows, spread)

    def face_stresses(self, rows: Rows, rigid_area: float = np.inf) -> LinearResponse:
        """N/A ∓ M/W in the top and in the bottom face of some members, positive in tension."""
        properties = self.properties
        area = jnp.where(jnp.isinf(properties.area), rigid_area, properties.area)
        per_moment = jnp.stack([-1 / properties.modulus_top, 1 / properties.modulus_bottom])
        weights = self.members.at_stations(triple(1 / area, 0.0, per_moment))
        return LinearResponse(weights[:, :, rows], rows)
