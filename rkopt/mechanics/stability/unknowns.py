"""Which unknowns of a whole structure each member has a share in."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int


class Slots(NamedTuple):
    """For each of the `local` unknowns of each member, its place among all."""

    places: Int[np.ndarray, "local members"]
    """`total` where it has no such unknown."""
    total: int
    """How many unknowns there are."""

    def local(
        self, unknowns: Float[Array, "*cases unknowns"]
    ) -> Float[Array, "*cases local members"]:
        """With zeros for those that a member lacks."""
        return jnp.take(unknowns, self.places, axis=-1, mode="fill", fill_value=0)

    def matrix(
        self, blocks: Float[Array, "local local members"]
    ) -> Float[Array, "unknowns unknowns"]:
        """The sum of a block from each member."""
        empty = jnp.zeros((self.total, self.total))
        return empty.at[self.places[:, None], self.places].add(blocks, mode="drop")

    def rows(
        self, local: Float[Array, "rows local"], members: Int[np.ndarray | Array, " rows"]
    ) -> Float[Array, "rows unknowns"]:
        """Linear measures of the unknowns, each of which reads those of one member."""
        row = np.arange(len(local))[:, None]
        columns = jnp.asarray(self.places.T)[members]
        return jnp.zeros((len(local), self.total)).at[row, columns].add(local, mode="drop")
