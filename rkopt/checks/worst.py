"""Which loads govern a check."""

from collections.abc import Sequence

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from rkopt.mechanics.frames.arrangement import Arrangement
from rkopt.mechanics.frames.envelope import DesignSituation
from rkopt.mechanics.frames.influence import LinearResponse
from rkopt.mechanics.frames.loadings import Loadings
from rkopt.model.check import Cause


class WorstLoads(Cause):
    """The worst arrangement of the loads in each situation, and which of them governs."""

    arrangements: tuple[Arrangement, ...]
    governing: Int[Array | np.ndarray, ""]

    def describe(self) -> str:
        return self.arrangements[int(self.governing)].describe()


class WorstCause(Cause):
    """Several ways of failing, and which of them governs."""

    causes: tuple[Cause, ...]
    governing: Int[Array | np.ndarray, ""]

    def describe(self) -> str:
        return self.causes[int(self.governing)].describe()


def worst_of_envelopes(
    situations: Sequence[DesignSituation],
    responses: Sequence[LinearResponse],
    peaks: Float[Array, " situations *entries"],
) -> WorstLoads:
    """The arrangement behind the largest of the `peaks`, given a response for each situation."""
    peaks = peaks.reshape(len(peaks), -1)
    arrangements = []
    for situation, response, entry in zip(situations, responses, peaks.argmax(1), strict=True):
        arrangement = situation.envelope.arrangement(response, entry, situation.factors)
        arrangements.append(arrangement.updated(title=situation.title))
    return WorstLoads(arrangements=tuple(arrangements), governing=peaks.max(1).argmax())


def worst_of_loadings(
    tried: Sequence[tuple[DesignSituation, Loadings, Float[Array, " _loadings"]]],
) -> WorstLoads:
    """The loading with the largest of these values."""
    arrangements = []
    for situation, loadings, values in tried:
        arrangement = loadings.arrangement(situation.envelope, values.argmax())
        arrangements.append(arrangement.updated(title=situation.title))
    largest = jnp.stack([values.max() for _, _, values in tried])
    return WorstLoads(arrangements=tuple(arrangements), governing=largest.argmax())
