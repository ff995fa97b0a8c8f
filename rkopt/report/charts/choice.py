"""Which charts a sweep gets."""

from rkopt.report.charts.curves import MOST_CURVES, curves_figure, families_figure
from rkopt.report.charts.maps import grid_figure, projections_figure, sample_figure
from rkopt.report.figures import style
from rkopt.report.sweep_table import SweepTable


@style.styled()
def sweep_figures(table: SweepTable) -> style.Figures:
    """Curves for one swept number, families and a map for two, and projections for any more."""
    keys = table.axes()
    names = table.charted()
    if len(keys) == 1:
        return _of_line(table, keys[0], names)
    if len(keys) == 2 and table.on_grid():
        return _of_grid(table, keys, names)
    return _of_sample(table, keys, names[0])


def _of_line(table: SweepTable, key: str, names: list[str]) -> style.Figures:
    caption = f"Against {key}. Where a point has no acceptable design, the chart is hatched."
    return {"curves": (caption, curves_figure(table, key, names))}


def _of_grid(table: SweepTable, keys: list[str], names: list[str]) -> style.Figures:
    across, family = table.finest_first(keys)
    count = len(table.distinct(family))
    figures = {}
    if count > 2:
        chief = names[0]
        caption = f"The {chief} over both swept numbers. Hatched points have no acceptable design."
        figures["map"] = (caption, grid_figure(table, keys, chief))

    if count > MOST_CURVES:
        caption = f"Against {across}, for {MOST_CURVES} of the {count} values of {family}."
    else:
        caption = f"Against {across}, with a curve for each value of {family}."
    caption += " Crosses along the top mark the points that have no acceptable design."
    figures["families"] = (caption, families_figure(table, across, family, names))
    return figures


def _of_sample(table: SweepTable, keys: list[str], name: str) -> style.Figures:
    caption = (
        f"The {name} of every point against each swept number. The other numbers vary too, and"
        " cause the scatter. Points with no acceptable design stand along the top."
    )
    figures = {"projections": (caption, projections_figure(table, keys, name))}
    if len(keys) == 2:
        caption = f"The {name} at each point of the sample."
        figures["map"] = (caption, sample_figure(table, keys, name))
    return figures
