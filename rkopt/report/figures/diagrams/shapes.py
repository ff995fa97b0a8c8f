"""Deflected shapes, and modes of buckling and vibration, over the structure at rest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from matplotlib.figure import Figure

from rkopt.report.figures import style
from rkopt.report.figures.diagrams.room import longest_ordinate
from rkopt.report.figures.view import View, views
from rkopt.report.sketch import Sketch
from rkopt.report.units import number, quantity
from rkopt.report.vectors import norm

HOW_ACROSS = (
    "Movement across the plane is drawn square to each member, towards the viewer on its upper or "
    "left side. Where it twists much, a dashed line shows the edge on that side."
)
"""For a caption."""

_NOTIONAL_DEPTH = 0.05
"""Of its length, for a member that bends but whose depth is not known."""
_VISIBLE_TWIST = 0.08
"""Of the largest ordinate."""


class Shape(NamedTuple):
    """What one panel shows."""

    title: str
    movements: Float[np.ndarray, "2 members stations"]
    """ux and uy; or, `across` the plane, uz and the twist."""
    across: bool = False
    measured: bool = False
    """Whether its size has a meaning."""


def shape_figure(sketch: Sketch, shapes: Sequence[Shape], small: bool = False) -> Figure:
    """A panel for each. `small` ones stand side by side."""
    figure, panels = views(sketch, len(shapes), pad=0.4, small=small)
    for view, shape in zip(panels, shapes, strict=True):
        view.structure()
        inches = (0.6 if small else 0.8) * max(longest_ordinate(view, ~sketch.pinned), 0.12)
        draw = _draw_across if shape.across else _draw_in_plane
        draw(view, shape, inches * view.inch)
    return figure


def _draw_in_plane(view: View, shape: Shape, reach: float) -> None:
    """The largest movement is drawn about as long as `reach`."""
    movements = np.moveaxis(shape.movements, 0, -1)
    sizes = norm(movements)
    factor = float(reach / sizes.max())
    title = shape.title
    if shape.measured:
        factor = _rounded_down(factor)
        title += f", movements × {number(factor)}"
    moved = view.sketch.axis + factor * movements

    view.title(title)
    view.lines(moved, color=style.BLUE, linewidth=1.5 * view.weight, zorder=5)
    if shape.measured:
        worst = np.unravel_index(sizes.argmax(), sizes.shape)
        text = quantity(sizes.max(), "m", 3)
        view.label(text, moved[worst], movements[worst], color=style.BLUE)


def _draw_across(view: View, shape: Shape, reach: float) -> None:
    sketch = view.sketch
    sway, twist = shape.movements
    sense = sketch.sense[:, None]
    notional = _NOTIONAL_DEPTH * sketch.chord_lengths[:, None]
    depth = np.where(sketch.deep[:, None], sketch.depth / sketch.stretch, notional)
    of_edge = sway + sense * twist * depth / 2
    # A mode has no sign of its own, so its largest movement is drawn towards the viewer.
    largest = max(np.ravel([sway, of_edge]), key=abs)
    ordinate = sketch.normal * sense[..., None] * reach / largest
    axis, edge = (sketch.axis + each[..., None] * ordinate for each in (sway, of_edge))

    view.title(shape.title)
    between = np.concatenate([sketch.axis, axis[:, ::-1]], axis=1)
    view.areas(between, style.LIGHT_BLUE, alpha=0.45, zorder=1)
    view.lines(axis, color=style.BLUE, linewidth=1.2 * view.weight, zorder=5)
    twisted = np.abs(of_edge - sway).max(1) > _VISIBLE_TWIST * abs(largest)
    if twisted.any():
        view.lines(edge[twisted], color=style.ORANGE, linestyle="--", zorder=6)


def _rounded_down(factor: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    decade = 10 ** np.floor(np.log10(factor))
    return decade * max(step for step in (1, 2, 5) if step * decade <= factor * 1.0001)
