"""The spans in which members lie, and from them the distances between points of zero moment.

A span is the straight part of a run. It is known if each of its ends is a support, a free tip, or
the head of a member that stands across it and whose own run reaches a support.
"""

from types import ModuleType
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float

from rkopt.mechanics.frames.dofs import END_MOMENTS, ROTATION
from rkopt.mechanics.frames.geometry import FrameGeometry
from rkopt.mechanics.frames.runs import Runs

_IN_LINE = 0.9
"""The least cosine between two members of one span, so that a camber does not divide it."""
_HOGGING_SHARE = 0.15
"""Of a span, beside an end that carries a moment: Figure 5.2 of EN 1992-1-1."""
_PASSAGE = 0.1
"""Of a span. Beyond that zone the distance passes to that of midspan, so that nothing jumps."""


class Spans(NamedTuple):
    """That of each member. The numbers are NumPy's if those of the geometry are."""

    known: Bool[Array | np.ndarray, " members"]
    direction: Float[Array | np.ndarray, "translations members"]
    ends: Float[Array | np.ndarray, "2 members"]
    """The places of its two ends, measured in that direction."""
    at_ends: Float[Array | np.ndarray, "2 members"]
    """The distance between the points of zero moment on either side of each end."""
    at_middle: Float[Array | np.ndarray, " members"]

    @classmethod
    def of(cls, geometry: FrameGeometry) -> "Spans":
        xp = _module_for(geometry)
        chords = geometry.chords()
        direction = chords / xp.sqrt((chords**2).sum(0))
        in_line = abs(direction.T @ direction) > _IN_LINE
        runs = Runs.of(geometry.restraints)
        ends = _SpanEnds.of(geometry, runs, direction, in_line)

        length = ends.places[1] - ends.places[0]
        cantilever = ends.is_tip.any(0)
        hogging = xp.where(cantilever, length, _HOGGING_SHARE * length)
        goes_on = ends.others & in_line
        beyond = xp.where(goes_on, hogging, np.inf).min(-1)
        at_support = hogging + xp.where(goes_on.any(-1), beyond, ~cantilever * hogging)

        sagging = length - hogging * ends.bent.sum(0)
        at_middle = xp.where(cantilever, (at_support * ends.bent).max(0), sagging)
        at_ends = xp.where(ends.bent, xp.minimum(at_support, at_middle), at_middle)
        known = (ends.is_tip | ends.is_borne).all(0) & ~geometry.curved & (at_middle > 0)
        return cls(known, direction, ends.places, at_ends, at_middle)

    def between_zero_moments(
        self, stations: Float[Array, "translations members stations"]
    ) -> Float[Array, "members stations"]:
        """l₀ at these places. It means nothing where the span is not known."""
        along = (stations * self.direction[..., None]).sum(0)
        length = (self.ends[1] - self.ends[0])[:, None]
        from_ends = abs(along - self.ends[..., None]) / length
        near_ends = jnp.clip(1 - (from_ends - _HOGGING_SHARE) / _PASSAGE, 0.0, 1.0)
        change = (self.at_ends - self.at_middle)[..., None]
        return (near_ends * change).sum(0) + self.at_middle[:, None]


class _SpanEnds(NamedTuple):
    """The first and the last end of each member's span."""

    places: Float[Array | np.ndarray, "2 members"]
    is_tip: Bool[Array | np.ndarray, "2 members"]
    is_borne: Bool[Array | np.ndarray, "2 members"]
    bent: Bool[Array | np.ndarray, "2 members"]
    """Whether the span carries a moment there."""
    others: Bool[Array | np.ndarray, "2 members members"]
    """The members outside the span that meet it there."""

    @classmethod
    def of(
        cls,
        geometry: FrameGeometry,
        runs: Runs,
        direction: Float[Array | np.ndarray, "translations members"],
        in_line: Bool[Array | np.ndarray, "members members"],
    ) -> "_SpanEnds":
        xp = _module_for(geometry)
        restraints = geometry.restraints
        rows = np.arange(len(runs.members))
        in_run = np.zeros((len(rows), len(rows)), bool)
        in_run[rows[:, None], runs.members] = True
        in_span = in_line & in_run

        # Every end of a member, counted with all the starts first.
        joints = restraints.ends.ravel()
        along = direction.T @ geometry.joints[:, joints]
        outward = xp.where(xp.tile(in_span, 2), xp.stack([-along, along]), -np.inf)
        end = outward.argmax(-1)

        meeting = (restraints.ends[:, None] == joints[:, None]).any(0)
        others = xp.asarray(meeting)[end] & ~in_span
        supported = xp.asarray(restraints.supported[joints])[end]
        grounded = restraints.supported[restraints.ends].any(0)[runs.members].any(1)
        return cls(
            places=xp.take_along_axis(along, end.T, axis=1).T,
            is_tip=~supported & ~others.any(-1),
            is_borne=supported | (others & ~in_line & grounded).any(-1),
            bent=xp.asarray(_carry_moments(geometry))[end],
            others=others,
        )


def _module_for(geometry: FrameGeometry) -> ModuleType:
    """NumPy for plain numbers, so that a caveat compiles nothing."""
    numbers = (geometry.joints, geometry.restraints.spring)
    return jnp if any(isinstance(each, jax.Array) for each in numbers) else np


def _carry_moments(geometry: FrameGeometry) -> Bool[Array | np.ndarray, " ends"]:
    """The ends of members that a support or another member keeps from turning."""
    restraints = geometry.restraints
    joints = restraints.ends.ravel()
    rigid = restraints.active_forces[END_MOMENTS].ravel()
    shared = np.bincount(joints, weights=rigid)[joints] > 1
    held = restraints.fixed_dofs[ROTATION, joints] | (restraints.spring[ROTATION, joints] > 0)
    return rigid & (shared | held)
