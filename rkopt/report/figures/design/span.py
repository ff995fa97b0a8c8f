"""An arch's sizes and stresses along its span."""

import math
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from jaxtyping import Float
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rkopt.model.limits import Limits
from rkopt.model.outline import Outline
from rkopt.report.figures import style
from rkopt.report.units import labelled, largest
from rkopt.structures.frames.response import FrameResponse

_AlongSpan: TypeAlias = Float[np.ndarray, " places"]

_LEADING_SIZES = {"area": "m^2", "inertia": "m^4", "depth": "m"}
"""With their units. These are shown even if they are constant."""
_MOST_SIZES = 6
_MOST_CHECKS = 4
_OTHER_UNITS = {
    "lateral_inertia": "m^4",
    "torsion_constant": "m^4",
    "warping_constant": "m^6",
    "inertia_ratio": "",
}
_VARIES = 1.000001
"""A size varies if its greatest value is more than this many times its least."""
_FACES = (("top", 0.22), ("bottom", 0.2))
"""With the opacity of each one's band."""


def sizes_figure(outline: Outline, start: Outline | None) -> Figure | None:
    """Area, inertia and depth, with any other size that varies. None if none is known."""
    names = _sizes_shown(outline)
    if not names:
        return None
    columns = 3 if len(names) in (3, 5, 6) else min(2, len(names))
    heights = [1.25] * math.ceil(len(names) / columns)
    figure, panels = style.panels(heights, columns, len(names), gap=0.5)
    for axes, name in zip(panels, names, strict=True):
        lines = _plot_size(axes, name, outline, start)
        if start is not None and axes is panels[columns - 1]:
            style.legend(axes, list(zip(lines, ("design", "start"), strict=True)))
    return figure


def stress_figure(
    response: FrameResponse,
    limits: Limits,
    utilisations: Mapping[str, tuple[_AlongSpan, _AlongSpan]],
) -> Figure:
    """The stress envelopes against their limits, and below them each check's x and utilisation."""
    x = np.ravel(response.x)
    figure, panels = style.panels([1.9, 1.2] if utilisations else [1.9], gap=0.75)
    _plot_stresses(panels[0], x, np.asarray(response.stress).reshape(2, 2, -1), limits)
    if utilisations:
        _plot_utilisations(panels[1], utilisations)
    for axes, y_steps in zip(panels, (6, 3), strict=False):
        axes.set(xlabel="x (m)", xlim=(x[0], x[-1]))
        axes.locator_params("x", nbins=6)
        axes.locator_params("y", nbins=y_steps)
    return figure


def _sizes_shown(outline: Outline) -> list[str]:
    sizes = {
        name: np.ravel(values) for name, values in outline.columns.items() if name not in ("x", "y")
    }
    leading = [name for name in _LEADING_SIZES if name in sizes]
    varying = [name for name, values in sizes.items() if values.max() > _VARIES * values.min()]
    names = dict.fromkeys(leading + varying)
    return [name for name in names if np.isfinite(sizes[name]).all()][:_MOST_SIZES]


def _plot_size(axes: Axes, name: str, outline: Outline, start: Outline | None) -> list[Line2D]:
    """Returns the line of the design, and that of any start."""
    x = np.ravel(outline.columns["x"])
    size = np.ravel(outline.columns[name])
    unit = (_LEADING_SIZES | _OTHER_UNITS).get(
        name, "m^2" if name.endswith(("steel", "area")) else "m"
    )
    scale, label = labelled(name.replace("_", " "), size, unit)
    lines = axes.plot(x, size / scale, **style.SERIES[0])
    if start is not None:
        start_x = np.ravel(start.columns["x"])
        start_size = np.ravel(start.columns[name])
        lines += axes.plot(start_x, start_size / scale, "--", color=style.GREY, linewidth=1)
    top = 1.12 * max(largest(np.asarray(line.get_ydata())) for line in lines)
    axes.set(xlabel="x (m)", ylabel=label, xlim=(x[0], x[-1]), ylim=(0, top or 1))
    axes.locator_params(nbins=4)
    return lines


def _plot_stresses(
    axes: Axes, x: _AlongSpan, stress: Float[np.ndarray, "extremes faces places"], limits: Limits
) -> None:
    bounds = []
    if limits.tension is not None:
        bounds.append(float(limits.tension))
    if limits.compression is not None:
        bounds.append(-float(limits.compression))
    scale, label = labelled("stress", [largest(stress), *bounds], "Pa")

    entries: list[style.LegendEntry] = []
    for index, (face, opacity) in enumerate(_FACES):
        least, greatest = stress[:, index] / scale
        look = style.SERIES[index]
        axes.fill_between(x, least, greatest, color=look["color"], alpha=opacity, linewidth=0)
        line, _ = axes.plot(x, least, x, greatest, **look)
        entries.append((line, f"{face} face"))
    axes.axhline(0, color=style.GREY, linewidth=0.6)
    limit_lines = [axes.axhline(bound / scale, **style.LIMIT) for bound in bounds]
    if limit_lines:
        entries.append((limit_lines[0], "limit"))
    style.legend(axes, entries)
    axes.set_ylabel(f"{label}, tension positive")


def _plot_utilisations(
    axes: Axes, utilisations: Mapping[str, tuple[_AlongSpan, _AlongSpan]]
) -> None:
    """The few checks that come nearest to their limits."""
    worst_first = sorted(utilisations, key=lambda name: -np.nanmax(utilisations[name][1]))
    entries = []
    highest = 1.0
    for name in worst_first[:_MOST_CHECKS]:
        x, values = utilisations[name]
        (line,) = axes.plot(x, values)
        entries.append((line, style.short(name)))
        highest = max(highest, largest(np.maximum(values, 0)))
    axes.axhline(1, **style.LIMIT)
    axes.set(ylabel="utilisation", ylim=(0, 1.1 * highest))
    style.legend(axes, entries)
