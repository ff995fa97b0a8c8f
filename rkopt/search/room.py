"""Make room in a model for whatever it has more of as it grows, such as braces at a spacing."""

from collections.abc import Iterator

import jax
import numpy as np

from rkopt.model.model import Model, Structure
from rkopt.parameters.choices import Free, Swept, find, substitute
from rkopt.parameters.numerics import skipped_if_traced
from rkopt.search.walk import pinned
from rkopt.sections.shapes import Section


def with_room(model: Model) -> Model:
    """For a valid model, before it is packed: counts are static, and cannot follow its numbers."""
    if model.structure.needs_room():
        with skipped_if_traced():
            structure = model.structure.with_room(pinned(model).structure, _extremes(model))
            return model.updated(structure=structure)
    return model


def _extremes(model: Model) -> Iterator[list[Structure]]:
    """The structure at either bound of each free or swept number, less the sizes of sections."""
    sections = tuple(f"{key}." for key in find(model, Section))  # type: ignore[type-abstract]
    for kind in (Free, Swept):
        for key, number in find(model, kind).items():
            if key.startswith("structure.") and not key.startswith(sections):
                values = np.hstack(jax.tree.leaves(number))
                yield [_with(model, kind, key, bound) for bound in (values.min(), values.max())]


def _with(model: Model, kind: type[Free] | type[Swept], key: str, value: float) -> Structure:
    changed = substitute(model, kind, lambda own, number: value if own == key else number)
    return pinned(changed).structure
