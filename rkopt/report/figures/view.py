"""Panels that show a structure to scale, with supports, hinges and labels that never collide."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D

from rkopt.report.figures import style
from rkopt.report.sketch import Sketch, norm, turned

_TALLEST = 4.2
_CELL = 0.025
"""Inches: the grain of the map of where a panel has ink."""
_GROUND = [[(-1, 0), (1, 0)], *([(x, 0), (x - 0.4, -0.5)] for x in np.linspace(-0.6, 1, 5))]
_TRIANGLE = [(0, 0), (-0.7, -1.2), (0.7, -1.2), (0, 0)]
_ZIGZAG = [(0, 0), (0, -0.4), *((0.45 * (-1) ** k, -0.55 - 0.25 * k) for k in range(5)), (0, -1.7)]
_SPIRAL = [(a * np.cos(a) / 9, a * np.sin(a) / 9) for a in np.linspace(0, 3.25 * np.pi, 40)]
_SQUARE = [(-0.4, -0.4), (0.4, -0.4), (0.4, 0.4), (-0.4, 0.4), (-0.4, -0.4)]


class View:
    """One panel. Points are in the sketch's metres, and `inch` is the metres in an inch.

    It draws straight on the figure, since making axes would take longer than all the rest.
    """

    def __init__(
        self, figure: Figure, box: np.ndarray, sketch: Sketch, centre: np.ndarray, inch: float
    ) -> None:
        self.figure, self.box, self.sketch, self.inch = figure, box, sketch, inch
        self.size = box[2:]
        self.corner = centre - self.size * inch / 2
        to_inches = Affine2D().translate(*-self.corner).scale(1 / inch).translate(*box[:2])
        self._place: dict[str, Any] = {"transform": to_inches + figure.dpi_scale_trans}
        self._inked = np.zeros((self.size / _CELL).astype(int) + 1, bool)
        length = norm(np.diff(sketch.axis, axis=1)).sum() / inch
        self.weight = float(np.clip(15 * self.size.prod() / length / 3, 0.2, 1.1))
        """The width of a member's line in points, which thins as the panel fills."""
        self.spacing = np.quantile(norm(sketch.axis[:, -1] - sketch.axis[:, 0]), 0.25) / inch
        """The length in inches of the shorter members."""

    def lines(self, lines: Any, *, solid: Any = True, **look: Any) -> LineCollection:
        """Labels keep clear of `solid` lines."""
        look.setdefault("linewidth", self.weight)
        if "array" not in look:
            look.setdefault("color", style.INK)
        collection = LineCollection(lines, **look, **self._place)
        self.figure.add_artist(collection)
        for batch in () if not solid else [lines] if isinstance(lines, np.ndarray) else lines:
            self._ink(np.asarray(batch))
        return collection

    def areas(self, polygons: Any, colour: Any, **look: Any) -> None:
        look = {"facecolors": colour, "linewidth": 0} | look | self._place
        self.figure.add_artist(PolyCollection(polygons, **look))

    def marks(self, points: np.ndarray, marker: str, **look: Any) -> None:
        look = {"linestyle": "", "marker": marker} | look | self._place
        self.figure.add_artist(Line2D(points[:, 0], points[:, 1], **look))

    def arrows(self, tails: np.ndarray, tips: np.ndarray, head: float = 0.05, **look: Any) -> None:
        """`head` is in inches."""
        shafts = tails - tips
        length = norm(shafts)[:, None]
        back = shafts / np.maximum(length, 1e-12) * np.minimum(head * self.inch, length)
        barbs = [tips + back + side * 0.35 * turned(back) for side in (1, -1)]
        self.lines(np.stack([tails, tips + back], 1), **look)
        self.areas(np.stack([tips, *barbs], 1), look["color"], zorder=3)

    def structure(self) -> None:
        """The members' axes in grey, as a ground for something else."""
        self.lines(self.sketch.axis, color=style.GREY, zorder=2)
        self.fittings()

    def fittings(self, design: Sketch | None = None) -> None:
        """Supports and hinges. Only a `design`'s own elevation shows the pins of every bar."""
        sketch = design or self.sketch
        places, supported = sketch.places, (sketch.held | sketch.sprung).any(0)
        size = self.inch * np.clip(0.3 * self.size[0] / max(supported.sum(), 1), 0.025, 0.075)
        inward = np.zeros(places.shape)
        np.add.at(inward, sketch.ends, np.stack([sketch.tangent[:, 0], -sketch.tangent[:, -1]]))
        members = np.bincount(sketch.ends.ravel(), minlength=len(places))
        # A symbol stands against the face of a member that runs over it.
        half = np.zeros(len(places))
        for joints, k in zip(sketch.ends, (0, -1), strict=True):
            np.maximum.at(half, joints, norm(sketch.top - sketch.bottom)[:, k] / 2)
        lines = []
        for j in np.flatnonzero(supported).tolist():
            up = np.array([-np.sin(sketch.angle[j]), np.cos(sketch.angle[j])])
            scale = size
            if sketch.held[:, j].all() and members[j] == 1:
                up, scale = inward[j], max(size, 1.2 * half[j])
            frame = scale * np.stack([-turned(up), up])
            lines += [places[j] + line @ frame for line in _symbol(*_holds(sketch, j))]
        self.lines(lines, linewidth=0.7, zorder=3)

        hinges = np.bincount(sketch.ends.ravel(), sketch.hinged.ravel(), len(places))
        whole = (hinges > 0) & (members - hinges <= np.where(members == 2, ~sketch.held[2], 0))
        beside = sketch.axis[:, [0, -1]] + 0.055 * self.inch * sketch.tangent[:, [0, -1]] * [
            [1],
            [-1],
        ]
        single = (
            sketch.hinged
            & ~whole[sketch.ends]
            & (~sketch.pinned | (bool(design) and self.spacing > 0.35))
        )
        rings = np.concatenate([places[whole], beside[single.T]])
        shortest = self.spacing
        if len(rings) and (shortest > 0.12 or len(rings) < 20):
            self.marks(
                rings, "o", markersize=np.clip(12 * shortest, 2, 3.6),
                markerfacecolor="white", markeredgecolor=style.INK, markeredgewidth=0.6, zorder=4,
            )  # fmt: skip

    def label(
        self, text: str, place: np.ndarray, towards: Any, roam: Any = False, **look: Any
    ) -> bool:
        """Write beside a point, as near to this direction as there is room. False if none.

        A name may `roam` further than a value, which must not be taken for a neighbour's.
        """
        half = np.array([0.031 * len(text) + 0.02, 0.055])
        start = np.arctan2(towards[1], towards[0])
        turns = np.array([0, 1, -1, 2, -2, 4, 3, -3][: 8 if roam else 5]) * np.pi / 4
        for reach in (0.04, 0.08, 0.13, 0.2, 0.28)[: 5 if roam else 3]:
            for turn in turns:
                way = np.array([np.cos(start + turn), np.sin(start + turn)])
                shift = way * reach + half * way / np.abs(way).max()
                centre = (place - self.corner) / self.inch + shift
                if (centre < half).any() or (centre + half > self.size).any():
                    continue
                (x0, y0), (x1, y1) = (np.array([centre - half, centre + half]) / _CELL).astype(int)
                if not (box := self._inked[x0 : x1 + 1, y0 : y1 + 1]).any():
                    box[:] = True
                    x, y = place + shift * self.inch
                    self.figure.text(
                        x, y, text, ha="center", va="center", size=7, **look | self._place
                    )
                    return True
        return False

    def title(self, text: str) -> None:
        x, y = self.corner + self.inch * np.array([0, self.size[1] + 0.05])
        self.figure.text(x, y, style.short(text, int(self.size[0] * 15)), size=8.5, **self._place)

    def _ink(self, lines: np.ndarray) -> None:
        cells = (lines - self.corner) / self.inch / _CELL
        start, step = cells[..., :-1, :].reshape(-1, 2), np.diff(cells, axis=-2).reshape(-1, 2)
        counts = np.nan_to_num(norm(step)).clip(0, 500).astype(int) + 2
        index = np.repeat(np.arange(len(counts)), counts)
        shares = (np.arange(len(index)) - (counts.cumsum() - counts)[index]) / (counts[index] - 1)
        points = start[index] + shares[:, None] * step[index]
        x, y = points[((points >= 0) & (points < self._inked.shape)).all(1)].astype(int).T
        self._inked[x, y] = True


def views(
    sketch: Sketch,
    count: int = 1,
    *,
    pad: float = 0.45,
    small: Any = False,
    also: Sequence[np.ndarray] = (),
    **spacing: float,
) -> tuple[Figure, list[View]]:
    """Panels at one scale, side by side if the structure is tall or `small` ones will do.

    Each holds the structure and the points `also`, with `pad` inches to spare all round.
    """
    points = np.concatenate([each.reshape(-1, 2) for each in (sketch.outlines, *also)])
    low, high = points.min(0), points.max(0)
    width, height = np.maximum(high - low, 1e-6 * (high - low).max())
    steps = (0.0, 0.35) if small else (0.55 if count == 3 else 0.42, 0.95)
    columns = min(count, 1 + sum(height / width > step for step in steps))
    spacing = {"left": 0.1, "right": 0.1, "top": 0.25, "bottom": 0.05} | spacing
    spacing = {"gap": 0.25, "across": 0.1} | spacing
    page = style.WIDTH - spacing["left"] - spacing["right"]
    across = (page + spacing["across"]) / columns - spacing["across"]
    rows = -(-count // columns)
    tallest = min(_TALLEST, 8.4 / rows - 0.25)
    inch = max(width / (across - 2 * pad), height / max(tallest - 2 * pad, 0.5))
    heights = [height / inch + 2 * pad] * rows
    figure, boxes = style.layout(heights, columns, **spacing)
    return figure, [View(figure, box, sketch, (low + high) / 2, inch) for box in boxes[:count]]


def legible(sketch: Sketch, points: np.ndarray) -> Sketch:
    """The sketch, with its heights exaggerated by a round factor if these points lie too flat."""
    width, height = np.ptp(points.reshape(-1, 2), axis=0)
    if not 1e-4 * width < height < width / 25:
        return sketch
    factors = np.outer([1, 10, 100, 1000], [1, 2, 5]).ravel()
    return sketch.stretched(float(factors[factors <= width / height / 9].max()))


def exaggeration(sketch: Sketch) -> str:
    """A sentence for the caption, if one is due."""
    return f" Heights are drawn {sketch.stretch:g} times too large." * (sketch.stretch != 1)


def _holds(sketch: Sketch, joint: int) -> tuple[list[bool], list[bool]]:
    return sketch.held[:, joint].tolist(), sketch.sprung[:, joint].tolist()


def _symbol(held: list[bool], sprung: list[bool]) -> list[np.ndarray]:
    """The lines of a support in its own axes, about the joint."""

    def ground(depth: float) -> list[np.ndarray]:
        return [np.array(line) - (0, depth) for line in _GROUND]

    if all(held):
        return ground(0)
    lines = [np.array(_SQUARE)] * held[2] + [np.array(_SPIRAL)] * sprung[2]
    if held[0] and held[1]:
        return [*lines, np.array(_TRIANGLE), *ground(1.2)]
    roller = [np.array(_TRIANGLE), np.array([(-1, -1.2), (1, -1.2)]), *ground(1.55)]
    spring = [np.array(_ZIGZAG), *ground(1.7)]
    sideways, upright = (roller * held[k] + spring * sprung[k] for k in (0, 1))
    return lines + upright + [-turned(line) for line in sideways]
