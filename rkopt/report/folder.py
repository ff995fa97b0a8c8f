"""The run folder, and the summary for a terminal."""

import platform
from collections.abc import Sequence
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
    folder = Path(folder)
    check_exports(exports, result.model)
    contents = _contents(result)

    if experiment_yaml is not None:
        atomic_write(folder / "design.yaml", experiment_yaml)
    _write_data(folder, contents, title)
    notes = _write_exports(folder, result, exports, title) if isinstance(result, Result) else []
    pictures = _write_figures(folder, contents) if figures else []

    inputs = TextTable("Inputs", ["Key", "Value"], input_rows(result.model))
    before = [*contents.leading_tables(), inputs]
    after: list[Block] = [*contents.trailing_tables(), *_closing_notes(result.not_checked, notes)]
    atomic_write(folder / "report.html", page(title, contents.verdict(), before, pictures, after))
    return notes


def _contents(result: Result | Sweep) -> Contents:
    return SweepContents(result) if isinstance(result, Sweep) else DesignContents(result)


def _write_data(folder: Path, contents: Contents, title: str) -> None:
    """The CSV files that have any columns, and result.json."""
    for name, columns in contents.csv_files().items():
        if columns:
            atomic_write(folder / name, csv_text(columns))
    record = {"format": FORMAT, "title": title, **contents.record(), "versions": _versions()}
    atomic_write(folder / "result.json", json_text(record))


def _write_exports(folder: Path, result: Result, exports: Sequence[str], title: str) -> list[str]:
    files, notes = exported(exports, result, title)
    for name, text in files.items():
        atomic_write(folder / name, text)
    return notes


def _write_figures(folder: Path, contents: Contents) -> list[Picture]:
    pictures = contents.pictures()
    for stem, picture in pictures.items():
        atomic_write(folder / f"{stem}.png", picture.png)
    return list(pictures.values())


def _closing_notes(not_checked: Sequence[str], export_notes: Sequence[str]) -> list[Notes]:
    versions = ", ".join(f"{name} {number}" for name, number in _versions().items())
    return [
        Notes("Not checked", [item[:1].upper() + item[1:] for item in not_checked]),
        Notes("Limits of the exports", export_notes),
        Notes("Versions", [versions]),
    ]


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
