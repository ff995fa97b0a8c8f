"""Run folders: where they go, and that no run writes over another."""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from rkopt.experiment import Experiment, Settings, dumps
from rkopt.parameters.choices import Swept, find
from rkopt.parameters.plain import joint_fingerprint
from rkopt.parameters.record import InputError
from rkopt.runtime.files import atomic_write

RECORD = "run.yaml"
"""The experiment as it was understood. It marks the folder as that experiment's."""
CHUNKS = "chunks"
FOLDER_KEYS = ("hydra.run.dir", "hydra.sweep.dir", "hydra.launcher.submitit_folder")

_RESULTS = ("result.json", "sweep.csv", "design.yaml", "design.csv", "forces.csv", "report.html")
_WRITTEN = ".written"
"""Lists the results in a watch's folder, so that it never removes a file of the user's."""
# Stored folders are recognised by this many digits of the fingerprint, so neither may change.
_IDENTITY_DIGITS = 12
_DIGITS_AFTER_TIME = 4


def folder_named(key: str, value: str) -> str:
    """The folder that an option names, without any quotes. No shell expands `~` after `a.b=`."""
    in_quotes = re.fullmatch(r"""(['"])(.*)\1""", value)
    folder = in_quotes[2] if in_quotes else value
    if not folder.strip():
        raise InputError(key, "has no value: name a folder")
    return os.path.expanduser(folder)


def is_sweep(experiment: Experiment) -> bool:
    return bool(find(experiment.model, Swept))


def identity(*experiments: Experiment) -> str:
    """The fingerprint of all that decides their results."""
    deciding = [(each.model, _deciding(each.settings)) for each in experiments]
    return joint_fingerprint(deciding)[:_IDENTITY_DIGITS]


def unsharded(experiment: Experiment) -> Experiment:
    """The whole sweep of which this may be one shard."""
    return experiment.updated(shard=None)


def run_name(experiments: Sequence[Experiment]) -> str:
    """`${run}` in conf/config.yaml. A sweep's has no time in it, so that it is found again."""
    name = _safe(experiments[0].name)
    if any(map(is_sweep, experiments)):
        return f"{name}/sweep_{identity(*map(unsharded, experiments))}"
    digits = identity(*experiments)[:_DIGITS_AFTER_TIME]
    return f"{name}/{datetime.now():%Y-%m-%d_%H-%M-%S}_{digits}"


def shard_name(experiment: Experiment) -> str:
    """Empty unless it is one shard of several."""
    settings = experiment.settings
    if settings.shard is None or settings.shards == 1:
        return ""
    return f"shard_{settings.shard}"


@contextmanager
def claimed(folder: Path, experiment: Experiment) -> Iterator[None]:
    """Take a folder that is free, or that holds this very experiment, which is then resumed."""
    heading = f"# rkopt run {identity(experiment)}\n"
    _claim(folder, heading)
    try:
        atomic_write(folder / RECORD, heading + dumps(experiment.model, experiment.settings))
        yield
    except BaseException:
        if not _holds_results(folder):  # so the mended file can use the same folder
            (folder / RECORD).unlink(missing_ok=True)
        raise


class WatchFolder:
    """The folder of `rkopt watch`. It belongs to a file and its overrides, whatever they hold."""

    def __init__(self, path: Path, file: Path, overrides: Sequence[str]) -> None:
        """Take a folder that is free, or that an earlier watch by the same command has left."""
        self.path = path
        self._heading = f"# rkopt watch {_watch_identity(file, overrides)}\n"
        _claim(path, self._heading)
        listing = path / _WRITTEN
        self._written = set(listing.read_text("utf-8").splitlines() if listing.exists() else ())

    def record(self, experiment: Experiment) -> None:
        """Of the results that are about to be written."""
        text = dumps(experiment.model, experiment.settings)
        atomic_write(self.path / RECORD, self._heading + text)

    def keep_only(self, names: Collection[str]) -> None:
        """Remove the other files that the last run wrote, such as a figure that is now gone."""
        for name in self._written.difference(names):
            (self.path / Path(name).name).unlink(missing_ok=True)
        self._written = set(names)
        atomic_write(self.path / _WRITTEN, "".join(f"{name}\n" for name in sorted(names)))


def watch_name(file: Path, overrides: Sequence[str]) -> str:
    """As `run_name`, for a watch."""
    digits = _watch_identity(file, overrides)[:_DIGITS_AFTER_TIME]
    return f"{_safe(file.stem)}/watch_{datetime.now():%Y-%m-%d_%H-%M-%S}_{digits}"


def _watch_identity(file: Path, overrides: Sequence[str]) -> str:
    return joint_fingerprint([[str(file.resolve()), *overrides]])[:_IDENTITY_DIGITS]


def _safe(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name)


def _deciding(settings: Settings) -> Settings:
    """Without what decides only where the results are computed and how they are shown."""
    return settings.replace(title=None, device="auto", figures=True, exports=())


def _claim(folder: Path, heading: str) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError("hydra.run.dir", f"{folder} is a file: name a folder")
    folder.mkdir(parents=True, exist_ok=True)
    record = folder / RECORD
    if not record.exists() and _holds_results(folder):
        raise _taken(folder)
    try:
        with record.open("x", encoding="utf-8") as file:  # of two runs at once, one succeeds
            file.write(heading)
    except FileExistsError:
        with record.open(encoding="utf-8", errors="replace") as file:
            if file.readline() != heading:
                raise _taken(folder) from None


def _holds_results(folder: Path) -> bool:
    if any((folder / name).exists() for name in _RESULTS):
        return True
    return any(folder.glob(f"{CHUNKS}/*"))


def _taken(folder: Path) -> InputError:
    cause = f"{folder} belongs to a different experiment, and is neither resumed nor overwritten"
    return InputError("hydra.run.dir", f"{cause}: name another folder, or remove that one")
