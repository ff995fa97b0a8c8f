"""Refuse a bad model, with the key and the cause, before anything is compiled."""

from rkopt.model.model import Model
from rkopt.optimisers import Optimiser
from rkopt.parameters.choices import Free, Swept, find
from rkopt.parameters.record import InputError
from rkopt.search.validate_model import faults_under, validate_model
from rkopt.search.validate_numbers import validate_numbers


def validate(model: Model, optimiser: Optimiser | None = None, *, grid: bool = True) -> None:
    """Raise `InputError` for the first fault. Unless `grid`, swept numbers are only sampled."""
    validate_numbers(model, grid)
    if optimiser is not None:
        with faults_under("optimiser"):
            optimiser.validate()
    validate_model(model)


def refuse_any(model: Model, kind: type[Free] | type[Swept], verb: str) -> None:
    """Raise `InputError` if the model has a number of this kind, which only that verb takes."""
    keys = list(find(model, kind))
    if keys:
        raise InputError(keys[0], f"is {kind.__name__.lower()}: call `{verb}`, or give a number")
