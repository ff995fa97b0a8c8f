"""Several attempts at each of some points: which is best, and whether more are needed."""

import numpy as np
from jaxtyping import Bool, Int

from rkopt.runtime.stacks import joined, rows
from rkopt.search.attempt import AGREEMENT, Attempt
from rkopt.search.problem import Problem
from rkopt.search.two_mesh import TwoMeshSearch

_SMALL_TRUSS = 30
"""Up to so many variables, with one segment to a member, a start costs next to nothing."""


def is_small_truss(problem: Problem) -> bool:
    return problem.mesh.segments == 1 and problem.variables.count <= _SMALL_TRUSS


class Tries:
    """Any number of attempts at each of some points, which are numbered from 0."""

    def __init__(self, count: int) -> None:
        self.points = np.arange(count)
        self._owners = np.zeros(0, int)
        """The point of each attempt."""
        self._stack: Attempt | None = None

    @property
    def attempts(self) -> Attempt:
        """Stacked in the order in which they were added."""
        assert self._stack is not None
        return self._stack

    def add(self, points: Int[np.ndarray, " tried"], attempts: Attempt) -> None:
        """As many attempts for each of these points, in their order."""
        for_each = attempts.steps.size // len(points)
        self._owners = np.append(self._owners, points.repeat(for_each))
        self._stack = attempts if self._stack is None else joined([self._stack, attempts])

    def listed(self) -> list[Attempt]:
        """Each attempt on its own."""
        return [rows(self.attempts, row) for row in range(len(self._owners))]

    def best(self) -> Attempt:
        """One for each point."""
        grade, score = self.attempts.rank()
        order = np.lexsort((score, grade, self._owners))
        first_of_each = np.searchsorted(self._owners[order], self.points)
        return rows(self.attempts, order[first_of_each])

    def rugged(self) -> Bool[np.ndarray, " points"]:
        """Where attempts ended in different minima."""
        least = np.take(self.best().recheck.objective, self._owners)
        heavier = self.attempts.recheck.objective > (1 + AGREEMENT) * least
        return np.isin(self.points, self._owners[self.attempts.optimal & heavier])

    def doubtful(self, search: TwoMeshSearch) -> Bool[np.ndarray, " points"]:
        """Where further starts are worth their time."""
        # A small truss often has a narrow best minimum, which all the usual starts may miss.
        small_truss = is_small_truss(search.problem)
        # A kink or a jump bars only the ways that lead to it.
        best = self.best()
        stuck = best.recheck.holds & ~best.settled & (best.steps < search.optimiser.iterations)
        return self.rugged() | ((small_truss | stuck) & (search.optimiser.starts > 1))
