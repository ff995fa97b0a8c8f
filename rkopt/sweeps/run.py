"""A whole optimisation at every point of a grid or a sample, and the joining of its shards."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import get_args

from rkopt.model.model import Model
from rkopt.optimisers import Optimiser, Sqp
from rkopt.parameters.plain import fingerprint
from rkopt.parameters.record import InputError
from rkopt.parameters.rules import CountRule, TupleRule
from rkopt.runtime import devices
from rkopt.runtime.configuration import require_x64
from rkopt.runtime.threads import open_pool
from rkopt.search.problem import problem_of
from rkopt.search.result import Sweep
from rkopt.search.two_mesh import Precision, TwoMeshSearch
from rkopt.search.validate import choices_in, validate
from rkopt.search.validate_numbers import MOST_POINTS
from rkopt.sweeps.chunks import ChunkFolder, SweepNote
from rkopt.sweeps.point_by_point import PointByPoint
from rkopt.sweeps.points import SweepPoints
from rkopt.sweeps.schedule import SweepSchedule
from rkopt.sweeps.side_by_side import SideBySide
from rkopt.sweeps.stored import StoredArrays, chunk_file
from rkopt.sweeps.tables import collected
from rkopt.sweeps.workers import Workers

_TWO_COUNTS = TupleRule((CountRule(), CountRule()))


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
    sample = None if sample is None else CountRule().conform_at("sample", sample)
    seed = CountRule().conform_at("seed", seed)
    shard = None if shard is None else _TWO_COUNTS.conform_at("shard", shard)
    _check_settings(sample, seed, precision, shard)
    validate(model, optimiser, grid=sample is None)
    if precision != "float64" and choices_in(model):
        raise InputError("precision", "must be float64 where anything is chosen from a list")
    points = SweepPoints(model, sample, seed)
    store = ChunkFolder(folder)
    identity = fingerprint(model, sample, seed, optimiser, precision)
    part, parts = shard or (0, 1)

    with open_pool() as pool:
        schedule: SweepSchedule | PointByPoint
        if choices_in(model):
            schedule = PointByPoint(model, optimiser, points, store, _begun_with(store, identity))
        else:
            search = TwoMeshSearch(problem_of(points.layout), optimiser, precision)
            workers = Workers(search, pool, _batch_for(search, points))
            schedule = SweepSchedule(points, workers, store, _begun_with(store, identity))
        chunks = len(schedule.chunks)
        store.claim(SweepNote(identity, fingerprint(model), sample, seed, chunks, part, parts))
        tables = schedule.tables(range(part, chunks, parts), progress or (lambda *_: None))
    return collected(model, points, tables)


def merge(model: Model, folders: Sequence[str | Path]) -> Sweep:
    """The whole sweep of this model, from its shards' folders. Missing shards are named."""
    shards = _shards_of(model, folders)
    first = next(iter(shards))
    tables = []
    missing = set()
    for chunk in range(first.chunks):
        table = _stored_chunk(shards, chunk)
        if table is None:
            missing.add(chunk % first.shards)
        else:
            tables.append(table)
    if missing:
        noun = "shards" if len(missing) > 1 else "shard"
        numbers = ", ".join(map(str, sorted(missing)))
        cause = f"missing or unfinished, of {first.shards}: {noun} {numbers}"
        raise InputError("", f"{cause}. Run the same job again")
    return collected(model, SweepPoints(model, first.sample, first.seed), tables)


def _check_settings(
    sample: int | None, seed: int, precision: str, shard: Sequence[int] | None
) -> None:
    if sample is not None and not 1 <= sample <= MOST_POINTS:
        raise InputError("sample", f"must be from 1 to {MOST_POINTS:,}")
    if seed < 0:
        raise InputError("seed", "must be 0 or more")
    if precision not in get_args(Precision):
        raise InputError("precision", f"must be float64 or float32, not {precision!r}")
    if shard is not None and not 0 <= shard[0] < shard[1]:
        raise InputError("shard", "must be (k, n), with k from 0 to n - 1")


def _batch_for(search: TwoMeshSearch, points: SweepPoints) -> SideBySide | None:
    """None without a GPU, or for an optimiser that cannot run on one."""
    gpus = devices.for_batches()
    traced = search.optimiser.traced or not search.problem.variables.count
    return SideBySide(search, gpus, points.count) if gpus and traced else None


def _begun_with(store: ChunkFolder, identity: str) -> int | None:
    """A sweep keeps its number of chunks, which another release might not choose."""
    note = store.note()
    if note is None or note.identity != identity:
        return None
    return note.chunks


def _shards_of(model: Model, folders: Sequence[str | Path]) -> dict[SweepNote, ChunkFolder]:
    """Raise `InputError` unless there are some, and all are of one sweep of this model."""
    wanted = fingerprint(model)
    shards: dict[SweepNote, ChunkFolder] = {}
    for store in map(ChunkFolder, folders):
        note = store.note()
        if note is None:  # it was stopped before it began
            continue
        first = next(iter(shards), note)
        same_sweep = note.identity == first.identity and note.chunks == first.chunks
        if note.model != wanted or not same_sweep:
            raise InputError(str(store.path), "belongs to another sweep: leave it out")
        shards[note] = store
    if not shards:
        raise InputError("", "none of these folders holds a shard of a sweep")
    return shards


def _stored_chunk(shards: dict[SweepNote, ChunkFolder], chunk: int) -> StoredArrays | None:
    for note, store in shards.items():
        table = store.load(chunk_file(chunk)) if note.owns(chunk) else None
        if table:
            return table
    return None
