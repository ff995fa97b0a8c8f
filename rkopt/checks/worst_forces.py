"""The forces that act together and use a section most.

A section's utilisation u(f) is not linear in its forces f = (N, V, M), so no one influence line
finds its worst loading. But the loads can reach only a convex set F of forces, and an envelope
gives the corner of F that lies furthest in any direction w:

    f(w) = the f in F with the largest w · f

So the search climbs, by the conditional gradient method of Frank and Wolfe. It starts from a few
likely directions, and repeats f ← f(∇u(f)) until nothing is worse. Every value that it reports
belongs to one real arrangement of the loads.

At the top, f* is the corner for its own gradient g = ∇u(f*). When the design changes, F moves, and
by Danskin's theorem

    du = ∂u at fixed f*  +  d(the largest g · f in F) at fixed g

So first derivatives need one linear envelope, and none passes through the climb.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.mechanics.frames.dofs import MOMENT, NORMAL
from rkopt.mechanics.frames.envelope import DesignSituation
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.topology import Rows
from rkopt.parameters.units import Number
from rkopt.sections.checks import Reinforced, SectionCheck

Utilisations = Float[Array, "situations entries rows stations"]
InForces = Float[Array, "dofs situations entries rows stations"]
"""N, V and M, or weights on them."""
Found = TypeVar("Found")

_ENTRIES = -3
"""The axis on which the entries of all a check's criteria stand side by side."""
_MOST_CLIMBS = 8
"""After the first directions. Two or three nearly always reach the top."""
_HIGHER = 1e-7
"""A climb that gains less utilisation than this has only met rounding."""


class _Top(NamedTuple):
    """The worst forces so far."""

    forces: InForces
    gradient: InForces
    """Of the utilisation, there."""
    direction: InForces
    """In which they were found."""


class _Climb(NamedTuple):
    steps: Int[Array, ""]
    rising: Bool[Array, ""]
    utilisation: Utilisations
    top: _Top


class WorstForces(NamedTuple):
    """The search along some members, for every criterion of one check at once."""

    check: SectionCheck
    section: Reinforced
    offset: Float[Array, "rows stations"]
    """How far below the section's axis the normal force acts."""
    situations: Sequence[DesignSituation]
    rows: Rows

    def utilisations(self, softness: Number | None) -> dict[str, tuple[Array, Array]]:
        """By criterion: its `Utilisations`, and the direction that finds its worst loading.

        `softness` rounds the kinks between loadings, for the optimiser, which also makes do with
        the likeliest first direction.
        """
        directions = self._first_directions(likeliest_only=softness is not None)
        top = _as_constant(lambda: self._climb(directions))
        peaks = jnp.stack(
            [
                situation.peaks(LinearResponse(top.gradient[:, k], self.rows), softness)[0]
                for k, situation in enumerate(self.situations)
            ]
        )
        # What the envelope adds is zero, or the rounding; but it carries the derivative.
        exact = softness is None
        at_top = jax.lax.stop_gradient(peaks) if exact else (top.gradient * top.forces).sum(0)
        utilisations = self._by_criterion(self._judge(top.forces) + peaks - at_top)
        found_in = self._by_criterion(top.direction)
        return {name: (utilisations[name], found_in[name]) for name in utilisations}

    def _by_criterion(self, values: Array) -> dict[str, Array]:
        cuts = np.cumsum([len(probes) for probes in self.check.probes.values()])[:-1]
        return dict(zip(self.check.probes, jnp.split(values, cuts, axis=_ENTRIES), strict=True))

    def _judge(self, forces: InForces) -> Utilisations:
        """u(f)"""
        about_axis = forces.at[MOMENT].add(forces[NORMAL] * self.offset)
        found = self.check.utilisation(self.section, self._by_criterion(about_axis))
        return jnp.concatenate([found[name] for name in self.check.probes], axis=_ENTRIES)

    def _furthest(self, direction: InForces) -> InForces:
        """f(w)"""
        corners = [
            envelope.concomitant(LinearResponse(direction[:, k], self.rows), factors)
            for k, (envelope, _, factors) in enumerate(self.situations)
        ]
        return jnp.stack(corners, axis=1)

    def _first_directions(
        self, likeliest_only: bool
    ) -> Float[Array, "tries dofs situations entries rows stations"]:
        probes = np.concatenate(list(self.check.probes.values())).transpose(1, 2, 0)
        if likeliest_only:
            probes = probes[:1]
        depth = jnp.asarray(self.section.stack.depth)
        levers = jnp.stack([depth, depth, jnp.ones_like(depth)])
        directions = probes[:, :, None, :, None, None] * levers[:, None, None]
        return jnp.repeat(directions, len(self.situations), axis=2)

    def _climb(self, first: Float[Array, "tries dofs situations entries rows stations"]) -> _Top:
        tries = len(first)

        def step(climb: _Climb) -> _Climb:
            given = first[jnp.minimum(climb.steps, tries - 1)]
            direction = jnp.where(climb.steps < tries, given, climb.top.gradient)
            forces = self._furthest(direction)
            utilisation, pull_back = jax.vjp(self._judge, forces)
            here = _Top(forces, pull_back(jnp.ones_like(utilisation))[0], direction)
            worse = (utilisation > climb.utilisation) | (climb.steps == 0)
            return _Climb(
                steps=climb.steps + 1,
                rising=(utilisation > climb.utilisation + _HIGHER * (1 + abs(utilisation))).any(),
                utilisation=jnp.where(worse, utilisation, climb.utilisation),
                top=jax.tree.map(lambda new, old: jnp.where(worse, new, old), here, climb.top),
            )

        def goes_on(climb: _Climb) -> Bool[Array, ""]:
            may_climb = climb.rising & (climb.steps < tries + _MOST_CLIMBS)
            return (climb.steps <= tries) | may_climb

        nothing = jnp.zeros(first.shape[1:])
        start = _Climb(
            jnp.array(0), jnp.array(True), nothing[NORMAL], _Top(nothing, nothing, nothing)
        )
        return jax.lax.while_loop(goes_on, step, start).top


def _as_constant(function: Callable[[], Found]) -> Found:
    """The function's result, through which no derivative is even traced."""
    closed, values = jax.closure_convert(function)
    return closed(*jax.lax.stop_gradient(values))
