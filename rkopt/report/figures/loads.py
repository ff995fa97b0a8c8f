"""A small picture of each load on a frame."""

from typing import Any

import numpy as np

from rkopt.loads import Lane, Train
from rkopt.loads import standing as kinds
from rkopt.mechanics.frames.discrete import Topology
from rkopt.parameters.profiles import value_at
from rkopt.report.figures import style
from rkopt.report.figures.view import View, views
from rkopt.report.sketch import Sketch, norm
from rkopt.report.units import largest, quantity

MOST_LOADS = 12
_DOWN = np.array([0.0, -1.0])
_LENGTH = 0.2
"""Of the longest arrow of a line load, in inches."""
_PEN: dict[str, Any] = {"color": style.BLUE, "linewidth": 0.6}


def load_figure(sketch: Sketch, loads: dict[str, Any], topology: Topology) -> style.Figure:
    shown = list(loads.items())[:MOST_LOADS]
    figure, panels = views(sketch, len(shown), pad=0.36, small=len(sketch.members) < 400)
    along = _along(sketch)
    for view, (name, load) in zip(panels, shown, strict=True):
        view.structure()
        words = _draw(view, load, topology.mask(load._members() or ()), along) or load.kind.replace(
            "_", " "
        )
        factor = "" if load.factor == 1 else f" × {float(load.factor):.3g}"
        view.title(f"{style.short(name, 16)}: {words}{factor}")
    return figure


def _draw(view: View, load: Any, on: np.ndarray, along: np.ndarray) -> str | None:
    """Draw it `on` these members. Returns the size of the load in words, if it has a simple one."""
    sketch = view.sketch

    def at(fractions: Any) -> np.ndarray:
        nearest = np.abs(along[on].reshape(-1, 1) - np.array(fractions)).argmin(0)
        return sketch.axis[on].reshape(-1, 2)[nearest]

    if isinstance(load, kinds.Weights):
        _arrows(view, at(load.at), _DOWN)
        return f"{quantity(sum(load.values), 'N', 3)} in all"
    if isinstance(load, kinds.Distributed | Lane):
        values = value_at(load.value, along, np)
        way: Any = _DOWN
        if isinstance(load, kinds.Distributed):
            way = _pointing(load, sketch)
            if load.between is not None:
                first, last = load.between
                within = (along - first) / max(last - first, 1e-12)
                covered = (within > -1e-9) & (within < 1 + 1e-9)
                values = value_at(load.value, within.clip(0, 1), np) * covered
        _line_load(view, on, values[..., None] * way)
        ends = np.unique(value_at(load.value, np.linspace(0, 1, 241), np))[[0, -1]]
        return quantity(np.unique(ends), "N/m", 3, " to ") + ", where worst" * isinstance(
            load, Lane
        )
    if isinstance(load, kinds.Point):
        if load.at is None:
            places = sketch.places[np.isin(sketch.joints, [*load.joints, load.joint or ""])]
        else:
            places = at([load.at])
        force = np.array(load.force, dtype=float)
        words = [quantity(norm(force), "N", 3)] if force.any() else []
        _arrows(view, places, force)
        if load.moment:
            _turns(view, places, float(load.moment))
            words.append(quantity(abs(load.moment), "N*m", 3))
        return ", ".join(words)
    if isinstance(load, kinds.GroundMovement):
        places = sketch.places[[sketch.joints.index(load.joint)]]
        view.marks(places, "o", color=style.LIGHT_BLUE, markersize=14, zorder=0)
        if not isinstance(load, kinds.Settlement):
            return None
        move = np.array(load.move, dtype=float)
        _arrows(view, places, move, away=True)
        if load.rotation:
            _turns(view, places, float(load.rotation))
        sizes = [(norm(move), "m"), (abs(load.rotation), "rad")]
        return "moves " + ", ".join(
            quantity(*size, 3) for size in sizes if size[0] or size[1] == "m"
        )
    if isinstance(load, kinds.Fill):
        road = sketch.top.copy()
        road[..., 1] = np.maximum(value_at(load.level, along, np) * sketch.stretch, road[..., 1])
        view.areas(np.concatenate([sketch.top, road[:, ::-1]], 1)[on], style.LIGHT_BLUE, zorder=0)
        return f"fill, {quantity(load.unit_weight, 'N/m^3', 3)}"
    if load._members() is not None:
        width = 5 * view.weight
        view.lines(sketch.axis[on], color=style.LIGHT_BLUE, linewidth=width, zorder=0, solid=False)
    if isinstance(load, Train):
        x, y = sketch.axis[on].reshape(-1, 2).T
        order, behind = np.argsort(x), np.cumsum([0, *load.spacing])
        axles = (x.min() + x.max() - behind[-1]) / 2 + behind
        axles = axles[(axles >= x.min()) & (axles <= x.max())]
        _arrows(view, np.stack([axles, np.interp(axles, x[order], y[order])], 1), _DOWN)
        return f"moving, {quantity(sum(load.axles), 'N', 3)} in all"
    if isinstance(load, kinds.Temperature):
        forms = {"{:+.3g} K": load.change, "±{:.3g} K": load.range, "top {:+.3g} K": load.gradient}
        return ", ".join(form.format(float(t)) for form, t in forms.items() if t is not None)
    if getattr(load, "force", None) is not None:
        return f"{load.kind}, {quantity(load.force, 'N', 3)}"
    return None


def _along(sketch: Sketch) -> np.ndarray:
    """The fraction of each member's chord."""
    axis = sketch.axis / (1, sketch.stretch)
    chord = axis[:, -1:] - axis[:, :1]
    return ((axis - axis[:, :1]) * chord).sum(-1) / norm(chord) ** 2


def _pointing(load: kinds.Distributed, sketch: Sketch) -> np.ndarray:
    if not isinstance(load.direction, str):
        return np.array([np.cos(load.direction), np.sin(load.direction)])
    return np.stack(load._pointing(sketch.tangent[..., 0], sketch.tangent[..., 1]), -1)


def _line_load(view: View, on: np.ndarray, vectors: np.ndarray) -> None:
    axis, vectors = view.sketch.axis[on], vectors[on]
    tails = axis - vectors * _LENGTH * view.inch / (largest(norm(vectors)) or 1.0)
    view.areas(np.concatenate([axis, tails[:, ::-1]], axis=1), style.PALE, zorder=0)
    view.lines(tails, **_PEN)
    # Arrows stand at even steps on the paper, however finely the members are divided.
    tips, tails = axis.reshape(-1, 2), tails.reshape(-1, 2)
    steps = np.pad(norm(np.diff(axis, axis=1)), ((0, 0), (1, 0))).cumsum() / (0.13 * view.inch)
    chosen = np.unique(steps.astype(int), return_index=True)[1]
    chosen = chosen[norm(tips - tails)[chosen] > 0.03 * view.inch]
    view.arrows(tails[chosen], tips[chosen], 0.045, **_PEN)


def _arrows(view: View, places: np.ndarray, vector: np.ndarray, away: bool = False) -> None:
    if not vector.any():
        return
    places = places[:: len(places) // 80 + 1]
    shaft = vector / norm(vector) * 0.3 * view.inch
    tails, few = places if away else places - shaft, len(places) < 15
    view.arrows(
        tails, tails + shaft, 0.08 if few else 0.045, **_PEN | {"linewidth": 0.6 + 0.6 * few}
    )


def _turns(view: View, places: np.ndarray, sign: float) -> None:
    angles = np.sign(sign) * np.linspace(0.5, 5.2, 24)
    arcs = places[:, None] + 0.15 * view.inch * np.stack([np.cos(angles), np.sin(angles)], 1)
    view.lines(arcs[:, :-2], **_PEN | {"linewidth": 1.0})
    view.arrows(arcs[:, -4], arcs[:, -1], 0.08, **_PEN)
