"""The search for one design: from every start, and again on a finer mesh if it has to."""

from collections.abc import Callable

import numpy as np
from jaxtyping import Float

from rkopt.search.attempt import Attempt
from rkopt.search.problem import MOST_REFINEMENTS, Problem
from rkopt.search.single import SingleDesign
from rkopt.search.tries import Tries, is_small_truss
from rkopt.search.two_mesh import TwoMeshSearch

_STARTS_OF_A_RUGGED_TRUSS = 48
"""If one start in eight finds its best minimum, so many miss it about once in 600 times."""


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
    attempts = _attempts(search, numbers, say)
    for _ in range(MOST_REFINEMENTS):
        finer = search.finer(min(attempts, key=Attempt.rank).refinement().item())
        if finer is None:
            break
        search = finer
        say(refining(search.problem))
        attempts = _attempts(search, numbers, say)
    return search, attempts


def _attempts(
    search: TwoMeshSearch, numbers: Float[np.ndarray, " numbers"], say: Callable[[str], None]
) -> list[Attempt]:
    design = SingleDesign(search, numbers)
    tries = Tries(1)
    tries.add(tries.points, design.attempts(search.starts(numbers)))
    if tries.doubtful(search).any():
        tries.add(tries.points, design.attempts(search.starts(numbers, further=True)))
    lacking = _STARTS_OF_A_RUGGED_TRUSS - len(tries.listed())
    if lacking > 0 and is_small_truss(search.problem) and tries.rugged().any():
        drawn = search.problem.variables.starts(numbers, 1 + lacking, search.optimiser.seed + 2)
        tries.add(tries.points, design.attempts(drawn[1:]))

    attempts = tries.listed()
    measure = search.problem.variables.indices.objective
    for number, attempt in enumerate(attempts, start=1):
        ended = f"{attempt.status()} after {attempt.steps} steps"
        reached = f"{measure} {attempt.recheck.objective:.5g}"
        say(f"Start {number} of {len(attempts)}: {ended}, {reached}")
    return attempts
