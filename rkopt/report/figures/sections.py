"""Figures of one cross-section: its outline, its strains and stresses, and its N-M curve."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rkopt.model.model import Model
from rkopt.report.figures import style
from rkopt.report.units import labelled, quantity
from rkopt.sections.shapes import Box, Layered, Round, Section
from rkopt.sections.ultimate import Regime
from rkopt.structures.cross_section import SectionResponse

_MOST_NAMES = 12
_MOST_STRAIN = 0.1


@style.styled()
def section_figures(model: Model, response: SectionResponse) -> style.Figures:
    """The figures that the model's checks call for."""
    section = model.structure.section  # type: ignore[attr-defined]
    figure, (axes,) = style.panels([2.8])
    _outline(axes, section, response)
    figures = {
        "section": ("The section, to scale. Each layer of bars is drawn as a strip.", figure)
    }
    if response.failure is not None:
        figures["failure"] = _failure(section, response)
        figures["interaction"] = _interaction(response)
    figures["stresses"] = _service(section, response)
    return figures


def _outline(axes: Axes, section: Any, response: SectionResponse) -> None:
    depth = float(section.depth)
    look: dict[str, Any] = {"facecolor": style.PALE, "edgecolor": style.INK, "linewidth": 0.8}
    if isinstance(section, Round):
        angle = np.linspace(0, 2 * np.pi, 100)
        axes.fill(depth / 2 * np.cos(angle), depth / 2 * (1 + np.sin(angle)), **look)
        widest = depth
    else:
        layers = section.rectangles() if isinstance(section, Layered) else [(section.width, depth)]
        widths, thicknesses = np.array(layers, dtype=float).T
        edges = np.append(0, thicknesses.cumsum())
        if isinstance(section, Box):
            widths[1] = min(widths[0], widths[2])
        x, y, widest = widths.repeat(2) / 2, edges.repeat(2)[1:-1], widths.max()
        axes.fill([*x, *-x[::-1]], [*y, *y[::-1]], **look)
        if isinstance(section, Box):
            void = (widths[1] / 2 - section.web) * np.array([-1, 1, 1, -1])
            axes.fill(
                void, edges[1:3].repeat(2), facecolor="white", edgecolor=style.INK, linewidth=0.8
            )
        for joint in np.linspace(0, depth, getattr(section, "layers", 1) + 1)[1:-1]:
            axes.plot([-widest / 2, widest / 2], [joint] * 2, "-", color=style.INK, linewidth=0.8)
        for area, level in section.bars() if isinstance(section, Layered) else ():
            width = widths[0 if level < depth / 2 else -1]
            half = max(width / 2 - section.cover, width / 4)
            if area > 1e-6 * widest * depth:
                axes.plot([-half, half], [level] * 2, "-", color=style.ORANGE, linewidth=2.5)
                _beside(axes, quantity(area, "m^2"), width / 2, level)
    centroid = float(response.properties.top)
    axes.plot([0], [centroid], "+", color=style.BLUE)
    kern = centroid + np.array([-response.kern.above, response.kern.below])
    (line,) = axes.plot([0, 0], kern, "-_", color=style.BLUE, linewidth=0.8)
    style.legend(axes, [(line, "centroid and kern, uncracked")])
    if (links := getattr(section, "stirrups", None)) is not None:
        axes.set_title(f"Stirrups {float(links) * 1e4:.3g} cm²/m")
    reach = max(0.75 * widest, depth)
    axes.set(aspect="equal", xlim=(-reach, reach), ylim=(1.05 * depth, -0.05 * depth))
    axes.set(xlabel="width (m)", ylabel="depth (m)")


def _failure(section: Any, response: SectionResponse) -> tuple[str, style.Figure]:
    """The demand that comes nearest to failure."""
    failure, laws, depth = response.failure, response.laws, float(section.depth)
    normal, _, moment = response.forces
    shares = np.hypot(normal, moment / depth) / np.hypot(failure.normal, failure.moment / depth)
    k = int(np.where(response.covered, shares, -1).argmax())
    levels, faces = np.linspace(0, depth, 400), [failure.top_strain[k], failure.bottom_strain[k]]
    strain = np.interp(levels, [0, depth], faces)
    figure, (left, right) = style.panels([2.4], 2)
    _diagram(left, np.minimum(strain, _MOST_STRAIN) * 1e3, levels, "strain (‰)")
    rising = (1 + strain / laws.peak_strain).clip(0, 1)
    _diagram(
        right, laws.strength * (rising**laws.exponent - 1) / 1e6, levels, "concrete stress (MPa)"
    )
    _bars(right, section, failure.top_steel_stress[k], failure.bottom_steel_stress[k])
    regime = Regime(failure.regime[k]).name.lower()
    caption = (
        f"At failure under a multiple of the forces “{response.names[k]}”, which come nearest."
    )
    return f"{caption} The regime is “{regime}”, and tension is positive.", figure


def _service(section: Any, response: SectionResponse) -> tuple[str, style.Figure]:
    """The demand with the greatest stress, of those whose stresses are limited."""
    cracked, depth = response.cracked, float(section.depth)
    plane = response.stress if cracked is None else np.array([cracked.top, cracked.bottom])
    size = np.nan_to_num(np.abs(plane).max(0), nan=-1)
    k = int(np.where(response.serving, size, -2).argmax())
    levels = np.linspace(0, depth, 400)
    figure, panels = style.panels([2.4], 2, count=1 + (cracked is not None))
    uncracked = np.interp(levels, [0, depth], response.stress[:, k])
    _diagram(panels[0], uncracked / 1e6, levels, "stress, uncracked (MPa)")
    if cracked is not None:
        stress = np.minimum(np.interp(levels, [0, depth], plane[:, k]), 0)
        _diagram(panels[1], stress / 1e6, levels, "concrete stress, cracked (MPa)")
        _bars(panels[1], section, cracked.top_steel[k], cracked.bottom_steel[k])
    return f"Elastic stresses under the forces “{response.names[k]}”. Tension is positive.", figure


def _interaction(response: SectionResponse) -> tuple[str, style.Figure]:
    curve, covered = response.curve, np.array(response.covered)
    normal, _, moment = response.forces[:, covered]
    across, xlabel = labelled("M, sagging positive", np.append(curve.moment, moment), "N*m")
    up, ylabel = labelled("N, tension positive", np.append(curve.normal, normal), "N")
    figure, (axes,) = style.panels([3.8], left=0.9)
    axes.fill(
        curve.moment / across, curve.normal / up, color=style.LIGHT_BLUE, alpha=0.3, linewidth=0
    )
    entries = [(*axes.plot(curve.moment / across, curve.normal / up, color=style.BLUE), "failure")]
    if (safety := response.safety) != 1:
        allowed = axes.plot(
            curve.moment / across / safety, curve.normal / up / safety, **style.LIMIT
        )
        entries.append((*allowed, f"allowed, at a safety of {safety:.3g}"))
    entries.append(
        (*axes.plot(moment / across, normal / up, "o", color=style.ORANGE, markersize=4), "demands")
    )
    if covered.sum() <= _MOST_NAMES:
        for name, x, y in zip(np.array(response.names)[covered], moment, normal, strict=True):
            _beside(axes, style.short(name), x / across, y / up)
    style.legend(axes, entries)
    axes.set(xlabel=xlabel, ylabel=ylabel)
    axes.invert_yaxis()
    axes.grid()
    return "The N-M curve, about the centroid of the outline, with compression upwards.", figure


def _diagram(axes: Axes, values: np.ndarray, levels: np.ndarray, label: str) -> None:
    axes.fill_betweenx(levels, values, 0, color=style.LIGHT_BLUE, linewidth=0)
    axes.plot(values, levels, color=style.BLUE)
    axes.axvline(0, color=style.INK, linewidth=0.6)
    axes.set(xlabel=label, ylabel="depth (m)", ylim=(levels[-1], 0))


def _bars(axes: Axes, section: Section, top: float, bottom: float) -> None:
    for area, level in section.bars():  # type: ignore[attr-defined]
        if area > 1e-7:
            stress = top if level < section.depth / 2 else bottom  # type: ignore[attr-defined]
            axes.axhline(level, color=style.ORANGE, linestyle="--", linewidth=1)
            place: dict[str, Any] = {
                "xycoords": axes.get_yaxis_transform(),
                "textcoords": "offset points",
            }
            axes.annotate(
                f"steel {stress / 1e6:z.0f} MPa", (0.5, level), (0, 3), ha="center", **place
            )


def _beside(axes: Axes, text: str, x: float, y: float) -> None:
    axes.annotate(text, (x, y), (5, 0), textcoords="offset points", va="center")
