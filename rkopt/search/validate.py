"""Refuse a bad model, with the key and the cause, before anything is compiled."""

from collections import deque
from collections.abc import Hashable
from contextlib import suppress

import jax
import numpy as np

from rkopt.model.model import MechanismError, Model
from rkopt.optimisers import Optimiser
from rkopt.parameters.choices import Free, Swept, find
from rkopt.parameters.errors import faults_under
from rkopt.parameters.record import InputError
from rkopt.parameters.rules import RecordRule
from rkopt.search.validate_model import validate_model
from rkopt.search.validate_numbers import validate_numbers
from rkopt.sections.shapes import Profile

_passed: deque[Hashable] = deque(maxlen=8)
"""The last models that passed. The command and the verb each ask about the same one, and so does
every pass of a loop over `jax.grad`, where the checks of a large frame outlast its gradient."""


def validate(model: Model, optimiser: Optimiser | None = None, *, grid: bool = True) -> None:
    """Raise `InputError` for the first fault. Unless `grid`, swept numbers are only sampled.

    Where numbers are traced, the checks that need their values are left out.
    """
    RecordRule(Model).conform_at("model", model)
    if optimiser is not None:
        validate_optimiser(optimiser)
    known = _all_but_traced_values(model), grid
    if known in _passed:
        return
    if shapes := {leaf.shape for leaf in jax.tree.leaves(model) if _is_traced(leaf)}:
        _validate_traced(model, shapes, grid)
    else:
        validate_numbers(model, grid)
        validate_model(model)
    _passed.append(known)


def _validate_traced(model: Model, shapes: set[tuple[int, ...]], grid: bool) -> None:
    def with_shapes_alone(unknowns: dict[tuple[int, ...], jax.Array]) -> None:
        abstract = jax.tree.map(lambda x: unknowns[x.shape] if _is_traced(x) else x, model)
        validate_numbers(abstract, grid, limiting=True)
        validate_model(abstract)

    # In a trace of its own, so that nothing is computed or added to the user's program. One unknown
    # serves all numbers of a shape, as JAX searches the whole trace whenever a value is asked for.
    unknowns = {shape: jax.ShapeDtypeStruct(shape, float) for shape in shapes}
    with suppress(MechanismError):  # a traced model says so in `sound`
        jax.eval_shape(with_shapes_alone, unknowns)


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


def choices_in(model: Model) -> list[str]:
    """The keys of the numbers and the names that are chosen from lists."""
    numbers = [key for key, free in find(model, Free).items() if free.is_discrete()]
    names = [f"{key}.name" for key, profile in find(model, Profile).items() if profile.listed]
    return [*numbers, *names]


def refuse_choices(model: Model, remedy: str) -> None:
    """Raise `InputError` if anything in the model is chosen from a list."""
    keys = choices_in(model)
    if keys:
        raise InputError(keys[0], f"is chosen from a list: {remedy}")


def _all_but_traced_values(model: Model) -> Hashable:
    leaves, tree = jax.tree.flatten(model)
    values = tuple(None if _is_traced(leaf) else np.asarray(leaf).tobytes() for leaf in leaves)
    types = tuple(None if _is_traced(leaf) else np.asarray(leaf).dtype for leaf in leaves)
    return values, types, tuple(map(np.shape, leaves)), tree


def _is_traced(number: object) -> bool:
    return isinstance(number, jax.core.Tracer)
