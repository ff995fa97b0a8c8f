"""What buckling and second order refuse, and what they leave out."""

from rkopt.loads import Distributed, Jack
from rkopt.mechanics.stability.basis import LEAST_TERMS, MOST_UNKNOWNS
from rkopt.model.model import Model
from rkopt.parameters.record import InputError
from rkopt.structures.frames.meshing import FrameGeometry
from rkopt.structures.stability import too_large

_MOST = f"{MOST_UNKNOWNS // LEAST_TERMS} members that bend, or {MOST_UNKNOWNS:,} bars"


def validate(model: Model, plan: FrameGeometry) -> None:
    """Raise `InputError` for the first fault."""
    if model.analysis.imperfection is not None and model.analysis.order == 1:
        raise InputError("analysis.imperfection", "has no effect at first order: set `order: 2`")
    if too_large(plan.sections):
        cause = f"takes at most {_MOST}: join members that run in line, or leave it out"
        if model.limits.buckling is not None:
            raise InputError("limits.buckling", cause)
        if model.analysis.order == 2:
            raise InputError("analysis.order", f"second order {cause}")


def not_checked(model: Model, plan: FrameGeometry) -> list[str]:
    """What an engineer must still check."""
    left, loads = [], model.loads.values()
    if too_large(plan.sections):
        left.append(f"in-plane buckling: it is calculated for at most {_MOST}")
    elif model.limits.buckling is None:
        left.append("in-plane buckling: no limit was set")
    else:
        left.append("snap-through above the given loads: the factor is that of linear buckling")
    if any(isinstance(load, Distributed) and _follows(load) for load in loads):
        left.append("loads that turn with the structure, as a fluid's pressure does")
    if model.analysis.order == 1:
        return [*left, "second-order moments and imperfections"]
    if model.analysis.imperfection is None:
        left.append("imperfections: none was given")
    if any(isinstance(load, Jack) and load.force is not None for load in loads):
        left.append("the force in jacks at second order: they keep their first-order stroke")
    return left


def _follows(load: Distributed) -> bool:
    return isinstance(load.direction, str) and load.direction in ("normal", "along")
