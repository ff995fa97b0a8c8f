"""How each design situation of an arch or a frame buckles across its plane."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.mechanics.frames.envelope import DesignSituation, Envelope
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.stability.bifurcation import ALIKE
from rkopt.mechanics.stability.buckling import Modes, count_modes
from rkopt.mechanics.stability.lateral.basis import LateralBasis
from rkopt.mechanics.stability.lateral.loadings import Effort, lateral_loadings, lateral_modes
from rkopt.mechanics.stability.lateral.softening import Softening

_MOST_SEEDS = 3
"""From each start. Each costs an eigenproblem in every round."""
_THOROUGH_ROUNDS = 3


class LateralBifurcation(NamedTuple):
    """Of the situations that share one envelope, under all their loadings in a row."""

    situations: Sequence[DesignSituation]
    loadings: Sequence[Loadings]
    """Of each situation."""
    basis: LateralBasis
    softening: Softening
    modes: Modes

    @classmethod
    def of(
        cls, basis: LateralBasis, situations: Sequence[DesignSituation], roughly: bool
    ) -> "LateralBifurcation":
        """`roughly` finds the weakest mode alone, and does not seek its worst loading as far."""
        count = 1 if roughly else count_modes(len(basis.frame.bends), basis.count)
        rounds = _THOROUGH_ROUNDS if basis.frame.mesh.thorough and not roughly else 1
        effort = Effort(count, int(np.clip(count // 2, 1, _MOST_SEEDS)), rounds)
        loadings = lateral_loadings(basis, situations, effort)
        softening = Softening.of(basis, situations[0].envelope, Loadings.joined(loadings))
        return cls(situations, loadings, basis, softening, lateral_modes(basis, softening, count))

    @property
    def inverse_factors(self) -> Float[Array, " loadings"]:
        """1 over the lowest factor under each loading."""
        return self.modes.inverse_factor[:, 0]

    def tried(self) -> list[tuple[DesignSituation, Loadings, Float[Array, " _loadings"]]]:
        """Each situation, with its loadings and their `inverse_factors`."""
        ends = list(accumulate(each.size for each in self.loadings))
        by_situation = jnp.split(self.inverse_factors, ends[:-1])
        return list(zip(self.situations, self.loadings, by_situation, strict=True))

    def first_mode(self) -> Float[Array, "2 members stations"]:
        """uz and the twist under the worst loading.

        The largest uz is 1. A twist counts with its polar radius, so that a mode of pure twist has
        a size too.
        """
        basis = self.basis
        movements = basis.movements(self.modes.rotations[self.inverse_factors.argmax(), 0])
        radius = jnp.sqrt(basis.frame.properties.polar_radius_squared.max())
        reach = (movements * jnp.array([1.0, radius])[:, None, None]).ravel()
        largest = jnp.abs(reach).max()
        # Of two places that move alike, as in a symmetric structure, the first decides the sign.
        furthest = reach[jnp.argmax(jnp.abs(reach) >= largest * (1 - ALIKE))]
        return movements / jnp.where(largest > 0, furthest, jnp.inf)

    def driving_member(self) -> Int[Array, ""]:
        """The row of the member whose forces do most to buckle the frame."""
        work = self.softening.work_by_piece(self.basis, self.modes.rotations[:, 0])
        rows = self.basis.frame.pieces.rows
        on_members = rows[:, None] == np.arange(rows.max() + 1)
        return (work[self.inverse_factors.argmax()] @ on_members).argmax()


def lateral_bifurcations(
    situations: Sequence[DesignSituation],
    basis_of: Callable[[Envelope], LateralBasis],
    roughly: bool = False,
) -> list[LateralBifurcation]:
    """One for each stage."""
    by_envelope: dict[Envelope, list[DesignSituation]] = {}
    for situation in situations:
        by_envelope.setdefault(situation.envelope, []).append(situation)
    return [
        LateralBifurcation.of(basis_of(envelope), alike, roughly)
        for envelope, alike in by_envelope.items()
    ]
