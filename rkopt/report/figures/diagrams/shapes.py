"""Deflected shapes and buckling modes, over the structure at rest."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Array, Float
from matplotlib.figure import Figure

from rkopt.mechanics.frames.dofs import TRANSLATIONS
from rkopt.report.figures import style
from rkopt.report.figures.diagrams.room import longest_ordinate
from rkopt.report.figures.view import View, views
from rkopt.report.sketch import Points, Sketch
from rkopt.report.units import number, quantity
from rkopt.report.vectors import norm


def shape_figure(
    sketch: Sketch,
    shapes: Sequence[tuple[str, Float[Array | np.ndarray, "_components members stations"], bool]],
) -> Figure:
    """Each shape has a title, ux and uy at the stations, and whether its size has a meaning."""
    figure, panels = views(sketch, len(shapes), pad=0.4)
    for view, (title, movements, measured) in zip(panels, shapes, strict=True):
        translations = np.moveaxis(np.asarray(movements)[TRANSLATIONS], 0, -1)
        _draw_shape(view, title, translations, measured)
    return figure


def _draw_shape(view: View, title: str, movements: Points, measured: bool) -> None:
    sizes = norm(movements)
    room = max(longest_ordinate(view, ~view.sketch.pinned), 0.12)
    factor = float(room * 0.8 * view.inch / sizes.max())
    if measured:
        factor = _rounded_down(factor)
        title += f", movements × {number(factor)}"
    moved = view.sketch.axis + factor * movements

    view.title(title)
    view.structure()
    view.lines(moved, color=style.BLUE, linewidth=1.5 * view.weight, zorder=5)
    if measured:
        worst = np.unravel_index(sizes.argmax(), sizes.shape)
        text = quantity(sizes.max(), "m", 3)
        view.label(text, moved[worst], movements[worst], color=style.BLUE)


def _rounded_down(factor: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    decade = 10 ** np.floor(np.log10(factor))
    return decade * max(step for step in (1, 2, 5) if step * decade <= factor * 1.0001)
