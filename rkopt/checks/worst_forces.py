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

So first derivatives need one linear envelope and the slopes of u at f*. None passes through the
climb. Where u is not convex, as in an entry that is bent the other way, the corner for g may be
lower than f*. Then f* is followed as the corner for the direction that found it.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.checks.pointwise import Piece, differentiable
from rkopt.checks.situations import Situations
from rkopt.mechanics.frames.dofs import triple
from rkopt.sections.checks import ByEntry, Forces, Reinforced, SectionCheck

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
_FALSE_PROMISE = 1e-5
"""A corner that should have been so much higher, and was not, shows that u is not convex there."""


class Top(NamedTuple):
    """The worst forces, or the worst so far."""

    utilisation: Utilisations
    forces: InForces
    gradient: InForces
    """Of the utilisation, there."""
    direction: InForces
    """In which they were found."""


class _Climb(NamedTuple):
    steps: Int[Array, ""]
    rising: Bool[Array, "situations entries rows stations"]
    """Where the last step gained, so that the gradient is new."""
    misled: Bool[Array, "situations entries rows stations"]
    """Where the corner for the gradient is no higher, although it lies further along it."""
    top: Top


class _Judged(NamedTuple):
    """All that u depends on, other than the forces."""

    check: SectionCheck
    section: Reinforced
    offset: Float[Array, "rows stations"]


class WorstForces(NamedTuple):
    """The search along some members, for every criterion of one check at once."""

    check: SectionCheck
    section: Reinforced
    offset: Float[Array, "rows stations"]
    """How far below the section's axis the normal force acts."""
    situations: Situations

    def top(self, softness: float | None) -> Top:
        """Of its fields only the utilisation has derivatives.

        `softness` rounds the kinks between loadings, for the optimiser, which also makes do with
        the likeliest first direction.
        """
        directions = self._first_directions(likeliest_only=softness is not None)
        *_, misled, top = _as_constant(lambda: self._climb(directions))
        followed = jnp.where(misled, top.direction, top.gradient)
        peaks, forces = self.situations.furthest(followed, softness)
        peaks = jnp.where(misled, jnp.einsum("dcers,dcers->cers", top.gradient, forces), peaks)
        # What the envelope adds is zero, or the rounding; but it carries the derivative.
        at_top = jax.lax.stop_gradient(peaks)
        if softness is not None:
            at_top = jnp.where(misled, at_top, (top.gradient * top.forces).sum(0))
        at_fixed_forces = differentiable(top.utilisation, self._pieces(top.forces), self._judged)
        return top._replace(utilisation=at_fixed_forces + (peaks - at_top))

    def entries(self) -> dict[str, slice]:
        """Those of each criterion."""
        ends = np.cumsum([0, *map(len, self.check.probes.values())]).tolist()
        return dict(zip(self.check.probes, map(slice, ends, ends[1:]), strict=False))

    def slopes(self, top: Top) -> dict[str, Forces]:
        """Of each criterion's utilisation, by the forces about the section's axis."""
        by_normal, by_shear, by_moment = top.gradient
        about_axis = triple(by_normal - by_moment * self.offset, by_shear, by_moment)
        return {name: about_axis[:, :, own] for name, own in self.entries().items()}

    @property
    def _judged(self) -> _Judged:
        return _Judged(self.check, self.section, self.offset)

    def _pieces(self, forces: InForces) -> list[Piece]:
        """Each of the check's rules, with its own entries of these forces."""
        entries = self.entries()
        pieces = []
        for names in self.check.rules():
            own = forces[:, :, entries[names[0]].start : entries[names[-1]].stop]
            pieces.append(Piece(partial(_by_rule, names), own))
        return pieces

    def _judge(self, forces: InForces) -> Utilisations:
        """u(f)"""
        found = [function(self._judged, own) for function, own in self._pieces(forces)]
        return jnp.concatenate(found, axis=_ENTRIES)

    def _first_directions(
        self, likeliest_only: bool
    ) -> Float[Array, "tries dofs situations entries rows stations"]:
        probes = np.concatenate(list(self.check.probes.values())).transpose(1, 2, 0)
        if likeliest_only:
            probes = probes[:1]
        depth = jnp.asarray(self.section.stack.depth)
        levers = jnp.stack([depth, depth, jnp.ones_like(depth)])
        directions = probes[:, :, None, :, None, None] * levers[:, None, None]
        return jnp.repeat(directions, self.situations.size, axis=2)

    def _climb(self, first: Float[Array, "tries dofs situations entries rows stations"]) -> _Climb:
        tries = len(first)
        judge = jax.jit(lambda forces: self._judge(forces))  # a trace is differentiated sooner

        def step(climb: _Climb) -> _Climb:
            steps, rising, _, top = climb
            trying = steps < tries
            direction = jnp.where(trying, first[jnp.minimum(steps, tries - 1)], top.gradient)
            forces = self.situations.furthest(direction, None).forces
            noise = _HIGHER * (1 + abs(top.utilisation))
            promised = (direction * (forces - top.forces)).sum(0)
            expected = (promised > _FALSE_PROMISE) & ~trying

            def judged() -> _Climb:
                utilisation, pull_back = jax.vjp(judge, forces)
                (gradient,) = pull_back(jnp.ones_like(utilisation))
                here = Top(utilisation, forces, gradient, direction)
                worse = (utilisation > top.utilisation) | (steps == 0)
                higher = jax.tree.map(partial(jnp.where, worse), here, top)
                gained = (utilisation > top.utilisation + noise) | trying
                return _Climb(steps + 1, gained, expected & ~worse, higher)

            # Where no corner lies further along the gradient, the top has been reached.
            worth_judging = trying | (rising & (promised > noise)).any()
            ended = _Climb(steps + 1, jnp.zeros_like(rising), expected, top)
            return jax.lax.cond(worth_judging, judged, lambda: ended)

        def goes_on(climb: _Climb) -> Bool[Array, ""]:
            return climb.rising.any() & (climb.steps < tries + _MOST_CLIMBS)

        nothing = jnp.zeros(first.shape[1:])
        unknown = Top(nothing[0], nothing, nothing, nothing)
        everywhere = jnp.ones(first.shape[2:], bool)
        start = _Climb(jnp.array(0), everywhere, ~everywhere, unknown)
        return jax.lax.while_loop(goes_on, step, start)


def _by_rule(criteria: tuple[str, ...], judged: _Judged, forces: Forces) -> ByEntry:
    normal, shear, moment = forces
    about_axis = triple(normal, shear, moment + normal * judged.offset)
    return judged.check.rules()[criteria](judged.section, about_axis)


def _as_constant(function: Callable[[], Found]) -> Found:
    """The function's result, through which no derivative is even traced."""
    closed, values = jax.closure_convert(function)
    return closed(*jax.lax.stop_gradient(values))
