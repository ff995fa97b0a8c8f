"""How near each member comes to its limits."""

import numpy as np
from jaxtyping import Float
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from rkopt.report.figures import style
from rkopt.report.figures.diagrams.room import MOST_LABELS, is_crowded, label_place
from rkopt.report.figures.view import View, views
from rkopt.report.sketch import Points, Sketch, StationValues
from rkopt.report.vectors import turned
from rkopt.search.result import TOLERANCE

BAND_INKS = ("#f6dd9c", "#b4cf8e", "#5fae9f", "#2f77a8", "#14295e")
"""From light to dark, so that they keep their order in grey."""
_FAILS = 1 + TOLERANCE
_BANDS = (0, 0.25, 0.5, 0.75, 0.9, _FAILS)
_SAME = 1e-3
"""Utilisations that differ by less count as equal."""
_COLOUR_BAR = style.PanelBox(left=2.1, bottom=0.42, width=2.8, height=0.1)


def utilisation_figure(sketch: Sketch, utilisation: StationValues) -> Figure:
    """Members coloured from light to dark, with a cross wherever a limit fails.

    A member that has no check has a utilisation of NaN, and stays grey.
    """
    figure, (view,) = views(sketch, pad=0.3, top=0.05, bottom=0.6)
    view.structure()
    checked = np.isfinite(utilisation).all(1)
    axis = sketch.axis[checked]
    values = utilisation[checked]
    if np.ptp(values, axis=1).max() <= _SAME and sketch.pinned[checked].all():
        # Bars are drawn whole.
        axis = axis[:, [0, -1]]
        values = values[:, [0, -1]]

    coloured = _colour_members(view, axis, values)
    _mark_peaks(view, axis, values)
    figure.colorbar(
        coloured,
        style.add_axes(figure, _COLOUR_BAR),
        orientation="horizontal",
        extend="max",
        label="utilisation (1 is at the limit)",
        format="%.2g",
    )
    return figure


def _colour_members(view: View, axis: Points, values: StationValues) -> LineCollection:
    """Each segment by the higher of its ends. The highest lie on top."""
    segments = np.stack([axis[:, :-1], axis[:, 1:]], 2).reshape(-1, 2, 2)
    peaks = np.maximum(values[:, :-1], values[:, 1:]).ravel()
    order = np.argsort(peaks)
    # In a crowd of thin lines, those near their limit are thickened.
    thickening = max(1 - view.weight, 0) * peaks[order].clip(0, 1) ** 2
    inks = ListedColormap(BAND_INKS).with_extremes(over=style.RED, under=BAND_INKS[0])
    return view.lines(
        segments[order],
        array=peaks[order],
        cmap=inks,
        norm=BoundaryNorm(_BANDS, inks.N),
        linewidth=4 * (view.weight + thickening),
        capstyle="round",
        zorder=2.5,
    )


def _mark_peaks(view: View, axis: Points, values: StationValues) -> None:
    """Write each member's highest value, and cross those that fail."""
    places = _peak_places(axis, values)
    peaks = values.max(1)
    view.marks(
        places[peaks > _FAILS],
        "x",
        color=style.INK,
        markersize=2 + 5 * view.weight,
        markeredgewidth=0.8,
        zorder=6,
    )
    most = 1 if is_crowded(view) else MOST_LABELS
    for member in np.argsort(-peaks)[:most]:
        above = turned(axis[member, -1] - axis[member, 0])
        view.label(f"{peaks[member]:z.2f}", places[member], above)


def _peak_places(axis: Points, values: StationValues) -> Float[np.ndarray, "members 2"]:
    """Of the stations that share a member's highest value, the one nearest to its middle."""
    at_peak = values >= values.max(1, keepdims=True) - _SAME
    from_middle = np.abs(np.linspace(-1, 1, values.shape[1]))
    stations = np.argmin(from_middle + np.where(at_peak, 0, 2), axis=1)
    even = at_peak.all(1, keepdims=True)
    return np.where(even, label_place(axis), axis[np.arange(len(axis)), stations])
