"""One result over two or more swept numbers: as a map, or projected on each of them."""

import math
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rkopt.report.charts.panel import (
    cell_edges,
    cell_limits,
    cross_failures,
    hatch_failures,
    marker_size,
    set_axes,
)
from rkopt.report.figures import style
from rkopt.report.sweep_table import Column, SweepTable
from rkopt.report.units import number

_SHADES = LinearSegmentedColormap.from_list("shades", ["#f7f3df", "#a9d3c3", "#4f93c0"])
_DOTS = LinearSegmentedColormap.from_list("dots", ["#ecd06f", "#4aa596", "#14295e"])
_FEWEST_CONTOURED = 5
"""With fewer values of either swept number, contours would be mostly invention."""
_MOST_WRITTEN = 12
"""With more values of either, the cells are too small to write in."""
_LABEL_ROOM = (0.08, 0.05)
"""Of the map's width and height: what the label of a contour takes up."""
_GEOMETRIC_RATIO = 6
"""Positive values that range more widely get levels that rise in ratio."""


class _Grid(NamedTuple):
    """A result at the crossings of two swept numbers, all in the units shown."""

    x: Float[np.ndarray, " columns"]
    y: Float[np.ndarray, " rows"]
    values: Float[np.ndarray, "rows columns"]
    """NaN where there is none."""

    @classmethod
    def of(cls, x: Column, y: Column, values: Column) -> "_Grid":
        x_steps, column = np.unique(x, return_inverse=True)
        y_steps, row = np.unique(y, return_inverse=True)
        grid = np.full((len(y_steps), len(x_steps)), np.nan)
        grid[row, column] = values
        return cls(x_steps, y_steps, grid)


def grid_figure(table: SweepTable, keys: list[str], name: str) -> Figure:
    """A map of shaded cells, for points on a grid of two swept numbers."""
    figure, axes = _map_panel()
    x, x_label = table.shown(keys[0])
    y, y_label = table.shown(keys[1])
    values, label = table.shown(name)
    grid = _Grid.of(x, y, np.where(table.valued(), values, np.nan))
    if np.isfinite(grid.values).any():
        _shade(axes, grid, label)

    _tick_steps(axes.xaxis, grid.x)
    _tick_steps(axes.yaxis, grid.y)
    axes.set(xlabel=x_label, xlim=cell_edges(grid.x)[[0, -1]])
    axes.set(ylabel=y_label, ylim=cell_edges(grid.y)[[0, -1]])
    if entries := hatch_failures(axes, table, cell_limits(x), cell_limits(y), axes.transData):
        style.legend(axes, entries)
    return figure


def sample_figure(table: SweepTable, keys: list[str], name: str) -> Figure:
    """A map of coloured dots, for points scattered over two swept numbers."""
    figure, axes = _map_panel()
    x, x_label = table.shown(keys[0])
    y, y_label = table.shown(keys[1])
    values, label = table.shown(name)
    good = table.acceptable()
    if np.isfinite(values[good]).any():
        levels = _levels(values[good])
        dots = axes.scatter(
            x[good],
            y[good],
            s=marker_size(len(x)) ** 2,
            c=values[good],
            cmap=_DOTS,
            norm=BoundaryNorm(levels, _DOTS.N),
            linewidths=0,
        )
        _colour_bar(axes, dots, levels, label)
    axes.set(xlabel=x_label, ylabel=y_label)
    if entries := cross_failures(axes, table, x, y, axes.transData):
        style.legend(axes, entries)
    return figure


def projections_figure(table: SweepTable, keys: list[str], name: str) -> Figure:
    """A panel for each swept number, with a dot for every point."""
    columns = 2 if len(keys) <= 4 else 3
    heights = [1.8] * math.ceil(len(keys) / columns)
    figure, panels = style.panels(heights, columns, len(keys), top=0.3)
    values, _ = table.shown(name)
    good = table.acceptable()
    size = 0.7 * marker_size(len(values))
    along_top = np.full(len(values), 0.975)
    for axes, key in zip(panels, keys, strict=True):
        x, _ = table.shown(key)
        axes.plot(x[good], values[good], "o", markersize=size, alpha=0.6, markeredgewidth=0)
        set_axes(axes, table, key, name)
        axes.margins(y=0.1)
        entries = cross_failures(axes, table, x, along_top, axes.get_xaxis_transform())
        if entries and axes is panels[columns - 1]:
            style.legend(axes, entries)
    return figure


def _map_panel() -> tuple[Figure, Axes]:
    """With room for a colour bar."""
    figure, (axes,) = style.panels([3.8], right=1.15, top=0.3, left=0.85)
    return figure, axes


def _shade(axes: Axes, grid: _Grid, label: str) -> None:
    """Colour the cells. A fine grid also gets contours, and a coarse one its values."""
    levels = _levels(grid.values)
    norm = BoundaryNorm(levels, _SHADES.N)
    edges = (cell_edges(grid.x), cell_edges(grid.y))
    cells = axes.pcolormesh(*edges, grid.values, cmap=_SHADES, norm=norm)
    varies = np.nanmax(grid.values) > np.nanmin(grid.values)
    if varies and min(grid.values.shape) >= _FEWEST_CONTOURED:
        known = np.ma.masked_invalid(grid.values)
        axes.contourf(grid.x, grid.y, known, levels, cmap=_SHADES, norm=norm)
        _contours(axes, grid, levels)
    elif max(grid.values.shape) <= _MOST_WRITTEN:
        for column, row in np.argwhere(np.isfinite(grid.values.T)):
            _tag(axes, grid.x[column], grid.y[row], number(grid.values[row, column], 3))
    _colour_bar(axes, cells, levels, label)


def _contours(axes: Axes, grid: _Grid, levels: Float[np.ndarray, " levels"]) -> None:
    """Each is labelled once, about halfway: matplotlib's own search for room is too slow."""
    known = np.ma.masked_invalid(grid.values)
    lines = axes.contour(grid.x, grid.y, known, levels, colors="k", linewidths=0.5, linestyles="-")
    room = np.array([np.ptp(grid.x), np.ptp(grid.y)]) * _LABEL_ROOM
    taken: list[Float[np.ndarray, " 2"]] = []
    for level, pieces in zip(levels, lines.allsegs, strict=True):
        longest = max(pieces, key=len, default=np.zeros((0, 2)))
        if len(longest) <= 3:
            continue
        for share in (0.5, 0.3, 0.7):
            place = longest[int(share * len(longest))]
            if all((np.abs(other - place) > room).any() for other in taken):
                _tag(axes, place[0], place[1], number(level))
                taken.append(place)
                break


def _tag(axes: Axes, x: float, y: float, text: str) -> None:
    axes.text(x, y, text, ha="center", va="center", size=7, bbox=style.TAG)


def _tick_steps(axis: Axis, steps: Float[np.ndarray, " steps"]) -> None:
    """Ticks at the swept values themselves, if they are few and well apart."""
    if len(steps) <= 8 and np.diff(steps).min() > 0.08 * np.ptp(steps):
        axis.set_ticks(steps, [number(step) for step in steps])


def _colour_bar(
    axes: Axes, colours: ScalarMappable, levels: Float[np.ndarray, " levels"], label: str
) -> None:
    box = axes.get_position()
    bar = axes.figure.add_axes((box.x1 + 0.025, box.y0, 0.02, box.height))
    axes.figure.colorbar(colours, bar, label=label, ticks=levels, format="%g")


def _levels(values: Float[np.ndarray, "*points"]) -> Float[np.ndarray, " levels"]:
    """Round values that span the finite ones: evenly, or in ratio if they range widely."""
    finite = values[np.isfinite(values)]
    low = finite.min()
    high = finite.max()
    if not 0 < _GEOMETRIC_RATIO * low < high:
        # The levels span at least 1 %, so that rounding does not look like a trend.
        spare = max(0.01 * abs(high) - (high - low), 0) + 1e-12
        return np.asarray(MaxNLocator(10).tick_values(low - spare, high + spare))

    if high < 100 * low:
        steps = [1, 1.5, 2, 3, 5, 7]
    elif high < 1e4 * low:
        steps = [1, 2, 5]
    else:
        steps = [1]
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 2)
    levels = np.outer(decades, steps).ravel()
    first = np.searchsorted(levels, low, "right") - 1
    last = np.searchsorted(levels, high)
    return levels[first : last + 1]
