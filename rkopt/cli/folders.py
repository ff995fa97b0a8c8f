"""Run folders: where they go, and that no run writes over another."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from rkopt.experiment import Experiment, dumps
from rkopt.parameters.choices import Swept, find
from rkopt.parameters.plain import plain
from rkopt.parameters.record import InputError
from rkopt.runtime.files import atomic_write

RECORD = "run.yaml"
"""The experiment as it was understood. It marks the folder as that experiment's."""
CHUNKS = "chunks"

_RESULTS = ("result.json", "sweep.csv", "design.yaml", "design.csv", "forces.csv", "report.html")


def is_sweep(experiment: Experiment) -> bool:
    return bool(find(experiment.model, Swept))


def fingerprint(*experiments: Experiment) -> str:
    """Of all that decides the results, and nothing that only decides how they are shown."""
    shown = {"title": None, "device": "auto", "figures": True, "exports": ()}
    texts = dict.fromkeys(repr(plain([e.model, e.settings.replace(**shown)])) for e in experiments)
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:12]


def run_name(experiments: Sequence[Experiment]) -> str:
    """`${run}` in conf/config.yaml."""
    name = re.sub(r"[^\w-]+", "_", experiments[0].name)
    if any(map(is_sweep, experiments)):
        return f"{name}/sweep_{fingerprint(*(each.updated(shard=None) for each in experiments))}"
    return f"{name}/{datetime.now():%Y-%m-%d_%H-%M-%S}_{fingerprint(*experiments)[:4]}"


def shard_name(experiment: Experiment) -> str:
    shard = experiment.settings.shard
    return "" if shard is None or experiment.settings.shards == 1 else f"shard_{shard}"


@contextmanager
def claimed(folder: Path, experiment: Experiment) -> Iterator[None]:
    """Take a folder that is free, or that holds this very experiment, which is then resumed."""
    record, heading = folder / RECORD, f"# rkopt run {fingerprint(experiment)}\n"
    if folder.exists() and not folder.is_dir():
        raise InputError("hydra.run.dir", f"{folder} is a file: name a folder")
    folder.mkdir(parents=True, exist_ok=True)
    if not record.exists() and _holds_results(folder):
        raise _taken(folder)
    try:
        with record.open("x", encoding="utf-8") as file:  # of two runs at once, one succeeds
            file.write(heading)
    except FileExistsError:
        with record.open(encoding="utf-8", errors="replace") as file:
            if file.readline() != heading:
                raise _taken(folder) from None
    try:
        atomic_write(record, heading + dumps(experiment.model, experiment.settings))
        yield
    except BaseException:
        if not _holds_results(folder):  # so the mended file can use the same folder
            record.unlink(missing_ok=True)
        raise


def _holds_results(folder: Path) -> bool:
    return any((folder / name).exists() for name in _RESULTS) or any(folder.glob(f"{CHUNKS}/*"))


def _taken(folder: Path) -> InputError:
    cause = f"{folder} belongs to a different experiment, and is neither resumed nor overwritten"
    return InputError("hydra.run.dir", f"{cause}: name another folder, or remove that one")
