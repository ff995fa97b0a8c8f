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
_OVER_COMBINATIONS = "Least and greatest forces under any combination, each taken alone."
_BY_COMBINATION = "Least and greatest {} under each combination."
_MOST_COMBINATIONS = 8
_SIGNS = (
    " N and V are positive above a member, or to the left of a post, and shaded light. N is"
    " positive in tension and V when it turns a piece clockwise. M stands on the side in tension."
)
_BARS = " A bar's width shows its force: dark in compression, light in tension."


def force_figures(
    sketch: Sketch, response: FrameResponse, bars: MemberMask, both: bool
) -> style.Figures:
    """Of a model with no combinations: N, V and M under the sum of the loads.

    Envelopes that differ replace it, unless `both`.
    """
    total = np.asarray(response.cases["total"].forces)[None]
    envelope = np.asarray(response.envelope)
    diagrams = _ForceDiagrams.of(sketch, np.concatenate([total, envelope]), bars)
    differ = diagrams.differ(envelope, total)
    figures: style.Figures = {}
    if both or not differ:
        figures |= diagrams.figure("forces", _TOTAL, total)
    if differ:
        figures |= diagrams.figure("force_envelopes", _ENVELOPES, envelope)
    return figures


def combination_figures(sketch: Sketch, response: FrameResponse, bars: MemberMask) -> style.Figures:
    """The main force under each combination, and the envelopes of N, V and M over them all."""
    by_name = {name: np.asarray(each.envelope) for name, each in response.combinations.items()}
    envelope = np.asarray(response.envelope)
    diagrams = _ForceDiagrams.of(sketch, np.concatenate([envelope, *by_name.values()]), bars)
    if not diagrams.differ(envelope[:1], envelope[1:]) and np.isfinite(envelope).all():
        return diagrams.figure("forces", f"Forces under {', '.join(by_name)}.", envelope[:1])
    panels = diagrams.by_combination(by_name)
    return panels | diagrams.figure("force_envelopes", _OVER_COMBINATIONS, envelope)


class _ForceDiagrams(NamedTuple):
    """What all the diagrams of one design share."""

    sketch: Sketch
    every_curve: _ForceCurves
    """They choose the units."""
    noise: Float[np.ndarray, "dofs 1 1"]
    bars: MemberMask

    @classmethod
    def of(cls, sketch: Sketch, every_curve: _ForceCurves, bars: MemberMask) -> "_ForceDiagrams":
        noise = _noise(sketch, every_curve)
        # A pinned member that never bends is drawn as a bar, whatever its section.
        bent = (np.abs(every_curve) > noise)[:, [SHEAR, MOMENT]].any((0, 1, 3))
        return cls(sketch, every_curve, noise, bars | (sketch.pinned & ~bent))

    def differ(self, first: _ForceCurves, second: _ForceCurves) -> bool:
        """A curve that does not exist, because equilibrium is lost, differs from any."""
        return not (np.abs(first - second) <= self.noise).all()

    def cleaned(self, curves: _ForceCurves) -> _ForceCurves:
        """With zero for rounding, and for what does not exist."""
        return np.where(np.abs(curves) > self.noise, curves, 0.0)

    def figure(self, stem: str, caption: str, curves: _ForceCurves) -> style.Figures:
        curves = self.cleaned(curves)
        if not curves.any():
            return {}
        figure = _force_figure(self.sketch, curves, self.bars, self.every_curve)
        return {stem: (caption + _how_to_read(self.sketch, curves, self.bars), figure)}

    def by_combination(self, envelopes: Mapping[str, _ForceCurves]) -> style.Figures:
        """M under each, all at one scale; N if nothing but bars bends."""
        cleaned = {name: self.cleaned(curves) for name, curves in envelopes.items()}
        shown = dict([item for item in cleaned.items() if item[1].any()][:_MOST_COMBINATIONS])
        if not shown:
            return {}
        forces = np.concatenate(list(shown.values()))
        component = MOMENT if forces[:, MOMENT, ~self.bars].any() else NORMAL
        caption = _BY_COMBINATION.format(_SECTION_FORCES[component].name.lower())
        if len(shown) < len(envelopes):
            caption += f" {len(shown)} of {len(envelopes)} are shown."
        only = forces * (np.arange(PLANE.count) == component)[:, None, None]
        caption += _how_to_read(self.sketch, only, self.bars)
        return {"forces": (caption, self._panels(shown, component))}

    def _panels(self, shown: Mapping[str, _ForceCurves], component: int) -> Figure:
        peak = max(largest(curves[:, component]) for curves in shown.values()) or 1.0
        unit = _SECTION_FORCES[component].unit
        scale, label = labelled(PLANE.forces[component], self.every_curve[:, component], unit)
        figure, panels = views(self.sketch, len(shown), pad=0.42, small=len(shown) > 3)
        for view, (name, curves) in zip(panels, shown.items(), strict=True):
            values = curves[:, component]
            share = largest(values) / peak or 1.0
            title = f"{style.short(name, 18)}, {label}"
            draw_force(view, title, values / scale, self.bars, component, share)
        return figure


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
