"""Cross-sections: their elastic, uncracked properties, and their outlines."""

from rkopt.sections.shapes.generic import Bar, Generic
from rkopt.sections.shapes.lateral import LateralProperties, StressPoints
from rkopt.sections.shapes.layered import Box, ISection, Layered, Rectangle, TSection
from rkopt.sections.shapes.polygon import BarLayer, Polygon
from rkopt.sections.shapes.profile import Profile
from rkopt.sections.shapes.properties import Properties
from rkopt.sections.shapes.round import Pipe, Round
from rkopt.sections.shapes.section import Section
from rkopt.sections.shapes.timber import BuiltUp
from rkopt.sections.shapes.walls import Wall

__all__ = [
    "Bar",
    "BarLayer",
    "Box",
    "BuiltUp",
    "Generic",
    "ISection",
    "LateralProperties",
    "Layered",
    "Pipe",
    "Polygon",
    "Profile",
    "Properties",
    "Rectangle",
    "Round",
    "Section",
    "StressPoints",
    "TSection",
    "Wall",
]
