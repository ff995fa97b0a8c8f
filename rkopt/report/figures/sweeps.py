"""Design charts from the table of a sweep, or of several."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from rkopt.report.figures import style
from rkopt.report.sweep_table import SweepTable
from rkopt.report.units import number, quantity

_MOST_CURVES = len(style.SERIES)
_SHADES = LinearSegmentedColormap.from_list("shades", ["#f7f3df", "#a9d3c3", "#4f93c0"])
_DOTS = LinearSegmentedColormap.from_list("dots", ["#ecd06f", "#4aa596", "#14295e"])
_FAILURES = {"infeasible": ("////", "x"), "violated": ("////", "x"), "not_converged": ("...", "+")}
_OTHER_FAILURE = ("xxx", "1")
_TAG: style.Look = {"ha": "center", "va": "center", "size": 7, "bbox": style.TAG}
_HATCHED: style.Look = {"facecolor": "none", "edgecolor": style.GREY, "linewidth": 0}


@style.styled()
def sweep_figures(table: SweepTable) -> style.Figures:
    """Curves for one swept number, families and a map for two, and projections for any more."""
    keys, shown = table.axes(), table.charted()
    main = shown[0]
    if len(keys) == 1:
        caption = (
            f"Against {keys[0]}. Where a point has no acceptable design, the chart is hatched."
        )
        return {"curves": (caption, _curves(table, keys[0], shown))}
    if len(keys) > 2 or not table.on_grid():
        caption = (
            f"The {main} of every point against each swept number. The other numbers vary too, and"
            " cause the scatter. Points with no acceptable design stand along the top."
        )
        figures = {"projections": (caption, _projections(table, keys, main))}
        if len(keys) == 2:
            figures["map"] = (
                f"The {main} at each point of the sample.",
                _sample(table, keys, main),
            )
        return figures
    across, family = sorted(keys, key=lambda key: -len(np.unique(table.columns[key])))
    count = len(np.unique(table.columns[family]))
    caption = f"Against {across}, with a curve for each value of {family}"
    if count > _MOST_CURVES:
        caption = f"Against {across}, for {_MOST_CURVES} of the {count} values of {family}"
    caption += ". Crosses along the top mark the points that have no acceptable design."
    figures = {"families": (caption, _families(table, across, family, shown))}
    if count > 2:
        caption = f"The {main} over both swept numbers. Hatched points have no acceptable design."
        figures = {"map": (caption, _map(table, keys, main))} | figures
    return figures


@style.styled()
def comparison_figure(tables: dict[str, SweepTable]) -> style.Figure:
    """A curve for each sweep, in a panel for each of a few values of any second swept number."""
    first = next(iter(tables.values()))
    joined = SweepTable.joined(list(tables.values()))
    keys, main = joined.axes(), joined.charted()[0]
    scatter = len(keys) > 2 or not all(table.on_grid() for table in tables.values())
    slices: list[tuple[str, str | None, float]] = [(key, None, 0.0) for key in keys]
    if len(keys) == 2 and not scatter:
        across, other = sorted(keys, key=lambda key: -len(np.unique(first.columns[key])))
        slices = [(across, other, value) for value in _some(joined.columns[other], 4)]
    columns = min(len(slices), 2)
    names = [style.short(name, 44) for name in tables]
    heights = [3.0 / columns**0.7] * -(-len(slices) // columns)
    figure, axes = style.panels(
        heights, columns, len(slices), top=0.35 + 0.17 * (len(names) // 2 + 1), gap=0.75
    )
    for each, (key, fixed, value) in zip(axes, slices, strict=False):
        entries = []
        for k, (name, table) in enumerate(zip(names, tables.values(), strict=True)):
            rows = np.s_[:] if fixed is None else np.isclose(table.columns[fixed], value, atol=0)
            look = _look(k) | ({"linestyle": ""} if scatter else {})
            entries.append((_curve(each, table.rows(rows), key, main, joined, look), name))
            _gaps(each, table.rows(rows), key, joined, look["color"], k)
        if fixed is not None:
            each.set_title(f"{table.name(fixed)} = {quantity(value, joined.unit(fixed))}")
        _frame(each, joined, key, main)
    if not joined.acceptable().all():
        cross = Line2D([], [], linestyle="", marker="x", markersize=4, color=style.GREY)
        entries.append((cross, "no acceptable design"))
    style.legend(axes[columns - 1], entries, 2, lift=0.2)
    return figure


def _grid(shown: list[str], top: float) -> tuple[style.Figure, list[Axes]]:
    """One wide panel for the first column, and half-width ones for the others."""
    rows = -(-(len(shown) - 1) // 2)
    figure, boxes = style.layout([2.4] + [1.3] * rows, 2, top=top, left=0.85, across=0.85, gap=0.55)
    boxes[0][2] += 0.85 + boxes.pop(1)[2]
    return figure, [style.add_axes(figure, box) for box in boxes[: len(shown)]]


def _curves(table: SweepTable, key: str, shown: list[str]) -> style.Figure:
    figure, axes = _grid(shown, 0.3)
    x = table.shown(key)[0]
    steps = np.unique(x)
    edges, index = _edges(steps), np.searchsorted(steps, x)
    for each, name in zip(axes, shown, strict=True):
        _curve(each, table, key, name, table, _look(0))
        _frame(each, table, key, name)
        cells = np.stack([edges[index], edges[index + 1], 0 * x, 0 * x + 1], 1)
        entries = _hatch(each, table, cells, transform=each.get_xaxis_transform())
        if entries and each is axes[0]:
            style.legend(each, entries)
    return figure


def _families(table: SweepTable, key: str, family: str, shown: list[str]) -> style.Figure:
    figure, axes = _grid(shown, 0.5)
    values, (scale, title) = _some(table.columns[family], _MOST_CURVES), table.scale(family)
    for each, name in zip(axes, shown, strict=True):
        entries = []
        for k, value in enumerate(values):
            rows, look = table.rows(table.columns[family] == value), _look(k)
            line = _curve(each, rows, key, name, table, look)
            if each is axes[0]:
                _gaps(each, rows, key, table, look["color"], k)
            entries.append((line, number(value / scale)))
        _frame(each, table, key, name)
    style.legend(axes[0], entries)
    axes[0].set_title(title, loc="right", pad=19, fontsize=8)
    return figure


def _map(table: SweepTable, keys: list[str], main: str) -> style.Figure:
    figure, (axes,) = style.panels([3.8], right=1.15, top=0.3, left=0.85)
    (x, x_label), (y, y_label), (z, label) = map(table.shown, (*keys, main))
    (xs, i), (ys, j) = (np.unique(v, return_inverse=True) for v in (x, y))
    xe, ye, grid = _edges(xs), _edges(ys), np.full((len(ys), len(xs)), np.nan)
    grid[j, i] = np.where(table.valued(), z, np.nan)
    if len(levels := _levels(grid)):
        cells = axes.pcolormesh(xe, ye, grid, cmap=_SHADES, norm=BoundaryNorm(levels, _SHADES.N))
        if np.nanmax(grid) > np.nanmin(grid) and min(grid.shape) > 4:
            filled = np.ma.masked_invalid(grid)
            axes.contourf(xs, ys, filled, levels, cmap=_SHADES, norm=cells.norm)
            lines = axes.contour(xs, ys, filled, levels, colors="k", linewidths=0.5, linestyles="-")
            _label_contours(axes, lines, np.array([np.ptp(xs), np.ptp(ys)]))
        elif max(grid.shape) <= 12:
            for k in np.flatnonzero(table.valued() & np.isfinite(z)):
                axes.text(x[k], y[k], number(z[k], 3), **_TAG)
        _colour_bar(axes, cells, label)
    for axis, steps in ((axes.xaxis, xs), (axes.yaxis, ys)):
        if len(steps) <= 8 and np.diff(steps).min() > 0.08 * np.ptp(steps):
            axis.set_ticks(steps, list(map(number, steps)))
    axes.set(xlabel=x_label, ylabel=y_label, xlim=xe[[0, -1]], ylim=ye[[0, -1]])
    if entries := _hatch(axes, table, np.stack([xe[i], xe[i + 1], ye[j], ye[j + 1]], 1)):
        style.legend(axes, entries)
    return figure


def _label_contours(axes: Axes, contours: Any, extent: np.ndarray) -> None:
    """Once each, halfway along: matplotlib's own search for room takes longer than the chart."""
    taken = [np.full(2, np.inf)]
    for level, pieces in zip(contours.levels, contours.allsegs, strict=True):
        line = max(pieces, key=len, default=np.zeros((0, 2)))
        for share in (0.5, 0.3, 0.7) if len(line) > 3 else ():
            place = line[int(share * len(line))]
            if (np.abs(np.array(taken) - place) > (0.08, 0.05) * extent).any(1).all():
                axes.text(place[0], place[1], number(level), **_TAG)
                taken.append(place)
                break


def _sample(table: SweepTable, keys: list[str], main: str) -> style.Figure:
    figure, (axes,) = style.panels([3.8], right=1.15, top=0.3, left=0.85)
    (x, x_label), (y, y_label), (z, label) = map(table.shown, (*keys, main))
    good, size = table.acceptable(), _marker_size(len(x))
    if len(levels := _levels(z[good])):
        norm = BoundaryNorm(levels, _DOTS.N)
        dots = axes.scatter(x[good], y[good], size**2, z[good], cmap=_DOTS, norm=norm, linewidths=0)
        _colour_bar(axes, dots, label)
    axes.set(xlabel=x_label, ylabel=y_label)
    if entries := _crosses(axes, table, x, y):
        style.legend(axes, entries)
    return figure


def _projections(table: SweepTable, keys: list[str], main: str) -> style.Figure:
    columns = 2 if len(keys) <= 4 else 3
    figure, axes = style.panels([1.8] * -(-len(keys) // columns), columns, len(keys), top=0.3)
    for each, key in zip(axes, keys, strict=False):
        x, good = table.shown(key)[0], table.acceptable()
        size = 0.7 * _marker_size(len(x))
        each.plot(x[good], table.shown(main)[0][good], "o", markersize=size, alpha=0.6, mew=0)
        _frame(each, table, key, main)
        each.margins(y=0.1)
        entries = _crosses(each, table, x, 0 * x + 0.975, transform=each.get_xaxis_transform())
        if entries and each is axes[columns - 1]:
            style.legend(each, entries)
    return figure


def _curve(
    axes: Axes, table: SweepTable, key: str, name: str, whole: SweepTable, look: style.Look
) -> Line2D:
    """In the units that suit the `whole`. An analysis that fails a limit is crossed."""
    order = np.argsort(table.columns[key])
    x, y = (table.columns[k][order] / whole.scale(k)[0] for k in (key, name))
    y = np.where(table.valued()[order], y, np.nan)
    missing = np.pad(np.isnan(y), 1, constant_values=True)
    marked = (missing[:-2] & missing[2:]) | (len(y) <= 16) | (look["linestyle"] == "")
    size = min(3.0, _marker_size(len(y)))
    (line,) = axes.plot(x, y, markersize=size, markevery=marked.tolist(), **look)
    if (failed := np.isfinite(y) & ~table.acceptable()[order]).any():
        axes.plot(x[failed], y[failed], "x", color=style.RED, markersize=1.5 * size, mew=0.7)
    plain: style.Look = look | {"marker": ""}
    return line if marked.all() else Line2D([], [], **plain)


def _look(series: int) -> style.Look:
    return style.SERIES[series % _MOST_CURVES] | {"marker": "osD^vP*"[series % 7]}


def _gaps(
    axes: Axes, table: SweepTable, key: str, whole: SweepTable, colour: str, row: int
) -> None:
    """Crosses along the top, a row for each curve, wherever it has no value."""
    x = table.columns[key][~table.valued()] / whole.scale(key)[0]
    if len(x):
        look: style.Look = {
            "color": colour,
            "markersize": 3,
            "mew": 0.7,
            "linestyle": "",
            "marker": "x",
        }
        axes.plot(x, 0 * x + 0.985 - 0.022 * row, transform=axes.get_xaxis_transform(), **look)
        axes.margins(y=0.06 + 0.025 * row)


def _frame(axes: Axes, table: SweepTable, key: str, name: str) -> None:
    (x, x_label), (y, y_label) = table.shown(key), table.shown(name)
    inches = style.inches(axes)
    axes.set(
        xlabel=style.wrapped(x_label, inches[0]), ylabel=style.wrapped(y_label, inches[1] + 0.3)
    )
    axes.locator_params(nbins=int(1.2 * inches[0]) + 2)
    axes.grid(True)
    y = y[table.valued() & np.isfinite(y)]
    if len(y) and 0 < 100 * y.min() < y.max():
        style.logarithmic(axes.yaxis, y.max() / y.min())
    elif len(y) and np.ptp(y) < 0.02 * np.abs(y).max():  # rounding must not look like a trend
        axes.set_ylim(*sorted([0.95 * y.mean(), 1.05 * y.mean()]))
    if name.startswith("utilisation"):
        axes.axhline(1, **style.LIMIT)
    if np.ptp(x) > 0:
        axes.set_xlim(x.min() - 0.02 * np.ptp(x), x.max() + 0.02 * np.ptp(x))


def _hatch(axes: Axes, table: SweepTable, cells: np.ndarray, **where: Any) -> list[tuple[Any, str]]:
    """`cells` holds each point's left, right, bottom and top. Returns the legend's entries."""
    entries = []
    for status in np.unique(table.status[~table.acceptable()]):
        look: style.Look = _HATCHED | {"hatch": _FAILURES.get(status, _OTHER_FAILURE)[0]}
        corners = cells[table.status == status][:, [[0, 2], [1, 2], [1, 3], [0, 3]]]
        # One path, as matplotlib would lay the pattern out anew for every cell.
        path = Path.make_compound_path_from_polys(corners)
        axes.add_artist(PathPatch(path, zorder=1.8, **look, **where))
        entries.append((Patch(**look), status.replace("_", " ")))
    return entries


def _crosses(
    axes: Axes, table: SweepTable, x: np.ndarray, y: np.ndarray, **where: Any
) -> list[tuple[Any, str]]:
    entries = []
    for status in np.unique(table.status[~table.acceptable()]):
        rows, marker = table.status == status, _FAILURES.get(status, _OTHER_FAILURE)[1]
        look: style.Look = {
            "color": style.RED,
            "markersize": 0.8 * _marker_size(len(x)),
            "mew": 0.6,
        }
        (crosses,) = axes.plot(x[rows], y[rows], marker, **look, **where)
        entries.append((crosses, status.replace("_", " ")))
    return entries


def _colour_bar(axes: Axes, colours: Any, label: str) -> None:
    box = axes.get_position()
    bar = axes.figure.add_axes((box.x1 + 0.025, box.y0, 0.02, box.height))
    axes.figure.colorbar(colours, bar, label=label, ticks=colours.norm.boundaries, format="%g")


def _levels(values: np.ndarray) -> np.ndarray:
    """Round values that span these: evenly, or in ratio if they range widely."""
    values = values[np.isfinite(values)]
    if not len(values):
        return values
    low, high = values.min(), values.max()
    if not 0 < 6 * low < high:
        spare = max(0.01 * abs(high) - (high - low), 0) + 1e-12
        return np.asarray(MaxNLocator(10).tick_values(low - spare, high + spare))
    steps = [1, 1.5, 2, 3, 5, 7] if high < 100 * low else [1, 2, 5] if high < 1e4 * low else [1]
    levels = np.outer(10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 2), steps).ravel()
    return levels[np.searchsorted(levels, low, "right") - 1 : np.searchsorted(levels, high) + 1]


def _edges(steps: np.ndarray) -> np.ndarray:
    """Halfway between sorted values, and as far again beyond the ends."""
    if len(steps) == 1:
        return steps + np.array([-0.5, 0.5]) * (abs(steps[0]) or 1)
    padded = np.pad(steps, 1, "reflect", reflect_type="odd")
    return (padded[:-1] + padded[1:]) / 2


def _some(values: np.ndarray, most: int) -> np.ndarray:
    values = np.unique(values)
    return values[np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int)]


def _marker_size(count: int) -> float:
    return float(np.clip(130 / count**0.5, 1.5, 7))
