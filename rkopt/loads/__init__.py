"""The loads that users describe. Each owns its rules, its numbers, its caveats and its picture."""

from rkopt.loads.applied import Distributed, Point, Weights
from rkopt.loads.attachment import Hangers, Posts
from rkopt.loads.frame_load import FrameLoad, MemberLoad
from rkopt.loads.gravity import Fill, SelfWeight
from rkopt.loads.ground import Settlement, WettedSand
from rkopt.loads.jacks import Jack, Prestress, Stressing
from rkopt.loads.surface import Liquid, PlanLoad, SurfacePressure
from rkopt.loads.thermal import Shrinkage, Temperature
from rkopt.loads.traffic import Lane, Train

__all__ = [
    "Distributed",
    "Fill",
    "FrameLoad",
    "Hangers",
    "Jack",
    "Lane",
    "Liquid",
    "MemberLoad",
    "PlanLoad",
    "Point",
    "Posts",
    "Prestress",
    "SelfWeight",
    "Settlement",
    "Shrinkage",
    "Stressing",
    "SurfacePressure",
    "Temperature",
    "Train",
    "Weights",
    "WettedSand",
]
