"""The names that `rkopt` offers. They keep working in every later release."""

from rkopt.design import Analysis, Result, Sweep, analyse, optimise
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
    Weights,
    WettedSand,
)
from rkopt.mechanics.stressing import Stressing
from rkopt.mechanics.traffic import Lane, Train
from rkopt.optimisers import Adam, Lbfgs, Slsqp, Sqp
from rkopt.parameters.choices import Free, Swept
from rkopt.parameters.profiles import Spline
from rkopt.parameters.record import InputError, Polyline
from rkopt.sections.material import Material
from rkopt.sections.shapes import Bar, Box, Generic, ISection, Rectangle, Round, TSection
from rkopt.structures.arch import Arch
from rkopt.structures.axes import Catenary, Circle, Parabola, SplineAxis, Table, ThrustLine
from rkopt.structures.bridges import DeckArch, Girder, Suspension, TiedArch
from rkopt.structures.buildings import ClosedBox, ContinuousBeam, Portal
from rkopt.structures.frame import Frame
from rkopt.structures.frame_parts import Member, Mirror, Roller, Same, Spring
from rkopt.structures.frame_response import InfluenceLine
from rkopt.structures.inertia_laws import Chalos, Ritter, Secant
from rkopt.structures.limits import Limits, Part
from rkopt.structures.model import Method, Model
from rkopt.structures.shells import (
    Barrel,
    Cap,
    Dome,
    Edges,
    FoundForm,
    HeightGrid,
    Hypar,
    Liquid,
    Paraboloid,
    PlanLoad,
    Rib,
    Ring,
    Roof,
    SurfacePressure,
    Tank,
    Tube,
)
from rkopt.structures.stages import Stage

__all__ = [
    "Adam",
    "Analysis",
    "Arch",
    "Bar",
    "Barrel",
    "Box",
    "Cap",
    "Catenary",
    "Chalos",
    "Circle",
    "ClosedBox",
    "ContinuousBeam",
    "DeckArch",
    "Distributed",
    "Dome",
    "Edges",
    "Fill",
    "FoundForm",
    "Frame",
    "Free",
    "Generic",
    "Girder",
    "HeightGrid",
    "Hypar",
    "ISection",
    "InfluenceLine",
    "InputError",
    "Jack",
    "Lane",
    "Lbfgs",
    "Limits",
    "Liquid",
    "Material",
    "Member",
    "Method",
    "Mirror",
    "Model",
    "Parabola",
    "Paraboloid",
    "Part",
    "PlanLoad",
    "Point",
    "Polyline",
    "Portal",
    "Prestress",
    "Rectangle",
    "Result",
    "Rib",
    "Ring",
    "Ritter",
    "Roller",
    "Roof",
    "Round",
    "Same",
    "Secant",
    "SelfWeight",
    "Settlement",
    "Shrinkage",
    "Slsqp",
    "Spline",
    "SplineAxis",
    "Spring",
    "Sqp",
    "Stage",
    "Stressing",
    "SurfacePressure",
    "Suspension",
    "Sweep",
    "Swept",
    "TSection",
    "Table",
    "Tank",
    "Temperature",
    "ThrustLine",
    "TiedArch",
    "Train",
    "Tube",
    "Weights",
    "WettedSand",
    "analyse",
    "optimise",
]
