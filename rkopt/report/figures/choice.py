"""Which figures one design gets. They follow the type of its response."""

from functools import singledispatch

import numpy as np

from rkopt.model.solution import Response
from rkopt.report.figures import style
from rkopt.report.figures.design import convergence_figure
from rkopt.report.figures.frames import arch_figures, frame_figures
from rkopt.report.units import MEASURES
from rkopt.search.result import Result
from rkopt.structures.cross_section import SectionResponse
from rkopt.structures.frames.response import ArchResponse, FrameResponse
from rkopt.structures.shells import ShellResponse


@style.styled()
def figures_of(result: Result) -> style.Figures:
    figures = response_figures(result.analysis.response, result)
    if np.isfinite(result.history.objective).sum() > 1:
        name = result.model.objective
        figure = convergence_figure(name, MEASURES[name], *result.history)
        figures["convergence"] = ("The search that led to this design.", figure)
    return figures


@singledispatch
def response_figures(response: Response, result: Result) -> style.Figures:
    """None, unless some are registered for this type of response."""
    return {}


response_figures.register(FrameResponse, frame_figures)
response_figures.register(ArchResponse, arch_figures)


# These two load further parts of matplotlib, for which an arch should not wait.


@response_figures.register
def _of_section(response: SectionResponse, result: Result) -> style.Figures:
    from rkopt.report.figures.sections import section_figures

    return section_figures(result.design, response)


@response_figures.register
def _of_shell(response: ShellResponse, result: Result) -> style.Figures:
    from rkopt.report.figures.shells import shell_figures

    return shell_figures(result.outline, response)
