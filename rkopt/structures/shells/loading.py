"""The factored loads on a shell, summed by kind. All loads on a shell act together."""

from typing import TypeVar

from rkopt.loads import Distributed, Liquid, PlanLoad, SelfWeight, SurfacePressure
from rkopt.model.load import Load
from rkopt.model.model import Model
from rkopt.parameters.units import Number

LoadOfKind = TypeVar("LoadOfKind", bound=Load)


def loads_of(model: Model, kind: type[LoadOfKind]) -> list[LoadOfKind]:
    """The model's loads of one kind."""
    return [load for load in model.loads.values() if isinstance(load, kind)]


def has_self_weight(model: Model) -> bool:
    return bool(loads_of(model, SelfWeight))


def unit_weight(model: Model, material: str | None = None) -> Number:
    """In N/m³; zero unless self-weight is among the loads."""
    properties = model.all_materials()[material or "material"]
    loads = loads_of(model, SelfWeight)
    return sum((load.factor * properties.stated("unit_weight") for load in loads), 0.0)


def plan_load(model: Model) -> Number:
    """Downwards, in N per m² of plan."""
    return sum((load.factor * load.value for load in loads_of(model, PlanLoad)), 0.0)


def line_load(model: Model) -> Number:
    """Downwards, in N per m of a tube."""
    return sum((load.factor * load.value for load in loads_of(model, Distributed)), 0.0)


def even_pressure(model: Model) -> Number:
    """Outwards, in Pa."""
    loads = loads_of(model, SurfacePressure)
    return sum((load.outward_factor() * load.value for load in loads), 0.0)


def liquid_unit_weight(model: Model) -> Number:
    """Of the liquids inside less that of the liquids outside, in N/m³."""
    loads = loads_of(model, Liquid)
    return sum((load.outward_factor() * load.unit_weight for load in loads), 0.0)
