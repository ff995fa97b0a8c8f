"""Which figures one design gets."""

from typing import Any, cast

import numpy as np

from rkopt.model.limits import Limits
from rkopt.report.figures import design as design_figures
from rkopt.report.figures import diagrams, style
from rkopt.report.figures.loads import MOST_LOADS, load_figure
from rkopt.report.figures.view import exaggeration, legible
from rkopt.report.sketch import Sketch
from rkopt.report.units import MEASURES, largest, number
from rkopt.search.result import Result
from rkopt.sections.shapes import Bar
from rkopt.structures.frames.arch import Arch
from rkopt.structures.frames.response import FrameResponse
from rkopt.structures.frames.stages import timeline
from rkopt.structures.frames.structure import FrameStructure


@style.styled()
def figures_of(result: Result) -> style.Figures:
    response, history = result.analysis.response, result.history
    if isinstance(response, FrameResponse):
        figures = _skeleton(result, response)
    elif result.design.structure.kind == "section":
        from rkopt.report.figures.sections import section_figures

        figures = section_figures(result.design, response)
    else:
        from rkopt.report.figures.shells import shell_figures

        figures = shell_figures(result.outline, response)
    if np.isfinite(history.objective).sum() > 1:
        name = result.model.objective
        figure = design_figures.convergence_figure(name, MEASURES[name], *history)
        figures["convergence"] = ("The search that led to this design.", figure)
    return figures


def _skeleton(result: Result, response: FrameResponse) -> style.Figures:
    model, true = result.design, Sketch.of(response)
    structure, sketch = cast(FrameStructure, model.structure), legible(true, true.axis)
    arch, flat = isinstance(structure, Arch), exaggeration(sketch)
    plan, along = structure._drawing()._plan(), _along_members(result, response)
    figures = {"structure": _elevation(result, true, names=not arch)}
    if arch:
        figures |= _along_span(result, response, along)
    elif model.loads:
        more = f" The first {MOST_LOADS} are shown." * (len(model.loads) > MOST_LOADS)
        figure = load_figure(sketch, model.loads, plan.topology)
        figures["loads"] = (f"The loads, each to its own scale.{more}{flat}", figure)
    if along and "stresses" not in figures:
        caption = f"The highest utilisation of any check. A cross marks where one fails.{flat}"
        highest = np.fmax.reduce(list(along.values()))
        figures["utilisation"] = (caption, diagrams.utilisation_figure(sketch, highest))
    if structure.stages:
        states = timeline(structure.stages, plan.topology, plan.restraints, cast(Any, model.loads))
        stages = {
            name: (
                np.asarray(state.restraints.active_forces),
                response.cases[f"stage {name}"].forces,
            )
            for name, state in zip(structure.stages, states, strict=True)
        }
        caption = f"After each stage, under the loads that stay. M is on the side in tension.{flat}"
        figures["stages"] = (caption, diagrams.stage_figure(sketch, stages))
    bars = np.zeros(len(sketch.members), bool)
    for members, section in plan.sections:
        bars[members] = isinstance(section, Bar)
    figures |= diagrams.force_figures(sketch, response, bars, both=not arch)
    figures |= _shapes(result, response, sketch)
    if response.influence_lines:
        figure = diagrams.influence_figure(response, structure.influence_lines)
        figures["influence_lines"] = ("Influence lines, for a downward unit load.", figure)
    return figures


def _along_span(result: Result, response: FrameResponse, along: dict[str, Any]) -> style.Figures:
    figures = {}
    if sizes := design_figures.sizes_figure(result.outline, result.start_outline):
        figures["sizes"] = ("The section along the span.", sizes)
    if largest(response.stress) and np.all(response._sketch["depth"]):
        curves = {name: (np.ravel(response.x), np.ravel(each)) for name, each in along.items()}
        caption = "The least and the greatest stress in each face, under any of the loads."
        limits = result.design.limits
        if limits.combinations or getattr(limits.check, "kind", "edge_stress") != "edge_stress":
            caption += " They are elastic and uncracked, and are not what the limits apply to."
            limits = Limits()
        figures["stresses"] = (caption, design_figures.stress_figure(response, limits, curves))
    return figures


def _shapes(result: Result, response: FrameResponse, sketch: Sketch) -> style.Figures:
    found = {"Deflected shape": (response.cases["total"].movements, True)}
    if result.buckling is not None and result.buckling.mode is not None:
        title = f"Buckling mode at a load factor of {number(result.buckling_factor, 3)}"
        found[title] = (result.buckling.mode, False)
    shapes = [
        (title, np.asarray(v)[:2, sketch.standing], real) for title, (v, real) in found.items()
    ]
    shapes = [each for each in shapes if np.isfinite(each[1]).all() and largest(each[1]) > 1e-12]
    if not shapes:
        return {}
    words = {True: "movements under the sum of the loads", False: "first buckling mode"}
    caption = f"The {', and the '.join(words[real] for *_, real in shapes)}.{exaggeration(sketch)}"
    return {"shapes": (caption, diagrams.shape_figure(sketch.only(sketch.standing), shapes))}


def _elevation(result: Result, sketch: Sketch, names: bool) -> tuple[str, style.Figure]:
    designs = {"": sketch}
    if result.start_outline is not None:
        start, end = map(sketch.reshaped, (result.start_outline, result.outline))
        if not np.allclose(start.outlines, end.outlines):
            designs = {"Start": start, "Design": sketch}
    stretch = legible(sketch, sketch.outlines).stretch
    designs = {title: each.stretched(stretch) for title, each in designs.items()}
    caption = "The structure" + " before and after the search" * (len(designs) > 1)
    caption += ", to scale." if stretch == 1 else "." + exaggeration(sketch.stretched(stretch))
    caption += " Dashed members are temporary." * (not sketch.standing.all())
    return caption, design_figures.elevation_figure(designs, names)


def _along_members(result: Result, response: FrameResponse) -> dict[str, np.ndarray]:
    """The checks that are made at every station, each NaN in the members that it leaves out."""
    found, (count, stations) = {}, np.shape(response.x)
    rows = {name: k for k, name in enumerate(response.members)}
    for name, check in result.analysis.checks.items():
        values = np.asarray(check.utilisation)
        if name in ("fit", "slack") or values.shape[-2:] != (len(check.members), stations):
            continue
        values = values.reshape(-1, *values.shape[-2:]).max(0)
        if not np.isfinite(values).all():
            continue
        if len(rows) < count:  # an arch, whose right half is not checked if it mirrors the left
            found[name] = values if len(values) == count else np.stack([values[0], values[0, ::-1]])
        else:
            found[name] = np.full((count, stations), np.nan)
            found[name][[rows[member] for member in check.members]] = values
    return found
