"""From a file and its overrides to a checked model."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rkopt.experiment import presets
from rkopt.experiment.compose import COMMAND_LINE, Override, compose
from rkopt.experiment.reading.document import is_within, parse
from rkopt.experiment.reading.text import FileError, encoding_doubts, read_text, tidy
from rkopt.experiment.schema.forms import At, ReadingContext
from rkopt.experiment.schema.records import build
from rkopt.experiment.schema.root import root_keys
from rkopt.experiment.settings import Settings
from rkopt.model.model import Model
from rkopt.parameters.record import InputError
from rkopt.search.validate import validate


@dataclass
class SourceMap:
    """Where each key of an experiment was written."""

    file: str
    lines: dict[str, int] = field(default_factory=dict)
    overridden: tuple[str, ...] = ()

    def blame(self, error: InputError) -> InputError:
        """The error with its file, and the line of the nearest key that the file has."""
        if isinstance(error, FileError):
            return error
        if self._is_from_command_line(error.key):
            return FileError(error.key, error.cause, f"{self.file}, {COMMAND_LINE}")
        written = error.key
        while written and written not in self.lines:
            written = written.rpartition(".")[0]
        return FileError(error.key, error.cause, self.file, self.lines.get(written))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Add the file and the line to any `InputError`."""
        try:
            yield
        except InputError as error:
            raise self.blame(error) from None

    def _is_from_command_line(self, key: str) -> bool:
        for changed in self.overridden:
            created = key not in self.lines and is_within(changed, key)
            if created or is_within(key, changed):
                return True
        return False


@dataclass(frozen=True)
class Experiment:
    """A model, and how to run it."""

    name: str
    model: Model
    settings: Settings
    warnings: tuple[str, ...]
    """About numbers that were probably not meant in SI, and text that may be misread."""
    _source: SourceMap = field(repr=False)

    def updated(self, **settings: Any) -> "Experiment":
        """A copy with some settings changed."""
        return replace(self, settings=self.settings.replace(**settings))

    def blamed(self) -> AbstractContextManager[None]:
        """Within it, any `InputError` gains the file and the line of its key."""
        return self._source.blamed()

    def validate(self) -> None:
        """Raise `InputError` unless the model can be run with these settings."""
        on_grid = self.settings.sample is None
        with self.blamed():
            validate(self.model, self.settings.optimiser, grid=on_grid)


def load(source: str | os.PathLike[str], overrides: Sequence[str] = ()) -> Experiment:
    """Read an experiment from a file, or a shipped one by its name.

    Overrides are written as on the command line: `["limits.compression=10 MPa"]`. Bad input raises
    `InputError`, which names the file, the key and the cause.
    """
    experiment = read(locate(source), overrides)
    experiment.validate()
    return experiment


def loads(text: str, overrides: Sequence[str] = ()) -> Experiment:
    """As `load`, from the text of a file."""
    experiment = _read(tidy(text), Path("experiment"), overrides)
    experiment.validate()
    return experiment


def locate(source: str | os.PathLike[str]) -> Path:
    """A bare word names a shipped experiment, and anything else a file."""
    if isinstance(source, str) and re.fullmatch(r"[\w-]+", source) and not os.path.isfile(source):
        return presets.find("experiment", source, "experiment")
    return Path(source).expanduser()


def read(path: Path, overrides: Sequence[str]) -> Experiment:
    """As `load`, but the model is not yet validated, so that JAX has not yet chosen a device."""
    return _read(read_text(path), path, overrides)


def _read(text: str, path: Path, overrides: Sequence[str]) -> Experiment:
    file = path.name if path.is_relative_to(presets.CONF) else str(path)
    changes = [Override.parse(override) for override in overrides]
    overridden = tuple(change.key for change in changes)
    document = parse(text, file)
    source = SourceMap(file, document.lines, overridden)
    context = ReadingContext(path.parent, overridden)
    with source.blamed():
        tree = compose(document.tree, changes)
        given = root_keys().parse(tree, At("", context))
        model = build(Model, given)
        settings = build(Settings, given)
        settings.validate()
    doubts = [*encoding_doubts(text, file), *context.doubts()]
    warnings = tuple(str(source.blame(doubt)) for doubt in doubts)
    return Experiment(path.stem, model, settings, warnings, source)
