"""A sweep with choices from lists. Its designs jump, so each point is searched on its own."""

from collections.abc import Callable

import numpy as np

from rkopt.model.model import Model
from rkopt.optimisers import Optimiser
from rkopt.parameters.choices import Free, Swept, find, substitute
from rkopt.parameters.record import InputError
from rkopt.runtime.stacks import joined
from rkopt.search.result import Result
from rkopt.search.validate import choices_in
from rkopt.search.verbs import optimise
from rkopt.sweeps import stored
from rkopt.sweeps.chunks import ChunkFolder
from rkopt.sweeps.points import SweepPoints
from rkopt.sweeps.stored import StoredArrays
from rkopt.sweeps.tables import with_every_check

_MOST_CHUNKS = 10_000
"""Up to so many points each is a chunk, since one takes seconds."""


class PointByPoint:
    """One sweep, cut into chunks that are solved or read back."""

    def __init__(
        self,
        model: Model,
        optimiser: Optimiser,
        points: SweepPoints,
        folder: ChunkFolder,
        chunk_count: int | None,
    ) -> None:
        """With no `chunk_count` it is chosen to suit the sweep."""
        self._model = model
        self._optimiser = optimiser
        self._points = points
        self._folder = folder
        count = chunk_count or min(points.count, _MOST_CHUNKS)
        self.chunks = np.array_split(np.arange(points.count), count)

    def tables(self, numbers: range, progress: Callable[[int, int], None]) -> list[StoredArrays]:
        """Those of the chunks with these numbers. `progress` is told the points done, and all."""
        saved = {number: self._folder.load(stored.chunk_file(number)) for number in numbers}
        tables = [table for table in saved.values() if table is not None]
        total = sum(len(self.chunks[number]) for number in numbers)
        done = sum(len(table[stored.INDEX]) for table in tables)
        progress(done, total)
        for number in numbers:
            if saved[number] is None:
                rows = [self._row(index) for index in self.chunks[number].tolist()]
                tables.append(joined(with_every_check(rows)))
                self._folder.save(stored.chunk_file(number), tables[-1])
                done += len(rows)
                progress(done, total)
        return tables

    def _row(self, index: int) -> StoredArrays:
        values = dict(zip(self._points.keys, self._points.values[index].tolist(), strict=True))
        model = substitute(self._model, Swept, lambda key, _: values[key])
        try:
            result = optimise(model, self._optimiser)
        except InputError:  # such as a mechanism, at this point alone
            status, cells = "unsolvable", _blank_cells(model)
        else:
            status, cells = result.status, _cells(result)
        row = {name: np.array([cell]) for name, cell in cells.items()}
        row[stored.INDEX] = np.array([index])
        row[stored.STATUS] = stored.encode_statuses(np.array([status]))
        return row


_Cells = dict[str, float | str | np.ndarray]


def _cells(result: Result) -> _Cells:
    return {
        stored.VOLUME: result.volume,
        stored.OBJECTIVE: result.objective,
        stored.GAP: np.nan if result.gap is None else result.gap,
        **{stored.VARIABLES + key: value for key, value in result.variables.items()},
        **{stored.PROFILES + key: name for key, name in result.profiles.items()},
        **{stored.UTILISATION + name: value for name, value in result.utilisation.items()},
    }


def _blank_cells(model: Model) -> _Cells:
    frees = find(model, Free)
    cells: _Cells = dict.fromkeys((stored.VOLUME, stored.OBJECTIVE, stored.GAP), np.nan)
    for key, free in frees.items():
        cells[stored.VARIABLES + key] = np.full(free.points or (), np.nan)
    return cells | {stored.PROFILES + key: "" for key in choices_in(model) if key not in frees}
