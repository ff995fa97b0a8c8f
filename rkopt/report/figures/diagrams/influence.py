"""The influence lines that a model asks for."""

import math
from collections.abc import Mapping

import numpy as np
from jaxtyping import Array, Float
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rkopt.report.figures import style
from rkopt.structures.frames.influence_lines import InfluenceLine, Ordinates
from rkopt.structures.frames.response import FrameResponse

_UNITS = {
    "ux": (1e6, "mm/kN"),
    "uy": (1e6, "mm/kN"),
    "M": (1.0, "kN·m/kN"),
    "Rm": (1.0, "kN·m/kN"),
}
"""By quantity: what to multiply its SI ordinates by, and the unit that they are then in."""
_FORCE_UNIT = (1.0, "kN/kN")
_LONGEST_TITLE = 90
"""In letters, across the whole page."""


def influence_figure(response: FrameResponse, asked: Mapping[str, InfluenceLine]) -> Figure:
    """Each line against the x of a downward unit load."""
    lines = response.influence_lines
    columns = 1 if len(lines) <= 4 else 2
    heights = [1.15] * math.ceil(len(lines) / columns)
    figure, panels = style.panels(heights, columns, len(lines), gap=0.75)
    for axes, (name, line) in zip(panels, lines.items(), strict=True):
        _plot_line(axes, line)
        title = f"{name}: {line.of} at {_place(asked[name], response.members[0])}"
        axes.set_title(style.short(title, _LONGEST_TITLE // columns))
    return figure


def _plot_line(axes: Axes, line: Ordinates) -> None:
    factor, unit = _UNITS.get(line.of, _FORCE_UNIT)
    x = _with_gaps(line.x)
    values = _with_gaps(line.values) * factor
    axes.fill_between(x, values, color=style.LIGHT_BLUE, linewidth=0.5)
    axes.plot(x, values, **style.SERIES[0])
    axes.axhline(0, color=style.INK, linewidth=0.6)
    axes.set(xlabel="x of the load (m)", ylabel=f"{line.of} ({unit})")


def _with_gaps(values: Float[Array | np.ndarray, "members stations"]) -> Float[np.ndarray, " all"]:
    """One row, with a NaN after each member, at which matplotlib lifts its pen."""
    return np.pad(np.asarray(values), ((0, 0), (0, 1)), constant_values=np.nan).ravel()


def _place(line: InfluenceLine, only_member: str) -> str:
    if line.at is None:
        return str(line.joint)
    return f"{float(line.at):.3g} of {line.member or only_member}"
