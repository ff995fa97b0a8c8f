"""The search for one design: from every start, and again on a finer mesh if it has to."""

from collections.abc import Callable

import numpy as np
from jaxtyping import Float

from rkopt.runtime.threads import open_pool
from rkopt.search.attempt import Attempt
from rkopt.search.problem import MOST_REFINEMENTS, Problem
from rkopt.search.tries import Tries
from rkopt.search.two_mesh import TwoMeshSearch
from rkopt.search.workers import Workers


def stay_silent(_: str) -> None:
    """For a caller who does not follow the progress."""


def refining(finer: Problem) -> str:
    """For a caller who does."""
    terms = "" if finer.mesh.terms is None else f" and {finer.mesh.terms} terms"
    return f"The re-check is not satisfied: refining to {finer.mesh.segments} segments{terms}"


def search_from_all_starts(
    search: TwoMeshSearch,
    numbers: Float[np.ndarray, " numbers"],
    say: Callable[[str], None] = stay_silent,
) -> tuple[TwoMeshSearch, list[Attempt]]:
    """The search on the first mesh that is fine enough, and its attempt from each start."""
    with open_pool(search.optimiser.starts) as pool:
        workers = Workers(search, pool)
        attempts = _attempts(workers, numbers, say)
        for _ in range(MOST_REFINEMENTS):
            finer = workers.finer(min(attempts, key=Attempt.rank).refinement().item())
            if finer is None:
                break
            workers = finer
            say(refining(workers.problem))
            attempts = _attempts(workers, numbers, say)
    return workers.search, attempts


def _attempts(
    workers: Workers, numbers: Float[np.ndarray, " numbers"], say: Callable[[str], None]
) -> list[Attempt]:
    tries = Tries(1)
    tries.add(tries.points, workers.cold(numbers[None]))
    if tries.doubtful(workers.search).any():
        tries.add(tries.points, workers.cold(numbers[None], further=True))

    attempts = tries.listed()
    measure = workers.problem.variables.indices.objective
    for number, attempt in enumerate(attempts, start=1):
        ended = f"{attempt.status()} after {attempt.steps} steps"
        reached = f"{measure} {attempt.recheck.objective:.5g}"
        say(f"Start {number} of {len(attempts)}: {ended}, {reached}")
    return attempts
