from rkopt.loads.standing import (
    Distributed,
    Fill,
    FrameLoad,
    GroundMovement,
    Jack,
    MemberLoad,
    Point,
    Prestress,
    SelfWeight,
    Settlement,
    Shrinkage,
    Temperature,
    Weights,
    WettedSand,
)
from rkopt.loads.stressing import Stressing
from rkopt.loads.surface import Liquid, PlanLoad, SurfacePressure
from rkopt.loads.traffic import Lane, Traffic, Train

__all__ = [
    "Distributed",
    "Fill",
    "FrameLoad",
    "GroundMovement",
    "Jack",
    "Lane",
    "Liquid",
    "MemberLoad",
    "PlanLoad",
    "Point",
    "Prestress",
    "SelfWeight",
    "Settlement",
    "Shrinkage",
    "Stressing",
    "SurfacePressure",
    "Temperature",
    "Traffic",
    "Train",
    "Weights",
    "WettedSand",
]
