"""Figures of one cross-section: its outline, its strains and stresses, and its N-M curve."""

from functools import partial

import numpy as np
from jaxtyping import Float
from matplotlib.axes import Axes

from rkopt.model.model import Model
from rkopt.parameters.units import Number
from rkopt.report.figures import style
from rkopt.report.units import labelled, quantity
from rkopt.sections.concrete.ultimate import Regime
from rkopt.sections.shapes import Polygon
from rkopt.structures.cross_section import SectionResponse, Ultimate, section_of

_MPA = 1e6
_LEVELS = 400
"""The points of a diagram through the depth."""
_MOST_NAMES = 12
"""More demands than these are left unnamed on the N-M curve."""
_MOST_STRAIN = 0.1
"""Near pure tension the strain has no bound, so its diagram is cut off here."""
_LEAST_BAR_SHARE = 1e-6
"""Of the rectangle round the section. Less steel is an optimiser's zero, and is not drawn."""
_LEAST_BAR_AREA = 1e-7
"""In m². Likewise, for the stress in the bars."""
_LINE_WIDTH = 0.8


@style.styled()
def section_figures(model: Model, response: SectionResponse) -> style.Figures:
    """The figures that the model's checks call for."""
    polygon = section_of(model).polygon()
    assert polygon is not None, "a lone section without an outline is refused"
    figures = {"section": _section(polygon, response)}
    for place, ultimate in enumerate(response.ultimates, 1):
        suffix = f"_{place}" if place > 1 else ""
        which = f" By the check of {ultimate.key}." if len(response.ultimates) > 1 else ""
        drawn = {
            "failure": _failure(polygon, response, ultimate),
            "interaction": _interaction(response, ultimate),
        }
        for stem, (caption, figure) in drawn.items():
            figures[stem + suffix] = (caption + which, figure)
    figures["stresses"] = _service(polygon, response)
    return figures


def _section(polygon: Polygon, response: SectionResponse) -> tuple[str, style.Figure]:
    figure, (axes,) = style.panels([2.8])
    depth = float(response.properties.depth)
    width = 2 * np.abs(polygon.outline[:, 0]).max()
    _draw_outline(axes, polygon)
    _draw_steel(axes, polygon, least_area=_LEAST_BAR_SHARE * width * depth)
    _draw_kern(axes, response)

    reach = max(0.75 * width, depth)
    axes.set(aspect="equal", xlim=(-reach, reach), ylim=(1.05 * depth, -0.05 * depth))
    axes.set(xlabel="width (m)", ylabel="depth (m)")
    return "The section, to scale. Each layer of bars is drawn as a strip.", figure


def _draw_outline(axes: Axes, polygon: Polygon) -> None:
    fill = partial(axes.fill, edgecolor=style.INK, linewidth=_LINE_WIDTH, linestyle="-")
    fill(*polygon.outline.T, facecolor=style.PALE)
    for hole in polygon.holes:
        fill(*hole.T, facecolor="white")
    for joint in polygon.joints:
        axes.plot(*joint.T, "-", color=style.INK, linewidth=_LINE_WIDTH)


def _draw_steel(axes: Axes, polygon: Polygon, least_area: float) -> None:
    for bars in polygon.bars:
        if bars.area > least_area:
            ends = [-bars.length / 2, bars.length / 2]
            axes.plot(ends, [bars.level, bars.level], "-", color=style.ORANGE, linewidth=2.5)
            _label_beside(axes, quantity(bars.area, "m^2"), bars.section_width / 2, bars.level)
    if polygon.stirrups is not None:
        axes.set_title(f"Stirrups {polygon.stirrups * 1e4:.3g} cm²/m")


def _draw_kern(axes: Axes, response: SectionResponse) -> None:
    centroid = float(response.properties.top)
    axes.plot([0], [centroid], "+", color=style.BLUE)
    kern = centroid + np.array([-response.kern.above, response.kern.below])
    (line,) = axes.plot([0, 0], kern, "-_", color=style.BLUE, linewidth=_LINE_WIDTH)
    style.legend(axes, [(line, "centroid and kern, uncracked")])


def _failure(
    polygon: Polygon, response: SectionResponse, ultimate: Ultimate
) -> tuple[str, style.Figure]:
    """Strains and stresses at failure, for the demand that comes nearest to it."""
    depth = float(response.properties.depth)
    failure, laws = ultimate.failure, ultimate.laws
    k = _nearest_failure(response, ultimate)
    strain = _through_depth(failure.top_strain[k], failure.bottom_strain[k])
    # As `Laws.concrete_stress`, which would have to be compiled first.
    below_peak = np.clip(1 + strain / float(laws.peak_strain), 0, 1)
    stress = float(laws.strength) * (below_peak ** float(laws.exponent) - 1)

    figure, (left, right) = style.panels([2.4], 2)
    _diagram(left, np.minimum(strain, _MOST_STRAIN) * 1e3, depth, "strain (‰)")
    _diagram(right, stress / _MPA, depth, "concrete stress (MPa)")
    steel_stress = (failure.top_steel_stress[k], failure.bottom_steel_stress[k])
    _label_steel(right, polygon, depth, *steel_stress)

    regime = Regime(int(failure.regime[k])).name.lower()
    caption = (
        f"At failure under a multiple of the forces “{response.names[k]}”, which come nearest. "
        f"The regime is “{regime}”, and tension is positive."
    )
    return caption, figure


def _nearest_failure(response: SectionResponse, ultimate: Ultimate) -> int:
    """Of the demands that the check covers."""
    depth = float(response.properties.depth)
    normal, _, moment = response.forces
    load = np.hypot(normal, moment / depth)
    resistance = np.hypot(ultimate.failure.normal, ultimate.failure.moment / depth)
    return int(np.where(ultimate.covered, load / resistance, -1).argmax())


def _service(polygon: Polygon, response: SectionResponse) -> tuple[str, style.Figure]:
    """Elastic stresses, for the demand that causes the greatest."""
    depth = float(response.properties.depth)
    cracked = response.cracked
    k = _most_stressed(response)
    figure, panels = style.panels([2.4], 2, count=1 if cracked is None else 2)

    uncracked = _through_depth(*response.stress[:, k])
    _diagram(panels[0], uncracked / _MPA, depth, "stress, uncracked (MPa)")
    if cracked is not None:
        compression = np.minimum(_through_depth(cracked.top[k], cracked.bottom[k]), 0)
        _diagram(panels[1], compression / _MPA, depth, "concrete stress, cracked (MPa)")
        _label_steel(panels[1], polygon, depth, cracked.top_steel[k], cracked.bottom_steel[k])
    return f"Elastic stresses under the forces “{response.names[k]}”. Tension is positive.", figure


def _most_stressed(response: SectionResponse) -> int:
    """Of the demands whose stresses are limited. One that cannot be balanced comes last."""
    cracked = response.cracked
    faces = response.stress if cracked is None else np.array([cracked.top, cracked.bottom])
    greatest = np.nan_to_num(np.abs(faces).max(0), nan=-1)
    return int(np.where(response.serving, greatest, -np.inf).argmax())


def _interaction(response: SectionResponse, ultimate: Ultimate) -> tuple[str, style.Figure]:
    curve, covered = ultimate.curve, np.array(ultimate.covered)
    normal, _, moment = np.asarray(response.forces)[:, covered]
    moment_unit, xlabel = labelled("M, sagging positive", np.append(curve.moment, moment), "N*m")
    force_unit, ylabel = labelled("N, tension positive", np.append(curve.normal, normal), "N")
    failures = np.array([curve.moment / moment_unit, curve.normal / force_unit])
    demands = np.array([moment / moment_unit, normal / force_unit])

    figure, (axes,) = style.panels([3.8], left=0.9)
    _draw_curve(axes, failures, demands, float(ultimate.safety))
    if covered.sum() <= _MOST_NAMES:
        names = np.array(response.names)[covered]
        for name, point in zip(names, demands.T, strict=True):
            _label_beside(axes, style.short(name), *point)
    axes.set(xlabel=xlabel, ylabel=ylabel)
    axes.invert_yaxis()
    axes.grid()
    return "The N-M curve, about the centroid of the outline, with compression upwards.", figure


def _draw_curve(
    axes: Axes,
    failures: Float[np.ndarray, "2 points"],
    demands: Float[np.ndarray, "2 demands"],
    safety: float,
) -> None:
    axes.fill(*failures, color=style.LIGHT_BLUE, alpha=0.3, linewidth=0)
    (line,) = axes.plot(*failures, color=style.BLUE)
    entries = [(line, "failure")]
    if safety != 1:
        (line,) = axes.plot(*(failures / safety), **style.LIMIT)
        entries.append((line, f"allowed, at a safety of {safety:.3g}"))
    (line,) = axes.plot(*demands, "o", color=style.ORANGE, markersize=4)
    entries.append((line, "demands"))
    style.legend(axes, entries)


def _through_depth(top: Number, bottom: Number) -> Float[np.ndarray, " levels"]:
    return np.linspace(float(top), float(bottom), _LEVELS)


def _diagram(axes: Axes, values: Float[np.ndarray, " levels"], depth: float, label: str) -> None:
    """Of values at even steps from the top face to the bottom."""
    levels = np.linspace(0, depth, len(values))
    axes.fill_betweenx(levels, values, 0, color=style.LIGHT_BLUE, linewidth=0)
    axes.plot(values, levels, color=style.BLUE)
    axes.axvline(0, color=style.INK, linewidth=0.6)
    axes.set(xlabel=label, ylabel="depth (m)", ylim=(depth, 0))


def _label_steel(axes: Axes, polygon: Polygon, depth: float, top: Number, bottom: Number) -> None:
    """Mark each layer of bars with its stress."""
    for bars in polygon.bars:
        if bars.area <= _LEAST_BAR_AREA:
            continue
        stress = top if bars.level < depth / 2 else bottom
        axes.axhline(bars.level, color=style.ORANGE, linestyle="--", linewidth=1)
        axes.annotate(
            f"steel {float(stress) / _MPA:z.0f} MPa",
            (0.5, bars.level),
            (0, 3),
            xycoords=axes.get_yaxis_transform(),
            textcoords="offset points",
            ha="center",
        )


def _label_beside(axes: Axes, text: str, x: float, y: float) -> None:
    axes.annotate(text, (x, y), (5, 0), textcoords="offset points", va="center")
