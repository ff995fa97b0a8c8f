"""How far an approximation may have put a solution off, and what would mend it."""

from collections.abc import Iterable
from typing import Literal

import jax.numpy as jnp
import numpy as np
from jaxtyping import ArrayLike, Float

from rkopt.mechanics.mesh import Mesh
from rkopt.mechanics.mesh_errors import highest_between
from rkopt.model.check import Check
from rkopt.parameters.record import Record

Refinement = Literal["segments", "terms", "nothing"]
"""The key under `analysis` that must be raised for an error to fall."""

MORE_SEGMENTS = "Raise analysis.segments, or split the member."
_ROUGHLY_KNOWN = 0.5
"""An estimate above this says only that the error is large."""


class ErrorEstimate(Record):
    """The error of one approximation. It is an estimate, and no bound."""

    size: Float[ArrayLike, "*members"]
    """As a share of what is calculated, or of its limit."""
    subject: str
    """What is calculated, in words."""
    cause: str
    refined_by: Refinement
    remedy: str
    """A sentence for the user, for when refinement has not been enough."""
    members: tuple[str, ...] = ()
    """Their names, if there is a size for each."""

    def describe(self) -> str:
        """The end of a sentence, and then the remedy. Not for `jit`."""
        sizes = np.nan_to_num(self.size)
        where = f" in {self.members[sizes.argmax()]}" if self.members else ""
        off = "far off" if sizes.max() > _ROUGHLY_KNOWN else f"off by {100 * sizes.max():.2g} %"
        return f"{self.subject}{where} may be {off}, because {self.cause}. {self.remedy}"


def between_stations(checks: Iterable[Check], mesh: Mesh) -> ErrorEstimate:
    """How much more the checks that run along stations would read at their peaks between them."""
    excesses = [jnp.zeros(())]
    for check in checks:
        utilisation = jnp.atleast_1d(check.utilisation)
        steps = utilisation.shape[-1] - 1
        if check.x is not None and steps and steps % mesh.split == 0:
            at_stations = utilisation.max()
            excess = highest_between(utilisation, mesh.split) - at_stations
            excesses.append(jnp.where(excess > 0, excess / jnp.maximum(at_stations, 1.0), 0.0))
    return ErrorEstimate(
        size=jnp.stack(excesses).max(),
        subject="the highest utilisation",
        cause="it peaks between two stations",
        refined_by="segments",
        remedy=MORE_SEGMENTS,
    )
