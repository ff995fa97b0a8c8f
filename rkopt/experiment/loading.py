"""From a file and its overrides to a checked model."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import rkopt.structures  # noqa: F401 (defines every kind)
from rkopt.experiment import catalogue
from rkopt.experiment.compose import COMMAND_LINE, Override, compose
from rkopt.experiment.document import parse
from rkopt.experiment.forms import At, Reading
from rkopt.experiment.mappings import Keys
from rkopt.experiment.records import build, keys_of
from rkopt.experiment.settings import Settings
from rkopt.experiment.text import FileError, read_text, tidy
from rkopt.model.model import Model
from rkopt.parameters.record import InputError
from rkopt.search.validate import validate


@dataclass
class Source:
    """Where each key of an experiment was written."""

    file: str
    lines: dict[str, int] = field(default_factory=dict)
    overridden: tuple[str, ...] = ()

    def blame(self, error: InputError) -> InputError:
        if isinstance(error, FileError):
            return error
        key = error.key
        for changed in self.overridden:
            new = key not in self.lines and changed.startswith(f"{key}.")
            if new or f"{key}.".startswith(f"{changed}."):
                return FileError(key, error.cause, f"{self.file}, {COMMAND_LINE}")
        while key and key not in self.lines:
            key = key.rpartition(".")[0]
        return FileError(error.key, error.cause, self.file, self.lines.get(key))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Add the file and the line to any `InputError`."""
        try:
            yield
        except InputError as error:
            raise self.blame(error) from None


@dataclass(frozen=True)
class Experiment:
    """A model, and how to run it."""

    name: str
    model: Model
    settings: Settings
    warnings: tuple[str, ...]
    """About numbers that were probably not meant in SI."""
    _source: Source = field(repr=False)

    def updated(self, **settings: Any) -> "Experiment":
        return replace(self, settings=self.settings.replace(**settings))

    def _validate(self) -> "Experiment":
        with self._source.blamed():
            validate(self.model, self.settings.optimiser, grid=self.settings.sample is None)
        return self


def load(source: str | os.PathLike[str], overrides: Sequence[str] = ()) -> Experiment:
    """Read an experiment from a file, or a shipped one by its name.

    Overrides are written as on the command line: `["limits.compression=10 MPa"]`. Bad input raises
    `InputError`, which names the file, the key and the cause.
    """
    return read(locate(source), overrides)._validate()


def loads(text: str, overrides: Sequence[str] = ()) -> Experiment:
    """As `load`, from the text of a file."""
    return _read(tidy(text), Path("experiment"), overrides)._validate()


def locate(source: str | os.PathLike[str]) -> Path:
    """A bare word names a shipped experiment, and anything else a file."""
    if isinstance(source, str) and re.fullmatch(r"[\w-]+", source) and not os.path.isfile(source):
        return catalogue.find("experiment", source, "experiment")
    return Path(source).expanduser()


def read(path: Path, overrides: Sequence[str]) -> Experiment:
    """As `load`, but the model is not yet validated, so that JAX has not yet chosen a device."""
    return _read(read_text(path), path, overrides)


@cache
def top_keys() -> Keys:
    return Keys(keys_of(Model).keys | keys_of(Settings).keys)


def _read(text: str, path: Path, overrides: Sequence[str]) -> Experiment:
    file = path.name if path.is_relative_to(catalogue.CONF) else str(path)
    changes = [Override.parse(override) for override in overrides]
    tree, lines = parse(text, file)
    source = Source(file, lines, tuple(change.key for change in changes))
    reading = Reading(path.parent, source.overridden)
    with source.blamed():
        given = top_keys().parse(compose(tree, changes), At("", reading))
        model, settings = build(Model, given), build(Settings, given)
        settings.validate()
    warnings = tuple(str(source.blame(warning)) for warning in reading.doubts())
    return Experiment(path.stem, model, settings, warnings, source)
