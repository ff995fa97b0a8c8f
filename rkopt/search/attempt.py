"""One attempt at an optimum: where it starts, what it finds, and the status that this earns.

Each record here may hold one attempt, or a stack of them as `jobs`.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Array, Float, Int, Shaped

from rkopt.optimisers.optimiser import Flag, StepCount
from rkopt.search.resolution import Unresolved

PerJob = Float[Array | np.ndarray, "*jobs"] | np.float64

AGREEMENT = 2e-3
"""Two optima are the same one while their objectives differ by no more than this share."""


class Start(NamedTuple):
    """A design, with what is known there. A solved neighbour's saves most of the search."""

    fractions: Float[Array | np.ndarray, "*jobs variables"]
    multipliers: Float[Array | np.ndarray, "*jobs constraints"]
    curvature: Float[Array | np.ndarray, "*jobs variables variables"]
    shift: Float[Array | np.ndarray, "*jobs constraints"]
    """What is added to each coarse utilisation, for it to read as the fine mesh does."""


class Recheck(NamedTuple):
    """What the fine mesh says of the point that a search has reached."""

    objective: PerJob
    volume: PerJob
    utilisation: dict[str, PerJob]
    shadow_prices: dict[str, PerJob]
    """Objective saved per unit of each limit."""
    worst: PerJob
    """The highest utilisation."""
    sound: Flag
    """The equations have a solution."""
    holds: Flag
    """Sound, finite, and within every limit."""
    done: Flag
    """No further correction would help."""
    unresolved: Unresolved


class Attempt(NamedTuple):
    """A finished attempt. Its methods are not for `jit`."""

    end: Start
    recheck: Recheck
    settled: Flag
    steps: StepCount
    rounds: StepCount
    history: Float[Array | np.ndarray, "*jobs iterations 2"]
    """The logarithm of the objective, and the largest compressed constraint, after each step."""

    @property
    def optimal(self) -> Flag:
        """On its mesh. To be called so, it must be `resolved` as well."""
        return self.recheck.holds & self.settled

    @property
    def too_coarse(self) -> Flag:
        """The search met its limits in every round, and the re-check failed in every one."""
        return self.settled & ~self.recheck.holds & ~self.recheck.done

    @property
    def resolved(self) -> Flag:
        return self.recheck.unresolved.resolved

    def refinement(self) -> Shaped[np.ndarray, "*jobs"]:
        """A word of `Refinement` for each: what it should be tried again with more of."""
        wanted = self.recheck.unresolved.refinement()
        wanted = np.where(self.too_coarse & (wanted == "nothing"), "segments", wanted)
        return np.where(self.recheck.sound, wanted, "nothing")

    def status(self) -> Shaped[np.ndarray, "*jobs"]:
        """A word of `Status` for each."""
        recheck = self.recheck
        nothing_free = np.shape(self.end.fractions)[-1] == 0
        if nothing_free:
            found = np.where(recheck.holds, "analysed", "violated")
        else:
            infeasible = self.settled & recheck.done & ~recheck.holds
            failed = np.where(infeasible, "infeasible", "not_converged")
            found = np.where(self.optimal, "optimal", failed)
        found = np.where(self.resolved, found, "not_converged")
        return np.where(recheck.sound, found, "unsolvable")

    def rank(self) -> tuple[Int[np.ndarray, "*jobs"], Float[np.ndarray, "*jobs"]]:
        """Lower is better: an optimum, then a design that holds, then the least violation."""
        recheck = self.recheck
        grade = np.select([self.optimal, recheck.holds, recheck.sound], [0, 1, 2], 3)
        score = np.where(recheck.holds, recheck.objective, recheck.worst)
        return grade, np.where(np.isnan(score), np.inf, score)
