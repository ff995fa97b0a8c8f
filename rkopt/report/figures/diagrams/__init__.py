"""Values drawn on a structure: forces, movements, utilisation and influence lines."""

from rkopt.report.figures.diagrams.across import across_figures
from rkopt.report.figures.diagrams.forces import combination_figures, force_figures, stage_figure
from rkopt.report.figures.diagrams.influence import influence_figure
from rkopt.report.figures.diagrams.shapes import HOW_ACROSS, Shape, shape_figure
from rkopt.report.figures.diagrams.utilisation import utilisation_figure

__all__ = [
    "HOW_ACROSS",
    "Shape",
    "across_figures",
    "combination_figures",
    "force_figures",
    "influence_figure",
    "shape_figure",
    "stage_figure",
    "utilisation_figure",
]
