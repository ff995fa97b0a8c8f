"""Portals and their relatives, after Schlüter (1919).

Lengths are in m, forces in N and moments in N m, positive with tension on the inside. Thrusts
are positive inwards and vertical reactions upwards. `uniform` acts downwards on the beam, in N/m
of span, and `point` downwards at a fraction `position` of it. `strain` lengthens every member,
and `spread` moves the right foot outwards. For any other outline see `polygons.chain_forces`.
"""

from rkopt.formulas.frames.bays import (
    Propped,
    TwoBays,
    pendulum_columns,
    three_span_thrust,
    two_bays,
)
from rkopt.formulas.frames.portals import (
    Portal,
    PortalForces,
    PortalLoads,
    one_foot_fixed,
    portal_forces,
)
from rkopt.formulas.frames.roofs import Gable, Tied, curved_beam_thrust, gable, tied_frame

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
