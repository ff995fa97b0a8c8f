"""Solve points from their solved neighbours, and from scratch wherever that is not to be trusted.

Between two optima lies nearly a third, so most points need only a few steps. But a neighbour
leads only to its own minimum, and its failure proves nothing. So where neighbours differ in kind,
both kinds are tried. And the usual starts are run too: at the first points, wherever a point
fails among sound neighbours, and early on wherever starts have ended differently.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from rkopt.runtime.stacks import joined, rows
from rkopt.search.attempt import Attempt, Start
from rkopt.search.tries import Tries
from rkopt.search.workers import Workers
from rkopt.sweeps.neighbourhood import neighbours, weights
from rkopt.sweeps.points import PointIndices, SweepPoints

_ALIKE = 0.25
"""Designs are of one kind while no variable differs by more than this share of its range."""


class SolvedPoints(NamedTuple):
    """What some points pass on to their neighbours."""

    places: Float[np.ndarray, "points swept"]
    end: Start
    optimal: Bool[np.ndarray, " points"]
    infeasible: Bool[np.ndarray, " points"]
    rugged: Bool[np.ndarray, " points"]
    """Whether starts there ended in different minima."""


def solve_points(
    workers: Workers,
    points: SweepPoints,
    indices: PointIndices,
    known: SolvedPoints | None,
    thorough: bool,
) -> tuple[Attempt, SolvedPoints]:
    """The best attempt at each point, and `known` with these points added.

    With `thorough`, the least doubt calls for the usual starts.
    """
    numbers = points.numbers(indices)
    places = points.places[indices]
    tries = Tries(len(indices))
    cold = np.ones(len(indices), bool)
    if known is not None and len(known.places):
        near = neighbours(places, known.places)
        _try_from_neighbours(workers, tries, numbers, places, known, near)
        cold = _needs_usual_starts(tries.best(), known, near, thorough)
    if cold.any():
        tries.add(tries.points[cold], workers.cold(numbers[cold]))
    if known is None:
        doubtful = tries.doubtful(workers.search)
        if doubtful.any():
            tries.add(tries.points[doubtful], workers.cold(numbers[doubtful], further=True))

    best = tries.best()
    solved = _worth_passing_on(places, best, tries.rugged())
    return best, solved if known is None else joined([known, solved])


def _adjacent(known: SolvedPoints) -> int:
    """How many of the nearest neighbours adjoin a point: one on either side along each axis."""
    return 2 * known.places.shape[1]


def _try_from_neighbours(
    workers: Workers,
    tries: Tries,
    numbers: Float[np.ndarray, "points numbers"],
    places: Float[np.ndarray, "points swept"],
    known: SolvedPoints,
    near: Int[np.ndarray, "points near"],
) -> None:
    start, alike = _interpolated(known, places, near, leader=near[:, 0])
    tries.add(tries.points, workers.run(numbers, start))
    # Where two kinds of design meet, either may be the lighter.
    border = ~alike[:, : _adjacent(known)].all(1)
    if border.any():
        nearest_unlike = near[border, alike[border].argmin(1)]
        start, _ = _interpolated(known, places[border], near[border], leader=nearest_unlike)
        tries.add(tries.points[border], workers.run(numbers[border], start))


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
    return rows(ends, leader)._replace(fractions=fractions.clip(0, 1), shift=shift), alike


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
    places: Float[np.ndarray, "points swept"], best: Attempt, rugged: Bool[np.ndarray, " points"]
) -> SolvedPoints:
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
    return rows(solved, worth)
