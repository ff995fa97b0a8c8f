"""The run folder, the summary for a terminal, and the comparison of sweeps."""

import platform
import sys
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from rkopt.parameters.record import InputError
from rkopt.report.exports import check_exports, exported
from rkopt.report.files import csv_text, json_text
from rkopt.report.sweep_table import SweepTable, series_names
from rkopt.report.text import design as design_text
from rkopt.report.text import sweeps as sweep_text
from rkopt.report.text.blocks import Block, Notes, Table, plain_text
from rkopt.report.text.inputs import input_rows
from rkopt.report.text.page import Picture, page
from rkopt.runtime.files import atomic_write
from rkopt.search.result import Result, Sweep

FORMAT = 1
"""Of result.json. It rises only if a key is removed or changes its meaning."""


def summary(result: Result | Sweep) -> str:
    """The verdict and a few short tables, in engineers' units."""
    unchecked = Notes("Not checked", result.not_checked)
    if isinstance(result, Sweep):
        table = sweep_text.tabulate(result)
        ranges = sweep_text.ranges(table, most=12)
        return plain_text(sweep_text.verdict(result, table), [ranges, unchecked])
    tables = [
        *([design_text.quantities(result)] if len(result.quantities) > 1 else []),
        design_text.variables(result, most=12),
        design_text.checks(result, brief=True),
        design_text.shadow_prices(result),
    ]
    return plain_text(design_text.verdict(result), [*tables, unchecked])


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
    folder, versions = Path(folder), _versions()
    notes: list[str] = []
    check_exports(exports, result.model)
    before: list[Block]
    after: list[Block]
    if isinstance(result, Sweep):
        table = sweep_text.tabulate(result)
        record, verdict = sweep_text.record(result, table), sweep_text.verdict(result, table)
        tables = {"sweep.csv": result.columns()}
        before, after = (
            [sweep_text.ranges(table)],
            [sweep_text.governing(table), sweep_text.points(table)],
        )
    else:
        record, verdict = design_text.record(result), design_text.verdict(result)
        tables = {
            "design.csv": result.outline.table(),
            "forces.csv": result.analysis.response.forces_table(),
        }
        before = [design_text.quantities(result), design_text.variables(result)]
        after = [design_text.checks(result), design_text.shadow_prices(result)]
        after += design_text.further_results(result)
    if experiment_yaml is not None:
        atomic_write(folder / "design.yaml", experiment_yaml)
    for name, columns in tables.items():
        if columns:
            atomic_write(folder / name, csv_text(columns))
    record = {"format": FORMAT, "title": title, **record, "versions": versions}
    atomic_write(folder / "result.json", json_text(record))
    if isinstance(result, Result):
        files, notes = exported(exports, result, title)
        for name, text in files.items():
            atomic_write(folder / name, text)

    pictures = _draw(folder, table if isinstance(result, Sweep) else result) if figures else []
    before.append(Table("Inputs", ["Key", "Value"], input_rows(result.model)))
    after += [
        Notes("Not checked", [item[:1].upper() + item[1:] for item in result.not_checked]),
        Notes("Limits of the exports", notes),
        Notes("Versions", [", ".join(f"{name} {number}" for name, number in versions.items())]),
    ]
    atomic_write(folder / "report.html", page(title, verdict, before, pictures, after))
    return notes


def compare(folders: Sequence[str | Path], path: str | Path) -> None:
    """Draw the sweeps in these run folders in one PNG chart, each named by what sets it apart."""
    if not folders:
        raise InputError("", "name the folders of the sweeps to compare")
    paths = list(dict.fromkeys(map(Path, folders)))
    tables = [SweepTable.read(folder) for folder in paths]
    first = tables[0]
    for folder, table in zip(paths, tables, strict=True):
        if set(table.swept) != set(first.swept) or table.objective != first.objective:
            this, that = (f"{t.objective} against {', '.join(t.swept)}" for t in (table, first))
            raise InputError(str(folder), f"holds {this}, but {paths[0]} holds {that}")
    from rkopt.report.figures import style
    from rkopt.report.figures import sweeps as charts

    figure = charts.comparison_figure(dict(zip(series_names(paths), tables, strict=True)))
    atomic_write(path, style.png(figure))


def _draw(folder: Path, subject: Result | SweepTable) -> list[Picture]:
    from rkopt.report.figures import style

    if isinstance(subject, SweepTable):
        from rkopt.report.figures.sweeps import sweep_figures

        figures = sweep_figures(subject)
    else:
        from rkopt.report.figures.choice import figures_of

        figures = figures_of(subject)
    images = style.pngs([figure for _, figure in figures.values()])
    pictures = [Picture(each[0], png) for each, png in zip(figures.values(), images, strict=True)]
    for stem, picture in zip(figures, pictures, strict=True):
        atomic_write(folder / f"{stem}.png", picture.png)
    return pictures


def _versions() -> dict[str, Any]:
    try:
        own = metadata.version("rkopt")
    except metadata.PackageNotFoundError:
        own = "(not installed)"
    others = {name: sys.modules[name].__version__ for name in ("jax", "numpy")}
    return {"rkopt": own, "python": platform.python_version(), **others}
