"""In what order the points of a sweep are solved, and from which neighbours.

A scaffold of points, spread evenly over the sweep, is solved first. The rest fall into compact
chunks, each solved from the scaffold and from itself alone. So no result depends on the order of
the chunks, on an interruption, on the number of cores, or on how the sweep is cut into shards.

Chunks are cut alike on every device. Several are then solved as a group, wave by wave, so that a
wave fills the calls of a core or the lanes of a GPU. Grouping changes no result either.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import zip_longest
from math import ceil
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from rkopt.runtime.stacks import joined, rows
from rkopt.sweeps import stored
from rkopt.sweeps.chunks import ChunkFolder
from rkopt.sweeps.continuation import SCAFFOLD, Known, SolvedPoints, Wave, solve_points
from rkopt.sweeps.neighbourhood import spread, tiles
from rkopt.sweeps.points import PointIndices, SweepPoints
from rkopt.sweeps.refinement import afresh, refined_table
from rkopt.sweeps.side_by_side import POINTS_PER_LANE
from rkopt.sweeps.stored import StoredArrays
from rkopt.sweeps.workers import Workers

_BUDGET = 64e6
"""The bytes that the scaffold, or one chunk, may keep for its neighbours."""
_LEAST_CHUNKS = 32
"""Enough to share out and to resume from, yet few enough to cost nothing."""
_LARGEST_SEARCHED_CHUNK = 256
"""In points: an interruption loses the chunks that are under way."""
_LARGEST_ANALYSED_CHUNK = 4096
"""The same where nothing is free, and a point costs far less."""
_CALLS_OF_A_GROUP = 8
"""On a CPU a group has the points for so many full calls: one for its first wave."""
_LEAST_GROUPS = 8
"""On a CPU, so that an interruption loses little."""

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
        """With no `chunk_count` it is chosen to suit the sweep."""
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

        def finished(group: list[StoredArrays]) -> None:
            nonlocal done
            tables.extend(group)
            done += sum(len(table[stored.INDEX]) for table in group)
            progress(done, total)

        scaffold = None
        if self._searches:
            scaffold = self._saved_scaffold() or self._new_scaffold()
        size = self._group_size(scaffold)
        groups = [due[first : first + size] for first in range(0, len(due), size)]
        tasks = [partial(self._solve_group, group, scaffold) for group in groups]
        self._workers.pool.coordinate(tasks, finished)
        return tables

    def _chunk_size(self) -> int:
        largest = _LARGEST_SEARCHED_CHUNK if self._searches else _LARGEST_ANALYSED_CHUNK
        size = min(self._points.count // _LEAST_CHUNKS, largest, self._affordable)
        return max(size, 1)

    def _group_size(self, scaffold: _Scaffold | None) -> int:
        """In chunks."""
        if scaffold is not None and not len(scaffold.solved.places):
            return 1  # or some points of a wave might have neighbours, and others none
        workers = self._workers
        points = min(_CALLS_OF_A_GROUP * workers.core.slots, self._points.count // _LEAST_GROUPS)
        if workers.batch is not None:
            points = POINTS_PER_LANE * workers.batch.slots
        return max(1, min(points, self._affordable) // max(map(len, self.chunks)))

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

        # Its waves are small, and on the CPU it comes out the same for every shard.
        waves = [_wave(indices, SCAFFOLD) for indices in _doubling(order, anchors)]
        thorough = _THOROUGH_PER_ANCHOR * anchors
        table, known = self._in_waves(self._workers.on_cpu(), waves, None, thorough)
        self._folder.save(stored.STARTS_FILE, stored.encode_starts(known.solved))
        self._folder.save(stored.SCAFFOLD_FILE, table)
        return _Scaffold(table, known.solved)

    def _solve_group(self, group: list[int], scaffold: _Scaffold | None) -> list[StoredArrays]:
        """The tables of the chunks with these numbers. There is no scaffold if nothing is free."""
        whole = self._analysed(group) if scaffold is None else self._searched(group, scaffold)
        tables = []
        for number in group:
            tables.append(rows(whole, np.isin(whole[stored.INDEX], self.chunks[number])))
            self._folder.save(stored.chunk_file(number), tables[-1])
        return tables

    def _analysed(self, group: list[int]) -> StoredArrays:
        indices = np.concatenate([self.chunks[number] for number in group])
        attempts = afresh(self._workers, self._points, indices)
        return refined_table(self._workers, self._points, indices, attempts)

    def _searched(self, group: list[int], scaffold: _Scaffold) -> StoredArrays:
        """With the rows of the whole scaffold."""
        in_scaffold = scaffold.table[stored.INDEX]
        by_turn = zip_longest(*(self._waves(number, in_scaffold) for number in group))
        waves = [joined([wave for wave in turn if wave is not None]) for turn in by_turn]
        if not waves:
            return scaffold.table
        known = Known(scaffold.solved, np.full(len(scaffold.solved.places), SCAFFOLD))
        table, _ = self._in_waves(self._workers, waves, known, thorough=0)
        return joined([scaffold.table, table])

    def _waves(self, number: int, in_scaffold: PointIndices) -> list[Wave]:
        """Those of one chunk."""
        places = self._points.places
        rest = np.setdiff1d(self.chunks[number], in_scaffold)
        rest = rest[spread(places[rest], len(rest), taken=places[in_scaffold])]
        first_wave = ceil(len(rest) / _FIRST_WAVE_DIVISOR)
        return [_wave(indices, number) for indices in _doubling(rest, first_wave)]

    def _in_waves(
        self, workers: Workers, waves: Iterable[Wave], known: Known | None, thorough: int
    ) -> tuple[StoredArrays, Known]:
        """Each wave doubles the points, and fills the gaps that those before it have left.

        So many of the first points are solved `thorough`ly.
        """
        tables = []
        for wave in waves:
            best, known = solve_points(workers, self._points, wave, known, thorough > 0)
            thorough -= len(wave.indices)
            tables.append(refined_table(workers, self._points, wave.indices, best))
        assert known is not None
        return joined(tables), known


def _wave(indices: PointIndices, chunk: int) -> Wave:
    return Wave(indices, np.full(len(indices), chunk))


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
