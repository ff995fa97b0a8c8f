"""The numbers that follow others, as one array operation on a model's vector of numbers."""

from collections.abc import Mapping
from types import ModuleType

import numpy as np
from jaxtyping import Array, Bool, Float, Int

from rkopt.parameters.choices import Free
from rkopt.parameters.formula import Formula, Source

_ONE = -1
"""The index of a 1, with which short products are padded."""

_IndexedTerms = tuple[tuple[float, tuple[int, ...]], ...]


class Followers:
    """They are numbered on from the given numbers and the variables, as they are met."""

    def __init__(self, given: int, variables: Mapping[str, Int[np.ndarray, "*points"]]) -> None:
        """There are so many `given` numbers, and the variables have these places by key."""
        self._given = given
        self._variables = variables
        self._first = given + sum(places.size for places in variables.values())
        self._indices: dict[_IndexedTerms, int] = {}

    def __len__(self) -> int:
        return len(self._indices)

    def index(self, formula: Formula) -> Int[np.ndarray, ""]:
        """Of a formula whose given sources hold their own indices."""
        terms = tuple((own, tuple(map(self._index, factors))) for own, factors in formula.terms)
        match terms:
            case ((1.0, (leader,)),):  # a plain copy costs nothing
                return np.array(leader)
        return np.array(self._indices.setdefault(terms, self._first + len(self)))

    def moving(self) -> Bool[np.ndarray, " everything"]:
        """Which of the given numbers, the variables and the followers depend on a variable."""
        _, factors = self._table()
        followers = (factors >= self._given).any((1, 2))
        return np.concatenate([np.arange(self._first) >= self._given, followers])

    def appended_to(
        self, leaders: Float[Array | np.ndarray, "*points leaders"], xp: ModuleType
    ) -> Float[Array | np.ndarray, "*points everything"]:
        """The given numbers and the variables, and then the followers."""
        if not len(self):
            return leaders
        coefficients, factors = self._table()
        padded = xp.concatenate([leaders, xp.ones_like(leaders[..., :1])], axis=-1)
        followers = (padded[..., factors].prod(-1) * coefficients).sum(-1)
        return xp.concatenate([leaders, followers], axis=-1)

    def _index(self, source: Source) -> int:
        if isinstance(source.value, Free):
            return self._given + int(self._variables[source.key].flat[source.control or 0])
        return int(source.value)

    def _table(
        self,
    ) -> tuple[Float[np.ndarray, "followers terms"], Int[np.ndarray, "followers terms factors"]]:
        most_terms = max(map(len, self._indices), default=0)
        lengths = [len(indices) for terms in self._indices for _, indices in terms]
        coefficients = np.zeros((len(self), most_terms))
        factors = np.full((len(self), most_terms, max(lengths, default=0)), _ONE)
        for row, terms in enumerate(self._indices):
            for column, (coefficient, indices) in enumerate(terms):
                coefficients[row, column] = coefficient
                factors[row, column, : len(indices)] = indices
        return coefficients, factors
