"""The axis and the outline of an arch or a frame as a DXF drawing, in metres."""

import io
import re

import ezdxf
import numpy as np

from rkopt.report.sketch import Sketch, norm, turned

_LAYERS = {"AXIS": 1, "OUTLINE": 7, "JOINTS": 3, "NAMES": 8}
"""With their colours."""
_METRES = 6


def drawing(sketch: Sketch) -> str:
    """A polyline for each member's axis, and a closed one round each whose depth is known."""
    document = ezdxf.new("R2010", units=_METRES)
    for layer, colour in _LAYERS.items():
        document.layers.add(layer, color=colour)
    space, size = document.modelspace(), np.ptp(sketch.outlines.reshape(-1, 2), axis=0).max()
    height = min(size / 80, np.median(norm(sketch.axis[:, -1] - sketch.axis[:, 0])) / 12)

    def label(name: str, place: np.ndarray) -> None:
        where = {"layer": "NAMES", "insert": tuple(place + height / 2)}
        space.add_text(_literal(name), height=height, dxfattribs=where)

    names, deep = np.array(sketch.members), sketch.deep
    for name in dict.fromkeys(sketch.members):
        rows = names == name  # the halves of an arch make one line
        axis, top, bottom = (
            p[rows].reshape(-1, 2) for p in (sketch.axis, sketch.top, sketch.bottom)
        )
        space.add_lwpolyline(_corners(axis), dxfattribs={"layer": "AXIS"})
        if deep[rows].any():
            outline = _corners(top) + _corners(bottom)[::-1]
            space.add_lwpolyline(outline, close=True, dxfattribs={"layer": "OUTLINE"})
        label(name, axis[int(0.4 * len(axis))])
    for name, place in zip(sketch.joints, sketch.places, strict=True):
        space.add_point(tuple(place), dxfattribs={"layer": "JOINTS"})
        label(name, place)
    document.set_modelspace_vport(1.1 * size, center=tuple(sketch.axis.mean((0, 1))))
    text = io.StringIO()
    document.write(text)
    return text.getvalue()


def _corners(points: np.ndarray) -> list[list[float]]:
    """Without the points that repeat, or lie on a straight line."""
    steps = norm(np.diff(points, axis=0))
    points = points[np.concatenate([[True], steps > 1e-8 * steps.sum()])]
    steps = np.diff(points, axis=0)
    steps /= norm(steps)[:, None]
    bends = np.abs((turned(steps[:-1]) * steps[1:]).sum(1)) > 1e-9
    return points[np.concatenate([[True], bends, [True]])].tolist()


def _literal(name: str) -> str:
    """One line of text in which CAD programs find no control codes or fields."""
    name = re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", name).replace("^", "^ ")
    name = re.sub(r"%(?=[%<])|(?<=%)%", "%%%", name)
    return re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", name)
