"""Weights that follow from the structure's own shape."""

from typing import Annotated

import jax
import jax.numpy as jnp
import numpy as np

from rkopt.loads.applied import EDGE_ON
from rkopt.loads.frame_load import MemberLoad, unless_downward, without_effect
from rkopt.loads.glyphs import Amount, Canvas, Glyphs, Regions
from rkopt.mechanics.frames.actions import Actions, spread
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import UY
from rkopt.model.caveats import Caveats
from rkopt.model.frame_model import FrameModel
from rkopt.model.load import Action
from rkopt.parameters.profiles import value_at
from rkopt.parameters.units import Number, Size, Unit, UnitWeight


class SelfWeight(MemberLoad):
    """The structure's own weight, from its sections and the material's unit weight."""

    kind = "self_weight"
    dead = True
    is_own_weight = True

    def actions(self, frame: DiscreteFrame) -> Actions:
        weight = frame.unit_weight * frame.properties.gross_area
        return spread(frame.members, 0.0, -weight * self.on_members(frame, 1.0))

    def marked_as(self) -> Action:
        return self.action or "permanent"

    def weight(self, frame: DiscreteFrame) -> None:
        """It must not count twice."""

    def is_symmetric(self) -> bool:
        return True

    def validate_on(self, described: FrameModel, key: str) -> None:
        super().validate_on(described, key)
        loaded = described.topology.mask(self.members)
        described.require_property(loaded, "unit_weight", key)
        rigid = described.geometry.members_where(lambda section: section.is_rigid())
        cause = "has a rigid area, and so no weight: list the others"
        # A template's own links weigh nothing, so a user need not list the others.
        unlisted_links = described.geometry.links & (not self.members)
        described.refuse_members(f"{key}.members", loaded & rigid & ~unlisted_links, cause)


class Fill(MemberLoad):
    """The weight of earth or paving from the top face up to a road level."""

    kind = "fill"
    dead = True
    level: Annotated[Number, Unit("m", varies=True)]
    """The road's y. An arch's left springing is at zero, unless a table places it."""
    unit_weight: UnitWeight
    width: Size | None = None
    """That of the section, unless given."""

    def actions(self, frame: DiscreteFrame) -> Actions:
        width: Number
        if self.width is None:
            loaded = frame.topology.mask(self.members)[:, None]
            width = jnp.where(loaded, frame.size("width"), 0.0)
        else:
            width = self.on_members(frame, self.width)
        above_axis = self.on_members(frame, self.level) - frame.position()[UY]
        # Square to the axis, since the load is per length of the axis.
        depth = jnp.maximum(above_axis * jnp.abs(frame.members.cos) - frame.properties.top, 0.0)
        return spread(frame.members, 0.0, -self.unit_weight * width * depth)

    def is_symmetric(self) -> bool:
        return True

    def validate_on(self, described: FrameModel, key: str) -> None:
        super().validate_on(described, key)
        if self.width is None:
            loaded = described.topology.mask(self.members)
            wide = described.geometry.members_where(lambda section: "width" in section.sizes())
            described.refuse_members(f"{key}.width", loaded & ~wide, "has no width: give one")

    def why_massless(self) -> str | None:
        return unless_downward(self.unit_weight, self.factor)

    def caveats(self, described: FrameModel, name: str) -> Caveats:
        topology, geometry = described.topology, described.geometry
        highest = np.max(np.hstack(jax.tree.leaves(self.level)))
        above_road = np.asarray(geometry.joints)[UY, topology.ends].min(0) >= highest
        cos, _ = geometry.directions()
        upright = (np.abs(cos) < EDGE_ON) & ~geometry.curved
        # A curved member may hang below its ends, but the halves of an arch cannot.
        may_hang = geometry.curved & (np.ptp(topology.stretch, axis=0) == 1)
        bare = (above_road & ~may_hang) | upright
        if bare[topology.mask(self.members)].all():
            return without_effect(name, "none of its members has a top face below its `level`")
        return Caveats()

    def glyphs(self, canvas: Canvas) -> Glyphs:
        level = value_at(self.level, canvas.along(), np) * canvas.stretch
        road = canvas.top.copy()
        road[..., UY] = np.maximum(level, road[..., UY])
        between = np.concatenate([canvas.top, road[:, ::-1]], axis=1)
        shaded = Regions(between[canvas.topology.mask(self.members)])
        return Glyphs([shaded], ["fill, ", Amount(self.unit_weight, "N/m^3")])
