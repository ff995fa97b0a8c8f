"""The design of an arch or a frame: its shape to scale, its sizes and its stresses."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from rkopt.model.limits import Limits
from rkopt.model.outline import Outline
from rkopt.report.figures import style
from rkopt.report.figures.view import View, views
from rkopt.report.sketch import Sketch, norm
from rkopt.report.units import labelled, largest
from rkopt.structures.frames.response import FrameResponse

_MOST_NAMES = 30
_MEMBER_NAME: style.Look = {"color": style.BLUE, "style": "italic"}


def elevation_figure(designs: dict[str, Sketch], names: bool) -> style.Figure:
    """Each design under its title, all at one scale. The last carries the `names`."""
    *others, last = designs.values()
    spacing = {"left": 0.6, "bottom": 0.45, "gap": 0.7, "across": 0.6}
    also = [other.outlines for other in others]
    figure, panels = views(last, len(designs), pad=0.28, also=also, **spacing)
    for view, (title, sketch) in zip(panels, designs.items(), strict=True):
        view.title(title)
        _elevation(view, sketch)
    if names:
        _name(panels[-1])
    return figure


def sizes_figure(outline: Outline, start: Outline | None) -> style.Figure | None:
    """An arch's area, inertia and depth along its span, with any other size that varies."""
    columns = {name: np.ravel(values) for name, values in outline.columns.items()}
    x, leading = columns.pop("x"), {"area": "m^2", "inertia": "m^4", "depth": "m"}
    varying = [k for k, v in columns.items() if k != "y" and v.max() > 1.000001 * v.min()]
    names = [k for k in dict.fromkeys([*leading, *varying]) if np.isfinite(columns[k]).all()][:6]
    if not names:
        return None
    across = 3 if len(names) in (3, 5, 6) else min(2, len(names))
    heights = [1.25] * -(-len(names) // across)
    figure, axes = style.panels(heights, across, len(names), gap=0.5)
    for each, name in zip(axes, names, strict=False):
        unit = leading.get(name, "m^2" if name.endswith(("steel", "area")) else "m")
        scale, label = labelled(name.replace("_", " "), columns[name], unit)
        lines = each.plot(x, columns[name] / scale, **style.SERIES[0])
        if start is not None:
            along, first = (np.ravel(start.columns[key]) for key in ("x", name))
            lines += each.plot(along, first / scale, "--", color=style.GREY, linewidth=1)
            if each is axes[across - 1]:
                style.legend(each, list(zip(lines, ("design", "start"), strict=True)))
        top = 1.12 * max(largest(line.get_ydata()) for line in lines)
        each.set(xlabel="x (m)", ylabel=label, xlim=(x[0], x[-1]), ylim=(0, top or 1))
        each.locator_params(nbins=4)
    return figure


def stress_figure(
    response: FrameResponse, limits: Limits, utilisations: dict[str, tuple[Any, Any]]
) -> style.Figure:
    """An arch's stress envelopes against its limits, and each check's x and utilisation."""
    x, stress = np.ravel(response.x), np.asarray(response.stress).reshape(2, 2, -1)
    bounds = [
        sign * float(limit)
        for sign, limit in ((1, limits.tension), (-1, limits.compression))
        if limit is not None
    ]
    scale, label = labelled("stress", [largest(stress), *bounds], "Pa")
    figure, axes = style.panels([1.9] + [1.2] * bool(utilisations), gap=0.75)
    entries = []
    for (least, most), face, look, shade in zip(
        stress.swapaxes(0, 1) / scale, ("top", "bottom"), style.SERIES, (0.22, 0.2), strict=False
    ):
        axes[0].fill_between(x, least, most, color=look["color"], alpha=shade, linewidth=0)
        entries.append((axes[0].plot(x, least, x, most, **look)[0], f"{face} face"))
    axes[0].axhline(0, color=style.GREY, linewidth=0.6)
    drawn = [axes[0].axhline(bound / scale, **style.LIMIT) for bound in bounds]
    style.legend(axes[0], entries + [(line, "limit") for line in drawn[:1]])
    axes[0].set(xlabel="x (m)", ylabel=f"{label}, tension positive", xlim=(x[0], x[-1]))
    if utilisations:
        shown = sorted(utilisations, key=lambda name: -np.nanmax(utilisations[name][1]))[:4]
        entries = [(axes[1].plot(*utilisations[name])[0], style.short(name)) for name in shown]
        axes[1].axhline(1, **style.LIMIT)
        top = 1.1 * max(1.0, *(largest(np.maximum(utilisations[name][1], 0)) for name in shown))
        axes[1].set(xlabel="x (m)", ylabel="utilisation", xlim=(x[0], x[-1]), ylim=(0, top))
        style.legend(axes[1], entries)
    for each, steps in zip(axes, (6, 3), strict=False):
        each.locator_params("x", nbins=6)
        each.locator_params("y", nbins=steps)
    return figure


def convergence_figure(name: str, unit: str, objective: Any, utilisation: Any) -> style.Figure:
    """The objective and the worst utilisation at each iteration."""
    figure, (left, right) = style.panels([1.4], 2, top=0.15)
    scale, label = labelled(name, objective, unit)
    for axes, values, words in (
        (left, objective / scale, label),
        (right, utilisation, "worst utilisation"),
    ):
        axes.plot(values, marker="." if len(values) < 60 else "", markersize=4)
        axes.set(xlabel="iteration", ylabel=words)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.locator_params("y", nbins=4)
        if 0 < 30 * np.nanmin(values) < largest(values):
            style.logarithmic(axes.yaxis, 20 * largest(values) / np.nanmin(values))
    right.axhline(1, **style.LIMIT)
    return figure


def _elevation(view: View, sketch: Sketch) -> None:
    view.lines(sketch.axis[~sketch.standing], color=style.GREY, linestyle="--")
    sketch = sketch.only(sketch.standing)
    deep, axes = sketch.deep, style.add_axes(view.figure, view.box)
    view.lines(sketch.axis[~deep], zorder=2)
    # Edges lie beneath all the fills, so members that meet show one outline.
    for outlines in (sketch.outlines[deep], _knees(sketch)):
        closed = np.concatenate([outlines, outlines[:, :1]], 1)
        view.lines(closed, linewidth=1.4 * view.weight, zorder=1)
        view.areas(outlines, style.LIGHT_BLUE, zorder=1.5, edgecolor="face", linewidth=0.3)
    if deep.any() and np.median(norm(sketch.top - sketch.bottom)[deep]) > 0.06 * view.inch:
        view.lines(sketch.axis[deep], linewidth=0.4, linestyle=(0, (12, 3, 2, 3)), zorder=2)
    view.fittings(sketch)
    x, y = np.stack([view.corner, view.corner + view.size * view.inch], 1)
    axes.set(xlabel="x (m)", ylabel="y (m)", xlim=x, ylim=y / sketch.stretch)
    axes.patch.set_visible(False)
    axes.locator_params(nbins=6, steps=[1, 2, 5, 10])
    axes.locator_params("y", nbins=int(1.5 * view.size[1]) + 2)


def _knees(sketch: Sketch) -> np.ndarray:
    """What fills the gap between the ends of two members that are rigidly joined at an angle."""
    corners = np.stack([sketch.top[:, [0, -1]], sketch.bottom[:, [0, -1]]], 2).swapaxes(0, 1)
    rigid = ~sketch.hinged & sketch.deep
    joints, corners = sketch.ends[rigid], corners[rigid]
    pairs = np.flatnonzero(np.bincount(joints, minlength=1)[joints] == 2)
    knees = corners[pairs[np.argsort(joints[pairs])]].reshape(-1, 4, 2)
    spokes = knees - knees.mean(1, keepdims=True)
    order = np.argsort(np.arctan2(spokes[..., 1], spokes[..., 0]))
    return np.take_along_axis(knees, order[..., None], 1)


def _name(view: View) -> None:
    sketch = view.sketch
    most = _MOST_NAMES if view.spacing > 0.4 else 8
    if len(sketch.joints) <= most:
        middle = sketch.places.mean(0)
        for name, place in zip(sketch.joints, sketch.places, strict=True):
            view.label(style.short(name, 14), place, place - middle, roam=True, fontweight="bold")
    if len(sketch.members) <= most:
        stations = (np.array([0.4, 0.6, 0.25]) * sketch.axis.shape[1]).astype(int)
        for m, name in enumerate(sketch.members):
            for k, side in product(stations, (sketch.sense[m], -sketch.sense[m])):
                face, towards = (
                    sketch.top if side > 0 else sketch.bottom,
                    side * sketch.normal[m, k],
                )
                if view.label(style.short(name, 14), face[m, k], towards, **_MEMBER_NAME):
                    break
