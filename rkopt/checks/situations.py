"""The forces that the loads can reach, in all the situations of a scope at once."""

from collections.abc import Hashable, Sequence
from itertools import groupby
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from rkopt.mechanics.frames.envelope import DesignSituation
from rkopt.mechanics.frames.force_sets import Factors, Furthest
from rkopt.mechanics.frames.topology import Rows

_Directions = Float[Array | np.ndarray, "dofs #situations _directions rows stations"]


class InSituations(NamedTuple):
    """A `Corner` for each situation."""

    reading: Float[Array, "situations _directions rows stations"]
    forces: Float[Array, "dofs situations _directions rows stations"]


class _Alike(NamedTuple):
    """Situations that differ only in the sizes of their factors, and so are traced as one."""

    find: Furthest
    combinations: list[Factors | None]

    def furthest(
        self, weights: Float[Array, "dofs _alike _directions rows stations"], softness: float | None
    ) -> InSituations:
        dofs, alike, directions, *places = weights.shape

        def by_direction(*factors: Float[Array, ""]) -> Float[Array, "_all 1 1"]:
            return jnp.repeat(jnp.array(factors), directions)[:, None, None]

        factors = self.combinations[0]
        if alike > 1:
            factors = jax.tree.map(by_direction, *self.combinations)
        reading, forces = self.find(weights.reshape(dofs, -1, *places), factors, softness)
        return InSituations(reading.reshape(weights.shape[1:]), forces.reshape(weights.shape))


class Situations(NamedTuple):
    """At the stations of some members."""

    groups: list[_Alike]

    @classmethod
    def of(cls, situations: Sequence[DesignSituation], rows: Rows) -> "Situations":
        envelopes = dict.fromkeys(situation.envelope for situation in situations)
        finders = {envelope: envelope.furthest(rows) for envelope in envelopes}
        groups = [list(group) for _, group in groupby(situations, _pattern)]
        return cls([_Alike(finders[g[0].envelope], [each.factors for each in g]) for g in groups])

    @property
    def size(self) -> int:
        return sum(len(group.combinations) for group in self.groups)

    def furthest(self, weights: _Directions, softness: float | None) -> InSituations:
        """In these directions, with derivatives as `Furthest` has them."""
        weights = jnp.broadcast_to(weights, (len(weights), self.size, *weights.shape[2:]))
        ends = np.cumsum([len(group.combinations) for group in self.groups])
        found = [
            group.furthest(weights[:, end - len(group.combinations) : end], softness)
            for group, end in zip(self.groups, ends, strict=True)
        ]
        readings, forces = zip(*found, strict=True)
        return InSituations(jnp.concatenate(readings), jnp.concatenate(forces, axis=1))


def _pattern(situation: DesignSituation) -> Hashable:
    return situation.envelope, jax.tree.structure(situation.factors)
