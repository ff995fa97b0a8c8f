"""The look that all figures share: page width, fixed margins, and inks that survive greyscale.

Importing this imports matplotlib, so the rest of the package does it only when it draws.
"""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeAlias

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator
from PIL import Image

from rkopt.report.units import number

Figures: TypeAlias = dict[str, tuple[str, Figure]]
"""By the stem of its file, each figure's caption and the figure."""

Look: TypeAlias = dict[str, Any]
"""Keywords for matplotlib's artists."""

WIDTH = 7.0
"""In inches: the text width of an A4 page."""
INK, GREY, PALE = "#1b1f24", "#7d858c", "#dde1e5"
BLUE, ORANGE, RED = "#17508c", "#e08a1e", "#b3261e"
LIGHT_BLUE, LIGHT_ORANGE = "#9dbbdc", "#fbe3c0"
SERIES: list[Look] = [
    {"color": BLUE, "linestyle": "-"},
    {"color": ORANGE, "linestyle": "--"},
    {"color": "#2e7d5b", "linestyle": "-."},
    {"color": INK, "linestyle": ":"},
    {"color": "#9a62b3", "linestyle": (0, (6, 1.5, 1, 1.5, 1, 1.5))},
    {"color": GREY, "linestyle": (0, (9, 2))},
]
"""Lines that differ in dashes as well as in colour."""
TAG: Look = {"facecolor": "white", "linewidth": 0, "pad": 1}
"""The box behind a label that must stand on a line."""
LIMIT: Look = {"color": RED, "linestyle": (0, (1, 1)), "linewidth": 1.3}

_DPI = 160
_SPACING = {"left": 0.75, "right": 0.25, "top": 0.35, "bottom": 0.5, "gap": 0.6, "across": 0.75}
_SETTINGS: Any = {
    "figure.dpi": _DPI,
    "figure.facecolor": "white",
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.family": "DejaVu Sans",
    "font.size": 8,
    # Users' names are plain text, whatever dollar signs they hold.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.facecolor": "white",
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # spares a search for room
    "axes.prop_cycle": cycler(**{k: [s[k] for s in SERIES] for k in SERIES[0]}),
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "axes.axisbelow": True,
    "hatch.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"], INK),
}


@contextmanager
def styled() -> Iterator[None]:
    """Build figures within this, or decorate the function that builds them with `@styled()`."""
    with mpl.rc_context(_SETTINGS):
        yield


def panels(
    heights: Sequence[float], columns: int = 1, count: int | None = None, **spacing: float
) -> tuple[Figure, list[Axes]]:
    """A figure of page width with rows of axes of these heights, listed row by row.

    Only the first `count` are made, if it is given. All is in inches: `gap` between rows,
    `across` between columns, and the margins `left`, `right`, `top` and `bottom`.
    """
    figure, boxes = layout(heights, columns, **spacing)
    return figure, [add_axes(figure, box) for box in boxes[:count]]


def layout(heights: Sequence[float], columns: int, **spacing: float) -> tuple[Figure, list[Any]]:
    """Each panel's left, bottom, width and height. A layout engine would draw everything twice."""
    left, right, top, bottom, gap, across = (_SPACING | spacing).values()
    height = top + sum(heights) + gap * (len(heights) - 1) + bottom
    width = (WIDTH - left - right - across * (columns - 1)) / columns
    boxes, level = [], height - top + gap
    for row in heights:
        level -= row + gap
        boxes += [
            np.array([left + k * (width + across), level, width, row]) for k in range(columns)
        ]
    return Figure((WIDTH, height)), boxes


def add_axes(figure: Figure, box: Any) -> Axes:
    """At this left, bottom, width and height in inches."""
    return figure.add_axes(tuple(box / np.tile(figure.get_size_inches(), 2)))


def inches(axes: Axes) -> np.ndarray:
    """The width and the height of the axes."""
    return np.array(axes.bbox.size) / axes.figure.dpi


def legend(axes: Axes, entries: Sequence[Any], columns: int = 6, lift: float = 0.0) -> None:
    """Pairs of an artist and its name, `lift` inches above the axes, where they hide nothing."""
    corner = (1, 1 + lift / inches(axes)[1])
    handles, names = zip(*entries, strict=True)
    # matplotlib may drop a label that starts with an underscore, so the text is set afterwards.
    box = axes.legend(
        handles, ["-"] * len(names), loc="lower right", bbox_to_anchor=corner, ncols=columns,
        borderaxespad=0.1, borderpad=0.2, columnspacing=1.3, handlelength=2.4, handletextpad=0.5,
    )  # fmt: skip
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set_text(name)


def logarithmic(axis: Any, ratio: float) -> None:
    """For values that range over this ratio. matplotlib's own labels would need mathtext."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if ratio < 2000 else (1,), numticks=12))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
    axis.axes.minorticks_off()


def short(name: str, most: int = 24) -> str:
    """A user's name on one line, with its middle left out if it is long."""
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-(most - 1) // 2 :]}"


def wrapped(label: str, room: float) -> str:
    """An axis label in lines that fit so many inches."""
    return "\n".join(textwrap.wrap(label, max(int(room * 15), 8)))


def png(figure: Figure) -> bytes:
    """The figure, drawn once."""
    return pngs([figure])[0]


@styled()
def pngs(figures: Sequence[Figure]) -> list[bytes]:
    """Each figure is compressed in a thread while the next is drawn."""
    with ThreadPoolExecutor(1) as pool, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return list(pool.map(_compressed, map(_pixels, figures)))


def _pixels(figure: Figure) -> np.ndarray:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())


def _compressed(pixels: np.ndarray) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).convert("RGB").save(file, "png", compress_level=3, dpi=(_DPI, _DPI))
    return file.getvalue()
