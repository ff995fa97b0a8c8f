"""The course of a search."""

import numpy as np
from jaxtyping import Float
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rkopt.report.figures import style
from rkopt.report.units import labelled, largest

_MOST_MARKED = 59
"""The iterations of a longer search get no dots."""
_LOGARITHMIC_RATIO = 30
"""Positive values that range more widely get a logarithmic axis."""


def convergence_figure(
    name: str,
    unit: str,
    objective: Float[np.ndarray, " steps"],
    utilisation: Float[np.ndarray, " steps"],
) -> Figure:
    """The objective, which has this name and SI unit, and the worst utilisation at each step."""
    figure, (left, right) = style.panels([1.4], 2, top=0.15)
    scale, label = labelled(name, objective, unit)
    _plot(left, objective / scale, label)
    _plot(right, utilisation, "worst utilisation")
    right.axhline(1, **style.LIMIT)
    return figure


def _plot(axes: Axes, values: Float[np.ndarray, " steps"], label: str) -> None:
    axes.plot(values, marker="." if len(values) <= _MOST_MARKED else "", markersize=4)
    axes.set(xlabel="iteration", ylabel=label)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.locator_params("y", nbins=4)
    least = np.nanmin(values)
    if 0 < _LOGARITHMIC_RATIO * least < largest(values):
        # The panel is low, so it is ticked as sparsely as one with twenty times the range.
        style.logarithmic(axes.yaxis, float(20 * largest(values) / least))
