"""Lists that mix shapes of profile, such as CHS and SHS.

A shape is part of a model's layout, so one search takes one shape for each list.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod

from rkopt.model.model import Model
from rkopt.parameters.choices import find
from rkopt.search.discrete.lists import Stock
from rkopt.sections.catalogues import Entry
from rkopt.sections.catalogues.catalogue import Making, Shape
from rkopt.sections.shapes import Profile

_Kind = tuple[Shape, Making]
Kinds = tuple[_Kind, ...]
"""One for each listed profile."""

_ALL_UP_TO = 4
"""So few ways to give the lists their shapes are all tried."""


class Stocks:
    """The options of each listed profile of a model, by their shape and making."""

    def __init__(self, model: Model) -> None:
        self._by_kind: dict[str, dict[_Kind, list[Entry]]] = {}
        for key, profile in find(model, Profile).items():
            for entry in profile.options():
                self._by_kind.setdefault(key, {}).setdefault(_kind(entry), []).append(entry)

    def of(self, kinds: Kinds) -> Stock:
        lists = zip(self._by_kind.items(), kinds, strict=True)
        return {key: by_kind[kind] for (key, by_kind), kind in lists}

    def first(self) -> Iterator[Kinds]:
        """Every way if they are few; or else each shape in turn, in all the lists that have it."""
        lists = list(self._by_kind.values())
        if prod(map(len, lists)) <= _ALL_UP_TO:
            yield from product(*lists)
            return
        for kind in dict.fromkeys(kind for by_kind in lists for kind in by_kind):
            yield tuple(kind if kind in by_kind else next(iter(by_kind)) for by_kind in lists)

    def lightest_of(self, designs: Sequence[Model]) -> Kinds:
        """For each list, the kind that it is lightest in among these designs."""
        profiles: list[Mapping[str, Profile]] = [find(design, Profile) for design in designs]
        lightest = [min((each[key] for each in profiles), key=_area) for key in self._by_kind]
        return tuple(map(_kind, lightest))


def _area(profile: Profile) -> float:
    return float(profile.area())


def _kind(profile: Entry | Profile) -> _Kind:
    return profile.shape, profile.made
