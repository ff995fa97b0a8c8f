"""Solve points from their solved neighbours, and from scratch wherever that is not to be trusted.

Between two optima lies nearly a third, so most points need only a few steps. But a neighbour
leads only to its own minimum, and its failure proves nothing. So where neighbours differ in kind,
both kinds are tried, the second only for as long as it may yet prove the lighter. And the usual
starts are run too: at the first points, wherever a point fails among sound neighbours, and early
on wherever starts have ended differently.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from rkopt.runtime.stacks import joined, rows
from rkopt.search.attempt import Attempt, Start
from rkopt.search.tries import Tries
from rkopt.sweeps.neighbourhood import neighbours, weights
from rkopt.sweeps.points import PointIndices, SweepPoints
from rkopt.sweeps.workers import Workers

_ALIKE = 0.25
"""Designs are of one kind while no variable differs by more than this share of its range."""
_CURVATURES_AVERAGED = 4
"""Those of so many of the nearest neighbours that are alike."""

SCAFFOLD = -1
"""In place of the number of a chunk, for the points that all chunks may start from."""


class SolvedPoints(NamedTuple):
    """What some points pass on to their neighbours."""

    places: Float[np.ndarray, "points swept"]
    end: Start
    optimal: Bool[np.ndarray, " points"]
    infeasible: Bool[np.ndarray, " points"]
    rugged: Bool[np.ndarray, " points"]
    """Whether starts there ended in different minima."""


class Wave(NamedTuple):
    """Points that are solved at once, and so without help from each other."""

    indices: PointIndices
    chunks: Int[np.ndarray, " chosen"]
    """The number of each one's chunk."""


class Known(NamedTuple):
    """Solved points, each of which serves its own chunk alone, unless it is of the scaffold."""

    solved: SolvedPoints
    chunks: Int[np.ndarray, " points"]

    def neighbours(
        self, places: Float[np.ndarray, "chosen swept"], chunks: Int[np.ndarray, " chosen"]
    ) -> Int[np.ndarray, "chosen near"]:
        """For points of these chunks, the same as if no other chunk were known."""
        by_chunk = []
        for chunk in dict.fromkeys(chunks.tolist()):
            serving = np.flatnonzero((self.chunks == SCAFFOLD) | (self.chunks == chunk))
            by_chunk.append(
                serving[neighbours(places[chunks == chunk], self.solved.places[serving])]
            )
        return np.concatenate(by_chunk)


def solve_points(
    workers: Workers, points: SweepPoints, wave: Wave, known: Known | None, thorough: bool
) -> tuple[Attempt, Known]:
    """The best attempt at each point, and `known` with these points added.

    The points of a chunk must stand together in the wave. With `thorough`, the least doubt calls
    for the usual starts.
    """
    numbers = points.numbers(wave.indices)
    places = points.places[wave.indices]
    tries = Tries(len(places))
    cold = np.ones(len(places), bool)
    if known is not None and len(known.chunks):
        near = known.neighbours(places, wave.chunks)
        start, alike = _interpolated(known.solved, places, near, leader=near[:, 0])
        tries.add(tries.points, workers.run(numbers, start))
        border, start = _other_kind(known.solved, places, near, alike)
        if len(border):
            _try_rivals(workers, tries, border, numbers[border], start, thorough)
        cold = _needs_usual_starts(tries.best(), known.solved, near, thorough)
    if cold.any():
        tries.add(tries.points[cold], workers.cold(numbers[cold]))
    if known is None:
        doubtful = tries.doubtful(workers.search)
        if doubtful.any():
            tries.add(tries.points[doubtful], workers.cold(numbers[doubtful], further=True))

    best = tries.best()
    solved = _worth_passing_on(places, wave, best, tries.rugged())
    return best, solved if known is None else joined([known, solved])


def _adjacent(known: SolvedPoints) -> int:
    """How many of the nearest neighbours adjoin a point: one on either side along each axis."""
    return 2 * known.places.shape[1]


def _other_kind(
    known: SolvedPoints,
    places: Float[np.ndarray, "points swept"],
    near: Int[np.ndarray, "points near"],
    alike: Bool[np.ndarray, "points near"],
) -> tuple[Int[np.ndarray, " border"], Start]:
    """The points at which two kinds of design meet, and their starts from the second kind."""
    border = np.flatnonzero(~alike[:, : _adjacent(known)].all(1))
    nearest_unlike = near[border, alike[border].argmin(1)]
    start, _ = _interpolated(known, places[border], near[border], leader=nearest_unlike)
    return border, start


def _try_rivals(
    workers: Workers,
    tries: Tries,
    border: Int[np.ndarray, " border"],
    numbers: Float[np.ndarray, "border numbers"],
    starts: Start,
    thorough: bool,
) -> None:
    """`thorough` ones run to their end, which shows where there are several minima."""
    if thorough:
        tries.add(border, workers.run(numbers, starts))
    elif rivals := workers.challenge(numbers, starts, rows(tries.attempts, border)):
        tries.add(border[rivals.tickets], rivals.attempts)


def _interpolated(
    known: SolvedPoints,
    places: Float[np.ndarray, "points swept"],
    near: Int[np.ndarray, "points near"],
    leader: Int[np.ndarray, " points"],
) -> tuple[Start, Bool[np.ndarray, "points near"]]:
    """Starts from those neighbours whose design is like the leader's, and which they are."""
    ends = known.end
    difference = np.abs(ends.fractions[near] - ends.fractions[leader, None])
    alike = difference.max(2) < _ALIKE
    shares = weights(known.places[near] - places[:, None], alike)
    fractions = np.einsum("pn,pnv->pv", shares, ends.fractions[near])
    shift = np.einsum("pn,pnc->pc", shares, ends.shift[near])
    curvature = _mean_curvature(ends, near, alike)
    return Start(fractions.clip(0, 1), ends.multipliers[leader], curvature, shift), alike


def _mean_curvature(
    ends: Start, near: Int[np.ndarray, "points near"], alike: Bool[np.ndarray, "points near"]
) -> Float[np.ndarray, "points variables variables"]:
    """Each neighbour has learnt along its own steps alone, so their mean knows more than any."""
    nearest = np.argsort(~alike, axis=1, kind="stable")[:, :_CURVATURES_AVERAGED]
    used = np.take_along_axis(alike, nearest, 1)
    curvatures = np.asarray(ends.curvature[np.take_along_axis(near, nearest, 1)])
    return np.einsum("pn,pnij->pij", used / used.sum(1, keepdims=True), curvatures)


def _needs_usual_starts(
    best: Attempt, known: SolvedPoints, near: Int[np.ndarray, "points near"], thorough: bool
) -> Bool[np.ndarray, " points"]:
    adjacent = near[:, : _adjacent(known)]
    expected_failure = (best.status() == "infeasible") & known.infeasible[adjacent].all(1)
    needed = ~best.optimal & ~expected_failure
    if thorough:
        needed |= known.rugged[adjacent].any(1) | ~known.optimal[adjacent].all(1)
    return needed


def _worth_passing_on(
    places: Float[np.ndarray, "points swept"],
    wave: Wave,
    best: Attempt,
    rugged: Bool[np.ndarray, " points"],
) -> Known:
    """The points whose search came to rest, with every number finite."""
    solved = SolvedPoints(
        places=places,
        end=best.end,
        optimal=np.asarray(best.optimal),
        infeasible=best.status() == "infeasible",
        rugged=rugged,
    )
    worth = solved.optimal | solved.infeasible
    for values in best.end:
        worth &= np.isfinite(values).all(tuple(range(1, values.ndim)))
    return rows(Known(solved, wave.chunks), worth)
