"""The shards of a sweep, joined into one run folder."""

import os
from pathlib import Path

from rkopt.cli import folders
from rkopt.cli.run import finish
from rkopt.experiment import Experiment
from rkopt.experiment.loading import read
from rkopt.parameters.record import InputError
from rkopt.sweeps import run as sweeps


def merge(given: list[Path], target: Path | None) -> None:
    """Join shards, given themselves or by a folder that holds them, in the folder above them."""
    found: dict[Path, Experiment] = {}
    for folder in given:
        records = [folder / folders.RECORD, *sorted(folder.glob(f"*/{folders.RECORD}"))]
        experiments = {record.parent: read(record, ()) for record in records if record.is_file()}
        shards = {place: each for place, each in experiments.items() if folders.shard_name(each)}
        if not shards:
            raise InputError(str(folder), "holds no shard of a sweep")
        found |= shards
    wholes = {place: each.updated(shard=None) for place, each in found.items()}
    (first, whole), *others = wholes.items()
    for place, other in others:
        if folders.fingerprint(other) != folders.fingerprint(whole):
            raise InputError(str(place), f"belongs to another sweep than {first}: leave one out")
    sweep = sweeps.merge(whole.model, [place / folders.CHUNKS for place in found])
    target = target or Path(
        os.path.relpath(os.path.commonpath([p.resolve().parent for p in found]))
    )
    with folders.claimed(target, whole):
        finish(whole, sweep, target)
