"""A number that follows others, written out as far as the numbers that follow none."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import NamedTuple

from jaxtyping import PyTree

from rkopt.parameters.units import Number


class Source(NamedTuple):
    """One number that follows none."""

    key: str
    value: PyTree
    """Given, free or swept."""
    control: int | None = None
    """Which control value, if it is free and varies."""


class Term(NamedTuple):
    coefficient: float
    factors: tuple[Source, ...]


@dataclass(frozen=True, eq=False)
class Formula:
    """A sum of products of sources. Only a mirrored joint makes more than one."""

    terms: tuple[Term, ...]

    @classmethod
    def of(cls, source: Source) -> "Formula":
        return cls((Term(1.0, (source,)),))

    def __mul__(self, other: "Formula") -> "Formula":
        pairs = product(self.terms, other.terms)
        terms = (Term(a.coefficient * b.coefficient, a.factors + b.factors) for a, b in pairs)
        return Formula(tuple(terms))

    def __add__(self, other: "Formula") -> "Formula":
        return Formula(self.terms + other.terms)

    def scaled(self, factor: float) -> "Formula":
        return Formula(tuple(Term(factor * own, factors) for own, factors in self.terms))

    def sources(self) -> list[Source]:
        return [source for term in self.terms for source in term.factors]

    def value(self, read: Callable[[Source], Number]) -> Number:
        """With this value for each source."""
        return sum(prod(map(read, factors)) * coefficient for coefficient, factors in self.terms)

    def extremes(self, read: Callable[[Source], tuple[float, float]]) -> tuple[float, float]:
        """The least and the greatest value, given those of each source."""
        least = greatest = 0.0
        for coefficient, factors in self.terms:
            ends = [coefficient]
            for source in factors:
                corners = [end * extreme for end, extreme in product(ends, read(source))]
                ends = [min(corners), max(corners)]
            least += ends[0]
            greatest += ends[-1]
        return least, greatest
