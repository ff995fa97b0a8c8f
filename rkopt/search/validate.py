"""Refuse a bad model, with the key and the cause, before anything is compiled."""

from contextlib import suppress

import jax

from rkopt.model.model import MechanismError, Model
from rkopt.optimisers import Optimiser
from rkopt.parameters.choices import Free, Swept, find
from rkopt.parameters.record import InputError
from rkopt.parameters.rules import RecordRule
from rkopt.search.validate_model import validate_model
from rkopt.search.validate_numbers import validate_numbers
from rkopt.search.walk import faults_under


def validate(model: Model, optimiser: Optimiser | None = None, *, grid: bool = True) -> None:
    """Raise `InputError` for the first fault. Unless `grid`, swept numbers are only sampled.

    Where numbers are traced, the checks that need their values are left out.
    """
    RecordRule(Model).conform_at("model", model)
    if optimiser is not None:
        validate_optimiser(optimiser)
    leaves, tree = jax.tree.flatten(model)
    traced = {place: leaf for place, leaf in enumerate(leaves) if isinstance(leaf, jax.core.Tracer)}
    if not traced:
        validate_numbers(model, grid)
        validate_model(model)
        return

    def with_shapes_alone(unknown: dict[int, jax.Array]) -> None:
        filled = [unknown.get(place, leaf) for place, leaf in enumerate(leaves)]
        abstract = jax.tree.unflatten(tree, filled)
        validate_numbers(abstract, grid, limiting=True)
        validate_model(abstract)

    # In a trace of its own, so that nothing is computed or added to the user's program. A traced
    # model has no error for a mechanism, but says so in `sound`.
    with suppress(MechanismError):
        jax.eval_shape(with_shapes_alone, traced)


def validate_optimiser(optimiser: Optimiser) -> None:
    """Raise `InputError` unless it is an optimiser, with settings that make sense."""
    if not isinstance(optimiser, Optimiser):
        raise InputError("optimiser", f"must be one such as Sqp() or Lbfgs(), not {optimiser!r}")
    with faults_under("optimiser"):
        optimiser.validate()


def refuse_any(model: Model, kind: type[Free] | type[Swept], verb: str) -> None:
    """Raise `InputError` if the model has a number of this kind, which only that verb takes."""
    keys = list(find(model, kind))
    if keys:
        raise InputError(keys[0], f"is {kind.__name__.lower()}: call `{verb}`, or give a number")
