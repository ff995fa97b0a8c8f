"""The run folder, and the summary for a terminal."""

import platform
from collections.abc import Callable, Sequence
from functools import cache
from importlib import metadata
from pathlib import Path

import jax
import numpy as np

from rkopt.report.contents import Contents, DesignContents, SweepContents
from rkopt.report.exports import check_exports, exported
from rkopt.report.files import csv_text, json_text
from rkopt.report.text.blocks import Block, Notes, TextTable, plain_text
from rkopt.report.text.inputs import input_rows
from rkopt.report.text.page import Picture, page
from rkopt.runtime.files import atomic_write
from rkopt.search.result import Result, Sweep

FORMAT = 1
"""Of result.json. It rises only if a key is removed or changes its meaning."""


def summary(result: Result | Sweep) -> str:
    """The verdict and a few short tables, in engineers' units."""
    contents = _contents(result)
    not_checked = Notes("Not checked", result.not_checked)
    return plain_text(contents.verdict(), [*contents.summary_tables(), not_checked])


def write(
    folder: str | Path,
    result: Result | Sweep,
    *,
    title: str = "rkopt",
    experiment_yaml: str | None = None,
    figures: bool = True,
    exports: Sequence[str] = (),
) -> list[str]:
    """Write a run folder, and return notes on whatever the `exports` cannot carry.

    `experiment_yaml` is the text of design.yaml. The tables come first, so that no fault in a
    figure can cost the result. `exports` lists any of `dxf`, `pynite` and `opensees`.
    """
    files = ResultFiles(Path(folder), result, title)
    notes = files.write_tables(experiment_yaml, exports)
    pictures = files.write_figures() if figures else []
    atomic_write(Path(folder, "report.html"), files.page(pictures))
    return notes


class ResultFiles:
    """The files of one result, step by step, for a caller who cannot wait for the figures."""

    def __init__(self, folder: Path, result: Result | Sweep, title: str) -> None:
        self._folder = folder
        self._result = result
        self._title = title
        self._contents = _contents(result)
        self._export_notes: list[str] = []
        self.names: list[str] = []
        """Of the files that have been written."""

    def write_tables(self, experiment_yaml: str | None, exports: Sequence[str]) -> list[str]:
        """All but the figures and the report. Returns the notes of the exports."""
        check_exports(exports, self._result.model)
        if experiment_yaml is not None:
            self._write("design.yaml", experiment_yaml)
        for name, columns in self._contents.csv_files().items():
            if columns:
                self._write(name, csv_text(columns))
        record = {"format": FORMAT, "title": self._title, **self._contents.record()}
        self._write("result.json", json_text({**record, "versions": _versions()}))
        if isinstance(self._result, Result):
            files, self._export_notes = exported(exports, self._result, self._title)
            for name, text in files.items():
                self._write(name, text)
        return self._export_notes

    def write_figures(self, wanted: Callable[[], bool] = lambda: True) -> list[Picture]:
        """Before each figure it asks whether they are still `wanted`, and stops if not."""
        pictures = self._contents.pictures(wanted)
        for stem, picture in pictures.items():
            self._write(f"{stem}.png", picture.png)
        return list(pictures.values())

    def page(self, pictures: Sequence[Picture]) -> str:
        """The text of report.html."""
        contents = self._contents
        inputs = TextTable("Inputs", ["Key", "Value"], input_rows(self._result.model))
        before = [*contents.leading_tables(), inputs]
        notes = _closing_notes(self._result.not_checked, self._export_notes)
        after: list[Block] = [*contents.trailing_tables(), *notes]
        return page(self._title, contents.verdict(), before, pictures, after)

    def _write(self, name: str, content: str | bytes) -> None:
        atomic_write(self._folder / name, content)
        self.names.append(name)


def _contents(result: Result | Sweep) -> Contents:
    return SweepContents(result) if isinstance(result, Sweep) else DesignContents(result)


def _closing_notes(not_checked: Sequence[str], export_notes: Sequence[str]) -> list[Notes]:
    versions = ", ".join(f"{name} {number}" for name, number in _versions().items())
    return [
        Notes("Not checked", [item[:1].upper() + item[1:] for item in not_checked]),
        Notes("Limits of the exports", export_notes),
        Notes("Versions", [versions]),
    ]


@cache
def _versions() -> dict[str, str]:
    try:
        own = metadata.version("rkopt")
    except metadata.PackageNotFoundError:
        own = "(not installed)"
    return {
        "rkopt": own,
        "python": platform.python_version(),
        "jax": jax.__version__,
        "numpy": np.__version__,
    }
