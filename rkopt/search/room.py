"""Make room in a model for whatever it has more of as it grows, such as braces at a spacing."""

from collections.abc import Iterator

from rkopt.model.model import Model, Structure
from rkopt.parameters.choices import Free, Swept, find, substitute
from rkopt.parameters.numerics import skipped_if_traced
from rkopt.parameters.ties import Ties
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
    ties = Ties(model)

    def shapes_it(key: str) -> bool:
        return key.startswith("structure.") and not key.startswith(sections)

    leaders = ties.leaders(filter(shapes_it, ties.followers))
    for key in [*find(model, Free), *find(model, Swept)]:
        if shapes_it(key) or key in leaders:
            yield [_with(model, key, end) for end in ties.extremes(ties.tie(key).values)]


def _with(model: Model, key: str, value: float) -> Structure:
    def held(own: str, free: Free) -> Free:
        """It stays free, since other numbers may follow its bounds."""
        return free.updated(start=value) if own == key else free

    changed = substitute(model, Swept, lambda own, swept: value if own == key else swept)
    return pinned(substitute(changed, Free, held)).structure
