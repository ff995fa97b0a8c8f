"""Which diagrams of N, V and M a frame gets: under its loads, and after each stage."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
from jaxtyping import Array, Bool, Float
from matplotlib.figure import Figure

from rkopt.mechanics.frames.dofs import CHORD_FORCE, END_MOMENTS, MOMENT, NORMAL, PLANE, SHEAR
from rkopt.report.figures import style
from rkopt.report.figures.diagrams.force_panel import draw_force
from rkopt.report.figures.view import View, exaggeration, views
from rkopt.report.sketch import MemberMask, Sketch, StationValues
from rkopt.report.units import labelled, largest
from rkopt.structures.frames.response import FrameResponse

_ForceCurves: TypeAlias = Float[np.ndarray, "_curves dofs members stations"]
"""N, V and M, in SI: one curve for a load case, and the least and the greatest for an envelope."""


class _SectionForce(NamedTuple):
    name: str
    unit: str


_SECTION_FORCES = {
    NORMAL: _SectionForce("Axial force", "N"),
    SHEAR: _SectionForce("Shear force", "N"),
    MOMENT: _SectionForce("Bending moment", "N*m"),
}
_ROUNDING = 1e-7
"""Of the largest force: a smaller one is not drawn."""
_STAGE_ROUNDING = 1e-6
"""The same in a stage, of the largest value in any stage."""

_TOTAL = "Forces under the sum of the loads that have one position."
_ENVELOPES = "Least and greatest forces under any arrangement of the loads, each taken alone."
_SIGNS = (
    " N and V are positive above a member, or to the left of a post, and shaded light. N is"
    " positive in tension and V when it turns a piece clockwise. M stands on the side in tension."
)
_BARS = " A bar's width shows its force: dark in compression, light in tension."


def force_figures(
    sketch: Sketch, response: FrameResponse, bars: MemberMask, both: bool
) -> style.Figures:
    """N, V and M under the sum of the loads. Envelopes that differ replace it, unless `both`."""
    total = np.asarray(response.cases["total"].forces)[None]
    envelope = np.asarray(response.envelope)
    every_curve = np.concatenate([total, envelope])
    noise = _noise(sketch, every_curve)

    wanted = {}
    differ = (np.abs(envelope - total) > noise).any()
    if both or not differ:
        wanted["forces"] = (_TOTAL, total)
    if differ:
        wanted["force_envelopes"] = (_ENVELOPES, envelope)

    # A pinned member that never bends is drawn as a bar, whatever its section.
    unbent = (np.abs(every_curve) <= noise)[:, [SHEAR, MOMENT]].all((0, 1, 3))
    bars = bars | (sketch.pinned & unbent)

    figures = {}
    for stem, (caption, curves) in wanted.items():
        curves = np.where(np.abs(curves) > noise, curves, 0.0)
        if curves.any():
            figure = _force_figure(sketch, curves, bars, every_curve)
            figures[stem] = (caption + _how_to_read(sketch, curves, bars), figure)
    return figures


def stage_figure(
    sketch: Sketch,
    stages: Mapping[
        str,
        tuple[Bool[np.ndarray, "dofs members"], Float[Array | np.ndarray, "dofs members stations"]],
    ],
) -> Figure:
    """M after each stage, all at one scale; N if nothing bends.

    Each stage has the basic forces that its members carry, and their N, V and M.
    """
    figure, panels = views(sketch, len(stages), pad=0.42, small=len(stages) > 3)
    forces = np.array([stage_forces for _, stage_forces in stages.values()])
    least_moment = _ROUNDING * largest(forces[:, NORMAL]) * panels[0].inch
    component = MOMENT if largest(forces[:, MOMENT]) > least_moment else NORMAL
    shown = forces[:, component]
    peak = largest(shown)
    scale, label = labelled(PLANE.forces[component], shown, _SECTION_FORCES[component].unit)

    for view, name, values in zip(panels, stages, shown, strict=True):
        active_forces, _ = stages[name]
        title = f"{style.short(name, 18)}, {label}"
        _draw_stage(view, title, active_forces, values / scale, peak / scale, component)
    return figure


def _draw_stage(
    view: View,
    title: str,
    active_forces: Bool[np.ndarray, "dofs members"],
    values: StationValues,
    peak: float,
    component: int,
) -> None:
    """The members that stand in one stage. `peak` is the largest value of any stage."""
    standing = active_forces[CHORD_FORCE]
    view.sketch = view.sketch._replace(hinged=~active_forces[END_MOMENTS]).only(standing)
    values = values[standing]
    values = np.where(np.abs(values) > _STAGE_ROUNDING * peak, values, 0.0)
    share = 0.8 * largest(values) / peak if values.any() else 1.0
    draw_force(view, title, values[None], view.sketch.pinned, component, share)


def _noise(sketch: Sketch, curves: _ForceCurves) -> Float[np.ndarray, "dofs 1 1"]:
    """What counts as zero. Moments compare with forces through the size of the structure."""
    true_points = sketch.axis.reshape(-1, 2) / (1, sketch.stretch)
    lever = np.ones((PLANE.count, 1, 1))
    lever[MOMENT] = np.ptp(true_points, axis=0).max()
    return _ROUNDING * lever * max(largest(curves / lever), 1.0)


def _force_figure(
    sketch: Sketch, curves: _ForceCurves, bars: MemberMask, every_curve: _ForceCurves
) -> Figure:
    """A panel for each force that is not zero. `every_curve` chooses the units, for all figures."""
    components = [component for component in _SECTION_FORCES if curves[:, component].any()]
    figure, panels = views(sketch, len(components), pad=0.3 if bars.all() else 0.45)
    for component, view in zip(components, panels, strict=True):
        force = _SECTION_FORCES[component]
        symbol = PLANE.forces[component]
        name = f"{force.name} {symbol}" if view.box.width > 3 else symbol
        scale, title = labelled(name, every_curve[:, component], force.unit)
        draw_force(view, title, curves[:, component] / scale, bars, component)
    return figure


def _how_to_read(sketch: Sketch, curves: _ForceCurves, bars: MemberMask) -> str:
    """The rest of a caption."""
    words = ""
    if curves[:, [SHEAR, MOMENT]].any() or not bars.all():
        words += _SIGNS
    if bars.any():
        words += _BARS
    return words + exaggeration(sketch)
