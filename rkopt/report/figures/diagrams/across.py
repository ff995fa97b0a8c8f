"""What loads across the plane do, drawn on the elevation."""

import numpy as np
from jaxtyping import Float

from rkopt.mechanics.frames.dofs import LATERAL_MOMENT, SHEAR, TORQUE
from rkopt.report.figures import style
from rkopt.report.figures.diagrams.force_panel import draw_force
from rkopt.report.figures.view import exaggeration, views
from rkopt.report.sketch import MemberMask, Sketch
from rkopt.report.units import labelled, largest
from rkopt.structures.frames.response_across import ResponseAcross

_ROUNDING = 1e-5
"""Of the largest value: a smaller one is not drawn."""
_CAPTION = (
    "Least and greatest effects of the loads across the plane, each taken alone. Positive values"
    " are shaded light: a sway towards the viewer, and a moment that stretches the near face."
    " Dots mark what holds it across the plane."
)


def across_figures(sketch: Sketch, across: ResponseAcross, bars: MemberMask) -> style.Figures:
    """A panel for each of the lateral moment, the torque and the sway that is not zero."""
    moments = _cleaned(np.asarray(across.extremes.envelope)[:, [LATERAL_MOMENT, TORQUE]])
    every = [
        ("Lateral moment Ml", moments[:, 0], "N*m"),
        ("Torque T", moments[:, 1], "N*m"),
        ("Sway uz", _cleaned(np.asarray(across.extremes.sway)), "m"),
    ]
    shown = [each for each in every if each[1].any() and np.isfinite(each[1]).all()]
    if not shown:
        return {}
    held = np.asarray(across.places).T[np.asarray(across.held)] * (1, sketch.stretch)
    figure, panels = views(sketch, len(shown), pad=0.45)
    for view, (name, curves, unit) in zip(panels, shown, strict=True):
        scale, title = labelled(name, curves, unit)
        # Like V, each keeps its sign when a member is reversed.
        draw_force(view, title, curves / scale, bars, SHEAR)
        view.marks(held, "o", color=style.ORANGE, markersize=3.5, zorder=6)
    return {"across": (_CAPTION + exaggeration(sketch), figure)}


def _cleaned(values: Float[np.ndarray, "*curves"]) -> Float[np.ndarray, "*curves"]:
    return np.where(np.abs(values) > _ROUNDING * largest(values), values, 0.0)
