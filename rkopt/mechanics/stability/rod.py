"""The exact kinematics of a plane rod, as loads on the linear member.

The state at a point is the rotation ω of the axis, and the forces N and V along and across the
undeformed axis. With a bow b that is free of stress, the axis lies at φ = b + ω. Its section has

    N' = N cos φ - V sin φ,    V' = N sin φ + V cos φ,    ε = N'/EA

The rod differs from the linear member only by what is called *extra* here:

    couple per length   V - (1 + ε) V'
    axial strain        (1 + ε) cos φ - cos b - N/EA
    shear strain        ω - (1 + ε) sin φ + sin b

The unknowns a are the terms of ω, and what second order adds to each member's pull in x and y.
With the shapes S that they have along the members, their values a₁ at first order, the flexibility
F of `RotationFlexibility`, and λ times the loads,

    state    = λ (0, N, V at first order) + S a
    residual = a - λ a₁ - F ∫ Sᵀ extra(state) ds = 0

The terms are those of the whole rotation: at first order a shallow cable may turn a million times
too far, and a difference from that would have no digits left.

Its Jacobian is 1 - F K, with the geometric stiffness K = ∫ Sᵀ (∂ extra / ∂ state) S ds.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.dofs import NORMAL, triple
from rkopt.mechanics.stability.basis import RotationFlexibility

RodState = Float[Array, "3 members gauss"]
"""ω, N and V; or the couple and the two strains that do work on them."""
RodUnknowns = Float[Array, " unknowns"]
RodMatrix = Float[Array, "unknowns unknowns"]
LoadLevel = Float[Array | np.ndarray, ""] | float
"""λ, a share of the loads."""

AXIS_ROTATION = 0
AXIS_FORCES = slice(1, None)
"""The parts of a `RodState`."""


class Rod(NamedTuple):
    """A structure under one loading. It holds only arrays, so the methods are handed the basis."""

    shapes: Float[Array, "3 terms members gauss"]
    """S: the state per unknown."""
    flexibility: RodMatrix
    ds: Float[Array, "members gauss"]
    axial_compliance: Float[Array, "members gauss"]
    linear_forces: RodState
    """The state at first order, without its rotation."""
    linear_unknowns: RodUnknowns
    """a₁."""
    bow: Float[Array, "members gauss"]
    """The rotation that the axis has when it is free of stress."""

    @classmethod
    def of(
        cls, basis: RotationFlexibility, linear: RodState, bow: Float[Array, "members gauss"]
    ) -> "Rod":
        members = basis.members
        polynomials = members.at_gauss(basis.shapes)
        cos, sin = members.at_gauss(members.cos), members.at_gauss(members.sin)
        of_rotations = triple(polynomials, 0.0, 0.0)
        of_pulls = triple(0.0, jnp.stack([cos, sin]), jnp.stack([sin, -cos]))
        # What the polynomials miss is left out: in a taut tie nothing could cancel its couples.
        terms = (linear[AXIS_ROTATION] * basis.amounts).sum(-1)
        return cls(
            shapes=jnp.concatenate([of_rotations, of_pulls], axis=1),
            flexibility=basis.flexibility,
            ds=members.at_gauss(members.ds),
            axial_compliance=members.at_gauss(members.compliance[NORMAL]),
            linear_forces=linear.at[AXIS_ROTATION].set(0.0),
            linear_unknowns=basis.rows(jnp.pad(terms, ((0, basis.gaps), (0, 0)))),
            bow=bow,
        )

    def extra(self, state: RodState) -> RodState:
        """The couple, the axial strain and the shear strain that the linear member lacks."""
        rotation, normal, shear = state
        angle = self.bow + rotation
        cos, sin = jnp.cos(angle), jnp.sin(angle)
        stretch = self.axial_compliance * (normal * cos - shear * sin)
        across = normal * sin + shear * cos
        # Differences of sines and cosines as products, so that a small rotation loses no digits.
        half = rotation / 2
        chord = 2 * jnp.sin(half)
        middle = self.bow + half
        return triple(
            shear - (1 + stretch) * across,
            stretch * cos - self.axial_compliance * normal - chord * jnp.sin(middle),
            rotation - chord * jnp.cos(middle) - stretch * sin,
        )

    def state(
        self, basis: RotationFlexibility, unknowns: RodUnknowns, level: LoadLevel
    ) -> RodState:
        added = jnp.einsum("ikmp,km->imp", self.shapes, basis.table(unknowns))
        return self.linear_forces * level + added

    def residual(
        self, basis: RotationFlexibility, unknowns: RodUnknowns, state: RodState, level: LoadLevel
    ) -> RodUnknowns:
        work = jnp.einsum("ikmp,imp->km", self.shapes, self.extra(state) * self.ds)
        return unknowns - level * self.linear_unknowns - self.flexibility @ basis.rows(work)

    def geometric_stiffness(self, basis: RotationFlexibility, state: RodState) -> RodMatrix:
        """K: how the couples and the gaps grow with the unknowns."""
        _, derivative = jax.linearize(self.extra, state)
        growth = jax.vmap(derivative, in_axes=1, out_axes=1)(self.shapes)
        return basis.matrix(jnp.einsum("ijmp,ikmp->jkm", self.shapes, growth * self.ds))

    def jacobian(self, geometric_stiffness: RodMatrix) -> RodMatrix:
        return jnp.eye(len(geometric_stiffness)) - self.flexibility @ geometric_stiffness
