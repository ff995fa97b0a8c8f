"""The look that all figures share: page width, fixed margins, and inks that survive greyscale.

Importing this imports matplotlib, so the rest of the package does it only when it draws.
"""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import takewhile
from typing import Any, NamedTuple, TypeAlias

import matplotlib as mpl
import numpy as np
from jaxtyping import Float, UInt8
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import YAxis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator
from PIL import Image

from rkopt.report.text.page import Picture
from rkopt.report.units import number

Figures: TypeAlias = dict[str, tuple[str, Figure]]
"""By the stem of its file, each figure's caption and the figure."""

Look: TypeAlias = dict[str, Any]
"""Keywords for matplotlib's artists."""

LegendEntry: TypeAlias = tuple[Artist, str]

WIDTH = 7.0
"""In inches: the text width of an A4 page."""
INK = "#1b1f24"
GREY = "#7d858c"
PALE = "#dde1e5"
BLUE = "#17508c"
ORANGE = "#e08a1e"
RED = "#b3261e"
LIGHT_BLUE = "#9dbbdc"
LIGHT_ORANGE = "#fbe3c0"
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

LETTERS_PER_INCH = 15

_DPI = 160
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
    "axes.prop_cycle": cycler(
        color=[series["color"] for series in SERIES],
        linestyle=[series["linestyle"] for series in SERIES],
    ),
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "axes.axisbelow": True,
    "hatch.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "text.color": INK,
    "axes.labelcolor": INK,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
}


class Spacing(NamedTuple):
    """The margins of a figure and the room between its panels, in inches."""

    left: float = 0.75
    right: float = 0.25
    top: float = 0.35
    bottom: float = 0.5
    gap: float = 0.6
    """Between rows."""
    across: float = 0.75
    """Between columns."""


class PanelBox(NamedTuple):
    """Where a panel lies on its figure, in inches."""

    left: float
    bottom: float
    width: float
    height: float


@contextmanager
def styled() -> Iterator[None]:
    """Build figures within this, or decorate the function that builds them with `@styled()`."""
    with mpl.rc_context(_SETTINGS):
        yield


def panels(
    heights: Sequence[float], columns: int = 1, count: int | None = None, **spacing: float
) -> tuple[Figure, list[Axes]]:
    """A figure of page width with rows of axes of these heights, listed row by row.

    Only the first `count` are made, if it is given. Heights are in inches, and `spacing` takes
    the fields of `Spacing`.
    """
    figure, boxes = layout(heights, columns, **spacing)
    return figure, [add_axes(figure, box) for box in boxes[:count]]


def layout(
    heights: Sequence[float], columns: int, **spacing: float
) -> tuple[Figure, list[PanelBox]]:
    """An empty figure, and where its panels go. A layout engine would draw everything twice."""
    room = Spacing(**spacing)
    figure_height = room.top + sum(heights) + room.gap * (len(heights) - 1) + room.bottom
    width = (WIDTH - room.left - room.right - room.across * (columns - 1)) / columns
    boxes = []
    bottom = figure_height - room.top + room.gap
    for height in heights:
        bottom -= height + room.gap
        for column in range(columns):
            left = room.left + column * (width + room.across)
            boxes.append(PanelBox(left, bottom, width, height))
    return Figure((WIDTH, figure_height)), boxes


def add_axes(figure: Figure, box: PanelBox) -> Axes:
    fractions = np.array(box) / np.tile(figure.get_size_inches(), 2)
    return figure.add_axes(tuple(fractions))


def inches(axes: Axes) -> Float[np.ndarray, " 2"]:
    """The width and the height of the axes."""
    return np.array(axes.bbox.size) / axes.figure.dpi


def legend(axes: Axes, entries: Sequence[LegendEntry], columns: int = 6, lift: float = 0.0) -> None:
    """Pairs of an artist and its name, `lift` inches above the axes, where they hide nothing."""
    handles, names = zip(*entries, strict=True)
    _, height = inches(axes)
    # matplotlib may drop a label that starts with an underscore, so the text is set afterwards.
    box = axes.legend(
        handles,
        ["-"] * len(names),
        loc="lower right",
        bbox_to_anchor=(1, 1 + lift / height),
        ncols=columns,
        borderaxespad=0.1,
        borderpad=0.2,
        columnspacing=1.3,
        handlelength=2.4,
        handletextpad=0.5,
    )
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set_text(name)


def logarithmic(axis: YAxis, ratio: float) -> None:
    """For values that range over this ratio. matplotlib's own labels would need mathtext."""
    axis.axes.set_yscale("log")
    steps = (1, 2, 5) if ratio < 2000 else (1,)
    axis.set_major_locator(LogLocator(subs=steps, numticks=12))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
    axis.axes.minorticks_off()


def short(name: str, most: int = 24) -> str:
    """A user's name on one line, with its middle left out if it is long."""
    name = " ".join(name.split())
    if len(name) <= most:
        return name
    head = name[: most // 2]
    tail = name[-(most - 1) // 2 :]
    return f"{head}…{tail}"


def wrapped(label: str, room: float) -> str:
    """An axis label in lines that fit so many inches."""
    return "\n".join(textwrap.wrap(label, max(int(room * LETTERS_PER_INCH), 8)))


def pictures(figures: Figures, wanted: Callable[[], bool] = lambda: True) -> dict[str, Picture]:
    """The figures drawn, each with its caption, for as long as they are `wanted`."""
    images = pngs(takewhile(lambda _: wanted(), (figure for _, figure in figures.values())))
    return {
        stem: Picture(caption, image)
        for (stem, (caption, _)), image in zip(figures.items(), images, strict=False)
    }


def png(figure: Figure) -> bytes:
    """The figure, drawn once."""
    return pngs([figure])[0]


@styled()
def pngs(figures: Iterable[Figure]) -> list[bytes]:
    """Each figure is compressed in a thread while the next is drawn."""
    with ThreadPoolExecutor(1) as pool, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return list(pool.map(_compressed, map(_pixels, figures)))


def _pixels(figure: Figure) -> UInt8[np.ndarray, "rows columns rgba"]:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())


def _compressed(pixels: UInt8[np.ndarray, "rows columns rgba"]) -> bytes:
    file = io.BytesIO()
    image = Image.fromarray(pixels).convert("RGB")
    image.save(file, "png", compress_level=3, dpi=(_DPI, _DPI))
    return file.getvalue()
