"""Shells: domes, tanks, membrane roofs, tubes and barrel roofs."""

from rkopt.loads import Liquid, PlanLoad, SurfacePressure
from rkopt.structures.shells.cylinders import Barrel, Tube
from rkopt.structures.shells.meridians import Cap, Ring
from rkopt.structures.shells.revolution import Dome, Tank
from rkopt.structures.shells.roof import Roof
from rkopt.structures.shells.shell import Rib, Shell, ShellResponse
from rkopt.structures.shells.surfaces import Edges, FoundForm, HeightGrid, Hypar, Paraboloid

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
