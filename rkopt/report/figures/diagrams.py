"""Values drawn on a structure: forces, movements, utilisation and influence lines."""

from typing import Any

import numpy as np
from jaxtyping import Bool, Float
from matplotlib.colors import BoundaryNorm, ListedColormap

from rkopt.report.figures import style
from rkopt.report.figures.view import View, exaggeration, views
from rkopt.report.sketch import Points, Sketch, norm, turned
from rkopt.report.units import labelled, largest, number, quantity
from rkopt.structures.frames.response import FrameResponse

AtStations = Float[np.ndarray, "members stations"]
_FORCES = (("Axial force N", "N"), ("Shear force V", "N"), ("Bending moment M", "N*m"))
_SIGNS = (
    " N and V are positive above a member, or to the left of a post, and shaded light. N is"
    " positive in tension and V when it turns a piece clockwise. M stands on the side in tension."
)
_BARS = " A bar's width shows its force: dark in compression, light in tension."
_BANDS = (0, 0.25, 0.5, 0.75, 0.9, 1.001)
_BAND_INKS = ("#f6dd9c", "#b4cf8e", "#5fae9f", "#2f77a8", "#14295e")
_BAR_LABEL = "#8a4b00"
_MOST_LABELS = 36


def force_figures(
    sketch: Sketch, response: FrameResponse, bars: Bool[np.ndarray, " members"], both: bool
) -> style.Figures:
    """N, V and M under the sum of the loads. Envelopes that differ replace it, unless `both`."""
    total, envelope = np.asarray(response.cases["total"].forces), np.asarray(response.envelope)
    size = np.ptp(sketch.axis.reshape(-1, 2) / (1, sketch.stretch), axis=0).max()
    lever = np.array([1, 1, size])[:, None, None]
    noise = 1e-7 * lever * max(largest(total / lever), largest(envelope / lever), 1.0)
    sets = {"forces": ("Forces under the sum of the loads that have one position.", total[None])}
    if (np.abs(envelope - total) > noise).any():
        caption = "Least and greatest forces under any arrangement of the loads, each taken alone."
        sets = (sets if both else {}) | {"force_envelopes": (caption, envelope)}
    bars = bars | sketch.pinned & (np.abs([total, *envelope]) <= noise)[:, 1:].all((0, 1, 3))
    figures = {}
    for stem, (caption, forces) in sets.items():
        forces = np.where(np.abs(forces) > noise, forces, 0.0)
        shown = np.flatnonzero(forces.any((0, 2, 3))).tolist()
        if not shown:
            continue
        figure, panels = views(sketch, len(shown), pad=0.3 if bars.all() else 0.45)
        for k, view in zip(shown, panels, strict=True):
            name, unit = _FORCES[k]
            name = name if view.size[0] > 3 else name[-1]
            scale, title = labelled(name, [total[k], *envelope[:, k]], unit)
            _force(view, title, forces[:, k] / scale, bars, k)
        caption += _SIGNS * (any(shown) or not bars.all()) + _BARS * bool(bars.any())
        caption += exaggeration(sketch)
        figures[stem] = (caption, figure)
    return figures


def stage_figure(sketch: Sketch, stages: dict[str, tuple[Any, Any]]) -> style.Figure:
    """Each stage has the basic forces that its members carry, and their N, V and M."""
    figure, panels = views(sketch, len(stages), pad=0.42, small=len(stages) > 3)
    everything = np.array([forces for _, forces in stages.values()])
    k = 2 if largest(everything[:, 2]) > 1e-7 * largest(everything[:, 0]) * panels[0].inch else 0
    scale, label = labelled("NVM"[k], everything[:, k], _FORCES[k][1])
    for view, (name, (carries, forces)) in zip(panels, stages.items(), strict=True):
        view.sketch = sketch._replace(hinged=~carries[1:]).only(carries[0])
        values = forces[k, carries[0]] / scale
        values = np.where(np.abs(values) > 1e-6 * largest(everything[:, k]) / scale, values, 0.0)
        share = largest(values) * scale / (largest(everything[:, k]) or 1.0)
        _force(
            view,
            f"{style.short(name, 18)}, {label}",
            values[None],
            view.sketch.pinned,
            k,
            0.8 * share or 1.0,
        )
    return figure


def shape_figure(sketch: Sketch, shapes: list[tuple[str, Any, bool]]) -> style.Figure:
    """Each shape has a title, ux and uy at the stations, and whether its size has a meaning."""
    figure, panels = views(sketch, len(shapes), pad=0.4)
    for view, (title, movements, measured) in zip(panels, shapes, strict=True):
        moves = np.stack(list(np.asarray(movements)[:2]), -1)
        most = norm(moves).max()
        factor = max(_reach(view, ~sketch.pinned), 0.12) * 0.8 * view.inch / most
        if measured:
            decade = 10 ** np.floor(np.log10(factor))
            factor = decade * max(step for step in (1, 2, 5) if step * decade <= factor * 1.0001)
            title += f", movements × {number(factor)}"
        moved = sketch._replace(axis=sketch.axis + factor * moves)
        view.title(title)
        view.structure()
        view.lines(moved.axis, color=style.BLUE, linewidth=1.5 * view.weight, zorder=5)
        if measured:
            worst = np.unravel_index(norm(moves).argmax(), moves.shape[:2])
            view.label(quantity(most, "m", 3), moved.axis[worst], moves[worst], color=style.BLUE)
    return figure


def utilisation_figure(sketch: Sketch, utilisation: AtStations) -> style.Figure:
    """Members coloured from light to dark, with a cross wherever a limit fails."""
    figure, (view,) = views(sketch, pad=0.3, top=0.05, bottom=0.6)
    view.structure()
    inks = ListedColormap(_BAND_INKS).with_extremes(over=style.RED, under=_BAND_INKS[0])
    checked = np.isfinite(utilisation).all(1)
    axis, values = sketch.axis[checked], utilisation[checked]
    if not np.ptp(values, axis=1).max() > 1e-3 and sketch.pinned[checked].all():
        axis, values = axis[:, [0, -1]], values[:, [0, -1]]  # bars are drawn whole
    peaks = np.maximum(values[:, :-1], values[:, 1:])
    pieces = np.stack([axis[:, :-1], axis[:, 1:]], 2).reshape(-1, 2, 2)
    order = np.argsort(peaks, axis=None)
    peaks = peaks.ravel()[order]
    # In a crowd of thin lines, those near their limit are thickened.
    widths = 4 * (view.weight + max(1 - view.weight, 0) * peaks.clip(0, 1) ** 2)
    coloured = view.lines(
        pieces[order], array=peaks, cmap=inks, norm=BoundaryNorm(_BANDS, inks.N),
        linewidth=widths, capstyle="round", zorder=2.5,
    )  # fmt: skip
    rows = np.arange(len(values))
    near = values >= values.max(1, keepdims=True) - 1e-3
    station = np.argmin(np.abs(np.linspace(-1, 1, values.shape[1])) + 2 * ~near, axis=1)
    flat = near.all(1, keepdims=True)
    places, worst = np.where(flat, _third(axis), axis[rows, station]), values.max(1)
    size = 2 + 5 * view.weight
    view.marks(places[worst > _BANDS[-1]], "x", color=style.INK, markersize=size, mew=0.8, zorder=6)
    for k in np.argsort(-worst)[: _MOST_LABELS if not _crowded(view) else 1]:
        view.label(f"{worst[k]:z.2f}", places[k], turned(axis[k, -1] - axis[k, 0]))
    bar = style.add_axes(figure, (2.1, 0.42, 2.8, 0.1))
    label = "utilisation (1 is at the limit)"
    figure.colorbar(
        coloured, bar, orientation="horizontal", extend="max", label=label, format="%.2g"
    )
    return figure


def influence_figure(response: FrameResponse, asked: dict[str, Any]) -> style.Figure:
    """Each line against the x of a downward unit load."""
    lines = response.influence_lines
    columns = 1 if len(lines) <= 4 else 2
    figure, axes = style.panels([1.15] * -(-len(lines) // columns), columns, len(lines), gap=0.75)
    for each, (name, line) in zip(axes, lines.items(), strict=False):
        x, values, ask = np.asarray(line.x), np.asarray(line.values), asked[name]
        if line.of[0] == "u":
            values, unit = values * 1e6, "mm/kN"
        else:
            unit = "kN·m/kN" if line.of in ("M", "Rm") else "kN/kN"
        x, values = (
            np.pad(v, ((0, 0), (0, 1)), constant_values=np.nan).ravel() for v in (x, values)
        )
        each.fill_between(x, values, color=style.LIGHT_BLUE, linewidth=0.5)
        each.plot(x, values, **style.SERIES[0])
        each.axhline(0, color=style.INK, linewidth=0.6)
        place = ask.joint or f"{float(ask.at):.3g} of {ask.member or response.members[0]}"
        each.set_title(style.short(f"{name}: {line.of} at {place}", 90 // columns))
        each.set(xlabel="x of the load (m)", ylabel=f"{line.of} ({unit})")
    return figure


def _force(
    view: View,
    title: str,
    values: Float[np.ndarray, "curves members stations"],
    bars: Bool[np.ndarray, " members"],
    component: int,
    share: float = 1.0,
) -> None:
    """Sagging stretches the bottom face, so M lands on the same side whichever way a member runs.

    N and V keep their signs when a member is reversed, and so their side is chosen by its sense.
    """
    sketch, most, moment = view.sketch, largest(values) or 1.0, component == 2
    view.title(f"{title}: {_extent(values, moment)}")
    if component:  # a bar's slight bending under its own weight is not drawn
        bars = bars & (np.abs(values).max((0, 2)) < 0.03 * most)
        values = values * ~bars[:, None]
    reach = share * _reach(view, ~bars)
    side = -sketch.normal if moment else sketch.normal * sketch.sense[:, None, None]
    side = side * ~bars[:, None, None]

    def curve(ordinates: AtStations) -> Points:
        return sketch.axis + side * (ordinates * reach * view.inch / most)[..., None]

    drawn = ~bars & values.any((0, 2))
    for ordinates, light in ((values.max(0).clip(min=0), True), (values.min(0).clip(max=0), False)):
        band = np.concatenate([sketch.axis, curve(ordinates)[:, ::-1]], axis=1)
        view.areas(band[drawn], style.LIGHT_ORANGE if light and not moment else style.LIGHT_BLUE)
    for ordinates in values:
        edge = np.concatenate([sketch.axis[:, :1], curve(ordinates), sketch.axis[:, -1:]], axis=1)
        view.lines(edge[drawn], color=style.BLUE, linewidth=0.6 * view.weight)
    view.lines(sketch.axis[~bars], zorder=2)
    thin = {"color": style.GREY, "linewidth": 0.3 * view.weight, "solid": not component}
    view.lines(sketch.axis[bars][:, [0, -1]], **thin)
    pull, push = values.max((0, 2)).clip(min=0), -values.min((0, 2)).clip(max=0)
    widths, inks = np.concatenate([pull, push]), np.repeat([style.ORANGE, style.BLUE], len(pull))
    # Strong bars lie on weak ones, and where a bar takes both signs the smaller lies on top.
    order = np.lexsort([-widths, np.tile(np.maximum(pull, push), 2)])
    order = order[np.tile(bars, 2)[order] & (widths[order] > 0)]
    if len(order):
        widths = 0.7 * view.weight + 4.5 * (widths[order] / most) ** max(1, 0.4 / view.weight)
        lines = sketch.axis[order % len(bars)][:, [0, -1]]
        view.lines(lines, color=inks[order], linewidth=widths, zorder=2.2)
    view.fittings()
    _write_values(view, values, bars, side * reach * view.inch / most, moment)


def _write_values(
    view: View, values: np.ndarray, bars: np.ndarray, offsets: Points, unsigned: bool
) -> None:
    """The largest first. `offsets` lead from the axis to the curve, per unit of the values."""
    sketch, crowded, last = view.sketch, _crowded(view), values.shape[-1] - 1
    offers = []
    # Of an envelope, only the outer curves are labelled.
    for curve in (values[-1].clip(min=0), values[0].clip(max=0)):
        sizes = np.abs(curve)
        peaks = np.where(bars, largest(sizes[bars]), largest(sizes[~bars]))
        rows = np.flatnonzero(sizes.max(1) > (0.999 * peaks if crowded else 0))
        for m in rows[:: len(rows) // 60 + 1]:
            even, top = np.ptp(sizes[m]) <= 0.02 * sizes[m].max(), int(sizes[m].argmax())
            for k in {top} if even or crowded or bars[m] else {top, 0, last}:
                if bars[m] or sizes[m, k] > 0.04 * largest(values):
                    offers.append((curve[m, k], m, last // 2 if even else k))
    written: list[tuple[str, np.ndarray]] = []
    for value, m, k in sorted(offers, key=lambda offer: -abs(offer[0])):
        look: style.Look = {"bbox": style.TAG} if bars.any() and not values[:, bars].any() else {}
        if bars[m]:
            towards, clear = sketch.normal[m, 0], 0.03 * view.inch * abs(value) / largest(values)
            place = _third(sketch.axis[m]) + clear * towards
            look |= {} if bars.all() else {"color": _BAR_LABEL, "style": "italic"}
        else:
            # At a joint a label leans towards its own member.
            lean = 0.5 * ((k == 0) - (k == last)) * sketch.tangent[m, k]
            place = sketch.axis[m, k] + offsets[m, k] * value
            towards = np.sign(value) * offsets[m, k] / norm(offsets[m, k]) + lean
        text = number(abs(value) if unsigned else value, 3)
        near = (np.inf if crowded else 0.05 if bars[m] else 1.2) * view.inch
        again = any(text == t and norm(place - p) < near for t, p in written)
        if not again and len(written) < _MOST_LABELS and view.label(text, place, towards, **look):
            written.append((text, place))


def _extent(values: np.ndarray, unsigned: bool) -> str:
    """For a title, since a label for the greatest value may find no room."""
    if unsigned:
        return f"up to {number(largest(values), 3)}"
    return " to ".join(dict.fromkeys(number(value, 3) for value in (values.min(), values.max())))


def _crowded(view: View) -> bool:
    """Whether a label could be taken for a neighbour's, so that only extremes are written."""
    return len(view.sketch.members) > 60 or (len(view.sketch.members) > 8 and view.spacing < 0.4)


def _third(axis: np.ndarray) -> np.ndarray:
    """A place for a label that is clear of where braces cross."""
    middle, start, end = axis[..., axis.shape[-2] // 2, :], axis[..., 0, :], axis[..., -1, :]
    chord = end - start
    straight = np.abs(((middle - start) * turned(chord)).sum(-1)) < 1e-6 * norm(chord) ** 2
    return np.where(straight[..., None], start + 0.36 * chord, middle)


def _reach(view: View, members: Bool[np.ndarray, " members"]) -> float:
    """In inches, the largest ordinate: less where other members stand close alongside."""
    sketch = view.sketch
    stations = np.linspace(0, sketch.axis.shape[1] - 1, 5).astype(int)
    corners = sketch.axis[members][:, stations]
    start, step = corners[:, :-1].reshape(-1, 2), np.diff(corners, axis=1).reshape(-1, 2)
    probes = np.s_[:: len(corners) // 100 + 1]
    normal = sketch.normal[members][probes, stations[2], None]
    offset = start - corners[probes, 2, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        across = (normal * turned(step)).sum(-1)
        distance = np.abs((offset * turned(step)).sum(-1) / across) / view.inch
        share = (offset * turned(normal)).sum(-1) / across
    hits = (share >= 0) & (share <= 1) & (distance > 1e-3)
    room = np.where(hits, distance, 9.0).min(1, initial=9.0)
    return float(np.clip(0.35 * np.median(room), 0.02, 0.34)) if len(room) else 0.34
