"""The reactions of an arch or a frame: under each combination, and under each load alone."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from rkopt.mechanics.frames.dofs import PLANE
from rkopt.report.text.blocks import TextTable
from rkopt.report.units import largest, number, readable
from rkopt.structures.frames.response import FrameResponse

Ranges = Float[np.ndarray, "2 dofs joints"]
"""The least and the greatest reactions."""

_MOST_ROWS = 80
_ROUNDING = 1e-9
"""Of the largest reaction: a smaller one is shown as zero."""
_SIGNS = "On the structure: to the right, upwards and anticlockwise."


class RangeColumns(NamedTuple):
    """Of a table of reactions."""

    headings: tuple[str, ...]
    """Of the place, and of each component."""
    forces: int
    """How many of the components are forces. The moments follow them."""


_IN_PLANE = RangeColumns(("Joint", "Rx", "Ry", "Moment"), PLANE.translations)


def reaction_tables(response: FrameResponse) -> list[TextTable]:
    return [_by_combination(response), _by_load(response)]


def _by_combination(response: FrameResponse) -> TextTable:
    ranges = {name: np.asarray(each.reactions) for name, each in response.combinations.items()}
    for name in response.combinations if len(response.stages) > 1 else ():
        by_stage = np.array([stage[name].reactions for stage in response.stages.values()])
        widest = np.stack([by_stage[:, 0].min(0), by_stage[:, 1].max(0)])
        ranges[f"{name}, in any stage"] = widest
    note = (
        f"{_SIGNS} Each is the least and the greatest on its own, with traffic and optional loads"
        " at their worst for it. A negative Ry is uplift."
    )
    return _table("Reactions", "Combination", response, ranges, note)


def _by_load(response: FrameResponse) -> TextTable:
    """It has no rows if it would only repeat the other table."""
    loads = {
        name: np.array([case.reactions, case.reactions])
        for name, case in response.cases.items()
        if name != "total"
    }
    totals = [np.asarray(each.reactions) for each in response.combinations.values()]
    if len(loads) == len(totals) == 1 and np.allclose(list(loads.values()), totals):
        loads = {}
    note = f"{_SIGNS} These are the loads that have one position and sign, before any combination."
    return _table("Reactions under each load", "Load", response, loads, note)


def _table(
    title: str, heading: str, response: FrameResponse, ranges: Mapping[str, Ranges], note: str
) -> TextTable:
    supports = {response.joints[k]: int(k) for k in np.flatnonzero(response.elevation.supports)}
    return ranges_table(title, heading, _IN_PLANE, supports, ranges, note)


def ranges_table(
    title: str,
    heading: str,
    columns: RangeColumns,
    supports: Mapping[str, int],
    ranges: Mapping[str, Ranges],
    note: str,
) -> TextTable:
    """A row for each of the `ranges` at each support, which is given by its name and its place."""
    header = [heading, *columns.headings]
    places = [(name, joint) for name in ranges for joint in supports]
    if len(places) > _MOST_ROWS:
        note += f" result.json has the other {len(places) - _MOST_ROWS:,} rows."
        places = places[:_MOST_ROWS]
    if not places:
        return TextTable(title, header, [], note)

    values = np.array([ranges[name][..., supports[joint]] for name, joint in places])
    values = np.where(np.abs(values) <= _ROUNDING * largest(values), 0.0, values)
    forces, moments = np.split(values, [columns.forces], axis=-1)
    units = [readable(forces, "N")] * columns.forces + [readable(moments, "N*m")] * moments.shape[
        -1
    ]
    rows = [
        [name, joint, *map(_cell, row.T, units)]
        for (name, joint), row in zip(places, values, strict=True)
    ]
    return TextTable(title, header, rows, note)


def _cell(ends: Float[np.ndarray, " 2"], unit: tuple[float, str]) -> str:
    scale, symbol = unit
    words = " to ".join(dict.fromkeys(number(end / scale) for end in ends))
    return words if np.isnan(ends).all() else f"{words} {symbol}"
