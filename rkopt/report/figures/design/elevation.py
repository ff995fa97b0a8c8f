"""An arch or a frame to scale, with the depths of its members."""

from collections.abc import Mapping
from itertools import product

import numpy as np
from jaxtyping import Float
from matplotlib.figure import Figure

from rkopt.report.figures import style
from rkopt.report.figures.view import View, views
from rkopt.report.sketch import Sketch

_MOST_NAMES = 30
_MOST_NAMES_IN_A_CROWD = 8
_LONGEST_NAME = 14
_NAME_FRACTIONS = np.array([0.4, 0.6, 0.25])
"""Where a member's name is tried. The middle is where braces cross."""
_CENTRE_LINE = (0, (12, 3, 2, 3))


def elevation_figure(designs: Mapping[str, Sketch], names: bool) -> Figure:
    """Each design under its title, all at one scale. The last carries the `names`."""
    *others, last = designs.values()
    figure, panels = views(
        last,
        len(designs),
        pad=0.28,
        also=[other.outlines for other in others],
        left=0.6,
        bottom=0.45,
        gap=0.7,
        across=0.6,
    )
    for view, (title, sketch) in zip(panels, designs.items(), strict=True):
        view.title(title)
        view.lines(sketch.axis[~sketch.standing], color=style.GREY, linestyle="--")
        _draw_members(view, sketch.only(sketch.standing))
        _add_scales(view, sketch.stretch)
    if names:
        _write_names(panels[-1])
    return figure


def _draw_members(view: View, sketch: Sketch) -> None:
    deep = sketch.deep
    view.lines(sketch.axis[~deep], zorder=2)
    # Edges lie beneath all the fills, so members that meet show one outline.
    for outlines in (sketch.outlines[deep], _knees(sketch)):
        closed = np.concatenate([outlines, outlines[:, :1]], 1)
        view.lines(closed, linewidth=1.4 * view.weight, zorder=1)
        view.areas(outlines, style.LIGHT_BLUE, zorder=1.5, edgecolor="face", linewidth=0.3)
    if deep.any() and np.median(sketch.depth[deep]) > 0.06 * view.inch:
        view.lines(sketch.axis[deep], linewidth=0.4, linestyle=_CENTRE_LINE, zorder=2)
    view.fittings(sketch)


def _add_scales(view: View, stretch: float) -> None:
    """Empty axes over the panel, in true metres."""
    x, y = np.stack([view.corner, view.corner + view.size * view.inch], 1)
    axes = style.add_axes(view.figure, view.box)
    axes.set(xlabel="x (m)", ylabel="y (m)", xlim=x, ylim=y / stretch)
    axes.patch.set_visible(False)
    axes.locator_params(nbins=6, steps=[1, 2, 5, 10])
    axes.locator_params("y", nbins=int(1.5 * view.box.height) + 2)


def _knees(sketch: Sketch) -> Float[np.ndarray, "knees 4 2"]:
    """What fills the gap between the ends of two members that are rigidly joined at an angle."""
    faces = [sketch.top[:, [0, -1]], sketch.bottom[:, [0, -1]]]
    rigid = ~sketch.hinged & sketch.deep
    end_corners = np.stack(faces, 2).swapaxes(0, 1)[rigid]
    joints = sketch.ends[rigid]

    paired = np.flatnonzero(np.bincount(joints, minlength=1)[joints] == 2)
    by_joint = paired[np.argsort(joints[paired])]
    corners = end_corners[by_joint].reshape(-1, 4, 2)

    spokes = corners - corners.mean(1, keepdims=True)
    anticlockwise = np.argsort(np.arctan2(spokes[..., 1], spokes[..., 0]))
    return np.take_along_axis(corners, anticlockwise[..., None], 1)


def _write_names(view: View) -> None:
    sketch = view.sketch
    most = _MOST_NAMES if view.spacing > 0.4 else _MOST_NAMES_IN_A_CROWD
    if len(sketch.joints) <= most:
        middle = sketch.places.mean(0)
        for name, place in zip(sketch.joints, sketch.places, strict=True):
            text = style.short(name, _LONGEST_NAME)
            view.label(text, place, place - middle, roam=True, fontweight="bold")
    if len(sketch.members) <= most:
        for member in range(len(sketch.members)):
            _name_member(view, member)


def _name_member(view: View, member: int) -> None:
    """At the first place with room, above the member for preference."""
    sketch = view.sketch
    text = style.short(sketch.members[member], _LONGEST_NAME)
    stations = (_NAME_FRACTIONS * sketch.axis.shape[1]).astype(int)
    above = sketch.sense[member]
    for station, side in product(stations, (above, -above)):
        face = sketch.top if side > 0 else sketch.bottom
        towards = side * sketch.normal[member, station]
        if view.label(text, face[member, station], towards, color=style.BLUE, style="italic"):
            return
