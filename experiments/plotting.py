"""The look of the studies' figures: page width, fixed margins, and inks that survive greyscale.

It matches rkopt's reports, whose own style is private.
"""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

WIDTH = 7.0
"""In inches: the text width of an A4 page."""

INK = "#1b1f24"
GREY = "#7d858c"
PALE = "#dde1e5"
BLUE = "#17508c"
ORANGE = "#e08a1e"
RED = "#b3261e"
SERIES = [
    {"color": BLUE, "linestyle": "-"},
    {"color": ORANGE, "linestyle": "--"},
    {"color": "#2e7d5b", "linestyle": "-."},
    {"color": INK, "linestyle": ":"},
    {"color": "#9a62b3", "linestyle": (0, (6, 1.5, 1, 1.5, 1, 1.5))},
    {"color": GREY, "linestyle": (0, (9, 2))},
]
"""Lines that differ in dashes as well as in colour."""
LIMIT = {"color": RED, "linestyle": (0, (1, 1)), "linewidth": 1.3}

_DPI = 160
_MARGINS = {"left": 0.75, "right": 0.25, "bottom": 0.5}  # inches
_SETTINGS = {
    "figure.dpi": _DPI,
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "text.color": INK,
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(
        color=[look["color"] for look in SERIES],
        linestyle=[look["linestyle"] for look in SERIES],
    ),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "xtick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.color": GREY,
    "ytick.labelcolor": INK,
}


@contextmanager
def styled() -> Iterator[None]:
    """Decorate the function that builds and saves a figure with `@styled()`."""
    with mpl.rc_context():
        mpl.rcdefaults()  # a reader's own settings would change the manual's figures
        mpl.rcParams.update(_SETTINGS)
        yield


def panels(
    heights: Sequence[float],
    columns: int = 1,
    *,
    top: float = 0.35,
    gap: float = 0.6,
    across: float = 0.75,
) -> tuple[Figure, list[Axes]]:
    """A figure of page width with rows of axes of these heights, listed row by row.

    All is in inches: the margin at the `top`, the `gap` between rows and that `across` columns.
    """
    height = top + sum(heights) + gap * (len(heights) - 1) + _MARGINS["bottom"]
    room = WIDTH - _MARGINS["left"] - _MARGINS["right"]
    width = (room - across * (columns - 1)) / columns
    figure = Figure((WIDTH, height))
    bottom = height - top + gap
    for row in heights:
        bottom -= row + gap
        for column in range(columns):
            left = _MARGINS["left"] + column * (width + across)
            figure.add_axes((left / WIDTH, bottom / height, width / WIDTH, row / height))
    return figure, figure.axes


def legend(axes: Axes, entries: Sequence[tuple[Artist, str]], columns: int) -> None:
    """Pairs of an artist and its name, above the axes, where they hide nothing."""
    handles, names = zip(*entries, strict=True)
    axes.legend(
        handles,
        names,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=columns,
        borderaxespad=0.1,
        borderpad=0.2,
        columnspacing=1.3,
        handlelength=2.4,
        handletextpad=0.5,
    )


def png(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=_DPI)
    return file.getvalue()
