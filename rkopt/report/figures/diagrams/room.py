"""How much room the members of a panel leave for ordinates and labels."""

import numpy as np
from jaxtyping import Float

from rkopt.report.figures.view import View
from rkopt.report.sketch import MemberMask
from rkopt.report.vectors import norm, turned

MOST_LABELS = 36
_LONGEST_ORDINATE = 0.34
_SHORTEST_ORDINATE = 0.02
_OPEN_SPACE = 9.0
"""All three in inches. This stands for the distance to a neighbour where there is none."""
_MOST_PROBES = 100


def is_crowded(view: View) -> bool:
    """Whether a label could be taken for a neighbour's, so that only extremes are written."""
    members = len(view.sketch.members)
    return members > 60 or (members > 8 and view.spacing < 0.4)


def label_place(axis: Float[np.ndarray, "*members stations 2"]) -> Float[np.ndarray, "*members 2"]:
    """The middle of a curved member. On a straight one, off the middle, where braces cross."""
    start = axis[..., 0, :]
    middle = axis[..., axis.shape[-2] // 2, :]
    chord = axis[..., -1, :] - start
    bow = np.abs(((middle - start) * turned(chord)).sum(-1))
    straight = bow < 1e-6 * norm(chord) ** 2
    return np.where(straight[..., None], start + 0.36 * chord, middle)


def longest_ordinate(view: View, members: MemberMask) -> float:
    """In inches, for a diagram on these members: less where others stand close alongside."""
    if not members.any():
        return _LONGEST_ORDINATE
    clearance = np.median(_clearances(view, members))
    return float(np.clip(0.35 * clearance, _SHORTEST_ORDINATE, _LONGEST_ORDINATE))


def _clearances(view: View, members: MemberMask) -> Float[np.ndarray, " probes"]:
    """In inches, from the middle of some members along their normals to the nearest other one.

    Each member counts as four straight pieces. The probe p + d n meets the piece a + t s where
    d = (a - p) × s / (n × s) and t = (a - p) × n / (n × s), if t lies between 0 and 1.
    """
    sketch = view.sketch
    stations = np.linspace(0, sketch.axis.shape[1] - 1, 5).astype(int)
    corners = sketch.axis[members][:, stations]
    starts = corners[:, :-1].reshape(-1, 2)
    pieces = np.diff(corners, axis=1).reshape(-1, 2)

    probes = np.s_[:: len(corners) // _MOST_PROBES + 1]
    normal = sketch.normal[members][probes, stations[2], None]
    offset = starts - corners[probes, 2, None]
    with np.errstate(divide="ignore", invalid="ignore"):  # a piece may be parallel to a probe
        determinant = (normal * turned(pieces)).sum(-1)
        distance = np.abs((offset * turned(pieces)).sum(-1) / determinant) / view.inch
        share = (offset * turned(normal)).sum(-1) / determinant
    on_another = distance > 1e-3
    hits = (share >= 0) & (share <= 1) & on_another
    return np.where(hits, distance, _OPEN_SPACE).min(1, initial=_OPEN_SPACE)
