"""Figures of shells: a meridian with its forces, or a surface with its principal forces."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from rkopt.report import units
from rkopt.report.figures import style
from rkopt.structures.shells import ShellResponse

_SIGNED = LinearSegmentedColormap.from_list("signed", [style.BLUE, "#f7f7f7", style.ORANGE])


@style.styled()
def shell_figures(outline: Any, response: ShellResponse) -> style.Figures:
    """The figures of one design. Its response holds its shape too, so the outline is not read."""
    columns = {name: np.asarray(values) for name, values in response.columns.items()}
    if "s" in columns:
        return {
            "meridian": (
                "A section through the axis, to scale, and the thickness along the meridian.",
                _meridian(response, columns),
            ),
            "forces": (
                "Forces, positive in tension, and moments, positive with the inner face in "
                "tension, along the meridian under all loads.",
                _forces(response, columns),
            ),
        }
    sheet = {name: values.reshape(len(values), -1) for name, values in columns.items()}
    return {
        "surface": ("The middle surface, to scale, seen from the front right.", _surface(sheet)),
        "principal_forces": (
            "The principal membrane forces under all loads: tension is positive and orange.",
            _principal(sheet),
        ),
    }


def _meridian(response: ShellResponse, columns: dict[str, Any]) -> Figure:
    x, y = columns["x"], columns["y"]
    height = np.clip(6 * np.ptp(y) / (2 * x.max()) + 0.3, 1.2, 3.4)
    figure, (section, along) = style.panels([height, 1.3])
    normal = np.array([np.sin(columns["slope"]), np.cos(columns["slope"])])
    outer, inner = (np.array([x, y]) + side * normal * columns["thickness"] for side in (0.5, -0.5))
    faces = np.concatenate([outer, inner[..., ::-1]], axis=-1)
    for side in (1, -1):
        for across, up in faces.swapaxes(0, 1):
            section.fill(side * across, up, color=style.BLUE, linewidth=0.5, linestyle="-")
        for radius, level, width, depth in map(np.asarray, response.rings.values()):
            corner = (side * radius - width / 2, level - depth / 2)
            section.add_patch(Rectangle(corner, width, depth, color=style.ORANGE, linewidth=0.5))
    section.axvline(0, color=style.GREY, linestyle="-.", linewidth=0.6)
    section.set_aspect("equal", adjustable="datalim")
    section.set(xlabel="x (m)", ylabel="y (m)")
    _along(along, response, columns, "thickness", {"thickness": "thickness"}, "m")
    along.set_ylim(bottom=0)
    return figure


def _forces(response: ShellResponse, columns: dict[str, Any]) -> Figure:
    figure, (forces, moments) = style.panels([1.8, 1.8], gap=0.75)
    _along(forces, response, columns, "force", {"N1": "N1, meridional", "N2": "N2, hoop"}, "N/m")
    names = {"M1": "M1, meridional", "M2": "M2, hoop"}
    _along(moments, response, columns, "moment", names, "N*m/m")
    return figure


def _along(
    axes: Axes,
    response: ShellResponse,
    columns: dict[str, Any],
    title: str,
    names: dict[str, str],
    unit: str,
) -> None:
    """Some columns against the distance along the meridian, with a gap at every joint."""
    scale, label = units.labelled(title, [columns[name] for name in names], unit)
    entries = [
        (axes.plot(columns["s"].T, columns[name].T / scale, **series)[0], words)
        for (name, words), series in zip(names.items(), style.SERIES, strict=False)
    ]
    if len(entries) > 1:
        style.legend(axes, entries)
    axes.axhline(0, color=style.GREY, linewidth=0.6, linestyle="-")
    if len(response.members) > 1:
        for member, s in zip(response.members, columns["s"], strict=True):
            axes.axvline(s[0], color=style.GREY, linewidth=0.6, linestyle=":")
            place: Any = {"transform": axes.get_xaxis_transform(), "ha": "center", "va": "top"}
            axes.text((s[0] + s[-1]) / 2, 1, member, color=style.GREY, **place)
    axes.set(xlabel="s, along the meridian from the support (m)", ylabel=label)
    axes.margins(x=0.01, y=0.12)


def _is_tube(sheet: dict[str, Any]) -> bool:
    """A tube's forces are given on one side of it, from its crown down."""
    return bool(sheet["y"].min() >= 0)


def _surface(sheet: dict[str, Any]) -> Figure:
    x, y, z = (sheet[name] for name in "xyz")
    if _is_tube(sheet):
        x, y, z = (np.vstack([half, side * half[::-1]]) for half, side in ((x, 1), (y, -1), (z, 1)))
    figure = Figure((style.WIDTH, 3.4))
    axes: Any = figure.add_axes((0, 0, 1, 1), projection="3d", computed_zorder=False)
    sizes = np.array([np.ptp(values) for values in (x, y, z)])
    # The plan under the shell, and a post up to each corner, show the depth that axes would.
    corners = (np.array([0, 0, -1, -1, 0]), np.array([0, -1, -1, 0, 0]))
    thin = {"color": style.GREY, "linewidth": 0.6, "linestyle": "-"}
    axes.plot(x[corners], y[corners], z.min(), **thin)
    for corner in zip(*corners, strict=True):
        axes.plot([x[corner]] * 2, [y[corner]] * 2, [z.min(), z[corner]], **thin)
    lines = {"rstride": 4, "cstride": 4, "edgecolor": style.BLUE, "linewidth": 0.3}
    axes.plot_surface(x, y, z, color=style.LIGHT_BLUE, zorder=3, clip_on=False, **lines)
    axes.set_box_aspect(np.maximum(sizes, 1e-3 * sizes.max()), zoom=1.45)
    axes.view_init(elev=20, azim=-62)
    axes.set_axis_off()
    for line in axes.lines:
        line.set_clip_on(False)
    length, width, height = (units.quantity(size, "m", 3) for size in sizes)
    figure.text(0.03, 0.94, f"{length} along x, {width} along y, {height} high")
    return figure


def _principal(sheet: dict[str, Any]) -> Figure:
    across = "z" if _is_tube(sheet) else "y"
    x, y = sheet["x"], sheet[across]
    shape = np.ptp(y) / np.ptp(x)
    if shape > 0.6:
        figure, panels = style.panels([min(2 * shape, 3.5)], 2, across=1.5, right=0.75)
    else:
        figure, panels = style.panels([max(5.4 * shape, 0.9)] * 2, gap=0.75, right=0.85)
    for axes, name, title in zip(panels, ("N_min", "N_max"), ("least", "greatest"), strict=True):
        scale, label = units.labelled(f"{title} principal force", sheet[name], "N/m")
        force = sheet[name] / scale
        peak = units.largest(force) or 1.0
        levels = MaxNLocator(9).tick_values(force.min() - 1e-6 * peak, force.max() + 1e-6 * peak)
        bands = axes.contourf(x, y, force, levels, cmap=_SIGNED, norm=Normalize(-peak, peak))
        axes.contour(bands, colors=style.GREY, linewidths=0.3, linestyles="-")
        axes.locator_params(nbins=6)
        axes.set(title=label, xlabel="x (m)", ylabel=f"{across} (m)")
        left, bottom, width, height = axes.get_position().bounds
        bar = figure.add_axes((left + width + 0.012, bottom, 0.014, height))
        figure.colorbar(bands, bar, ticks=MaxNLocator(5))
    return figure
