"""A whole optimisation at every point of a grid or a sample.

A scaffold of points, spread evenly over the sweep, is solved first. The rest fall into compact
chunks, each solved from the scaffold and from itself alone. So no result depends on the order of
the chunks, on an interruption, on the number of cores, or on how the sweep is cut into shards.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from math import ceil
from pathlib import Path
from typing import Any, get_args

import numpy as np

from rkopt.model.model import Model
from rkopt.optimisers import Optimiser, Sqp
from rkopt.parameters.plain import fingerprint
from rkopt.parameters.record import InputError
from rkopt.runtime.configuration import require_x64
from rkopt.search.problem import MOST_REFINEMENTS, problem_of
from rkopt.search.result import Status, Sweep
from rkopt.search.two_mesh import Attempt, Method, Precision, Start
from rkopt.search.validate import MOST_POINTS, plain, validate
from rkopt.search.workers import Workers, joined, pool, rows
from rkopt.sweeps.chunks import Arrays, Folder
from rkopt.sweeps.continuation import Solved, solve
from rkopt.sweeps.points import Indices, Points, spread, tiles

_STATUSES = np.array(sorted(get_args(Status)))
_BUDGET = 64e6
"""The bytes that the scaffold, or one chunk, may keep for its neighbours."""


def sweep(
    model: Model,
    optimiser: Optimiser = Sqp(),  # noqa: B008
    *,
    sample: int | None = None,
    seed: int = 0,
    precision: Precision = "float64",
    folder: str | Path | None = None,
    shard: tuple[int, int] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Optimise, or with nothing free analyse, at every point of the grid of `Swept` numbers.

    `sample` takes that many Sobol points within their ranges instead, scrambled by `seed`.
    `precision` is that of the search; every point is re-checked in float64. Chunks are kept in
    `folder`, from which the same call resumes. `shard=(k, n)` solves part k of n, counted from 0,
    for `merge` to join. `progress` is told how many points are done, and of how many.
    """
    require_x64()
    _check_settings(sample, seed, precision, shard)
    validate(model, optimiser, grid=sample is None)
    points, store = Points(model, sample, seed), Folder(folder)
    with pool(max(points.count, optimiser.starts)) as threads:
        workers = Workers(Method(problem_of(points.layout), optimiser, precision), threads)
        identity = fingerprint(model, sample, seed, optimiser, precision)
        # A sweep keeps the cut that it began with, which another device or release might not make.
        begun = store.note()
        chunks = begun["chunks"] if begun and begun["identity"] == identity else None
        run = _Run(points, workers, store, chunks)
        part, parts = shard or (0, 1)
        store.claim(
            {
                "identity": identity,
                "settings": [fingerprint(model), sample, seed],
                "chunks": len(run.chunks),
                "shard": [part, parts],
            }
        )
        tables = run.tables(range(part, len(run.chunks), parts), progress or (lambda *_: None))
    return _collected(model, points, tables)


def merge(model: Model, folders: Sequence[str | Path]) -> Sweep:
    """The whole sweep of this model, from its shards' folders. Missing shards are named."""
    stores, notes = [Folder(folder) for folder in folders], []
    for store in stores:
        if (note := store.note()) is not None:  # else it was stopped before it began
            notes.append(note)
            alike = all(note[key] == notes[0][key] for key in ("identity", "chunks"))
            if note["settings"][0] != fingerprint(model) or not alike:
                raise InputError(str(store.path), "belongs to another sweep: leave it out")
    if not notes:
        raise InputError("", "none of these folders holds a shard of a sweep")
    tables, missing, parts = [], set(), notes[0]["shard"][1]
    owners = {tuple(note["shard"]): store for store in stores if (note := store.note())}
    for number in range(notes[0]["chunks"]):
        found = (s.load(_name(number)) for (k, n), s in owners.items() if number % n == k)
        if (table := next(filter(None, found), None)) is None:
            missing.add(number % parts)
        else:
            tables.append(table)
    if missing:
        names = f"shard{'s' * (len(missing) > 1)} {', '.join(map(str, sorted(missing)))}"
        raise InputError("", f"missing or unfinished, of {parts}: {names}. Run the same job again")
    return _collected(model, Points(model, *notes[0]["settings"][1:]), tables)


class _Run:
    def __init__(self, points: Points, workers: Workers, store: Folder, chunks: int | None) -> None:
        self.points, self.workers, self.store = points, workers, store
        method, count = workers.method, points.count
        self.variables = method.problem.variables
        kept = 8 * (self.variables.count**2 + 2 * method.constraints + points.layout.size)
        most = max(1, int(_BUDGET // kept))
        # Enough chunks to share out and to resume from, yet few enough to cost nothing.
        size = np.clip(count // 32, 1, min(most, 256 if self.variables.count else 4096))
        chunks = chunks or ceil(count / (workers.slots if workers.batched else size))
        self.chunks = tiles(points.places, chunks)
        self.anchors = min(count, 5 if len(points.keys) <= 2 else 9)
        self.scaffold_size = max(self.anchors, min(count // 16, 512, most))

    def tables(self, numbers: range, progress: Callable[[int, int], None]) -> list[Arrays]:
        """Those of these chunks, read back or solved."""
        found = {number: self.store.load(_name(number)) for number in numbers}
        tables = [table for table in found.values() if table is not None]
        done = sum(len(table["index"]) for table in tables)
        total = sum(len(self.chunks[number]) for number in numbers)
        progress(done, total)
        if not (due := [number for number, table in found.items() if table is None]):
            return tables
        scaffold = self._scaffold() if self.variables.count else (None, None)
        # These threads only plan, and wait for the pool. One more than it has keeps it busy.
        planners = ThreadPoolExecutor(self.workers.pool.size + 1)
        try:
            for each in as_completed(planners.submit(self._chunk, n, *scaffold) for n in due):
                tables.append(each.result())
                progress(done := done + len(tables[-1]["index"]), total)
        finally:
            planners.shutdown(wait=False, cancel_futures=True)
        return tables

    def _scaffold(self) -> tuple[Arrays, Solved]:
        if (table := self.store.load("scaffold")) and (known := self.store.load("starts")):
            end = Start(*map(known.pop, Start._fields))
            if end.shift.shape[1] == self.workers.method.constraints:  # unless the mesh has changed
                return table, Solved(end=end, **known)
        candidates = np.arange(self.points.count)
        if len(candidates) > 50_000:
            candidates = np.random.default_rng(0).permutation(candidates)[:50_000]
        places = self.points.places[candidates]
        order = candidates[spread(places, self.scaffold_size, places[:0])]
        table, solved = self._in_waves(order, self.anchors, None, thorough=4 * self.anchors)
        known = solved._asdict()
        self.store.save("starts", known.pop("end")._asdict() | known)
        self.store.save("scaffold", table)
        return table, solved

    def _chunk(self, number: int, scaffold: Arrays | None, known: Solved | None) -> Arrays:
        indices, workers = self.chunks[number], self.workers
        if scaffold is None or known is None:
            nothing = workers.method.cold(np.zeros((len(indices), 0)))
            parts = [self._table(indices, workers.run(self.points.numbers(indices), nothing))]
        else:
            parts = [rows(scaffold, np.isin(scaffold["index"], indices))]
            if len(rest := np.setdiff1d(indices, scaffold["index"])):
                places, first = self.points.places, len(rest)
                if not workers.batched:
                    rest = rest[spread(places[rest], len(rest), places[scaffold["index"]])]
                    first = ceil(len(rest) / 8)
                parts.append(self._in_waves(rest, first, known, thorough=0)[0])
        self.store.save(_name(number), table := joined(parts))
        return table

    def _in_waves(
        self, order: Indices, first: int, known: Any, thorough: int
    ) -> tuple[Arrays, Solved]:
        """Each wave doubles the points, and fills the gaps that those before it have left.

        So many of the first points are solved `thorough`ly.
        """
        tables = []
        for wave in _doubling(order, first):
            best, known = solve(self.workers, self.points, wave, known, thorough > 0)
            thorough -= len(wave)
            tables.append(self._refined(wave, best, self.workers, MOST_REFINEMENTS))
        return joined(tables), known

    def _refined(self, indices: Indices, best: Attempt, workers: Workers, left: int) -> Arrays:
        """As in a single run, a point whose re-check keeps failing goes on with a finer mesh."""
        again = best.too_coarse
        if not (again.any() and left and (finer := workers.finer())):
            return self._table(indices, best)
        better, _ = solve(finer, self.points, indices[again], None, thorough=True)
        others = self._table(indices[~again], rows(best, ~again))
        return joined([others, self._refined(indices[again], better, finer, left - 1)])

    def _table(self, indices: Indices, attempts: Attempt) -> Arrays:
        verdict, numbers = attempts.verdict, self.points.numbers(indices)
        values: Any = self.variables.values(numbers, attempts.end.fractions)
        values = np.clip(values, *self.variables.bounds(numbers))
        columns = {
            "volume": verdict.volume,
            "objective": verdict.objective,
            **{f"variables {key}": values[:, at] for key, at in self.variables.places.items()},
            **{f"utilisation {name}": value for name, value in verdict.utilisation.items()},
        }
        return {
            "index": indices,
            "status": np.searchsorted(_STATUSES, attempts.status()).astype(np.int8),
            # The numbers of a mechanism mean nothing.
            **{key: np.where(verdict.sound, value.T, np.nan).T for key, value in columns.items()},
        }


def _collected(model: Model, points: Points, tables: list[Arrays]) -> Sweep:
    nothing = {"index": np.zeros(0, int), "status": np.zeros(0, int)}  # more shards than chunks
    table = joined(tables or [nothing | {"volume": np.zeros(0), "objective": np.zeros(0)}])
    table = rows(table, np.argsort(table["index"]))

    def group(prefix: str) -> Arrays:
        return {k.removeprefix(prefix): v for k, v in table.items() if k.startswith(prefix)}

    typical, variables = plain(model), group("variables ")
    caveats = typical.structure.caveats(typical)
    warnings = list(caveats.warnings)
    if model.limits.buckling is None and model.structure.buckles:
        warnings.append("Buckling was not calculated: a sweep needs limits.buckling for that.")
    return Sweep(
        model=model,
        swept=dict(zip(points.keys, points.values[table["index"]].T, strict=True)),
        shape=points.shape if len(table["index"]) == points.count else table["index"].shape,
        status=_STATUSES[table["status"]],
        volume=table["volume"],
        objective=table["objective"],
        variables={k: variables[k] for k in problem_of(points.layout).variables.places if tables},
        utilisation=group("utilisation "),
        not_checked=tuple(caveats.not_checked),
        warnings=tuple(warnings),
    )


def _check_settings(sample: int | None, seed: int, precision: str, shard: Any) -> None:
    if sample is not None and not 1 <= sample <= MOST_POINTS:
        raise InputError("sample", f"must be from 1 to {MOST_POINTS:,}")
    if seed < 0:
        raise InputError("seed", "must be 0 or more")
    if precision not in get_args(Precision):
        raise InputError("precision", f"must be float64 or float32, not {precision!r}")
    if shard is not None and not 0 <= shard[0] < shard[1]:
        raise InputError("shard", "must be (k, n), with k from 0 to n - 1")


def _doubling(order: Indices, first: int) -> Iterator[Indices]:
    start = 0
    while start < len(order):
        yield order[start : (start := max(first, 2 * start))]


def _name(number: int) -> str:
    return f"chunk_{number:05}"
