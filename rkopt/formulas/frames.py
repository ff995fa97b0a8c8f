"""Portals and their relatives, after Schlüter (1919).

Lengths are in m, forces in N and moments in N m, positive with tension on the inside. Thrusts
are positive inwards and vertical reactions upwards. `uniform` acts downwards on the beam, in N/m
of span, and `point` downwards at a fraction `position` of it. `strain` lengthens every member,
and `spread` moves the right foot outwards. For any other outline see `polygons.chain_forces`.
"""

from math import inf
from typing import Any, Literal, NamedTuple, TypeAlias

import jax.numpy as jnp
from jaxtyping import Float

from rkopt.formulas._calling import Real, compiled, formula, hypot

__all__ = [
    "Gable",
    "Portal",
    "PortalForces",
    "PortalLoads",
    "Propped",
    "Tied",
    "TwoBays",
    "curved_beam_thrust",
    "gable",
    "one_foot_fixed",
    "pendulum_columns",
    "portal_forces",
    "three_span_thrust",
    "tied_frame",
    "two_bays",
]

Feet: TypeAlias = Literal["pinned", "fixed"]
Columns: TypeAlias = Float[Any, " columns"]
Three: TypeAlias = Float[Any, "3"]


class Portal(NamedTuple):
    """Two like columns and a beam, with their EI in N m²."""

    span: Real
    height: Real
    beam: Real = 1.0
    column: Real = 1.0


class PortalLoads(NamedTuple):
    """What acts on a portal. Side loads push the left column to the right."""

    uniform: Real = 0.0
    point: Real = 0.0
    position: Real = 0.5
    arm_load: Real = 0.0
    """Downwards, on a cantilever `arm` outside the left corner."""
    arm: Real = 0.0
    push: Real = 0.0
    """At a fraction `level` of the height."""
    level: Real = 1.0
    wind: Real = 0.0
    """In N/m of height."""
    earth: Real = 0.0
    """In N/m at the foot, falling straight to nothing at the corner."""
    strain: Real = 0.0
    spread: Real = 0.0
    settlement: Real = 0.0
    """Of the right foot, downwards."""


class PortalForces(NamedTuple):
    """The reactions, and the moments at the ends of the columns."""

    left_thrust: Real
    right_thrust: Real
    left_vertical: Real
    right_vertical: Real
    left_foot: Real
    left_corner: Real
    right_corner: Real
    right_foot: Real


class Gable(NamedTuple):
    """The thrust, and the moments at the eaves and the ridge."""

    thrust: Real
    eaves: Real
    ridge: Real


class Tied(NamedTuple):
    """The thrust at the feet, and the tension in the tie."""

    thrust: Real
    tie: Real


class Propped(NamedTuple):
    """The thrust at the outer feet, and the upward reaction under each inner column."""

    thrust: Real
    reactions: Columns


class TwoBays(NamedTuple):
    """The windward beam's end moments, sagging positive; the leeward beam has their negatives."""

    outer: Real
    inner: Real


@formula
def portal_forces(
    portal: Portal,
    feet: Feet,
    loads: PortalLoads,
    beam_axial: Real = inf,
    column_axial: Real = inf,
) -> PortalForces:
    """Schlüter's rectangular portal. It is exact with the members' EA, in N, as well."""
    span, height = portal.span, portal.height
    stretch = portal.beam * span / beam_axial
    imposed = portal.beam * (loads.strain * span - loads.spread)
    # The primary system: a simple beam, and the left column as a cantilever under the side loads.
    overhang = loads.arm_load * loads.arm
    right = loads.uniform * span / 2 + loads.point * loads.position - overhang / span
    left = loads.uniform * span + loads.point + loads.arm_load - right
    single = loads.point * span**2 * loads.position * (1 - loads.position) / 2
    beam_area = loads.uniform * span**3 / 12 + single - overhang * span / 2
    beam_lean = (single * (2 * loads.position - 1) + overhang * span / 2) * span / 6
    side, foot, column_area, column_height = (_side_moment(loads, height, n) for n in range(4))
    weight = portal.beam / portal.column

    if feet == "pinned":
        # The foot's moment is let go by a shear in the left column, which bends the beam too.
        work = (beam_area + foot * span / 2) * height + weight * (foot * height**2 / 2)
        work -= weight * column_height
        thrust = (work + imposed) / (_hinged_flexibility(portal) + stretch)
        shift, moments = foot / span, (0.0, foot - thrust * height, -thrust * height, 0.0)
    else:
        depth, about_x, about_y, total = _elastic_centre(portal)
        above, squash = height - depth, portal.beam * height / column_axial
        work = beam_area * depth - weight * (column_height - column_area * above)
        thrust = (work + imposed) / (about_x + stretch)
        lean = beam_lean + weight * column_area * span / 2 + (left - right) * squash
        shift = (lean - portal.beam * loads.settlement) / (about_y + 2 * squash)
        held, sway = (beam_area - weight * column_area) / total, shift * span / 2
        low, high = thrust * above - held, -thrust * depth - held
        moments = (low + sway - foot, high + sway, high - sway, low - sway)
    return PortalForces(thrust - side, thrust, left - shift, right + shift, *moments)


@formula
def one_foot_fixed(portal: Portal, uniform: Real) -> PortalForces:
    """A portal pinned on the left and fixed on the right, by Schlüter's method."""
    k, total = _stiffness_ratio(portal), uniform * portal.span
    divisor = 15 * k**2 + 26 * k + 3
    corner = -total * portal.span * (9 * k + 1) / (4 * divisor)
    thrust = -corner / portal.height
    left = 3 * total * (5 * k**2 + 9 * k + 1) / (2 * divisor)
    foot = (left - total / 2) * portal.span
    return PortalForces(thrust, thrust, left, total - left, 0.0, corner, corner + foot, foot)


@formula
def gable(
    portal: Portal, rise: Real, uniform: Real = 0.0, strain: Real = 0.0, spread: Real = 0.0
) -> Gable:
    """A two-hinged frame whose ridge stands `rise` above the eaves, by Schlüter's method."""
    span, height, beam, column = portal
    rafter = hypot(span / 2, rise)
    rafters = 2 * rafter * (height**2 + height * rise + rise**2 / 3)
    work = uniform * span**2 * rafter * (8 * height + 5 * rise) / 48
    thrust = (work + beam * (strain * span - spread)) / (
        2 * beam / column * height**3 / 3 + rafters
    )
    return Gable(thrust, -thrust * height, uniform * span**2 / 8 - thrust * (height + rise))


@formula
def curved_beam_thrust(
    portal: Portal,
    rise: Real,
    *,
    uniform: Real = 0.0,
    point: Real = 0.0,
    position: Real = 0.5,
    arm_moment: Real = 0.0,
    wind: Real = 0.0,
    strain: Real = 0.0,
    spread: Real = 0.0,
) -> Real:
    """Schlüter's left thrust for a two-hinged frame with a parabolic beam of constant EI cos φ.

    `arm_moment` is a downward load times its distance outside a corner. `wind` blows from the
    left, in N/m from foot to crown. A height of zero gives the two-hinged arch.
    """
    span, h, f = portal.span, portal.height, rise
    work = _curved_work(span, h, f, uniform, point, position) - arm_moment * span * (h / 2 + f / 3)
    work += portal.beam * (strain * span - spread)
    roof = span / 4 * (h**3 + 2 * h**2 * f + 8 * h * f**2 / 5 + 16 * f**3 / 35)
    work -= wind * (portal.beam / portal.column * h**4 / 8 + roof)
    return work / _hinged_flexibility(portal, f) - wind * (h + f) / 2


@formula
def tied_frame(
    portal: Portal,
    rise: Real,
    tie: Real,
    *,
    uniform: Real = 0.0,
    point: Real = 0.0,
    position: Real = 0.5,
    beam_axial: Real = inf,
) -> Tied:
    """Schlüter's two-hinged frame with a parabolic beam, and a tie of this EA (N) at the eaves.

    `beam_axial` is EA cos φ; with it the result holds for flat beams only.
    """
    span, height = portal.span, portal.height
    stretch = portal.beam * span / beam_axial
    feet = _hinged_flexibility(portal, rise) + stretch
    both = span * (2 * height * rise / 3 + 8 * rise**2 / 15) + stretch
    eaves = 8 * rise**2 * span / 15 + stretch + portal.beam * span / tie
    low, high = (_curved_work(span, h, rise, uniform, point, position) for h in (height, 0))
    determinant = feet * eaves - both**2
    return Tied((low * eaves - high * both) / determinant, (high * feet - low * both) / determinant)


@compiled
def pendulum_columns(portal: Portal, feet: Feet, positions: Columns, uniform: Real) -> Propped:
    """A portal propped by pin-ended columns at fractions of its span, by Schlüter's method."""
    span, z = portal.span, positions
    near, far = jnp.minimum(z, z[:, None]), jnp.maximum(z, z[:, None])
    sags = span**3 * near * (1 - far) * (2 * far - far**2 - near**2) / 6
    areas, offsets, loaded = span**2 * z * (1 - z) / 2, span * (2 * z - 1) / 6, span**3 / 12
    if feet == "pinned":
        to_thrust = portal.height / _hinged_flexibility(portal)
        restraint, twist = to_thrust * portal.height, 0.0
    else:
        depth, about_x, about_y, total = _elastic_centre(portal)
        to_thrust = depth / about_x
        restraint, twist = 1 / total + depth * to_thrust, 1 / about_y
    matrix = sags - jnp.outer(areas, areas) * (restraint + twist * jnp.outer(offsets, offsets))
    gaps = span**4 * (z - 2 * z**3 + z**4) / 24 - restraint * areas * loaded
    reactions = jnp.linalg.solve(matrix, gaps)
    return Propped(uniform * to_thrust * (loaded - reactions @ areas), uniform * reactions)


@formula
def two_bays(bay: Portal, push: Real) -> TwoBays:
    """Two like bays on pinned feet, pushed to the right at the beam, by Schlüter's method.

    Each outer foot takes `outer / height` of the push, and the middle one the rest.
    """
    k = _stiffness_ratio(bay)
    unit = push * bay.height / (12 * (k + 1))
    return TwoBays(unit * (4 * k + 3), -unit * (2 * k + 3))


@compiled
def three_span_thrust(
    spans: Three, bending: Three, height: Real, column: Real, point: Real, distance: Real
) -> Real:
    """Schlüter's three-span beam on end rollers and two pinned legs, whose EI is `column`.

    The load stands at `distance` from the left end; an array of them gives the influence line.
    """
    first, middle, last = spans / bending
    determinant = 4 * (first + middle) * (middle + last) - middle**2
    left, right = (-3 * height * middle * (middle + 2 * far) / determinant for far in (last, first))
    s1, s2 = height + left, height + right
    flexibility = left**2 * first + right**2 * last + (s1**2 + s1 * s2 + s2**2) * middle
    flexibility += 2 * height**3 / column
    a, b, c = (
        distance / spans[0],
        (distance - spans[0]) / spans[1],
        (spans.sum() - distance) / spans[2],
    )
    work = jnp.select(
        [b < 0, b > 1],
        [spans[0] * first * left * (a - a**3), spans[2] * last * right * (c - c**3)],
        spans[1] * middle * b * (1 - b) * (s1 * (2 - b) + s2 * (1 + b)),
    )
    return point * work / (2 * flexibility)


def _stiffness_ratio(portal: Portal) -> Real:
    return portal.beam * portal.height / (portal.column * portal.span)


def _hinged_flexibility(portal: Portal, rise: Real = 0.0) -> Real:
    """How far a unit thrust draws the feet together, times the beam's EI."""
    span, h, beam, column = portal
    return 2 * beam / column * h**3 / 3 + span * (h**2 + 4 * h * rise / 3 + 8 * rise**2 / 15)


def _elastic_centre(portal: Portal) -> tuple[Real, Real, Real, Real]:
    """Its depth below the beam; the weights' second moments about x and y, and their sum."""
    span, height, k = portal.span, portal.height, _stiffness_ratio(portal)
    about_x = span * height**2 * k * (k + 2) / (3 * (2 * k + 1))
    return height * k / (2 * k + 1), about_x, span**3 * (6 * k + 1) / 12, span * (2 * k + 1)


def _side_moment(loads: PortalLoads, height: Real, order: int) -> Real:
    """The side loads' sum, their moment about the foot, and that diagram's area and its moment."""
    spread_out = loads.wind / (order + 1) + loads.earth / ((order + 1) * (order + 2))
    return (
        (loads.push * loads.level**order + spread_out * height)
        * height**order
        / (1, 1, 2, 6)[order]
    )


def _curved_work(span: Real, height: Real, rise: Real, uniform: Real, point: Real, z: Real) -> Real:
    single = height * z * (1 - z) / 2 + rise * (z - 2 * z**3 + z**4) / 3
    return uniform * span**3 * (height / 12 + rise / 15) + point * span**2 * single
