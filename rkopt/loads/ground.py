"""Movements of the ground under a support."""

from abc import abstractmethod

import numpy as np

from rkopt.formulas.sand import Packing, Soil, wetting_settlement
from rkopt.loads.frame_load import FrameLoad
from rkopt.loads.glyphs import (
    Amount,
    Arrows,
    Canvas,
    CurvedArrows,
    Glyph,
    Glyphs,
    MarkedSpots,
    Spots,
    listed,
)
from rkopt.loads.supports import support_components
from rkopt.mechanics.frames.actions import Actions
from rkopt.mechanics.frames.discrete import DiscreteFrame
from rkopt.mechanics.frames.dofs import ROTATION, triple
from rkopt.model.caveats import Caveats
from rkopt.model.frame_model import FrameModel
from rkopt.parameters.record import InputError
from rkopt.parameters.units import Angle, Length, Movement, Number


class GroundMovement(FrameLoad):
    """A movement of the ground under a support."""

    imposes_movement = True
    joint: str

    @abstractmethod
    def movement(self) -> tuple[Number, Number, Number]:
        """In x and y, and anticlockwise."""

    def actions(self, frame: DiscreteFrame) -> Actions:
        movement = triple(*self.movement())[:, None].astype(float)
        return Actions(support_displacements=movement * frame.topology.at([self.joint]))

    def loaded_joints(self) -> tuple[str, ...]:
        return (self.joint,)

    def validate_on(self, described: FrameModel, key: str) -> None:
        described.require_support(f"{key}.joint", self.joint)

    def caveats(self, described: FrameModel, name: str) -> Caveats:
        """The ground takes a joint with it only in the directions in which the joint is held."""
        restraints = described.geometry.restraints
        joint = described.topology.joints.index(self.joint)
        held = restraints.fixed_dofs[:, joint] | (np.asarray(restraints.spring)[:, joint] > 0)
        held[ROTATION] &= ~restraints.loose()[joint]

        def slips(movement: list[Number]) -> bool:
            components = support_components(described, joint, np.array(movement, dtype=float))
            return bool(components.any() and not (components & held).any())

        x, y, rotation = self.movement()
        idle = [axis for axis, part in (("x", [x, 0, 0]), ("y", [0, y, 0])) if slips(part)]
        if not idle and slips([x, y, 0]):
            idle = ["the direction in which it rolls"]
        if slips([0, 0, rotation]):
            idle.append("rotation")
        if not idle:
            return Caveats()
        fault = f"The load `{name}` has no effect in {' and '.join(idle)}"
        return Caveats(warnings=[f"{fault}: the structure is free to move so at `{self.joint}`."])

    def glyphs(self, canvas: Canvas) -> Glyphs:
        return Glyphs([MarkedSpots(self._spot(canvas))])

    def _spot(self, canvas: Canvas) -> Spots:
        return canvas.joints[canvas.topology.at([self.joint])]


class Settlement(GroundMovement):
    """A given movement of a support or an abutment."""

    kind = "settlement"
    move: tuple[Movement, Movement] = (0.0, 0.0)
    """In x and y: sinking is negative."""
    rotation: Angle = 0.0
    """Anticlockwise."""

    def movement(self) -> tuple[Number, Number, Number]:
        return self.move[0], self.move[1], self.rotation

    def glyphs(self, canvas: Canvas) -> Glyphs:
        spot = self._spot(canvas)
        move = np.array(self.move, dtype=float)
        marks: list[Glyph] = [MarkedSpots(spot)]
        amounts = [Amount(np.linalg.norm(move), "m")]
        if move.any():
            marks.append(Arrows(spot, move, away=True))
        if self.rotation:
            marks.append(CurvedArrows(spot, float(self.rotation)))
            amounts.append(Amount(np.abs(self.rotation), "rad"))
        return Glyphs(marks, ["moves ", *listed(amounts)])


class WettedSand(GroundMovement):
    """The sinking of a support on dry sand that gets wet, after Kahl, Mauz and Neumann."""

    kind = "wetted_sand"
    soil: Soil
    packing: Packing
    thickness: Length
    """Of the layer that gets wet."""

    def movement(self) -> tuple[Number, Number, Number]:
        return 0.0, -wetting_settlement(self.soil, self.packing, self.thickness), 0.0

    def validate(self) -> None:
        if (self.soil, self.packing) == ("U0.5", "medium"):
            raise InputError("packing", "U0.5 was only tested loose")
