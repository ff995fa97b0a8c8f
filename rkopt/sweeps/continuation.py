"""Solve points from their solved neighbours, and from scratch wherever that is not to be trusted.

Between two optima lies nearly a third, so most points need only a few steps. But a neighbour
leads only to its own minimum, and its failure proves nothing. So where neighbours differ in kind,
both kinds are tried. And the usual starts are run too: at the first points, wherever a point
fails among sound neighbours, and early on wherever starts have ended differently.
"""

from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Bool

from rkopt.search.two_mesh import AGREEMENT, Attempt, Method, Start
from rkopt.search.workers import Workers, joined, rows
from rkopt.sweeps.points import Indices, Places, Points, neighbours, weights

_ALIKE = 0.25
"""Designs are of one kind while no variable differs by more than this share of its range."""


class Solved(NamedTuple):
    """What some points pass on to their neighbours."""

    places: Places
    end: Start
    optimal: Bool[np.ndarray, " points"]
    infeasible: Bool[np.ndarray, " points"]
    rugged: Bool[np.ndarray, " points"]
    """Whether starts there ended in different minima."""


def solve(
    workers: Workers, points: Points, indices: Indices, known: Solved | None, thorough: bool
) -> tuple[Attempt, Solved]:
    """The best attempt at each point, and `known` with these points added.

    With `thorough`, the least doubt calls for the usual starts.
    """
    numbers, places = points.numbers(indices), points.places[indices]
    tries, cold = Tries(len(indices)), np.ones(len(indices), bool)
    if known is not None and len(known.places):
        near = neighbours(places, known.places)
        closest = near[:, : 2 * places.shape[1]]
        rugged, hopeless = known.rugged[closest].any(1), known.infeasible[closest].all(1)
        start, alike = _between(known, places, near, near[:, 0])
        tries.add(tries.points, workers.run(numbers, start))
        # Where two kinds of design meet, either may be the lighter.
        if (split := ~alike[:, : closest.shape[1]].all(1)).any():
            other = near[split, alike[split].argmin(1)]
            start, _ = _between(known, places[split], near[split], other)
            tries.add(tries.points[split], workers.run(numbers[split], start))
        status = tries.best().status()
        cold = (status != "optimal") & ~(hopeless & (status == "infeasible"))
        if thorough:
            cold |= rugged | ~known.optimal[closest].all(1)
    if cold.any():
        tries.add(tries.points[cold], workers.cold(numbers[cold]))
    if known is None and (more := tries.doubtful(workers.method)).any():
        tries.add(tries.points[more], workers.cold(numbers[more], further=True))

    best = tries.best()
    solved = Solved(places, best.end, best.optimal, best.status() == "infeasible", tries.rugged())
    finite = np.all([np.isfinite(v).all(tuple(range(1, np.ndim(v)))) for v in best.end], axis=0)
    solved = rows(solved, finite & (solved.optimal | solved.infeasible))
    return best, solved if known is None else joined([known, solved])


class Tries:
    """Any number of attempts at each of some points."""

    def __init__(self, count: int) -> None:
        self.points, self._owners = np.arange(count), np.zeros(0, int)
        self.attempts: Any = None

    def add(self, points: Indices, attempts: Attempt) -> None:
        """As many attempts for each of these points, in their order."""
        self._owners = np.append(self._owners, points.repeat(len(attempts.steps) // len(points)))
        self.attempts = attempts if self.attempts is None else joined([self.attempts, attempts])

    def best(self) -> Attempt:
        grade, score = self.attempts.rank()
        order = np.lexsort((score, grade, self._owners))
        return rows(self.attempts, order[np.searchsorted(self._owners[order], self.points)])

    def rugged(self) -> Bool[np.ndarray, " points"]:
        attempts, least = self.attempts, self.best().verdict.objective[self._owners]
        other = attempts.optimal & (attempts.verdict.objective > (1 + AGREEMENT) * least)
        return np.isin(self.points, self._owners[other])

    def doubtful(self, method: Method) -> Bool[np.ndarray, " points"]:
        """Where further starts are worth their time."""
        # A small truss often has a narrow best minimum, and its starts cost next to nothing.
        cheap = method.problem.mesh.segments == 1 and method.problem.variables.count <= 30
        return self.rugged() | (cheap and method.optimiser.starts > 1)


def _between(known: Solved, places: Places, near: Any, leader: Indices) -> tuple[Start, Any]:
    """Starts from those neighbours whose design is like the leader's, and which they are."""
    ends: Any = known.end
    alike = np.abs(ends.fractions[near] - ends.fractions[leader, None]).max(2) < _ALIKE
    shares = weights(known.places[near] - places[:, None], alike)
    fractions, shift = (
        np.einsum("pn,pnv->pv", shares, values[near]) for values in (ends.fractions, ends.shift)
    )
    return rows(ends, leader)._replace(fractions=fractions.clip(0, 1), shift=shift), alike
