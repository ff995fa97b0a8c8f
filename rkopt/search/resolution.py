"""Whether the errors that a solution estimates are small enough for a verdict."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, get_args

import jax.numpy as jnp
import numpy as np
from jaxtyping import Shaped

from rkopt.model.estimate import ErrorEstimate, Refinement
from rkopt.optimisers.optimiser import Flag
from rkopt.parameters.units import Number

LARGEST_ERROR = 5e-3
"""The most that is accepted, however far the design is from its limits."""
_AT_A_LIMIT = 2e-3
"""The most that is accepted of a design that is at a limit, as every optimum is."""
_SHARE_OF_MARGIN = 1 / 3
"""Between those two, an error may take this much of the way to the limit."""


class Unresolved(NamedTuple):
    """Whether any error is too large, by the `Refinement` that would lessen it."""

    segments: Flag
    terms: Flag
    nothing: Flag

    @classmethod
    def of(cls, errors: Sequence[ErrorEstimate], utilisations: Iterable[Number]) -> "Unresolved":
        """For a design with this highest utilisation of each limit."""
        worst = jnp.nanmax(jnp.array([0.0, *utilisations]))
        accepted = jnp.clip(_SHARE_OF_MARGIN * jnp.abs(worst - 1), _AT_A_LIMIT, LARGEST_ERROR)
        too_large = dict.fromkeys(get_args(Refinement), jnp.array(False))
        for error in errors:
            too_large[error.refined_by] |= (error.size > accepted).any()
        return cls(**too_large)

    @property
    def resolved(self) -> Flag:
        return ~(self.segments | self.terms | self.nothing)

    def refinement(self) -> Shaped[np.ndarray, "*jobs"]:
        """A word of `Refinement` for each. Terms come first, as they bring segments with them."""
        return np.where(self.terms, "terms", np.where(self.segments, "segments", "nothing"))
