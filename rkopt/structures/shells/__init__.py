"""Shells: domes, tanks, membrane roofs, tubes and barrel roofs.

Each kind works out a `ShellState` (state.py), which the criteria (criteria.py) judge alike for all.
"""

from rkopt.loads import Liquid, PlanLoad, SurfacePressure
from rkopt.structures.shells.meridian import Cap
from rkopt.structures.shells.response import ShellResponse
from rkopt.structures.shells.ribs import Rib, Ring
from rkopt.structures.shells.shell import Shell
from rkopt.structures.shells.surface import Edges

# The reference of keys and the schema list kinds in the order in which they are defined.
# isort: off
from rkopt.structures.shells.tube import Tube
from rkopt.structures.shells.barrel import Barrel
from rkopt.structures.shells.dome import Dome
from rkopt.structures.shells.tank import Tank
from rkopt.structures.shells.roof import Roof
from rkopt.structures.shells.hypar import Hypar
from rkopt.structures.shells.elliptic import HeightGrid, Paraboloid
from rkopt.structures.shells.found_form import FoundForm

# isort: on

__all__ = [
    "Barrel",
    "Cap",
    "Dome",
    "Edges",
    "FoundForm",
    "HeightGrid",
    "Hypar",
    "Liquid",
    "Paraboloid",
    "PlanLoad",
    "Rib",
    "Ring",
    "Roof",
    "Shell",
    "ShellResponse",
    "SurfacePressure",
    "Tank",
    "Tube",
]
