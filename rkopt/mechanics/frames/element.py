"""The statics of members, straight or curved, from points along their axes.

Two triples carry everything, both in the global axes and referred to the member's start. A
*wrench* (Fx, Fy, Mz) sums the forces that act on the member before a point. A *twist* (ux, uy,
rotation) is the rigid movement that the section at a point has made.
"""

from typing import Any

import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.mechanics.mesh import running
from rkopt.parameters.record import Record

Triple = Float[Array, "3 *cases members points"]


class Members(Record):
    """Each array is [members, points]: first the Gauss points, then the stations."""

    order: int
    """Gauss points in a segment."""
    t: Any
    """The parameter of the axis, from 0 to 1."""
    x: Any
    """From the member's start."""
    y: Any
    cos: Any
    sin: Any
    ds: Any
    """The length that each Gauss point stands for; zero at the stations."""
    compliance: Any
    """1/EA, 1/GA and 1/EI, stacked. Zero is rigid."""

    @property
    def segments(self) -> int:
        return self.t.shape[-1] // (self.order + 1)

    def at_stations(self, values: Any) -> Any:
        return values[..., self.segments * self.order :]

    def at_gauss(self, values: Any) -> Any:
        return values[..., : self.segments * self.order]

    def by_segment(self, values: Any) -> Float[Array, "*cases members segments order"]:
        return self.at_gauss(values).reshape(*values.shape[:-1], self.segments, self.order)

    def integral(self, values: Any) -> Float[Array, "*cases members points"]:
        """Along the axis, from the start to every point."""
        return self.summed(self.at_gauss(values * self.ds))

    def summed(self, amounts: Any) -> Float[Array, "*cases members points"]:
        """As `integral`, of what each Gauss point stands for."""
        stations, gauss = running(amounts, self.order)
        return jnp.concatenate([gauss, stations], axis=-1)

    def wrench(self, fx: Any, fy: Any, moment: Any = 0.0) -> Triple:
        """Of forces and moments that act at the points."""
        return triple(fx, fy, moment + self.x * fy - self.y * fx)

    def forces(self, wrench: Any) -> Triple:
        """N, V and M. Sagging M stretches the right-hand face, and V is its slope."""
        fx, fy, mz = wrench
        normal, shear = -fx * self.cos - fy * self.sin, fy * self.cos - fx * self.sin
        return triple(normal, shear, self.x * fy - self.y * fx - mz)

    def relative_displacement(self, strains: Any) -> Triple:
        """The twist lost per length through axial strain, shear strain and curvature.

        By virtual work this is the transpose of `forces`.
        """
        axial, shear, curvature = strains
        return triple(
            -axial * self.cos - shear * self.sin - curvature * self.y,
            shear * self.cos - axial * self.sin + curvature * self.x,
            -curvature,
        )

    def strains(self, forces: Triple) -> Triple:
        return triple(*(force * c for force, c in zip(forces, self.compliance, strict=True)))

    def flexibility_density(self) -> Float[Array, "3 3 members gauss"]:
        """The twist lost at each Gauss point per unit of wrench.

        This is `drift` of `strains` of `forces`, written out: its derivatives then run faster.
        """
        x, y, cos, sin = map(self.at_gauss, (self.x, self.y, self.cos, self.sin))
        axial, shear, bending = (self.at_gauss(c * self.ds) for c in self.compliance)
        xx = axial * cos**2 + shear * sin**2 + bending * y**2
        yy = axial * sin**2 + shear * cos**2 + bending * x**2
        xy, xz, yz = (axial - shear) * cos * sin - bending * x * y, bending * y, -bending * x
        return jnp.stack([xx, xy, xz, xy, yy, yz, xz, yz, bending]).reshape(3, 3, *x.shape)

    def movements(self, displacement: Any) -> Triple:
        """ux, uy and rotation of the points themselves."""
        ux, uy, rotation = displacement
        return triple(ux - rotation * self.y, uy + rotation * self.x, rotation)


def triple(*parts: Any) -> Triple:
    return jnp.stack(jnp.broadcast_arrays(*parts))
