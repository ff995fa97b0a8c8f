"""A small picture of each load on a frame, from the glyphs that it gives."""

from collections.abc import Mapping

import numpy as np

from rkopt.loads import FrameLoad
from rkopt.loads.glyphs import (
    Amount,
    Arrows,
    Band,
    Canvas,
    CurvedArrows,
    Glyph,
    Glyphs,
    MarkedMembers,
    MarkedSpots,
    Regions,
)
from rkopt.mechanics.frames.topology import Topology
from rkopt.report.figures import style
from rkopt.report.figures.view import View, views
from rkopt.report.sketch import Sketch
from rkopt.report.units import largest, quantity
from rkopt.report.vectors import norm

MOST_LOADS = 12
_MOST_ARROWS = 80
_PEN = 0.6
"""In points. The other lengths are in inches on the paper."""
_BAND_HEIGHT = 0.2
_BAND_STEP = 0.13
_SHORTEST_ARROW = 0.03
_ARROW_LENGTH = 0.3
_SMALL_HEAD, _LARGE_HEAD = 0.045, 0.08


def load_figure(sketch: Sketch, loads: Mapping[str, FrameLoad], topology: Topology) -> style.Figure:
    shown = list(loads.items())[:MOST_LOADS]
    figure, panels = views(sketch, len(shown), pad=0.36, small=len(sketch.members) < 400)
    canvas = Canvas(
        topology, sketch.places, sketch.axis, sketch.tangent, sketch.top, sketch.stretch
    )
    for view, (name, load) in zip(panels, shown, strict=True):
        view.structure()
        glyphs = load.glyphs(canvas)
        for glyph in glyphs.marks:
            _draw(view, glyph)
        words = _words(glyphs) or load.kind.replace("_", " ")
        factor = "" if load.factor == 1 else f" × {float(load.factor):.3g}"
        view.title(f"{style.short(name, 16)}: {words}{factor}")
    return figure


def _words(glyphs: Glyphs) -> str:
    return "".join(
        quantity(piece.values, piece.unit, 3, " to ") if isinstance(piece, Amount) else piece
        for piece in glyphs.label
    )


def _draw(view: View, glyph: Glyph) -> None:
    match glyph:
        case Arrows():
            _arrows(view, glyph)
        case CurvedArrows():
            _curved_arrows(view, glyph)
        case Band():
            _band(view, glyph)
        case Regions(polygons):
            view.areas(polygons, style.LIGHT_BLUE, zorder=0)
        case MarkedSpots(spots):
            view.marks(spots, "o", color=style.LIGHT_BLUE, markersize=14, zorder=0)
        case MarkedMembers(members):
            axes = view.sketch.axis[members]
            width = 5 * view.weight
            view.lines(axes, color=style.LIGHT_BLUE, linewidth=width, zorder=0, solid=False)


def _band(view: View, band: Band) -> None:
    axis = view.sketch.axis[band.members]
    vectors = band.vectors[band.members]
    edge = axis - vectors * _BAND_HEIGHT * view.inch / (largest(norm(vectors)) or 1.0)
    view.areas(np.concatenate([axis, edge[:, ::-1]], axis=1), style.PALE, zorder=0)
    view.lines(edge, color=style.BLUE, linewidth=_PEN)

    # Arrows stand at even steps on the paper, however finely the members are divided.
    tips = axis.reshape(-1, 2)
    tails = edge.reshape(-1, 2)
    travelled = np.pad(norm(np.diff(axis, axis=1)), ((0, 0), (1, 0))).cumsum()
    _, chosen = np.unique((travelled / (_BAND_STEP * view.inch)).astype(int), return_index=True)
    chosen = chosen[norm(tips - tails)[chosen] > _SHORTEST_ARROW * view.inch]
    view.arrows(tails[chosen], tips[chosen], _SMALL_HEAD, color=style.BLUE, linewidth=_PEN)


def _arrows(view: View, arrows: Arrows) -> None:
    spots = arrows.spots[:: len(arrows.spots) // _MOST_ARROWS + 1]
    shaft = arrows.vector / norm(arrows.vector) * _ARROW_LENGTH * view.inch
    tails = spots if arrows.away else spots - shaft
    head, pen = (_LARGE_HEAD, 2 * _PEN) if len(spots) < 15 else (_SMALL_HEAD, _PEN)
    view.arrows(tails, tails + shaft, head, color=style.BLUE, linewidth=pen)


def _curved_arrows(view: View, arrows: CurvedArrows) -> None:
    angles = np.sign(arrows.sense) * np.linspace(0.5, 5.2, 24)
    radius = _ARROW_LENGTH / 2 * view.inch
    arcs = arrows.spots[:, None] + radius * np.stack([np.cos(angles), np.sin(angles)], 1)
    view.lines(arcs[:, :-2], color=style.BLUE, linewidth=1.0)
    view.arrows(arcs[:, -4], arcs[:, -1], _LARGE_HEAD, color=style.BLUE, linewidth=_PEN)
