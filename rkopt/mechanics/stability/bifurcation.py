"""How each design situation of an arch or a frame buckles."""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float

from rkopt.mechanics.frames.envelope import DesignSituation
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.frames.solver import Solver
from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.stability.basis import MOST_UNKNOWNS, RotationFlexibility, count_unknowns
from rkopt.mechanics.stability.buckling import Modes, buckle
from rkopt.mechanics.stability.euler import bowing

ALIKE = 1e-6
"""Movements within this share of each other are equal, so that rounding chooses no sign."""


class FirstMode(NamedTuple):
    """Scaled so that its largest movement is 1, to the right or upward."""

    rotations: Float[Array, " rotations"]
    movements: Float[Array, "translations members stations"]


class Bifurcation(NamedTuple):
    """How one situation buckles under each of the loadings that are tried."""

    situation: DesignSituation
    basis: RotationFlexibility
    loadings: Loadings
    modes: Modes
    compression: Float[Array, "loadings members gauss"]

    @property
    def inverse_factors(self) -> Float[Array, " loadings"]:
        """1 over the lowest buckling factor under each loading."""
        return self.modes.inverse_factor[:, 0]

    def first_mode(self) -> FirstMode:
        """Under the worst loading."""
        worst = jnp.argmax(self.inverse_factors)
        movements = self.basis.movements(self.modes.couples[worst, 0])
        squares = (movements**2).sum(0).ravel()
        # Of two places that move alike, as in a symmetric structure, the first decides the sign.
        furthest = jnp.argmax(squares >= squares.max() * (1 - ALIKE))
        x, y = movements.reshape(len(movements), -1)[:, furthest]
        sign = jnp.sign(jnp.where(jnp.abs(x) > jnp.abs(y), x, y))
        moves = squares.max() > 0
        scale = moves * sign / jnp.sqrt(jnp.where(moves, x**2 + y**2, 1.0))
        return FirstMode(self.modes.rotations[worst, 0] * scale, movements * scale)


def too_large(geometry: FrameGeometry, second_order: bool = False) -> bool:
    """Whether it has too many members for buckling or second order to be calculated."""
    return count_unknowns(bowing(geometry, second_order)) > MOST_UNKNOWNS


def bifurcations(
    situations: Sequence[DesignSituation], mesh: Mesh, second_order: bool
) -> list[Bifurcation]:
    """One for each situation. Its basis can be made to serve `second_order` as well."""
    bases: dict[Solver, RotationFlexibility] = {}
    bends = bowing(situations[-1].envelope.frame.geometry, second_order)
    tilted = any(situation.envelope.tilts for situation in situations)
    found = []
    for situation in situations:
        envelope = situation.envelope
        if envelope.solver not in bases:
            bases[envelope.solver] = RotationFlexibility(
                envelope.solver, bends, mesh, gaps=second_order, joints=tilted
            )
        basis = bases[envelope.solver]
        found.append(Bifurcation(situation, basis, *buckle(envelope, situation.factors, basis)))
    return found


def greatest_inverse_factors(found: Sequence[Bifurcation]) -> Float[Array, " situations"]:
    """1 over the lowest buckling factor of each."""
    return jnp.stack([each.inverse_factors.max() for each in found])
