"""Sweeps are made up here, from a formula, so that every kind of table can be tried quickly."""

import csv
import json

import numpy as np
import pytest
from matplotlib.patches import PathPatch

from rkopt import report
from rkopt.parameters.choices import Swept
from rkopt.parameters.record import InputError
from rkopt.report.charts.choice import sweep_figures
from rkopt.report.charts.comparison import comparison_figure
from rkopt.report.comparison import series_names
from rkopt.report.sweep_table import SweepTable
from rkopt.report.text.sweeps import tabulate
from rkopt.search.result import Sweep
from tests.report import samples
from tests.report.looking import assert_legible, texts

RANGES = {
    "structure.span": (60, 180),
    "limits.compression": (10e6, 20e6),
    f"loads.{samples.MATHS}.value": (2e4, 6e4),
}


def sweep(*shape, sample=0, reach=155.0, fails="infeasible", passes="optimal"):
    ranges = list(RANGES.values())[: len(shape)]
    grid = np.meshgrid(
        *(np.linspace(*r, n) for r, n in zip(ranges, shape, strict=True)), indexing="ij"
    )
    rng = np.random.default_rng(0)
    values = [rng.uniform(*r, sample) for r in ranges] if sample else [v.ravel() for v in grid]
    model, any_ = samples.arch(compression=Swept((1e7, 2e7))), Swept((1.0, 2.0))
    model = model.replace(
        structure=model.structure.replace(span=any_),
        loads={samples.MATHS: model.loads["deck"].replace(value=any_)},
    )
    span, stress = values[0], values[1] if len(values) > 1 else 10e6
    use = span / reach * 10e6 / stress
    volume = np.where((use <= 1) | (fails == "violated"), span**2 * 1e5 / stress, np.nan)
    return Sweep(
        model=model,
        swept=dict(zip(RANGES, values, strict=False)),
        shape=(sample,) if sample else shape,
        status=np.where(use <= 1, passes, fails),
        volume=volume,
        objective=volume,
        variables={"structure.section.depth": np.outer(span, [0.03, 0.01, 0.02])},
        utilisation={"compression": use},
    )


def test_the_table_reads_back_exactly(tmp_path):
    made = sweep(4, 3)
    report.write(tmp_path, made, figures=False)
    with (tmp_path / "sweep.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    assert header[:4] == ["structure.span", "limits.compression", "status", "volume"]
    assert rows[9][:4] == ["180.0", "10000000.0", "infeasible", ""]
    table = SweepTable.read(tmp_path)
    np.testing.assert_array_equal(table.columns["volume"], made.volume)
    assert [table.unit(name) for name in header[4:]] == ["m", "m", "m", ""]
    found = json.loads((tmp_path / "result.json").read_text())
    assert found["statuses"] == {"optimal": 11, "infeasible": 1}
    assert "12 points: 11 optimal, 1 infeasible" in (tmp_path / "report.html").read_text("utf-8")
    assert "18 m³, at structure.span = 60 m, limits.compression = 20 MPa" in report.summary(made)


@pytest.mark.parametrize(
    ("made", "stems"),
    [
        (sweep(1), ["curves"]),
        (sweep(9, fails="violated", passes="analysed"), ["curves"]),
        (sweep(5, 2), ["families"]),
        (sweep(40, 25), ["map", "families"]),
        (sweep(4, 3, reach=1), ["map", "families"]),
        (sweep(1, 1, sample=64), ["projections", "map"]),
        (sweep(4, 3, 2), ["projections"]),
    ],
)
def test_every_kind_of_sweep_is_charted(made, stems):
    figures = sweep_figures(tabulate(made))
    assert list(figures) == stems
    for _, figure in figures.values():
        assert_legible(figure)


def test_hatching_covers_the_infeasible_points_alone():
    made = sweep(12, 7)
    figure = sweep_figures(tabulate(made))["map"][1]
    (patch,) = [each for each in figure.axes[0].patches if isinstance(each, PathPatch)]
    points = np.stack([made.swept["structure.span"], made.swept["limits.compression"] / 1e6], 1)
    assert list(patch.get_path().contains_points(points)) == list(made.status == "infeasible")
    assert {"span (m)", "limits.compression (MPa)", "volume (m³)", "infeasible"} <= set(
        texts(figure)
    )


def test_sweeps_are_compared_under_what_sets_them_apart(tmp_path):
    folders = [tmp_path / name for name in "012"]
    for folder, made, word in zip(folders, [sweep(5), sweep(7), sweep(3, 2)], "abc", strict=True):
        text = f"structure: {{span: 1, supports: {word}}}\nfigures: {word == 'a'}"
        report.write(folder, made, experiment_yaml=text, figures=False)
    assert series_names(folders[:2]) == ["supports: a", "supports: b"]
    report.compare(folders[:2], tmp_path / "both.png")
    assert (tmp_path / "both.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(InputError, match=r"against structure\.span, limits\.compression, but"):
        report.compare(folders, tmp_path / "all.png")
    with pytest.raises(InputError, match="not the folder of a finished sweep"):
        report.compare([tmp_path], tmp_path / "none.png")


def test_a_comparison_draws_each_sweep_under_its_own_name():
    tables = {samples.MATHS: tabulate(sweep(5, 2)), "far": tabulate(sweep(5, 2, reach=500))}
    figure = comparison_figure(tables)
    assert_legible(figure)
    assert set(tables) <= set(texts(figure))
    short, far = (line.get_ydata() for line in figure.axes[0].lines if len(line.get_ydata()) == 5)
    assert far == pytest.approx([36, 81, 144, 225, 324]) and np.isnan(short[-1])
