"""The rectangular portal, by the force method. Units and signs are those of the package."""

from math import factorial, inf
from typing import Literal, NamedTuple, TypeAlias

from rkopt.formulas.calling import formula
from rkopt.parameters.units import Number

Feet: TypeAlias = Literal["pinned", "fixed"]


class Portal(NamedTuple):
    """Two like columns and a beam, with their EI in N m²."""

    span: Number
    height: Number
    beam: Number = 1.0
    column: Number = 1.0


class PortalLoads(NamedTuple):
    """What acts on a portal. Side loads push the left column to the right."""

    uniform: Number = 0.0
    point: Number = 0.0
    position: Number = 0.5
    arm_load: Number = 0.0
    """Downwards, on a cantilever `arm` outside the left corner."""
    arm: Number = 0.0
    push: Number = 0.0
    """At a fraction `level` of the height."""
    level: Number = 1.0
    wind: Number = 0.0
    """In N/m of height."""
    earth: Number = 0.0
    """In N/m at the foot, falling straight to nothing at the corner."""
    strain: Number = 0.0
    spread: Number = 0.0
    settlement: Number = 0.0
    """Of the right foot, downwards."""


class PortalForces(NamedTuple):
    """The reactions, and the moments at the ends of the columns."""

    left_thrust: Number
    right_thrust: Number
    left_vertical: Number
    right_vertical: Number
    left_foot: Number
    left_corner: Number
    right_corner: Number
    right_foot: Number


class PortalWeights(NamedTuple):
    """The elastic weights ds/EI of a portal, times the beam's EI."""

    total: Number
    depth: Number
    """Of their centroid, the elastic centre, below the beam."""
    about_x: Number
    """Their second moment about the level axis through that centre."""
    about_y: Number


class _PrimarySystem(NamedTuple):
    """The portal made determinate: a simple beam, and the left column as a cantilever."""

    left_vertical: Number
    right_vertical: Number
    beam_area: Number
    """Of the beam's moment diagram."""
    beam_first_moment: Number
    """Of that area, about midspan."""
    side_load: Number
    foot_moment: Number
    column_area: Number
    """Of the left column's moment diagram."""
    column_first_moment: Number
    """Of that area, about the foot."""


@formula
def portal_forces(
    portal: Portal,
    feet: Feet,
    loads: PortalLoads,
    beam_axial: Number = inf,
    column_axial: Number = inf,
) -> PortalForces:
    """Schlüter's rectangular portal. It is exact with the members' EA, in N, as well."""
    primary = _primary_system(portal, loads)
    # These lengths, like every gap and flexibility, are multiplied by the beam's EI.
    stretch = portal.beam * portal.span / beam_axial
    imposed = portal.beam * (loads.strain * portal.span - loads.spread)
    if feet == "pinned":
        return _on_pinned_feet(portal, primary, stretch, imposed)
    squash = portal.beam * portal.height / column_axial
    settlement = portal.beam * loads.settlement
    return _on_fixed_feet(portal, primary, stretch, imposed, squash, settlement)


@formula
def one_foot_fixed(portal: Portal, uniform: Number) -> PortalForces:
    """A portal pinned on the left and fixed on the right, by Schlüter's method."""
    k = stiffness_ratio(portal)
    total = uniform * portal.span
    divisor = 15 * k**2 + 26 * k + 3
    corner = -total * portal.span * (9 * k + 1) / (4 * divisor)
    thrust = -corner / portal.height
    left = 3 * total * (5 * k**2 + 9 * k + 1) / (2 * divisor)
    foot = (left - total / 2) * portal.span
    return PortalForces(
        left_thrust=thrust,
        right_thrust=thrust,
        left_vertical=left,
        right_vertical=total - left,
        left_foot=0.0,
        left_corner=corner,
        right_corner=corner + foot,
        right_foot=foot,
    )


def stiffness_ratio(portal: Portal) -> Number:
    """Schlüter's k: the beam's EI/l over a column's EI/h."""
    return portal.beam * portal.height / (portal.column * portal.span)


def hinged_flexibility(portal: Portal, rise: Number = 0.0) -> Number:
    """How far a unit thrust draws pinned feet together, times the EI of the (parabolic) beam."""
    span, height, beam, column = portal
    of_columns = 2 * beam / column * height**3 / 3
    of_beam = span * (height**2 + 4 * height * rise / 3 + 8 * rise**2 / 15)
    return of_columns + of_beam


def elastic_weights(portal: Portal) -> PortalWeights:
    """What makes the three redundants of a fixed portal independent of each other."""
    span, height, _, _ = portal
    k = stiffness_ratio(portal)
    return PortalWeights(
        total=span * (2 * k + 1),
        depth=height * k / (2 * k + 1),
        about_x=span * height**2 * k * (k + 2) / (3 * (2 * k + 1)),
        about_y=span**3 * (6 * k + 1) / 12,
    )


def _primary_system(portal: Portal, loads: PortalLoads) -> _PrimarySystem:
    span, height, _, _ = portal
    overhang = loads.arm_load * loads.arm
    total = loads.uniform * span + loads.point + loads.arm_load
    right = loads.uniform * span / 2 + loads.point * loads.position - overhang / span

    uniform_area = loads.uniform * span**3 / 12
    point_area = loads.point * span**2 * loads.position * (1 - loads.position) / 2
    overhang_area = overhang * span / 2
    first_moment = (point_area * (2 * loads.position - 1) + overhang_area) * span / 6
    return _PrimarySystem(
        left_vertical=total - right,
        right_vertical=right,
        beam_area=uniform_area + point_area - overhang_area,
        beam_first_moment=first_moment,
        side_load=_side_integral(loads, height, 0),
        foot_moment=_side_integral(loads, height, 1),
        column_area=_side_integral(loads, height, 2),
        column_first_moment=_side_integral(loads, height, 3),
    )


def _side_integral(loads: PortalLoads, height: Number, order: int) -> Number:
    """∫ q yⁿ/n! dy over the side loads q, with y above the foot and n the `order`."""
    of_push = loads.push * loads.level**order
    of_wind = loads.wind / (order + 1)
    of_earth = loads.earth / ((order + 1) * (order + 2))
    return (of_push + (of_wind + of_earth) * height) * height**order / factorial(order)


def _on_pinned_feet(
    portal: Portal, primary: _PrimarySystem, stretch: Number, imposed: Number
) -> PortalForces:
    """The thrust is the one redundant."""
    span, height, beam, column = portal
    # The foot's moment is let go by a shear in the left column, which bends the beam too.
    foot = primary.foot_moment
    gap = (primary.beam_area + foot * span / 2) * height
    gap += beam / column * (foot * height**2 / 2)
    gap -= beam / column * primary.column_first_moment
    thrust = (gap + imposed) / (hinged_flexibility(portal) + stretch)
    shear = foot / span
    return PortalForces(
        left_thrust=thrust - primary.side_load,
        right_thrust=thrust,
        left_vertical=primary.left_vertical - shear,
        right_vertical=primary.right_vertical + shear,
        left_foot=0.0,
        left_corner=foot - thrust * height,
        right_corner=-thrust * height,
        right_foot=0.0,
    )


def _on_fixed_feet(
    portal: Portal,
    primary: _PrimarySystem,
    stretch: Number,
    imposed: Number,
    squash: Number,
    settlement: Number,
) -> PortalForces:
    """A thrust, a shear and a moment at the elastic centre each close a gap of their own."""
    weights = elastic_weights(portal)
    centre_height = portal.height - weights.depth
    column_weight = portal.beam / portal.column

    about_centre = primary.column_first_moment - primary.column_area * centre_height
    level_gap = primary.beam_area * weights.depth - column_weight * about_centre
    thrust = (level_gap + imposed) / (weights.about_x + stretch)

    upright_gap = primary.beam_first_moment + column_weight * primary.column_area * portal.span / 2
    upright_gap += (primary.left_vertical - primary.right_vertical) * squash
    shear = (upright_gap - settlement) / (weights.about_y + 2 * squash)

    moment = (primary.beam_area - column_weight * primary.column_area) / weights.total

    at_feet = thrust * centre_height - moment
    at_corners = -thrust * weights.depth - moment
    sway = shear * portal.span / 2
    return PortalForces(
        left_thrust=thrust - primary.side_load,
        right_thrust=thrust,
        left_vertical=primary.left_vertical - shear,
        right_vertical=primary.right_vertical + shear,
        left_foot=at_feet + sway - primary.foot_moment,
        left_corner=at_corners + sway,
        right_corner=at_corners - sway,
        right_foot=at_feet - sway,
    )
