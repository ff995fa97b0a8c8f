"""Structures so small that they compile at once, and whose optima are known in closed form."""

import jax.numpy as jnp
import numpy as np

from rkopt import Free, Limits, Material, Model
from rkopt.model.check import Check, stress_check
from rkopt.model.model import Structure
from rkopt.model.outline import Outline
from rkopt.model.solution import Assessment, Solution
from rkopt.parameters.units import Force, Length, Ratio, Size


class Assessed(Solution):
    def __init__(self, assessment):
        self.found = assessment

    def assessment(self):
        return self.found


class Toy(Structure):
    honours = ("limits.compression", "analysis.segments")

    def solve(self, model, mesh):
        return Assessed(self.assess(model, mesh))

    def outline(self, model, mesh):
        return Outline(members=("toy",), columns={"x": jnp.zeros((1, 2)), "y": jnp.zeros((1, 2))})


class Rafters(Toy):
    """Two bars under a load at their apex. With no height they are a mechanism."""

    span: Length
    load: Force
    height: Ratio
    area: Size
    bump: Ratio = 0.0
    """How much more stress there is at one place, which only the finer mesh has a station at."""

    def default_segments(self, model):
        return 2

    def assess(self, model, mesh):
        length = jnp.hypot(self.span / 2, self.height)
        along = np.linspace(0, 1, mesh.segments * mesh.split + 1)
        stress = self.load * length / (2 * self.height * self.area)
        stress *= 1 + self.bump * np.exp(-(((along[None] - 0.25) / 0.03) ** 2))
        place = {"x": along * self.span / 2, "y": along * self.height, "members": ("rafter",)}
        check = stress_check(stress, model.limits.compression, None, **place)
        volume = 2 * length * self.area
        return Assessment({"material": volume}, {"compression": check}, self.height > 0)


class Valleys(Toy):
    """Minima near `place` = -1 and 1, of which `tilt` makes either the lower."""

    tilt: Ratio
    place: Ratio
    size: Size

    def assess(self, model, mesh):
        needed = 1 + (self.place**2 - 1) ** 2 + self.tilt * self.place
        return Assessment({"material": self.size}, {"size": Check(utilisation=needed / self.size)})


class Ledge(Toy):
    """A limit that is missed by 1 % up to a `size` of 1, where it jumps up before it falls again.

    Its other check reads no stress against a limit of zero, whatever the size.
    """

    size: Size
    jump: Ratio

    def assess(self, model, mesh):
        needed = (1.01 + self.jump * (self.size > 1)) / self.size
        checks = {"size": Check(utilisation=needed), "idle": stress_check(jnp.zeros(1), 0.0, None)}
        return Assessment({"material": self.size}, checks)


def rafters(span=8.0, load=1e6, stress=10e6, most=1.0, **changes):
    """The least volume is load × span / stress, at a height of half the span."""
    sizes = {"height": Free(0.5, 30.0), "area": Free(1e-3, most)} | changes
    return Model(
        structure=Rafters(span=span, load=load, **sizes),
        material=Material(unit_weight=25e3),
        limits=Limits(compression=stress),
    )


def valleys(tilt):
    return Model(structure=Valleys(tilt=tilt, place=Free(-2.0, 2.0, 1.5), size=Free(0.1, 20.0)))


def lowest_valley(tilt):
    place = np.linspace(-2, 2, 4001)
    return (1 + (place**2 - 1) ** 2 + np.multiply.outer(tilt, place)).min(-1)
