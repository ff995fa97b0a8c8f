"""The names that `rkopt` offers. They keep working in every later release."""

from rkopt.experiment.schema.catalogues import read_catalogue
from rkopt.loads import (
    Distributed,
    Fill,
    Hangers,
    Jack,
    Lane,
    Point,
    Posts,
    Prestress,
    SelfWeight,
    Settlement,
    Shrinkage,
    Stressing,
    Temperature,
    Train,
    Weights,
    WettedSand,
)
from rkopt.model.basis import En1990
from rkopt.model.lengths import BucklingLengths
from rkopt.model.limits import Limits, Part
from rkopt.model.model import Method, Model
from rkopt.model.span_limit import SpanLimit
from rkopt.optimisers import Adam, Lbfgs, Slsqp, Sqp
from rkopt.parameters.choices import Free, OneOf, Same, Swept
from rkopt.parameters.profiles import Spline, Zones
from rkopt.parameters.record import InputError, Polyline
from rkopt.runtime.configuration import configure
from rkopt.search.custom import Minimum, minimise
from rkopt.search.optimum import least_objective, least_volume
from rkopt.search.result import Analysis, Result, Sweep
from rkopt.search.verbs import analyse, optimise
from rkopt.sections import (
    BuiltUp,
    CrackedStress,
    CrackWidth,
    EdgeStress,
    Eurocode2,
    Eurocode3,
    Eurocode5,
    Hardening,
    Material,
    Oengo,
    Timber,
)
from rkopt.sections.codes.eurocode2.long_term import LongTerm
from rkopt.sections.codes.eurocode2.slender import Slender
from rkopt.sections.shapes import (
    Bar,
    Box,
    Generic,
    ISection,
    Pipe,
    Profile,
    Rectangle,
    Round,
    TSection,
)
from rkopt.structures.cross_section import CrossSection
from rkopt.structures.frames.arch import Arch
from rkopt.structures.frames.axes import Catenary, Circle, Parabola, SplineAxis, Table, ThrustLine
from rkopt.structures.frames.bracing import Braces, ContinuousBracing
from rkopt.structures.frames.frame import Frame
from rkopt.structures.frames.inertia_laws import Chalos, Ritter, Secant
from rkopt.structures.frames.influence_lines import InfluenceLine
from rkopt.structures.frames.parts import Member, Mirror, Roller, Spring
from rkopt.structures.frames.stages import Stage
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
from rkopt.structures.templates.arch_bridges import DeckArch, TiedArch
from rkopt.structures.templates.buildings import ClosedBox, ContinuousBeam, Portal
from rkopt.structures.templates.draped import Girder, Suspension
from rkopt.structures.templates.truss import Truss
from rkopt.sweeps.run import merge, sweep

__all__ = [
    "Adam",
    "Analysis",
    "Arch",
    "Bar",
    "Barrel",
    "Box",
    "Braces",
    "BucklingLengths",
    "BuiltUp",
    "Cap",
    "Catenary",
    "Chalos",
    "Circle",
    "ClosedBox",
    "ContinuousBeam",
    "ContinuousBracing",
    "CrackWidth",
    "CrackedStress",
    "CrossSection",
    "DeckArch",
    "Distributed",
    "Dome",
    "EdgeStress",
    "Edges",
    "En1990",
    "Eurocode2",
    "Eurocode3",
    "Eurocode5",
    "Fill",
    "FoundForm",
    "Frame",
    "Free",
    "Generic",
    "Girder",
    "Hangers",
    "Hardening",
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
    "LongTerm",
    "Material",
    "Member",
    "Method",
    "Minimum",
    "Mirror",
    "Model",
    "Oengo",
    "OneOf",
    "Parabola",
    "Paraboloid",
    "Part",
    "Pipe",
    "PlanLoad",
    "Point",
    "Polyline",
    "Portal",
    "Posts",
    "Prestress",
    "Profile",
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
    "Slender",
    "Slsqp",
    "SpanLimit",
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
    "Timber",
    "Train",
    "Truss",
    "Tube",
    "Weights",
    "WettedSand",
    "Zones",
    "analyse",
    "configure",
    "least_objective",
    "least_volume",
    "merge",
    "minimise",
    "optimise",
    "read_catalogue",
    "sweep",
]
