"""What the panels of all charts share: their axes, and how they mark the points that failed."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Transform

from rkopt.report.figures import style
from rkopt.report.sweep_table import Column, SweepTable

_LOGARITHMIC_RATIO = 100
"""Positive values that range more widely get a logarithmic axis."""
_FLAT = 0.02
"""Relative. Values that range less get a wider axis, lest rounding look like a trend."""


class _FailureLook(NamedTuple):
    hatch: str
    marker: str


_FAILURE_LOOKS = {
    "infeasible": _FailureLook("////", "x"),
    "violated": _FailureLook("////", "x"),
    "not_converged": _FailureLook("...", "+"),
}
_OTHER_FAILURE = _FailureLook("xxx", "1")


def set_axes(axes: Axes, table: SweepTable, key: str, name: str) -> None:
    """Label and scale a panel of the result `name` against the swept number `key`."""
    x, x_label = table.shown(key)
    y, y_label = table.shown(name)
    width, height = style.inches(axes)
    axes.set(xlabel=style.wrapped(x_label, width), ylabel=style.wrapped(y_label, height + 0.3))
    axes.locator_params(nbins=int(1.2 * width) + 2)
    axes.grid(True)

    y = y[table.valued() & np.isfinite(y)]
    if len(y) and 0 < _LOGARITHMIC_RATIO * y.min() < y.max():
        style.logarithmic(axes.yaxis, y.max() / y.min())
    elif len(y) and np.ptp(y) < _FLAT * np.abs(y).max():
        axes.set_ylim(*sorted([0.95 * y.mean(), 1.05 * y.mean()]))
    if name.startswith("utilisation"):
        axes.axhline(1, **style.LIMIT)
    if np.ptp(x) > 0:
        margin = 0.02 * np.ptp(x)
        axes.set_xlim(x.min() - margin, x.max() + margin)


def cell_limits(values: Column) -> Float[np.ndarray, "points 2"]:
    """Where each point's cell starts and ends, along a swept number with these values."""
    steps, index = np.unique(values, return_inverse=True)
    edges = cell_edges(steps)
    return np.stack([edges[index], edges[index + 1]], 1)


def cell_edges(steps: Float[np.ndarray, " steps"]) -> Float[np.ndarray, " steps+1"]:
    """Halfway between sorted values, and as far again beyond the ends."""
    if len(steps) == 1:
        return steps + np.array([-0.5, 0.5]) * (abs(steps[0]) or 1)
    padded = np.pad(steps, 1, "reflect", reflect_type="odd")
    return (padded[:-1] + padded[1:]) / 2


def hatch_failures(
    axes: Axes,
    table: SweepTable,
    x_limits: Float[np.ndarray, "points 2"],
    y_limits: Float[np.ndarray, "points 2"],
    transform: Transform,
) -> list[style.LegendEntry]:
    """Hatch the cell of each point that has no acceptable design."""
    corners = np.stack([x_limits[:, [0, 1, 1, 0]], y_limits[:, [0, 0, 1, 1]]], -1)
    entries: list[style.LegendEntry] = []
    for status in table.failures():
        hatch = _FAILURE_LOOKS.get(status, _OTHER_FAILURE).hatch
        key = Patch(facecolor="none", edgecolor=style.GREY, linewidth=0, hatch=hatch)
        # One path, as matplotlib would lay the pattern out anew for every cell.
        path = Path.make_compound_path_from_polys(corners[table.status == status])
        cells = PathPatch(
            path,
            facecolor="none",
            edgecolor=style.GREY,
            linewidth=0,
            hatch=hatch,
            zorder=1.8,
            transform=transform,
        )
        axes.add_artist(cells)
        entries.append((key, status.replace("_", " ")))
    return entries


def cross_failures(
    axes: Axes, table: SweepTable, x: Column, y: Column, transform: Transform
) -> list[style.LegendEntry]:
    """Put a cross at each point that has no acceptable design."""
    entries: list[style.LegendEntry] = []
    for status in table.failures():
        rows = table.status == status
        (crosses,) = axes.plot(
            x[rows],
            y[rows],
            _FAILURE_LOOKS.get(status, _OTHER_FAILURE).marker,
            color=style.RED,
            markersize=0.8 * marker_size(len(x)),
            markeredgewidth=0.6,
            transform=transform,
        )
        entries.append((crosses, status.replace("_", " ")))
    return entries


def marker_size(count: int) -> float:
    """In points, for so many markers in one panel."""
    return float(np.clip(130 / count**0.5, 1.5, 7))
