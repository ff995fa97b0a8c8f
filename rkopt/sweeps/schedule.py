"""In what order the points of a sweep are solved, and from which neighbours.

A scaffold of points, spread evenly over the sweep, is solved first. The rest fall into compact
chunks, each solved from the scaffold and from itself alone. So no result depends on the order of
the chunks, on an interruption, on the number of cores, or on how the sweep is cut into shards.
"""

from collections.abc import Callable, Iterator
from functools import partial
from math import ceil
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from rkopt.runtime.stacks import joined, rows
from rkopt.search.attempt import Attempt
from rkopt.search.problem import MOST_REFINEMENTS
from rkopt.search.workers import Workers
from rkopt.sweeps import stored
from rkopt.sweeps.chunks import ChunkFolder
from rkopt.sweeps.continuation import SolvedPoints, solve_points
from rkopt.sweeps.neighbourhood import spread, tiles
from rkopt.sweeps.points import PointIndices, SweepPoints
from rkopt.sweeps.stored import StoredArrays
from rkopt.sweeps.tables import table_of

_BUDGET = 64e6
"""The bytes that the scaffold, or one chunk, may keep for its neighbours."""
_LEAST_CHUNKS = 32
"""Enough to share out and to resume from, yet few enough to cost nothing."""
_LARGEST_SEARCHED_CHUNK = 256
"""In points: an interruption loses the chunks that are under way."""
_LARGEST_ANALYSED_CHUNK = 4096
"""The same where nothing is free, and a point costs far less."""

_ANCHORS_OF_A_PLANE = 5
"""The first points, solved from the usual starts: as many as a square has corners and centre."""
_ANCHORS_OF_A_SPACE = 9
"""Likewise for a cube, which serves three or more swept numbers."""
_THOROUGH_PER_ANCHOR = 4
"""So many times the anchors are solved thoroughly: the waves whose neighbours are still far."""
_POINTS_PER_SCAFFOLD_POINT = 16
"""Every shard solves the whole scaffold, so it must be a small part of the work."""
_LARGEST_SCAFFOLD = 512
_MOST_CANDIDATES = 50_000
"""Spreading takes time in proportion to these, so the scaffold of a larger sweep samples them."""
_FIRST_WAVE_DIVISOR = 8
"""A chunk's first wave is its points over this, so that it takes four waves."""


class _Scaffold(NamedTuple):
    table: StoredArrays
    solved: SolvedPoints


class SweepSchedule:
    """One sweep, cut into chunks that are solved or read back."""

    def __init__(
        self, points: SweepPoints, workers: Workers, folder: ChunkFolder, chunk_count: int | None
    ) -> None:
        """With no `chunk_count` it is chosen to suit the sweep and the device."""
        self._points = points
        self._workers = workers
        self._folder = folder
        self._searches = workers.problem.variables.count > 0
        self._affordable = _affordable_points(workers)
        self.chunks = tiles(points.places, chunk_count or ceil(points.count / self._chunk_size()))

    def tables(self, numbers: range, progress: Callable[[int, int], None]) -> list[StoredArrays]:
        """Those of the chunks with these numbers. `progress` is told the points done, and all."""
        total = sum(len(self.chunks[number]) for number in numbers)
        tables = []
        due = []
        for number in numbers:
            table = self._folder.load(stored.chunk_file(number))
            if table is None:
                due.append(number)
            else:
                tables.append(table)
        done = sum(len(table[stored.INDEX]) for table in tables)
        progress(done, total)
        if not due:
            return tables

        def finished(table: StoredArrays) -> None:
            nonlocal done
            tables.append(table)
            done += len(table[stored.INDEX])
            progress(done, total)

        scaffold = None
        if self._searches:
            scaffold = self._saved_scaffold() or self._new_scaffold()
        tasks = [partial(self._solve_chunk, number, scaffold) for number in due]
        self._workers.pool.coordinate(tasks, finished)
        return tables

    def _chunk_size(self) -> int:
        if self._workers.batched:
            return self._workers.slots
        largest = _LARGEST_SEARCHED_CHUNK if self._searches else _LARGEST_ANALYSED_CHUNK
        size = min(self._points.count // _LEAST_CHUNKS, largest, self._affordable)
        return max(size, 1)

    def _saved_scaffold(self) -> _Scaffold | None:
        table = self._folder.load(stored.SCAFFOLD_FILE)
        starts = self._folder.load(stored.STARTS_FILE)
        if not (table and starts):
            return None
        solved = stored.decode_starts(starts)
        same_mesh = solved.end.shift.shape[1] == self._workers.search.constraint_count
        return _Scaffold(table, solved) if same_mesh else None

    def _new_scaffold(self) -> _Scaffold:
        count = self._points.count
        anchors = _ANCHORS_OF_A_PLANE if len(self._points.keys) <= 2 else _ANCHORS_OF_A_SPACE
        anchors = min(count, anchors)
        size = min(count // _POINTS_PER_SCAFFOLD_POINT, _LARGEST_SCAFFOLD, self._affordable)

        candidates = np.arange(count)
        if count > _MOST_CANDIDATES:
            candidates = np.random.default_rng(0).permutation(candidates)[:_MOST_CANDIDATES]
        places = self._points.places[candidates]
        order = candidates[spread(places, max(anchors, size), taken=places[:0])]

        table, solved = self._in_waves(order, anchors, None, _THOROUGH_PER_ANCHOR * anchors)
        self._folder.save(stored.STARTS_FILE, stored.encode_starts(solved))
        self._folder.save(stored.SCAFFOLD_FILE, table)
        return _Scaffold(table, solved)

    def _solve_chunk(self, number: int, scaffold: _Scaffold | None) -> StoredArrays:
        """There is no scaffold if nothing is free."""
        indices = self.chunks[number]
        table = self._analysed(indices) if scaffold is None else self._searched(indices, scaffold)
        self._folder.save(stored.chunk_file(number), table)
        return table

    def _analysed(self, indices: PointIndices) -> StoredArrays:
        attempts = self._afresh(self._workers, indices)
        return self._refined(indices, attempts, self._workers, MOST_REFINEMENTS)

    def _afresh(self, workers: Workers, indices: PointIndices) -> Attempt:
        """The best attempt at each of these points, with no help from any neighbour."""
        if self._searches:
            best, _ = solve_points(workers, self._points, indices, None, thorough=True)
            return best
        no_variables = workers.search.cold(np.zeros((len(indices), 0)))
        return workers.run(self._points.numbers(indices), no_variables)

    def _searched(self, indices: PointIndices, scaffold: _Scaffold) -> StoredArrays:
        in_scaffold = scaffold.table[stored.INDEX]
        already = rows(scaffold.table, np.isin(in_scaffold, indices))
        rest = np.setdiff1d(indices, in_scaffold)
        if not len(rest):
            return already
        if self._workers.batched:  # a whole batch costs no more than a part of it
            first_wave = len(rest)
        else:
            places = self._points.places
            rest = rest[spread(places[rest], len(rest), taken=places[in_scaffold])]
            first_wave = ceil(len(rest) / _FIRST_WAVE_DIVISOR)
        table, _ = self._in_waves(rest, first_wave, scaffold.solved, thorough=0)
        return joined([already, table])

    def _in_waves(
        self, order: PointIndices, first_wave: int, known: SolvedPoints | None, thorough: int
    ) -> tuple[StoredArrays, SolvedPoints]:
        """Each wave doubles the points, and fills the gaps that those before it have left.

        So many of the first points are solved `thorough`ly.
        """
        tables = []
        for wave in _doubling(order, first_wave):
            best, known = solve_points(self._workers, self._points, wave, known, thorough > 0)
            thorough -= len(wave)
            tables.append(self._refined(wave, best, self._workers, MOST_REFINEMENTS))
        assert known is not None
        return joined(tables), known

    def _refined(
        self, indices: PointIndices, best: Attempt, workers: Workers, refinements_left: int
    ) -> StoredArrays:
        """As in a single run, a point whose re-check is not satisfied goes on with a finer mesh."""
        wanted = best.refinement()
        tables = []
        for refinement in np.unique(wanted).tolist():
            alike = wanted == refinement
            finer = workers.finer(refinement) if refinements_left else None
            if finer is None:
                tables.append(self._table(indices[alike], rows(best, alike)))
            else:
                for part, better in self._again(finer, indices[alike], rows(best, alike)):
                    tables.append(self._refined(part, better, finer, refinements_left - 1))
        return joined(tables)

    def _again(
        self, finer: Workers, indices: PointIndices, coarse: Attempt
    ) -> Iterator[tuple[PointIndices, Attempt]]:
        """Attempts on a finer mesh: from each point's own design, and afresh where that fails."""
        own_designs = finer.search.cold(np.asarray(coarse.end.fractions))
        resumed = finer.run(self._points.numbers(indices), own_designs)
        failed = ~np.asarray(resumed.optimal) & self._searches
        if not failed.all():
            yield indices[~failed], rows(resumed, ~failed)
        if failed.any():
            yield indices[failed], self._afresh(finer, indices[failed])

    def _table(self, indices: PointIndices, attempts: Attempt) -> StoredArrays:
        return table_of(self._workers.problem, self._points, indices, attempts)


def _affordable_points(workers: Workers) -> int:
    """How many fit in the budget, each with its curvature, multipliers, shift and numbers."""
    problem = workers.problem
    floats = problem.variables.count**2 + 2 * workers.search.constraint_count + problem.layout.size
    return max(1, int(_BUDGET // (np.dtype(float).itemsize * floats)))


def _doubling(order: PointIndices, first_wave: int) -> Iterator[Int[np.ndarray, " _wave"]]:
    start = 0
    while start < len(order):
        stop = max(first_wave, 2 * start)
        yield order[start:stop]
        start = stop
