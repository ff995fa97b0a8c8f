"""What loads across the plane do to an arch or a frame, as tables."""

import numpy as np

from rkopt.report.text.blocks import TextTable
from rkopt.report.text.reactions import RangeColumns, ranges_table
from rkopt.report.units import quantity
from rkopt.structures.frames.response import FrameResponse
from rkopt.structures.frames.response_across import ResponseAcross

_EFFECTS = {"lateral_moment": "N*m", "torque": "N*m", "sway": "m"}
_ROUNDING = 1e-9
"""Of the larger moment: a smaller one is shown as zero."""
_REACTIONS = RangeColumns(("Place", "Rz", "Mx", "My"), forces=1)


def tables_across(response: FrameResponse) -> list[TextTable]:
    """None if no load acts across the plane."""
    if (across := response.across) is None:
        return []
    ranges = {name: np.asarray(each.reactions) for name, each in across.combinations.items()}
    note = (
        "On the structure, from its lateral supports and braces: along z, towards the viewer, and"
        " right-handed about x and y. What a slab takes straight from a load is left out."
    )
    places = across.supports(response.joints)
    title = "Reactions across the plane"
    reactions = ranges_table(title, "Combination", _REACTIONS, places, ranges, note)
    return [_greatest(response, across), reactions]


def _greatest(response: FrameResponse, across: ResponseAcross) -> TextTable:
    greatest = across.greatest()
    noise = _ROUNDING * max(greatest["lateral_moment"].max(), greatest["torque"].max())
    rows = []
    for name, unit in _EFFECTS.items():
        values = greatest[name]
        worst = np.unravel_index(values.argmax(), values.shape)
        if unit == "N*m" and values[worst] <= noise:
            rows.append([name.replace("_", " "), "0", ""])
            continue
        x, y = (quantity(np.round(each[worst], 3), "m") for each in (response.x, response.y))
        where = f"{response.members[worst[0]]}, at x = {x}, y = {y}"
        rows.append([name.replace("_", " "), quantity(values[worst], unit), where])
    note = "At first order, under any combination. The stress from the torque is not checked."
    return TextTable("Across the plane", ["Effect", "Greatest", "Where"], rows, note)
