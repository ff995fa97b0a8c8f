"""Results as curves against one swept number."""

import math
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rkopt.report.charts.panel import cell_limits, hatch_failures, marker_size, set_axes
from rkopt.report.figures import style
from rkopt.report.sweep_table import SweepTable
from rkopt.report.units import number

MOST_CURVES = len(style.SERIES)
_MARKERS = "osD^vP*"
_MOST_MARKED = 16
"""A curve through more points has markers only where a point stands alone."""
_GUTTER = 0.85
"""In inches: room for an axis label, to the left of each panel."""


class SweepCurve(NamedTuple):
    """Some rows of a table, against the swept number `key`."""

    rows: SweepTable
    key: str
    whole: SweepTable
    """All that the chart shows, which chooses the units."""
    series: int = 0
    """Its place among the curves of a panel, which chooses its look."""

    def draw(self, axes: Axes, name: str, joined: bool = True) -> Line2D:
        """Plot one result, and cross an analysis that fails a limit. Returns a legend's sample."""
        order = np.argsort(self.rows.columns[self.key])
        x = self._scaled(self.key)[order]
        y = np.where(self.rows.valued(), self._scaled(name), np.nan)[order]
        look = style.SERIES[self.series % MOST_CURVES]
        if not joined:
            look = look | {"linestyle": ""}

        missing = np.pad(np.isnan(y), 1, constant_values=True)
        alone = missing[:-2] & missing[2:]
        marked = alone | (len(y) <= _MOST_MARKED or not joined)
        marker = _MARKERS[self.series % len(_MARKERS)]
        size = min(3.0, marker_size(len(y)))
        (line,) = axes.plot(x, y, marker=marker, markersize=size, markevery=marked.tolist(), **look)

        failed = np.isfinite(y) & ~self.rows.acceptable()[order]
        if failed.any():
            axes.plot(x[failed], y[failed], "x", color=style.RED, markersize=1.5 * size, mew=0.7)
        return line if marked.all() else Line2D([], [], marker="", **look)

    def mark_gaps(self, axes: Axes) -> None:
        """Crosses along the top, in a row for this curve, wherever it has no value."""
        x = self._scaled(self.key)[~self.rows.valued()]
        if not len(x):
            return
        axes.plot(
            x,
            np.full(len(x), 0.985 - 0.022 * self.series),
            transform=axes.get_xaxis_transform(),
            color=style.SERIES[self.series % MOST_CURVES]["color"],
            linestyle="",
            marker="x",
            markersize=3,
            markeredgewidth=0.7,
        )
        axes.margins(y=0.06 + 0.025 * self.series)

    def _scaled(self, name: str) -> Float[np.ndarray, " points"]:
        scale, _ = self.whole.scale(name)
        return self.rows.columns[name] / scale


def curves_figure(table: SweepTable, key: str, names: list[str]) -> Figure:
    """A panel for each of these results, against the one swept number."""
    figure, panels = _panels(len(names), top=0.3)
    x, _ = table.shown(key)
    x_limits = cell_limits(x)
    full_height = np.tile([0.0, 1.0], (len(x), 1))
    for axes, name in zip(panels, names, strict=True):
        SweepCurve(table, key, table).draw(axes, name)
        set_axes(axes, table, key, name)
        entries = hatch_failures(axes, table, x_limits, full_height, axes.get_xaxis_transform())
        if entries and axes is panels[0]:
            style.legend(axes, entries)
    return figure


def families_figure(table: SweepTable, key: str, family: str, names: list[str]) -> Figure:
    """As `curves_figure`, with a curve for each of a few values of the swept number `family`."""
    figure, panels = _panels(len(names), top=0.5)
    values = spread_values(table, family, MOST_CURVES)
    curves = [
        SweepCurve(table.rows(table.columns[family] == value), key, table, series)
        for series, value in enumerate(values)
    ]
    for axes, name in zip(panels, names, strict=True):
        samples = []
        for curve in curves:
            samples.append(curve.draw(axes, name))
            if axes is panels[0]:
                curve.mark_gaps(axes)
        set_axes(axes, table, key, name)

    scale, title = table.scale(family)
    labels = [number(value / scale) for value in values]
    style.legend(panels[0], list(zip(samples, labels, strict=True)))
    panels[0].set_title(title, loc="right", pad=19, fontsize=8)
    return figure


def spread_values(table: SweepTable, key: str, most: int) -> Float[np.ndarray, " values"]:
    """A few of a swept number's values, from the least to the greatest."""
    values = table.distinct(key)
    chosen = np.linspace(0, len(values) - 1, min(most, len(values)))
    return values[chosen.round().astype(int)]


def _panels(count: int, top: float) -> tuple[Figure, list[Axes]]:
    """One wide panel for the chief result, and half-width ones for the others."""
    heights = [2.4] + [1.3] * math.ceil((count - 1) / 2)
    figure, boxes = style.layout(heights, 2, top=top, left=_GUTTER, across=_GUTTER, gap=0.55)
    left, right, *others = boxes
    wide = left._replace(width=left.width + (_GUTTER + right.width))
    return figure, [style.add_axes(figure, box) for box in [wide, *others][:count]]
