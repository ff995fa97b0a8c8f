"""The figures of an arch or a frame, each with its caption."""

from typing import cast

import numpy as np
from jaxtyping import ArrayLike, Float

from rkopt.loads.cases import frame_loads
from rkopt.mechanics.frames.dofs import TRANSLATIONS
from rkopt.model.limits import Limits
from rkopt.report.figures import design, diagrams, style
from rkopt.report.figures.loads import MOST_LOADS, load_figure
from rkopt.report.figures.view import exaggeration, legible
from rkopt.report.sketch import Sketch
from rkopt.report.units import largest, number
from rkopt.search.result import Result
from rkopt.structures.frames.response import ArchResponse, FrameResponse
from rkopt.structures.frames.stages import reported, timeline
from rkopt.structures.frames.structure import FrameStructure

_NO_MOVEMENT = 1e-12
"""In m."""
_MOST_MODES = 6


def frame_figures(response: FrameResponse, result: Result) -> style.Figures:
    figures = _FrameFigures(response, result)
    return {
        **figures.elevation(names=True),
        **figures.loads(),
        **figures.utilisation(),
        **figures.stages(),
        **figures.forces(both=True),
        **figures.across(),
        **figures.shapes(),
        **figures.vibration(),
        **figures.influence_lines(),
    }


def arch_figures(response: ArchResponse, result: Result) -> style.Figures:
    figures = _FrameFigures(response, result)
    return {
        **figures.elevation(names=False),
        **figures.sizes_along_span(),
        **(figures.stresses_along_span() or figures.utilisation()),
        **figures.stages(),
        **figures.forces(both=False),
        **figures.across(),
        **figures.shapes(),
        **figures.vibration(),
        **figures.influence_lines(),
    }


class _FrameFigures:
    """Each method gives no figure where it has nothing to show."""

    def __init__(self, response: FrameResponse, result: Result) -> None:
        self.response = response
        self.result = result
        self.structure = cast(FrameStructure, result.design.structure)
        self.geometry = self.structure.drawing().geometry()
        self.to_scale = Sketch.of(response)
        self.sketch = legible(self.to_scale, self.to_scale.axis)
        self.exaggerated = exaggeration(self.sketch)

    def elevation(self, names: bool) -> style.Figures:
        sketch, result = self.to_scale, self.result
        designs = {"": sketch}
        caption = "The structure"
        if result.start_outline is not None:
            start = sketch.reshaped(result.start_outline)
            if not np.allclose(start.outlines, sketch.reshaped(result.outline).outlines):
                designs = {"Start": start, "Design": sketch}
                caption += " before and after the search"
        stretch = legible(sketch, sketch.outlines).stretch
        caption += ", to scale." if stretch == 1 else "." + exaggeration(sketch.stretched(stretch))
        if not sketch.standing.all():
            caption += " Dashed members are temporary."
        designs = {title: each.stretched(stretch) for title, each in designs.items()}
        return {"structure": (caption, design.elevation_figure(designs, names))}

    def loads(self) -> style.Figures:
        loads = frame_loads(self.result.design)
        if not loads:
            return {}
        caption = "The loads, each to its own scale."
        if len(loads) > MOST_LOADS:
            caption += f" The first {MOST_LOADS} are shown."
        figure = load_figure(self.sketch, loads, self.geometry.topology)
        return {"loads": (caption + self.exaggerated, figure)}

    def utilisation(self) -> style.Figures:
        if not (checks := self._along_members()):
            return {}
        figure = diagrams.utilisation_figure(self.sketch, np.fmax.reduce(list(checks.values())))
        caption = "The highest utilisation of any check. A cross marks where one fails."
        return {"utilisation": (caption + self.exaggerated, figure)}

    def sizes_along_span(self) -> style.Figures:
        figure = design.sizes_figure(self.result.outline, self.result.start_outline)
        return {} if figure is None else {"sizes": ("The section along the span.", figure)}

    def stresses_along_span(self) -> style.Figures:
        response = self.response
        if not (largest(response.stress) and np.all(response.elevation.depth)):
            return {}
        caption = "The least and the greatest stress in each face, under any of the loads."
        limits = self.result.design.combined().limits
        if limits.combinations or (limits.check is not None and limits.check.judges_strength):
            caption += " They are elastic and uncracked, and are not what the limits apply to."
            limits = Limits()
        x = np.ravel(response.x)
        curves = {name: (x, np.ravel(each)) for name, each in self._along_members().items()}
        return {"stresses": (caption, design.stress_figure(response, limits, curves))}

    def stages(self) -> style.Figures:
        if not (stages := self.structure.stages):
            return {}
        states = timeline(stages, self.geometry, self.result.design.loads)
        shown = {
            name: (state.restraints.active_forces, self.response.cases[reported(name)].forces)
            for name, state in zip(stages, states, strict=True)
        }
        caption = (
            "After each stage, under the loads that stay, unfactored. M is on the side in tension."
        )
        return {"stages": (caption + self.exaggerated, diagrams.stage_figure(self.sketch, shown))}

    def forces(self, both: bool) -> style.Figures:
        bars = ~self.geometry.bends()
        if self.result.design.combined().combinations:
            return diagrams.combination_figures(self.sketch, self.response, bars)
        return diagrams.force_figures(self.sketch, self.response, bars, both)

    def across(self) -> style.Figures:
        if self.response.across is None:
            return {}
        return diagrams.across_figures(self.sketch, self.response.across, ~self.geometry.bends())

    def shapes(self) -> style.Figures:
        shapes = []
        words = []
        deflection = self.response.deflection
        if deflection is not None and _moves(moved := self._of_standing(deflection.movements)):
            shapes.append(diagrams.Shape("Deflected shape", moved, measured=True))
            words.append(f"deflected shape that governs ({deflection.loads.describe()})")
        for name, buckling, across in (
            ("buckling mode", self.result.buckling, False),
            ("lateral buckling mode", self.result.lateral_buckling, True),
        ):
            if buckling is None or buckling.mode is None:
                continue
            if _moves(mode := self._of_standing(buckling.mode)):
                factor = number(float(buckling.factor), 3)
                title = f"{name.capitalize()} at a load factor of {factor}"
                shapes.append(diagrams.Shape(title, mode, across))
                words.append(f"first {name}")
        return self._of_shapes("shapes", f"The {', and the '.join(words)}.", shapes)

    def vibration(self) -> style.Figures:
        figures: style.Figures = {}
        for vibration in self.response.vibrations().values():
            shapes = []
            for order, frequency in enumerate(vibration.frequencies[:_MOST_MODES]):
                mode = self._of_standing(vibration.modes[order])
                if 0 < frequency < np.inf and np.isfinite(mode).all() and mode.any():
                    title = f"Mode {order + 1}: {number(frequency, 3)} Hz"
                    shapes.append(diagrams.Shape(title, mode, vibration.across))
            name = "lateral_vibration" if vibration.across else "vibration"
            caption = f"The slowest modes {'across' if vibration.across else 'in'} the plane."
            figures |= self._of_shapes(name, caption, shapes, small=True)
        return figures

    def influence_lines(self) -> style.Figures:
        if not self.response.influence_lines:
            return {}
        figure = diagrams.influence_figure(self.response, self.structure.influence_lines)
        return {"influence_lines": ("Influence lines, for a downward unit load.", figure)}

    def _of_shapes(
        self, name: str, caption: str, shapes: list[diagrams.Shape], small: bool = False
    ) -> style.Figures:
        if not shapes:
            return {}
        if any(shape.across for shape in shapes):
            caption += f" {diagrams.HOW_ACROSS}"
        figure = diagrams.shape_figure(self.sketch.only(self.sketch.standing), shapes, small)
        return {name: (caption + self.exaggerated, figure)}

    def _along_members(self) -> dict[str, Float[np.ndarray, "members stations"]]:
        """The checks that are drawn along the members, and that have a value everywhere."""
        return {
            name: self.response.along_members(check)
            for name, check in self.result.analysis.checks.items()
            if check.rows and not np.isnan(check.utilisation).any()
        }

    def _of_standing(
        self, movements: Float[ArrayLike, "_dofs members stations"]
    ) -> Float[np.ndarray, "translations standing stations"]:
        return np.asarray(movements)[TRANSLATIONS, self.sketch.standing]


def _moves(movements: Float[np.ndarray, "translations members stations"]) -> bool:
    return bool(np.isfinite(movements).all()) and largest(movements) > _NO_MOVEMENT
