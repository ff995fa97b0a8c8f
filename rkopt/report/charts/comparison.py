"""The chief result of several sweeps, in one chart."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rkopt.report.charts.curves import SweepCurve, spread_values
from rkopt.report.charts.panel import set_axes
from rkopt.report.figures import style
from rkopt.report.sweep_table import SweepTable
from rkopt.report.units import quantity

_MOST_CUTS = 4


class _Cut(NamedTuple):
    """What one panel shows: the points along `key`, at one value of any number that is `fixed`."""

    key: str
    fixed: str | None = None
    value: float = 0.0
    joined: bool = True
    """False if the points are scattered, and lie on no curve."""

    def rows(self, table: SweepTable) -> SweepTable:
        if self.fixed is None:
            return table
        return table.rows(np.isclose(table.columns[self.fixed], self.value, atol=0))


@style.styled()
def comparison_figure(tables: Mapping[str, SweepTable]) -> Figure:
    """A curve for each sweep, in a panel for each of a few values of any second swept number."""
    sweeps = list(tables.values())
    whole = SweepTable.joined(sweeps)
    cuts = _cuts(sweeps, whole)
    columns = min(len(cuts), 2)
    heights = [3.0 / columns**0.7] * math.ceil(len(cuts) / columns)
    legend_height = 0.17 * (len(tables) // 2 + 1)
    figure, panels = style.panels(heights, columns, len(cuts), top=0.35 + legend_height, gap=0.75)
    for axes, cut in zip(panels, cuts, strict=True):
        samples = _draw_cut(axes, cut, sweeps, whole)

    names = [style.short(name, 44) for name in tables]
    entries = list(zip(samples, names, strict=True))
    if not whole.acceptable().all():
        cross = Line2D([], [], linestyle="", marker="x", markersize=4, color=style.GREY)
        entries.append((cross, "no acceptable design"))
    style.legend(panels[columns - 1], entries, 2, lift=0.2)
    return figure


def _cuts(sweeps: Sequence[SweepTable], whole: SweepTable) -> list[_Cut]:
    keys = whole.axes()
    if len(keys) > 2 or not all(sweep.on_grid() for sweep in sweeps):
        return [_Cut(key, joined=False) for key in keys]
    if len(keys) == 1:
        return [_Cut(keys[0])]
    across, fixed = sweeps[0].finest_first(keys)
    return [_Cut(across, fixed, value) for value in spread_values(whole, fixed, _MOST_CUTS)]


def _draw_cut(
    axes: Axes, cut: _Cut, sweeps: Sequence[SweepTable], whole: SweepTable
) -> list[Line2D]:
    """Returns a legend's sample for each sweep."""
    name = whole.charted()[0]
    samples = []
    for series, sweep in enumerate(sweeps):
        curve = SweepCurve(cut.rows(sweep), cut.key, whole, series)
        samples.append(curve.draw(axes, name, cut.joined))
        curve.mark_gaps(axes)
    if cut.fixed is not None:
        axes.set_title(f"{whole.name(cut.fixed)} = {quantity(cut.value, whole.unit(cut.fixed))}")
    set_axes(axes, whole, cut.key, name)
    return samples
