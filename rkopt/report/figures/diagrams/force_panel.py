"""One diagram of N, V or M: ordinates on beams, widths on bars, and the values that matter."""

from typing import NamedTuple, TypeAlias

import numpy as np
from jaxtyping import Float

from rkopt.mechanics.frames.dofs import MOMENT, NORMAL
from rkopt.report.figures import style
from rkopt.report.figures.diagrams.room import (
    MOST_LABELS,
    is_crowded,
    label_place,
    longest_ordinate,
)
from rkopt.report.figures.view import View
from rkopt.report.sketch import MemberMask, Points, StationValues
from rkopt.report.units import largest, number
from rkopt.report.vectors import Vector, norm

_Curves: TypeAlias = Float[np.ndarray, "curves members stations"]
"""One force, in the units shown: one curve, or the least and the greatest of an envelope."""

_SLIGHT_BENDING = 0.03
"""Of the largest value: a bar that bends less, as under its own weight, is drawn as a bar."""
_WORTH_WRITING = 0.04
"""Of the largest value: a smaller one on a beam gets no label."""
_EVEN = 0.02
"""A force that varies by less along a member gets one label, in the middle."""
_MOST_LABELLED_MEMBERS = 60
_BAR_LABEL: style.Look = {"color": "#8a4b00", "style": "italic"}


class _Value(NamedTuple):
    """A value that may be written, if there is room."""

    value: float
    member: int
    station: int


def draw_force(
    view: View, title: str, curves: _Curves, bars: MemberMask, component: int, share: float = 1.0
) -> None:
    """Draw one component of the section forces. Its ordinates take this `share` of their room."""
    peak = largest(curves) or 1.0
    is_moment = component == MOMENT
    view.title(f"{title}: {_extent(curves, unsigned=is_moment)}")
    if component != NORMAL:
        bars = bars & (np.abs(curves).max((0, 2)) < _SLIGHT_BENDING * peak)
        curves = np.where(bars[:, None], 0.0, curves)

    # Sagging stretches the bottom face, so M lands on the same side whichever way a member runs.
    # N and V keep their signs when a member is reversed, and so their side is chosen by its sense.
    sketch = view.sketch
    side = -sketch.normal if is_moment else sketch.normal * sketch.sense[:, None, None]
    offsets = side * (share * longest_ordinate(view, ~bars)) * view.inch / peak

    positive_ink = style.LIGHT_BLUE if is_moment else style.LIGHT_ORANGE
    _draw_beams(view, curves, ~bars, offsets, positive_ink)
    _draw_bars(view, curves, bars, solid=component == NORMAL)
    view.fittings()
    _write_values(view, curves, bars, offsets, unsigned=is_moment)


def _draw_beams(
    view: View, curves: _Curves, beams: MemberMask, offsets: Points, positive_ink: str
) -> None:
    """`offsets` lead from the axis to the curve, per unit of the values."""
    loaded = beams & curves.any((0, 2))
    axis = view.sketch.axis[loaded]

    def tips(ordinates: StationValues) -> Float[np.ndarray, "loaded stations 2"]:
        return axis + offsets[loaded] * ordinates[loaded, :, None]

    positive = curves.max(0).clip(min=0)
    negative = curves.min(0).clip(max=0)
    for ordinates, ink in ((positive, positive_ink), (negative, style.LIGHT_BLUE)):
        view.areas(np.concatenate([axis, tips(ordinates)[:, ::-1]], axis=1), ink)
    for ordinates in curves:
        edge = np.concatenate([axis[:, :1], tips(ordinates), axis[:, -1:]], axis=1)
        view.lines(edge, color=style.BLUE, linewidth=0.6 * view.weight)
    view.lines(view.sketch.axis[beams], zorder=2)


def _draw_bars(view: View, curves: _Curves, bars: MemberMask, solid: bool) -> None:
    """A thin line for each bar, under one line for its tension and one for its compression."""
    chords = view.sketch.axis[:, [0, -1]]
    view.lines(chords[bars], color=style.GREY, linewidth=0.3 * view.weight, solid=solid)

    tension = curves.max((0, 2)).clip(min=0)
    compression = -curves.min((0, 2)).clip(max=0)
    forces = np.concatenate([tension, compression])
    inks = np.repeat([style.ORANGE, style.BLUE], len(bars))
    members = np.tile(np.arange(len(bars)), 2)
    # Strong bars lie on weak ones, and where a bar takes both signs the smaller lies on top.
    order = np.lexsort([-forces, np.maximum(tension, compression)[members]])
    order = order[bars[members[order]] & (forces[order] > 0)]
    if len(order):
        # In a crowd of thin lines, only the strongest are thickened.
        shares = (forces[order] / largest(curves)) ** max(1, 0.4 / view.weight)
        widths = 0.7 * view.weight + 4.5 * shares
        view.lines(chords[members[order]], color=inks[order], linewidth=widths, zorder=2.2)


def _write_values(
    view: View, curves: _Curves, bars: MemberMask, offsets: Points, unsigned: bool
) -> None:
    """The largest first, each unless the same number already stands nearby."""
    crowded = is_crowded(view)
    peak = largest(curves)
    # A bar with no force is only a thin line, which a label may cover.
    look = {"bbox": style.TAG} if bars.any() and not curves[:, bars].any() else {}
    bar_look = look if bars.all() else look | _BAR_LABEL

    written: list[tuple[str, Vector]] = []
    for value in _values_to_write(curves, bars, crowded):
        on_bar = bars[value.member]
        place, towards = _on_bar(view, value, peak) if on_bar else _on_beam(view, value, offsets)
        text = number(abs(value.value) if unsigned else value.value, 3)
        nearby = np.inf if crowded else (0.05 if on_bar else 1.2) * view.inch
        if any(text == other and norm(place - there) < nearby for other, there in written):
            continue
        if view.label(text, place, towards, **(bar_look if on_bar else look)):
            written.append((text, place))
        if len(written) == MOST_LABELS:
            return


def _values_to_write(curves: _Curves, bars: MemberMask, crowded: bool) -> list[_Value]:
    """Each member's peak, and the ends of a beam. In a crowd, only the peaks of all."""
    least_on_beam = _WORTH_WRITING * largest(curves)
    last = curves.shape[-1] - 1
    values = []
    # Of an envelope, only the outer curves are labelled.
    for curve in (curves[-1].clip(min=0), curves[0].clip(max=0)):
        sizes = np.abs(curve)
        for member in _members_to_label(sizes, bars, crowded):
            even = np.ptp(sizes[member]) <= _EVEN * sizes[member].max()
            highest = int(sizes[member].argmax())
            stations = {highest} if even or crowded or bars[member] else {highest, 0, last}
            values += [
                _Value(curve[member, station], member, last // 2 if even else station)
                for station in stations
                if bars[member] or sizes[member, station] > least_on_beam
            ]
    return sorted(values, key=lambda each: -abs(each.value))


def _members_to_label(sizes: StationValues, bars: MemberMask, crowded: bool) -> list[int]:
    least = np.zeros(len(bars))
    if crowded:
        least = 0.999 * np.where(bars, largest(sizes[bars]), largest(sizes[~bars]))
    members = np.flatnonzero(sizes.max(1) > least)
    return members[:: len(members) // _MOST_LABELLED_MEMBERS + 1].tolist()


def _on_bar(view: View, value: _Value, peak: float) -> tuple[Vector, Vector]:
    """The point to label, which is clear of the bar's width, and the direction to write in."""
    towards = view.sketch.normal[value.member, 0]
    half_width = 0.03 * view.inch * abs(value.value) / peak
    return label_place(view.sketch.axis[value.member]) + half_width * towards, towards


def _on_beam(view: View, value: _Value, offsets: Points) -> tuple[Vector, Vector]:
    """The tip of the ordinate, and the direction to write in."""
    sketch = view.sketch
    index = (value.member, value.station)
    offset = offsets[index]
    towards = np.sign(value.value) * offset / norm(offset)
    # At a joint a label leans towards its own member.
    if value.station == 0:
        towards += 0.5 * sketch.tangent[index]
    elif value.station == offsets.shape[1] - 1:
        towards -= 0.5 * sketch.tangent[index]
    return sketch.axis[index] + offset * value.value, towards


def _extent(curves: _Curves, unsigned: bool) -> str:
    """For a title, since a label for the greatest value may find no room."""
    if unsigned:
        return f"up to {number(largest(curves), 3)}"
    least = number(curves.min(), 3)
    greatest = number(curves.max(), 3)
    return least if least == greatest else f"{least} to {greatest}"
