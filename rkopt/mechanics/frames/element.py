"""The statics of plane members, straight or curved, from points along their axes.

Two triples carry everything, both in the global axes and referred to the member's start. A
*wrench* W = (Fx, Fy, Mz) sums the forces that act on the member before a point. A *displacement*
(ux, uy, rotation) is the rigid movement that the section at a point has made. With the compliance
c = diag(1/EA, 1/GA, 1/EI), and B the statics of the section at (x, y):

    (N, V, M)    = B W                                  `forces`
    strains      = c B W                                `strains`
    displacement = that of the start - ∫ Bᵀ strains ds  `relative_displacement`
    flexibility  = Uᵀ (∫ Bᵀ c B ds) U                   `flexibility`

The columns of U are the wrenches of the basic forces, which come from `Chords`. Across the plane
the equations are the same, with other components and another B.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Shaped

from rkopt.mechanics.frames.chords import Chords, ChordStatics, PerMember
from rkopt.mechanics.frames.dofs import CHORD_FORCE, NORMAL, PLANE, Dofs, triple
from rkopt.mechanics.mesh import ArrayT, epsilon, running
from rkopt.parameters.record import Record

Triple = Float[Array, "dofs *cases members points"]
Components = Float[Array | np.ndarray, "dofs *cases #members #points"] | tuple[Array, Array, Array]
"""A triple that may be constant along the members, or its components before they are stacked."""

_STAND_IN_AXIAL = 0.25
_STAND_IN_BENDING = 0.5
"""Powers of epsilon: a rigid member's stand-in, over the least axial compliance and over the least
bending compliance times length². Refinement then converges fast, and the matrix still factorises.
"""
_STAND_IN_ALONE = 1e-15
"""In 1/N, if everything is rigid. With nothing to compare it with, any small value serves."""


class Element(Record, ABC):
    """Members as the solver sees them. Their `points` are the Gauss points, then the stations.

    A subclass names its `dofs` and gives the statics B. All else follows from those.
    """

    dofs: ClassVar[Dofs]

    order: int
    """Gauss points in a segment."""
    t: Float[Array | np.ndarray, "members points"]
    """The parameter of the axis, from 0 to 1."""
    x: Float[Array | np.ndarray, "members points"]
    """From the member's start."""
    y: Float[Array | np.ndarray, "members points"]
    cos: Float[Array, "members points"]
    """Of the angle from x to the tangent."""
    sin: Float[Array, "members points"]
    ds: Float[Array, "members points"]
    """The length that each Gauss point stands for; zero at the stations."""
    compliance: Float[Array, "dofs members points"]
    """The strain per unit of each force. Zero is rigid."""

    @property
    def segments(self) -> int:
        return self.t.shape[-1] // (self.order + 1)

    def at_stations(
        self, values: Shaped[ArrayT, "*leading points"]
    ) -> Shaped[ArrayT, "*leading stations"]:
        return values[..., self.segments * self.order :]

    def at_gauss(
        self, values: Shaped[ArrayT, "*leading points"]
    ) -> Shaped[ArrayT, "*leading gauss"]:
        return values[..., : self.segments * self.order]

    def by_segment(
        self, values: Shaped[ArrayT, "*leading points"]
    ) -> Shaped[ArrayT, "*leading segments order"]:
        """The values at the Gauss points of each segment."""
        return self.at_gauss(values).reshape(*values.shape[:-1], self.segments, self.order)

    def integral(self, values: ArrayLike) -> Float[Array, "*cases members points"]:
        """Along the axis, from the start to every point."""
        return self.summed(self.at_gauss(self.ds * values))

    def summed(
        self, amounts: Float[Array | np.ndarray, "*cases members gauss"]
    ) -> Float[Array, "*cases members points"]:
        """As `integral`, of what each Gauss point stands for."""
        stations, gauss = running(amounts, self.order)
        return jnp.concatenate([gauss, stations], axis=-1)

    @abstractmethod
    def forces(self, wrench: Components) -> Triple:
        """B W: the forces in the sections."""

    @abstractmethod
    def relative_displacement(self, strains: Components) -> Triple:
        """Bᵀ strains: the displacement lost per length."""

    @abstractmethod
    def movements(self, displacement: Components) -> Triple:
        """Those of the points themselves, from displacements that are referred to the start."""

    @abstractmethod
    def chords(self) -> ChordStatics:
        """How the basic forces reach the joints."""

    def strains(self, forces: Triple) -> Triple:
        """Those on which the forces do work."""
        pairs = zip(forces, self.compliance, strict=True)
        return triple(*(force * compliance for force, compliance in pairs))

    def flexibility_density(self) -> Float[Array, "dofs dofs members gauss"]:
        """Bᵀ c B ds: the displacement lost at each Gauss point per unit of wrench."""
        statics = self.at_gauss(self.forces(np.eye(self.dofs.count)[..., None, None]))
        strained = statics * self.at_gauss(self.compliance * self.ds)[:, None]
        return (statics[:, :, None] * strained[:, None]).sum(0)

    def flexibility(
        self, unit: PerMember, density: Float[Array, "dofs dofs members gauss"]
    ) -> PerMember:
        """The deformations per basic force, whose wrenches are the columns of `unit`."""
        return multiply(unit.swapaxes(0, 1), multiply(density.sum(-1), unit))

    def with_stand_in(self, flexibility: PerMember, chords: ChordStatics) -> PerMember:
        """A flexibility that has an inverse, even if some members are rigid."""
        return flexibility

    @staticmethod
    def stiffness(flexibility: PerMember) -> PerMember:
        """The inverse of three by three, by cofactors. On a unit diagonal no product underflows."""
        scale = jnp.stack([flexibility[k, k] for k in range(len(flexibility))]) ** -0.5
        scale = scale * scale[:, None]
        scaled = flexibility * scale
        a, b, c = scaled[1, 2], scaled[0, 2], scaled[0, 1]
        cofactors = [
            [1 - a * a, a * b - c, a * c - b],
            [a * b - c, 1 - b * b, b * c - a],
            [a * c - b, b * c - a, 1 - c * c],
        ]
        determinant = 1 + 2 * a * b * c - a * a - b * b - c * c
        return jnp.array(cofactors) * scale / determinant


class Members(Element):
    """Members that are loaded in their plane. Their compliances are 1/EA, 1/GA and 1/EI."""

    dofs: ClassVar[Dofs] = PLANE

    def wrench(self, fx: ArrayLike, fy: ArrayLike, moment: ArrayLike = 0.0) -> Triple:
        """Of forces and moments that act at the points."""
        return triple(fx, fy, self.x * fy + moment - self.y * fx)

    def forces(self, wrench: Components) -> Triple:
        """N, V and M. Sagging M stretches the right-hand face, and V is its slope."""
        fx, fy, mz = wrench
        normal = -fx * self.cos - fy * self.sin
        shear = fy * self.cos - fx * self.sin
        moment = self.x * fy - self.y * fx - mz
        return triple(normal, shear, moment)

    def relative_displacement(self, strains: Components) -> Triple:
        """The displacement lost per length through axial strain, shear strain and curvature.

        By virtual work this is the transpose of `forces`.
        """
        axial, shear, curvature = strains
        return triple(
            -axial * self.cos - shear * self.sin - curvature * self.y,
            shear * self.cos - axial * self.sin + curvature * self.x,
            -curvature,
        )

    def movements(self, displacement: Components) -> Triple:
        """ux, uy and rotation of the points themselves."""
        ux, uy, rotation = displacement
        return triple(ux - rotation * self.y, uy + rotation * self.x, rotation)

    def chords(self) -> Chords:
        return Chords(jnp.asarray(self.x[:, -1]), jnp.asarray(self.y[:, -1]))

    def flexibility_density(self) -> Float[Array, "dofs dofs members gauss"]:
        """Bᵀ c B ds: the displacement lost at each Gauss point per unit of wrench.

        The product is written out, because its derivatives then run faster.
        """
        x, y = self.at_gauss(self.x), self.at_gauss(self.y)
        cos, sin = self.at_gauss(self.cos), self.at_gauss(self.sin)
        axial, shear, bending = (self.at_gauss(each * self.ds) for each in self.compliance)
        xx = axial * cos**2 + shear * sin**2 + bending * y**2
        yy = axial * sin**2 + shear * cos**2 + bending * x**2
        xy = (axial - shear) * cos * sin - bending * x * y
        xz = bending * y
        yz = -bending * x
        entries = jnp.stack([xx, xy, xz, xy, yy, yz, xz, yz, bending])
        return entries.reshape(PLANE.count, PLANE.count, *x.shape)

    def flexibility(
        self, unit: PerMember, density: Float[Array, "dofs dofs members gauss"]
    ) -> PerMember:
        flexibility = super().flexibility(unit, density)
        # Along the chord of a slender member, bending terms would cancel and leave only rounding.
        pulled = self.forces(unit[:, CHORD_FORCE, :, None])
        pairs = zip(pulled, self.compliance, strict=True)
        stretch = self.ds * sum(force**2 * compliance for force, compliance in pairs)
        along_chord = np.diag(np.arange(PLANE.count) == CHORD_FORCE)[..., None]
        return jnp.where(along_chord, stretch.sum(-1), flexibility)

    def with_stand_in(self, flexibility: PerMember, chords: ChordStatics) -> PerMember:
        """The flexibility with a slight stretch for rigid members, so that it has an inverse."""
        compliance, chords = jax.lax.stop_gradient((self.compliance, chords))
        length = chords.length()
        axial, _, bending = jnp.where(compliance > 0, compliance, jnp.inf).min((1, 2))
        stand_in = jnp.minimum(
            epsilon() ** _STAND_IN_AXIAL * axial,
            epsilon() ** _STAND_IN_BENDING * bending * length.max() ** 2,
        )
        stand_in = jnp.where(jnp.isfinite(stand_in), stand_in, _STAND_IN_ALONE)
        rigid = compliance[NORMAL, :, 0] == 0
        return flexibility.at[CHORD_FORCE, CHORD_FORCE].add(stand_in * length * rigid)


def multiply(
    matrix: Float[Array, "rows inner members"],
    columns: Float[Array | np.ndarray, "inner columns members"],
) -> Float[Array, "rows columns members"]:
    """The matrix product, member by member."""
    return jnp.einsum("ijm,jcm->icm", matrix, columns)
