"""Members that lie in the plane and are loaded across it, for the one `Solver`.

A *wrench* is (Fz, Cx, Cy) and a *displacement* (uz, rx, ry), both in the global axes and referred
to the member's start. At the point (x, y), with the tangent t = (cos, sin) and the normal
n = (-sin, cos), the section has the moment m = (y Fz - Cx, -x Fz - Cy), and

    Vz = -Fz        T = t·m        Ml = n·m        dθ/ds = t T/GJ + n Ml/EI

A positive Ml stretches the face towards +z. The axis has the slope d uz/ds = -n·θ.
"""

from typing import ClassVar, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float

from rkopt.mechanics.frames.chords import AtMembers, PerMember
from rkopt.mechanics.frames.dofs import ACROSS, RX, RY, START_MOMENT, UZ, Dofs, triple
from rkopt.mechanics.frames.element import Components, Element, Triple
from rkopt.mechanics.frames.restraints import Restraints


class LateralChords(NamedTuple):
    """As `Chords`. The basic forces are the torque about the chord, and Ml at either end."""

    dx: Float[Array, " members"]
    dy: Float[Array, " members"]

    def length(self) -> Float[Array, " members"]:
        return jnp.sqrt(self.dx**2 + self.dy**2)

    def equilibrium(self) -> tuple[PerMember, PerMember]:
        shear = 1 / self.length()
        cos, sin = self.dx * shear, self.dy * shear
        zero = jnp.zeros_like(shear)
        start = [[zero, shear, -shear], [-cos, sin, zero], [-sin, -cos, zero]]
        end = [[zero, -shear, shear], [cos, zero, -sin], [sin, zero, cos]]
        return jnp.array(start), jnp.array(end)

    def carry_to_end(
        self, wrench: Float[Array | np.ndarray, "dofs cases members"]
    ) -> tuple[AtMembers, AtMembers]:
        fz, about_x, about_y = wrench
        about_x = about_x - self.dy * fz
        about_y = about_y + self.dx * fz
        bending = (self.dx * about_y - self.dy * about_x) / self.length()
        return triple(0.0, 0.0, bending), triple(fz, about_x, about_y)

    def start_displacement(
        self, start: AtMembers, end: AtMembers, deformations: AtMembers
    ) -> AtMembers:
        """The slope is taken from the chord, so that a bar runs straight between its joints."""
        length = self.length()
        cos, sin = self.dx / length, self.dy / length
        twist = cos * start[RX] + sin * start[RY]
        turn = (start[UZ] - end[UZ]) / length - deformations[START_MOMENT]
        return triple(start[UZ], cos * twist - sin * turn, sin * twist + cos * turn)


class LateralMembers(Element):
    """Their compliances are those in shear, which is zero, 1/GJ and 1/EI."""

    dofs: ClassVar[Dofs] = ACROSS

    def wrench(self, fz: ArrayLike, about_x: ArrayLike = 0.0, about_y: ArrayLike = 0.0) -> Triple:
        return triple(fz, about_x + self.y * fz, about_y - self.x * fz)

    def forces(self, wrench: Components) -> Triple:
        """Vz, T and Ml."""
        fz, about_x, about_y = wrench
        mx = self.y * fz - about_x
        my = -self.x * fz - about_y
        return triple(-fz, self.cos * mx + self.sin * my, self.cos * my - self.sin * mx)

    def relative_displacement(self, strains: Components) -> Triple:
        shear, twist_rate, curvature = strains
        rate_x = self.cos * twist_rate - self.sin * curvature
        rate_y = self.sin * twist_rate + self.cos * curvature
        return triple(self.y * rate_x - self.x * rate_y - shear, -rate_x, -rate_y)

    def movements(self, displacement: Components) -> Triple:
        """uz, rx and ry of the points themselves."""
        uz, rx, ry = displacement
        return triple(uz + rx * self.y - ry * self.x, rx, ry)

    def chords(self) -> LateralChords:
        return LateralChords(jnp.asarray(self.x[:, -1]), jnp.asarray(self.y[:, -1]))


class LateralRestraints(Restraints):
    """A joint's own axes are z, the tangent at the `angle`, and the normal to it.

    Hinges release nothing, and a bar has no basic force. Which components are fixed may be traced.
    """

    def free_dofs(self) -> Bool[Array | np.ndarray, "dofs joints"]:
        """None idles, as a joint that only bars reach is fixed."""
        return ~self.fixed_dofs

    @staticmethod
    def turned(
        vectors: Float[Array, "dofs cases places"], angle: Float[Array, " places"]
    ) -> Float[Array, "dofs cases places"]:
        cos, sin = jnp.cos(angle), jnp.sin(angle)
        z, x, y = vectors
        return triple(z, cos * x + sin * y, cos * y - sin * x)
