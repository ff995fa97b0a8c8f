"""As in a single run, a point whose re-check is not satisfied goes on with a finer mesh."""

from collections.abc import Generator, Iterator

import numpy as np
from jaxtyping import Bool

from rkopt.runtime.stacks import joined, rows
from rkopt.search.attempt import AGREEMENT, Attempt
from rkopt.search.problem import MOST_REFINEMENTS
from rkopt.sweeps.continuation import SCAFFOLD, Wave, solve_points
from rkopt.sweeps.points import PointIndices, SweepPoints
from rkopt.sweeps.stored import StoredArrays
from rkopt.sweeps.tables import table_of
from rkopt.sweeps.workers import Workers

_Part = tuple[PointIndices, Attempt]
"""Some points, and the best attempt at each."""


def afresh(workers: Workers, points: SweepPoints, indices: PointIndices) -> Attempt:
    """The best attempt at each of these points, with no help from any neighbour."""
    if workers.problem.variables.count:
        wave = Wave(indices, np.full(len(indices), SCAFFOLD))
        best, _ = solve_points(workers, points, wave, None, thorough=True)
        return best
    no_variables = workers.search.cold(np.zeros((len(indices), 0)))
    return workers.run(points.numbers(indices), no_variables)


def refined_table(
    workers: Workers, points: SweepPoints, indices: PointIndices, best: Attempt
) -> StoredArrays:
    """A row for each of these points, from the first mesh that is fine enough for it."""
    parts = _refined(workers, points, (indices, best), MOST_REFINEMENTS)
    return joined([table_of(workers.problem, points, *part) for part in parts])


def _refined(
    workers: Workers, points: SweepPoints, part: _Part, refinements_left: int
) -> Iterator[_Part]:
    wanted = part[1].refinement()
    for refinement in np.unique(wanted).tolist():
        alike = rows(part, wanted == refinement)
        finer = workers.finer(refinement) if refinements_left else None
        if finer is None:
            yield alike
            continue
        if refinement == "segments" and refinements_left == MOST_REFINEMENTS:
            mended = yield from _checked_finer(workers.checked_by(finer), points, alike)
            alike = rows(alike, ~mended)
        for better in _searched_finer(finer, points, alike):
            yield from _refined(finer, points, better, refinements_left - 1)


def _checked_finer(
    workers: Workers, points: SweepPoints, part: _Part
) -> Generator[_Part, None, Bool[np.ndarray, " chosen"]]:
    """The optima that need only a finer re-check, and then which of the points those were.

    That spares compiling a finer search. It will do if it hardly moves the objective, since the
    search's own mesh was then near enough.
    """
    indices, coarse = part
    mended = np.array(coarse.optimal) & (workers.problem.variables.count > 0)
    if mended.any():
        before = rows(coarse, mended)
        after = workers.run(points.numbers(indices[mended]), before.end)
        change = np.abs(after.recheck.objective / before.recheck.objective - 1)
        enough = after.optimal & after.resolved & (change <= AGREEMENT)
        yield rows((indices[mended], after), enough)
        mended[mended] = enough
    return mended


def _searched_finer(finer: Workers, points: SweepPoints, part: _Part) -> Iterator[_Part]:
    """From each point's own design, and afresh where that fails."""
    indices, coarse = part
    if not len(indices):
        return
    own_designs = finer.search.cold(np.asarray(coarse.end.fractions))
    resumed = finer.run(points.numbers(indices), own_designs)
    failed = ~np.asarray(resumed.optimal) & (finer.problem.variables.count > 0)
    if not failed.all():
        yield rows((indices, resumed), ~failed)
    if failed.any():
        yield indices[failed], afresh(finer, points, indices[failed])
