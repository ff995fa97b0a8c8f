"""Two-hinged frames with a pitched or curved beam, by the force method.

A gap is how far the loads part the feet when one of them slides, and a flexibility how far a unit
thrust draws them together. Both are multiplied by the beam's EI.
"""

from math import inf
from typing import NamedTuple

from rkopt.formulas.calling import formula
from rkopt.formulas.frames.portals import Portal, hinged_flexibility
from rkopt.formulas.numerics import hypot
from rkopt.parameters.units import Number


class Gable(NamedTuple):
    """The thrust, and the moments at the eaves and the ridge."""

    thrust: Number
    eaves: Number
    ridge: Number


class Tied(NamedTuple):
    """The thrust at the feet, and the tension in the tie."""

    thrust: Number
    tie: Number


@formula
def gable(
    portal: Portal, rise: Number, uniform: Number = 0.0, strain: Number = 0.0, spread: Number = 0.0
) -> Gable:
    """A two-hinged frame whose ridge stands `rise` above the eaves, by Schlüter's method."""
    span, height, beam, column = portal
    rafter = hypot(span / 2, rise)
    of_rafters = 2 * rafter * (height**2 + height * rise + rise**2 / 3)
    of_columns = 2 * beam / column * height**3 / 3
    loaded = uniform * span**2 * rafter * (8 * height + 5 * rise) / 48
    imposed = beam * (strain * span - spread)
    thrust = (loaded + imposed) / (of_columns + of_rafters)
    ridge = uniform * span**2 / 8 - thrust * (height + rise)
    return Gable(thrust, -thrust * height, ridge)


@formula
def curved_beam_thrust(
    portal: Portal,
    rise: Number,
    *,
    uniform: Number = 0.0,
    point: Number = 0.0,
    position: Number = 0.5,
    arm_moment: Number = 0.0,
    wind: Number = 0.0,
    strain: Number = 0.0,
    spread: Number = 0.0,
) -> Number:
    """Schlüter's left thrust for a two-hinged frame with a parabolic beam of constant EI cos φ.

    `arm_moment` is a downward load times its distance outside a corner. `wind` blows from the
    left, in N/m from foot to crown. A height of zero gives the two-hinged arch.
    """
    span, height, beam, column = portal
    gap = _load_gap(span, height, rise, uniform, point, position)
    gap -= arm_moment * span * (height / 2 + rise / 3)
    gap += beam * (strain * span - spread)
    # Half the wind goes to each foot. The rest of it is symmetric, and closes the gap.
    wind_on_columns = beam / column * height**4 / 8
    cubic = height**3 + 2 * height**2 * rise + 8 * height * rise**2 / 5 + 16 * rise**3 / 35
    gap -= wind * (wind_on_columns + span / 4 * cubic)
    return gap / hinged_flexibility(portal, rise) - wind * (height + rise) / 2


@formula
def tied_frame(
    portal: Portal,
    rise: Number,
    tie: Number,
    *,
    uniform: Number = 0.0,
    point: Number = 0.0,
    position: Number = 0.5,
    beam_axial: Number = inf,
) -> Tied:
    """Schlüter's two-hinged frame with a parabolic beam, and a tie of this EA (N) at the eaves.

    `beam_axial` is EA cos φ; with it the result holds for flat beams only.
    """
    span, height, beam, _ = portal
    # The flexibilities of the two redundants, at the feet and at the eaves, and their coupling.
    stretch = beam * span / beam_axial
    feet = hinged_flexibility(portal, rise) + stretch
    eaves = 8 * rise**2 * span / 15 + stretch + beam * span / tie
    coupling = span * (2 * height * rise / 3 + 8 * rise**2 / 15) + stretch

    feet_gap = _load_gap(span, height, rise, uniform, point, position)
    eaves_gap = _load_gap(span, 0.0, rise, uniform, point, position)
    determinant = feet * eaves - coupling**2
    return Tied(
        thrust=(feet_gap * eaves - eaves_gap * coupling) / determinant,
        tie=(eaves_gap * feet - feet_gap * coupling) / determinant,
    )


def _load_gap(
    span: Number, height: Number, rise: Number, uniform: Number, point: Number, position: Number
) -> Number:
    """∫ M₀ y dx along a parabolic beam whose ends stand `height` above the redundant."""
    of_height = height * position * (1 - position) / 2
    of_rise = rise * (position - 2 * position**3 + position**4) / 3
    of_uniform = uniform * span**3 * (height / 12 + rise / 15)
    return of_uniform + point * span**2 * (of_height + of_rise)
