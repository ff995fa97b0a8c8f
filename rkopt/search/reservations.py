"""What qualifies a verdict: a design that would be refused as input, unchecked loads, cautions."""

from collections.abc import Sequence

import jax

from rkopt.model.model import Model, Structure
from rkopt.parameters.choices import Free, Same, find
from rkopt.parameters.names import quoted
from rkopt.parameters.record import InputError
from rkopt.search.result import Status
from rkopt.search.validate import validate
from rkopt.sections.shapes import Section


def refusal_of(design: Model) -> InputError | None:
    """Free numbers are validated at their start and their bounds, but may end anywhere between."""
    try:
        validate(design)
    except InputError as error:
        return error
    return None


def has_free_shape(model: Model) -> bool:
    """Whether more of its structure is free than the sections, which `fit` keeps valid."""
    moving = (Free, Same) if find(model, Free) else Free
    kinds = (Section, Free, Same)
    nodes = jax.tree.leaves(model.structure, is_leaf=lambda node: isinstance(node, kinds))
    return any(isinstance(node, moving) for node in nodes)


def has_valid_shape(structure: Structure) -> bool:
    """Whether it keeps its own rules. That is quick enough for each point of a sweep."""
    try:
        structure.validate()
    except InputError:
        return False
    return True


def qualified(
    message: str,
    status: Status,
    unchecked: Sequence[str],
    refusal: InputError | None,
    cautions: Sequence[str] = (),
) -> str:
    """The verdict in words, so that none reads better than it is."""
    if refusal is not None:
        return f"The search ended at a design that is not valid, so narrow the bounds. {refusal}."
    if status not in ("optimal", "analysed"):
        return message
    if unchecked:
        opening = message if status == "optimal" else "The limits that are set hold."
        message = f"{opening} But the checks do not cover {quoted(unchecked)}: see the warnings."
    if cautions:
        opening = "And" if unchecked else "But"
        message += f" {opening} it may not stand, as no limit covers {quoted(cautions)}."
    return message
