"""Figures of the design itself: its shape, its sizes and stresses, and the search for it."""

from rkopt.report.figures.design.convergence import convergence_figure
from rkopt.report.figures.design.elevation import elevation_figure
from rkopt.report.figures.design.span import sizes_figure, stress_figure

__all__ = ["convergence_figure", "elevation_figure", "sizes_figure", "stress_figure"]
