"""The shards of a sweep, joined into one run folder."""

import os
from collections.abc import Iterable
from pathlib import Path

from rkopt.cli import folders
from rkopt.cli.run import finish
from rkopt.experiment import Experiment
from rkopt.experiment.loading import read
from rkopt.parameters.record import InputError
from rkopt.sweeps import run as sweeps


def merge(given: list[Path], target: Path | None) -> None:
    """Join shards, given themselves or by a folder that holds them, in the folder above them."""
    shards: dict[Path, Experiment] = {}
    for folder in given:
        shards |= _shards_in(folder)
    whole = _common_sweep(shards)
    sweep = sweeps.merge(whole.model, [folder / folders.CHUNKS for folder in shards])
    target = target or _folder_above(shards)
    with folders.claimed(target, whole):
        finish(whole, sweep, target)


def _shards_in(folder: Path) -> dict[Path, Experiment]:
    """By their folders: this one, or those within it."""
    records = [folder / folders.RECORD, *sorted(folder.glob(f"*/{folders.RECORD}"))]
    shards = {}
    for record in filter(Path.is_file, records):
        experiment = read(record, ())
        if folders.shard_name(experiment):
            shards[record.parent] = experiment
    if not shards:
        raise InputError(str(folder), "holds no shard of a sweep")
    return shards


def _common_sweep(shards: dict[Path, Experiment]) -> Experiment:
    first, *others = shards
    whole = folders.unsharded(shards[first])
    identity = folders.identity(whole)
    for folder in others:
        if folders.identity(folders.unsharded(shards[folder])) != identity:
            raise InputError(str(folder), f"belongs to another sweep than {first}: leave one out")
    return whole


def _folder_above(shards: Iterable[Path]) -> Path:
    parents = [folder.resolve().parent for folder in shards]
    return Path(os.path.relpath(os.path.commonpath(parents)))
