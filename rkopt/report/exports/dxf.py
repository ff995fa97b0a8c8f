"""The axis and the outline of an arch or a frame as a DXF drawing, in metres."""

import io
import re

import ezdxf
import numpy as np
from ezdxf.layouts import Modelspace
from jaxtyping import Float

from rkopt.report.sketch import Sketch
from rkopt.report.vectors import Vector, norm, turned

_LAYER_COLOURS = {"AXIS": 1, "OUTLINE": 7, "JOINTS": 3, "NAMES": 8}
_METRES = 6
"""DXF's code for the unit."""
_COINCIDENT = 1e-8
"""Of a line's length: points that are closer are one point."""
_STRAIGHT = 1e-9
"""In radians: a line that turns by less has no corner."""


def drawing(sketch: Sketch) -> str:
    """A polyline for each member's axis, and a closed one round each whose depth is known."""
    document = ezdxf.new("R2010", units=_METRES)
    for layer, colour in _LAYER_COLOURS.items():
        document.layers.add(layer, color=colour)
    space = document.modelspace()
    size = np.ptp(sketch.outlines.reshape(-1, 2), axis=0).max()
    text_height = float(min(size / 80, np.median(sketch.chord_lengths) / 12))

    for name in dict.fromkeys(sketch.members):
        _add_member(space, sketch, name, text_height)
    for name, place in zip(sketch.joints, sketch.places, strict=True):
        space.add_point(tuple(place), dxfattribs={"layer": "JOINTS"})
        _add_name(space, name, place, text_height)
    document.set_modelspace_vport(1.1 * size, center=tuple(sketch.axis.mean((0, 1))))

    text = io.StringIO()
    document.write(text)
    return text.getvalue()


def _add_member(space: Modelspace, sketch: Sketch, name: str, text_height: float) -> None:
    rows = np.array(sketch.members) == name  # the halves of an arch make one line
    axis = sketch.axis[rows].reshape(-1, 2)
    space.add_lwpolyline(_corners(axis), dxfattribs={"layer": "AXIS"})
    if sketch.deep[rows].any():
        top = _corners(sketch.top[rows].reshape(-1, 2))
        bottom = _corners(sketch.bottom[rows].reshape(-1, 2))
        space.add_lwpolyline(top + bottom[::-1], close=True, dxfattribs={"layer": "OUTLINE"})
    _add_name(space, name, axis[int(0.4 * len(axis))], text_height)


def _add_name(space: Modelspace, name: str, place: Vector, height: float) -> None:
    attributes = {"layer": "NAMES", "insert": tuple(place + height / 2)}
    space.add_text(plain_name(name), height=height, dxfattribs=attributes)


def _corners(points: Float[np.ndarray, "points 2"]) -> list[list[float]]:
    """Without the points that repeat, or lie on a straight line."""
    lengths = norm(np.diff(points, axis=0))
    points = points[np.concatenate([[True], lengths > _COINCIDENT * lengths.sum()])]
    directions = np.diff(points, axis=0)
    directions /= norm(directions)[:, None]
    turns = np.abs((turned(directions[:-1]) * directions[1:]).sum(1))
    return points[np.concatenate([[True], turns > _STRAIGHT, [True]])].tolist()


def plain_name(name: str) -> str:
    """One line of text in which CAD programs find no control codes or fields."""
    name = re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", name)
    name = name.replace("^", "^ ")  # ^J is a line break
    name = re.sub(r"%(?=[%<])|(?<=%)%", "%%%", name)  # %%d is a degree sign, and %< opens a field
    return re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", name)  # \U+0041 is a letter
