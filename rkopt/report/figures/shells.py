"""Figures of shells: a meridian with its forces, or a surface with its principal forces."""

from typing import TypeAlias

import numpy as np
from jaxtyping import Float
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d import Axes3D

from rkopt.model.outline import Outline
from rkopt.report import units
from rkopt.report.figures import style
from rkopt.structures.shells import ShellResponse

_SheetValues: TypeAlias = Float[np.ndarray, "lines places"]
"""On each line of stations, with all members end to end."""

_SIGNED = LinearSegmentedColormap.from_list("signed", [style.BLUE, "#f7f7f7", style.ORANGE])
_SIDE_BY_SIDE = 0.6
"""Plans that are higher than this part of their width are drawn side by side."""


@style.styled()
def shell_figures(outline: Outline | None, response: ShellResponse) -> style.Figures:
    """The figures of one design. Its response holds its shape too, so the outline is not read."""
    if "s" in response.columns:
        return {
            "meridian": (
                "A section through the axis, to scale, and the thickness along the meridian.",
                _meridian_figure(response),
            ),
            "forces": (
                "Forces, positive in tension, and moments, positive with the inner face in "
                "tension, along the meridian under all loads.",
                _forces_figure(response),
            ),
        }
    sheet = {
        name: np.asarray(values).reshape(len(values), -1)
        for name, values in response.columns.items()
    }
    return {
        "surface": (
            "The middle surface, to scale, seen from the front right.",
            _surface_figure(sheet),
        ),
        "principal_forces": (
            "The principal membrane forces under all loads: tension is positive and orange.",
            _principal_figure(sheet),
        ),
    }


def _column(response: ShellResponse, name: str) -> Float[np.ndarray, "members stations"]:
    return np.asarray(response.columns[name])


def _meridian_figure(response: ShellResponse) -> Figure:
    diameter = 2 * _column(response, "x").max()
    rise = np.ptp(_column(response, "y"))
    height = np.clip(6 * rise / diameter + 0.3, 1.2, 3.4)
    figure, (section, along) = style.panels([height, 1.3])
    _draw_section(section, response)
    _plot_along(along, response, "thickness", {"thickness": "thickness"}, "m")
    along.set_ylim(bottom=0)
    return figure


def _draw_section(axes: Axes, response: ShellResponse) -> None:
    """The courses and rings on both sides of the axis."""
    polygons = _course_polygons(response)
    for side in (1, -1):
        for x, y in polygons:
            axes.fill(side * x, y, color=style.BLUE, linewidth=0.5, linestyle="-")
        for ring in response.rings.values():
            radius, level, width, depth = np.asarray(ring)
            corner = (side * radius - width / 2, level - depth / 2)
            axes.add_patch(Rectangle(corner, width, depth, color=style.ORANGE, linewidth=0.5))
    axes.axvline(0, color=style.GREY, linestyle="-.", linewidth=0.6)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel="x (m)", ylabel="y (m)")


def _course_polygons(response: ShellResponse) -> Float[np.ndarray, "members 2 vertices"]:
    """x and y, up the outer face and back down the inner one."""
    middle = np.stack([_column(response, "x"), _column(response, "y")])
    slope = _column(response, "slope")
    normal = np.stack([np.sin(slope), np.cos(slope)])
    to_face = normal * _column(response, "thickness") / 2
    outer = middle + to_face
    inner = middle - to_face
    return np.concatenate([outer, inner[..., ::-1]], axis=-1).swapaxes(0, 1)


def _forces_figure(response: ShellResponse) -> Figure:
    figure, (forces, moments) = style.panels([1.8, 1.8], gap=0.75)
    _plot_along(forces, response, "force", {"N1": "N1, meridional", "N2": "N2, hoop"}, "N/m")
    _plot_along(moments, response, "moment", {"M1": "M1, meridional", "M2": "M2, hoop"}, "N*m/m")
    return figure


def _plot_along(
    axes: Axes, response: ShellResponse, title: str, labels: dict[str, str], unit: str
) -> None:
    """Some columns against the distance along the meridian, with a gap at every joint."""
    distance = _column(response, "s")
    columns = [_column(response, name) for name in labels]
    scale, axis_label = units.labelled(title, columns, unit)
    entries = []
    for column, label, look in zip(columns, labels.values(), style.SERIES, strict=False):
        lines = axes.plot(distance.T, column.T / scale, **look)
        entries.append((lines[0], label))
    if len(entries) > 1:
        style.legend(axes, entries)
    axes.axhline(0, color=style.GREY, linewidth=0.6, linestyle="-")
    if len(response.members) > 1:
        _name_courses(axes, response)
    axes.set(xlabel="s, along the meridian from the support (m)", ylabel=axis_label)
    axes.margins(x=0.01, y=0.12)


def _name_courses(axes: Axes, response: ShellResponse) -> None:
    transform = axes.get_xaxis_transform()
    for member, distance in zip(response.members, _column(response, "s"), strict=True):
        middle = (distance[0] + distance[-1]) / 2
        axes.axvline(distance[0], color=style.GREY, linewidth=0.6, linestyle=":")
        axes.text(middle, 1, member, color=style.GREY, transform=transform, ha="center", va="top")


def _is_tube(sheet: dict[str, _SheetValues]) -> bool:
    """A tube's forces are given on one side of it, from its crown down."""
    return bool(sheet["y"].min() >= 0)


def _surface_figure(sheet: dict[str, _SheetValues]) -> Figure:
    x, y, z = sheet["x"], sheet["y"], sheet["z"]
    if _is_tube(sheet):
        x = np.vstack([x, x[::-1]])
        y = np.vstack([y, -y[::-1]])
        z = np.vstack([z, z[::-1]])
    figure = Figure((style.WIDTH, 3.4))
    axes = Axes3D(figure, (0, 0, 1, 1), computed_zorder=False)
    figure.add_axes(axes)
    _draw_plan_and_posts(axes, x, y, z)
    grid_lines = {"rstride": 4, "cstride": 4, "edgecolor": style.BLUE, "linewidth": 0.3}
    axes.plot_surface(x, y, z, color=style.LIGHT_BLUE, zorder=3, clip_on=False, **grid_lines)

    sizes = np.array([np.ptp(x), np.ptp(y), np.ptp(z)])
    axes.set_box_aspect(np.maximum(sizes, 1e-3 * sizes.max()), zoom=1.45)
    axes.view_init(elev=20, azim=-62)
    axes.set_axis_off()
    length, width, height = (units.quantity(size, "m", 3) for size in sizes)
    figure.text(0.03, 0.94, f"{length} along x, {width} along y, {height} high")
    return figure


def _draw_plan_and_posts(axes: Axes3D, x: _SheetValues, y: _SheetValues, z: _SheetValues) -> None:
    """The plan under the shell, and a post up to each corner, show the depth that axes would."""
    corners = (np.array([0, 0, -1, -1, 0]), np.array([0, -1, -1, 0, 0]))
    thin = {"color": style.GREY, "linewidth": 0.6, "linestyle": "-", "clip_on": False}
    ground = z.min()
    axes.plot(x[corners], y[corners], ground, **thin)
    for at_x, at_y, top in zip(x[corners], y[corners], z[corners], strict=True):
        axes.plot([at_x, at_x], [at_y, at_y], [ground, top], **thin)


def _principal_figure(sheet: dict[str, _SheetValues]) -> Figure:
    across = "z" if _is_tube(sheet) else "y"
    x = sheet["x"]
    y = sheet[across]
    aspect = np.ptp(y) / np.ptp(x)
    if aspect > _SIDE_BY_SIDE:
        figure, panels = style.panels([min(2 * aspect, 3.5)], 2, across=1.5, right=0.75)
    else:
        height = max(5.4 * aspect, 0.9)
        figure, panels = style.panels([height, height], gap=0.75, right=0.85)
    for axes, name, which in zip(panels, ("N_min", "N_max"), ("least", "greatest"), strict=True):
        scale, title = units.labelled(f"{which} principal force", sheet[name], "N/m")
        contours = _draw_contours(axes, x, y, sheet[name] / scale)
        axes.set(title=title, xlabel="x (m)", ylabel=f"{across} (m)")
        _add_colour_bar(figure, axes, contours)
    return figure


def _draw_contours(axes: Axes, x: _SheetValues, y: _SheetValues, force: _SheetValues) -> ContourSet:
    peak = units.largest(force) or 1.0
    margin = 1e-6 * peak  # so that an even force lies between two levels
    levels = MaxNLocator(9).tick_values(force.min() - margin, force.max() + margin)
    contours = axes.contourf(x, y, force, levels, cmap=_SIGNED, norm=Normalize(-peak, peak))
    axes.contour(contours, colors=style.GREY, linewidths=0.3, linestyles="-")
    axes.locator_params(nbins=6)
    return contours


def _add_colour_bar(figure: Figure, beside: Axes, contours: ContourSet) -> None:
    left, bottom, width, height = beside.get_position().bounds
    bar = figure.add_axes((left + width + 0.012, bottom, 0.014, height))
    figure.colorbar(contours, bar, ticks=MaxNLocator(5))
