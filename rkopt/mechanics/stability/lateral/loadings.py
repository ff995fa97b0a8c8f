"""The arrangements of the loads under which a frame buckles across its plane the soonest.

For a given mode, the work of second order is linear in the loads, so the arrangement that does most
comes from an envelope, as that of a stress does. Where there are too many arrangements to try all:

1. Start from those with the most compression, the most sagging and the most hogging, each summed
   over the whole frame.
2. The weakest few modes under each are the seeds.
3. For each seed, take the arrangement that does the most work in it.
4. On a thorough mesh, find what that mode has become under that arrangement, and go back to 3.

By Rayleigh's principle each round can only lower a seed's factor. Every arrangement is a real one,
so the factor is exact for a loading that can occur, but a worse one may have been missed.
"""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.dofs import MOMENT, NORMAL, PLANE
from rkopt.mechanics.frames.envelope import DesignSituation
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.mechanics.stability.buckling import Modes, weakest
from rkopt.mechanics.stability.lateral.basis import LateralBasis
from rkopt.mechanics.stability.lateral.softening import Softening

_STARTS = np.eye(PLANE.count)[:, [NORMAL, MOMENT, MOMENT]] * [-1, 1, -1]
"""[forces, starts]: compression, sagging and hogging."""


class Effort(NamedTuple):
    """How much is spent on one situation."""

    modes: int
    """That are found under each loading."""
    seeds: int
    """From each start."""
    rounds: int


def lateral_modes(basis: LateralBasis, softening: Softening, count: int) -> Modes:
    """The weakest under each loading."""
    return jax.lax.map(
        lambda each: weakest(basis.flexibility, each.matrix(basis), count, basis.root), softening
    )


def lateral_loadings(
    basis: LateralBasis, situations: Sequence[DesignSituation], effort: Effort
) -> list[Loadings]:
    """Those to try in each of these situations, which share one envelope."""
    every = [Loadings.every(each.envelope, each.factors) for each in situations]
    too_many = [each for each, found in zip(situations, every, strict=True) if found is None]
    sought = iter(_sought(basis, too_many, effort) if too_many else [])
    return [next(sought) if found is None else found for found in every]


def _sought(
    basis: LateralBasis, situations: Sequence[DesignSituation], effort: Effort
) -> list[Loadings]:
    """A `Loadings` serves for readings too: what a response reads per unit of each load."""
    envelope = situations[0].envelope
    per_situation = _STARTS.shape[1] * effort.seeds

    def worst(readings: Loadings) -> list[Loadings]:
        return [
            Loadings.worst(
                envelope, each.factors, *readings.part(place * per_situation, per_situation)
            )
            for place, each in enumerate(situations)
        ]

    def improve(step: Array, state: tuple[Loadings, Array]) -> tuple[Loadings, Array]:
        readings, couples = state
        loadings = Loadings.joined(worst(readings))
        softening, pull_back = jax.vjp(lambda each: Softening.of(basis, envelope, each), loadings)
        modes = lateral_modes(basis, softening, effort.modes)
        likest = jnp.abs(jnp.einsum("kiu,ku->ki", modes.rotations, couples)).argmax(1)
        row = np.arange(loadings.size)
        followed = jnp.where(step == 0, row % effort.seeds, likest)
        shapes = modes.rotations[row, followed]
        (readings,) = pull_back(jax.grad(lambda each: each.work(basis, shapes))(softening))
        return readings, modes.couples[row, followed]

    def search() -> Loadings:
        weights = np.tile(_STARTS.repeat(effort.seeds, axis=1), len(situations))
        readings = _summed_forces(situations[0], weights)
        start = readings, jnp.zeros((readings.size, basis.count))
        return jax.lax.fori_loop(0, effort.rounds, improve, start)[0]

    # Which loadings are tried has no derivative, but their amounts have.
    closed, numbers = jax.closure_convert(search)
    return worst(closed(*jax.lax.stop_gradient(numbers)))


def _summed_forces(
    situation: DesignSituation, weights: Float[np.ndarray, "dofs responses"]
) -> Loadings:
    """The readings of these sums of N, V and M, integrated over the whole frame."""
    envelope = situation.envelope

    def total(loadings: Loadings) -> Float[Array, ""]:
        forces = loadings.forces(envelope)
        return jnp.einsum("ik,ikmp,mp->", weights, forces, envelope.frame.members.ds)

    return jax.grad(total)(Loadings.none(envelope, weights.shape[1]))
