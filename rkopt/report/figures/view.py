"""Panels that show a structure to scale, with supports, hinges and labels that never collide."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from jaxtyping import Float
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D

from rkopt.report.figures import style
from rkopt.report.figures.ink import InkMap
from rkopt.report.figures.symbols import Stroke, end_spring_strokes, hinge_places, support_strokes
from rkopt.report.sketch import Sketch
from rkopt.report.vectors import Vector, norm, turned

_SPACING = style.Spacing(left=0.1, right=0.1, top=0.25, bottom=0.05, gap=0.25, across=0.1)
_TALLEST_PANEL = 4.2
_TALLEST_FIGURE = 8.4
"""In inches: what fits on an A4 page above a caption."""
_FLATTEST = 25
"""The heights of anything with a greater ratio of width to height are exaggerated."""

# Where a label is tried, in this order: inches from its point, and eighths of a turn from the
# direction that was asked for.
_NEAR = ((0.04, 0.08, 0.13), (0, 1, -1, 2, -2))
_ROAMING = ((0.04, 0.08, 0.13, 0.2, 0.28), (0, 1, -1, 2, -2, 4, 3, -3))


class View:
    """One panel. Points are in the sketch's metres, and `inch` is the metres in an inch.

    It draws straight on the figure, since making axes would take longer than all the rest.
    Each `look` holds keywords for matplotlib's artist.
    """

    def __init__(
        self, figure: Figure, box: style.PanelBox, sketch: Sketch, centre: Vector, inch: float
    ) -> None:
        self.figure = figure
        self.box = box
        self.sketch = sketch
        self.inch = inch
        self.size = np.array([box.width, box.height])
        self.corner = centre - self.size * inch / 2
        """The point at the lower left of the panel."""

        length = norm(np.diff(sketch.axis, axis=1)).sum() / inch
        self.weight = float(np.clip(15 * self.size.prod() / length / 3, 0.2, 1.1))
        """The width of a member's line in points, which thins as the panel fills."""
        self.spacing = float(np.quantile(sketch.chord_lengths, 0.25) / inch)
        """The length in inches of the shorter members."""

        to_inches = Affine2D().translate(*-self.corner).scale(1 / inch)
        self._transform = to_inches.translate(box.left, box.bottom) + figure.dpi_scale_trans
        self._ink = InkMap(self.size)

    def lines(
        self,
        lines: Float[np.ndarray, "lines points 2"] | list[Stroke],
        *,
        solid: bool = True,
        **look: Any,
    ) -> LineCollection:
        """Labels keep clear of `solid` lines."""
        look.setdefault("linewidth", self.weight)
        if "array" not in look:
            look.setdefault("color", style.INK)
        collection = LineCollection(list(lines), transform=self._transform, **look)
        self.figure.add_artist(collection)
        if solid:
            batches = [lines] if isinstance(lines, np.ndarray) else lines
            for batch in batches:
                self._ink.add_lines((batch - self.corner) / self.inch)
        return collection

    def areas(
        self, polygons: Float[np.ndarray, "polygons corners 2"], colour: str, **look: Any
    ) -> None:
        look.setdefault("linewidth", 0)
        areas = PolyCollection(list(polygons), facecolors=colour, transform=self._transform, **look)
        self.figure.add_artist(areas)

    def marks(self, points: Float[np.ndarray, "points 2"], marker: str, **look: Any) -> None:
        x, y = points.T
        marks = Line2D(x, y, linestyle="", marker=marker, transform=self._transform, **look)
        self.figure.add_artist(marks)

    def arrows(
        self,
        tails: Float[np.ndarray, "arrows 2"],
        tips: Float[np.ndarray, "arrows 2"],
        head: float = 0.05,
        **look: Any,
    ) -> None:
        """`head` is in inches."""
        shafts = tails - tips
        length = norm(shafts)[:, None]
        back = shafts / np.maximum(length, 1e-12) * np.minimum(head * self.inch, length)
        necks = tips + back
        barbs = 0.35 * turned(back)
        self.lines(np.stack([tails, necks], 1), **look)
        self.areas(np.stack([tips, necks + barbs, necks - barbs], 1), look["color"], zorder=3)

    def structure(self) -> None:
        """The members' axes in grey, as a ground for something else."""
        self.lines(self.sketch.axis, color=style.GREY, zorder=2)
        self.fittings()

    def fittings(self, design: Sketch | None = None) -> None:
        """Supports and hinges. Only a `design`'s own elevation shows the pins of every bar."""
        sketch = self.sketch if design is None else design
        supports = max(sketch.supported.sum(), 1)
        size = self.inch * np.clip(0.3 * self.size[0] / supports, 0.025, 0.075)
        strokes = support_strokes(sketch, size) + end_spring_strokes(sketch, size)
        self.lines(strokes, linewidth=0.7, zorder=3)

        with_pins = design is not None and self.spacing > 0.35
        rings = hinge_places(sketch, ~sketch.pinned | with_pins, 0.055 * self.inch)
        if len(rings) and (self.spacing > 0.12 or len(rings) < 20):
            self.marks(
                rings,
                "o",
                markersize=np.clip(12 * self.spacing, 2, 3.6),
                markerfacecolor="white",
                markeredgecolor=style.INK,
                markeredgewidth=0.6,
                zorder=4,
            )

    def label(
        self, text: str, place: Vector, towards: Vector, roam: bool = False, **look: Any
    ) -> bool:
        """Write beside a point, as near to this direction as there is room. False if none.

        A name may `roam` further than a value, which must not be taken for a neighbour's.
        """
        half_size = np.array([0.031 * len(text) + 0.02, 0.055])
        on_paper = (place - self.corner) / self.inch
        wanted = np.arctan2(towards[1], towards[0])
        for distance, eighths in product(*(_ROAMING if roam else _NEAR)):
            angle = wanted + eighths * np.pi / 4
            direction = np.array([np.cos(angle), np.sin(angle)])
            shift = direction * distance + half_size * direction / np.abs(direction).max()
            if self._ink.claim(on_paper + shift, half_size):
                x, y = place + shift * self.inch
                self.figure.text(
                    x, y, text, ha="center", va="center", size=7, transform=self._transform, **look
                )
                return True
        return False

    def title(self, text: str) -> None:
        x, y = self.corner + self.inch * np.array([0, self.box.height + 0.05])
        text = style.short(text, int(self.box.width * style.LETTERS_PER_INCH))
        self.figure.text(x, y, text, size=8.5, transform=self._transform)


def views(
    sketch: Sketch,
    count: int = 1,
    *,
    pad: float = 0.45,
    small: bool = False,
    also: Sequence[Float[np.ndarray, "... 2"]] = (),
    **spacing: float,
) -> tuple[Figure, list[View]]:
    """Panels at one scale, side by side if the structure is tall or `small` ones will do.

    Each holds the structure and the points `also`, with `pad` inches to spare all round.
    `spacing` takes the fields of `style.Spacing`.
    """
    room = _SPACING._replace(**spacing)
    centre, extent = _bounding_box([sketch.outlines, *also])
    width, height = extent
    columns = _columns(count, height / width, small)
    rows = math.ceil(count / columns)

    widest = (style.WIDTH - room.left - room.right + room.across) / columns - room.across
    tallest = min(_TALLEST_PANEL, _TALLEST_FIGURE / rows - _SPACING.gap)
    inch = max(width / (widest - 2 * pad), height / max(tallest - 2 * pad, 0.5))
    figure, boxes = style.layout([height / inch + 2 * pad] * rows, columns, **room._asdict())
    return figure, [View(figure, box, sketch, centre, inch) for box in boxes[:count]]


def legible(sketch: Sketch, points: Float[np.ndarray, "*points 2"]) -> Sketch:
    """The sketch, with its heights exaggerated by a round factor if these points lie too flat."""
    width, height = np.ptp(points.reshape(-1, 2), axis=0)
    level = not height > 1e-4 * width
    if level or height >= width / _FLATTEST:
        return sketch
    # The greatest factor that leaves the structure nine times as wide as it is high.
    factors = np.outer([1, 10, 100, 1000], [1, 2, 5]).ravel()
    return sketch.stretched(float(factors[factors <= width / height / 9].max()))


def exaggeration(sketch: Sketch) -> str:
    """A sentence for the caption, if one is due."""
    if sketch.stretch == 1:
        return ""
    return f" Heights are drawn {sketch.stretch:g} times too large."


def _bounding_box(point_sets: Sequence[Float[np.ndarray, "... 2"]]) -> tuple[Vector, Vector]:
    """Its centre, and its width and height. Neither of those is quite zero."""
    points = np.concatenate([each.reshape(-1, 2) for each in point_sets])
    low = points.min(0)
    high = points.max(0)
    extent = high - low
    return (low + high) / 2, np.maximum(extent, 1e-6 * extent.max())


def _columns(count: int, aspect: float, small: bool) -> int:
    """How many panels stand side by side, for a structure with this ratio of height to width."""
    if small:
        columns = 3 if aspect > 0.35 else 2
    elif aspect > 0.95:
        columns = 3
    else:
        # Three panels in two columns leave a hole, so they keep to one for longer.
        columns = 2 if aspect > (0.55 if count == 3 else 0.42) else 1
    return min(count, columns)
