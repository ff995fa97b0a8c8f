"""rkopt: what is the least material that carries this?"""

from rkopt.mechanics.loads import (
    Distributed,
    Fill,
    Jack,
    Point,
    Prestress,
    SelfWeight,
    Settlement,
    Shrinkage,
    Temperature,
    WettedSand,
)
from rkopt.mechanics.traffic import Lane, Train
from rkopt.parameters.choices import Free, Swept
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import InputError, Polyline
from rkopt.sections.material import Material
from rkopt.sections.shapes import Bar, Box, Generic, ISection, Rectangle, Round, TSection
from rkopt.structures.arch import Arch
from rkopt.structures.axes import Catenary, Circle, Parabola, SplineAxis, Table, ThrustLine
from rkopt.structures.frame import Frame
from rkopt.structures.frame_parts import Member, Mirror, Roller, Same, Spring
from rkopt.structures.frame_response import InfluenceLine
from rkopt.structures.inertia_laws import Chalos, Ritter, Secant
from rkopt.structures.limits import Limits, Part
from rkopt.structures.model import Method, Model

__all__ = [
    "Arch",
    "Bar",
    "Box",
    "Catenary",
    "Chalos",
    "Circle",
    "Distributed",
    "Fill",
    "Frame",
    "Free",
    "Generic",
    "ISection",
    "InfluenceLine",
    "InputError",
    "Jack",
    "Lane",
    "Limits",
    "Material",
    "Member",
    "Method",
    "Mirror",
    "Model",
    "Parabola",
    "Part",
    "Point",
    "Polyline",
    "Prestress",
    "Rectangle",
    "Ritter",
    "Roller",
    "Round",
    "Same",
    "Secant",
    "SelfWeight",
    "Settlement",
    "Shrinkage",
    "Spline",
    "SplineAxis",
    "Spring",
    "Swept",
    "TSection",
    "Table",
    "Temperature",
    "ThrustLine",
    "Train",
    "WettedSand",
]
